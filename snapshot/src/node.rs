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
    permission_flag: Arc<OnceLock<&'static str>>,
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
        Ok(Self { path, permission_flag: Arc::default() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The flag that turns on Node's permission model, which was renamed when it became stable.
    pub(crate) fn permission_flag(&self) -> &'static str {
        self.permission_flag.get_or_init(|| {
            match print(&self.path, "process.allowedNodeEnvironmentFlags.has('--permission')").as_deref() {
                Some("true") => "--permission",
                _ => "--experimental-permission",
            }
        })
    }
}

fn is_shim(path: &Path) -> bool {
    let mut start = [0; 2];
    let is_script =
        std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!";
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    is_script || !matches!(name.as_str(), "node" | "nodejs" | "node.exe")
}

fn print(node: &Path, expression: &str) -> Option<String> {
    let output = Command::new(node).args(["-p", expression]).env("NO_COLOR", "1").stdin(Stdio::null()).output().ok()?;
    Some(String::from_utf8(output.stdout).ok()?.trim().to_owned())
}
