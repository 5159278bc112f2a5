//! Every bound of the calls, with its reason.

/// Trials for one entry. A quarter as many again go to the analysis' warnings.
pub const DEFAULT_BUDGET: usize = 5000;
/// If the simplest way to a fault does not replay, another may.
pub const CANDIDATES_PER_EDIT: usize = 2;
/// Triage may blame a wrong member on each of the few calls that make it so.
pub const MAKERS_PER_MEMBER: usize = 4;
/// A few absent methods are evidence enough that an object is of another sort.
pub const LACKING_METHODS: usize = 64;
/// A type with more members than this describes data, whatever their types.
pub const MARKER_MEMBERS: usize = 2;
