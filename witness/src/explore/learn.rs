//! What a call that returned has to offer later ones: strings that were accepted, a history and its result.

use std::sync::Arc;

use check::Delivered;
use check::{Aspect, Breach, Declared, Observation, OverloadKey, Provenance, TypeSketch};
use model::{Evidence, Path, Shape, Sketch};
use snapshot::{Heap, Kind, Value};
use tscore::{Literal, Type};

use super::Explorer;
use super::attempt::Attempt;
use super::discover::Found;
use super::session::Session;
use super::trial::Trial;
use crate::Candidate;
use crate::limits::{ACCEPTED_STRINGS, HISTORY_LENGTH, WAITING_COST};
use crate::program::Expr;

impl Explorer<'_> {
    pub(super) fn learn(
        &mut self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        value: Value,
        candidates: &[Candidate],
        extra_cost: usize,
    ) {
        let (ty, signature) = (attempt.instance.result, &attempt.instance.signature);
        let path = self.result_path(attempt);
        let site = &mut self.sites.all[attempt.site];

        site.is_choosy |= value.is_nullish();
        if site.is_choosy && !value.is_nullish() {
            for input in &attempt.inputs {
                if let Type::Literal(Literal::String(text)) = self.core.get(input.ty)
                    && self.accepted_strings.len() < ACCEPTED_STRINGS
                    && !self.accepted_strings.iter().any(|known| **known == *text)
                {
                    self.accepted_strings.push(text.to_string());
                }
            }
        }
        let is_first_return = self.called.insert(signature.span.clone());
        if is_first_return && matches!(self.core.get(ty), Type::Void) && !signature.is_assertion {
            let seen = self.worth_declaring(session, attempt, trial, &value);
            self.explored.unproved.extend(seen.map(|seen| hidden_result(&path, attempt, seen)));
        }
        if let (Some(call), Some((holder, _))) = (attempt.as_method_call(), &attempt.target.holder) {
            let mut history = holder.history.borrow_mut();
            let may_change_it = !attempt.inputs.is_empty() || signature.returns_this || value.is_nullish();
            // After `with<U>(value: U): Box<U>`, the object may no longer be what its old type says.
            let retypes_it = || {
                !self.sites.all[attempt.site].signature.type_parameters.is_empty()
                    && self.core.origin(ty).is_some_and(|origin| self.core.origin(holder.ty) == Some(origin))
                    && self.core.resolve(ty) != self.core.resolve(holder.ty)
            };
            if may_change_it
                && attempt.provenance.is_ordinary()
                && attempt.prelude.is_empty()
                && history.len() < HISTORY_LENGTH
                && !retypes_it()
            {
                history.push(call);
            }
        }
        // The methods of something else than was declared would be judged by the wrong lines. The site remembers what
        // was wrong, since later results go unjudged once enough of their sort have been looked into.
        let of_result = candidates.iter().filter(|candidate| candidate.program.argument.is_none());
        let is_wrong = of_result.clone().any(|candidate| candidate.program.probe.moves.is_empty()) && !attempt.is_new;
        let site = &mut self.sites.all[attempt.site];
        site.gave_wrong_object |= is_wrong && value.as_object().is_some();
        if is_wrong || site.gave_wrong_object {
            return;
        }
        let mut provenance = Provenance { receiver: None, ..attempt.provenance.clone() };
        let is_flaw = |it: &&Observation| {
            let lacks_method = matches!(&it.breach, Breach::Absent(absence) if absence.is_function);
            // A field may be set later, but not on an object of another sort.
            let is_of_other_sort = it.way.holder.as_ref().is_some_and(|holder| !holder.lacking.is_empty());
            it.aspect() == Aspect::Member
                && (lacks_method || is_of_other_sort || !it.is_unset())
                && it.way.maker.is_some()
        };
        let known = &mut site.flaws;
        for flaw in of_result.map(|candidate| &candidate.observation).filter(is_flaw) {
            known.extend(Some(flaw.claim.place.clone()).filter(|place| !known.contains(place)));
        }
        for place in known.iter() {
            provenance.flaws.extend(Some(place.clone()).filter(|place| !provenance.flaws.contains(place)));
        }
        let (expr, declaration) = (trial.expression.clone(), self.place_of_result(attempt));
        let found = Found { value, expr, ty, path, declaration, provenance, holder: None, extra_cost, depth: 0 };
        self.discover_result(session, found);
    }

    /// Takes the objects that came through a promise or a callback as receivers and arguments of further calls.
    pub(super) fn discover_delivered(
        &mut self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        later: Vec<Delivered>,
        extra_cost: usize,
    ) {
        let mut seen = rustc_hash::FxHashSet::default();
        for Delivered { value, ty, path, place, moves, argument, .. } in later {
            // Only a callback's first call can be had again.
            let expr = match argument.filter(|it| seen.insert(*it)).map(|(number, at)| (&trial.callbacks[number], at)) {
                Some((callback, at)) => Some(Arc::new(Expr::Received(trial.expression.clone(), callback.clone(), at))),
                None => Expr::along(trial.expression.clone(), &moves).filter(|_| argument.is_none()),
            };
            // What the trial has handed in comes back with nothing of the library's in it.
            let is_of_library = self.core.is_editable(&place) && check::StandIn::within(self.core, ty).is_none();
            let Some(expr) = expr.filter(|_| is_of_library) else { continue };
            let path = path.join(&check::steps(&moves).collect::<Vec<_>>());
            let provenance = Provenance { receiver: None, ..attempt.provenance.clone() };
            let extra_cost = extra_cost + WAITING_COST;
            let found =
                Found { value, expr, ty, path, declaration: place, provenance, holder: None, extra_cost, depth: 0 };
            self.discover_result(session, found);
        }
    }

    /// What a `void` function gave, if callers would want it. Most other values are left over from a last call.
    fn worth_declaring(&self, session: &Session, attempt: &Attempt, trial: &Trial, value: &Value) -> Option<Sketch> {
        let seen =
            || check::Sketcher { relation: &session.relation, type_parameter: None }.sketch(value, Evidence::Call);
        match value {
            Value::Object(id) if session.runner.object(*id).kind == Kind::Promise => Some(seen()),
            _ if !self.missing => None,
            Value::Object(_) => {
                let (holder, _) = attempt.target.holder.as_ref().filter(|(holder, _)| holder.expr.calls() > 0)?;
                let (call, seen) = (attempt.as_method_call()?, seen());
                session
                    .gives_receiver(&holder.expr, &call)
                    .then(|| Sketch { shape: Shape::Receiver(Box::new(seen.shape)), ..seen })
            }
            Value::String(text)
                if !trial.script.body.contains(&crate::program::literal(&Literal::String(text.clone()))) =>
            {
                Some(seen())
            }
            _ => None,
        }
    }
}

fn hidden_result(path: &Path, attempt: &Attempt, seen: Sketch) -> Observation {
    let signature = &attempt.instance.signature;
    let place = signature.result_span.clone().unwrap_or_else(|| signature.span.clone());
    let overload = Some(OverloadKey::of(signature, attempt.overload));
    let claim = Declared { overload, ..Declared::new(path.clone(), place, TypeSketch::named("void")) };
    Observation::new(Evidence::Call, claim, Breach::HiddenResult, vec![seen])
}
