//! The README's code, followed against the draft as a compiler would. Where it does not fit, the draft gives way.

mod arguments;
mod blocks;
mod members;
mod used;
mod uses;
mod walk;

pub use blocks::Blocks;
pub use members::Presumption;

use swc_ecma_visit::VisitWith;

use crate::drafter::Drafter;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// The examples say how to call, and most results are not known yet.
    BeforeCalls,
    AfterCalls,
}

impl Drafter<'_> {
    pub(crate) fn follow_examples(&mut self, stage: Stage) {
        let blocks = self.blocks.clone();
        let mut walk = walk::Walk::new(self, &blocks, stage);
        blocks.programs.iter().for_each(|program| program.visit_with(&mut walk));
    }
}
