//! Runs each claimed function as its signatures allow, and compares what happens with what they declare.

mod callbacks;
mod entry;
mod events;
mod fit;
mod fresh;
mod members;
mod observe;
mod occurrence;
mod verdict;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use check::{Claim, Coverage, Facts, GetterLimit, Guide, IsDone, Observation, Receiver};
use model::Path;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use source::Span;
use tscore::{Core, MemberKey, ObjectShape, TypeId};

use crate::classes::Classes;
use crate::library::Library;
use crate::limits::{CLAIMS_PER_BATCH, FOLLOWED_AT_FIRST, FOLLOWED_PER_CLAIM, HEAP_READS, MAX_BATCHES};
use crate::machine::{Machine, World, constant};
use crate::options::Options;
use crate::program::Program;
use crate::store::Nature;
use crate::value::{Part, Val};

/// What the analysis found, and how much it could judge.
#[derive(Debug, Default)]
pub struct Analysed {
    pub observations: Vec<Observation>,
    pub coverage: Coverage,
    pub guide: Guide,
    pub facts: Facts,
}

impl Program<'_> {
    /// `is_done` tells the signatures and getters that need no judging. Their claims still describe the library.
    pub fn analyse(&self, core: Core, claims: &[Claim], is_done: IsDone, options: &Options) -> Analysed {
        let (library, mut all) = (self.learn_library(&core, claims, options, false), Analysed::default());
        let size = claims.len().div_ceil(MAX_BATCHES).max(CLAIMS_PER_BATCH);
        let core = Mutex::new(core);
        let fork = || core.lock().unwrap_or_else(PoisonError::into_inner).fork();
        let judge_batch = |batch: &[Claim]| {
            let core = fork();
            let world = World::new(self, &library, Some(&core), options.refinements);
            let mut judge = Judge::new(&world, &core, is_done, options.strict_null);
            let is_faulty = |claim: &&Claim| {
                let known = judge.observations.len();
                judge.claim(claim);
                judge.observations.len() > known
            };
            let faulty: Vec<_> = batch.iter().filter(is_faulty).collect();
            // Only a run that assumes nothing can show that the declared type never occurs.
            let world = World::new(self, &library, Some(&core), options.refinements).cautious();
            let mut cautious = Judge::new(&world, &core, is_done, options.strict_null);
            faulty.into_iter().for_each(|claim| cautious.claim(claim));
            judge.facts.add(&Facts { inferences: cautious.facts.inferences, ..Facts::default() });
            (judge.observations, judge.coverage, judge.resolved, judge.facts)
        };

        let others = || {
            let sequences = options.guides_calls.then(|| library.classes.sequences(self));
            (sequences.unwrap_or_default(), self.compare_inputs(&fork(), claims, is_done, options))
        };
        let (batches, (sequences, of_inputs)) =
            rayon::join(|| claims.par_chunks(size).map(judge_batch).collect::<Vec<_>>(), others);
        all.guide.sequences = sequences;
        for (observations, coverage, resolved, facts) in batches {
            all.observations.extend(observations);
            all.coverage.add(coverage);
            all.guide.resolved.extend(resolved);
            all.facts.add(&facts);
        }
        all.observations.extend(of_inputs);
        all
    }

    pub(crate) fn learn_library(
        &self,
        core: &Core,
        claims: &[Claim],
        options: &Options,
        wants_clues: bool,
    ) -> Arc<Library> {
        let learn = || {
            let library = Library::new(self, core, claims);
            let classes = match options.refinements.classes {
                true => Classes::new(
                    &World::new(self, &library, Some(core), options.refinements),
                    core,
                    claims,
                    wants_clues,
                ),
                false => Classes::switched_off(),
            };
            library.with(Arc::new(classes))
        };
        let (library, panic) = match std::panic::catch_unwind(std::panic::AssertUnwindSafe(learn)) {
            Ok(library) => (Arc::new(library), None),
            Err(panic) => (Arc::default(), Some(panic)),
        };
        // The thread that makes the calls waits for this, whatever has happened.
        self.library.iter().for_each(|slot| drop(slot.set(library.clone())));
        panic.map_or(library, |panic| std::panic::resume_unwind(panic))
    }

    /// A second look at functions that real calls have given, on the real objects that hold them. Those show which
    /// functions a field or a captured variable leads to, and which keys an object has.
    pub fn look_again(&self, core: &Core, claims: &[Claim], is_done: IsDone, options: &Options) -> Vec<Observation> {
        let library = Library::new(self, core, claims).with(self.library().classes.clone());
        let world = World::new(self, &library, Some(core), options.refinements).warm();
        let mut judge = Judge::new(&world, core, is_done, options.strict_null);
        // Calls have shown the results' own functions, which get their own turn.
        judge.follows_results = false;
        claims.iter().for_each(|claim| judge.claim(claim));
        judge.observations
    }
}

/// A function, and the type whose signatures it is to be run by.
struct Task {
    function: Val,
    this: Val,
    shape: Arc<ObjectShape>,
    path: Path,
    /// The member or result that has the function.
    declaration: Span,
}

/// A declared type, and where a mismatch with it is reported.
#[derive(Clone)]
struct Expectation {
    ty: TypeId,
    path: Path,
    declaration: Span,
    overload: Option<check::OverloadKey>,
    /// The type is a result that is written `this`, or `x is T`.
    is_this: bool,
    is_predicate: bool,
    /// The function may give `null` or `undefined` only for a wrong argument, or because it was given one under
    /// a type that does not say so.
    may_echo: bool,
    /// For a member of an object literal: what is expected of the object, and the member's key.
    record: Option<(Arc<Expectation>, MemberKey)>,
    /// See [`check::Way::user`].
    user: Option<Span>,
}

