//! From faults to findings: each gets its rule, its id and its sentences.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use check::{Breach, Observation, Refusal, Refused};
use model::Step;
use triage::{Blame, Fault, Merged};

use crate::rules::{self, Rule, nullable_return, returns_nothing};
use crate::{Concerns, Evidence, Finding, Location, SetAside, Severity, words};

/// Gives the name by which the report knows a file.
pub type NameFile<'a> = &'a dyn Fn(&Path) -> String;

/// The findings of a target's entries, each with its fault. An entry comes with its subpath.
pub fn findings<'f>(entries: &[(&str, &'f Merged)], name_file: NameFile) -> Vec<(&'f Fault, Finding)> {
    let mut all = Vec::new();
    for (entry, merged) in entries {
        let mut faults: Vec<_> = merged.faults.iter().collect();
        faults.sort_by_key(|fault| (fault.observation.claim.place.file.path(), fault.observation.claim.place.start));
        // Two declarations can be at fault under one path, as in the members of a union. Each needs an id of its own.
        let mut counts = HashMap::<_, usize>::new();
        for fault in faults {
            let mut finding = finding(fault, entry, name_file);
            let count = counts.entry(finding.id.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                let has_suffix = named_after(fault).1.claim.overload.as_ref().is_some_and(|it| !it.suffix.is_empty());
                finding.id += &format!("{}~{count}", if has_suffix { "" } else { "#" });
            }
            all.push((fault, finding));
        }
    }
    // A `.d.cts` and its `.d.mts` twin have the same fault in two places, under one id.
    all.sort_by_key(|(_, finding)| finding.severity);
    let mut claims = HashMap::<_, Vec<_>>::new();
    all.retain_mut(|(_, finding)| {
        let declared = claims.entry(finding.id.clone()).or_default();
        let is_new = !declared.contains(&finding.expected);
        declared.extend(is_new.then(|| finding.expected.clone()));
        // Twins that declare different types need an edit each.
        if is_new && declared.len() > 1 {
            finding.id += &format!("{}~twin{}", if finding.id.contains('#') { "" } else { "#" }, declared.len());
        }
        is_new
    });
    let mut names: HashSet<_> = all.iter().map(|(_, finding)| finding.id.clone()).collect();
    let mut labels = HashMap::new();
    for (fault, finding) in &mut all {
        let shared = fault.cause.as_ref().map(|cause| {
            let label = labels.entry(cause.number).or_insert_with(|| {
                let label = cause.name.as_ref().map(|name| format!("{}:{name}", finding.rule));
                label.filter(|label| names.insert(label.clone())).unwrap_or_else(|| finding.id.clone())
            });
            label.clone()
        });
        finding.cause = Some(shared.unwrap_or_else(|| finding.id.clone()));
    }
    all
}

/// Gives a finding the first of its fault's fixes.
pub fn offer(fixes: Vec<repair::Fix>, fault: &Fault, finding: &mut Finding, name_file: NameFile) -> crate::Offers {
    crate::Offers::new(fixes, &fault.observation, finding, name_file)
}

/// How many observations were set aside for each reason, and if `is_shown`, which.
pub fn set_aside(entries: &[(&str, &Merged)], is_shown: bool, name_file: NameFile) -> Vec<SetAside> {
    let mut all: Vec<_> =
        entries.iter().flat_map(|(entry, merged)| merged.set_aside.iter().map(move |it| (*entry, it))).collect();
    all.sort_by_key(|(_, it)| &it.reason);
    let of_reason = |alike: &[(&str, &triage::SetAside)]| {
        let reason = &alike[0].1.reason;
        let shown = alike.iter().filter(|_| is_shown);
        SetAside {
            reason: reason.name().to_owned(),
            package: if let triage::Reason::Dependency(package) = reason { Some(package.clone()) } else { None },
            count: alike.len(),
            findings: shown.map(|(entry, it)| plain(&it.observation, entry, name_file)).collect(),
        }
    };
    all.chunk_by(|(_, a), (_, b)| a.reason == b.reason).map(of_reason).collect()
}

pub fn id(rule: &Rule, observation: &Observation, entry: &str) -> String {
    let suffix = observation.claim.overload.as_ref().map_or("", |overload| &overload.suffix);
    model::FindingId { rule: rule.name, entry, path: &observation.claim.path.to_string(), suffix }.to_string()
}

/// A fault takes its name from the analysis where that agrees, so that its id is the same with and without calls.
fn named_after(fault: &Fault) -> (&'static Rule, &Observation) {
    let own = rules::of(&fault.observation);
    let inferred = fault.inferred.as_ref().map(|inferred| (rules::of(inferred), inferred));
    let agrees = |(rule, _): &(&Rule, _)| {
        rule.name == own.name || (rule.name, own.name) == (returns_nothing::RULE.name, nullable_return::RULE.name)
    };
    inferred.filter(agrees).unwrap_or((own, &fault.observation))
}

