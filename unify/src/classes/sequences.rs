//! Which functions fire the callbacks that another one stores, and which fill the state that it reads.

use std::hash::Hash;

use check::{Sequence, Sequences};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;

use super::activity::State;
use super::graph::{Class, Place};
use super::{Classes, InScript};
use crate::limits::{REACH_DEPTH, SEQUENCE_DEPTH, SEQUENCE_PARTNERS};
use crate::program::Program;

/// The objects of one class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Table(pub(super) Class);

pub struct Reach {
    pub functions: FxHashSet<InScript>,
    /// What they read from variables and properties.
    pub tables: FxHashSet<Table>,
}

/// The declared functions that do each thing, by their positions, with the number of calls that lie between.
struct Doers<T>(FxHashMap<T, Vec<(usize, usize)>>);

impl<T: Eq + Hash> Doers<T> {
    fn add(&mut self, thing: T, distance: usize, position: usize) {
        self.0.entry(thing).or_default().push((distance, position));
    }

    /// The most direct first. What nearly everything does tells no sequence from another.
    fn of(&self, things: impl Iterator<Item = T>, except: usize) -> Vec<usize> {
        let lists = things.filter_map(|thing| self.0.get(&thing)).filter(|all| all.len() <= 16 * SEQUENCE_PARTNERS);
        let mut all: Vec<_> = lists.flatten().filter(|(_, position)| *position != except).collect();
        all.sort();
        let mut seen = FxHashSet::default();
        all.into_iter().map(|it| it.1).filter(|position| seen.insert(*position)).take(SEQUENCE_PARTNERS).collect()
    }
}

impl Classes {
    pub fn sequences(&self, program: &Program) -> Sequences {
        let (mut callers, mut writers) = (Doers(FxHashMap::default()), Doers(FxHashMap::default()));
        let mut reads = Vec::new();
        for (position, (_, function)) in self.claimed.iter().enumerate() {
            let run = program
                .source(*function)
                .map(|source| self.run_by(vec![source.identity()], SEQUENCE_DEPTH))
                .unwrap_or_default();
            let mut read = Vec::new();
            for (distance, activity) in run.iter().filter_map(|(far, id)| Some((*far, self.activities.get(id)?))) {
                self.callees(&activity.calls).for_each(|callee| callers.add(callee, distance, position));
                self.states(&activity.writes).for_each(|place| writers.add(place, distance, position));
                read.extend(self.states(&activity.reads).filter(|_| distance < 2));
            }
            reads.push(read);
        }
        let mut taken = FxHashMap::<_, Vec<_>>::default();
        for (class, function) in self.callbacks.values() {
            taken.entry(*function).or_default().push(self.solution.root(*class));
        }
        let declared = |positions: Vec<usize>| positions.into_iter().map(|at| self.claimed[at].0.clone()).collect();
        let sequence = |(position, ((declaration, function), read)): (usize, (&(Span, _), Vec<Place>))| {
            let before = declared(writers.of(read.into_iter(), position));
            let after = declared(callers.of(taken.get(function).into_iter().flatten().copied(), position));
            (declaration.clone(), Sequence { before, after })
        };
        self.claimed.iter().zip(reads).enumerate().map(sequence).collect()
    }

    /// What a call of these functions, or of the other methods of their objects, may come to.
    pub fn reach_of(&self, functions: &[InScript]) -> Reach {
        let homes: FxHashSet<_> = functions.iter().filter_map(|it| self.home(*it)).collect();
        let is_prototype = |home: &snapshot::ObjectId| self.relations.prototypes.contains(home);
        let methods = self.relations.homes.iter().filter(|it| homes.contains(it.1) && is_prototype(it.1));
        let run = self.run_by(functions.iter().chain(methods.map(|it| it.0)).copied().collect(), REACH_DEPTH);
        let reads = run.iter().filter_map(|it| self.activities.get(&it.1)).flat_map(|it| self.states(&it.reads));
        let tables = reads.flat_map(|place| self.solution.classes_at(place)).map(Table).collect();
        Reach { functions: run.into_iter().map(|it| it.1).collect(), tables }
    }

    /// The functions that a call of some may run, each with its distance. A class of many functions is not followed.
    fn run_by(&self, starts: Vec<InScript>, depth: usize) -> Vec<(usize, InScript)> {
        let (mut run, mut next) = (starts.iter().map(|it| (0, *it)).collect::<Vec<_>>(), 0);
        let mut seen = FxHashSet::from_iter(starts);
        while let Some(&(distance, id)) = run.get(next).filter(|(distance, _)| *distance < depth) {
            let callees = self.activities.get(&id).into_iter().flat_map(|activity| self.callees(&activity.calls));
            let few = callees.map(|class| self.functions_in(class)).filter(|all| all.len() <= SEQUENCE_PARTNERS);
            run.extend(few.flatten().filter(|id| seen.insert(**id)).map(|id| (distance + 1, *id)));
            next += 1;
        }
        run
    }

    fn callees(&self, calls: &[Place]) -> impl Iterator<Item = Class> {
        calls.iter().flat_map(|place| self.solution.classes_at(*place))
    }

    fn states(&self, states: &[State]) -> impl Iterator<Item = Place> {
        states.iter().flat_map(|state| match state {
            State::Variable(place) => vec![*place],
            State::Part(holder, key) => self.solution.parts_at(*holder, key).collect(),
        })
    }
}
