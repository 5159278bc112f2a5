use check::{
    Absence, Accepted, Breach, Circumstance, Declared, Facts, Ignored, Observation, Refusal, Refused, TypeSketch,
    Unlisted, WrongValue,
};
use model::{Class, Evidence, Path, PropertyUse, Shape, Sketch, Step, ValueKind};
use source::{SourceFile, Span};
use tscore::{MemberKind, Node};

use crate::{Context, Knowledge, Scripts, Severity, group, merge, sift};

/// A package whose scripts of one sort treat every name alike.
#[derive(Default)]
struct Package {
    usage: Option<(Scripts, PropertyUse)>,
    manual: check::Manual,
    facts: Facts,
    was_denied_a_file: bool,
}

impl Knowledge for Package {
    fn other_package(&self, file: &std::path::Path) -> Option<String> {
        file.starts_with("other").then(|| "other".to_owned())
    }

    fn node_at(&self, _: &Span) -> Option<Node> {
        None
    }

    fn use_of(&self, _: &str, scripts: Scripts) -> PropertyUse {
        self.usage.filter(|(own, _)| *own == scripts).map(|(_, usage)| usage).unwrap_or_default()
    }

    fn has_function(&self, _: &str) -> bool {
        false
    }

    fn is_member_of_collections(&self, _: &str) -> bool {
        false
    }

    fn is_option(&self, _: &Span) -> bool {
        false
    }

    fn has_option(&self, _: &str) -> bool {
        false
    }

    fn are_types_apart(&self) -> bool {
        false
    }

    fn manual(&self) -> &check::Manual {
        &self.manual
    }
}

impl Package {
    fn using(scripts: Scripts, usage: PropertyUse) -> Self {
        Self { usage: Some((scripts, usage)), ..Self::default() }
    }

    fn sift(&self, observations: &[Observation]) -> crate::Sifted {
        sift(
            observations.to_vec(),
            &Context { facts: &self.facts, package: self, was_denied_a_file: self.was_denied_a_file },
        )
    }

    /// The severities of what is kept, and the reasons for the rest.
    fn verdicts(&self, observations: &[Observation]) -> Vec<String> {
        let sifted = self.sift(observations);
        let kept = sifted.faults.iter().map(|fault| format!("{:?}", fault.severity));
        kept.chain(sifted.set_aside.iter().map(|it| it.reason.name().to_owned())).collect()
    }
}

fn place(file: &str, at: u32) -> Span {
    Span::new(&SourceFile::new(file, " ".repeat(20)), at, at + 1)
}

fn observed(evidence: Evidence, steps: &[Step], breach: Breach) -> Observation {
    let claim = Declared::new(Path(steps.to_vec()), place("lib.d.ts", 0), TypeSketch::named("string"));
    Observation::new(evidence, claim, breach, Vec::new())
}

fn wrong_result(evidence: Evidence, shape: Shape, circumstances: &[Circumstance]) -> Observation {
    let breach = Breach::WrongValue(WrongValue { flaw: None, wants_promise: false });
    let mut observation = observed(evidence, &[Step::named("size"), Step::Call], breach);
    observation.seen.push(Sketch { evidence, ..Sketch::inferred(shape) });
    observation.way.circumstances = circumstances.to_vec();
    observation
}

fn absent() -> Observation {
    let absence = Absence {
        hint: None,
        kind: MemberKind::Property,
        is_function: false,
        names_a_type: false,
        is_unmarked_export: false,
        allows_undefined: false,
    };
    observed(Evidence::Snapshot, &[Step::named("clock")], Breach::Absent(absence))
}

fn option(breach: Breach) -> Observation {
    observed(
        Evidence::Analysis,
        &[Step::named("draw"), Step::Input { parameter: "how".into(), option: Some("speed".into()) }],
        breach,
    )
}

#[test]
fn only_what_was_observed_under_a_free_load_is_an_error() {
    let [called, inferred] = [Evidence::Call, Evidence::Analysis].map(|it| [wrong_result(it, Shape::Number, &[])]);
    assert_eq!(Package::default().verdicts(&called), ["Error"]);
    assert_eq!(Package::default().verdicts(&inferred), ["Warning"]);
    assert_eq!(Package { was_denied_a_file: true, ..Package::default() }.verdicts(&called), ["Warning"]);
}

#[test]
fn an_error_without_a_witness_ends_as_a_warning() {
    let sifted = Package::default().sift(&[wrong_result(Evidence::Call, Shape::Number, &[])]);
    assert_eq!(merge(sifted.faults, sifted.set_aside).faults[0].severity, Severity::Warning);
}

