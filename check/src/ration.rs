//! A limit on running the library's getters and traps.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use snapshot::{Key, Read};
use source::Span;
use tscore::{Member, MemberKey};

use crate::Chain;

/// Chaining getters and proxies make a new object at every read, so a walk that follows them never repeats itself.
/// Each declared member's getter therefore runs only a few times, and after that its value is unknown.
pub struct Ration {
    reads: u8,
    used: RefCell<FxHashMap<(Span, MemberKey), u8>>,
}

impl Ration {
    pub fn new(reads: u8) -> Self {
        Self { reads, used: RefCell::default() }
    }

    pub fn read(&self, chain: &Chain, member: &Member, key: &Key) -> Read {
        if chain.runs_code(key) && !self.take(member) { Read::Unknown } else { chain.read(key) }
    }

    /// Uses up one of the member's reads, if any is left.
    pub fn take(&self, member: &Member) -> bool {
        let mut used = self.used.borrow_mut();
        let used = used.entry((member.span.clone(), member.key.clone())).or_default();
        let is_left = *used < self.reads;
        *used += u8::from(is_left);
        is_left
    }
}
