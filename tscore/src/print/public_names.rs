//! The names by which a user of the library can refer to its types and values.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use source::is_identifier;

use crate::Core;
use crate::names::{Meaning, SymbolId, SymbolKind, Tier};
use crate::syntax::Placement;

/// The shortest path below the module to each symbol, such as `.shapes.Circle`, by whether it is meant as a value.
pub type PublicNames = FxHashMap<(SymbolId, bool), String>;

impl Core {
    /// The name of a symbol in a program that imports the library as `root`.
    pub(super) fn public_name(&self, id: SymbolId, is_value: bool, root: &str) -> Option<String> {
        let symbol = self.symbol(id);
        if symbol.is_global {
            return Some(symbol.name.to_string());
        }
        if let SymbolKind::MemberOf(owner) = symbol.kind {
            return is_identifier(&symbol.name)
                .then(|| Some(format!("{}.{}", self.public_name(owner, true, root)?, symbol.name)))?;
        }
        let names = self.entry().public_names.get_or_init(|| self.gather_public_names());
        names.get(&(id, is_value)).map(|path| format!("{root}{path}")).or_else(|| self.name_outside(id, root))
    }

    /// The name of something inside a global namespace or one of Node's modules.
    fn name_outside(&self, id: SymbolId, root: &str) -> Option<String> {
        let symbol = self.symbol(id);
        let declared = symbol.declarations.first()?;
        if matches!(symbol.kind, SymbolKind::Module) {
            return (declared.tier == Tier::Node).then(|| format!("import({:?})", symbol.name));
        }
        let owner = self.names.borrow().scope(declared.scope).owner?;
        let is_module = matches!(self.symbol(owner).kind, SymbolKind::Module);
        let prefix = if self.symbol(owner).is_global {
            self.public_name(owner, false, root)
        } else {
            self.name_outside(owner, root)
        }?;
        if is_module && self.module_as(owner, Meaning::ANY).ok()?.symbol != owner {
            return (self.module_as(owner, Meaning::ANY).ok()?.symbol == id).then_some(prefix);
        }
        let is_exported =
            declared.node.placement != Placement::Local && self.exported(owner, &symbol.name)?.symbol == id;
        is_exported.then(|| format!("{prefix}.{}", symbol.name))
    }

    fn gather_public_names(&self) -> PublicNames {
        let (mut names, mut entered) = (PublicNames::default(), FxHashSet::default());
        let mut waiting: VecDeque<(SymbolId, String)> =
            self.entry_module().map(|module| (module, String::new())).into_iter().collect();
        while let Some((symbol, path)) = waiting.pop_front() {
            for (meaning, is_value) in [(Meaning::TYPE, false), (Meaning::VALUE, true)] {
                if let Ok(found) = self.follow(symbol, meaning) {
                    names.entry((found.symbol, is_value)).or_insert_with(|| path.clone());
                }
            }
            let Ok(inside) = self.follow(symbol, Meaning::NAMESPACE) else { continue };
            if entered.insert(inside.symbol) {
                let exports = self.exports(inside.symbol);
                let (default, named): (Vec<_>, Vec<_>) =
                    exports.names.iter().partition(|(name, _)| &***name == "default");
                // What `default` means depends on how the library is imported, so any other name is better.
                let spellable = named.into_iter().chain(default).filter(|(name, _)| is_identifier(name));
                waiting.extend(spellable.map(|(name, export)| (export.symbol, format!("{path}.{name}"))));
            }
        }
        names
    }
}
