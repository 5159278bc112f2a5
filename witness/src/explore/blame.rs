//! An object that lacks a method which others of its type have is the wrong sort of object. The lines that declare its
//! members are then right, and the function that gave it is wrong.

use check::{Mismatch, Move, Narrowing, Problem, Relation, Step, Test};
use rustc_hash::FxHashSet;
use snapshot::Value;
use source::Span;
use tscore::{Role, TypeId};

use super::Sighting;
use crate::Suspect;

/// What to report in place of a missing member, if one of `methods` turns out to exist elsewhere.
pub struct Instead {
    pub methods: Vec<Span>,
    /// `None` where the heap check judges the class itself, or where the object lies further in.
    pub result: Option<Box<Suspect>>,
}

/// The methods that are missing from the object that lacks this mismatch's member. A few are evidence enough.
pub fn methods_missing_beside(relation: &Relation, mismatch: &Mismatch, all: &[Mismatch]) -> Vec<Span> {
    let is_missing = |it: &Mismatch| matches!(it.problem, Problem::Missing { .. }) && it.holder == mismatch.holder;
    let is_method = |it: &&Mismatch| is_missing(it) && relation.is_function(it.expected);
    match is_missing(mismatch) {
        // A misspelt method exists nowhere, and is no less wrong for its neighbours.
        true if is_method(&mismatch) => mismatch.member.iter().cloned().collect(),
        true => all.iter().take(64).filter(is_method).filter_map(|it| it.member.clone()).collect(),
        false => Vec::new(),
    }
}

/// Whether the value is an instance of the very class that declares the member, which then has only itself to blame.
pub fn is_own_member(relation: &Relation, value: &Value, ty: TypeId, mismatch: &Mismatch) -> bool {
    let (Problem::Missing { .. }, Some(member)) = (&mismatch.problem, &mismatch.member) else { return false };
    let declares = |ty| match relation.core.shape(ty).role {
        Role::Instance { class, .. } => relation.core.declares(class, member),
        _ => false,
    };
    relation.choose(value, ty).is_some_and(|choice| declares(choice.ty)) && relation.is_real_instance(value, ty)
}

/// A member that the judged value itself lacks, as a fault of that value.
pub fn as_wrong_sort(relation: &Relation, value: &Value, ty: TypeId, mismatch: &Mismatch) -> Option<Mismatch> {
    let [narrowing @ .., Move::Step(Step::Member(key))] = &mismatch.moves[..] else { return None };
    // In a union, the member's absence says nothing against the other types.
    let is_only_type = narrowing.iter().all(|it| *it == Move::Narrow(Narrowing::Defined));
    let whole = Mismatch::new(Problem::WrongType(vec![Test::Has(key.clone())]), ty, value);
    (is_only_type && !relation.is_real_instance(value, ty)).then(|| whole.behind(narrowing))
}

impl Sighting {
    /// `existing` holds the declarations of the functions that some value was seen to have.
    pub(super) fn settle_blame(&mut self, existing: &FxHashSet<&Span>) {
        match self.instead.take().filter(|instead| instead.methods.iter().any(|method| existing.contains(method))) {
            Some(Instead { result: Some(result), .. }) => self.suspect = *result,
            Some(Instead { result: None, .. }) => self.is_weak = true,
            None => {}
        }
    }
}
