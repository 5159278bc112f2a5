//! Finds the Node executable.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use crate::Error;
use crate::launch::real_path;
use crate::limits::{SEARCHED_BLOCK_BYTES, SEARCHED_BLOCKS};

#[derive(Clone, Debug)]
pub struct Node {
    path: PathBuf,
    version: Arc<OnceLock<Option<String>>>,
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
        if may_be_shim(&path) {
            let real = print(&found, "process.execPath").map(PathBuf::from).filter(|real| real.is_file());
            path = real.ok_or(Error::NotNode { path: found })?;
        }
        Ok(Self { path, version: Arc::default(), flags: Arc::default() })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Node answers this before it starts V8, in a few milliseconds.
    pub fn version(&self) -> Option<&str> {
        let ask = || Command::new(&self.path).arg("--version").env_clear().stdin(Stdio::null()).output().ok();
        self.version.get_or_init(|| String::from_utf8(ask()?.stdout).ok()).as_deref()
    }

    pub fn major_version(&self) -> Option<u32> {
        self.version()?.strip_prefix('v')?.split('.').next()?.parse().ok()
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

/// A shim is a script or a program of its own, whatever its name. Only Node exports its interface for add-ons, or links
/// the library that does. Where that is not near the file's start, asking costs one more start of Node.
fn may_be_shim(path: &Path) -> bool {
    let Ok(mut file) = std::fs::File::open(path) else { return true };
    let mut block = vec![0; SEARCHED_BLOCK_BYTES];
    let mut has_sign = || {
        let length = file.read(&mut block).ok().filter(|length| *length > 0 && !block.starts_with(b"#!"))?;
        Some(
            ["napi_create_", "libnode."]
                .iter()
                .any(|sign| memchr::memmem::find(&block[..length], sign.as_bytes()).is_some()),
        )
    };
    !(0..SEARCHED_BLOCKS).map_while(|_| has_sign()).any(|found| found)
}

/// The value of an expression that gives a string. Node colours any other value when `FORCE_COLOR` is set, and a
/// module that `NODE_OPTIONS` preloads may print too.
fn print(node: &Path, expression: &str) -> Option<String> {
    let output = Command::new(node).args(["-p", expression]).env_remove("NODE_OPTIONS").stdin(Stdio::null()).output();
    Some(String::from_utf8(output.ok()?.stdout).ok()?.lines().last()?.trim().to_owned())
}
