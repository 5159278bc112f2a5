//! The one relation between a value and a type. It is coinductive: a pair that is being judged is assumed to hold.

mod builtin;
mod collection;
mod members;
mod object;
mod primitive;
#[cfg(test)]
mod properties;
mod union;
mod view;

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Heap, Kind, Object, ObjectId, Value};
use source::Span;
use tscore::{Core, DeclarationId, Enum, Member, Origin, TupleElement, Type, TypeId};

pub use self::builtin::{awaited_type, is_async_iterable, iterated_type};
pub use self::primitive::{EnumValues, as_literal};
pub use self::union::Choice;
pub use self::view::{Lookup, MemberView, View, relate, walk_members};
use crate::limits::{GETTER_READS, MAX_JUDGED_DEPTH, MAX_LOOKS, MAX_SAMPLED_LOOKS};
use crate::{Bindings, Fit, GetterLimit, Mismatch, Problem, ReadCounts, Test};

/// A declared type with a sort of object, which is told by its prototype and the number of its properties.
type Pairing = (Option<Origin>, Option<ObjectId>, usize);

pub struct Relation<'a> {
    pub core: &'a Core,
    pub heap: &'a dyn Heap,
    pub bindings: &'a Bindings,
    /// The module object, where the routes of `bindings` start.
    pub exports: Value,
    pub strict_null: bool,
    verdicts: RefCell<FxHashMap<(ObjectId, TypeId), Vec<Mismatch>>>,
    enums: RefCell<FxHashMap<TypeId, EnumValues>>,
    prototypes: RefCell<FxHashMap<DeclarationId, Option<ObjectId>>>,
    depth: Cell<usize>,
    looks: Cell<usize>,
    getters: GetterLimit,
    /// How many members of each object type may be read, or `None` for no limit.
    allowance: Option<usize>,
    spent: RefCell<FxHashMap<Pairing, usize>>,
    is_looking_again: Cell<bool>,
    judged_members: RefCell<FxHashSet<Span>>,
    /// The members that had a fitting value since a call, by their holder.
    fitting: RefCell<Vec<(ObjectId, Member, Value)>>,
    fitted: RefCell<FxHashSet<Fit>>,
    pub(crate) class_names: OnceCell<FxHashMap<ObjectId, Arc<str>>>,
}

impl<'a> Relation<'a> {
    pub fn new(core: &'a Core, heap: &'a dyn Heap, bindings: &'a Bindings, exports: Value, strict_null: bool) -> Self {
        Self {
            core,
            heap,
            bindings,
            exports,
            strict_null,
            verdicts: RefCell::default(),
            enums: RefCell::default(),
            prototypes: RefCell::default(),
            depth: Cell::new(0),
            looks: Cell::new(0),
            getters: GetterLimit::new(GETTER_READS),
            allowance: None,
            spent: RefCell::default(),
            is_looking_again: Cell::new(false),
            judged_members: RefCell::default(),
            fitting: RefCell::default(),
            fitted: RefCell::default(),
            class_names: OnceCell::new(),
        }
    }

    /// Stops looking into a type once this many of its members have been read, over all its values. The thousandth
    /// instance of a class seldom shows what the first few did not.
    pub fn with_allowance(mut self, members: usize) -> Self {
        self.allowance = Some(members);
        self
    }

    pub fn sharing_traps(self, traps: &ReadCounts) -> Self {
        Self { getters: GetterLimit::sharing_traps(GETTER_READS, traps), ..self }
    }

    /// Runs judgements that must see again what an earlier one saw, whatever is left of the allowance.
    pub fn looking_again<T>(&self, work: impl FnOnce() -> T) -> T {
        let was = self.is_looking_again.replace(true);
        let result = work();
        self.is_looking_again.set(was);
        result
    }

    /// Drops what is known about objects, which a call may have changed.
    pub fn forget_objects(&self) {
        self.verdicts.borrow_mut().clear();
        self.fitting.borrow_mut().clear();
    }

