//! The modules that no manifest lists, and that users can import all the same.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use super::entries::MODES;
use super::package::Package;
use super::readable::is_script;
use super::{Code, Entry};
use crate::resolve::{CodeResolver, Manifest, bounds, redirected_folders, script_name, wildcard_subpaths};

/// A package's files, named from its folder with slashes.
pub struct Files<'a> {
    package: &'a Package,
    library: Vec<String>,
    /// The package that holds the declarations, which may be the library.
    types: Manifest,
    declarations: Vec<String>,
    /// The root's declarations lie in a folder of their own, where paths say nothing about scripts.
    apart: Option<PathBuf>,
}

impl<'a> Files<'a> {
    pub fn of(package: &'a Package, root: Option<&Entry>) -> Self {
        let library = published(&package.manifest);
        let is_declared = |file: &String| script_name(file).is_some();
        let has_types = |folder: &&PathBuf| match root {
            Some(root) => root.types.starts_with(folder),
            None => **folder != package.manifest.folder || library.iter().any(is_declared),
        };
        let types = Manifest::read_or_empty(package.types.iter().find(has_types).unwrap_or(&package.manifest.folder));
        let is_own = types.folder == package.manifest.folder;
        let mut declarations = if is_own { library.clone() } else { published(&types) };
        declarations.retain(is_declared);
        let is_apart = |folder: &&Path| {
            is_own
                && *folder != types.folder
                && !root.into_iter().flat_map(Entry::scripts).any(|it| it.starts_with(folder))
        };
        let apart = root.and_then(|root| root.types.parent()).filter(is_apart).map(Path::to_owned);
        Self { package, library, types, declarations, apart }
    }

    /// The subpaths that may lead to a script or to declarations, in order.
    pub fn subpaths(&self) -> BTreeSet<String> {
        let library = &self.package.manifest;
        let scripts = self.library.iter().filter(|file| is_script(Path::new(file))).cloned();
        let declared = self.declarations.iter().filter_map(|file| script_name(file));
        let mut subpaths = BTreeSet::new();
        if self.types.field("exports").is_none() {
            // Users do not name the folders that `typesVersions` sends them to.
            let redirected = redirected_folders(&self.types);
            let is_named = |file: &&String| !redirected.iter().any(|start| file.starts_with(start));
            let named = self.declarations.iter().filter(is_named).filter_map(|file| script_name(file));
            subpaths.extend(named.chain(scripts.clone().filter(|_| !redirected.is_empty())).map(|it| subpath_of(&it)));
            let stubs = self.library.iter().filter_map(|file| file.strip_suffix("/package.json"));
            subpaths.extend(stubs.map(|folder| format!("./{folder}")));
        }
        let files: Vec<_> = scripts.chain(declared).chain(self.declarations.iter().cloned()).collect();
        subpaths.extend([library, &self.types].into_iter().flat_map(|manifest| wildcard_subpaths(manifest, &files)));
        if self.types.folder != library.folder {
            subpaths.extend(self.types.exported_subpaths().map(str::to_owned));
        }
        subpaths.retain(|subpath| script_name(subpath).is_none() && !subpath.ends_with(".json"));
        subpaths
    }

