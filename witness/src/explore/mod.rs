//! Calls the library with well-typed arguments and collects the mismatches. Each trial is a whole program that builds
//! its own receiver, so a mismatch comes with the means to repeat it.

mod aim;
mod attempt;
mod batch;
mod blend;
mod circumstances;
mod code;
mod conditions;
mod discover;
mod emptied;
mod judge;
mod keep;
mod learn;
mod provoke;
mod refusal;
mod run;
mod sequences;
mod session;
mod shrink;
mod sites;
mod trial;

use std::cell::RefCell;
use std::rc::Rc;

use check::{
    Aspect, Circumstance, Claim, Coverage, EditKey, Facts, GetterLimit, Guide, IsDone, Observation, ReadCounts,
};
use model::Path;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::Error;
use source::Span;
use tscore::{Core, TypeId};

use self::batch::Batches;
pub use self::code::Code;
use self::discover::Discoveries;
use self::refusal::Acceptance;
use self::session::{Ending, Session};
use self::sites::Sites;
use crate::inputs::{Examples, HookPlaces, Overloads, Pool};
use crate::limits::{DEFAULT_BUDGET, MAX_RESTARTS};
use crate::{Candidate, Library};

pub struct Explorer<'a> {
    core: &'a Core,
    library: &'a Library<'a>,
    code: &'a dyn Code,
    readme: &'a Examples,
    seeds: model::Seeds,
    missing: bool,
    budget: usize,
    /// What the survey has left of the budget.
    unspent: usize,
    /// How many more calls may vary an argument.
    contrasts: usize,
    acceptance: Acceptance,
    trap_reads: &'a ReadCounts,
    restarts: usize,
    warm_ups: usize,
    pool: Pool,
    hook_places: HookPlaces,
    sites: Sites<'a>,
    /// By the function's type, and whether they are for `new`.
    overloads: RefCell<FxHashMap<(TypeId, bool), Rc<Overloads>>>,
    batches: Batches,
    provoked: provoke::Provoked,
    discoveries: Discoveries,
    getters: GetterLimit,

    /// Hashes of the programs that were run.
    tried: FxHashSet<u64>,
    accepted_strings: Vec<String>,
    /// The positions of the candidates for each edit.
    kept: FxHashMap<EditKey, Vec<usize>>,
    /// The signatures that returned at least once.
    called: FxHashSet<Span>,
    /// Whether each user was right about each place, in the calls since this was last emptied.
    users: RefCell<Vec<(Span, check::User, bool)>>,
    /// The places of the callbacks that were called, and of the signatures whose promises gave a value.
    delivered: RefCell<FxHashSet<Span>>,
    explored: Explored,
}

/// What steers the calls of one entry.
pub struct Guidance<'a> {
    pub claims: &'a [Claim],
    /// What the heap check took for prototypes.
    pub prototypes: &'a FxHashSet<Path>,
    pub code: &'a dyn Code,
    pub readme: &'a Examples,
    pub seeds: model::Seeds,
    /// Also note what the library offers and its types leave out.
    pub missing: bool,
    pub is_done: IsDone<'a>,
    /// Shared by the entries whose calls one process takes.
    pub trap_reads: &'a ReadCounts,
    pub budget: usize,
}

#[derive(Default)]
pub struct Explored {
    /// The most telling first.
    pub candidates: Vec<Candidate>,
    /// What needs no witness: what the types leave out, and what the source of a result shows.
    pub unproved: Vec<Observation>,
    pub facts: Facts,
    pub coverage: Coverage,
    /// Why no process could take the calls, or the rest of them.
    pub failure: Option<Error>,
}

impl<'a> Explorer<'a> {
    pub fn new(core: &'a Core, library: &'a Library<'a>, guidance: Guidance<'a>) -> Self {
        let Guidance { claims, prototypes, code, readme, seeds, missing, is_done, trap_reads, budget } = guidance;
        let getters = GetterLimit::sharing_traps(2, trap_reads);
        let facts = Facts { prototypes: prototypes.clone(), ..Facts::default() };
        Self {
            core,
            library,
            code,
            readme,
            seeds,
            missing,
            budget,
            unspent: budget,
            contrasts: budget / 2,
            acceptance: Acceptance::default(),
            trap_reads,
            restarts: 0,
            warm_ups: 0,
            pool: Pool::default(),
            hook_places: HookPlaces::default(),
            sites: Sites::new(claims, is_done, budget.div_ceil(DEFAULT_BUDGET).clamp(1, 1000)),
            overloads: RefCell::default(),
            batches: Batches::default(),
            provoked: Default::default(),
            discoveries: Discoveries::default(),
            getters,

            tried: FxHashSet::default(),
            accepted_strings: Vec::new(),
            kept: FxHashMap::default(),
            called: FxHashSet::default(),
            users: Default::default(),
            delivered: Default::default(),
            explored: Explored { facts, ..Explored::default() },
        }
    }

