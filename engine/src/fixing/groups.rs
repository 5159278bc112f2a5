//! Which targets have to be fixed together.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Answer;

/// The positions of the answers, in groups. Two are in one group if a fix edits a file that both use.
pub fn groups(answers: &[Answer]) -> Vec<Vec<usize>> {
    let edited: HashSet<_> = answers.iter().flat_map(Answer::edited_files).collect();
    let (mut leaders, mut first_users) = (Vec::from_iter(0..answers.len()), HashMap::new());
    for (position, answer) in answers.iter().enumerate() {
        for file in answer.declarations.iter().filter(|file| edited.contains(file)).chain(answer.edited_files()) {
            let (own, other) = (leaders[position], leaders[*first_users.entry(file).or_insert(position)]);
            if own != other {
                leaders.iter_mut().filter(|leader| **leader == own).for_each(|leader| *leader = other);
            }
        }
    }
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    leaders.into_iter().enumerate().for_each(|(position, leader)| groups.entry(leader).or_default().push(position));
    groups.into_values().collect()
}
