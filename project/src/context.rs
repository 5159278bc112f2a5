//! Where a run takes place. Nothing below the command line asks the process for any of this.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use snapshot::Node;

use crate::error::Error;
use crate::paths::{self, Names};
use crate::scratch::Scratch;

#[derive(Default)]
pub struct Context {
    working: PathBuf,
    /// The Node to check with, if that is not the one on `PATH`.
    pub node_file: Option<PathBuf>,
    /// The folder whose `node_modules` holds the packages that tscheck needs. Without one they are installed.
    pub support: Option<PathBuf>,
    /// Hears of what takes long, such as an install.
    pub log: Option<fn(&str)>,
    /// The caller's commands, which a name that is not installed may be a slip for.
    pub commands: Vec<String>,
    pub scratch: Arc<Scratch>,
    node: OnceLock<Result<Node, snapshot::Error>>,
    pub(crate) installed_support: OnceLock<Result<PathBuf, Error>>,
}

impl Context {
    pub fn new(working: &Path) -> Self {
        Self { working: paths::real(working), ..Self::default() }
    }

    /// The real folder that relative paths and names of packages start from.
    pub fn working(&self) -> &Path {
        &self.working
    }

    pub fn repository_root(&self) -> Option<&Path> {
        paths::repository_root(&self.working)
    }

    pub fn names(&self) -> Names {
        Names::new(&self.working)
    }

    /// A path as reports and messages name it.
    pub fn shown(&self, path: &Path) -> String {
        self.names().file(&paths::real(path))
    }

    pub fn node(&self) -> Result<Node, snapshot::Error> {
        self.node.get_or_init(|| Node::find(self.node_file.as_deref())).clone()
    }

    pub fn tell(&self, message: &str) {
        self.log.iter().for_each(|log| log(message));
    }
}
