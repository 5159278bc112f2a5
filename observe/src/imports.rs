//! Which files are the library's own, where they lie beside its tests.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use swc_ecma_ast::{self as ast, Callee, Expr, Lit, Program};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

/// What a file means by a specifier, by its real path.
pub type Resolve<'a> = &'a dyn Fn(&Path, &str) -> Option<PathBuf>;

#[derive(Default)]
pub struct Reached {
    pub files: BTreeSet<PathBuf>,
    pub has_es_modules: bool,
}

/// The entries, and whatever they import by a relative path, at once or later.
pub fn reached_from(entries: &[PathBuf], resolve: Resolve) -> Reached {
    let (mut reached, mut open) = (Reached::default(), entries.to_vec());
    while let Some(path) = open.pop() {
        let is_new = reached.files.insert(path.clone());
        let Some(program) = is_new.then(|| source::parse_javascript(&*source::read(&path).ok()?)).flatten() else {
            continue;
        };
        let mut specifiers = Specifiers { found: Vec::new(), enters_functions: true };
        program.visit_with(&mut specifiers);
        reached.has_es_modules |= matches!(program, Program::Module(_));
        open.extend(specifiers.found.iter().filter(|it| it.starts_with('.')).filter_map(|it| resolve(&path, it)));
    }
    reached
}

/// The packages that a program loads as it starts.
pub fn required_packages(program: &Program) -> Vec<String> {
    let mut specifiers = Specifiers { found: Vec::new(), enters_functions: false };
    program.visit_with(&mut specifiers);
    specifiers.found.into_iter().filter(|it| !it.starts_with('.')).collect()
}

struct Specifiers {
    found: Vec<String>,
    enters_functions: bool,
}

impl Specifiers {
    fn add(&mut self, text: &ast::Str) {
        self.found.push(text.value.to_string_lossy().into_owned());
    }
}

impl Visit for Specifiers {
    noop_visit_type!();

    fn visit_function_body(&mut self, body: &ast::FunctionBody) {
        if self.enters_functions {
            body.visit_children_with(self);
        }
    }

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
