//! Declaration files to declaration core: resolve, merge, flatten and evaluate on demand.
//!
//! Each folder uses the ones before it, and `types`, `shapes` and `relate` call one another as TypeScript's rules do:
//! `syntax` (text to trees), `names` (files, scopes, symbols), `types` (interned terms and their evaluation),
//! `shapes` (members and signatures), `relate` (assignability and inference), `print`.

mod budget;
mod core;
mod host;
mod limits;
#[cfg(any(test, feature = "memory-host"))]
mod memory_host;
mod model;
mod names;
mod print;
mod relate;
mod shapes;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use host::*;
#[cfg(any(test, feature = "memory-host"))]
pub use memory_host::MemoryHost;
pub use model::*;
pub use names::{FileGraph, FileNode};
pub use syntax::FileCache;

pub use self::core::{Core, EntryId, Error, Options};
