//! Which properties are ever read from an argument, wherever the library keeps it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use source::Span;

use super::Classes;
use super::activity::Use;
use super::graph::Place;
use crate::limits::OPTION_PLACES;
use crate::value::{Kinds, Name};

pub struct ArgumentReads {
    /// The names that are read where nothing else from outside can be, and that the library does not write there.
    pub names: Vec<Name>,
    /// No code can read a name from it without spelling that name out.
    pub is_closed: bool,
}

type Places = IndexSet<Place, FxBuildHasher>;

impl Classes {
    pub fn reads_of(&self, parameter: &Span) -> Option<ArgumentReads> {
        let reached = self.reached_from(*self.parameters.get(parameter)?)?;
        let uses = |place: &Place| self.uses.get(place).into_iter().flatten();
        let opens = |usage: &Use| match usage {
            Use::Opens => true,
            Use::Hands(to) => self.solution.kinds(*to).has(Kinds::UNKNOWN | Kinds::CONTAINER),
            Use::Reads(_) | Use::Writes(_) => false,
        };
        let is_written = |name| reached.iter().flat_map(uses).any(|it| matches!(it, Use::Writes(own) if own == name));
        let shared = self.shared_with_others(&reached);
        let own = reached.iter().filter(|place| !shared.contains(place)).flat_map(uses);
        let names = own.filter_map(|usage| if let Use::Reads(name) = usage { Some(name) } else { None });
        let names: IndexSet<_, FxBuildHasher> = names.collect();
        Some(ArgumentReads {
            names: names.into_iter().filter(|name| !is_written(*name)).cloned().collect(),
            is_closed: !reached.iter().flat_map(uses).any(opens),
        })
    }

    fn reached_from(&self, start: Place) -> Option<Places> {
        let (mut reached, mut next) = (Places::from_iter([start]), 0);
        while let Some(&place) = reached.get_index(next) {
            reached.extend(self.solution.onward(place));
            next = Some(next + 1).filter(|count| *count <= OPTION_PLACES)?;
        }
        Some(reached)
    }

    /// Those of the places that some other object reaches too. An empty default is no other object.
    fn shared_with_others(&self, reached: &Places) -> FxHashSet<Place> {
        let sources = self.sources.get_or_init(|| {
            let mut sources = FxHashMap::<_, Vec<_>>::default();
            for from in
                self.solution.places().filter(|from| self.solution.kinds(*from).has(Kinds::UNKNOWN | Kinds::REFERENCE))
            {
                self.solution.onward(from).iter().for_each(|to| sources.entry(*to).or_default().push(from));
            }
            sources
        });
        let is_other = |from: &Place| !reached.contains(from) && !self.empty_objects.contains(from);
        let is_entered = |place: &&Place| sources.get(place).into_iter().flatten().any(is_other);
        let mut pending: Vec<_> = reached.iter().filter(is_entered).copied().collect();
        let mut shared = FxHashSet::default();
        while let Some(place) = pending.pop() {
            if shared.insert(place) {
                pending.extend(self.solution.onward(place));
            }
        }
        shared
    }
}
