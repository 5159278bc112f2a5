//! The state of one call, and how its paths fork and meet.

use source::Span;

use super::Machine;
use crate::ir::{Body, Label, Range, Slot};
use crate::program::Source;
use crate::store::{List, Scope};
use crate::value::{Part, Val};

/// The local variables on one path.
#[derive(Clone, Default)]
pub struct Flow {
    pub is_live: bool,
    /// The path passed a test that the analysis could not decide, so it may not be real.
    pub is_doubtful: bool,
    pub locals: Vec<Val>,
}

impl Flow {
    pub fn get(&self, slot: Slot) -> Val {
        self.locals.get(slot as usize).cloned().unwrap_or_default()
    }

    /// A path on which a variable can have no value does not exist.
    pub fn set(&mut self, slot: Slot, value: Val) {
        if value.is_never() {
            *self = Self::default();
        } else if let Some(local) = self.locals.get_mut(slot as usize) {
            *local = value;
        }
    }

    pub fn update(&mut self, slot: Slot, change: impl FnOnce(Val) -> Val) {
        if let Some(local) = self.locals.get_mut(slot as usize) {
            *local = change(std::mem::take(local));
        }
    }

    pub fn join(&mut self, other: Self) {
        if !self.is_live {
            *self = other;
        } else if other.is_live {
            let is_doubtful = self.is_doubtful || other.is_doubtful;
            for (ours, theirs) in self.locals.iter_mut().zip(&other.locals).filter(|(ours, theirs)| *ours != *theirs) {
                ours.join(theirs);
                ours.is_vague |= is_doubtful;
            }
            self.is_doubtful &= other.is_doubtful;
        }
    }
}

/// One way in which a call returns.
#[derive(Clone)]
pub struct Outcome {
    pub value: Val,
    pub at: Option<Span>,
    pub is_doubtful: bool,
}

impl Outcome {
    pub fn unplaced(value: Val) -> Self {
        Self { value, at: None, is_doubtful: false }
    }
}

pub struct Frame<'s> {
    pub source: &'s Source,
    pub body: &'s Body,
    pub callee: &'s Part,
    /// Where its variables and its inner functions' are found.
    pub scope: Scope,
    pub this: Val,
    pub new_target: Val,
    pub passed: &'s List,
    pub arguments: Option<Val>,
    pub flow: Flow,
    /// Paths that have left for the end of a block.
    pub jumps: Vec<(Label, Flow)>,
    pub returns: Vec<(Val, Range, bool)>,
    /// It met code that could do anything.
    pub is_lost: bool,
}

impl Frame<'_> {
    pub fn take_flow(&mut self) -> Flow {
        std::mem::take(&mut self.flow)
    }

    /// Grows whenever a path leaves the code being run, other than by throwing.
    fn departures(&self) -> usize {
        self.jumps.len() + self.returns.len()
    }
}

impl Machine<'_> {
    /// Runs code whose paths all meet again at its end, unless they jump or return.
    pub(super) fn rejoining<T>(&mut self, frame: &mut Frame, run: impl FnOnce(&mut Self, &mut Frame) -> T) -> T {
        let (region, is_doubtful, departures) = (self.region, frame.flow.is_doubtful, frame.departures());
        let result = run(self, frame);
        if frame.departures() == departures {
            (self.region, frame.flow.is_doubtful) = (region, is_doubtful);
        } else if self.region != region {
            self.enter_region();
        }
        result
    }

    /// Runs `arm(true)` on the first path and `arm(false)` on the second, if they are live, and joins the results.
    pub(super) fn either(
        &mut self,
        frame: &mut Frame,
        (yes, no): (Flow, Flow),
        mut arm: impl FnMut(&mut Self, &mut Frame, bool) -> Val,
    ) -> Val {
        let is_choice = yes.is_live && no.is_live;
        let (mut joined, mut result) = (Flow::default(), Val::never());
        for (flow, which) in [(yes, true), (no, false)] {
            if !flow.is_live {
                continue;
            }
            let was_doubtful = flow.is_doubtful;
            frame.flow = flow;
            if is_choice {
                self.enter_region();
            }
            let value = arm(self, frame, which);
            if frame.flow.is_live {
                result.join(&if was_doubtful { value.stored().vague_if(is_choice) } else { value });
                joined.join(frame.take_flow());
            }
        }
        frame.flow = joined;
        result
    }
}
