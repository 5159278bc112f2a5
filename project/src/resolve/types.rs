//! Finds declaration files as TypeScript does under `nodenext`.
//!
//! `oxc_resolver` has a resolver for declarations too, but it takes the first entry of `typesVersions` whatever its
//! range and knows no `types@` conditions, so it picks the files meant for old compilers.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use source::normalize;
use tscore::ImportMode;

use super::{Manifest, TsConfig, View, bounds, exports, split_specifier, types_folder_name};

/// Where types come from when they are not installed beside the files that import them.
#[derive(Clone, Debug, Default)]
pub struct Fallbacks {
    /// Folders that stand for packages, by library name. They win over installed ones.
    pub folders: HashMap<String, PathBuf>,
    /// A folder whose `node_modules` is searched last.
    pub installed_in: Option<PathBuf>,
}

#[derive(Default)]
pub struct TypeResolver {
    fallbacks: Fallbacks,
    view: View,
    manifests: Mutex<HashMap<PathBuf, Arc<Manifest>>>,
    /// The nearest `tsconfig.json` of each folder.
    configs: Mutex<HashMap<PathBuf, Arc<TsConfig>>>,
    /// The folders of the packages that names have led to.
    found: Arc<Mutex<HashSet<PathBuf>>>,
}

/// The script that a declaration file stands for: `a.mjs` for `a.d.mts`. `None` for any other file.
pub fn script_name(declarations: &str) -> Option<String> {
    let endings = [(".d.ts", ".js"), (".d.cts", ".cjs"), (".d.mts", ".mjs")];
    endings.iter().find_map(|(declared, code)| Some(format!("{}{code}", declarations.strip_suffix(declared)?)))
}

pub fn is_declaration(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["ts", "mts", "cts", "tsx"].iter().any(|known| extension == *known))
}

impl TypeResolver {
    pub fn new(fallbacks: Fallbacks) -> Self {
        Self { fallbacks, ..Self::default() }
    }

    pub fn viewed_by(&self, view: View) -> Self {
        Self { fallbacks: self.fallbacks.clone(), view, found: self.found.clone(), ..Self::default() }
    }

    /// Whether a file lies in a package that a name has led to.
    pub fn has_found_package_of(&self, file: &Path) -> bool {
        let found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        file.ancestors().any(|folder| found.contains(folder))
    }

    /// The declarations for an import in the file `from`. With no mode, the format of `from` decides.
    pub fn import(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<PathBuf> {
        let folder = from.parent()?;
        if specifier.starts_with(['.', '/']) {
            let path = normalize(&folder.join(specifier));
            let names_folder = specifier.ends_with(['/', '.']);
            return if names_folder { self.folder(&path) } else { self.file_or_folder(&path) };
        }
        let mapped = self.config(folder).mapped(specifier).unwrap_or_default();
        if let Some(file) = mapped.iter().find_map(|path| self.file_or_folder(path)) {
            return Some(file);
        }
        let scope = self.scope(from);
        let mode = mode.unwrap_or_else(|| self.format(from));
        if specifier.starts_with('#') {
            let scope = scope?;
            return exports::targets(scope.field("imports")?, specifier, mode, &self.view).iter().find_map(|target| {
                if target.starts_with("./") {
                    file(&normalize(&scope.folder.join(target)))
                } else {
                    self.named(target, &scope.folder, mode)
                }
            });
        }
        let (name, subpath) = split_specifier(specifier)?;
        let own = scope.filter(|scope| scope.name() == Some(name));
        own.and_then(|own| self.in_package(&own.folder, &subpath, mode)).or_else(|| self.named(specifier, folder, mode))
    }

    /// The declarations for a package or its subpath: its own, or else those in `@types`.
    pub fn named(&self, specifier: &str, from: &Path, mode: ImportMode) -> Option<PathBuf> {
        let (name, subpath) = split_specifier(specifier)?;
        self.packages(name, from).find_map(|package| self.in_package(&package, &subpath, mode))
    }

    /// The folders that could hold the types of the package `name`, best first.
    pub fn packages<'a>(&'a self, name: &str, from: &'a Path) -> impl Iterator<Item = PathBuf> {
        let names = [name.to_owned(), format!("@types/{}", types_folder_name(name))];
        let folders = from.ancestors().chain(self.fallbacks.installed_in.as_deref());
        let places = folders.map(|folder| folder.join("node_modules")).filter(|modules| modules.is_dir());
        let at = |modules: &Path, name: &str| bounds::package_at(&modules.join(name), name);
        let installed = places.flat_map(move |modules| names.clone().map(|name| at(&modules, &name))).flatten();
        let note =
            |folder: &PathBuf| _ = self.found.lock().unwrap_or_else(PoisonError::into_inner).insert(folder.clone());
        self.fallbacks.folders.get(name).cloned().into_iter().chain(installed).inspect(note)
    }

