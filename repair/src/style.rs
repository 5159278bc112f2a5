//! How a file's author writes: line endings, quotes, semicolons, indentation and arrays.

use source::TokenKind;

use crate::limits::STYLE_SAMPLE;
use crate::tree::{Form, Kind, Node};

pub struct Style {
    pub newline: &'static str,
    pub indent: String,
    pub semicolon: &'static str,
    has_single_quotes: bool,
    /// `Array<string>` and not `string[]`.
    names_simple_arrays: bool,
    /// `Array<A | B>` and not `(A | B)[]`.
    names_complex_arrays: bool,
    /// `size?: number | undefined`.
    pub spells_out_undefined: bool,
}

/// How often a habit is kept, less how often it is not.
#[derive(Default)]
struct Votes(i32);

impl Votes {
    fn cast(&mut self, is_kept: bool) {
        self.0 += if is_kept { 1 } else { -1 };
    }
}

impl Style {
    pub fn of(root: &Node) -> Self {
        let [mut semicolons, mut single, mut simple, mut complex, mut undefined] = <[Votes; 5]>::default();
        let mut indent = None;
        for node in (1..root.tree.items.len().min(STYLE_SAMPLE)).map(|id| root.other(id)) {
            let is_plain = |item: &Node| {
                matches!(item.kind, Kind::Type(Form::Keyword | Form::Reference)) && item.children.is_empty()
            };
            match (node.kind, node.ty()) {
                (
                    Kind::Function
                    | Kind::Variable
                    | Kind::Alias
                    | Kind::Imports
                    | Kind::Exports
                    | Kind::ExportAssignment,
                    _,
                ) => {
                    semicolons.cast(node.separator().is_some());
                }
                (Kind::Method | Kind::Property, ty) if node.starts_line() => {
                    semicolons.cast(node.separator().is_some());
                    if let Some(ty) = ty.filter(|_| node.kind == Kind::Property && node.question_mark().is_some()) {
                        undefined.cast(ty.cases().iter().any(|case| case.text() == "undefined"));
                    }
                }
                (Kind::Type(Form::Array), Some(item)) => {
                    if is_plain(&item) { &mut simple } else { &mut complex }.cast(false)
                }
                (Kind::Type(Form::Reference), Some(item)) if node.referent() == "Array" => {
                    if is_plain(&item) { &mut simple } else { &mut complex }.cast(true);
                }
                _ => {}
            }
            if indent.is_none() && node.starts_line() && node.kind != Kind::Parameter && !node.kind.is_type() {
                let deeper = node.indentation().strip_prefix(node.parent().indentation());
                indent = deeper.filter(|deeper| !deeper.is_empty()).map(str::to_owned);
            }
        }
        let strings = root.tokens(root.at).filter(|token| token.kind == TokenKind::String).take(STYLE_SAMPLE);
        strings.for_each(|token| single.cast(root.source(token.into()).starts_with('\'')));
        let text = root.text();
        let newline = match text.find(['\r', '\n']).map(|at| &text[at..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        };
        Self {
            newline,
            indent: indent.unwrap_or_else(|| "    ".to_owned()),
            semicolon: if semicolons.0 >= 0 { ";" } else { "" },
            has_single_quotes: single.0 > 0,
            names_simple_arrays: simple.0 > 0,
            names_complex_arrays: complex.0 >= 0,
            spells_out_undefined: undefined.0 > 0,
        }
    }

    /// Whatever the text holds, this is one string literal.
    pub fn string(&self, text: &str) -> String {
        self.requoted(&source::quote(text))
    }

    /// A literal in double quotes, in those of the file.
    pub fn requoted(&self, literal: &str) -> String {
        match literal.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(inside) if self.has_single_quotes && !inside.contains(['\'', '"']) => format!("'{inside}'"),
            _ => literal.to_owned(),
        }
    }

    /// A member's name. `new` and `constructor` would start a signature.
    pub fn key(&self, name: &str) -> String {
        if source::is_identifier(name) && name != "new" { name.to_owned() } else { self.string(name) }
    }

    pub fn array(&self, item: &str, needs_parentheses: bool) -> String {
        let is_plain = item.split('.').all(source::is_identifier);
        match (if is_plain { self.names_simple_arrays } else { self.names_complex_arrays }, needs_parentheses) {
            (true, _) if !item.ends_with("[]") || needs_parentheses => format!("Array<{item}>"),
            (_, true) => format!("({item})[]"),
            (_, false) => format!("{item}[]"),
        }
    }
}
