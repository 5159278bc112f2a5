//! The types of declared values, and the way in to the standard ones.

use super::{Env, Site, Term};
use crate::names::{Meaning, SymbolId, SymbolKind};
use crate::syntax::{DeclarationKind, Parsed};
use crate::{Core, TypeId};

impl Core {
    /// The type of a symbol that has a value's meaning.
    pub(crate) fn value_type(&self, id: SymbolId) -> TypeId {
        let symbol = self.symbol(id);
        if let SymbolKind::MemberOf(owner) = symbol.kind {
            return self.intern(Term::Index(self.value_type(owner), self.string_literal(&symbol.name)));
        }
        let is_broken = |declared: &crate::names::Declared| {
            matches!(declared.node.kind, DeclarationKind::Function | DeclarationKind::Class)
                && !declared.tier.is_standard()
                && matches!(declared.parsed(), Some(Parsed::Broken(_)))
        };
        match symbol.find(|kind| matches!(kind, DeclarationKind::Variable { .. })) {
            Some(variable) => match variable.parsed() {
                Some(Parsed::Variable(ty)) => self.lower(ty, &Site { scope: variable.scope, env: Env::default() }),
                _ => self.unresolved("syntax error"),
            },
            None if symbol.declarations.iter().any(is_broken) => self.unresolved("syntax error"),
            None => self.intern(Term::Value(id)),
        }
    }

    /// A global class, interface or alias, such as `Promise`. Missing arguments take their defaults, or `any`.
    pub fn global_type(&self, name: &str, arguments: &[TypeId]) -> Option<TypeId> {
        let symbol = self.follow(self.global(name).ok()?, Meaning::TYPE).ok()?.symbol;
        Some(self.intern(Term::Named(symbol, self.complete_arguments(symbol, arguments))))
    }

    /// The type of a global value, such as `Math`.
    pub fn global_value(&self, name: &str) -> Option<TypeId> {
        Some(self.value_type(self.follow(self.global(name).ok()?, Meaning::VALUE).ok()?.symbol))
    }
}
