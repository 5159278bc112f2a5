//! The flags of a check.

use std::path::PathBuf;

use clap::Args;
use gate::EnvironmentChoice;
use project::target::subpath;

use crate::output::OutputArgs;

#[derive(Args)]
pub struct CheckArgs {
    /// Scripts followed by their declaration file, package names, folders or tarballs [default: the current folder]
    #[arg(value_name = "TARGET", value_hint = clap::ValueHint::AnyPath)]
    pub targets: Vec<String>,
    /// Also run this shell command, unconfined, and check what passes in and out of the targets while it runs
    #[arg(long, value_name = "COMMAND", help_heading = "What to check")]
    pub observe: Option<String>,
    /// Check nothing, and write declarations for the target. With --output, into that folder
    #[arg(long, help_heading = "What to check", conflicts_with_all = ["repair", "dependencies", "changed_since", "format", "update_baseline", "shard"])]
    pub draft: bool,
    #[command(flatten)]
    pub settings: SettingsArgs,
    #[command(flatten)]
    pub fixes: FixArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub gate: GateArgs,
    #[command(flatten)]
    pub batch: BatchArgs,
}

#[derive(Args, Clone, Copy)]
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
    /// With --diff, name files from the folder of the one package that holds the types, as pnpm's patches do
    #[arg(long, requires = "diff", conflicts_with = "dependencies")]
    pub relative: bool,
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
    /// Fail if less than this share of a target's members, signatures, callbacks, events and promises met a real value
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(0..=100))]
    pub min_coverage: Option<u8>,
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
    /// Give a target's earlier result if nothing that it depends on has changed
    #[arg(long)]
    pub cache: bool,
}

/// What the check of one target depends on.
#[derive(Args, Clone)]
#[command(next_help_heading = "What to check")]
pub struct SettingsArgs {
    /// Check each direct dependency of the package in the current folder
    #[arg(long, conflicts_with_all = ["targets", "changed_since"])]
    pub dependencies: bool,
    /// With --dependencies, keep only the findings on what this project's own code uses
    #[arg(long, requires = "dependencies", conflicts_with = "update_baseline")]
    pub used: bool,
    /// With --dependencies, leave out the development dependencies
    #[arg(long, requires = "dependencies")]
    pub prod: bool,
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
    /// Also list each member, signature, callback, event and promise that met no real value, with its line
    #[arg(long, help_heading = "Report")]
    pub unchecked: bool,
    /// Add the time of each phase to the report
    #[arg(long, help_heading = "Report")]
    pub timings: bool,
}

impl From<SettingsArgs> for gate::Settings {
    fn from(flags: SettingsArgs) -> Self {
        Self {
            dependencies: flags.dependencies,
            used: flags.used,
            entries: flags.entries,
            path: flags.path,
            missing: flags.missing,
            no_strict_null: flags.no_strict_null,
            no_analysis: flags.no_analysis,
            no_calls: flags.no_calls,
            call_budget: flags.call_budget,
            env: flags.env,
            setup: flags.setup,
            load_timeout: flags.load_timeout,
            call_timeout: flags.call_timeout,
            memory: flags.memory,
            require_containment: flags.require_containment,
            set_aside: flags.set_aside,
            unchecked: flags.unchecked,
            timings: flags.timings,
        }
    }
}

const RUNNING: &str = "Running the library";

fn seconds(text: &str) -> Result<f64, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e6).contains(seconds));
    seconds.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}
