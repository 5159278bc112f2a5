//! Reads the positional arguments as pairs, names, folders and tarballs.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{definitely_typed, release, workspace};
use crate::context::Context;
use crate::error::Error;
use crate::paths;
use crate::resolve::{self, Manifest, is_declaration, split_specifier};

/// What one argument, or one pair, asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Request {
    Pair {
        code: Vec<PathBuf>,
        types: PathBuf,
    },
    Installed(String),
    /// `name@range`.
    Release(String, String),
    Folder(PathBuf),
    Tarball(PathBuf),
}

impl Request {
    /// The paths in the requests start from the working folder.
    pub fn parse(arguments: &[String], context: &Context) -> Result<Vec<Self>, Error> {
        let working = context.working();
        if arguments.iter().any(String::is_empty) {
            return Err(Error::Usage("one of the targets is an empty word".to_owned()));
        } else if arguments.is_empty() {
            return Ok(Self::in_folder(working));
        }
        let mut requests = Vec::new();
        let mut scripts = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            if is_types_file(argument, working) {
                if scripts.is_empty() {
                    return Err(Error::Usage(types_without_code(argument, arguments.get(position + 1), context)));
                }
                requests.push(Self::Pair { code: std::mem::take(&mut scripts), types: working.join(argument) });
            } else if is_script(argument, arguments.get(position + 1), working) {
                scripts.push(working.join(argument));
            } else {
                requests.extend(scripts.drain(..).map(Self::lone_script));
                match Self::single(argument, working) {
                    Self::Folder(folder) => requests.extend(Self::in_folder(&folder)),
                    request => requests.push(request),
                }
            }
        }
        requests.extend(scripts.into_iter().map(Self::lone_script));
        let mut seen = HashSet::new();
        requests.retain(|request| seen.insert(request.clone()));
        Ok(requests)
    }

    /// The direct dependencies of the package in the working directory. `@types/a` stands for `a`.
    pub fn dependencies(context: &Context, is_prod: bool) -> Result<Vec<Self>, Error> {
        let manifest = Manifest::read(context.working())?;
        if !manifest.folder.join("package.json").is_file() {
            return Err(Error::Usage("--dependencies reads package.json, and this folder has none".to_owned()));
        }
        if let Some(why) = resolve::plug_n_play(context.working()) {
            return Err(Error::Usage(why));
        }
        let listed =
            manifest.dependencies().chain(manifest.table("devDependencies").filter(|_| !is_prod)).map(|(name, _)| name);
        let names: BTreeSet<_> =
            listed.map(|name| resolve::library_name(name).unwrap_or_else(|| name.to_owned())).collect();
        if names.is_empty() {
            return Err(Error::Usage("package.json lists no dependencies".to_owned()));
        }
        Ok(names.into_iter().map(Self::Installed).collect())
    }

    /// A folder that is no library itself stands for the packages of its collection or workspace.
    fn in_folder(folder: &Path) -> Vec<Self> {
        let manifest = Manifest::read_or_empty(&paths::real(folder));
        let folder = &manifest.folder;
        let is_library = ["main", "exports", "types", "typings"].iter().any(|key| manifest.field(key).is_some())
            || folder.join("index.d.ts").exists();
        let is_public = |member: &PathBuf| Manifest::read_or_empty(member).field("private").is_none_or(|it| it != true);
        let searches: [&dyn Fn() -> Vec<PathBuf>; 3] = [
            &|| definitely_typed::folders(&folder.join("types")),
            &|| workspace::members(&manifest).into_iter().filter(is_public).collect(),
            &|| definitely_typed::folders(folder),
        ];
        let inside = searches.iter().filter(|_| !is_library).map(|search| search()).find(|found| !found.is_empty());
        inside.unwrap_or_else(|| vec![folder.clone()]).into_iter().map(Self::Folder).collect()
    }

    /// The files and folders that the request names.
    pub fn paths(&self) -> Vec<&Path> {
        match self {
            Self::Pair { code, types } => code.iter().chain([types]).map(PathBuf::as_path).collect(),
            Self::Installed(_) | Self::Release(..) => Vec::new(),
            Self::Folder(path) | Self::Tarball(path) => vec![path],
        }
    }

    fn single(argument: &str, working: &Path) -> Self {
        let path = &working.join(argument);
        let [code, types] = [".js", ".d.ts"].map(|ending| working.join(format!("{argument}{ending}")));
        if code.is_file() && types.is_file() {
            Self::Pair { code: vec![code], types }
        } else if is_tarball(argument) {
            Self::Tarball(path.into())
        } else if let Some((name, range)) = release::split(argument).filter(|_| !path.exists()) {
            Self::Release(name.to_owned(), range.to_owned())
        } else if split_specifier(argument).is_none() || path.join("package.json").is_file() {
            Self::Folder(path.into())
        } else if is_installed(argument, working) || !path.is_dir() {
            Self::Installed(argument.to_owned())
        } else {
            Self::Folder(path.into())
        }
    }

    /// A script with no declaration file after it goes with the one that the compiler would look for.
    fn lone_script(script: PathBuf) -> Self {
        let types = script.with_extension(match script.extension().and_then(|extension| extension.to_str()) {
            Some("mjs") => "d.mts",
            Some("cjs") => "d.cts",
            _ => "d.ts",
        });
        Self::Pair { code: vec![script], types }
    }

    /// The target's name in reports. A package goes by its own name, wherever it lies.
    pub fn name(&self, context: &Context) -> String {
        match self.identity() {
            Identity::Name(name) => name,
            Identity::Path(path) => context.shown(&path),
        }
    }

    /// The real path of the pair's declarations or of the package, where the target has no other name.
    pub fn naming_path(&self) -> Option<PathBuf> {
        match (self, self.identity()) {
            (Self::Tarball(_), _) | (_, Identity::Name(_)) => None,
            (_, Identity::Path(path)) => Some(path),
        }
    }

    fn identity(&self) -> Identity {
        match self {
            Self::Pair { types: file, .. } | Self::Tarball(file) => Identity::Path(paths::real(file)),
            Self::Installed(specifier) => Identity::Name(specifier.clone()),
            Self::Release(name, range) => Identity::Name(format!("{name}@{range}")),
            Self::Folder(folder) => {
                let manifest = Manifest::read_or_empty(folder);
                let named = definitely_typed::name(&manifest).or_else(|| manifest.name().map(str::to_owned));
                named.map_or_else(|| Identity::Path(paths::real(folder)), Identity::Name)
            }
        }
    }
}

