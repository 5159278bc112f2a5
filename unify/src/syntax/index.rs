//! One walk over a file, which takes its functions out of the tree and notes who declares, uses and assigns what.

use std::mem::{replace, take};
use std::sync::Arc;

use source::SourceFile;
use swc_common::{Span, Spanned};
use swc_ecma_ast::{self as ast, ClassMember, Expr, Id, Pat};
use swc_ecma_visit::{VisitMut, VisitMutWith, noop_visit_mut_type};

use super::writes::{assigned_kinds, string_literal};
use super::{
    Form, Function, FunctionId, PrivateMethod, PropertyUse, Script, TOP_LEVEL, Variable, VariableId, Writes,
    member_name, property_name, range,
};
use crate::ir::Range;
use crate::value::{Kinds, Name};

/// A function that fills most of a file this long is taken for its module wrapper.
const WRAPPED_FILE_BYTES: usize = 20_000;

pub fn index(file: &Arc<SourceFile>, mut program: ast::Program) -> Script {
    let script = Script {
        file: Arc::clone(file),
        functions: vec![Function { runs_once: true, ..Function::default() }],
        variables: Vec::new(),
        properties: Default::default(),
        variable_ids: Default::default(),
        function_ids: Default::default(),
        headers: Vec::new(),
        private_methods: Vec::new(),
    };
    let mut indexer =
        Indexer { script, place: Place::default(), first_users: Vec::new(), writes: Vec::new(), invoked: Vec::new() };
    program.visit_mut_with(&mut indexer);
    indexer.finish()
}

struct Indexer {
    script: Script,
    place: Place,
    /// By variable.
    first_users: Vec<FunctionId>,
    writes: Vec<(VariableId, FunctionId, Kinds)>,
    /// The functions that the call being visited invokes at once.
    invoked: Vec<Span>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    function: FunctionId,
    blocks: u32,
    loops: u32,
    /// The variable whose initialiser or function declaration this is within.
    defining: Option<VariableId>,
}

#[derive(Clone, Copy)]
enum Binding {
    Hoisted,
    Lexical,
    Assigned(Kinds),
}

impl Indexer {
    fn finish(mut self) -> Script {
        for (id, function, kinds) in self.writes {
            let variable = &mut self.script.variables[id as usize];
            if variable.owner != Some(function) {
                variable.foreign_writes.add(Writes::of(kinds));
            }
        }
        for (id, variable) in self.script.variables.iter().enumerate() {
            if let (Some(owner), true) = (variable.owner, variable.is_shared) {
                self.script.functions[owner as usize].shared.push(id as VariableId);
            }
        }
        self.script.headers.sort_by_key(|(header, _)| header.start);
        self.script
    }

    fn mention(&mut self, identifier: Id) -> VariableId {
        let (variables, function) = (&mut self.script.variables, self.place.function);
        let id = *self.script.variable_ids.entry(identifier).or_insert_with_key(|(name, _)| {
            variables.push(Variable { name: name.clone(), ..Variable::default() });
            self.first_users.push(function);
            variables.len() as VariableId - 1
        });
        variables[id as usize].is_shared |= self.first_users[id as usize] != function;
        id
    }

    fn bind(&mut self, identifier: &ast::Ident, binding: Binding) -> VariableId {
        let id = self.mention(identifier.to_id());
        let variable = &mut self.script.variables[id as usize];
        match binding {
            // Compilers' helpers replace themselves by an equivalent on first use.
            Binding::Assigned(_) if self.place.defining == Some(id) => {}
            Binding::Assigned(kinds) => self.writes.push((id, self.place.function, kinds)),
            Binding::Hoisted => variable.owner = Some(self.place.function),
            Binding::Lexical => {
                variable.owner = Some(self.place.function);
                variable.is_in_block = self.place.blocks > 0;
                variable.is_in_loop = self.place.loops > 0;
            }
        }
        id
    }

