//! The JSON report, from which every other format is drawn. `schema/report.json` describes it to users.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub const VERSION: u32 = 1;

/// The reason under which `--used` counts the findings that it leaves out.
pub const UNUSED: &str = "unused";

/// The reason of each target that Ctrl-C left unchecked.
pub const INTERRUPTED: &str = "the run was interrupted";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub version: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// The flags that decide what the run could find. Reports of the first releases do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub flags: Option<Vec<String>>,
    /// What concerns the run as a whole, such as why it has no targets.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<String>,
    pub targets: Vec<Target>,
}

impl Report {
    pub fn new(targets: Vec<Target>) -> Self {
        Self { version: VERSION, shard: None, flags: None, notices: Vec::new(), targets }
    }
}

/// One part of a run that is spread over machines.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub index: usize,
    pub count: usize,
    /// A digest of all the run's targets and their settings, which its shards share.
    pub run: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Target {
    pub name: String,
    pub status: Status,
    pub reason: Option<String>,
    /// Absent for a failure that may pass, or that is the project's own to mend.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub obstacle: Option<Obstacle>,
    /// It was checked, and has failed only because its fixes could not be made.
    #[serde(default, rename = "notFixed", skip_serializing_if = "std::ops::Not::not")]
    pub is_unfixed: bool,
    /// The failure is a bug in tscheck.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub crashed: bool,
    /// The library's name and version.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub library: Option<String>,
    #[serde(default)]
    pub entries: Vec<Entry>,
    #[serde(default)]
    pub notices: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observed: Option<Observed>,
    pub coverage: Coverage,
    pub findings: Vec<Finding>,
    /// Findings that do not count against the run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<Accepted>,
    /// What was seen and is no finding, by reason.
    #[serde(default, rename = "setAside", skip_serializing_if = "Vec::is_empty")]
    pub set_aside: Vec<SetAside>,
    /// Findings that only the ref of `--changed-since` has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fixed: Vec<Finding>,
    /// The findings that `--fix` has repaired, or that the patch of `--diff` would.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repaired: Vec<Finding>,
    /// Under `--diff`, the fixes as a unified diff.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
    /// Its declarations are in `node_modules`, in a tarball or outside the project, where `--fix` does not write.
    #[serde(default, rename = "readOnly", skip_serializing_if = "std::ops::Not::not")]
    pub is_read_only: bool,
    /// Ids in the baseline that this run did not find.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stale: Vec<String>,
    /// Milliseconds by phase.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub timings: Vec<Timing>,
}

/// A reason for a failure that will be the same in the next run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Obstacle {
    /// The registry answers, and does not have what the library needs.
    Install,
    /// The library does not load.
    Load,
    /// It needs what tscheck cannot give: a native add-on to be built, or a phone's runtime.
    Platform,
}

/// The run of the command that `--observe` names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Observed {
    pub command: String,
    /// `None` if a signal ended it.
    pub exit_code: Option<i32>,
    /// How many of the recorded calls went to the target's declared functions.
    pub calls: usize,
}

/// A place in the user's own code.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Use {
    pub file: String,
    pub line: u32,
}

impl Target {
    pub fn failed(name: String, reason: String) -> Self {
        Self { name, status: Status::Failed, reason: Some(reason), ..Self::default() }
    }

    pub fn skipped(name: String, reason: String) -> Self {
        Self { status: Status::Skipped, ..Self::failed(name, reason) }
    }

    pub fn crashed(name: String, cause: &str) -> Self {
        Self {
            crashed: true,
            ..Self::failed(name, format!("tscheck crashed, which is a bug. Please report it: {cause}"))
        }
    }

    /// Moves to `accepted` each finding for which `decide` gives grounds.
    pub fn accept(&mut self, mut decide: impl FnMut(&Finding) -> Option<(AcceptedBy, Option<String>)>) {
        for finding in std::mem::take(&mut self.findings) {
            match decide(&finding) {
                Some((by, reason)) => self.accepted.push(Accepted { by, reason, finding }),
                None => self.findings.push(finding),
            }
        }
    }

    /// The findings, accepted or not.
    pub fn all_findings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().chain(self.accepted.iter().map(|accepted| &accepted.finding))
    }

    /// Whether an entry with this subpath failed to load.
    pub fn failed_at(&self, subpath: &str) -> bool {
        self.entries.iter().any(|entry| entry.subpath == subpath && entry.status == Status::Failed)
    }

    /// Whether an entry with this subpath loaded. Of its two builds, one can load and the other fail.
    pub fn loaded_at(&self, subpath: &str) -> bool {
        self.entries.iter().any(|entry| entry.subpath == subpath && entry.status == Status::Checked)
    }

    /// Whether it failed although some of its entries were checked.
    pub fn is_partly_checked(&self) -> bool {
        self.status == Status::Failed && self.entries.iter().any(|entry| entry.status == Status::Checked)
    }

    pub fn count(&self, severity: Severity) -> usize {
        self.findings.iter().filter(|finding| finding.severity == severity).count()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Checked,
    Failed,
    Skipped,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub subpath: String,
    /// Who reads these declarations in place of the subpath's usual ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant: Option<String>,
    pub status: Status,
    pub environment: Option<String>,
    pub reason: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub phase: String,
    pub milliseconds: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    pub members: usize,
    pub checked: usize,
    pub signatures: usize,
    pub analysed: usize,
    pub called: usize,
    #[serde(default, skip_serializing_if = "Share::is_empty")]
    pub callbacks: Share,
    #[serde(default, skip_serializing_if = "Share::is_empty")]
    pub events: Share,
    #[serde(default, skip_serializing_if = "Share::is_empty")]
    pub promises: Share,
    /// How many names of public members the loaded library has and its types lack.
    #[serde(default)]
    pub undeclared: usize,
    pub unchecked: BTreeMap<String, usize>,
    /// What each count in `unchecked` stands for.
    #[serde(default, rename = "uncheckedNames", skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked_names: BTreeMap<String, Vec<String>>,
    /// Under `--unchecked`, what met no real value, in the order of the files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unseen: Vec<Unseen>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Unseen {
    pub file: String,
    pub line: u32,
    pub name: String,
    pub reason: String,
}

