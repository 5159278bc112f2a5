//! Arguments that the source alone shows to be refused, or to be taken in another order.

use check::{Breach, Refusal, Refused, Treatment, is_uniform, narrowed};
use model::{ValueKind, cases};
use snapshot::ObjectId;
use tscore::{Core, Parameter, Signature, Type, TypeId};

use super::{Comparison, ParameterUse, Subject};
use crate::limits::SIGNATURE_STEPS;
use crate::machine::{Invocation, Machine, World};
use crate::options::Refinements;
use crate::program::Program;
use crate::store::List;
use crate::value::{Part, Val};

impl Comparison<'_> {
    pub(super) fn refused_parameter(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let (core, signature) = (self.core, subject.signature());
        // A function that gives nothing back may be an assertion about its first argument.
        let is_assertion = position == 0 && matches!(core.get(signature.result), Type::Void) && !subject.is_new;
        let is_generic = signature.parameters.iter().any(|it| it.is_generic);
        if is_assertion
            || is_generic
            || parameter.rest
            || !ParameterUse::of(self.program, subject.function, position).is_checked
        {
            return;
        }
        let throws = |ty| {
            self.program
                .treatment(core, subject.function, signature, subject.is_new, (position, None), ty)
                .always_throws
        };
        let typed = cases(core, parameter.ty).into_iter().map(|case| (case, ValueKind::of(core, case)));
        let values: Vec<_> = typed.filter(|(_, kind)| !kind.is_some_and(ValueKind::is_nullish)).collect();
        let (refused, taken): (Vec<_>, Vec<_>) =
            values.iter().partition(|(ty, _)| is_uniform(core, *ty) && throws(*ty));
        let kinds: Vec<_> = refused.iter().filter_map(|(_, kind)| *kind).collect();
        let is_any_taken = || taken.iter().any(|(ty, _)| !throws(*ty));
        let (refused, kinds) = match (&refused[..], &taken[..]) {
            ([], _) if parameter.optional && throws(TypeId::UNDEFINED) && is_any_taken() => {
                (Refused::Absence, vec![ValueKind::Undefined])
            }
            ([_], []) => match ValueKind::alternatives(core).into_iter().find(|(_, ty)| !throws(*ty)) {
                Some((other, _)) if !kinds.contains(&other) => (Refused::All(other), kinds),
                _ => return,
            },
            ([_, ..], _) if is_any_taken() => {
                (Refused::Cases(refused.iter().map(|(ty, _)| core.display(*ty)).collect()), kinds)
            }
            _ => return,
        };
        let breach = Breach::Refused(Refusal { refused, kinds, error: None, is_certain: true });
        self.observe(subject, parameter, None, &parameter.span, parameter.ty, breach);
    }

    /// Where nothing throws, only the names tell: the code calls each of two parameters what the types call the other.
    pub(super) fn crossed_parameters(&mut self, subject: &Subject) {
        let declared = &subject.signature().parameters;
        if subject.overloads.len() > 1 {
            return;
        }
        let real: Vec<_> =
            (0..declared.len()).map(|position| ParameterUse::of(self.program, subject.function, position)).collect();
        // Minifiers give single letters, and code that assigns a parameter may be sorting its arguments out.
        let is_named = |at: usize, declared: &Parameter| {
            real[at].name.as_ref() == Some(&declared.name) && declared.name.len() > 1 && !real[at].is_reassigned
        };
        for (first, one) in declared.iter().enumerate() {
            let mut later = declared.iter().enumerate().skip(first + 1);
            if let Some((_, other)) = later.find(|(second, other)| is_named(first, other) && is_named(*second, one)) {
                let refusal = Refusal {
                    refused: Refused::Order(other.name.clone()),
                    kinds: Vec::new(),
                    error: None,
                    is_certain: false,
                };
                self.observe(subject, one, None, &one.span, one.ty, Breach::Refused(refusal));
            }
        }
    }
}

impl Program<'_> {
    /// Whether a function is a class that a compiler has rewritten: it throws unless its `this` is an instance.
    pub fn needs_new(&self, function: ObjectId) -> bool {
        let library = self.library();
        let world = World::new(self, &library, None, Refinements::default());
        let (mut machine, callee) = (Machine::new(&world), Val::from(Part::Heap(function)));
        machine.is_thorough = true;
        machine.refuel(SIGNATURE_STEPS);
        // The test comes first, so it is met even where the rest is beyond the analysis.
        let mut throws = |this| machine.outcomes(&callee, &Invocation::plain(this, List::unknown()), false).is_empty();
        let instance = world.own_object(function, "prototype").map(|prototype| Part::Instance(prototype).into());
        instance.is_some_and(|instance| throws(Val::number(0.0)) && !throws(instance))
    }

    /// What a function does with any value of a type, as the argument at a position or as one option of that.
    pub fn treatment(
        &self,
        core: &Core,
        function: ObjectId,
        signature: &Signature,
        is_new: bool,
        (position, option): (usize, Option<&str>),
        ty: TypeId,
    ) -> Treatment {
        let library = self.library();
        let world = World::new(self, &library, Some(core), Refinements::without(""));
        let (mut machine, probed) =
            (Machine::new(&world), Val { is_probed: true, is_filled: true, ..world.value_of(ty) });
        let options = check::record_cases(core, signature.parameters[position].ty).pop().zip(option);
        let mut arguments =
            world.declared_arguments(&narrowed(signature, position, options.map_or(ty, |(options, _)| options)));
        match (options, arguments.known.get_mut(position)) {
            (Some((options, name)), _) => machine.probe.option = Some((options, name.into(), probed)),
            (None, Some(argument)) => *argument = probed,
            (None, None) => {}
        }
        let callee = Val::from(Part::Heap(function));
        machine.is_thorough = true;
        machine.refuel(SIGNATURE_STEPS);
        let never_returns = match is_new {
            true => machine.construct(&callee, arguments, &callee).is_never(),
            false => {
                let outcomes = machine.outcomes(&callee, &Invocation::plain(Val::unknown(), arguments), true);
                outcomes.iter().all(|outcome| outcome.value.is_never())
            }
        };
        let is_followed = !machine.ran_out && self.source(function).is_some();
        let Treatment { is_passed_on, .. } = machine.probe.treatment;
        Treatment {
            always_throws: never_returns && is_followed,
            is_passed_on: is_passed_on || !is_followed,
            ..machine.probe.treatment
        }
    }
}
