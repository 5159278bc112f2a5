//! The kinds of value that expressions spell out.

use model::ValueKind;
use swc_ecma_ast::UnaryOp;

use crate::ir::Expr;
use crate::value::{Kinds, Part};

/// The kind for which `typeof` gives this name.
pub fn kind_named(name: &str) -> Option<ValueKind> {
    use ValueKind::{BigInt, Boolean, Function, Number, Object, String, Symbol, Undefined};
    [Undefined, String, Number, Boolean, BigInt, Symbol, Function, Object].into_iter().find(|kind| kind.name() == name)
}

/// The kind of a literal.
pub fn kind_of(expr: &Expr) -> Option<ValueKind> {
    match expr {
        Expr::Constant(value) => {
            let kinds = [
                (Kinds::UNDEFINED, ValueKind::Undefined),
                (Kinds::NULL, ValueKind::Null),
                (Kinds::BOOLEAN, ValueKind::Boolean),
            ];
            match value.single() {
                Some(Part::Text(_)) => Some(ValueKind::String),
                Some(Part::Number(_)) => Some(ValueKind::Number),
                _ => kinds.into_iter().find(|(kinds, _)| value.is_only(*kinds)).map(|(_, kind)| kind),
            }
        }
        Expr::Unary(UnaryOp::Bang, _) => Some(ValueKind::Boolean),
        Expr::Unary(UnaryOp::Minus, _) => Some(ValueKind::Number),
        Expr::Array(..) => Some(ValueKind::Array),
        Expr::Object(..) => Some(ValueKind::Object),
        Expr::Function(_) => Some(ValueKind::Function),
        _ => None,
    }
}
