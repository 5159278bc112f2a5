//! From observations to faults. Triage asks four questions, each in one file, and runs and reads nothing itself.
//!
//! [`sift`] weighs and blames an entry's observations. The caller then has them replayed, and [`merge`] makes one fault
//! of those that one edit settles. [`group`] takes the faults of all entries and gives each its cause.

mod audience;
mod blame;
mod cause;
mod knowledge;
mod limits;
mod merge;
#[cfg(test)]
mod tests;
mod weight;

pub use cause::{Cause, group};
pub use knowledge::{Knowledge, Scripts};
pub use merge::{Merged, merge};
pub use weight::Reason;

use check::{Facts, Observation, Witness};
use model::Sketch;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

/// Something to edit.
#[derive(Clone, Debug)]
pub struct Fault {
    /// As it is blamed: its claim has the place to edit, with the node there.
    pub observation: Observation,
    pub blame: Blame,
    /// An error stays one only if it gets a witness, or was seen in real use.
    pub severity: Severity,
    pub witness: Option<Witness>,
    /// The observations, as they were made, that were moved here from other lines.
    pub moved: Vec<Observation>,
    /// What the analysis says of the same line, where a call has shown the fault too.
    pub inferred: Option<Observation>,
    /// Whether values of the declared type occur at its place too.
    pub occurrence: model::Occurrence,
    pub sharing: Sharing,
    /// The containment kept a file from the library while it loaded, so plain Node may not show the fault.
    pub may_be_from_containment: bool,
    /// The other wrong values that were seen or inferred there.
    pub also_seen: Vec<Sketch>,
    pub cause: Option<Cause>,
    pub is_documented: bool,
    /// The library reads the absent member and never defines it, so it is for users to set.
    pub is_setting: bool,
    /// The module itself has an undeclared member of the absent one's name and sort.
    pub is_on_module: bool,
    /// The position of the argument that the result follows, and whether the result is wrong when that is given.
    pub deciding_argument: Option<(usize, bool)>,
    /// The position of its first observation among those that were sifted.
    pub source: usize,
}

/// What is known of the other things that a fault's declaration describes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sharing {
    /// How many declarations have users with the fault.
    pub wrong: usize,
    /// Some user was seen to be right, and never to be wrong.
    pub has_right_user: bool,
    /// See [`model::Inferred::has_namesakes`].
    pub has_namesakes: bool,
}

/// Why a fault lies where it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Blame {
    /// On the line whose claim was broken.
    Claim,
    /// On a class that is declared to inherit a member, and does not.
    Heir,
    /// On the call that made a bad object.
    Maker,
    /// On the line that takes a type from this package, and uses it for an object that does not fit.
    Borrower(String),
    /// On one of the few users of a shared type that it does not fit.
    User,
    /// On a class that declares no constructor.
    Class,
    /// On the call signature of a type whose objects have its members, and are no functions.
    CallSignature,
}

/// An observation that no one need act on.
#[derive(Clone, Debug)]
pub struct SetAside {
    pub reason: Reason,
    pub observation: Observation,
}

pub struct Context<'a> {
    pub facts: &'a Facts,
    pub package: &'a dyn Knowledge,
    pub was_denied_a_file: bool,
}

#[derive(Default)]
pub struct Sifted {
    /// In the order of the observations, with a few for each edit, in case the first does not replay.
    pub faults: Vec<Fault>,
    pub set_aside: Vec<SetAside>,
}

/// Takes one entry's observations. Those from calls come with the most telling first.
pub fn sift(observations: Vec<Observation>, context: &Context) -> Sifted {
    let mut sifted = Sifted::default();
    let (weigher, blamer) = (weight::Weigher::new(&observations, context), blame::Blamer::new(&observations, context));
    for (source, mut observation) in observations.iter().cloned().enumerate() {
        observation.claim.node = context.package.node_at(&observation.claim.place);
        match weigher.weigh(&observation).and_then(|severity| blamer.blame(&observation, severity, source)) {
            Ok(fault) => sifted.faults.push(fault),
            Err(reason) => sifted.set_aside.push(SetAside { reason, observation }),
        }
    }
    sifted.faults = merge::thin_out(sifted.faults);
    sifted
}
