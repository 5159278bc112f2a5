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

use check::{Claim, Finding, Ration, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Launch, Runner, Starting};
use source::Span;
use tscore::Core;

use self::discover::Discoveries;
use self::session::{Ending, Session};
use self::sites::Sites;
use crate::inputs::{Examples, Pool};
use crate::{Library, Literals, Suspect};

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
    readme: Examples,
    budget: usize,
    launch: Launch,
    runner: Option<Runner>,
    restarts: usize,
    warm_ups: usize,
    pool: Pool,
    sites: Sites,
    discoveries: Discoveries,
    getters: Ration,

    /// Hashes of the programs that were run.
    tried: FxHashSet<u64>,
    accepted_strings: Vec<String>,
    sightings: Vec<Sighting>,
    causes: FxHashMap<(Span, Rule), Vec<usize>>,
    explored: Explored,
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
    /// The signatures that returned at least once.
    pub called: FxHashSet<Span>,
    /// Why each of the others was left: `no arguments could be built`.
    pub uncalled: Vec<(Span, &'static str)>,
    /// The members that were compared with a value.
    pub judged: FxHashSet<Span>,
}

impl<'a> Explorer<'a> {
    /// `literals` gives the literals in the source of the function that is declared at a span.
    pub fn new(
        core: &'a Core,
        library: &'a Library<'a>,
        claims: &[Claim],
        literals: &'a (dyn Fn(&Span) -> Literals + Sync),
        readme: &str,
        budget: usize,
    ) -> Self {
        Self {
            core,
            library,
            literals,
            readme: Examples::read(readme),
            budget,
            launch: calls_launch(library.launch),
            runner: None,
            restarts: 0,
            warm_ups: 0,
            pool: Pool::default(),
            sites: Sites::new(claims, budget.div_ceil(DEFAULT_BUDGET).clamp(1, 1000)),
            discoveries: Discoveries::default(),
            getters: Ration::new(2),

            tried: FxHashSet::default(),
            accepted_strings: Vec::new(),
            sightings: Vec::new(),
            causes: FxHashMap::default(),
            explored: Explored::default(),
        }
    }

    /// Tries every function that can be reached, the least tried first.
    pub fn survey(&mut self, process: Starting) {
        self.runner = process.ready().ok().or_else(|| {
            // The meter may have spoilt the library's text. The clock alone can stop calls too.
            self.launch.is_metered = false;
            self.restart()
        });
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
        explored.uncalled = self.sites.obstacles().filter(|(span, _)| !explored.called.contains(span)).collect();
        explored
    }

    fn spend(&mut self, mut trials: usize) {
        while let Some(runner) = self.runner.take() {
            let session = Session::new(self.core, self.library, &runner);
            let ending = self.run(&session, &mut trials);
            self.explored.judged.extend(session.relation.judged_members());
            drop(session);
            self.restarts += usize::from(ending != Ending::Done);
            if ending == Ending::Done {
                self.runner = Some(runner);
                return;
            } else if self.restarts <= MAX_RESTARTS {
                drop(runner);
                self.runner = self.restart();
            }
        }
    }

    fn restart(&self) -> Option<Runner> {
        Runner::start(&self.launch).and_then(Starting::ready).ok()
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

/// How to start the process that takes the calls.
pub fn calls_launch(launch: &Launch) -> Launch {
    Launch { is_metered: true, ..launch.clone() }
}

impl Sighting {
    /// Lower is better.
    fn rank(&self) -> (bool, bool, usize, usize) {
        let is_warning = self.suspect.finding.severity != check::Severity::Error;
        (self.is_weak, is_warning, self.suspect.expression.calls(), self.suspect.probe.moves.len())
    }
}
