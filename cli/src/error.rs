//! Why a command, or the check of one target, could not be done.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::paths::Names;

pub const NOT_INSTALLED: &str = "could not install";
pub const NEEDS_REACT_NATIVE: &str = "it runs only in React Native, and not in Node";

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The command line asks for something that cannot be.
    #[error("{0}")]
    Usage(String),
    /// The configuration, a baseline or a report to merge is wrong.
    #[error("{0}")]
    Settings(String),
    /// A package, or a pair of files, lacks what a check needs.
    #[error("{0}")]
    Package(String),
    /// There is nothing to check, and rightly so.
    #[error("{0}")]
    Skipped(String),
    #[error("{0}")]
    Git(String),
    #[error("{0}")]
    Npm(String),
    /// npm could not fetch the library or what it needs. That says nothing about the declarations.
    #[error("{NOT_INSTALLED} {label}: {cause}")]
    NotInstalled { label: String, cause: Box<Self> },
    /// The cache, or the packages that tscheck itself needs, cannot be used.
    #[error("{0}")]
    Support(String),
    #[error("cannot {action} {}: {cause}", path.display())]
    File { action: &'static str, path: PathBuf, cause: Arc<io::Error> },
    #[error("cannot {action}: {cause}")]
    System { action: &'static str, cause: Arc<io::Error> },
    #[error("{} is not valid JSON: {problem}", path.display())]
    Json { path: PathBuf, problem: String },
    #[error(transparent)]
    Source(Arc<source::ReadError>),
    #[error(transparent)]
    Declarations(Arc<tscore::Error>),
    #[error(transparent)]
    Library(#[from] snapshot::Error),
}

impl Error {
    pub fn file(action: &'static str, path: &Path) -> impl Fn(io::Error) -> Self + Copy {
        move |cause| Self::File { action, path: path.to_owned(), cause: Arc::new(cause) }
    }

    pub fn system<E: Into<io::Error>>(action: &'static str) -> impl Fn(E) -> Self + Copy {
        move |cause| Self::System { action, cause: Arc::new(cause.into()) }
    }

    pub fn json(path: &Path, problem: impl ToString) -> Self {
        Self::Json { path: path.to_owned(), problem: problem.to_string() }
    }

    /// The same fault of a package, with its files named as reports name them.
    pub fn with_names(&self, names: &Names) -> Self {
        Self::Package(names.in_text(&self.to_string()))
    }
}

impl From<source::ReadError> for Error {
    fn from(error: source::ReadError) -> Self {
        Self::Source(Arc::new(error))
    }
}
