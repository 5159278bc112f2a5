//! Leaves things out: an optional parameter or option that is needed, and a callback that is not.

use std::sync::Arc;

use check::{Breach, Observation, Refused, Unlisted};
use check::{Declared, TypeSketch};
use model::Step;
use model::{Evidence, ValueKind};
use snapshot::Value;
use tscore::TypeId;

use super::variant::{Answer, Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;
use crate::explore::sites::is_claiming;
use crate::inputs::Input;
use crate::program::Expr;

impl Explorer<'_> {
    pub(super) fn needed_parameter(&mut self, session: &Session, base: &Attempt, place: Place) {
        let core = self.core;
        let Some(given) = base.inputs.get(place.position) else { return };
        let Some(kind) = ValueKind::of(core, given.ty).filter(|kind| !kind.is_nullish()) else { return };
        if self.was_accepted(base, place, ValueKind::Undefined) {
            return;
        }
        let without = self.varied(base, place, None).filter(|attempt| self.compiles(attempt));
        let Some(refusing) = self.ask(session, without).refusal() else { return };
        // Numbers have no syntax to get wrong, so if several are refused and one more is accepted, it is their count.
        let is_number = |input: &Input| ValueKind::of(core, input.ty) == Some(ValueKind::Number);
        let is_too_few =
            place.position > 1 && base.inputs.iter().all(is_number) && base.target.callee.expr.calls() == 0;
        if !(is_too_few || self.needs_a_value(session, &refusing, place, TypeId::UNDEFINED))
            || self.is_assertion(session, &refusing, place, TypeId::UNDEFINED)
        {
            return;
        }
        // If an empty object or `false` gets the same answer, the call needs what was in it, or what it switched on.
        let empty = match kind {
            ValueKind::Object => Some(Input::object(core, Vec::new())),
            ValueKind::Boolean => Some(Input { expr: Expr::text("false"), ty: TypeId::BOOLEAN }),
            _ => None,
        };
        let empty = empty.and_then(|it| self.varied(base, place, Some(it)));
        if self.ask(session, empty).refusal().is_some_and(|other| other.thrown == refusing.thrown) {
            return;
        }
        self.record(session, refusing, place, Refused::Absence, &[TypeId::UNDEFINED]);
    }

    /// Whether `null` or `undefined` is refused as such, and not for want of something to fall back on.
    pub(super) fn needs_a_value(&self, session: &Session, refusing: &Refusing, place: Place, nothing: TypeId) -> bool {
        let attempt = &refusing.attempt;
        let may_do_without = || {
            let code = || self.code_of(session, attempt.site);
            place.option.is_some()
                || code().is_none_or(|(code, function)| code.may_do_without(function, place.position))
        };
        let has_fallbacks = attempt.target.callee.expr.calls() > 0 || place.position > 0 || place.option.is_some();
        let treatment = self.treatment(session, attempt, place, nothing);
        // A function that does without it and still fails may have missed its fallback, unless it hands the value on.
        treatment.always_throws
            || (refusing.thrown.is_type_error() && (!may_do_without() || (!has_fallbacks && treatment.is_passed_on)))
    }

    /// A class that is a plain function may make its instance itself.
    pub(super) fn without_new(&mut self, session: &Session, base: &Attempt) -> Option<()> {
        let (class, function) = (&base.target.callee, &self.sites.functions[self.sites.all[base.site].function]);
        let is_declared = !self.core.shape(class.ty).calls.is_empty();
        (base.is_new
            && base.overload == 0
            && !is_declared
            && class.expr.calls() == 0
            && self.acceptance.rehearsed.is_none())
        .then_some(())?;
        let call = Expr::Call(
            Arc::new(Expr::Wrapped("(0, ", class.expr.clone(), ")")),
            Attempt { is_new: false, ..base.clone() }.invocation(),
        );
        let test = Expr::Joined(vec![Arc::new(call), Expr::text(" instanceof "), class.expr.clone()]);
        session.value_of(&test).filter(|answer| *answer == Value::Boolean(true))?;
        let claim = Declared::new(
            function.path.then(Step::Call),
            function.declaration.clone(),
            TypeSketch::named(&function.path.subject()),
        );
        self.explored.unproved.push(Observation::new(
            Evidence::Call,
            claim,
            Breach::Unlisted(Unlisted::PlainCall),
            Vec::new(),
        ));
        Some(())
    }

    /// A last parameter in which every option is optional may itself be so.
    pub(super) fn without_options(&mut self, session: &Session, base: &Attempt) -> Option<()> {
        let (core, parameters) = (self.core, &base.instance.signature.parameters);
        let last = parameters.last().filter(|it| !it.optional && !it.rest && core.is_editable(&it.span))?;
        let [record] = check::record_cases(core, last.ty)[..] else { return None };
        let (options, siblings) = (core.shape(record), core.shape(base.target.callee.ty));
        let needed = |it: &Arc<tscore::Signature>| it.parameters.iter().filter(|it| !it.optional && !it.rest).count();
        let overloads = if base.is_new { &siblings.constructs } else { &siblings.calls };
        let is_spare = !options.members.is_empty() && options.members.iter().all(|it| it.optional);
        (is_spare && overloads.iter().all(|it| needed(it) >= parameters.len())).then_some(())?;
        let place = Place { position: parameters.len() - 1, option: None };
        // A function that only sets options does nothing without them, and one that a call gave may be the trial's own.
        let is_held = base.target.holder.is_some() || base.target.callee.expr.calls() == 0;
        let does_more = place.position > 0
            || base.is_new
            || (base.target.callee.expr.calls() == 0 && is_claiming(core, base.instance.result));
        (is_held && does_more && base.target.has_parameters).then_some(())?;
        let without = self.varied(base, place, None);
        self.ask(session, without).is_accepted().then_some(())?;
        let (claim, breach) = (self.claim_at(base, place), Breach::Unlisted(Unlisted::Absence));
        self.explored.unproved.push(Observation::new(Evidence::Call, claim, breach, Vec::new()));
        Some(())
    }

    pub(super) fn promise_without_callback(&mut self, session: &Session, base: &Attempt) {
        let (core, parameters) = (self.core, &base.instance.signature.parameters);
        let Some(last) = parameters.last().filter(|last| !last.optional && parameters.len() == base.inputs.len())
        else {
            return;
        };
        let siblings = core.shape(base.target.callee.ty);
        let is_declared = siblings.calls.iter().any(|other| check::awaited_type(core, other.result).is_some());
        if is_declared || ValueKind::of(core, last.ty) != Some(ValueKind::Function) {
            return;
        }
        let place = Place { position: parameters.len() - 1, option: None };
        let without = self.varied(base, place, None);
        let mut gives_promise = |call| matches!(self.ask(session, call), Answer::Accepted { is_promise: true });
        // If it gives one with the callback too, what is wrong is its declared result, unless that claims nothing.
        let claims_result = is_claiming(core, base.instance.result);
        if gives_promise(without) && !(claims_result && gives_promise(Some(base.clone()))) {
            let (claim, breach) = (self.claim_at(base, place), Breach::Unlisted(Unlisted::Promise));
            self.explored.unproved.push(Observation::new(Evidence::Call, claim, breach, Vec::new()));
        }
    }
}
