//! Which functions fire the callbacks that another one stores, and which fill the state that it reads.

use std::hash::Hash;

use check::{Sequence, Sequences};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;

use super::activity::State;
use super::graph::{Class, Place};
use super::{Classes, InScript};
use crate::limits::{SEQUENCE_DEPTH, SEQUENCE_PARTNERS};
use crate::program::Program;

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
            let run = program.source(*function).map(|source| self.run_by(source.identity())).unwrap_or_default();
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

    /// The functions that a call of one may run, each with its distance. A class of many functions is not followed.
    fn run_by(&self, start: InScript) -> Vec<(usize, InScript)> {
        let (mut run, mut seen, mut next) = (vec![(0, start)], FxHashSet::from_iter([start]), 0);
        while let Some(&(distance, id)) = run.get(next).filter(|(distance, _)| *distance < SEQUENCE_DEPTH) {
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
