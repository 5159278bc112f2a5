//! Calls the library with well-typed arguments and collects the mismatches. Each trial is a whole program that builds
//! its own receiver, so a mismatch comes with the means to repeat it.

mod attempt;
mod blame;
mod discover;
mod doubt;
mod judge;
mod learn;
mod run;
mod session;
mod shrink;
mod sites;

mod trial;

use check::{Claim, Coverage, Finding, GetterLimit, IsDone, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::Error;
use source::Span;
use tscore::Core;

use self::discover::Discoveries;
use self::session::{Ending, Session};
use self::sites::Sites;
use crate::inputs::{Examples, Pool};
use crate::{Caller, Library, Literals, Suspect};

/// Trials for one entry. A quarter as many again go to the analysis' warnings.
pub const DEFAULT_BUDGET: usize = 5000;
/// A library that keeps hanging or crashing is not worth loading again and again.
const MAX_RESTARTS: usize = 12;
/// If the simplest way to a fault does not replay, another may.
const SUSPECTS_PER_CAUSE: usize = 2;

pub struct Explorer<'a> {
    core: &'a Core,
    library: &'a Library<'a>,
    literals: &'a (dyn Fn(&Span) -> Literals + Sync),
    readme: &'a Examples,
    budget: usize,
    caller: &'a mut Caller,
    restarts: usize,
    warm_ups: usize,
    pool: Pool,
    sites: Sites<'a>,
    discoveries: Discoveries,
    getters: GetterLimit,

    /// Hashes of the programs that were run.
    tried: FxHashSet<u64>,
    accepted_strings: Vec<String>,
    sightings: Vec<Sighting>,
    causes: FxHashMap<(Span, Rule), Vec<usize>>,
    /// The signatures that returned at least once.
    called: FxHashSet<Span>,
    explored: Explored,
}

/// What steers the calls of one entry.
pub struct Guidance<'a> {
    pub claims: &'a [Claim],
    /// The literals in the source of the function that is declared at a span.
    pub literals: &'a (dyn Fn(&Span) -> Literals + Sync),
    pub readme: &'a Examples,
    pub is_done: IsDone<'a>,
    pub budget: usize,
}

/// A suspect as the explorer ranks it.
struct Sighting {
    suspect: Suspect,
    /// It may be down to our inputs, so it needs the analysis to agree.
    is_weak: bool,

    instead: Option<blame::Instead>,
}

#[derive(Default)]
pub struct Explored {
    /// For each cause, the simplest first.
    pub suspects: Vec<Suspect>,
    /// Results of functions declared `void`.
    pub notes: Vec<Finding>,
    pub coverage: Coverage,
    /// Why no process could take the calls, or the rest of them.
    pub failure: Option<Error>,
}

impl<'a> Explorer<'a> {
    pub fn new(core: &'a Core, library: &'a Library<'a>, guidance: Guidance<'a>, caller: &'a mut Caller) -> Self {
        let Guidance { claims, literals, readme, is_done, budget } = guidance;
        Self {
            core,
            library,
            literals,
            readme,
            budget,
            caller,
            restarts: 0,
            warm_ups: 0,
            pool: Pool::default(),
            sites: Sites::new(claims, is_done, budget.div_ceil(DEFAULT_BUDGET).clamp(1, 1000)),
            discoveries: Discoveries::default(),
            getters: GetterLimit::new(2),

            tried: FxHashSet::default(),
            accepted_strings: Vec::new(),
            sightings: Vec::new(),
            causes: FxHashMap::default(),
            called: FxHashSet::default(),
            explored: Explored::default(),
        }
    }

    /// Tries every function that can be reached, the least tried first.
    pub fn survey(&mut self) {
        self.spend(self.budget);
    }

    /// Tries harder where the analysis expects a fault, and ends the exploration.
    pub fn finish(mut self, warnings: &[Finding]) -> Explored {
        let open = warnings.iter().filter(|warning| !self.causes.contains_key(&warning.cause()));
        self.sites.aim_at(open);
        self.spend(self.budget / 4);

        let expected: FxHashSet<_> = warnings.iter().map(Finding::cause).collect();
        let mut explored = self.explored;
        let existing = self.sites.existing();
        self.sightings.iter_mut().for_each(|sighting| sighting.settle_blame(&existing));
        self.sightings.retain(|sighting| !sighting.is_weak || expected.contains(&sighting.suspect.finding.cause()));
        self.sightings.sort_by_key(Sighting::rank);
        explored.suspects = self.sightings.into_iter().map(|sighting| sighting.suspect).collect();
        let untried = if self.restarts > MAX_RESTARTS { "the library crashed too often" } else { "call budget spent" };
        self.sites.count(&mut explored.coverage, if explored.failure.is_some() { "no process" } else { untried });
        explored
    }

    fn spend(&mut self, mut trials: usize) {
        while self.restarts <= MAX_RESTARTS && self.explored.failure.is_none() {
            match self.run_in_one_process(&mut trials) {
                Ok(Ending::Done) => return,
                Ok(Ending::NeedsRestart) => self.restarts += 1,
                Err(error) => self.explored.failure = Some(error),
            }
        }
    }

    fn run_in_one_process(&mut self, trials: &mut usize) -> Result<Ending, Error> {
        let runner = self.caller.take(self.library.load)?;
        let session = Session::new(self.core, self.library, &runner, self.library.exports(&runner)?);
        let ending = self.run(&session, trials);
        self.explored.coverage.judged(session.relation.judged_members());
        drop(session);
        if ending == Ending::Done && runner.is_alive() {
            self.caller.hand_back(runner);
        }
        Ok(ending)
    }

    fn run(&mut self, session: &Session, trials: &mut usize) -> Ending {
        self.discover_roots(session);
        while *trials > 0 {
            let Some(site) = self.sites.next() else { break };
            if let Some(ending) = self.try_site(session, site, trials) {
                return ending;
            }
        }
        Ending::Done
    }

    /// Whether a sighting would be kept: its cause is new, or it is better than one that is known.
    fn is_news(&self, sighting: &Sighting) -> bool {
        self.causes.get(&sighting.suspect.finding.cause()).is_none_or(|known| {
            known.len() < SUSPECTS_PER_CAUSE || known.iter().any(|at| sighting.rank() < self.sightings[*at].rank())
        })
    }

    fn keep(&mut self, sighting: Sighting) {
        if !sighting.is_weak {
            self.library.standby.start();
        }
        let known = self.causes.entry(sighting.suspect.finding.cause()).or_default();
        if known.len() < SUSPECTS_PER_CAUSE {
            known.push(self.sightings.len());
            self.sightings.push(sighting);
        } else if let Some(&worst) = known.iter().max_by_key(|at| self.sightings[**at].rank()) {
            self.sightings[worst] = sighting;
        }
    }
}

impl Sighting {
    /// Lower is better.
    fn rank(&self) -> (bool, bool, usize, usize) {
        let is_warning = self.suspect.finding.severity != check::Severity::Error;
        (self.is_weak, is_warning, self.suspect.expression.calls(), self.suspect.probe.moves.len())
    }
}
