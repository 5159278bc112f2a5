//! Rewrites a file so that its functions report to the recorder. Text is only inserted, and never a line break, so each
//! function keeps its identity, name, length and lines.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use source::{Language, SourceFile, Tokens};
use swc_common::{BytePos, Spanned};
use swc_ecma_ast::{self as ast, Expr, Lit, Pat, Stmt};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

/// Around each insertion, so that `toString` can take it out again.
const OPEN: &str = "/*$[*/";
const CLOSE: &str = "/*$]*/";
const UNKNOWN: &str = "$tscheck.unknown";
pub const USER: i32 = 0;

/// A function that has been rewritten. Its number is its position in [`Table::functions`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    pub file: usize,
    pub start: u32,
    pub end: u32,
    /// Where its parameters are: for a class, at its constructor.
    pub head: u32,
    pub is_async: bool,
    /// How many it is written with.
    pub parameters: usize,
    /// It is written within the arguments of a call, so no one else has it.
    pub is_inline: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct File {
    pub path: std::path::PathBuf,
    /// The library's number, or [`USER`].
    pub owner: i32,
    /// No runner has compiled it, so offsets hold for the file on disk.
    pub is_as_saved: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Table {
    /// Each way into a library, with that library's number.
    pub entries: Vec<(std::path::PathBuf, i32)>,
    pub files: Vec<File>,
    pub functions: Vec<Code>,
    /// The strings, numbers and keys that the user's files spell out, which are no secret to a report on them.
    pub literals: std::collections::BTreeSet<String>,
    /// The names of the properties that the user's files assign to.
    pub assigned: std::collections::BTreeSet<String>,
    /// The library's files that could not be rewritten.
    pub skipped: Vec<std::path::PathBuf>,
    emits: usize,
}

impl Table {
    pub fn of(libraries: &[Vec<std::path::PathBuf>]) -> Self {
        let numbered = libraries.iter().zip(1..);
        let entries = numbered.flat_map(|(entries, number)| entries.iter().map(move |it| (it.clone(), number)));
        Self { entries: entries.collect(), ..Self::default() }
    }

    pub fn library_of(&self, entry: &std::path::Path) -> Option<i32> {
        self.entries.iter().find(|(path, _)| path == entry).map(|(_, library)| *library)
    }

    /// The libraries' files by their numbers, where they ran as they are saved.
    pub fn saved_files(&self) -> Vec<Option<std::sync::Arc<SourceFile>>> {
        self.files
            .iter()
            .map(|file| (file.is_as_saved && file.owner != USER).then(|| source::read(&file.path).ok())?)
            .collect()
    }

    /// The innermost function of a file as it is saved, at an offset.
    pub fn code_at(&self, place: &source::Span) -> Option<usize> {
        let file = self.files.iter().position(|it| it.is_as_saved && it.path == place.file.path())?;
        let first = self.functions.partition_point(|it| it.file < file);
        let around = |(_, it): &(usize, &Code)| (it.start..it.end).contains(&place.start);
        let own = self.functions.iter().enumerate().skip(first).take_while(|(_, it)| it.file == file);
        own.filter(around).min_by_key(|(_, it)| it.end - it.start).map(|(code, _)| code)
    }
}

/// `is_wrapped`: the module is the body of the text's first function.
pub fn rewrite(file: File, text: &str, is_wrapped: bool, table: &mut Table) -> Option<String> {
    let source = SourceFile::new(&file.path, text);
    // A function takes two characters at least.
    let has_room = table.functions.len() + text.len() / 2 < crate::limits::MAX_FUNCTIONS;
    let Some(program) = has_room.then(|| source::parse_javascript(&source)).flatten() else {
        table.skipped.extend((file.owner != USER).then_some(file.path));
        return None;
    };
    let path = source::quote(&file.path.to_string_lossy());
    let is_entry = table.entries.iter().any(|(entry, _)| *entry == file.path);
    let was_es_module = || {
        let saved = (is_wrapped && is_entry).then(|| source::read(&file.path).ok()).flatten();
        saved.and_then(|it| source::parse_javascript(&it)).is_some_and(|it| it.is_module())
    };
    let report = (file.owner != USER).then(|| match &program {
        ast::Program::Module(_) => {
            let own = source::quote(&format!("./{}", file.path.file_name().unwrap_or_default().to_string_lossy()));
            format!(";import*as $tscheckModule from{own};$tscheck.loaded({path},$tscheckModule);")
        }
        // vitest collects what a module exports in this object, and the whole of a CommonJS one as its default.
        _ => format!(
            ";$tscheck.loaded({path},typeof __vite_ssr_exports__=='object'?{}:typeof module=='object'?module.exports:{UNKNOWN});",
            if was_es_module() { "__vite_ssr_exports__" } else { "__vite_ssr_exports__.default??__vite_ssr_exports__" }
        ),
    });
    let owner = file.owner;
    table.files.push(file);
    let (insertions, names, selves) = Default::default();
    let mut rewriter = Rewriter {
        text: source.text(),
        owner,
        table,
        insertions,
        names,
        selves,
        is_wrapped,
        report,
        is_inline: false,
        reports_exit: false,
    };
    program.visit_with(&mut rewriter);
    rewriter.insertions.sort_by_key(|(at, _)| *at);
    let (mut result, mut done) = (String::new(), 0);
    for (at, insertion) in &rewriter.insertions {
        result.extend([&rewriter.text[done..*at], OPEN, insertion, CLOSE]);
        done = *at;
    }
    result += &rewriter.text[done..];
    // The last line may be a comment.
    result.extend(rewriter.report.iter().flat_map(|report| ["\n", OPEN, report, CLOSE]));
    Some(result)
}

struct Rewriter<'a> {
    text: &'a str,
    owner: i32,
    table: &'a mut Table,
    insertions: Vec<(usize, String)>,
    /// By their starts, the function expressions that take a name from where they stand. `None` must stay as it is.
    names: FxHashMap<BytePos, Option<String>>,
    /// How the function that starts at each position can name itself.
    selves: FxHashMap<BytePos, String>,
    is_wrapped: bool,
    /// The statement that hands over the exports, until it has a place.
    report: Option<String>,
    is_inline: bool,
    /// The function being visited reports its results.
    reports_exit: bool,
}

