//! Of the many trials that show one mismatch, keeps the few that users are likeliest to make.

use source::Span;

use super::Explorer;
use crate::Candidate;
use crate::limits::{CANDIDATES_PER_EDIT, MAKERS_PER_MEMBER};

/// Lower is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// Triage is likely to set it aside, so it is not worth shrinking.
    pub is_doubtful: bool,
    is_unusual: bool,
    has_flawed_inputs: bool,
    calls: usize,
    moves: usize,
}

impl Explorer<'_> {
    pub(super) fn rank(&self, Candidate { observation, program }: &Candidate) -> Rank {
        let (inputs, circumstances) = (&observation.way.inputs, &observation.way.circumstances);
        let is_on_prototype = inputs.receiver.as_ref().is_some_and(|it| self.explored.facts.prototypes.contains(it));
        Rank {
            is_doubtful: circumstances.iter().any(|it| it.is_about_inputs() || *it == check::Circumstance::AfterError),
            is_unusual: !inputs.is_ordinary() || (is_on_prototype && observation.is_unset()),
            has_flawed_inputs: inputs.flaws.contains(&observation.claim.place),
            calls: program.expression.calls(),
            moves: program.probe.moves.len(),
        }
    }

    /// Whether a candidate would be kept.
    pub(super) fn is_news(&self, candidate: &Candidate) -> bool {
        self.room_for(candidate).is_some()
    }

    pub(super) fn keep(&mut self, candidate: Candidate) {
        let Some(position) = self.room_for(&candidate) else { return };
        if !self.rank(&candidate).is_doubtful {
            self.library.processes.prepare_replay();
        }
        match self.explored.candidates.get_mut(position) {
            Some(worse) => *worse = candidate,
            None => {
                self.kept.entry(candidate.observation.key()).or_default().push(position);
                self.explored.candidates.push(candidate);
            }
        }
    }

    /// The position of a worse candidate for the same edit, or the end of the list.
    fn room_for(&self, candidate: &Candidate) -> Option<usize> {
        let (all, rank) = (&self.explored.candidates, self.rank(candidate));
        let known = self.kept.get(&candidate.observation.key()).map_or(&[][..], Vec::as_slice);
        let is_new_maker = !rank.has_flawed_inputs
            && maker_of(candidate).is_some_and(|maker| known.iter().all(|at| maker_of(&all[*at]) != Some(maker)));
        if known.len() < if is_new_maker { MAKERS_PER_MEMBER } else { CANDIDATES_PER_EDIT } {
            return Some(all.len());
        }
        known.iter().copied().max_by_key(|at| self.rank(&all[*at])).filter(|worst| rank < self.rank(&all[*worst]))
    }
}

fn maker_of(Candidate { observation, .. }: &Candidate) -> Option<&Span> {
    observation
        .way
        .maker
        .as_ref()
        .filter(|_| !observation.is_unset())
        .map(|maker| &maker.claim.place)
        .or(observation.way.user.as_ref())
}
