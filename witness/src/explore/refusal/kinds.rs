//! Gives an argument or option each kind of value that its type allows, and some that it does not.

use check::{Refused, is_uniform};
use model::{ValueKind, cases};
use tscore::{Literal, Type, TypeId};

use super::variant::{Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;

/// One case of a type, and the kind of its values.
type Case = (TypeId, ValueKind);

impl Explorer<'_> {
    /// The refusals, if every value of a type that is tried gets one.
    fn all_refused(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) -> Option<Vec<Refusing>> {
        let kind = ValueKind::of(self.core, ty)?;
        // Most are accepted, and the further values take parsing.
        let first = self.with_likeliest(base, place, ty).filter(|it| self.compiles(it));
        let answer = self.ask(session, first);
        if answer.is_accepted() {
            let accepted = self.acceptance_of(base, place, kind);
            self.explored.facts.accepted.insert(accepted);
        }
        let mut refusals = vec![answer.refusal()?];
        self.read_hints(session, base.site);
        for value in self.values(base, place, ty).into_iter().skip(1) {
            let attempt = self.varied(base, place, Some(value));
            refusals.push(self.ask(session, attempt).refusal()?);
        }
        Some(refusals)
    }

    /// Whether the refusals show that the type is refused.
    fn condemn(&mut self, session: &Session, refusals: &[Refusing], place: Place, (ty, kind): Case) -> bool {
        let base = &refusals[0].attempt;
        self.is_for_its_type(session, refusals, place, ty)
            && (self.treatment(session, base, place, ty).always_throws
                || !self.takes_control(session, base, place, kind))
    }

    /// What the function failed on may be an item of our value, or what our string names. Then the function accepts a
    /// value that has no items, or a name that every object knows.
    fn takes_control(&mut self, session: &Session, base: &Attempt, place: Place, kind: ValueKind) -> bool {
        let control =
            if kind == ValueKind::String { Literal::String("toString".into()) } else { Literal::Boolean(true) };
        let attempt = self.with_likeliest(base, place, self.core.literal(control));
        self.ask(session, attempt).is_accepted()
    }

    /// A test of a number's range lets through whatever is no number at all, even a function.
    fn only_compares(&mut self, session: &Session, base: &Attempt, place: Place, kind: ValueKind) -> bool {
        let core = self.core;
        let mut takes = |ty| {
            let attempt = self.with_likeliest(base, place, ty);
            self.ask(session, attempt).is_accepted()
        };
        kind == ValueKind::Number && takes(TypeId::STRING) && takes(core.function(&[], TypeId::VOID))
    }

    /// Records a type of which nothing is accepted, where a value of another type is.
    pub(super) fn wrong_type(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) -> bool {
        let core = self.core;
        let declared =
            cases(core, ty).into_iter().filter(|case| !ValueKind::of(core, *case).is_some_and(ValueKind::is_nullish));
        let [only] = declared.collect::<Vec<_>>()[..] else { return false };
        let Some(kind) =
            ValueKind::of(core, only).filter(|kind| !matches!(kind, ValueKind::Object | ValueKind::Boolean))
        else {
            return false;
        };
        let Some(mut refusals) = self.all_refused(session, base, place, only) else { return false };
        if !self.condemn(session, &refusals, place, (only, kind)) {
            return false;
        }
        if !self.treatment(session, base, place, only).always_throws && self.only_compares(session, base, place, kind) {
            return false;
        }
        for (other, other_type) in ValueKind::alternatives(core).into_iter().filter(|(other, _)| *other != kind) {
            for value in self.values(base, place, other_type) {
                let twin = self.varied(base, place, Some(value));
                if self.ask(session, twin).is_accepted() {
                    self.record(session, refusals.swap_remove(0), place, Refused::All(other), &[only]);
                    return true;
                }
            }
        }
        false
    }

    /// Records a record type that is refused for being no function, as when a payload is declared in place of its listener.
    pub(super) fn wants_function(&mut self, session: &Session, base: &Attempt, place: Place, record: TypeId) -> bool {
        let Some(refusing) = self.ask(session, Some(base.clone())).refusal() else { return false };
        let twin = self.with_likeliest(base, place, self.core.function(&[], TypeId::VOID));
        let is_shown = self.sites.all[base.site].returns == 0
            && (refusing.thrown.is_wrong_type_for_node() || self.treatment(session, base, place, record).always_throws)
            && self.ask(session, twin).is_accepted();
        if is_shown {
            self.record(session, refusing, place, Refused::All(ValueKind::Function), &[record]);
        }
        is_shown
    }

    pub(super) fn refused_cases(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) {
        let core = self.core;
        let is_literal = |case: &TypeId| matches!(core.get(*case), Type::Literal(Literal::String(_)));
        let (literals, others): (Vec<_>, Vec<_>) = cases(core, ty).into_iter().partition(is_literal);
        if literals.len() > 1
            && others.iter().all(|case| ValueKind::of(core, *case).is_some_and(|it| it != ValueKind::String))
        {
            self.refused_literals(session, base, place, &literals);
        }
        let typed = others.iter().chain(literals.first()).filter_map(|case| Some((*case, ValueKind::of(core, *case)?)));
        let typed: Vec<Case> = typed.collect();
        let is_alone = typed.iter().filter(|(_, kind)| !kind.is_nullish()).count() == 1;
        let (mut refused, mut first) = (Vec::new(), None);
        for &(case, kind) in &typed {
            if !self.is_worth_trying(base, place, (case, kind)) {
                continue;
            }
            if is_alone && !kind.is_nullish() {
                if self.given_kind(base, place).is_none() {
                    self.wrong_type(session, base, place, ty);
                }
            } else if let Some(refusing) = self.refused_case(session, base, place, (case, kind), &typed) {
                refused.push(case);
                first = first.or(Some(refusing));
            }
        }
        if let Some(refusing) = first {
            let names = refused.iter().map(|case| core.display(*case)).collect();
            self.record(session, refusing, place, Refused::Cases(names), &refused);
        }
    }

    fn given_kind(&self, base: &Attempt, place: Place) -> Option<ValueKind> {
        ValueKind::of(self.core, base.inputs.get(place.position).filter(|_| place.option.is_none())?.ty)
    }

    fn is_worth_trying(&self, base: &Attempt, place: Place, (case, kind): Case) -> bool {
        let parameter = &base.instance.signature.parameters[place.position];
        let can_be_refused = match kind {
            // An optional parameter has a test of its own, and no one writes `undefined` for an option.
            ValueKind::Undefined => self.library.strict_null && place.option.is_none() && !parameter.optional,
            ValueKind::Null => self.library.strict_null,
            _ => is_uniform(self.core, case),
        };
        // What another overload takes here is refused only because of the other arguments.
        let in_overload = (self.sites.all[base.site].function, parameter.name.clone(), kind);
        let is_taken = place.option.is_none() && self.acceptance.in_any_overload.contains(&in_overload);
        can_be_refused && !is_taken && !self.was_accepted(base, place, kind)
    }

    /// The first refusal of a case, if it is refused for its kind where another of `all` is accepted.
    fn refused_case(
        &mut self,
        session: &Session,
        base: &Attempt,
        place: Place,
        (case, kind): Case,
        all: &[Case],
    ) -> Option<Refusing> {
        let mut refusals = self.all_refused(session, base, place, case)?;
        let has_grounds = match kind.is_nullish() {
            true => self.needs_a_value(session, &refusals[0], place, case),
            false => self.condemn(session, &refusals, place, (case, kind)),
        };
        if !has_grounds
            || self.is_assertion(session, &refusals[0], place, case)
            || !self.is_refused_by_all(session, &refusals[0].attempt)
        {
            return None;
        }
        for &(other_type, other) in all.iter().filter(|(_, other)| *other != kind && !other.is_nullish()) {
            let twin = self.with_likeliest(base, place, other_type);
            if self.given_kind(base, place) == Some(other) || self.ask(session, twin).is_accepted() {
                return Some(refusals.swap_remove(0));
            }
        }
        None
    }

    /// A function that gives nothing back, or gives back its own argument, may be there to throw.
    pub(super) fn is_assertion(&self, session: &Session, refusing: &Refusing, place: Place, refused: TypeId) -> bool {
        let (attempt, signature) = (&refusing.attempt, &refusing.attempt.instance.signature);
        let is_void = matches!(self.core.get(signature.result), Type::Void) && attempt.target.callee.expr.calls() == 0;
        (is_void || signature.is_assertion || signature.parameters[0].is_generic)
            && refusing.callback.is_none()
            && place.position == 0
            && place.option.is_none()
            && !self.treatment(session, attempt, place, refused).is_misused
    }
}
