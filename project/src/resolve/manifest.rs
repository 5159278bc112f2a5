//! `package.json`, read as leniently as npm reads it.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::error::Error;

#[derive(Debug)]
pub struct Manifest {
    pub folder: PathBuf,
    fields: Value,
}

impl Manifest {
    /// A folder without the file has an empty manifest.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join("package.json");
        if !path.exists() {
            return Ok(Self::empty(folder));
        }
        let file = source::read(&path)?;
        let fields = serde_json::from_str(file.text()).map_err(|error| Error::json(&path, error))?;
        Ok(Self { folder: folder.into(), fields })
    }

    /// For dependencies, whose broken manifests Node and the compiler report if they matter.
    pub fn read_or_empty(folder: &Path) -> Self {
        Self::read(folder).unwrap_or_else(|_| Self::empty(folder))
    }

    /// The manifest of the package that holds `file`.
    pub fn enclosing(file: &Path) -> Option<Self> {
        Self::enclosing_folder(file).map(Self::read_or_empty)
    }

    pub fn enclosing_folder(file: &Path) -> Option<&Path> {
        let mut folders = file.ancestors().skip(1).take_while(|folder| !folder.ends_with("node_modules"));
        folders.find(|folder| folder.join("package.json").is_file())
    }

    fn empty(folder: &Path) -> Self {
        Self { folder: folder.into(), fields: Value::Null }
    }

    pub fn field(&self, key: &str) -> Option<&Value> {
        self.fields.get(key).filter(|value| !value.is_null())
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.field(key)?.as_str().filter(|text| !text.is_empty())
    }

    pub fn name(&self) -> Option<&str> {
        self.text("name")
    }

    /// Its home page, or else its repository, in any of the forms that npm takes.
    pub fn project_page(&self) -> Option<String> {
        let repository = || {
            let written = self.text("repository").or_else(|| self.field("repository")?["url"].as_str())?;
            let written = written.trim_start_matches("git+").trim_end_matches(".git");
            let place = match written.split_once(':').unwrap_or(("github", written)) {
                ("github", path) => format!("github.com/{path}"),
                ("gitlab", path) => format!("gitlab.com/{path}"),
                ("bitbucket", path) => format!("bitbucket.org/{path}"),
                (_, rest) if let Some(place) = rest.strip_prefix("//") => place.to_owned(),
                (host, path) => format!("{host}/{path}"),
            };
            Some(format!("https://{}", place.trim_start_matches("git@")))
        };
        self.text("homepage").map(str::to_owned).or_else(repository)
    }

    pub fn version(&self) -> Option<semver::Version> {
        self.text("version")?.trim_start_matches(['v', '=']).parse().ok()
    }

    /// The names and ranges of what the package needs when it is installed.
    pub fn dependencies(&self) -> impl Iterator<Item = (&str, &str)> {
        ["dependencies", "peerDependencies", "optionalDependencies"].into_iter().flat_map(|key| self.table(key))
    }

    /// The entries of one table of dependencies. A key that is no package name could lead out of `node_modules`.
    pub fn table(&self, key: &str) -> impl Iterator<Item = (&str, &str)> + use<'_> {
        let entries = self.field(key).and_then(Value::as_object).into_iter().flatten();
        entries
            .filter(|(name, _)| split_specifier(name).is_some_and(|(_, subpath)| subpath == "."))
            .map(|(name, range)| (name.as_str(), range.as_str().unwrap_or("*")))
    }

    /// The files that the table under `browser` puts in place of others.
    pub fn replacements(&self) -> impl Iterator<Item = &str> {
        self.field("browser").and_then(Value::as_object).into_iter().flatten().filter_map(|(_, file)| file.as_str())
    }

    /// The subpaths that `exports` names one by one.
    pub fn exported_subpaths(&self) -> impl Iterator<Item = &str> {
        let keys = self.field("exports").and_then(Value::as_object).into_iter().flat_map(|map| map.keys());
        keys.map(String::as_str).filter(|key| key.starts_with("./") && !key.contains('*') && !key.ends_with('/'))
    }
}

/// Splits `@scope/name/a` into `@scope/name` and `./a`. `None` for what cannot name a package.
pub fn split_specifier(specifier: &str) -> Option<(&str, String)> {
    let segments = if specifier.starts_with('@') { 2 } else { 1 };
    let end = specifier.match_indices('/').nth(segments - 1).map_or(specifier.len(), |(at, _)| at);
    let (name, rest) = specifier.split_at(end);
    let is_segment = |segment: &str| !segment.is_empty() && !segment.starts_with('.');
    let valid = name.split('/').filter(|segment| is_segment(segment)).count() == segments
        && !name.contains(['\\', ':'])
        && !name.starts_with(['-', '#']);
    valid.then(|| (name, format!(".{}", rest.trim_end_matches('/'))))
}

/// `@scope/name` is `scope__name` under `@types`.
pub fn types_folder_name(library: &str) -> String {
    library.strip_prefix('@').map_or_else(|| library.to_owned(), |scoped| scoped.replacen('/', "__", 1))
}

/// The library that a package such as `@types/scope__name` describes.
pub fn library_name(types_package: &str) -> Option<String> {
    let name = types_package.strip_prefix("@types/")?;
    Some(match name.split_once("__") {
        Some((scope, name)) if !scope.is_empty() => format!("@{scope}/{name}"),
        _ => name.to_owned(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specifiers_split_after_the_package_name() {
        assert_eq!(split_specifier("a"), Some(("a", ".".into())));
        assert_eq!(split_specifier("a.js/b/c"), Some(("a.js", "./b/c".into())));
        assert_eq!(split_specifier("@s/a/b"), Some(("@s/a", "./b".into())));
        for bad in ["", "..", "../a", "/a", "@s", "@s/..", "node:fs", "--force"] {
            assert_eq!(split_specifier(bad), None, "{bad}");
        }
    }

    #[test]
    fn a_repository_in_any_form_stands_in_for_a_home_page() {
        let forms =
            ["a/b", "github:a/b", "git+ssh://git@github.com/a/b.git", "git@github.com:a/b.git", "git://github.com/a/b"];
        for repository in forms.into_iter().flat_map(|it| [serde_json::json!(it), serde_json::json!({ "url": it })]) {
            let manifest = Manifest { folder: PathBuf::new(), fields: serde_json::json!({ "repository": repository }) };
            assert_eq!(manifest.project_page().as_deref(), Some("https://github.com/a/b"), "{repository}");
        }
    }

    #[test]
    fn scoped_names_survive_the_trip_through_types() {
        for name in ["a", "@scope/a", "@scope/a__b"] {
            assert_eq!(library_name(&format!("@types/{}", types_folder_name(name))).as_deref(), Some(name));
        }
    }
}
