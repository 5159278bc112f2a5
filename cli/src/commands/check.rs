//! `tscheck check`: from arguments to a report and an exit status.

use report::Report;

use crate::args::CheckArgs;
use crate::batch::{self, Job};
use crate::target::Request;

pub fn run(arguments: CheckArgs) -> Result<u8, String> {
    let requests = Request::parse(&arguments.targets)?;
    arguments.output.prepare()?;
    let jobs = requests.into_iter().map(|request| Job { request, settings: arguments.settings.clone() });
    let report = Report::new(batch::run(jobs.collect()));
    arguments.output.write(&report)?;
    Ok(report.exit_status(arguments.output.deny_warnings))
}