#[test]
fn each_circumstance_has_its_reason() {
    for (circumstance, reason) in [
        (Circumstance::TypeArgument, "type-argument"),
        (Circumstance::GapInCollection, "gap-in-collection"),
        (Circumstance::Guess, "guess"),
        (Circumstance::AfterError, "after-error"),
        (Circumstance::SetterOnly, "setter-only"),
        (Circumstance::TrialState, "trial-state"),
    ] {
        assert_eq!(
            Package::default().verdicts(&[wrong_result(Evidence::Call, Shape::Null, &[circumstance])]),
            [reason]
        );
    }
}

#[test]
fn a_guess_counts_if_the_analysis_agrees_without_a_trial() {
    let with = |circumstances| {
        let guess = wrong_result(Evidence::Call, Shape::Number, &[Circumstance::Guess]);
        Package::default().verdicts(&[guess, wrong_result(Evidence::Analysis, Shape::Number, circumstances)])
    };
    assert_eq!(with(&[]), ["Error", "Warning"]);
    assert_eq!(with(&[Circumstance::TrialState]), ["guess", "trial-state"]);
}

#[test]
fn a_timer_may_be_declared_as_a_number_and_a_message_as_a_result() {
    let mut timer = wrong_result(
        Evidence::Call,
        Shape::Instance(Class { is_timer: true, ..Class::declared("Timeout".into()) }),
        &[],
    );
    timer.claim.ty.allows_number = true;
    let mut misuse = wrong_result(Evidence::Call, Shape::Number, &[]);
    misuse.claim.ty.only_string = Some("expected a function".into());
    assert_eq!(Package::default().verdicts(&[timer, misuse]), ["timer-handle", "misuse-message"]);
}

#[test]
fn a_fault_in_another_package_s_file_is_its_own() {
    let mut observation = wrong_result(Evidence::Call, Shape::Number, &[]);
    observation.claim.place = place("other/index.d.ts", 0);
    assert_eq!(Package::default().verdicts(&[observation]), ["dependency"]);
}

#[test]
fn an_absent_member_may_come_later_or_from_another_build() {
    let assigned = PropertyUse { is_assigned: true, ..PropertyUse::default() };
    let later = PropertyUse { is_added_later: true, ..assigned };
    assert_eq!(Package::using(Scripts::Usual, assigned).verdicts(&[absent()]), ["Error"]);
    assert_eq!(Package::using(Scripts::Usual, later).verdicts(&[absent()]), ["set-later"]);
    assert_eq!(Package::using(Scripts::Unloaded, assigned).verdicts(&[absent()]), ["other-build"]);
}

#[test]
fn an_option_that_the_library_writes_is_internal_unless_the_readme_names_it() {
    let (note, usage) = (
        [option(Breach::Unlisted(Unlisted::Option(None)))],
        PropertyUse { is_given_own_value: true, ..PropertyUse::default() },
    );
    assert_eq!(Package::default().verdicts(&note), ["Note"]);
    assert_eq!(Package::using(Scripts::Usual, usage).verdicts(&note), ["internal"]);
    let mut documented = Package::using(Scripts::Usual, usage);
    documented.manual.add_page("Set `speed`.");
    assert_eq!(documented.verdicts(&note), ["Note"]);
}

#[test]
fn what_another_observation_answers_is_counted() {
    assert_eq!(
        Package::default().verdicts(&[absent(), option(Breach::Ignored(Ignored::Option(None)))]),
        ["Error", "explained"]
    );
    let refusal =
        Refusal { refused: Refused::Absence, kinds: vec![ValueKind::Undefined], error: None, is_certain: true };
    let mut package = Package::default();
    package.facts.accepted.insert(Accepted { place: place("lib.d.ts", 0), kind: ValueKind::Undefined, by: None });
    assert_eq!(package.verdicts(&[option(Breach::Refused(refusal))]), ["accepted-elsewhere"]);
}

#[test]
fn results_of_one_name_share_a_cause_if_they_are_wrong_in_one_way() {
    let at = |(position, shape)| {
        let mut observation = wrong_result(Evidence::Analysis, shape, &[]);
        observation.claim.place = place("lib.d.ts", position);
        observation
    };
    let sifted = Package::default().sift(&[(0, Shape::Number), (2, Shape::Number), (4, Shape::Boolean)].map(at));
    let mut merged = merge(sifted.faults, sifted.set_aside);
    group(&mut [&mut merged]);
    assert_eq!(merged.faults.iter().map(|it| it.cause.is_some()).collect::<Vec<_>>(), [true, true, false]);
}
