//! The files that a confined process may use.

use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use landlock::{
    ABI, Access, AccessFs, Ruleset, RulesetAttr, RulesetCreatedAttr, RulesetError, Scope, path_beneath_rules,
};

use crate::readable::Grants;

/// Where distributions keep the dynamic loader and shared libraries.
const LIBRARIES: &[&str] = &[
    "/lib",
    "/lib64",
    "/usr/lib",
    "/usr/lib64",
    "/usr/local/lib",
    "/nix/store",
    "/gnu/store",
    "/home/linuxbrew/.linuxbrew/Cellar",
];

/// What Node reads as it runs. Some distributions keep parts of Node in /usr/share.
const SYSTEM_DATA: &[&str] = &[
    "/etc/ld.so.cache",
    "/usr/share/nodejs",
    "/usr/share/icu",
    "/usr/share/zoneinfo",
    "/dev/urandom",
    "/proc/cpuinfo",
    "/proc/meminfo",
    "/proc/stat",
];

/// A Landlock ruleset with as much as this kernel supports.
pub fn ruleset(node: &Path, library: &Grants, supporting: &[PathBuf], scratch: &Path) -> Result<OwnedFd, String> {
    let ruleset = build(node, library, supporting, scratch).map_err(|error| format!("Landlock failed: {error}"))?;
    ruleset.ok_or_else(|| "the kernel lacks Landlock, or has it turned off".into())
}

fn build(
    node: &Path,
    library: &Grants,
    supporting: &[PathBuf],
    scratch: &Path,
) -> Result<Option<OwnedFd>, RulesetError> {
    let (all, read) = (AccessFs::from_all(ABI::V6), AccessFs::ReadFile | AccessFs::ReadDir);
    let special = AccessFs::Execute | AccessFs::MakeChar | AccessFs::MakeBlock | AccessFs::IoctlDev;
    // A Node built as a shared library, as Conda's is, keeps that beside its own folder.
    let beside = node.ancestors().nth(2).map(|prefix| prefix.join("lib")).filter(|folder| holds_libnode(folder));
    let ruleset = Ruleset::default()
        .handle_access(all)?
        .scope(Scope::from_all(ABI::V6))?
        .create()?
        .add_rules(path_beneath_rules(LIBRARIES.iter().map(Path::new).chain([node]), read | AccessFs::Execute))?
        .add_rules(path_beneath_rules(SYSTEM_DATA, read))?
        .add_rules(path_beneath_rules(library.whole.iter().chain(supporting).chain(&beside), read))?
        .add_rules(path_beneath_rules(&library.listable, AccessFs::ReadDir))?
        .add_rules(path_beneath_rules(["/dev/null"], AccessFs::ReadFile | AccessFs::WriteFile | AccessFs::Truncate))?
        .add_rules(path_beneath_rules([scratch], all & !special))?;
    Ok(ruleset.into())
}

fn holds_libnode(folder: &Path) -> bool {
    let mut entries = folder.read_dir().into_iter().flatten().flatten();
    entries.any(|entry| entry.file_name().as_encoded_bytes().starts_with(b"libnode.so"))
}
