//! The value-against-type relation, the rules and the findings.

mod claim;
mod coverage;
mod finding;
mod path;
mod rule;

pub use claim::{Assignment, Assignments, Claim, Receiver};
pub use coverage::Coverage;
pub use finding::{Evidence, Finding, Severity, Witness};
pub use path::{Path, Step};
pub use rule::Rule;
