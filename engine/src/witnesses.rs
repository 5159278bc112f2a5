//! Prepares a folder for witnesses.

use std::path::Path;

use project::files::create_parent;
use project::resolve::{self, types_folder_name};
use project::target::Target;
use project::{Error, paths, scratch};

/// Lets the witnesses in a folder import a package by its name, if the name leads nowhere from there.
pub fn link_package(target: &Target, folder: &Path) -> Result<(), Error> {
    let (Some(name), Some(library), false) = (&target.package_name, &target.library_folder, target.is_unpacked) else {
        return Ok(());
    };
    let folder = paths::real(&target.context().working().join(folder));
    let types = target.types_folder.as_ref().filter(|types| *types != library);
    let types = types.map(|types| (format!("@types/{}", types_folder_name(name)), types));
    for (name, package) in [(name.clone(), library)].into_iter().chain(types) {
        let link = folder.join("node_modules").join(&name);
        if resolve::installed(&name, &folder).as_ref() != Some(package) && link.symlink_metadata().is_err() {
            create_parent(&link)?;
            scratch::link(package, &link).map_err(Error::file("make the link", &link))?;
        }
    }
    Ok(())
}
