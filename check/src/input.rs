//! What can be wrong with what a function is declared to take.

use std::sync::Arc;

use model::{ValueKind, cases, is_function};
use tscore::{Core, Member, Role, Signature, Type, TypeId};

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
    /// A required parameter has none, and its doc comment, the README or a call shows that it can be left out.
    Absence,
    /// Further kinds of value, and instances of these standard classes.
    Kinds(Vec<ValueKind>, Vec<Arc<str>>),
    /// Further members of a union of strings.
    Words(Vec<Arc<str>>),
    /// Without its callback, the function gives a promise.
    Promise,
    /// A class gives an instance when it is called without `new`.
    PlainCall,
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
