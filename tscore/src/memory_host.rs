//! A host for tests: declarations in memory, the standard library from the repository's `node_modules`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use source::{SourceFile, normalize};

use crate::{Core, Error, Host, ImportMode, Options};

#[derive(Default)]
pub struct MemoryHost {
    files: BTreeMap<PathBuf, Arc<SourceFile>>,
}

impl MemoryHost {
    /// A bare specifier `x` resolves to `node_modules/x/index.d.ts` among `files`.
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self { files: files.iter().map(|&(path, text)| (path.into(), SourceFile::new(path, text))).collect() }
    }

    /// Loads the first of `files` as the entry.
    pub fn load(files: &[(&str, &str)]) -> Result<Core, Error> {
        let entry = files.first().map_or("index.d.ts", |file| file.0);
        Core::load(Path::new(entry), Arc::new(Self::new(files)), &Options::default())
    }

    /// Loads one declaration, as `index.d.ts`.
    ///
    /// # Panics
    /// When it cannot be loaded.
    pub fn core(declaration: &str) -> Core {
        Self::load(&[("index.d.ts", declaration)]).unwrap_or_else(|error| panic!("{error}"))
    }
}

fn installed(file: &str) -> Option<PathBuf> {
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    folders.map(|folder| folder.join("node_modules").join(file)).find(|path| path.is_file())
}

impl Host for MemoryHost {
    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        match self.files.get(path) {
            Some(file) => Ok(Arc::clone(file)),
            None if path.is_absolute() => source::read(path).map_err(|error| error.to_string()),
            None => Err(format!("cannot read {}: no such file", path.display())),
        }
    }

    fn resolve_module(&self, specifier: &str, from: &Path, _: Option<ImportMode>) -> Option<PathBuf> {
        let folder = if specifier.starts_with('.') { from.parent()? } else { Path::new("node_modules") };
        let stem = specifier.strip_suffix(".js").unwrap_or(specifier);
        let candidates = [".d.ts", "/index.d.ts"].map(|ending| normalize(&folder.join(format!("{stem}{ending}"))));
        candidates.into_iter().find(|path| self.files.contains_key(path) || (path.is_absolute() && path.is_file()))
    }

    fn resolve_types(&self, name: &str, from: &Path) -> Option<PathBuf> {
        self.resolve_module(name, from, None).or_else(|| installed(&format!("@types/{name}/index.d.ts")))
    }

    fn resolve_lib(&self, name: &str) -> Option<PathBuf> {
        installed(&format!("typescript/lib/lib.{name}.d.ts"))
    }
}
