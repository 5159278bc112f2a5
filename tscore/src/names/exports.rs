//! What a module or namespace exports, `export *` included, and which of those exports exist at run time.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Meaning, Miss, OrderedMap, SymbolId, SymbolKind};
use crate::Core;
use crate::syntax::{ASSIGNMENT, DeclarationKind, Name, Placement};

#[derive(Clone, Copy)]
pub struct Export {
    pub symbol: SymbolId,
    /// It comes through `export type *`.
    pub type_only: bool,
}

#[derive(Default)]
pub struct ExportTable {
    pub names: OrderedMap<Name, Export>,
    /// A statement could not be read, or an `export *` names a module that was not found.
    pub is_partial: bool,
}

impl Core {
    pub(crate) fn exported(&self, owner: SymbolId, name: &str) -> Option<Export> {
        let container = self.container(owner);
        match container.exports.get(name) {
            Some(&symbol) => Some(Export { symbol, type_only: false }),
            None if container.stars.is_empty() => None,
            None => self.exports(owner).names.get(name).copied(),
        }
    }

    pub(crate) fn exports(&self, owner: SymbolId) -> Arc<ExportTable> {
        let gather = || Arc::new(self.with_near_only(false, || self.gather_exports(owner)));
        let table = self.budget.cached(&self.caches.exports, owner, gather);
        table.unwrap_or_else(|| Arc::new(ExportTable { is_partial: true, ..ExportTable::default() }))
    }

    fn gather_exports(&self, owner: SymbolId) -> ExportTable {
        let mut table = ExportTable::default();
        let mut seen = FxHashSet::default();
        let mut waiting = vec![(owner, false)];
        while let Some((module, type_only)) = waiting.pop() {
            if !seen.insert((module, type_only)) {
                continue;
            }
            let container = self.container(module);
            table.is_partial |= container.is_partial;
            for (name, &symbol) in &container.exports {
                if &**name != ASSIGNMENT && (module == owner || &**name != "default") {
                    let export = table.names.entry(name.clone()).or_insert(Export { symbol, type_only });
                    export.type_only &= type_only || export.symbol != symbol;
                }
            }
            // The compiler refuses `export *` of an `export =`, but its types are plainly what is meant.
            if module != owner && container.exports.contains_key(ASSIGNMENT) {
                table.is_partial = true;
                waiting.extend(self.module_as(module, Meaning::NAMESPACE).map(|found| (found.symbol, true)));
            }
            for (scope, specifier, for_types) in container.stars.iter().rev() {
                match self.module_named(*scope, specifier) {
                    Ok(next) => waiting.push((next, type_only || *for_types)),
                    Err(_) => table.is_partial = true,
                }
            }
        }
        table
    }

    /// Whether a symbol is exported only because its block has no `export {}`, though the author marks other exports.
    pub(crate) fn is_unmarked_export(&self, symbol: SymbolId) -> bool {
        let declarations = &self.symbol(symbol).declarations;
        let owner = declarations.first().and_then(|first| self.names.borrow().scope(first.scope).owner);
        declarations.iter().all(|declared| declared.node.placement == Placement::Implicit)
            && owner.is_some_and(|owner| self.container(owner).has_marked_exports)
    }

    /// The symbol behind an export, if the export claims a value at run time.
    pub(crate) fn claimed_value(&self, export: Export) -> Result<SymbolId, Miss> {
        self.claimed_value_within(export, &mut FxHashSet::default())
    }

    fn claimed_value_within(&self, export: Export, open: &mut FxHashSet<SymbolId>) -> Result<SymbolId, Miss> {
        let is_for_types = |kind: &DeclarationKind| matches!(kind, DeclarationKind::Alias { type_only: true, .. });
        let declarations = &self.symbol(export.symbol).declarations;
        if export.type_only
            || (!declarations.is_empty() && declarations.iter().all(|declared| is_for_types(&declared.node.kind)))
        {
            return Err(Miss::Absent);
        }
        let found = self.follow(export.symbol, Meaning::VALUE)?;
        let symbol = self.symbol(found.symbol);
        let is_value = |kind: &DeclarationKind| {
            use DeclarationKind::{Class, Enum, Function, Variable};
            matches!(kind, Class | Function | Variable { .. } | Enum { is_const: false })
        };
        let claims = !matches!(symbol.kind, SymbolKind::Declared)
            || symbol.find(is_value).is_some()
            || (open.insert(found.symbol)
                && self
                    .exports(found.symbol)
                    .names
                    .values()
                    .any(|&inner| self.claimed_value_within(inner, open).is_ok()));
        if claims && !found.type_only { Ok(found.symbol) } else { Err(Miss::Absent) }
    }
}
