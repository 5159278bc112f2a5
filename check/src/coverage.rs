//! How much was checked, and why the rest was not.

use std::collections::BTreeMap;

use tscore::Missing;

const MISSING_SHOWN: usize = 5;
const MISSING_CHARACTERS: usize = 80;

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

    /// Counts the modules and names that were not found, and gives a notice that names the first of them.
    pub fn count_missing(&mut self, missing: &[Missing]) -> Option<String> {
        for alike in missing.chunk_by(|a, b| a.reason() == b.reason()) {
            // Members whose whole type is unresolved are counted already, and for the same causes.
            let count = self.unchecked.entry(alike[0].reason().to_owned()).or_default();
            *count = alike.len().max(*count);
        }
        let shown = missing.iter().take(MISSING_SHOWN).map(|missing| match missing {
            Missing::Module(specifier) => {
                format!("{:?}", &specifier[..specifier.floor_char_boundary(MISSING_CHARACTERS)])
            }
            Missing::Name(name) => name[..name.floor_char_boundary(MISSING_CHARACTERS)].to_owned(),
        });
        let list = shown.collect::<Vec<_>>().join(", ");
        let more = match missing.len().saturating_sub(MISSING_SHOWN) {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        (!missing.is_empty()).then(|| format!("the declarations refer to {list}{more}, which could not be found or read; what depends on that is unchecked"))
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
