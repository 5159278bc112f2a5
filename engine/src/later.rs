//! Types may describe a later release than their version says. Then one edit settles what seems to be absent.

use std::collections::{BTreeMap, HashSet};

use project::target::{Choice, Fit, Target, published_versions};
use report::rules::{missing_member, missing_module};
use report::{Evidence, Finding, Severity, Status};

use crate::job::Job;
use crate::outcome::Outcome;
use crate::task::Task;

pub struct Later {
    pub version: (u64, u64),
    /// The ids of the findings that it does not have.
    settled: HashSet<String>,
}

/// Those that a later release can settle, and that a check finds without calls.
fn is_absence(finding: &&Finding) -> bool {
    finding.evidence == Evidence::Snapshot
        && [missing_member::RULE.name, missing_module::RULE.name].contains(&&*finding.rule)
}

impl Task<'_> {
    /// The earliest release that has most of what is absent, and no other fault in its place.
    pub(crate) fn later_release(&self, target: &Target, report: &report::Target, choice: &Choice) -> Option<Later> {
        let absent: Vec<_> = report.findings.iter().filter(is_absence).collect();
        let release = target.release.as_ref().filter(|it| it.fit == Fit::Named && !absent.is_empty())?;
        let (now, versions) =
            ((release.version.major, release.version.minor), published_versions(self.context, &release.name).ok()?);
        let later =
            versions.iter().filter(|it| it.pre.is_empty()).map(|it| (it.major, it.minor)).filter(|it| *it > now);
        let mut by_major = BTreeMap::<_, std::collections::BTreeSet<_>>::new();
        later.for_each(|it| _ = by_major.entry(it.0).or_default().insert(it));
        let minors: Vec<_> = by_major.into_values().next()?.into_iter().collect();
        let mut job = Job { witness_dir: None, ..self.job.clone() };
        (job.settings.no_calls, job.settings.no_analysis, job.settings.missing) = (true, true, false);
        let settled_by = |version| {
            let choice = Choice { version: Some(version), ..choice.clone() };
            let other =
                Task { job: &job, recording: None, ..*self }.reach(&job.request, choice, &|_| {}).outcome.report;
            let is_new =
                |it: &Finding| it.severity == Severity::Error && report.all_findings().all(|old| old.id != it.id);
            let gone = absent.iter().filter(|it| other.all_findings().all(|left| left.id != it.id));
            let settled: HashSet<_> = gone.map(|it| it.id.clone()).collect();
            let is_better = 2 * settled.len() > absent.len() && !other.findings.iter().any(is_new);
            (other.status == Status::Checked && is_better && other.coverage.checked >= report.coverage.checked)
                .then_some(Later { version, settled })
        };
        let (mut best, mut low, mut high) = (settled_by(*minors.last()?)?, 0, minors.len() - 1);
        while low < high {
            let middle = low.midpoint(high);
            match settled_by(minors[middle]).filter(|it| it.settled.len() == best.settled.len()) {
                Some(earlier) => (best, high) = (earlier, middle),
                None => low = middle + 1,
            }
        }
        Some(best)
    }
}

impl Later {
    /// The edit of the folder's `package.json`.
    pub fn edit(&self, target: &Target) -> Option<repair::Edit> {
        let file = source::read(&target.types_folder.as_ref()?.join("package.json")).ok()?;
        let (old, (major, minor)) = (&target.release.as_ref()?.version, self.version);
        let written = format!("\"{}.{}.9999\"", old.major, old.minor);
        let start = file.text().find(&written)? as u32;
        Some(repair::Edit {
            span: source::Span::new(&file, start, start + written.len() as u32),
            text: format!("\"{major}.{minor}.9999\""),
        })
    }

    /// Makes one cause of the findings that it settles, with the new version as their fix. Gives those findings.
    pub fn explain(&self, target: &Target, outcome: &mut Outcome) -> Vec<Finding> {
        let (major, minor) = self.version;
        let (count, name) =
            (report::plural(self.settled.len(), "absent name"), target.package_name.as_deref().unwrap_or_default());
        let advice = format!("set the version to {major}.{minor}.9999, since {name} {major}.{minor} has the {count}");
        let fix = self.edit(target).map(|edit| report::Fix::unproved(&[edit], &|file| target.names.file(file)));
        let settled = outcome.report.findings.iter_mut().filter(|it| self.settled.contains(&it.id));
        let explain = |finding: &mut Finding| {
            outcome.offers.remove(&finding.id);
            (finding.cause, finding.suggestion, finding.fix) =
                (Some("later-release".to_owned()), Some(advice.clone()), fix.clone());
            finding.clone()
        };
        settled.map(explain).collect()
    }
}
