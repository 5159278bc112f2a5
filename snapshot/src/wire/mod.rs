//! The agent's replies. The library shares the agent's process, so a reply may hold anything: reading one
//! checks its form, and never panics.

mod frame;
mod object;
mod value;

use std::sync::Arc;

pub use frame::{FrameError, read_frame};
pub use object::Described;
use serde::Deserialize;
pub use value::Wire;

use crate::Format;
use crate::error::Thrown;

#[derive(Deserialize)]
pub enum LoadReply {
    /// The next load begins.
    Next,
    /// What came of each load, the new globals, and whether some of them are lexical.
    Loaded(Vec<Result<(Format, Wire), Thrown>>, Vec<Arc<str>>, bool, Option<Arc<str>>),
    /// Loading cannot go on.
    Threw(Thrown),
}

/// A value that may be absent. It travels in an array, since `null` is a value.
pub type Optional = Option<(Wire,)>;

pub type ReadReply = (Optional, Vec<Described>);

pub type CapturedReply = (Vec<Optional>, Vec<Described>);

/// The value, its name and message if it was thrown, and the turns of loops.
pub type EvaluateReply = (Wire, Option<(String, String)>, u64, Vec<Described>);

/// The turns of loops, whether the promise was fulfilled and with what, and the objects that were waited for.
pub type SettleReply = (u64, Option<(bool, Wire)>, Vec<Described>);

/// The scripts not sent before, as id, path and text; then each function's code, if it is known.
pub type CodeReply = (Vec<(u32, String, String)>, Vec<Option<WireCode>>);

#[derive(Deserialize)]
pub enum WireCode {
    /// A script and an offset in UTF-16 units.
    Source(u32, u32),
    Bound(u32, Wire, Vec<Wire>),
}
