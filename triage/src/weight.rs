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
    PrivateField,
    InputState,
    BareConstructor,
    WayToConstruct,
    LibraryExports,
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
    EmptyList,
    Guess,
}

impl Reason {
    /// One of each.
    pub const ALL: [Self; 26] = [
        Self::Dependency(String::new()),
        Self::ForgedMarker,
        Self::Prototype,
        Self::TimerHandle,
        Self::MisuseMessage,
        Self::SetterOnly,
        Self::SetLater,
        Self::OtherBuild,
        Self::Internal,
        Self::PrivateField,
        Self::InputState,
        Self::BareConstructor,
        Self::WayToConstruct,
        Self::LibraryExports,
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
        Self::EmptyList,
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
            Self::PrivateField => "private-field",
            Self::InputState => "input-state",
            Self::BareConstructor => "bare-constructor",
            Self::WayToConstruct => "way-to-construct",
            Self::LibraryExports => "library-exports",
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
            Self::EmptyList => "empty-list",
            Self::Guess => "guess",
        }
    }
}

pub struct Weigher<'a> {
    context: &'a Context<'a>,
    /// The analysis sees no inputs, so what it suspects too is not down to a trial's.
    inferred: FxHashSet<EditKey>,
    audience: Audience<'a>,
    /// The construct signatures that stand among their instances' members, and that work on the class.
    misplaced: Vec<&'a source::Span>,
    /// The members that some object has wrong.
    wrong: FxHashSet<&'a source::Span>,
    /// The types whose fields some prototype of the module lacks.
    lacked_by_prototypes: FxHashSet<source::Span>,
    /// The paths that misspelt members would have under their real names.
    meant: FxHashSet<Path>,
}

impl<'a> Weigher<'a> {
    pub fn new(observations: &'a [Observation], context: &'a Context<'a>) -> Self {
        let inferred = observations.iter().filter(|it| it.is_independent()).map(Observation::key);
        let wrong = observations.iter().filter(|it| it.aspect() == Aspect::Member).map(|it| &it.claim.place).collect();
        let meant = observations.iter().filter_map(path_meant).collect();
        let audience = Audience::new(observations, context.package);
        let misplaced =
            observations.iter().filter(|it| matches!(it.breach, Breach::NotConstructor { is_misplaced: true }));
        let works = |place: &&source::Span| {
            context.facts.fitted.contains(&check::Fit { place: (*place).clone(), is_content: false })
        };
        let misplaced = misplaced.map(|it| &it.claim.place).filter(works).collect();
        let (inferred, lacked_by_prototypes) = (inferred.collect(), FxHashSet::default());
        let mut weigher = Self { context, inferred, audience, misplaced, wrong, lacked_by_prototypes, meant };
        let lacking = observations.iter().filter(|it| it.evidence == Evidence::Snapshot && weigher.is_on_prototype(it));
        weigher.lacked_by_prototypes = lacking.filter_map(|it| weigher.container_of(it)).collect();
        weigher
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
            _ if observation.has(Circumstance::UnmarkedClass) => Severity::Note,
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
        let is_not_importable = matches!(observation.breach, Breach::ModuleShape(check::ShapeBreach::NotImportable(_)));
        let reasons = [
            (observation.way.inputs.has_forged_marker, Reason::ForgedMarker),
            (self.is_on_prototype(observation) || self.is_on_derived_prototype(observation), Reason::Prototype),
            (is_timer_handle(observation), Reason::TimerHandle),
            (is_misuse_message(observation), Reason::MisuseMessage),
            (observation.has(Circumstance::SetterOnly), Reason::SetterOnly),
            (observation.has(Circumstance::TrialState), Reason::TrialState),
            (observation.has(Circumstance::TestsOwn), Reason::TestsOwn),
            (observation.has(Circumstance::AfterError), Reason::AfterError),
            (self.is_unset_setting(observation), Reason::SetLater),
            (self.is_private_field(observation), Reason::PrivateField),
            (self.is_input_state(observation), Reason::InputState),
            (self.is_of_bare_constructor(observation), Reason::BareConstructor),
            (self.is_way_to_construct(observation), Reason::WayToConstruct),
            (is_not_importable && self.context.package.are_types_apart(), Reason::LibraryExports),
        ];
        reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
    }

