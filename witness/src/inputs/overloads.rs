//! Whether the compiler would resolve a call to the overload that it was built for.

use tscore::{Answer, Core, Signature, Type, TypeId};

use super::{Input, Instance, required_count};
use crate::program::Expr;

/// True only if every earlier overload certainly rejects the call, and this one takes its receiver.
pub fn is_chosen(core: &Core, earlier: &[&Signature], instance: &Instance, receiver: TypeId, inputs: &[Input]) -> bool {
    let takes_receiver = instance.signature.this_type().is_none_or(|this| {
        matches!(core.get(this), Type::Void | Type::Any | Type::Unknown)
            || core.assignable(receiver, this) == Answer::Yes
    });
    takes_receiver
        && earlier.iter().all(|it| rejects(core, it, instance, inputs) || says_the_same(it, instance, inputs))
}

/// An overload for callbacks that return a promise often follows one that takes any callback. Either gives the same.
fn says_the_same(earlier: &Signature, instance: &Instance, inputs: &[Input]) -> bool {
    let has_parameters = |input: &Input| matches!(&*input.expr, Expr::Callback(it) if !it.parameters().is_empty());
    let is_callback = |input: &Input| matches!(&*input.expr, Expr::Callback(_));
    earlier.type_parameters.is_empty()
        && instance.type_arguments.is_empty()
        && earlier.result == instance.result
        && inputs.iter().any(is_callback)
        && !inputs.iter().any(has_parameters)
}

fn rejects(core: &Core, signature: &Signature, instance: &Instance, inputs: &[Input]) -> bool {
    let (parameters, type_parameters) = (&signature.parameters, &signature.type_parameters);
    let is_void = |ty| matches!(core.get(ty), Type::Void);
    let required =
        parameters[..required_count(parameters)].iter().rposition(|p| !is_void(p.ty)).map_or(0, |last| last + 1);
    if inputs.len() < required || (inputs.len() > parameters.len() && !parameters.iter().any(|p| p.rest)) {
        return true;
    }
    let written = instance.type_arguments.len();
    let least = type_parameters.iter().filter(|parameter| parameter.default.is_none()).count();
    if written > 0 && !(least..=type_parameters.len()).contains(&written) {
        return true;
    }
    // With `any` for each type parameter, and then for what that parameter must extend, the widest reading is tried.
    let anything: Vec<_> = type_parameters.iter().map(|parameter| (parameter.ty, TypeId::ANY)).collect();
    let widest = |ty: TypeId| match core.get(ty) {
        Type::Parameter(parameter) => core.substitute(parameter.constraint.unwrap_or(TypeId::ANY), &anything),
        _ => core.substitute(ty, &anything),
    };
    inputs.iter().enumerate().any(|(position, input)| {
        let Some(parameter) = parameters.iter().take(position + 1).find(|p| p.rest).or(parameters.get(position)) else {
            return false;
        };
        let target = match (parameter.rest, core.get(parameter.ty)) {
            (true, Type::Array { element, .. }) if parameters.last().is_some_and(|last| last.rest) => widest(element),
            (true, _) => return false,
            (false, _) if parameter.optional => core.union(&[widest(parameter.ty), TypeId::UNDEFINED]),
            (false, _) => widest(parameter.ty),
        };
        core.assignable(input.ty, target) == Answer::No
    })
}
