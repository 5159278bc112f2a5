//! The core's state and how one is loaded. Its other methods stand beside the code that answers them.

use std::cell::{Cell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use source::{SourceFile, Span};

use crate::budget::{Budget, Cache};
use crate::names::{ExportTable, MissingLog, Names, SymbolId};
use crate::print::PublicNames;
use crate::relate::Variance;
use crate::shapes::{Invocation, Layout, Overload, Table, TableKey};
use crate::syntax::Ty;
use crate::types::{EnumTable, Store, UnionIndex};
use crate::{Answer, FileCache, Host, Module, ObjectShape, Origin, TypeId, TypeParameter};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The `lib` of a `tsconfig.json`; by default `esnext`. The DOM's and Node's types are found when named.
    pub libs: Option<Vec<String>>,
    /// Picks the `declare module "name"` that describes the first entry, where its file has such blocks.
    pub module_name: Option<String>,
    /// A plug-in that exports no value also claims its hosts' globals, which are the way to what it adds.
    pub has_hosts: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Unreadable(String),
    #[error("{0}")]
    Syntax(String),
    #[error("TypeScript's standard declarations (lib.esnext.d.ts) were not found; run `tscheck setup`")]
    NoStandardLibrary,
}

/// What all the forks of a core share.
pub(crate) struct Shared {
    pub host: Arc<dyn Host>,
    pub options: Options,
    pub files: FileCache,
    pub missing: MissingLog,
}

/// One of the entries that share a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EntryId(usize);

pub(crate) struct Entry {
    pub path: PathBuf,
    pub module_name: Option<String>,
    module: OnceLock<Module>,
    pub public_names: OnceLock<PublicNames>,
}

/// The meaning of a library's declarations, worked out as questions are asked.
///
/// Loading and asking need a stack of [`source::STACK_BYTES`] to be safe on any input.
#[derive(Clone)]
pub struct Core {
    pub(crate) shared: Arc<Shared>,
    pub(crate) names: RefCell<Names>,
    pub(crate) store: RefCell<Store>,
    pub(crate) budget: Budget,
    pub(crate) caches: Caches,
    /// While set, a name that only the DOM's or Node's types could have is not looked for.
    pub(crate) is_near_only: Cell<bool>,
    entries: Vec<Arc<Entry>>,
    selected: Cell<EntryId>,
}

#[derive(Clone, Default)]
pub(crate) struct Caches {
    pub exports: Cache<SymbolId, Arc<ExportTable>>,
    pub references: Cache<Ty, SymbolId>,
    pub resolved: Cache<TypeId, TypeId>,
    pub parameters: Cache<TypeId, Arc<TypeParameter>>,
    pub enums: Cache<SymbolId, Arc<EnumTable>>,
    pub unions: Cache<TypeId, Arc<UnionIndex>>,
    pub origins: Cache<TypeId, Origin>,
    pub tables: Cache<TableKey, Arc<Table>>,
    pub layouts: Cache<TypeId, Arc<Layout>>,
    pub shapes: Cache<TypeId, Arc<ObjectShape>>,
    pub signatures: Cache<(TypeId, Invocation), Arc<[Overload]>>,
    pub assignable: Cache<(TypeId, TypeId), Answer>,
    pub variances: Cache<(SymbolId, usize), Variance>,
}

impl Core {
    /// Reads the declaration file `entry` and all that it imports or references.
    pub fn load(entry: &Path, host: Arc<dyn Host>, options: &Options) -> Result<Self, Error> {
        let mut core = Self {
            shared: Arc::new(Shared {
                host,
                options: options.clone(),
                files: FileCache::default(),
                missing: MissingLog::default(),
            }),
            names: RefCell::new(Names::new()),
            store: RefCell::new(Store::new()),
            budget: Budget::default(),
            caches: Caches::default(),
            is_near_only: Cell::new(false),
            entries: Vec::new(),
            selected: Cell::default(),
        };
        core.add_entry(entry, options.module_name.as_deref())?;
        Ok(core)
    }

    /// Reads another entry, and selects it. What a file declares globally or adds to another module holds for all
    /// entries, so they should agree on such files: see [`crate::FileNode::is_ambient`].
    pub fn add_entry(&mut self, entry: &Path, module_name: Option<&str>) -> Result<EntryId, Error> {
        let (path, module_name) = (source::normalize(entry), module_name.map(str::to_owned));
        let earlier = self.selected.replace(EntryId(self.entries.len()));
        self.entries.push(Arc::new(Entry {
            path,
            module_name,
            module: OnceLock::new(),
            public_names: OnceLock::new(),
        }));
        self.load_entry().inspect_err(|_| self.select(earlier))?;
        self.module();
        Ok(self.selected.get())
    }

    /// Chooses the entry that questions about the module and its public names are about.
    pub fn select(&self, entry: EntryId) {
        self.selected.set(entry);
    }

    pub(crate) fn entry(&self) -> &Entry {
        &self.entries[self.selected.get().0]
    }

    /// The selected entry's own file.
    pub fn entry_file(&self) -> Arc<SourceFile> {
        Arc::clone(&self.loaded_entry().syntax.source)
    }

    /// A copy for another thread. Every type known so far keeps its id.
    pub fn fork(&self) -> Self {
        self.clone()
    }

    /// What the entry claims to exist at run time.
    pub fn module(&self) -> &Module {
        self.entry().module.get_or_init(|| self.describe_module())
    }

    /// Whether a span lies in a file that the entry reaches without naming another package.
    pub fn is_own(&self, span: &Span) -> bool {
        let names = self.names.borrow();
        names.file_ids.get(span.file.path()).is_some_and(|&file| names.file(file).is_own)
    }

    /// Whether a span is text of the library's declarations: not a standard file's, and not of something made up.
    pub fn is_editable(&self, span: &Span) -> bool {
        let names = self.names.borrow();
        let file = names.file_ids.get(span.file.path());
        span.start < span.end && file.is_some_and(|&file| !names.file(file).tier.is_standard())
    }
}
