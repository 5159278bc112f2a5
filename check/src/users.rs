//! Who uses a declaration, and for whom it is right.

use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;
use tscore::Origin;

/// Something that a declaration describes, perhaps among others: a function that takes a callback of that type, a
/// call that gives such an object, or one implementation of a method.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct User {
    pub place: Span,
    pub receiver: Option<Origin>,
}

impl User {
    pub fn at(place: &Span) -> Self {
        Self { place: place.clone(), receiver: None }
    }
}

/// For each declaration's place, the users that gave a value of its type and those that gave another.
#[derive(Debug, Default)]
pub struct Users(FxHashMap<Span, [FxHashSet<User>; 2]>);

impl Users {
    pub fn note(&mut self, place: &Span, user: User, is_right: bool) {
        self.0.entry(place.clone()).or_default()[usize::from(is_right)].insert(user);
    }

    pub fn add(&mut self, other: &Self) {
        for (place, theirs) in &other.0 {
            let own = self.0.entry(place.clone()).or_default();
            own.iter_mut().zip(theirs).for_each(|(own, theirs)| own.extend(theirs.iter().cloned()));
        }
    }

    pub fn wrong(&self, place: &Span) -> impl Iterator<Item = &User> {
        self.0.get(place).into_iter().flat_map(|[wrong, _]| wrong)
    }

    /// Those that were never seen to be wrong.
    pub fn right(&self, place: &Span) -> impl Iterator<Item = &User> {
        self.0.get(place).into_iter().flat_map(|[wrong, right]| right.difference(wrong))
    }
}