    /// Of the subpaths that have declarations and nothing for Node, those whose file serves no other purpose.
    pub fn promising_no_script(&self, mut scriptless: Vec<(String, PathBuf)>, entries: &[Entry]) -> Vec<Entry> {
        let mut taken: HashSet<_> = entries.iter().map(|entry| entry.types.clone()).collect();
        // Compilers that ignore `exports` read this one for the root.
        let has_root = entries.iter().any(|entry| entry.subpath == ".");
        taken.extend(self.package.files.types().ignoring_exports(&self.types.folder, ".").filter(|_| has_root));
        let own: HashSet<_> = self.declarations.iter().map(|file| self.types.folder.join(file)).collect();
        let is_apart = |types: &Path| self.apart.as_ref().is_some_and(|folder| types.starts_with(folder));
        let has_exports = self.types.field("exports").is_some();
        scriptless
            .retain(|(_, types)| own.contains(types) && !taken.contains(types) && (has_exports || !is_apart(types)));
        if scriptless.is_empty() {
            return Vec::new();
        }
        taken.extend(own.iter().flat_map(|file| self.package.files.used_by(file)).map(|used| used.path.clone()));
        let (for_bundlers, stems) = (CodeResolver::for_bundlers(), self.stems());
        let library = &self.package.manifest;
        let has_other_code = |subpath: &str| match library.field("exports") {
            Some(_) => [subpath.to_owned(), format!("{subpath}.js")]
                .iter()
                .any(|it| MODES.iter().any(|&mode| for_bundlers.in_package(library, it, mode).is_some())),
            None => [subpath.to_owned(), format!("{subpath}/index")]
                .iter()
                .any(|it| stems.contains(it.trim_start_matches("./"))),
        };
        scriptless.sort_by_key(|(subpath, _)| subpath != ".");
        scriptless.retain(|(subpath, types)| !has_other_code(subpath) && taken.insert(types.clone()));
        let entry = |(subpath, types): (String, PathBuf)| {
            let inside = types.strip_prefix(&self.types.folder).map(crate::paths::with_slashes).unwrap_or_default();
            let file = script_name(&inside).filter(|_| !has_exports && subpath != ".").map(|file| format!("./{file}"));
            let specifier = self.package.specifier(file.as_deref().unwrap_or(&subpath));
            Entry { is_deep: true, ..Entry::new(&subpath, Code::Absent { specifier }, types, false) }
        };
        scriptless.into_iter().map(entry).collect()
    }

    /// The names by which a bundler may find the library's files: `a.css` and `a` for `a.css`, `a` for `a.native.jsx`.
    fn stems(&self) -> HashSet<&str> {
        let code = self.library.iter().filter(|file| script_name(file).is_none() && !file.ends_with(".map"));
        let code = code.filter(|file| !file.ends_with(".md") && !file.ends_with(".flow"));
        let mut stems = HashSet::new();
        for file in code {
            let name = file.rfind('/').unwrap_or(0);
            stems.extend(file.match_indices('.').filter(|(at, _)| *at > name).map(|(at, _)| &file[..at]));
            stems.insert(file.as_str());
        }
        stems
    }
}

/// `./a` for `a.js` and for `a/index.js`. Node finds `.cjs` and `.mjs` only by their whole names.
fn subpath_of(script: &str) -> String {
    let stem = script.strip_suffix(".js").unwrap_or(script);
    format!("./{}", stem.strip_suffix("/index").unwrap_or(stem))
}

/// The files that `npm publish` would take, as far as `files` tells, less the packages inside.
fn published(package: &Manifest) -> Vec<String> {
    let (mut files, mut pending) = (Vec::new(), vec![String::new()]);
    while let Some(inside) = pending.pop() {
        for entry in package.folder.join(&inside).read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name();
            let Some(name) = name.to_str().filter(|it| *it != "node_modules" && !bounds::is_hidden(&name)) else {
                continue;
            };
            match entry.file_type() {
                Ok(kind) if kind.is_file() => files.push(format!("{inside}{name}")),
                Ok(kind) if kind.is_dir() && !is_another_package(&entry.path()) => {
                    pending.push(format!("{inside}{name}/"))
                }
                _ => {}
            }
        }
    }
    if let Some(patterns) =
        package.field("files").and_then(|files| files.as_array()).filter(|_| !bounds::is_installed(&package.folder))
    {
        let patterns: Vec<_> = patterns.iter().filter_map(|pattern| pattern.as_str()).collect();
        files.retain(|file| is_listed(&patterns, file));
    }
    files.sort();
    files
}

/// A manifest with no version only says how the folder's own files are found and loaded.
fn is_another_package(folder: &Path) -> bool {
    Manifest::read_or_empty(folder).text("version").is_some()
}

/// The last pattern that fits the file, or a folder around it, decides.
fn is_listed(patterns: &[&str], file: &str) -> bool {
    let fits = |pattern: &&&str| {
        let pattern = pattern.trim_start_matches('!').trim_start_matches("./").trim_matches('/');
        [pattern.to_owned(), format!("{pattern}/**")].iter().any(|glob| fast_glob::glob_match(glob, file))
    };
    patterns.iter().rfind(fits).is_some_and(|pattern| !pattern.starts_with('!'))
}
