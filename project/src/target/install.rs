//! Fetches the libraries that a target needs and does not bring.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use semver::Version;
use serde_json::{Value, json};

use crate::context::Context;
use crate::error::{Error, NpmTrouble};
use crate::resolve::{split_specifier, types_folder_name};
use crate::{cache, files, npm};

const LIBRARIES: &str = "libraries";
const RELEASES: &str = "releases";
const REFUSALS: &str = "refusals";
/// Asking npm takes longer than checking most packages, and its answers seldom change within this time.
const ANSWERS_KEPT: Duration = Duration::from_secs(60 * 60);

pub fn not_installed(label: &str, cause: Error) -> Error {
    Error::NotInstalled { label: label.to_owned(), cause: Box::new(cause) }
}

/// DefinitelyTyped gave the version 0.0 to every package whose types named no release.
pub fn describes(major: u64, minor: u64, release: &Version) -> bool {
    [(0, 0), (release.major, release.minor)].contains(&(major, minor))
}

/// The release that fits `major.minor` best: its newest patch, or else the nearest minor version, the earlier first.
pub fn nearest(versions: Vec<Version>, major: u64, minor: u64) -> Option<Version> {
    versions.into_iter().max_by_key(|it| {
        let (is_exact, is_earlier) = (describes(major, minor, it), (it.major, it.minor) < (major, minor));
        let nearness = (!is_exact && !is_earlier).then_some(Reverse((it.major, it.minor)));
        (is_exact, it.pre.is_empty(), is_exact || it.major == major, is_exact || is_earlier, nearness, it.clone())
    })
}

/// The release to check a DefinitelyTyped folder against, and a notice. When npm cannot say, one in the cache serves.
pub fn best_release(context: &Context, name: &str, major: u64, minor: u64) -> Result<(Version, Option<String>), Error> {
    let absent =
        || Error::Skipped(format!("npm has no package named {name}, so there is no library to check it against"));
    match versions_for(context, name, major, minor) {
        Ok(versions) => {
            let release = nearest(versions, major, minor).ok_or_else(absent)?;
            let notice = match (major, minor) {
                described if described == (release.major, release.minor) => None,
                (0, 0) => Some(format!("the version 0.0 names no release of {name}, so the newest was taken")),
                _ => Some(format!(
                    "npm has no {name}@{major}.{minor}, so {release} was taken, which may explain a mismatch"
                )),
            };
            Ok((release, notice))
        }
        Err(cause) => match nearest(cached_versions(name), major, minor) {
            Some(release) if describes(major, minor, &release) => {
                let notice =
                    format!("npm could not list the releases of {name}, so {release} was taken from the cache");
                Ok((release, Some(notice)))
            }
            _ if is_unknown_to_npm(&cause) => Err(absent()),
            _ => Err(not_installed(&format!("{name}@{major}.{minor}"), cause)),
        },
    }
}

/// A release that the kept list lacks may have been published since. Many types name one that never was, so npm's
/// answer to that very question is kept too.
fn versions_for(context: &Context, name: &str, major: u64, minor: u64) -> Result<Vec<Version>, Error> {
    let has_release = |all: &Vec<Version>| all.iter().any(|it| it.pre.is_empty() && describes(major, minor, it));
    let asked = list_of(name).map(|list| list.with_extension(format!("{major}.{minor}.asked")));
    let was_asked = || asked.as_deref().and_then(kept_answer::<bool>).is_some();
    if let Some(kept) = kept_versions(name).filter(|all| has_release(all) || was_asked()) {
        return Ok(kept);
    }
    let versions = ask_for_versions(context, name)?;
    asked.iter().filter(|_| !has_release(&versions)).for_each(|file| keep_answer(file, &json!(true)));
    Ok(versions)
}

pub fn is_unknown_to_npm(error: &Error) -> bool {
    error.npm_trouble() == Some(NpmTrouble::NoSuchPackage)
}

fn uninstallable(why: impl Into<String>) -> Error {
    Error::npm(NpmTrouble::Uninstallable, why)
}

/// The newest release in a range, or the one that a tag names. An exact version needs no registry.
pub fn release_in(context: &Context, name: &str, range: &str) -> Result<Version, Error> {
    let label = format!("{name}@{range}");
    let newest = || match is_plain_name(name) && is_from_registry(range) {
        true => {
            view(context, &label, "version")?.into_iter().max().ok_or_else(|| uninstallable("npm has no such release"))
        }
        false => Err(uninstallable("that is no release in the registry")),
    };
    range.parse().or_else(|_| newest()).map_err(|cause| not_installed(&label, cause))
}

pub fn published_versions(context: &Context, name: &str) -> Result<Vec<Version>, Error> {
    kept_versions(name).map_or_else(|| ask_for_versions(context, name), Ok)
}

fn ask_for_versions(context: &Context, name: &str) -> Result<Vec<Version>, Error> {
    if !is_plain_name(name) {
        return Err(uninstallable("that is no name of a package"));
    }
    let versions = view(context, name, "versions")?;
    if let Some(file) = list_of(name) {
        keep_answer(&file, &json!(versions.iter().map(Version::to_string).collect::<Vec<_>>()));
    }
    Ok(versions)
}

fn list_of(name: &str) -> Option<PathBuf> {
    let file = is_plain_name(name).then(|| format!("{}.json", name.replace('/', "+")))?;
    Some(cache::root()?.join(RELEASES).join(file))
}

fn kept_versions(name: &str) -> Option<Vec<Version>> {
    kept_answer::<Vec<String>>(&list_of(name)?)?.iter().map(|it| it.parse().ok()).collect()
}

fn keep_answer(file: &Path, answer: &Value) {
    // Without the file, the next run asks again.
    let _ = files::create_parent(file).and_then(|()| files::write_file(file, &answer.to_string()));
}

