//! Mapped types: over unions, arrays and primitives they evaluate to other types, and otherwise they have members.

use super::{Element, Site, Term};
use crate::names::OrderedMap;
use crate::shapes::Listed;
use crate::syntax::{Arity, Intrinsic, Kind, Mapped, Ty};
use crate::{Core, Indexer, Member, MemberKey, MemberKind, TypeId};

/// The slot of `T` in `{ [P in keyof T]: .. }`.
fn homomorphic_slot(mapped: &Mapped) -> Option<usize> {
    match &mapped.keys.kind {
        Kind::Keyof(operand) if let Kind::Slot(slot) = operand.kind => Some(slot),
        _ => None,
    }
}

impl Core {
    /// `None` when the type stays as it is.
    pub(super) fn step_mapped(&self, node: &Ty, mapped: &Mapped, site: &Site) -> Option<TypeId> {
        let Some(slot) = homomorphic_slot(mapped) else {
            return Some(self.resolve(self.lower(&mapped.keys, site))).filter(|&keys| self.is_unresolved(keys));
        };
        let source = self.resolve(site.env.get(slot));
        let over = |ty: &TypeId| self.lower(node, &site.with(slot, &[*ty]));
        match self.term(source) {
            Term::Union(members) => return Some(self.union(&members.iter().map(over).collect::<Vec<_>>())),
            Term::Unresolved(_) | Term::Keyword("never" | "object") | Term::Enum(_) => return Some(source),
            Term::Intersection(parts) if parts.iter().any(|&part| !self.is_object(part) && !self.is_generic(part)) => {
                return parts
                    .iter()
                    .any(|&part| part != TypeId::NON_PRIMITIVE && !self.is_object(part))
                    .then(|| self.unresolved("mapped brand"));
            }
            _ if self.primitive_of(source).is_some() => return Some(source),
            _ => {}
        }
        let (elements, readonly) = self.elements_of(source).filter(|_| mapped.rename.is_none())?;
        let mut is_leading = true;
        let map = |(index, element): (usize, &Element)| {
            is_leading &= matches!(element.arity, Arity::Required | Arity::Optional);
            let at = match element.arity {
                Arity::Spread => return Element { ty: over(&element.ty), ..*element },
                Arity::Rest if elements.len() == 1 => site.with(mapped.slot, &[TypeId::NUMBER]),
                Arity::Rest => site.with(slot, &[self.array(element.ty)]).with(mapped.slot, &[TypeId::NUMBER]),
                _ if is_leading => site.with(mapped.slot, &[self.string_literal(&index.to_string())]),
                _ => site.with(slot, &[self.tuple(&[element.ty])]).with(mapped.slot, &[self.string_literal("0")]),
            };
            let ty = self.lower(&mapped.value, &at);
            match (element.arity, mapped.optional) {
                (Arity::Rest, Some(true)) => Element { ty: self.union(&[ty, TypeId::UNDEFINED]), ..*element },
                (Arity::Required, Some(true)) => Element { ty, arity: Arity::Optional },
                (Arity::Optional, Some(false)) => Element { ty: self.defined(ty), arity: Arity::Required },
                (Arity::Rest, Some(false)) => Element { ty: self.defined(ty), ..*element },
                (arity, _) => Element { ty, arity },
            }
        };
        let mapped_elements: Vec<Element> = elements.iter().enumerate().map(map).collect();
        Some(self.tuple_of(&mapped_elements, mapped.readonly.unwrap_or(readonly)))
    }

    fn defined(&self, ty: TypeId) -> TypeId {
        self.intern(Term::Intrinsic(Intrinsic::Defined, ty))
    }

    pub(super) fn mapped_is_generic(&self, mapped: &Mapped, site: &Site) -> bool {
        if let (Kind::Keyof(operand), None) = (&mapped.keys.kind, &mapped.rename) {
            return self.is_generic(self.resolve(self.lower(operand, site)));
        }
        let keys = self.resolve(self.lower(&mapped.keys, site));
        let renames_generically = |rename| {
            let name = |key: TypeId| self.resolve(self.lower(rename, &site.with(mapped.slot, &[key])));
            self.cases(keys).into_iter().any(|key| self.is_generic(name(key)))
        };
        self.is_generic(keys) || mapped.rename.as_ref().is_some_and(renames_generically)
    }

