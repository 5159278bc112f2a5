//! The core's only view of the file system.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use source::SourceFile;

use crate::FileCache;

/// Which `exports` conditions a specifier is resolved under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ImportMode {
    Require,
    Import,
}

pub trait Host: Send + Sync {
    /// The error is a sentence for the user.
    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String>;

    /// The declaration file for a specifier in `from`. With no mode, the format of `from` decides.
    fn resolve_module(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<PathBuf>;

    /// The file for `/// <reference types="name" />`. `node` always resolves, to the project's copy if it has one.
    fn resolve_types(&self, name: &str, from: &Path) -> Option<PathBuf>;

    /// The file for `/// <reference lib="name" />`, such as `es5` or `dom`.
    fn resolve_lib(&self, name: &str) -> Option<PathBuf>;

    /// Where cores keep the files that they have parsed, if they are to share them.
    fn cache(&self) -> Option<&FileCache> {
        None
    }
}
