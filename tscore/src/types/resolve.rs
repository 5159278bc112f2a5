//! Evaluates a term until its kind is plain.

use super::{Env, Site, Term, Types};
use crate::budget::TOO_COMPLEX;
use crate::limits::MAX_ALIAS_STEPS;
use crate::names::{SymbolId, SymbolKind};
use crate::syntax::{Arity, DeclarationKind, Kind, Parsed, Path, Ty};
use crate::{Core, TypeId};

impl Core {
    /// The normal form of a type. Different spellings of one type often have the same.
    pub fn resolve(&self, ty: TypeId) -> TypeId {
        if self.facts(ty).is_normal {
            return ty;
        }
        let evaluate = || {
            let mut current = ty;
            for _ in 0..MAX_ALIAS_STEPS {
                let next = self.budget.spend(|| self.step(current))?;
                if next == current || self.facts(next).is_normal {
                    return Some(next);
                }
                if let Some(known) = self.caches.resolved.get(&next) {
                    return Some(known);
                }
                current = next;
            }
            None
        };
        let too_complex = || self.unresolved(TOO_COMPLEX);
        self.budget
            .cached(&self.caches.resolved, ty, || evaluate().unwrap_or_else(too_complex))
            .unwrap_or_else(too_complex)
    }

    /// One step of evaluation. A term in normal form steps to itself.
    fn step(&self, ty: TypeId) -> TypeId {
        match self.term(ty) {
            Term::Named(symbol, arguments) => self.step_named(symbol, &arguments),
            Term::Syntax(node, site) => match &node.kind {
                Kind::Reference(path, arguments) => {
                    self.step_reference(&node, path, self.lower_all(arguments, &site), &site)
                }
                Kind::Query(path, arguments) => {
                    let value = self.step_query(&node, path, self.lower_all(arguments, &site), &site);
                    if value == ty { self.unresolved(TOO_COMPLEX) } else { value }
                }
                Kind::Mapped(mapped) => self.step_mapped(&node, mapped, &site).unwrap_or(ty),
                Kind::Conditional(conditional) => self.step_conditional(&node, conditional, &site).unwrap_or(ty),
                _ => ty,
            },
            Term::Union(members) => self.normal_union(&members),
            Term::Intersection(parts) => self.normal_intersection(&parts),
            Term::Tuple { elements, readonly } => self.normal_tuple(&elements, readonly),
            Term::Keyof(operand) => self.keyof(self.resolve(operand)),
            Term::Index(object, key) => self.indexed(self.resolve(object), self.resolve(key)),
            Term::Template(texts, holes) => self.normal_template(&texts, &holes),
            Term::Intrinsic(intrinsic, operand) => self.apply_intrinsic(intrinsic, self.resolve(operand)),
            Term::Applied(value, _) if !self.is_object(self.resolve(value)) => value,
            _ => ty,
        }
    }

    fn step_reference(&self, node: &Ty, path: &Path, arguments: Types, site: &Site) -> TypeId {
        match self.referent(node, path, site) {
            Ok(symbol) => self.intern(Term::Named(symbol, arguments)),
            // The name of `boolean` before TypeScript 0.9.
            Err(_) if matches!(&path.names[..], [name] if &**name == "bool") => TypeId::BOOLEAN,
            Err(miss) => self.missing_type(site.scope, path, miss),
        }
    }

    fn step_query(&self, node: &Ty, path: &Path, arguments: Types, site: &Site) -> TypeId {
        match (self.referent(node, path, site), &path.names[..]) {
            (Ok(symbol), _) if self.differs_by_environment(symbol) => self.unresolved("differs by environment"),
            (Ok(symbol), _) if arguments.is_empty() => self.value_type(symbol),
            (Ok(symbol), _) => self.intern(Term::Applied(self.value_type(symbol), arguments)),
            (Err(_), [name]) if &**name == "undefined" => TypeId::UNDEFINED,
            (Err(miss), _) => self.unresolved(miss.reason()),
        }
    }

    fn step_named(&self, id: SymbolId, arguments: &[TypeId]) -> TypeId {
        let symbol = self.symbol(id);
        if let SymbolKind::MemberOf(owner) = symbol.kind {
            return self.intern(Term::EnumMember(owner, symbol.name.clone()));
        }
        let is_type = |kind: &DeclarationKind| {
            use DeclarationKind::{Class, Enum, Interface, TypeAlias};
            matches!(kind, Class | Interface | TypeAlias | Enum { .. })
        };
        let Some(declared) = symbol.find(is_type) else { return self.unresolved("unresolved name") };
        let arguments = self.complete_arguments(id, arguments);
        match (&declared.node.kind, &*symbol.name, &*arguments) {
            (DeclarationKind::Enum { .. }, ..) => self.intern(Term::Enum(id)),
            (DeclarationKind::TypeAlias, ..) => match declared.parsed() {
                Some(Parsed::Alias { ty, .. }) => {
                    let body =
                        self.lower(ty, &Site { scope: declared.scope, env: Env::of(TypeId::UNRESOLVED, &arguments) });
                    if self.term(body) == Term::Named(id, arguments) { self.unresolved(TOO_COMPLEX) } else { body }
                }
                _ => self.unresolved("syntax error"),
            },
            (_, name @ ("Array" | "ReadonlyArray"), &[element]) if symbol.is_global && symbol.is_standard() => {
                self.intern(Term::Array { element, readonly: name != "Array" })
            }
            _ => self.intern(Term::Named(id, arguments)),
        }
    }

    /// Whether a type in normal form waits for a type argument before anything can be said of it.
    pub(crate) fn is_generic(&self, ty: TypeId) -> bool {
        self.facts(ty).is_open
            && !self.facts(ty).is_plain_object
            && match self.term(ty) {
                Term::Parameter(..) | Term::Keyof(_) | Term::Index(..) => true,
                Term::Union(parts) | Term::Intersection(parts) | Term::Template(_, parts) => {
                    parts.iter().any(|&part| self.is_generic(part))
                }
                Term::Intrinsic(_, operand) => self.is_generic(operand),
                Term::Tuple { elements, .. } => elements.iter().any(|element| element.arity == Arity::Spread),
                Term::Syntax(node, site) => match &node.kind {
                    Kind::Mapped(mapped) => self.mapped_is_generic(mapped, &site),
                    kind => matches!(kind, Kind::Conditional(_)),
                },
                _ => false,
            }
    }

    /// Whether a type in normal form is an object type with members of its own, arrays and tuples aside.
    pub(crate) fn is_object(&self, ty: TypeId) -> bool {
        self.facts(ty).is_plain_object
            || match self.term(ty) {
                Term::Syntax(..) => !self.is_generic(ty),
                Term::Intersection(parts) => parts.iter().all(|&part| self.is_object(part)),
                _ => false,
            }
    }

    /// The first reason, if the type or a member of its union or intersection was not understood.
    pub(crate) fn unresolved_part(&self, ty: TypeId) -> Option<TypeId> {
        if self.facts(ty).is_plain_object {
            return None;
        }
        match self.term(ty) {
            Term::Unresolved(_) => Some(ty),
            Term::Union(parts) | Term::Intersection(parts) => parts.iter().find_map(|&part| self.unresolved_part(part)),
            _ => None,
        }
    }
}
