//! Mismatches that say more about our inputs than about the declaration. Each is reported only if the analysis,
//! which sees no inputs, suspects the same declaration.

use check::{Mismatch, Move, Problem, Relation, Step, Test, steps};
use snapshot::Value;
use tscore::TypeId;

use crate::inputs::{Opaque, is_opaque_key, opaque_kind};

/// `erased` is the type that `value` was judged by, with the call's type arguments unknown.
pub fn is_doubtful_result(relation: &Relation, value: &Value, erased: TypeId, mismatch: &Mismatch) -> bool {
    let is_whole = steps(&mismatch.moves).next().is_none();
    match opaque_kind(relation.core, mismatch.expected) {
        _ if is_whole && mismatch.found.is_nullish() => false,
        // The caller supplied only objects, so a primitive is the library's own.
        Some(Opaque::Supplied) if is_whole && mismatch.found.as_object().is_none() => false,
        // A boolean is an answer, never one of the things that a container holds.
        Some(Opaque::Unsupplied) if is_whole && matches!(mismatch.found, Value::Boolean(_)) => {
            relation.judge(value, erased).is_empty()
        }
        _ if is_doubtful(relation, mismatch) => true,
        _ => mismatch.member.is_none() && relation.judge(value, erased).is_empty(),
    }
}

/// `written` is the callback's parameter, and `has_plain_types` says that a type argument was not opaque.
pub fn is_doubtful_argument(relation: &Relation, written: &str, has_plain_types: bool, mismatch: &Mismatch) -> bool {
    let names_a_type = written.split_once(':').is_none_or(|(_, ty)| ty.trim_start().starts_with(char::is_uppercase));
    is_doubtful(relation, mismatch) || (has_plain_types && names_a_type)
}

/// Generic declarations often leave the caller to name a type that the library cannot check, and an index or key
/// that we made up leaves a gap in a collection.
fn is_doubtful(relation: &Relation, mismatch: &Mismatch) -> bool {
    let is_item =
        matches!(mismatch.moves.last(), Some(Move::Step(step)) if step.is_content() && *step != Step::Awaited);
    let lacks_opaque_key = match &mismatch.problem {
        Problem::WrongType(tests) => tests.iter().any(|test| matches!(test, Test::Has(key) if is_opaque_key(key))),
        _ => false,
    };
    let is_unset_field = mismatch.member.is_some() && !is_item && mismatch.found == Value::Null;
    (is_item && mismatch.found.is_nullish())
        || lacks_opaque_key
        || (opaque_kind(relation.core, mismatch.expected).is_some() && !is_unset_field)
}
