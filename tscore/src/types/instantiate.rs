//! Turns syntax into terms, and puts types in the place of type parameters.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Element, Env, Site, Term, Types};
use crate::names::{Meaning, Miss, SymbolId};
use crate::syntax::{Kind, Parsed, Path, Ptr, Ty, TypeParameters};
use crate::{Core, TypeId, TypeParameter};

impl Core {
    /// The term for a node. Nothing is evaluated, and neither the DOM's nor Node's types are read.
    pub(crate) fn lower(&self, node: &Ty, site: &Site) -> TypeId {
        let lower = |node: &Ty| self.lower(node, site);
        let suspended = || Term::Syntax(node.clone(), Site { scope: site.scope, env: site.env.keep(node.free) });
        self.intern(match &node.kind {
            Kind::Fixed(ty) => return *ty,
            Kind::Slot(slot) => return site.env.get(*slot),
            Kind::Literal(literal) => return self.literal(literal.clone()),
            Kind::Union(members) => return self.union(&self.lower_all(members, site)),
            Kind::Intersection(parts) => match (&parts[..], &*self.lower_all(parts, site)) {
                // `string & {}` is written to keep the literals beside it in a union, so this `{}` is never dropped.
                ([first, _], &[primitive @ (TypeId::STRING | TypeId::NUMBER | TypeId::BIGINT), other])
                    if matches!(first.kind, Kind::Fixed(_)) && self.is_empty_literal(other) =>
                {
                    Term::Intersection([primitive, self.object(&[])].into())
                }
                (_, parts) => return self.intersection(parts),
            },
            Kind::Unresolved(reason) => Term::Unresolved(reason),
            Kind::UniqueSymbol(key) => Term::UniqueSymbol(key.clone()),
            Kind::Reference(path @ Path { module: None, .. }, arguments) => {
                let is_near_only = !self.is_standard(site.scope);
                match self.with_near_only(is_near_only, || self.referent(node, path, site)) {
                    Ok(symbol) if !(is_near_only && self.is_far(symbol)) => {
                        Term::Named(symbol, self.lower_all(arguments, site))
                    }
                    _ => suspended(),
                }
            }
            Kind::Array { element, readonly } => Term::Array { element: lower(element), readonly: *readonly },
            Kind::Tuple { elements, readonly } => {
                let elements = elements.iter().map(|(ty, arity)| Element { ty: lower(ty), arity: *arity }).collect();
                Term::Tuple { elements, readonly: *readonly }
            }
            Kind::Keyof(operand) => Term::Keyof(lower(operand)),
            Kind::Index(object, key) => Term::Index(lower(object), lower(key)),
            Kind::Template(texts, holes) => Term::Template(Arc::clone(texts), self.lower_all(holes, site)),
            Kind::Intrinsic(intrinsic, operand) => Term::Intrinsic(*intrinsic, lower(operand)),
            Kind::Reference(..) | Kind::Query(..) | Kind::Object(..) | Kind::Mapped(_) | Kind::Conditional(_) => {
                suspended()
            }
        })
    }

    pub(crate) fn lower_all(&self, nodes: &[Ty], site: &Site) -> Types {
        nodes.iter().map(|node| self.lower(node, site)).collect()
    }

    /// The symbol that a reference or a `typeof` names.
    pub(crate) fn referent(&self, node: &Ty, path: &Path, site: &Site) -> Result<SymbolId, Miss> {
        if let Some(symbol) = self.caches.references.get(node) {
            return Ok(symbol);
        }
        let meaning = if matches!(node.kind, Kind::Query(..)) { Meaning::VALUE } else { Meaning::TYPE };
        Ok(self.caches.references.insert(node.clone(), self.lookup_path(site.scope, path, meaning)?.symbol))
    }

    /// The parameters of a list as types. `site` should keep only the slots that the list's owner uses.
    pub(crate) fn parameter_types(&self, list: &Ptr<TypeParameters>, site: &Site) -> Vec<TypeId> {
        (0..list.list.len()).map(|index| self.intern(Term::Parameter(list.clone(), index, site.clone()))).collect()
    }

