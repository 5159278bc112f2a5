//! The overload that the compiler would choose for recorded arguments, if it would accept them at all.

use std::sync::Arc;

use check::DeclaredCall;
use model::{Path, Step, ValueKind, cases, is_function};
use snapshot::{Heap, Value};
use source::Span;
use tscore::{Core, Parameter, Signature, Type, TypeId};

use super::Follower;
use super::types::Typed;
use crate::instrument::USER;

pub struct Chosen {
    /// As it is declared, and with the type arguments that the call shows.
    pub declared: Arc<Signature>,
    pub signature: Arc<Signature>,
    pub overload: usize,
    pub is_new: bool,
    pub function: Path,
    /// The member or result that has the function.
    pub place: Span,
    /// The later overloads that start with the same word.
    pub twins: Vec<Arc<Signature>>,
}

impl Chosen {
    pub fn declared_call<'a>(&'a self, core: &Core) -> DeclaredCall<'a> {
        let signature = &*self.signature;
        let place = signature.result_span.as_ref().filter(|it| core.is_editable(it)).unwrap_or(&self.place).clone();
        DeclaredCall {
            signature,
            overload: self.overload,
            is_new: self.is_new,
            result: signature.result,
            erased: signature.result,
            path: self.function.then(if self.is_new { Step::Instance } else { Step::Call }),
            place,
            type_parameter: None,
            callbacks: Vec::new(),
        }
    }
}

/// The parameter that takes the argument at a position, and that argument's type.
pub fn parameter_at<'s>(core: &Core, signature: &'s Signature, position: usize) -> Option<(&'s Parameter, TypeId)> {
    match signature.parameters.iter().take(position + 1).enumerate().find(|(at, it)| it.rest || *at == position)? {
        (_, rest) if rest.rest => {
            Some((rest, if let Type::Array { element, .. } = core.get(rest.ty) { element } else { TypeId::ANY }))
        }
        (_, parameter) => Some((parameter, parameter.ty)),
    }
}

impl Follower<'_> {
    pub(super) fn choose(&self, callee: &Typed, is_new: bool, values: &[Value]) -> Option<Chosen> {
        let given = &values[..values.iter().rposition(|value| *value != Value::Undefined).map_or(0, |last| last + 1)];
        let shapes =
            cases(self.core, callee.ty).into_iter().flat_map(|case| self.parts(case)).map(|it| self.core.shape(it));
        let all: Vec<_> =
            shapes.flat_map(|shape| if is_new { shape.constructs.clone() } else { shape.calls.clone() }).collect();
        all.iter().cloned().enumerate().find_map(|(overload, declared)| {
            let signature = self.instantiated(&declared, given).filter(|it| self.accepts(it, given))?;
            let word = |it: &Signature| {
                it.parameters.first().map(|it| it.ty).filter(|ty| matches!(self.core.get(*ty), Type::Literal(_)))
            };
            let twins = all[overload + 1..]
                .iter()
                .filter(|it| word(it).is_some() && word(it) == word(&declared))
                .cloned()
                .collect();
            let (function, place) = (callee.path.clone(), callee.place.clone());
            Some(Chosen { declared, signature, overload, is_new, function, place, twins })
        })
    }

    /// Only a word that picks among keys tells a type argument. JavaScript does not say what the others would be.
    fn instantiated(&self, signature: &Arc<Signature>, values: &[Value]) -> Option<Arc<Signature>> {
        if signature.type_parameters.is_empty() {
            return Some(signature.clone());
        }
        let mut arguments = Vec::new();
        for parameter in &signature.type_parameters {
            let word = values
                .iter()
                .zip(&signature.parameters)
                .find(|(_, it)| self.core.resolve(it.ty) == self.core.resolve(parameter.ty));
            arguments.push(match word.zip(parameter.constraint) {
                Some(((value, _), constraint)) if !self.inputs.judge(value, constraint).is_empty() => return None,
                Some(((value @ Value::String(_), _), _)) => self.core.literal(check::as_literal(value)?),
                _ => parameter.ty,
            });
        }
        Some(self.core.instantiate(signature, &arguments))
    }

    fn accepts(&self, signature: &Signature, values: &[Value]) -> bool {
        let fixed = signature.parameters.iter().take_while(|it| !it.rest).count();
        (0..values.len().max(fixed)).all(|position| {
            let Some((parameter, ty)) = parameter_at(self.core, signature, position) else { return false };
            self.fits(values.get(position).unwrap_or(&Value::Undefined), self.inputs.slot_type(ty, parameter.optional))
        })
    }

    pub(super) fn fits(&self, value: &Value, ty: TypeId) -> bool {
        let (core, mismatches) = (self.core, self.inputs.judge(value, ty));
        let Some(id) = value.as_object() else { return mismatches.is_empty() };
        if self.heap.object(id).function_kind().is_some() && self.heap.owner_of(id) == Some(USER) {
            // The compiler refuses a callback with too many parameters, and a function in the place of options.
            let is_open = |case: &TypeId| match core.get(*case) {
                Type::Object if is_function(core, *case) => core.shape(*case).calls.len() != 1,
                Type::Object => {
                    core.builtin(*case).is_some() || core.shape(*case).members.iter().any(|it| !it.optional)
                }
                _ => ValueKind::of(core, *case).is_none(),
            };
            return mismatches.is_empty()
                && (self.callback_signature(id, ty).is_some() || cases(core, ty).iter().any(is_open));
        }
        // What is wrong inside one of the library's own objects is not the test's doing.
        mismatches.iter().all(|it| !it.moves.is_empty() && self.objects.contains_key(&id))
    }
}
