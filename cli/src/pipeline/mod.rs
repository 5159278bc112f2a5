//! Runs the phases on each entry of a target.

use std::path::PathBuf;
use std::time::Duration;

use check::{Coverage, Finding};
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

pub fn check(target: &Target, _: &Options) -> Vec<EntryOutcome> {
    let outcome = |entry| EntryOutcome { subpath: ".".into(), result: Err(format!("no phase checks {entry:?} yet")) };
    target.entries.iter().map(outcome).collect()
}
