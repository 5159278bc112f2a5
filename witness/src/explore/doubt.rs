//! Mismatches that say more about our inputs than about the declaration. Each is reported only if the analysis,
//! which sees no inputs, suspects the same declaration.

use check::{Mismatch, Move, Problem, Relation, Step, Test, steps};
use snapshot::Value;
use tscore::{Core, MemberKey, Type, TypeId};

use super::attempt::Attempt;

use crate::inputs::{Opaque, is_opaque_key, opaque_kind};
use crate::program::{Expr, literal};

/// `erased` is the type that `value` was judged by, with the call's type arguments unknown.
pub fn is_doubtful_result(
    relation: &Relation,
    value: &Value,
    erased: TypeId,
    mismatch: &Mismatch,
    trial: &Expr,
) -> bool {
    let is_whole = steps(&mismatch.moves).next().is_none();
    match opaque_kind(relation.core, mismatch.expected) {
        _ if is_whole && mismatch.found.is_nullish() => false,
        // The caller supplied only objects, so a primitive that it put in no other object is the library's own.
        Some(Opaque::Supplied) if is_whole && is_own_primitive(&mismatch.found, trial) => false,
        // A boolean is an answer, never one of the things that a container holds.
        Some(Opaque::Unsupplied) if is_whole && matches!(mismatch.found, Value::Boolean(_)) => {
            relation.judge(value, erased).is_empty()
        }
        _ if is_doubtful(relation, mismatch) => true,
        _ => mismatch.member.is_none() && relation.judge(value, erased).is_empty(),
    }
}

/// Whether the mismatch may come from a value that we made up for a parameter whose type says nothing: it is that
/// value, handed back, or the parameter is meant to have a type that only the caller's type arguments would give it.
pub fn is_down_to_a_guess(core: &Core, attempt: &Attempt, mismatch: &Mismatch) -> bool {
    let found = check::as_literal(&mismatch.found).map(|literal| core.literal(literal));
    attempt.instance.signature.parameters.iter().zip(&attempt.inputs).any(|(parameter, input)| {
        let written = parameter.span.text().split_once(':').map_or("", |(_, ty)| ty);
        match core.get(parameter.ty) {
            Type::Unknown if !written.contains("unknown") => mismatch.member.is_none(),
            Type::Any | Type::Unknown => found == Some(input.ty),
            _ => false,
        }
    })
}

/// `written` is the callback's parameter, and `has_plain_types` says that a type argument was not opaque.
pub fn is_doubtful_argument(relation: &Relation, written: &str, has_plain_types: bool, mismatch: &Mismatch) -> bool {
    let names_a_type = written.split_once(':').is_none_or(|(_, ty)| ty.trim_start().starts_with(char::is_uppercase));
    is_doubtful(relation, mismatch) || (has_plain_types && names_a_type)
}

fn is_own_primitive(found: &Value, trial: &Expr) -> bool {
    let is_opaque = |expr: &Expr| matches!(expr, Expr::Object(members) if members.iter().any(|(name, _)| is_opaque_key(&MemberKey::Name(name.clone()))));
    let text = check::as_literal(found).map(|found| literal(&found));
    let is_it = |expr: &Expr| matches!(expr, Expr::Text(given) if Some(given) == text.as_ref());
    let is_found = |expr: &Expr| matches!(expr, Expr::Object(members) if !is_opaque(expr) && members.iter().any(|(_, value)| is_it(value)));
    found.as_object().is_none() && trial.contains(is_opaque) && !trial.contains(is_found)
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