    /// Tries every function that can be reached, the least tried first.
    pub fn survey(&mut self) {
        self.unspent = self.spend(self.unspent);
    }

    /// Ends the survey with the sites that waited for the analysis, and whose results it could not work out.
    pub fn survey_rest(&mut self, guide: &Guide) {
        self.sites.wake(&guide.resolved);
        if self.sites.round().is_some() {
            self.survey();
        }
    }

    pub fn add_seeds(&mut self, seeds: model::Seeds) {
        self.seeds.extend(seeds);
    }

    /// Tries harder where the analysis or real use has found a fault, and ends the exploration.
    pub fn finish(mut self, suspected: &[&Observation], guide: &Guide) -> Explored {
        let mut blended = Vec::new();
        if self.sites.all.iter().any(|site| site.returns > 0) {
            self.in_a_process(&mut |explorer, session| {
                blended = explorer.blend(session, guide);
                explorer.look_after_methods(session)
            });
        }
        let is_of_output = |it: &&Observation| !matches!(it.aspect(), Aspect::Input | Aspect::Omission);
        let open = suspected
            .iter()
            .copied()
            .chain(&blended)
            .filter(is_of_output)
            .filter(|it| !self.kept.contains_key(&it.key()) && !it.has(Circumstance::TrialState));
        self.sites.aim_at(open);
        self.sites.follow(&guide.sequences);
        self.spend(self.budget / 4);
        // What the calls put down to their own inputs, the second look had from those inputs too.
        let is_doubtful = |at: &usize| self.rank(&self.explored.candidates[*at]).is_doubtful;
        for observation in
            blended.iter_mut().filter(|it| self.kept.get(&it.key()).is_some_and(|kept| kept.iter().all(is_doubtful)))
        {
            observation.way.circumstances.push(Circumstance::TrialState);
        }
        self.explored.unproved.extend(blended);
        self.sites.aim_at_untried();
        self.spend(self.budget / 10);
        // These come last, since some break the types on purpose and may spoil the library's state.
        self.acceptance.pending = self.sites.with_parameters();
        if !self.acceptance.pending.is_empty() {
            self.spend(0);
        }

        let mut candidates = std::mem::take(&mut self.explored.candidates);
        candidates.append(&mut self.acceptance.found);
        self.note_undeclared();
        candidates.sort_by_cached_key(|candidate| self.rank(candidate));
        let mut explored = Explored { candidates, ..self.explored };
        explored.facts.functions.extend(self.sites.functions.iter().map(|function| function.declaration.clone()));
        self.delivered.take().iter().for_each(|place| explored.coverage.delivered(place));
        let untried = if self.restarts > MAX_RESTARTS { "the library crashed too often" } else { "call budget spent" };
        self.sites.count(&mut explored.coverage, if explored.failure.is_some() { "no process" } else { untried });
        explored
    }

    /// Gives the trials that were not needed.
    fn spend(&mut self, mut trials: usize) -> usize {
        self.in_a_process(&mut |explorer, session| explorer.run(session, &mut trials));
        trials
    }

    /// Does the work again in a new process for as long as it needs one.
    fn in_a_process(&mut self, work: &mut dyn FnMut(&mut Self, &Session) -> Ending) {
        while self.restarts <= MAX_RESTARTS && self.explored.failure.is_none() {
            match self.run_in_one_process(work) {
                Ok(Ending::Done) => return,
                Ok(Ending::NeedsRestart) => self.restarts += 1,
                Err(error) => self.explored.failure = Some(error),
            }
        }
    }

    fn run_in_one_process(&mut self, work: &mut dyn FnMut(&mut Self, &Session) -> Ending) -> Result<Ending, Error> {
        let runner = self.library.processes.take_caller(self.library.load)?;
        let session = Session::new(
            self.core,
            self.library,
            &runner,
            self.code.over(&runner),
            self.library.exports(&runner)?,
            self.trap_reads,
        );
        let ending = work(self, &session);
        self.explored.coverage.judged(session.relation.judged_members());
        drop(session);
        if ending == Ending::Done && runner.is_alive() {
            self.library.processes.hand_back(runner);
        } else {
            self.discoveries.objects.clear();
            self.discoveries.values.clear();
        }
        Ok(ending)
    }

    fn run(&mut self, session: &Session, trials: &mut usize) -> Ending {
        self.discover_roots(session);
        self.try_sites(session, trials).unwrap_or_else(|| self.contrast_all(session))
    }
}
