//! Follows names through the package's own files: what a name means where it stands, and what members a type has.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use source::{SourceFile, Span};

use crate::limits::{MAX_NAME_HOPS, MAX_NAME_STEPS};
use crate::parse::parse;
use crate::tree::{Form, Kind, Name, Node, Range};

/// What a repair may know of the file system.
pub trait Files {
    /// Whether the declarations also stand for a build that was not loaded.
    fn describe_other_code(&self) -> bool;
    /// Whether DefinitelyTyped's rules of style apply to them.
    fn are_linted(&self) -> bool;
    /// Whether the file is one of the package's own declaration files, which a fix may edit.
    fn is_own(&self, file: &Path) -> bool;
    /// All such files that the package's entries use.
    fn own(&self) -> Vec<PathBuf>;
    fn read(&self, file: &Path) -> Option<Arc<SourceFile>>;
    fn resolve(&self, specifier: &str, from: &Path) -> Option<PathBuf>;
}

/// The declarations of one package. A file is parsed when a fix first needs it.
pub struct Package<'a> {
    pub(crate) files: &'a dyn Files,
    own: OnceCell<Vec<Arc<SourceFile>>>,
    trees: RefCell<FxHashMap<PathBuf, Option<Node>>>,
    hops: Cell<usize>,
    steps: Cell<usize>,
}

/// Standard types that have the members of their first argument.
const SAME_MEMBERS: [&str; 6] = ["Partial", "Required", "Readonly", "NonNullable", "Pick", "Omit"];

impl<'a> Package<'a> {
    pub fn new(files: &'a dyn Files) -> Self {
        Self { files, own: OnceCell::new(), trees: RefCell::default(), hops: Cell::new(0), steps: Cell::new(0) }
    }

    fn tree(&self, path: &Path, read: impl FnOnce() -> Option<Arc<SourceFile>>) -> Option<Node> {
        let make = || parse(&self.files.is_own(path).then(read)??);
        self.trees.borrow_mut().entry(path.to_owned()).or_insert_with(make).clone()
    }

    pub(crate) fn file(&self, path: &Path) -> Option<Node> {
        self.tree(path, || self.files.read(path))
    }

    /// The outermost item that covers just the place, or else the innermost that covers more.
    pub(crate) fn at(&self, place: &Span) -> Option<Node> {
        let root = self.tree(place.file.path(), || Some(place.file.clone()))?;
        let text = place.text().trim_end_matches([';', ',']).trim_end();
        let range = Range::new(place.start, place.start + text.len() as u32);
        let inner = if text.is_empty() { root } else { root.covering(range) };
        inner.ancestors().take_while(|node| node.at == range && node.id != 0).last().or(Some(inner))
    }

    /// Every item in the package that declares a name, or refers to it.
    pub(crate) fn mentions(&self, name: &str) -> Vec<Node> {
        let own = self.own.get_or_init(|| self.files.own().iter().filter_map(|path| self.files.read(path)).collect());
        let is_parsed = |file: &SourceFile| self.trees.borrow().contains_key(file.path());
        let likely = own.iter().filter(|file| is_parsed(file) || file.mentions(name));
        likely
            .filter_map(|file| self.tree(file.path(), || Some(file.clone())))
            .flat_map(|root| root.mentions(name))
            .collect()
    }

    fn hop(&self, next: impl FnOnce() -> Vec<Node>) -> Vec<Node> {
        let hops = self.hops.get();
        self.steps.set(if hops == 0 { 0 } else { self.steps.get() + 1 });
        if hops == MAX_NAME_HOPS || self.steps.get() > MAX_NAME_STEPS {
            return Vec::new();
        }
        self.hops.set(hops + 1);
        let found = next();
        self.hops.set(hops);
        found
    }

    /// The file, or the `declare module` blocks, that a specifier names.
    pub(crate) fn module(&self, specifier: &str, from: &Node) -> Vec<Node> {
        let mut blocks = from.root().named(specifier);
        blocks.retain(|block| block.kind == Kind::Module && !block.root().is_module());
        let file = || self.file(&self.files.resolve(specifier, from.tree.file.path())?);
        if blocks.is_empty() { file().into_iter().collect() } else { blocks }
    }

