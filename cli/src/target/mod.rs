//! From what the user named to the files to check.

mod entries;
mod package;
mod pair;
pub mod readable;
mod request;
mod tarball;
mod tsconfig;

pub use request::Request;

use std::path::PathBuf;
use std::sync::Arc;

use tscore::ImportMode;

use crate::paths::Names;
use crate::resolve::FileHost;

/// One library with its declarations. All paths are absolute.
#[derive(Default)]
pub struct Target {
    pub name: String,
    pub entries: Vec<Entry>,
    /// The files and folders that the library may read.
    pub readable: Vec<PathBuf>,
    pub strict_null: bool,
    /// The `lib` of the declarations' `tsconfig.json`.
    pub libs: Option<Vec<String>>,
    pub readme: Option<PathBuf>,
    /// The library's name and version.
    pub library: Option<String>,
    pub notices: Vec<String>,
    pub names: Names,
    pub files: Arc<FileHost>,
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
}

impl From<String> for NoTarget {
    fn from(reason: String) -> Self {
        Self::Failed(reason)
    }
}

impl Target {
    /// Finds the files of a request. `subpaths` chooses among its entries, unless it is empty.
    pub fn find(request: &Request, subpaths: &[String]) -> Result<Self, NoTarget> {
        Ok(match request {
            Request::Pair { code, types } => pair::target(code, types, subpaths)?,
            Request::Installed(specifier) => package::installed(specifier, subpaths)?,
            Request::Folder(folder) => package::folder(folder, subpaths)?,
            Request::Tarball(file) => tarball::target(file, subpaths)?,
        })
    }

    pub fn host(&self) -> Arc<dyn tscore::Host> {
        self.files.clone()
    }
}
