//! How files are named in reports.

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// The absolute path without symbolic links, as Node and TypeScript identify files.
pub fn real(path: &Path) -> PathBuf {
    dunce::canonicalize(path)
        .unwrap_or_else(|_| source::normalize(&std::path::absolute(path).unwrap_or_else(|_| path.into())))
}

/// The root of the git repository around a folder.
pub fn repository_root(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|folder| folder.join(".git").exists())
}

/// Names files relative to the working directory. Files in temporary or cache folders get names that are the same
/// on every machine.
#[derive(Clone, Debug, Default)]
pub struct Names {
    working: PathBuf,
    /// Innermost folder first.
    aliases: Vec<(PathBuf, String)>,
}

impl Names {
    pub fn new(working: &Path) -> Self {
        Self { working: working.into(), aliases: Vec::new() }
    }

    pub fn alias(&mut self, folder: &Path, name: &str) {
        self.aliases.push((folder.into(), name.to_owned()));
        self.aliases.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.components().count()));
    }

    pub fn file(&self, path: &Path) -> String {
        let aliased =
            self.aliases.iter().find_map(|(folder, name)| Some(Path::new(name).join(path.strip_prefix(folder).ok()?)));
        with_slashes(&source::normalize(&aliased.unwrap_or_else(|| relative(path, &self.working))))
    }

    /// Shortens the absolute paths in a message.
    pub fn in_text(&self, text: &str) -> String {
        let prefix = |folder: &Path| format!("{}{MAIN_SEPARATOR}", folder.display());
        let mut text = text.to_owned();
        for (folder, name) in &self.aliases {
            text = text.replace(&prefix(folder), &if name == "." { String::new() } else { format!("{name}/") });
        }
        text.replace(&format!("file://{}", prefix(&self.working)), "").replace(&prefix(&self.working), "")
    }
}

pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return path.into();
    }
    base.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared)).collect()
}

pub fn with_slashes(path: &Path) -> String {
    if path.as_os_str().is_empty() { ".".to_owned() } else { path.to_string_lossy().replace(MAIN_SEPARATOR, "/") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_are_named_from_the_working_directory_or_by_their_alias() {
        let mut names = Names::new(Path::new("/home/app"));
        names.alias(Path::new("/cache/1"), "outer");
        names.alias(Path::new("/cache/1/node_modules/a"), "a@1.0.0");
        assert_eq!(names.file(Path::new("/home/app/types/a.d.ts")), "types/a.d.ts");
        assert_eq!(names.file(Path::new("/home/b.js")), "../b.js");
        assert_eq!(names.file(Path::new("/cache/1/node_modules/a/index.js")), "a@1.0.0/index.js");
        assert_eq!(names.in_text("at /cache/1/node_modules/a/index.js:3"), "at a@1.0.0/index.js:3");
    }
}
