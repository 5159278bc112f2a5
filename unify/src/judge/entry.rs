//! Entry calls: a function is run with arguments of the types that one overload declares.

use std::sync::Arc;

use check::OverloadKey;
use model::{Path, Step};
use tscore::{ObjectShape, Signature, Type, TypeId};

use super::{Expectation, Judge, Task};
use crate::inputs::ParameterUse;
use crate::limits::{CONSTRUCTOR_STEPS, FOLLOWED_STEPS, SIGNATURE_STEPS};
use crate::machine::{Callback, Invocation, Outcome};
use crate::program::Source;
use crate::store::{List, Nature};
use crate::value::{Kinds, Part, Val};

pub struct Overload<'s> {
    pub signature: &'s Arc<Signature>,
    /// All the overloads, this one among them.
    pub siblings: &'s [Arc<Signature>],
    pub index: usize,
    pub is_new: bool,
}

pub fn overloads(shape: &ObjectShape) -> impl Iterator<Item = Overload<'_>> {
    let all = [(&shape.calls, false), (&shape.constructs, true)].into_iter().flat_map(|(siblings, is_new)| {
        siblings.iter().enumerate().map(move |(index, signature)| Overload { signature, siblings, index, is_new })
    });
    all.filter(|overload| !overload.signature.is_standard)
}

fn required(signature: &Signature) -> usize {
    signature.parameters.iter().rposition(|parameter| !parameter.optional && !parameter.rest).map_or(0, |last| last + 1)
}