impl Expectation {
    fn new(ty: TypeId, path: Path, declaration: Span) -> Self {
        Self {
            ty,
            path,
            declaration,
            overload: None,
            is_this: false,
            is_predicate: false,
            may_echo: false,
            record: None,
            user: None,
        }
    }
}

/// Tells functions and objects apart by where they come from, across machines.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Origin {
    Heap(snapshot::ObjectId),
    Instance(snapshot::ObjectId),
    /// A file, a function in it, and how many properties it has been given.
    Closure(usize, u32, usize),
    Other,
}

struct Judge<'w> {
    world: &'w World<'w>,
    core: &'w Core,
    strict_null: bool,
    machine: Machine<'w>,
    /// The path and overload that each of the machine's callbacks was given to.
    callback_owners: Vec<(Path, Option<check::OverloadKey>)>,
    /// The returned functions and methods that wait their turn.
    tasks: VecDeque<Task>,
    /// How many more of their signatures may be run.
    allowance: usize,
    /// The signatures that have been run, or queued, for each function.
    followed: FxHashSet<(Span, Origin)>,
    /// The objects whose members have been compared with a type during this claim.
    visited: FxHashSet<(tscore::Origin, crate::store::AtomId)>,
    /// The same for objects that every claim sees alike.
    visited_shared: FxHashSet<(tscore::Origin, Origin)>,
    /// The methods in the heap that have been compared with each declared member.
    visited_members: FxHashSet<(Span, snapshot::ObjectId)>,
    heap_reads: GetterLimit,
    observations: Vec<Observation>,
    coverage: Coverage,
    /// The signatures of whose results nothing is unknown.
    resolved: FxHashSet<Span>,
    facts: Facts,
    follows_results: bool,
    is_done: IsDone<'w>,
}

impl<'w> Judge<'w> {
    fn new(world: &'w World<'w>, core: &'w Core, is_done: IsDone<'w>, strict_null: bool) -> Self {
        Self {
            world,
            core,
            strict_null,
            machine: Machine::new(world),
            callback_owners: Vec::new(),
            tasks: VecDeque::new(),
            allowance: FOLLOWED_AT_FIRST,
            followed: FxHashSet::default(),
            visited: FxHashSet::default(),
            visited_shared: FxHashSet::default(),
            visited_members: FxHashSet::default(),
            heap_reads: GetterLimit::new(HEAP_READS),
            observations: Vec::new(),
            coverage: Coverage::default(),
            resolved: FxHashSet::default(),
            facts: Facts::default(),
            follows_results: true,
            is_done,
        }
    }

    fn claim(&mut self, claim: &Claim) {
        self.allowance += FOLLOWED_PER_CLAIM;
        let this = match &claim.receiver {
            Receiver::None => Val::unknown(),
            Receiver::Value(value, _) => constant(value),
            Receiver::Instance { prototype, .. } => Part::Instance(*prototype).into(),
        };
        let function = Part::Heap(claim.function).into();
        if claim.is_getter {
            if (self.is_done)(&claim.declaration) {
                return;
            }
            let expected = Expectation::new(claim.ty, claim.path.clone(), claim.declaration.clone());
            self.getter(&function, this, &expected);
            return self.follow();
        }
        let task = Task {
            function,
            this,
            shape: self.core.shape(claim.ty),
            path: claim.path.clone(),
            declaration: claim.declaration.clone(),
        };
        for overload in entry::overloads(&task.shape) {
            let span = &overload.signature.span;
            if !(self.is_done)(span) && self.followed.insert((span.clone(), Origin::Heap(claim.function))) {
                let status = self.signature(&task, &overload, true);
                self.coverage.analysed(&task.path, overload.signature, status);
                self.follow();
            }
        }
    }

    /// Runs the functions that a result holds, judges the callbacks that any of them called, and starts afresh.
    fn follow(&mut self) {
        while let Some(task) = self.tasks.pop_front().filter(|_| self.allowance > 0) {
            // Its user may have done anything with the object by now.
            self.machine.escape(&task.this);
            self.machine.escape(&task.function);
            let is_done = self.is_done;
            for overload in entry::overloads(&task.shape).filter(|overload| !is_done(&overload.signature.span)) {
                self.allowance = self.allowance.saturating_sub(1);
                let status = self.signature(&task, &overload, false);
                self.coverage.analysed(&task.path, overload.signature, status);
            }
        }
        self.callbacks();
        self.tasks.clear();
        self.visited.clear();
        self.callback_owners.clear();
        self.machine = Machine::new(self.world);
    }

    fn origin(&mut self, part: &Part) -> Origin {
        match part {
            Part::Heap(id) | Part::Instance(id) => Origin::Heap(*id),
            Part::Atom(atom) => {
                let object = self.machine.store.get(*atom);
                match (&object.nature, object.prototype.single()) {
                    (Nature::Closure(source, _), _) => {
                        Origin::Closure(source.identity().0, source.id, object.fields.len())
                    }
                    (_, Some(Part::Heap(prototype))) => Origin::Instance(*prototype),
                    _ => Origin::Other,
                }
            }
            _ => Origin::Other,
        }
    }
}
