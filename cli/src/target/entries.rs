//! The ways into a package that have both code and types.

use std::path::PathBuf;

use tscore::ImportMode;

use super::package::Package;
use super::{Code, Entry};
use crate::resolve::{CodeResolver, Manifest, exported_script, is_loadable, types_folder_name};

const MODES: [ImportMode; 2] = [ImportMode::Require, ImportMode::Import];

pub struct Entries<'a> {
    package: &'a Package,
    node: CodeResolver,
    found: Found,
}

#[derive(Default)]
pub struct Found {
    /// There is at least one.
    pub entries: Vec<Entry>,
    pub without_code: Vec<(String, String)>,
    pub without_types: Vec<String>,
    pub notices: Vec<String>,
}

impl<'a> Entries<'a> {
    /// The entries at `subpaths`, or else all of them.
    pub fn find(package: &'a Package, subpaths: &[String]) -> Result<Found, String> {
        let mut finder = Self { package, node: CodeResolver::for_node(), found: Found::default() };
        let entries = if subpaths.is_empty() { finder.all()? } else { finder.chosen(subpaths)? };
        Ok(Found { entries, ..finder.found })
    }

    fn chosen(&mut self, subpaths: &[String]) -> Result<Vec<Entry>, String> {
        Ok(subpaths.iter().map(|subpath| self.required(subpath)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn all(&mut self) -> Result<Vec<Entry>, String> {
        let manifest = &self.package.manifest;
        let listed = manifest.exported_subpaths().filter(|subpath| !subpath.ends_with(".json"));
        let others: Vec<Entry> = listed.flat_map(|subpath| self.as_node_sees(subpath)).collect();
        let has_root = MODES.iter().any(|&mode| self.node.in_package(manifest, ".", mode).is_some());
        match self.required(".") {
            Ok(root) => Ok([root, others].concat()),
            Err(reason) if others.is_empty() => Err(reason),
            Err(reason) => {
                self.found.without_types.extend(has_root.then(|| ".".to_owned()));
                self.found.notices.extend(has_root.then(|| format!("only subpaths were checked: {reason}")));
                Ok(others)
            }
        }
    }

    fn as_node_sees(&mut self, subpath: &str) -> Vec<Entry> {
        let (code, types) = (self.code(&self.node, subpath), self.types(subpath));
        self.note_absent_code(subpath, &code, &types);
        if code != [None, None] && types == [None, None] {
            self.found.without_types.push(subpath.to_owned());
        }
        self.pair_up(subpath, &code, &types)
    }

    /// An entry may well have types alone, but not if `exports` promise code too.
    fn note_absent_code(&mut self, subpath: &str, code: &[Option<PathBuf>; 2], types: &[Option<PathBuf>; 2]) {
        let manifest = &self.package.manifest;
        let lacking = (0..MODES.len()).filter(|&mode| code[mode].is_none() && types[mode].is_some());
        let mut named = lacking.filter_map(|mode| exported_script(manifest, subpath, MODES[mode]));
        if let Some(file) = named.find(|file| !manifest.folder.join(file).exists()) {
            let reason =
                format!("`exports` name {file}, which does not exist. If the package has a build step, run it first");
            self.found.without_code.push((subpath.to_owned(), reason));
        }
    }

    /// An entry that has to exist. Where Node or today's compiler finds nothing, other tools still may.
    fn required(&mut self, subpath: &str) -> Result<Vec<Entry>, String> {
        let specifier = self.specifier(subpath);
        let (mut code, types) = (self.code(&self.node, subpath), self.types(subpath));
        self.note_absent_code(subpath, &code, &types);
        if code == [None, None] {
            code = self.code(&CodeResolver::for_bundlers(), subpath);
            if code == [None, None] {
                return Err(self.no_code(subpath));
            }
            self.found.notices.push(format!("{specifier} names no file for Node, so the one for bundlers was loaded"));
        }
        let entries = self.pair_up(subpath, &code, &types);
        if !entries.is_empty() {
            return Ok(entries);
        }
        let resolver = self.package.files.types();
        let hidden = self.package.types.iter().find_map(|folder| resolver.ignoring_exports(folder, subpath));
        let hidden = hidden.ok_or_else(|| self.no_types(subpath))?;
        self.found.notices.push(format!(
            "the `exports` of {specifier} lead to no types, so only compilers that ignore `exports` find {}",
            hidden.display()
        ));
        let mut entries = self.pair_up(subpath, &code, &[Some(hidden.clone()), Some(hidden)]);
        entries.truncate(1);
        Ok(entries)
    }

    fn code(&self, resolver: &CodeResolver, subpath: &str) -> [Option<PathBuf>; 2] {
        MODES.map(|mode| resolver.in_package(&self.package.manifest, subpath, mode).filter(|file| is_loadable(file)))
    }

    fn types(&self, subpath: &str) -> [Option<PathBuf>; 2] {
        let resolver = self.package.files.types();
        MODES.map(|mode| self.package.types.iter().find_map(|folder| resolver.in_package(folder, subpath, mode)))
    }

    /// One entry for each mode that has both files, unless the other mode says it all.
    fn pair_up(&self, subpath: &str, code: &[Option<PathBuf>; 2], types: &[Option<PathBuf>; 2]) -> Vec<Entry> {
        let [mut require, mut import] = [0, 1].map(|mode| code[mode].as_ref().zip(types[mode].as_ref()));
        if let (Some((required, required_types)), Some((imported, imported_types))) = (require, import)
            && required == imported
        {
            if self.package.files.types().format(required) == ImportMode::Import {
                require = None;
            } else if required_types == imported_types || required.extension().is_none_or(|found| found == "json") {
                import = None;
            }
        }
        let found = MODES.into_iter().zip([require, import]).filter_map(|(mode, files)| Some((mode, files?)));
        let entry = |(mode, (file, types)): (ImportMode, (&PathBuf, &PathBuf))| Entry {
            subpath: subpath.to_owned(),
            code: Code::Package { specifier: self.specifier(subpath), mode, file: file.clone() },
            types: types.clone(),
            types_are_esm: self.package.files.types().format(types) == ImportMode::Import,
        };
        found.map(entry).collect()
    }

    fn specifier(&self, subpath: &str) -> String {
        format!("{}{}", self.package.name, &subpath[1..])
    }

    fn no_code(&self, subpath: &str) -> String {
        let (name, manifest) = (&self.package.name, &self.package.manifest);
        if subpath != "." {
            return format!("{name} has no entry {subpath}{}", known_entries(manifest));
        }
        match (manifest.field("exports"), manifest.text("main")) {
            (Some(_), _) => format!(
                "the `exports` of {name} lead to no JavaScript file at its root. If the package has a build step, run it first"
            ),
            (None, Some(main)) => format!(
                "the `main` of {name} is {main}, which is no JavaScript file here. If the package has a build step, run it first"
            ),
            (None, None) => {
                format!("{name} has no `main`, `exports` or index.js to load. Name its files: tscheck lib.js lib.d.ts")
            }
        }
    }

    fn no_types(&self, subpath: &str) -> String {
        let Package { name, manifest, types, .. } = self.package;
        let specifier = self.specifier(subpath);
        let separate = format!("@types/{}", types_folder_name(name));
        if let Some(named) = manifest.text("types").or(manifest.text("typings")).filter(|_| subpath == ".") {
            format!("{specifier} has no types: its package.json names {named}, which does not exist")
        } else if subpath != "." || types.iter().any(|folder| *folder != manifest.folder) {
            format!("{specifier} has no types, in the package itself or in {separate}")
        } else {
            format!(
                "{specifier} has no types of its own, and {separate} is not installed. Try: npm install -D {separate}"
            )
        }
    }
}

fn known_entries(manifest: &Manifest) -> String {
    let subpaths: Vec<_> = manifest.exported_subpaths().take(12).collect();
    if subpaths.is_empty() { String::new() } else { format!(". Its `exports` include {}", subpaths.join(", ")) }
}
