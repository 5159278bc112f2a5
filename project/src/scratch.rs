//! Temporary folders that are removed however the run ends.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

#[derive(Default)]
pub struct Scratch(Mutex<Vec<PathBuf>>);

impl Scratch {
    /// A new, empty folder, by its real path.
    pub fn folder(&self) -> io::Result<PathBuf> {
        let path = crate::paths::real(&tempfile::Builder::new().prefix("tscheck-").tempdir()?.keep());
        self.adopt(path.clone());
        Ok(path)
    }

    /// Takes over the removal of a folder.
    pub fn adopt(&self, folder: PathBuf) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
    }

    /// For a process that ends without dropping its values.
    pub fn remove_all(&self) {
        for folder in self.0.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            // Another thread may still be writing there.
            let is_gone = || std::fs::remove_dir_all(&folder).is_ok() || !folder.exists();
            (0..10).any(|_| is_gone());
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.remove_all();
    }
}

/// Makes `link` stand for the folder `original`.
pub fn link(original: &Path, link: &Path) -> io::Result<()> {
    #[cfg(unix)]
    return std::os::unix::fs::symlink(original, link);
    #[cfg(windows)]
    return std::os::windows::fs::symlink_dir(original, link);
}
