//! One check of a target that has been found.

use std::sync::Arc;
use std::time::Duration;

use gate::EnvironmentChoice;
use project::target::Target;
use project::target::Untyped;
use project::{Context, Error, paths};

use crate::job::{Job, unchecked};
use crate::outcome::{self, Outcome};
use crate::pipeline;

/// A job in the place where it runs.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub job: &'a Job,
    pub context: &'a Arc<Context>,
    pub recording: Option<&'a observe::Recording>,
    pub inferences: &'a crate::inferences::Inferences,
    /// Present under `--cache`.
    pub reuse: Option<&'a crate::reuse::Reuse>,
}

impl Task<'_> {
    pub(super) fn check(&self, found: Result<&mut Target, &mut Error>) -> Outcome {
        let target = match found {
            Ok(target) => target,
            Err(why) => return unchecked(self.job.name.clone(), why.clone(), self.context).into(),
        };
        if target.name.is_empty() {
            target.name.clone_from(&self.job.name);
        }
        if self.job.uses.as_ref().is_some_and(|uses| !uses.reach(target)) {
            return report::Target::skipped(target.name.clone(), "this project's code does not use it".to_owned())
                .into();
        }
        self.job.uses.iter().for_each(|uses| uses.narrow(target));
        self.reusing(target, || self.run_phases(target))
    }

    fn run_phases(&self, target: &Target) -> Outcome {
        match pipeline::check(target, &self.options(target)) {
            Ok(mut tally) => {
                let mut inferred = Default::default();
                if self.job.settings.missing {
                    inferred = self.infer_omissions(target, &mut tally);
                    tally.notices.extend(target.untyped_modules().iter().map(Untyped::notice));
                }
                let calls = tally.observed_calls;
                let mut outcome = outcome::collect(target, tally, &inferred, &self.job.settings, &self.job.levels);
                self.recording.iter().for_each(|it| crate::observing::describe(it, calls, &mut outcome.report));
                outcome
            }
            Err(error) => report::Target::failed(target.name.clone(), error.to_string()).into(),
        }
    }

    pub(super) fn options(&self, target: &Target) -> pipeline::Options {
        let (settings, usual) = (&self.job.settings, snapshot::Limits::default());
        pipeline::Options {
            environment: settings.env.unwrap_or(EnvironmentChoice::Auto),
            analysis: !settings.no_analysis,
            calls: !settings.no_calls,
            call_budget: settings.call_budget,
            strict_null: target.strict_null && !settings.no_strict_null,
            missing: settings.missing,
            only: None,
            recording: self.recording.cloned(),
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
