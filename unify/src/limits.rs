//! Every bound of the analysis, with its reason.

/// Past this many literals or objects, a value keeps only their kinds.
pub const MAX_VALUE_PARTS: usize = 24;
/// The calls can try only so many of a function's literals, and of its helpers'.
pub const MAX_HINTS: usize = 32;
pub const MAX_HELPERS: usize = 8;
/// Longer strings are messages and tables, not inputs.
pub const MAX_HINT_BYTES: usize = 40;
/// Longer constants are of no use as property names or in tests.
pub const MAX_FOLDED_BYTES: usize = 64;
/// A loop whose test is surely true is followed turn by turn this many times, which covers loops over `arguments`.
pub const UNROLLED_TURNS: usize = 6;
/// After this many passes, whatever a loop still changes is unknown.
pub const LOOP_PASSES: usize = 2;
/// Copying a wider type member by member costs more than it tells.
pub const MAX_COPIED_MEMBERS: usize = 64;
/// Calls nested deeper give an unknown result, which bounds the stack.
pub const MAX_CALL_DEPTH: usize = 16;
/// A name that more methods share than this says nothing about what a call does.
pub const MAX_FIELD_TARGETS: usize = 3;
/// A test that calls a helper is run once for each possibility of its subject, if there are at most this many.
pub const MAX_NARROWED_CASES: usize = 6;
/// A computed read of a larger table gives too many possibilities to be of use.
pub const MAX_TABLE_ENTRIES: usize = 16;
/// The step budget of a constructor, which is large because all the fields depend on it.
pub const CONSTRUCTOR_STEPS: u32 = 20_000;
/// The step budget for a first look at a class's fields, which every batch that meets the class takes.
pub const STATE_STEPS: u32 = 4000;
/// A function that fills most of a file that names variables this often is taken for its module wrapper.
pub const WRAPPED_FILE_NAMES: usize = 1000;
/// How far back a statement is searched for an earlier use of the name that it assigns.
pub const NAMES_OF_A_STATEMENT: usize = 32;
/// Code nested deeper than this is unknown, which bounds the stack that running it needs.
pub const MAX_NESTING: u32 = 120;
/// Step budgets: for a claimed signature, and for one of a function that another returned.
pub const SIGNATURE_STEPS: u32 = 2500;
pub const FOLLOWED_STEPS: u32 = 1000;
/// How many steps a followed path may have.
pub const FOLLOWED_PATH_STEPS: usize = 8;
/// How many calls a followed path may have, as in `scale().copy().ticks()`.
pub const FOLLOWED_PATH_CALLS: usize = 3;
/// How deep arrays and promises are looked into.
pub const MAX_JUDGED_DEPTH: u32 = 3;
/// Claims are split into batches by their number alone, so the findings do not depend on the number of threads.
pub const CLAIMS_PER_BATCH: usize = 48;
pub const MAX_BATCHES: usize = 4;
/// How many signatures of returned functions and methods a batch may follow at first. Each claim earns a few more.
pub const FOLLOWED_AT_FIRST: usize = 240;
pub const FOLLOWED_PER_CLAIM: usize = 2;
/// How often one member is read from objects in the heap.
pub const HEAP_READS: u8 = 4;
/// A longer list of possibilities would not help.
pub const MAX_LISTED: usize = 3;
/// How deep a sketch goes into arrays and promises.
pub const SKETCHED_LEVELS: u32 = 3;
/// A request costs about as much as the code of this many functions.
pub const CODE_BATCH: usize = 16;
/// How far one argument is followed, in places and in nested calls. Past that, any name may be read from it.
pub const DEMAND_PLACES: usize = 4000;
pub const DEMAND_DEPTH: usize = 8;
/// A call that may reach more functions than this says nothing of what its arguments are for.
pub const DEMAND_CALLEES: usize = 3;
/// The defaults may be met twice, in the source and in the heap. More objects are those of a helper's many callers.
pub const DEMAND_DEFAULTS: usize = 2;
/// How many places are looked at to tell how one option is used, or who else fills a field.
pub const NEARBY_PLACES: usize = 64;
/// A larger object is a table, and no set of defaults.
pub const MAX_DEFAULTS: usize = 128;
/// A function with more expressions does more than test its argument's kind.
pub const MAX_QUESTION_EXPRESSIONS: usize = 48;
/// Through how many wrappers and helpers an argument is followed.
pub const FORWARDING_DEPTH: usize = 3;
/// A shorter name is one edit away from some other word in any large library.
pub const SHORTEST_MISSPELT_OPTION: usize = 5;
/// The classes keep this many arguments apart. Later ones may arrive at any parameter.
pub const TRACKED_ARGUMENTS: u32 = 8;
/// How deep the classes follow a declared array of arrays.
pub const DECLARED_LEVELS: u32 = 2;

/// Of a call on an unknown receiver, this many arguments are kept apart.
pub const STRAY_ARGUMENTS: u32 = 4;

/// How often the classes go back to the heap for what the code reads there. Each round follows one more property.
pub const HEAP_ROUNDS: usize = 12;

/// How much code the classes read beyond the files of the declared functions. Later files are unknown to them.
pub const FOLLOWED_BYTES: usize = 512 << 10;

/// Through how many calls a method counts as firing a callback or touching a field.
pub const SEQUENCE_DEPTH: usize = 3;

/// How many functions are suggested to go before another, and how many after it.
pub const SEQUENCE_PARTNERS: usize = 4;

/// How many classes one place keeps apart. If any two that met were unified, a large library would end as one class.
pub const CLASSES_APART: usize = 16;
/// An object with more methods that no prototype has is a chain or a namespace, whose arguments all meet anyway.
pub const ENTERED_METHODS: usize = 32;
/// How deep a draft follows the members and items of an argument, and from how many reads of each.
pub const DEMAND_LEVELS: usize = 2;
pub const DEMAND_READS: usize = 6;
/// Fewer names in common with a type of options may be chance.
pub const SHARED_OPTIONS: usize = 3;
/// A helper that tells more kinds apart converts any value, and says nothing of what its callers are meant to get.
pub const KINDS_OF_A_HELPER: usize = 2;
/// Options are read within so many calls of the function that takes them.
pub const REACH_DEPTH: usize = 5;
