//! The file system as the declaration core sees it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use source::SourceFile;
use tscore::{FileCache, Host, ImportMode};

use super::{Fallbacks, TypeResolver};
use crate::support;

#[derive(Default)]
pub struct FileHost {
    types: TypeResolver,
    parsed: FileCache,
    standard_library: OnceLock<Result<PathBuf, String>>,
}

impl FileHost {
    pub fn new(fallbacks: Fallbacks) -> Self {
        Self { types: TypeResolver::new(fallbacks), ..Self::default() }
    }

    pub fn types(&self) -> &TypeResolver {
        &self.types
    }

    /// Why the standard library was asked for and not found. Nothing can be checked without it.
    pub fn standard_library_error(&self) -> Option<&str> {
        self.standard_library.get()?.as_ref().err().map(String::as_str)
    }
}

impl Host for FileHost {
    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        source::read(path).map_err(|error| error.to_string())
    }

    fn cache(&self) -> Option<&FileCache> {
        Some(&self.parsed)
    }

    fn resolve_module(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<PathBuf> {
        self.types.import(specifier, from, mode)
    }

    fn resolve_types(&self, name: &str, from: &Path) -> Option<PathBuf> {
        self.types.import(name, from, None).or_else(|| {
            let bundled = (name == "node").then(|| support::node_types().ok())??;
            self.types.in_package(&bundled, ".", ImportMode::Require)
        })
    }

    fn resolve_lib(&self, name: &str) -> Option<PathBuf> {
        let folder = self.standard_library.get_or_init(support::typescript_lib).as_ref().ok()?;
        let name = match name.to_ascii_lowercase().as_str() {
            "es6" => "es2015".to_owned(),
            "es7" => "es2016".to_owned(),
            other => other.to_owned(),
        };
        Some(folder.join(format!("lib.{name}.d.ts")))
    }
}
