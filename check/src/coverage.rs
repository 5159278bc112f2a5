//! How much was checked, and why the rest was not.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Declared members that the heap check reached.
    pub members: usize,
    /// Those of them that it could judge.
    pub checked: usize,
    pub signatures: usize,
    pub analysed: usize,
    pub called: usize,
    /// Members, signatures and entries left unjudged, by reason.
    pub unchecked: BTreeMap<String, usize>,
}

impl Coverage {
    pub fn skip(&mut self, reason: &str) {
        *self.unchecked.entry(reason.to_owned()).or_default() += 1;
    }

    pub fn add(&mut self, other: &Self) {
        self.members += other.members;
        self.checked += other.checked;
        self.signatures += other.signatures;
        self.analysed += other.analysed;
        self.called += other.called;
        for (reason, count) in &other.unchecked {
            *self.unchecked.entry(reason.clone()).or_default() += count;
        }
    }
}
