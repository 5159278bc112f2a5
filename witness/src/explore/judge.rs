//! Judges everything that a call gives back: its result, what that resolves to or yields, and callbacks' arguments.

use std::sync::Arc;

use check::{
    Breach, Circumstance, Declared, Evidence, Maker, Mismatch, Move, Narrowing, Observation, OverloadKey, Path,
    Problem, Sketcher, Step, Subject, TypeSketch, awaited_type, is_function, iterated_type,
};
use snapshot::Value;
use source::Span;
use tscore::{Literal, Role, Type, TypeId};

use super::attempt::Attempt;
use super::session::Session;
use super::trial::Trial;
use super::{Explorer, circumstances};
use crate::candidate::Probe;
use crate::limits::LACKING_METHODS;
use crate::program::{Callback, Expr};
use crate::{Candidate, Program};

/// A value to judge, and what declares it.
struct Claimed<'a> {
    value: &'a Value,
    ty: TypeId,
    /// The type with the call's type arguments unknown.
    erased: TypeId,
    path: &'a Path,
    declaration: &'a Span,
    /// From the call's result to the value.
    moves: &'a [Move],
    argument: Option<(Arc<Callback>, usize)>,
    /// The callback was told of a failure, so what it got is not what it usually gets.
    is_failure: bool,
}

