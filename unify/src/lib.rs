//! Function bodies against their signatures.
//!
//! `syntax` parses a file, `lower` turns a function into the `ir`, `machine` runs that on abstract values, and `judge`
//! compares what comes out with the declarations. `classes` tells the machine what the library's state can hold, and
//! `inputs` compares what the function takes.

mod assignments;
mod classes;
mod hints;
mod inputs;
mod ir;
mod judge;
mod key;
mod library;
mod limits;
mod literals;
mod lower;
mod machine;
mod natives;
mod options;
mod program;
mod store;
mod syntax;
mod value;
mod words;

pub use inputs::Profile;
pub use judge::Analysed;
pub use natives::prepare;
pub use options::{Options, Refinements};
pub use program::{Files, Program, Vocabularies};
pub use syntax::Vocabulary;
