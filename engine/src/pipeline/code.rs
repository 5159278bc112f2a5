//! Answers the calls' questions about the library's source from the analysis.

use check::{Claim, IsDone, Observation, SourceHints};
use snapshot::{Heap, ObjectId};
use tscore::{Core, Signature};
use unify::Program;
use witness::Code;

pub struct AnalysedCode<'a> {
    pub program: Program<'a>,
    pub core: &'a Core,
    pub is_done: IsDone<'a>,
    /// `None` if the analysis is off.
    pub options: Option<&'a unify::Options>,
}

impl Code for AnalysedCode<'_> {
    fn hints(&self, function: ObjectId) -> SourceHints {
        self.program.hints(function)
    }

    fn outline(&self, function: ObjectId) -> Option<model::FunctionShape> {
        self.program.outline_of(self.core, function)
    }

    fn treatment(
        &self,
        function: ObjectId,
        signature: &Signature,
        is_new: bool,
        input: (usize, Option<&str>),
        ty: tscore::TypeId,
    ) -> check::Treatment {
        self.program.treatment(self.core, function, signature, is_new, input, ty)
    }

    fn may_do_without(&self, function: ObjectId, position: usize) -> bool {
        self.program.may_do_without(function, position)
    }

    fn compare_inputs(&self, claims: &[Claim]) -> Vec<Observation> {
        let compare = |options| self.program.compare_inputs(self.core, claims, self.is_done, options);
        self.options.map(compare).unwrap_or_default()
    }

    fn look_again(&self, claims: &[Claim], is_done: IsDone) -> Vec<Observation> {
        let look = |options| self.program.look_again(self.core, claims, is_done, options);
        self.options.filter(|options| options.refinements.blending).map(look).unwrap_or_default()
    }

    fn names(&self, word: &str) -> bool {
        self.program.names(word)
    }

    fn needs_new(&self, function: ObjectId) -> bool {
        self.program.needs_new(function)
    }

    fn over<'h>(&'h self, heap: &'h dyn Heap) -> Box<dyn Code + 'h> {
        Box::new(AnalysedCode { program: self.program.over(heap), ..*self })
    }
}
