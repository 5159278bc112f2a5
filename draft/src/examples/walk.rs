//! Works out what each expression of the examples stands for.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use model::ValueKind;
use rustc_hash::FxHashMap;
use swc_common::Span;
use swc_ecma_ast::{self as ast, Expr, Lit, Pat};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};
use tscore::Literal;

use super::used::{Closure, Used};
use super::{Blocks, Stage};
use crate::api::{PlaceId, ROOT};
use crate::drafter::Drafter;
use crate::limits::{BYTES_PER_STEP, EXAMPLE_BYTES, EXAMPLE_NESTING, EXAMPLE_PARTS, EXAMPLE_STEPS};
use crate::platform::Platform;

pub struct Walk<'w, 'a> {
    pub drafter: &'w mut Drafter<'a>,
    pub stage: Stage,
    blocks: &'w Blocks,
    /// The outermost first. A block sees the variables of those before it.
    scopes: Vec<FxHashMap<Arc<str>, Used>>,
    /// The functions that the present statements have written.
    closures: Vec<Rc<Closure>>,
    /// Those that are being followed.
    entered: Vec<Rc<Closure>>,
    /// What the variables that no example declares are taken for.
    undeclared: FxHashMap<Arc<str>, Used>,
    steps_left: usize,
}

impl<'w, 'a> Walk<'w, 'a> {
    pub fn new(drafter: &'w mut Drafter<'a>, blocks: &'w Blocks, stage: Stage) -> Self {
        Self {
            drafter,
            stage,
            blocks,
            scopes: vec![Default::default()],
            closures: Vec::new(),
            entered: Vec::new(),
            undeclared: Default::default(),
            steps_left: EXAMPLE_STEPS,
        }
    }

