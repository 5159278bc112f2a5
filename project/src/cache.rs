//! Folders of npm packages in the user's cache, which concurrent runs share.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::error::Error;

/// Says what a filled folder lacks.
pub type Inspection<'a> = &'a dyn Fn(&Path) -> Result<(), Error>;

/// The folder `name` in tscheck's cache. If it is absent or fails its inspection, `fill` makes it under another name,
/// so that no run sees half of it, while other runs that want it wait.
pub fn filled(
    name: &str,
    inspect: Inspection,
    fill: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    filled_in(&named_root()?, name, inspect, fill)
}

pub(crate) fn named_root() -> Result<PathBuf, Error> {
    root().ok_or_else(|| Error::Support("there is no cache folder; name one in TSCHECK_CACHE".into()))
}

pub fn root() -> Option<PathBuf> {
    let named = std::env::var_os("TSCHECK_CACHE").filter(|value| !value.is_empty()).map(PathBuf::from);
    named.or_else(|| Some(dirs::cache_dir()?.join("tscheck")))
}

fn filled_in(
    root: &Path,
    name: &str,
    inspect: Inspection,
    fill: impl FnOnce(&Path) -> Result<(), Error>,
) -> Result<PathBuf, Error> {
    let cannot = |error| {
        Error::Support(format!("cannot write to the cache {}: {error}; name another in TSCHECK_CACHE", root.display()))
    };
    let folder = root.join(name);
    if inspect(&folder).is_err() {
        fs::create_dir_all(folder.parent().unwrap_or(root)).map_err(cannot)?;
        let lock = File::create(root.join(format!("{name}.lock"))).map_err(cannot)?;
        lock.lock().map_err(cannot)?;
        if inspect(&folder).is_err() {
            let partial = root.join(format!("{name}.partial"));
            // An interrupted run may have left one.
            let _ = fs::remove_dir_all(&partial);
            fs::create_dir(&partial).map_err(cannot)?;
            let filled = fill(&crate::paths::real(&partial)).and_then(|()| inspect(&partial));
            filled.inspect_err(|_| drop(fs::remove_dir_all(&partial)))?;
            if folder.exists() {
                fs::remove_dir_all(&folder).map_err(cannot)?;
            }
            fs::rename(&partial, &folder).map_err(cannot)?;
        }
    }
    Ok(crate::paths::real(&folder))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[test]
    fn concurrent_runs_fill_a_folder_once_and_all_see_it_whole() {
        let (root, fills) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
        let fill = |folder: &Path| {
            fills.fetch_add(1, Ordering::SeqCst);
            std::thread::sleep(std::time::Duration::from_millis(20));
            fs::write(folder.join("file"), "").map_err(Error::file("use", folder))
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert!(filled_in(root.path(), "a", &has_file, fill).unwrap().join("file").exists()));
            }
        });
        assert_eq!(fills.into_inner(), 1);
    }

    #[test]
    fn a_failed_fill_leaves_nothing_that_a_later_run_would_trust() {
        let root = tempfile::tempdir().unwrap();
        let fail = |folder: &Path| Err(Error::Support(format!("{:?}", fs::write(folder.join("half"), ""))));
        assert!(filled_in(root.path(), "a", &has_file, fail).is_err());
        assert!(filled_in(root.path(), "a", &has_file, |_| Ok(())).is_err());
        assert!(!root.path().join("a").exists());
    }

    fn has_file(folder: &Path) -> Result<(), Error> {
        folder.join("file").metadata().map(drop).map_err(Error::file("use", folder))
    }
}
