//! Finds the file that Node loads for a package or its subpath.

use std::path::{Path, PathBuf};

use oxc_resolver::{ResolveOptions, Resolver};
use tscore::ImportMode;

use super::Manifest;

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
