//! The check of a job, beside that of its earlier state, up to its part of the report.

use std::time::Instant;

use gate::{Base, Baseline, Present};
use project::Error;
use project::paths::Names;
use project::target::{Choice, Target};
use report::rules::{undeclared_input, undeclared_member};

use crate::fixing::{self, Subject};
use crate::job::Job;
use crate::outcome::{self, Outcome};
use crate::reach::Reached;
use crate::task::Task;
use crate::witnesses;

#[expect(clippy::large_enum_variant, reason = "there is one for each target")]
pub enum Checked<'a> {
    Done(report::Target),
    ToBeFixed(Subject<'a>),
}

impl<'a> Task<'a> {
    pub fn check_both_sides(self) -> Checked<'a> {
        let start = Instant::now();
        let changed = self.job.base.as_ref().map_or(&[][..], |base| &base.changed);
        let choice = Choice { subpaths: &self.job.settings.entries, changed, ..Choice::everything(self.context) };
        let mut reached = self.reach(&self.job.request, choice.clone(), &|_| {});
        // A failed install says nothing about the change, and must not pass as an old failure.
        let is_comparable = !matches!(reached.found, Err(Error::NotInstalled { .. } | Error::Skipped(_)));
        let base = self.job.base.as_ref().filter(|_| is_comparable);
        let present =
            base.zip(reached.found.as_ref().ok()).map(|(base, target)| Present::of(target, base)).unwrap_or_default();
        let mut before = base.and_then(|base| Some((base, self.check_before(base, &present, &choice)?)));
        // If the old types fitted the library, it is the right one, and the change answers for what no longer fits.
        if reached.doubt().is_some() && before.as_ref().is_none_or(|(_, old)| old.status != report::Status::Checked) {
            (reached, before) = (reached.unless_in_doubt(), None);
        }
        let later = reached.found.as_ref().ok().and_then(|it| self.later_release(it, &reached.outcome.report, &choice));
        let mut raised = None;
        // Every other fix has to hold for the release that the types will name.
        if let (Some(later), Ok(target), true) = (&later, &reached.found, self.job.fixes.unsafe_fixes) {
            raised = later.edit(target).map(|edit| (edit, later.explain(target, &mut reached.outcome)));
            reached = self.reach(&self.job.request, Choice { version: Some(later.version), ..choice }, &|_| {});
        }
        let later = later.filter(|_| raised.is_none());
        let Reached { found, outcome: mut first, resolving } = reached;
        let used = self.job.uses.as_ref().map(|uses| {
            uses.of_findings(&first.report, &|file| {
                found.as_ref().map_or_else(|_| String::new(), |it| it.names.file(file))
            })
        });
        if let (Ok(target), Some(folder), false) = (&found, &self.job.witness_dir, first.report.findings.is_empty()) {
            first.report.notices.extend(witnesses::link_package(target, folder).err().map(|error| error.to_string()));
        }
        let is_raised = before.as_ref().is_some_and(|(_, old)| {
            present.release.is_some() && old.status == report::Status::Checked && old.library != first.report.library
        });
        if is_raised {
            first.report.findings.extend(self.added_by_release());
        }
        let complete = move |mut outcome: Outcome, target: Option<&Target>| {
            later.iter().zip(target).for_each(|(later, target)| drop(later.explain(target, &mut outcome)));
            used.iter().for_each(|used| crate::used::keep(used, &mut outcome.report));
            let result = &mut outcome.report;
            result.notices.extend(present.unreached_notice().filter(|_| self.job.settings.entries.is_empty()));
            if let Some(text) = &self.job.settings.path
                && result.status == report::Status::Checked
                && result.all_findings().next().is_none()
            {
                result.notices.push(format!("no finding has `{text}` in its path, and --path hides all others"));
            }
            if let Some((base, before)) = &before {
                base.compare(result, &present, before.clone());
            }
            if self.job.settings.timings {
                result.timings.insert(0, outcome::timing("resolve", resolving));
                result.timings.push(outcome::timing("total", start.elapsed()));
            } else {
                result.timings.clear();
            }
            outcome
        };
        match found {
            Ok(target) if self.job.fixes.fix || self.job.fixes.diff => {
                let first = complete(first, Some(&target));
                let check = Box::new(move |target: &mut Target| complete(self.check(Ok(target)), Some(target)));
                let new_modules = Box::new(move |target: &Target, repaired: &[report::Finding]| {
                    let is_wanted = self.job.settings.missing && self.job.fixes.unsafe_fixes;
                    if is_wanted { self.draft_new_modules(target, repaired) } else { Vec::new() }
                });
                Checked::ToBeFixed(Subject { target, first, check, open: self.open_findings(), new_modules, raised })
            }
            found => {
                let report = complete(first, found.as_ref().ok()).report;
                crate::memory::discard(found, snapshot::Footprint::Roomy);
                Checked::Done(report)
            }
        }
    }

    /// The notes of `--missing` that the earlier release does not have.
    fn added_by_release(&self) -> Vec<report::Finding> {
        if self.job.settings.missing || self.job.fixes.fix || self.job.fixes.diff {
            return Vec::new();
        }
        let mut job = Job { witness_dir: None, ..self.job.clone() };
        job.settings.missing = true;
        let Checked::Done(report) = (Task { job: &job, ..*self }).check_both_sides() else { return Vec::new() };
        report
            .findings
            .into_iter()
            .filter(|it| [undeclared_member::RULE.name, undeclared_input::RULE.name].contains(&&*it.rule))
            .collect()
    }

    /// The target as the ref of `--changed-since` has it.
    fn check_before(&self, base: &Base, present: &Present, choice: &Choice) -> Option<report::Target> {
        let (changed, release) = (&base.changed_in_copy(), present.release.as_ref());
        let rename = |names: &mut Names| names.alias(&base.copy, &self.context.shown(&base.root));
        let choice = Choice { changed, release, ..choice.clone() };
        // The copy is in another folder in every run.
        let earlier = Task { recording: self.job.base_recording.as_ref(), reuse: None, ..*self };
        let (mut before, mut spare) = (
            earlier.reach(base.request.as_ref()?, choice, &rename).unless_in_doubt().outcome.report,
            self.context.names(),
        );
        rename(&mut spare);
        before.reason = before.reason.map(|reason| spare.in_text(&reason));
        Some(before)
    }

    fn open_findings(self) -> fixing::Open<'a> {
        let baseline = self.job.baseline.as_ref().and_then(|file| Baseline::read(file, true, self.context).ok());
        Box::new(move |report| {
            let mut report = report.clone();
            baseline.iter().for_each(|baseline| baseline.apply(&mut report, &self.job.search(self.context)));
            report.findings
        })
    }
}
