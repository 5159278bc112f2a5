//! Which pieces of syntax declare, assign or define something.

use std::mem::take;

use swc_common::{Span, Spanned};
use swc_ecma_ast::{self as ast, ClassMember, Expr};
use swc_ecma_visit::{VisitMut, VisitMutWith, noop_visit_mut_type};

use super::{Binding, Indexer, Place};
use crate::ir::Range;
use crate::syntax::names::{is_function, string_literal};
use crate::syntax::{Form, Function, FunctionId, PrivateMethod, TOP_LEVEL, member_name, property_name, range};
use crate::value::Name;

impl VisitMut for Indexer {
    noop_visit_mut_type!();

    fn visit_mut_ident(&mut self, identifier: &mut ast::Ident) {
        self.mention(identifier.to_id());
    }

    fn visit_mut_expr(&mut self, expression: &mut Expr) {
        self.note_words(expression);
        expression.visit_mut_children_with(self);
    }

    fn visit_mut_prop_name(&mut self, key: &mut ast::PropName) {
        if let Some(name) = property_name(key) {
            self.property(name);
        }
        key.visit_mut_children_with(self);
    }

    fn visit_mut_export_decl(&mut self, export: &mut ast::ExportDecl) {
        let declarators = export.decl.as_var().into_iter().flat_map(|declaration| &declaration.decls);
        declarators.filter_map(|it| it.name.as_ident()).for_each(|name| _ = self.read_variable(name));
        export.visit_mut_children_with(self);
    }

    fn visit_mut_stmt(&mut self, statement: &mut ast::Stmt) {
        // A directive, or a string that serves as a comment.
        if statement.as_expr().is_some_and(|it| string_literal(&it.expr).is_some()) {
            *statement = ast::EmptyStmt { span: statement.span() }.into();
        }
        use ast::Stmt::{Block, DoWhile, For, ForIn, ForOf, Switch, Try, While};
        let place = match statement {
            For(_) | ForIn(_) | ForOf(_) | While(_) | DoWhile(_) => {
                Place { loops: self.place.loops + 1, ..self.in_block() }
            }
            Block(_) | Switch(_) | Try(_) => self.in_block(),
            _ => self.place,
        };
        self.within(place, statement);
        self.pending.recent.clear();
    }

    fn visit_mut_var_decl(&mut self, declaration: &mut ast::VarDecl) {
        let binding = if declaration.kind == ast::VarDeclKind::Var { Binding::Hoisted } else { Binding::Lexical };
        for declarator in &mut declaration.decls {
            self.bind_pattern(&declarator.name, binding);
            let variable = declarator.name.as_ident().map(|name| self.mention(name.to_id()));
            let value = declarator.init.as_deref();
            if let (Some(id), Some(Expr::Lit(ast::Lit::Regex(regex)))) = (variable, value) {
                self.script.variables[id as usize].pattern = Some(regex.exp.clone());
            }
            if let Some(initialised) = variable.zip(value.and_then(string_literal)) {
                self.pending.strings.push(initialised);
                continue;
            }
            let defining = variable.filter(|_| value.is_some_and(|value| value.is_fn_expr() || value.is_bin()));
            self.within(Place { defining, ..self.place }, declarator);
        }
    }

    fn visit_mut_using_decl(&mut self, declaration: &mut ast::UsingDecl) {
        declaration.decls.iter().for_each(|declarator| self.bind_pattern(&declarator.name, Binding::Lexical));
        declaration.visit_mut_children_with(self);
    }

    fn visit_mut_for_head(&mut self, head: &mut ast::ForHead) {
        if let ast::ForHead::Pat(pattern) = head {
            self.bind_pattern(pattern, Binding::Assigned);
        }
        head.visit_mut_children_with(self);
    }

    fn visit_mut_catch_clause(&mut self, clause: &mut ast::CatchClause) {
        clause.param.iter().for_each(|pattern| self.bind_pattern(pattern, Binding::Lexical));
        clause.visit_mut_children_with(self);
    }

    fn visit_mut_import_specifier(&mut self, specifier: &mut ast::ImportSpecifier) {
        let id = self.bind(specifier.local(), Binding::Hoisted);
        self.script.variables[id as usize].is_import = true;
    }

