//! Looks at an object's fields after each of its methods, for one that the method has emptied.

use std::sync::Arc;

use check::{Chain, Move, Subject, is_claim, runtime_key};
use model::{Evidence, Step, is_function};
use snapshot::{Outcome, Slot, Value};
use tscore::{Member, TypeId};

use super::Explorer;
use super::attempt::Attempt;
use super::session::{Ending, Session};
use crate::candidate::Probe;
use crate::limits::{EMPTIED_FIELDS, LONGEST_SEQUENCE};
use crate::program::{Expr, MethodCall, Script, summary};
use crate::{Candidate, Program};

impl Explorer<'_> {
    pub(super) fn look_after_methods(&mut self, session: &Session) -> Ending {
        let is_command = |it: &&Attempt| {
            it.prelude.is_empty()
                && !super::sites::is_claiming(self.core, it.instance.result)
                && self.has_fields(session, it)
        };
        let accepted =
            self.sites.all.iter().filter(|site| !self.sites.is_done(site)).filter_map(|it| it.accepted.as_deref());
        let attempts: Vec<_> = accepted.filter(is_command).take(self.budget / 16).cloned().collect();
        let scripts: Vec<_> = attempts.iter().filter_map(|it| Some((it, Script::giving(&*after(it, None)?)))).collect();
        let turns = session.runner.turn_limit();
        session.run_ahead(scripts.iter().filter_map(|(_, script)| Session::as_call(script, turns)).collect(), || {});
        for (attempt, script) in scripts {
            if let Outcome::Returned(object) = session.run(&script, turns) {
                self.judge_emptied(session, attempt, &object);
            }
        }
        // A new process would meet the same end.
        Ending::Done
    }

    fn has_fields(&self, session: &Session, attempt: &Attempt) -> bool {
        attempt.as_method_call().is_some() && !self.fields(session, attempt.receiver_type()).is_empty()
    }

    /// Those that are declared always to have a value.
    fn fields(&self, session: &Session, ty: TypeId) -> Vec<Member> {
        let is_field = |it: &&Member| {
            is_claim(it) && !it.optional && !is_function(self.core, it.ty) && self.core.is_editable(&it.span)
        };
        let is_never_empty = |it: &&Member| !session.relation.judge(&Value::Null, it.ty).is_empty();
        self.core.shape(ty).members.iter().filter(is_field).filter(is_never_empty).cloned().collect()
    }

    fn empty_fields(&self, session: &Session, object: &Value, ty: TypeId) -> Vec<(Member, Value)> {
        let Some(chain) = object.as_object().map(|id| Chain::new(session.runner, id)) else { return Vec::new() };
        let emptied = |member: Member| match chain.slot(&runtime_key(&member.key)?)? {
            Slot::Data(value) if value.is_nullish() => Some((member, value.clone())),
            _ => None,
        };
        self.fields(session, ty).into_iter().filter_map(emptied).collect()
    }

    fn judge_emptied(&mut self, session: &Session, attempt: &Attempt, object: &Value) -> Option<()> {
        let (holder, _) = attempt.target.holder.as_ref()?;
        let mut emptied = Some(self.empty_fields(session, object, holder.ty)).filter(|it| !it.is_empty())?;
        let before = self.empty_fields(session, &session.value_of(&holder.expr)?, holder.ty);
        emptied.retain(|(member, _)| before.iter().all(|(other, _)| other.key != member.key));
        // Whoever ends an object's life does not read its fields afterwards.
        let history = holder.history.borrow().clone();
        let mut others = super::sequences::one_of_each(&history, &attempt.as_method_call()?.method, 0)
            .into_iter()
            .take(LONGEST_SEQUENCE);
        let still_works = |call| after(attempt, Some(call)).is_some_and(|expr| session.value_of(&expr).is_some());
        if !(1..=EMPTIED_FIELDS).contains(&emptied.len()) || !others.all(still_works) {
            return None;
        }
        for (member, value) in emptied {
            let Some(mismatch) = session.relation.judge(&value, member.ty).pop() else { continue };
            let step = Step::Member(member.key.clone());
            let (path, declaration) = (&holder.path.then(step.clone()), &member.span);
            let subject = Subject { path, declaration, type_parameter: None, evidence: Evidence::Call };
            let mut observation = session.relation.observe(&subject, &mismatch);
            let probe =
                Probe::new(self.core, self.library, vec![Move::Step(step)], mismatch.problem, mismatch.expected);
            let program = Program { expression: after(attempt, None)?, argument: None, probe };
            (observation.way.call, observation.way.inputs) = (Some(summary(&program)), attempt.provenance.clone());
            self.keep(Candidate { observation, program });
        }
        Some(())
    }
}

fn after(attempt: &Attempt, then: Option<MethodCall>) -> Option<Arc<Expr>> {
    let calls = [attempt.as_method_call()?].into_iter().chain(then).collect();
    Some(Arc::new(Expr::After(attempt.target.holder.as_ref()?.0.expr.clone(), calls)))
}
