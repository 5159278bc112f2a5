//! What an expression of an example stands for.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use model::{Example, ValueKind};
use swc_ecma_ast as ast;
use tscore::Literal;

use crate::api::{Api, PlaceId};
use crate::platform::Platform;

#[derive(Clone)]
pub enum Used {
    /// Whatever the library has in this place.
    Library(PlaceId),
    Literal(Literal),
    Any(ValueKind),
    Platform(Platform),
    List(Vec<Used>),
    Object(Vec<(Arc<str>, Used)>),
    Function(Rc<Closure>),
    Unknown,
}

/// A function that the example writes.
pub struct Closure {
    pub parameters: Vec<ast::Pat>,
    pub body: Vec<ast::Stmt>,
    pub has_this: bool,
    pub was_entered: Cell<bool>,
}

impl Used {
    /// None if it may be anything.
    pub fn kinds(&self, api: &Api) -> Vec<ValueKind> {
        match self {
            Self::Library(place) => api[*place].kinds(),
            Self::Literal(literal) => Vec::from_iter(Example::Literal(literal.clone()).kind()),
            Self::Any(kind) => vec![*kind],
            Self::Platform(_) | Self::Object(_) => vec![ValueKind::Object],
            Self::List(_) => vec![ValueKind::Array],
            Self::Function(_) => vec![ValueKind::Function],
            Self::Unknown => Vec::new(),
        }
    }

    pub fn parts(&self) -> usize {
        1 + match self {
            Self::List(items) => items.iter().map(Self::parts).sum(),
            Self::Object(members) => members.iter().map(|(_, value)| value.parts()).sum(),
            _ => 0,
        }
    }
}

impl From<&Example> for Used {
    fn from(example: &Example) -> Self {
        match example {
            Example::Literal(literal) => Self::Literal(literal.clone()),
            Example::Array(items) => Self::List(items.iter().map(Self::from).collect()),
            Example::Object(members) => Self::Object(members.iter().map(|it| (it.0.clone(), (&it.1).into())).collect()),
            _ => example.kind().map_or(Self::Unknown, Self::Any),
        }
    }
}