/// What a function can say of the call that it is in.
struct Start {
    receiver: &'static str,
    arguments: String,
    target: &'static str,
}

/// The parser counts bytes from 1.
fn offset(position: BytePos) -> usize {
    position.0 as usize - 1
}

impl Rewriter<'_> {
    fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.insertions.push((at, text.into()));
    }

    fn number(&mut self, span: swc_common::Span, is_async: bool, parameters: usize) -> usize {
        let (file, start, end) = (self.table.files.len() - 1, offset(span.lo) as u32, offset(span.hi) as u32);
        self.table.functions.push(Code {
            file,
            start,
            end,
            head: start,
            is_async,
            parameters,
            is_inline: self.is_inline,
        });
        self.table.functions.len() - 1
    }

    fn entry(&self, code: usize, start: BytePos, Start { receiver, arguments, target }: &Start) -> String {
        let (owner, closure) = (self.owner, self.selves.get(&start).map_or("0", String::as_str));
        match owner {
            USER => format!(";$tscheck.live[{code}]&&$tscheck.called({code},{closure},{receiver},{arguments});"),
            _ => format!(
                ";const $tscheckCall=$tscheck.live[{code}]&&$tscheck.enter({code},{owner},{receiver},{arguments},{target});"
            ),
        }
    }

    fn within(&mut self, reports_exit: bool, visit: impl FnOnce(&mut Self)) {
        let outer = (std::mem::replace(&mut self.reports_exit, reports_exit), std::mem::take(&mut self.is_inline));
        visit(self);
        (self.reports_exit, self.is_inline) = outer;
    }

    /// `entry` goes after the directives, and `last` is what the body gives if it runs to its end.
    fn body(&mut self, body: &ast::FunctionBody, entry: Option<String>, last: &str, mark: Option<usize>) {
        let end = offset(body.span.hi) - 1;
        if std::mem::take(&mut self.is_wrapped) {
            let report = self.report.take();
            self.within(false, |this| body.stmts.visit_with(this));
            return report.into_iter().for_each(|report| self.insert(end, report));
        }
        let reports_exit = entry.is_some() && self.owner != USER;
        let after = body.stmts.iter().take_while(|it| is_directive(it)).last().map(|it| offset(it.span_hi()));
        entry.into_iter().for_each(|entry| self.insert(after.unwrap_or(offset(body.span.lo) + 1), entry));
        self.within(reports_exit, |this| body.stmts.visit_with(this));
        let exit = if reports_exit { format!(";$tscheck.leave($tscheckCall,{last})") } else { String::new() };
        self.insert(end, exit + &mark.map(|code| format!("/*#{code}*/")).unwrap_or_default());
    }

    /// Gives an arrow function a rest parameter, which its length does not count, and lists its arguments.
    fn arguments_of(&mut self, arrow: &ast::ArrowExpr) -> Option<String> {
        let name = |pattern: &Pat| match pattern {
            Pat::Ident(name) => Some(name.sym.to_string()),
            Pat::Rest(rest) => Some(format!("...{}", rest.arg.as_ident()?.sym)),
            _ => Some(UNKNOWN.to_owned()),
        };
        let mut names: Vec<_> = arrow.params.iter().map(name).collect::<Option<_>>()?;
        if !arrow.params.last().is_some_and(Pat::is_rest) {
            // A directive is allowed only beside simple parameters.
            if arrow.body.as_function_body().is_some_and(|body| body.stmts.first().is_some_and(is_directive)) {
                return None;
            }
            let from = offset(arrow.params.last().map_or(arrow.span.lo, Spanned::span_hi));
            let tokens: Vec<_> =
                Tokens::within(self.text, from as u32, offset(arrow.body.span_lo()) as u32, Language::JavaScript)
                    .collect();
            let has_comma = arrow.params.is_empty() || tokens.iter().any(|it| it.text(self.text) == ",");
            match tokens.iter().find(|it| it.text(self.text) == ")") {
                Some(close) => {
                    self.insert(close.start as usize, if has_comma { "...$tscheckRest" } else { ",...$tscheckRest" })
                }
                None => {
                    self.insert(offset(arrow.params.first()?.span_lo()), "(");
                    self.insert(from, ",...$tscheckRest)");
                }
            }
            names.push("...$tscheckRest".to_owned());
        }
        Some(format!("[{}]", names.join(",")))
    }

    fn is_named(&mut self, value: &Expr, name: Option<String>) {
        self.names.insert(value.unwrap_parens().span_lo(), name);
    }
}

