//! Global names, merged from the library's declarations and the first standard tier that has them.

use super::{Declared, Miss, SymbolId, SymbolKind, Tier};
use crate::Core;
use crate::syntax::DeclarationKind;

fn is_open(declared: &Declared) -> bool {
    matches!(declared.node.kind, DeclarationKind::Interface | DeclarationKind::Namespace(_))
}

/// Whether the library means its own declaration in place of a standard one that it cannot merge with.
fn replaces(own: &Declared, standard: &Declared) -> bool {
    use DeclarationKind::{Function, Interface, Namespace, TypeAlias, Variable};
    match (&own.node.kind, &standard.node.kind) {
        (Interface, kind) => matches!(kind, TypeAlias),
        (Namespace(_), _) | (Function, Function) => false,
        (Variable { .. } | Function, kind) => !matches!(kind, Interface | TypeAlias),
        (TypeAlias, kind) => !matches!(kind, Variable { .. } | Function | Namespace(_)),
        _ => true,
    }
}

impl Core {
    pub(crate) fn global(&self, name: &str) -> Result<SymbolId, Miss> {
        if let Some(&symbol) = self.names.borrow().globals.get(name) {
            return Ok(symbol);
        }
        if name == "globalThis" {
            return Ok(SymbolId::GLOBAL_THIS);
        }
        let own = self.globals_in(Tier::Library, name);
        let mut standard = self.globals_in(Tier::Language, name);
        if standard.is_empty() && own.is_empty() {
            if let Some(&module) = self.names.borrow().global_modules.get(name) {
                return Ok(module);
            }
            if self.is_near_only.get() {
                return Err(Miss::Far);
            }
        }
        // The library's own class or alias stands alone, but its interface may add to one of the DOM's.
        if standard.is_empty() && (own.is_empty() || own.iter().any(is_open)) {
            let far: &[Tier] = match own.is_empty() {
                true => &[Tier::Latest, Tier::Dom, Tier::Node],
                false if self.names.borrow().references_node || name == "NodeJS" => &[Tier::Dom, Tier::Node],
                false => &[Tier::Dom],
            };
            let declared = far.iter().map(|&tier| {
                self.load_tier(tier);
                self.globals_in(tier, name)
            });
            standard = declared.into_iter().find(|declarations| !declarations.is_empty()).unwrap_or_default();
        }
        standard.retain(|standard| !own.iter().any(|own| replaces(own, standard)));
        standard.extend(own);
        let name = standard.first().ok_or(Miss::Absent)?.node.name.clone();
        let mut names = self.names.borrow_mut();
        let id = names.add_symbol(name.clone(), SymbolKind::Declared);
        let symbol = names.symbol_mut(id);
        (symbol.declarations, symbol.is_global) = (standard, true);
        names.globals.insert(name, id);
        Ok(id)
    }

    fn globals_in(&self, tier: Tier, name: &str) -> Vec<Declared> {
        self.names.borrow().tier(tier).globals.get(name).cloned().unwrap_or_default()
    }

    /// Whether only the tiers that are read on demand declare the symbol.
    pub(crate) fn is_far(&self, symbol: SymbolId) -> bool {
        let symbol = self.symbol(symbol);
        symbol.declarations.first().is_some_and(|declared| !matches!(declared.tier, Tier::Library | Tier::Language))
    }

    /// Whether browsers and Node each have their own function of this name, as with `setTimeout`.
    pub(crate) fn differs_by_environment(&self, symbol: SymbolId) -> bool {
        let symbol = self.symbol(symbol);
        let function = symbol.find(|kind| matches!(kind, DeclarationKind::Function));
        function.is_some_and(|declared| declared.tier == Tier::Dom) && {
            self.load_tier(Tier::Node);
            !self.globals_in(Tier::Node, &symbol.name).is_empty()
        }
    }
}
