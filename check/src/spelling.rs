//! Finds the name that a misspelt one was meant to be.

use std::sync::Arc;

use crate::limits::SPELLING_NEIGHBOURS;

pub struct Spellings {
    /// Each name with its lower case.
    names: Vec<(Arc<str>, String)>,
    /// Positions in `names`, sorted by the lower case, and by its reverse.
    forwards: Vec<usize>,
    backwards: Vec<usize>,
}

impl FromIterator<Arc<str>> for Spellings {
    fn from_iter<I: IntoIterator<Item = Arc<str>>>(names: I) -> Self {
        let names: Vec<_> = names.into_iter().map(|name| (name.clone(), name.to_lowercase())).collect();
        let mut forwards: Vec<_> = (0..names.len()).collect();
        let mut backwards = forwards.clone();
        forwards.sort_by_key(|&at| &names[at].1);
        backwards.sort_by(|&a, &b| names[a].1.bytes().rev().cmp(names[b].1.bytes().rev()));
        Self { names, forwards, backwards }
    }
}

impl Spellings {
    /// The closest name within so many edits, the first of equals. Case is ignored.
    pub fn nearest(&self, name: &str, edits: usize) -> Option<&Arc<str>> {
        if name.len() < 3 {
            return None;
        }
        let lower = name.to_lowercase();
        let forwards = around(&self.forwards, |at| self.names[at].1 < lower);
        let backwards = around(&self.backwards, |at| self.names[at].1.bytes().rev().lt(lower.bytes().rev()));
        let is_candidate = |at: &&usize| {
            let other = &self.names[**at].0;
            // `_size` beside a declared `size` is a private field, not a slip of the finger.
            other.len().abs_diff(name.len()) <= edits && other.trim_matches(['_', '$']) != name.trim_matches(['_', '$'])
        };
        let candidates = forwards.iter().chain(backwards).filter(is_candidate);
        let (distance, at) = candidates.map(|&at| (strsim::osa_distance(&lower, &self.names[at].1), at)).min()?;
        (distance <= edits).then(|| &self.names[at].0)
    }
}

fn around(sorted: &[usize], is_before: impl Fn(usize) -> bool) -> &[usize] {
    let place = sorted.partition_point(|&at| is_before(at));
    &sorted[place.saturating_sub(SPELLING_NEIGHBOURS)..sorted.len().min(place + SPELLING_NEIGHBOURS)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_at_either_end_is_found_among_many_names() {
        let name = |index: u32| format!("{:08x}", index.wrapping_mul(0x9e37_79b9));
        let spellings: Spellings = (0..30_000).map(|index| name(index).into()).collect();
        for real in (0..30_000).step_by(3).map(name) {
            for slip in [format!("z{real}"), format!("{real}z")] {
                assert_eq!(spellings.nearest(&slip, 1).map(|name| &**name), Some(&*real));
            }
        }
        assert_eq!(spellings.nearest("unrelated", 2), None);
    }
}