    fn visit_mut_export_named_specifier(&mut self, specifier: &mut ast::ExportNamedSpecifier) {
        self.property(specifier.exported.as_ref().unwrap_or(&specifier.orig).atom().into_owned()).is_exported = true;
        if let ast::ModuleExportName::Ident(name) = &specifier.orig {
            self.read_variable(name);
        }
        specifier.visit_mut_children_with(self);
    }

    fn visit_mut_default_decl(&mut self, declaration: &mut ast::DefaultDecl) {
        let name = match declaration {
            ast::DefaultDecl::Fn(function) => function.ident.take(),
            ast::DefaultDecl::Class(class) => class.ident.take(),
            ast::DefaultDecl::TsInterfaceDecl(_) => None,
        };
        if let Some(name) = name {
            self.bind(&name, Binding::Hoisted);
        }
        declaration.visit_mut_children_with(self);
    }

    fn visit_mut_fn_decl(&mut self, declaration: &mut ast::FnDecl) {
        let defining = Some(self.bind(&declaration.ident, Binding::Lexical));
        self.within(Place { defining, ..self.place }, declaration);
    }

    fn visit_mut_class_decl(&mut self, declaration: &mut ast::ClassDecl) {
        self.bind(&declaration.ident, Binding::Lexical);
        declaration.class.visit_mut_with(self);
    }

    fn visit_mut_class_expr(&mut self, expression: &mut ast::ClassExpr) {
        if let Some(name) = &expression.ident {
            let id = self.bind(name, Binding::Lexical);
            self.script.variables[id as usize].is_in_block = true;
        }
        expression.class.visit_mut_with(self);
    }

    fn visit_mut_fn_expr(&mut self, expression: &mut ast::FnExpr) {
        self.extract_plain(&mut expression.function, expression.ident.as_ref().map(ast::Ident::to_id));
    }

    fn visit_mut_function(&mut self, function: &mut ast::Function) {
        self.extract_plain(function, None);
    }

    fn visit_mut_arrow_expr(&mut self, arrow: &mut ast::ArrowExpr) {
        let (body, statements) = match &mut *arrow.body {
            ast::ArrowFunctionBody::FunctionBody(body) => (body.span, take(&mut body.stmts)),
            ast::ArrowFunctionBody::Expr(value) => {
                let span = value.span();
                (span, vec![ast::ReturnStmt { span, arg: Some(take(value)) }.into()])
            }
        };
        let parameters = take(&mut arrow.params);
        let parts = Function {
            form: Form::Arrow,
            is_async: arrow.is_async,
            parameters,
            statements: statements.into(),
            ..Function::default()
        };
        self.extract(arrow.span, range(arrow.span.with_hi(body.lo)), parts);
    }

    fn visit_mut_class(&mut self, class: &mut ast::Class) {
        let mut parts = Function::default();
        let mut header = None;
        for member in take(&mut class.body) {
            match member {
                ClassMember::Constructor(constructor) => {
                    let Some(body) = constructor.body else { continue };
                    header = Some(range(constructor.span.with_hi(body.span.lo)));
                    let parameters = constructor.params.into_iter().filter_map(|parameter| parameter.param());
                    parts.parameters = parameters.map(|parameter| parameter.pat).collect();
                    parts.statements = body.stmts.into();
                }
                ClassMember::ClassProp(ast::ClassProp { is_static: false, .. })
                | ClassMember::PrivateProp(ast::PrivateProp { is_static: false, .. }) => parts.fields.push(member),
                ClassMember::PrivateMethod(ref method) if method.kind != ast::MethodKind::Setter => {
                    self.script.private_methods.push(PrivateMethod {
                        name: format!("#{}", method.key.name).into(),
                        class: range(class.span),
                        function: range(method.function.span),
                        is_getter: method.kind == ast::MethodKind::Getter,
                    });
                    class.body.push(member);
                }
                _ => class.body.push(member),
            }
        }
        parts.form = Form::Constructor { is_derived: class.super_class.is_some(), is_implicit: header.is_none() };
        let start = range(class.span).start;
        let keyword = Range { start, end: start + "class".len() as u32 };
        self.script.headers.extend(header.map(|header| (header, self.script.functions.len() as FunctionId)));
        self.extract(class.span, keyword, parts);
        class.visit_mut_children_with(self);
    }

    fn visit_mut_class_method(&mut self, method: &mut ast::ClassMethod) {
        if method.kind != ast::MethodKind::Setter {
            self.note_method(&method.key);
        }
        method.visit_mut_children_with(self);
    }

