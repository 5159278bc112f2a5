//! Would a user meet it?

use check::{Accepted, Aspect, Breach, Circumstance, EditKey, Facts, Flaw, Ignored, Observation, WrongValue};
use model::{Evidence, Path, Shape, Step};
use rustc_hash::FxHashSet;
use tscore::{MemberKey, MemberKind};

use crate::audience::Audience;
use crate::knowledge::Elsewhere;
use crate::limits::WORDS_OF_A_MESSAGE;
use crate::{Context, Severity};

/// Why an observation is not reported. Each has a row in docs/triage.md.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    /// It lies in the types of this package.
    Dependency(String),
    ForgedMarker,
    Prototype,
    TimerHandle,
    MisuseMessage,
    SetterOnly,
    SetLater,
    OtherBuild,
    Internal,
    Explained,
    Accepted,
    TrialState,
    TestsOwn,
    HinderedTest,
    AfterError,
    BadInput,
    WrongSort,
    TypeArgument,
    GapInCollection,
    Guess,
}

impl Reason {
    /// One of each.
    pub const ALL: [Self; 20] = [
        Self::Dependency(String::new()),
        Self::ForgedMarker,
        Self::Prototype,
        Self::TimerHandle,
        Self::MisuseMessage,
        Self::SetterOnly,
        Self::SetLater,
        Self::OtherBuild,
        Self::Internal,
        Self::Explained,
        Self::Accepted,
        Self::TrialState,
        Self::TestsOwn,
        Self::HinderedTest,
        Self::AfterError,
        Self::BadInput,
        Self::WrongSort,
        Self::TypeArgument,
        Self::GapInCollection,
        Self::Guess,
    ];

    pub fn name(&self) -> &'static str {
        match self {
            Self::Dependency(_) => "dependency",
            Self::ForgedMarker => "forged-marker",
            Self::Prototype => "prototype",
            Self::TimerHandle => "timer-handle",
            Self::MisuseMessage => "misuse-message",
            Self::SetterOnly => "setter-only",
            Self::SetLater => "set-later",
            Self::OtherBuild => "other-build",
            Self::Internal => "internal",
            Self::Explained => "explained",
            Self::Accepted => "accepted-elsewhere",
            Self::TrialState => "trial-state",
            Self::TestsOwn => "tests-own",
            Self::HinderedTest => "hindered-test",
            Self::AfterError => "after-error",
            Self::BadInput => "bad-input",
            Self::WrongSort => "wrong-sort",
            Self::TypeArgument => "type-argument",
            Self::GapInCollection => "gap-in-collection",
            Self::Guess => "guess",
        }
    }
}

pub struct Weigher<'a> {
    context: &'a Context<'a>,
    /// The analysis sees no inputs, so what it suspects too is not down to a trial's.
    inferred: FxHashSet<EditKey>,
    audience: Audience<'a>,
    /// The members that some object has wrong.
    wrong: FxHashSet<&'a source::Span>,
    /// The paths that misspelt members would have under their real names.
    meant: FxHashSet<Path>,
}

impl<'a> Weigher<'a> {
    pub fn new(observations: &'a [Observation], context: &'a Context<'a>) -> Self {
        let inferred = observations.iter().filter(|it| it.is_independent()).map(Observation::key);
        let wrong = observations.iter().filter(|it| it.aspect() == Aspect::Member).map(|it| &it.claim.place).collect();
        let meant = observations.iter().filter_map(path_meant).collect();
        let audience = Audience::new(observations, context.package);
        Self { context, inferred: inferred.collect(), audience, wrong, meant }
    }

    pub fn weigh(&self, observation: &Observation) -> Result<Severity, Reason> {
        let reason = self
            .answered(observation)
            .or_else(|| self.unlikely_use(observation))
            .or_else(|| self.down_to_inputs(observation));
        if let Some(reason) = reason.or_else(|| self.defined_elsewhere(observation)) {
            return Err(reason);
        }
        if observation.way.observed.as_ref().is_some_and(|it| it.occasion == check::Occasion::Hindered) {
            return Err(Reason::HinderedTest);
        }
        let is_unsure = observation.evidence == Evidence::Analysis
            || observation.has(Circumstance::ImplicitConstructor)
            || observation.way.observed.as_ref().is_some_and(|it| it.occasion == check::Occasion::Example)
            || observation.has(Circumstance::MayBeSetLater)
            || (self.context.was_denied_a_file && observation.way.observed.is_none())
            || !observation.way.inputs.is_ordinary();
        Ok(match observation.aspect() {
            Aspect::Omission if self.audience.is_internal(observation) => {
                return Err(Reason::Internal);
            }
            Aspect::Omission => Severity::Note,
            _ if is_unsure => Severity::Warning,
            _ => Severity::Error,
        })
    }

    /// Whether another observation explains or refutes this one.
    fn answered(&self, observation: &Observation) -> Option<Reason> {
        match observation.breach {
            // A member that the library's own objects lack is unread for the same reason.
            Breach::Ignored(_) if self.wrong.contains(&observation.claim.place) => Some(Reason::Explained),
            Breach::Undeclared(_) if self.meant.contains(&observation.claim.path) => Some(Reason::Explained),
            _ => was_accepted_after_all(observation, self.context.facts).then_some(Reason::Accepted),
        }
    }

