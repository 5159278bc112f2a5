//! The small language that functions are lowered to: no patterns, no scopes, one kind of jump.

use swc_ecma_ast::{BinaryOp, UnaryOp};

use crate::syntax::{FunctionId, VariableId};
use crate::value::{Name, Val};

/// A local variable or temporary of one call.
pub type Slot = u32;
pub type Label = u32;

/// Byte offsets in the function's file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

#[derive(Debug, Default)]
pub struct Body {
    /// The arguments arrive in the first slots.
    pub parameters: u32,
    pub slots: u32,
    /// It reads `arguments` or has a rest parameter, so it can tell how many arguments it got.
    pub counts_arguments: bool,
    pub names_arguments: bool,
    pub makes_closures: bool,
    /// Some `return` has an operand.
    pub returns_value: bool,
    /// A derived class's field initialisers, which run when `super()` returns.
    pub fields: Vec<Stmt>,
    pub statements: Vec<Stmt>,
}

#[derive(Debug)]
pub enum Stmt {
    Expr(Expr),
    Return(Expr, Range),
    Throw,
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Block(Label, Vec<Stmt>),
    /// Jumps to the end of a block.
    Break(Label),
    Loop {
        test: Expr,
        body: Vec<Stmt>,
        assigned: Vec<Slot>,
    },
    /// `for-in` or `for-of`, with each key or item put in `item`.
    Each {
        over_keys: bool,
        subject: Expr,
        item: Slot,
        body: Vec<Stmt>,
        assigned: Vec<Slot>,
    },
    /// Each case's whole comparison, or `None` for the default, and its statements.
    Switch(Vec<(Option<Expr>, Vec<Stmt>)>),
    Try {
        block: Vec<Stmt>,
        handler: Option<Vec<Stmt>>,
        finalizer: Vec<Stmt>,
        assigned: Vec<Slot>,
    },
}

#[derive(Debug)]
pub enum Expr {
    Constant(Val),
    Local(Slot),
    /// A variable of an enclosing function, or one that an inner function assigns.
    Cell(VariableId),
    Global(Name),
    This,
    NewTarget,
    /// The running function, as a named function expression sees itself.
    Callee,
    Arguments,
    /// What this very call was given. In an arrow function, `arguments` is the enclosing one's.
    Passed,
    /// The object where `super.name` starts its search.
    Super,
    Function(FunctionId),
    Class(Box<Class>),
    Regex,
    Array(Vec<Argument>, Range),
    Object(Vec<Entry>, Range),
    /// An object and a key.
    Get(Box<(Expr, Expr)>),
    /// An object, a key and a value.
    Set(Box<(Expr, Expr, Expr)>, Range),
    /// Adds entries to an existing object without running setters, as class fields do.
    Define(Box<Expr>, Vec<Entry>),
    Delete(Box<(Expr, Expr)>),
    /// Writes the slot, and the cell through which inner functions see the variable, whichever exist.
    Assign(Option<Slot>, Option<VariableId>, Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<(Expr, Expr)>),
    Conditional(Box<(Expr, Expr, Expr)>),
    Sequence(Vec<Expr>),
    Call(Box<Call>),
    New(Box<Call>),
    SuperCall(Vec<Argument>, Range),
    Await(Box<Expr>),
    /// An iterable's item at a position.
    Item(Box<Expr>, u32),
    /// An array of an iterable's items from a position on.
    Rest(Box<Expr>, u32),
    /// A copy of an object without some properties.
    Omit(Box<Expr>, Vec<Name>),
    /// Not modelled: the operands escape and the result is unknown.
    Opaque(Vec<Expr>),
    /// Code that could do anything, such as `with` or `eval`. Its function is not analysed.
    Unmodelled,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Expr,
    pub arguments: Vec<Argument>,
    pub at: Range,
}

#[derive(Debug)]
pub struct Argument {
    pub value: Expr,
    pub is_spread: bool,
}

