//! Runs one of the engine's own scripts, which load no library.

use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::Command;

use project::{Context, Error};
use serde::de::DeserializeOwned;

/// Puts a script where Node can load it.
pub fn write(context: &Context, name: &str, text: &str) -> Result<PathBuf, Error> {
    let cannot = Error::system("write a temporary file");
    let path = context.scratch.folder().map_err(cannot)?.join(name);
    std::fs::write(&path, text).map_err(cannot).map(|()| path)
}

pub fn node(context: &Context, script: PathBuf) -> Result<Command, Error> {
    let mut command = Command::new(context.node()?.path());
    command.arg(script).env_remove("NODE_OPTIONS");
    Ok(command)
}

/// The line that names what went wrong.
pub fn cause(errors: &str) -> &str {
    errors.lines().find(|line| line.contains("Error") && !line.starts_with(' ')).unwrap_or("it gave no reason")
}

/// One request on its standard input, and one answer on its standard output. `what` names the script for people.
pub fn ask<T: DeserializeOwned>(
    context: &Context,
    what: &str,
    text: &str,
    request: &serde_json::Value,
) -> Result<T, Error> {
    let input = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(request.to_string().as_bytes())?;
        file.rewind().map(|()| file)
    };
    let input = input().map_err(Error::system("write a temporary file"))?;
    let output = node(context, write(context, "script.cjs", text)?)?
        .stdin(input)
        .output()
        .map_err(Error::system("start Node"))?;
    let failed = |_| Error::Support(format!("{what} has failed: {}", cause(&String::from_utf8_lossy(&output.stderr))));
    serde_json::from_slice(&output.stdout).map_err(failed)
}