    /// Notes the names that a pattern binds. The caller visits the expressions within it.
    fn bind_pattern(&mut self, pattern: &Pat, binding: Binding) {
        match pattern {
            Pat::Ident(name) => drop(self.bind(name, binding)),
            Pat::Array(array) => array.elems.iter().flatten().for_each(|item| self.bind_pattern(item, binding)),
            Pat::Object(object) => self.bind_properties(object, binding),
            Pat::Rest(rest) => self.bind_pattern(&rest.arg, binding),
            Pat::Assign(defaulted) => self.bind_pattern(&defaulted.left, binding),
            Pat::Expr(target) => self.assign(target, Kinds::UNKNOWN),
            Pat::Invalid(_) => {}
        }
    }

    fn bind_properties(&mut self, object: &ast::ObjectPat, binding: Binding) {
        for property in &object.props {
            match property {
                ast::ObjectPatProp::KeyValue(entry) => self.bind_pattern(&entry.value, binding),
                ast::ObjectPatProp::Assign(entry) => drop(self.bind(&entry.key, binding)),
                ast::ObjectPatProp::Rest(rest) => self.bind_pattern(&rest.arg, binding),
            }
        }
    }

    fn assign(&mut self, target: &Expr, kinds: Kinds) {
        match target.unwrap_parens() {
            Expr::Ident(name) => drop(self.bind(name, Binding::Assigned(kinds))),
            Expr::Member(member) => self.assign_member(member, kinds),
            _ => {}
        }
    }

    fn assign_member(&mut self, member: &ast::MemberExpr, kinds: Kinds) {
        let Some(name) = member_name(&member.prop) else { return };
        let function = self.script.function(self.place.function);
        let is_initial =
            function.runs_once || member.obj.is_this() && matches!(function.form, Form::Constructor { .. });
        let is_on_prototype = member.obj.as_member().is_some_and(|owner| owner.prop.is_ident_with("prototype"));
        let usage = self.property(name);
        usage.is_assigned = true;
        usage.methods += u32::from(kinds == Kinds::FUNCTION);
        if !is_initial && !is_on_prototype {
            usage.later.add(Writes::of(kinds));
        }
    }

    fn property(&mut self, name: Name) -> &mut PropertyUse {
        self.script.properties.entry(name).or_default()
    }

    fn note_method(&mut self, key: &ast::PropName) {
        if let Some(name) = property_name(key) {
            self.property(name).methods += 1;
        }
    }

    /// Visits a function's parts as its own, and keeps them for lowering.
    fn extract(&mut self, span: Span, header: Range, mut function: Function) {
        let id = self.script.functions.len() as FunctionId;
        let size = self.script.file.text().len();
        function.range = range(span);
        function.parent = self.place.function;
        let is_wrapper = size > WRAPPED_FILE_BYTES
            && (function.range.end - function.range.start) as usize > size / 4 * 3
            && function.form == Form::Plain;
        function.runs_once = self.script.function(function.parent).runs_once
            && self.place.loops == 0
            && (is_wrapper || self.invoked.contains(&span));
        self.script.functions.push(Function {
            form: function.form,
            runs_once: function.runs_once,
            ..Function::default()
        });
        self.script.function_ids.insert(function.range, id);
        self.script.headers.push((header, id));

        let inner = Place { function: id, blocks: 0, loops: 0, ..self.place };
        let outer = replace(&mut self.place, inner);
        if let Some(name) = &function.own_name {
            let variable = self.mention(name.clone());
            self.script.variables[variable as usize].owner = Some(id);
        }
        function.parameters.iter().for_each(|parameter| self.bind_pattern(parameter, Binding::Hoisted));
        function.parameters.visit_mut_with(self);
        function.fields.visit_mut_with(self);
        function.statements.visit_mut_with(self);
        self.place = outer;
        self.script.functions[id as usize] = function;
    }

