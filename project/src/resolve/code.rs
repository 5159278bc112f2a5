//! Finds the file that Node loads for a package or its subpath.

use std::io;
use std::path::{Path, PathBuf};

use oxc_resolver::{FileMetadata, FileSystem, FileSystemOs, ResolveError, ResolveOptions, ResolverGeneric};
use tscore::ImportMode;

use super::Manifest;

type Resolver = ResolverGeneric<Decoding>;

pub struct CodeResolver {
    require: Resolver,
    import: Resolver,
}

impl CodeResolver {
    pub fn for_node() -> Self {
        Self::new(&["node", "node-addons", "module-sync"], &["main"])
    }

    /// For packages that name no file for Node.
    pub fn for_bundlers() -> Self {
        Self::new(&["browser", "module"], &["main", "module", "browser", "unpkg", "jsdelivr"])
    }

    /// What a bundler finds under `exports` when it builds for this platform.
    pub fn for_platform(platform: Option<&str>) -> Self {
        Self::new(&platform.into_iter().chain(["module"]).collect::<Vec<_>>(), &["main"])
    }

    fn new(conditions: &[&str], main_fields: &[&str]) -> Self {
        let strings = |words: &[&str]| words.iter().map(|word| (*word).to_owned()).collect::<Vec<_>>();
        let options = |condition| ResolveOptions {
            condition_names: strings(&[conditions, &[condition]].concat()),
            main_fields: strings(main_fields),
            extensions: strings(&[".js", ".json", ".node"]),
            node_path: false,
            ..ResolveOptions::default()
        };
        let require = Resolver::new(options("require"));
        let import = require.clone_with_options(options("import"));
        Self { require, import }
    }

    /// What a file means by a relative specifier.
    pub fn beside(&self, file: &Path, specifier: &str) -> Option<PathBuf> {
        self.require.resolve(file.parent()?, specifier).ok().map(|found| found.into_path_buf())
    }

    /// Whether a specifier leads to one of Node's own modules, or to a file that is wanted.
    pub fn leads_to(&self, file: &Path, specifier: &str, is_wanted: impl Fn(&Path) -> bool) -> bool {
        let knowing =
            |it: &Resolver| it.clone_with_options(ResolveOptions { builtin_modules: true, ..it.options().clone() });
        [&self.require, &self.import].into_iter().any(|it| {
            match knowing(it).resolve(file.parent().unwrap_or(file), specifier) {
                Ok(found) => is_wanted(found.path()),
                Err(error) => matches!(error, ResolveError::Builtin { .. }),
            }
        })
    }

    /// The package need not be installed anywhere: it is asked by its own name, or by a relative path.
    pub fn in_package(&self, package: &Manifest, subpath: &str, mode: ImportMode) -> Option<PathBuf> {
        let resolver = if mode == ImportMode::Require { &self.require } else { &self.import };
        let specifier = match package.name().filter(|_| package.field("exports").is_some()) {
            Some(name) => format!("{name}{}", &subpath[1..]),
            None if subpath == "." => "./".to_owned(),
            None => subpath.to_owned(),
        };
        resolver.resolve(&package.folder, &specifier).ok().map(|found| found.into_path_buf())
    }
}

/// Style sheets and TypeScript source are exported too.
pub fn is_loadable(file: &Path) -> bool {
    file.extension()
        .is_none_or(|extension| ["js", "cjs", "mjs", "json", "node"].iter().any(|known| extension == *known))
}

/// The real file system, with each `package.json` decoded first: Node loads packages whose manifest is not UTF-8.
#[derive(Clone)]
struct Decoding(FileSystemOs);

impl FileSystem for Decoding {
    fn new() -> Self {
        Self(FileSystemOs::new())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read_to_string(path).map(String::into_bytes)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        source::read(path).map(|file| file.text().to_owned()).map_err(io::Error::other)
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.0.metadata(path)
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.0.symlink_metadata(path)
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        self.0.read_link(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}
