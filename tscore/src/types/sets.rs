//! Normal forms of unions and intersections.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Term, Unit};
use crate::budget::TOO_COMPLEX;
use crate::limits::MAX_PRODUCT;
use crate::syntax::Kind;
use crate::{Answer, Core, TypeId};

type TypeSet = IndexSet<TypeId, FxBuildHasher>;

pub struct UnionIndex {
    pub all: TypeSet,
    /// The members that are no literals.
    pub others: Vec<TypeId>,
}

/// Every way to pick one type from each list, or `None` if there are too many.
pub fn product(lists: &[Vec<TypeId>]) -> Option<Vec<Vec<TypeId>>> {
    let count = lists.iter().try_fold(1usize, |count, list| count.checked_mul(list.len()))?;
    let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
    let pick = |mut number: usize| {
        let mut picked = vec![TypeId::NEVER; lists.len()];
        for (slot, list) in picked.iter_mut().zip(lists).rev() {
            (*slot, number) = (list[number % list.len()], number / list.len());
        }
        picked
    };
    (count <= MAX_PRODUCT.max(longest)).then(|| (0..count).map(pick).collect())
}

impl Core {
    /// The members of a union in normal form, or else the type alone.
    pub(crate) fn union_members(&self, ty: TypeId) -> Vec<TypeId> {
        match self.as_union(ty) {
            Some(members) => members.to_vec(),
            _ if ty == TypeId::NEVER => Vec::new(),
            _ => vec![ty],
        }
    }

    /// A union's members, arranged so that a literal is looked for among thousands in one step.
    pub(crate) fn union_index(&self, union: TypeId) -> Arc<UnionIndex> {
        self.caches.unions.get(&union).unwrap_or_else(|| {
            let members = self.union_members(union);
            let others =
                members.iter().copied().filter(|&member| !matches!(self.term(member), Term::Literal(_))).collect();
            self.caches.unions.insert(union, Arc::new(UnionIndex { all: members.into_iter().collect(), others }))
        })
    }

    /// As [`Self::union_members`], with `boolean` and enums taken apart too.
    pub(crate) fn cases(&self, ty: TypeId) -> Vec<TypeId> {
        let split = |member: TypeId| match self.term(member) {
            _ if member == TypeId::BOOLEAN => vec![TypeId::FALSE, TypeId::TRUE],
            Term::Enum(symbol) if !self.enum_table(symbol).members.is_empty() => self
                .enum_table(symbol)
                .members
                .keys()
                .map(|name| self.intern(Term::EnumMember(symbol, name.clone())))
                .collect(),
            _ => vec![member],
        };
        self.union_members(ty).into_iter().flat_map(split).collect()
    }

    /// The primitive keyword that all of a type's values belong to.
    pub(crate) fn primitive_of(&self, ty: TypeId) -> Option<TypeId> {
        if self.facts(ty).is_plain_object {
            return None;
        }
        match self.term(ty) {
            Term::Literal(Unit(literal)) => Some(literal.primitive()),
            Term::UniqueSymbol(_) => Some(TypeId::SYMBOL),
            Term::Template(..) => Some(TypeId::STRING),
            Term::Intrinsic(intrinsic, _) if intrinsic.changes_case() => Some(TypeId::STRING),
            Term::EnumMember(..) => Some(self.literal_of(ty).map_or(TypeId::NUMBER, |literal| literal.primitive())),
            Term::Enum(symbol) => self.enum_table(symbol).primitive,
            Term::Keyword("void") => Some(TypeId::UNDEFINED),
            Term::Keyword("any" | "unknown" | "never" | "object") => None,
            Term::Keyword(_) => Some(ty),
            _ => None,
        }
    }

    /// Whether the type has exactly one value.
    pub(crate) fn is_unit(&self, ty: TypeId) -> bool {
        matches!(
            self.term(ty),
            Term::Literal(_) | Term::UniqueSymbol(_) | Term::EnumMember(..) | Term::Keyword("null" | "undefined")
        )
    }

    pub(super) fn normal_union(&self, members: &[TypeId]) -> TypeId {
        let mut set: TypeSet = members.iter().flat_map(|&member| self.union_members(self.resolve(member))).collect();
        if let Some(top) = [TypeId::ANY, TypeId::UNKNOWN].into_iter().find(|top| set.contains(top)) {
            return top;
        }
        if set.contains(&TypeId::TRUE) && set.contains(&TypeId::FALSE) {
            set = set
                .iter()
                .map(|&ty| if matches!(ty, TypeId::TRUE | TypeId::FALSE) { TypeId::BOOLEAN } else { ty })
                .collect();
        }
        let is_absorbed = |ty: TypeId| {
            !self.facts(ty).is_plain_object
                && match self.term(ty) {
                    Term::EnumMember(symbol, _) if set.contains(&self.intern(Term::Enum(symbol))) => true,
                    Term::Keyword(_) => false,
                    _ => self.primitive_of(ty).is_some_and(|primitive| set.contains(&primitive)),
                }
        };
        self.union(&set.iter().copied().filter(|&ty| !is_absorbed(ty)).collect::<Vec<_>>())
    }

