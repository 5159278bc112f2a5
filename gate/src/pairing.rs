//! Pairs the findings of a run with those known from before, one to one.

use std::collections::HashMap;
use std::hash::Hash;

pub struct Pairing {
    /// For each item of today, the index of its earlier self.
    pub earlier: Vec<Option<usize>>,
    /// For each earlier item, whether it is still there.
    pub remains: Vec<bool>,
}

impl Pairing {
    pub fn new(now: usize, before: usize) -> Self {
        Self { earlier: vec![None; now], remains: vec![false; before] }
    }

    /// Pairs, in order, the unpaired items that have equal keys. Call it with the most telling key first.
    pub fn by<T, K: Eq + Hash>(&mut self, now: &[T], before: &[T], key: impl Fn(&T) -> Option<K>) {
        if self.earlier.iter().all(Option::is_some) || self.remains.iter().all(|remains| *remains) {
            return;
        }
        let mut unpaired: HashMap<K, Vec<usize>> = HashMap::new();
        for (at, item) in before.iter().enumerate().filter(|(at, _)| !self.remains[*at]).rev() {
            if let Some(key) = key(item) {
                unpaired.entry(key).or_default().push(at);
            }
        }
        for (item, earlier) in now.iter().zip(&mut self.earlier).filter(|(_, earlier)| earlier.is_none()) {
            *earlier = key(item).and_then(|key| unpaired.get_mut(&key)?.pop());
            if let Some(at) = *earlier {
                self.remains[at] = true;
            }
        }
    }
}
