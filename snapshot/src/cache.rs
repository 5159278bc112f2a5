//! What the process has already told us.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::heap::*;
use crate::limits::MAX_CACHED_CHAIN;
use crate::wire::Described;

#[derive(Default)]
pub struct Cache {
    stable: FxHashMap<ObjectId, Arc<Object>>,
    volatile: FxHashMap<ObjectId, Arc<Object>>,
    /// The longest known chain of objects that inherit from each prototype.
    heirs: FxHashMap<ObjectId, u32>,
    pub reads: FxHashMap<(ObjectId, Key), Read>,
    pub code: FxHashMap<ObjectId, Code>,
    /// Scripts declared globals that are not properties of the global object.
    pub has_lexical_globals: bool,
    /// How often loops have turned in all the calls.
    pub turns: u64,
}

impl Cache {
    pub fn object(&self, id: ObjectId) -> Option<Arc<Object>> {
        self.get(id).cloned()
    }

    pub fn get(&self, id: ObjectId) -> Option<&Arc<Object>> {
        self.stable.get(&id).or_else(|| self.volatile.get(&id))
    }

    /// Keeps the first description of each object, so that readers see one state whatever their order.
    pub fn add(&mut self, objects: Vec<Described>) {
        for Described { id, mut object, is_stable } in objects {
            if self.get(id).is_some() {
                continue;
            }
            object.is_truncated |= id == ObjectId(0) && self.has_lexical_globals;
            if let Some(prototype) = object.prototype {
                let below = self.heirs.get(&id).map_or(1, |count| count + 1);
                let above = std::iter::successors(Some(prototype), |&link| self.get(link)?.prototype);
                if above.zip(below..).any(|(link, length)| link == id || length > MAX_CACHED_CHAIN) {
                    (object.prototype, object.is_truncated) = (None, true);
                } else {
                    let known = self.heirs.entry(prototype).or_default();
                    *known = below.max(*known);
                }
            }
            if is_stable { &mut self.stable } else { &mut self.volatile }.insert(id, Arc::new(object));
        }
    }

    /// Records that the process could not describe an object, so that it is not asked again.
    pub fn give_up_on(&mut self, id: ObjectId) -> Arc<Object> {
        let unreadable = || Arc::new(Object { is_truncated: true, ..Object::empty(Kind::Unreadable) });
        self.object(id).unwrap_or_else(|| Arc::clone(self.volatile.entry(id).or_insert_with(unreadable)))
    }

    /// Whether a function can be bound to a target without closing a circle, which only a forged reply would.
    pub fn can_bind(&self, function: ObjectId, target: ObjectId) -> bool {
        let next = |link: &ObjectId| match self.code.get(link) {
            Some(Code::Bound { target, .. }) => Some(*target),
            _ => None,
        };
        std::iter::successors(Some(target), next).all(|link| link != function)
    }

    /// Forgets what library code may have changed.
    pub fn invalidate(&mut self) {
        self.volatile = FxHashMap::default();
        self.reads = FxHashMap::default();
    }
}