    pub(super) fn normal_intersection(&self, written: &[TypeId]) -> TypeId {
        let flatten = |part: &TypeId| match self.term(self.resolve(*part)) {
            Term::Intersection(parts) => parts.to_vec(),
            _ => vec![self.resolve(*part)],
        };
        let parts: TypeSet = written.iter().flat_map(flatten).filter(|&part| part != TypeId::UNKNOWN).collect();
        if let Some(absorbing) = [TypeId::NEVER, TypeId::ANY].into_iter().find(|ty| parts.contains(ty)) {
            return absorbing;
        }
        let choices: Vec<Vec<TypeId>> = parts.iter().map(|&part| self.union_members(part)).collect();
        if choices.iter().all(|members| members.len() == 1) {
            return self.reduce_intersection(parts.into_iter().collect());
        }
        if let [first, second] = &choices[..]
            && first.iter().chain(second).all(|&ty| matches!(self.term(ty), Term::Literal(_)))
        {
            let second: TypeSet = second.iter().copied().collect();
            return self.union(&first.iter().copied().filter(|ty| second.contains(ty)).collect::<Vec<_>>());
        }
        let Some(combinations) = product(&choices) else { return self.unresolved(TOO_COMPLEX) };
        let members = combinations.iter().map(|parts| self.resolve(self.intersection(parts)));
        self.union(&members.filter(|&member| !self.has_clashing_tags(member)).collect::<Vec<_>>())
    }

    /// Drops the parts that others imply, and finds the parts that exclude one another.
    fn reduce_intersection(&self, mut parts: Vec<TypeId>) -> TypeId {
        let mut narrowest: Option<TypeId> = None;
        for part in parts.clone() {
            let Some(primitive) = self.primitive_of(part) else { continue };
            let Some(other) = narrowest.replace(part) else { continue };
            if self.primitive_of(other) != Some(primitive) {
                return TypeId::NEVER;
            }
            let implied = match (self.assignable(other, part), self.assignable(part, other)) {
                (Answer::Yes, _) => part,
                (_, Answer::Yes) => other,
                (Answer::No, Answer::No) if self.is_unit(part) || self.is_unit(other) => return TypeId::NEVER,
                _ => continue,
            };
            parts.retain(|&kept| kept != implied);
            narrowest = Some(if implied == part { other } else { part });
        }
        let is_object =
            |ty: TypeId| self.is_object(ty) || matches!(self.term(ty), Term::Array { .. } | Term::Tuple { .. });
        let has_object = parts.iter().any(|&part| is_object(part));
        match narrowest {
            Some(_) if parts.contains(&TypeId::NON_PRIMITIVE) => return TypeId::NEVER,
            Some(TypeId::NULL | TypeId::UNDEFINED) if has_object => return TypeId::NEVER,
            _ => {}
        }
        let is_solid = |&part: &TypeId| {
            !self.is_empty_literal(part)
                && (is_object(part) || part == TypeId::NON_PRIMITIVE || self.primitive_of(part).is_some())
        };
        if parts.iter().any(is_solid) {
            parts.retain(|&part| !self.is_empty_literal(part) || part == self.object(&[]));
        }
        self.intersection(&parts)
    }

    /// Whether the type is written `{}`.
    pub(crate) fn is_empty_literal(&self, ty: TypeId) -> bool {
        match self.term(ty) {
            Term::Syntax(node, _) => matches!(&node.kind, Kind::Object(body, _) if body.members.is_empty()),
            Term::Record(members) => members.is_empty(),
            _ => false,
        }
    }

    /// Whether two parts of an intersection give one property literal types that exclude each other.
    fn has_clashing_tags(&self, ty: TypeId) -> bool {
        let Term::Intersection(parts) = self.term(ty) else { return false };
        let objects: Vec<TypeId> = parts.iter().copied().filter(|&part| self.is_object(part)).collect();
        let mut seen = IndexSet::<_, FxBuildHasher>::default();
        let keys = objects.iter().filter(|_| objects.len() > 1).flat_map(|&part| self.layout(part).keys(self));
        let shared: Vec<_> = keys.filter(|key| !seen.insert(key.clone())).collect();
        shared.iter().any(|key| {
            let members: Vec<_> = objects.iter().filter_map(|&part| self.member(part, key)).collect();
            let types: Vec<TypeId> = members.iter().map(|member| self.resolve(self.read_type(member))).collect();
            let is_tag = |&ty: &TypeId| ty != TypeId::NEVER && self.cases(ty).iter().all(|&case| self.is_unit(case));
            members.iter().any(|member| !member.optional)
                && !types.contains(&TypeId::NEVER)
                && types.iter().any(is_tag)
                && self.resolve(self.intersection(&types)) == TypeId::NEVER
        })
    }
}
