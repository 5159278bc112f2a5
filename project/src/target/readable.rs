//! What a library may read: its own package and the packages that it depends on.

use std::path::{Path, PathBuf};

use snapshot::Readable;

use crate::resolve::{self, Manifest, bounds};

/// A library may use another if it happens to be installed, and say so only by what its `types` depend on.
pub fn for_package<'a>(
    package: &Manifest,
    types: Option<&Manifest>,
    peers: &[String],
    scripts: impl Iterator<Item = &'a Path>,
) -> Readable {
    let mut readable = Readable::default();
    add_package(package, &mut readable);
    let named = types.iter().flat_map(|types| types.dependencies());
    let libraries = named.map(|(name, _)| resolve::library_name(name).unwrap_or_else(|| name.to_owned()));
    add_dependencies(
        libraries.chain(peers.iter().cloned()).map(|name| (name, package.folder.clone())).collect(),
        &mut readable,
    );
    for script in scripts {
        add_hidden_build(script, &package.folder, &mut readable);
    }
    readable
}

/// A script outside any package has its folder for one, and no list of dependencies to go by.
pub fn for_scripts(scripts: &[PathBuf]) -> Readable {
    let mut readable = Readable::default();
    for script in scripts {
        readable.add_file(script.clone());
        let mut named = false;
        // A `package.json` without a name often just sets the format of one folder of a package.
        let mut inner = script.clone();
        while !named && let Some(package) = Manifest::enclosing(&inner) {
            named = package.name().is_some() || package.dependencies().next().is_some();
            let manifest = Some(package.folder.join("package.json")).filter(|file| !file.is_symlink());
            manifest.into_iter().for_each(|file| readable.add_file(file));
            if named {
                add_package(&package, &mut readable);
            }
            inner = package.folder;
        }
        let Some(folder) = script.parent() else { continue };
        add_folder(folder, &mut readable);
        if let Some(modules) = resolve::installed("", folder).filter(|it| !named && it.ends_with("node_modules")) {
            readable.add_project(modules);
        }
    }
    readable
}

fn add_package(package: &Manifest, readable: &mut Readable) {
    add_folder(&package.folder, readable);
    add_dependencies(named_by(package), readable);
}

/// Each name with the folder that asks for it. A package may ask for itself.
fn named_by(package: &Manifest) -> Vec<(String, PathBuf)> {
    let named = package.dependencies().chain(package.table("peerDependenciesMeta")).map(|(name, _)| name);
    let itself =
        package.name().filter(|name| resolve::dependency(name, &package.folder).as_ref() == Some(&package.folder));
    named.chain(itself).map(|name| (name.to_owned(), package.folder.clone())).collect()
}

fn add_dependencies(mut pending: Vec<(String, PathBuf)>, readable: &mut Readable) {
    while let Some((name, from)) = pending.pop() {
        let shelves = from.ancestors().map(|folder| folder.join("node_modules")).filter(|shelf| shelf.is_dir());
        for place in shelves.map(|shelf| shelf.join(&name)) {
            if place.symlink_metadata().is_err() {
                readable.add_way(place);
                continue;
            }
            if let Some(folder) = bounds::package_at(&place, &name) {
                readable.add_way(place);
                let add = if bounds::is_installed(&folder) { Readable::add_installed } else { Readable::add_project };
                if add(readable, folder.clone()) {
                    pending.extend(named_by(&Manifest::read_or_empty(&folder)));
                }
            }
            break;
        }
    }
}

fn add_folder(folder: &Path, readable: &mut Readable) {
    if bounds::is_shared(folder) {
        add_scripts_in(folder, readable);
    } else {
        readable.add_project(folder.into());
    }
}

/// Some packages build into a hidden folder such as `.dist`. Its scripts may be read, and nothing else in it.
fn add_hidden_build(script: &Path, package: &Path, readable: &mut Readable) {
    let folders = script.ancestors().skip(1).take_while(|folder| *folder != package && folder.starts_with(package));
    let hidden = folders.filter(|folder| folder.file_name().is_some_and(bounds::is_hidden)).last();
    let mut pending: Vec<_> =
        hidden.filter(|_| is_script(script) && !readable.allows(script)).map(Path::to_owned).into_iter().collect();
    while let Some(folder) = pending.pop() {
        add_scripts_in(&folder, readable);
        pending.extend(visible_in(&folder).filter(|path| path.is_dir()));
    }
}

fn add_scripts_in(folder: &Path, readable: &mut Readable) {
    let files = visible_in(folder).filter(|path| (is_script(path) || path.ends_with("package.json")) && path.is_file());
    files.for_each(|file| readable.add_file(file));
}

fn visible_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries =
        folder.read_dir().into_iter().flatten().flatten().filter(|entry| !bounds::is_hidden(&entry.file_name()));
    entries.map(|entry| entry.path()).filter(|path| !path.is_symlink())
}

pub fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|found| ["js", "cjs", "mjs"].iter().any(|known| found == *known))
}
