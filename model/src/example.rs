//! Arguments that someone has written or passed, for trials to start from.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use source::Span;
use tscore::Literal;

use crate::kind::ValueKind;

/// The arguments of calls in real use, by their signature.
pub type Seeds = FxHashMap<Span, Vec<Vec<Example>>>;

/// An argument, as far as it is written out.
#[derive(Clone, Debug, PartialEq)]
pub enum Example {
    Literal(Literal),
    Array(Vec<Example>),
    Object(Vec<(Arc<str>, Example)>),
    Function,
    /// A name in brackets, as manuals write a parameter that can be left out.
    Optional,
    Other,
}

impl Example {
    pub fn kind(&self) -> Option<ValueKind> {
        Some(match self {
            Self::Literal(Literal::String(_)) => ValueKind::String,
            Self::Literal(Literal::Boolean(_)) => ValueKind::Boolean,
            Self::Literal(_) => ValueKind::Number,
            Self::Array(_) => ValueKind::Array,
            Self::Object(_) => ValueKind::Object,
            Self::Function => ValueKind::Function,
            Self::Optional | Self::Other => return None,
        })
    }

    pub fn members(&self) -> &[(Arc<str>, Self)] {
        if let Self::Object(members) = self { members } else { &[] }
    }

    pub fn parts(&self) -> usize {
        1 + match self {
            Self::Array(items) => items.iter().map(Self::parts).sum(),
            Self::Object(members) => members.iter().map(|(_, value)| value.parts()).sum(),
            _ => 0,
        }
    }
}
