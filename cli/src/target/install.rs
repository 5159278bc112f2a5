//! Fetches the libraries that a target needs and does not bring.

use std::collections::BTreeMap;
use std::path::PathBuf;

use semver::Version;
use serde_json::{Value, json};

use crate::error::Error;
use crate::resolve::{split_specifier, types_folder_name};
use crate::{cache, npm, output, scratch};

const LIBRARIES: &str = "libraries";

fn not_installed(label: &str, cause: Error) -> Error {
    Error::NotInstalled { label: label.to_owned(), cause: Box::new(cause) }
}

/// DefinitelyTyped gave the version 0.0 to every package whose types named no release.
pub fn describes(major: u64, minor: u64, release: &Version) -> bool {
    [(0, 0), (release.major, release.minor)].contains(&(major, minor))
}

/// The newest `major.minor` release of a library. When npm cannot say, the newest in the cache serves, with a notice.
pub fn newest_release(name: &str, major: u64, minor: u64) -> Result<(Version, Option<String>), Error> {
    let newest = |versions: Vec<Version>| {
        let matching = versions.into_iter().filter(|version| describes(major, minor, version));
        matching.max_by_key(|version| (version.pre.is_empty(), version.clone()))
    };
    let failed = |cause| not_installed(&format!("{name}@{major}.{minor}"), cause);
    match published_versions(name) {
        Ok(versions) => {
            let latest = versions.iter().max().map(|it| format!(" (its newest is {it})")).unwrap_or_default();
            let release = newest(versions).ok_or_else(|| {
                failed(Error::Npm(format!(
                    "npm has no such release{latest}. Correct the version in package.json, or mark it nonNpm"
                )))
            })?;
            let is_guess = (release.major, release.minor) != (major, minor);
            let notice = format!("the version 0.0 names no release of {name}, so the newest was taken");
            Ok((release, is_guess.then_some(notice)))
        }
        Err(cause) => {
            let release = newest(cached_versions(name)).ok_or_else(|| failed(cause))?;
            let notice = format!("npm could not list the releases of {name}, so {release} was taken from the cache");
            Ok((release, Some(notice)))
        }
    }
}

fn published_versions(name: &str) -> Result<Vec<Version>, Error> {
    if !is_plain_name(name) {
        return Err(Error::Npm("that is no name of a package".into()));
    }
    let folder = scratch::folder().map_err(Error::system("make a temporary folder"))?;
    let listed = npm::run(&folder, &["view", name, "versions", "--json"])?;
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

/// A folder of the cache whose `node_modules` holds the wanted ranges and their peers. `label` names them for people.
pub fn packages(label: &str, wanted: &BTreeMap<String, String>) -> Result<PathBuf, Error> {
    let failed = |cause| not_installed(label, cause);
    if let Some((name, range)) = wanted.iter().find(|(name, range)| !is_plain_name(name) || !is_from_registry(range)) {
        return Err(failed(Error::Npm(format!("the dependency {name}@{range} is not a release in the registry"))));
    }
    let manifest = json!({ "private": true, "dependencies": wanted }).to_string();
    let stem = types_folder_name(label).replace(|c: char| !is_name_character(c) && c != '@', "-");
    let folder = format!("{LIBRARIES}/{stem}-{}", report::digest([manifest.as_str()]));
    let install = |partial: &std::path::Path| {
        output::log(&format!("Installing {label}"));
        std::fs::write(partial.join("package.json"), &manifest).map_err(Error::file("write to", partial))?;
        // Installing from git would run a package's `prepare` script, whatever the flags say.
        let npm = |peers| npm::run(partial, &["install", "--git=git-is-not-allowed", "--allow-git=none", peers]);
        match npm("--no-legacy-peer-deps") {
            // Old libraries ask for peers that exclude each other.
            Err(Error::Npm(cause)) if cause.contains("ERESOLVE") => npm("--legacy-peer-deps"),
            result => result,
        }
        .map(drop)
    };
    cache::filled(&folder, &npm::inspect, install).map_err(failed)
}

/// npm reads other text as a path, an address or a flag, and all of it comes from a pull request.
fn is_plain_name(name: &str) -> bool {
    split_specifier(name).is_some_and(|(whole, _)| whole == name)
        && name.trim_start_matches('@').chars().all(|character| is_name_character(character) || character == '/')
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || "-._~".contains(character)
}

fn is_from_registry(range: &str) -> bool {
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
    fn only_releases_in_the_registry_are_installed() {
        for range in ["*", "^1.2 || >=3", "latest", "npm:@a/b@^2", "npm:a"] {
            assert!(is_from_registry(range), "{range}");
        }
        for range in ["user/repo", "git+ssh://host/a", "file:..", "..", "a.tgz", "npm:a@file:b", "workspace:."] {
            assert!(!is_from_registry(range), "{range}");
        }
    }
}
