//! What to do with one target, as plain data that can go to another process.

use std::path::PathBuf;

use gate::{Base, Levels, Search, Settings, Terms};
use project::target::Request;
use project::{Context, Error};
use serde::{Deserialize, Serialize};

use crate::fixing::Fixes;

#[derive(Clone, Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    pub request: Request,
    pub settings: Settings,
    pub levels: Levels,
    pub base: Option<Base>,
    pub fixes: Fixes,
    /// The target's own types are not read.
    pub is_draft: bool,
    /// An earlier result serves if its inputs have not changed.
    pub may_reuse: bool,
    /// Fixes leave alone what this baseline accepts.
    pub baseline: Option<PathBuf>,
    pub witness_dir: Option<PathBuf>,
    pub recording: Option<observe::Recording>,
    /// That of the same command in the files of [`Self::base`].
    pub base_recording: Option<observe::Recording>,
    /// Present if only the findings on what the project's own code uses are wanted.
    pub uses: Option<std::sync::Arc<crate::used::Uses>>,
    /// The result, when the configuration decides it.
    pub settled: Option<report::Target>,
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
            is_draft: false,
            may_reuse: false,
            fixes: Fixes::default(),
            baseline: None,
            witness_dir: None,
            recording: None,
            base_recording: None,
            uses: None,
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

pub fn unchecked(name: String, why: Error, context: &Context) -> report::Target {
    match why {
        Error::Skipped(reason) => report::Target::skipped(name, reason),
        error => report::Target {
            obstacle: (matches!(error, Error::NotInstalled { .. }) && !error.is_outage())
                .then_some(report::Obstacle::Install),
            ..report::Target::failed(name, context.names().in_text(&error.to_string()))
        },
    }
}
