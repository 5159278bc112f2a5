//! What belongs to the process as a whole: its folder, its variables, its streams and its end.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use project::scratch::Scratch;
use project::{Context, Error, paths, support};

static SCRATCH: LazyLock<Arc<Scratch>> = LazyLock::new(Arc::default);

pub fn context(node: Option<PathBuf>, commands: Vec<String>) -> Arc<Context> {
    let mut context = Context::new(Path::new("."));
    let named = std::env::var_os(support::VARIABLE).filter(|value| !value.is_empty());
    context.support = named.map(|folder| paths::real(Path::new(&folder)));
    (context.node_file, context.commands, context.scratch) = (node, commands, SCRATCH.clone());
    context.log = Some(log);
    Arc::new(context)
}

/// Ends the process from any thread, leaving no child process or temporary folder behind.
pub fn exit(status: u8) -> ! {
    snapshot::kill_all();
    SCRATCH.remove_all();
    std::process::exit(status.into())
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::system("write the output")(error)),
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn log(message: &str) {
    let _ = writeln!(io::stderr(), "{}", report::for_terminal(message));
}