    /// The declarations and imports that a name means where `from` stands.
    pub(crate) fn in_scope(&self, name: &str, from: &Node) -> Vec<Node> {
        let binds = |it: &Node| it.kind.is_declaration() || matches!(it.kind, Kind::Import | Kind::TypeParameter);
        let declared_in = |outer: Node| {
            let mut parts = vec![outer.clone()];
            match outer.kind {
                Kind::Namespace => parts = outer.parent().named(outer.key()),
                Kind::Module => parts.extend(self.module(outer.key(), &outer)),
                _ => {}
            }
            let mut parts = parts.into_iter().filter(|part| *part == outer || part.kind.is_scope());
            parts.find_map(|part| {
                Some(part.named(name).into_iter().filter(binds).collect::<Vec<_>>()).filter(|it| !it.is_empty())
            })
        };
        let is_global =
            |it: &Node| it.parent().kind == Kind::Global || (it.parent().kind == Kind::File && !it.root().is_module());
        from.ancestors().find_map(declared_in).unwrap_or_else(|| {
            self.mentions(name)
                .into_iter()
                .filter(|it| it.kind.is_declaration() && it.key() == name && is_global(it))
                .collect()
        })
    }

    /// What the first `length` words of an item's path mean. Imports and exports are followed to the declarations.
    pub(crate) fn meaning(&self, node: &Node, length: usize) -> Vec<Node> {
        self.hop(|| {
            let (start, rest): (_, &[Name]) = match (&node.module, &node.path[..length]) {
                (Some(specifier), path) => (self.whole_module(specifier, node, path), path),
                (None, [first, rest @ ..]) => {
                    let mut found = self.in_scope(&first.text, node);
                    // `export { a }` in a namespace, and `import a = a.b`, do not mean themselves.
                    found.retain(|it| it != node);
                    (self.followed(found), rest)
                }
                (None, []) => return Vec::new(),
            };
            rest.iter()
                .fold(start, |holders, name| holders.iter().flat_map(|it| self.value_member(it, &name.text)).collect())
        })
    }

    fn whole_module(&self, specifier: &str, from: &Node, path: &[Name]) -> Vec<Node> {
        let assigned_or_whole = |module: Node| match module.all(Kind::ExportAssignment).first() {
            Some(assignment) if path.first().is_none_or(|name| name.text != "default") => self.target(assignment),
            _ => vec![module],
        };
        self.module(specifier, from).into_iter().flat_map(assigned_or_whole).collect()
    }

    pub(crate) fn target(&self, node: &Node) -> Vec<Node> {
        self.meaning(node, node.path.len())
    }

    fn followed(&self, nodes: Vec<Node>) -> Vec<Node> {
        let is_alias = |node: &Node| matches!(node.kind, Kind::Import | Kind::Export);
        nodes.into_iter().flat_map(|node| if is_alias(&node) { self.target(&node) } else { vec![node] }).collect()
    }

    /// What `holder.name` means, for a module, a namespace, a class or a variable.
    pub(crate) fn value_member(&self, holder: &Node, name: &str) -> Vec<Node> {
        self.hop(|| match holder.kind {
            Kind::Class => self.member(holder, name, true),
            Kind::Enum => holder.named(name),
            Kind::Variable | Kind::Property => self.member_of_type(holder.ty(), name),
            _ if holder.kind.is_scope() => {
                let mut found = holder.named(name);
                found.retain(|it| it.kind == Kind::Export || it.is_exported() && !it.has("default"));
                if name == "default" {
                    let statements =
                        holder.children().filter(|it| matches!(it.kind, Kind::ExportDefault | Kind::ExportAssignment));
                    found.extend(
                        statements
                            .flat_map(|it| self.target(&it))
                            .chain(holder.children().filter(|it| it.has("default"))),
                    );
                }
                if found.is_empty() {
                    let modules = holder.all(Kind::ExportAll).into_iter().flat_map(|all| self.target(&all));
                    return modules.flat_map(|module| self.value_member(&module, name)).collect();
                }
                self.followed(found)
            }
            _ => Vec::new(),
        })
    }

