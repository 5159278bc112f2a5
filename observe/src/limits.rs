//! Every bound of the recording and its judge, with its reason. The recorder's own are in its scripts.

use std::time::Duration;

/// The size of the recorder's table. Later files run as they are.
pub const MAX_FUNCTIONS: usize = 1 << 22;
/// A process waits this long at most before its request is seen.
pub const POLL: Duration = Duration::from_micros(500);
/// As deep as the recorder looks into a call's values.
pub const FOLLOWED_DEPTH: usize = 3;
pub const MODULE_DEPTH: usize = 5;
/// How many members of one type's values are read in one process. Real values vary more than those of trials.
pub const READS_PER_TYPE: usize = 3000;
/// A function or an object with more declared types than this is a shared helper.
pub const TYPES_PER_VALUE: usize = 12;
/// How many calls of one signature are kept for trials to vary.
pub const SEEDS_PER_SIGNATURE: usize = 3;
/// One observation for each edit is enough, and a few more show the other sorts of value there.
pub const OBSERVATIONS_PER_EDIT: usize = 4;
/// Each of a package's own programs takes a process, and the first few reach most of what any would.
pub const SHIPPED_PROGRAMS: usize = 12;
/// How many test files are read to choose from, how large, and how deep in their folders. Fixtures lie deeper.
pub const SHIPPED_FILES_READ: usize = 300;
pub const MAX_SHIPPED_BYTES: usize = 256 << 10;
pub const SHIPPED_DEPTH: usize = 3;
/// How many of the paths that a README names are asked of its servers.
pub const EXAMPLE_ROUTES: usize = 8;
/// A file of tests gets the time of this many calls. Examples are short, unless they make keys or never end.
pub const CALLS_FOR_TESTS: u32 = 8;
pub const CALLS_FOR_EXAMPLES: u32 = 1;
/// So few files of tests all run, since the one that names a word may be only the others' helper.
pub const FEW_TESTS: usize = 4;
