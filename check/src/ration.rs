//! A limit on running the library's getters and traps.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use snapshot::{Key, Read};
use source::Span;
use tscore::Member;

use crate::Chain;

/// Chaining getters and proxies make a new object at every read, so a walk that follows them never repeats itself.
/// Each declared member's getter therefore runs only a few times, and after that its value is unknown.
pub struct Ration {
    reads: u8,
    used: RefCell<FxHashMap<(Span, Key), u8>>,
}

impl Ration {
    pub fn new(reads: u8) -> Self {
        Self { reads, used: RefCell::default() }
    }

    pub fn read(&self, chain: &Chain, member: &Member, key: &Key) -> Read {
        if chain.runs_code(key) {
            let mut used = self.used.borrow_mut();
            let used = used.entry((member.span.clone(), key.clone())).or_default();
            if *used >= self.reads {
                return Read::Unknown;
            }
            *used += 1;
        }
        chain.read(key)
    }
}
