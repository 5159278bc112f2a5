//! Gathers the program's files: follows imports and references, and merges module augmentations.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use source::normalize;

use super::missing::UNRESOLVED_IMPORT;
use super::{Declared, FileId, LoadedFile, Meaning, Miss, ScopeId, SymbolId, Tier};
use crate::syntax::{Block, DeclarationKind, Directive, File, Placement, ReadFailure, Specifier};
use crate::{Core, Error, Missing};

/// The modules of Node that can be named without `node:`. Knowing them spares reading Node's types to find out.
const NODE_MODULES: &str = "assert async_hooks buffer child_process cluster console constants crypto dgram \
    diagnostics_channel dns domain events fs http http2 https inspector module net os path perf_hooks process punycode \
    querystring readline repl stream string_decoder sys timers tls trace_events tty url util v8 vm wasi worker_threads zlib";

/// The folder of the installed package that holds a file.
fn package_folder(path: &Path) -> Option<&Path> {
    let is_named =
        |folder: &Path, test: fn(&str) -> bool| folder.file_name().is_some_and(|name| test(&name.to_string_lossy()));
    path.ancestors().skip(1).find(|folder| {
        let Some(parent) = folder.parent() else { return false };
        let shelf = if is_named(parent, |name| name.starts_with('@')) { parent.parent() } else { Some(parent) };
        shelf.is_some_and(|shelf| is_named(shelf, |name| name == "node_modules"))
    })
}

/// The file that a `/// <reference path>` names.
pub(super) fn referenced_path(from: &Path, relative: &str) -> PathBuf {
    let mut path = normalize(&from.with_file_name(relative));
    if !relative.ends_with("ts") {
        path.as_mut_os_string().push(".d.ts");
    }
    path
}

/// A file that waits to be read.
struct Wanted {
    path: PathBuf,
    tier: Tier,
    is_own: bool,
}

impl Core {
    pub(crate) fn load_entry(&self) -> Result<(), Error> {
        let path = self.entry().path.clone();
        let file = self.read(&path, Tier::Library).map_err(|failure| Error::Unreadable(failure.to_string()))?;
        super::entry::refuse_unparsable(&file)?;
        self.load_files(vec![Wanted { path, tier: Tier::Library, is_own: true }])?;
        self.load_tier(Tier::Language);
        if !self.names.borrow().tier(Tier::Language).globals.contains_key("Array") {
            return Err(Error::NoStandardLibrary);
        }
        self.apply_augmentations();
        Ok(())
    }

    pub(super) fn load_tier(&self, tier: Tier) {
        if std::mem::replace(&mut self.names.borrow_mut().tiers[tier as usize].is_loaded, true) {
            return;
        }
        let host = &self.shared.host;
        let libs: Vec<String> = match (tier, &self.shared.options.libs) {
            (Tier::Language, Some(libs)) => libs.iter().map(|lib| lib.to_lowercase()).chain(["es5".into()]).collect(),
            (Tier::Language | Tier::Latest, _) => vec!["esnext".into()],
            (Tier::Dom, _) => ["dom", "dom.iterable", "dom.asynciterable"].map(String::from).into(),
            (Tier::Library | Tier::Node, _) => Vec::new(),
        };
        let wanted = libs.iter().filter(|lib| tier == Tier::Dom || !lib.starts_with("dom"));
        let mut paths: Vec<PathBuf> = wanted.filter_map(|lib| host.resolve_lib(lib)).collect();
        if tier == Tier::Node {
            paths.extend(host.resolve_types("node", &self.entry().path));
        }
        // Only the library's files can be refused.
        _ = self.load_files(paths.into_iter().rev().map(|path| Wanted { path, tier, is_own: false }).collect());
    }

    fn read(&self, path: &Path, tier: Tier) -> Result<Arc<File>, ReadFailure> {
        let host = &*self.shared.host;
        host.cache().unwrap_or(&self.shared.files).read(host, path, tier.is_standard())
    }

