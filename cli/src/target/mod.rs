//! From what the user named to the files to check.

pub mod definitely_typed;
mod entries;
mod install;
mod package;
mod pair;
pub mod readable;
mod request;
mod tarball;
mod tsconfig;
pub mod workspace;

pub use package::is_package_folder;
pub use request::Request;

use std::path::PathBuf;
use std::sync::Arc;

use semver::Version;
use tscore::ImportMode;

use crate::paths::Names;
use crate::resolve::{self, FileHost, Manifest};

/// One library with its declarations. All paths are absolute.
#[derive(Default)]
pub struct Target {
    pub name: String,
    pub entries: Vec<Entry>,
    /// The subpaths whose `exports` name a JavaScript file that is absent, each with the reason.
    pub without_code: Vec<(String, String)>,
    /// The exported subpaths that have code and no types.
    pub without_types: Vec<String>,
    /// The files and folders that the library may read.
    pub readable: Vec<PathBuf>,
    pub strict_null: bool,
    /// The `lib` of the declarations' `tsconfig.json`.
    pub libs: Option<Vec<String>>,
    pub readme: Option<PathBuf>,
    /// The library's name and version.
    pub library: Option<String>,
    /// The release that was installed for a DefinitelyTyped folder.
    pub release: Option<Release>,
    pub notices: Vec<String>,
    pub names: Names,
    pub files: Arc<FileHost>,
}

#[derive(Clone, PartialEq)]
pub struct Release {
    pub name: String,
    pub version: Version,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// `.` or `./name`. Under `require` and under `import` a subpath is two entries, in that order.
    pub subpath: String,
    pub code: Code,
    pub types: PathBuf,
    /// Whether the compiler takes the declarations for those of an ES module.
    pub types_are_esm: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Code {
    /// Files named on the command line, in loading order.
    Pair(Vec<PathBuf>),
    Package {
        specifier: String,
        mode: ImportMode,
        file: PathBuf,
    },
}

/// Why a request has no target.
#[derive(Debug)]
pub enum NoTarget {
    Failed(String),
    /// npm could not fetch the library or what it needs.
    NotInstalled(String),
    /// There is nothing to check, and rightly so.
    Skipped(String),
}

impl From<String> for NoTarget {
    fn from(reason: String) -> Self {
        Self::Failed(reason)
    }
}

impl Target {
    /// Finds the files of a request. `subpaths` chooses among its entries, unless it is empty.
    pub fn find(request: &Request, subpaths: &[String]) -> Result<Self, NoTarget> {
        Self::find_with_release(request, subpaths, None)
    }

    /// Where the library has to be installed, `release` serves if the types describe it.
    pub fn find_with_release(
        request: &Request,
        subpaths: &[String],
        release: Option<&Release>,
    ) -> Result<Self, NoTarget> {
        Ok(match request {
            Request::Pair { code, types } => pair::target(code, types, subpaths)?,
            Request::Installed(specifier) => package::installed(specifier, subpaths)?,
            Request::Folder(folder) => match Manifest::read_or_empty(&resolve::real(folder)) {
                types if definitely_typed::collection(&types).is_some() => {
                    definitely_typed::target(&types, subpaths, release)?
                }
                other => package::folder(folder, subpaths)
                    .map_err(|reason| definitely_typed::misfit(&other).unwrap_or(reason))?,
            },
            Request::Tarball(file) => tarball::target(file, subpaths)?,
        })
    }

    pub fn host(&self) -> Arc<dyn tscore::Host> {
        self.files.clone()
    }
}
