//! The literals and outer variables in a function. They are noted as it is lowered, since its tree goes then.

use swc_common::Span;
use swc_ecma_ast::{self as ast, Lit};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

use super::{FunctionId, Script, VariableId, member_name};
use crate::limits::MAX_HINT_BYTES;
use crate::value::Name;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Use {
    Read,
    Called,
    MemberCalled(Name),
}

pub enum Mention {
    Text(Name),
    Number(f64),
    Pattern(Name),
    Variable(VariableId, Use),
    Function(FunctionId),
}

/// In source order.
pub fn mentions(script: &Script, function: FunctionId, statements: &[ast::Stmt]) -> Box<[Mention]> {
    let mut collector = Collector { script, function, found: Vec::new() };
    script.function(function).parameters.visit_with(&mut collector);
    statements.visit_with(&mut collector);
    collector.found.into()
}

struct Collector<'a> {
    script: &'a Script,
    function: FunctionId,
    found: Vec<Mention>,
}

impl Collector<'_> {
    fn inner(&mut self, span: Span) {
        self.found.extend(self.script.function_id(span).map(Mention::Function));
    }

    fn note(&mut self, name: &ast::Ident, usage: Use) {
        let Some(id) = self.script.variable_id(&name.to_id()) else { return };
        let variable = self.script.variable(id);
        if let Some(pattern) = &variable.pattern {
            self.found.push(Mention::Pattern(pattern.clone()));
        } else if variable.owner.is_some_and(|owner| owner < self.function) {
            self.found.push(Mention::Variable(id, usage));
        }
    }
}

impl Visit for Collector<'_> {
    noop_visit_type!();

    fn visit_lit(&mut self, literal: &Lit) {
        match literal {
            Lit::Str(text) if text.value.len() <= MAX_HINT_BYTES => {
                self.found.push(Mention::Text(text.value.to_atom_lossy().into_owned()))
            }
            Lit::Num(number) => self.found.push(Mention::Number(number.value)),
            Lit::Regex(regex) => self.found.push(Mention::Pattern(regex.exp.clone())),
            _ => {}
        }
    }

    fn visit_ident(&mut self, name: &ast::Ident) {
        self.note(name, Use::Read);
    }

    fn visit_callee(&mut self, callee: &ast::Callee) {
        let target = callee.as_expr().map(|callee| callee.unwrap_seqs_and_parens());
        match target {
            Some(ast::Expr::Ident(name)) => self.note(name, Use::Called),
            Some(ast::Expr::Member(member)) => match (member.obj.as_ident(), member_name(&member.prop)) {
                (Some(holder), Some(name)) => self.note(holder, Use::MemberCalled(name)),
                _ => member.visit_with(self),
            },
            _ => callee.visit_children_with(self),
        }
    }

    fn visit_bin_expr(&mut self, operation: &ast::BinExpr) {
        let is_typeof = |side: &ast::Expr| side.as_unary().is_some_and(|unary| unary.op == ast::UnaryOp::TypeOf);
        if !is_typeof(&operation.left) && !is_typeof(&operation.right) {
            operation.visit_children_with(self);
        }
    }

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        if !self.script.is_idle(declarator) {
            declarator.visit_children_with(self);
        }
    }

    fn visit_throw_stmt(&mut self, _message: &ast::ThrowStmt) {}

    fn visit_function(&mut self, function: &ast::Function) {
        self.inner(function.span);
    }

    fn visit_arrow_expr(&mut self, arrow: &ast::ArrowExpr) {
        self.inner(arrow.span);
    }
}
