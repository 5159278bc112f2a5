//! Finds where a script's loops can be counted. agent/meter.js puts the counts in.

use serde::Serialize;
use source::SourceFile;
use swc_common::{BytePos, Spanned};
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub enum Place {
    /// Before a loop's test.
    Test,
    /// Where the test of a `for` would be.
    NoTest,
    /// Before the body of a loop over items.
    Body,
}

/// In order, by offsets in UTF-16 units. A text that does not parse has none, and only the clock can stop it.
pub fn places(text: String) -> Vec<(usize, Place)> {
    let file = SourceFile::new("", text);
    let mut loops = Loops { text: file.text(), places: Vec::new() };
    source::parse_javascript(&file).iter().for_each(|program| program.visit_with(&mut loops));
    loops.places.sort();
    let (mut bytes, mut units) = (0, 0);
    for (at, _) in &mut loops.places {
        units += file.text()[bytes..*at].encode_utf16().count();
        bytes = std::mem::replace(at, units);
    }
    loops.places
}

struct Loops<'a> {
    text: &'a str,
    places: Vec<(usize, Place)>,
}

/// The parser counts bytes from 1.
fn offset(position: BytePos) -> usize {
    position.0 as usize - 1
}

impl Loops<'_> {
    fn before(&mut self, node: &impl Spanned, place: Place) {
        self.places.push((offset(node.span_lo()), place));
    }

    /// The tree has no node for a test that is left out. It would follow the first semicolon outside the initialiser.
    fn in_place_of_test(&mut self, node: &ast::ForStmt) {
        let start = node.init.as_ref().map_or(node.span.lo, Spanned::span_hi);
        let (start, end) = (offset(start) as u32, offset(node.body.span_lo()) as u32);
        let mut tokens = source::Tokens::within(self.text, start, end, source::Language::JavaScript);
        let semicolon = tokens.find(|token| token.text(self.text) == ";");
        self.places.extend(semicolon.map(|token| (token.start as usize + 1, Place::NoTest)));
    }
}

impl Visit for Loops<'_> {
    noop_visit_type!();

    fn visit_stmt(&mut self, statement: &ast::Stmt) {
        match statement {
            ast::Stmt::While(ast::WhileStmt { test, .. })
            | ast::Stmt::DoWhile(ast::DoWhileStmt { test, .. })
            | ast::Stmt::For(ast::ForStmt { test: Some(test), .. }) => self.before(test, Place::Test),
            ast::Stmt::For(node) => self.in_place_of_test(node),
            // An iterator can be endless. The keys of `for…in` cannot, and whatever made them has been counted.
            ast::Stmt::ForOf(node) => self.before(&node.body, Place::Body),
            _ => {}
        }
        statement.visit_children_with(self);
    }
}
