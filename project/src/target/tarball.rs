//! Packages as `npm pack` writes them.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use flate2::read::GzDecoder;

use super::package::Package;
use super::{Choice, Target, install};
use crate::context::Context;
use crate::error::Error;
use crate::resolve::{self, Manifest};
use crate::{paths, scratch};

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
const MAX_FILES: usize = 200_000;

pub fn target(file: &Path, choice: &Choice) -> Result<Target, Error> {
    let failed = Error::file("unpack", file);
    let (context, working) = (choice.context, choice.context.working());
    let root = context.scratch.folder().map_err(failed)?;
    let folder = root.join("package");
    unpack(file, &folder).map_err(failed)?;
    if !folder.join("package.json").is_file() {
        return Err(Error::Package(format!(
            "{} holds no package.json. Make the tarball with `npm pack`",
            file.display()
        )));
    }
    let manifest = Manifest::read(&folder)?;
    let (shown, mut names) = (context.shown(file), context.names());
    names.alias(&folder, &shown);
    let installed_in = install_dependencies(&manifest, &shown, context)?;
    installed_in.iter().for_each(|cache| names.alias(cache, &shown));
    if let Some(modules) = resolve::installed("", installed_in.as_deref().unwrap_or(working)) {
        scratch::link(&modules, &root.join("node_modules")).map_err(failed)?;
    }
    let target = Package::in_folder(&folder, choice).and_then(|package| package.target(choice));
    let target = target.map_err(|error| error.with_names(&names))?;
    Ok(Target { name: manifest.name().unwrap_or_default().to_owned(), names, is_unpacked: true, ..target })
}

/// `None` when the project around the working directory has all that the package needs, as after `npm pack`.
fn install_dependencies(package: &Manifest, shown: &str, context: &Context) -> Result<Option<PathBuf>, Error> {
    let is_optional = |name: &str| package.field("peerDependenciesMeta").is_some_and(|it| it[name]["optional"] == true);
    let peers = package.table("peerDependencies").filter(|(name, _)| !is_optional(name));
    let is_bundled = |name: &str| package.folder.join("node_modules").join(name).is_dir();
    let needed: Vec<_> = peers.chain(package.table("dependencies")).filter(|(name, _)| !is_bundled(name)).collect();
    let is_at_hand = |&(name, range): &(&str, &str)| {
        let installed = paths::real(&resolve::installed("", context.working())?.join(name));
        Manifest::read_or_empty(&installed).version().filter(|version| resolve::satisfies(version, range))
    };
    if needed.iter().all(|dependency| is_at_hand(dependency).is_some()) {
        return Ok(None);
    }
    let wanted = needed.into_iter().map(|(name, range)| (name.to_owned(), range.to_owned())).collect();
    install::packages(context, &format!("the dependencies of {}", package.name().unwrap_or(shown)), "", &wanted)
        .map(Some)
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
