//! The JavaScript in a README.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use source::SourceFile;
use swc_ecma_ast::{MemberExpr, Program};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

use crate::limits::README_BYTES;

#[derive(Default)]
pub struct Blocks {
    pub programs: Vec<Program>,
    /// The members that are read from each variable. Examples often leave out the line that imports the library.
    pub members: IndexMap<Arc<str>, IndexSet<Arc<str>>>,
}

impl Blocks {
    pub fn read(readme: &str) -> Self {
        let (mut blocks, mut code) = (Self::default(), None);
        for event in Parser::new(&readme[..readme.floor_char_boundary(README_BYTES)]) {
            match event {
                Event::Start(Tag::CodeBlock(kind)) => code = may_be_javascript(&kind).then(String::new),
                Event::Text(text) if let Some(code) = &mut code => code.push_str(&text),
                Event::End(TagEnd::CodeBlock) => blocks.add(&code.take().unwrap_or_default()),
                _ => {}
            }
        }
        blocks
    }

    /// A block may have elisions and output among its code, and then its paragraphs are read one by one.
    fn add(&mut self, code: &str) {
        let code: String = code.split_inclusive('\n').filter(|line| !matches!(line.trim(), "..." | "…")).collect();
        let parse = |text: &str| source::parse_javascript(&SourceFile::new("", text));
        for program in parse(&code).map_or_else(|| code.split("\n\n").filter_map(parse).collect(), |it| vec![it]) {
            program.visit_with(self);
            self.programs.push(program);
        }
    }
}

fn may_be_javascript(kind: &CodeBlockKind) -> bool {
    let CodeBlockKind::Fenced(info) = kind else { return true };
    let language = info.split(|it: char| !it.is_alphanumeric()).next().unwrap_or_default().to_lowercase();
    matches!(&*language, "" | "js" | "javascript" | "jsx" | "cjs" | "mjs" | "node" | "es6" | "ts" | "typescript")
}

impl Visit for Blocks {
    noop_visit_type!();

    fn visit_member_expr(&mut self, read: &MemberExpr) {
        read.visit_children_with(self);
        if let (Some(variable), Some(member)) = (read.obj.as_ident(), read.prop.as_ident()) {
            self.members.entry(Arc::from(&*variable.sym)).or_default().insert(Arc::from(&*member.sym));
        }
    }
}
