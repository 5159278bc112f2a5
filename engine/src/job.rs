//! The check of one target, from its request to its part of the report.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gate::{Base, Baseline, EnvironmentChoice, Levels, Present, Search, Settings, Terms};
use project::paths::{self, Names};
use project::target::{Choice, Request, Target};
use project::{Context, Error};
use serde::{Deserialize, Serialize};

use crate::fixing::{self, Fixes, Subject};
use crate::outcome::{self, Outcome};
use crate::reach::Reached;
use crate::{pipeline, witnesses};

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    pub request: Request,
    pub settings: Settings,
    pub levels: Levels,
    pub base: Option<Base>,
    pub fixes: Fixes,
    /// Fixes leave alone what this baseline accepts.
    pub baseline: Option<PathBuf>,
    pub witness_dir: Option<PathBuf>,
    /// The result, when the configuration decides it.
    pub settled: Option<report::Target>,
}

/// A job in the place where it runs.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub job: &'a Job,
    pub context: &'a Arc<Context>,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each target")]
pub enum Checked<'a> {
    Done(report::Target),
    ToBeFixed(Subject<'a>),
}

impl Job {
    pub fn new(request: Request, Terms { settings, levels, refusal }: Terms, context: &Context) -> Self {
        let name = request.name(context);
        let settled = refusal.map(|refusal| unchecked(name.clone(), refusal, context));
        Self {
            name,
            request,
            settings,
            levels,
            base: None,
            fixes: Fixes::default(),
            baseline: None,
            witness_dir: None,
            settled,
        }
    }

    pub fn search<'a>(&'a self, context: &'a Context) -> Search<'a> {
        Search { context, request: &self.request, settings: &self.settings, levels: &self.levels }
    }

    pub fn failed(&self, reason: String) -> report::Target {
        report::Target::failed(self.name.clone(), reason)
    }

    pub fn interrupted(&self) -> report::Target {
        self.failed(report::INTERRUPTED.to_owned())
    }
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
        let Reached { found, outcome: mut first, resolving } = reached;
        if let (Ok(target), Some(folder), false) = (&found, &self.job.witness_dir, first.report.findings.is_empty()) {
            first.report.notices.extend(witnesses::link_package(target, folder).err().map(|error| error.to_string()));
        }
        let complete = move |mut outcome: Outcome| {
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
                let first = complete(first);
                let check = Box::new(move |target: &mut Target| complete(self.check(Ok(target))));
                Checked::ToBeFixed(Subject { target, first, check, open: self.open_findings() })
            }
            found => {
                crate::memory::discard(found, false);
                Checked::Done(complete(first).report)
            }
        }
    }

    /// The target as the ref of `--changed-since` has it.
    fn check_before(&self, base: &Base, present: &Present, choice: &Choice) -> Option<report::Target> {
        let (changed, release) = (&base.changed_in_copy(), present.release.as_ref());
        let rename = |names: &mut Names| names.alias(&base.copy, &self.context.shown(&base.root));
        let choice = Choice { changed, release, ..choice.clone() };
        let (mut before, mut spare) = (
            self.reach(base.request.as_ref()?, choice, &rename).unless_in_doubt().outcome.report,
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

    pub(super) fn check(&self, found: Result<&mut Target, &mut Error>) -> Outcome {
        let target = match found {
            Ok(target) => target,
            Err(why) => return unchecked(self.job.name.clone(), why.clone(), self.context).into(),
        };
        if target.name.is_empty() {
            target.name.clone_from(&self.job.name);
        }
        match pipeline::check(target, &self.options(target)) {
            Ok(tally) => outcome::collect(target, tally, &self.job.settings, &self.job.levels),
            Err(error) => report::Target::failed(target.name.clone(), error.to_string()).into(),
        }
    }

    fn options(&self, target: &Target) -> pipeline::Options {
        let (settings, usual) = (&self.job.settings, snapshot::Limits::default());
        pipeline::Options {
            environment: settings.env.unwrap_or(EnvironmentChoice::Auto),
            analysis: !settings.no_analysis,
            calls: !settings.no_calls,
            call_budget: settings.call_budget,
            strict_null: target.strict_null && !settings.no_strict_null,
            missing: settings.missing,
            path_filter: settings.path.clone(),
            setup: settings.setup.as_deref().map(|file| paths::real(&self.context.working().join(file))),
            limits: snapshot::Limits {
                load_time: settings.load_timeout.map_or(usual.load_time, Duration::from_secs_f64),
                call_time: settings.call_timeout.map_or(usual.call_time, Duration::from_secs_f64),
                memory_mib: settings.memory.map_or(usual.memory_mib, u64::from),
            },
            require_containment: settings.require_containment,
        }
    }
}

fn unchecked(name: String, why: Error, context: &Context) -> report::Target {
    match why {
        Error::Skipped(reason) => report::Target::skipped(name, reason),
        error => report::Target {
            obstacle: (matches!(error, Error::NotInstalled { .. }) && !error.is_outage())
                .then_some(report::Obstacle::Install),
            ..report::Target::failed(name, context.names().in_text(&error.to_string()))
        },
    }
}
