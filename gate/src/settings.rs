//! What the check of one target depends on.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
pub enum EnvironmentChoice {
    Auto,
    Node,
    Browser,
}

/// Each field is the flag of that name in docs/cli.md. The default is a run without flags.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Settings {
    pub dependencies: bool,
    pub used: bool,
    pub entries: Vec<String>,
    pub path: Option<String>,
    pub missing: bool,
    pub no_strict_null: bool,
    pub no_analysis: bool,
    pub no_calls: bool,
    pub call_budget: Option<usize>,
    pub env: Option<EnvironmentChoice>,
    pub setup: Option<PathBuf>,
    pub load_timeout: Option<f64>,
    pub call_timeout: Option<f64>,
    pub memory: Option<u32>,
    pub require_containment: bool,
    pub set_aside: bool,
    pub unchecked: bool,
    pub timings: bool,
}

impl Settings {
    /// The flags that change what a run can find. Limits of time and memory, and paths, may differ between machines.
    pub fn deciding_flags(&self) -> Vec<String> {
        let switches = [
            ("--missing", self.missing),
            ("--used", self.used),
            ("--no-strict-null", self.no_strict_null),
            ("--no-analysis", self.no_analysis),
            ("--no-calls", self.no_calls),
        ];
        let values = [
            ("--path", self.path.clone()),
            ("--call-budget", self.call_budget.map(|budget| budget.to_string())),
            ("--env", self.env.map(|env| format!("{env:?}").to_lowercase())),
            ("--setup", self.setup.as_ref().and_then(|file| Some(file.file_name()?.to_string_lossy().into_owned()))),
        ];
        let entries = self.entries.iter().map(|entry| ("--entry", Some(entry.clone())));
        let given = values.into_iter().chain(entries).filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
        switches.iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| (*flag).to_owned()).chain(given).collect()
    }
}
