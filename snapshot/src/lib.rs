//! The library at run time: a contained Node process and the model of its heap.

mod heap;

pub use heap::*;
