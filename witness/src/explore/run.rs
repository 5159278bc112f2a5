//! Runs an attempt, and acts on how it went.

use std::hash::BuildHasher;

use check::Later;
use model::{Delivery, Path, Shape, Sort, Step};
use rustc_hash::FxBuildHasher;
use snapshot::{Heap, Kind, Outcome, Value};

use super::attempt::Attempt;
use super::batch::Try;
use super::session::{Ending, Session};
use super::sites::extra_cost;
use super::trial::Trial;
use super::{Explorer, circumstances};
use crate::Candidate;
use crate::limits::{MAX_WARM_UPS, WARM_UP_FACTOR};
use crate::program::summary;

pub enum Verdict {
    Returned {
        value: Value,
        candidates: Vec<Candidate>,
        has_called_back: bool,
        /// Its promise was rejected, or a callback got an error.
        has_failed: bool,
        /// The objects of the right sort that came through its promise or its callbacks.
        later: Vec<check::Delivered>,
    },
    Threw(Option<Box<Candidate>>),
    /// The receiver could not be made.
    SetupFailed,
    OutOfTurns,
    Hung,
    /// Work that the call left pending did not end, and would hold up every later wait.
    Unsettled,
}

impl Explorer<'_> {
    /// Makes a site's next try. Gives an ending if the process must be replaced.
    pub(super) fn try_site(
        &mut self,
        session: &Session,
        Try { site, trial }: Try,
        trials: &mut usize,
    ) -> Option<Ending> {
        let mut must_restart = false;
        if let Some((attempt, trial)) = trial {
            let (mut verdict, mut turns) = self.measure(session, &attempt, &trial);
            if matches!(verdict, Verdict::OutOfTurns) && self.warm_up(session, &attempt, &trial) {
                (verdict, turns) = self.measure(session, &attempt, &trial);
            }
            *trials = trials.saturating_sub(self.sites.charge(site, turns, matches!(verdict, Verdict::OutOfTurns)));
            match verdict {
                Verdict::Returned { value, mut candidates, has_called_back, has_failed, later } => {
                    self.sites.all[site].has_succeeded |= !has_failed;
                    self.clear_constructor(session, &attempt, &mut candidates);
                    self.sites.all[site].has_worked |= has_called_back;
                    let takes_hooks = || {
                        attempt
                            .instance
                            .signature
                            .parameters
                            .iter()
                            .any(|it| self.hook_places.has_any(self.core, it.ty))
                    };
                    let is_quiet = candidates.is_empty() && !trial.callbacks.iter().any(|it| it.is_claimed());
                    self.sites.all[site].may_rest = self.sites.all[site].may_rest && is_quiet && !takes_hooks();
                    self.sites.returned(site, turns);
                    self.note_answer(&attempt, true);
                    self.take_facts(session, &candidates);
                    self.note_makers(session, &attempt, &trial, &value, &candidates);
                    self.learn(session, &attempt, &trial, value, &candidates, extra_cost(turns));
                    self.discover_delivered(session, &attempt, &trial, later, extra_cost(turns));
                    self.report(session, &attempt, candidates);
                }
                Verdict::Threw(candidate) => {
                    self.sites.all[site].is_choosy = true;
                    self.note_answer(&attempt, false);
                    self.report(session, &attempt, candidate.map(|candidate| *candidate).into_iter().collect());
                }
                // This receiver was made before, so some call since has changed the library.
                Verdict::SetupFailed => must_restart = attempt.prelude.is_empty() && self.may_restart_for(&attempt),
                Verdict::OutOfTurns => self.sites.stopped(site),
                Verdict::Hung => self.sites.all[site].has_hung = true,
                Verdict::Unsettled => (self.sites.all[site].has_hung, must_restart) = (true, true),
            }
        }
        self.sites.requeue(site);
        (must_restart || !session.runner.is_alive()).then_some(Ending::NeedsRestart)
    }

    pub(super) fn take_facts(&mut self, session: &Session, candidates: &[Candidate]) {
        let facts = &mut self.explored.facts;
        facts.fitted.extend(session.relation.take_fitted());
        self.users.take().into_iter().for_each(|(place, user, is_right)| facts.users.note(&place, user, is_right));
        candidates.iter().for_each(|candidate| facts.note_seen(&candidate.observation));
    }

    /// A mismatch that stays when an undeclared constructor gets its arguments is not that constructor's doing.
    pub(super) fn clear_constructor(&self, session: &Session, attempt: &Attempt, candidates: &mut [Candidate]) {
        let lacks_arguments = attempt.provenance.default_constructor.as_ref().is_some_and(|it| it.takes_arguments);
        // A field that `new` leaves unset may wait for an argument in a way that no stand-in satisfies.
        let is_of_method =
            |it: &Candidate| it.observation.aspect() != check::Aspect::Member || !it.observation.is_unset();
        if !lacks_arguments || !candidates.iter().any(is_of_method) {
            return;
        }
        let supplied =
            session.relation.looking_again(|| self.execute(session, attempt, &Trial::with_arguments_supplied(attempt)));
        let Verdict::Returned { candidates: remaining, .. } = supplied else { return };
        let outlines = |it: &Candidate| it.observation.seen.iter().map(model::Sketch::outline).collect::<Vec<_>>();
        for candidate in candidates.iter_mut().filter(|it| is_of_method(it)) {
            if remaining
                .iter()
                .any(|it| it.observation.key() == candidate.observation.key() && outlines(it) == outlines(candidate))
            {
                candidate.observation.way.inputs.default_constructor = None;
            }
        }
    }

    pub(super) fn measure(&self, session: &Session, attempt: &Attempt, trial: &Trial) -> (Verdict, u64) {
        let before = session.runner.turns();
        (self.execute(session, attempt, trial), session.runner.turns() - before)
    }

    /// A constructor's first call may build tables that later ones reuse, and all its methods wait on it.
    fn warm_up(&mut self, session: &Session, attempt: &Attempt, trial: &Trial) -> bool {
        let is_granted = attempt.is_new && self.sites.all[attempt.site].returns == 0 && self.warm_ups < MAX_WARM_UPS;
        self.warm_ups += usize::from(is_granted);
        let turns = session.runner.turn_limit().saturating_mul(WARM_UP_FACTOR);
        is_granted && matches!(session.run(&trial.script, turns), Outcome::Returned(_))
    }

    /// A receiver that depends on chance or on other calls fails in a new process too, so each gets one restart.
    fn may_restart_for(&mut self, attempt: &Attempt) -> bool {
        let Some((holder, _)) = &attempt.target.holder else { return false };
        self.restarts < super::MAX_RESTARTS / 4 && self.tried.insert(FxBuildHasher.hash_one(&holder.path))
    }

    /// Records which members of a result were right and which were wrong, unless its inputs had them wrong already.
    fn note_makers(
        &mut self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        value: &Value,
        candidates: &[Candidate],
    ) {
        let place =
            if attempt.is_new { attempt.instance.signature.span.clone() } else { self.place_of_result(attempt) };
        if attempt.provenance.is_ordinary() && !attempt.is_new {
            let is_wrong =
                |it: &Candidate| it.observation.claim.place == place && it.observation.claim.path.content_depth() == 0;
            let is_right = usize::from(!candidates.iter().any(is_wrong));
            self.explored.facts.arities.entry(place.clone()).or_default()[is_right].insert(attempt.inputs.len());
        }
        let makers = &mut self.explored.facts.makers;
        let fitting = value.as_object().map(|id| session.relation.fitting_members(id)).unwrap_or_default();
        for (member, value) in fitting {
            // What a constructor stores of its arguments is its own doing.
            if attempt.is_new
                && value.as_object().is_none()
                && !attempt.inputs.iter().any(|it| circumstances::has_member(&it.expr, &member.key))
                || !circumstances::is_echo(&trial.expression, &member.key, &value)
            {
                self.explored.facts.users.note(&member.span, check::User::at(&place), true);
                let makers = makers.entry(member.span).or_default();
                makers.good.insert(place.clone());
                makers.has_factory |= !attempt.is_new && attempt.target.callee.expr.calls() == 0;
            }
        }
        for observation in candidates.iter().map(|candidate| &candidate.observation) {
            let is_inherited = observation.way.inputs.flaws.contains(&observation.claim.place);
            if observation.way.maker.is_some() {
                self.explored.facts.users.note(&observation.claim.place, check::User::at(&place), false);
            }
            if let Some(maker) = observation.way.maker.as_ref().filter(|_| !observation.is_unset() && !is_inherited) {
                makers.entry(observation.claim.place.clone()).or_default().bad.insert(maker.claim.place.clone());
            }
        }
    }

    pub(super) fn report(&mut self, session: &Session, attempt: &Attempt, candidates: Vec<Candidate>) {
        for candidate in candidates {
            if self.is_news(&candidate) {
                let mut simplest = session.relation.looking_again(|| self.shrink(session, attempt, candidate));
                let observation = &mut simplest.observation;
                observation.way.call = Some(summary(&simplest.program));
                if observation.implementation.is_none() {
                    let function = session.value_of(&attempt.target.callee.expr);
                    observation.implementation =
                        function.and_then(|function| check::source_of(session.runner, &function));
                }
                if let ([seen], Some(Step::Call), Some(call), Some((holder, _))) = (
                    &mut observation.seen[..],
                    observation.claim.path.0.last(),
                    attempt.as_method_call(),
                    &attempt.target.holder,
                ) && matches!(seen.sort(), Sort::Instance | Sort::Object)
                    && holder.expr.calls() > 0
                    && session.gives_receiver(&holder.expr, &call)
                {
                    let known = if seen.sort() == Sort::Object { Shape::Object } else { seen.shape.clone() };
                    seen.shape = Shape::Receiver(Box::new(known));
                }
                self.keep(simplest);
            }
        }
    }

    pub(super) fn execute(&self, session: &Session, attempt: &Attempt, trial: &Trial) -> Verdict {
        let value = match session.run(&trial.script, self.turn_limit(session, attempt)) {
            Outcome::Returned(value) => value,
            Outcome::Threw { value, .. } if value == crate::program::Script::failed_setup() => {
                return Verdict::SetupFailed;
            }
            Outcome::Threw { .. } => {
                return Verdict::Threw(self.hearing(session, attempt, trial).judge_refusal().map(Box::new));
            }
            Outcome::OutOfTurns => return Verdict::OutOfTurns,
            Outcome::TimedOut | Outcome::Crashed => return Verdict::Hung,
        };
        let seen = || if trial.callbacks.is_empty() { vec![value.clone()] } else { session.items(&value) };
        let Some(result) = seen().into_iter().next() else { return Verdict::Hung };
        let mut hearing = self.hearing(session, attempt, trial);
        hearing.record.deliveries.extend(attempt.provocation.is_none().then(|| Delivery::Returned(result.clone())));
        hearing.catch_up();
        hearing.candidates.extend(hearing.judge_guard(&result));
        let mut has_failed = false;
        hearing.record.deliveries.extend(match hearing.judge.expects() {
            Some(Later::Promised) => {
                let ending = session.settle(&value, Some(&result));
                has_failed = matches!(ending, Some(Err(_)));
                ending.into_iter().flatten().map(Delivery::Resolved).collect()
            }
            Some(later) => {
                session.iterated(&result, later == Later::IteratedLater).into_iter().map(Delivery::Yielded).collect()
            }
            None => Vec::new(),
        });
        hearing.catch_up();
        if trial.awaits_callback(seen().get(1..).unwrap_or_default()) {
            session.settle(&value, None);
        }
        if session.is_stuck() {
            return Verdict::Unsettled;
        }
        let seen = seen();
        let seen = seen.get(1..).unwrap_or_default();
        let called_back =
            |(callback, received): (usize, &[Value])| Delivery::CalledBack { callback, received: received.to_vec() };
        hearing.record.deliveries.extend(trial.calls(seen).into_iter().map(called_back));
        hearing.catch_up();
        let is_error =
            |first: &Value| first.as_object().is_some_and(|id| session.runner.object(id).kind == Kind::Error);
        has_failed |= trial.calls(seen).iter().any(|(_, received)| received.first().is_some_and(is_error));
        let has_called_back = !trial.awaits_callback(seen);
        if session.runner.is_alive() {
            Verdict::Returned {
                value: result,
                candidates: hearing.candidates,
                has_called_back,
                has_failed,
                later: hearing.later,
            }
        } else {
            Verdict::Hung
        }
    }

    pub(super) fn result_path(&self, attempt: &Attempt) -> Path {
        let function = &self.sites.functions[self.sites.all[attempt.site].function];
        function.path.then(if attempt.is_new { Step::Instance } else { Step::Call })
    }
}
