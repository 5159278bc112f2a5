//! The private folder of one process.

use std::ffi::OsString;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::Child;

use super::system;
use crate::Error;
use crate::launch::real_path;

/// Stands for the folder's random name in everything that the library says, so that reports repeat.
pub const SCRATCH_ALIAS: &str = "tscheck-scratch-dir";
/// The same for a folder from [`job_folder`], in which it may lie.
const JOB_ALIAS: &str = "tscheck-job-folder";
const JOB_PREFIX: &str = "tscheck-job-";

/// A temporary folder to hold all those of one check.
pub fn job_folder() -> std::io::Result<tempfile::TempDir> {
    tempfile::Builder::new().prefix(JOB_PREFIX).rand_bytes(JOB_ALIAS.len() - JOB_PREFIX.len()).tempdir()
}

pub struct Scratch {
    root: PathBuf,
    /// Each random name in the path, and its alias of the same length.
    names: Vec<(String, &'static str)>,
    /// The process's standard error, which tells why it crashed.
    log: File,
    janitor: Option<Child>,
}

impl Scratch {
    pub fn new() -> Result<Self, Error> {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let prefix = "tscheck-";
        let folder = builder.prefix(prefix).rand_bytes(SCRATCH_ALIAS.len() - prefix.len()).tempdir()?;
        let root = real_path(folder.path())?;
        std::fs::create_dir(root.join("work"))?;
        let log = tempfile::tempfile_in(&root)?;
        let name = folder.keep().file_name().unwrap_or_default().to_string_lossy().into_owned();
        let parent = root.parent().and_then(|parent| parent.file_name()?.to_str());
        let job = parent.filter(|name| name.starts_with(JOB_PREFIX) && name.len() == JOB_ALIAS.len());
        let names = job.map(|job| (job.to_owned(), JOB_ALIAS)).into_iter().chain([(name, SCRATCH_ALIAS)]).collect();
        Ok(Self { root, names, log, janitor: None })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The library's working directory, home and temporary folder.
    pub fn work(&self) -> PathBuf {
        self.root.join("work")
    }

    /// The whole environment of the process.
    pub fn environment(&self) -> impl Iterator<Item = (&'static str, OsString)> {
        let folders = ["HOME", "USERPROFILE", "TMPDIR", "TEMP"].map(|name| (name, self.work().into()));
        // Node refuses to start if OpenSSL's configuration exists and cannot be read.
        let no_file = if cfg!(unix) { "/dev/null" } else { "" };
        let settings = [("TZ", "UTC"), ("LANG", "en_US.UTF-8"), ("PATH", ""), ("OPENSSL_CONF", no_file)];
        folders.into_iter().chain(settings.map(|(name, value)| (name, value.into())))
    }

    pub fn log(&self) -> std::io::Result<File> {
        self.log.try_clone()
    }

    pub fn log_tail(&self) -> String {
        const BYTES: u64 = 16 << 10;
        let (mut log, mut tail) = (&self.log, Vec::new());
        let start = log.metadata().map_or(0, |metadata| metadata.len().saturating_sub(BYTES));
        let _ = log.seek(SeekFrom::Start(start)).and_then(|_| log.take(BYTES).read_to_end(&mut tail));
        String::from_utf8_lossy(&self.disguise(tail)).into_owned()
    }

    pub fn remove_even_if_killed(&mut self, node: u32) {
        self.janitor = system::janitor(&self.root, node);
    }

    pub fn disguise(&self, mut reply: Vec<u8>) -> Vec<u8> {
        for (name, alias) in &self.names {
            for at in memchr::memmem::find_iter(&reply, name).collect::<Vec<_>>() {
                reply[at..at + name.len()].copy_from_slice(alias.as_bytes());
            }
        }
        reply
    }

    pub fn reveal(&self, request: String) -> String {
        self.names
            .iter()
            .fold(request, |text, (name, alias)| if text.contains(alias) { text.replace(alias, name) } else { text })
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Some(janitor) = &mut self.janitor {
            let _ = janitor.kill();
        }
        remove(&self.root);
        if let Some(janitor) = &mut self.janitor {
            let _ = janitor.wait();
        }
    }
}

pub fn remove(folder: &Path) {
    if std::fs::remove_dir_all(folder).is_err() {
        #[cfg(unix)]
        unlock(folder);
        let _ = std::fs::remove_dir_all(folder);
    }
}

/// A library can make folders that their owner may not list.
#[cfg(unix)]
fn unlock(root: &Path) {
    let mut folders = vec![root.to_owned()];
    while let Some(folder) = folders.pop() {
        let _ = std::fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let entries = folder.read_dir().into_iter().flatten().flatten();
        folders.extend(entries.filter(|entry| entry.file_type().is_ok_and(|it| it.is_dir())).map(|entry| entry.path()));
    }
}
