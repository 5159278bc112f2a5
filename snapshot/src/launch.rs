//! What to load, where, and within which limits.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use crate::precompiled::Packs;
use crate::{Error, Node, Readable};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Environment {
    Node,
    /// `jsdom` is a folder whose `node_modules` holds jsdom.
    Browser {
        jsdom: PathBuf,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Load {
    /// Global scripts, in order.
    Scripts(Vec<PathBuf>),
    Require(PathBuf),
    Import(PathBuf),
    /// CommonJS, UMD or an ES module by its looks, after the global scripts in `before`.
    Module {
        before: Vec<PathBuf>,
        file: PathBuf,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// For the library's top-level code.
    pub load_time: Duration,
    /// For one call. Where the system can tell, this is processor time, so that a busy machine changes no result.
    pub call_time: Duration,
    pub memory_mib: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { load_time: Duration::from_secs(20), call_time: Duration::from_secs(1), memory_mib: 1024 }
    }
}

#[derive(Clone, Debug)]
pub struct Launch {
    pub node: Node,
    /// The parts of the library that share the process, in order.
    pub loads: Vec<Load>,
    pub environment: Environment,
    /// A folder in which to keep compiled code.
    pub cache: Option<PathBuf>,
    /// In a browser `window` is the global object, as it always is for global scripts.
    pub is_page: bool,
    /// A module to run before the library.
    pub setup: Option<PathBuf>,
    /// A folder of tscheck's own scripts, which the process may read.
    pub lent: Option<PathBuf>,
    /// Naming a file in `loads` does not make it readable, since a package can name any.
    pub readable: Arc<Readable>,
    pub limits: Limits,
    pub require_containment: bool,
    /// Fixes `Math.random`.
    pub seed: u32,
    /// Counts the turns of the library's loops, which changes its text. See agent/meter.js.
    pub is_metered: bool,
    pub footprint: Footprint,
    /// A global script refers to a page, so that its failure in Node may be for want of one.
    pub may_need_page: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Footprint {
    #[default]
    Roomy,
    /// For a large library: one process at a time, each with a small young generation.
    Frugal,
}

impl Footprint {
    /// Ending a process and freeing syntax trees take milliseconds, which only a lack of memory is worth waiting for.
    pub fn discard(self, garbage: impl Send + 'static) {
        if self == Self::Roomy {
            rayon::spawn(|| drop(garbage));
        }
    }
}

impl Launch {
    /// The same launch for other parts of the library.
    pub fn of(&self, loads: impl IntoIterator<Item = Load>) -> Self {
        Self { loads: loads.into_iter().collect(), ..self.clone() }
    }

    /// How often loops may turn in one call. Even slow turns use these up before the call's time.
    pub fn turn_limit(&self) -> Option<u64> {
        const TURNS_PER_SECOND: f64 = 200_000.0;
        self.is_metered.then_some((self.limits.call_time.as_secs_f64() * TURNS_PER_SECOND) as u64)
    }
}

/// A launch's files by their real paths, which are the ones that Node and the kernel see.
pub(crate) struct Files {
    parts: Vec<Part>,
    setup: Option<PathBuf>,
    jsdom: Option<PathBuf>,
    lent: Option<PathBuf>,
    packs: Packs,
}

/// The files of one [`Load`].
struct Part {
    scripts: Vec<PathBuf>,
    module: Option<(&'static str, PathBuf)>,
}

impl Part {
    fn of(load: &Load) -> Result<Self, Error> {
        let (scripts, module) = match load {
            Load::Scripts(scripts) => (&scripts[..], None),
            Load::Require(file) => (&[][..], Some(("require", file))),
            Load::Import(file) => (&[][..], Some(("import", file))),
            Load::Module { before, file } => (&before[..], Some(("detect", file))),
        };
        Ok(Self {
            scripts: scripts.iter().map(|script| real_path(script)).collect::<Result<_, _>>()?,
            module: module.map(|(how, file)| real_path(file).map(|file| (how, file))).transpose()?,
        })
    }

    fn code(&self) -> impl Iterator<Item = &PathBuf> {
        self.scripts.iter().chain(self.module.iter().map(|(_, file)| file))
    }
}

impl Files {
    pub fn of(launch: &Launch, packs: Packs) -> Result<Self, Error> {
        let parts = launch.loads.iter().map(Part::of).collect::<Result<Vec<_>, _>>()?;
        if let Some(file) = parts.iter().flat_map(Part::code).find(|file| !launch.readable.allows(file)) {
            return Err(Error::OutOfReach { file: file.clone() });
        }
        Ok(Self {
            parts,
            setup: launch.setup.as_deref().map(real_path).transpose()?,
            jsdom: match &launch.environment {
                Environment::Node => None,
                Environment::Browser { jsdom } => Some(real_path(jsdom)?),
            },
            packs,
            lent: launch.lent.clone(),
        })
    }

    /// The file to name when the load at this position fails.
    pub fn main(&self, position: usize) -> PathBuf {
        self.parts
            .get(position)
            .and_then(|part| part.code().last())
            .or(self.setup.as_ref())
            .cloned()
            .unwrap_or_default()
    }

    /// What Node must read besides the library.
    pub fn supporting(&self) -> Vec<PathBuf> {
        let manifests = self.setup.iter().flat_map(|setup| setup.ancestors()).map(|folder| folder.join("package.json"));
        let manifest = manifests.into_iter().find(|file| file.is_file()).filter(|file| !file.is_symlink());
        let jsdom = self.jsdom.iter().flat_map(|folder| [folder.join("node_modules"), folder.join("package.json")]);
        self.setup
            .iter()
            .chain(&self.lent)
            .cloned()
            .chain(manifest)
            .chain(jsdom)
            .chain(self.packs.read().cloned())
            .collect()
    }

    /// These files' part of the `Launch` in agent/boot.js.
    pub fn to_json(&self) -> Result<serde_json::Value, Error> {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let mut decoded = BTreeMap::new();
        let code = self.setup.iter().chain(self.parts.iter().flat_map(Part::code));
        for path in code.filter(|path| path.extension().is_none_or(|extension| extension != "node")) {
            let file = source::read(path)?;
            // `import` drops UTF-8's byte-order mark by itself, and giving it a text needs a thread that may be refused.
            let is_imported = self.parts.iter().any(|it| matches!(&it.module, Some(("import", file)) if file == path));
            let mark = if is_imported { "\u{feff}".as_bytes() } else { b"" };
            let differs = |bytes: Vec<u8>| bytes.strip_prefix(mark).unwrap_or(&bytes) != file.text().as_bytes();
            if std::fs::read(path).is_ok_and(differs) {
                decoded.insert(text(path), file.text().to_owned());
            }
        }
        let part = |Part { scripts, module }: &Part| {
            let module = module.as_ref().map(|(how, file)| json!({ "how": how, "file": text(file) }));
            json!({ "scripts": scripts.iter().map(text).collect::<Vec<_>>(), "module": module })
        };
        Ok(json!({
            "loads": self.parts.iter().map(part).collect::<Vec<_>>(),
            "setup": self.setup.as_ref().map(text),
            "jsdom": self.jsdom.as_ref().map(text),
            "packs": self.packs.to_json(),
            "decoded": decoded,
        }))
    }
}

pub(crate) fn real_path(path: &Path) -> Result<PathBuf, Error> {
    let real = path.canonicalize().map_err(|cause| source::ReadError::Io { path: path.into(), cause })?;
    Ok(without_verbatim_prefix(real))
}

/// Node's loaders do not understand Windows' verbatim paths.
pub(crate) fn without_verbatim_prefix(real: PathBuf) -> PathBuf {
    let plain = real.to_str().and_then(|text| text.strip_prefix(r"\\?\")).filter(|rest| !rest.starts_with("UNC"));
    plain.map_or_else(|| real.clone(), PathBuf::from)
}
