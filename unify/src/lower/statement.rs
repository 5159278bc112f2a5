//! Lowers statements. Every `break` and `continue` becomes a jump to the end of a block.

use swc_ecma_ast::{self as ast, BinaryOp, Decl};

use super::{Lowerer, Target, binary, undefined, unknown};
use crate::ir::{Expr, Label, Range, Slot, Stmt};
use crate::syntax::range;
use crate::value::{Kinds, Name, Val};

impl Lowerer<'_> {
    pub(super) fn statements(&mut self, statements: &[ast::Stmt]) -> Vec<Stmt> {
        let mut lowered = Vec::new();
        for statement in statements {
            if let ast::Stmt::Decl(Decl::Fn(hoisted)) = statement {
                let function = self.closure(hoisted.function.span);
                lowered.push(Stmt::Expr(self.assign_variable(&hoisted.ident.to_id(), function)));
            }
        }
        for statement in statements {
            lowered.extend(self.statement(statement, Vec::new()));
        }
        lowered
    }

    fn branch(&mut self, statement: &ast::Stmt) -> Vec<Stmt> {
        self.statements(std::slice::from_ref(statement))
    }

    /// `names` are the labels written before the statement.
    fn statement(&mut self, statement: &ast::Stmt, names: Vec<Name>) -> Vec<Stmt> {
        self.nested(|| vec![Stmt::Expr(Expr::Unmodelled)], |this| this.shallow_statement(statement, names))
    }

    fn shallow_statement(&mut self, statement: &ast::Stmt, mut names: Vec<Name>) -> Vec<Stmt> {
        use ast::Stmt as S;
        vec![match statement {
            S::Labeled(labelled) => {
                names.push(labelled.label.sym.clone());
                return self.statement(&labelled.body, names);
            }
            S::While(looped) => self.repeat(names, Some(&looped.test), &looped.body, |_, _| None),
            S::DoWhile(looped) => self.repeat(names, None, &looped.body, |this, end| {
                Some(Stmt::If(this.expression(&looped.test), Vec::new(), vec![Stmt::Break(end)]))
            }),
            S::For(looped) => {
                let mut lowered = match &looped.init {
                    Some(ast::VarDeclOrExpr::VarDecl(declaration)) => self.variables(declaration),
                    Some(ast::VarDeclOrExpr::Expr(first)) => vec![Stmt::Expr(self.expression(first))],
                    None => Vec::new(),
                };
                lowered.push(self.repeat(names, looped.test.as_deref(), &looped.body, |this, _| {
                    looped.update.as_ref().map(|update| Stmt::Expr(this.expression(update)))
                }));
                return lowered;
            }
            S::ForIn(looped) => self.each(names, true, &looped.left, &looped.right, &looped.body),
            S::ForOf(looped) if looped.is_await => {
                self.each(names, false, &looped.left, &ast::Expr::default(), &looped.body)
            }
            S::ForOf(looped) => self.each(names, false, &looped.left, &looped.right, &looped.body),
            S::Switch(switch) => self.block(names, true, |this, _| this.switch(switch)),
            _ if !names.is_empty() => self.block(names, false, |this, _| this.branch(statement)),
            S::Block(block) => return self.statements(&block.stmts),
            S::Expr(statement) => Stmt::Expr(self.expression(&statement.expr)),
            S::If(choice) => Stmt::If(
                self.expression(&choice.test),
                self.branch(&choice.cons),
                choice.alt.as_ref().map(|otherwise| self.branch(otherwise)).unwrap_or_default(),
            ),
            S::Return(statement) => {
                self.body.returns_value |= statement.arg.is_some();
                let nothing = || Expr::Constant(Val::explicit(Kinds::UNDEFINED));
                let value = statement.arg.as_ref().map_or_else(nothing, |value| self.expression(value));
                return returning(value, range(statement.span));
            }
            S::Throw(_) => Stmt::Throw,
            S::Break(jump) => self.jump(jump.label.as_ref(), |target| Some(target.end)),
            S::Continue(jump) => self.jump(jump.label.as_ref(), |target| target.next),
            S::Try(attempt) => self.attempt(attempt),
            S::Decl(Decl::Var(declaration)) => return self.variables(declaration),
            S::Decl(Decl::Using(declaration)) => return self.declarators(&declaration.decls, true),
            S::Decl(Decl::Class(declaration)) => {
                let class = self.class(&declaration.class);
                Stmt::Expr(self.assign_variable(&declaration.ident.to_id(), class))
            }
            S::With(_) => Stmt::Expr(Expr::Unmodelled),
            S::Decl(_) | S::Empty(_) | S::Debugger(_) => return Vec::new(),
        }]
    }

    fn variables(&mut self, declaration: &ast::VarDecl) -> Vec<Stmt> {
        self.declarators(&declaration.decls, declaration.kind != ast::VarDeclKind::Var)
    }

    fn declarators(&mut self, declarators: &[ast::VarDeclarator], is_lexical: bool) -> Vec<Stmt> {
        let script = self.script;
        let initialise = |declarator: &ast::VarDeclarator| {
            let value = declarator.init.as_ref().map(|value| self.expression(value));
            let value = value.or_else(|| is_lexical.then(undefined))?;
            Some(Stmt::Expr(self.destructure(&declarator.name, value)))
        };
        declarators.iter().filter(|it| !script.is_idle(it)).filter_map(initialise).collect()
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn block(
        &mut self,
        names: Vec<Name>,
        is_breakable: bool,
        body: impl FnOnce(&mut Self, Label) -> Vec<Stmt>,
    ) -> Stmt {
        let end = self.label();
        self.targets.push(Target { names, is_breakable, end, next: None });
        let body = body(self, end);
        self.targets.pop();
        Stmt::Block(end, body)
    }

    fn jump(&self, name: Option<&ast::Ident>, label_of: impl Fn(&Target) -> Option<Label>) -> Stmt {
        let is_meant = |target: &&Target| name.map_or(target.is_breakable, |name| target.names.contains(&name.sym));
        self.targets.iter().rev().filter(is_meant).find_map(label_of).map_or(Stmt::Expr(Expr::Unmodelled), Stmt::Break)
    }

    /// A loop's body, in the block that `continue` leaves.
    fn iteration(&mut self, body: &ast::Stmt) -> Stmt {
        let next = self.label();
        if let Some(target) = self.targets.last_mut() {
            target.next = Some(next);
        }
        Stmt::Block(next, self.branch(body))
    }

    fn assigned_since(&self, mark: usize) -> Vec<Slot> {
        let mut slots = self.assigned[mark..].to_vec();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn repeat(
        &mut self,
        names: Vec<Name>,
        test: Option<&ast::Expr>,
        body: &ast::Stmt,
        last: impl FnOnce(&mut Self, Label) -> Option<Stmt>,
    ) -> Stmt {
        self.block(names, true, |this, end| {
            let mark = this.assigned.len();
            let test = test.map_or(Expr::Constant(Val::boolean(true)), |test| this.expression(test));
            let mut body = vec![this.iteration(body)];
            body.extend(last(this, end));
            vec![Stmt::Loop { test, body, assigned: this.assigned_since(mark) }]
        })
    }

    fn each(
        &mut self,
        names: Vec<Name>,
        over_keys: bool,
        head: &ast::ForHead,
        subject: &ast::Expr,
        body: &ast::Stmt,
    ) -> Stmt {
        self.block(names, true, |this, _| {
            let subject = this.expression(subject);
            let (mark, item) = (this.assigned.len(), this.temporary());
            let pattern = match head {
                ast::ForHead::VarDecl(declaration) => declaration.decls.first().map(|first| &first.name),
                ast::ForHead::UsingDecl(declaration) => declaration.decls.first().map(|first| &first.name),
                ast::ForHead::Pat(pattern) => Some(&**pattern),
            };
            let bound = pattern.map_or_else(unknown, |pattern| this.destructure(pattern, Expr::Local(item)));
            let body = vec![Stmt::Expr(bound), this.iteration(body)];
            vec![Stmt::Each { over_keys, subject, item, body, assigned: this.assigned_since(mark) }]
        })
    }

    fn switch(&mut self, switch: &ast::SwitchStmt) -> Vec<Stmt> {
        // Repeating a simple subject in each comparison lets the cases narrow it.
        let mut steps = Vec::new();
        let held = (!is_simple(&switch.discriminant)).then(|| {
            let subject = self.expression(&switch.discriminant);
            self.hold(subject, &mut steps)
        });
        let mut cases = Vec::new();
        for case in &switch.cases {
            let test = case.test.as_ref().map(|test| {
                let subject = held.map_or_else(|| self.expression(&switch.discriminant), Expr::Local);
                binary(BinaryOp::EqEqEq, subject, self.expression(test))
            });
            cases.push((test, self.statements(&case.cons)));
        }
        steps.into_iter().map(Stmt::Expr).chain([Stmt::Switch(cases)]).collect()
    }

    fn attempt(&mut self, attempt: &ast::TryStmt) -> Stmt {
        let mark = self.assigned.len();
        let block = self.statements(&attempt.block.stmts);
        let assigned = self.assigned_since(mark);
        let handler = attempt.handler.as_ref().map(|handler| {
            let caught = handler.param.as_ref().map(|pattern| Stmt::Expr(self.destructure(pattern, unknown())));
            caught.into_iter().chain(self.statements(&handler.body.stmts)).collect()
        });
        let finalizer = attempt.finalizer.as_ref().map(|block| self.statements(&block.stmts)).unwrap_or_default();
        Stmt::Try { block, handler, finalizer, assigned }
    }
}

/// Gives each arm of a returned conditional its own `return`, so that each is judged on its own path.
fn returning(value: Expr, at: Range) -> Vec<Stmt> {
    match value {
        Expr::Conditional(choice) => vec![Stmt::If(choice.0, returning(choice.1, at), returning(choice.2, at))],
        Expr::Sequence(mut steps) => {
            let last = steps.pop().unwrap_or_else(undefined);
            steps.into_iter().map(Stmt::Expr).chain(returning(last, at)).collect()
        }
        _ => vec![Stmt::Return(value, at)],
    }
}

fn is_simple(subject: &ast::Expr) -> bool {
    match subject {
        ast::Expr::Ident(_) => true,
        ast::Expr::Unary(unary) => unary.op == ast::UnaryOp::TypeOf && unary.arg.is_ident(),
        ast::Expr::Member(member) => member.obj.is_ident() && member.prop.is_ident(),
        _ => false,
    }
}
