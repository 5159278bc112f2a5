//! The tables of `package.json` as TypeScript reads them: `exports`, `imports` and `typesVersions`.

use std::collections::HashSet;
use std::path::Path;

use semver::Version;
use serde_json::{Map, Value};
use tscore::ImportMode;

use super::{Manifest, is_loadable, satisfies};

/// The newest TypeScript.
const NEWEST: Version = Version::new(7, 1, 2);

/// Who looks for declarations, which decides among `typesVersions` and the conditions of `exports`.
#[derive(Clone, Debug, PartialEq)]
pub struct View {
    pub compiler: Version,
    /// `node`, `browser`, or none for a bundler that is told of no platform.
    pub platform: Option<&'static str>,
}

impl Default for View {
    fn default() -> Self {
        Self { compiler: NEWEST, platform: Some("node") }
    }
}

/// The targets for `key` in `exports` or `imports`, best first. Unlike Node, the compiler goes on to the next when a
/// target has no types.
pub fn targets(table: &Value, key: &str, mode: ImportMode, view: &View) -> Vec<String> {
    let matched = match table.as_object().filter(|map| map.keys().any(|key| key.starts_with(['.', '#']))) {
        Some(map) => best_match(map, key),
        None => (key == ".").then_some((table, "")),
    };
    let mut targets = Vec::new();
    if let Some((value, star)) = matched {
        collect(value, star, &|condition| applies(condition, mode, view), &mut targets);
    }
    targets
}

/// The JavaScript file that `exports` name for a subpath, whether or not it exists.
pub fn exported_script(package: &Manifest, subpath: &str, mode: ImportMode) -> Option<String> {
    let targets = targets(package.field("exports")?, subpath, mode, &View::default());
    targets.into_iter().find(|target| is_loadable(Path::new(target)))
}

/// Where `typesVersions` sends a path within the package, best first.
pub fn redirects(manifest: &Manifest, path: &str, view: &View) -> Vec<String> {
    let paths = types_versions(manifest).find(|(range, _)| satisfies(&view.compiler, range));
    let mut targets = Vec::new();
    if let Some((value, star)) =
        paths.and_then(|(_, paths)| best_match(paths.as_object()?, path.trim_start_matches("./")))
    {
        collect(value, star, &|_| false, &mut targets);
    }
    targets
}

fn types_versions(manifest: &Manifest) -> impl Iterator<Item = (&String, &Value)> {
    manifest.field("typesVersions").and_then(Value::as_object).into_iter().flatten()
}

/// How the paths start that `typesVersions` sends some compiler to, such as `ts5.0/`.
pub fn redirected_folders(manifest: &Manifest) -> Vec<String> {
    let mut targets = Vec::new();
    types_versions(manifest).for_each(|(_, paths)| collect(paths, "*", &|_| true, &mut targets));
    let start = |target: &String| target.trim_start_matches("./").split('*').next().map(str::to_owned);
    targets.iter().filter_map(start).filter(|start| !start.is_empty()).collect()
}

/// One old compiler for each choice that `typesVersions` and the `types@` conditions offer, newest first.
pub fn compilers_named(manifest: &Manifest) -> Vec<Version> {
    fn gather<'a>(value: &'a Value, ranges: &mut Vec<&'a str>) {
        value.as_array().into_iter().flatten().for_each(|value| gather(value, ranges));
        for (key, value) in value.as_object().into_iter().flatten() {
            ranges.extend(key.strip_prefix("types@"));
            gather(value, ranges);
        }
    }
    let mut ranges: Vec<_> = types_versions(manifest).map(|(range, _)| range.as_str()).collect();
    manifest.field("exports").into_iter().for_each(|exports| gather(exports, &mut ranges));
    let choice = |version: &Version| ranges.iter().map(|range| satisfies(version, range)).collect::<Vec<_>>();
    let mut seen = HashSet::from([choice(&NEWEST)]);
    let releases = (20..NEWEST.major * 10 + NEWEST.minor).rev().map(|tenths| Version::new(tenths / 10, tenths % 10, 0));
    releases.filter(|version| seen.insert(choice(version))).collect()
}

/// The subpaths at which the patterns in `exports` may offer these files, which are named from the package's folder.
pub fn wildcard_subpaths(manifest: &Manifest, files: &[String]) -> Vec<String> {
    let mut subpaths = Vec::new();
    let table = manifest.field("exports").and_then(Value::as_object).into_iter().flatten();
    for (key, value) in table.filter(|(key, _)| key.starts_with("./") && key.contains('*')) {
        let mut targets = Vec::new();
        collect(value, "*", &|_| true, &mut targets);
        for target in targets.iter().map(|target| target.trim_start_matches("./")) {
            subpaths.extend(files.iter().filter_map(|file| Some(key.replacen('*', star_in(target, file)?, 1))));
        }
    }
    subpaths
}

/// The text that makes a file of a pattern, in place of each of its stars.
fn star_in<'a>(pattern: &str, file: &'a str) -> Option<&'a str> {
    let (start, stars) = (pattern.find('*')?, pattern.matches('*').count());
    let star = file.get(start..start + (file.len() + stars).checked_sub(pattern.len())? / stars)?;
    (!star.is_empty() && pattern.replace('*', star) == file).then_some(star)
}

/// The exact key, or else the pattern with the longest prefix, with the text that its `*` stands for.
fn best_match<'a>(map: &'a Map<String, Value>, key: &'a str) -> Option<(&'a Value, &'a str)> {
    if let Some(value) = map.get(key) {
        return Some((value, ""));
    }
    let matches = map.iter().filter_map(|(pattern, value)| {
        let (prefix, suffix) = pattern.split_once('*')?;
        Some(((prefix.len(), suffix.len()), (value, key.strip_prefix(prefix)?.strip_suffix(suffix)?)))
    });
    matches.max_by_key(|(rank, _)| *rank).map(|(_, matched)| matched)
}

fn collect(value: &Value, star: &str, applies: &dyn Fn(&str) -> bool, targets: &mut Vec<String>) {
    match value {
        Value::String(target) => targets.push(target.replace('*', star)),
        Value::Array(values) => values.iter().for_each(|value| collect(value, star, applies, targets)),
        Value::Object(conditions) => {
            for (_, value) in conditions.iter().filter(|(condition, _)| applies(condition)) {
                collect(value, star, applies, targets);
            }
        }
        _ => {}
    }
}

fn applies(condition: &str, mode: ImportMode, view: &View) -> bool {
    match condition {
        "types" | "default" => true,
        "require" => mode == ImportMode::Require,
        "import" => mode == ImportMode::Import,
        _ if view.platform == Some(condition) => true,
        _ => condition.strip_prefix("types@").is_some_and(|range| satisfies(&view.compiler, range)),
    }
}
