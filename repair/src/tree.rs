//! A declaration file as one tree of declarations, members and types, each with the text that it covers.

use std::ops::Deref;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Language, SourceFile, Span, Token, Tokens};

use crate::Edit;
use crate::style::Style;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

impl Range {
    pub fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub fn holds(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

impl From<Token> for Range {
    fn from(token: Token) -> Self {
        Self::new(token.start, token.end)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    /// `declare module "name"`.
    Module,
    Global,
    Namespace,
    Class,
    Interface,
    Alias,
    Enum,
    EnumMember,
    Function,
    Variable,
    Method,
    Property,
    Accessor,
    Constructor,
    CallSignature,
    ConstructSignature,
    IndexSignature,
    Parameter,
    TypeParameter,
    /// A type after `extends`, or after `implements`.
    Base,
    Implemented,
    Imports,
    /// A name that an import binds.
    Import,
    Exports,
    /// A name in an export list.
    Export,
    ExportAll,
    ExportDefault,
    ExportAssignment,
    Type(Form),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Keyword,
    Literal,
    This,
    /// Its children are its type arguments.
    Reference,
    /// `typeof name`.
    Query,
    Union,
    Intersection,
    Array,
    Tuple,
    TupleElement,
    Parentheses,
    /// `readonly`, `keyof` or `unique`.
    Operator,
    Function,
    Object,
    Predicate,
    Index,
    Conditional,
    Other,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    /// With the quotes, if it has any.
    pub at: Range,
}

#[derive(Debug)]
pub struct Item {
    pub kind: Kind,
    /// With its modifiers, and without a semicolon or comma after it.
    pub at: Range,
    pub modifiers: Range,
    /// The name that it declares, or the value of a string literal.
    pub name: Option<Name>,
    /// The dotted name that it refers to: in `module` if it has one, and otherwise where it stands.
    pub path: Vec<Name>,
    pub module: Option<String>,
    pub parent: usize,
    /// In the order written.
    pub children: Vec<usize>,
}

pub struct Tree {
    pub file: Arc<SourceFile>,
    /// The first is the file.
    pub items: Vec<Item>,
    /// The items that declare a name or have it in their path.
    pub by_name: FxHashMap<String, Vec<usize>>,
    pub by_parent_and_name: FxHashMap<(usize, String), Vec<usize>>,
    pub is_module: bool,
    /// The scopes with an export list, a default export or `export =`.
    pub listing_exports: FxHashSet<usize>,
    pub style: std::cell::OnceCell<Style>,
}

/// An item, with the way to those around it.
#[derive(Clone)]
pub struct Node {
    pub tree: Rc<Tree>,
    pub id: usize,
}

impl Deref for Node {
    type Target = Item;

    fn deref(&self) -> &Item {
        &self.tree.items[self.id]
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && Rc::ptr_eq(&self.tree, &other.tree)
    }
}

impl Kind {
    pub fn is_type(self) -> bool {
        matches!(self, Self::Type(_))
    }

    /// Whether it holds statements.
    pub fn is_scope(self) -> bool {
        matches!(self, Self::File | Self::Module | Self::Global | Self::Namespace)
    }

    pub fn has_members(self) -> bool {
        matches!(self, Self::Class | Self::Interface | Self::Type(Form::Object))
    }

    pub fn is_member(self) -> bool {
        matches!(self, Self::Method | Self::Property | Self::Accessor | Self::EnumMember)
    }

    pub fn declares_value(self) -> bool {
        matches!(self, Self::Namespace | Self::Class | Self::Enum | Self::Function | Self::Variable)
    }

    pub fn declares_type(self) -> bool {
        matches!(self, Self::Class | Self::Interface | Self::Alias | Self::Enum)
    }

    pub fn is_declaration(self) -> bool {
        self.declares_value() || self.declares_type()
    }

    pub fn is_signature(self) -> bool {
        use Kind::{CallSignature, ConstructSignature, Constructor, Function, Method, Type};
        matches!(self, Function | Method | Constructor | CallSignature | ConstructSignature | Type(Form::Function))
    }
}

impl Node {
    pub fn other(&self, id: usize) -> Self {
        Self { tree: self.tree.clone(), id }
    }

    pub fn root(&self) -> Self {
        self.other(0)
    }

    /// The file is its own parent.
    pub fn parent(&self) -> Self {
        self.other(self.parent)
    }

    /// From itself to the file.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), |node| (node.id != 0).then(|| node.parent()))
    }

    pub fn children(&self) -> impl DoubleEndedIterator<Item = Self> + '_ {
        self.children.iter().map(|id| self.other(*id))
    }

    pub fn all(&self, kind: Kind) -> Vec<Self> {
        self.children().filter(|child| child.kind == kind).collect()
    }

    pub fn named(&self, name: &str) -> Vec<Self> {
        let ids = self.tree.by_parent_and_name.get(&(self.id, name.to_owned()));
        ids.into_iter().flatten().map(|id| self.other(*id)).collect()
    }

    /// The items anywhere in its file that declare a name, or refer to it.
    pub fn mentions(&self, name: &str) -> Vec<Self> {
        self.tree.by_name.get(name).into_iter().flatten().map(|id| self.other(*id)).collect()
    }

    /// The type after its colon, which for a function is that of its result. For a type, its last part.
    pub fn ty(&self) -> Option<Self> {
        self.children().rfind(|child| child.kind.is_type())
    }

    /// Whether it names a type parameter of a signature around it.
    pub fn is_type_parameter(&self) -> bool {
        let mut around =
            self.ancestors().filter(|it| it.kind.is_signature()).flat_map(|it| it.all(Kind::TypeParameter));
        around.any(|it| it.key() == self.referent())
    }

    pub fn parameters(&self) -> Vec<Self> {
        self.children().filter(|child| child.kind == Kind::Parameter && child.key() != "this").collect()
    }

    pub fn without_parentheses(&self) -> Self {
        let inner = |node: &Self| node.ty().filter(|_| node.kind == Kind::Type(Form::Parentheses));
        std::iter::successors(Some(self.clone()), inner).last().unwrap_or_else(|| self.clone())
    }

    /// The members of a union, or else the type alone.
    pub fn cases(&self) -> Vec<Self> {
        if self.kind == Kind::Type(Form::Union) { self.children().collect() } else { vec![self.clone()] }
    }

    /// The innermost item that covers a range.
    pub fn covering(&self, range: Range) -> Self {
        let inner = |node: &Self| {
            let after = node.children.partition_point(|id| self.tree.items[*id].at.start <= range.start);
            Some(self.other(*node.children[..after].last()?)).filter(|child| child.at.holds(range))
        };
        std::iter::successors(Some(self.clone()), inner).last().unwrap_or_else(|| self.clone())
    }

    /// The name that it declares, or nothing.
    pub fn key(&self) -> &str {
        self.name.as_ref().map_or("", |name| &name.text)
    }

    /// The last part of the name that it refers to, or nothing.
    pub fn referent(&self) -> &str {
        self.path.last().map_or("", |name| &name.text)
    }

    pub fn modifier(&self, word: &str) -> Option<Range> {
        self.token_in(self.modifiers, word)
    }

    pub fn has(&self, modifier: &str) -> bool {
        self.modifier(modifier).is_some()
    }

    /// The `?` after its name.
    pub fn question_mark(&self) -> Option<Range> {
        let next = self.tokens(Range::new(self.name.as_ref()?.at.end, self.at.end)).next()?;
        (self.source(next.into()) == "?").then(|| next.into())
    }

    pub fn token_in(&self, range: Range, text: &str) -> Option<Range> {
        self.tokens(range).map(Range::from).find(|token| self.source(*token) == text)
    }

    pub fn tokens(&self, range: Range) -> Tokens<'_> {
        Tokens::within(self.tree.file.text(), range.start.min(range.end), range.end, Language::Declarations)
    }

