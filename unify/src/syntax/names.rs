//! The names that pieces of syntax spell.

use swc_ecma_ast::{BinaryOp, Expr, Lit, MemberProp, PropName};

use crate::value::Name;

pub fn member_name(property: &MemberProp) -> Option<Name> {
    match property {
        MemberProp::Ident(name) => Some(name.sym.clone()),
        MemberProp::PrivateName(private) => Some(format!("#{}", private.name).into()),
        MemberProp::Computed(computed) => string_literal(&computed.expr),
    }
}

pub fn property_name(property: &PropName) -> Option<Name> {
    match property {
        PropName::Ident(name) => Some(name.sym.clone()),
        PropName::Str(text) => text.value.as_atom().cloned(),
        PropName::Num(number) => Some(number.value.to_string().into()),
        PropName::Computed(computed) => string_literal(&computed.expr),
        PropName::BigInt(_) => None,
    }
}

pub fn string_literal(expression: &Expr) -> Option<Name> {
    if let Expr::Lit(Lit::Str(text)) = expression { text.value.as_atom().cloned() } else { None }
}

/// Whether an expression is a function, or an assignment of one.
pub fn is_function(expression: &Expr) -> bool {
    let mut value = expression.unwrap_parens();
    while let Expr::Assign(assignment) = value {
        value = assignment.right.unwrap_parens();
    }
    matches!(value, Expr::Fn(_) | Expr::Arrow(_) | Expr::Class(_))
}

pub fn is_comparison(operator: BinaryOp) -> bool {
    (BinaryOp::EqEq.precedence()..=BinaryOp::InstanceOf.precedence()).contains(&operator.precedence())
}
