//! What about a trial may explain its mismatch better than a wrong declaration does.

use std::sync::Arc;

use check::{Circumstance, Mismatch, Move, Problem, Relation, StandIn, Test, steps};
use model::Step;
use snapshot::Value;
use tscore::{Core, Literal, MemberKey, Parameter, Type, TypeId};

use super::attempt::Attempt;
use crate::inputs::Input;
use crate::program::{Callback, Expr, literal};

/// `erased` is the type that `value` was judged by, with the call's type arguments unknown.
pub fn of_result(
    relation: &Relation,
    value: &Value,
    erased: TypeId,
    mismatch: &Mismatch,
    trial: &Expr,
) -> Option<Circumstance> {
    let is_whole = steps(&mismatch.moves).next().is_none();
    let if_erasure_fits = || relation.judge(value, erased).is_empty().then_some(Circumstance::TypeArgument);
    match StandIn::within(relation.core, mismatch.expected) {
        _ if is_whole && (mismatch.found.is_nullish() || matches!(relation.core.get(erased), Type::Never)) => None,
        // The caller supplied only objects, so a primitive that it put in no other object is the library's own.
        Some(StandIn::Supplied | StandIn::Second) if is_whole && is_own_primitive(&mismatch.found, trial) => None,
        Some(_) if is_whole && mismatch.member.is_none() && is_pair_with_item(relation, mismatch) => None,
        // A boolean is an answer, never one of the things that a container holds.
        Some(StandIn::Unsupplied) if is_whole && matches!(mismatch.found, Value::Boolean(_)) => if_erasure_fits(),
        _ if mismatch.member.is_none() => of_any(relation, mismatch).or_else(if_erasure_fits),
        _ => of_any(relation, mismatch)
            .or_else(|| is_of_chosen_entry(relation, value, erased, mismatch).then_some(Circumstance::TypeArgument)),
    }
}

/// An entry of a key and the caller's item stands where the item should.
fn is_pair_with_item(relation: &Relation, mismatch: &Mismatch) -> bool {
    let Some(pair) = mismatch.found.as_object().map(|id| check::Chain::new(relation.heap, id)) else { return false };
    let at = |index: &str| if let snapshot::Read::Value(item) = pair.read(&index.into()) { Some(item) } else { None };
    let fits = |index| at(index).map(|item| relation.judge(&item, mismatch.expected).is_empty());
    pair.object().kind == snapshot::Kind::Array && ["0", "1", "2"].map(fits) == [Some(false), Some(true), None]
}

/// Whether a member is wrong in an entry of a table whose keys and types only the type arguments give.
fn is_of_chosen_entry(relation: &Relation, value: &Value, erased: TypeId, mismatch: &Mismatch) -> bool {
    let remains = || relation.judge(value, erased).iter().any(|it| it.member == mismatch.member);
    let to_holder = mismatch.moves.split_last().map_or(&[][..], |it| it.1);
    steps(to_holder).any(|step| step.is_entry()) && !relation.looking_again(remains)
}

pub fn of_argument(
    relation: &Relation,
    callback: &Callback,
    position: usize,
    mismatch: &Mismatch,
) -> Option<Circumstance> {
    // The caller has supplied such a value, so the library's own record has no reason to leave it out.
    let is_left_out = matches!(&mismatch.problem, Problem::Missing { member, .. } if !member.is_computed)
        && StandIn::within(relation.core, mismatch.expected) == Some(StandIn::Supplied);
    if is_left_out || (mismatch.moves.is_empty() && has_changed_places(relation, mismatch)) {
        return None;
    }
    let is_generic = callback.has_plain_types && callback.received().nth(position).is_some_and(|it| it.is_generic);
    of_any(relation, mismatch).or(is_generic.then_some(Circumstance::TypeArgument))
}

