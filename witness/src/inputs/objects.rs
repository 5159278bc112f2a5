//! Arguments of object types: instances that the library made, callbacks and object literals.

use std::sync::Arc;

use tscore::{Answer, Core, MemberKey, Role, Shape, Type, TypeId};

use super::{Builder, Input, Slot, Style};
use crate::program::{Callback, Expr};

/// No user writes a larger object by hand; they get one from the library.
const MAX_REQUIRED_MEMBERS: usize = 10;

impl Builder<'_> {
    pub(super) fn object(&mut self, ty: TypeId, slot: Slot) -> Option<Input> {
        if let Some(builtin) = self.core.builtin(ty) {
            return self.standard(ty, &builtin, slot);
        }
        if is_plain_function(self.core, ty) {
            return self.callback(ty, slot, true);
        }
        let shape = self.core.shape(ty);
        let required = shape.members.iter().filter(|member| !member.optional);
        let has_behaviour = required.clone().any(|member| is_plain_function(self.core, member.ty));
        let is_data = matches!(shape.role, Role::Structural)
            && !shape.is_partial
            && shape.calls.is_empty()
            && shape.constructs.is_empty()
            && shape.builtins.is_empty()
            && required.count() <= MAX_REQUIRED_MEMBERS;
        match (is_data, has_behaviour) {
            (false, _) => self.sample(ty),
            (true, true) => self
                .sample(ty)
                .or_else(|| self.object_literal(&shape, slot).filter(|_| slot.depth == 0 && shape.members.len() <= 6)),
            (true, false) => {
                let prefers_sample = shape.members.iter().filter(|member| !member.optional).count() > 1;
                prefers_sample.then(|| self.sample(ty)).flatten().or_else(|| self.object_literal(&shape, slot))
            }
        }
    }

    /// A value that came from the library.
    pub(super) fn sample(&mut self, ty: TypeId) -> Option<Input> {
        let samples = self.pool.assignable_to(self.core, ty);
        let sample = samples.get(self.pick(samples.len()))?;
        self.is_unintended |= sample.is_unintended;
        Some(Input { expr: sample.expr.clone(), ty: sample.ty })
    }

    /// An object with arbitrary keys.
    pub(super) fn record(&mut self, value: TypeId, slot: Slot) -> Option<Input> {
        let keys: &[&str] = if self.style == Style::Empty { &[] } else { &["a", "b"] };
        let members = keys.iter().map_while(|key| Some((Arc::from(*key), self.value(value, slot.inside())?))).collect();
        Some(self.assemble(members))
    }

    fn object_literal(&mut self, shape: &Shape, slot: Slot) -> Option<Input> {
        if shape.members.is_empty() {
            return match shape.indexers.first() {
                Some(indexer) if matches!(self.core.get(indexer.key), Type::String) && shape.indexers.len() == 1 => {
                    self.record(indexer.value, slot)
                }
                _ => Some(self.assemble(Vec::new())),
            };
        }
        let optional = shape.members.iter().filter(|member| member.optional).count();
        let mut members = Vec::new();
        for (position, member) in shape.members.iter().enumerate() {
            // About two options at a time: all of them at once seldom make sense together.
            let is_wanted = matches!(self.style, Style::Full | Style::Random)
                && slot.depth < 2
                && self.rng.usize(..optional.max(3)) < 2;
            if member.optional && !is_wanted {
                continue;
            }
            let input = match &member.key {
                MemberKey::Name(name) => self
                    .value(member.ty, Slot { name, position, depth: slot.depth + 1 })
                    .map(|input| (name.clone(), input)),
                _ => None,
            };
            match input {
                Some(input) => members.push(input),
                None if member.optional => {}
                None => return None,
            }
        }
        Some(self.assemble(members))
    }

    fn assemble(&self, members: Vec<(Arc<str>, Input)>) -> Input {
        let ty = self.core.object(&members.iter().map(|(name, input)| (name.clone(), input.ty)).collect::<Vec<_>>());
        Input {
            expr: Arc::new(Expr::Object(members.into_iter().map(|(name, input)| (name, input.expr)).collect())),
            ty,
        }
    }

    /// A function that returns something well typed. `is_typed`: the compiler gives its parameters their types.
    pub(super) fn callback(&mut self, ty: TypeId, slot: Slot, is_typed: bool) -> Option<Input> {
        let shape = self.core.shape(ty);
        let [signature] = &shape.calls[..] else { return self.sample(ty) };
        // A function literal cannot promise `value is T` without an annotation.
        if signature.predicate.is_some() {
            return None;
        }
        let result = match self.core.get(signature.result) {
            Type::Void | Type::Undefined => None,
            Type::Any | Type::Unknown => Some(self.value(TypeId::NUMBER, Slot { name: "", ..slot.inside() })?),
            _ => Some(self.value(signature.result, Slot { name: "", ..slot.inside() })?),
        };
        let own_type = self.core.function(&[], result.as_ref().map_or(TypeId::UNDEFINED, |result| result.ty));
        let callback = Callback {
            owner: self.owner.clone(),
            name: slot.name.into(),
            signature: (is_typed && !self.is_inferred).then(|| signature.clone()),
            result: result.map(|result| result.expr),
            has_plain_types: self.has_plain_types,
        };
        let is_accepted = signature.type_parameters.is_empty() || self.core.assignable(own_type, ty) == Answer::Yes;
        is_accepted.then(|| Input { expr: Arc::new(Expr::Callback(Arc::new(callback))), ty: own_type })
    }
}

/// A type that any function with a fitting signature has.
pub fn is_plain_function(core: &Core, ty: TypeId) -> bool {
    if !matches!(core.get(ty), Type::Object) || core.builtin(ty).is_some() {
        return false;
    }
    let shape = core.shape(ty);
    !shape.calls.is_empty() && shape.constructs.is_empty() && shape.members.iter().all(|member| member.optional)
}