    /// Says whether there were so many left.
    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }

    /// A function's syntax is copied, to be followed later.
    fn may_copy(&mut self, code: Span) -> bool {
        self.spend((code.hi.0 - code.lo.0) as usize / BYTES_PER_STEP)
    }

    pub fn value(&mut self, expr: &Expr) -> Used {
        if !self.spend(1) {
            return Used::Unknown;
        }
        let used = match expr.unwrap_parens() {
            Expr::Lit(literal) => of_literal(literal),
            Expr::Ident(name) => self.variable(&name.sym),
            Expr::This(_) => self.variable("this"),
            Expr::Array(array) => Used::List(array.elems.iter().flatten().map(|it| self.argument(it)).collect()),
            Expr::Object(object) => Used::Object(object.props.iter().filter_map(|it| self.property(it)).collect()),
            Expr::Fn(it) => self.function(&it.function),
            Expr::Arrow(arrow) if self.may_copy(arrow.span) => {
                let returned =
                    |expr: &Expr| ast::ExprStmt { expr: Box::new(expr.clone()), ..Default::default() }.into();
                let body = match &*arrow.body {
                    ast::ArrowFunctionBody::FunctionBody(block) => block.stmts.clone(),
                    ast::ArrowFunctionBody::Expr(expr) => vec![returned(expr)],
                };
                self.closure(arrow.params.clone(), body, false)
            }
            Expr::Member(read) => {
                let holder = self.value(&read.obj);
                self.member(&holder, &read.prop)
            }
            Expr::Call(ast::CallExpr { callee: ast::Callee::Expr(callee), args, .. }) => self.call(callee, args, false),
            Expr::New(new) => self.call(&new.callee, new.args.as_deref().unwrap_or_default(), true),
            Expr::Await(awaited) => {
                let promise = self.value(&awaited.arg);
                self.awaited(promise)
            }
            Expr::Assign(assignment) => self.assign(assignment),
            Expr::Bin(sum) if sum.op == ast::BinaryOp::Add => {
                let sides = [&sum.left, &sum.right].map(|it| self.value(it).kinds(&self.drafter.api));
                if sides.contains(&vec![ValueKind::String]) { Used::Any(ValueKind::String) } else { Used::Unknown }
            }
            other => {
                other.visit_children_with(self);
                if other.is_tpl() { Used::Any(ValueKind::String) } else { Used::Unknown }
            }
        };
        // Variables that are made of each other would otherwise double with every line.
        let parts = used.parts();
        if parts <= EXAMPLE_PARTS && self.spend(parts) { used } else { Used::Unknown }
    }

    pub fn argument(&mut self, argument: &ast::ExprOrSpread) -> Used {
        let value = self.value(&argument.expr);
        if argument.spread.is_some() { Used::Unknown } else { value }
    }

    fn property(&mut self, property: &ast::PropOrSpread) -> Option<(Arc<str>, Used)> {
        let (key, value) = match &**property.as_prop()? {
            ast::Prop::KeyValue(entry) => (&entry.key, self.value(&entry.value)),
            ast::Prop::Method(method) => (&method.key, self.function(&method.function)),
            ast::Prop::Shorthand(name) => return Some((Arc::from(&*name.sym), self.variable(&name.sym))),
            _ => return None,
        };
        Some((source::property_name(key)?.into(), value))
    }

    fn function(&mut self, function: &ast::Function) -> Used {
        if !self.may_copy(function.span) {
            return Used::Unknown;
        }
        let body = function.body.as_ref().map(|it| it.stmts.clone()).unwrap_or_default();
        self.closure(function.params.iter().map(|it| it.pat.clone()).collect(), body, true)
    }

    fn closure(&mut self, parameters: Vec<Pat>, body: Vec<ast::Stmt>, has_this: bool) -> Used {
        let closure = Rc::new(Closure { parameters, body, has_this, was_entered: Cell::new(false) });
        self.closures.push(closure.clone());
        Used::Function(closure)
    }

    pub fn enter(&mut self, closure: &Rc<Closure>, receiver: Option<PlaceId>, arguments: &[Used]) {
        closure.was_entered.set(true);
        let is_new = self.entered.iter().all(|it| !Rc::ptr_eq(it, closure));
        if is_new && self.entered.len() < EXAMPLE_NESTING && self.spend(1 + closure.parameters.len()) {
            self.entered.push(closure.clone());
            let this = closure.has_this.then(|| ("this".into(), receiver.map_or(Used::Unknown, Used::Library)));
            self.scopes.push(this.into_iter().collect());
            for (position, parameter) in closure.parameters.iter().enumerate() {
                self.bind(parameter, arguments.get(position).cloned().unwrap_or(Used::Unknown));
            }
            closure.body.visit_with(self);
            self.scopes.pop();
            self.entered.pop();
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.scopes.iter().any(|it| it.contains_key(name))
    }

    fn variable(&mut self, name: &str) -> Used {
        let known = self.scopes.iter().rev().chain([&self.undeclared]).find_map(|it| it.get(name)).cloned();
        known.unwrap_or_else(|| {
            let meant = self.undeclared_variable(name.into());
            self.undeclared.insert(name.into(), meant.clone());
            meant
        })
    }

    /// It may be the library, or one of its exports.
    fn undeclared_variable(&self, name: Arc<str>) -> Used {
        let (api, is_global) = (&self.drafter.api, self.drafter.library.core.global_value(&name).is_some());
        let read: Vec<_> = self.blocks.members.get(&name).into_iter().flatten().collect();
        let own = read.iter().filter(|it| api.member_in(ROOT, it).is_some()).count();
        let is_root = name.eq_ignore_ascii_case(&api.name) || api[ROOT].function.is_some_and(|it| api[it].name == name);
        match api.member_in(ROOT, &name) {
            Some((_, export)) if !is_root && !is_global => Used::Library(export),
            _ if is_root || (own > 1 && 2 * own > read.len() && !is_global) => Used::Library(ROOT),
            _ => Used::Unknown,
        }
    }

    fn declare(&mut self, name: &str, value: Used) {
        if let (Used::Library(place), Stage::AfterCalls) = (&value, self.stage) {
            self.drafter.api.name_presumed(*place, name);
        }
        self.scopes.last_mut().into_iter().for_each(|it| _ = it.insert(name.into(), value.clone()));
    }

    fn bind(&mut self, pattern: &Pat, value: Used) {
        match pattern {
            _ if !self.spend(1) => {}
            Pat::Ident(name) => self.declare(&name.sym, value),
            Pat::Assign(it) => self.bind(&it.left, value),
            Pat::Rest(it) => self.bind(&it.arg, Used::Unknown),
            Pat::Array(it) => it.elems.iter().flatten().for_each(|it| self.bind(it, Used::Unknown)),
            Pat::Object(it) => it.props.iter().for_each(|it| self.bind_member(it, &value)),
            _ => {}
        }
    }

    fn bind_member(&mut self, pattern: &ast::ObjectPatProp, holder: &Used) {
        match pattern {
            ast::ObjectPatProp::KeyValue(it) => {
                let member = source::property_name(&it.key)
                    .map_or(Used::Unknown, |name| self.named_member(holder, &name.into()));
                self.bind(&it.value, member);
            }
            ast::ObjectPatProp::Assign(it) => {
                let member = self.named_member(holder, &Arc::from(&*it.key.sym));
                self.declare(&it.key.sym, member);
            }
            ast::ObjectPatProp::Rest(it) => self.bind(&it.arg, Used::Unknown),
        }
    }

    fn assign(&mut self, assignment: &ast::AssignExpr) -> Used {
        let value = self.value(&assignment.right);
        match assignment.left.as_simple().filter(|_| assignment.op == ast::AssignOp::Assign) {
            Some(ast::SimpleAssignTarget::Ident(name)) => self.declare(&name.sym, value.clone()),
            Some(ast::SimpleAssignTarget::Member(target)) => {
                if let (Used::Library(holder), Some(name)) = (self.value(&target.obj), target.prop.as_ident()) {
                    self.write(holder, &Arc::from(&*name.sym), &value);
                }
            }
            _ => {}
        }
        value
    }

    pub fn module(&self, specifier: &ast::Str) -> Used {
        let specifier = specifier.value.to_string_lossy();
        let is_own = Some(&*specifier) == self.drafter.library.specifier;
        if is_own { Used::Library(ROOT) } else { Used::Unknown }
    }
}

