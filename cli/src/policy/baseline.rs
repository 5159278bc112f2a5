//! The file of findings that a project has accepted.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use report::{AcceptedBy, Evidence, Finding, Severity, Status};
use serde::{Deserialize, Serialize};

use crate::args::Settings;
use crate::output;

const VERSION: u32 = 1;

pub struct Baseline {
    path: PathBuf,
    file: File,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "$schema", default, skip_serializing_if = "Option::is_none")]
    schema: Option<String>,
    version: u32,
    /// By the target's name, then by the finding's id.
    targets: BTreeMap<String, BTreeMap<String, Known>>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Known {
    /// For people to fill in.
    reason: String,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Evidence>,
}

impl Baseline {
    /// A file that is about to be written need not exist.
    pub fn read(path: &Path, may_be_new: bool) -> Result<Self, String> {
        let shown = crate::paths::Names::default().file(&crate::resolve::real(path));
        let file = if path.exists() {
            let text = source::read(path).map_err(|error| error.to_string())?;
            output::parse_versioned(text.text(), VERSION).map_err(|error| format!("the baseline {shown} {error}"))?
        } else if may_be_new {
            File { schema: None, version: VERSION, targets: BTreeMap::new() }
        } else {
            return Err(format!("the baseline {shown} does not exist. Add --update-baseline to write it"));
        };
        Ok(Self { path: path.into(), file })
    }

    /// Accepts the target's findings that are listed, and names the listed ones that are gone.
    pub fn apply(&self, target: &mut report::Target, settings: &Settings) {
        let Some(listed) = self.file.targets.get(&target.name) else { return };
        target.stale = stale(listed, target, settings);
        target.accept(|finding| {
            let known = listed.get(&finding.id)?;
            Some((AcceptedBy::Baseline, Some(known.reason.clone()).filter(|reason| !reason.is_empty())))
        });
    }

    /// Lists the target's errors and warnings. Reasons stay, and so does whatever this run could not have found.
    pub fn update(&mut self, target: &report::Target, settings: &Settings) {
        let listed = self.file.targets.entry(target.name.clone()).or_default();
        for id in stale(listed, target, settings) {
            listed.remove(&id);
        }
        for finding in listable(target).filter(|finding| finding.severity != Severity::Note) {
            let known = listed.entry(finding.id.clone()).or_default();
            known.message.clone_from(&finding.message);
            known.evidence = Some(finding.evidence);
        }
    }

    pub fn write(&mut self) -> Result<(), String> {
        self.file.targets.retain(|_, listed| !listed.is_empty());
        output::create_parent(&self.path)?;
        output::write_file(&self.path, &report::to_json(&self.file))
    }
}

/// A finding that a comment silences needs no entry.
fn listable(target: &report::Target) -> impl Iterator<Item = &Finding> {
    let accepted = target.accepted.iter().filter(|accepted| accepted.by != AcceptedBy::Comment);
    target.findings.iter().chain(accepted.map(|accepted| &accepted.finding))
}

/// An entry is stale only if this run looked where it was found, in the way that it was found.
fn stale(listed: &BTreeMap<String, Known>, target: &report::Target, settings: &Settings) -> Vec<String> {
    if target.status != Status::Checked || settings.path.is_some() {
        return Vec::new();
    }
    let found: HashSet<&str> = listable(target).map(|finding| finding.id.as_str()).collect();
    let was_sought = |id: &str, known: &Known| {
        let rest = id.split_once(':').map_or("", |(_, rest)| rest);
        let subpath = rest.split_once(':').filter(|_| rest.starts_with("./")).map_or(".", |(subpath, _)| subpath);
        let chosen = settings.entries.is_empty() || settings.entries.iter().any(|entry| entry == subpath);
        let phase_ran = match known.evidence {
            Some(Evidence::Snapshot) => true,
            Some(Evidence::Analysis) => !settings.no_analysis,
            Some(Evidence::Call) | None => !settings.no_calls && !settings.no_analysis,
        };
        chosen && phase_ran && !target.failed_at(subpath)
    };
    let gone = listed.iter().filter(|(id, known)| !found.contains(id.as_str()) && was_sought(id, known));
    gone.map(|(id, _)| id.clone()).collect()
}
