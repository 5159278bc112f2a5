//! Which files are the library's own, where they lie beside its tests.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use swc_ecma_ast::{self as ast, Callee, Expr, Lit, Program};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

#[derive(Default)]
pub struct Reached {
    pub files: BTreeSet<PathBuf>,
    pub has_es_modules: bool,
}

/// The entries, and whatever they import by a relative path, at once or later.
pub fn reached_from(entries: &[PathBuf], resolve: &dyn Fn(&Path, &str) -> Option<PathBuf>) -> Reached {
    let (mut reached, mut open) = (Reached::default(), entries.to_vec());
    while let Some(path) = open.pop() {
        let is_new = reached.files.insert(path.clone());
        let Some(program) = is_new.then(|| source::parse_javascript(&*source::read(&path).ok()?)).flatten() else {
            continue;
        };
        let mut specifiers = Specifiers(Vec::new());
        program.visit_with(&mut specifiers);
        reached.has_es_modules |= matches!(program, Program::Module(_));
        open.extend(specifiers.0.iter().filter(|it| it.starts_with('.')).filter_map(|it| resolve(&path, it)));
    }
    reached
}

struct Specifiers(Vec<String>);

impl Specifiers {
    fn add(&mut self, text: &ast::Str) {
        self.0.push(text.value.to_string_lossy().into_owned());
    }
}

impl Visit for Specifiers {
    noop_visit_type!();

    fn visit_module_decl(&mut self, declaration: &ast::ModuleDecl) {
        match declaration {
            ast::ModuleDecl::Import(import) => self.add(&import.src),
            ast::ModuleDecl::ExportAll(export) => self.add(&export.src),
            ast::ModuleDecl::ExportNamed(export) => export.src.iter().for_each(|from| self.add(from)),
            other => other.visit_children_with(self),
        }
    }

    fn visit_call_expr(&mut self, call: &ast::CallExpr) {
        let loads = match &call.callee {
            Callee::Expr(callee) => callee.is_ident_ref_to("require"),
            other => other.is_import(),
        };
        if let (true, Some(Expr::Lit(Lit::Str(text)))) = (loads, call.args.first().map(|it| &*it.expr)) {
            self.add(text);
        }
        call.visit_children_with(self);
    }
}