/// Whether the value of one type parameter stands where that of another should.
fn has_changed_places(relation: &Relation, mismatch: &Mismatch) -> bool {
    let is_stand_in = |it: StandIn, ty| relation.core.resolve(it.ty(relation.core)) == relation.core.resolve(ty);
    let object = mismatch.found.as_object().map(|id| relation.heap.object(id));
    let is_found = |it: StandIn| {
        object.as_ref().is_some_and(|object| matches!(&object.properties[..], [only] if only.key == it.key().into()))
    };
    [(StandIn::Supplied, StandIn::Second), (StandIn::Second, StandIn::Supplied)]
        .into_iter()
        .any(|(wanted, found)| is_stand_in(wanted, mismatch.expected) && is_found(found))
}

/// Whether the mismatch may come from something that we made up where the type says too little.
pub fn is_down_to_a_guess(core: &Core, attempt: &Attempt, trial: &Expr, mismatch: &Mismatch) -> bool {
    let found = check::as_literal(&mismatch.found);
    let is_found = |expr: &Expr| spells(expr, &found);
    let says_nothing = |ty| matches!(core.get(ty), Type::Any | Type::Unknown);
    let is_guess = |(parameter, input): (&Parameter, &Input)| {
        // `Types["element"]` is meant to be a type that the caller's type arguments give.
        let is_left_open = matches!(core.get(parameter.ty), Type::Unknown) && !parameter.is_keyword;
        // A function that returns a function, such as a lens, follows a protocol that its type does not tell.
        let is_protocol = answer_of(&input.expr).is_some_and(|(_, answer)| matches!(answer, Expr::Callback(_)));
        ((is_left_open || is_protocol) && mismatch.member.is_none())
            || (says_nothing(parameter.ty) && is_found(&input.expr))
            || (matches!(core.get(parameter.ty), Type::Array { element, .. } if says_nothing(element))
                && input.expr.contains(is_found))
    };
    let gave_it = |expr: &Expr| {
        answer_of(expr).is_some_and(|(callback, answer)| {
            is_found(answer) && callback.signature.as_ref().is_none_or(|signature| says_nothing(signature.result))
        })
    };
    // An object that was made with a function lives by its answers, such as a random number below 1.
    let has_free_answer = |expr: &Expr| {
        answer_of(expr)
            .is_some_and(|(callback, _)| callback.signature.as_ref().is_none_or(|it| says_nothing(it.result)))
    };
    let is_unanswered = mismatch.found.is_nullish()
        && attempt.target.holder.as_ref().is_some_and(|(holder, _)| holder.expr.contains(has_free_answer))
        && mismatch.member.is_none();
    let could_be_it = |expr: &Expr| if found.is_some() { is_found(expr) } else { !matches!(expr, Expr::Text(_)) };
    let holds_it = |expr: &Expr| members_of(expr).iter().any(|(_, value)| could_be_it(value));
    let may_be_passed_on = || mismatch.member.is_none() && trial.contains(holds_it);
    let is_object_in_member = mismatch.found.as_object().is_some() && mismatch.member.is_some();
    let expected: Vec<_> = model::cases(core, mismatch.expected).iter().map(|it| core.get(*it)).collect();
    let wants_a_word = expected.iter().all(|it| !matches!(it, Type::String))
        && expected.iter().any(|it| matches!(it, Type::Literal(Literal::String(_))));
    let has_the_word = |expr: &Expr| matches!((expr, &found), (Expr::Text(text), Some(Literal::String(word))) if !word.is_empty() && text.contains(&**word));
    let comes_back = |(ty, expr): (TypeId, &Expr)| match core.get(ty) {
        Type::Unknown => is_found(expr) || (is_object_in_member && matches!(expr, Expr::Array(_))),
        // Any string is allowed there, but users pass one of the words that come out.
        _ => wants_a_word && model::cases(core, ty).contains(&TypeId::STRING) && has_the_word(expr),
    };
    attempt.instance.signature.parameters.iter().zip(&attempt.inputs).any(is_guess)
        || written_inputs(core, attempt).into_iter().any(comes_back)
        || trial.contains(gave_it)
        || is_unanswered
        || (attempt.provenance.has_placeholder_object && (mismatch.found.is_nullish() || may_be_passed_on()))
}

