//! Proof by running: well-typed calls of the library, and witness programs that the compiler accepts and Node refutes.

mod explore;
mod inputs;
mod library;
mod program;
mod replay;
mod suspect;

pub use explore::{DEFAULT_BUDGET, Explored, Explorer, calls_launch};
pub use inputs::Literals;
pub use library::{Importing, Library};
pub use replay::{Standby, prove};
pub use suspect::Suspect;