#[derive(Debug)]
pub enum Entry {
    Value(Expr, Expr, Range),
    Getter(Expr, Expr, Range),
    Setter(Expr, Range),
    Spread(Expr, Range),
}

#[derive(Debug)]
pub struct Class {
    pub constructor: FunctionId,
    pub parent: Option<Expr>,
    pub methods: Vec<Entry>,
    pub statics: Vec<Entry>,
    /// A static block may add anything to the class.
    pub has_static_block: bool,
}

impl Stmt {
    /// Whether it is such a statement, or holds one at any depth.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().1.into_iter().flatten().any(|it| it.has(test))
    }

    /// Its own expressions, and the lists of statements inside it.
    pub fn parts(&self) -> (Vec<&Expr>, Vec<&[Self]>) {
        match self {
            Self::Expr(value) | Self::Return(value, _) => (vec![value], Vec::new()),
            Self::Throw | Self::Break(_) => Default::default(),
            Self::If(test, yes, no) => (vec![test], vec![yes, no]),
            Self::Block(_, body) => (Vec::new(), vec![body]),
            Self::Loop { test: head, body, .. } | Self::Each { subject: head, body, .. } => (vec![head], vec![body]),
            Self::Switch(cases) => (
                cases.iter().filter_map(|(test, _)| test.as_ref()).collect(),
                cases.iter().map(|(_, body)| &body[..]).collect(),
            ),
            Self::Try { block, handler, finalizer, .. } => {
                (Vec::new(), vec![block, handler.as_deref().unwrap_or_default(), finalizer])
            }
        }
    }
}

/// Visits the expressions of one function, the outer ones first.
pub fn each_expression(statements: &[Stmt], visit: &mut dyn FnMut(&Expr)) {
    for (mut expressions, blocks) in statements.iter().map(Stmt::parts) {
        while let Some(expression) = expressions.pop() {
            visit(expression);
            expressions.extend(expression.operands());
        }
        blocks.into_iter().for_each(|block| each_expression(block, visit));
    }
}

impl Entry {
    fn operands(&self) -> Vec<&Expr> {
        match self {
            Self::Value(key, value, _) | Self::Getter(key, value, _) => vec![key, value],
            Self::Setter(only, _) | Self::Spread(only, _) => vec![only],
        }
    }
}

impl Expr {
    /// The expressions directly inside it, in the order in which they run.
    pub fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Array(items, _) | Self::SuperCall(items, _) => items.iter().map(|item| &item.value).collect(),
            Self::Object(entries, _) => entries.iter().flat_map(Entry::operands).collect(),
            Self::Define(object, entries) => {
                [&**object].into_iter().chain(entries.iter().flat_map(Entry::operands)).collect()
            }
            Self::Class(class) => class.methods.iter().chain(&class.statics).flat_map(Entry::operands).collect(),
            Self::Get(pair) | Self::Delete(pair) | Self::Binary(_, pair) => vec![&pair.0, &pair.1],
            Self::Set(three, _) | Self::Conditional(three) => vec![&three.0, &three.1, &three.2],
            Self::Assign(_, _, only)
            | Self::Unary(_, only)
            | Self::Await(only)
            | Self::Item(only, _)
            | Self::Rest(only, _)
            | Self::Omit(only, _) => vec![only],
            Self::Sequence(all) | Self::Opaque(all) => all.iter().collect(),
            Self::Call(call) | Self::New(call) => {
                [&call.callee].into_iter().chain(call.arguments.iter().map(|argument| &argument.value)).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn as_text(&self) -> Option<&Name> {
        if let Self::Constant(value) = self { value.as_text() } else { None }
    }

    /// The object and the name, if this reads a property by a fixed name.
    pub fn as_member(&self) -> Option<(&Self, &Name)> {
        if let Self::Get(place) = self { Some((&place.0, place.1.as_text()?)) } else { None }
    }
}
