//! The command line.

use std::path::PathBuf;

use clap::{Args, CommandFactory, Parser, Subcommand};
use serde::{Deserialize, Serialize};

use crate::output::OutputArgs;
use crate::pipeline::EnvironmentChoice;

const EXAMPLES: &str = "\
Examples:
  tscheck lib.js lib.d.ts      a library and its declarations
  tscheck semver               an installed package, with its own types or those in @types
  tscheck semver@7.5.0         a release on npm
  tscheck                      the package in the current folder
  tscheck --dependencies       the dependencies of the package in the current folder
  tscheck types/semver         a folder of DefinitelyTyped

Exit status: 0 no errors, 1 errors found, 2 something could not be checked, 101 a bug in tscheck, 130 interrupted";

/// Finds where a TypeScript declaration file is wrong about its JavaScript library
#[derive(Parser)]
#[command(name = "tscheck", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    check: CheckArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check targets: the long form, for a package that is named like a command
    Check(Box<CheckArgs>),
    /// Join the JSON reports of several runs, or show one in another format
    Merge(crate::commands::merge::MergeArgs),
    /// Check one target for another tscheck process
    #[command(name = crate::batch::worker::COMMAND, hide = true)]
    Worker,
    /// Print the page of a rule, or list the rules
    Explain { rule: Option<String> },
    /// Print the heap of a loaded library as JSON
    Snapshot(crate::commands::snapshot::Arguments),
    /// Print what a declaration file claims as JSON
    Core(crate::commands::core::Arguments),
    /// Install the npm packages that tscheck needs now, and not on first use
    Setup,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct CheckArgs {
    /// Scripts followed by their declaration file, package names, folders or tarballs [default: the current folder]
    #[arg(value_name = "TARGET", value_hint = clap::ValueHint::AnyPath)]
    pub targets: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    #[command(flatten)]
    pub fixes: FixArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub gate: GateArgs,
    #[command(flatten)]
    pub batch: BatchArgs,
}

#[derive(Args, Clone, Copy, Default, Serialize, Deserialize)]
#[command(next_help_heading = "Fixes")]
#[command(group = clap::ArgGroup::new("repair").args(["fix", "diff"]))]
pub struct FixArgs {
    /// Apply the safe fixes to the declarations, then report what is left
    #[arg(long)]
    pub fix: bool,
    /// Print the fixes as a unified diff, and change nothing
    #[arg(long)]
    pub diff: bool,
    /// With --fix or --diff, also the fixes that remove something, change how the module is imported or guess a type
    #[arg(long, requires = "repair")]
    pub unsafe_fixes: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Which findings count")]
pub struct GateArgs {
    /// Check the packages changed since a git ref, and fail only on findings that the ref did not have
    #[arg(long, value_name = "REF")]
    pub changed_since: Option<String>,
    /// Accept the findings listed in FILE
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Rewrite the baseline from this run
    #[arg(long)]
    pub update_baseline: bool,
    /// The configuration [default: the nearest tscheck.json, or key `tscheck` in a package.json]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Many targets")]
pub struct BatchArgs {
    /// How many targets to check at a time [default: the number of cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Check only part I of N of the targets; `tscheck merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = crate::batch::shard::Part::parse)]
    pub shard: Option<crate::batch::shard::Part>,
}

/// What the check of one target depends on.
#[derive(Args, Clone, Serialize, Deserialize)]
#[command(next_help_heading = "What to check")]
pub struct Settings {
    /// Check each direct dependency of the package in the current folder
    #[arg(long, conflicts_with_all = ["targets", "changed_since"])]
    pub dependencies: bool,
    /// Check only this entry of a package; `.` is the root, and `*` stands for any text. May be repeated
    #[arg(long = "entry", value_name = "SUBPATH", value_parser = subpath)]
    pub entries: Vec<String>,
    /// Report only the findings whose path contains TEXT
    #[arg(long, value_name = "TEXT")]
    pub path: Option<String>,
    /// Also list, as notes, public members that are not declared
    #[arg(long)]
    pub missing: bool,
    /// Let `null` satisfy every type, and a result that is only sometimes `undefined` too
    #[arg(long)]
    pub no_strict_null: bool,
    /// Skip the static analysis of function bodies
    #[arg(long)]
    pub no_analysis: bool,
    /// Never call the library's functions, so what only a call could prove stays a warning
    #[arg(long)]
    pub no_calls: bool,
    /// How many calls to try on each entry. Deep imports get half as many [default: 5000]
    #[arg(long, value_name = "CALLS", conflicts_with = "no_calls")]
    pub call_budget: Option<usize>,

