//! Type arguments. They are written out where possible, so that nothing depends on the compiler's inference.

use std::sync::Arc;

use tscore::{Answer, Core, Signature, Type, TypeId, TypeParameter};

use super::Builder;
use crate::program::EXPORTS;

/// A signature with its type parameters filled in.
#[derive(Clone, Debug)]
pub struct Instance {
    pub signature: Arc<Signature>,
    /// Empty when the compiler is left to infer them.
    pub type_arguments: Vec<String>,
    /// Under inference, only the parts that depend on no type parameter are known.
    pub result: TypeId,
    pub is_inferred: bool,
}

/// Stands for a type that only the caller can supply.
fn opaque(core: &Core) -> TypeId {
    core.object(&[("id".into(), TypeId::NUMBER)])
}

/// Stands for a type parameter that no argument mentions, as in `parse<T>(text: string): T`.
fn unsupplied(core: &Core) -> TypeId {
    core.object(&[("key".into(), TypeId::NUMBER)])
}

/// Whether a type is, or has among its members, a type argument that works more like a cast than a claim.
pub fn is_unsupplied(core: &Core, ty: TypeId) -> bool {
    let is_it = |ty| matches!(core.get(ty), Type::Object) && core.display(ty) == core.display(unsupplied(core));
    match core.get(ty) {
        Type::Union(members) | Type::Intersection(members) => members.iter().copied().any(is_it),
        _ => is_it(ty),
    }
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
        let filled = if arguments.is_empty() { signature.clone() } else { core.instantiate(signature, &arguments) };
        // `any` cannot be written in a witness, and `unknown` in its place is another type.
        let spelt = arguments.iter().map(|ty| core.spell(*ty, EXPORTS).filter(|text| !text.contains("unknown")));
        Some(match spelt.collect() {
            Some(type_arguments) => {
                Instance { result: filled.result, signature: filled, type_arguments, is_inferred: false }
            }
            None => {
                let result = core.instantiate(signature, &vec![TypeId::UNRESOLVED; arguments.len()]).result;
                Instance { signature: filled, type_arguments: Vec::new(), result, is_inferred: true }
            }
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
            signature.parameters.iter().any(|given| !given.optional && mentions(given.span.text(), &parameter.name));
        let default = parameter.default.map(|default| core.substitute(default, chosen));
        if let Some(default) = default.filter(|ty| !is_supplied && !matches!(core.get(*ty), Type::Any | Type::Unknown))
        {
            return default;
        }
        let constraint = parameter.constraint.map(|constraint| core.substitute(constraint, chosen));
        let fits = |ty: &TypeId| constraint.is_none_or(|constraint| core.assignable(*ty, constraint) == Answer::Yes);
        let is_mentioned =
            is_supplied || signature.parameters.iter().any(|given| mentions(given.span.text(), &parameter.name));
        let simple =
            if is_mentioned { vec![opaque(core), TypeId::NUMBER, TypeId::STRING] } else { vec![unsupplied(core)] };
        let mut candidates: Vec<_> = simple.into_iter().filter(fits).collect();
        if constraint.is_some() && is_mentioned {
            let compound = [core.array(opaque(core)), core.array(TypeId::NUMBER), core.function(&[], TypeId::NUMBER)];
            let wanted = if candidates.len() == 3 { 0 } else { 2 };
            candidates.splice(
                0..0,
                compound
                    .into_iter()
                    .take(if candidates.is_empty() { 3 } else { wanted })
                    .filter(fits)
                    .collect::<Vec<_>>(),
            );
        }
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

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '$').any(|word| word == name)
}
