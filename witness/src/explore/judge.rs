//! Judges everything that a call gives back: its result, what that resolves to or yields, and callbacks' arguments.

use std::sync::Arc;

use check::{Evidence, Finding, Mismatch, Move, Path, Problem, Step, Subject, awaited_type, iterated_type};
use snapshot::Value;
use source::Span;
use tscore::{Type, TypeId};

use super::attempt::Attempt;
use super::blame::{Instead, as_wrong_sort, is_own_member, methods_missing_beside};
use super::doubt::{is_doubtful_argument, is_doubtful_result, is_down_to_a_guess};
use super::session::Session;
use super::trial::Trial;
use super::{Explorer, Sighting};
use crate::Suspect;
use crate::program::{Callback, Expr};
use crate::suspect::Probe;

/// A class with no declared constructor that leaves this many fields unset is filled in by a factory.
const MANY_UNSET: usize = 3;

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
}

impl Explorer<'_> {
    pub(super) fn judge_result(
        &self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        value: &Value,
    ) -> Vec<Sighting> {
        let (ty, signature) = (attempt.instance.result, &attempt.instance.signature);
        let path = self.result_path(attempt);
        // A constructor may be inherited, but what it makes is the claim of the class that was named.
        let class = &self.sites.functions[self.sites.all[attempt.site].function].declaration;
        let declaration =
            signature.result_span.as_ref().unwrap_or(if attempt.is_new { class } else { &signature.span });
        let judge = |value: &Value, ty, erased: Option<TypeId>, moves: &[Move]| {
            let erased = erased.unwrap_or(TypeId::UNRESOLVED);
            self.judge(
                session,
                attempt,
                trial,
                &Claimed { value, ty, erased, path: &path, declaration, moves, argument: None },
            )
        };
        let erased = attempt.instance.erased;
        let mut sightings = judge(value, ty, Some(erased), &[]);
        let choice =
            session.relation.choose(value, ty).filter(|_| sightings.iter().all(|s| !s.suspect.probe.moves.is_empty()));
        let Some(choice) = choice else { return sightings };
        let inner_erased = |inner: fn(&tscore::Core, TypeId) -> Option<TypeId>| {
            inner(self.core, if erased == ty { choice.ty } else { erased })
        };
        let behind = |step| [&choice.narrowing[..], &[Move::Step(step)]].concat();
        if let Some(promised) = awaited_type(self.core, choice.ty) {
            sightings.extend(
                session
                    .awaited(value)
                    .iter()
                    .flat_map(|value| judge(value, promised, inner_erased(awaited_type), &behind(Step::Awaited))),
            );
        } else if let Some(item) = iterated_type(self.core, choice.ty) {
            sightings.extend(
                session
                    .iterated(value)
                    .iter()
                    .flat_map(|value| judge(value, item, inner_erased(iterated_type), &behind(Step::Element))),
            );
        }
        sightings
    }

    pub(super) fn judge_callback(
        &self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        callback: &Arc<Callback>,
        arguments: &[Value],
    ) -> Vec<Sighting> {
        if !callback.is_claimed() {
            return Vec::new();
        }
        let mut sightings = Vec::new();
        // After an error, Node's convention leaves the other arguments out, and declarations do not spell that out.
        let is_failure = arguments.first().is_some_and(|first| !first.is_nullish())
            && callback.parameters().first().is_some_and(|first| first.name.starts_with("err") || &*first.name == "e");
        for (position, (parameter, value)) in callback.parameters().iter().zip(arguments).enumerate() {
            if is_failure && value.is_nullish() {
                continue;
            }
            let ty = session.relation.slot_type(parameter.ty, parameter.optional);
            let step = Step::CallbackArgument { callback: callback.name.clone(), parameter: parameter.name.clone() };
            let (path, argument) = (&callback.owner.then(step), Some((callback.clone(), position)));
            let claimed = Claimed { value, ty, erased: ty, path, declaration: &parameter.span, moves: &[], argument };
            sightings.extend(self.judge(session, attempt, trial, &claimed));
        }
        sightings
    }

    fn judge(&self, session: &Session, attempt: &Attempt, trial: &Trial, claimed: &Claimed) -> Vec<Sighting> {
        if is_void(self.core, claimed.ty) {
            return Vec::new();
        }
        let mut mismatches = session.relation.judge(claimed.value, claimed.ty);
        // Fields left unset by a constructor that nobody was meant to call all have that one cause.
        let is_unset = |mismatch: &Mismatch| {
            mismatch.found == Value::Undefined && !matches!(mismatch.problem, Problem::Missing { cause: Some(_), .. })
        };
        let unset = mismatches.iter().filter(|mismatch| is_unset(mismatch)).count();
        if attempt.is_unintended || (attempt.instance.signature.is_implicit && unset >= MANY_UNSET) {
            let mut is_first = true;
            mismatches.retain_mut(|mismatch| {
                mismatch.is_unintended |= is_unset(mismatch);
                !is_unset(mismatch) || std::mem::take(&mut is_first)
            });
        }
        mismatches
            .iter()
            .map(|mismatch| self.sighting(session, attempt, &trial.expression, claimed, mismatch, &mismatches))
            .collect()
    }

    fn sighting(
        &self,
        session: &Session,
        attempt: &Attempt,
        expression: &Arc<Expr>,
        claimed: &Claimed,
        mismatch: &Mismatch,
        all: &[Mismatch],
    ) -> Sighting {
        let is_weak = match &claimed.argument {
            None => is_doubtful_result(&session.relation, claimed.value, claimed.erased, mismatch, expression),
            Some((callback, _)) => {
                is_doubtful_argument(&session.relation, claimed.declaration.text(), callback.has_plain_types, mismatch)
            }
        };
        let is_weak = is_weak || is_down_to_a_guess(self.core, attempt, expression, mismatch);
        let suspect = |mismatch| self.suspect(session, attempt, expression, claimed, mismatch);
        let methods = methods_missing_beside(&session.relation, mismatch, all);
        let is_own = is_own_member(&session.relation, claimed.value, claimed.ty, mismatch);
        let instead = (!methods.is_empty() && !is_own).then(|| {
            let whole =
                as_wrong_sort(&session.relation, claimed.value, claimed.ty, mismatch).filter(|_| !attempt.is_new);
            Instead { methods, result: whole.map(|whole| Box::new(suspect(whole))) }
        });
        Sighting { suspect: suspect(mismatch.clone()), is_weak, instead }
    }

    fn suspect(
        &self,
        session: &Session,
        attempt: &Attempt,
        expression: &Arc<Expr>,
        claimed: &Claimed,
        mismatch: Mismatch,
    ) -> Suspect {
        let mut mismatch = mismatch.behind(claimed.moves);
        mismatch.is_unintended |= attempt.is_unintended;
        // A class's members go by the class's name, however the instance was made.
        let class = mismatch.member.as_ref().filter(|_| claimed.moves.is_empty());
        let class =
            class.and_then(|_| self.library.bindings.instances(self.core, claimed.ty)).map(|route| route.path());
        let path = class.as_ref().unwrap_or(claimed.path);
        let is_result = mismatch.moves.is_empty() && claimed.argument.is_none();
        let written = attempt.instance.signature.result_span.as_ref().filter(|_| is_result);
        let subject = Subject { path, declaration: claimed.declaration, written, evidence: Evidence::Call };
        let mut finding = session.relation.explain(&subject, &mismatch);
        if mismatch.member.is_none() {
            finding.overload = Finding::overload_of(&attempt.instance.signature, attempt.earlier.len());
        }

        let probe = Probe::new(self.core, self.library, mismatch.moves, mismatch.problem, mismatch.expected);
        Suspect { finding, expression: expression.clone(), argument: claimed.argument.clone(), probe }
    }

    /// Classes that a compiler turned into functions refuse a plain call just as real ones do.
    pub(super) fn refused_call(&self, session: &Session, attempt: &Attempt, message: &str) -> Option<Sighting> {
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
        };
        let mismatch = Mismatch {
            member: Some(function.declaration.clone()),
            ..Mismatch::new(Problem::NeedsNew, callee.ty, value)
        };
        Some(self.sighting(session, attempt, &callee.expr, &claimed, &mismatch, &[]))
    }
}

/// Where `void` is allowed, users may not look at the value, so anything will do.
fn is_void(core: &tscore::Core, ty: TypeId) -> bool {
    match core.get(ty) {
        Type::Union(members) => members.iter().any(|member| is_void(core, *member)),
        kind => matches!(kind, Type::Void),
    }
}
