//! Assignability of call and construct signatures.

use std::sync::Arc;

use super::Inference;
use super::assignable::Relation;
use crate::Answer::{self, Maybe, No, Yes};
use crate::shapes::Invocation;
use crate::syntax::Arity;
use crate::types::Element;
use crate::{Core, Signature, TypeId};

/// A signature's parameters: the leading ones, and what is known of the rest.
pub(super) struct Parameters {
    pub leading: Vec<Element>,
    /// The type of each further argument.
    pub each: Option<TypeId>,
    /// A rest parameter's type that is no plain array, such as a type parameter.
    pub others: Option<TypeId>,
}

impl Parameters {
    pub fn of(core: &Core, signature: &Signature) -> Self {
        let mut leading = core.parameter_elements(signature);
        let Some(rest) = leading.pop_if(|last| last.arity == Arity::Spread).map(|rest| core.resolve(rest.ty)) else {
            return Self { leading, each: None, others: None };
        };
        match core.elements_of(rest).as_ref().map(|(elements, _)| &elements[..]) {
            Some(&[Element { ty, arity: Arity::Rest }]) => Self { leading, each: Some(ty), others: None },
            _ if matches!(rest, TypeId::ANY | TypeId::NEVER) => Self { leading, each: Some(rest), others: None },
            _ => Self { leading, each: None, others: Some(rest) },
        }
    }

    pub fn at(&self, core: &Core, index: usize) -> Option<TypeId> {
        self.leading.get(index).map(|&element| core.item_type(element)).or(self.each)
    }

    /// The parameters from `index` on, as a tuple.
    pub fn from(&self, core: &Core, index: usize) -> TypeId {
        let each = self.each.map(|ty| Element { ty, arity: Arity::Rest });
        let rest = each.or(self.others.map(|ty| Element { ty, arity: Arity::Spread }));
        match (&self.leading[index.min(self.leading.len())..], self.others) {
            ([], Some(others)) => others,
            (leading, _) => core.tuple_of(&leading.iter().copied().chain(rest).collect::<Vec<_>>(), false),
        }
    }

    /// Whether more arguments must be given than `offered` has room for. Trailing `void` parameters need none.
    fn needs_more_than(&self, core: &Core, offered: &Self) -> bool {
        let is_needed = |element: &Element| {
            element.arity == Arity::Required && !core.union_members(core.resolve(element.ty)).contains(&TypeId::VOID)
        };
        offered.each.or(offered.others).is_none() && self.leading.iter().skip(offered.leading.len()).any(is_needed)
    }
}

impl Relation<'_> {
    /// Each of the target's signatures must be matched by one of the source's.
    pub fn overloads(&mut self, source: TypeId, target: TypeId, invocation: Invocation) -> Answer {
        let core = self.core;
        let wanted = core.signatures(target, invocation);
        if wanted.is_empty() {
            return Yes;
        }
        let given = core.signatures(source, invocation);
        let erased = |signature: &Arc<Signature>| match signature.type_parameters.len() {
            0 => Arc::clone(signature),
            count => core.instantiate(signature, &vec![TypeId::ANY; count]),
        };
        match (&given[..], &wanted[..]) {
            ([], _) if core.layout(source).is_partial => Maybe,
            ([first, ..], [want, ..]) if !first.signature.is_accessible && want.signature.is_accessible => No,
            // Two instances of one method: the overloads correspond.
            _ if given.len() == wanted.len() && core.origin(source) == core.origin(target) => {
                Answer::all(given.iter().zip(wanted.iter()), |(have, want)| {
                    self.signature(&erased(&have.signature), &erased(&want.signature))
                })
            }
            ([have], [want]) => self.generic_signature(&have.signature, &want.signature),
            _ => {
                let given: Vec<_> = given.iter().map(|have| erased(&have.signature)).collect();
                Answer::all(wanted.iter().map(|want| erased(&want.signature)), |want| {
                    Answer::any(&given, |have| self.signature(have, &want))
                })
            }
        }
    }

    fn generic_signature(&mut self, source: &Signature, target: &Signature) -> Answer {
        let core = self.core;
        if source.type_parameters.is_empty() {
            return self.signature(source, target);
        }
        if Parameters::of(core, source).needs_more_than(core, &Parameters::of(core, target)) {
            return No;
        }
        let own: Vec<TypeId> = source.type_parameters.iter().map(|parameter| parameter.ty).collect();
        let mut inference = Inference::new(core, &own);
        inference.infer_from_parameters(target, source);
        let mut arguments = inference.for_call(source, false);
        // The result's type decides only the parameters that nothing else does.
        let mut from_result = Inference::new(core, &own);
        from_result.infer(target.result, source.result);
        let counterparts =
            target.type_parameters.iter().map(|parameter| Some(parameter.ty)).chain(std::iter::repeat(None));
        for ((argument, other), counterpart) in
            arguments.iter_mut().zip(from_result.for_call(source, false)).zip(counterparts)
        {
            *argument = argument.or(other).or(counterpart);
        }
        let is_guess = inference.is_uncertain() || arguments.contains(&None);
        let answer = self.signature(&core.instantiate(source, &core.with_fallbacks(source, &arguments)), target);
        if answer == No && is_guess { Maybe } else { answer }
    }

    fn signature(&mut self, source: &Signature, target: &Signature) -> Answer {
        let core = self.core;
        let (given, wanted) = (Parameters::of(core, source), Parameters::of(core, target));
        if given.needs_more_than(core, &wanted) {
            return No;
        }
        let is_bivariant = target.is_method;
        let mut accepts = |have: TypeId, want: TypeId| {
            self.relate(want, have).or(|| if is_bivariant { self.relate(have, want) } else { No })
        };
        let takes_anything = wanted.leading.is_empty()
            && matches!(wanted.each.map(|ty| core.resolve(ty)), Some(TypeId::ANY | TypeId::NEVER));
        let parameters = if takes_anything {
            Yes
        } else {
            let has_others = given.others.is_some() || wanted.others.is_some();
            let lengths = (given.leading.len(), wanted.leading.len());
            let count = if has_others { lengths.0.min(lengths.1) } else { lengths.0.max(lengths.1) + 1 };
            let pairs = (0..count).filter_map(|index| given.at(core, index).zip(wanted.at(core, index)));
            let takes_no_more = given.leading.len() == count && given.each.or(given.others).is_none();
            Answer::all(pairs, |(have, want)| accepts(have, want)).and(|| match has_others && !takes_no_more {
                true => accepts(given.from(core, count), wanted.from(core, count)).or(|| Maybe),
                false => Yes,
            })
        };
        let receivers = source.this_type().zip(target.this_type()).filter(|(have, _)| *have != TypeId::VOID);
        parameters
            .and(|| receivers.map_or(Yes, |(have, want)| self.relate(want, have).or(|| self.relate(have, want))))
            .and(|| match (source.predicate, target.predicate) {
                (Some(have), Some(want)) => self.relate(have, want),
                (None, Some(_)) => No,
                _ if core.resolve(target.result) == TypeId::VOID => Yes,
                _ => self.relate(source.result, target.result),
            })
    }
}
