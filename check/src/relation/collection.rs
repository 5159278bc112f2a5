//! Arrays, tuples and index signatures.

use std::sync::Arc;

use model::Step;
use snapshot::{Key, Kind, Object, Read, Slot, Value};
use tscore::{Indexer, ObjectShape, TupleElement, Type, TypeId};

use super::{Relation, wrong_type};
use crate::limits::SAMPLED_ITEMS;
use crate::{Chain, Mismatch, Move, Narrowing, Test, declared_names};

impl Relation<'_> {
    pub(super) fn judge_array(&self, value: &Value, ty: TypeId, element: TypeId) -> Vec<Mismatch> {
        match self.as_array(value) {
            Some(array) => self.judge_items(array.object(), is_index, element),
            None => wrong_type(value, ty, Test::Array),
        }
    }

    pub(super) fn judge_tuple(&self, value: &Value, ty: TypeId, elements: &[TupleElement]) -> Vec<Mismatch> {
        let Some(array) = self.as_array(value) else { return wrong_type(value, ty, Test::Array) };
        let mut mismatches = Vec::new();
        for (index, element) in elements.iter().take_while(|element| !element.rest).enumerate() {
            let index: Arc<str> = index.to_string().into();
            let item = match array.read(&Key::Name(index.clone())) {
                Read::Value(item) => item,
                Read::Absent if !element.optional && !self.tests_against_undefined(element.ty).is_empty() => {
                    let required = elements.iter().filter(|element| !element.optional && !element.rest).count();
                    return wrong_type(value, ty, Test::MinLength(required));
                }
                _ => continue,
            };
            let at = [Move::Step(Step::Index(index))];
            mismatches.extend(
                self.judge(&item, self.slot_type(element.ty, element.optional)).into_iter().map(|m| m.behind(&at)),
            );
        }
        // The compiler gives every later index the type of any element from the rest on.
        if let Some(rest) = elements.iter().position(|element| element.rest) {
            let ty = self.core.union(&elements[rest..].iter().map(|element| element.ty).collect::<Vec<_>>());
            let is_later = |name: &str| is_index(name) && name.parse().is_ok_and(|index: usize| index >= rest);
            mismatches.extend(self.judge_items(array.object(), is_later, ty));
        }
        mismatches
    }

    /// The type of a property, parameter or tuple element, which may be `undefined` if it is optional.
    pub fn slot_type(&self, ty: TypeId, optional: bool) -> TypeId {
        let is_undefined = |ty: &TypeId| matches!(self.core.get(*ty), Type::Undefined);
        match self.core.get(ty) {
            Type::Union(members) if members.iter().any(is_undefined) => ty,
            Type::Undefined => ty,
            Type::Never if optional => TypeId::UNDEFINED,
            _ if optional => self.core.union(&[ty, TypeId::UNDEFINED]),
            _ => ty,
        }
    }

    pub(super) fn judge_indexer(
        &self,
        chain: &Chain,
        ty: TypeId,
        shape: &ObjectShape,
        indexer: &Indexer,
    ) -> Vec<Mismatch> {
        let mut mismatches = match self.core.get(indexer.key) {
            Type::Number => self.judge_items(chain.object(), is_index, indexer.value),
            Type::String => {
                let declared = declared_names(shape);
                self.judge_items(chain.object(), |name| !declared.contains(name), indexer.value)
            }
            _ => Vec::new(),
        };
        if !indexer.is_standard {
            self.pass_through(&mut mismatches, &indexer.span, (chain.id(), ty));
        }
        mismatches
    }

    /// Judges the own enumerable data properties whose names are `wanted`.
    pub(super) fn judge_items(&self, object: &Object, wanted: impl Fn(&str) -> bool, ty: TypeId) -> Vec<Mismatch> {
        if matches!(self.core.get(ty), Type::Any | Type::Unknown | Type::Parameter(_) | Type::Unresolved(_)) {
            return Vec::new();
        }
        let items = object.properties.iter().filter_map(|property| match (&property.key, &property.slot) {
            (Key::Name(name), Slot::Data(item)) if property.enumerable && wanted(name) => Some((name, item)),
            _ => None,
        });
        let items: Vec<_> = items.take(self.item_limit()).collect();
        self.heap.prefetch(&items.iter().filter_map(|(_, item)| item.as_object()).collect::<Vec<_>>());
        let (mut mismatches, mut has_wrong_primitive) = (Vec::new(), false);
        for (name, item) in items {
            // All the wrong primitives have one cause, so the first is enough.
            let is_primitive = item.as_object().is_none();
            let found = if is_primitive && has_wrong_primitive { continue } else { self.judge(item, ty) };
            has_wrong_primitive |= is_primitive && !found.is_empty();
            let at = [Move::Step(Step::Index(name.clone()))];
            mismatches.extend(found.into_iter().map(|mismatch| mismatch.behind(&at)));
        }
        mismatches
    }

    /// Judges the keys and values of a `Map`, or the values of a `Set`.
    pub(super) fn judge_entries(&self, object: &Object, key: Option<TypeId>, value: TypeId) -> Vec<Mismatch> {
        let mut mismatches = Vec::new();
        for (entry_key, entry_value) in object.entries.iter().take(self.item_limit()) {
            let keys = key.map(|ty| (entry_key, ty, Step::MapKey));
            let step = if key.is_some() { Step::MapValue } else { Step::Element };
            for (item, ty, step) in keys.into_iter().chain([(entry_value, value, step)]) {
                let at = [Move::Step(step)];
                mismatches.extend(self.judge(item, ty).into_iter().map(|mismatch| mismatch.behind(&at)));
            }
        }
        mismatches
    }

    fn item_limit(&self) -> usize {
        if self.allowance.is_some() { SAMPLED_ITEMS } else { usize::MAX }
    }

    /// A real array, or an object that inherits the methods of one.
    fn as_array(&self, value: &Value) -> Option<Chain<'_>> {
        let chain = Chain::new(self.heap, value.as_object()?);
        (chain.object().kind == Kind::Array || chain.includes_intrinsic("Array.prototype")).then_some(chain)
    }

    /// The test that tells arrays from other members of a union, for this value.
    pub(super) fn array_narrowing(&self, value: &Value) -> Narrowing {
        let is_array = value.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Array);
        if is_array { Narrowing::Array } else { Narrowing::NotArray }
    }
}

pub(super) fn is_index(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}
