//! The library at run time: a contained Node process and the model of its heap.

mod cache;
mod calls;
mod dump;
mod error;
mod heap;
mod launch;
mod limits;
mod memory;
mod meter;
mod node;
mod precompiled;
mod process;
mod processes;
mod readable;
mod runner;
mod scripts;
mod starting;
#[cfg(test)]
mod tests;
mod wire;

pub use calls::{Call, Outcome, Played, RecordedCall, RecordedWait, Recording, Waited};
pub use dump::dump;
pub use error::Error;
pub use heap::*;
pub use launch::{Environment, Footprint, Launch, Limits, Load};
pub use memory::MemoryHeap;
pub use node::Node;
pub use process::{Containment, StopOnDrop, job_folder, kill_all};
pub use processes::Processes;
pub use readable::Readable;
pub use runner::Runner;
pub use starting::Starting;
