//! Plans trials in batches, since a request costs more than most calls do. One batch is planned while another runs.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};
use tscore::{Origin, Type};

use super::Explorer;
use super::attempt::Attempt;
use super::session::{Ending, Session};
use super::trial::Trial;
use crate::limits::{PLAIN_TRIES, TRIALS_PER_BATCH};

/// A site's next try. It has no trial if no arguments could be built, or if that program has run before.
pub struct Try {
    pub site: usize,
    pub trial: Option<(Attempt, Trial)>,
}

#[derive(Default)]
pub struct Batches {
    /// The tries that are planned and not judged yet. They outlast a process.
    planned: VecDeque<Try>,
    /// How many of those are to run one by one, since a batch of them ended its process.
    suspects: usize,
    /// The types of object that some site has been called for.
    results: FxHashSet<Option<Origin>>,
}

/// The sites of one batch.
struct Turn {
    sites: Vec<usize>,
    /// The last one may give a new type of object, which later tries should know of.
    is_closed: bool,
}

impl Explorer<'_> {
    /// Tries sites until the trials are spent. Gives an ending if the process must be replaced.
    pub(super) fn try_sites(&mut self, session: &Session, trials: &mut usize) -> Option<Ending> {
        // The round of the latest turn, if more of it may be planned before that turn is judged.
        let mut open_round = None;
        while *trials > 0 || !self.batches.planned.is_empty() {
            if self.batches.planned.is_empty() {
                let round = self.sites.round()?;
                let turn = self.next_turn(session, round, *trials);
                open_round = (!turn.is_closed).then_some(round);
                self.plan_all(&turn.sites);
            }
            let count = self.batches.planned.len();
            if self.batches.suspects == 0 {
                let round = self.sites.round().filter(|round| Some(*round) == open_round);
                let following = round.map(|round| self.next_turn(session, round, trials.saturating_sub(count)));
                open_round = round.filter(|_| following.as_ref().is_some_and(|turn| !turn.is_closed));
                if let Some(ending) = self.run_planned(session, &following.map(|it| it.sites).unwrap_or_default()) {
                    return Some(ending);
                }
            }
            for _ in 0..count {
                self.batches.suspects = self.batches.suspects.saturating_sub(1);
                let next = self.batches.planned.pop_front()?;
                if let Some(ending) = self.try_site(session, next, trials) {
                    return Some(ending);
                }
            }
        }

        None
    }

    /// Takes sites of one round alone, since a later round waits on what this one shows.
    fn next_turn(&mut self, session: &Session, round: usize, trials: usize) -> Turn {
        let mut turn = Turn { sites: Vec::new(), is_closed: false };
        while !turn.is_closed
            && turn.sites.len() < trials.min(TRIALS_PER_BATCH)
            && let Some(index) = self.sites.next_in(round)
        {
            let site = &self.sites.all[index];
            if site.tries >= PLAIN_TRIES {
                self.read_hints(session, index);
            }
            let parts = model::cases(self.core, site.signature.result);
            for part in parts.into_iter().filter(|part| matches!(self.core.get(*part), Type::Object)) {
                turn.is_closed |= self.batches.results.insert(self.core.origin(part));
            }
            turn.sites.push(index);
        }
        turn
    }

    /// True only the first time that it is asked of a program.
    pub(super) fn is_untried(&mut self, trial: &Trial) -> bool {
        self.tried.insert(FxBuildHasher.hash_one(&trial.script))
    }

    fn plan_all(&mut self, sites: &[usize]) {
        for &site in sites {
            let trial = self.plan(site).map(|attempt| (Trial::new(&attempt), attempt));
            let trial = trial.filter(|(trial, _)| self.is_untried(trial));
            self.batches.planned.push_back(Try { site, trial: trial.map(|(trial, attempt)| (attempt, trial)) });
        }
    }

    /// Runs what is planned, and meanwhile plans the following sites.
    fn run_planned(&mut self, session: &Session, following: &[usize]) -> Option<Ending> {
        let trials = self.batches.planned.iter().filter_map(|it| it.trial.as_ref());
        let calls: Vec<_> = trials.filter_map(|(attempt, trial)| self.as_call(session, attempt, trial)).collect();
        if calls.len() < 2 {
            self.plan_all(following);
        } else if !session.run_ahead(calls, || self.plan_all(following)) {
            self.batches.suspects = self.batches.planned.len();
            return Some(Ending::NeedsRestart);
        }
        None
    }

    pub(super) fn turn_limit(&self, session: &Session, attempt: &Attempt) -> u64 {
        self.sites.turns_for(attempt.site).min(session.runner.turn_limit())
    }

    pub(super) fn as_call(&self, session: &Session, attempt: &Attempt, trial: &Trial) -> Option<snapshot::Call> {
        let is_promise = |ty| check::awaited_type(self.core, ty).is_some();
        let callbacks = trial.callbacks.iter().enumerate();
        Some(snapshot::Call {
            awaits_result: model::cases(self.core, attempt.instance.result).into_iter().any(is_promise),
            awaited_callbacks: callbacks.filter(|(_, it)| it.is_claimed()).map(|(position, _)| position).collect(),
            ..Session::as_call(&trial.script, self.turn_limit(session, attempt))?
        })
    }
}
