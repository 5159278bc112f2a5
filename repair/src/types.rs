//! Writes a type as the author of a file would: in the file's style, and under names that mean the right thing there.

use std::path::{Component, Path};

use model::{Shape, Spelling};
use source::SourceFile;
use tscore::Literal;

use crate::parse::parse;
use crate::tree::{Form, Kind, Node, Range};
use crate::{Edit, Package};

/// Writes types for one place, and collects what they need.
pub struct Writer<'a> {
    package: &'a Package<'a>,
    place: Node,
    /// `this` means the receiver here.
    pub has_receiver: bool,
    pub imports: Vec<Edit>,
    /// Some type says less than the author could, or rests on the few values that were seen.
    pub has_guessed: bool,
    /// What to write in place of some types.
    pub replaced: Vec<(Node, String)>,
}

/// Linters refuse `Function`.
const ANY_FUNCTION: &str = "(...args: any[]) => unknown";

impl<'a> Writer<'a> {
    pub fn new(package: &'a Package<'a>, place: &Node) -> Self {
        let member = place.ancestors().find(|node| node.parent().kind.has_members());
        let has_receiver = member.is_some_and(|it| !it.parent().kind.is_type() && !it.has("static"));
        Self {
            package,
            place: place.clone(),
            has_receiver,
            imports: Vec::new(),
            has_guessed: false,
            replaced: Vec::new(),
        }
    }

    /// `None` unless all its names can be reached.
    pub fn write(&mut self, shape: &Shape) -> Option<String> {
        let text = self.write_case(shape)?;
        Some(if matches!(shape, Shape::Function(_)) { ANY_FUNCTION.to_owned() } else { text })
    }

    /// As one case of a union.
    pub fn write_case(&mut self, shape: &Shape) -> Option<String> {
        self.has_guessed |= shape.has(&|it| it.has_gaps() || matches!(it, Shape::Record(_)));
        shape.print(self)
    }

    /// `ty` may be from any file.
    pub fn print(&mut self, ty: &Node) -> Option<String> {
        if let Some((_, text)) = self.replaced.iter().find(|it| it.0 == *ty) {
            return Some(text.clone());
        }
        let Kind::Type(form) = ty.kind else { return self.rewrite(ty, ty.at) };
        self.has_guessed |= form == Form::Object || matches!(ty.text(), "unknown" | "any" | "object" | "Function");
        match (form, ty.ty()) {
            (Form::Array | Form::Reference, Some(item)) if form == Form::Array || ty.referent() == "Array" => {
                let item = item.without_parentheses();
                let text = self.print(&item)?;
                Some(self.place.style().array(&text, binds_loosely(&item) || item.kind == Kind::Type(Form::Union)))
            }
            (Form::Reference, _) if ty.is_type_parameter() => Some(ty.text().to_owned()),
            (Form::Reference, _) if ty.module.is_none() && ty.path.len() == 1 => {
                let (name, arguments) = self.reach(ty.referent())?;
                let written = self.rewrite(ty, Range::new(ty.path[0].at.end, ty.at.end))?;
                self.has_guessed |= written.is_empty() && !arguments.is_empty();
                Some(name + if written.is_empty() { &arguments } else { &written })
            }
            // A dotted name from another file starts with something that may be unknown here.
            (Form::Reference, _)
                if ty.module.is_none()
                    && self.package.in_scope(&ty.path[0].text, &self.place).is_empty()
                    && let Some(declaration) = self.package.target(ty).iter().find(|it| it.kind.declares_type()) =>
            {
                Some(self.way_to(declaration)? + &self.rewrite(ty, Range::new(ty.path.last()?.at.end, ty.at.end))?)
            }
            (Form::Literal, _) => Some(self.place.style().requoted(ty.text())),
            (Form::This, _) => (self.has_receiver
                || ty.ancestors().any(|it| it.kind == Kind::Class && it.key() != model::Drafted::HOLDER))
            .then(|| "this".to_owned()),
            _ => self.rewrite(ty, ty.at),
        }
    }

    /// A part of an item's text, with each type in it as it is written here.
    pub fn rewrite(&mut self, node: &Node, within: Range) -> Option<String> {
        let (mut text, mut done) = (String::new(), within.start);
        for child in node.children() {
            text += node.source(Range::new(done, child.at.start));
            text += &self.print(&child)?;
            done = child.at.end;
        }
        Some(text + node.source(Range::new(done, within.end)))
    }

