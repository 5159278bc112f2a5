//! Where a package's names and links may lead. They come from strangers, so none of them widens what may be read.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::{Manifest, real};

/// The home and temporary folders, and those above them, hold much that is no part of a library saved there.
pub fn is_shared(folder: &Path) -> bool {
    static SHARED: LazyLock<Vec<PathBuf>> =
        LazyLock::new(|| dirs::home_dir().into_iter().chain([std::env::temp_dir()]).map(|path| real(&path)).collect());
    SHARED.iter().any(|shared| shared.starts_with(folder))
}

pub fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// Whether a package manager put this package's folder there.
pub fn is_installed(folder: &Path) -> bool {
    shelf_of(folder).is_some()
}

/// The `node_modules` that holds a package's folder.
fn shelf_of(folder: &Path) -> Option<&Path> {
    let parent = folder.parent()?;
    let is_scope = parent.file_name()?.as_encoded_bytes().starts_with(b"@");
    let shelf = if is_scope { parent.parent()? } else { parent };
    (shelf.ends_with("node_modules") && !is_hidden(folder.file_name()?)).then_some(shelf)
}

/// The folder that holds all that belongs with this one: its `node_modules`, its repository or its outermost package.
pub fn surroundings(folder: &Path) -> &Path {
    let around = || folder.ancestors().take_while(|folder| !is_shared(folder));
    let shelf = around().find_map(shelf_of);
    let repository = || around().find(|folder| folder.join(".git").exists());
    let package = || around().filter(|folder| folder.join("package.json").is_file()).last();
    shelf.or_else(repository).or_else(package).unwrap_or(folder)
}

/// The real folder of the package at `path` in some `node_modules`, unless a link leads from there to something else.
pub fn package_at(path: &Path, name: &str) -> Option<PathBuf> {
    let folder = path.is_dir().then(|| real(path))?;
    if is_installed(&folder) {
        return Some(folder);
    }
    let owner = real(shelf_of(path)?.parent()?);
    let manifest = Some(Manifest::read_or_empty(&folder)).filter(|it| it.name().is_some() && !is_shared(&folder))?;
    let project = owner.ancestors().filter(|it| it.ends_with("node_modules")).last().and_then(Path::parent);
    let is_in_project = (folder.strip_prefix(surroundings(project.unwrap_or(&owner))))
        .is_ok_and(|inside| !inside.iter().any(is_hidden));
    let has_the_name = manifest.name() == Some(name);
    // A project's own links may lead far (`npm link`) or give another name (`file:`). Those among its dependencies
    // are pnpm's, for peers that the workspace provides.
    (if project.is_some() { is_in_project && has_the_name } else { is_in_project || has_the_name }).then_some(folder)
}
