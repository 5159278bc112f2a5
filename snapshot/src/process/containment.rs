//! Chooses the strongest confinement that the system offers.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

#[cfg(target_os = "linux")]
use super::linux::confine as confine_in_kernel;
use crate::launch::real_path;
use crate::{Error, Launch};

/// Set to `off`, this skips the kernel's confinement, for systems where it keeps Node from starting.
const SWITCH: &str = "TSCHECK_KERNEL_CONTAINMENT";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Containment {
    /// Landlock, seccomp and resource limits.
    Full,
    /// Node's permission model, with the network modules disabled.
    Permissions { reason: String },
    /// Only the network modules are disabled.
    Unconfined { reason: String },
}

/// Which means of confinement may be used. The first that the system offers is.
#[derive(Clone, Copy)]
pub struct Means {
    pub kernel: bool,
    /// Node's permission model, which disables the inspector.
    pub permissions: bool,
}

impl Means {
    pub fn all() -> Self {
        Self { kernel: std::env::var_os(SWITCH).is_none_or(|value| value != "off"), permissions: true }
    }
}

impl Containment {
    pub fn is_full(&self) -> bool {
        *self == Self::Full
    }
}

impl fmt::Display for Containment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Full => f.write_str("the library ran confined by Landlock and seccomp"),
            Self::Permissions { reason } => write!(
                f,
                "the system cannot confine the library ({reason}), so it ran under Node's permission flags with the network modules disabled"
            ),
            Self::Unconfined { reason } => write!(
                f,
                "the system cannot confine the library ({reason}), so its top-level code ran with your access to files"
            ),
        }
    }
}

pub fn confine(
    command: &mut Command,
    launch: &Launch,
    readable: &[PathBuf],
    scratch: &Path,
    means: Means,
) -> Result<Containment, Error> {
    let in_kernel = if means.kernel {
        confine_in_kernel(command, launch, readable, scratch)
    } else {
        Err(format!("{SWITCH} is off"))
    };
    let Err(reason) = in_kernel else { return Ok(Containment::Full) };
    if launch.require_containment {
        return Err(Error::Unconfined { reason });
    }
    // Only a last resort: any flag for V8 makes it discard Node's precompiled code.
    command.arg(format!("--max-old-space-size={}", launch.limits.memory_mib));
    if !means.permissions {
        return Ok(Containment::Unconfined { reason });
    }
    command.arg(launch.node.permission_flag()).arg(grant("--allow-fs-write=", scratch));
    // Node 20 aborts on some lists that repeat a path, so each is granted once, by its outermost folder.
    let mut paths: Vec<_> = readable.iter().filter_map(|path| real_path(path).ok()).chain([scratch.into()]).collect();
    paths.sort();
    paths.dedup_by(|inner, outer| inner.starts_with(outer));
    command.args(paths.iter().map(|path| grant("--allow-fs-read=", path)));
    Ok(Containment::Permissions { reason })
}

fn grant(flag: &str, path: &Path) -> OsString {
    let mut argument = OsString::from(flag);
    argument.push(if path.is_dir() { path.join("*") } else { path.into() });
    argument
}

#[cfg(not(target_os = "linux"))]
fn confine_in_kernel(_: &mut Command, _: &Launch, _: &[PathBuf], _: &Path) -> Result<(), String> {
    Err("that needs Linux".into())
}
