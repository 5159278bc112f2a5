//! Which declaration files use which, found without binding a name.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Language, TokenKind, Tokens};

use super::files::referenced_path;
use crate::syntax::{DeclarationKind, Directive, File};
use crate::{FileCache, Host};

/// The files met so far.
#[derive(Default)]
pub struct FileGraph {
    positions: FxHashMap<PathBuf, usize>,
    nodes: Vec<(Arc<FileNode>, Vec<usize>)>,
}

#[derive(Debug, Default)]
pub struct FileNode {
    pub path: PathBuf,
    pub bytes: usize,
    /// It declares something globally or for a module by name, and so changes what other files mean.
    pub is_ambient: bool,
    pub declares_globals: bool,
}

impl FileGraph {
    /// The file and all that it imports or references, directly or not.
    pub fn reach(&mut self, host: &dyn Host, file: &Path) -> Vec<Arc<FileNode>> {
        let mut order = vec![self.add(host, file)];
        let (mut seen, mut next) = (FxHashSet::from_iter(order.clone()), 0);
        while let Some(&position) = order.get(next) {
            order.extend(self.nodes[position].1.iter().filter(|used| seen.insert(**used)));
            next += 1;
        }
        order.into_iter().map(|position| Arc::clone(&self.nodes[position].0)).collect()
    }

    /// The other files that a file names itself.
    pub fn used_by(&mut self, host: &dyn Host, file: &Path) -> Vec<Arc<FileNode>> {
        let position = self.add(host, file);
        let others = self.nodes[position].1.iter().filter(|used| **used != position);
        others.map(|used| Arc::clone(&self.nodes[*used].0)).collect()
    }

    fn add(&mut self, host: &dyn Host, file: &Path) -> usize {
        let spare = FileCache::default();
        let mut next = self.nodes.len();
        let first = self.position(file.to_owned());
        while let Some(path) = self.nodes.get(next).map(|(node, _)| node.path.clone()) {
            // The core that needs a file says why it cannot be read.
            if let Ok(file) = host.cache().unwrap_or(&spare).read(host, &path, false) {
                let used = used_files(host, &file).into_iter().map(|path| self.position(path)).collect();
                self.nodes[next] = (Arc::new(FileNode::of(path, &file)), used);
            }
            next += 1;
        }
        first
    }

    fn position(&mut self, path: PathBuf) -> usize {
        *self.positions.entry(path).or_insert_with_key(|path| {
            self.nodes.push((Arc::new(FileNode { path: path.clone(), ..FileNode::default() }), Vec::new()));
            self.nodes.len() - 1
        })
    }
}

impl FileNode {
    fn of(path: PathBuf, file: &File) -> Self {
        let kinds = || file.block.declarations.iter().map(|node| &node.kind);
        let declares_globals = kinds().any(|kind| match kind {
            DeclarationKind::Global(_) => true,
            DeclarationKind::Module(_) => false,
            _ => !file.block.has_module_syntax,
        });
        let is_ambient = declares_globals || kinds().any(|kind| matches!(kind, DeclarationKind::Module(_)));
        Self { path, bytes: file.source.text().len(), is_ambient, declares_globals }
    }
}

fn used_files(host: &dyn Host, file: &File) -> Vec<PathBuf> {
    let (from, text) = (file.source.path(), file.source.text());
    let referenced = file.directives.iter().filter_map(|directive| match directive {
        Directive::Path(relative) => Some(referenced_path(from, relative)),
        Directive::Types(name) if name != "node" => host.resolve_types(name, from),
        _ => None,
    });
    let modules = file.block.declarations.iter().filter(|node| matches!(node.kind, DeclarationKind::Module(_)));
    let augmented = modules.clone().filter(|_| file.block.has_module_syntax).map(|node| (&*node.name, None));
    let blocks = modules.filter_map(|node| node.block(text)).chain([&file.block]);
    let stated = blocks.flat_map(|block| &block.specifiers).map(|specifier| (&*specifier.text, specifier.mode));
    let specifiers = stated.chain(augmented).chain(import_types(text).into_iter().map(|specifier| (specifier, None)));
    let mut seen = FxHashSet::default();
    let imported =
        specifiers.filter(|it| seen.insert(*it)).filter_map(|(it, mode)| host.resolve_module(it, from, mode));
    referenced.chain(imported).collect()
}

/// The specifier in each `import("...")` type.
fn import_types(text: &str) -> Vec<&str> {
    if !text.contains("import(") {
        return Vec::new();
    }
    let mut before = ["", ""];
    let tokens = Tokens::within(text, 0, text.len() as u32, Language::Declarations);
    let specifiers = tokens.filter_map(|token| {
        let (word, is_named) = (token.text(text), before == ["import", "("]);
        before = [before[1], word];
        word.get(1..word.len().saturating_sub(1)).filter(|_| is_named && token.kind == TokenKind::String)
    });
    specifiers.collect()
}
