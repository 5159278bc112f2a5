//! Declaration text to trees. A file is only outlined at first; swc parses a declaration when it is looked at.

mod destructuring;
mod file;
mod links;
mod lower_members;
mod lower_types;
mod outline;
mod parse;
mod tree;

pub use file::FileCache;
pub(crate) use file::{Directive, File, ReadFailure};
pub(crate) use links::ASSIGNMENT;
pub(crate) use outline::{Block, Declaration, DeclarationKind, Placement};
pub(crate) use tree::*;
