//! Plug-ins, whose declarations add to those of another package: their host.

use super::{Declared, Meaning, SymbolId, Tier};
use crate::Core;
use crate::syntax::{DeclarationKind, Name};

impl Core {
    /// See [`crate::Module::is_plugin`] and [`crate::Module::host_modules`].
    pub(super) fn relation_to_hosts(&self, own_globals: &[(Name, Vec<Declared>)]) -> (bool, Vec<(Name, Name)>) {
        let names = self.names.borrow();
        let is_shared = |(name, own): &(Name, Vec<Declared>)| names.tier(Tier::Library).globals[name].len() > own.len();
        let is_hosts = |(specifier, module): (&Name, &SymbolId)| {
            let mut files = names.files.iter().filter(|file| file.module == Some(*module) && !file.is_own);
            Some((files.next()?.syntax.block.global_name.clone()?, specifier.clone()))
        };
        let modules: Vec<_> = names.augmented_modules.iter().filter_map(is_hosts).collect();
        (!modules.is_empty() || own_globals.iter().any(is_shared), modules)
    }

    pub(super) fn claim_globals_of_hosts(&self, host_modules: &[(Name, Name)]) {
        let is_value = |it: &Declared| !matches!(it.node.kind, DeclarationKind::Interface | DeclarationKind::TypeAlias);
        let globals = self.names.borrow().tier(Tier::Library).globals.clone();
        let values = globals.iter().filter(|(_, declarations)| declarations.iter().any(is_value));
        let values = values.filter_map(|(name, _)| Some((name, self.global(name).ok()?)));
        let modules = host_modules.iter().filter_map(|(name, _)| {
            let module = *self.names.borrow().global_modules.get(name)?;
            Some((name, self.module_as(module, Meaning::ANY).ok()?.symbol))
        });
        for (name, symbol) in values.chain(modules) {
            self.names.borrow_mut().container_mut(SymbolId::OWN_GLOBALS).exports.insert(name.clone(), symbol);
        }
        self.caches.exports.clear();
    }
}
