//! Finds the values that a function reads only to refuse them, as in `if (options.old != null) throw …`.

use model::ValueKind;
use swc_ecma_ast::{BinaryOp, UnaryOp};

use crate::ir::{Expr, Stmt};
use crate::literals::{kind_named, kind_of};

/// The expressions that must be absent for any call of the function to get through.
pub(super) fn forbidden(body: &[Stmt]) -> Vec<&Expr> {
    let always_reached = body.iter().take_while(|statement| !statement.has(&|it| matches!(it, Stmt::Return(..))));
    let refusals = always_reached.filter_map(|statement| match statement {
        Stmt::If(test, yes, _) if matches!(yes.last(), Some(Stmt::Throw)) => Some(test),
        _ => None,
    });
    refusals.flat_map(tested_for_presence).collect()
}

/// The values of which each makes the test true by being there.
fn tested_for_presence(test: &Expr) -> Vec<&Expr> {
    let Expr::Binary(op, sides) = test else { return vec![test] };
    match (op, &**sides) {
        (BinaryOp::LogicalOr, (left, right)) => [left, right].into_iter().flat_map(tested_for_presence).collect(),
        (BinaryOp::NotEq | BinaryOp::NotEqEq, (Expr::Unary(UnaryOp::TypeOf, value), name))
            if name.as_text().and_then(|it| kind_named(it)) == Some(ValueKind::Undefined) =>
        {
            vec![value]
        }
        (BinaryOp::NotEq | BinaryOp::NotEqEq, (value, other)) if kind_of(other).is_some_and(|it| it.is_nullish()) => {
            vec![value]
        }
        _ => Vec::new(),
    }
}