    /// The token after it, if that is a semicolon or comma.
    pub fn separator(&self) -> Option<Range> {
        let next = self.tokens(Range::new(self.at.end, self.root().at.end)).next().map(Range::from);
        next.filter(|next| matches!(self.source(*next), ";" | ","))
    }

    pub fn text(&self) -> &str {
        self.source(self.at)
    }

    pub fn source(&self, range: Range) -> &str {
        self.tree.file.text().get(range.start as usize..range.end as usize).unwrap_or_default()
    }

    pub fn span(&self, range: Range) -> Span {
        Span::new(&self.tree.file, range.start, range.end)
    }

    pub fn style(&self) -> &Style {
        self.tree.style.get_or_init(|| Style::of(&self.root()))
    }

    pub fn replace(&self, range: Range, text: impl Into<String>) -> Edit {
        Edit { span: self.span(range), text: text.into() }
    }

    pub fn insert(&self, at: u32, text: impl Into<String>) -> Edit {
        self.replace(Range::new(at, at), text)
    }

    /// Takes out a word, with the spaces after it.
    pub fn drop_word(&self, word: Range) -> Edit {
        let rest = self.source(Range::new(word.end, self.root().at.end));
        let spaces = rest.len() - rest.trim_start_matches([' ', '\t']).len();
        self.replace(Range::new(word.start, word.end + spaces as u32), "")
    }
}
