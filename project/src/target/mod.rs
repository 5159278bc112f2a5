//! From what the user named to the files to check.

mod deep;
pub mod definitely_typed;
mod entries;
mod folders;
mod hosts;
mod inputs;
mod install;
mod package;
mod pair;
pub mod readable;
mod release;
mod request;
mod substance;
mod tarball;

mod untyped;
mod variants;
pub mod workspace;

pub use install::published_versions;
pub use package::{as_dependency, is_package_folder, pages_beside};
pub use request::Request;
pub use untyped::Untyped;

use std::path::PathBuf;
use std::sync::Arc;

use semver::Version;
use tscore::ImportMode;

use crate::FileHost;
use crate::context::Context;
use crate::error::Error;
use crate::paths::{self, Names};
use crate::resolve::Manifest;

const DRAFT: &str = "tscheck-draft.d.ts";

pub const ONLY_TYPES: &str =
    "its types declare no value and add nothing to a standard type, so there is nothing to check";

/// One library with its declarations. All paths are absolute.
#[derive(Default)]
pub struct Target {
    pub name: String,
    /// What users import the package as. A pair has no such name.
    pub package_name: Option<String>,
    /// The root comes first.
    pub entries: Vec<Entry>,
    /// The folder of the package that holds the declarations. A pair has none.
    pub types_folder: Option<PathBuf>,
    pub library_folder: Option<PathBuf>,
    pub(crate) companions: std::sync::OnceLock<Vec<PathBuf>>,
    /// Present if the library loads as in a page, after these scripts of the libraries that it is a plug-in for.
    pub hosts: Option<Vec<PathBuf>>,
    /// The exported subpaths that have code and no types.
    pub without_types: Vec<String>,
    pub readable: Arc<snapshot::Readable>,
    pub strict_null: bool,
    /// The `lib` of the declarations' `tsconfig.json`.
    pub libs: Option<Vec<String>>,
    pub readme: Option<PathBuf>,
    /// The scripts that the manifest names for browsers and bundlers.
    pub other_builds: Vec<PathBuf>,
    pub has_browser_build: bool,
    /// The library's name and version.
    pub library: Option<String>,
    /// The release that was installed for a DefinitelyTyped folder.
    pub release: Option<Release>,
    /// Its files are a temporary copy of a tarball's.
    pub is_unpacked: bool,
    /// It was reached through `node_modules`, and a link there leads to its types outside the project.
    pub is_linked_outside: bool,
    pub notices: Vec<String>,
    pub names: Names,
    pub files: Arc<FileHost>,
    /// The same files with fixes applied, while those are being tried.
    pub edited: Option<Arc<dyn tscore::Host>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Release {
    pub name: String,
    pub version: Version,
    pub fit: Fit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fit {
    Named,
    /// The types name no version.
    Newest,
    /// npm lacks the version that they name.
    Nearest,
}

/// What a library turned out to need, beyond what it says.
#[derive(Clone, Default)]
pub struct Supplies {
    /// Packages that it requires and does not list.
    pub peers: Vec<String>,
    /// A page, with the libraries that its types depend on as globals.
    pub has_page: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// `.` or `./name`. Under `require` and under `import` a subpath is two entries, in that order.
    pub subpath: String,
    pub code: Code,
    pub types: PathBuf,
    /// Whether the compiler takes the declarations for those of an ES module.
    pub types_are_esm: bool,
    /// Who reads these declarations in place of the subpath's usual ones: `browser`, or `TypeScript 5.0`.
    pub variant: Option<String>,
    /// No one named it: it was found among the package's files.
    pub is_deep: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Code {
    /// Files named on the command line, in loading order.
    Pair(Vec<PathBuf>),
    Package {
        mode: ImportMode,
        file: PathBuf,
        /// What a program writes to load the file. A variant has none, since Node would load another.
        specifier: Option<String>,
    },
    /// The manifest names a script that is not there, for this reason.
    Unbuilt(String),
    /// The compiler resolves this specifier, and Node does not.
    Absent { specifier: String },
}

/// Which of a package's entries to check, and where.
#[derive(Clone)]
pub struct Choice<'a> {
    pub context: &'a Arc<Context>,
    /// Subpaths and patterns. With none, every entry is chosen.
    pub subpaths: &'a [String],
    /// The declarations for old compilers are checked only if they use one of these files.
    pub changed: &'a [PathBuf],
    /// Where the library has to be installed, this release serves if the types describe it.
    pub release: Option<&'a Release>,
    /// The major and minor version to take a DefinitelyTyped folder for, in place of its own.
    pub version: Option<(u64, u64)>,
    pub supplies: Supplies,
    /// Each entry's declarations are [`DRAFT`] beside its script, which no one has written yet.
    pub ignores_types: bool,
}

impl<'a> Choice<'a> {
    pub fn everything(context: &'a Arc<Context>) -> Self {
        Self {
            context,
            subpaths: &[],
            changed: &[],
            release: None,
            version: None,
            supplies: Supplies::default(),
            ignores_types: false,
        }
    }

    fn files(&self) -> FileHost {
        FileHost::new(self.context, crate::resolve::Fallbacks::default())
    }
}

/// `fp`, `./fp` and `/fp` name the same entry.
pub fn subpath(text: &str) -> Result<String, String> {
    let inside = text.trim_start_matches("./").trim_matches('/');
    match inside {
        "" | "." => Ok(".".to_owned()),
        _ if inside.split('/').any(|segment| segment == "..") => Err("an entry lies inside its package".to_owned()),
        _ => Ok(format!("./{inside}")),
    }
}

/// Whether a subpath fits a pattern, in which `*` stands for any text, as in `exports`.
pub fn is_match(pattern: &str, subpath: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else { return pattern == subpath };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = subpath.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
    inside.and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1))).is_some()
}

impl Entry {
    fn new(subpath: &str, code: Code, types: PathBuf, types_are_esm: bool) -> Self {
        Self { subpath: subpath.to_owned(), code, types, types_are_esm, variant: None, is_deep: false }
    }

    pub fn scripts(&self) -> &[PathBuf] {
        match &self.code {
            Code::Pair(files) => files,
            Code::Package { file, .. } => std::slice::from_ref(file),
            Code::Unbuilt(_) | Code::Absent { .. } => &[],
        }
    }
}

impl Target {
    pub fn find(request: &Request, choice: &Choice) -> Result<Self, Error> {
        Ok(match request {
            Request::Pair { code, types } => pair::target(code, types, choice)?,
            Request::Installed(specifier) => package::installed(specifier, choice)?,
            Request::Release(name, range) => release::target(name, range, choice)?,
            Request::Folder(folder) => match Manifest::read_or_empty(&paths::real(folder)) {
                types if definitely_typed::collection(&types).is_some() => definitely_typed::target(&types, choice)?,
                other => package::folder(folder, choice)
                    .map_err(|error| definitely_typed::misfit(&other).map_or(error, Error::Package))?,
            },
            Request::Tarball(file) => tarball::target(file, choice)?,
        })
    }

    pub fn context(&self) -> &Arc<Context> {
        &self.files.context
    }

    pub fn host(&self) -> Arc<dyn tscore::Host> {
        self.edited.clone().unwrap_or_else(|| self.files.clone())
    }
}
