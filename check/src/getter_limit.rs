//! A limit on running the library's getters and traps.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use snapshot::{Key, Read};
use source::Span;
use tscore::{Member, MemberKey};

use crate::Chain;

/// Chaining getters and proxies make a new object at every read, so a walk that follows them never repeats itself.
/// Each declared member's getter therefore runs only a few times, and after that its value is unknown.
pub struct GetterLimit {
    reads: u8,
    getters: ReadCounts,
    traps: ReadCounts,
}

/// How often each member was read under each limit. Clones count together.
#[derive(Clone, Default)]
pub struct ReadCounts(Arc<Mutex<FxHashMap<CountKey, u8>>>);

type CountKey = (Span, MemberKey, u8);

impl GetterLimit {
    pub fn new(reads: u8) -> Self {
        Self::sharing_traps(reads, &ReadCounts::default())
    }

    /// A proxy may answer for thousands of members, which the entries of one process need not each ask about.
    pub fn sharing_traps(reads: u8, traps: &ReadCounts) -> Self {
        Self { reads, getters: ReadCounts::default(), traps: traps.clone() }
    }

    pub fn read(&self, chain: &Chain, member: &Member, key: &Key) -> Read {
        let counts = if chain.has_proxy() { &self.traps } else { &self.getters };
        if chain.runs_code(key) && !counts.take(member, self.reads) { Read::Unknown } else { chain.read(key) }
    }

    /// Uses up one of the member's reads, if any is left.
    pub fn take(&self, member: &Member) -> bool {
        self.getters.take(member, self.reads)
    }
}

impl ReadCounts {
    fn take(&self, member: &Member, limit: u8) -> bool {
        let mut counts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let used = counts.entry((member.span.clone(), member.key.clone(), limit)).or_default();
        let is_left = *used < limit;
        *used += u8::from(is_left);
        is_left
    }
}
