//! One module for each subcommand.

mod check;
pub mod core;
mod explain;
pub mod merge;
mod setup;
pub mod snapshot;

use clap::CommandFactory;

use crate::args::{Cli, Command};
use crate::error::Error;
use crate::output;

/// Gives the exit status, or the reason why nothing could be done.
pub fn run(command: Command) -> Result<u8, Error> {
    match command {
        Command::Check(arguments) => check::run(*arguments),
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Worker => crate::batch::worker::serve(),
        Command::Explain { rule } => explain::run(rule.as_deref()).map(|()| 0),
        Command::Snapshot(arguments) => snapshot::run(&arguments).map(|()| 0),
        Command::Core(arguments) => self::core::run(&arguments).map(|()| 0),
        Command::Setup => setup::run().map(|()| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tscheck", &mut script);
            output::print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    }
}
