//! Unions: a value must fit one member, and if it fits none only the nearest is explained.

use model::is_function;
use rustc_hash::FxHashSet;
use snapshot::{Read, Value};
use tscore::{Literal, MemberKey, Type, TypeId};

use super::Relation;
use super::primitive::as_literal;
use crate::lookup::runtime_key;
use crate::{Chain, Mismatch, Move, Narrowing, Problem, Test};

/// The member of a union that a value belongs to, and the tests that lead the compiler there.
pub struct Choice {
    pub ty: TypeId,
    pub narrowing: Vec<Move>,
}

impl Relation<'_> {
    pub(super) fn judge_union(&self, value: &Value, ty: TypeId, members: &[TypeId]) -> Vec<Mismatch> {
        let mut tests: Vec<Test> = Vec::new();
        let mut known = FxHashSet::default();
        let mut is_new = |test: &Test| known.insert(test.clone());
        let mut near = Vec::new();
        for member in self.by_tag(value, members) {
            let mismatches = self.judge(value, member);
            if mismatches.is_empty() {
                return mismatches;
            }
            match mismatches.iter().find_map(Mismatch::failed_tests) {
                Some(failed) => tests.extend(failed.iter().filter(|test| is_new(test)).cloned()),
                None => near.push((member, mismatches)),
            }
        }
        let distance = |(member, mismatches): &&(TypeId, Vec<Mismatch>)| {
            let is_foreign = mismatches.iter().any(|mismatch| mismatch.moves.is_empty());
            (self.tag_of(value, *member).is_none(), is_foreign, mismatches.len())
        };
        let Some((nearest, mismatches)) = near.iter().min_by_key(distance) else {
            return vec![Mismatch::new(Problem::WrongType(tests), ty, value)];
        };
        let (narrowing, rivals) = self.narrow(value, *nearest, members);
        // A member that all the remaining candidates inherit can be read without telling them apart.
        let is_shared = |mismatch: &Mismatch| {
            let same = |other: &Mismatch| other.member == mismatch.member && other.moves == mismatch.moves;
            rivals.iter().all(|rival| near.iter().any(|(member, theirs)| member == rival && theirs.iter().any(same)))
        };
        let explained = mismatches.iter().map(|mismatch| match is_shared(mismatch) {
            true => mismatch.clone().behind(&narrowing),
            false => mismatch.clone().behind(&[Move::Narrow(Narrowing::Impossible)]),
        });
        explained.collect()
    }

    /// The members that a value's tag leaves, if it has one. Looking into all of them at each level of a tree has no end.
    fn by_tag(&self, value: &Value, members: &[TypeId]) -> Vec<TypeId> {
        let Some((key, tag)) = members.iter().find_map(|member| self.tag_of(value, *member)) else {
            return members.to_vec();
        };
        let may_fit = |ty: &TypeId| match self.core.member(*ty, &key) {
            _ if !self.is_structured(*ty) => Some(true),
            Some(member) => Some(!matches!(self.core.get(member.ty), Type::Literal(other) if other != tag)),
            None => None,
        };
        match members.iter().map(may_fit).collect::<Option<Vec<_>>>() {
            Some(fitting) => members.iter().zip(fitting).filter(|(_, fits)| *fits).map(|(member, _)| *member).collect(),
            None => members.to_vec(),
        }
    }

    /// The one object type that a program may treat this value as having.
    pub fn choose(&self, value: &Value, ty: TypeId) -> Option<Choice> {
        value.as_object()?;
        let members = match self.core.get(ty) {
            Type::Union(members) => members,
            _ => return self.is_structured(ty).then(|| Choice { ty, narrowing: Vec::new() }),
        };
        let candidates = self.by_tag(value, &members).into_iter().filter(|member| self.is_structured(*member));
        let distance = |member: &TypeId| {
            let mismatches = self.judge(value, *member);
            (
                mismatches.iter().any(|mismatch| mismatch.moves.is_empty()),
                self.tag_of(value, *member).is_none(),
                mismatches.len(),
            )
        };
        let ty = candidates.min_by_key(distance)?;
        let (mut narrowing, rivals) = self.narrow(value, ty, &members);
        if !rivals.is_empty() {
            narrowing.push(Move::Narrow(Narrowing::Impossible));
        }
        Some(Choice { ty, narrowing })
    }

    /// The tests that rule out other members of a union, and the members that they leave.
    fn narrow(&self, value: &Value, chosen: TypeId, members: &[TypeId]) -> (Vec<Move>, Vec<TypeId>) {
        let mut rivals: Vec<_> = members.iter().copied().filter(|member| *member != chosen).collect();
        let mut moves = Vec::new();
        let is_unknown = |ty| matches!(self.core.get(ty), Type::Parameter(_) | Type::Deferred | Type::Unresolved(_));
        let mut apply = |narrowing: Narrowing, keeps: &dyn Fn(TypeId) -> bool| {
            let before = rivals.len();
            if keeps(chosen) {
                rivals.retain(|rival| keeps(*rival) || is_unknown(*rival));
            }
            if rivals.len() < before {
                moves.push(Move::Narrow(narrowing));
            }
        };
        let is_array = |ty| matches!(self.core.get(ty), Type::Array { readonly: false, .. } | Type::Tuple(_));
        apply(Narrowing::Defined, &|ty| !matches!(self.core.get(ty), Type::Null | Type::Undefined | Type::Void));
        if value.as_object().is_some_and(|id| self.heap.object(id).function_kind().is_some()) {
            apply(Narrowing::Function, &|ty| is_function(self.core, ty));
        } else {
            apply(Narrowing::Object, &|ty| self.is_structured(ty) && !is_function(self.core, ty));
        }
        let by_array = self.array_narrowing(value);
        apply(by_array.clone(), &|ty| is_array(ty) == (by_array == Narrowing::Array));
        if let Some((key, tag)) = self.tag_of(value, chosen) {
            let found = literal_value(&tag);
            let is_tagged = |ty| self.core.member(ty, &key).map(|member| self.judge(&found, member.ty).is_empty());
            let is_readable = members.iter().all(|ty| !self.is_structured(*ty) || is_tagged(*ty).is_some());
            apply(Narrowing::Tagged(key.clone(), tag), &|ty| !is_readable || is_tagged(ty) == Some(true));
        }
        (moves, rivals)
    }

    /// A member of literal type that the value agrees with, such as `kind: "leaf"`.
    fn tag_of(&self, value: &Value, ty: TypeId) -> Option<(MemberKey, Literal)> {
        if !matches!(self.core.get(ty), Type::Object) || self.core.builtin(ty).is_some() {
            return None;
        }
        let chain = Chain::new(self.heap, value.as_object()?);
        self.core.shape(ty).members.iter().filter(|member| member.is_public && !member.optional).find_map(|member| {
            if !matches!(self.core.get(member.ty), Type::Literal(_) | Type::Enum(_)) {
                return None;
            }
            let key = runtime_key(&member.key).filter(|_| !chain.has_proxy())?;
            let Read::Value(found) = chain.read(&key) else { return None };
            Some((member.key.clone(), as_literal(&found).filter(|_| self.judge(&found, member.ty).is_empty())?))
        })
    }

    fn is_structured(&self, ty: TypeId) -> bool {
        match self.core.get(ty) {
            Type::Intersection(parts) => parts.iter().all(|part| self.is_structured(*part)),
            kind => matches!(kind, Type::Object | Type::Array { .. } | Type::Tuple(_) | Type::NonPrimitive),
        }
    }
}

fn literal_value(literal: &Literal) -> Value {
    match literal {
        Literal::Boolean(value) => Value::Boolean(*value),
        Literal::Number(value) => Value::Number(*value),
        Literal::String(value) => Value::String(value.clone()),
        Literal::BigInt(value) => Value::BigInt(value.clone()),
    }
}
