//! A README's examples as one program, in which every line keeps its number.

use std::collections::BTreeSet;

use source::SourceFile;
use swc_common::{Span, Spanned};
use swc_ecma_ast::{self as ast, Decl, ImportSpecifier, ModuleDecl, ModuleItem, Stmt};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

use crate::limits::MAX_SHIPPED_BYTES;

/// A function of `require`, of a function that imports, and of one that runs a block. Examples leave things out, so
/// each statement may fail alone, and a block sees the variables of those before it.
pub fn program(readme: &str) -> Option<String> {
    let (mut names, mut lines, mut block) = (BTreeSet::new(), Vec::<String>::new(), None::<Vec<&str>>);
    for line in readme[..readme.floor_char_boundary(MAX_SHIPPED_BYTES)].lines() {
        match (line.trim_start().starts_with("```"), block.take()) {
            (true, None) => block = Some(Vec::new()),
            (true, Some(code)) => lines.push(match forgiving(&code.join("\n"), &mut names) {
                Some(text) if !code.is_empty() => format!("await $inTurn(async () => {{\n{text}\n}});"),
                _ => "\n".repeat(code.len() + 1),
            }),
            (false, Some(code)) => block = Some([code, vec![line]].concat()),
            (false, None) => lines.push(String::new()),
        }
    }
    let variables: String = names.iter().filter(|name| *name != "require").map(|name| format!("var {name};")).collect();
    (!names.is_empty())
        .then(|| format!("(async function (require, $import, $inTurn) {{ {variables}{}\n}})", lines.join("\n")))
}

/// `None` for what is not JavaScript, or is a module of the reader's own with exports.
fn forgiving(code: &str, names: &mut BTreeSet<String>) -> Option<String> {
    let items = match source::parse_javascript(&SourceFile::new("", code))? {
        ast::Program::Module(module) => module.body,
        ast::Program::Script(script) if script.shebang.is_none() => script.body.into_iter().map(Into::into).collect(),
        ast::Program::Script(_) => return None,
    };
    let range = |span: Span| span.lo.0 as usize - 1..span.hi.0 as usize - 1;
    let (mut text, mut done, mut bound) = (String::new(), 0, Bound::default());
    for item in &items {
        let written = &code[range(item.span())];
        let statement = match item {
            ModuleItem::ModuleDecl(ModuleDecl::Import(import)) => {
                import.specifiers.iter().for_each(|it| _ = bound.0.insert(it.local().sym.to_string()));
                assignments(import)
            }
            ModuleItem::ModuleDecl(_) => return None,
            ModuleItem::Stmt(Stmt::Decl(Decl::Var(variables))) => {
                variables.decls.iter().for_each(|it| it.name.visit_with(&mut bound));
                let (first, last) = (variables.decls.first()?.span, variables.decls.last()?.span);
                format!("({})", &code[range(first.with_hi(last.hi))])
            }
            ModuleItem::Stmt(Stmt::Decl(_)) => continue,
            ModuleItem::Stmt(_) => written.to_owned(),
        };
        let lost_lines = "\n".repeat(written.matches('\n').count().saturating_sub(statement.matches('\n').count()));
        text += &format!("{}try {{ {statement} }} catch {{}}{lost_lines}", &code[done..range(item.span()).start]);
        done = range(item.span()).end;
    }
    names.extend(bound.0);
    Some(text + &code[done..])
}

fn assignments(import: &ast::ImportDecl) -> String {
    let assignment = |specifier: &ImportSpecifier| {
        let key = match specifier {
            ImportSpecifier::Namespace(_) => String::new(),
            ImportSpecifier::Default(_) => ".default".to_owned(),
            ImportSpecifier::Named(named) => {
                let name = named.imported.as_ref().map_or(named.local.sym.to_string(), |it| it.atom().to_string());
                format!("[{}]", source::quote(&name))
            }
        };
        format!(" {} = $module{key};", specifier.local().sym)
    };
    let all: String = import.specifiers.iter().map(assignment).collect();
    format!("const $module = await $import({});{all}", source::quote(&import.src.value.to_string_lossy()))
}

/// The variables of a pattern.
#[derive(Default)]
struct Bound(BTreeSet<String>);

impl Visit for Bound {
    noop_visit_type!();

    fn visit_binding_ident(&mut self, name: &ast::BindingIdent) {
        self.0.insert(name.sym.to_string());
    }

    fn visit_expr(&mut self, _: &ast::Expr) {}
}

#[test]
fn lines_keep_their_numbers_and_prose_is_left_out() {
    let readme = "# Use\n```sh\nnpm install it\n```\n```js\nimport a,\n  { b } from 'it';\nconst { c } = a();\n```\nThen:\n```\nc(b)\n```";
    let text = program(readme).unwrap();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!((lines[7], lines[11]), ("try { ({ c } = a()) } catch {}", "try { c(b) } catch {}"));
    assert!(!text.contains("npm") && source::parse_javascript(&SourceFile::new("", text)).is_some());
}