    /// Reads files depth first, and binds each after those that it needs, in the compiler's order.
    fn load_files(&self, roots: Vec<Wanted>) -> Result<(), Error> {
        let mut stack: Vec<(Option<FileId>, Vec<Wanted>)> = vec![(None, roots)];
        let mut refusal = Ok(());
        while let Some((current, waiting)) = stack.last_mut() {
            let Some(Wanted { path, tier, is_own }) = waiting.pop() else {
                current.inspect(|&file| self.names.borrow_mut().bind_file(file));
                stack.pop();
                continue;
            };
            if self.names.borrow().file_ids.contains_key(&path) {
                continue;
            }
            match self.read(&path, tier) {
                Ok(syntax) => {
                    let mut names = self.names.borrow_mut();
                    let file = FileId(names.files.len() as u32);
                    names.files.push(LoadedFile { syntax, tier, is_own, module: None });
                    names.file_ids.insert(path, file);
                    drop(names);
                    stack.push((Some(file), self.needed_by(file).into_iter().rev().collect()));
                }
                Err(ReadFailure::TooDeep(error)) => refusal = Err(Error::Unreadable(error.to_string())),
                // What it would have declared stays unresolved.
                Err(ReadFailure::Unreadable(cause)) if !tier.is_standard() => self.note_unreadable(cause),
                // A `lib` may be newer than the standard library that we have.
                Err(ReadFailure::Unreadable(_)) => {}
            }
        }
        refusal
    }

    fn needed_by(&self, file: FileId) -> Vec<Wanted> {
        let LoadedFile { syntax, tier, .. } = self.names.borrow().file(file).clone();
        let (host, from) = (&self.shared.host, syntax.source.path());
        let mut wanted = Vec::new();
        for directive in &syntax.directives {
            match directive {
                Directive::Path(relative) => {
                    let path = referenced_path(from, relative);
                    if tier == Tier::Library && self.read(&path, tier).is_err() {
                        self.note_missing(file, Missing::Module(relative.as_str().into()));
                    }
                    wanted.push(self.wanted(file, path, true));
                }
                Directive::Types(name) if name == "node" => {
                    self.names.borrow_mut().references_node |= !tier.is_standard()
                }
                Directive::Types(name) => match host.resolve_types(name, from) {
                    Some(path) => wanted.push(self.wanted(file, path, false)),
                    None => self.note_missing(file, Missing::Module(name.as_str().into())),
                },
                Directive::Lib(name) if tier == Tier::Node || name.starts_with("dom") => {}
                Directive::Lib(name) => {
                    let tier = if tier.is_standard() { tier } else { Tier::Language };
                    wanted.extend(host.resolve_lib(name).map(|path| Wanted { path, tier, is_own: false }));
                }
            }
        }
        if tier == Tier::Library {
            let mut follow =
                |block: &Block| wanted.extend(block.specifiers.iter().filter_map(|name| self.imported(file, name)));
            follow(&syntax.block);
            let modules =
                syntax.block.declarations.iter().filter(|node| matches!(node.kind, DeclarationKind::Module(_)));
            modules.filter_map(|node| node.block(syntax.source.text())).for_each(follow);
        }
        wanted
    }

    fn wanted(&self, from: FileId, path: PathBuf, is_relative: bool) -> Wanted {
        let names = self.names.borrow();
        let (from, entry) = (names.file(from), &self.entry().path);
        let is_own = match (package_folder(entry), package_folder(&path)) {
            (None, None) => from.is_own && is_relative,
            (entry, file) => entry == file,
        };
        Wanted { path, tier: from.tier, is_own }
    }

    fn imported(&self, from: FileId, specifier: &Specifier) -> Option<Wanted> {
        if self.names_node_module(specifier)
            || self.names.borrow().tier(Tier::Library).modules.contains_key(&specifier.text)
        {
            return None;
        }
        let key = (from, specifier.text.clone(), specifier.mode);
        let known = self.names.borrow().resolutions.get(&key).cloned();
        let path = known.unwrap_or_else(|| {
            let syntax = Arc::clone(&self.names.borrow().file(from).syntax);
            let path = self.shared.host.resolve_module(&specifier.text, syntax.source.path(), specifier.mode);
            self.names.borrow_mut().resolutions.insert(key, path.clone());
            path
        })?;
        Some(self.wanted(from, path, specifier.text.starts_with('.')))
    }

