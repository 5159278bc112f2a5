//! The kinds of value that code can tell apart, and which of them a declared type has.

use tscore::{Core, Literal, Type, TypeId};

/// What `typeof` and `Array.isArray` can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ValueKind {
    Undefined,
    Null,
    String,
    Number,
    Boolean,
    BigInt,
    Symbol,
    Array,
    Function,
    Object,
}

impl ValueKind {
    /// The kind of all the values of a type that is no union, if they have one.
    pub fn of(core: &Core, ty: TypeId) -> Option<Self> {
        Some(match core.get(ty) {
            Type::Undefined | Type::Void => Self::Undefined,
            Type::Null => Self::Null,
            Type::String | Type::Template(_) | Type::Literal(Literal::String(_)) => Self::String,
            Type::Number | Type::Literal(Literal::Number(_)) => Self::Number,
            Type::Boolean | Type::Literal(Literal::Boolean(_)) => Self::Boolean,
            Type::BigInt | Type::Literal(Literal::BigInt(_)) => Self::BigInt,
            Type::Symbol | Type::UniqueSymbol => Self::Symbol,
            Type::Array { .. } | Type::Tuple(_) => Self::Array,
            Type::Object if is_function(core, ty) => Self::Function,
            Type::Object => match core.builtin(ty).as_ref().map(|builtin| &*builtin.name) {
                Some("Function") => Self::Function,
                Some("Array" | "ReadonlyArray") => Self::Array,
                Some("Object" | "String" | "Number" | "Boolean" | "Iterable" | "ArrayLike") => return None,
                _ => Self::Object,
            },
            _ => return None,
        })
    }

    /// A type for each kind that a parameter may have been meant to have.
    pub fn alternatives(core: &Core) -> [(Self, TypeId); 5] {
        [
            (Self::String, TypeId::STRING),
            (Self::Array, core.array(TypeId::NUMBER)),
            (Self::Array, core.array(TypeId::STRING)),
            (Self::Number, TypeId::NUMBER),
            (Self::Function, core.function(&[], TypeId::VOID)),
        ]
    }

    pub fn is_nullish(self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }

    /// What `typeof` says, but for arrays and `null`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Undefined => "undefined",
            Self::Null => "null",
            Self::String => "string",
            Self::Number => "number",
            Self::Boolean => "boolean",
            Self::BigInt => "bigint",
            Self::Symbol => "symbol",
            Self::Array => "array",
            Self::Function => "function",
            Self::Object => "object",
        }
    }
}

/// The members of a union, or else the type alone.
pub fn cases(core: &Core, ty: TypeId) -> Vec<TypeId> {
    match core.get(ty) {
        Type::Union(members) => members.to_vec(),
        _ => vec![ty],
    }
}

pub fn is_function(core: &Core, ty: TypeId) -> bool {
    matches!(core.get(ty), Type::Object) && core.builtin(ty).is_none() && core.shape(ty).is_callable()
}
