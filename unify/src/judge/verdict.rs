//! When what a function gives is evidence enough against a type.

use model::Step;
use source::Span;
use tscore::{Type, TypeId};

use super::{Expectation, Judge};
use crate::classes::Summary;
use crate::machine::Outcome;
use crate::value::{Kinds, Part, Val};

/// Values that a type cannot hold, and the first place that gives one.
pub struct Misfit {
    pub value: Val,
    pub at: Option<Span>,
}

impl Judge<'_> {
    /// The known possibilities, `null` and `undefined` aside, if there are some and none of them fits. Where part of the
    /// value is unknown, they must be telling enough to stand alone. `others` are the other overloads' results.
    pub(super) fn misfit(&mut self, outcomes: &[Outcome], ty: TypeId, others: &[TypeId]) -> Option<Misfit> {
        let mut misfit = Misfit { value: Val::never(), at: None };
        let (mut is_telling, mut is_partial) = (false, false);
        for outcome in outcomes {
            if outcome.value.guesses.each().any(|guess| self.machine.may_fit(&Part::Kind(guess), ty)) {
                return None;
            }
            for part in outcome.value.clone().without(Kinds::NULLISH).parts() {
                let is_opaque =
                    !outcome.is_doubtful && !outcome.value.is_vague && self.machine.is_opaque_for(&part, ty);
                if self.machine.kinds(&part) == Kinds::UNKNOWN && !is_opaque {
                    is_partial = true;
                } else if self.machine.may_fit(&part, ty) {
                    return None;
                } else {
                    is_telling = is_telling
                        || self.is_telling(&part, outcome, ty, others.is_empty())
                            && !others.iter().any(|&other| self.machine.may_fit(&part, other));
                    misfit.at = misfit.at.or_else(|| outcome.at.clone());
                    misfit.value.add(part);
                }
            }
        }
        if misfit.value.is_never() || is_partial && !is_telling {
            return None;
        }
        // If the type allows `null`, that may be the only real result.
        let nullish = outcomes.iter().fold(Kinds::NONE, |all, outcome| all | outcome.value.kinds & Kinds::NULLISH);
        let is_excused = outcomes.iter().all(|outcome| outcome.is_doubtful || outcome.value.is_only(Kinds::NULLISH))
            && nullish.each().any(|kind| self.machine.may_fit(&Part::Kind(kind), ty));
        (!is_excused).then_some(misfit)
    }

    /// Whether a possibility that does not fit is surely reachable, or is a primitive where all overloads declare
    /// the same other primitives.
    fn is_telling(&mut self, part: &Part, outcome: &Outcome, ty: TypeId, is_sole_result: bool) -> bool {
        // `a && b` passes on a falsy `a`, which says little of what the function is for.
        let is_leftover =
            matches!(part, Part::Text(_) | Part::Number(_)) && self.machine.truthy(&part.clone().into()).is_never();
        let is_firm = !outcome.is_doubtful && !outcome.value.is_doubtful();
        is_firm
            || is_sole_result
                && part.primitive_kind().is_some()
                && (!is_leftover || outcome.value.single().is_some())
                && self.is_plain(ty)
    }

    /// A primitive type, or a promise of one. A function of such a type has no call to handle stray kinds of value.
    fn is_plain(&self, ty: TypeId) -> bool {
        let ty = self.world.promised_type(ty).unwrap_or(ty);
        self.world.value_of(ty).is_only(Kinds::KNOWN - Kinds::REFERENCE)
            && !matches!(self.core.get(ty), Type::Parameter(_))
    }

    /// Judges a call's result. `others` are the results of the other overloads.
    pub(super) fn result(&mut self, outcomes: &[Outcome], expected: &Expectation, others: &[TypeId]) {
        let is_whole = outcomes.iter().all(|it| !it.value.kinds.has(Kinds::NULLISH | Kinds::UNKNOWN));
        if let (true, Some(user)) = (self.note_outcomes(outcomes, expected) && is_whole, &expected.user) {
            self.facts.users.note(&expected.declaration, check::User::at(user), true);
        }
        if let Some(misfit) = self.misfit(outcomes, expected.ty, others) {
            return self.observe_misfit(expected, misfit);
        }
        if self.absence(outcomes, expected, others) {
            return;
        }
        if let Some(promised) = self.world.promised_type(expected.ty) {
            let given = |outcome: &Outcome| Outcome { value: self.machine.awaited(&outcome.value), ..outcome.clone() };
            let given: Vec<_> = outcomes.iter().map(given).collect();
            let inner = Expectation { ty: promised, path: expected.path.then(Step::Awaited), ..expected.clone() };
            self.absence(&given, &inner, others);
        }
        let value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        let at = outcomes
            .iter()
            .find(|outcome| !outcome.value.is_only(Kinds::NULLISH))
            .and_then(|outcome| outcome.at.clone());
        self.contents(&value, expected, &Val::unknown(), at);
    }

    /// Reports a result that is always missing, or a `null` or `undefined` that the source spells out on a path that
    /// the arguments' types do not rule out. Gives whether it is always missing.
    fn absence(&mut self, outcomes: &[Outcome], expected: &Expectation, others: &[TypeId]) -> bool {
        let is_nothing = |outcome: &Outcome| outcome.value.is_only(Kinds::UNDEFINED) && !outcome.value.is_vague;
        if let (Some(first), true) = (outcomes.first(), outcomes.iter().all(is_nothing)) {
            let is_fault = self.excludes(expected.ty, Kinds::UNDEFINED) || expected.is_this;
            if is_fault {
                self.observe_no_result(expected, first.at.clone());
            }
            return is_fault;
        }
        for outcome in outcomes
            .iter()
            .filter(|it| self.strict_null && !(expected.may_echo && (it.is_doubtful || it.value.is_vague)))
            .collect::<Vec<_>>()
        {
            for kind in outcome.value.explicit.each() {
                if self.excludes(expected.ty, kind) && others.iter().all(|&other| self.excludes(other, kind)) {
                    self.observe_nullish(expected, kind, outcome.at.clone());
                    return false;
                }
            }
        }
        false
    }

    /// Unlike other values, `null` and `undefined` are no `T`: the caller chooses `T`, and need not allow them.
    pub(super) fn excludes(&mut self, ty: TypeId, kind: Kinds) -> bool {
        match self.core.get(ty) {
            Type::Union(members) => members.iter().all(|&member| self.excludes(member, kind)),
            Type::Parameter(parameter) => parameter.default.is_none_or(|default| default != TypeId::VOID),
            _ => !self.machine.may_fit(&Part::Kind(kind), ty),
        }
    }

    /// Judges everything that the classes say a place may hold.
    pub(super) fn summary(&mut self, summary: Option<Summary>, expected: &Expectation, at: Option<Span>) {
        let Some(summary) = summary else { return };
        let outcome = Outcome { value: self.machine.summarised(&summary), at, is_doubtful: false };
        self.note_outcomes(std::slice::from_ref(&outcome), expected);
        if let Some(misfit) = self.misfit(&[outcome], expected.ty, &[]) {
            self.observe_misfit(expected, misfit);
        }
    }

    /// Judges what a field, property or getter holds. `holder` is the object that has it.
    pub(super) fn member_value(&mut self, outcomes: &[Outcome], expected: &Expectation, holder: &Val) {
        self.note_outcomes(outcomes, expected);
        if let Some(misfit) = self.misfit(outcomes, expected.ty, &[]) {
            return self.observe_misfit(expected, misfit);
        }
        let value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        self.contents(&value, expected, holder, outcomes.first().and_then(|outcome| outcome.at.clone()));
    }
}
