//! Packages as `npm pack` writes them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use flate2::read::GzDecoder;

use super::Target;
use super::package::Package;
use crate::paths::working;
use crate::resolve::{self, Manifest};
use crate::scratch;

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
const MAX_FILES: usize = 200_000;

pub fn target(file: &Path, subpaths: &[String]) -> Result<Target, String> {
    let failed = |error: io::Error| format!("cannot unpack {}: {error}", file.display());
    let root = scratch::folder().map_err(failed)?;
    let folder = root.join("package");
    unpack(file, &folder).map_err(failed)?;
    if !folder.join("package.json").is_file() {
        return Err(format!("{} holds no package.json. Make the tarball with `npm pack`", file.display()));
    }
    let manifest = Manifest::read(&folder)?;
    if let Some(modules) = resolve::installed("", working()) {
        scratch::link(&modules, &root.join("node_modules")).map_err(failed)?;
    }
    let mut target = Package::in_folder(&folder)?.target(subpaths)?;
    target.name = manifest.name().unwrap_or_default().to_owned();
    target.names.alias(&folder, &target.names.file(&resolve::real(file)));
    Ok(target)
}

/// Writes the regular files only, below their common top folder, as npm does.
fn unpack(file: &Path, folder: &Path) -> io::Result<()> {
    if !file.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let too_large =
        || io::Error::other(format!("it exceeds the limit of {} MiB or {MAX_FILES} files", MAX_UNPACKED_BYTES >> 20));
    let mut archive = tar::Archive::new(GzDecoder::new(File::open(file)?).take(2 * MAX_UNPACKED_BYTES));
    let mut total = 0_u64;
    for (count, entry) in archive.entries()?.enumerate() {
        let mut entry = entry?;
        total = total.saturating_add(entry.size());
        if total > MAX_UNPACKED_BYTES || count >= MAX_FILES {
            return Err(too_large());
        }
        let inside: PathBuf =
            entry.path()?.components().skip_while(|part| *part == Component::CurDir).skip(1).collect();
        let stays_inside = inside.components().all(|part| matches!(part, Component::Normal(_)));
        if entry.header().entry_type().is_file() && stays_inside && inside.file_name().is_some() {
            let path = folder.join(inside);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            io::copy(&mut entry, &mut File::create(path)?)?;
        }
    }
    Ok(())
}
