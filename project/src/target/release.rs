//! A release that is named by its version, such as `semver@7.5.0`, and installed into the cache with its types.

use std::collections::BTreeMap;

use semver::Version;

use super::package::Package;
use super::{Choice, Target, install};
use crate::error::Error;
use crate::paths;
use crate::resolve::{Manifest, library_name, split_specifier, types_folder_name};

/// The name and the range in `name@range` or `@scope/name@range`.
pub fn split(word: &str) -> Option<(&str, &str)> {
    let (name, range) = word.rsplit_once('@')?;
    let is_name = split_specifier(name).is_some_and(|(whole, _)| whole == name);
    (is_name && !range.is_empty() && !range.contains('/')).then_some((name, range))
}

pub fn target(name: &str, range: &str, choice: &Choice) -> Result<Target, Error> {
    if let Some(library) = library_name(name) {
        return Err(Error::Package(format!(
            "{name} describes {library}. Name a release of that: tscheck {library}@VERSION"
        )));
    }
    let release = install::release_in(choice.context, name, range)?;
    let mut wanted = BTreeMap::from([(name.to_owned(), release.to_string())]);
    let alone = installed(name, &release, "", &wanted, choice);
    if !matches!(alone, Err(Error::Package(_))) {
        return alone;
    }
    let types = format!("@types/{}", types_folder_name(name));
    let versions = match install::published_versions(choice.context, &types) {
        Err(cause) if !install::is_unknown_to_npm(&cause) => return Err(install::not_installed(&types, cause)),
        versions => versions.unwrap_or_default(),
    };
    let Some(version) = install::nearest(versions, release.major, release.minor) else {
        return Err(Error::Package(format!(
            "{name}@{release} has no types for a script of its own, and npm has no {types}. --draft writes them"
        )));
    };
    wanted.insert(types, version.to_string());
    installed(name, &release, " with its types", &wanted, choice)
}

fn installed(
    name: &str,
    release: &Version,
    remark: &str,
    wanted: &BTreeMap<String, String>,
    choice: &Choice,
) -> Result<Target, Error> {
    let label = format!("{name}@{release}");
    let (folder, mut names) = (install::packages(choice.context, &label, remark, wanted)?, choice.context.names());
    let place = |name: &str| paths::real(&folder.join("node_modules").join(name));
    names.alias(&folder, &label);
    wanted.iter().for_each(|(name, version)| names.alias(&place(name), &format!("{name}@{version}")));
    let files = choice.files();
    let types = files.types().packages(name, &folder).filter(|package| package.starts_with(&folder)).collect();
    let package = Package { name: name.to_owned(), manifest: Manifest::read(&place(name))?, types, files };
    Ok(Target { names: names.clone(), ..package.target(choice).map_err(|error| error.with_names(&names))? })
}
