//! The members and signatures of object types.

mod classes;
mod layout;
mod lineage;
mod members;
mod nodes;
mod signatures;
mod table;

pub(crate) use layout::{Layout, Listed};
pub(crate) use signatures::{Invocation, Overload};
pub(crate) use table::{Overloads, Table, TableKey};

use std::sync::{Arc, LazyLock};

use source::{SourceFile, Span};

/// The place of something that no file declares, such as a tuple's `length`.
fn nowhere() -> Span {
    static EMPTY: LazyLock<Arc<SourceFile>> = LazyLock::new(|| SourceFile::new("", ""));
    Span::new(&EMPTY, 0, 0)
}
