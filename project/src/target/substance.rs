//! Whether a DefinitelyTyped folder claims anything about run time, which is known before anything is installed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tscore::{Core, Substance};

use super::definitely_typed::is_version_folder;
use crate::resolve::{Fallbacks, Manifest, script_name};
use crate::{FileHost, paths};

pub fn is_only_types(
    context: &Arc<crate::Context>,
    types: &Manifest,
    folders: &HashMap<String, PathBuf>,
    collection: &Path,
) -> bool {
    let mut files = FileHost::new(context, Fallbacks { folders: folders.clone(), installed_in: None });
    files.allow(collection);
    let files = Arc::new(files);
    let may_have_host = types.dependencies().next().is_some();
    let has_no_values = |file: &PathBuf| {
        let core = Core::load(file, files.clone(), &tscore::Options::default());
        // Without its host's types, what a plug-in adds to them looks like types of its own.
        let may_be_plugin = || files.reach(file).iter().any(|it| it.is_ambient && it.path.starts_with(&types.folder));
        core.is_ok_and(|core| core.substance() == Substance::OnlyTypes) && !(may_have_host && may_be_plugin())
    };
    let root = paths::real(&types.folder.join("index.d.ts"));
    has_no_values(&root) && declaration_files(&types.folder).iter().filter(|file| **file != root).all(has_no_values)
}

fn declaration_files(folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut pending) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            let path = entry.path();
            match entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                true if !path.ends_with("node_modules") && !is_version_folder(&path) => pending.push(path),
                _ => files.extend(script_name(&path.to_string_lossy()).map(|_| path)),
            }
        }
    }
    files
}
