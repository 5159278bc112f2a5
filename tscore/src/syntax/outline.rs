//! Finds the statements of a file or namespace and the names that they declare, without parsing their types.

use std::sync::OnceLock;

use rustc_hash::FxHashSet;
use source::TokenKind::{Number, Punctuation, String as Text, Template, TemplateTail, Word};
use source::{Language, Token, Tokens};

use super::{Name, Parsed, Path, Ptr, Range, Specifier, SyntaxError, Target, destructuring, links, parse};

#[derive(Default)]
pub struct Block {
    pub declarations: Vec<Ptr<Declaration>>,
    pub stars: Vec<Star>,
    /// Every module that an import or export statement names.
    pub specifiers: Vec<Specifier>,
    /// From `export as namespace`.
    pub global_name: Option<Name>,
    /// There is an import or an export, which makes a file a module.
    pub has_module_syntax: bool,
    /// There is an export list or assignment, so declarations are exported only when they say so.
    pub has_explicit_exports: bool,
    /// The statements that could not be read at all.
    pub problems: Vec<SyntaxError>,
}

/// `export * from "module"`
pub struct Star {
    pub module: Specifier,
    pub type_only: bool,
    pub range: Range,
}

pub struct Declaration {
    pub name: Name,
    pub name_range: Range,
    /// The whole statement. For a variable, from its name to the end of its type.
    pub range: Range,
    pub kind: DeclarationKind,
    pub placement: Placement,
    pub is_generic: bool,
    pub(super) parsed: OnceLock<Parsed>,
}

pub enum DeclarationKind {
    Interface,
    Class,
    TypeAlias,
    Function,
    Variable {
        is_const: bool,
        statement_start: u32,
    },
    Enum {
        is_const: bool,
    },
    Namespace(Inner),
    /// `declare module "name"`
    Module(Inner),
    /// `declare global`
    Global(Inner),
    Alias {
        target: Target,
        type_only: bool,
    },
}

/// The statements inside a namespace, outlined on first use.
pub struct Inner {
    range: Range,
    /// The range is the `B { .. }` of `namespace A.B { .. }`.
    is_dotted: bool,
    block: OnceLock<Block>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placement {
    /// No modifier: exported if the block exports everything.
    Implicit,
    Local,
    Exported,
    /// Exported under a name that is not in scope, as in `export { a as b }`.
    ExportOnly,
}

impl Declaration {
    pub(super) fn new(
        name: Name,
        name_range: Range,
        range: Range,
        kind: DeclarationKind,
        placement: Placement,
    ) -> Self {
        Self { name, name_range, range, kind, placement, is_generic: false, parsed: OnceLock::new() }
    }

    /// `text` is that of the declaration's file. `None` for a namespace or an alias.
    pub fn parsed(&self, text: &str) -> Option<&Parsed> {
        use DeclarationKind::{Alias, Global, Module, Namespace};
        let is_parsed = !matches!(self.kind, Namespace(_) | Module(_) | Global(_) | Alias { .. });
        is_parsed.then(|| self.parsed.get_or_init(|| parse::declaration(text, self)))
    }

    pub fn block(&self, text: &str) -> Option<&Block> {
        use DeclarationKind::{Global, Module, Namespace};
        let (Namespace(inner) | Module(inner) | Global(inner)) = &self.kind else { return None };
        Some(inner.block.get_or_init(|| {
            if !inner.is_dotted {
                return outline(text, inner.range);
            }
            let mut outliner = Outliner::new(text, inner.range);
            outliner.namespace(inner.range.start, Placement::Exported, Some(inner.range.end));
            outliner.finish()
        }))
    }
}

pub(super) fn outline(text: &str, range: Range) -> Block {
    let mut outliner = Outliner::new(text, range);
    while let Some(first) = outliner.next {
        outliner.statement(first);
    }
    outliner.finish()
}

const STATEMENT_KEYWORDS: [&str; 14] = [
    "export",
    "import",
    "declare",
    "interface",
    "class",
    "function",
    "var",
    "let",
    "const",
    "type",
    "enum",
    "namespace",
    "module",
    "abstract",
];

/// Whether a statement or member could end with this token, were a line break to follow.
pub(super) fn may_end(token: Token, text: &str) -> bool {
    match token.kind {
        Word => {
            !matches!(token.text(text), "typeof" | "keyof" | "extends" | "implements" | "new" | "export" | "declare")
        }
        Text | Number | Template | TemplateTail | Punctuation(b')' | b']' | b'}' | b'>') => true,
        _ => false,
    }
}

fn range_of(token: Token) -> Range {
    Range { start: token.start, end: token.end }
}

struct Outliner<'a> {
    text: &'a str,
    tokens: Tokens<'a>,
    next: Option<Token>,
    /// The last token taken. A block in braces counts as its closing brace.
    last: Option<Token>,
    limit: u32,
    declarations: Vec<Declaration>,
    default_names: FxHashSet<Name>,
    block: Block,
}

