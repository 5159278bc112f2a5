//! Caches, and the budget that makes every evaluation end.

use std::cell::{Cell, RefCell};
use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::limits::{BRIEF_FUEL, FUEL, MAX_EVALUATION_DEPTH};

/// The reason given when a type refers to itself or a limit is reached.
pub const TOO_COMPLEX: &str = "circular or too complex";

/// Results by question. `None` marks one that is being worked out.
#[derive(Clone)]
pub struct Cache<K, V>(RefCell<FxHashMap<K, Option<V>>>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn get(&self, key: &K) -> Option<V> {
        self.0.borrow().get(key).cloned().flatten()
    }

    pub fn insert(&self, key: K, value: V) -> V {
        self.0.borrow_mut().insert(key, Some(value.clone()));
        value
    }

    pub fn clear(&self) {
        self.0.borrow_mut().retain(|_, value| value.is_none());
    }
}

#[derive(Clone, Default)]
pub struct Budget {
    depth: Cell<u32>,
    fuel: Cell<u32>,
    /// How often work has been cut short. A result that rests on a cut is not kept for other questions.
    cuts: Cell<u32>,
}

impl Budget {
    /// Runs one evaluation, or none if a limit is reached.
    pub fn spend<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        let depth = self.depth.get();
        if depth == 0 {
            self.fuel.set(FUEL);
        }
        if depth >= MAX_EVALUATION_DEPTH || self.fuel.get() == 0 {
            return self.cut();
        }
        self.fuel.set(self.fuel.get() - 1);
        self.depth.set(depth + 1);
        let result = work();
        self.depth.set(depth);
        Some(result)
    }

    /// Runs `work` on less fuel, if it is a question from outside and not a part of another.
    pub fn briefly<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.depth.get() == 1 {
            self.fuel.set(BRIEF_FUEL);
        }
        work()
    }

    pub fn cut<T>(&self) -> Option<T> {
        self.cuts.set(self.cuts.get().wrapping_add(1));
        None
    }

    /// The cached result of `work`. `None` if it depends on itself or a limit is reached.
    pub fn cached<K: Hash + Eq + Clone, V: Clone>(
        &self,
        cache: &Cache<K, V>,
        key: K,
        work: impl FnOnce() -> V,
    ) -> Option<V> {
        if let Some(known) = cache.0.borrow().get(&key) {
            return known.clone().or_else(|| self.cut());
        }
        cache.0.borrow_mut().insert(key.clone(), None);
        let cuts = self.cuts.get();
        let result = self.spend(work);
        if result.is_some() && (cuts == self.cuts.get() || self.depth.get() == 0) {
            cache.0.borrow_mut().insert(key, result.clone());
        } else {
            cache.0.borrow_mut().remove(&key);
        }
        result
    }
}
