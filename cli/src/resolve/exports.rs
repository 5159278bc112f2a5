//! The tables of `package.json` as TypeScript reads them: `exports`, `imports` and `typesVersions`.

use std::path::Path;

use semver::Version;
use serde_json::{Map, Value};
use tscore::ImportMode;

use super::{Manifest, is_loadable, satisfies};

/// The compiler whose view of `typesVersions` and `types@` conditions we take.
const TYPESCRIPT: Version = Version::new(5, 9, 3);

/// The targets for `key` in `exports` or `imports`, best first. Unlike Node, the compiler goes on to the next when a
/// target has no types.
pub fn targets(table: &Value, key: &str, mode: ImportMode) -> Vec<String> {
    let matched = match table.as_object().filter(|map| map.keys().any(|key| key.starts_with(['.', '#']))) {
        Some(map) => best_match(map, key),
        None => (key == ".").then_some((table, "")),
    };
    let mut targets = Vec::new();
    if let Some((value, star)) = matched {
        collect(value, star, mode, &mut targets);
    }
    targets
}

/// The JavaScript file that `exports` name for a subpath, whether or not it exists.
pub fn exported_script(package: &Manifest, subpath: &str, mode: ImportMode) -> Option<String> {
    targets(package.field("exports")?, subpath, mode).into_iter().find(|target| is_loadable(Path::new(target)))
}

/// Where `typesVersions` sends a path within the package, best first.
pub fn redirects(manifest: &Manifest, path: &str) -> Vec<String> {
    let mut versions = manifest.field("typesVersions").and_then(Value::as_object).into_iter().flatten();
    let paths = versions.find(|(range, _)| satisfies(&TYPESCRIPT, range)).and_then(|(_, paths)| paths.as_object());
    let mut targets = Vec::new();
    if let Some((value, star)) = paths.and_then(|paths| best_match(paths, path.trim_start_matches("./"))) {
        collect(value, star, ImportMode::Require, &mut targets);
    }
    targets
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

fn collect(value: &Value, star: &str, mode: ImportMode, targets: &mut Vec<String>) {
    match value {
        Value::String(target) => targets.push(target.replace('*', star)),
        Value::Array(values) => values.iter().for_each(|value| collect(value, star, mode, targets)),
        Value::Object(conditions) => {
            for (_, value) in conditions.iter().filter(|(condition, _)| applies(condition, mode)) {
                collect(value, star, mode, targets);
            }
        }
        _ => {}
    }
}

fn applies(condition: &str, mode: ImportMode) -> bool {
    match condition {
        "types" | "node" | "default" => true,
        "require" => mode == ImportMode::Require,
        "import" => mode == ImportMode::Import,
        _ => condition.strip_prefix("types@").is_some_and(|range| satisfies(&TYPESCRIPT, range)),
    }
}
