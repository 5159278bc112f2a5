//! Lowers one function from syntax to the IR.

mod expression;
mod pattern;
mod statement;

use rustc_hash::FxHashMap;
use swc_ecma_ast::{self as ast, Id};

use crate::ir::{Argument, Body, Expr, Label, Slot, Stmt};
use crate::limits::MAX_NESTING;
use crate::syntax::{Form, FunctionId, Script, VariableId};
use crate::value::{Kinds, Name, Val};

pub fn lower(script: &Script, id: FunctionId, written: &[ast::Stmt]) -> Body {
    let function = script.function(id);
    let parameters = function.parameters.iter().take_while(|parameter| !parameter.is_rest()).count() as u32;
    let mut lowerer = Lowerer {
        script,
        function: id,
        body: Body { parameters, slots: parameters, ..Body::default() },
        slots: FxHashMap::default(),
        targets: Vec::new(),
        labels: 0,
        assigned: Vec::new(),
        nesting: 0,
    };
    let mut statements = Vec::new();
    if let Some(name) = function.own_name.as_ref() {
        statements.push(Stmt::Expr(lowerer.assign_variable(name, Expr::Callee)));
    }
    for (position, parameter) in function.parameters.iter().enumerate() {
        statements.extend(lowerer.parameter(parameter, position as Slot).map(Stmt::Expr));
    }
    if let Form::Constructor { is_derived, is_implicit } = function.form {
        let entries = function.fields.iter().filter_map(|field| lowerer.class_member(field)).collect();
        let fields = Stmt::Expr(Expr::Define(Box::new(Expr::This), entries));
        if is_derived { &mut lowerer.body.fields } else { &mut statements }.push(fields);
        if is_derived && is_implicit {
            let forwarded = vec![Argument { value: lowerer.arguments(), is_spread: true }];
            statements.push(Stmt::Expr(Expr::SuperCall(forwarded, function.range)));
        }
    }
    statements.extend(lowerer.statements(written));
    Body { statements, ..lowerer.body }
}

struct Lowerer<'s> {
    script: &'s Script,
    function: FunctionId,
    body: Body,
    slots: FxHashMap<VariableId, Slot>,
    /// The statements that `break` and `continue` can name, innermost last.
    targets: Vec<Target>,
    labels: Label,
    /// Every slot assigned so far, in order, from which loops learn what they change.
    assigned: Vec<Slot>,
    nesting: u32,
}

struct Target {
    names: Vec<Name>,
    /// A loop or `switch`, which a bare `break` leaves.
    is_breakable: bool,
    end: Label,
    next: Option<Label>,
}

impl Lowerer<'_> {
    fn temporary(&mut self) -> Slot {
        self.body.slots += 1;
        self.body.slots - 1
    }

    /// Evaluates `value` into a slot as one of `steps`, unless it is in one already.
    fn hold(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Slot {
        if let Expr::Local(slot) = value {
            return slot;
        }
        self.hold_copy(value, steps)
    }

    fn hold_copy(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Slot {
        let slot = self.temporary();
        steps.push(Expr::Assign(Some(slot), None, Box::new(value)));
        slot
    }

    /// Only this function assigns such a variable, so its value can be followed statement by statement.
    fn is_local(&self, id: VariableId) -> bool {
        let variable = self.script.variable(id);
        variable.owner == Some(self.function) && !variable.is_written_by_others
    }

    fn slot(&mut self, id: VariableId) -> Option<Slot> {
        if self.is_local(id) && !self.slots.contains_key(&id) {
            let slot = self.temporary();
            self.slots.insert(id, slot);
        }
        self.slots.get(&id).copied()
    }

    fn declared(&self, identifier: &Id) -> Option<VariableId> {
        self.script.variable_id(identifier).filter(|&id| self.script.variable(id).owner.is_some())
    }

    fn variable(&mut self, identifier: &ast::Ident) -> Expr {
        match (self.declared(&identifier.to_id()), &*identifier.sym) {
            // Old libraries declare their own `undefined`.
            (_, "undefined") => Expr::Constant(Val::explicit(Kinds::UNDEFINED)),
            (Some(id), _) => self.slot(id).map_or(Expr::Cell(id), Expr::Local),
            (None, "arguments") => self.arguments(),
            (None, _) => Expr::Global(identifier.sym.clone()),
        }
    }

    fn arguments(&mut self) -> Expr {
        (self.body.counts_arguments, self.body.names_arguments) = (true, true);
        Expr::Arguments
    }

    fn assign_variable(&mut self, identifier: &Id, value: Expr) -> Expr {
        let Some(id) = self.declared(identifier) else { return Expr::Assign(None, None, Box::new(value)) };
        let slot = self.slot(id);
        self.assigned.extend(slot);
        // A variable of the top level may be exported, or be a global, without any inner function's using it.
        let variable = self.script.variable(id);
        let is_seen_outside = variable.is_shared || variable.owner == Some(crate::syntax::TOP_LEVEL);
        Expr::Assign(slot, is_seen_outside.then_some(id), Box::new(value))
    }

    fn parameter(&mut self, pattern: &ast::Pat, position: Slot) -> Option<Expr> {
        if let ast::Pat::Rest(rest) = pattern {
            self.body.counts_arguments = true;
            return Some(self.destructure(&rest.arg, Expr::Rest(Box::new(Expr::Passed), position)));
        }
        let variable = pattern.as_ident().and_then(|name| self.declared(&name.to_id()));
        if let Some(id) = variable.filter(|&id| self.is_local(id)) {
            self.slots.insert(id, position);
            if !self.script.variable(id).is_shared {
                return None;
            }
        }
        Some(self.destructure(pattern, Expr::Local(position)))
    }

    fn nested<T>(&mut self, too_deep: impl FnOnce() -> T, lower: impl FnOnce(&mut Self) -> T) -> T {
        if self.nesting >= MAX_NESTING {
            return too_deep();
        }
        self.nesting += 1;
        let lowered = lower(self);
        self.nesting -= 1;
        lowered
    }
}

fn sequence(mut steps: Vec<Expr>, last: Expr) -> Expr {
    if steps.is_empty() {
        return last;
    }
    steps.push(last);
    Expr::Sequence(steps)
}

fn binary(operator: ast::BinaryOp, left: Expr, right: Expr) -> Expr {
    Expr::Binary(operator, Box::new((left, right)))
}

fn conditional(test: Expr, yes: Expr, no: Expr) -> Expr {
    Expr::Conditional(Box::new((test, yes, no)))
}

fn get(object: Expr, key: Expr) -> Expr {
    Expr::Get(Box::new((object, key)))
}

fn undefined() -> Expr {
    Expr::Constant(Val::undefined())
}

fn unknown() -> Expr {
    Expr::Constant(Val::unknown())
}
