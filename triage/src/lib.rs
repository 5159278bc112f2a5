//! From observations to faults. Triage asks four questions, each in one file, and runs and reads nothing itself.
//!
//! [`sift`] weighs and blames an entry's observations. The caller then has them replayed, and [`merge`] makes one fault
//! of those that one edit settles. [`group`] takes the faults of all entries and gives each its cause.

mod blame;
mod cause;
mod limits;
mod merge;
mod weight;

pub use cause::{Cause, group};
pub use merge::{Merged, merge};
pub use weight::Reason;

use std::path::Path;

use check::{Accepted, Aspect, Breach, Facts, Observation, Sketch, Witness};
use source::Span;
use tscore::Node;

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
    /// An error stays one only if it gets a witness.
    pub severity: Severity,
    pub witness: Option<Witness>,
    /// The observations, as they were made, that were moved here from other lines.
    pub moved: Vec<Observation>,
    /// What the analysis says of the same line, where a call has shown the fault too.
    pub inferred: Option<Observation>,
    /// Whether values of the declared type occur at its place too.
    pub occurrence: check::Occurrence,
    pub sharing: Sharing,
    /// The containment kept a file from the library while it loaded, so plain Node may not show the fault.
    pub may_be_from_containment: bool,
    /// The other wrong values that were seen or inferred there.
    pub also_seen: Vec<Sketch>,
    pub cause: Option<Cause>,
    pub is_documented: bool,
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
    /// See [`check::Inferred::has_namesakes`].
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
    /// The name of the package that a file belongs to, unless it is the one being checked.
    pub other_package: &'a dyn Fn(&Path) -> Option<String>,
    pub node_at: &'a dyn Fn(&Span) -> Option<Node>,
    pub elsewhere: &'a dyn Fn(&str) -> Option<Elsewhere>,
    pub audience: &'a dyn Fn(&Observation) -> Audience,
    pub was_denied_a_file: bool,
}

/// Whom something that the types leave out is meant for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The README or a doc comment mentions it.
    Users,
    Library,
    Unknown,
}

/// Where the package defines a name, other than in the objects that were looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elsewhere {
    /// In code that runs after the library has loaded.
    Later,
    /// Only in its build for browsers or bundlers.
    OtherBuild,
    /// In that build, and in the one that was loaded.
    BothBuilds,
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
    let (scales, blamer) = (weight::Scales::new(&observations, context), blame::Blamer::new(&observations, context));
    let wrong = observations.iter().filter(|it| it.aspect() == Aspect::Member).map(|it| it.claim.place.clone());
    let wrong: rustc_hash::FxHashSet<_> = wrong.collect();
    let meant: rustc_hash::FxHashSet<_> = observations.iter().filter_map(path_meant).collect();
    for (source, mut observation) in observations.iter().cloned().enumerate() {
        // A member that the library's own objects lack is unread for the same reason.
        if matches!(observation.breach, Breach::Ignored(_)) && wrong.contains(&observation.claim.place) {
            continue;
        }
        // The misspelt member is this one's declaration.
        let is_declared = matches!(observation.breach, Breach::Undeclared) && meant.contains(&observation.claim.path);
        if is_declared || was_accepted_after_all(&observation, context.facts) {
            continue;
        }
        observation.claim.node = (context.node_at)(&observation.claim.place);
        match scales.weigh(&observation).and_then(|severity| blamer.blame(&observation, severity, source)) {
            Ok(fault) => sifted.faults.push(fault),
            Err(reason) => sifted.set_aside.push(SetAside { reason, observation }),
        }
    }
    sifted.faults = merge::thin_out(sifted.faults);
    sifted
}

/// The path that a misspelt member would have under its real name.
fn path_meant(Observation { breach, claim, .. }: &Observation) -> Option<check::Path> {
    let Breach::Absent(check::Absence { hint: Some(check::Hint::SpeltAs(check::Respelling { name, .. })), .. }) =
        breach
    else {
        return None;
    };
    Some(check::Path(claim.path.0.split_last()?.1.to_vec()).then(check::Step::named(name)))
}

fn was_accepted_after_all(Observation { breach, claim, .. }: &Observation, facts: &Facts) -> bool {
    let (Breach::Refused(refusal), Some((_, function))) = (breach, claim.path.0.split_last()) else { return false };
    let is_accepted = |kind, by| facts.accepted.contains(&Accepted { place: claim.place.clone(), kind, by });
    refusal
        .kinds
        .iter()
        .any(|kind| is_accepted(*kind, None) || is_accepted(*kind, Some(check::Path(function.to_vec()))))
}
