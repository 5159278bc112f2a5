//! What names mean: which files make up the program, what they declare, and how declarations merge.

mod bind;
mod entry;
mod exports;
mod files;
mod globals;
mod graph;
mod hosts;
mod lookup;
mod missing;
mod symbols;

pub(crate) use exports::{Export, ExportTable};
pub use graph::{FileGraph, FileNode};
pub(crate) use lookup::{Meaning, Miss};
pub(crate) use missing::MissingLog;
pub(crate) use symbols::*;
