//! Folders laid out as in DefinitelyTyped, whose libraries come from npm.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::path::{Path, PathBuf};

use super::package::Package;
use super::{Choice, Fit, Release, Target, hosts, install};
use crate::error::Error;
use crate::resolve::{self, Fallbacks, Manifest, TsConfig, library_name, types_folder_name};
use crate::{FileHost, paths};

/// The patch number that stands for "any" in the version of such a folder.
const ANY_PATCH: u64 = 9999;

/// The folder, usually `types`, that holds this package and its siblings. `None` for an ordinary package.
pub fn collection(package: &Manifest) -> Option<PathBuf> {
    let name = package.name()?.strip_prefix("@types/")?;
    package.version().filter(|version| version.patch == ANY_PATCH)?;
    let parent = package.folder.parent()?;
    let is_old_version = !package.folder.ends_with(name) && is_version_folder(&package.folder);
    Some(if is_old_version { parent.parent()? } else { parent }.to_owned())
}

/// The same, also for a folder among the others whose `package.json` is absent or has the wrong version.
pub fn collection_around(package: &Manifest) -> Option<PathBuf> {
    collection(package).or_else(|| {
        let is_types =
            package.name().map_or(package.folder.join("index.d.ts").is_file(), |it| it.starts_with("@types/"));
        let around = main_folder(&package.folder).parent()?;
        (is_types && is_collection(around)).then(|| around.to_owned())
    })
}

/// What keeps a folder in a collection from being one of its packages.
pub fn misfit(package: &Manifest) -> Option<String> {
    collection_around(package)?;
    let name = main_folder(&package.folder).file_name()?.to_string_lossy();
    let problem = match (Manifest::read(&package.folder).ok()?.name(), package.text("version")) {
        (None, _) if !package.folder.join("package.json").exists() => "it has no package.json".to_owned(),
        (None, _) => "its package.json has no name".to_owned(),
        (_, None) => "its package.json has no version".to_owned(),
        (_, Some(version)) => format!("its version is {version}"),
    };
    Some(format!(
        "{problem}. This folder needs a package.json with the name @types/{name} and the version X.Y.{ANY_PATCH}, where X.Y is \
         the library's release that it describes"
    ))
}

/// `types/name` or `types/name/v2`, from whichever folder it is named.
pub fn name(package: &Manifest) -> Option<String> {
    let collection = if package.name().is_some() { collection(package) } else { collection_around(package) }?;
    let inside = package.folder.strip_prefix(collection.parent().unwrap_or(&collection)).ok()?;
    Some(inside.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"))
}

/// The folder below the working directory that describes a library.
pub fn folder_for(library: &str, working: &Path) -> Option<String> {
    let name = types_folder_name(library);
    let is_package =
        |folder: &String| collection(&Manifest::read_or_empty(&paths::real(&working.join(folder)))).is_some();
    [format!("types/{name}"), name].into_iter().find(is_package)
}

/// Every package and version in a collection, in order. None if the folder is no collection.
pub fn folders(folder: &Path) -> Vec<PathBuf> {
    if !is_collection(folder) {
        return Vec::new();
    }
    subfolders(folder).iter().flat_map(|package| version_folders(package)).collect()
}

fn is_collection(folder: &Path) -> bool {
    subfolders(folder).iter().take(20).any(|package| collection(&Manifest::read_or_empty(package)).is_some())
}

/// `types/name` for `types/name/v2` and for itself.
pub fn main_folder(folder: &Path) -> &Path {
    let is_old_version = |main: &&Path| is_version_folder(folder) && !main.ends_with("types");
    folder.parent().filter(is_old_version).unwrap_or(folder)
}

/// A package's main folder and those of its old versions.
pub fn versions(main: &Path) -> Vec<Manifest> {
    version_folders(main).map(|folder| Manifest::read_or_empty(&folder)).collect()
}

fn version_folders(main: &Path) -> impl Iterator<Item = PathBuf> {
    let old = subfolders(main).into_iter().filter(|folder| is_version_folder(folder));
    let is_meant_as_package =
        |folder: &PathBuf| ["package.json", "index.d.ts"].iter().any(|it| folder.join(it).is_file());
    std::iter::once(main.to_owned()).chain(old).filter(is_meant_as_package)
}

fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let mut folders: Vec<_> =
        entries.filter(|it| it.file_type().is_ok_and(|kind| kind.is_dir())).map(|it| it.path()).collect();
    folders.sort();
    folders
}

