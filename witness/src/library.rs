//! The library under test, as calls and witnesses need to know it.

use std::path::PathBuf;
use std::sync::Arc;

use check::{Bindings, Layout};
use snapshot::{Environment, Error, Load, Processes, Runner, Value};
use tscore::{Core, TypeId};

use crate::program::{EXPORTS, TYPES};

pub struct Library<'a> {
    pub load: &'a Load,
    pub layout: &'a Layout,
    pub bindings: &'a Bindings,
    pub importing: Importing,
    /// The global scripts that must have run before a witness.
    pub scripts: Vec<PathBuf>,
    pub strict_null: bool,
    pub processes: &'a Processes,
}

/// How a user's program brings the library in.
#[derive(Clone, Debug)]
pub enum Importing {
    Require {
        specifier: String,
    },
    /// `types_are_esm`: the compiler reads the declarations as an ES module.
    Import {
        specifier: String,
        types_are_esm: bool,
    },
    /// A module whose code and types no one specifier leads to.
    Apart {
        code: String,
        types: String,
        is_esm: bool,
    },
    /// `host_modules`: see [`tscore::Module`].
    Scripts {
        types: String,
        host_modules: Vec<(Arc<str>, Arc<str>)>,
    },
}

impl Library<'_> {
    /// A type as a witness can write it, if it can. It may not write `any`, and `unknown` in its place is another type.
    pub fn spell(&self, core: &Core, ty: TypeId) -> Option<String> {
        let root = if matches!(self.importing, Importing::Apart { .. }) { TYPES } else { EXPORTS };
        core.spell(ty, root).filter(|text| !text.contains("unknown"))
    }

    /// The module object in a process that has loaded this entry.
    pub(crate) fn exports(&self, runner: &Runner) -> Result<Value, Error> {
        Ok(self.layout.exports(runner, runner.loaded(self.load)?))
    }

    pub fn is_in_browser(&self) -> bool {
        matches!(self.processes.launch().environment, Environment::Browser { .. })
    }
}
