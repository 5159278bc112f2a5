//! What the check of a target has come to so far.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use check::Coverage;
use report::Obstacle;
use triage::Merged;

use super::failure::Failure;

pub enum EntryResult {
    /// An entry with no script ran in no environment.
    Checked {
        faults: Merged,
        environment: Option<&'static str>,
    },
    Failed {
        reason: String,
        obstacle: Option<Obstacle>,
    },
    /// The declarations claim nothing about run time.
    OnlyTypes,
    Empty,
}

impl EntryResult {
    /// A failure that lies in the package's files.
    pub fn broken(reason: String) -> Self {
        Self::Failed { reason, obstacle: Some(Obstacle::Load) }
    }

    pub fn not_loaded(error: &snapshot::Error) -> Self {
        let obstacle = if error.needs_addon() { Obstacle::Platform } else { Obstacle::Load };
        Self::Failed { reason: error.to_string(), obstacle: error.will_recur().then_some(obstacle) }
    }
}

/// What might let the check of the first entry go further.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Need {
    /// The library asked for this specifier in vain.
    Module(String),
    /// It threw while it loaded, or its types only add to another library's.
    Page,
}

pub struct Tally {
    /// By the entry's position in the target.
    pub entries: BTreeMap<usize, EntryResult>,
    pub coverage: Coverage,
    pub notices: Vec<String>,
    pub failure: Option<Failure>,
    pub has_failed_inference: bool,
    pub observed_calls: usize,
    pub undeclared: usize,
    pub need: Option<Need>,
    /// What the first entry threw while it loaded.
    pub thrown: Option<String>,
    pub timings: Vec<(&'static str, Duration)>,
    last_lap: Instant,
}

impl Default for Tally {
    fn default() -> Self {
        let (entries, coverage, notices, failure, timings) = Default::default();
        Self {
            entries,
            coverage,
            notices,
            failure,
            timings,
            has_failed_inference: false,
            observed_calls: 0,
            undeclared: 0,
            need: None,
            thrown: None,
            last_lap: Instant::now(),
        }
    }
}

impl Tally {
    /// Counts what a recording has missed.
    pub(super) fn take_in(&mut self, followed: std::io::Result<observe::Followed>) -> observe::Followed {
        let followed = followed.map_err(|error| self.fail(Failure::NoRecords(error))).unwrap_or_default();
        let lost = followed.lost;
        self.notices.extend((lost > 0).then(|| format!("{lost} events of the library's use could not be recorded")));
        for file in &followed.skipped {
            self.coverage.leave("a file could not be observed", file.display().to_string());
        }
        self.lap("observe");
        followed
    }

    /// Puts the time since the previous lap down to a phase.
    pub(super) fn lap(&mut self, phase: &'static str) {
        let time = self.restart_clock();
        self.spend(phase, time);
    }

    pub(super) fn restart_clock(&mut self) -> Duration {
        std::mem::replace(&mut self.last_lap, Instant::now()).elapsed()
    }

    fn spend(&mut self, phase: &'static str, time: Duration) {
        match self.timings.iter_mut().find(|(known, _)| *known == phase) {
            Some((_, total)) => *total += time,
            None => self.timings.push((phase, time)),
        }
    }

    pub(super) fn fail(&mut self, cause: Failure) {
        self.failure.get_or_insert(cause);
    }

    pub(super) fn add(&mut self, other: Self) {
        self.entries.extend(other.entries);
        self.coverage.add(other.coverage);
        self.notices.extend(other.notices);
        self.observed_calls += other.observed_calls;
        self.failure = self.failure.take().or(other.failure);
        other.timings.into_iter().for_each(|(phase, time)| self.spend(phase, time));
    }
}
