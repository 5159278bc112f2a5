//! What assignments can store, judged from their syntax alone. This covers the code that a signature does not reach.

use swc_ecma_ast::{AssignOp, BinaryOp, Expr, Lit, MemberProp, PropName, UnaryOp};

use crate::value::{Kinds, Name};

/// A summary of the assignments to one variable or property name.
#[derive(Clone, Copy, Debug, Default)]
pub struct Writes {
    pub exist: bool,
    /// Empty for writes such as `+=`, which keep the kind that was there.
    pub kinds: Kinds,
}

impl Writes {
    pub fn of(kinds: Kinds) -> Self {
        Self { exist: true, kinds }
    }

    pub fn add(&mut self, other: Self) {
        self.exist |= other.exist;
        self.kinds |= other.kinds;
    }
}

/// What some code does with a property name, on whatever object.
#[derive(Clone, Copy, Debug, Default)]
pub struct PropertyUse {
    pub is_read: bool,
    pub is_assigned: bool,
    /// Assignments that can run after the library has loaded, other than a constructor's own to `this`.
    pub later: Writes,
    /// One of those may give the property to an object that is already made.
    pub is_added_later: bool,
    /// How many methods have this name.
    pub methods: u32,
}

impl PropertyUse {
    pub fn add(&mut self, other: &Self) {
        self.is_read |= other.is_read;
        self.is_assigned |= other.is_assigned;
        self.later.add(other.later);
        self.is_added_later |= other.is_added_later;
        self.methods += other.methods;
    }
}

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

pub fn assigned_kinds(operator: AssignOp, value: &Expr) -> Kinds {
    match operator {
        AssignOp::Assign | AssignOp::AndAssign | AssignOp::OrAssign | AssignOp::NullishAssign => kinds_of(value, 0),
        AssignOp::AddAssign if kinds_of(value, 0) == Kinds::STRING => Kinds::STRING,
        AssignOp::AddAssign => Kinds::NONE,
        _ => Kinds::NUMBER,
    }
}

pub fn is_comparison(operator: BinaryOp) -> bool {
    (BinaryOp::EqEq.precedence()..=BinaryOp::InstanceOf.precedence()).contains(&operator.precedence())
}

fn kinds_of(expression: &Expr, depth: u32) -> Kinds {
    if depth > 8 {
        return Kinds::UNKNOWN;
    }
    let inner = |expression| kinds_of(expression, depth + 1);
    match expression {
        Expr::Lit(Lit::Str(_)) | Expr::Tpl(_) => Kinds::STRING,
        Expr::Lit(Lit::Bool(_)) => Kinds::BOOLEAN,
        Expr::Lit(Lit::Null(_)) => Kinds::NULL,
        Expr::Lit(Lit::Num(_)) | Expr::Update(_) => Kinds::NUMBER,
        Expr::Lit(Lit::Regex(_)) | Expr::Array(_) | Expr::Object(_) | Expr::New(_) => Kinds::OBJECT,
        Expr::Fn(_) | Expr::Arrow(_) | Expr::Class(_) => Kinds::FUNCTION,
        Expr::Ident(name) if name.sym == "undefined" => Kinds::UNDEFINED,
        Expr::Paren(parenthesised) => inner(&parenthesised.expr),
        Expr::Cond(choice) => inner(&choice.cons) | inner(&choice.alt),
        Expr::Assign(assignment) if assignment.op == AssignOp::Assign => inner(&assignment.right),
        Expr::Unary(unary) => match unary.op {
            UnaryOp::Bang | UnaryOp::Delete => Kinds::BOOLEAN,
            UnaryOp::TypeOf => Kinds::STRING,
            UnaryOp::Void => Kinds::UNDEFINED,
            UnaryOp::Minus | UnaryOp::Plus | UnaryOp::Tilde => Kinds::NUMBER,
        },
        Expr::Bin(binary) if binary.op.may_short_circuit() => inner(&binary.left) | inner(&binary.right),
        Expr::Bin(binary) if binary.op == BinaryOp::Add => match (inner(&binary.left), inner(&binary.right)) {
            (Kinds::STRING, _) | (_, Kinds::STRING) => Kinds::STRING,
            (Kinds::NUMBER, Kinds::NUMBER) => Kinds::NUMBER,
            _ => Kinds::UNKNOWN,
        },
        Expr::Bin(binary) if is_comparison(binary.op) => Kinds::BOOLEAN,
        Expr::Bin(_) => Kinds::NUMBER,
        _ => Kinds::UNKNOWN,
    }
}
