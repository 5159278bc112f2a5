//! The user's own npm.

use std::path::Path;
use std::process::{Command, Stdio};

/// Runs npm in a folder, with packages' scripts turned off. Gives its output, or its complaint.
pub fn run(folder: &Path, arguments: &[&str]) -> Result<String, String> {
    let npm = which::which("npm").map_err(|_| "there is no `npm` on PATH")?;
    let mut command = Command::new(npm);
    command.args([
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--no-update-notifier",
        "--no-color",
        "--global=false",
    ]);
    command.args(["--loglevel=error", "--prefix"]).arg(folder).args(arguments).current_dir(folder).stdin(Stdio::null());
    let output = command.output().map_err(|error| format!("cannot run npm: {error}"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let lines =
        complaint.lines().map(|line| line.trim_start_matches("npm error").trim_start_matches("npm ERR!").trim());
    let gist: Vec<_> = lines.filter(|line| !line.is_empty() && !line.contains("log of this run")).take(4).collect();
    Err(format!("npm failed: {}", if gist.is_empty() { output.status.to_string() } else { gist.join("; ") }))
}
