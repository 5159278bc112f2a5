//! Every bound of the heap check, with its reason.

/// A sketch has to fit in a message.
pub const SHOWN_CHARACTERS: usize = 30;
pub const SHOWN_KEYS: usize = 4;
pub const SHOWN_ITEMS: usize = 8;
pub const SHOWN_LEVELS: usize = 2;
pub const MAX_ANNOTATION: usize = 100;
/// How many of an object's functions are looked up in the source, to tell which package made it.
pub const FUNCTIONS_PLACED: usize = 4;
/// With fewer methods, or fewer absent fields, an object is more likely just declared wrong than a mixin.
pub const MIXIN_MEMBERS: usize = 3;
