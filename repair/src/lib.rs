//! From faults to edits of declaration text. This crate reads no file and runs nothing: the command line applies the
//! edits, and checks again.
//!
//! `parse` makes a `tree` of a file, and `names` follows names through such trees. `fixes` decides what to write,
//! `types` words it as the file's author would, and `layout` fits it among the lines that are there.

mod edit;
mod fixes;
mod layout;
mod leftovers;
mod limits;
mod names;
mod parse;
mod style;
#[cfg(test)]
mod tests;
mod tree;
mod types;

pub use edit::{Action, Edit, Fix, Patch};
pub use names::{Files, Package};
pub use types::specifier;
