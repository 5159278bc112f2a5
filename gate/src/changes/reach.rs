//! Which packages the changed files can affect.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use project::resolve::{self, Manifest};
use project::target::{definitely_typed, is_package_folder};

pub struct Reach {
    /// The folders of the packages with changed files.
    pub edited: HashSet<PathBuf>,
    /// Those, and all that may use a changed file.
    pub reached: HashSet<PathBuf>,
    /// The folders of the packages that are gone.
    pub removed: Vec<PathBuf>,
}

impl Reach {
    pub fn of(files: &[PathBuf], packages: &[Manifest]) -> Self {
        let folders: HashSet<&Path> = packages.iter().map(|package| package.folder.as_path()).collect();
        let owner = |file: &Path| file.ancestors().find_map(|folder| folders.get(folder).copied());
        let owners: HashSet<Option<&Path>> = files.iter().map(|file| owner(file)).collect();
        let edited = owners.iter().flatten().map(|folder| folder.to_path_buf()).collect();

        let manifests = files.iter().filter(|file| file.ends_with("package.json"));
        let redefined: Vec<&Path> = manifests.filter_map(|file| file.parent()).collect();
        let main_folders: HashSet<&Path> = redefined.iter().map(|it| definitely_typed::main_folder(it)).collect();
        let may_use_change = |package: &&Manifest| match definitely_typed::collection(package) {
            // The sibling that it used may be gone, or have another version.
            Some(collection) => (package.dependencies().filter_map(|(name, _)| name.strip_prefix("@types/")))
                .any(|name| main_folders.contains(collection.join(name).as_path())),
            // A relative import can lead to a file of no package, or of one around or inside this one.
            None => {
                let is_near = |owner: &Path| owner.starts_with(&package.folder) || package.folder.starts_with(owner);
                owners.iter().any(|owner| owner.is_none_or(is_near))
                    && is_package_folder(&package.folder)
                    && definitely_typed::collection_around(package).is_none()
            }
        };
        let users = packages.iter().filter(may_use_change).map(|package| package.folder.as_path());
        let reached = with_dependents(packages, owners.iter().flatten().copied().chain(users).collect());

        // Inside a package, only the folder of an old version is a package too.
        let was_package = |folder: &Path| owner(folder).is_none() || definitely_typed::main_folder(folder) != folder;
        let is_gone = |folder: &Path| !folders.contains(folder) && !folder.join("package.json").exists();
        let removed = redefined.into_iter().filter(|folder| is_gone(folder) && was_package(folder));
        Self { edited, reached, removed: removed.map(Path::to_owned).collect() }
    }
}

/// Prose, pictures, reports and the settings of other tools change no finding.
pub fn matters(file: &Path) -> bool {
    const INERT: [&str; 11] = ["md", "markdown", "txt", "yml", "yaml", "png", "jpg", "svg", "gif", "html", "sarif"];
    const CODE: [&str; 6] = ["js", "cjs", "mjs", "ts", "cts", "mts"];
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let may_be_read = match file.extension().and_then(|extension| extension.to_str()) {
        Some(extension) => CODE.contains(&extension) || !(INERT.contains(&extension) || name.starts_with('.')),
        // A script needs no extension, and LICENSE or Makefile is none.
        None => name.starts_with(char::is_lowercase),
    };
    may_be_read && !file.iter().any(|part| part == "node_modules" || part == ".github")
}

fn with_dependents<'a>(packages: &'a [Manifest], mut pending: Vec<&'a Path>) -> HashSet<PathBuf> {
    let mut by_name: HashMap<&str, Vec<&Manifest>> = HashMap::new();
    for (name, package) in packages.iter().filter_map(|package| Some((package.name()?, package))) {
        by_name.entry(name).or_default().push(package);
    }
    let mut dependents: HashMap<&Path, Vec<&Path>> = HashMap::new();
    for package in packages {
        // A build may bundle them. In a collection they serve only the tests.
        let bundled = package.table("devDependencies").filter(|_| definitely_typed::collection(package).is_none());
        for (name, range) in package.dependencies().chain(bundled) {
            if let Some(used) =
                by_name.get(name).and_then(|versions| resolve::best_match(versions.iter().copied(), range))
            {
                dependents.entry(&used.folder).or_default().push(&package.folder);
            }
        }
    }
    let mut reached = HashSet::new();
    while let Some(folder) = pending.pop() {
        if reached.insert(folder.to_owned()) {
            pending.extend(dependents.get(folder).into_iter().flatten());
        }
    }
    reached
}