    /// How to name a type here, and the arguments that it cannot do without.
    fn reach(&mut self, name: &str) -> Option<(String, String)> {
        let visible = self.package.in_scope(name, &self.place);
        let is_type = |it: &&Node| it.kind.declares_type() || matches!(it.kind, Kind::Import | Kind::TypeParameter);
        if let Some(found) = visible.iter().find(is_type) {
            let imported =
                (found.kind == Kind::Import).then(|| self.package.target(found).into_iter().next()).flatten();
            return Some((name.to_owned(), self.needed_arguments(imported.as_ref().unwrap_or(found))));
        }
        let mut declared = self.package.mentions(name);
        declared.retain(|it| it.kind.declares_type() && it.key() == name);
        match declared.iter().min_by_key(|it| it.kind != Kind::Class) {
            Some(declaration) => Some((self.way_to(declaration)?, self.needed_arguments(declaration))),
            // Types that never name it may not have Node's at all.
            None if name == "Buffer" && self.package.mentions(name).is_empty() => {
                Some(("Uint8Array".to_owned(), String::new()))
            }
            None => Some((name.to_owned(), String::new())),
        }
    }

    /// Inside a generic class, its own type parameters are the likeliest.
    fn needed_arguments(&self, declaration: &Node) -> String {
        let is_inside = self.has_receiver && self.place.ancestors().any(|outer| outer == *declaration);
        let mut parameters = declaration.all(Kind::TypeParameter);
        parameters.retain(|it| is_inside || it.token_in(it.at, "=").is_none());
        let argument = |it: &Node| match it.ty() {
            _ if is_inside => it.key().to_owned(),
            Some(_) => "any".to_owned(),
            None => "unknown".to_owned(),
        };
        let arguments: Vec<_> = parameters.iter().map(argument).collect();
        if arguments.is_empty() { String::new() } else { format!("<{}>", arguments.join(", ")) }
    }

    fn way_to(&mut self, declaration: &Node) -> Option<String> {
        let (name, outer) = (declaration.key(), declaration.parent());
        let means_it = |it: &Node| {
            let same = self.package.merged(declaration);
            same.contains(it) || (it.kind == Kind::Import && self.package.target(it).iter().any(|it| same.contains(it)))
        };
        let visible = self.package.in_scope(name, &self.place);
        if visible.iter().any(means_it) {
            return Some(name.to_owned());
        }
        let imported = self
            .place
            .root()
            .tree
            .items
            .iter()
            .zip(0..)
            .filter(|(it, _)| it.kind == Kind::Import)
            .map(|(_, id)| id)
            .collect::<Vec<_>>();
        if let Some(import) = imported.into_iter().map(|id| self.place.other(id)).find(means_it) {
            return Some(import.key().to_owned());
        }
        match outer.kind {
            Kind::Namespace => Some(format!("{}.{name}", self.way_to(&outer).filter(|_| declaration.is_exported())?)),
            Kind::File => self.import(declaration, visible.is_empty()),
            Kind::Module => Some(format!("import({}).{name}", self.place.style().string(outer.key()))),
            _ => None,
        }
    }

