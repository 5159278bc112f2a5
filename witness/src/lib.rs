//! Proof by running: well-typed calls of the library, and witness programs that the compiler accepts and Node refutes.

mod candidate;
mod explore;
mod inputs;
mod library;
mod limits;
mod program;
mod replay;

pub use candidate::{Candidate, Program};
pub use explore::{Code, Explored, Explorer, Guidance};
pub use inputs::{Examples, kind_by_name, last_word, strings_by_name};
pub use library::{Importing, Library};
pub use limits::DEFAULT_BUDGET;
pub use program::missing_module_witness;
pub use replay::{Case, Replayed, replay};
