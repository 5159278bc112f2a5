//! Folds the outcomes of a target's entries into its part of the report.

use std::collections::HashMap;
use std::time::Duration;

use gate::{Comments, Levels, Settings};
use project::target::{ONLY_TYPES, Target};
use report::{Accepted, AcceptedBy, Status};

use crate::own_files::OwnFiles;
use crate::pipeline::{EntryResult, Tally};

const EMPTY: &str = "its types are empty, so there is nothing to check";
const NOTHING_REACHED: &str =
    "its types only add to globals that loading the library does not set, so there is nothing to check";

/// The result of one check.
#[derive(Clone)]
pub struct Outcome {
    pub report: report::Target,
    /// By the finding's id.
    pub offers: HashMap<String, report::Offers>,
    pub need: Option<crate::pipeline::Need>,
    /// What the first entry threw while it loaded, without the place, which can differ with the environment.
    pub thrown: Option<String>,
    /// Nothing in it rests on a failure that may pass.
    pub will_recur: bool,
}

impl From<report::Target> for Outcome {
    fn from(report: report::Target) -> Self {
        Self { report, offers: HashMap::new(), need: None, thrown: None, will_recur: false }
    }
}

pub fn collect(
    target: &Target,
    tally: Tally,
    inferred: &crate::inferences::Inferred,
    settings: &Settings,
    levels: &Levels,
) -> Outcome {
    let Tally {
        entries, mut coverage, notices, failure, timings, need, thrown, undeclared, has_failed_inference, ..
    } = tally;
    let names = &target.names;
    let mut result =
        report::Target { name: target.name.clone(), library: target.library.clone(), ..Default::default() };
    let mut comments = Comments::default();
    let (mut faults, mut obstacles, mut drafts) = (Vec::new(), Vec::new(), HashMap::new());
    for (position, outcome) in &entries {
        let entry = &target.entries[*position];
        let (status, environment, reason) = match outcome {
            EntryResult::Checked { faults: merged, environment } => {
                faults.push((entry.subpath.as_str(), merged));
                if let Some(api) = inferred.get(position) {
                    drafts.extend(
                        merged.faults.iter().map(|fault| (std::ptr::from_ref(fault), &**api as &dyn model::Drafts)),
                    );
                }
                (Status::Checked, *environment, None)
            }
            EntryResult::Failed { reason, obstacle } => {
                obstacles.push(*obstacle);
                coverage.leave("entry failed to load", entry.subpath.clone());
                (Status::Failed, None, Some(names.in_text(reason)))
            }
            _ if entry.is_deep => continue,
            EntryResult::OnlyTypes => (Status::Skipped, None, Some(ONLY_TYPES.to_owned())),
            EntryResult::Empty => (Status::Skipped, None, Some(EMPTY.to_owned())),
        };
        let (subpath, variant, environment) =
            (entry.subpath.clone(), entry.variant.clone(), environment.map(str::to_owned));
        result.entries.push(report::Entry { subpath, variant, status, environment, reason });
    }
    let is_void = coverage.is_empty() && faults.iter().all(|(_, merged)| merged.faults.is_empty());
    let name_file = |file: &_| names.file(file);
    let (files, mut offers) = (OwnFiles::of(target), HashMap::new());
    let package = repair::Package::new(&files);
    for (fault, mut finding) in report::describe::findings(&faults, &name_file) {
        // What accepted a fault on the line where it shows still does so when it is blamed on another.
        let moved = fault.moved.iter().map(|moved| (report::rules::of(moved).name, &moved.claim.place));
        let places: Vec<_> =
            [(finding.rule.as_str(), &fault.observation.claim.place)].into_iter().chain(moved).collect();
        let Some(severity) = levels.severity(places.iter().map(|(rule, _)| *rule), finding.severity) else { continue };
        let reason = places.iter().find_map(|(rule, place)| Some(comments.silencing(rule, place)?.reason.clone()));
        finding.severity = severity;
        let offered = report::describe::offer(
            package.fixes(fault, drafts.get(&std::ptr::from_ref(fault)).copied()),
            fault,
            &mut finding,
            &name_file,
        );
        offers.insert(finding.id.clone(), offered);
        match reason {
            Some(reason) => result.accepted.push(Accepted { by: AcceptedBy::Comment, reason, finding }),
            None => result.findings.push(finding),
        }
    }
    result.set_aside = report::describe::set_aside(&faults, settings.set_aside, &name_file);
    result.entries.dedup();
    result.findings.sort_by_cached_key(report::Finding::rank);
    result.timings = timings.into_iter().map(|(phase, time)| timing(phase, time)).collect();
    let phases = check::Phases { analysis: !settings.no_analysis, calls: !settings.no_calls };
    result.coverage = report::Coverage::new(
        coverage.totals(phases),
        |name| names.in_text(name),
        settings.unchecked.then_some(&name_file),
    );
    result.coverage.undeclared = undeclared;
    let notices = target.notices.iter().chain(&notices).chain(&comments.mistakes).map(|notice| names.in_text(notice));
    result.notices = notices.collect::<indexmap::IndexSet<_>>().into_iter().collect();
    let failure = target
        .files
        .support_error()
        .map(ToString::to_string)
        .or(failure.map(|cause| names.in_text(&cause.to_string())));
    let is_lasting = failure.is_none() && obstacles.iter().all(Option::is_some);
    (result.status, result.reason) = match failure {
        Some(cause) => (Status::Failed, Some(cause)),
        None => verdict(&result.entries, is_void),
    };
    result.obstacle = obstacles.first().copied().flatten().filter(|_| is_lasting && result.status == Status::Failed);
    result.is_read_only = files.refusal().is_some() && !result.findings.is_empty();
    Outcome { report: result, offers, need, thrown, will_recur: is_lasting && !has_failed_inference }
}

/// A target fails when no way into its root loads or, if the root has no values, when no entry does.
fn verdict(entries: &[report::Entry], is_void: bool) -> (Status, Option<String>) {
    let with_values = || entries.iter().filter(|entry| entry.status != Status::Skipped);
    let is_root = |entry: &&report::Entry| entry.subpath == "." && entry.variant.is_none();
    let has_root = with_values().any(|entry| is_root(&entry));
    let deciding: Vec<_> = with_values().filter(|entry| !has_root || is_root(entry)).collect();
    match deciding.first() {
        None if entries.first().is_some_and(|entry| entry.reason.as_deref() == Some(EMPTY)) => {
            (Status::Failed, Some(EMPTY.to_owned()))
        }
        None => (Status::Skipped, Some(ONLY_TYPES.to_owned())),
        Some(first) if deciding.iter().all(|entry| entry.status == Status::Failed) => {
            (Status::Failed, first.reason.clone())
        }
        Some(_) if is_void => (Status::Skipped, Some(NOTHING_REACHED.to_owned())),
        Some(_) => (Status::Checked, None),
    }
}

pub fn timing(phase: &str, time: Duration) -> report::Timing {
    report::Timing { phase: phase.to_owned(), milliseconds: time.as_micros() as f64 / 1000.0 }
}