    fn import(&mut self, declaration: &Node, is_name_free: bool) -> Option<String> {
        let (name, home, here) = (declaration.key(), declaration.root(), self.place.root());
        let statement = home.mentions(name).into_iter().find(|it| {
            matches!(it.kind, Kind::Export | Kind::ExportDefault | Kind::ExportAssignment)
                && it.module.is_none()
                && it.referent() == name
        });
        let exported = match statement.as_ref().map(|it| it.kind) {
            _ if declaration.has("default") => Some("default"),
            _ if declaration.is_exported() => Some(name),
            Some(Kind::Export) => statement.as_ref().map(Node::key),
            Some(Kind::ExportDefault) => Some("default"),
            Some(_) => None,
            None => return None,
        };
        let (style, imports) = (here.style(), here.all(Kind::Imports));
        let is_relative = |it: &&String| it.starts_with('.');
        let usual = here.tree.items.iter().filter_map(|it| it.module.as_ref()).find(is_relative);
        let specifier = style.string(&specifier(here.tree.file.path(), home.tree.file.path(), usual)?);
        // An import would turn a global script's declarations into a module's.
        if !here.is_module() || !is_name_free {
            return Some(format!("import({specifier}){}", exported.map(|it| format!(".{it}")).unwrap_or_default()));
        }
        let listed = exported.map(|it| if it == name { name.to_owned() } else { format!("{it} as {name}") });
        let is_from_home = |it: &&Node| {
            it.text().contains('{')
                && it.module.as_ref().is_some_and(|from| self.package.module(from, it) == [home.clone()])
        };
        let last_name = imports.iter().find(is_from_home).and_then(|list| list.children().next_back());
        let keyword =
            if imports.iter().any(|it| it.text().starts_with("import type")) { "import type" } else { "import" };
        let line = match (exported, &listed) {
            (Some("default"), _) => format!("{keyword} {name} from {specifier}"),
            (_, Some(listed)) => format!("{keyword} {{ {listed} }} from {specifier}"),
            _ => format!("import {name} = require({specifier})"),
        };
        self.add_import(last_name.zip(listed), &line).map(|()| name.to_owned())
    }

    pub fn import_from_node(&mut self, module: &str, name: &str) -> Option<()> {
        if !self.package.in_scope(name, &self.place).is_empty() {
            return Some(());
        }
        let here = Some(self.place.root()).filter(Node::is_module)?;
        let is_from_it = |it: &Node| {
            it.text().contains('{') && it.module.as_ref().is_some_and(|from| from.trim_start_matches("node:") == module)
        };
        let last_name = here.all(Kind::Imports).into_iter().find(is_from_it).and_then(|it| it.children().next_back());
        let line = format!("import {{ {name} }} from {}", here.style().string(module));
        self.add_import(last_name.map(|it| (it, name.to_owned())), &line)
    }

    /// Adds a name after the last one of a list, or else a line of its own.
    fn add_import(&mut self, listed: Option<(Node, String)>, line: &str) -> Option<()> {
        let here = self.place.root();
        self.imports.push(match (listed, here.all(Kind::Imports).last()) {
            (Some((last, listed)), _) => last.insert(last.at.end, format!(", {listed}")),
            (None, Some(last)) => last.add_after(line),
            (None, None) => here.children().next()?.add_before(line),
        });
        Some(())
    }
}

impl Spelling for Writer<'_> {
    fn name(&mut self, name: &str, has_arguments: bool) -> Option<String> {
        let (name, needed) = self.reach(name)?;
        self.has_guessed |= !has_arguments && !needed.is_empty();
        Some(if has_arguments { name } else { name + &needed })
    }

    /// A type from another line may use names that mean something else here. It must also be one type and no more.
    fn declared(&mut self, text: &str) -> Option<String> {
        let root = parse(&SourceFile::new("", format!("type T = {text};")))?;
        let ty = root.children().next()?.ty().filter(|ty| ty.text() == text)?;
        self.print(&ty)
    }

    fn literal(&self, literal: &Literal) -> String {
        self.place.style().requoted(&literal.written())
    }

    fn list(&self, item: &str, needs_parentheses: bool) -> String {
        self.place.style().array(item, needs_parentheses)
    }

    fn function(&self) -> String {
        format!("({ANY_FUNCTION})")
    }

    fn has_receiver(&self) -> bool {
        self.has_receiver
    }
}

/// Whether a type needs parentheses in a union.
pub fn binds_loosely(ty: &Node) -> bool {
    matches!(ty.kind, Kind::Type(Form::Function | Form::Conditional))
}

/// A relative specifier, with an extension unless the file's `usual` one shows that it needs none.
pub fn specifier(from: &Path, to: &Path, usual: Option<&String>) -> Option<String> {
    let folder = from.parent()?;
    let shared = folder.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let parts: Vec<_> = up.chain(to.components().skip(shared)).map(|it| it.as_os_str().to_string_lossy()).collect();
    let path = format!("{}{}", if parts[0] == ".." { "" } else { "./" }, parts.join("/"));
    let (stem, ending) = path.rsplit_once(".d.")?;
    let is_bare = ending == "ts" && usual.is_some_and(|usual| !usual.ends_with("js"));
    Some(if is_bare { stem.to_owned() } else { format!("{stem}.{}", ending.replace("ts", "js")) })
}