/// How many of the things that deliver a value later were seen to do so.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Share {
    pub declared: usize,
    pub seen: usize,
}

impl Share {
    fn is_empty(&self) -> bool {
        self.declared == 0
    }
}

impl Coverage {
    /// The percentage of members, signatures, callbacks, events and promises that met a real value.
    pub fn percent(&self) -> f64 {
        let later = [self.callbacks, self.events, self.promises];
        let seen = self.checked + self.called + later.iter().map(|it| it.seen).sum::<usize>();
        match self.members + self.signatures + later.iter().map(|it| it.declared).sum::<usize>() {
            0 => 100.0,
            declared => 100.0 * seen as f64 / declared as f64,
        }
    }

    /// `shorten` rids a name of the paths of this machine.
    pub fn new(
        totals: check::Totals,
        shorten: impl Fn(&str) -> String,
        name_file: Option<crate::describe::NameFile>,
    ) -> Self {
        let check::Totals { members, checked, signatures, analysed, called, deliveries, unchecked, unseen } = totals;
        let listed = |(place, name, reason): (source::Span, String, &str)| {
            Some(Unseen {
                file: name_file?(place.file.path()),
                line: place.position().0,
                name,
                reason: reason.to_owned(),
            })
        };
        let mut unseen: Vec<_> = unseen.into_iter().filter_map(listed).collect();
        unseen.sort();
        let [callbacks, events, promises] = deliveries.map(|check::Share { declared, seen }| Share { declared, seen });
        let named =
            |(reason, names): (&&str, &Vec<String>)| (reason.to_string(), names.iter().map(|it| shorten(it)).collect());
        let unchecked_names = unchecked.iter().map(named).collect();
        let unchecked = unchecked.iter().map(|(reason, names)| (reason.to_string(), names.len())).collect();
        Self {
            members,
            checked,
            signatures,
            analysed,
            called,
            callbacks,
            events,
            promises,
            undeclared: 0,
            unchecked,
            unchecked_names,
            unseen,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
    Note,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Evidence {
    Snapshot,
    Analysis,
    Call,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub id: String,
    /// Equal for the findings of a target that one decision settles. Reports of the first release have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The ids that it would have on the lines where it showed, if it is blamed on another.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub formerly: Vec<String>,
    /// For a note: the README or a doc comment mentions what the types leave out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub documented: bool,
    pub rule: String,
    pub severity: Severity,
    pub evidence: Evidence,
    pub entry: String,
    pub path: String,
    /// The parameter types of the signature at fault, which tell overloads apart wherever they stand.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parameters: Option<String>,
    pub message: String,
    pub expected: String,
    pub found: String,
    pub suggestion: Option<String>,
    /// The expression that showed the fault.
    #[serde(default)]
    pub call: Option<String>,
    /// It was seen while the user's own command ran.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub observed: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<Use>,
    /// Those are the lines that `--used` has found.
    #[serde(default, rename = "used", skip_serializing_if = "std::ops::Not::not")]
    pub is_used: bool,
    #[serde(skip)]
    pub concerns: Concerns,
    pub declaration: Location,
    pub implementation: Option<Location>,
    pub witness: Option<Witness>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    pub applicability: Applicability,
    pub edits: Vec<Edit>,
    /// The lines that change, so that the fix can be shown on a machine that lacks the files. Long ones are clipped.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub preview: Vec<Hunk>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Applicability {
    Safe,
    Unsafe,
}

/// Lines and columns count characters from 1. The end is exclusive.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edit {
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hunk {
    pub file: String,
    pub line: u32,
    pub removed: Vec<String>,
    pub added: Vec<String>,
}

impl Finding {
    /// Errors come first, and then the order of the declarations.
    pub fn rank(&self) -> impl Ord + use<> {
        let Location { file, line, column, .. } = &self.declaration;
        (self.severity, file.clone(), *line, *column, self.id.clone())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Location {
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// Lets a report be shown on a machine that lacks the file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<Excerpt>,
    /// Known only to the process that made the finding.
    #[serde(skip)]
    pub span: Option<source::Span>,
}

impl std::fmt::Display for Location {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The line of a location in three parts, and its neighbours. Long lines are clipped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Excerpt {
    pub above: Vec<String>,
    pub before: String,
    pub marked: String,
    pub after: String,
    pub below: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Witness {
    pub extension: String,
    pub environment: String,
    pub source: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scripts: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SetAside {
    pub reason: String,
    /// The dependency whose types they lie in.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub package: Option<String>,
    pub count: usize,
    /// Only with `--set-aside`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Accepted {
    pub by: AcceptedBy,
    pub reason: Option<String>,
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum AcceptedBy {
    Baseline,
    Comment,
    /// The ref of `--changed-since` has the finding too.
    Ref,
}

/// Which uses of its declaration a finding matters to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Concerns {
    #[default]
    Any,
    /// Calls that leave the argument out.
    Omission,
    Result,
    /// Callbacks that take the argument of this name.
    CallbackArgument(String),
}