fn is_directive(statement: &Stmt) -> bool {
    statement.as_expr().is_some_and(|it| matches!(*it.expr, Expr::Lit(Lit::Str(_))))
}

impl Visit for Rewriter<'_> {
    noop_visit_type!();

    fn visit_function(&mut self, function: &ast::Function) {
        function.params.visit_with(self);
        let Some(body) = &function.body else { return };
        let code = self.number(function.span, function.is_async, function.params.len());
        let start = Start { receiver: "this", arguments: "arguments".to_owned(), target: "new.target" };
        // A generator's body does not run when it is called.
        let entry = (!function.is_generator).then(|| self.entry(code, function.span.lo, &start));
        self.body(body, entry, "void 0", Some(code));
    }

    fn visit_arrow_expr(&mut self, arrow: &ast::ArrowExpr) {
        arrow.params.visit_with(self);
        let code = self.number(arrow.span, arrow.is_async, arrow.params.len());
        let arguments = (!self.is_wrapped).then(|| self.arguments_of(arrow)).flatten();
        let entry = arguments.map(|arguments| {
            self.entry(code, arrow.span.lo, &Start { receiver: UNKNOWN, arguments, target: "void 0" })
        });
        match &*arrow.body {
            ast::ArrowFunctionBody::FunctionBody(body) => self.body(body, entry, "void 0", Some(code)),
            ast::ArrowFunctionBody::Expr(value) => {
                let exit = if entry.is_some() && self.owner != USER { "$tscheck.leave($tscheckCall," } else { "(" };
                self.insert(offset(value.span_lo()), format!("{{{}return {exit}", entry.unwrap_or_default()));
                self.within(false, |this| value.visit_with(this));
                self.insert(offset(value.span_hi()), format!(")/*#{code}*/}}"));
            }
        }
    }

    fn visit_class(&mut self, class: &ast::Class) {
        let code = self.number(class.span, false, 0);
        class.super_class.visit_with(self);
        for member in &class.body {
            let Some((constructor, body)) = member.as_constructor().and_then(|it| Some((it, it.body.as_ref()?))) else {
                self.within(false, |this| member.visit_with(this));
                continue;
            };
            self.table.functions[code].head = offset(constructor.span.lo) as u32;
            constructor.params.visit_with(self);
            // Before `super()` there is no `this`.
            let start = Start { receiver: UNKNOWN, arguments: "arguments".to_owned(), target: "new.target" };
            let entry = (self.owner != USER).then(|| self.entry(code, class.span.lo, &start));
            self.body(body, entry, "this", None);
        }
        self.insert(offset(class.span.hi) - 1, format!("/*#{code}*/"));
    }

    fn visit_return_stmt(&mut self, statement: &ast::ReturnStmt) {
        match (&statement.arg, self.reports_exit) {
            (Some(value), true) => {
                self.insert(offset(value.span_lo()), "$tscheck.leave($tscheckCall,(");
                value.visit_with(self);
                self.insert(offset(value.span_hi()), "))");
            }
            (None, true) => {
                let end = if self.text[..offset(statement.span.hi)].ends_with(';') { "" } else { ";" };
                self.insert(offset(statement.span.lo) + "return".len(), format!("$tscheck.leave($tscheckCall){end}"));
            }
            (value, false) => value.visit_with(self),
        }
    }

    /// One helper may make all the callbacks of a suite, so each of the user's closures is given a name for itself.
    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Lit(Lit::Str(text)) if self.owner == USER => {
                _ = self.table.literals.insert(text.value.to_string_lossy().into_owned());
            }
            Expr::Lit(Lit::Num(number)) if self.owner == USER => {
                _ = self.table.literals.insert(number.value.to_string());
            }
            _ => {}
        }
        let start = if let Expr::Fn(function) = expression { function.function.span.lo } else { expression.span_lo() };
        let name = match self.names.get(&expression.span_lo()) {
            _ if self.owner != USER || self.is_wrapped || !(expression.is_fn_expr() || expression.is_arrow()) => None,
            Some(name) => name.as_deref().map(source::quote),
            None => Some("''".to_owned()),
        };
        let Some(name) = name else { return expression.visit_children_with(self) };
        self.selves.insert(start, "$tscheckSelf".to_owned());
        // A function with no name would be called after the variable in stack traces, unless it is an argument.
        let (before, after) = match &*name {
            "''" => ("((it)=>it)(".to_owned(), ")".to_owned()),
            _ => (format!("{{[{name}]:"), format!("}}[{name}]")),
        };
        self.insert(offset(expression.span_lo()), format!("(($tscheckSelf)=>$tscheckSelf={before}"));
        expression.visit_children_with(self);
        self.insert(offset(expression.span_hi()), format!("{after})()"));
    }

    fn visit_fn_decl(&mut self, declaration: &ast::FnDecl) {
        // Its own name may mean a variable that does not exist yet.
        let name = &*declaration.ident.sym;
        let declares = |statement: &Stmt| match statement {
            Stmt::Decl(ast::Decl::Var(variables)) => {
                variables.decls.iter().any(|it| it.name.as_ident().is_none_or(|it| it.sym == name))
            }
            Stmt::Decl(ast::Decl::Class(class)) => class.ident.sym == name,
            _ => false,
        };
        if !declaration.function.body.iter().flat_map(|body| &body.stmts).any(declares) {
            self.selves.insert(declaration.function.span.lo, name.to_owned());
        }
        declaration.visit_children_with(self);
    }

    fn visit_call_expr(&mut self, call: &ast::CallExpr) {
        let callee = call.callee.as_expr();
        callee.into_iter().for_each(|callee| self.is_named(callee, None));
        // Node's own emitter calls the listeners, so only the library's side of it can be seen.
        let emit =
            callee.and_then(|it| it.as_member()).filter(|it| it.prop.is_ident_with("emit") && self.owner != USER);
        let Some((member, (first, last))) =
            emit.filter(|it| !it.obj.is_opt_chain()).zip(call.args.first().zip(call.args.last()))
        else {
            call.callee.visit_with(self);
            let outer = std::mem::replace(&mut self.is_inline, true);
            call.args.visit_with(self);
            return self.is_inline = outer;
        };
        self.table.emits += 1;
        let site = self.table.emits;
        self.insert(offset(member.obj.span_lo()), format!("$tscheck.emitter({site},"));
        member.obj.visit_with(self);
        self.insert(offset(member.obj.span_hi()), ")");
        self.insert(offset(first.span_lo()), format!("...$tscheck.emit({site},["));
        call.args.visit_with(self);
        self.insert(offset(last.span_hi()), "])");
    }

    fn visit_new_expr(&mut self, new: &ast::NewExpr) {
        self.is_named(&new.callee, None);
        new.callee.visit_with(self);
        let outer = std::mem::replace(&mut self.is_inline, true);
        new.args.visit_with(self);
        self.is_inline = outer;
    }

    fn visit_expr_stmt(&mut self, statement: &ast::ExprStmt) {
        // A bracket at a statement's start could continue the line before it.
        self.names.insert(statement.span.lo, None);
        statement.visit_children_with(self);
    }

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        declarator
            .init
            .iter()
            .for_each(|value| self.is_named(value, declarator.name.as_ident().map(|it| it.sym.to_string())));
        declarator.visit_children_with(self);
    }

    fn visit_assign_expr(&mut self, assignment: &ast::AssignExpr) {
        let property = assignment.left.as_simple().and_then(|it| it.as_member()?.prop.as_ident());
        self.table.assigned.extend(property.filter(|_| self.owner == USER).map(|name| name.sym.to_string()));
        self.is_named(&assignment.right, assignment.left.as_ident().map(|name| name.sym.to_string()));
        assignment.visit_children_with(self);
    }

    fn visit_key_value_prop(&mut self, property: &ast::KeyValueProp) {
        self.is_named(&property.value, property.key.as_ident().map(|name| name.sym.to_string()));
        property.visit_children_with(self);
    }

    fn visit_prop(&mut self, property: &ast::Prop) {
        let name = match property {
            ast::Prop::Shorthand(name) => Some(name.sym.to_string()),
            ast::Prop::KeyValue(ast::KeyValueProp { key, .. }) | ast::Prop::Method(ast::MethodProp { key, .. }) => key
                .as_ident()
                .map(|it| it.sym.to_string())
                .or_else(|| Some(key.as_str()?.value.to_string_lossy().into_owned())),
            _ => None,
        };
        self.table.literals.extend(name.filter(|_| self.owner == USER));
        property.visit_children_with(self);
    }

    fn visit_assign_pat(&mut self, pattern: &ast::AssignPat) {
        self.is_named(&pattern.right, None);
        pattern.visit_children_with(self);
    }

    fn visit_assign_pat_prop(&mut self, pattern: &ast::AssignPatProp) {
        pattern.value.iter().for_each(|value| self.is_named(value, None));
        pattern.visit_children_with(self);
    }

    fn visit_class_member(&mut self, member: &ast::ClassMember) {
        let value = member.as_class_prop().map(|it| &it.value).or(member.as_private_prop().map(|it| &it.value));
        value.into_iter().flatten().for_each(|value| self.is_named(value, None));
        member.visit_children_with(self);
    }

    fn visit_export_default_expr(&mut self, export: &ast::ExportDefaultExpr) {
        self.is_named(&export.expr, Some("default".to_owned()));
        export.visit_children_with(self);
    }
}
