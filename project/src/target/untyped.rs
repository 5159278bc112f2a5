//! The modules of a library that its types have nothing for.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::Target;
use crate::paths::with_slashes;
use crate::resolve::{Manifest, script_name};

pub struct Untyped {
    pub subpath: String,
    /// Where the compiler would look for its declarations, if a new file is all that it takes.
    pub declarations: Option<PathBuf>,
}

impl Untyped {
    pub fn notice(&self) -> String {
        let subpath = &self.subpath;
        match self.declarations {
            Some(_) => format!("the module {subpath} has no types. --fix --unsafe-fixes writes them"),
            None => format!("the entry {subpath} has no types. --draft --entry {subpath} writes them"),
        }
    }
}

impl Target {
    /// Those that its manifest exports, and the scripts in a folder where nearly all others have declarations.
    pub fn untyped_modules(&self) -> Vec<Untyped> {
        let (Some(library), Some(types)) = (&self.library_folder, &self.types_folder) else { return Vec::new() };
        let goes_by_files = Manifest::read_or_empty(types).field("exports").is_none();
        let exported = self.without_types.iter().map(|subpath| {
            let is_plain = goes_by_files
                && types != library
                && subpath.split('/').skip(1).all(|it| !it.is_empty() && !it.contains(['.', '*', '\\', ':']));
            let declarations =
                subpath.strip_prefix("./").filter(|_| is_plain).map(|it| types.join(format!("{it}.d.ts")));
            Untyped { subpath: subpath.clone(), declarations }
        });
        let mut typed = BTreeMap::<&Path, BTreeSet<&Path>>::new();
        let mirrors = |entry: &&super::Entry| {
            let name = entry.types.strip_prefix(types).ok().and_then(|it| script_name(&with_slashes(it)));
            name.is_some_and(|name| entry.scripts().last() == Some(&library.join(name)))
        };
        for script in self.entries.iter().filter(mirrors).filter_map(|it| it.scripts().last()) {
            script.parent().into_iter().for_each(|folder| _ = typed.entry(folder).or_default().insert(script));
        }
        let is_open = goes_by_files && Manifest::read_or_empty(library).field("exports").is_none();
        let beside = typed.iter().filter(|_| is_open).flat_map(|(folder, typed)| {
            let files = folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
            let is_new = |it: &PathBuf| it.extension().is_some_and(|it| it == "js") && !typed.contains(&**it);
            let is_public =
                |it: &PathBuf| it.file_name().is_some_and(|it| !it.to_string_lossy().starts_with(['_', '.']));
            let new: BTreeSet<_> = files.filter(is_new).filter(is_public).collect();
            if 4 * new.len() <= typed.len() { new } else { BTreeSet::new() }
        });
        let beside = beside.filter_map(|script| {
            let inside = script.strip_prefix(library).ok()?.with_extension("");
            let declarations = types.join(format!("{}.d.ts", with_slashes(&inside)));
            Some(Untyped { subpath: format!("./{}", with_slashes(&inside)), declarations: Some(declarations) })
        });
        let is_absent = |it: &Untyped| it.declarations.as_ref().is_none_or(|it| it.symlink_metadata().is_err());
        exported.chain(beside).filter(is_absent).collect()
    }
}
