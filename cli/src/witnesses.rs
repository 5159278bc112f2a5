//! `--witness-dir`: the witnesses as files that compile and run where they are written.

use std::collections::HashSet;
#[cfg(unix)]
use std::os::unix::fs::symlink as link_folder;
#[cfg(windows)]
use std::os::windows::fs::symlink_dir as link_folder;
use std::path::Path;

use report::Report;

use crate::error::Error;
use crate::output::{create_parent, write_file};
use crate::paths::{relative, with_slashes, working};
use crate::resolve::{self, types_folder_name};
use crate::target::Target;

pub fn write(report: &Report, folder: &Path) -> Result<(), Error> {
    let mut taken = HashSet::new();
    let way_back = with_slashes(&relative(working(), &resolve::real(folder)));
    let way_back = if way_back.starts_with('.') || Path::new(&way_back).is_absolute() {
        way_back
    } else {
        format!("./{way_back}")
    };
    for target in &report.targets {
        for (finding, witness) in target.findings.iter().filter_map(|it| Some((it, it.witness.as_ref()?))) {
            let name = format!("{} {}", target.name, finding.id);
            let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            let mut stem = words.collect::<Vec<_>>().join("-");
            stem.truncate(150);
            // Some file systems ignore case.
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let free = std::iter::once(stem.clone()).chain(numbered).find(|name| taken.insert(name.to_lowercase()));
            let extension = if witness.extension == "mts" { "mts" } else { "cts" };
            let stem = free.unwrap_or_default();
            write_file(&folder.join(format!("{stem}.{extension}")), &witness.moved(&stem, &way_back))?;
        }
    }
    Ok(())
}

/// Lets the witnesses in a folder import a package by its name, if the name leads nowhere from there.
pub fn link_package(target: &Target, folder: &Path) -> Result<(), Error> {
    let (Some(name), Some(library), false) = (&target.package_name, &target.library_folder, target.is_unpacked) else {
        return Ok(());
    };
    let folder = resolve::real(folder);
    let types = target.types_folder.as_ref().filter(|types| *types != library);
    let types = types.map(|types| (format!("@types/{}", types_folder_name(name)), types));
    for (name, package) in [(name.clone(), library)].into_iter().chain(types) {
        let link = folder.join("node_modules").join(&name);
        if resolve::installed(&name, &folder).as_ref() != Some(package) && link.symlink_metadata().is_err() {
            create_parent(&link)?;
            link_folder(package, &link).map_err(Error::file("make the link", &link))?;
        }
    }
    Ok(())
}
