//! A temporary copy of the repository as it stood at a commit.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::git::{Repository, Tree};
use crate::resolve::{self, Manifest};
use crate::scratch;
use crate::target::{Request, definitely_typed};

pub struct Copy<'a> {
    root: &'a Path,
    pub folder: PathBuf,
}

impl<'a> Copy<'a> {
    pub fn make(
        repository: &'a Repository,
        commit: &str,
        requests: &[&Request],
        packages: &[Manifest],
    ) -> Result<Self, String> {
        let failed = |error: io::Error| format!("cannot copy the files of {commit}: {error}");
        let scratch = scratch::folder().map_err(failed)?;
        let tree = repository.tree(commit, scratch.join("index"))?;
        let copy = Self { root: &repository.root, folder: scratch.join("tree") };
        let type_folders: Option<Vec<_>> = requests.iter().map(|request| type_folder(request)).collect();
        match type_folders {
            Some(folders) => copy.export_with_siblings(&tree, folders)?,
            None => {
                tree.export(&copy.folder, |_| true)?;
                for path in repository.ignored()?.iter().filter(|path| !path.iter().any(is_foreign)) {
                    copy.add_built_code(&copy.root.join(path)).map_err(failed)?;
                }
                let folders = packages.iter().map(|package| package.folder.as_path()).chain([crate::paths::working()]);
                for folder in folders.flat_map(Path::ancestors).collect::<HashSet<_>>() {
                    copy.link_dependencies(&folder.join("node_modules")).map_err(failed)?;
                }
            }
        }
        Ok(copy)
    }

    /// The same request for the copy, or `None` if the commit lacks its files.
    pub fn request(&self, request: &Request) -> Option<Request> {
        let counterpart = |path: &Path| {
            let path = resolve::real(path);
            let is_installed = path.iter().any(|part| part == "node_modules");
            self.counterpart(&path).filter(|_| !is_installed).unwrap_or(path)
        };
        match request {
            Request::Pair { code, types } => {
                let pair = Request::Pair {
                    code: code.iter().map(|file| counterpart(file)).collect(),
                    types: counterpart(types),
                };
                pair.paths().iter().all(|file| file.exists()).then_some(pair)
            }
            Request::Folder(folder) => {
                // A folder for an old version starts as a copy of the main one.
                let candidates = [Some(folder.clone()), type_folder(request)].into_iter().flatten();
                let is_package =
                    |folder: &PathBuf| ["package.json", "index.js"].iter().any(|it| folder.join(it).is_file());
                candidates.map(|folder| counterpart(&folder)).find(is_package).map(Request::Folder)
            }
            Request::Installed(_) | Request::Tarball(_) => None,
        }
    }

    fn counterpart(&self, path: &Path) -> Option<PathBuf> {
        Some(self.folder.join(path.strip_prefix(self.root).ok()?))
    }

    /// DefinitelyTyped is far too large to copy for a change to one package.
    fn export_with_siblings(&self, tree: &Tree, mut pending: Vec<PathBuf>) -> Result<(), String> {
        let mut exported = HashSet::new();
        while !pending.is_empty() {
            let wanted: HashSet<&Path> =
                pending.iter().filter_map(|folder| folder.strip_prefix(self.root).ok()).collect();
            tree.export(&self.folder, |file| file.ancestors().any(|folder| wanted.contains(folder)))?;
            exported.extend(pending.iter().cloned());
            let mut siblings = HashSet::new();
            for folder in &pending {
                for version in self.counterpart(folder).iter().flat_map(|copy| definitely_typed::versions(copy)) {
                    let names = version.dependencies().filter_map(|(name, _)| name.strip_prefix("@types/"));
                    siblings.extend(names.map(|name| folder.with_file_name(name)));
                }
            }
            pending = siblings.difference(&exported).cloned().collect();
        }
        Ok(())
    }

    /// Git has no old version of JavaScript that a build writes, so both sides use the work tree's. Declarations are
    /// never shared: they would hide every new finding.
    fn add_built_code(&self, path: &Path) -> io::Result<()> {
        let Some(copy) = self.counterpart(path).filter(|_| !path.is_symlink()) else { return Ok(()) };
        if path.is_dir() {
            let mut inside =
                path.read_dir().into_iter().flatten().flatten().filter(|entry| !is_foreign(&entry.file_name()));
            return inside.try_for_each(|entry| self.add_built_code(&entry.path()));
        }
        if resolve::is_loadable(path)
            && path.extension().is_some()
            && path.is_file()
            && copy.symlink_metadata().is_err()
        {
            self.create_parent(&copy)?;
            fs::copy(path, copy)?;
        }
        Ok(())
    }

    /// Links each installed package into the copy. A link to a member of the workspace leads to the member's copy.
    fn link_dependencies(&self, modules: &Path) -> io::Result<()> {
        let Some(copy) = self.counterpart(modules) else { return Ok(()) };
        for entry in modules.read_dir().into_iter().flatten().flatten() {
            let (name, link) = (entry.file_name(), copy.join(entry.file_name()));
            if name.as_encoded_bytes().starts_with(b"@") {
                self.link_dependencies(&entry.path())?;
            } else if link.symlink_metadata().is_err() {
                let real = resolve::real(&entry.path());
                let member = self.counterpart(&real).filter(|_| !real.iter().any(|part| part == "node_modules"));
                self.create_parent(&link)?;
                scratch::link(&member.unwrap_or(real), &link)?;
            }
        }
        Ok(())
    }

    /// The commit may hold a symbolic link where the work tree has a folder, and nothing may be written through it.
    fn create_parent(&self, path: &Path) -> io::Result<()> {
        let mut inside = path.ancestors().skip(1).take_while(|folder| folder.starts_with(&self.folder));
        match inside.find(|folder| folder.is_symlink()) {
            Some(link) => Err(io::Error::other(format!("{} is a symbolic link there", link.display()))),
            None => fs::create_dir_all(path.parent().unwrap_or(path)),
        }
    }
}

/// The main folder of the DefinitelyTyped package that a request names.
fn type_folder(request: &Request) -> Option<PathBuf> {
    let Request::Folder(folder) = request else { return None };
    let manifest = Manifest::read_or_empty(&resolve::real(folder));
    let collection = definitely_typed::collection(&manifest)?;
    manifest.folder.ancestors().find(|folder| folder.parent() == Some(&collection)).map(Path::to_owned)
}

/// Whether a file or folder belongs to another tool.
pub fn is_foreign(name: &OsStr) -> bool {
    name == "node_modules" || name.as_encoded_bytes().starts_with(b".")
}