    fn unlikely_use(&self, observation: &Observation) -> Option<Reason> {
        let reasons = [
            (observation.way.inputs.has_forged_marker, Reason::ForgedMarker),
            (self.is_on_prototype(observation), Reason::Prototype),
            (is_timer_handle(observation), Reason::TimerHandle),
            (is_misuse_message(observation), Reason::MisuseMessage),
            (observation.has(Circumstance::SetterOnly), Reason::SetterOnly),
            (observation.has(Circumstance::TrialState), Reason::TrialState),
            (observation.has(Circumstance::TestsOwn), Reason::TestsOwn),
            (observation.has(Circumstance::AfterError), Reason::AfterError),
        ];
        reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    }

    fn down_to_inputs(&self, observation: &Observation) -> Option<Reason> {
        let reason = observation.way.circumstances.iter().find_map(|circumstance| match circumstance {
            Circumstance::TypeArgument => Some(Reason::TypeArgument),
            Circumstance::GapInCollection => Some(Reason::GapInCollection),
            Circumstance::Guess => Some(Reason::Guess),
            _ => None,
        });
        reason.filter(|_| !self.inferred.contains(&observation.key()))
    }

    /// Only names can be compared, so this keeps to members for which a namesake is unlikely: those of the module,
    /// and the methods of its classes.
    fn defined_elsewhere(&self, observation: &Observation) -> Option<Reason> {
        let elsewhere = |key: &MemberKey| self.context.package.elsewhere(key.as_name()?);
        let (steps, is_in_heap) = (&observation.claim.path.0[..], observation.evidence == Evidence::Snapshot);
        let (key, may_come_later) = match (&observation.breach, steps) {
            (Breach::Absent(absence), [holder @ .., Step::Member(key)]) if absence.hint.is_none() => {
                let is_method = absence.is_function && holder.last() == Some(&Step::Instance);
                (key, is_method || (is_in_heap && holder.is_empty() && absence.kind == MemberKind::Property))
            }
            (Breach::WrongValue(WrongValue { flaw: Some(Flaw::Lacks(key)), .. }), [.., Step::Instance]) => (key, true),
            // A page's version of a function may take further arguments.
            (Breach::Ignored(Ignored::Callback), [.., Step::Member(key), _]) => {
                return (elsewhere(key)? == Elsewhere::BothBuilds).then_some(Reason::OtherBuild);
            }
            _ => return None,
        };
        match (is_in_heap || may_come_later).then(|| elsewhere(key))?? {
            Elsewhere::Later if may_come_later => Some(Reason::SetLater),
            Elsewhere::OtherBuild if is_in_heap => Some(Reason::OtherBuild),
            _ => None,
        }
    }

    /// A prototype has an instance's methods and none of its state.
    fn is_on_prototype(&self, observation: &Observation) -> bool {
        let (way, prototypes) = (&observation.way, &self.context.facts.prototypes);
        let is_method =
            matches!(&observation.breach, Breach::Absent(absence) if absence.is_function || absence.hint.is_some());
        let holder =
            way.holder.as_ref().filter(|_| observation.evidence == Evidence::Snapshot).map(|holder| &holder.path);
        let receiver = way.inputs.receiver.as_ref().filter(|_| !self.inferred.contains(&observation.key()));
        observation.is_unset() && !is_method && holder.or(receiver).is_some_and(|object| prototypes.contains(object))
    }
}

fn path_meant(Observation { breach, claim, .. }: &Observation) -> Option<Path> {
    let Breach::Absent(check::Absence { hint: Some(check::Hint::SpeltAs(real)), .. }) = breach else { return None };
    Some(Path(claim.path.0.split_last()?.1.to_vec()).then(Step::named(&real.name)))
}

fn was_accepted_after_all(Observation { breach, claim, .. }: &Observation, facts: &Facts) -> bool {
    let (Breach::Refused(refusal), Some((_, function))) = (breach, claim.path.0.split_last()) else { return false };
    let is_accepted = |kind, by| facts.accepted.contains(&Accepted { place: claim.place.clone(), kind, by });
    refusal.kinds.iter().any(|kind| is_accepted(*kind, None) || is_accepted(*kind, Some(Path(function.to_vec()))))
}

/// A page gives a number where Node gives an object, and most libraries run in both.
fn is_timer_handle(observation: &Observation) -> bool {
    let declared = &observation.claim.ty;
    observation.seen.iter().any(|seen| match &seen.shape {
        Shape::Instance(class) => class.is_timer && declared.allows_number,
        shape => shape.widened() == Shape::Number && declared.is_timer,
    })
}

/// A result type such as `"expected a synchronous function"` is there to make a wrong call fail to compile.
fn is_misuse_message(observation: &Observation) -> bool {
    let is_message = |text: &str| text.split_whitespace().count() >= WORDS_OF_A_MESSAGE;
    let is_string = |seen: &model::Sketch| seen.shape.widened() == Shape::String;
    observation.aspect() == Aspect::Result
        && observation.claim.ty.only_string.as_deref().is_some_and(is_message)
        && !observation.seen.iter().any(is_string)
}

#[test]
fn the_manual_explains_every_reason() {
    let page = include_str!("../../docs/triage.md");
    let unexplained =
        Reason::ALL.into_iter().map(|reason| reason.name()).filter(|name| !page.contains(&format!("| `{name}` |")));
    assert_eq!(unexplained.collect::<Vec<_>>(), [""; 0]);
}
