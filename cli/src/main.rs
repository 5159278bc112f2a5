//! The `tscheck` command.

mod args;
mod attachments;
mod batch;
mod commands;
mod output;
mod process;
mod threads;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Something could not be checked.
const UNCHECKED: u8 = 2;
const BUG: u8 = 101;

fn main() {
    let command = commands::parse();
    let status = match threads::spawn(|| commands::run(command)).join() {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            process::log(&format!("error: {error}"));
            UNCHECKED
        }
        Err(_) => BUG,
    };
    process::exit(status)
}
