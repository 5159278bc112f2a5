//! The check of one target, from its request to its part of the report.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::outcome;
use crate::args::Settings;
use crate::changes::{Base, Present};
use crate::error::Error;
use crate::paths::Names;
use crate::pipeline::{self, EnvironmentChoice};
use crate::policy::{Levels, Search, Terms};
use crate::target::{Choice, Request, Target};
use crate::{resolve, threads};

#[derive(Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    pub request: Request,
    pub settings: Settings,
    pub levels: Levels,
    pub base: Option<Base>,
    /// The result, when the configuration decides it.
    pub settled: Option<report::Target>,
}

impl Job {
    pub fn new(request: Request, Terms { settings, levels, refusal }: Terms) -> Self {
        let name = request.name();
        let settled = refusal.map(|refusal| unchecked(name.clone(), refusal));
        Self { name, request, settings, levels, base: None, settled }
    }

    pub fn search(&self) -> Search<'_> {
        Search { request: &self.request, settings: &self.settings, levels: &self.levels }
    }

    pub fn run(&self) -> report::Target {
        threads::catching(|| self.check_both_sides())
            .unwrap_or_else(|cause| report::Target::crashed(self.name.clone(), &cause))
    }

    pub fn failed(&self, reason: String) -> report::Target {
        report::Target::failed(self.name.clone(), reason)
    }

    pub fn interrupted(&self) -> report::Target {
        self.failed(report::INTERRUPTED.to_owned())
    }

    fn check_both_sides(&self) -> report::Target {
        let start = Instant::now();
        let changed = self.base.as_ref().map_or(&[][..], |base| &base.changed);
        let choice = Choice { subpaths: &self.settings.entries, changed, release: None };
        let found = Target::find(&self.request, &choice);
        let resolved = start.elapsed();
        // A failed install says nothing about the change, and must not pass as an old failure.
        let is_comparable = !matches!(found, Err(Error::NotInstalled { .. } | Error::Skipped(_)));
        let base = self.base.as_ref().filter(|_| is_comparable);
        let present = base.zip(found.as_ref().ok()).map(|(base, target)| Present::of(target, base)).unwrap_or_default();
        let mut result = self.check(found);
        result.notices.extend(present.unreached_notice().filter(|_| self.settings.entries.is_empty()));
        if let Some(text) = &self.settings.path
            && result.status == report::Status::Checked
            && result.all_findings().next().is_none()
        {
            result.notices.push(format!("no finding has `{text}` in its path, and --path hides all others"));
        }
        if let Some((base, request)) = base.and_then(|base| Some((base, base.request.as_ref()?))) {
            let (changed, release) = (&base.changed_in_copy(), present.release.as_ref());
            let mut found = Target::find(request, &Choice { changed, release, ..choice });
            let mut spare = Names::default();
            let names = found.as_mut().map_or(&mut spare, |target| &mut target.names);
            names.alias(&base.copy, &Names::default().file(&base.root));
            let mut before = self.check(found);
            before.reason = before.reason.map(|reason| spare.in_text(&reason));
            base.compare(&mut result, &present, before);
        }
        if self.settings.timings {
            result.timings.insert(0, outcome::timing("resolve", resolved));
            result.timings.push(outcome::timing("total", start.elapsed()));
        } else {
            result.timings.clear();
        }
        result
    }

    fn check(&self, found: Result<Target, Error>) -> report::Target {
        let mut target = match found {
            Ok(target) => target,
            Err(why) => return unchecked(self.name.clone(), why),
        };
        if target.name.is_empty() {
            target.name.clone_from(&self.name);
        }
        let options = self.options(&target);
        match pipeline::check(&target, &options) {
            Ok(tally) => outcome::collect(&target, tally, &self.settings, &self.levels),
            Err(error) => report::Target::failed(target.name, error.to_string()),
        }
    }

    fn options(&self, target: &Target) -> pipeline::Options {
        let (settings, usual) = (&self.settings, snapshot::Limits::default());
        pipeline::Options {
            node: settings.node.clone(),
            environment: settings.env.unwrap_or(EnvironmentChoice::Auto),
            analysis: !settings.no_analysis,
            calls: !settings.no_calls,
            call_budget: settings.call_budget,
            strict_null: target.strict_null && !settings.no_strict_null,
            missing: settings.missing,
            path_filter: settings.path.clone(),
            setup: settings.setup.as_deref().map(resolve::real),
            limits: snapshot::Limits {
                load_time: settings.load_timeout.map_or(usual.load_time, Duration::from_secs_f64),
                call_time: settings.call_timeout.map_or(usual.call_time, Duration::from_secs_f64),
                memory_mib: settings.memory.map_or(usual.memory_mib, u64::from),
            },
            require_containment: settings.require_containment,
        }
    }
}

fn unchecked(name: String, why: Error) -> report::Target {
    match why {
        Error::Skipped(reason) => report::Target::skipped(name, reason),
        error => report::Target::failed(name, Names::default().in_text(&error.to_string())),
    }
}
