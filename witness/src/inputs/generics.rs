//! Type arguments. They are written out where possible, so that nothing depends on the compiler's inference.

use std::sync::Arc;

use check::StandIn;
use model::ValueKind;
use tscore::{Answer, Signature, Type, TypeId, TypeParameter};

use super::words::kind_by_name;
use super::{Builder, Style};

/// A signature with its type parameters filled in.
#[derive(Clone, Debug)]
pub struct Instance {
    pub signature: Arc<Signature>,
    /// Empty when the compiler is left to infer them.
    pub type_arguments: Vec<String>,
    /// Under inference, only the parts that depend on no type parameter are known.
    pub result: TypeId,
    /// The result with every type argument unknown.
    pub erased: TypeId,
    pub is_inferred: bool,
    /// A type argument is an ordinary type, which the library may produce by itself.
    pub has_plain_types: bool,
    /// The names of the type parameters that were filled in.
    pub type_parameters: Vec<Arc<str>>,
}

impl Builder<'_> {
    pub fn instantiate(&mut self, signature: &Arc<Signature>) -> Option<Instance> {
        let core = self.core;
        let mut chosen: Vec<(TypeId, TypeId)> = Vec::new();
        for parameter in &signature.type_parameters {
            let argument = self.type_argument(signature, parameter, &chosen);
            chosen.push((parameter.ty, argument));
        }
        let meets_constraint = |(parameter, (_, argument)): (&Arc<TypeParameter>, &(TypeId, TypeId))| {
            let constraint = parameter.constraint.map(|constraint| core.substitute(constraint, &chosen));
            constraint.is_none_or(|constraint| {
                constraint == *argument || core.assignable(*argument, constraint) == Answer::Yes
            })
        };
        if !signature.type_parameters.iter().zip(&chosen).all(meets_constraint) {
            return None;
        }
        let arguments: Vec<_> = chosen.iter().map(|(_, argument)| *argument).collect();
        let mut filled = if arguments.is_empty() { signature.clone() } else { core.instantiate(signature, &arguments) };
        let written: Vec<_> = arguments.iter().map_while(|ty| self.library.spell(core, *ty)).collect();
        // The compiler takes the defaults for the rest, unless none is written and an argument lets it infer them.
        let is_default = |(it, argument): (&Arc<TypeParameter>, &TypeId)| {
            it.default.is_some_and(|default| core.substitute(default, &chosen) == *argument)
        };
        let mut is_known = signature.type_parameters.iter().zip(&arguments).skip(written.len()).all(is_default);
        if is_known && written.is_empty() && !arguments.is_empty() {
            let is_plain =
                |given: &&tscore::Parameter| !signature.type_parameters.iter().any(|it| core.depends_on(given.ty, it));
            let count = signature.parameters.iter().take_while(is_plain).count();
            is_known = count >= super::required_count(&signature.parameters);
            Arc::make_mut(&mut filled).parameters.truncate(if is_known { count } else { usize::MAX });
        }
        let spelt = is_known.then_some(written);
        // The compiler may infer a narrower `T` than ours, and then our `K` need not extend `keyof T`.
        let rests_on_another = |(it, argument): (&Arc<TypeParameter>, &TypeId)| {
            let is_given_key = matches!(core.get(*argument), Type::Literal(_))
                && signature.parameters.iter().any(|given| core.depends_on(given.ty, it));
            let mut others = signature.type_parameters.iter().filter(|other| other.ty != it.ty);
            is_given_key
                && it.constraint.is_some_and(|constraint| others.any(|other| core.depends_on(constraint, other)))
        };
        if spelt.is_none() && signature.type_parameters.iter().zip(&arguments).any(rests_on_another) {
            return None;
        }
        let unknown = vec![TypeId::UNRESOLVED; arguments.len()];
        let result_for = |types: &[TypeId]| {
            if types.is_empty() { signature.result } else { core.instantiate(signature, types).result }
        };
        // No choice of the caller's gets round a constraint such as `K extends string`.
        let bound = |it: &Arc<TypeParameter>| it.constraint.filter(|ty| [TypeId::STRING, TypeId::NUMBER].contains(ty));
        let bounds: Vec<_> =
            signature.type_parameters.iter().map(|it| bound(it).unwrap_or(TypeId::UNRESOLVED)).collect();
        // A conditional type promises a result for each kind of argument, and the argument shows which.
        let is_shown = |(parameter, argument): &(TypeId, TypeId)| {
            [TypeId::STRING, TypeId::NUMBER].contains(argument)
                && signature.parameters.iter().any(|it| it.ty == *parameter && !it.optional)
        };
        let is_decided =
            spelt.is_some() && matches!(core.get(signature.result), Type::Deferred) && chosen.iter().all(is_shown);
        Some(Instance {
            result: if spelt.is_some() { filled.result } else { result_for(&unknown) },
            erased: if is_decided { filled.result } else { result_for(&bounds) },
            type_parameters: signature.type_parameters.iter().map(|parameter| parameter.name.clone()).collect(),
            signature: filled,
            is_inferred: spelt.is_none(),
            type_arguments: spelt.unwrap_or_default(),
            has_plain_types: arguments.iter().any(|ty| StandIn::within(core, *ty).is_none()),
        })
    }

    fn type_argument(
        &mut self,
        signature: &Signature,
        parameter: &TypeParameter,
        chosen: &[(TypeId, TypeId)],
    ) -> TypeId {
        let core = self.core;
        let is_supplied =
            signature.parameters.iter().any(|given| !given.optional && core.depends_on(given.ty, parameter));
        let default = parameter.default.map(|default| core.substitute(default, chosen));
        let says_nothing = |ty| matches!(core.get(ty), Type::Any | Type::Unknown);
        let is_open_map = default.is_some_and(|ty| {
            let shape = matches!(core.get(ty), Type::Object).then(|| core.shape(ty));
            shape
                .is_some_and(|it| it.members.is_empty() && it.indexers.first().is_some_and(|it| says_nothing(it.value)))
        });
        // A map of events gives each name its payload, its arguments or its listener.
        let maps = || {
            let payload = StandIn::Supplied.ty(core);
            [payload, core.tuple(&[payload]), core.function(&[payload], TypeId::VOID)]
                .map(|it| core.object(&[(StandIn::EVENT.into(), it)]))
        };
        if let Some(default) = default.filter(|ty| !is_supplied && !says_nothing(*ty)) {
            let is_of_class = is_open_map && parameter.constraint.is_none() && self.is_new;
            return if is_of_class { maps()[0] } else { default };
        }
        let constraint = parameter.constraint.map(|constraint| core.substitute(constraint, chosen));
        let fits = |ty: &TypeId| constraint.is_none_or(|constraint| core.assignable(*ty, constraint) == Answer::Yes);
        let is_mentioned = is_supplied || signature.parameters.iter().any(|given| core.depends_on(given.ty, parameter));
        // Two that differ show type parameters that have changed places.
        let follows_another =
            self.style == Style::Full && chosen.last().is_some_and(|(_, last)| *last == StandIn::Supplied.ty(core));
        let opaque = match is_mentioned {
            true if follows_another => StandIn::Second,
            true => StandIn::Supplied,
            false => StandIn::Unsupplied,
        }
        .ty(core);
        let primitives = [TypeId::NUMBER, TypeId::STRING];
        let tiers: &[&[TypeId]] = match is_mentioned {
            false if fits(&opaque) => &[&[opaque]],
            false => &[&maps()],
            true if self.avoids_opaque => &[&primitives, &[core.array(TypeId::NUMBER)], &[opaque]],
            true if is_called_for(signature, parameter) => &[&[core.function(&[], TypeId::NUMBER)], &[opaque]],
            true => &[&[opaque], &[core.array(opaque)], &primitives, &[core.function(&[], TypeId::NUMBER)]],
        };
        let mut fitting = tiers.iter().map(|tier| tier.iter().copied().filter(fits).collect::<Vec<_>>());
        let candidates = fitting.find(|tier| !tier.is_empty()).unwrap_or_default();
        if let Some(&candidate) = candidates.get(self.pick(candidates.len())) {
            return candidate;
        }
        let constraint = constraint.unwrap_or(TypeId::NUMBER);
        match core.get(constraint) {
            // A key parameter is meant to be one key, with the types that go with it.
            Type::Union(members) if is_mentioned => members[self.pick(members.len())],
            _ => constraint,
        }
    }
}

/// Whether the type parameter is the type of a parameter named like a function, as in `memoize<T>(fn: T)`.
fn is_called_for(signature: &Signature, parameter: &TypeParameter) -> bool {
    let has_the_type = |given: &&tscore::Parameter| given.ty == parameter.ty;
    signature.parameters.iter().filter(has_the_type).any(|given| kind_by_name(&given.name) == Some(ValueKind::Function))
}
