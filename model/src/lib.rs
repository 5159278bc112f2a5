//! What tscheck knows of a library, as data that needs no process. Every phase fills it in, and none prints it early.

mod call;
mod demand;
mod drafts;
mod example;
mod id;
mod kind;
mod limits;
mod names;
mod occurrence;
mod path;
mod print;
mod property_use;
mod shape;
mod sketch;
#[cfg(test)]
mod tests;
mod type_text;

pub use call::{CallRecord, Delivery, Use};
pub use demand::{Clue, Demand, MemberDemand, Passed};
pub use drafts::{Drafted, Drafts, IsDeclared};
pub use example::{Example, Seeds};
pub use id::FindingId;
pub use kind::{ValueKind, cases, is_function};
pub use names::can_be_bound;
pub use occurrence::{Inferences, Inferred, Occurrence};
pub use path::{Path, Step};
pub use print::Spelling;
pub use property_use::PropertyUse;
pub use shape::{Class, FunctionShape, ParameterShape, Record, Shape};
pub use sketch::{Evidence, Sketch, Sort};
pub use type_text::binds_loosely;