/// Each argument and each of its members, after its declared type.
fn written_inputs<'a>(core: &Core, attempt: &'a Attempt) -> Vec<(TypeId, &'a Expr)> {
    let mut all = Vec::new();
    for (parameter, input) in attempt.instance.signature.parameters.iter().zip(&attempt.inputs) {
        all.push((parameter.ty, &*input.expr));
        for (name, value) in members_of(&input.expr) {
            let records = check::record_cases(core, parameter.ty);
            let member = records.into_iter().find_map(|it| core.member(it, &MemberKey::Name(name.clone())));
            all.extend(member.map(|it| (it.ty, &**value)));
        }
    }
    all
}

/// Whether the object with the wrong member has just the keys of one that the trial wrote.
pub fn is_handed_back(relation: &Relation, trial: &Expr, mismatch: &Mismatch) -> bool {
    let Some(object) = mismatch.holder.map(|(id, _)| relation.heap.object(id)) else { return false };
    let keys = || object.properties.iter().map(|it| it.key.clone());
    trial.contains(|expr| matches!(expr, Expr::Object(members) if keys().eq(members.iter().map(|(name, _)| snapshot::Key::Name(name.clone())))))
}

/// Whether a member's value may be one that the trial passed in, which says nothing of the library's own.
pub fn is_echo(trial: &Expr, key: &MemberKey, value: &Value) -> bool {
    let literal = check::as_literal(value);
    has_member(trial, key) || trial.contains(|expr| spells(expr, &literal))
}

/// Such a value has the type that another declaration gave it, and shows nothing of this one.
pub fn is_member_of_an_argument(trial: &Expr, value: &Value) -> bool {
    let literal = check::as_literal(value);
    trial.contains(|expr| members_of(expr).iter().any(|(_, member)| spells(member, &literal)))
}

/// Whether an object literal in the expression has this member.
pub fn has_member(expr: &Expr, key: &MemberKey) -> bool {
    expr.contains(|expr| members_of(expr).iter().any(|(name, _)| *key == MemberKey::Name(name.clone())))
}

/// A callback and what it returns.
fn answer_of(expr: &Expr) -> Option<(&Callback, &Expr)> {
    let Expr::Callback(callback) = expr else { return None };
    Some((callback, callback.result.as_deref()?))
}

fn is_own_primitive(found: &Value, trial: &Expr) -> bool {
    let literal = check::as_literal(found);
    let is_stand_in =
        |expr: &Expr| members_of(expr).iter().any(|(name, _)| StandIn::is_key(&MemberKey::Name(name.clone())));
    let holds_it =
        |expr: &Expr| !is_stand_in(expr) && members_of(expr).iter().any(|(_, value)| spells(value, &literal));
    found.as_object().is_none() && trial.contains(is_stand_in) && !trial.contains(holds_it)
}

fn members_of(expr: &Expr) -> &[(Arc<str>, Arc<Expr>)] {
    if let Expr::Object(members) = expr { members } else { &[] }
}

fn spells(expr: &Expr, value: &Option<Literal>) -> bool {
    matches!((expr, value), (Expr::Text(text), Some(value)) if *text == literal(value))
}

/// Generic declarations often leave the caller to name a type that the library cannot check, and an index or key
/// that we made up leaves a gap in a collection.
fn of_any(relation: &Relation, mismatch: &Mismatch) -> Option<Circumstance> {
    let is_item =
        matches!(mismatch.moves.last(), Some(Move::Step(step)) if step.is_content() && *step != Step::Awaited);
    let lacks_stand_in_key = match &mismatch.problem {
        Problem::WrongType(tests) => tests.iter().any(|test| {
            matches!(test, Test::Has(key) if StandIn::is_key(key) || StandIn::is_event_of(relation.core, mismatch.expected, key))
        }),
        // A mapped type passes the key on to a member that the library never named.
        Problem::Missing { member, .. } => member.is_computed && StandIn::is_key(&member.key),
        _ => false,
    };
    let is_unset_field = mismatch.member.is_some() && !is_item && mismatch.found == Value::Null;
    let is_stand_in = StandIn::within(relation.core, mismatch.expected).is_some() && !is_unset_field;
    match is_item && mismatch.found.is_nullish() {
        true => Some(Circumstance::GapInCollection),
        false => (lacks_stand_in_key || is_stand_in).then_some(Circumstance::TypeArgument),
    }
}
