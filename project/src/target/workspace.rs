//! The packages of an npm, Yarn or pnpm workspace.

use std::path::{Path, PathBuf};

use crate::resolve::Manifest;

/// How far below the root a `**` looks.
const MAX_DEPTH: usize = 5;

/// The folders of the members, in order. None if `root` is no workspace.
pub fn members(root: &Manifest) -> Vec<PathBuf> {
    let patterns = patterns(root);
    let (excluded, included): (Vec<&str>, Vec<&str>) =
        patterns.iter().map(String::as_str).partition(|it| it.starts_with('!'));
    let depth = included.iter().map(|it| if it.contains("**") { MAX_DEPTH } else { tidy(it).split('/').count() }).max();
    let matches = |patterns: &[&str], path: &str| patterns.iter().any(|it| fast_glob::glob_match(tidy(it), path));
    let mut members = Vec::new();
    walk(&root.folder, "", depth.unwrap_or(0), &mut |folder, path| {
        // A manifest with no name only sets the format of a folder inside some package.
        if matches(&included, path) && !matches(&excluded, path) && Manifest::read_or_empty(folder).name().is_some() {
            members.push(folder.to_owned());
        }
    });
    members.sort();
    members
}

fn tidy(pattern: &str) -> &str {
    pattern.trim_start_matches('!').trim_start_matches("./").trim_end_matches('/')
}

fn patterns(root: &Manifest) -> Vec<String> {
    if let Some(field) = root.field("workspaces") {
        return serde_json::from_value(field.get("packages").unwrap_or(field).clone()).unwrap_or_default();
    }
    let Ok(file) = source::read(&root.folder.join("pnpm-workspace.yaml")) else { return Vec::new() };
    listed_packages(file.text())
}

/// The list under `packages` in pnpm's YAML, written with dashes or in brackets.
fn listed_packages(yaml: &str) -> Vec<String> {
    let unquote = |item: &str| item.trim().trim_matches(['"', '\'']).to_owned();
    let mut lines = yaml.lines().map(|line| line.split('#').next().unwrap_or_default().trim_end());
    let value =
        lines.find_map(|line| line.split_once(':').filter(|(key, _)| key.trim_matches(['"', '\'']) == "packages"));
    let lines: Vec<_> =
        value.map(|(_, rest)| rest).into_iter().chain(lines).map(str::trim).filter(|it| !it.is_empty()).collect();
    let joined = lines.join(" ");
    let Some(inside) = joined.strip_prefix('[') else {
        return lines.iter().map_while(|line| line.strip_prefix('-')).map(unquote).collect();
    };
    let (mut items, mut start, mut quote) = (Vec::new(), 0, None);
    for (at, character) in inside.char_indices() {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, ',' | ']') => {
                items.push(unquote(&inside[start..at]));
                start = at + 1;
                if character == ']' {
                    break;
                }
            }
            _ => {}
        }
    }
    items.retain(|item| !item.is_empty());
    items
}

/// Visits `root` and each folder in it where a project may keep a package.
pub fn visit_folders(root: &Path, mut visit: impl FnMut(&Path)) {
    visit(root);
    walk(root, "", MAX_DEPTH, &mut |folder, _| visit(folder));
}

fn walk(folder: &Path, path: &str, depth: usize, visit: &mut impl FnMut(&Path, &str)) {
    if depth == 0 {
        return;
    }
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && name != "node_modules" && !name.starts_with('.') {
            visit(&entry.path(), &format!("{path}{name}"));
            walk(&entry.path(), &format!("{path}{name}/"), depth - 1, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pnpm_lists_its_packages_with_dashes_or_in_brackets() {
        let lists = [
            "packages:\n  - a/*\n\n  - '{b,c}' # two\nnext:\n  - d",
            "packages: [a/*, '{b,c}']\nnext: [d]",
            "\"packages\":\n  [\n    \"a/*\", # one\n    '{b,c}',\n  ]",
        ];
        for yaml in lists {
            assert_eq!(listed_packages(yaml), ["a/*", "{b,c}"], "{yaml}");
        }
    }
}