impl Explorer<'_> {
    /// `program` is the value of the whole trial, and `value` that of its call.
    pub(super) fn judge_result(
        &self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        program: &Value,
        value: &Value,
    ) -> Vec<Candidate> {
        let (ty, path, declaration) =
            (attempt.instance.result, self.result_path(attempt), &self.place_of_result(attempt));
        let judge = |value: &Value, ty, erased: Option<TypeId>, moves: &[Move]| {
            let erased = erased.unwrap_or(TypeId::UNRESOLVED);
            self.judge(
                session,
                attempt,
                trial,
                &Claimed { value, ty, erased, path: &path, declaration, moves, argument: None, is_failure: false },
            )
        };
        let erased = attempt.instance.erased;
        let mut candidates = judge(value, ty, Some(erased), &[]);
        candidates.extend(self.judge_guard(session, attempt, value));
        let choice =
            session.relation.choose(value, ty).filter(|_| candidates.iter().all(|s| !s.program.probe.moves.is_empty()));
        let Some(choice) = choice else { return candidates };
        let inner_erased = |inner: fn(&tscore::Core, TypeId) -> Option<TypeId>| {
            inner(self.core, if erased == ty { choice.ty } else { erased })
        };
        let behind = |step| [&choice.narrowing[..], &[Move::Step(step)]].concat();
        if let Some(promised) = awaited_type(self.core, choice.ty) {
            candidates.extend(
                session
                    .settle(program, Some(value))
                    .iter()
                    .flatten()
                    .flat_map(|value| judge(value, promised, inner_erased(awaited_type), &behind(Step::Awaited))),
            );
        } else if let Some(item) = iterated_type(self.core, choice.ty) {
            candidates.extend(
                session
                    .iterated(value)
                    .iter()
                    .flat_map(|value| judge(value, item, inner_erased(iterated_type), &behind(Step::Element))),
            );
        }
        candidates
    }

    /// A type guard for a primitive type that says yes to another primitive. Objects are told by a few members at best.
    fn judge_guard(&self, session: &Session, attempt: &Attempt, answer: &Value) -> Option<Candidate> {
        let signature = &attempt.instance.signature;
        let (ty, [parameter], [input]) = (signature.predicate?, &signature.parameters[..], &attempt.inputs[..]) else {
            return None;
        };
        let is_about_it = !signature.result_span.as_ref()?.text().starts_with("this");
        let is_plain = attempt.earlier.is_empty() && attempt.instance.type_parameters.is_empty();
        // The type that a made guard tests for is often a type argument that the trial chose.
        let is_plain = is_plain && attempt.callee().calls() == 0;
        let takes_anything = matches!(self.core.get(parameter.ty), Type::Any | Type::Unknown);
        let value = match self.core.get(input.ty) {
            _ if !(*answer == Value::Boolean(true) && is_about_it && is_plain && takes_anything) => return None,
            Type::Literal(Literal::String(text)) => Value::String(text),
            Type::Literal(Literal::Number(number)) => Value::Number(number),
            Type::Literal(Literal::Boolean(boolean)) => Value::Boolean(boolean),
            _ => return None,
        };
        let mismatch = session.relation.judge(&value, ty).pop().filter(|it| it.moves.is_empty())?;
        let (path, declaration) = (&self.result_path(attempt), &self.place_of_result(attempt));
        let claimed =
            Claimed { value: &value, ty, erased: ty, path, declaration, moves: &[], argument: None, is_failure: false };
        let expression = Arc::new(Expr::Guarded(attempt.callee(), input.expr.clone()));
        let mut candidate = self.candidate(session, attempt, &expression, &claimed, &mismatch, &[]);
        (candidate.observation.breach, candidate.observation.way.circumstances) = (Breach::WrongGuard, Vec::new());
        Some(candidate)
    }

    pub(super) fn judge_callback(
        &self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        callback: &Arc<Callback>,
        arguments: &[Value],
    ) -> Vec<Candidate> {
        if !callback.is_claimed() {
            return Vec::new();
        }
        let mut candidates = Vec::new();
        let is_failure = circumstances::is_failure(&session.relation, callback, arguments);
        for (position, (parameter, value)) in callback.received().zip(arguments).enumerate() {
            let ty = session.relation.slot_type(parameter.ty, parameter.optional);
            let step = Step::CallbackArgument { callback: callback.name.clone(), parameter: parameter.name.clone() };
            let (path, argument) = (&callback.owner.then(step), Some((callback.clone(), position)));
            let claimed =
                Claimed { value, ty, erased: ty, path, declaration: &parameter.span, moves: &[], argument, is_failure };
            for mut candidate in self.judge(session, attempt, trial, &claimed) {
                let is_left_out = is_failure && value.is_nullish();
                candidate.observation.way.circumstances.extend(is_left_out.then_some(Circumstance::AfterError));
                candidates.push(candidate);
            }
        }
        candidates
    }

    fn judge(&self, session: &Session, attempt: &Attempt, trial: &Trial, claimed: &Claimed) -> Vec<Candidate> {
        if is_void(self.core, claimed.ty) {
            return Vec::new();
        }
        let mismatches = session.relation.judge(claimed.value, claimed.ty);
        if !circumstances::is_member_of_an_argument(&trial.expression, claimed.value) {
            session.relation.note_fit(claimed.declaration, claimed.value, !claimed.moves.is_empty(), &mismatches);
        }
        let is_right = mismatches.iter().all(|it| it.member.is_some());
        let is_whole = !claimed.moves.is_empty() || awaited_type(self.core, claimed.ty).is_none();
        if let Some(user) = self.user(attempt, claimed).filter(|_| !is_right || (is_whole && !claimed.is_failure)) {
            self.users.borrow_mut().push((claimed.declaration.clone(), user, is_right));
        }
        let candidate =
            |mismatch: &Mismatch| self.candidate(session, attempt, &trial.expression, claimed, mismatch, &mismatches);
        mismatches.iter().map(candidate).collect()
    }

    fn user(&self, attempt: &Attempt, claimed: &Claimed) -> Option<check::User> {
        let place = match &claimed.argument {
            Some((callback, _)) => callback.place.clone()?,
            None => self.sites.functions[self.sites.all[attempt.site].function].declaration.clone(),
        };
        Some(check::User { place, receiver: self.core.origin(attempt.receiver_type()) })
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

    /// `all` are the value's mismatches, this one among them.
    fn candidate(
        &self,
        session: &Session,
        attempt: &Attempt,
        expression: &Arc<Expr>,
        claimed: &Claimed,
        mismatch: &Mismatch,
        all: &[Mismatch],
    ) -> Candidate {
        let (relation, signature) = (&session.relation, &attempt.instance.signature);
        let about_types = match &claimed.argument {
            None => circumstances::of_result(relation, claimed.value, claimed.erased, mismatch, expression),
            Some((callback, position)) => circumstances::of_argument(relation, callback, *position, mismatch),
        };
        let is_guess = circumstances::is_down_to_a_guess(self.core, attempt, expression, mismatch);
        let is_supplied =
            mismatch.member.is_none() && claimed.argument.is_none() && !self.core.is_editable(&signature.span);

        let whole = mismatch.clone().behind(claimed.moves);
        // A class's members go by the class's name, however the instance was made.
        let class = mismatch.member.as_ref().filter(|_| claimed.moves.is_empty());
        let class =
            class.and_then(|_| self.library.bindings.instances(self.core, claimed.ty)).map(|route| route.path());
        let type_parameter = self.sole_type_parameter(attempt);
        let (path, type_parameter) = (class.as_ref().unwrap_or(claimed.path), type_parameter.as_deref());
        let subject = Subject { path, declaration: claimed.declaration, type_parameter, evidence: Evidence::Call };
        let mut observation = relation.observe(&subject, &whole);
        let Observation { claim, way, .. } = &mut observation;
        if mismatch.member.is_none() {
            claim.overload = Some(OverloadKey::of(signature, attempt.earlier.len()));
            claim.ty.is_predicate =
                signature.predicate.is_some() && whole.moves.is_empty() && claimed.argument.is_none();
        }
        way.circumstances.extend(about_types);
        way.circumstances.extend(is_guess.then_some(Circumstance::Guess));
        way.circumstances.extend(is_supplied.then_some(Circumstance::SuppliedFunction));
        way.inputs = attempt.provenance.clone();
        way.user = self.user(attempt, claimed).filter(|_| mismatch.member.is_none()).map(|user| user.place);
        way.has_plain_type_argument = attempt.instance.has_plain_types;
        way.maker = self.maker(session, attempt, expression, claimed, mismatch, type_parameter).map(Box::new);
        if let Some(holder) = &mut way.holder {
            let is_real_instance = way.maker.as_ref().is_some_and(|maker| maker.is_real_instance);
            holder.lacking = self.lacking(mismatch, all, is_real_instance);
        }
        let probe = Probe::new(self.core, self.library, whole.moves, whole.problem, whole.expected);
        Candidate {
            observation,
            program: Program { expression: expression.clone(), argument: claimed.argument.clone(), probe },
        }
    }

    /// What stand-ins are for, where the signature and its receiver have one type parameter between them.
    fn sole_type_parameter(&self, attempt: &Attempt) -> Option<Arc<str>> {
        let mut names = self.core.type_parameter_names(attempt.receiver_type());
        names.extend(attempt.instance.type_parameters.iter().cloned());
        names.pop().filter(|_| names.is_empty())
    }

    /// The call's own claim, if the mismatch is in a member of the very value that it gave.
    fn maker(
        &self,
        session: &Session,
        attempt: &Attempt,
        expression: &Expr,
        claimed: &Claimed,
        mismatch: &Mismatch,
        type_parameter: Option<&str>,
    ) -> Option<Maker> {
        let [narrowing @ .., Move::Step(Step::Member(_))] = &mismatch.moves[..] else { return None };
        // In a union, one type's member says nothing against the other types.
        if mismatch.member.is_none() || narrowing.iter().any(|it| *it != Move::Narrow(Narrowing::Defined)) {
            return None;
        }
        let (relation, signature) = (&session.relation, &attempt.instance.signature);
        let path = claimed.path.join(&check::steps(claimed.moves).collect::<Vec<_>>());
        let is_constructor = attempt.is_new && claimed.argument.is_none();
        let place = if is_constructor && self.core.is_editable(&signature.span) {
            &signature.span
        } else {
            claimed.declaration
        };
        let claim = Declared::new(path, place.clone(), TypeSketch::of(self.core, claimed.ty, type_parameter));
        Some(Maker {
            claim: Declared { overload: Some(OverloadKey::of(signature, attempt.earlier.len())), ..claim },
            made: Sketcher { relation, type_parameter }.sketch(claimed.value),
            is_constructor,
            is_real_instance: relation.is_real_instance(claimed.value, claimed.ty),
            is_alone: !expression.contains(|expr| matches!(expr, Expr::After(..))),
        })
    }

    /// See [`check::Holder::lacking`]. A misspelt method exists nowhere, and is no less wrong for its neighbours.
    fn lacking(&self, mismatch: &Mismatch, all: &[Mismatch], is_real_instance: bool) -> Vec<Span> {
        let (Problem::Missing { .. }, Some(member), Some((_, ty))) =
            (&mismatch.problem, &mismatch.member, mismatch.holder)
        else {
            return Vec::new();
        };
        let is_own =
            matches!(self.core.shape(ty).role, Role::Instance { class, .. } if self.core.declares(class, member));
        let is_method = |it: &&Mismatch| {
            matches!(it.problem, Problem::Missing { .. })
                && it.holder == mismatch.holder
                && is_function(self.core, it.expected)
        };
        match is_method(&mismatch) {
            _ if is_own && is_real_instance => Vec::new(),
            true => vec![member.clone()],
            false => all.iter().take(LACKING_METHODS).filter(is_method).filter_map(|it| it.member.clone()).collect(),
        }
    }

    /// Classes that a compiler turned into functions refuse a plain call just as real ones do.
    pub(super) fn refused_call(&self, session: &Session, attempt: &Attempt, message: &str) -> Option<Candidate> {
        if attempt.is_new || !message.contains("class as a function") {
            return None;
        }
        let (function, callee) = (&self.sites.functions[self.sites.all[attempt.site].function], &attempt.target.callee);
        let value = &session.value_of(&callee.expr)?;
        let claimed = Claimed {
            value,
            ty: callee.ty,
            erased: callee.ty,
            path: &function.path,
            declaration: &function.declaration,
            moves: &[],
            argument: None,
            is_failure: false,
        };
        let mismatch = Mismatch {
            member: Some(function.declaration.clone()),
            ..Mismatch::new(Problem::NeedsNew, callee.ty, value)
        };
        Some(self.candidate(session, attempt, &callee.expr, &claimed, &mismatch, &[]))
    }
}

/// Where `void` is allowed, users may not look at the value, so anything will do.
fn is_void(core: &tscore::Core, ty: TypeId) -> bool {
    match core.get(ty) {
        Type::Union(members) => members.iter().any(|member| is_void(core, *member)),
        kind => matches!(kind, Type::Void),
    }
}
