//! Every bound of a repair, with its reason.

/// Aliases, re-exports and base types can form a circle.
pub const MAX_NAME_HOPS: usize = 24;
/// One name can lead to many declarations at each hop.
pub const MAX_NAME_STEPS: usize = 10_000;
/// With more literals than this, the values are data and their primitive type is meant.
pub const MAX_LITERALS: usize = 4;
/// So many declarations show a file's habits as well as all of them do.
pub const STYLE_SAMPLE: usize = 5_000;
/// How many aliases and bases are looked through for a type's kinds and members.
pub const ALIASES_FOLLOWED: usize = 4;
/// An option whose type takes more lines than this to write out is given the type `object`.
pub const LINES_OF_AN_OPTION: usize = 12;
