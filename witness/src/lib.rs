//! Proof by running: well-typed calls of the library, and witness programs that the compiler accepts and Node refutes.

mod explore;
mod inputs;
mod library;
mod processes;
mod program;
mod replay;
mod suspect;

pub use explore::{DEFAULT_BUDGET, Explored, Explorer, Guidance};
pub use inputs::{Examples, Literals};
pub use library::{Importing, Library};
pub use processes::{Caller, Standby};
pub use program::missing_module_witness;
pub use replay::{Proved, prove};
pub use suspect::Suspect;
