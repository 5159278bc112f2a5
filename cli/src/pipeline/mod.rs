//! Runs the phases on each entry of a target.

mod entry;
mod load;
mod merge;

use std::path::PathBuf;
use std::time::Duration;

use check::{Coverage, Finding};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::target::Target;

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
    let check_entry = |(position, entry): (usize, &crate::target::Entry)| {
        let earlier = &target.entries[..position];
        let first_build = earlier
            .iter()
            .find(|other| other.types == entry.types)
            .or_else(|| earlier.iter().find(|other| other.subpath == entry.subpath));
        EntryOutcome { subpath: entry.subpath.clone(), result: entry::check(target, entry, first_build, options) }
    };
    let mut outcomes: Vec<_> = target.entries.par_iter().enumerate().map(check_entry).collect();
    merge::across_entries(&mut outcomes);
    outcomes
}
