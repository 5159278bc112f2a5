//! Temporary folders that are removed however the run ends.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A new, empty folder, by its real path.
pub fn folder() -> io::Result<PathBuf> {
    let path = crate::resolve::real(&tempfile::Builder::new().prefix("tscheck-").tempdir()?.keep());
    adopt(path.clone());
    Ok(path)
}

/// Takes over the removal of a folder.
pub fn adopt(folder: PathBuf) {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
}

pub fn remove_all() {
    for folder in FOLDERS.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
        // Another thread may still be writing there.
        let is_gone = || std::fs::remove_dir_all(&folder).is_ok() || !folder.exists();
        (0..10).any(|_| is_gone());
    }
}

/// Makes `link` stand for the folder `original`.
pub fn link(original: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(original, link);
    #[cfg(windows)]
    return std::os::windows::fs::symlink_dir(original, link);
}
