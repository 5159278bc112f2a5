//! The check of one target, from its request to its part of the report.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::outcome;
use crate::args::Settings;
use crate::paths::Names;
use crate::pipeline::{self, EnvironmentChoice};
use crate::target::{NoTarget, Request, Target};
use crate::{resolve, threads};

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub request: Request,
    pub settings: Settings,
}

impl Job {
    pub fn run(&self) -> report::Target {
        threads::catching(|| self.check()).unwrap_or_else(|cause| report::Target::crashed(self.request.name(), &cause))
    }

    fn check(&self) -> report::Target {
        let start = Instant::now();
        let name = self.request.name();
        let mut target = match Target::find(&self.request, &self.settings.entries) {
            Ok(target) => target,
            Err(NoTarget::Failed(reason)) => return report::Target::failed(name, Names::default().in_text(&reason)),
        };
        if target.name.is_empty() {
            target.name = name;
        }
        let found = start.elapsed();
        let mut result = outcome::collect(&target, &pipeline::check(&target, &self.options(&target)));
        if self.settings.timings {
            result.timings.insert(0, outcome::timing("resolve", found));
            result.timings.push(outcome::timing("total", start.elapsed()));
        } else {
            result.timings.clear();
        }
        result
    }

    fn options(&self, target: &Target) -> pipeline::Options {
        let settings = &self.settings;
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
            require_containment: settings.require_containment,
        }
    }
}
