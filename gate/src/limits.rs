//! Every bound of the gate, with its reason.

/// A notice names a few of its subjects and counts the rest.
pub const UNREACHED_SHOWN: usize = 20;
