//! Every bound of the heap check, with its reason.

/// A sketch has to fit in a message.
pub const SHOWN_CHARACTERS: usize = 30;
pub const SHOWN_KEYS: usize = 4;
pub const SHOWN_ITEMS: usize = 8;
pub const SHOWN_LEVELS: usize = 2;
/// How many of an object's functions are looked up in the source, to tell which package made it.
pub const FUNCTIONS_PLACED: usize = 4;
/// With fewer methods, or fewer absent fields, an object is more likely just declared wrong than a mixin.
pub const MIXIN_MEMBERS: usize = 3;
/// Items judged in a call's result. The snapshot's collections are judged whole.
pub const SAMPLED_ITEMS: usize = 8;
/// Types such as `Chain<Chain<T>>` grow without end, so a cycle in the heap need not repeat a pair.
pub const MAX_JUDGED_DEPTH: usize = 24;
/// Getters can make new objects without end, so one judgement looks into only so many: of the snapshot, and of a
/// call's result.
pub const MAX_LOOKS: usize = 50_000;
pub const MAX_SAMPLED_LOOKS: usize = 48;
/// A getter that is read on a few objects has shown what it gives, and each read runs the library's code.
pub const GETTER_READS: u8 = 4;
/// Longer than any real class hierarchy; a proxy can invent a chain without end.
pub const MAX_CHAIN: usize = 64;
/// Further values of one type add the same claims again.
pub const VALUES_PER_TYPE: usize = 64;
/// How many names are compared on each side, in each order. A slip leaves a name's start or its end alone, so among
/// many names the right one sorts close by, forwards or backwards.
pub const SPELLING_NEIGHBOURS: usize = 32;
/// A witness that compares a number with more members of an enum than this is one that no one reads.
pub const LISTED_ENUM_NUMBERS: usize = 32;

/// A fix lists the sorts of value that were seen at a place, and a longer union helps no one.
pub const SKETCHES_PER_PLACE: usize = 6;

/// From this length on, a name that is two edits from another may still be meant for it.
pub const TWICE_MISSPELT: usize = 8;
/// A few absent methods are evidence enough that an object is of another sort.
pub const LACKING_METHODS: usize = 64;
/// The search for the classes behind declared types goes through this many types and signatures, the nearest first.
pub const TYPES_MATCHED: usize = 1500;
/// A longer doc comment is a manual.
pub const DOC_LINES: usize = 8;
/// A README with fewer names in it only points elsewhere, so what it leaves out means nothing.
pub const NAMES_OF_A_MANUAL: usize = 20;
/// A description gives a type or a default early, or not at all.
pub const DESCRIPTION_BYTES: usize = 400;
pub const WORDS_BEFORE_A_TYPE: usize = 8;