impl<'a> Outliner<'a> {
    fn new(text: &'a str, range: Range) -> Self {
        let mut tokens = Tokens::within(text, range.start, range.end, Language::Declarations);
        let (next, block, default_names) = (tokens.next(), Block::default(), FxHashSet::default());
        Self { text, tokens, next, last: None, limit: range.end, declarations: Vec::new(), default_names, block }
    }

    fn finish(mut self) -> Block {
        for mut declaration in self.declarations {
            // What merges with `export default class A` is exported with it, not as `A`.
            if declaration.placement == Placement::Implicit && self.default_names.contains(&declaration.name) {
                declaration.placement = Placement::Local;
            }
            self.block.declarations.push(Ptr::new(declaration));
        }
        self.block
    }

    fn take(&mut self) -> Option<Token> {
        let token = self.next?;
        self.last = Some(token);
        if token.kind == Punctuation(b'{') {
            let end = self.tokens.skip_block().unwrap_or(self.limit);
            self.last = Some(Token { kind: Punctuation(b'}'), end, ..token });
        }
        self.next = self.tokens.next();
        Some(token)
    }

    fn peek(&self) -> &'a str {
        self.next.map_or("", |token| token.text(self.text))
    }

    fn eat(&mut self, text: &str) -> bool {
        self.peek() == text && self.take().is_some()
    }

    fn take_word(&mut self) -> Option<Token> {
        self.next.filter(|token| token.kind == Word).and_then(|_| self.take())
    }

    fn since(&self, start: u32) -> Range {
        Range { start, end: self.last.map_or(start, |token| token.end).max(start) }
    }

    fn at_statement_end(&self) -> bool {
        let (Some(last), Some(next)) = (self.last, self.next) else { return true };
        next.kind == Punctuation(b';')
            || (next.kind == Word
                && (next.after_newline || last.kind == Punctuation(b'}'))
                && may_end(last, self.text)
                && (STATEMENT_KEYWORDS.contains(&self.peek()) || self.peek() == "global"))
    }

    /// Takes tokens up to the statement's end, or to `stop` outside all brackets.
    fn skip_to(&mut self, stop: Option<u8>) {
        let mut depth = 0u32;
        while !self.at_statement_end() {
            match self.next.map(|token| token.kind) {
                Some(Punctuation(byte)) if depth == 0 && Some(byte) == stop => return,
                Some(Punctuation(b'(' | b'[' | b'<')) => depth += 1,
                Some(Punctuation(b')' | b']' | b'>')) => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.take();
        }
    }

    fn statement(&mut self, first: Token) {
        if self.eat(";") {
            return;
        }
        let is_exported = self.eat("export");
        let is_default = is_exported && self.eat("default");
        self.block.has_module_syntax |= is_exported;
        while self.eat("declare") || self.eat("abstract") || self.eat("async") {}
        let placement = if is_exported || self.eat("export") { Placement::Exported } else { Placement::Implicit };
        let keyword = self.peek();
        self.take();
        let is_named = self.next.is_some_and(|token| token.kind == Word);
        let start = first.start;
        let kind = match keyword {
            "interface" if is_named => DeclarationKind::Interface,
            "class" => DeclarationKind::Class,
            "function" => DeclarationKind::Function,
            "type" if is_named && !is_default => DeclarationKind::TypeAlias,
            "enum" if is_named => DeclarationKind::Enum { is_const: false },
            "const" if self.eat("enum") => DeclarationKind::Enum { is_const: true },
            "var" | "let" | "const" if is_named || matches!(self.peek(), "{" | "[") => {
                return self.variables(start, keyword == "const", placement);
            }
            "namespace" | "module" if is_named && !is_default => return self.namespace(start, placement, None),
            "module" if self.next.is_some_and(|token| token.kind == Text) => return self.module(start),
            "global" if self.peek() == "{" => {
                let (name_range, kind) = (self.since(start), DeclarationKind::Global(self.inner()));
                return self.push("global", name_range, start, kind, Placement::Local);
            }
            _ => {
                self.skip_to(None);
                let range = self.since(start);
                return links::read(self.text, range, &mut self.block, &mut self.declarations);
            }
        };
        self.named(start, kind, placement, is_default);
    }

    fn push(&mut self, name: &str, name_range: Range, start: u32, kind: DeclarationKind, placement: Placement) {
        self.declarations.push(Declaration::new(name.into(), name_range, self.since(start), kind, placement));
    }

    fn named(&mut self, start: u32, kind: DeclarationKind, placement: Placement, is_default: bool) {
        self.eat("*");
        let keyword = self.since(start);
        let name = if is_default && matches!(self.peek(), "extends" | "implements") { None } else { self.take_word() };
        let is_generic = self.peek() == "<";
        if matches!(kind, DeclarationKind::Function | DeclarationKind::TypeAlias) {
            self.skip_to(None);
        } else {
            self.skip_to(Some(b'{'));
            self.eat("{");
        }
        let range = self.since(start);
        let declaration = match name {
            Some(token) => {
                let (name, name_range) = (Name::from(token.text(self.text)), range_of(token));
                if is_default {
                    let target = Target::Path(Path { module: None, names: vec![name.clone()] });
                    let alias = DeclarationKind::Alias { target, type_only: false };
                    self.push("default", name_range, start, alias, Placement::ExportOnly);
                    self.default_names.insert(name.clone());
                }
                Declaration::new(name, name_range, range, kind, if is_default { Placement::Local } else { placement })
            }
            None if is_default => Declaration::new("default".into(), keyword, range, kind, Placement::ExportOnly),
            None => {
                return self
                    .block
                    .problems
                    .push(SyntaxError { offset: keyword.end, message: "expected a name".into() });
            }
        };
        self.declarations.push(Declaration { is_generic, ..declaration });
    }

    fn variables(&mut self, statement_start: u32, is_const: bool, placement: Placement) {
        while let Some(first) = self.next.filter(|token| matches!(token.kind, Word | Punctuation(b'{' | b'['))) {
            // A comma inside an array pattern does not end it, so its bracket is left to be counted.
            if first.kind != Punctuation(b'[') {
                self.take();
            }
            self.skip_to(Some(b','));
            if first.kind == Word {
                let kind = DeclarationKind::Variable { is_const, statement_start };
                self.push(first.text(self.text), range_of(first), first.start, kind, placement);
            } else {
                let within = self.since(first.start);
                self.declarations.extend(destructuring::variables(
                    self.text,
                    within,
                    is_const,
                    placement,
                    &mut self.block,
                ));
            }
            if !self.eat(",") {
                break;
            }
        }
    }

    /// Takes a block in braces, or nothing if none comes next.
    fn inner(&mut self) -> Inner {
        let mut range = Range::default();
        if let Some(open) = self.next.filter(|token| token.kind == Punctuation(b'{')) {
            self.take();
            range = self.since(open.end);
            range.end -= u32::from(self.text[range.start as usize..range.end as usize].ends_with('}'));
        }
        Inner { range, is_dotted: false, block: OnceLock::new() }
    }

    /// `known_end` saves scanning the body again for each part of a dotted name.
    fn namespace(&mut self, start: u32, placement: Placement, known_end: Option<u32>) {
        let Some(name) = self.take_word() else { return };
        let inner = if self.eat(".") {
            let rest = self.since(start).end;
            let end = known_end.unwrap_or_else(|| {
                self.skip_to(Some(b'{'));
                self.eat("{");
                self.since(rest).end
            });
            Inner { range: Range { start: rest, end }, is_dotted: true, block: OnceLock::new() }
        } else {
            self.inner()
        };
        self.push(name.text(self.text), range_of(name), start, DeclarationKind::Namespace(inner), placement);
    }

    fn module(&mut self, start: u32) {
        let Some(name) = self.take() else { return };
        // Without a body it says nothing about the module, which stays unresolved.
        if self.peek() == "{" {
            let kind = DeclarationKind::Module(self.inner());
            self.push(name.text(self.text).trim_matches(['"', '\'']), range_of(name), start, kind, Placement::Local);
        }
    }
}
