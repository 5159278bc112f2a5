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
    let lines = file.text().lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let list = lines.skip_while(|line| *line != "packages:").skip(1).filter(|line| !line.is_empty());
    list.map_while(|line| line.strip_prefix('-')).map(|item| item.trim().trim_matches(['"', '\'']).to_owned()).collect()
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
