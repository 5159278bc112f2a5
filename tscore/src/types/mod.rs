//! Types as interned terms. A term is built without evaluating anything; `resolve` brings it to a normal form.

mod conditional;
mod enums;
mod instantiate;
mod keys;
mod mapped;
mod resolve;
mod sets;
mod templates;
mod term;
mod tuples;
mod values;
mod view;

pub(crate) use enums::EnumTable;
pub(crate) use sets::{UnionIndex, product};
pub(crate) use templates::split_by_template;
pub(crate) use term::*;