/// An observation as a note.
fn plain(observation: &Observation, entry: &str, name_file: NameFile) -> Finding {
    let (rule, claim) = (rules::of(observation), &observation.claim);
    let locate = |span: &source::Span| Location::new(span, name_file(span.file.path()));
    Finding {
        id: id(rule, observation, entry),
        cause: None,
        formerly: Vec::new(),
        documented: false,
        is_used: false,
        concerns: Concerns::Any,
        rule: rule.name.to_owned(),
        severity: Severity::Note,
        evidence: match observation.evidence {
            model::Evidence::Snapshot => Evidence::Snapshot,
            model::Evidence::Analysis => Evidence::Analysis,
            model::Evidence::Call => Evidence::Call,
        },
        entry: entry.to_owned(),
        path: claim.path.to_string(),
        parameters: claim.overload.as_ref().map(|overload| overload.parameters.clone()),
        message: (rule.message)(observation),
        expected: words::declared(claim),
        found: words::found(observation),
        suggestion: Some((rule.advice)(observation)),
        call: observation.way.call.clone(),
        observed: observation.way.observed.as_ref().is_some_and(|it| it.occasion == check::Occasion::Command),
        uses: Vec::from_iter(
            observation
                .way
                .observed
                .as_ref()
                .and_then(|it| it.place.as_ref())
                .map(|it| crate::Use { file: name_file(&it.file), line: it.line }),
        ),
        declaration: locate(&claim.place),
        implementation: observation.implementation.as_ref().map(locate),
        witness: None,
        fix: None,
    }
}

fn finding(fault: &Fault, entry: &str, name_file: NameFile) -> Finding {
    let (rule, name) = named_after(fault);
    let mut observation = fault.observation.clone();
    // What is written on the line that it was moved to is not the member's type.
    observation.claim.ty.is_derived |=
        matches!(fault.blame, Blame::Heir | Blame::Borrower(_) | Blame::CallSignature | Blame::User);
    observation.implementation = name.implementation.clone().or(observation.implementation);
    let mut finding = plain(&observation, entry, name_file);
    (finding.id, finding.rule, finding.path) =
        (id(rule, name, entry), rule.name.to_owned(), name.claim.path.to_string());
    finding.parameters = name.claim.overload.as_ref().map(|overload| overload.parameters.clone());
    if matches!(name.breach, Breach::NoResult) {
        finding.suggestion = Some((rule.advice)(name));
    }
    finding.documented = fault.is_documented;
    finding.concerns = match (&name.breach, name.claim.path.0.last()) {
        (Breach::Refused(Refusal { refused: Refused::Absence, .. }), Some(Step::Input { option: None, .. })) => {
            Concerns::Omission
        }
        (Breach::WrongValue(_) | Breach::NoResult, Some(Step::Call)) => Concerns::Result,
        (_, Some(Step::CallbackArgument { parameter, .. })) => Concerns::CallbackArgument(parameter.to_string()),
        _ => Concerns::Any,
    };
    reword_for_blame(fault, &mut finding);
    finding.formerly =
        fault.moved.iter().map(|moved| id(rules::of(moved), moved, entry)).filter(|it| *it != finding.id).collect();
    finding.severity = match fault.severity {
        triage::Severity::Error => Severity::Error,
        triage::Severity::Warning => Severity::Warning,
        triage::Severity::Note => Severity::Note,
    };
    finding.witness =
        fault.witness.as_ref().map(|witness| crate::witness::describe(witness, &finding.message, name_file));
    finding
}

/// The line of such a fault does not declare the member, so the words have to say what it has to do with it.
fn reword_for_blame(fault: &Fault, finding: &mut Finding) {
    const OTHERS_SHOWN: usize = 3;
    let own = fault.observation.claim.path.subject();
    let mut seen = HashSet::from([own]);
    let others = fault.moved.iter().map(|moved| moved.claim.path.subject()).filter(|name| seen.insert(name.clone()));
    let others = Some(crate::some_of(others, OTHERS_SHOWN)).filter(|list| !list.is_empty());
    let others = others.map(|list| format!(". Also wrong: {list}")).unwrap_or_default();
    let advice = match &fault.blame {
        Blame::Heir => {
            finding.message += &others;
            "correct what it extends: it does not inherit this at run time".to_owned()
        }
        Blame::Borrower(package) => {
            finding.message =
                format!("this line takes a type from {package} that does not fit: {}{others}", finding.message);
            "take only the members that fit, with `Pick` or `Omit`, or declare a type of this package's own".to_owned()
        }
        Blame::User => {
            finding.message += &others;
            "give this line a type of its own: the type that it shares is right for its other users".to_owned()
        }
        Blame::CallSignature => {
            finding.message = format!("this signature makes its type callable: {}", finding.message);
            return;
        }
        Blame::Claim | Blame::Maker | Blame::Class => return,
    };
    finding.suggestion = Some(advice);
}
