//! `--changed-since`: which targets a change reaches, and how they stood before it.

mod before;
mod compare;
mod git;

pub use compare::Base;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::batch::Job;
use crate::paths::working;
use crate::resolve::{self, Manifest};
use crate::target::{Request, definitely_typed, workspace};
use git::Repository;

pub struct Changes {
    repository: Repository,
    reference: String,
    commit: String,
    files: Vec<PathBuf>,
    /// The packages that could be changed or depend on a changed one.
    packages: Vec<Manifest>,
    /// The folders of those with changed files.
    edited: HashSet<PathBuf>,
    /// Those and their dependents.
    reached: HashSet<PathBuf>,
}

impl Changes {
    pub fn since(reference: &str, requests: &[Request]) -> Result<Self, String> {
        let repository = Repository::around(working())?;
        let commit = repository.fork_point(reference)?;
        let changed = repository.changed(&commit)?;
        let files: Vec<_> =
            changed.iter().filter(|file| matters(file)).map(|file| repository.root.join(file)).collect();
        let packages = neighbourhood(&repository.root, requests)?;
        let folders: HashSet<&Path> = packages.iter().map(|package| package.folder.as_path()).collect();
        let owners = files.iter().filter_map(|file| file.ancestors().find(|folder| folders.contains(folder)));
        let edited: HashSet<PathBuf> = owners.map(Path::to_owned).collect();
        let reached = with_dependents(&packages, &edited);
        Ok(Self { repository, reference: reference.to_owned(), commit, files, packages, edited, reached })
    }

    pub fn reach(&self, request: &Request) -> bool {
        match request {
            Request::Pair { .. } => request.paths().into_iter().map(resolve::real).any(|file| {
                file.parent().is_some_and(|folder| self.files.iter().any(|changed| changed.starts_with(folder)))
            }),
            Request::Folder(folder) => self.reached.contains(&resolve::real(folder)),
            Request::Installed(_) | Request::Tarball(_) => false,
        }
    }

    /// Copies what the jobs need of the ref out of git, and tells each job where its part is.
    pub fn attach(&self, jobs: &mut [Job]) -> Result<(), String> {
        if jobs.is_empty() {
            return Ok(());
        }
        let requests: Vec<_> = jobs.iter().map(|job| &job.request).collect();
        let copy = before::Copy::make(&self.repository, &self.commit, &requests, &self.packages)?;
        for job in jobs {
            job.base = Some(Base {
                reference: self.reference.clone(),
                request: copy.request(&job.request),
                copy: copy.folder.clone(),
                root: self.repository.root.clone(),
                indirect: matches!(&job.request, Request::Folder(it) if !self.edited.contains(&resolve::real(it))),
            });
        }
        Ok(())
    }
}

/// Prose, pictures, reports and the settings of other tools change no finding.
fn matters(file: &Path) -> bool {
    const INERT: [&str; 11] = ["md", "markdown", "txt", "yml", "yaml", "png", "jpg", "svg", "gif", "html", "sarif"];
    file.extension().is_some_and(|extension| !INERT.iter().any(|inert| extension == *inert))
        && !file.iter().any(before::is_foreign)
}

/// The requested folders, and all that could be their dependencies.
fn neighbourhood(root: &Path, requests: &[Request]) -> Result<Vec<Manifest>, String> {
    let mut folders: BTreeSet<PathBuf> = workspace::members(&Manifest::read_or_empty(root)).into_iter().collect();
    let mut collections = BTreeSet::new();
    for request in requests {
        let paths: Vec<PathBuf> = request.paths().into_iter().map(resolve::real).collect();
        let is_outside = |path: &PathBuf| path.strip_prefix(root).is_err();
        let is_installed = |path: &PathBuf| path.iter().any(|part| part == "node_modules");
        if paths.iter().all(|path| is_outside(path) || is_installed(path)) || matches!(request, Request::Tarball(_)) {
            return Err(format!(
                "--changed-since compares folders and files that git tracks, and {} is not one",
                request.name()
            ));
        }
        if let Some(missing) = request.paths().into_iter().find(|path| !path.exists()) {
            return Err(format!("{} does not exist", missing.display()));
        }
        if let Request::Folder(_) = request {
            collections.extend(definitely_typed::collection(&Manifest::read_or_empty(&paths[0])));
            folders.extend(paths);
        }
    }
    folders.extend(collections.iter().flat_map(|collection| definitely_typed::folders(collection)));
    Ok(folders.iter().map(|folder| Manifest::read_or_empty(folder)).collect())
}

fn with_dependents(packages: &[Manifest], edited: &HashSet<PathBuf>) -> HashSet<PathBuf> {
    let mut by_name: HashMap<&str, Vec<&Manifest>> = HashMap::new();
    for (name, package) in packages.iter().filter_map(|package| Some((package.name()?, package))) {
        by_name.entry(name).or_default().push(package);
    }
    let mut dependents: HashMap<&Path, Vec<&Path>> = HashMap::new();
    for package in packages {
        for (name, range) in package.dependencies() {
            if let Some(used) =
                by_name.get(name).and_then(|versions| resolve::best_match(versions.iter().copied(), range))
            {
                dependents.entry(&used.folder).or_default().push(&package.folder);
            }
        }
    }
    let mut reached = HashSet::new();
    let mut pending: Vec<&Path> = edited.iter().map(PathBuf::as_path).collect();
    while let Some(folder) = pending.pop() {
        if reached.insert(folder.to_owned()) {
            pending.extend(dependents.get(folder).into_iter().flatten());
        }
    }
    reached
}