    fn names_node_module(&self, specifier: &Specifier) -> bool {
        let (text, first) = (&*specifier.text, specifier.text.split('/').next());
        let is_listed = || !text.ends_with('/') && NODE_MODULES.split(' ').any(|name| Some(name) == first);
        !text.starts_with('.')
            && (text.starts_with("node:") || (is_listed() && self.entry().module_name.as_deref() != Some(text)))
    }

    fn node_module(&self, name: &str) -> Option<SymbolId> {
        self.load_tier(Tier::Node);
        self.names.borrow().tier(Tier::Node).modules.get(name).copied()
    }

    /// The module that an import or export needs.
    pub(crate) fn module_named(&self, scope: ScopeId, specifier: &Specifier) -> Result<SymbolId, Miss> {
        let found = self.find_module(scope, specifier);
        if matches!(found, Err(Miss::Unknown(_))) {
            let file = self.names.borrow().scope(scope).file;
            self.note_missing(file, Missing::Module(specifier.text.clone()));
        }
        found
    }

    /// The module that a specifier names. One that only an `import()` type mentions is read now.
    fn find_module(&self, scope: ScopeId, specifier: &Specifier) -> Result<SymbolId, Miss> {
        if self.names_node_module(specifier) {
            if self.is_near_only.get() {
                return Err(Miss::Far);
            }
            if let Some(module) = self.node_module(&specifier.text) {
                return Ok(module);
            }
        }
        let declared = || self.names.borrow().tier(Tier::Library).modules.get(&specifier.text).copied();
        let from = self.names.borrow().scope(scope).file;
        let in_file = self.imported(from, specifier).and_then(|wanted| {
            let path = wanted.path.clone();
            if !self.names.borrow().file_ids.contains_key(&path) {
                self.load_files(vec![wanted]).ok()?;
                self.apply_augmentations();
            }
            let names = self.names.borrow();
            names.file(*names.file_ids.get(&path)?).module
        });
        declared().or(in_file).ok_or(Miss::Unknown(UNRESOLVED_IMPORT))
    }

    fn apply_augmentations(&self) {
        let waiting = std::mem::take(&mut self.names.borrow_mut().augmentations);
        let was_near_only = self.is_near_only.replace(false);
        for declared in waiting.into_iter().filter(|declared| !declared.tier.is_standard()) {
            match self.find_module(declared.scope, &Specifier { text: declared.node.name.clone(), mode: None }) {
                Ok(module) => {
                    self.augment(module, &declared);
                    let mut names = self.names.borrow_mut();
                    if names.file_of(declared.scope).is_own {
                        names.augmented_modules.insert(declared.node.name.clone(), module);
                    }
                }
                Err(_) => self.names.borrow_mut().declare_module(declared),
            }
            self.caches.exports.clear();
        }
        self.is_near_only.set(was_near_only);
    }

    /// Merges each declaration into what the module exports under its name, wherever that was declared.
    fn augment(&self, module: SymbolId, augmentation: &Declared) {
        let Some(block) = augmentation.block() else { return };
        let owner = self.module_as(module, Meaning::ANY).map_or(module, |found| found.symbol);
        self.container(owner);
        let (scope, declarations) = {
            let mut names = self.names.borrow_mut();
            let file = names.scope(augmentation.scope).file;
            let scope = names.add_scope(Some(augmentation.scope), file, Some(owner));
            (scope, names.declared_in(block, scope))
        };
        for declared in declarations {
            let name = declared.node.name.clone();
            if declared.node.placement == Placement::Local {
                self.names.borrow_mut().declare_local(scope, declared);
                continue;
            }
            let existing = self.exported(owner, &name).and_then(|export| self.follow(export.symbol, Meaning::ANY).ok());
            let mut names = self.names.borrow_mut();
            let symbol = existing.map_or_else(|| names.export_named(owner, &name), |found| found.symbol);
            if declared.node.placement != Placement::ExportOnly {
                names.set_local(scope, name, symbol);
            }
            names.declare(symbol, declared);
        }
    }
}