enum Identity {
    Name(String),
    Path(PathBuf),
}

fn is_types_file(argument: &str, working: &Path) -> bool {
    let path = &working.join(argument);
    is_declaration(path) && !path.is_dir() && (path.exists() || !is_installed(argument, working))
}

/// Packages have names such as `big.js`, and scripts need no extension.
fn is_script(argument: &str, next: Option<&String>, working: &Path) -> bool {
    let path = working.join(argument);
    let before_types = next.is_some_and(|next| is_types_file(next, working));
    if path.exists() {
        return !path.is_dir() && !is_tarball(argument) && (before_types || has_script_extension(argument));
    }
    before_types || (has_script_extension(argument) && split_specifier(argument).is_none())
}

fn has_script_extension(argument: &str) -> bool {
    [".js", ".mjs", ".cjs"].iter().any(|extension| argument.ends_with(extension))
}

fn is_tarball(argument: &str) -> bool {
    [".tgz", ".tar.gz"].iter().any(|extension| argument.ends_with(extension))
}

fn is_installed(specifier: &str, working: &Path) -> bool {
    split_specifier(specifier).is_some_and(|(name, _)| resolve::installed(name, working).is_some())
}

fn types_without_code(types: &str, next: Option<&String>, context: &Context) -> String {
    let package = Manifest::enclosing(&paths::real(&context.working().join(types)));
    match (
        next.filter(|next| has_script_extension(next)),
        package.filter(|it| definitely_typed::collection(it).is_some()),
    ) {
        (Some(code), _) => format!("the library comes before its declarations. Try: tscheck {code} {types}"),
        (None, Some(package)) => format!(
            "{types} is part of a package whose library comes from npm. Try: tscheck {}",
            context.shown(&package.folder)
        ),
        (None, None) => {
            format!("{types} has no library to be checked against. Name the library first: tscheck lib.js {types}")
        }
    }
}
