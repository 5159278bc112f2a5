//! The tables of files, scopes and symbols.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use source::Span;

use crate::syntax::{Block, Declaration, DeclarationKind, File, Name, Parsed, Ptr, Range, Specifier};
use crate::{Core, ImportMode};

pub type OrderedMap<K, V> = IndexMap<K, V, FxBuildHasher>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ScopeId(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SymbolId(pub u32);

impl SymbolId {
    /// `globalThis`, whose members are all the global values.
    pub const GLOBAL_THIS: Self = Self(0);
    /// A namespace of the global values that the library itself declares.
    pub const OWN_GLOBALS: Self = Self(1);
}

/// Where a file comes from. A global is looked for in the standard tiers in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tier {
    Library,
    /// The language's declarations, as the options and the library's files choose them.
    Language,
    /// The rest of the language's declarations. This tier and the next two are read only when a name is missing.
    Latest,
    Dom,
    Node,
}

impl Tier {
    pub fn is_standard(self) -> bool {
        self != Self::Library
    }
}

#[derive(Clone)]
pub struct LoadedFile {
    pub syntax: Arc<File>,
    pub tier: Tier,
    /// Belongs to the package under check, not to one that it depends on.
    pub is_own: bool,
    pub module: Option<SymbolId>,
}

#[derive(Clone)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub file: FileId,
    /// The module or namespace whose exports are in scope too.
    pub owner: Option<SymbolId>,
    pub locals: Arc<FxHashMap<Name, SymbolId>>,
}

/// A declaration with the scope that it stands in.
#[derive(Clone)]
pub struct Declared {
    pub node: Ptr<Declaration>,
    pub scope: ScopeId,
    pub file: Arc<File>,
    pub tier: Tier,
}

impl Declared {
    pub fn parsed(&self) -> Option<&Parsed> {
        self.node.parsed(self.file.source.text())
    }

    pub fn block(&self) -> Option<&Block> {
        self.node.block(self.file.source.text())
    }

    pub fn name_span(&self) -> Span {
        self.file.span(self.node.name_range)
    }
}

#[derive(Clone)]
pub enum SymbolKind {
    Declared,
    /// A file's module, or one that `declare module` describes.
    Module,
    /// A member of an enum, or a property of a value reached by a dotted name or an import.
    MemberOf(SymbolId),
}

#[derive(Clone)]
pub struct Symbol {
    pub name: Name,
    pub kind: SymbolKind,
    pub declarations: Vec<Declared>,
    pub is_global: bool,
}

impl Symbol {
    pub fn find(&self, test: impl Fn(&DeclarationKind) -> bool) -> Option<&Declared> {
        self.declarations.iter().find(|declared| test(&declared.node.kind))
    }

    pub fn class(&self) -> Option<&Declared> {
        self.find(|kind| matches!(kind, DeclarationKind::Class))
    }

    pub fn is_enum(&self) -> bool {
        self.find(|kind| matches!(kind, DeclarationKind::Enum { .. })).is_some()
    }

    /// Whether the standard library or Node's types declare it, whatever the library adds.
    pub fn is_standard(&self) -> bool {
        self.declarations.first().is_some_and(|declared| declared.tier.is_standard())
    }
}

/// What a module or namespace exports by itself.
#[derive(Clone, Default)]
pub struct Container {
    pub exports: OrderedMap<Name, SymbolId>,
    /// Each `export * from`, and whether it is for types only.
    pub stars: Vec<(ScopeId, Specifier, bool)>,
    /// One of its declarations has the `export` keyword.
    pub has_marked_exports: bool,
    /// A statement could not be read, and it may have been an export.
    pub is_partial: bool,
}

#[derive(Clone, Default)]
pub struct TierTable {
    pub is_loaded: bool,
    pub globals: OrderedMap<Name, Vec<Declared>>,
    /// By the name after `declare module`.
    pub modules: OrderedMap<Name, SymbolId>,
}

#[derive(Clone, Default)]
pub struct Names {
    pub files: Vec<LoadedFile>,
    pub file_ids: FxHashMap<PathBuf, FileId>,
    pub resolutions: FxHashMap<(FileId, Name, Option<ImportMode>), Option<PathBuf>>,
    pub scopes: Vec<Scope>,
    pub symbols: Vec<Arc<Symbol>>,
    /// Only for the modules and namespaces whose bodies have been bound.
    pub containers: FxHashMap<SymbolId, Arc<Container>>,
    pub tiers: [TierTable; 5],
    /// The globals that have been looked up, each merged from all its declarations.
    pub globals: FxHashMap<Name, SymbolId>,
    /// From `export as namespace`.
    pub global_modules: FxHashMap<Name, SymbolId>,
    /// The modules that the library's own files add to, by specifier.
    pub augmented_modules: std::collections::BTreeMap<Name, SymbolId>,
    pub members: FxHashMap<(SymbolId, Name), SymbolId>,
    /// The `declare module` blocks that wait to be merged into the modules they name.
    pub augmentations: Vec<Declared>,
    pub references_node: bool,
}

impl Names {
    pub fn new() -> Self {
        let mut names = Self::default();
        for _ in [SymbolId::GLOBAL_THIS, SymbolId::OWN_GLOBALS] {
            names.add_symbol("globalThis".into(), SymbolKind::Module);
        }
        names
    }

    pub fn add_symbol(&mut self, name: Name, kind: SymbolKind) -> SymbolId {
        self.symbols.push(Arc::new(Symbol { name, kind, declarations: Vec::new(), is_global: false }));
        SymbolId(self.symbols.len() as u32 - 1)
    }

    pub fn add_scope(&mut self, parent: Option<ScopeId>, file: FileId, owner: Option<SymbolId>) -> ScopeId {
        self.scopes.push(Scope { parent, file, owner, locals: Arc::default() });
        ScopeId(self.scopes.len() as u32 - 1)
    }

    pub fn symbol_mut(&mut self, symbol: SymbolId) -> &mut Symbol {
        Arc::make_mut(&mut self.symbols[symbol.0 as usize])
    }

    pub fn scope(&self, scope: ScopeId) -> &Scope {
        &self.scopes[scope.0 as usize]
    }

    pub fn file(&self, file: FileId) -> &LoadedFile {
        &self.files[file.0 as usize]
    }

    pub fn file_of(&self, scope: ScopeId) -> &LoadedFile {
        self.file(self.scope(scope).file)
    }

    pub fn tier(&self, tier: Tier) -> &TierTable {
        &self.tiers[tier as usize]
    }
}

impl Core {
    pub(crate) fn symbol(&self, symbol: SymbolId) -> Arc<Symbol> {
        Arc::clone(&self.names.borrow().symbols[symbol.0 as usize])
    }

    pub(crate) fn span(&self, scope: ScopeId, range: Range) -> Span {
        self.names.borrow().file_of(scope).syntax.span(range)
    }

    pub(crate) fn is_standard(&self, scope: ScopeId) -> bool {
        self.names.borrow().file_of(scope).tier.is_standard()
    }

    /// The module that a scope lies in, unless a `global` block comes between.
    pub(crate) fn declaring_module(&self, scope: ScopeId) -> Option<SymbolId> {
        let names = self.names.borrow();
        let scopes = std::iter::successors(Some(names.scope(scope)), |scope| Some(names.scope(scope.parent?)));
        let is_module = |owner: &SymbolId| matches!(names.symbols[owner.0 as usize].kind, SymbolKind::Module);
        scopes.map_while(|scope| scope.owner).find(is_module)
    }
}
