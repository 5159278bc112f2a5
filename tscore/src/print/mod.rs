//! Types as text: for people, for programs that the compiler must accept, and as JSON.

mod json;
mod public_names;
mod writer;

pub(crate) use public_names::PublicNames;
