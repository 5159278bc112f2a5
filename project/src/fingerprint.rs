//! Whether anything has changed in some files and folders.

use std::fs::{File, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

/// Some file systems keep times no finer than this, so a younger file can change again and keep its stamp.
const COARSEST_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    /// Of the files' sizes and times, if those can be trusted. It spares reading them again.
    stamps: Option<String>,
    contents: String,
}

impl Fingerprint {
    /// Of `roots` and all below them, except for the folder `skipped`. Links are not followed below a root.
    pub fn of(roots: &[PathBuf], skipped: &Path, earlier: Option<&Self>) -> Self {
        let walk = |root| WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|it| it.path() != skipped);
        let entries = roots.iter().flat_map(walk).flatten();
        let files: Vec<_> = entries.filter_map(|it| Some((it.metadata().ok()?, it.into_path()))).collect();
        let stamps = stamps(&files);
        match earlier.filter(|it| it.stamps.is_some() && it.stamps == stamps) {
            Some(same) => same.clone(),
            None => Self { stamps, contents: contents(&files) },
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.contents == other.contents
    }
}

fn stamps(files: &[(Metadata, PathBuf)]) -> Option<String> {
    let (mut hasher, settled) = (blake3::Hasher::new(), SystemTime::now() - COARSEST_TIME);
    for (metadata, path) in files {
        hasher.update(path.as_os_str().as_encoded_bytes()).update(&[0]);
        if !metadata.is_dir() {
            let time = last_change(metadata).filter(|it| *it < settled)?.duration_since(SystemTime::UNIX_EPOCH).ok()?;
            hasher.update(&metadata.len().to_le_bytes()).update(&time.as_nanos().to_le_bytes());
        }
    }
    Some(hasher.finalize().to_string())
}

/// npm gives every file the same time of modification. No program can set the time of the last change.
#[cfg(unix)]
fn last_change(metadata: &Metadata) -> Option<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since = Duration::new(metadata.ctime().try_into().ok()?, metadata.ctime_nsec().try_into().ok()?);
    SystemTime::UNIX_EPOCH.checked_add(since)
}

/// Elsewhere no time can be trusted, and the files are read.
#[cfg(not(unix))]
fn last_change(_: &Metadata) -> Option<SystemTime> {
    None
}

fn contents(files: &[(Metadata, PathBuf)]) -> String {
    let mut hasher = blake3::Hasher::new();
    for (metadata, path) in files {
        let content = if metadata.is_file() {
            let hash = File::open(path).and_then(|file| Ok(blake3::Hasher::new().update_reader(file)?.finalize()));
            format!("{:?}", hash.map_err(|error| error.kind()))
        } else {
            format!("{:?}", (metadata.is_dir(), metadata.is_symlink().then(|| path.read_link().ok())))
        };
        hasher.update(format!("{path:?} {content}\n").as_bytes());
    }
    hasher.finalize().to_string()
}

#[test]
fn a_change_of_the_same_size_shows_though_its_time_is_set_back() {
    let folder = tempfile::tempdir().unwrap();
    let (roots, file) = ([folder.path().to_owned()], folder.path().join("a.js"));
    let write = |text, earlier| {
        std::fs::write(&file, text).unwrap();
        File::options().write(true).open(&file).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        Fingerprint::of(&roots, Path::new(""), earlier)
    };
    let first = write("one", None);
    assert!(!write("two", Some(&first)).is_like(&first));
    assert!(write("one", Some(&first)).is_like(&first));
}
