//! Every bound of the process that holds a library, with its reason.

use std::time::Duration;

/// A library must not fill the disk through its scratch folder.
#[cfg(target_os = "linux")]
pub const MAX_WRITTEN_FILE_BYTES: u64 = 256 << 20;
/// Thread stacks and V8's code range count as data though they are mostly untouched.
#[cfg(target_os = "linux")]
pub const UNTOUCHED_MIB: u64 = 1024;
/// How often the watchdog looks at a process, and so how late it may be.
pub const WATCHDOG_TICK: Duration = Duration::from_millis(20);
/// How long an interrupted process has to answer before it is killed.
pub const INTERRUPT_GRACE: Duration = Duration::from_secs(1);
/// A request that is blocked uses no processor time, so it ends after this many times its allowance has passed.
pub const BLOCKED_TIME_FACTOR: u32 = 5;
/// Proxies can make a prototype chain circular or endless. Every chain in the cache ends within this many links.
pub const MAX_CACHED_CHAIN: u32 = 200;
/// Node's flags name more pieces of one folder than this by their first letters. Windows limits a command's length.
pub const MAX_NAMED_PIECES: usize = 48;
/// The most that may arrive for one request. The text of the largest file allowed must fit.
pub const MAX_REPLY_BYTES: u64 = 2 * source::MAX_FILE_BYTES;
/// How many objects or functions one request asks about, which keeps replies of a bounded size.
pub const OBJECTS_PER_REQUEST: usize = 2000;
/// Reading may run a getter that loads more of the library, so it gets this many times a call's time.
pub const READ_TIME_FACTOR: u32 = 6;
/// The names that Node exports lie in the first few megabytes of its executable.
pub const SEARCHED_BLOCKS: usize = 96;
pub const SEARCHED_BLOCK_BYTES: usize = 64 << 10;

/// A batch begins no call after this time, so that its last call has a whole allowance. The rest are sent again.
pub const BATCH_TIME: Duration = Duration::from_millis(100);
/// A sweep for unused files looks at all that are known, so it is made only now and then.
pub const FILES_BETWEEN_SWEEPS: usize = 256;

/// How many recent strings a thread keeps to share, and how long one may be.
pub const SHARED_NAMES: usize = 4096;
pub const SHARED_NAME_BYTES: usize = 64;