    /// The declarations for `.` or `./subpath` of the package in a folder.
    pub fn in_package(&self, package: &Path, subpath: &str, mode: ImportMode) -> Option<PathBuf> {
        match self.manifest(package).field("exports") {
            Some(table) => {
                let targets = exports::targets(table, subpath, mode, &self.view);
                targets.iter().find_map(|target| file(&normalize(&package.join(target))))
            }
            None => self.ignoring_exports(package, subpath),
        }
    }

    /// What compilers that predate `exports` find.
    pub fn ignoring_exports(&self, package: &Path, subpath: &str) -> Option<PathBuf> {
        if subpath == "." {
            return self.folder(package);
        }
        let mut paths =
            exports::redirects(&self.manifest(package), subpath, &self.view).into_iter().chain([subpath.to_owned()]);
        paths.find_map(|path| self.file_or_folder(&normalize(&package.join(path))))
    }

    /// How the file's own imports are resolved, and how Node loads it.
    pub fn format(&self, file: &Path) -> ImportMode {
        let is_module = match file.extension().and_then(|extension| extension.to_str()) {
            Some("mjs" | "mts") => true,
            // `require` takes a file with no extension for CommonJS, whatever its package says.
            Some("cjs" | "cts" | "json" | "node") | None => false,
            _ => self.scope(file).is_some_and(|manifest| manifest.text("type") == Some("module")),
        };
        if is_module { ImportMode::Import } else { ImportMode::Require }
    }

    fn file_or_folder(&self, path: &Path) -> Option<PathBuf> {
        file(path).or_else(|| self.folder(path))
    }

    fn folder(&self, folder: &Path) -> Option<PathBuf> {
        if !folder.is_dir() {
            return None;
        }
        let manifest = self.manifest(folder);
        let named = ["typings", "types", "main"].into_iter().find_map(|key| manifest.text(key)).unwrap_or("index");
        let mut paths =
            exports::redirects(&manifest, named, &self.view).into_iter().chain([named.into(), "index".into()]);
        paths.find_map(|path| {
            let path = normalize(&folder.join(path));
            if path == folder { None } else { file(&path) }.or_else(|| file(&path.join("index")))
        })
    }

    /// Users' compilers never read the `tsconfig.json` of an installed package. The target reports one that is broken.
    fn config(&self, folder: &Path) -> Arc<TsConfig> {
        let read = || {
            let own = folder.ancestors().filter(|_| !folder.iter().any(|part| part == "node_modules"));
            let mut within = own.scan(false, |is_past, it| {
                (!std::mem::replace(is_past, it.join("package.json").is_file())).then_some(it)
            });
            let file = within.find_map(|it| Some(it.join("tsconfig.json")).filter(|file| file.is_file()));
            Arc::new(file.and_then(|file| TsConfig::read(&file).ok()).unwrap_or_default())
        };
        Arc::clone(
            self.configs.lock().unwrap_or_else(PoisonError::into_inner).entry(folder.into()).or_insert_with(read),
        )
    }

    fn scope(&self, file: &Path) -> Option<Arc<Manifest>> {
        Manifest::enclosing_folder(file).map(|folder| self.manifest(folder))
    }

    fn manifest(&self, folder: &Path) -> Arc<Manifest> {
        let mut manifests = self.manifests.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(manifests.entry(folder.into()).or_insert_with(|| Arc::new(Manifest::read_or_empty(folder))))
    }
}

/// The declarations that stand for a path, with or without its extension. They win over TypeScript source beside them.
fn file(path: &Path) -> Option<PathBuf> {
    let name = path.file_name()?.to_str()?;
    let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
    let stem = stem.strip_suffix(".d").unwrap_or(stem);
    let foreign = format!(".d.{extension}.ts");
    let endings: &[&str] = match extension {
        "mjs" | "mts" => &[".d.mts", ".mts"],
        "cjs" | "cts" => &[".d.cts", ".cts"],
        "js" | "jsx" | "ts" | "tsx" => &[".d.ts", ".ts", ".tsx"],
        "" => &[],
        _ => &[&foreign],
    };
    let replaced = endings.iter().map(|ending| format!("{stem}{ending}"));
    let added = [".d.ts", ".ts", ".tsx"].into_iter().map(|ending| format!("{name}{ending}"));
    replaced.chain(added).map(|name| path.with_file_name(name)).find(|path| path.is_file())
}
