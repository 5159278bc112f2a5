//! The further folders and files that belong to a target's types.

use std::path::{Path, PathBuf};

use tscore::{Core, Substance};

use super::Target;
use crate::paths::real;
use crate::resolve::{Manifest, TsConfig, is_declaration, library_name, script_name};

impl Target {
    /// That of its types, and those of its companions.
    pub fn folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.types_folder.iter().chain(self.companions.get_or_init(|| self.find_companions()))
    }

    /// The packages of types only that declare most of what the module's own function or class gives.
    fn find_companions(&self) -> Vec<PathBuf> {
        let (Some(types), Some(library), Some(root)) = (&self.types_folder, &self.library_folder, self.entries.first())
        else {
            return Vec::new();
        };
        let (types, library) = (Manifest::read_or_empty(types), Manifest::read_or_empty(library));
        let names = types.dependencies().filter_map(|(name, _)| library_name(name));
        let apart = names.filter(|name| name != "node" && library.dependencies().all(|it| it.0 != name));
        let load = |file: &Path| Core::load(file, self.files.clone(), &tscore::Options::default()).ok();
        let is_companion = |file: &PathBuf| {
            let is_given = |core: Core| {
                let shape = core.shape(core.module().exports.as_ref()?.ty);
                let given = core.shape(shape.calls.iter().chain(&shape.constructs).next()?.result);
                let own: Vec<_> = given.members.iter().filter(|it| !it.is_standard).collect();
                let folder = Manifest::enclosing_folder(file)?;
                Some(2 * own.iter().filter(|it| it.span.file.path().starts_with(folder)).count() > own.len())
            };
            load(&root.types).and_then(is_given) == Some(true)
                && load(file).is_some_and(|it| it.substance() != Substance::Exports)
        };
        let files = apart.filter_map(|name| tscore::Host::resolve_module(&*self.files, &name, &root.types, None));
        files.filter(is_companion).filter_map(|it| Some(Manifest::enclosing_folder(&it)?.to_owned())).collect()
    }

    /// The tests of a DefinitelyTyped folder, as its `tsconfig.json` lists them.
    pub fn tests(&self) -> Vec<PathBuf> {
        self.folders().filter(|_| self.release.is_some()).flat_map(|folder| tests_in(folder)).collect()
    }
}

fn tests_in(folder: &Path) -> Vec<PathBuf> {
    let listed = TsConfig::read(&folder.join("tsconfig.json")).map(|it| it.files).unwrap_or_default();
    let near = ["", "test"].iter().filter(|_| listed.is_empty()).filter_map(|it| folder.join(it).read_dir().ok());
    let near: Vec<_> = near.flatten().flatten().map(|it| it.path()).collect();
    let is_test =
        |file: &PathBuf| is_declaration(file) && script_name(&file.to_string_lossy()).is_none() && file.is_file();
    let mut tests: Vec<_> =
        listed.into_iter().chain(near).filter(|it| is_test(it) && real(it).starts_with(real(folder))).collect();
    tests.sort();
    tests
}
