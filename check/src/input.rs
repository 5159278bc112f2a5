//! What can be wrong with what a function is declared to take.

use std::sync::Arc;

use tscore::{Core, Literal, Member, Role, Signature, Type, TypeId};

use crate::{cases, is_function};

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

/// The types allow an argument that the library refuses.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub refused: Refused,
    /// The kinds of which no value is accepted.
    pub kinds: Vec<ValueKind>,
    /// What the library threw, rejected with or passed to the callback, if it was called.
    pub error: Option<String>,
    /// The analysis finds that every path throws for it.
    pub is_certain: bool,
}

/// What a function's source does with an argument of one type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Treatment {
    pub always_throws: bool,
    /// It calls, reads or loops over the argument in a way that the language forbids for that type.
    pub is_misused: bool,
    /// Which path it takes depends on which value of the type it gets.
    pub is_inspected: bool,
    /// It hands the argument to code that was not followed.
    pub is_passed_on: bool,
}

#[derive(Clone, Debug)]
pub enum Refused {
    /// These cases of its type, where another is accepted.
    Cases(Vec<String>),
    /// Every value of its type, where one of this kind is accepted.
    All(ValueKind),
    /// It is optional, and needed.
    Absence,
    /// The call is accepted when it changes places with this parameter.
    Order(Arc<str>),
}

/// The types promise an input that the library ignores.
#[derive(Clone, Debug)]
pub enum Ignored {
    /// The library reads this similar name.
    Option(Option<crate::Respelling>),
    Callback,
    /// All but the first argument of a rest parameter, where the library takes one array.
    Rest,
}

/// The library takes an input that the types leave out.
#[derive(Clone, Debug)]
pub enum Unlisted {
    /// With the type that its use implies.
    Option(Option<ValueKind>),
    /// Further parameters, by their names in the source.
    Parameters(Vec<(Arc<str>, Option<ValueKind>)>),
    /// A required parameter has a default.
    Default,
    Kinds(Vec<ValueKind>),
    /// Without its callback, the function gives a promise.
    Promise,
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

    /// A type for any value of a kind.
    pub fn type_text(kind: Option<Self>) -> &'static str {
        match kind {
            None => "unknown",
            Some(Self::Array) => "unknown[]",
            Some(Self::Function) => "Function",
            Some(kind) => kind.name(),
        }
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

/// Whether all the values of a type are of one primitive kind or arrays, so that a few stand for all.
pub fn is_uniform(core: &Core, ty: TypeId) -> bool {
    matches!(core.get(ty), Type::String | Type::Number | Type::BigInt | Type::Array { .. })
}

/// The signature with a parameter made required and of another type.
pub fn narrowed(signature: &Signature, position: usize, ty: TypeId) -> Signature {
    let mut signature = signature.clone();
    let parameter = &mut signature.parameters[position];
    (parameter.ty, parameter.optional) = (ty, false);
    signature
}

/// The cases of a type that are plain records, which callers write as object literals.
pub fn record_cases(core: &Core, ty: TypeId) -> Vec<TypeId> {
    let is_record = |case: &TypeId| {
        let shape = || core.shape(*case);
        let is_method = |member: &Member| !member.optional && is_function(core, member.ty);
        ValueKind::of(core, *case) == Some(ValueKind::Object)
            && core.builtin(*case).is_none()
            && matches!(shape().role, Role::Structural)
            && !shape().members.iter().any(is_method)
    };
    cases(core, ty).into_iter().filter(is_record).collect()
}
