//! The command line, with one module for each subcommand.

mod check;
mod core;
mod draft;
mod explain;
mod merge;
mod setup;
mod snapshot;

use clap::{CommandFactory, Parser, Subcommand};
use project::Error;

use crate::args::CheckArgs;
use crate::process;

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
    Merge(merge::MergeArgs),
    /// Check one target for another tscheck process
    #[command(name = crate::batch::worker::COMMAND, hide = true)]
    Worker,
    /// Print the page of a rule, or list the rules
    Explain { rule: Option<String> },
    /// Print the heap of a loaded library as JSON
    Snapshot(snapshot::Arguments),
    /// Print what a declaration file claims as JSON
    Core(self::core::Arguments),
    /// Install the npm packages that tscheck needs now, and not on first use
    Setup,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

pub fn parse() -> Command {
    let cli = Cli::parse();
    if let Some(word) = cli.check.targets.first().filter(|word| Command::has_subcommand(word)) {
        let advice =
            format!("the command `{word}` comes before its flags. For a package of that name: tscheck check {word}");
        Cli::command().error(clap::error::ErrorKind::InvalidSubcommand, advice).exit();
    }
    cli.command.unwrap_or_else(|| Command::Check(Box::new(cli.check)))
}

/// Gives the exit status, or the reason why nothing could be done.
pub fn run(command: Command) -> Result<u8, Error> {
    match command {
        Command::Check(arguments) => {
            let listed = Cli::command();
            let commands = listed.get_subcommands().filter(|it| !it.is_hide_set());
            check::run(*arguments, commands.map(|it| it.get_name().to_owned()).collect())
        }
        Command::Merge(arguments) => merge::run(&arguments),
        Command::Worker => crate::batch::worker::serve(),
        Command::Explain { rule } => explain::run(rule.as_deref()).map(|()| 0),
        Command::Snapshot(arguments) => snapshot::run(&arguments).map(|()| 0),
        Command::Core(arguments) => self::core::run(&arguments).map(|()| 0),
        Command::Setup => setup::run().map(|()| 0),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tscheck", &mut script);
            process::print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    }
}
