//! Source text as every phase sees it: decoded once, with positions that people can open in an editor.

mod decode;
mod file;

pub use decode::{MAX_FILE_BYTES, ReadError, decode, read};
pub use file::{SourceFile, Span};
