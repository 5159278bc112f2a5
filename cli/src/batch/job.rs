//! The check of one target, from its request to its part of the report.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::outcome;
use crate::args::Settings;
use crate::changes::Base;
use crate::paths::Names;
use crate::pipeline::{self, EnvironmentChoice};
use crate::policy::Levels;
use crate::target::{self, NoTarget, Request, Target};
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
        let found = Target::find(&self.request, &self.settings.entries);
        let resolved = start.elapsed();
        let release = found.as_ref().ok().and_then(|target| target.release.clone());
        let was_found = found.is_ok();
        let mut result = self.check(found);
        // A failed install says nothing about the change, and must not pass as an old failure.
        if let Some((base, request)) = self.base.as_ref().and_then(|base| Some((base, base.request.as_ref()?)))
            && (was_found || !result.reason.as_deref().is_some_and(target::is_failed_install))
            && result.status != report::Status::Skipped
        {
            let mut found = Target::find_with_release(request, &self.settings.entries, release.as_ref());
            let mut spare = Names::default();
            let names = found.as_mut().map_or(&mut spare, |target| &mut target.names);
            names.alias(&base.copy, &Names::default().file(&base.root));
            let mut before = self.check(found);
            before.reason = before.reason.map(|reason| spare.in_text(&reason));
            base.compare(&mut result, before);
        }
        if self.settings.timings {
            result.timings.insert(0, outcome::timing("resolve", resolved));
            result.timings.push(outcome::timing("total", start.elapsed()));
        } else {
            result.timings.clear();
        }
        result
    }

    fn check(&self, found: Result<Target, NoTarget>) -> report::Target {
        let mut target = match found {
            Ok(target) => target,
            Err(NoTarget::Failed(reason)) => return self.failed(Names::default().in_text(&reason)),
            Err(NoTarget::Skipped(reason)) => return report::Target::skipped(self.name.clone(), reason),
        };
        if target.name.is_empty() {
            target.name.clone_from(&self.name);
        }
        outcome::collect(&target, pipeline::check(&target, &self.options(&target)), &self.levels)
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
