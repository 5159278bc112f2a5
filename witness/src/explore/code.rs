//! What the library's source says of the functions that are called.

use check::{Claim, IsDone, Observation, SourceHints};
use snapshot::{Heap, ObjectId};
use tscore::Signature;

use super::Explorer;
use super::session::Session;

/// Reads the functions of one process.
pub trait Code {
    fn hints(&self, function: ObjectId) -> SourceHints;
    fn outline(&self, function: ObjectId) -> Option<model::FunctionShape>;
    /// What it does with any value of a type, as the argument at a position or as one option of that.
    fn treatment(
        &self,
        function: ObjectId,
        signature: &Signature,
        is_new: bool,
        input: (usize, Option<&str>),
        ty: tscore::TypeId,
    ) -> check::Treatment;
    fn may_do_without(&self, function: ObjectId, position: usize) -> bool;
    /// Compares what the functions are declared to take with what their code takes.
    fn compare_inputs(&self, claims: &[Claim]) -> Vec<Observation>;
    /// Analyses functions on the real objects that have them. `is_done` tells the signatures to leave out.
    fn look_again(&self, claims: &[Claim], is_done: IsDone) -> Vec<Observation>;

    /// Whether the code that the library loads names a word.
    fn names(&self, word: &str) -> bool;
    /// Whether a function is a class that a compiler has rewritten.
    fn needs_new(&self, function: ObjectId) -> bool;
    /// The same for another process that has loaded the library.
    fn over<'h>(&'h self, heap: &'h dyn Heap) -> Box<dyn Code + 'h>;
}

impl Explorer<'_> {
    /// A site's function, and who can read it. One that only a call gives exists only in the process of the calls.
    pub(super) fn code_of<'s>(&'s self, session: &'s Session, site: usize) -> Option<(&'s dyn Code, ObjectId)> {
        let function = &self.sites.functions[self.sites.all[site].function];
        match self.sites.claim_at(&function.declaration) {
            Some(claim) => Some((self.code, claim.function)),
            None => {
                let made_again = || session.value_of(&function.targets[0].callee.expr)?.as_object();
                let met = self.discoveries.values.get(&self.sites.all[site].function).copied();
                Some((&*session.code, met.or_else(made_again)?))
            }
        }
    }

    /// Lets the site's random arguments draw on its source. That takes parsing, so it waits until they are needed.
    pub(super) fn read_hints(&self, session: &Session, site: usize) {
        let read = || self.code_of(session, site).map(|(code, function)| code.hints(function)).unwrap_or_default();
        self.sites.functions[self.sites.all[site].function].hints.get_or_init(read);
    }
}
