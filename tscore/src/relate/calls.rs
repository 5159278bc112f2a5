//! The type arguments that the compiler would choose for a call.

use super::Inference;
use super::inference::Candidates;
use super::signatures::Parameters;
use crate::syntax::Arity;
use crate::types::{Element, Term};
use crate::{Answer, Core, Signature, TypeId, TypeParameter};

impl Inference<'_> {
    /// `widens`: the candidates are the types of expressions, whose literals widen as in `const list = [1]`.
    pub(super) fn for_call(&self, signature: &Signature, widens: bool) -> Vec<Option<TypeId>> {
        let core = self.core;
        let choose = |(found, parameter): (&Candidates, &std::sync::Arc<TypeParameter>)| {
            let keeps_literals = !widens || parameter.is_const || core.keeps_literals(parameter, signature);
            let widen = |&ty: &TypeId| if keeps_literals { ty } else { core.widened(ty) };
            let covariant = core.common_supertype(&found.covariant.iter().map(widen).collect::<Vec<_>>());
            let fits_all = |&ty: &TypeId| {
                ty != TypeId::NEVER && found.contravariant.iter().all(|&bound| core.assignable(ty, bound) != Answer::No)
            };
            let narrowest = found
                .contravariant
                .iter()
                .copied()
                .reduce(|a, b| if core.assignable(b, a) == Answer::Yes { b } else { a });
            covariant.filter(fits_all).or(narrowest).or(covariant)
        };
        let mut chosen: Vec<Option<TypeId>> =
            self.candidates.iter().zip(&signature.type_parameters).map(choose).collect();
        for (index, parameter) in signature.type_parameters.iter().enumerate() {
            let (Some(ty), Some(constraint)) = (chosen[index], parameter.constraint) else { continue };
            let pairs: Vec<_> = self.parameters.iter().copied().zip(core.with_fallbacks(signature, &chosen)).collect();
            let constraint = core.substitute(constraint, &pairs);
            if core.assignable(ty, constraint) == Answer::No {
                chosen[index] = Some(constraint);
            }
        }
        chosen
    }
}

impl Core {
    /// The type arguments for a call with arguments of these types. `None` where nothing says what one is.
    pub fn infer(&self, signature: &Signature, arguments: &[TypeId]) -> Vec<Option<TypeId>> {
        let count = signature.type_parameters.len();
        let infer = || self.budget.briefly(|| self.infer_call(signature, arguments));
        (count > 0).then(|| self.budget.spend(infer)).flatten().unwrap_or_else(|| vec![None; count])
    }

    fn infer_call(&self, signature: &Signature, arguments: &[TypeId]) -> Vec<Option<TypeId>> {
        let own: Vec<TypeId> = signature.type_parameters.iter().map(|parameter| parameter.ty).collect();
        let mut inference = Inference::new(self, &own);
        let parameters = Parameters::of(self, signature);
        for (index, &argument) in arguments.iter().enumerate() {
            parameters.at(self, index).inspect(|&wanted| inference.infer(argument, wanted));
        }
        if let Some(others) = parameters.others {
            let rest = arguments.iter().skip(parameters.leading.len());
            let elements: Vec<Element> = rest.map(|&ty| Element { ty, arity: Arity::Required }).collect();
            inference.infer(self.tuple_of(&elements, false), others);
        }
        inference.for_call(signature, true)
    }

    /// Completes what [`Self::infer`] found with each parameter's default, or else its constraint.
    pub fn with_fallbacks(&self, signature: &Signature, inferred: &[Option<TypeId>]) -> Vec<TypeId> {
        let mut pairs: Vec<(TypeId, TypeId)> = signature
            .type_parameters
            .iter()
            .zip(inferred)
            .map(|(parameter, ty)| (parameter.ty, ty.unwrap_or(TypeId::UNKNOWN)))
            .collect();
        for (index, parameter) in signature.type_parameters.iter().enumerate() {
            if let (Some(None), Some(fallback)) = (inferred.get(index), parameter.default.or(parameter.constraint)) {
                pairs[index].1 = self.substitute(fallback, &pairs);
            }
        }
        pairs.into_iter().map(|pair| pair.1).collect()
    }

    /// A parameter's constraint, with the signature's own parameters in it replaced by theirs.
    pub(super) fn base_constraint(&self, signature: &Signature, parameter: TypeId) -> TypeId {
        let bound = |parameter: &TypeParameter| (parameter.ty, parameter.constraint.unwrap_or(TypeId::UNKNOWN));
        let bounds: Vec<_> = signature.type_parameters.iter().map(|parameter| bound(parameter)).collect();
        let erased: Vec<_> = bounds.iter().map(|pair| (pair.0, TypeId::ANY)).collect();
        self.substitute(bounds.iter().fold(parameter, |ty, _| self.substitute(ty, &bounds)), &erased)
    }

    /// A literal stays one under a primitive constraint, or where the parameter is the result itself.
    fn keeps_literals(&self, parameter: &TypeParameter, signature: &Signature) -> bool {
        let is_primitive = |ty: TypeId| self.primitive_of(ty).is_some() || matches!(self.term(ty), Term::Keyof(_));
        let members = |ty| self.union_members(self.resolve(ty));
        parameter.constraint.is_some_and(|constraint| members(constraint).into_iter().any(is_primitive))
            || members(signature.result).contains(&parameter.ty)
    }

    fn widened(&self, ty: TypeId) -> TypeId {
        let widen = |member| match self.term(member) {
            Term::Literal(_) => self.primitive_of(member).unwrap_or(member),
            Term::EnumMember(symbol, _) => self.intern(Term::Enum(symbol)),
            _ => member,
        };
        match self.term(ty) {
            Term::Union(members) => self.union(&members.iter().copied().map(widen).collect::<Vec<_>>()),
            _ => widen(ty),
        }
    }

    /// The leftmost candidate that the others fit. Literals of one kind, and `null` or `undefined`, join in a union.
    fn common_supertype(&self, candidates: &[TypeId]) -> Option<TypeId> {
        let (mut nullish, others): (Vec<TypeId>, Vec<TypeId>) =
            candidates.iter().partition(|&&ty| matches!(ty, TypeId::NULL | TypeId::UNDEFINED));
        let primitive = |ty| self.primitive_of(self.resolve(ty));
        let join = |a: TypeId, b: TypeId| match self.assignable(a, b) {
            Answer::Yes if a != TypeId::ANY => b,
            _ if self
                .union_members(self.resolve(a))
                .iter()
                .all(|&it| primitive(it).is_some() && primitive(it) == primitive(b)) =>
            {
                self.union(&[a, b])
            }
            _ => a,
        };
        nullish.splice(..0, others.into_iter().reduce(join));
        (!nullish.is_empty()).then(|| self.union(&nullish))
    }
}
