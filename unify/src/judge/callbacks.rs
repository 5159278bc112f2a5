//! The arguments that the library passes to the callbacks that it was given.

use model::Step;

use super::{Expectation, Judge};
use crate::machine::Outcome;
use crate::value::{Kinds, Val};

impl Judge<'_> {
    pub(super) fn callbacks(&mut self) {
        let callbacks = std::mem::take(&mut self.machine.callbacks);
        for (callback, (path, overload)) in callbacks.iter().zip(std::mem::take(&mut self.callback_owners)) {
            let parameters = callback.signature.parameters.iter().take_while(|parameter| !parameter.rest);
            let positions = parameters.enumerate().map(|(position, parameter)| (Some(position), parameter));
            for (position, parameter) in positions.chain(callback.signature.promised_this().map(|this| (None, this))) {
                let step =
                    Step::CallbackArgument { callback: callback.name.clone(), parameter: parameter.name.clone() };
                let expected = Expectation::new(parameter.ty, path.then(step), parameter.span.clone());
                let expected =
                    Expectation { overload: overload.clone(), user: Some(callback.place.clone()), ..expected };
                let passed = callback.calls.iter().map(|call| Outcome {
                    value: position.map_or_else(|| call.this.clone(), |position| call.arguments.at(position)),
                    at: call.at.clone(),
                    is_doubtful: call.is_doubtful,
                });
                let passed: Vec<_> = passed.collect();
                // Helpers that treat arrays and objects apart pass an index or a key, so part of the picture can mislead.
                let is_whole = !callback.has_escaped && passed.iter().all(|passed| !passed.value.has_unknown());
                let is_sure = passed.iter().any(|passed| {
                    !passed.is_doubtful && !passed.value.has_unknown() && !self.machine.truthy(&passed.value).is_never()
                });
                let unseen = (callback.has_escaped || passed.is_empty()).then(|| Outcome::unplaced(Val::unknown()));
                let fits = self.note_outcomes(&[&passed[..], unseen.as_slice()].concat(), &expected);
                if fits && is_whole && passed.iter().all(|it| !it.value.kinds.has(Kinds::NULLISH)) {
                    self.facts.users.note(&parameter.span, check::User::at(&callback.place), true);
                }
                let misfit = self.misfit(&passed, parameter.ty, &[]);
                let is_open =
                    misfit.is_some() || passed.iter().all(|it| it.value.is_only(Kinds::UNKNOWN | Kinds::NULLISH));
                if let Some(misfit) = misfit.filter(|_| is_whole || is_sure) {
                    self.observe_misfit(&expected, misfit);
                } else if let Some(position) = position.filter(|_| is_open) {
                    // It is stored, or called in ways that were not followed.
                    self.summary(
                        self.world.library.classes.of_argument(&callback.place, position as u32),
                        &expected,
                        None,
                    );
                }
            }
        }
    }
}
