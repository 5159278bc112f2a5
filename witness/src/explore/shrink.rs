//! Cuts an attempt down to the fewest calls and simplest arguments that still show its mismatch.

use std::rc::Rc;
use std::sync::Arc;

use tscore::{Answer, MemberKey};

use super::Explorer;
use super::attempt::{Attempt, Provocation, seeded};
use super::run::Verdict;
use super::session::Session;
use super::trial::Trial;
use crate::Candidate;
use crate::inputs::{Input, Sample, Style, required_count};
use crate::limits::SHRINKING_TRIALS;
use crate::program::{Expr, summary};

impl Explorer<'_> {
    pub(super) fn shrink(&self, session: &Session, attempt: &Attempt, mut best: Candidate) -> Candidate {
        if self.rank(&best).is_doubtful {
            return best;
        }
        let (mut attempt, key) = (attempt.clone(), best.observation.key());
        let mut candidates = self.simpler(&attempt);
        for _ in 0..SHRINKING_TRIALS {
            let Some(candidate) = candidates.pop() else { break };
            let found = match self.execute(session, &candidate, &Trial::new(&candidate)) {
                Verdict::Returned { mut candidates, .. } => {
                    self.clear_constructor(session, &candidate, &mut candidates);
                    candidates
                }
                Verdict::Threw(_) | Verdict::SetupFailed | Verdict::OutOfTurns => continue,
                Verdict::Hung | Verdict::Unsettled => break,
            };
            let is_simpler = |other: &Candidate| {
                other.observation.key() == key
                    && self.rank(other) <= self.rank(&best)
                    && summary(&other.program).len() < summary(&best.program).len()
            };
            if let Some(simpler) = found.into_iter().find(is_simpler) {
                (best, attempt) = (simpler, candidate);
                candidates = self.simpler(&attempt);
            }
        }
        self.with_conditions(session, &attempt, best)
    }

    /// Attempts that differ from this one by one simplification, the boldest last.
    fn simpler(&self, attempt: &Attempt) -> Vec<Attempt> {
        let changed = |change: &dyn Fn(&mut Attempt)| {
            let mut candidate = attempt.clone();
            change(&mut candidate);
            candidate
        };
        let mut candidates = Vec::new();
        let mut builder = self.builder(attempt.site, Style::Plain, seeded(()));
        let plain =
            builder.arguments(&attempt.instance, &[]).filter(|_| builder.provenance.is_ordinary()).unwrap_or_default();
        for (position, input) in plain.iter().enumerate().take(attempt.inputs.len()) {
            if input.ty != attempt.inputs[position].ty {
                candidates.push(changed(&|candidate| candidate.inputs[position] = input.clone()));
            }
        }
        if attempt.inputs.len() > required_count(&attempt.instance.signature.parameters).max(plain.len()) {
            candidates.push(changed(&|candidate| drop(candidate.inputs.pop())));
        }
        for (position, input) in attempt.inputs.iter().enumerate() {
            let fewer_calls = input.expr.with_one_call_fewer().into_iter().map(|expr| Input { expr, ty: input.ty });
            for simpler in self.with_one_option_fewer(attempt, position).into_iter().chain(fewer_calls) {
                candidates.push(changed(&|candidate| candidate.inputs[position] = simpler.clone()));
            }
        }
        for expr in attempt.callee().with_one_call_fewer() {
            let callee = Rc::new(Sample { expr, ..Sample::clone(&attempt.target.callee) });
            candidates.push(changed(&|candidate| {
                (candidate.target.callee, candidate.prelude) = (callee.clone(), Vec::new())
            }));
        }
        let first = &self.sites.functions[self.sites.all[attempt.site].function].targets[0];
        if first.callee.ty == attempt.target.callee.ty && first.callee.expr.calls() < attempt.callee().calls() {
            candidates.push(changed(&|candidate| {
                (candidate.target, candidate.prelude) = (first.clone(), Vec::new());
                candidate.provenance.receiver.clone_from(&first.callee.provenance.receiver);
                candidate.provenance.add(&first.callee.provenance);
            }));
        }
        if let Some(provocation) = &attempt.provocation {
            let with = |provocation: Provocation| Attempt { provocation: Some(provocation), ..attempt.clone() };
            candidates
                .extend(provocation.is_guarded.then(|| with(Provocation { is_guarded: false, ..provocation.clone() })));
            let all = &provocation.triggers;
            let fewer = (0..all.len()).map(|dropped| [&all[..dropped], &all[dropped + 1..]].concat());
            candidates.extend(fewer.map(|triggers| with(Provocation { triggers, ..provocation.clone() })));
        }
        candidates.retain(|candidate| self.compiles(candidate));
        candidates
    }

    /// An argument that is an object literal, without each member that its parameter can do without.
    fn with_one_option_fewer(&self, attempt: &Attempt, position: usize) -> Vec<Input> {
        let (input, signature) = (&attempt.inputs[position], &attempt.instance.signature);
        let parameter = signature.parameters.get(position).filter(|it| !it.rest && !attempt.instance.is_inferred);
        let (Expr::Object(members), Some(parameter)) = (&*input.expr, parameter) else { return Vec::new() };
        let typed = |(name, expr): &(Arc<str>, Arc<Expr>)| {
            let ty = self.core.member(input.ty, &MemberKey::Name(name.clone()))?.ty;
            Some((name.clone(), Input { expr: expr.clone(), ty }))
        };
        let without = |dropped: usize| {
            let kept = members[..dropped].iter().chain(&members[dropped + 1..]).map(typed).collect::<Option<_>>()?;
            Some(Input::object(self.core, kept)).filter(|it| self.core.assignable(it.ty, parameter.ty) == Answer::Yes)
        };
        (0..members.len()).filter_map(without).collect()
    }
}
