//! One cause, one finding: across phases, and across entries.

use std::collections::{HashMap, HashSet};

use check::{Evidence, Finding, Rule, Severity};

use super::{EntryResult, Tally};
use crate::target::Target;

/// Joins what was observed with what the analysis inferred.
pub fn phases(mut observed: Vec<Finding>, warnings: Vec<Finding>) -> Vec<Finding> {
    let mut positions: HashMap<_, _> = observed.iter().map(Finding::cause).zip(0..).collect();
    for warning in warnings {
        let position = *positions.entry(warning.cause()).or_insert(observed.len());
        match observed.get_mut(position) {
            None => observed.push(warning),
            Some(seen) if seen.evidence != Evidence::Call => {}
            Some(seen) if seen.severity == Severity::Error => confirm(seen, warning),
            Some(seen) => *seen = warning,
        }
    }
    tell_apart(&mut observed);
    observed
}

/// Two declarations can be at fault under one path, as in the members of a union. Each needs an id of its own.
fn tell_apart(findings: &mut [Finding]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    findings.sort_by(|a, b| {
        (a.declaration.file.path(), a.declaration.start).cmp(&(b.declaration.file.path(), b.declaration.start))
    });
    for finding in findings {
        let count = counts.entry(finding.id(".")).or_default();
        *count += 1;
        if *count > 1 {
            finding.overload.get_or_insert_default().suffix += &format!("~{count}");
        }
    }
}

/// The error takes the warning's name, so that its id is the same with and without calls, and the statement that the
/// analysis holds responsible.
fn confirm(error: &mut Finding, warning: Finding) {
    if (warning.rule, error.rule) == (Rule::ReturnsNothing, Rule::NullableReturn) {
        (error.rule, error.suggestion) = (warning.rule, warning.suggestion);
    }
    if error.rule == warning.rule {
        (error.path, error.overload) = (warning.path, warning.overload);
        error.implementation = warning.implementation.or(error.implementation.take());
    }
}

/// Keeps each fault under the first entry that proves it, or else the first that has it.
pub fn across_entries(target: &Target, tally: &mut Tally) {
    let (mut causes, mut ids) = (HashSet::new(), HashSet::new());
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        for (position, result) in &mut tally.entries {
            let EntryResult::Checked { findings, .. } = result else { continue };
            let subpath = &target.entries[*position].subpath;
            // A `.d.cts` and its `.d.mts` twin have the same fault in two places, under one id.
            let is_known = |finding: &Finding| causes.contains(&cause(finding)) || ids.contains(&finding.id(subpath));
            findings.retain(|finding| finding.severity != severity || !is_known(finding));
            for finding in findings.iter().filter(|finding| finding.severity == severity) {
                causes.insert(cause(finding));
                ids.insert(finding.id(subpath));
            }
        }
    }
}

/// Undeclared members have no declaration of their own, so their paths tell them apart.
fn cause(finding: &Finding) -> ((source::Span, Rule), Option<check::Path>) {
    (finding.cause(), (finding.rule == Rule::UndeclaredMember).then(|| finding.path.clone()))
}
