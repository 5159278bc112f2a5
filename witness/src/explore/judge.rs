//! Has a trial's record judged, and adds to each mismatch what only the trial knows: its inputs and its program.

use std::sync::Arc;

use check::{
    Breach, CallJudge, Circumstance, DeclaredCall, DeclaredCallback, Delivered, Judged, Mismatch, Observation, Problem,
    awaited_type,
};
use model::{CallRecord, Delivery};
use snapshot::Value;
use source::Span;
use tscore::{Literal, Type};

use super::attempt::Attempt;
use super::session::Session;
use super::trial::Trial;
use super::{Explorer, circumstances};
use crate::candidate::Probe;
use crate::program::{Callback, Expr};
use crate::{Candidate, Program};

/// One run of a trial, and the mismatches in what it has delivered so far.
pub struct Hearing<'a> {
    explorer: &'a Explorer<'a>,
    session: &'a Session<'a>,
    attempt: &'a Attempt,
    trial: &'a Trial,
    pub judge: CallJudge<'a>,
    pub record: CallRecord<Value>,
    pub candidates: Vec<Candidate>,
    pub later: Vec<Delivered>,
}

impl Explorer<'_> {
    pub(super) fn hearing<'a>(
        &'a self,
        session: &'a Session<'a>,
        attempt: &'a Attempt,
        trial: &'a Trial,
    ) -> Hearing<'a> {
        let declared = |callback: &'a Arc<Callback>| DeclaredCallback {
            owner: &callback.owner,
            name: &callback.name,
            received: callback.received().filter(|_| callback.is_claimed()).collect(),
        };
        // Stand-ins can be named where the signature and its receiver have one type parameter between them.
        let mut names = self.core.type_parameter_names(attempt.receiver_type());
        names.extend(attempt.instance.type_parameters.iter().cloned());
        let call = DeclaredCall {
            signature: &attempt.instance.signature,
            overload: attempt.overload,
            is_new: attempt.is_new,
            result: attempt.instance.result,
            erased: attempt.instance.erased,
            path: self.result_path(attempt),
            place: self.place_of_result(attempt),
            type_parameter: names.pop().filter(|_| names.is_empty()),
            callbacks: trial.callbacks.iter().map(declared).collect(),
        };
        let (judge, record) = (CallJudge::new(&session.relation, call), CallRecord { deliveries: Vec::new() });
        Hearing { explorer: self, session, attempt, trial, judge, record, candidates: Vec::new(), later: Vec::new() }
    }

    /// The place that says what a call gives. A function that the trial supplied has only that of its own making.
    pub(super) fn place_of_result(&self, attempt: &Attempt) -> Span {
        let (signature, function) =
            (&attempt.instance.signature, &self.sites.functions[self.sites.all[attempt.site].function]);
        // A constructor may be inherited, but what it makes is the claim of the class that was named.
        let place = signature.result_span.as_ref().unwrap_or(if attempt.is_new {
            &function.declaration
        } else {
            &signature.span
        });
        if self.core.is_editable(place) { place } else { &function.declaration }.clone()
    }
}

