//! Mismatches that say more about our inputs than about the declaration. Each is reported only if the analysis,
//! which sees no inputs, suspects the same declaration.

use std::sync::Arc;

use check::{Mismatch, Move, Problem, Relation, Step, Test, steps};
use snapshot::Value;
use tscore::{Core, Literal, MemberKey, Parameter, Type, TypeId};

use super::attempt::Attempt;
use crate::inputs::{Input, Opaque, is_opaque_key, opaque_kind};
use crate::program::{Callback, Expr, literal};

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

/// Whether the mismatch may come from something that we made up where the type says too little.
pub fn is_down_to_a_guess(core: &Core, attempt: &Attempt, trial: &Expr, mismatch: &Mismatch) -> bool {
    let found = check::as_literal(&mismatch.found);
    let is_found = |expr: &Expr| spells(expr, &found);
    let says_nothing = |ty| matches!(core.get(ty), Type::Any | Type::Unknown);
    let is_guess = |(parameter, input): (&Parameter, &Input)| {
        // `Types["element"]` is meant to be a type that the caller's type arguments give.
        let written = parameter.span.text().split_once(':').map_or("", |(_, ty)| ty);
        let is_left_open = matches!(core.get(parameter.ty), Type::Unknown) && !written.contains("unknown");
        // A function that returns a function, such as a lens, follows a protocol that its type does not tell.
        let is_protocol = answer_of(&input.expr).is_some_and(|(_, answer)| matches!(answer, Expr::Callback(_)));
        ((is_left_open || is_protocol) && mismatch.member.is_none())
            || (says_nothing(parameter.ty) && is_found(&input.expr))
    };
    let gave_it = |expr: &Expr| {
        answer_of(expr).is_some_and(|(callback, answer)| {
            is_found(answer) && callback.signature.as_ref().is_some_and(|signature| says_nothing(signature.result))
        })
    };
    attempt.instance.signature.parameters.iter().zip(&attempt.inputs).any(is_guess) || trial.contains(gave_it)
}

/// A callback and what it returns.
fn answer_of(expr: &Expr) -> Option<(&Callback, &Expr)> {
    let Expr::Callback(callback) = expr else { return None };
    Some((callback, callback.result.as_deref()?))
}

/// `written` is the callback's parameter, and `has_plain_types` says that a type argument was not opaque.
pub fn is_doubtful_argument(relation: &Relation, written: &str, has_plain_types: bool, mismatch: &Mismatch) -> bool {
    let names_a_type = written.split_once(':').is_none_or(|(_, ty)| ty.trim_start().starts_with(char::is_uppercase));
    is_doubtful(relation, mismatch) || (has_plain_types && names_a_type)
}

fn is_own_primitive(found: &Value, trial: &Expr) -> bool {
    let literal = check::as_literal(found);
    let is_opaque =
        |expr: &Expr| members_of(expr).iter().any(|(name, _)| is_opaque_key(&MemberKey::Name(name.clone())));
    let holds_it = |expr: &Expr| !is_opaque(expr) && members_of(expr).iter().any(|(_, value)| spells(value, &literal));
    found.as_object().is_none() && trial.contains(is_opaque) && !trial.contains(holds_it)
}

fn members_of(expr: &Expr) -> &[(Arc<str>, Arc<Expr>)] {
    if let Expr::Object(members) = expr { members } else { &[] }
}

fn spells(expr: &Expr, value: &Option<Literal>) -> bool {
    matches!((expr, value), (Expr::Text(text), Some(value)) if *text == literal(value))
}

/// Generic declarations often leave the caller to name a type that the library cannot check, and an index or key
/// that we made up leaves a gap in a collection.
fn is_doubtful(relation: &Relation, mismatch: &Mismatch) -> bool {
    let is_item =
        matches!(mismatch.moves.last(), Some(Move::Step(step)) if step.is_content() && *step != Step::Awaited);
    let lacks_opaque_key = match &mismatch.problem {
        Problem::WrongType(tests) => tests.iter().any(|test| matches!(test, Test::Has(key) if is_opaque_key(key))),
        // A mapped type passes the key on to a member that the library never named.
        Problem::Missing { .. } => match mismatch.moves.last() {
            Some(Move::Step(Step::Member(key @ MemberKey::Name(name)))) => {
                is_opaque_key(key) && mismatch.member.as_ref().is_none_or(|member| member.text() != &**name)
            }
            _ => false,
        },
        _ => false,
    };
    let is_unset_field = mismatch.member.is_some() && !is_item && mismatch.found == Value::Null;
    (is_item && mismatch.found.is_nullish())
        || lacks_opaque_key
        || (opaque_kind(relation.core, mismatch.expected).is_some() && !is_unset_field)
}
