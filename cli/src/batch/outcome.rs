//! Folds the outcomes of a target's entries into its part of the report.

use std::time::Duration;

use report::{Accepted, AcceptedBy, Status};

use super::add_once;
use crate::pipeline::EntryOutcome;
use crate::policy::{Comments, Levels};
use crate::target::Target;

pub fn collect(target: &Target, outcomes: Vec<EntryOutcome>, levels: &Levels) -> report::Target {
    let names = &target.names;
    let mut result =
        report::Target { name: target.name.clone(), library: target.library.clone(), ..Default::default() };
    let mut coverage = check::Coverage::default();
    let mut notices = target.notices.clone();
    let mut comments = Comments::default();
    let without_code = target.without_code.iter().cloned();
    let without_code = without_code.map(|(subpath, reason)| EntryOutcome { subpath, result: Err(reason) });
    for EntryOutcome { subpath, result: outcome } in outcomes.into_iter().chain(without_code) {
        let entry = report::Entry {
            subpath: subpath.clone(),
            status: if outcome.is_ok() { Status::Checked } else { Status::Failed },
            environment: outcome.as_ref().ok().map(|checked| checked.environment.to_owned()),
            reason: outcome.as_ref().err().map(|reason| names.in_text(reason)),
        };
        add_once(&mut result.entries, entry);
        let Ok(checked) = outcome else {
            coverage.skip("entry failed to load");
            continue;
        };
        coverage.add(&checked.coverage);
        checked.notices.into_iter().for_each(|notice| add_once(&mut notices, notice));
        for mut finding in checked.findings {
            let Some(severity) = levels.severity(&finding) else { continue };
            finding.severity = severity;
            let reason = comments.silencing(&finding).map(|comment| comment.reason.clone());
            let finding = report::Finding::new(&finding, &subpath, &|file| names.file(file));
            match reason {
                Some(reason) => result.accepted.push(Accepted { by: AcceptedBy::Comment, reason, finding }),
                None => result.findings.push(finding),
            }
        }
        for &(phase, time) in &checked.timings {
            match result.timings.iter_mut().find(|known| known.phase == phase) {
                Some(known) => known.milliseconds += timing(phase, time).milliseconds,
                None => result.timings.push(timing(phase, time)),
            }
        }
    }
    result.findings.sort_by_cached_key(report::Finding::rank);
    result.coverage = coverage.into();
    result.notices = notices.iter().chain(&comments.mistakes).map(|notice| names.in_text(notice)).collect();
    result.reason = target.files.standard_library_error().map(str::to_owned).or_else(|| failure(&result.entries));
    if result.reason.is_some() {
        result.status = Status::Failed;
    }
    result
}

/// A target fails when no way into its root loads or, if it has no root, when no entry does.
fn failure(entries: &[report::Entry]) -> Option<String> {
    let has_root = entries.iter().any(|entry| entry.subpath == ".");
    let deciding = entries.iter().filter(|entry| !has_root || entry.subpath == ".");
    deciding.map(|entry| entry.reason.clone()).collect::<Option<Vec<_>>>()?.into_iter().next()
}

pub fn timing(phase: &str, time: Duration) -> report::Timing {
    report::Timing { phase: phase.to_owned(), milliseconds: time.as_micros() as f64 / 1000.0 }
}