    /// The members of a call's result that had a value of their type, other than `null` and `undefined`.
    pub fn fitting_members(&self, holder: ObjectId) -> Vec<(Member, Value)> {
        self.fitting
            .take()
            .into_iter()
            .filter(|(id, ..)| *id == holder)
            .map(|(_, member, value)| (member, value))
            .collect()
    }

    /// Notes what was right about a value that is declared at `place`, and has these mismatches.
    pub fn note_fit(&self, place: &Span, value: &Value, is_content: bool, mismatches: &[Mismatch]) {
        let mut own = mismatches.iter().filter(|mismatch| mismatch.member.is_none());
        if value.is_nullish() || own.clone().any(|mismatch| mismatch.moves.is_empty()) {
            return;
        }
        let mut fitted = self.fitted.borrow_mut();
        fitted.insert(Fit { place: place.clone(), is_content });
        let has_items =
            |id| self.heap.object(id).kind == Kind::Array && self.heap.object(id).own(&"0".into()).is_some();
        if own.next().is_none() && value.as_object().is_some_and(has_items) {
            fitted.insert(Fit { place: place.clone(), is_content: true });
        }
    }

    /// What has fitted since this was last asked.
    pub fn take_fitted(&self) -> FxHashSet<Fit> {
        self.fitted.take()
    }

    /// Whether the values come from calls, and not from the loaded heap.
    pub(crate) fn judges_results(&self) -> bool {
        self.allowance.is_some()
    }

    /// The declared members that were compared with a value.
    pub fn judged_members(&self) -> Vec<Span> {
        self.judged_members.borrow().iter().filter(|member| self.core.is_editable(member)).cloned().collect()
    }

    /// Every way in which the value fails the type, one for each declaration at fault.
    pub fn judge(&self, value: &Value, ty: TypeId) -> Vec<Mismatch> {
        if value.is_nullish() && !self.strict_null {
            return Vec::new();
        }
        let Value::Object(id) = *value else { return self.dispatch(value, ty) };
        if let Some(known) = self.verdicts.borrow().get(&(id, ty)) {
            return known.clone();
        }
        match self.depth.get() {
            0 => self.looks.set(0),
            MAX_JUDGED_DEPTH => return Vec::new(),
            _ => {}
        }
        self.verdicts.borrow_mut().insert((id, ty), Vec::new());
        self.depth.set(self.depth.get() + 1);
        let mismatches = one_per_member(self.dispatch(value, ty));
        self.depth.set(self.depth.get() - 1);
        self.verdicts.borrow_mut().insert((id, ty), mismatches.clone());
        mismatches
    }

    /// The tests that `undefined` fails for this type, or nothing if the type allows it.
    pub fn tests_against_undefined(&self, ty: TypeId) -> Vec<Test> {
        let mismatches = self.dispatch(&Value::Undefined, ty);
        mismatches.first().and_then(Mismatch::failed_tests).unwrap_or_default().to_vec()
    }

