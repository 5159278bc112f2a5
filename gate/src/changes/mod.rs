//! `--changed-since`: which targets a change reaches, and how they stood before it.

mod before;
mod compare;
mod git;
mod moves;
mod place;
mod reach;

pub use compare::{Base, Present};

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use git::Repository;
use moves::Moves;
use project::resolve::{self, Manifest, is_declaration};
use project::target::{Request, definitely_typed, is_package_folder, workspace};
use project::{Context, Error, paths};
use reach::Reach;

pub struct Changes<'a> {
    context: &'a Context,
    repository: Repository,
    reference: String,
    commit: String,
    files: Vec<PathBuf>,
    /// The packages that could be changed or depend on a changed one.
    packages: Vec<Manifest>,
    reach: Reach,
    moves: Moves,
    /// The run was asked for one target only.
    is_single: bool,
}

impl<'a> Changes<'a> {
    pub fn since(reference: &str, requests: &[Request], context: &'a Context) -> Result<Self, Error> {
        let repository = Repository::around(context.working())?;
        let commit = repository.fork_point(reference)?;
        let changed = repository.changed(&commit)?;
        let files: Vec<_> =
            changed.iter().filter(|file| reach::matters(file)).map(|file| repository.root.join(file)).collect();
        let packages = neighbourhood(&repository.root, requests, context)?;
        if let Some(wrong) = requests.first().filter(|_| !requests.iter().any(could_be_checked)) {
            return Err(Error::Usage(format!(
                "{} holds no package, so no change could fail it. Run tscheck from the repository's root, or name the targets",
                paths::real(wrong.paths()[0]).display()
            )));
        }
        let reach = Reach::of(&files, &packages);
        let moves = Moves::since(&repository, &commit, &packages, requests)?;
        let (reference, is_single) = (reference.to_owned(), requests.len() == 1);
        Ok(Self { context, repository, reference, commit, files, packages, reach, moves, is_single })
    }

    pub fn reach(&self, request: &Request) -> bool {
        match request {
            // Nothing lists the files that a pair uses.
            Request::Pair { .. } => !self.files.is_empty(),
            Request::Folder(folder) => self.reach.reached.contains(&paths::real(folder)),
            Request::Installed(_) | Request::Release(..) | Request::Tarball(_) => false,
        }
    }

    fn edits(&self, request: &Request) -> bool {
        let mut paths = request.paths().into_iter().map(paths::real);
        match request {
            Request::Folder(_) => paths.any(|folder| self.reach.edited.contains(&folder)),
            _ => paths
                .any(|file| file.parent().is_some_and(|it| self.files.iter().any(|changed| changed.starts_with(it)))),
        }
    }

    /// The changed declaration files of a folder, less those of the packages inside it.
    fn declarations_in(&self, request: &Request) -> Vec<PathBuf> {
        let Request::Folder(folder) = request else { return Vec::new() };
        let folder = paths::real(folder);
        let is_package = |inner: &Path| self.packages.iter().any(|package| package.folder == inner);
        let is_own = |file: &&PathBuf| {
            file.starts_with(&folder) && !file.ancestors().take_while(|inner| *inner != folder).any(is_package)
        };
        let declarations = self.files.iter().filter(|file| resolve::script_name(&file.to_string_lossy()).is_some());
        declarations.filter(is_own).cloned().collect()
    }

    /// What the report has to say beside the targets that the change reaches.
    pub fn notices(&self, reached: &[Request]) -> Vec<String> {
        let Self { reference, context, .. } = self;
        let removed =
            self.reach.removed.iter().filter(|it| it.starts_with(context.working()) && !self.moves.is_origin(it));
        let mut notices: Vec<_> =
            removed.map(|folder| format!("{} was removed since {reference}.", context.shown(folder))).collect();
        if reached.is_empty() {
            let other = if notices.is_empty() { "" } else { " other" };
            notices.push(format!("No{other} package has changed since {reference}."));
        }
        notices
    }

    /// Copies what the requests need of the ref out of git, and gives the old side of each.
    pub fn bases(&self, requests: &[&Request], has_baseline: bool) -> Result<Vec<Base>, Error> {
        if requests.is_empty() {
            return Ok(Vec::new());
        }
        let copy = before::Copy::make(self, requests)?;
        let may_change_builds = !self.files.iter().all(|file| is_declaration(file));
        let base = |request: &&Request| Base {
            reference: self.reference.clone(),
            request: copy.request(request),
            copy: copy.folder.clone(),
            root: self.repository.root.clone(),
            // If its only target were excused, the gate would never check anything.
            indirect: !self.is_single && !self.edits(request),
            borrowed: if may_change_builds { copy.borrowed.clone() } else { Vec::new() },
            has_baseline,
            changed: self.declarations_in(request),
        };
        Ok(requests.iter().map(base).collect())
    }
}

fn could_be_checked(request: &Request) -> bool {
    let Request::Folder(folder) = request else { return true };
    is_package_folder(folder) || definitely_typed::collection_around(&Manifest::read_or_empty(folder)).is_some()
}

/// The requested folders, and all that could be their dependencies.
fn neighbourhood(root: &Path, requests: &[Request], context: &Context) -> Result<Vec<Manifest>, Error> {
    let mut folders: BTreeSet<PathBuf> = workspace::members(&Manifest::read_or_empty(root)).into_iter().collect();
    let mut collections = BTreeSet::new();
    for request in requests {
        let paths: Vec<PathBuf> = request.paths().into_iter().map(paths::real).collect();
        let is_outside = |path: &PathBuf| path.strip_prefix(root).is_err();
        let is_installed = |path: &PathBuf| path.iter().any(|part| part == "node_modules");
        if paths.iter().all(|path| is_outside(path) || is_installed(path)) || matches!(request, Request::Tarball(_)) {
            return Err(Error::Usage(format!(
                "--changed-since compares folders and files that git tracks, and {} is not one",
                request.name(context)
            )));
        }
        if let Some(missing) = request.paths().into_iter().find(|path| !path.exists()) {
            return Err(Error::Usage(format!("{} does not exist", context.shown(missing))));
        }
        if let Request::Folder(_) = request {
            collections.extend(definitely_typed::collection_around(&Manifest::read_or_empty(&paths[0])));
            folders.extend(paths);
        }
    }
    folders.extend(collections.iter().flat_map(|collection| definitely_typed::folders(collection)));
    Ok(folders.iter().map(|folder| Manifest::read_or_empty(folder)).collect())
}