    fn extract_plain(&mut self, function: &mut ast::Function, own_name: Option<Id>) {
        let Some(body) = function.body.take() else { return };
        let parts = Function {
            is_async: function.is_async,
            is_generator: function.is_generator,
            own_name,
            parameters: take(&mut function.params).into_iter().map(|parameter| parameter.pat).collect(),
            statements: body.stmts,
            ..Function::default()
        };
        self.extract(function.span, range(function.span.with_hi(body.span.lo)), parts);
    }

    fn within(&mut self, place: Place, node: &mut impl VisitMutWith<Self>) {
        let outer = replace(&mut self.place, place);
        node.visit_mut_children_with(self);
        self.place = outer;
    }

    fn in_block(&self) -> Place {
        Place { blocks: self.place.blocks + 1, ..self.place }
    }
}

impl VisitMut for Indexer {
    noop_visit_mut_type!();

    fn visit_mut_ident(&mut self, identifier: &mut ast::Ident) {
        self.mention(identifier.to_id());
    }

    fn visit_mut_stmt(&mut self, statement: &mut ast::Stmt) {
        use ast::Stmt::{Block, DoWhile, For, ForIn, ForOf, Switch, Try, While};
        let place = match statement {
            For(_) | ForIn(_) | ForOf(_) | While(_) | DoWhile(_) => {
                Place { loops: self.place.loops + 1, ..self.in_block() }
            }
            Block(_) | Switch(_) | Try(_) => self.in_block(),
            _ => self.place,
        };
        self.within(place, statement);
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
            self.bind_pattern(pattern, Binding::Assigned(Kinds::UNKNOWN));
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
        let parts =
            Function { form: Form::Arrow, is_async: arrow.is_async, parameters, statements, ..Function::default() };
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
                    parts.statements = body.stmts;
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
            self.property(name).is_assigned = true;
        }
        field.visit_mut_children_with(self);
    }

    fn visit_mut_prop(&mut self, property: &mut ast::Prop) {
        match property {
            ast::Prop::Method(method) => self.note_method(&method.key),
            ast::Prop::KeyValue(entry) if entry.value.is_fn_expr() => self.note_method(&entry.key),
            _ => {}
        }
        property.visit_mut_children_with(self);
    }

    fn visit_mut_member_expr(&mut self, member: &mut ast::MemberExpr) {
        if let (true, Some(name)) = (member.obj.is_this(), member_name(&member.prop)) {
            self.property(name).is_read = true;
        }
        member.visit_mut_children_with(self);
    }

    fn visit_mut_assign_expr(&mut self, assignment: &mut ast::AssignExpr) {
        use ast::{AssignTarget, AssignTargetPat, SimpleAssignTarget};
        let kinds = assigned_kinds(assignment.op, &assignment.right);
        let destructured = Binding::Assigned(Kinds::UNKNOWN);
        match &assignment.left {
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => drop(self.bind(name, Binding::Assigned(kinds))),
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => self.assign_member(member, kinds),
            AssignTarget::Simple(SimpleAssignTarget::Paren(inner)) => self.assign(&inner.expr, kinds),
            AssignTarget::Pat(AssignTargetPat::Object(object)) => self.bind_properties(object, destructured),
            AssignTarget::Pat(AssignTargetPat::Array(array)) => {
                array.elems.iter().flatten().for_each(|item| self.bind_pattern(item, destructured));
            }
            _ => {}
        }
        assignment.visit_mut_children_with(self);
    }

    fn visit_mut_update_expr(&mut self, update: &mut ast::UpdateExpr) {
        self.assign(&update.arg, Kinds::NUMBER);
        update.visit_mut_children_with(self);
    }

    fn visit_mut_call_expr(&mut self, call: &mut ast::CallExpr) {
        let callee = call.callee.as_expr().map(|callee| callee.unwrap_parens());
        if let (Some(name), true) = (defined_name(call), callee.is_some_and(is_definer)) {
            self.property(name).is_assigned = true;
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