    fn dispatch(&self, value: &Value, ty: TypeId) -> Vec<Mismatch> {
        let is_unreadable = value.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Unreadable);
        if is_unreadable { Vec::new() } else { relate(&mut &*self, self.core, value, ty) }
    }

    fn judge_intersection(&self, value: &Value, ty: TypeId, parts: &[TypeId]) -> Vec<Mismatch> {
        // Beside a primitive, an object type is a brand that exists only for the compiler.
        let is_structured = |part: &TypeId| {
            matches!(self.core.get(*part), Type::Object | Type::Array { .. } | Type::Tuple(_) | Type::NonPrimitive)
        };
        let is_branded = !parts.iter().all(is_structured);
        // A wrapper object with extra members is the only real thing that such a type can describe.
        if is_branded && value.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Boxed) {
            return Vec::new();
        }
        let claimed = parts.iter().filter(|part| !is_branded || !matches!(self.core.get(**part), Type::Object));
        let mut mismatches: Vec<_> = claimed.flat_map(|part| self.dispatch(value, *part)).collect();
        for mismatch in mismatches.iter_mut().filter(|mismatch| mismatch.moves.is_empty()) {
            mismatch.expected = ty;
        }
        mismatches
    }

    /// Whether the type may still be looked into; if so, `cost` reads are charged to it.
    fn may_look_into(&self, object: &Object, ty: TypeId, cost: impl FnOnce() -> usize) -> bool {
        self.looks.set(self.looks.get() + 1);
        let Some(allowance) = self.allowance else { return self.looks.get() <= MAX_LOOKS };
        if self.looks.get() > MAX_SAMPLED_LOOKS || self.is_looking_again.get() {
            return self.looks.get() <= MAX_SAMPLED_LOOKS;
        }
        // Proxies that answer for any name come with a new mapped type each, so they share one allowance.
        let origin = self.core.origin(ty);
        let pairing =
            if object.is_proxy { (None, None, 0) } else { (origin, object.prototype, object.properties.len()) };
        if self.spent.borrow().get(&pairing).is_some_and(|spent| *spent >= allowance) {
            return false;
        }
        // Even the largest type gets a few looks.
        let cost = cost().clamp(1, allowance / 3);
        *self.spent.borrow_mut().entry(pairing).or_default() += cost;
        true
    }
}

impl View for &Relation<'_> {
    type Value = Value;
    type Verdict = Vec<Mismatch>;

    fn holds(&self) -> Vec<Mismatch> {
        Vec::new()
    }

    fn passes(&mut self, value: &Value, ty: TypeId, test: Test) -> Vec<Mismatch> {
        primitive::failed(value, test).map_or_else(Vec::new, |test| wrong_type(value, ty, test))
    }

    fn fits_void(&mut self, value: &Value, ty: TypeId) -> Vec<Mismatch> {
        self.passes(value, ty, Test::Undefined)
    }

    fn fits_enum(&mut self, value: &Value, ty: TypeId, declared: &Enum) -> Vec<Mismatch> {
        self.judge_enum(value, ty, declared)
    }

    /// A witness could not name the type argument that the value is for.
    fn fits_constraint(&mut self, _: &Value, _: TypeId) -> Vec<Mismatch> {
        Vec::new()
    }

    fn fits_union(&mut self, value: &Value, ty: TypeId, members: &[TypeId]) -> Vec<Mismatch> {
        self.judge_union(value, ty, members)
    }

    fn fits_intersection(&mut self, value: &Value, ty: TypeId, parts: &[TypeId]) -> Vec<Mismatch> {
        self.judge_intersection(value, ty, parts)
    }

    fn fits_array(&mut self, value: &Value, ty: TypeId, element: TypeId) -> Vec<Mismatch> {
        self.judge_array(value, ty, element)
    }

    fn fits_tuple(&mut self, value: &Value, ty: TypeId, elements: &[TupleElement]) -> Vec<Mismatch> {
        self.judge_tuple(value, ty, elements)
    }

    fn fits_object(&mut self, value: &Value, ty: TypeId) -> Vec<Mismatch> {
        self.judge_object(value, ty)
    }
}

fn wrong_type(value: &Value, ty: TypeId, test: Test) -> Vec<Mismatch> {
    vec![Mismatch::new(Problem::WrongType(vec![test]), ty, value)]
}

/// Keeps the shortest way to each declaration at fault.
fn one_per_member(mut mismatches: Vec<Mismatch>) -> Vec<Mismatch> {
    if mismatches.len() > 1 {
        mismatches.sort_by_key(|mismatch| mismatch.moves.len());
        let mut seen = FxHashSet::default();
        mismatches.retain(|mismatch| seen.insert((mismatch.member.clone(), std::mem::discriminant(&mismatch.problem))));
    }
    mismatches
}