    /// The classes, interfaces and type literals that make up a type.
    pub(crate) fn bodies(&self, ty: &Node) -> Vec<Node> {
        self.hop(|| match ty.kind {
            kind if kind.has_members() => vec![ty.clone()],
            Kind::Type(Form::Union | Form::Intersection | Form::Parentheses) | Kind::Alias | Kind::TypeParameter => {
                ty.children().filter(|part| part.kind.is_type()).flat_map(|part| self.bodies(&part)).collect()
            }
            Kind::Type(Form::This) => {
                ty.ancestors().find(|it| matches!(it.kind, Kind::Class | Kind::Interface)).into_iter().collect()
            }
            Kind::Type(Form::Reference) | Kind::Base | Kind::Implemented => {
                match (self.target(ty), ty.children().next()) {
                    (found, Some(first)) if found.is_empty() && SAME_MEMBERS.contains(&ty.referent()) => {
                        self.bodies(&first)
                    }
                    (found, _) => found.iter().flat_map(|it| self.bodies(it)).collect(),
                }
            }
            _ => Vec::new(),
        })
    }

    pub(crate) fn member_of_type(&self, ty: Option<Node>, name: &str) -> Vec<Node> {
        let Some(ty) = ty.map(|ty| ty.without_parentheses()) else { return Vec::new() };
        match ty.kind {
            Kind::Type(Form::Query) => {
                self.target(&ty).iter().flat_map(|holder| self.value_member(holder, name)).collect()
            }
            _ => self.bodies(&ty).iter().flat_map(|body| self.member(body, name, false)).collect(),
        }
    }

    /// A type's own members of a name, or else those that it inherits.
    fn member(&self, body: &Node, name: &str, is_static: bool) -> Vec<Node> {
        self.hop(|| {
            let own = self.merged(body).into_iter().flat_map(|part| part.named(name));
            let own: Vec<_> = own.filter(|it| it.kind.is_member() && it.has("static") == is_static).collect();
            let bases = body.all(Kind::Base).into_iter().filter(|_| own.is_empty()).flat_map(|base| self.bodies(&base));
            let inherited: Vec<_> = bases.flat_map(|base| self.member(&base, name, is_static)).collect();
            [own, inherited].concat()
        })
    }

    /// The declarations that merge with this one, itself among them.
    pub(crate) fn merged(&self, declaration: &Node) -> Vec<Node> {
        if !declaration.kind.is_declaration() || declaration.name.is_none() {
            return vec![declaration.clone()];
        }
        let mut all = self.mentions(declaration.key());
        all.retain(|it| {
            it.kind.is_declaration()
                && it.key() == declaration.key()
                && self.is_same_scope(&it.parent(), &declaration.parent())
        });
        all.extend((!all.contains(declaration)).then(|| declaration.clone()));
        all
    }

    fn is_same_scope(&self, a: &Node, b: &Node) -> bool {
        let is_global = |it: &Node| it.kind == Kind::Global || (it.kind == Kind::File && !it.is_module());
        let adds_to = |block: &Node, other: &Node| {
            block.kind == Kind::Module && self.whole_module(block.key(), block, &[]).contains(other)
        };
        let is_namesake = a.kind == b.kind && a.name.is_some() && a.key() == b.key();
        a == b
            || (is_global(a) && is_global(b))
            || (is_namesake && (a.kind == Kind::Module || self.is_same_scope(&a.parent(), &b.parent())))
            || adds_to(a, b)
            || adds_to(b, a)
    }

    /// It and its overloads, in all the parts of its class, interface or namespace.
    pub(crate) fn overloads(&self, node: &Node) -> Vec<Node> {
        if node.kind.is_declaration() {
            return self.merged(node).into_iter().filter(|it| it.kind.declares_value()).collect();
        }
        let all = self.merged(&node.parent()).into_iter().flat_map(|part| part.named(node.key()));
        all.filter(|it| it.kind.is_member() && it.has("static") == node.has("static")).collect()
    }
}

impl Node {
    pub fn is_module(&self) -> bool {
        self.tree.is_module
    }

    /// Whether a scope says which of its names are exported. One that does not exports them all.
    pub fn lists_exports(&self) -> bool {
        self.tree.listing_exports.contains(&self.id)
    }

    pub fn is_exported(&self) -> bool {
        self.has("export") || (self.kind.is_declaration() && !self.parent().lists_exports())
    }
}