    /// An export cannot be marked as optional, so its type has to say that.
    fn is_unset_setting(&self, observation: &Observation) -> bool {
        matches!((&observation.breach, observation.claim.path.0.last()), (Breach::Absent(absence), Some(Step::Member(key)))
            if absence.kind == MemberKind::Export
                && absence.allows_undefined
                && absence.hint.is_none()
                && key.as_name().is_some_and(|name| self.context.package.is_left_to_users(name)))
    }

    /// Neither types nor behaviour tell what is meant to be private, so this goes by the usual convention.
    fn is_private_field(&self, observation: &Observation) -> bool {
        let Some(Step::Member(MemberKey::Name(name))) = observation.claim.path.0.last() else { return false };
        let is_hidden = name.strip_prefix('_').is_some_and(|rest| rest.starts_with(char::is_lowercase));
        is_hidden
            && observation.is_unset()
            && !matches!(&observation.breach, Breach::Absent(it) if it.is_function || it.hint.is_some())
            && !self.context.package.manual().mentions(name)
    }

    fn is_input_state(&self, observation: &Observation) -> bool {
        let is_in_callback = observation.claim.path.0.iter().any(|it| matches!(it, Step::CallbackArgument { .. }));
        matches!((&observation.breach, observation.claim.path.0.last()), (Breach::WrongValue(_), Some(Step::Member(_))))
            && observation.is_unset()
            && !is_in_callback
            && self.context.package.is_option(&observation.claim.place)
    }

    fn is_of_bare_constructor(&self, observation: &Observation) -> bool {
        let (package, place) = (self.context.package, &observation.claim.place);
        let [.., Step::Member(MemberKey::Name(class)), Step::Instance, Step::Member(_)] = &observation.claim.path.0[..]
        else {
            return false;
        };
        let is_unset = observation.is_unset() && observation.seen.iter().all(|it| it.shape == Shape::Undefined);
        is_unset
            && !matches!(&observation.breach, Breach::Absent(it) if it.is_function || it.hint.is_some())
            && observation.way.maker.as_ref().is_none_or(|it| it.is_constructor)
            && observation.way.observed.is_none()
            && self.context.facts.makers.get(place).is_some_and(|it| it.has_factory)
            && package.manual().never_constructs(class)
            && Some(package.use_in_loaded(class)).is_some_and(|it| it.is_called_directly || it.is_read)
    }

    fn is_way_to_construct(&self, observation: &Observation) -> bool {
        let (claim, is_on_class) = (&observation.claim, observation.evidence == Evidence::Snapshot);
        let holds = |outer: &source::Span, inner: &source::Span| {
            outer.file.path() == inner.file.path() && (outer.start..outer.end).contains(&inner.start)
        };
        match (&observation.breach, claim.node.as_ref().and_then(|it| it.container.as_ref())) {
            (Breach::NotConstructor { .. }, _) => self.misplaced.contains(&&claim.place),
            // The class has the type too, and none of its instances' members.
            (Breach::Absent(_), Some(interface)) if is_on_class && !claim.path.0.contains(&Step::Instance) => {
                self.misplaced.iter().any(|it| holds(interface, it))
            }
            _ => false,
        }
    }

    fn down_to_inputs(&self, observation: &Observation) -> Option<Reason> {
        let reason = observation.way.circumstances.iter().find_map(|circumstance| match circumstance {
            Circumstance::TypeArgument => Some(Reason::TypeArgument),
            Circumstance::GapInCollection => Some(Reason::GapInCollection),
            Circumstance::EmptyList => Some(Reason::EmptyList),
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

    fn container_of(&self, observation: &Observation) -> Option<source::Span> {
        self.context.package.node_at(&observation.claim.place)?.container
    }

    /// A result may hold its own heir of such a prototype, which lacks the same fields until the library fills them.
    fn is_on_derived_prototype(&self, observation: &Observation) -> bool {
        let Some(Step::Member(MemberKey::Name(name))) = observation.claim.path.0.last() else { return false };
        let is_part_of_result = |path: &Path| matches!(path.0[..], [.., Step::Call, Step::Member(_)]);
        let way = &observation.way;
        observation.is_unset()
            && !self.lacked_by_prototypes.is_empty()
            && self.container_of(observation).is_some_and(|it| self.lacked_by_prototypes.contains(&it))
            && !matches!(&observation.breach, Breach::Absent(it) if it.is_function || it.hint.is_some())
            && way.holder.iter().map(|it| &it.path).chain(&way.inputs.receiver).any(is_part_of_result)
            && Some(self.context.package.use_in_loaded(name)).is_some_and(|it| it.is_assigned || it.is_read)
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
