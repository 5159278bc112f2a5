//! Finding files by name: code as Node does, and types as TypeScript does.

pub mod bounds;
mod code;
mod exports;
mod manifest;
mod range;
#[cfg(test)]
mod tests;
mod tsconfig;
mod types;

pub use code::{CodeResolver, is_loadable};
pub use exports::{View, compilers_named, exported_script, redirected_folders, wildcard_subpaths};
pub use manifest::{Manifest, library_name, split_specifier, types_folder_name};
pub use range::{best_match, satisfies};
pub use tsconfig::TsConfig;
pub use types::{Fallbacks, TypeResolver, is_declaration, script_name};

use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::paths::real;

/// The real folder of the package that `from` would get for `name`.
pub fn installed(name: &str, from: &Path) -> Option<PathBuf> {
    from.ancestors().find_map(|folder| real_folder(&folder.join("node_modules").join(name)))
}

/// The same for a package that another one names, which may not lead just anywhere.
pub fn dependency(name: &str, from: &Path) -> Option<PathBuf> {
    let mut places = from.ancestors().map(|folder| folder.join("node_modules").join(name));
    bounds::package_at(&places.find(|path| path.is_dir())?, name)
}

/// The text of a JSON file with its comments and trailing commas blanked out, as `tsconfig.json` allows them.
pub fn read_commented_json(path: &Path) -> Result<String, Error> {
    let mut text = source::read(path)?.text().to_owned();
    json_strip_comments::strip(&mut text).map_err(|error| Error::json(path, error))?;
    Ok(text)
}

fn real_folder(path: &Path) -> Option<PathBuf> {
    path.is_dir().then(|| real(path))
}

/// Why no package can be found, if Yarn keeps them in archives.
pub fn plug_n_play(folder: &std::path::Path) -> Option<String> {
    let map = folder.ancestors().flat_map(|it| [it.join(".pnp.cjs"), it.join(".pnp.js")]).find(|it| it.is_file())?;
    Some(format!(
        "this project uses Yarn Plug'n'Play ({}), whose packages tscheck cannot read. Name a release, as in `tscheck NAME@VERSION`, or install with `nodeLinker: node-modules`",
        map.file_name()?.to_string_lossy()
    ))
}
