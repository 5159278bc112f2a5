//! Follows one argument through a run, to tell a refusal of its type from a refusal of some of its values.

use check::Treatment;
use tscore::TypeId;

use super::Machine;
use super::flow::Frame;
use crate::value::{Kinds, Name, Part, Val};

#[derive(Default)]
pub struct Probe {
    /// Where it is an option: the type of the options, its name, and its value.
    pub option: Option<(TypeId, Name, Val)>,
    pub treatment: Treatment,
    /// How many expressions have given it, or something computed from it.
    pub(super) reads: u32,
    /// Unknown code has had it. What is tested after that may lie beyond the real throw.
    is_lost: bool,
}

impl Probe {
    /// Marks the value of an expression, if an operand was marked since `reads`. A constant says nothing of them.
    pub(super) fn mark(&mut self, value: &mut Val, reads: u32) {
        let is_fixed = |part: Part| {
            matches!(part, Part::Number(_) | Part::Text(_) | Part::Heap(_))
                || value.is_only(Kinds::NULLISH | Kinds::BOOLEAN)
        };
        let is_constant = || !value.is_vague && value.parts().count() == 1 && value.parts().all(is_fixed);
        value.is_probed = value.is_probed || (self.reads != reads && !is_constant());
        self.reads = reads + u32::from(value.is_probed);
    }

    /// The value decides which path is taken, or which entry of a table is read.
    pub(super) fn inspect(&mut self, value: &Val) {
        self.treatment.is_inspected |= value.is_probed && !self.is_lost;
    }

    pub(super) fn pass_on(&mut self, arguments: &crate::store::List, is_to_unknown_code: bool) {
        let is_passed = arguments.values().any(|it| it.is_probed);
        self.treatment.is_passed_on |= is_passed;
        self.is_lost |= is_passed && is_to_unknown_code;
    }
}

impl Machine<'_> {
    /// Ends the path if the probed value can only be of kinds for which the language throws here.
    pub(super) fn misuse(&mut self, frame: &mut Frame, value: &Val, forbidden: Kinds) {
        if value.is_probed && frame.flow.is_live && !value.is_never() && value.is_only(forbidden) {
            self.probe.treatment.is_misused = true;
            self.throws += u32::from(!frame.take_flow().is_doubtful);
        }
    }
}
