//! The library at run time: a contained Node process and the model of its heap.

mod cache;
mod dump;
mod error;
mod heap;
mod launch;
mod limits;
mod memory;
mod node;
mod precompiled;
mod process;
mod readable;
mod runner;
mod scripts;
mod starting;
#[cfg(test)]
mod tests;
mod wire;

pub use dump::dump;
pub use error::{Error, NEEDS_ADDON};
pub use heap::*;
pub use launch::{Environment, Launch, Limits, Load};
pub use memory::MemoryHeap;
pub use node::Node;
pub use process::{Containment, kill_all};
pub use readable::Readable;
pub use runner::{Outcome, Runner};
pub use starting::Starting;