    /// Where the library loads [default: auto]
    #[arg(long, help_heading = RUNNING)]
    pub env: Option<EnvironmentChoice>,
    /// A script to run before the library loads
    #[arg(long, value_name = "FILE", help_heading = RUNNING)]
    pub setup: Option<PathBuf>,
    /// The Node to use, 20 or newer [default: `node` on PATH]
    #[arg(long, value_name = "FILE", help_heading = RUNNING)]
    pub node: Option<PathBuf>,
    /// The time that loading the library may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = RUNNING)]
    pub load_timeout: Option<f64>,
    /// The time that one call may take
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = RUNNING)]
    pub call_timeout: Option<f64>,
    /// The time that one target may take in all
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "600", help_heading = RUNNING)]
    pub timeout: f64,
    /// The memory that the library may use
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u32).range(64..=1 << 20), help_heading = RUNNING)]
    pub memory: Option<u32>,
    /// Refuse to run a library where the system cannot confine it
    #[arg(long, help_heading = RUNNING)]
    pub require_containment: bool,

    /// Also list what was seen and set aside, with the reason
    #[arg(long, help_heading = "Report")]
    pub set_aside: bool,
    /// Add the time of each phase to the report
    #[arg(long, help_heading = "Report")]
    pub timings: bool,
}

impl Settings {
    /// The flags that change what a run can find. Limits of time and memory, and paths, may differ between machines.
    pub fn deciding_flags(&self) -> Vec<String> {
        let switches = [
            ("--missing", self.missing),
            ("--no-strict-null", self.no_strict_null),
            ("--no-analysis", self.no_analysis),
            ("--no-calls", self.no_calls),
        ];
        let values = [
            ("--path", self.path.clone()),
            ("--call-budget", self.call_budget.map(|budget| budget.to_string())),
            ("--env", self.env.and_then(|env| Some(clap::ValueEnum::to_possible_value(&env)?.get_name().to_owned()))),
            ("--setup", self.setup.as_ref().and_then(|file| Some(file.file_name()?.to_string_lossy().into_owned()))),
        ];
        let entries = self.entries.iter().map(|entry| ("--entry", Some(entry.clone())));
        let given = values.into_iter().chain(entries).filter_map(|(flag, value)| Some(format!("{flag}={}", value?)));
        switches.iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| (*flag).to_owned()).chain(given).collect()
    }
}

const RUNNING: &str = "Running the library";

pub fn parse() -> Command {
    let cli = Cli::parse();
    if let Some(word) = cli.check.targets.first().filter(|word| Command::has_subcommand(word)) {
        let advice =
            format!("the command `{word}` comes before its flags. For a package of that name: tscheck check {word}");
        Cli::command().error(clap::error::ErrorKind::InvalidSubcommand, advice).exit();
    }
    cli.command.unwrap_or_else(|| Command::Check(Box::new(cli.check)))
}

/// The command that a word is a slip for. A short name is one letter away from many packages.
pub fn command_like(word: &str) -> Option<String> {
    let is_slip =
        |name: &&str| strsim::osa_distance(word, name) == 1 && (name.len() > 4 || strsim::levenshtein(word, name) == 2);
    Cli::command()
        .get_subcommands()
        .filter(|it| !it.is_hide_set())
        .map(|it| it.get_name())
        .find(is_slip)
        .map(str::to_owned)
}

/// `fp`, `./fp` and `/fp` name the same entry.
pub fn subpath(text: &str) -> Result<String, String> {
    let inside = text.trim_start_matches("./").trim_matches('/');
    match inside {
        "" | "." => Ok(".".to_owned()),
        _ if inside.split('/').any(|segment| segment == "..") => Err("an entry lies inside its package".to_owned()),
        _ => Ok(format!("./{inside}")),
    }
}

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e6).contains(seconds));
    seconds.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}
