//! Every bound of triage, with its reason.

/// If the first way to a fault does not replay, a second may.
pub const REPLAYS_PER_EDIT: usize = 2;
/// When more calls than this make a member wrong, its own line is the likelier fault.
pub const MAX_BAD_MAKERS: usize = 3;
/// A class that leaves this many fields unset is filled in by a factory, and not meant for `new`.
pub const MANY_UNSET: usize = 3;
/// A type with this many absent functions describes another object or release, and is looked at as a whole.
pub const MANY_ABSENT: usize = 3;
/// Absent names that start with the same word of at least this length are of one feature. A shorter one is a verb.
pub const LETTERS_OF_A_FEATURE: usize = 4;
/// A string literal type with this many words is a message to the programmer, and no value.
pub const WORDS_OF_A_MESSAGE: usize = 3;
/// So many undocumented members that the library itself uses are its machinery, and no oversight.
pub const MANY_UNADVERTISED: usize = 4;
/// More undocumented members than this, and than are declared beside them, were left out on purpose.
pub const FLOOD_OF_MEMBERS: usize = 12;
/// A manual that names fewer of an object's members does not set out to list them.
pub const SIBLINGS_IN_MANUAL: usize = 4;
