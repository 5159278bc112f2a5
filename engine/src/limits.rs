//! Every bound of the engine, with its reason.

/// A notice names a few of its subjects and counts the rest.
pub const SYNTAX_ERRORS_SHOWN: usize = 3;
pub const MISSING_SHOWN: usize = 5;
pub const MISSING_CHARACTERS: usize = 80;
/// An entry that no one names gets this share of the trials.
pub const DEEP_ENTRIES_PER_BUDGET: usize = 2;
/// These bound the memory of a group, and what one entry can spoil for the others.
pub const ENTRIES_PER_GROUP: usize = 1000;
pub const ENTRIES_PER_LARGE_GROUP: usize = 300;
pub const CORES_PER_GROUP: usize = 40;
/// One entry can hide the fault of another in its process, so a handful are each given their own.
pub const ENTRIES_KEPT_APART: usize = 8;
/// A library with more declarations than this, or with a longer script, needs all the memory for itself.
pub const LARGE_LIBRARY_BYTES: usize = 1200 << 10;
/// Each missing export costs a search through the library's text.
pub const EXPORTS_TRIED: usize = 8;
/// A build for another platform is parsed only to look for a name, which is not worth more than a moment.
pub const MAX_OTHER_BUILD_BYTES: u64 = 2 << 20;

/// One fix can bring the next fault to light: a module's shape, then a name, then that member's type.
pub const FIX_ROUNDS: usize = 12;
/// Each time that fixes turn out wrong, the rest are tried afresh. A fault has three fixes at most.
pub const FIX_ATTEMPTS: usize = 10;
/// Each pass tries again the fixes that the last one rejected, which seldom helps twice.
pub const FIX_PASSES: usize = 4;
pub const REJECTED_FIXES_SHOWN: usize = 10;
pub const USES_SHOWN: usize = 10;
/// A generator signs its output at the top.
pub const HEADER_BYTES: usize = 400;

/// Each takes an install, and a library that lacks more is not meant to be loaded on its own.
pub const MAX_UNLISTED_PEERS: usize = 6;
/// A draft is checked, corrected and checked again where it has changed. Further rounds find little.
pub const DRAFT_CHECKS: usize = 4;
/// Under `--missing`, each entry's draft costs about as much as its check. Later entries mostly repeat the first ones.
pub const ENTRIES_INFERRED: usize = 12;
/// The removal of one statement from a test can leave the next without its variable, and so on.
pub const MENDING_ROUNDS: usize = 10;
/// A longer statement tests more than the one thing that is gone.
pub const LINES_OF_A_DEAD_TEST: usize = 12;
/// So many changes get a line in the tests, each with an expression and a type of at most this length.
pub const NEW_TESTS: usize = 100;
pub const LENGTH_OF_A_NEW_TEST: usize = 200;
