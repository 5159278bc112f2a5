//! Chooses the strongest confinement that the system offers.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

#[cfg(target_os = "linux")]
use super::linux::confine as confine_in_kernel;
use crate::readable::Grants;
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

/// How a process is to be confined: by the kernel if it can, and else by Node's permission model.
#[derive(Clone, Copy)]
pub struct Means {
    pub kernel: bool,
    /// Where the permission model would disable the inspector, the process does without the model.
    pub needs_inspector: bool,
}

impl Means {
    pub fn available() -> Self {
        Self { kernel: std::env::var_os(SWITCH).is_none_or(|value| value != "off"), needs_inspector: false }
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
                "the system cannot confine the library ({reason}), and this Node lacks --allow-inspector, so its top-level code ran with your access to files"
            ),
        }
    }
}

pub fn confine(
    command: &mut Command,
    launch: &Launch,
    supporting: &[PathBuf],
    scratch: &Path,
    means: Means,
) -> Result<Containment, Error> {
    let in_kernel = if means.kernel {
        confine_in_kernel(command, launch, supporting, scratch)
    } else {
        Err(format!("{SWITCH} is off"))
    };
    let Err(reason) = in_kernel else { return Ok(Containment::Full) };
    if launch.require_containment {
        return Err(Error::Unconfined { reason });
    }
    // Only a last resort: any flag for V8 makes it discard Node's precompiled code.
    command.arg(format!("--max-old-space-size={}", launch.limits.memory_mib));
    let flags = launch.node.permission_flags()?;
    if means.needs_inspector && flags.inspector.is_none() {
        return Ok(Containment::Unconfined { reason });
    }
    command.arg(flags.switch).args(flags.inspector.filter(|_| means.needs_inspector));
    command.arg(flag("--allow-fs-write=", &scratch.join("*")));
    command.args(patterns(launch, supporting, scratch).iter().map(|pattern| flag("--allow-fs-read=", pattern)));
    Ok(Containment::Permissions { reason })
}

/// Node 20 aborts on some lists that repeat a path, so each is granted once, by its outermost folder.
fn patterns(launch: &Launch, supporting: &[PathBuf], scratch: &Path) -> Vec<PathBuf> {
    let Grants { whole, prefixes, .. } = launch.readable.for_node();
    let has_granted_prefix = |path: &Path| {
        let letter = |part: &Path| Some(part.with_file_name(part.file_name()?.to_str()?.get(..1)?));
        path.ancestors().filter_map(letter).any(|prefix| prefixes.contains(&prefix))
    };
    let mut paths: Vec<&Path> = whole.iter().chain(supporting).map(PathBuf::as_path).chain([scratch]).collect();
    // A star in a file's own name would be taken for a wildcard.
    paths.retain(|path| !has_granted_prefix(path) && !path.as_os_str().as_encoded_bytes().contains(&b'*'));
    paths.sort();
    paths.dedup_by(|inner, outer| inner.starts_with(outer));
    let is_covered = |prefix: &&PathBuf| {
        paths.iter().any(|path| prefix.parent().is_some_and(|folder| folder.starts_with(path)))
            || prefix.parent().is_some_and(has_granted_prefix)
    };
    let starred = |prefix: &PathBuf| PathBuf::from([prefix.as_os_str(), OsStr::new("*")].join(OsStr::new("")));
    let letters: BTreeSet<_> = prefixes.iter().filter(|prefix| !is_covered(prefix)).map(starred).collect();
    paths.iter().map(|path| if path.is_file() { path.into() } else { path.join("*") }).chain(letters).collect()
}

fn flag(name: &str, pattern: &Path) -> OsString {
    let mut argument = OsString::from(name);
    argument.push(pattern);
    argument
}

#[cfg(not(target_os = "linux"))]
fn confine_in_kernel(_: &mut Command, _: &Launch, _: &[PathBuf], _: &Path) -> Result<(), String> {
    Err("that needs Linux".into())
}
