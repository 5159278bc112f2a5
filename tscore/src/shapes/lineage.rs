//! The clauses by which a type comes to have a member that is written elsewhere.

use source::Span;

use super::TableKey;
use crate::limits::MAX_EVALUATION_DEPTH;
use crate::names::{Declared, SymbolId};
use crate::syntax::{DeclarationKind, Parsed};
use crate::types::{Env, Site, Term};
use crate::{Core, MemberKey, TypeId};

impl Core {
    /// Each `extends` clause or re-export on the way from a type to the declaration of its member, nearest first.
    pub fn clauses_leading_to(&self, ty: TypeId, key: &MemberKey) -> Vec<Span> {
        let (mut clauses, mut next) = (Vec::new(), Some(ty));
        for _ in 0..MAX_EVALUATION_DEPTH {
            let Some((clause, base)) = next.and_then(|ty| self.lender(self.resolve(ty), key)) else { break };
            clauses.extend(clause);
            next = base;
        }
        clauses
    }

    /// The clause that brings the member in, and the type that it is taken from.
    fn lender(&self, ty: TypeId, key: &MemberKey) -> Option<(Option<Span>, Option<TypeId>)> {
        let has_it = |ty: &TypeId| self.member(*ty, key).is_some();
        match self.term(ty) {
            Term::Intersection(parts) => Some((None, parts.iter().copied().find(has_it))),
            Term::Named(symbol, arguments) if !self.table(TableKey::Instance(symbol)).entries.contains_key(key) => {
                let env = Env::of(ty, &arguments);
                self.symbol(symbol).declarations.iter().find_map(|declared| {
                    let Some(Parsed::Object { bases, .. }) = declared.parsed() else { return None };
                    bases.iter().find_map(|node| {
                        let base = match declared.node.kind {
                            DeclarationKind::Class => self.base_instance(symbol, &env)?,
                            _ => self.lower(node, &Site { scope: declared.scope, env: env.clone() }),
                        };
                        has_it(&base).then(|| (Some(declared.file.span(node.range)), Some(base)))
                    })
                })
            }
            Term::Value(symbol) if !self.table(TableKey::Value(symbol)).entries.contains_key(key) => {
                let static_base = || {
                    let (class, base) = (self.symbol(symbol), self.base_constructor(symbol).filter(has_it)?);
                    let Some(Parsed::Object { bases, .. }) = class.class()?.parsed() else { return None };
                    Some((Some(class.class()?.file.span(bases.first()?.range)), Some(base)))
                };
                self.reexport(symbol, key).map(|clause| (Some(clause), None)).or_else(static_base)
            }
            _ => None,
        }
    }

    /// The statement of a module or namespace that passes on another's export.
    fn reexport(&self, owner: SymbolId, key: &MemberKey) -> Option<Span> {
        let MemberKey::Name(name) = key else { return None };
        let container = self.container(owner);
        if let Some(&export) = container.exports.get(name) {
            let is_alias = |kind: &DeclarationKind| matches!(kind, DeclarationKind::Alias { .. });
            return self.symbol(export).find(is_alias).map(Declared::name_span);
        }
        container.stars.iter().find_map(|(scope, specifier, _)| {
            self.exported(self.module_named(*scope, specifier).ok()?, name)?;
            let file = self.names.borrow().file_of(*scope).syntax.clone();
            let star = file.block.stars.iter().find(|star| star.module.text == specifier.text)?;
            Some(file.span(star.range))
        })
    }
}
