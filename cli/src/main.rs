//! The `tscheck` command.

mod args;
mod batch;
mod cache;
mod changes;
mod commands;
mod error;
mod fixing;
mod limits;
mod memory;
mod npm;
mod output;
mod pairing;
mod paths;
mod pipeline;
mod policy;
mod resolve;
mod scratch;
mod support;
mod target;
mod threads;
mod versioned;
mod witnesses;

/// Something could not be checked.
const UNCHECKED: u8 = 2;
const BUG: u8 = 101;

fn main() {
    let command = args::parse();
    let status = match threads::spawn(|| commands::run(command)).join() {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            output::log(&format!("error: {error}"));
            UNCHECKED
        }
        Err(_) => BUG,
    };
    exit(status)
}

/// Ends the process from any thread, leaving no child process or temporary folder behind.
fn exit(status: u8) -> ! {
    snapshot::kill_all();
    scratch::remove_all();
    std::process::exit(status.into())
}