fn of_literal(literal: &Lit) -> Used {
    match literal {
        Lit::Str(text) if text.value.len() > EXAMPLE_BYTES => Used::Any(ValueKind::String),
        Lit::Str(text) => Used::Literal(Literal::String(text.value.to_string_lossy().into())),
        Lit::Num(number) => Used::Literal(Literal::Number(number.value)),
        Lit::Bool(flag) => Used::Literal(Literal::Boolean(flag.value)),
        Lit::Regex(_) => Platform::named("RegExp").map_or(Used::Unknown, Used::Platform),
        _ => Used::Unknown,
    }
}

impl Visit for Walk<'_, '_> {
    noop_visit_type!();

    fn visit_expr(&mut self, expr: &Expr) {
        self.value(expr);
    }

    /// A function that was not handed to the library may still use it.
    fn visit_stmt(&mut self, statement: &ast::Stmt) {
        if !self.spend(1) {
            return;
        }
        let before = self.closures.len();
        statement.visit_children_with(self);
        for closure in self.closures.split_off(before).iter().filter(|it| !it.was_entered.get()) {
            self.enter(closure, None, &[]);
        }
    }

    fn visit_block_stmt(&mut self, block: &ast::BlockStmt) {
        self.scopes.push(Default::default());
        block.visit_children_with(self);
        self.scopes.pop();
    }

    fn visit_constructor(&mut self, constructor: &ast::Constructor) {
        if self.may_copy(constructor.span) {
            let parameters = constructor.params.iter().filter_map(|it| Some(it.as_param()?.pat.clone()));
            self.closure(parameters.collect(), constructor.body.iter().flat_map(|it| it.stmts.clone()).collect(), true);
        }
    }

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        let value = declarator.init.as_ref().map_or(Used::Unknown, |it| self.value(it));
        self.bind(&declarator.name, value);
    }

    fn visit_fn_decl(&mut self, declaration: &ast::FnDecl) {
        let function = self.function(&declaration.function);
        self.declare(&declaration.ident.sym, function);
    }

    fn visit_class_decl(&mut self, declaration: &ast::ClassDecl) {
        self.declare(&declaration.ident.sym, Used::Unknown);
        declaration.class.visit_with(self);
    }

    fn visit_function(&mut self, function: &ast::Function) {
        self.function(function);
    }

    fn visit_catch_clause(&mut self, clause: &ast::CatchClause) {
        clause.param.iter().for_each(|it| self.bind(it, Used::Unknown));
        clause.body.visit_with(self);
    }

    fn visit_for_of_stmt(&mut self, each: &ast::ForOfStmt) {
        let list = self.value(&each.right);
        let item = self.item_of(&list);
        each.left.as_var_decl().iter().flat_map(|it| &it.decls).for_each(|it| self.bind(&it.name, item.clone()));
        each.body.visit_with(self);
    }

    fn visit_import_decl(&mut self, import: &ast::ImportDecl) {
        let module = self.module(&import.src);
        for specifier in &import.specifiers {
            let value = match specifier {
                ast::ImportSpecifier::Namespace(_) => module.clone(),
                ast::ImportSpecifier::Default(_) => self.named_member(&module, &"default".into()),
                ast::ImportSpecifier::Named(named) => {
                    let name = named.imported.as_ref().map_or(named.local.sym.clone(), |it| it.atom().into_owned());
                    self.named_member(&module, &Arc::from(&*name))
                }
            };
            self.declare(&specifier.local().sym, value);
        }
    }
}
