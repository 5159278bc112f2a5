//! What a library may read: its own package and the packages that it depends on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::resolve::{self, Manifest};

/// A library may use another if it happens to be installed, and say so only by what its `types` depend on.
pub fn for_package(package: &Manifest, types: Option<&Manifest>) -> Vec<PathBuf> {
    let mut folders = BTreeSet::new();
    add_package(package, &mut folders);
    for (name, _) in types.iter().flat_map(|types| types.dependencies()) {
        let library = resolve::library_name(name).unwrap_or_else(|| name.to_owned());
        if let Some(folder) = resolve::installed(&library, &package.folder).filter(|folder| !folders.contains(folder)) {
            add_package(&Manifest::read_or_empty(&folder), &mut folders);
        }
    }
    outermost(folders)
}

/// A script outside any package has its folder for one, and no list of dependencies to go by.
pub fn for_scripts(scripts: &[PathBuf]) -> Vec<PathBuf> {
    let mut paths: BTreeSet<PathBuf> = scripts.iter().cloned().collect();
    for script in scripts {
        let mut named = false;
        // A `package.json` without a name often just sets the format of one folder of a package.
        let mut inner = script.clone();
        while !named && let Some(package) = Manifest::enclosing(&inner) {
            named = package.name().is_some() || package.dependencies().next().is_some();
            paths.insert(package.folder.join("package.json"));
            if named {
                add_package(&package, &mut paths);
            }
            inner = package.folder;
        }
        if let Some(folder) = script.parent() {
            add_folder(folder, &mut paths);
            if !named {
                paths.extend(resolve::installed("", folder));
            }
        }
    }
    outermost(paths)
}

fn add_package(package: &Manifest, paths: &mut BTreeSet<PathBuf>) {
    let dependencies = |package: &Manifest| -> Vec<PathBuf> {
        let named = package.dependencies().chain(package.table("peerDependenciesMeta"));
        named.filter_map(|(name, _)| resolve::installed(name, &package.folder)).collect()
    };
    add_folder(&package.folder, paths);
    let mut pending = dependencies(package);
    while let Some(folder) = pending.pop() {
        if !is_shared(&folder) && paths.insert(folder.clone()) {
            pending.extend(dependencies(&Manifest::read_or_empty(&folder)));
        }
    }
}

fn add_folder(folder: &Path, paths: &mut BTreeSet<PathBuf>) {
    if !is_shared(folder) {
        paths.insert(folder.into());
        return;
    }
    let is_script = |path: &PathBuf| {
        path.extension().is_some_and(|found| ["js", "cjs", "mjs"].iter().any(|known| found == *known))
            || path.ends_with("package.json")
    };
    let files = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.extend(files.filter(is_script).filter(|path| !path.is_symlink()));
}

/// The home and temporary folders, and those above them, hold much that is no part of a library saved there.
fn is_shared(folder: &Path) -> bool {
    static SHARED: std::sync::LazyLock<Vec<PathBuf>> = std::sync::LazyLock::new(|| {
        dirs::home_dir().into_iter().chain([std::env::temp_dir()]).map(|path| resolve::real(&path)).collect()
    });
    SHARED.iter().any(|shared| shared.starts_with(folder))
}

fn outermost(paths: BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = paths.into_iter().collect();
    paths.dedup_by(|inner, outer| inner.starts_with(outer));
    paths
}