impl Judge<'_> {
    /// Fails, with the reason, if the function could not be analysed.
    pub(super) fn signature(&mut self, task: &Task, overload: &Overload, is_claimed: bool) -> Result<(), &'static str> {
        let signature = overload.signature;
        self.listeners(task, overload);
        let source = self.source_of(&task.function);
        if source.is_none() && !self.is_modelled(&task.function) {
            let unknown = Outcome::unplaced(Val::unknown());
            signature.result_span.iter().for_each(|place| {
                self.note_outcomes(
                    std::slice::from_ref(&unknown),
                    &Expectation::new(signature.result, task.path.clone(), place.clone()),
                );
            });
            return Err("no source to analyse");
        }
        let name = Some(OverloadKey::of(signature, overload.index));
        let arguments = self.arguments(signature, &task.path, &name);
        let promises_nothing =
            matches!(self.core.get(signature.result), Type::Any | Type::Unknown | Type::Void | Type::Never);
        if promises_nothing && !arguments.values().any(Val::is_tracked) {
            return Ok(());
        }
        let this = match signature.this_type() {
            Some(ty) if !matches!(task.this.single(), Some(Part::Instance(_) | Part::Atom(_))) => {
                self.world.value_of(ty)
            }
            _ => task.this.clone(),
        };
        let steps = match (is_claimed, overload.is_new) {
            (true, true) => CONSTRUCTOR_STEPS,
            (true, false) => SIGNATURE_STEPS,
            (false, _) => FOLLOWED_STEPS,
        };
        let counts = source.as_ref().is_none_or(|source| source.script.body(source.id).counts_arguments);
        let calls = argument_lists(overload, arguments, counts);
        let run = |judge: &mut Self| {
            let (mut outcomes, mut ran_out) = (Vec::new(), false);
            for arguments in calls.iter().cloned() {
                judge.machine.refuel(steps);
                if overload.is_new {
                    let value = judge.machine.construct(&task.function, arguments, &task.function);
                    let at = source.as_ref().map(|source| source.span(source.function().range));
                    outcomes.push(Outcome { value, at, is_doubtful: false });
                } else {
                    outcomes.extend(judge.machine.outcomes(
                        &task.function,
                        &Invocation::plain(this.clone(), arguments),
                        true,
                    ));
                }
                ran_out |= judge.machine.ran_out;
            }
            (outcomes, ran_out)
        };
        let (mut outcomes, ran_out) = run(self);
        if !promises_nothing && outcomes.iter().all(|outcome| outcome.value.is_only(Kinds::UNDEFINED)) {
            // A function that seems to return nothing may be one that always calls a helper to throw.
            self.machine.is_thorough = true;
            outcomes = run(self).0;
            self.machine.is_thorough = false;
        }
        let path = task.path.then(if overload.is_new { Step::Instance } else { Step::Call });
        let declaration = signature.result_span.clone().unwrap_or_else(|| signature.span.clone());
        let (is_this, is_predicate) = (signature.returns_this, signature.predicate.is_some());
        let expected = Expectation {
            overload: name,
            is_this,
            is_predicate,
            user: Some(task.declaration.clone()),
            may_echo: outcomes.iter().any(|it| !it.value.explicit.is_empty()) && self.may_echo(task, signature),
            ..Expectation::new(signature.result, path, declaration)
        };
        self.machine.refuel(steps);
        if overload.is_new {
            self.instance(&outcomes, &expected, is_claimed);
        } else if !promises_nothing {
            let others: Vec<TypeId> =
                overload.siblings.iter().map(|sibling| sibling.result).filter(|&ty| ty != signature.result).collect();
            let known = self.observations.len();
            self.result(&outcomes, &expected, &others);
            if self.observations.len() == known && is_claimed {
                self.on_new_instance(task, &calls, &expected, &others);
            }
        }
        if outcomes.iter().all(|outcome| !outcome.value.has_unknown()) {
            self.resolved.insert(signature.span.clone());
        }
        let is_unknown = outcomes.iter().all(|outcome| outcome.value.is_only(Kinds::UNKNOWN | Kinds::NULLISH));
        if ran_out && is_unknown && !promises_nothing { Err("analysis budget") } else { Ok(()) }
    }

    fn may_echo(&self, task: &Task, signature: &Signature) -> bool {
        let is_open = |ty| matches!(self.core.get(ty), Type::Any | Type::Unknown | Type::Parameter(_));
        let function = task.function.single().and_then(Part::as_heap);
        signature.parameters.iter().enumerate().any(|(at, parameter)| {
            let usage = function.map(|id| ParameterUse::of(self.world.program, id, at));
            usage.as_ref().is_some_and(|usage| usage.is_vetted)
                || (is_open(parameter.ty) && (parameter.ty == signature.result || usage.is_none_or(|it| it.is_tested)))
        })
    }

    pub(super) fn getter(&mut self, function: &Val, this: Val, expected: &Expectation) {
        self.machine.refuel(SIGNATURE_STEPS);
        let outcomes = self.machine.outcomes(function, &Invocation::plain(this, List::default()), true);
        self.member_value(&outcomes, expected, &Val::unknown());
    }

    fn source_of(&mut self, function: &Val) -> Option<Source> {
        match function.single()? {
            Part::Heap(id) => self.world.source(*id),
            Part::Atom(atom) => match &self.machine.store.get(*atom).nature {
                Nature::Closure(source, _) => Some(source.clone()),
                _ => None,
            },
            _ => None,
        }
    }

    /// A bound function, or a standard one that the library offers as its own.
    fn is_modelled(&mut self, function: &Val) -> bool {
        match function.single() {
            Some(Part::Heap(id)) => {
                matches!(self.world.program.code(*id), snapshot::Code::Bound { .. })
                    || self.world.object(*id).object.intrinsic.is_some()
            }
            Some(Part::Atom(atom)) => matches!(self.machine.store.get(*atom).nature, Nature::Bound(..)),
            _ => false,
        }
    }

    /// A value for each parameter, with functions replaced by callbacks that note how they are called.
    fn arguments(&mut self, signature: &Signature, path: &Path, overload: &Option<OverloadKey>) -> List {
        // The parameters that a standard base lends say nothing of what the library's own constructor takes.
        if signature.is_implicit && !signature.parameters.is_empty() {
            return List::unknown();
        }
        let mut arguments = self.world.declared_arguments(signature);
        for (argument, parameter) in arguments.known.iter_mut().zip(&signature.parameters) {
            *argument = argument.filter_map(|part| {
                let Part::Typed(ty) = part else { return Some(part) };
                let shape = (self.world.facts(ty).kind == Kinds::FUNCTION).then(|| self.core.shape(ty));
                match shape
                    .as_ref()
                    .map(|shape| (&shape.calls[..], shape.members.iter().all(|member| member.is_standard)))
                {
                    Some(([only], true)) if !only.is_standard => {
                        let callback = Callback {
                            name: parameter.name.clone(),
                            place: parameter.span.clone(),
                            signature: only.clone(),
                            calls: Vec::new(),
                            has_escaped: false,
                        };
                        self.machine.callbacks.push(callback);
                        self.callback_owners.push((path.clone(), overload.clone()));
                        Some(Part::Callback(self.machine.callbacks.len() as u32 - 1))
                    }
                    _ => Some(part),
                }
            });
        }
        arguments
    }
}

/// The calls to try. A function that counts its arguments gets the fewest, one more, and all of them in turn.
fn argument_lists(overload: &Overload, all: List, counts: bool) -> Vec<List> {
    let least = required(overload.signature).min(all.known.len());
    // The compiler gives a call without arguments to the first overload that takes none.
    let is_shadowed = least == 0 && overload.siblings[..overload.index].iter().any(|earlier| required(earlier) == 0);
    let mut known = all.known;
    if !all.rest.is_never() {
        known.extend([all.rest.clone(), all.rest]);
    }
    if let (true, Some(first)) = (is_shadowed, known.first_mut()) {
        *first = first.clone().without(Kinds::UNDEFINED);
    }
    let mut lengths = if counts { vec![least, (least + 1).min(known.len()), known.len()] } else { vec![known.len()] };
    lengths.dedup();
    lengths.retain(|&length| length > 0 || !is_shadowed || known.is_empty());
    lengths.into_iter().map(|length| List::exactly(known[..length].to_vec())).collect()
}
