//! Source text as every phase sees it: decoded once, with positions that people can open in an editor.

mod decode;
mod file;
mod names;
mod nesting;
mod syntax;
mod tokens;

pub use decode::{MAX_FILE_BYTES, ReadError, decode, encode_like, read};
pub use file::{SourceFile, Span};
pub use names::{digest, is_identifier, normalize, quote};
pub use nesting::{
    MAX_BRACKET_DEPTH, MAX_CHAIN_LENGTH, NestingError, STACK_BYTES, check_nesting, check_nesting_within,
};
pub use syntax::{Unparsed, parse_declarations, parse_javascript, property_name};
pub use tokens::{Language, Token, TokenKind, Tokens};
