//! Every bound of the calls, with its reason.

/// Trials for one entry. A quarter as many again go to the analysis' warnings, a tenth to functions that have had
/// none, and half as many to varied arguments.
pub const DEFAULT_BUDGET: usize = 5000;
/// If the simplest way to a fault does not replay, another may.
pub const CANDIDATES_PER_EDIT: usize = 2;
/// Triage may blame a wrong member on each of the few calls that make it so.
pub const MAKERS_PER_MEMBER: usize = 4;
/// A type with more members than this describes data, whatever their types.
pub const MARKER_MEMBERS: usize = 2;
/// How long a witness waits for callbacks on a real clock.
pub const REAL_WAIT_MS: u32 = 600;
/// The replay's clock is virtual, and runs for only 300 ms. Some of that may go to making the receiver.
pub const VIRTUAL_WAIT_MS: u32 = 250;
/// A few values of a type give variety, and each one kept slows the search for an argument.
pub const SAMPLES_PER_TYPE: usize = 4;
/// Structural comparisons are costly, and a type that many candidates have failed is seldom met by the next.
pub const COMPARISONS_PER_TYPE: usize = 24;
/// No user writes a larger object by hand, or a larger one with methods; they get one from the library.
pub const MAX_REQUIRED_MEMBERS: usize = 10;
pub const HANDWRITTEN_MEMBERS: usize = 6;
/// Recursive types must end, and a deeper argument makes a witness that no one reads.
pub const MAX_INPUT_DEPTH: usize = 4;
/// Larger numbers are sizes and counts that take real time.
pub const MAX_NUMBER: f64 = 1000.0;
/// Longer literals in a README are prose or data, and later examples repeat the first ones.
pub const MAX_EXAMPLE_LENGTH: usize = 120;
pub const EXAMPLES_PER_FUNCTION: usize = 24;
/// An argument with more parts than this makes a witness that no one reads.
pub const MAX_EXAMPLE_PARTS: usize = 24;
/// How much of a README is read, and the longest piece of it that is taken for code.
pub const MAX_EXAMPLE_TEXT: usize = 256 << 10;
pub const MAX_SNIPPET: u32 = 20_000;
/// With more, the cost of the request is spread little further, and each trial knows less of those before it.
pub const TRIALS_PER_BATCH: usize = 32;

/// A site's first tries leave nothing to chance.
pub const PLAIN_TRIES: usize = 3;
/// These tries of a site each repeat one of the calls that its documentation shows.
pub const TRIES_BY_EXAMPLE: std::ops::Range<usize> = 5..8;
/// What is remembered of earlier trials stays small, since every new trial chooses among it.
pub const HISTORY_LENGTH: usize = 48;
pub const ACCEPTED_STRINGS: usize = 12;
/// The turns of loops that take about as long as a short trial, and count as one more in the budget.
pub const TURNS_PER_TRIAL: u64 = 1000;
/// Every function gets a share of the budget, however many objects have it.
pub const TARGETS_PER_FUNCTION: usize = 6;
/// A refusal is tried on this many types that inherit the method.
pub const HEIRS_PER_FUNCTION: usize = 24;
pub const TRIES_PER_SITE: usize = 9;
/// So few overloads are quicker to compare with a call than to index.
pub const OVERLOADS_WITHOUT_INDEX: usize = 16;
/// A function that has only thrown needs more guesses at what it accepts.
pub const TRIES_UNTIL_RETURN: usize = 16;
/// Where nothing can be judged, calls serve only to set objects up for later ones.
pub const TRIES_WITHOUT_CLAIM: usize = 2;
/// A warning of the analysis is worth more tries, since one of them may prove it.
pub const AIMED_TRIES: usize = 40;
/// A call is stopped when it is this many times longer than the function's longest, or than a short one.
pub const STOP_FACTOR: u64 = 20;
pub const SHORT_CALL_TURNS: u64 = 1000;
/// One endless loop may be down to the arguments.
pub const MAX_STOPS: usize = 2;
/// A site gets fewer tries if they take this many times the usual.
pub const COSTLY_SITE_FACTOR: usize = 4;
/// Most of what a witness does not need goes in the first few steps.
pub const SHRINKING_TRIALS: usize = 24;
/// A library that keeps hanging or crashing is not worth loading again and again.
pub const MAX_RESTARTS: usize = 12;
/// Further objects of one declared type seldom behave in a new way.
pub const SAMPLES_PER_ORIGIN: usize = 3;
/// The first values are often all empty, so a few more are taken if they are of another sort.
pub const SORTS_PER_ORIGIN: usize = 6;
/// Longer programs make poor witnesses.
pub const MAX_PROGRAM_SIZE: usize = 48;
/// A function with this many members that a call gives again is a copy of the library, as from `noConflict()`.
pub const MEMBERS_OF_A_LIBRARY: usize = 8;
/// How far to follow properties from a call's result, and from the module.
pub const RESULT_DEPTH: usize = 3;
pub const MODULE_DEPTH: usize = 6;
/// A first call may build tables for all later ones, so a few stopped calls get this many times the turns.
pub const MAX_WARM_UPS: usize = 3;
pub const WARM_UP_FACTOR: u64 = 10;
/// How many members of one type are read over all the results of a session.
pub const READS_PER_TYPE: usize = 120;
/// A type counts as refused only if this many tries at a value of it all are.
pub const VALUES_PER_KIND: usize = 4;
/// A longer union lists locales or time zones, and a longer record is seldom all options.
pub const LITERALS_TRIED: usize = 24;
pub const OPTIONS_TRIED: usize = 40;
/// A callback that was never called gets further tries, each followed by a few other methods of its receiver.
pub const SEQUENCE_TRIES: usize = 3;
pub const LONGEST_SEQUENCE: usize = 6;
/// More listeners than this make a trial slow to shrink.
pub const LISTENED_EVENTS: usize = 12;

/// How many signatures the analysis looks at again, on real objects. Each takes several requests.
pub const SECOND_LOOKS: usize = 32;
/// Of the callbacks that stay unfired when all are given, this many are given alone.
pub const HOOKS_TRIED_ALONE: usize = 8;
/// A method that empties more fields than this takes its object apart.
pub const EMPTIED_FIELDS: usize = 1;
/// A value that has to be waited for counts as this much larger, so that one which is there at once is preferred.
pub const WAITING_COST: usize = 24;
