//! The literals that a function works with, which make good inputs for calling it.

use check::{ParameterHints, SourceHints as Hints};
use rustc_hash::FxHashSet;
use snapshot::{Key, ObjectId, Slot, Value};
use swc_common::Span;
use swc_ecma_ast::{self as ast, Lit};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};

use crate::inputs::Habits;
use crate::limits::{MAX_HELPERS, MAX_HINT_BYTES, MAX_HINTS};
use crate::program::{Program, Source};
use crate::syntax::{FunctionId, Script, VariableId, member_name};
use crate::value::Name;

fn add_string(hints: &mut Hints, text: &str) {
    if text.len() <= MAX_HINT_BYTES && text != "use strict" {
        add(&mut hints.strings, text.to_owned());
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.len() < MAX_HINTS && !list.contains(&item) {
        list.push(item);
    }
}

impl Program<'_> {
    /// The literals in a function and in the helpers that it calls directly.
    pub fn hints(&self, function: ObjectId) -> Hints {
        let mut hints = Hints::default();
        let function = self.unwrapped(function);
        let Some(source) = self.source(function) else { return hints };
        let habits = (0..source.function().parameters.len()).map(|position| Habits::of(self, function, position));
        hints.parameters = habits.map(|it| ParameterHints { kinds: it.handled, reads: it.reads }).collect();
        let mut helpers = Vec::new();
        for (variable, member) in collect(&source, &mut hints).into_iter().take(MAX_HINTS) {
            match (self.captured(function, &source, variable), member) {
                (Some(Value::String(text)), _) => add_string(&mut hints, &text),
                (Some(Value::Number(number)), _) => add(&mut hints.numbers, number),
                (Some(Value::Object(helper)), Use::Called) => helpers.push(helper),
                (Some(Value::Object(holder)), Use::MemberCalled(name)) => {
                    if let Some(Slot::Data(Value::Object(helper))) =
                        self.heap.object(holder).own(&Key::from(&*name)).map(|property| &property.slot)
                    {
                        helpers.push(*helper);
                    }
                }
                _ => {}
            }
        }
        helpers.truncate(MAX_HELPERS);
        self.prefetch_code(helpers.iter().copied());
        for helper in helpers.into_iter().filter_map(|helper| self.source(helper)) {
            collect(&helper, &mut hints);
        }
        hints
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Use {
    Read,
    Called,
    MemberCalled(Name),
}

/// Adds the function's literals, and returns how it uses variables from outside.
fn collect(source: &Source, hints: &mut Hints) -> Vec<(VariableId, Use)> {
    let mut collector = Collector { script: &source.script, root: source.id, hints, uses: Vec::new() };
    collector.function(source.id);
    let mut seen = FxHashSet::default();
    collector.uses.retain(|usage| seen.insert(usage.clone()));
    collector.uses
}

struct Collector<'a> {
    script: &'a Script,
    root: FunctionId,
    hints: &'a mut Hints,
    uses: Vec<(VariableId, Use)>,
}

impl Collector<'_> {
    fn function(&mut self, id: FunctionId) {
        let function = self.script.function(id);
        function.parameters.visit_with(self);
        function.statements.visit_with(self);
    }

    fn inner(&mut self, span: Span) {
        if let Some(id) = self.script.function_id(span) {
            self.function(id);
        }
    }

    fn note(&mut self, name: &ast::Ident, usage: Use) {
        let Some(id) = self.script.variable_id(&name.to_id()) else { return };
        let variable = self.script.variable(id);
        if let Some(pattern) = &variable.pattern {
            add(&mut self.hints.patterns, pattern.to_string());
        } else if variable.owner.is_some_and(|owner| owner < self.root) {
            self.uses.push((id, usage));
        }
    }
}

impl Visit for Collector<'_> {
    noop_visit_type!();

    fn visit_lit(&mut self, literal: &Lit) {
        match literal {
            Lit::Str(text) => add_string(self.hints, &text.value.to_atom_lossy()),
            Lit::Num(number) => add(&mut self.hints.numbers, number.value),
            Lit::Regex(regex) => add(&mut self.hints.patterns, regex.exp.to_string()),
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

    fn visit_throw_stmt(&mut self, _message: &ast::ThrowStmt) {}

    fn visit_function(&mut self, function: &ast::Function) {
        self.inner(function.span);
    }

    fn visit_arrow_expr(&mut self, arrow: &ast::ArrowExpr) {
        self.inner(arrow.span);
    }
}
