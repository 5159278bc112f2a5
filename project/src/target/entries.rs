//! The ways into a package: which script and which declarations each subpath leads to.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use tscore::ImportMode;

use super::package::Package;
use super::{Choice, Code, Entry, deep, is_match, variants};
use crate::error::Error;
use crate::resolve::{CodeResolver, Manifest, exported_script, is_loadable, types_folder_name};

pub const MODES: [ImportMode; 2] = [ImportMode::Require, ImportMode::Import];

pub struct Entries<'a> {
    package: &'a Package,
    node: CodeResolver,
    found: Found,
    ignores_types: bool,
}

#[derive(Default)]
pub struct Found {
    /// There is at least one.
    pub entries: Vec<Entry>,
    pub without_types: Vec<String>,
    pub notices: Vec<String>,
}

impl<'a> Entries<'a> {
    pub fn find(package: &'a Package, choice: &Choice) -> Result<Found, Error> {
        let mut finder = Self {
            package,
            node: CodeResolver::for_node(),
            found: Found::default(),
            ignores_types: choice.ignores_types,
        };
        let mut entries = if choice.subpaths.is_empty() { finder.all()? } else { finder.chosen(choice.subpaths)? };
        entries.extend(if choice.ignores_types { Vec::new() } else { variants::of(package, &entries, choice.changed) });
        Ok(Found { entries, ..finder.found })
    }

    fn chosen(&mut self, subpaths: &[String]) -> Result<Vec<Entry>, Error> {
        let all = if subpaths.iter().any(|subpath| subpath.contains('*')) { self.all()? } else { Vec::new() };
        let (mut entries, mut seen) = (Vec::new(), HashSet::new());
        for subpath in subpaths {
            let mut named = match subpath.contains('*') {
                true => all.iter().filter(|entry| is_match(subpath, &entry.subpath)).cloned().collect(),
                false => self.required(subpath)?,
            };
            if named.is_empty() {
                return Err(Error::Package(self.no_code(subpath)));
            }
            named.retain(|entry| !seen.contains(&entry.subpath));
            seen.extend(named.iter().map(|entry| entry.subpath.clone()));
            entries.extend(named);
        }
        Ok(entries)
    }

    fn all(&mut self) -> Result<Vec<Entry>, Error> {
        let (package, manifest) = (self.package, &self.package.manifest);
        let root = self.required(".");
        let listed: Vec<_> = manifest.exported_subpaths().filter(|subpath| !subpath.ends_with(".json")).collect();
        let mut others: Vec<Entry> = listed.iter().flat_map(|subpath| self.listed(subpath)).collect();
        let files = deep::Files::of(package, root.iter().flatten().next());
        let known = root.iter().flatten().chain(&others);
        let mut seen: HashSet<_> = known.map(|entry| (entry.scripts().to_vec(), entry.types.clone())).collect();
        let mut scriptless = Vec::new();
        let rootless = root.is_err().then(|| ".".to_owned());
        for subpath in files.subpaths().into_iter().filter(|it| !listed.contains(&it.as_str())).chain(rootless) {
            let (code, types) = (self.code(&self.node, &subpath), self.types(&subpath));
            let found = self.pair_up(&subpath, &code, &types).into_iter().map(|entry| Entry { is_deep: true, ..entry });
            others.extend(found.filter(|entry| seen.insert((entry.scripts().to_vec(), entry.types.clone()))));
            if code == [None, None] {
                scriptless.extend(types.into_iter().flatten().map(|types| (subpath.clone(), types)));
            }
        }
        let mut entries = match root {
            Ok(root) => root,
            Err(reason) if others.iter().all(|entry| entry.scripts().is_empty()) => return Err(reason),
            Err(reason) => self.without_root(reason)?,
        };
        entries.extend(others);
        entries.extend(files.promising_no_script(scriptless, &entries));
        Ok(entries)
    }

    /// A package may have subpaths alone, but not if its manifest promises a root that is absent.
    fn without_root(&mut self, reason: Error) -> Result<Vec<Entry>, Error> {
        let manifest = &self.package.manifest;
        let (code, types) = (self.code(&self.node, "."), self.types("."));
        let has_exports = manifest.field("exports").is_some();
        if code == [None, None] {
            let promised = types.iter().flatten().next().filter(|_| !has_exports && manifest.text("main").is_some());
            let unbuilt =
                promised.map(|types| Entry::new(".", Code::Unbuilt(reason.to_string()), types.clone(), false));
            return Ok(unbuilt.or_else(|| self.unbuilt(".", &code, &types)).into_iter().collect());
        }
        if !has_exports && manifest.text("types").or(manifest.text("typings")).is_some() {
            return Err(reason);
        }
        self.found.without_types.push(".".to_owned());
        self.found.notices.push(format!("only subpaths were checked: {reason}"));
        Ok(Vec::new())
    }

