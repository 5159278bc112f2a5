//! Temporary folders that are removed however the run ends.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempDir;

static FOLDERS: Mutex<Vec<TempDir>> = Mutex::new(Vec::new());

/// A new, empty folder, by its real path.
pub fn folder() -> io::Result<PathBuf> {
    let folder = tempfile::Builder::new().prefix("tscheck-").tempdir()?;
    let path = crate::resolve::real(folder.path());
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
    Ok(path)
}

pub fn remove_all() {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

/// Makes `link` stand for the folder `original`.
pub fn link(original: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(original, link);
    #[cfg(windows)]
    return std::os::windows::fs::symlink_dir(original, link);
}
