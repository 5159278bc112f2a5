//! Writes files so that no failure and no other run spoils them.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::Error;

/// Replaces a file in one step, so that no reader sees half of it and a failure leaves the old one.
pub fn write_file(path: &Path, text: &str) -> Result<(), Error> {
    // Devices and pipes, such as /dev/stdout, cannot be replaced.
    if path.metadata().is_ok_and(|file| !file.is_file()) || path.starts_with("/dev") {
        return std::fs::write(path, text).map_err(Error::file("write", path));
    }
    Replacement::prepare(path, text.as_bytes())?.commit()
}

/// A file's new contents, written beside it with its mode and its owner.
pub struct Replacement {
    file: tempfile::NamedTempFile,
    path: PathBuf,
    /// Only a privileged user can give a file away. Others write through the old one, which keeps its owner.
    has_same_owner: bool,
}

impl Replacement {
    pub fn prepare(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let real = crate::paths::real(path);
        let write = || {
            let create = |name: &Path| std::fs::File::create_new(name);
            let mut file = tempfile::Builder::new().make_in(real.parent().unwrap_or(&real), create)?;
            file.write_all(bytes)?;
            let existing = real.metadata().ok();
            let has_same_owner = existing.as_ref().is_none_or(|existing| copy_owner(existing, file.as_file()));
            existing.iter().try_for_each(|existing| file.as_file().set_permissions(existing.permissions()))?;
            Ok(Self { file, path: path.to_owned(), has_same_owner })
        };
        write().map_err(Error::file("write", path))
    }

    pub fn commit(self) -> Result<(), Error> {
        let done = match self.has_same_owner {
            true => self.file.persist(crate::paths::real(&self.path)).map(drop).map_err(|failure| failure.error),
            false => std::fs::read(self.file.path()).and_then(|bytes| std::fs::write(&self.path, bytes)),
        };
        done.map_err(Error::file("write", &self.path))
    }
}

#[cfg(unix)]
fn copy_owner(from: &std::fs::Metadata, to: &std::fs::File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(to, Some(from.uid()), Some(from.gid())).is_ok()
}

#[cfg(not(unix))]
fn copy_owner(_: &std::fs::Metadata, _: &std::fs::File) -> bool {
    true
}

/// Waits until no other run is replacing a file. The file itself cannot carry the lock, since each run writes a new one.
pub fn lock_beside(file: &Path) -> Result<std::fs::File, Error> {
    let lock = match cfg!(unix) {
        true => std::fs::File::open(crate::paths::real(file).with_file_name("")),
        false => std::fs::File::create(std::env::temp_dir().join("tscheck-baseline.lock")),
    };
    lock.and_then(|lock| lock.lock().map(|()| lock)).map_err(Error::file("lock", file))
}

pub fn create_parent(file: &Path) -> Result<(), Error> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(Error::file("write", file))
}
