//! Further tries for the callbacks that no trial has fired: each is given, and then its object is set going.

use std::sync::Arc;

use check::{Coverage, Guide};
use source::Span;
use tscore::TypeId;

use super::Explorer;
use super::aim::method_call;
use super::attempt::{Attempt, Provocation};
use super::run::Verdict;
use super::session::{Ending, Session};
use super::sites::extra_cost;
use super::trial::Trial;
use crate::inputs::{Hooks, traffic};
use crate::limits::{HOOKS_TRIED_ALONE, LONGEST_SEQUENCE, SEQUENCE_TRIES, TRIES_BY_EXAMPLE};
use crate::program::Expr;

#[derive(Default)]
pub struct Provoked {
    /// The sites before this one have had their turn.
    next: usize,
    trials_left: usize,
    /// The last site of which a provocation did not end.
    endless: Option<usize>,
}

impl Explorer<'_> {
    /// Gives the words that lead to what is still unseen afterwards. See [`Coverage::unseen`].
    pub fn provoke(&mut self, guide: &Guide) -> Vec<Option<Arc<str>>> {
        self.provoked.trials_left = self.budget / 16;
        // What a callback receives has functions of its own, and those have callbacks.
        for _ in 0..2 {
            let known = self.sites.all.len();
            if self.provoked.next < known {
                self.in_a_process(&mut |explorer, session| explorer.provoke_sites(session, guide, known));
            }
            if self.sites.all.len() > known {
                self.spend(self.budget / 10);
            }
        }
        let mut coverage = Coverage::default();
        self.sites.count(&mut coverage, "");
        coverage.expect_deliveries(self.core, &coverage.functions());
        self.delivered.borrow().iter().for_each(|place| coverage.delivered(place));
        coverage.unseen()
    }

    fn provoke_sites(&mut self, session: &Session, guide: &Guide, end: usize) -> Ending {
        while self.provoked.next < end && self.provoked.trials_left > 0 {
            let index = self.provoked.next;
            self.provoked.next += 1;
            let site = &self.sites.all[index];
            if site.has_claim && !site.signature.parameters.is_empty() && !site.has_hung && !self.sites.is_done(site) {
                self.provoke_site(session, guide, index);
            }
            if !session.runner.is_alive() || session.is_stuck() {
                return Ending::NeedsRestart;
            }
        }
        Ending::Done
    }

    /// One callback's answer may keep the others from being called, so those are given again without it, and then alone.
    fn provoke_site(&mut self, session: &Session, guide: &Guide, index: usize) {
        let mut waiting = Vec::new();
        for tries in [TRIES_BY_EXAMPLE.start, 0, TRIES_BY_EXAMPLE.start + 1] {
            let hooks = Hooks::AllBut(self.delivered.borrow().clone());
            let Some(attempt) = self.plan_try(index, tries, hooks) else { continue };
            waiting = self.set_going(session, guide, attempt);
            if waiting.is_empty() {
                return;
            }
        }
        if let Some(accepted) = self.sites.all[index].accepted.clone() {
            self.set_going(session, guide, *accepted);
        }
        for place in waiting.iter().filter(|_| waiting.len() > 1).take(HOOKS_TRIED_ALONE) {
            if let Some(attempt) = self.plan_try(index, TRIES_BY_EXAMPLE.start, Hooks::Only(place.clone())) {
                self.set_going(session, guide, attempt);
            }
        }
    }

    /// The places of the attempt's own callbacks that have never been called.
    fn unfired(&self, attempt: &Attempt) -> Vec<Span> {
        let all = attempt.inputs.iter().flat_map(|input| input.expr.callbacks());
        let places = all.filter(|it| it.is_claimed()).filter_map(|it| it.place.clone());
        places.filter(|place| self.core.is_editable(place) && !self.delivered.borrow().contains(place)).collect()
    }

    /// Gives the callbacks that are left unfired.
    fn set_going(&mut self, session: &Session, guide: &Guide, attempt: Attempt) -> Vec<Span> {
        if self.provoked.endless == Some(attempt.site) || self.unfired(&attempt).is_empty() {
            return Vec::new();
        }
        for provoking in self.provocations(guide, &attempt) {
            let trial = Trial::new(&provoking);
            let is_over = self.provoked.trials_left == 0 || !session.runner.is_alive() || session.is_stuck();
            if is_over || self.unfired(&attempt).is_empty() {
                break;
            }
            if !self.is_untried(&trial) {
                continue;
            }
            let (verdict, turns) = self.measure(session, &provoking, &trial);
            self.provoked.trials_left = self.provoked.trials_left.saturating_sub(1 + extra_cost(turns));
            match verdict {
                Verdict::Returned { candidates, later, .. } => {
                    self.take_facts(session, &candidates);
                    self.discover_delivered(session, &provoking, &trial, later, 0);
                    self.report(session, &provoking, candidates);
                }
                // A callback's answer may send the library round in circles, and each such trial takes all its time.
                Verdict::OutOfTurns | Verdict::Hung | Verdict::Unsettled => {
                    self.provoked.trials_left /= 2;
                    self.provoked.endless = Some(attempt.site);
                    return Vec::new();
                }
                // The call itself fails, and nothing that follows it will run.
                _ if provoking.provocation.is_some_and(|it| it.is_on_result) => {
                    let alone = Attempt { provocation: Some(Provocation::alone()), ..attempt.clone() };
                    return if attempt.provocation.is_none() {
                        self.set_going(session, guide, alone)
                    } else {
                        Vec::new()
                    };
                }
                _ => break,
            }
        }
        self.unfired(&attempt)
    }

    /// The attempt with each group of things that can be done to its result, or to its receiver.
    fn provocations(&self, guide: &Guide, attempt: &Attempt) -> Vec<Attempt> {
        if attempt.provocation.is_some() {
            return vec![attempt.clone()];
        }
        let is_same = |one: TypeId, other| self.core.origin(one) == self.core.origin(other);
        let receiver = attempt.as_method_call().map(|_| attempt.receiver_type());
        let result = Some(attempt.instance.result).filter(|ty| {
            matches!(self.core.get(*ty), tscore::Type::Object) && receiver.is_none_or(|it| !is_same(it, *ty))
        });
        let mut all = Vec::new();
        for (ty, is_on_result) in result.map(|ty| (ty, true)).into_iter().chain(receiver.map(|ty| (ty, false))) {
            let with = |triggers: &[Arc<Expr>], is_simulated| {
                let provocation = Provocation { is_on_result, triggers: triggers.to_vec(), is_guarded: true };
                let mut provoking = Attempt { provocation: Some(provocation), ..attempt.clone() };
                provoking.provenance.has_placeholder_object |= is_simulated;
                provoking
            };
            let traffic = traffic(self.core, self.library, ty, &attempt.inputs);
            all.extend((!traffic.is_empty()).then(|| with(&traffic, true)));
            let calls = self.calls_on(guide, attempt, ty);
            all.extend(calls.chunks(LONGEST_SEQUENCE).take(SEQUENCE_TRIES).map(|group| with(group, false)));
        }
        if all.is_empty() {
            all.push(Attempt { provocation: Some(Provocation::alone()), ..attempt.clone() });
        }
        all
    }

    /// One call of each other method of a type that has gone through. Those that the analysis names come first.
    fn calls_on(&self, guide: &Guide, attempt: &Attempt, ty: TypeId) -> Vec<Arc<Expr>> {
        let own = self.sites.all[attempt.site].function;
        let named = guide.sequences.get(&self.sites.functions[own].declaration).map_or(&[][..], |it| &it.after);
        let mut seen = rustc_hash::FxHashSet::from_iter([own]);
        let mut calls = Vec::new();
        for site in &self.sites.all {
            let is_of_type = |it: &&Attempt| self.core.resolve(it.receiver_type()) == self.core.resolve(ty);
            let accepted = site.accepted.as_deref().filter(is_of_type).filter(|_| seen.insert(site.function));
            let is_named = named.contains(&self.sites.functions[site.function].declaration);
            calls.extend(accepted.and_then(method_call).map(|call| (!is_named, call.on_subject())));
        }
        calls.sort_by_key(|(is_unnamed, _)| *is_unnamed);
        calls.into_iter().map(|(_, call)| call).collect()
    }
}
