//! Which package a file belongs to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use project::resolve::Manifest;
use project::target::Target;

pub struct Owners {
    /// The folders and names of the library and of its types.
    own_folders: Vec<PathBuf>,
    own_names: Vec<String>,
    by_folder: Mutex<HashMap<PathBuf, Option<String>>>,
}

impl Owners {
    pub fn new(target: &Target) -> Self {
        let files = target.entries.iter().take(1).flat_map(|entry| entry.scripts().iter().chain([&entry.types]));
        let packages: Vec<_> = files.filter_map(|file| named_package(file)).collect();
        let own_names = packages.iter().filter_map(|package| Some(package.name()?.to_owned()));
        let own_names = own_names.chain(target.package_name.clone()).collect();
        let own_folders = target.folders().cloned().chain(packages.into_iter().map(|package| package.folder));
        Self { own_folders: own_folders.collect(), own_names, by_folder: Mutex::default() }
    }

    /// `None` for a file of the package that is being checked, or of no package.
    pub fn other_package(&self, file: &Path) -> Option<String> {
        let folder = file.parent().filter(|_| file.is_absolute())?;
        let find = || {
            let is_inside =
                |own: &PathBuf| file.strip_prefix(own).is_ok_and(|it| !it.iter().any(|part| part == "node_modules"));
            let package = (!self.own_folders.iter().any(is_inside)).then(|| named_package(file))??;
            package.name().filter(|name| !self.own_names.iter().any(|own| own == name)).map(str::to_owned)
        };
        let mut known = self.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(folder.to_owned()).or_insert_with(find).clone()
    }
}

/// A manifest with no name only sets the format of a folder inside some package.
fn named_package(file: &Path) -> Option<Manifest> {
    let around = std::iter::successors(Manifest::enclosing(file), |inner| Manifest::enclosing(&inner.folder));
    around.into_iter().find(|package| package.name().is_some())
}
