//! Runs the phases on each entry of a target.

mod builds;
mod entry;
mod functions;
mod load;
mod merge;
mod room;

use std::path::PathBuf;
use std::time::Duration;

use check::{Coverage, Finding};

use serde::{Deserialize, Serialize};

use crate::target::Target;
use crate::threads;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum EnvironmentChoice {
    Auto,
    Node,
    Browser,
}

pub struct Options {
    pub node: Option<PathBuf>,
    pub environment: EnvironmentChoice,
    pub analysis: bool,
    pub calls: bool,
    pub call_budget: Option<usize>,
    pub strict_null: bool,
    pub missing: bool,
    pub path_filter: Option<String>,
    pub setup: Option<PathBuf>,
    pub limits: snapshot::Limits,
    pub require_containment: bool,
}

pub struct EntryOutcome {
    pub subpath: String,
    pub result: Result<EntryReport, String>,
}

pub struct EntryReport {
    pub findings: Vec<Finding>,
    pub coverage: Coverage,
    pub environment: &'static str,
    pub notices: Vec<String>,
    pub timings: Vec<(&'static str, Duration)>,
}

/// Checks every entry. A fault that several of them share is reported under the first.
pub fn check(target: &Target, options: &Options) -> Vec<EntryOutcome> {
    let (entries, room) = (&target.entries, room::Room::default());
    let check_entry = |position: usize, first_build: Option<usize>| {
        let result = entry::check(target, &entries[position], first_build.map(|first| &entries[first]), options, &room);
        EntryOutcome { subpath: entries[position].subpath.clone(), result }
    };
    let first_build = |position| builds::first_build(entries, position);
    let at_once = rayon::current_num_threads();
    let mut outcomes = threads::map(entries.len(), at_once, |position| check_entry(position, first_build(position)));
    // A build that failed to load has checked nothing on behalf of the next.
    for position in 0..entries.len() {
        if outcomes[position].result.is_ok() && first_build(position).is_some_and(|at| outcomes[at].result.is_err()) {
            outcomes[position] = check_entry(position, None);
        }
    }
    merge::across_entries(&mut outcomes);
    outcomes
}