    pub(crate) fn type_parameter(&self, ty: TypeId) -> Option<Arc<TypeParameter>> {
        self.caches.parameters.get(&ty).or_else(|| {
            let Term::Parameter(list, index, site) = self.term(ty) else { return None };
            let node = &list.list[index];
            let lower = |node: &Ty| self.lower(node, &site.with(list.first_slot, &self.parameter_types(&list, &site)));
            let (constraint, default) = (node.constraint.as_ref().map(lower), node.default.as_ref().map(lower));
            let parameter = TypeParameter { name: node.name.clone(), ty, constraint, default, is_const: node.is_const };
            Some(self.caches.parameters.insert(ty, Arc::new(parameter)))
        })
    }

    /// The type parameters of a class, interface or alias, from the declaration that says most about them.
    pub(crate) fn declared_parameters(&self, symbol: SymbolId) -> Option<(Ptr<TypeParameters>, Site)> {
        let symbol = self.symbol(symbol);
        let mut best: Option<(&Ptr<TypeParameters>, _)> = None;
        for declared in symbol.declarations.iter().filter(|declared| declared.node.is_generic) {
            let Some(
                Parsed::Object { type_parameters: Some(list), .. } | Parsed::Alias { type_parameters: Some(list), .. },
            ) = declared.parsed()
            else {
                continue;
            };
            let defaults =
                |list: &TypeParameters| list.list.iter().filter(|parameter| parameter.default.is_some()).count();
            if best.is_none_or(|(best, _)| defaults(list) > defaults(best)) {
                best = Some((list, declared.scope));
            }
            // The standard declarations agree with one another, so the rest can stay unparsed.
            if declared.tier.is_standard() {
                break;
            }
        }
        best.map(|(list, scope)| (list.clone(), Site { scope, env: Env::default() }))
    }

    pub(crate) fn type_parameters_of(&self, symbol: SymbolId) -> Vec<TypeId> {
        self.declared_parameters(symbol).map_or_else(Vec::new, |(list, site)| self.parameter_types(&list, &site))
    }

    /// Fills in defaults. An argument left out without one is `any`, as it was before generics were checked.
    pub(crate) fn complete_arguments(&self, symbol: SymbolId, given: &[TypeId]) -> Types {
        let Some((list, site)) = self.declared_parameters(symbol) else { return Types::default() };
        let mut arguments: Vec<TypeId> = given.iter().copied().take(list.list.len()).collect();
        for parameter in &list.list[arguments.len()..] {
            let default = parameter.default.as_ref().map(|ty| self.lower(ty, &site.with(list.first_slot, &arguments)));
            arguments.push(default.unwrap_or(TypeId::ANY));
        }
        arguments.into()
    }

    /// Replaces each type parameter among `pairs` by the type beside it.
    pub fn substitute(&self, ty: TypeId, pairs: &[(TypeId, TypeId)]) -> TypeId {
        self.replace_parameters(ty, &|parameter| {
            pairs.iter().find(|pair| pair.0 == parameter).map_or(parameter, |pair| pair.1)
        })
    }

    pub(crate) fn replace_parameters(&self, ty: TypeId, replace: &dyn Fn(TypeId) -> TypeId) -> TypeId {
        self.replace_within(ty, replace, &mut FxHashMap::default())
    }

    fn replace_within(
        &self,
        ty: TypeId,
        replace: &dyn Fn(TypeId) -> TypeId,
        done: &mut FxHashMap<TypeId, TypeId>,
    ) -> TypeId {
        if !self.facts(ty).is_open {
            return ty;
        }
        match self.term(ty) {
            Term::Parameter(..) => replace(ty),
            _ if done.contains_key(&ty) => done[&ty],
            term => {
                let result = self.intern(term.map(|part| self.replace_within(part, replace, done)));
                done.insert(ty, result);
                result
            }
        }
    }
}
