//! Every bound of the declaration core, with its reason.

/// How many evaluations may wait on one another.
pub const MAX_EVALUATION_DEPTH: u32 = 150;
/// How many evaluations one question may start.
pub const FUEL: u32 = 200_000;
/// The same for a question that may well be answered "maybe".
pub const BRIEF_FUEL: u32 = 2_000;
/// How many members the product of several unions may have.
pub const MAX_PRODUCT: usize = 10_000;
/// Longer strings come only from a type that doubles one without end.
pub const MAX_TEXT_BYTES: usize = 1 << 16;
/// How many times an alias or conditional may lead straight to another. The compiler allows 1,000 tail calls.
pub const MAX_ALIAS_STEPS: u32 = 3000;
/// The compiler's own limit on the length of a tuple.
pub const MAX_TUPLE_LENGTH: usize = 10_000;
/// Terms that nest deeper become unresolved, which ends types that grow with each instantiation.
pub const MAX_TERM_DEPTH: u16 = 400;
/// Types nested deeper are left unresolved, so that walks over them need little stack.
pub const MAX_WRITTEN_DEPTH: u32 = 200;
/// How many instances of one generic declaration are listed in full. Some never stop producing new ones.
pub const INSTANCES_LISTED: u32 = 2;
/// The longest text for a message, and for a program.
pub const MAX_DISPLAY: usize = 120;
pub const MAX_SPELLING: usize = 400;
/// How many types one text may mention, which also ends recursive ones.
pub const MAX_PRINTED_TYPES: u32 = 80;
/// How many declarations deep a parameter is followed.
pub const MAX_VARIANCE_DEPTH: usize = 40;
/// The compiler's own limit on the combinations of a union's tags.
pub const MAX_TAG_COMBINATIONS: usize = 25;
/// How many pairs of object types one inference may match.
pub const INFERENCE_STEPS: u32 = 500;
/// How many pairs of object types one question may compare.
pub const COMPARISON_STEPS: u32 = 300;
