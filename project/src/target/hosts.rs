//! The libraries that a plug-in expects to find as globals, and the peers that a library does not list.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use tscore::ImportMode;

use crate::paths;
use crate::resolve::{self, CodeResolver, Manifest, TypeResolver, library_name};

/// The libraries whose types the folder depends on.
pub fn named_by(types: &Manifest) -> Vec<String> {
    let libraries = types.dependencies().map(|(name, _)| library_name(name).unwrap_or_else(|| name.to_owned()));
    libraries.filter(|name| name != "node").collect()
}

/// A range for each of these packages that is not installed yet: the one that its types ask for, since they describe
/// that release, or else the one that the library was developed with.
pub fn ranges(names: &[String], library: &Manifest, types: &Manifest) -> BTreeMap<String, String> {
    let range = |name: &String| {
        let developed = library.table("devDependencies").filter(|(other, _)| other == name);
        let described = types.dependencies().filter(|(other, _)| library_name(other).as_ref() == Some(name));
        let mut ranges = described.chain(developed).map(|(_, range)| range).filter(|range| *range != "*");
        (name.clone(), ranges.find(|range| super::install::is_from_registry(range)).unwrap_or("*").to_owned())
    };
    names.iter().filter(|name| resolve::dependency(name, &library.folder).is_none()).map(range).collect()
}

/// The script of each host that a page would load. A host comes after those that it depends on.
pub fn scripts(names: &[String], library: &Path) -> Vec<PathBuf> {
    let installed = names.iter().filter_map(|name| resolve::dependency(name, library));
    let mut hosts: Vec<_> = installed.map(|folder| Manifest::read_or_empty(&folder)).collect();
    hosts.sort_by_key(|host| host.dependencies().filter(|(name, _)| names.iter().any(|other| other == name)).count());
    let script = |host: &Manifest| {
        let for_pages =
            ["unpkg", "jsdelivr"].iter().filter_map(|key| Some(paths::real(&host.folder.join(host.text(key)?))));
        let main = CodeResolver::for_node().in_package(host, ".", ImportMode::Require);
        let main = main.filter(|file| TypeResolver::default().format(file) == ImportMode::Require);
        for_pages.chain(main).find(|file| file.is_file() && file.starts_with(&host.folder))
    };
    hosts.iter().filter_map(script).collect()
}
