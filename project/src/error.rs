//! Why a command, or the check of one target, could not be done.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::paths::Names;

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
    #[error("{message}")]
    Npm { trouble: NpmTrouble, message: String },
    /// npm could not fetch the library or what it needs. That says nothing about the declarations.
    #[error("could not install {label}: {cause}")]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NpmTrouble {
    NoSuchPackage,
    PeersConflict,
    /// Anything else that asking again will not change.
    Uninstallable,
    /// The registry, the network or the machine.
    Passing,
}

impl Error {
    pub fn npm(trouble: NpmTrouble, message: impl Into<String>) -> Self {
        Self::Npm { trouble, message: message.into() }
    }

    pub fn npm_trouble(&self) -> Option<NpmTrouble> {
        match self {
            Self::Npm { trouble, .. } => Some(*trouble),
            Self::NotInstalled { cause, .. } => cause.npm_trouble(),
            _ => None,
        }
    }

    /// Whether npm cannot install the library now, and may be able to later.
    pub fn is_outage(&self) -> bool {
        matches!(self, Self::NotInstalled { .. }) && self.npm_trouble().is_none_or(|it| it == NpmTrouble::Passing)
    }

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
