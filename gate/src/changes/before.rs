//! A temporary copy of the repository as it stood at a commit.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use project::resolve::{self, Manifest};
use project::target::{Request, definitely_typed, is_package_folder};
use project::{Error, paths, scratch};

use super::Changes;
use super::git::Tree;
use super::moves::Moves;

pub struct Copy<'a> {
    root: &'a Path,
    moves: &'a Moves,
    pub folder: PathBuf,
    /// The files and folders that git ignores, and whose code was taken from the work tree.
    pub borrowed: Vec<PathBuf>,
}

impl<'a> Copy<'a> {
    pub fn make(changes: &'a Changes, requests: &[&Request]) -> Result<Self, Error> {
        let Changes { context, repository, commit, packages, moves, .. } = changes;
        let failed = |error: io::Error| Error::Git(format!("cannot copy the files of {commit}: {error}"));
        let scratch = context.scratch.folder().map_err(failed)?;
        let tree = repository.tree(commit, scratch.join("index"))?;
        let mut copy = Self { root: &repository.root, moves, folder: scratch.join("tree"), borrowed: Vec::new() };
        let old_main_folder = |request: &&Request| {
            let origin = moves.origin(&type_folder(request)?);
            Some(definitely_typed::main_folder(&origin).to_owned())
        };
        match requests.iter().map(old_main_folder).collect() {
            Some(folders) => copy.export_with_siblings(&tree, folders)?,
            None => {
                tree.export(&copy.folder, |_| true)?;
                for path in repository.ignored()? {
                    let is_wanted = path.iter().all(|part| !is_foreign(part) || holds_entry(part, packages));
                    let path = copy.root.join(path);
                    if is_wanted && copy.add_built_code(&path).map_err(failed)? {
                        copy.borrowed.push(path);
                    }
                }
                let folders = packages.iter().map(|package| package.folder.as_path()).chain([context.working()]);
                for folder in folders.flat_map(Path::ancestors).collect::<BTreeSet<_>>().into_iter().rev() {
                    copy.link_dependencies(&folder.join("node_modules")).map_err(failed)?;
                }
            }
        }
        Ok(copy)
    }

    /// The same request for the copy, or `None` if the commit lacks its files.
    pub fn request(&self, request: &Request) -> Option<Request> {
        let counterpart = |path: &Path| {
            let path = paths::real(path);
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
                let main = type_folder(request).map(|folder| definitely_typed::main_folder(&folder).to_owned());
                let candidates = [Some(folder.clone()), main].into_iter().flatten();
                candidates.map(|folder| counterpart(&folder)).find(|it| is_package_folder(it)).map(Request::Folder)
            }
            Request::Installed(_) | Request::Release(..) | Request::Tarball(_) => None,
        }
    }

    fn counterpart(&self, path: &Path) -> Option<PathBuf> {
        self.copy_of(&self.moves.origin(path))
    }

    fn copy_of(&self, old_path: &Path) -> Option<PathBuf> {
        Some(self.folder.iter().chain(old_path.strip_prefix(self.root).ok()?).collect())
    }

    /// DefinitelyTyped is far too large to copy for a change to one package.
    fn export_with_siblings(&self, tree: &Tree, mut pending: Vec<PathBuf>) -> Result<(), Error> {
        let siblings_in = |folder: &PathBuf, side: &Path| {
            let versions = definitely_typed::versions(side);
            let names =
                versions.iter().flat_map(|it| it.dependencies()).filter_map(|(name, _)| name.strip_prefix("@types/"));
            names.map(|name| folder.with_file_name(name)).collect::<Vec<_>>()
        };
        // The work tree mostly knows which siblings the commit needs, so that a partial clone fetches them at once.
        let mut next = 0;
        while let Some(folder) = pending.get(next).cloned() {
            let new: BTreeSet<_> =
                siblings_in(&folder, &folder).into_iter().filter(|it| !pending.contains(it)).collect();
            pending.extend(new);
            next += 1;
        }
        let mut exported = HashSet::new();
        while !pending.is_empty() {
            let wanted: HashSet<&Path> =
                pending.iter().filter_map(|folder| folder.strip_prefix(self.root).ok()).collect();
            tree.export(&self.folder, |file| file.ancestors().any(|folder| wanted.contains(folder)))?;
            exported.extend(pending.iter().cloned());
            let siblings: HashSet<_> =
                pending.iter().filter_map(|it| Some(siblings_in(it, &self.copy_of(it)?))).flatten().collect();
            pending = siblings.difference(&exported).cloned().collect();
        }
        Ok(())
    }

    /// Git has no old version of JavaScript that a build writes, so both sides use the work tree's. Declarations are
    /// never shared: they would hide every new finding. Says whether there was a script.
    fn add_built_code(&self, path: &Path) -> io::Result<bool> {
        let Some(copy) = self.counterpart(path).filter(|_| !path.is_symlink()) else { return Ok(false) };
        if path.is_dir() {
            let mut inside =
                path.read_dir().into_iter().flatten().flatten().filter(|entry| !is_foreign(&entry.file_name()));
            return inside.try_fold(false, |found, entry| Ok(self.add_built_code(&entry.path())? || found));
        }
        let is_code = resolve::is_loadable(path) && path.extension().is_some() && path.is_file();
        if !is_code || copy.symlink_metadata().is_ok() {
            return Ok(false);
        }
        self.create_parent(&copy)?;
        fs::copy(path, copy)?;
        Ok(path.extension().is_some_and(|extension| extension != "json"))
    }

    /// Links each installed package into the copy. A link to a member of the workspace leads to the member's copy.
    fn link_dependencies(&self, modules: &Path) -> io::Result<()> {
        let Some(copy) = self.counterpart(modules) else { return Ok(()) };
        for entry in modules.read_dir().into_iter().flatten().flatten() {
            let (name, link) = (entry.file_name(), copy.join(entry.file_name()));
            if name.as_encoded_bytes().starts_with(b"@") {
                self.link_dependencies(&entry.path())?;
            } else if link.symlink_metadata().is_err() {
                let real = paths::real(&entry.path());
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

/// The folder in a DefinitelyTyped collection that a request names.
fn type_folder(request: &Request) -> Option<PathBuf> {
    let Request::Folder(folder) = request else { return None };
    let manifest = Manifest::read_or_empty(&paths::real(folder));
    definitely_typed::collection_around(&manifest).map(|_| manifest.folder)
}

/// Whether a file or folder seems to belong to another tool.
fn is_foreign(name: &OsStr) -> bool {
    name == "node_modules" || name.as_encoded_bytes().starts_with(b".")
}

/// Whether some package has its way in below a hidden folder of this name.
fn holds_entry(name: &OsStr, packages: &[Manifest]) -> bool {
    let mut ways_in = packages.iter().flat_map(|package| ["main", "exports"].map(|key| package.field(key))).flatten();
    name != "node_modules" && ways_in.any(|field| field.to_string().contains(&format!("{}/", name.display())))
}