impl Hearing<'_> {
    /// Judges what has been added to the record.
    pub fn catch_up(&mut self) {
        let (relation, expression) = (&self.session.relation, &self.trial.expression);
        for delivery in &self.record.deliveries {
            self.explorer.delivered.borrow_mut().extend(match delivery {
                Delivery::Resolved(_) => Some(self.attempt.instance.signature.span.clone()),
                Delivery::CalledBack { callback, .. } => self.trial.callbacks[*callback].place.clone(),
                Delivery::Returned(_) | Delivery::Yielded(_) => None,
            });
        }
        for Judged { delivered, mismatches, observations } in self.judge.read(&self.record) {
            if !circumstances::is_member_of_an_argument(expression, &delivered.value) {
                relation.note_fit(&delivered.place, &delivered.value, !delivered.moves.is_empty(), &mismatches);
            }
            let is_right = mismatches.iter().all(|it| it.member.is_some());
            let is_whole = !delivered.moves.is_empty() || awaited_type(relation.core, delivered.ty).is_none();
            if let Some(user) = self.user(&delivered).filter(|_| !is_right || (is_whole && !delivered.is_failure)) {
                self.explorer.users.borrow_mut().push((delivered.place.clone(), user, is_right));
            }
            for (mismatch, observation) in mismatches.iter().zip(observations) {
                self.candidates.push(self.candidate(expression, &delivered, mismatch, observation));
            }
            let is_promised = delivered.moves.last() == Some(&check::Move::Step(model::Step::Awaited));
            if is_right
                && !delivered.is_failure
                && delivered.value.as_object().is_some()
                && (is_promised || delivered.argument.is_some())
            {
                self.later.push(delivered);
            }
        }
    }

    /// A type guard for a primitive type that says yes to another primitive. Objects are told by a few members at best.
    pub fn judge_guard(&self, answer: &Value) -> Option<Candidate> {
        let (core, attempt, signature) = (self.explorer.core, self.attempt, &self.attempt.instance.signature);
        let (ty, [parameter], [input]) = (signature.predicate?, &signature.parameters[..], &attempt.inputs[..]) else {
            return None;
        };
        let is_about_it = !signature.result_span.as_ref()?.text().starts_with("this");
        let is_plain = attempt.overload == 0 && attempt.instance.type_parameters.is_empty();
        // The type that a made guard tests for is often a type argument that the trial chose.
        let is_plain = is_plain && attempt.callee().calls() == 0;
        let takes_anything = matches!(core.get(parameter.ty), Type::Any | Type::Unknown);
        let value = match core.get(input.ty) {
            _ if !(*answer == Value::Boolean(true) && is_about_it && is_plain && takes_anything) => return None,
            Type::Literal(Literal::String(text)) => Value::String(text),
            Type::Literal(Literal::Number(number)) => Value::Number(number),
            Type::Literal(Literal::Boolean(boolean)) => Value::Boolean(boolean),
            _ => return None,
        };
        let mismatch = self.session.relation.judge(&value, ty).pop().filter(|it| it.moves.is_empty())?;
        let expression = Arc::new(Expr::Guarded(attempt.callee(), input.expr.clone()));
        let mut candidate = self.lone_candidate(&expression, &self.judge.as_result(&value, ty, ty), &mismatch);
        (candidate.observation.breach, candidate.observation.way.circumstances) = (Breach::WrongGuard, Vec::new());
        Some(candidate)
    }

    /// Classes that a compiler turned into functions refuse a plain call just as real ones do.
    pub fn judge_refusal(&self) -> Option<Candidate> {
        let (sites, callee) = (&self.explorer.sites, &self.attempt.target.callee);
        let (site, function) = (&sites.all[self.attempt.site], &sites.functions[sites.all[self.attempt.site].function]);
        let is_first_refusal = !self.attempt.is_new && site.returns == 0 && site.refused.is_none();
        let (code, real) = is_first_refusal.then(|| self.explorer.code_of(self.session, self.attempt.site))??;
        let value = code.needs_new(real).then(|| self.session.value_of(&callee.expr))??;
        let (path, place) = (function.path.clone(), function.declaration.clone());
        let mismatch = Mismatch { member: Some(place.clone()), ..Mismatch::new(Problem::NeedsNew, callee.ty, &value) };
        let delivered = Delivered { path, place, ..self.judge.as_result(&value, callee.ty, callee.ty) };
        Some(self.lone_candidate(&callee.expr, &delivered, &mismatch))
    }

    fn user(&self, delivered: &Delivered) -> Option<check::User> {
        let sites = &self.explorer.sites;
        let place = match delivered.argument {
            Some((callback, _)) => self.trial.callbacks[callback].place.clone()?,
            None => sites.functions[sites.all[self.attempt.site].function].declaration.clone(),
        };
        Some(check::User { place, receiver: self.explorer.core.origin(self.attempt.receiver_type()) })
    }

    fn lone_candidate(&self, expression: &Arc<Expr>, delivered: &Delivered, mismatch: &Mismatch) -> Candidate {
        self.candidate(expression, delivered, mismatch, self.judge.observe(delivered, mismatch, &[]))
    }

    fn candidate(
        &self,
        expression: &Arc<Expr>,
        delivered: &Delivered,
        mismatch: &Mismatch,
        mut observation: Observation,
    ) -> Candidate {
        let (core, relation, attempt) = (self.explorer.core, &self.session.relation, self.attempt);
        let argument =
            delivered.argument.map(|(callback, position)| (self.trial.callbacks[callback].clone(), position));
        let way = &mut observation.way;
        way.circumstances.extend(match &argument {
            None => circumstances::of_result(relation, &delivered.value, delivered.erased, mismatch, expression),
            Some((callback, position)) => circumstances::of_argument(relation, callback, *position, mismatch),
        });
        // What a made-up list or index has left in an object, its iterator gives too.
        let is_item =
            delivered.moves.last() == Some(&check::Move::Step(model::Step::Element)) && mismatch.moves.is_empty();
        let was_filled =
            attempt.target.holder.as_ref().is_some_and(|(it, _)| it.expr.contains(|it| matches!(it, Expr::Array(_))));
        way.circumstances
            .extend((is_item && was_filled && mismatch.found.is_nullish()).then_some(Circumstance::GapInCollection));
        let is_guess = circumstances::is_down_to_a_guess(core, attempt, expression, mismatch)
            || (attempt.provocation.is_some() && circumstances::is_handed_back(relation, expression, mismatch));
        let is_supplied =
            mismatch.member.is_none() && argument.is_none() && !core.is_editable(&attempt.instance.signature.span);
        way.circumstances.extend(is_guess.then_some(Circumstance::Guess));
        way.circumstances.extend(is_supplied.then_some(Circumstance::SuppliedFunction));
        way.inputs = attempt.provenance.clone();
        way.user = self.user(delivered).filter(|_| mismatch.member.is_none()).map(|user| user.place);
        way.has_plain_type_argument = attempt.instance.has_plain_types;
        if let Some(maker) = &mut way.maker {
            maker.is_alone = !expression.contains(|expr| matches!(expr, Expr::After(..)));
        }
        let whole = mismatch.clone().behind(&delivered.moves);
        let probe = Probe::new(core, self.explorer.library, whole.moves, whole.problem, whole.expected);
        Candidate { observation, program: Program { expression: expression.clone(), argument, probe } }
    }
}