fn kept_answer<T: serde::de::DeserializeOwned>(file: &Path) -> Option<T> {
    file.metadata().ok()?.modified().ok()?.elapsed().ok().filter(|age| *age < ANSWERS_KEPT)?;
    serde_json::from_slice(&std::fs::read(file).ok()?).ok()
}

fn view(context: &Context, package: &str, field: &str) -> Result<Vec<Version>, Error> {
    let folder = context.scratch.folder().map_err(Error::system("make a temporary folder"))?;
    let listed = npm::run(&folder, &["view", package, field])?;
    let versions = match serde_json::from_str(&listed).unwrap_or_default() {
        Value::Array(versions) => versions,
        only => vec![only],
    };
    Ok(versions.iter().filter_map(|version| version.as_str()?.parse().ok()).collect())
}

fn cached_versions(name: &str) -> Vec<Version> {
    let prefix = format!("{}@", types_folder_name(name));
    let folders = cache::root().and_then(|root| root.join(LIBRARIES).read_dir().ok()).into_iter().flatten().flatten();
    let version = |folder: PathBuf| {
        let (release, digest) = folder.file_name()?.to_str()?.strip_prefix(&prefix)?.rsplit_once('-')?;
        release.parse().ok().filter(|_| !digest.contains('.'))
    };
    folders.filter_map(|entry| version(entry.path())).collect()
}

/// A folder of the cache whose `node_modules` holds the wanted ranges and their peers. `label` names them for people,
/// and `remark` follows it while they install.
pub fn packages(
    context: &Context,
    label: &str,
    remark: &str,
    wanted: &BTreeMap<String, String>,
) -> Result<PathBuf, Error> {
    let failed = |cause| not_installed(label, cause);
    if let Some((name, range)) = wanted.iter().find(|(name, range)| !is_plain_name(name) || !is_from_registry(range)) {
        return Err(failed(uninstallable(format!("the dependency {name}@{range} is not a release in the registry"))));
    }
    let manifest = json!({ "private": true, "dependencies": wanted }).to_string();
    let stem = types_folder_name(label).replace(|c: char| !is_name_character(c) && c != '@', "-");
    let name = format!("{stem}-{}", source::digest([manifest.as_str()]));
    // npm may search for minutes before it finds that a library cannot be installed.
    let refusal = cache::root().map(|root| root.join(REFUSALS).join(format!("{name}.json")));
    let install = |partial: &Path| {
        if let Some((file, why)) = refusal.as_ref().and_then(|file| Some((file, kept_answer::<String>(file)?))) {
            context.tell(&format!("npm refused {label} within the last hour. Remove {} to ask again.", file.display()));
            return Err(uninstallable(why));
        }
        context.tell(&format!("Installing {label}{remark}"));
        std::fs::write(partial.join("package.json"), &manifest).map_err(Error::file("write to", partial))?;
        // Installing from git would run a package's `prepare` script, whatever the flags say.
        let git = format!("--git={}", npm::NO_GIT);
        let npm = |peers| npm::run(partial, &["install", &git, "--allow-git=none", peers]);
        match npm("--no-legacy-peer-deps") {
            // Old libraries ask for peers that exclude each other.
            Err(Error::Npm { trouble: NpmTrouble::PeersConflict, .. }) => npm("--legacy-peer-deps"),
            result => result,
        }
        .map(drop)
        .inspect_err(|error| {
            if let (Some(file), Error::Npm { trouble: NpmTrouble::Uninstallable, message }) = (&refusal, error) {
                keep_answer(file, &json!(message));
            }
        })
    };
    cache::filled(&format!("{LIBRARIES}/{name}"), &npm::inspect, install).map_err(failed)
}

/// npm reads other text as a path, an address or a flag, and all of it comes from a pull request.
fn is_plain_name(name: &str) -> bool {
    split_specifier(name).is_some_and(|(whole, _)| whole == name)
        && name.trim_start_matches('@').chars().all(|character| is_name_character(character) || character == '/')
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-._~".contains(character)
}

pub fn is_from_registry(range: &str) -> bool {
    let range = match range.strip_prefix("npm:") {
        Some(alias) => alias.trim_start_matches('@').split_once('@').map_or("", |(_, range)| range),
        None => range,
    };
    let is_archive = [".tgz", ".tar", ".tar.gz"].iter().any(|ending| range.ends_with(ending));
    !range.contains([':', '/', '\\', '@']) && !range.starts_with('.') && !is_archive
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_release_has_the_same_major_and_is_earlier_if_it_can() {
        let versions =
            ["0.9.0", "2.1.0", "2.1.4", "2.4.0", "2.4.1", "2.6.0", "4.0.0-rc.1", "5.0.0"].map(|it| it.parse().unwrap());
        let cases = [
            ((2, 1), "2.1.4"),
            ((2, 3), "2.1.4"),
            ((2, 0), "2.1.4"),
            ((3, 0), "2.6.0"),
            ((0, 1), "0.9.0"),
            ((0, 0), "5.0.0"),
            ((4, 0), "4.0.0-rc.1"),
        ];
        for ((major, minor), expected) in cases {
            assert_eq!(nearest(versions.to_vec(), major, minor).unwrap().to_string(), expected);
        }
    }

    #[test]
    fn only_releases_in_the_registry_are_installed() {
        for range in ["*", "^1.2 || >=3", "latest", "npm:@a/b@^2", "npm:a"] {
            assert!(is_from_registry(range), "{range}");
        }
        for range in ["user/repo", "git+ssh://host/a", "file:..", "..", "a.tgz", "npm:a@file:b", "workspace:."] {
            assert!(!is_from_registry(range), "{range}");
        }
    }
}