    /// Each key with the member that lends it modifiers, and whether there may be more.
    fn mapped_keys(&self, mapped: &Mapped, site: &Site) -> (Vec<(TypeId, Option<Member>)>, bool) {
        let source = mapped.source.as_ref().map(|source| self.resolve(self.lower(source, site)));
        match source.filter(|_| matches!(mapped.keys.kind, Kind::Keyof(_))) {
            Some(TypeId::ANY) => (vec![(TypeId::STRING, None)], false),
            Some(TypeId::UNKNOWN) => (Vec::new(), false),
            Some(source) if !matches!(self.term(source), Term::Union(_)) => {
                let shape = self.shape(source);
                let members = shape.members.iter().filter(|member| member.is_public);
                let named = members.map(|member| (self.key_type(member), Some(member.clone())));
                (named.chain(shape.indexers.iter().map(|indexer| (indexer.key, None))).collect(), shape.is_partial)
            }
            _ => {
                let keys = self.cases(self.resolve(self.lower(&mapped.keys, site)));
                let lender = |key| self.member(source?, &self.as_key(key)?);
                (keys.into_iter().map(|key| (key, lender(key))).collect(), false)
            }
        }
    }

    pub(crate) fn mapped_members(&self, node: &Ty, mapped: &Mapped, site: &Site) -> Listed {
        let (keys, mut is_partial) = self.mapped_keys(mapped, site);
        let span = self.span(site.scope, node.range);
        let (mut members, mut indexers) = (OrderedMap::<MemberKey, Member>::default(), Vec::<Indexer>::new());
        members.reserve_exact(keys.len());
        for (key, lender) in keys {
            let at = site.with(mapped.slot, &[key]);
            let value = self.lower(&mapped.value, &at);
            let names = mapped
                .rename
                .as_ref()
                .map_or_else(|| vec![key], |rename| self.cases(self.resolve(self.lower(rename, &at))));
            for name in names {
                if let Some(key) = self.as_key(name) {
                    let was_optional = lender.as_ref().is_some_and(|lender| lender.optional);
                    let optional = mapped.optional.unwrap_or(was_optional);
                    let ty = if was_optional && !optional { self.defined(value) } else { value };
                    let member = Member {
                        optional,
                        is_mapped: true,
                        is_computed: lender.as_ref().is_none_or(|lender| lender.is_computed),
                        is_standard: lender.as_ref().is_some_and(|lender| lender.is_standard),
                        ..Member::new(
                            key.clone(),
                            ty,
                            MemberKind::Property,
                            lender.as_ref().map_or(&span, |lender| &lender.span).clone(),
                        )
                    };
                    members.entry(key).and_modify(|known| known.ty = self.union(&[known.ty, ty])).or_insert(member);
                } else if let Some(key) = self.index_key(name) {
                    let value =
                        if mapped.optional == Some(true) { self.union(&[value, TypeId::UNDEFINED]) } else { value };
                    match indexers.iter_mut().find(|indexer| indexer.key == key) {
                        Some(known) => known.value = self.union(&[known.value, value]),
                        None => indexers.push(Indexer { key, value, is_standard: false, span: span.clone() }),
                    }
                } else {
                    is_partial = true;
                }
            }
        }
        Listed { members, indexers, is_partial, ..Listed::default() }
    }

    /// The key of the index signature that a key type other than a literal gives.
    pub(crate) fn index_key(&self, key: TypeId) -> Option<TypeId> {
        match self.term(key) {
            Term::Keyword("any") => Some(TypeId::STRING),
            Term::Keyword("string" | "number" | "symbol") | Term::Template(..) => Some(key),
            Term::Intersection(parts) => match parts[..] {
                [plain, other] | [other, plain] if self.is_empty_literal(other) => self.index_key(plain),
                _ => None,
            },
            _ => None,
        }
    }
}
