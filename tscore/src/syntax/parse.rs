//! Runs swc on one statement, and on each member alone when a class or interface does not parse whole.

use source::TokenKind::{Punctuation, Word};
use source::{Language, Token, Tokens};
use swc_common::Spanned;
use swc_ecma_ast::ModuleItem;

use super::lower_types::Lowering;
use super::outline::may_end;
use super::{Declaration, DeclarationKind, Parsed, Range, SyntaxError};

/// swc's position of a file's first byte. It leaves room for text put before a statement.
const BASE: u32 = 128;

pub(super) fn range(node: &impl Spanned) -> Range {
    let span = node.span();
    Range { start: span.lo.0.saturating_sub(BASE), end: span.hi.0.saturating_sub(BASE) }
}

/// Parses `before`, the text in `within` and `after` as one statement, keeping the file's positions.
pub(super) fn statement(text: &str, before: &str, within: Range, after: &str) -> Result<ModuleItem, SyntaxError> {
    let parts = [before, &text[within.start as usize..within.end as usize], after];
    let failure = |offset: u32, message| SyntaxError { offset: offset.clamp(within.start, within.end), message };
    let module = source::parse_declarations(&parts, BASE + within.start - before.len() as u32)
        .map_err(|error| failure(error.position.map_or(0, |at| at.saturating_sub(BASE)), error.message))?;
    let inside = |item: ModuleItem| Some(item.stmt()?.decl()?.ts_module()?.body?.ts_module_block()?.body);
    let mut items = module.body.into_iter().filter_map(inside).flatten();
    match (items.next(), items.next()) {
        (Some(item), None) => Ok(item),
        (_, extra) => Err(failure(extra.map_or(0, |item| range(&item).start), "expected the statement to end".into())),
    }
}

pub(super) fn declaration(text: &str, declaration: &Declaration) -> Parsed {
    let before = if matches!(declaration.kind, DeclarationKind::Variable { .. }) { "declare let " } else { "" };
    match statement(text, before, declaration.range, "") {
        Ok(item) => Lowering::new(text, declaration).declaration(&item, &[]),
        Err(error) if matches!(declaration.kind, DeclarationKind::Class | DeclarationKind::Interface) => {
            member_by_member(text, declaration).unwrap_or(Parsed::Broken(error))
        }
        Err(error) => Parsed::Broken(error),
    }
}

/// One member of a class or interface, parsed inside an otherwise empty declaration.
pub(super) struct Piece {
    pub range: Range,
    pub parsed: Result<ModuleItem, SyntaxError>,
}

fn member_by_member(text: &str, declaration: &Declaration) -> Option<Parsed> {
    let whole = declaration.range;
    let mut tokens = Tokens::within(text, whole.start, whole.end, Language::Declarations);
    let mut depth = 0;
    let open = tokens.find(|token| {
        match token.kind {
            Punctuation(b'<' | b'(') => depth += 1,
            Punctuation(b'>' | b')') => depth -= 1,
            _ => {}
        }
        depth == 0 && token.kind == Punctuation(b'{')
    })?;
    let header = statement(text, "", Range { start: whole.start, end: open.end }, "}").ok()?;
    let is_class = matches!(declaration.kind, DeclarationKind::Class);
    let before = if is_class { "declare abstract class A {" } else { "interface A {" };
    let piece = |range| Piece { range, parsed: statement(text, before, range, "\n}") };
    let pieces: Vec<Piece> = member_ranges(text, tokens).into_iter().map(piece).collect();
    Some(Lowering::new(text, declaration).declaration(&header, &pieces))
}

/// Splits a body at semicolons, and at line breaks that can only separate members.
fn member_ranges(text: &str, mut tokens: Tokens) -> Vec<Range> {
    let mut ranges: Vec<Range> = Vec::new();
    let mut previous: Option<Token> = None;
    while let Some(mut token) = tokens.next() {
        match token.kind {
            Punctuation(b'}') => break,
            Punctuation(b';') => {
                previous = None;
                continue;
            }
            Punctuation(b'{') => {
                token.end = tokens.skip_block().unwrap_or(token.end);
                token.kind = Punctuation(b'}');
            }
            _ => {}
        }
        let starts_line = token.after_newline && token.kind == Word && token.text(text) != "extends";
        match ranges.last_mut() {
            Some(range) if previous.is_some_and(|previous| !(starts_line && may_end(previous, text))) => {
                range.end = token.end
            }
            _ => ranges.push(Range { start: token.start, end: token.end }),
        }
        previous = Some(token);
    }
    ranges
}