    /// A subpath that `exports` name.
    fn listed(&mut self, subpath: &str) -> Vec<Entry> {
        let (code, types) = (self.code(&self.node, subpath), self.types(subpath));
        if code != [None, None] && types == [None, None] {
            self.found.without_types.push(subpath.to_owned());
        }
        self.pair_up(subpath, &code, &types).into_iter().chain(self.unbuilt(subpath, &code, &types)).collect()
    }

    /// An entry may well have types alone, but not if `exports` promise code too.
    fn unbuilt(&self, subpath: &str, code: &[Option<PathBuf>; 2], types: &[Option<PathBuf>; 2]) -> Option<Entry> {
        let manifest = &self.package.manifest;
        let lacking = (0..MODES.len()).filter(|&mode| code[mode].is_none());
        let mut named =
            lacking.filter_map(|mode| exported_script(manifest, subpath, MODES[mode]).zip(types[mode].clone()));
        let (file, types) = named.find(|(file, _)| !manifest.folder.join(file).exists())?;
        let reason =
            format!("`exports` name {file}, which does not exist. If the package has a build step, run it first");
        Some(Entry::new(subpath, Code::Unbuilt(reason), types, false))
    }

    /// An entry that has to exist. Where Node or today's compiler finds nothing, other tools still may.
    fn required(&mut self, subpath: &str) -> Result<Vec<Entry>, Error> {
        let specifier = self.package.specifier(subpath);
        let (mut code, types) = (self.code(&self.node, subpath), self.types(subpath));
        let unbuilt = self.unbuilt(subpath, &code, &types);
        if code == [None, None] {
            code = self.code(&CodeResolver::for_bundlers(), subpath);
            if code == [None, None] {
                return Err(Error::Package(self.no_code(subpath)));
            }
            self.found.notices.push(format!("{specifier} names no file for Node, so the one for bundlers was loaded"));
        }
        let mut entries = self.pair_up(subpath, &code, &types);
        if entries.is_empty() {
            let resolver = self.package.files.types();
            let hidden = self.package.types.iter().find_map(|folder| resolver.ignoring_exports(folder, subpath));
            let hidden = hidden.ok_or_else(|| Error::Package(self.no_types(subpath)))?;
            self.found.notices.push(format!(
                "the `exports` of {specifier} lead to no types, so only compilers that ignore `exports` find {}",
                hidden.display()
            ));
            entries = self.pair_up(subpath, &code, &[Some(hidden.clone()), Some(hidden)]);
            entries.truncate(1);
        }
        entries.extend(unbuilt);
        Ok(entries)
    }

    fn code(&self, resolver: &CodeResolver, subpath: &str) -> [Option<PathBuf>; 2] {
        MODES.map(|mode| resolver.in_package(&self.package.manifest, subpath, mode).filter(|file| is_loadable(file)))
    }

    fn types(&self, subpath: &str) -> [Option<PathBuf>; 2] {
        if self.ignores_types {
            return MODES.map(|_| Some(self.package.manifest.folder.join(super::DRAFT)));
        }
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
        let entry = |(mode, (file, types)): (ImportMode, (&PathBuf, &PathBuf))| {
            let specifier = Some(self.specifier_for(subpath, mode, file));
            let types_are_esm = self.package.files.types().format(types) == ImportMode::Import;
            Entry::new(subpath, Code::Package { mode, file: file.clone(), specifier }, types.clone(), types_are_esm)
        };
        found.map(entry).collect()
    }

    /// Without `exports`, an `import` has to name the very file.
    fn specifier_for(&self, subpath: &str, mode: ImportMode, file: &Path) -> String {
        let manifest = &self.package.manifest;
        let needs_file = mode == ImportMode::Import && subpath != "." && manifest.field("exports").is_none();
        match file.strip_prefix(&manifest.folder) {
            Ok(inside) if needs_file => format!("{}/{}", self.package.name, crate::paths::with_slashes(inside)),
            _ => self.package.specifier(subpath),
        }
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
        let specifier = self.package.specifier(subpath);
        let separate = format!("@types/{}", types_folder_name(name));
        if let Some(named) = manifest.text("types").or(manifest.text("typings")).filter(|_| subpath == ".") {
            format!("{specifier} has no types: its package.json names {named}, which does not exist")
        } else if subpath != "." || types.iter().any(|folder| *folder != manifest.folder) {
            format!("{specifier} has no types, in the package itself or in {separate}")
        } else {
            format!(
                "{specifier} has no types of its own, and {separate} is not installed. Try: npm install -D {separate}. If there is no such package, `tscheck {name} --draft` writes types"
            )
        }
    }
}

fn known_entries(manifest: &Manifest) -> String {
    let subpaths: Vec<_> = manifest.exported_subpaths().take(12).collect();
    if subpaths.is_empty() { String::new() } else { format!(". Its `exports` include {}", subpaths.join(", ")) }
}