pub(super) fn is_version_folder(folder: &Path) -> bool {
    let number = folder.file_name().and_then(|name| name.to_str()?.strip_prefix('v'));
    number.is_some_and(|number| number.split('.').all(|part| part.parse::<u32>().is_ok()))
}

/// Checks the types against the chosen release if they describe it, or else against the release that fits them best.
pub fn target(types: &Manifest, choice: &Choice) -> Result<Target, Error> {
    let described = types.name().and_then(library_name).zip(types.version()).zip(collection(types));
    let ((name, version), collection) =
        described.ok_or_else(|| Error::Package("this is no DefinitelyTyped package".to_owned()))?;
    let version = choice.version.map_or(version, |(major, minor)| semver::Version::new(major, minor, ANY_PATCH));
    if types.field("nonNpm").is_some_and(|marked| marked != false) {
        let what = types.text("nonNpmDescription").map(|what| format!(" ({what})")).unwrap_or_default();
        return Err(Error::Skipped(format!("it is marked nonNpm, so npm has no library to check it against{what}")));
    }
    let (folders, mut wanted) = dependencies(types, &name, &collection);
    if super::substance::is_only_types(choice.context, types, &folders, &collection) {
        return Err(Error::Skipped(super::ONLY_TYPES.to_owned()));
    }
    let is_described = |it: &&Release| it.name == name && install::describes(version.major, version.minor, &it.version);
    let (release, notice) = match choice.release.filter(is_described) {
        Some(release) => (release.version.clone(), None),
        None => install::best_release(choice.context, &name, version.major, version.minor)?,
    };
    let fit = match (version.major, version.minor) {
        named if named == (release.major, release.minor) => Fit::Named,
        (0, 0) => Fit::Newest,
        _ => Fit::Nearest,
    };
    wanted.insert(name.clone(), release.to_string());
    let label = format!("{name}@{release}");
    let library_in = |folder: &Path| paths::real(&folder.join("node_modules").join(&name));
    let mut installed_in = install::packages(choice.context, &label, "", &wanted)?;
    let hosts = choice.supplies.has_page.then(|| hosts::named_by(types));
    let further = [&choice.supplies.peers[..], hosts.as_deref().unwrap_or_default()].concat();
    let further = hosts::ranges(&further, &Manifest::read(&library_in(&installed_in))?, types);
    if !further.is_empty() {
        installed_in = install::packages(choice.context, &label, "", &further.into_iter().chain(wanted).collect())?;
    }
    let library = library_in(&installed_in);

    let mut names = choice.context.names();
    names.alias(&library, &format!("{name}@{release}"));
    names.alias(&installed_in, &format!("{name}@{release}"));
    let mut files = FileHost::new(choice.context, Fallbacks { folders, installed_in: Some(installed_in) });
    files.allow(&collection);
    let release = Release { name: name.clone(), version: release, fit };
    let package = Package { name, manifest: Manifest::read(&library)?, types: vec![types.folder.clone()], files };
    let mut target = package.target(choice).map_err(|error| error.with_names(&names))?;
    let config = TsConfig::read(&types.folder.join("tsconfig.json"))?;
    target.notices.extend(notice.into_iter().chain(config.notices.clone()));
    Ok(Target {
        strict_null: config.strict_null(),
        libs: config.libs(),
        names,
        release: Some(release),
        hosts: hosts.map(|names| hosts::scripts(&names, &library)),
        ..target
    })
}

/// What the types import, directly or not: folders of the collection by library name, and ranges to install by name.
fn dependencies(
    types: &Manifest,
    library: &str,
    collection: &Path,
) -> (HashMap<String, PathBuf>, BTreeMap<String, String>) {
    let mut folders = HashMap::from([(library.to_owned(), types.folder.clone())]);
    let mut wanted = BTreeMap::new();
    let mut pending = VecDeque::from([types.folder.clone()]);
    while let Some(folder) = pending.pop_front() {
        for (name, range) in Manifest::read_or_empty(&folder).dependencies() {
            let library = library_name(name);
            if library.as_ref().is_some_and(|library| folders.contains_key(library)) {
                continue;
            }
            let candidates =
                name.strip_prefix("@types/").map(|name| versions(&collection.join(name))).unwrap_or_default();
            if let Some((library, sibling)) = library.zip(resolve::best_match(&candidates, range)) {
                folders.insert(library, sibling.folder.clone());
                pending.push_back(sibling.folder.clone());
            } else if (name, range) != ("@types/node", "*") {
                wanted.entry(name.to_owned()).or_insert_with(|| range.to_owned());
            }
        }
    }
    (folders, wanted)
}
