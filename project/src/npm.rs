//! The user's own npm.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::error::{Error, NpmTrouble};
use crate::resolve::Manifest;

/// When tscheck runs in a script, npm passes its own flags on as variables. These would change what an install does.
const OUTER_FLAGS: [&str; 9] = [
    "dry_run",
    "package_lock_only",
    "package_lock",
    "workspace",
    "workspaces",
    "include_workspace_root",
    "omit",
    "json",
    "location",
];

/// The name of the program that npm is told to use for git. There is none.
pub const NO_GIT: &str = "git-is-not-allowed";

/// Runs npm in a folder, with packages' scripts turned off. Gives its output, or its complaint.
pub fn run(folder: &Path, arguments: &[&str]) -> Result<String, Error> {
    let npm = which::which("npm").map_err(|_| Error::npm(NpmTrouble::Passing, "there is no `npm` on PATH"))?;
    let mut command = Command::new(npm);
    command.args([
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--no-update-notifier",
        "--no-color",
        "--json",
        "--global=false",
        "--dry-run=false",
        "--package-lock-only=false",
        "--package-lock=true",
    ]);
    for (variable, _) in std::env::vars_os() {
        let name = variable.to_string_lossy().to_lowercase().replace('-', "_");
        if name.strip_prefix("npm_config_").is_some_and(|flag| OUTER_FLAGS.contains(&flag)) {
            command.env_remove(variable);
        }
    }
    command.args(["--loglevel=error", "--prefix"]).arg(folder).args(arguments).current_dir(folder).stdin(Stdio::null());
    let output = command.output().map_err(Error::system("run npm"))?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let lines =
        complaint.lines().map(|line| line.trim_start_matches("npm error").trim_start_matches("npm ERR!").trim());
    let gist: Vec<_> = lines.filter(|line| !line.is_empty() && !line.contains("log of this run")).take(4).collect();
    let gist = if gist.is_empty() { output.status.to_string() } else { gist.join("; ") };
    Err(Error::npm(trouble(&output.stdout), format!("npm failed: {gist}")))
}

/// What is not known to last may pass, so that no outage is ever taken for a fact about a package.
fn trouble(answer: &[u8]) -> NpmTrouble {
    let error = &serde_json::from_slice::<serde_json::Value>(answer).unwrap_or_default()["error"];
    match error["code"].as_str().unwrap_or_default() {
        "E404" => NpmTrouble::NoSuchPackage,
        "ERESOLVE" => NpmTrouble::PeersConflict,
        "ETARGET"
        | "ENOVERSIONS"
        | "EBADPLATFORM"
        | "EBADENGINE"
        | "EUNSUPPORTEDPROTOCOL"
        | "EALLOWGIT"
        | "EINVALIDPACKAGENAME"
        | "EINVALIDTAGNAME" => NpmTrouble::Uninstallable,
        "ENOENT" if error.to_string().contains(NO_GIT) => NpmTrouble::Uninstallable,
        _ => NpmTrouble::Passing,
    }
}

/// Says what is absent from a folder that npm has installed into: a dependency, or a package that its lockfile lists.
pub fn inspect(folder: &Path) -> Result<(), Error> {
    let manifest = Manifest::read(folder)?;
    let lockfile = std::fs::read(folder.join("package-lock.json")).unwrap_or_default();
    let lockfile: serde_json::Value = serde_json::from_slice(&lockfile).unwrap_or_default();
    let locked = lockfile["packages"].as_object().into_iter().flatten();
    let locked = locked.filter(|(_, package)| package["optional"] != true).map(|(path, _)| path.clone());
    let wanted = manifest.table("dependencies").map(|(name, _)| format!("node_modules/{name}"));
    let mut packages = [String::new()].into_iter().chain(wanted).chain(locked);
    match packages.find(|path| !folder.join(path).join("package.json").is_file()) {
        Some(path) => Err(Error::npm(
            NpmTrouble::Passing,
            format!("npm reported success, but did not install {}", path.trim_start_matches("node_modules/")),
        )),
        None => Ok(()),
    }
}
