//! Arguments of object types: instances that the library made, callbacks and object literals.

use std::sync::Arc;

use tscore::{Answer, Core, Member, MemberKey, ObjectShape, Role, Type, TypeId};

use super::{Builder, Example, Input, Slot, Style};
use crate::limits::{HANDWRITTEN_MEMBERS, MARKER_MEMBERS, MAX_REQUIRED_MEMBERS};
use crate::program::{Callback, Expr, Printer};

impl Input {
    pub fn object(core: &Core, members: Vec<(Arc<str>, Self)>) -> Self {
        let ty = core.object(&members.iter().map(|(name, input)| (name.clone(), input.ty)).collect::<Vec<_>>());
        let members = members.into_iter().map(|(name, input)| (name, input.expr));
        Self { expr: Arc::new(Expr::Object(members.collect())), ty }
    }
}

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
            && (shape.builtins.is_empty() || required.clone().all(|member| !member.is_standard))
            && required.count() <= MAX_REQUIRED_MEMBERS;
        match (is_data, has_behaviour) {
            (false, _) => self.sample(ty),
            (true, true) => self.sample(ty).or_else(|| {
                let made = self.object_literal(&shape, slot).filter(|_| shape.members.len() <= MAX_REQUIRED_MEMBERS)?;
                // Users do write a small visitor or adapter by hand, but hardly one inside another.
                self.provenance.has_placeholder_object |= slot.depth > 0 || shape.members.len() > HANDWRITTEN_MEMBERS;
                Some(made)
            }),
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
        self.provenance.add(&sample.provenance);
        Some(Input { expr: sample.expr.clone(), ty: sample.ty })
    }

    /// An object with arbitrary keys: those of the example, or those that the function reads, if there are any.
    pub(super) fn record(&mut self, value: TypeId, slot: Slot) -> Option<Input> {
        let shown = slot.shown.map_or(&[][..], Example::members);
        let reads = self.hints_for(slot).map_or(&[][..], |hints| &hints.reads);
        let keys: Vec<(Arc<str>, _)> = match self.style {
            _ if !shown.is_empty() => shown.iter().map(|(name, shown)| (name.clone(), Some(shown))).collect(),
            Style::Empty => Vec::new(),
            _ if value == TypeId::ANY && !reads.is_empty() => {
                self.provenance.has_placeholder_object = true;
                reads.iter().map(|name| (name.clone(), None)).collect()
            }
            _ => vec![("a".into(), None), ("b".into(), None)],
        };
        let mut members: Vec<(Arc<str>, Input)> = Vec::new();
        for (key, shown) in &keys {
            let name = if shown.is_some() || value == TypeId::ANY { &**key } else { slot.name };
            // The compiler rejects a key that stands twice, and one that clashes with a member of `Object`.
            if members.iter().all(|(known, _)| known != key) && check::looks_public(key) && &**key != "hasOwnProperty" {
                members.extend(
                    self.value(value, Slot { name, shown: *shown, ..slot.inside() }).map(|it| (key.clone(), it)),
                );
            }
        }
        Some(Input::object(self.core, members))
    }

    fn object_literal(&mut self, shape: &ObjectShape, slot: Slot) -> Option<Input> {
        if shape.members.is_empty() {
            return match shape.indexers.first() {
                Some(indexer) if matches!(self.core.get(indexer.key), Type::String) && shape.indexers.len() == 1 => {
                    self.record(indexer.value, slot)
                }
                _ => Some(Input::object(self.core, Vec::new())),
            };
        }
        self.provenance.has_forged_marker |= self.is_marker(shape);
        let optional = shape.members.iter().filter(|member| member.optional).count();
        let mut members = Vec::new();
        for (position, member) in shape.members.iter().enumerate() {
            // About two options at a time: all of them at once seldom make sense together.
            let is_wanted = matches!(self.style, Style::Full | Style::Random)
                && slot.depth < 2
                && self.rng.usize(..optional.max(3)) < 2;
            let is_wanted =
                is_wanted || (slot.depth < 2 && self.leads_to_hook(&member.span, member.ty, 1 - slot.depth));
            let mut in_example = slot.shown.map_or(&[][..], Example::members).iter();
            let shown = in_example.find(|(name, _)| member.key.as_name() == Some(name)).map(|(_, shown)| shown);
            if member.optional && shown.is_none() && (!is_wanted || member.is_standard) {
                continue;
            }
            let input = match &member.key {
                MemberKey::Name(name) => self
                    .value(
                        member.ty,
                        Slot { name, declared: Some(&member.span), position, depth: slot.depth + 1, shown },
                    )
                    .map(|input| (name.clone(), input)),
                _ => None,
            };
            match input {
                // An explicit `undefined` overwrites a default, which no user means to do.
                Some((_, input)) if member.optional && input.ty == TypeId::UNDEFINED => {}
                Some(input) => members.push(input),
                None if member.optional => {}
                None => return None,
            }
        }
        Some(Input::object(self.core, members))
    }

    /// A type whose few members carry no data, and which the library never reads, only tells the compiler of a value
    /// that users get elsewhere.
    fn is_marker(&self, shape: &ObjectShape) -> bool {
        let is_mark = |member: &Member| {
            !member.optional
                && !member.is_computed
                && matches!(self.core.get(member.ty), Type::Literal(_) | Type::Any | Type::Unknown)
                && matches!(&member.key, MemberKey::Name(name) if !self.code.names(name))
        };
        shape.members.len() <= MARKER_MEMBERS && shape.members.iter().all(is_mark)
    }

    /// A function that returns something well typed. `is_typed`: the compiler gives its parameters their types.
    pub(super) fn callback(&mut self, ty: TypeId, slot: Slot, is_typed: bool) -> Option<Input> {
        let shape = self.core.shape(ty);
        let [signature] = &shape.calls[..] else { return self.sample(ty) };
        let mut callback = Callback {
            owner: self.owner.clone(),
            name: slot.name.into(),
            place: slot.declared.cloned(),
            annotations: Vec::new(),
            signature: (is_typed && !self.is_inferred && !self.is_ambiguous).then(|| signature.clone()),
            continuation: None,
            result: None,
            has_plain_types: self.has_plain_types,
            guarded: None,
        };
        // One that asserts nothing would be a lie.
        if signature.is_assertion {
            return None;
        }
        // A type guard that always says no is true of any type.
        if let Some(guarded) = signature.predicate {
            let is_plain = signature.type_parameters.is_empty() && signature.result == TypeId::BOOLEAN;
            let first = callback.parameters().first().filter(|_| is_plain)?;
            let is_about_first = signature.result_span.as_ref()?.text().split_whitespace().next() == Some(&first.name);
            callback.guarded = Some(self.library.spell(self.core, guarded).filter(|_| is_about_first)?);
            callback.result = Some(Expr::text("false"));
            return Some(Input { expr: Arc::new(Expr::Callback(Arc::new(callback))), ty });
        }
        let result = match self.core.get(signature.result) {
            Type::Void | Type::Undefined => None,
            _ if let Some(given) = self.given_back(&callback, signature.result) => Some(given),
            Type::Any | Type::Unknown => Some(self.value(TypeId::NUMBER, Slot { name: "", ..slot.inside() })?),
            _ => Some(self.value(signature.result, Slot { name: "", ..slot.inside() })?),
        };
        callback.continuation = self.continuation(&callback, slot);
        let mut parameters = Vec::new();
        if self.annotates_callbacks && slot.depth == 0 && signature.type_parameters.is_empty() {
            let spelt =
                callback.parameters().iter().map(|it| self.library.spell(self.core, it.ty).filter(|_| !it.optional));
            callback.annotations = spelt.collect::<Option<_>>().unwrap_or_default();
            parameters.extend(callback.parameters().iter().take(callback.annotations.len()).map(|it| it.ty));
        }
        let own_type = self.core.function(&parameters, result.as_ref().map_or(TypeId::UNDEFINED, |result| result.ty));
        callback.result = result.map(|result| result.expr);
        let is_accepted = signature.type_parameters.is_empty() || self.core.assignable(own_type, ty) == Answer::Yes;
        is_accepted.then(|| Input { expr: Arc::new(Expr::Callback(Arc::new(callback))), ty: own_type })
    }

    /// A callback from one of the library's objects to the same type is meant to adjust it, not to swap it for another.
    fn given_back(&self, callback: &Callback, result: TypeId) -> Option<Input> {
        let is_method = |member: &Member| !member.is_standard && is_plain_function(self.core, member.ty);
        let has_methods = |ty| self.core.builtin(ty).is_none() && self.core.shape(ty).members.iter().any(is_method);
        let position =
            callback.parameters().iter().position(|parameter| parameter.ty == result && !parameter.optional)?;
        let is_library_object = match self.core.get(result) {
            Type::Union(members) => members.iter().any(|member| has_methods(*member)),
            _ => has_methods(result),
        };
        is_library_object
            .then(|| Input { expr: Expr::text(Printer::parameter_names(callback).swap_remove(position)), ty: result })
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
