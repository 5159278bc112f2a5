//! The members of a real object.

use model::Step;
use snapshot::{ObjectId, Read, Slot, Value};
use source::Span;
use tscore::{Member, MemberKind, Type, TypeId};

use super::{Lookup, MemberView, Relation, walk_members};
use crate::hint::Hints;
use crate::lookup::runtime_key;
use crate::{Chain, Circumstance, Hint, Mismatch, Move, Problem, has_phantom_name, is_claim};

struct RealObject<'a> {
    relation: &'a Relation<'a>,
    chain: &'a Chain<'a>,
    ty: TypeId,
    is_prototype: bool,
    hints: Hints<'a>,
    mismatches: Vec<Mismatch>,
}

impl MemberView for RealObject<'_> {
    /// The value, and what a setter beside it means for a mismatch.
    type Value = (Value, Option<Circumstance>);

    fn look_up(&mut self, member: &Member) -> Lookup<Self::Value> {
        let Some(key) = runtime_key(&member.key) else { return Lookup::Unknown };
        let slot = self.chain.slot(&key);
        // On a prototype, getters have no instance to work on, and fields hold only placeholders.
        let is_unsettled = self.is_prototype
            && match slot {
                Some(Slot::Data(value)) => value.is_nullish(),
                Some(Slot::Accessor { .. }) => true,
                None => member.kind != MemberKind::Method,
            };
        match if is_unsettled { Read::Unknown } else { self.relation.getters.read(self.chain, member, &key) } {
            Read::Unknown => Lookup::Unknown,
            Read::Absent => Lookup::Absent,
            Read::Value(_) if member.optional && self.chain.has_only_by_default(&key) => Lookup::Absent,
            Read::Value(value) => {
                let circumstance = match slot {
                    Some(Slot::Accessor { getter: None, .. }) => Some(Circumstance::SetterOnly),
                    Some(Slot::Accessor { setter: Some(_), .. }) if value.is_nullish() => Some(Circumstance::HasSetter),
                    _ => None,
                };
                Lookup::Present((value, circumstance))
            }
        }
    }

    fn judge_present(&mut self, member: &Member, (value, circumstance): Self::Value) {
        let relation = self.relation;
        let mut found = relation.judge(&value, relation.slot_type(member.ty, member.optional));
        match circumstance {
            Some(Circumstance::SetterOnly) => found.iter_mut().for_each(|it| it.circumstance = circumstance),
            _ => found.iter_mut().for_each(|it| it.circumstance = it.circumstance.or(circumstance)),
        }
        // Any number passes for an enum here. Its exact value is judged apart.
        if member.kind != MemberKind::EnumMember {
            relation.note_fit(&member.span, &value, false, &found);
        }
        let is_field = member.kind != MemberKind::Method;
        if is_field && relation.judges_results() && !value.is_nullish() && found.iter().all(|it| !it.moves.is_empty()) {
            relation.fitting.borrow_mut().push((self.chain.id(), member.clone(), value));
        }
        self.record(member, found);
    }

    fn judge_absent(&mut self, member: &Member) {
        let found = self.relation.judge_absence(&self.hints, member);
        self.record(member, found.into_iter().collect());
    }

    fn excuse(&mut self, member: &Member) {
        self.record(member, Vec::new());
    }
}

impl RealObject<'_> {
    fn record(&mut self, member: &Member, mut found: Vec<Mismatch>) {
        if !matches!(self.relation.core.get(member.ty), Type::Unresolved(_)) {
            self.relation.judged_members.borrow_mut().insert(member.span.clone());
        }
        self.relation.pass_through(&mut found, &member.span, (self.chain.id(), self.ty));
        let at = [Move::Step(Step::Member(member.key.clone()))];
        self.mismatches.extend(found.into_iter().map(|mismatch| mismatch.behind(&at)));
    }
}

impl Relation<'_> {
    /// Judges an object's members alone, however many are missing.
    pub fn judge_members(&self, chain: &Chain, ty: TypeId) -> Vec<Mismatch> {
        let shape = self.core.shape(ty);
        let keys = shape.members.iter().filter(|member| is_claim(member)).filter_map(|member| runtime_key(&member.key));
        let held =
            keys.filter_map(|key| if let Slot::Data(value) = chain.slot(&key)? { value.as_object() } else { None });
        self.heap.prefetch(&held.collect::<Vec<_>>());
        let (is_prototype, hints) = (chain.is_prototype(), Hints::new(chain, &shape));
        let mut object = RealObject { relation: self, chain, ty, is_prototype, hints, mismatches: Vec::new() };
        walk_members(&mut object, &shape.members);
        object.mismatches
    }

    /// Judges a required member that the object does not have.
    pub(crate) fn judge_absence(&self, hints: &Hints, member: &Member) -> Option<Mismatch> {
        let tests = self.tests_against_undefined(member.ty);
        let hint = hints.of(self, member);
        let is_export = matches!(member.kind, MemberKind::Export | MemberKind::EnumMember);
        // Reading an absent field gives `undefined`, which some types allow.
        let is_harmless = tests.is_empty() || has_phantom_name(member);
        if !is_export && is_harmless && !matches!(hint, Some(Hint::SpeltAs(_))) {
            return None;
        }
        let hint = hint.or_else(|| hints.overridden(self.core, member).filter(|_| !is_export));
        let problem = Problem::Missing { tests, hint, member: Box::new(member.clone()) };
        Some(Mismatch::new(problem, member.ty, &Value::Undefined))
    }

    pub(crate) fn pass_through(&self, mismatches: &mut [Mismatch], member: &Span, holder: (ObjectId, TypeId)) {
        // The members of `Record<"a", T>` and of a caller's type argument have no line that the author could edit.
        if !mismatches.is_empty() && self.core.is_editable(member) {
            mismatches.iter_mut().for_each(|mismatch| mismatch.pass(member, holder));
        }
    }
}