    fn visit_mut_class_prop(&mut self, field: &mut ast::ClassProp) {
        if let Some(name) = property_name(&field.key) {
            let usage = self.property(name);
            (usage.is_assigned, usage.is_surely_assigned) = (true, true);
        }
        field.visit_mut_children_with(self);
    }

    fn visit_mut_prop(&mut self, property: &mut ast::Prop) {
        match property {
            ast::Prop::Method(method) => self.note_method(&method.key),
            ast::Prop::Shorthand(name) => {
                self.property(name.sym.clone());
                self.read_variable(name);
            }
            ast::Prop::KeyValue(entry) if entry.value.is_fn_expr() => self.note_method(&entry.key),
            _ => {}
        }
        property.visit_mut_children_with(self);
    }

    fn visit_mut_member_expr(&mut self, member: &mut ast::MemberExpr) {
        if let Some(name) = member_name(&member.prop) {
            self.property(name).is_read_from_this |= member.obj.is_this();
        }
        member.visit_mut_children_with(self);
    }

    fn visit_mut_assign_expr(&mut self, assignment: &mut ast::AssignExpr) {
        use ast::{AssignTarget, AssignTargetPat, SimpleAssignTarget};
        let is_function = is_function(&assignment.right);
        match &assignment.left {
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => drop(self.bind(name, Binding::Assigned)),
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => self.assign_member(member, is_function),
            AssignTarget::Simple(SimpleAssignTarget::Paren(inner)) => self.assign(&inner.expr, is_function),
            AssignTarget::Pat(AssignTargetPat::Object(object)) => self.bind_properties(object, Binding::Assigned),
            AssignTarget::Pat(AssignTargetPat::Array(array)) => {
                array.elems.iter().flatten().for_each(|item| self.bind_pattern(item, Binding::Assigned));
            }
            _ => {}
        }
        assignment.visit_mut_children_with(self);
        match &assignment.left {
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) if assignment.op == ast::AssignOp::Assign => {
                self.note_own_value(member)
            }
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) if assignment.op != ast::AssignOp::Assign => {
                _ = self.read_variable(name)
            }
            _ => {}
        }
    }

    fn visit_mut_expr_or_spread(&mut self, argument: &mut ast::ExprOrSpread) {
        if let Some(id) = argument.expr.as_ident().map(|name| self.mention(name.to_id())) {
            self.script.variables[id as usize].is_passed = true;
        }
        argument.visit_mut_children_with(self);
    }

    fn visit_mut_update_expr(&mut self, update: &mut ast::UpdateExpr) {
        self.assign(&update.arg, false);
        update.visit_mut_children_with(self);
    }

    fn visit_mut_call_expr(&mut self, call: &mut ast::CallExpr) {
        let callee = call.callee.as_expr().map(|callee| callee.unwrap_parens());
        if let (Some(name), true) = (defined_name(call), callee.is_some_and(is_definer)) {
            let usage = self.property(name);
            usage.is_assigned = true;
            usage.is_surely_assigned |= callee.is_some_and(Expr::is_member);
        }
        let outer = self.invoked.len();
        let target = callee.map(|callee| callee.as_member().map_or(callee, |member| member.obj.unwrap_parens()));
        if let Some(wrapper) = target.and_then(function_span) {
            self.invoked.push(wrapper);
            if self.place.function == TOP_LEVEL {
                // A UMD header calls the factory that it is given.
                self.invoked.extend(call.args.iter().filter_map(|factory| function_span(factory.expr.unwrap_parens())));
            }
        }
        call.visit_mut_children_with(self);
        self.invoked.truncate(outer);
    }
}

fn function_span(expression: &Expr) -> Option<Span> {
    match expression {
        Expr::Fn(function) => Some(function.function.span),
        Expr::Arrow(arrow) => Some(arrow.span),
        _ => None,
    }
}

/// The name in a call shaped like `defineProperty(object, "name", value)`.
fn defined_name(call: &ast::CallExpr) -> Option<Name> {
    if let [_, name, _] = &call.args[..] { string_literal(&name.expr) } else { None }
}

/// Helpers that define a property have many names, so any plain function counts.
fn is_definer(callee: &Expr) -> bool {
    callee.as_member().is_none_or(|member| ["defineProperty", "set"].iter().any(|name| member.prop.is_ident_with(name)))
}
