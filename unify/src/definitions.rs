//! Which names a file gives to properties and exports. Few of these files are analysed, so their trees are not kept.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use source::SourceFile;

use crate::program::{FileKey, Memo, Program, key_of};
use crate::syntax::Script;
use crate::value::Name;

/// When some code gives a name to a property or an export, of whatever object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Definition {
    Never,
    AtLoad,
    Later,
}

type Table = FxHashMap<Name, Definition>;

/// The entries of a package ask about the same files, so they share one of these.
#[derive(Default)]
pub struct Definitions(Memo<FileKey, Arc<Table>>);

impl Definitions {
    pub fn of(&self, program: &Program, files: &[Arc<SourceFile>], name: &str) -> Definition {
        let table = |file: &Arc<SourceFile>| {
            let script = || program.parsed(file).or_else(|| Script::parse(file).map(Arc::new));
            self.0.get(key_of(file), || Arc::new(script().map(|script| table_of(&script)).unwrap_or_default()))
        };
        let (tables, name) = (files.iter().filter(|file| file.mentions(name)).map(table), Name::from(name));
        tables.filter_map(|table| table.get(&name).copied()).max().unwrap_or(Definition::Never)
    }
}

fn table_of(script: &Script) -> Table {
    let exported = script.listed_exports.iter().map(|name| (name.clone(), Definition::AtLoad));
    let assigned = script.properties.iter().filter_map(|(name, usage)| match usage.is_added_later {
        true => Some((name.clone(), Definition::Later)),
        false => (usage.is_assigned || usage.methods > 0).then(|| (name.clone(), Definition::AtLoad)),
    });
    exported.chain(assigned).collect()
}
