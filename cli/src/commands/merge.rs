//! `tscheck merge`: joins JSON reports, or shows one in another format.

use std::path::{Path, PathBuf};

use gate::versioned;
use project::Error;
use report::Report;

use crate::batch::shard;
use crate::output::OutputArgs;

#[derive(clap::Args)]
pub struct MergeArgs {
    /// Reports written with `--format json`
    #[arg(required = true, value_name = "REPORT")]
    reports: Vec<PathBuf>,
    /// Go on although some shards of the run are missing
    #[arg(long)]
    partial: bool,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(arguments: &MergeArgs) -> Result<u8, Error> {
    let reports = arguments.reports.iter().map(|file| read(file)).collect::<Result<_, _>>()?;
    let report = shard::merge(reports, arguments.partial)?;
    arguments.output.check_patch(report.targets.iter().all(|it| it.patch.is_some() || it.reason.is_some()))?;
    arguments.output.prepare()?;
    arguments.output.write(&report)?;
    Ok(report.exit_status(arguments.output.deny_warnings))
}

/// The report of a whole collection can outgrow the limit on source files.
fn read(file: &Path) -> Result<Report, Error> {
    let bytes = std::fs::read(file).map_err(Error::file("read", file))?;
    let report = versioned::parse(&source::decode(bytes), report::VERSION);
    report.map_err(|error| {
        Error::Settings(format!("the report {} {error}. `merge` reads what `--format json` writes", file.display()))
    })
}
