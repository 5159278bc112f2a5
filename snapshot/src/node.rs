//! Finds the Node executable.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use crate::Error;
use crate::launch::real_path;

#[derive(Clone, Debug)]
pub struct Node {
    path: PathBuf,
    flags: Arc<OnceLock<Result<PermissionFlags, Error>>>,
}

/// What this Node calls the flags of its permission model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PermissionFlags {
    /// It was renamed when the model became stable.
    pub switch: &'static str,
    /// Keeps the inspector, which the model otherwise disables. Older versions lack it.
    pub inspector: Option<&'static str>,
}

impl Node {
    /// The given executable, or `node` on `PATH`. Its version is checked when it starts.
    pub fn find(explicit: Option<&Path>) -> Result<Self, Error> {
        let found = which::which(explicit.unwrap_or(Path::new("node")))
            .map_err(|_| Error::NoNode { explicit: explicit.map(Path::to_owned) })?;
        let mut path = real_path(&found)?;
        // A version manager's shim starts the real Node as a child, which the containment forbids.
        if is_shim(&path) {
            let real = print(&found, "process.execPath").map(PathBuf::from).filter(|real| real.is_file());
            path = real.ok_or(Error::NotNode { path: found })?;
        }
        Ok(Self { path, flags: Arc::default() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn permission_flags(&self) -> Result<PermissionFlags, Error> {
        const ASKED: [&str; 2] = ["--permission", "--allow-inspector"];
        let ask = || {
            let question = format!("'flags ' + {ASKED:?}.filter((it) => process.allowedNodeEnvironmentFlags.has(it))");
            let answer = print(&self.path, &question).filter(|answer| answer.starts_with("flags"));
            let answer = answer.ok_or_else(|| Error::NotNode { path: self.path.clone() })?;
            let [switch, inspector] = ASKED.map(|flag| answer.contains(flag).then_some(flag));
            Ok(PermissionFlags { switch: switch.unwrap_or("--experimental-permission"), inspector })
        };
        self.flags.get_or_init(ask).clone()
    }
}

fn is_shim(path: &Path) -> bool {
    let mut start = [0; 2];
    let is_script =
        std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!";
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    is_script || !matches!(name.as_str(), "node" | "nodejs" | "node.exe")
}

/// The value of an expression that gives a string. Node colours any other value when `FORCE_COLOR` is set, and a
/// module that `NODE_OPTIONS` preloads may print too.
fn print(node: &Path, expression: &str) -> Option<String> {
    let output = Command::new(node).args(["-p", expression]).env_remove("NODE_OPTIONS").stdin(Stdio::null()).output();
    Some(String::from_utf8(output.ok()?.stdout).ok()?.lines().last()?.trim().to_owned())
}
