//! Which declared types the values have: those that the library hands out, and the functions that it is given.

use std::sync::Arc;

use check::{Chain, is_claim, runtime_key};
use model::{Path, Step, cases};
use snapshot::{Heap, Key, Kind, ObjectId, Slot, Value};
use source::Span;
use tscore::{Member, MemberKind, Role, Signature, Type, TypeId};

use super::Follower;
use super::overloads::Chosen;
use crate::instrument::USER;
use crate::limits::TYPES_PER_VALUE;

#[derive(Clone)]
pub struct Typed {
    pub ty: TypeId,
    pub path: Path,
    /// The declaration that gives it the type.
    pub place: Span,
    pub lineage: usize,
}

/// A method has no way to say which closure it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    Closure(ObjectId),
    Code(usize),
}

/// One of the user's functions, as the library has taken it.
#[derive(Clone)]
pub struct Given {
    pub signature: Arc<Signature>,
    /// The parameter or option that took it.
    pub name: Arc<str>,
    pub place: Span,
    pub call: Arc<Chosen>,
    pub lineage: usize,
}

impl Follower<'_> {
    /// The object types that a type is all of.
    pub(super) fn parts(&self, ty: TypeId) -> Vec<TypeId> {
        let all = if let Type::Intersection(parts) = self.core.get(ty) { parts.to_vec() } else { vec![ty] };
        all.into_iter()
            .filter(|part| matches!(self.core.get(*part), Type::Object) && self.core.builtin(*part).is_none())
            .collect()
    }

    /// The declared members of an object that hold other objects.
    fn held(&self, id: ObjectId, ty: TypeId) -> Vec<(Member, Value)> {
        let (object, shape) = (self.heap.object(id), self.core.shape(ty));
        let value = |member: &Member| match &object.own(&runtime_key(&member.key)?)?.slot {
            Slot::Data(value @ Value::Object(_)) => Some((member.clone(), value.clone())),
            _ => None,
        };
        shape.members.iter().filter(|member| is_claim(member)).filter_map(value).collect()
    }

    pub(super) fn items(&self, id: ObjectId) -> Vec<Value> {
        let data = |it: &snapshot::Property| {
            if let (true, Slot::Data(item)) = (it.enumerable, &it.slot) { Some(item.clone()) } else { None }
        };
        self.heap.object(id).properties.iter().filter_map(data).collect()
    }

    /// Notes that the library has handed a value out under a type.
    pub(super) fn receive(&mut self, value: &Value, typed: &Typed, depth: usize) {
        let Some(id) = value.as_object().filter(|id| *id != ObjectId(0) && !self.handed_in.contains(id)) else {
            return;
        };
        let Some(ty) = self.outputs.choose(value, typed.ty).map(|choice| choice.ty) else { return };
        if let (Type::Array { element, .. }, Some(depth)) = (self.core.get(ty), depth.checked_sub(1)) {
            let typed = Typed { ty: element, path: typed.path.then(Step::Element), ..typed.clone() };
            self.items(id).iter().for_each(|item| self.receive(item, &typed, depth));
        }
        for ty in self.parts(ty) {
            let (origin, shape) = (self.core.origin(ty), self.core.shape(ty));
            let known = self.objects.entry(id).or_default();
            if known.len() >= TYPES_PER_VALUE || known.iter().any(|it| self.core.origin(it.ty) == origin) {
                continue;
            }
            let class = self.entry.bindings.instances(self.core, ty).map(|route| route.path());
            let first = origin
                .filter(|_| !shape.is_callable() && typed.lineage > 0)
                .map(|it| self.found.paths.entry(it).or_insert_with(|| typed.path.clone()).clone());
            let typed = Typed { ty, path: class.or(first).unwrap_or_else(|| typed.path.clone()), ..typed.clone() };
            known.push(typed.clone());
            if let Some(code) = self.heap.code_of(id).filter(|_| shape.is_callable()) {
                // The newest comes first, since a closure is mostly called soon after it is handed out.
                let known = self.functions.entry(code).or_default();
                known.retain(|it| it.ty != ty);
                known.insert(0, typed.clone());
                known.truncate(TYPES_PER_VALUE);
            }
            if let (Role::Class { instance, .. }, Some(prototype)) =
                (&shape.role, Chain::new(self.heap, id).follow("prototype"))
            {
                let instances = Typed { ty: *instance, path: typed.path.then(Step::Instance), ..typed.clone() };
                self.instances.entry(prototype.id()).or_insert(instances);
            }
            for (member, value) in self.held(id, ty).into_iter().filter(|_| depth > 0) {
                self.receive(&value, &typed.member(&member), depth - 1);
            }
        }
    }

    /// Notes the user's functions within an argument.
    pub(super) fn give(
        &mut self,
        value: &Value,
        ty: TypeId,
        (name, place): (&Arc<str>, &Span),
        call: &(Arc<Chosen>, usize),
        depth: usize,
    ) {
        let Some(id) = value.as_object().filter(|id| !self.objects.contains_key(id)) else { return };
        let object = self.heap.object(id);
        if object.function_kind().is_some() {
            let (Some(code), Some(USER)) = (self.heap.code_of(id), self.heap.owner_of(id)) else { return };
            let Some(signature) = self.callback_signature(id, ty) else {
                self.untyped_callbacks.insert(code);
                return;
            };
            let given =
                Given { signature, name: name.clone(), place: place.clone(), call: call.0.clone(), lineage: call.1 };
            let roles = self.with_twins(given);
            for holder in [Holder::Closure(id), Holder::Code(code)] {
                let known = self.callbacks.entry(holder).or_default();
                known.retain(|it| roles.iter().all(|role| it.signature.span != role.signature.span));
                known.truncate(TYPES_PER_VALUE);
                known.splice(0..0, roles.iter().cloned());
            }
            return;
        }
        self.handed_in.extend((object.kind != Kind::Unreadable).then_some(id));
        let Some((depth, choice)) = depth.checked_sub(1).zip(self.inputs.choose(value, ty)) else { return };
        if let Type::Array { element, .. } = self.core.get(choice.ty) {
            self.items(id).iter().for_each(|item| self.give(item, element, (name, place), call, depth));
        }
        for (member, value) in
            self.parts(choice.ty).into_iter().flat_map(|part| self.held(id, part)).collect::<Vec<_>>()
        {
            self.give(&value, member.ty, (member.key.as_name().unwrap_or(name), &member.span), call, depth);
        }
    }

    /// An event may be declared once for each form of its payload, and a listener then has all those roles.
    pub(super) fn with_twins(&self, given: Given) -> Vec<Given> {
        let listening = |twin: &Arc<Signature>| {
            let listener = twin.parameters.get(1)?;
            let signature = self.core.shape(*self.parts(listener.ty).first()?).calls.first()?.clone();
            Some(Given { signature, place: listener.span.clone(), ..given.clone() })
        };
        let twins: Vec<_> = given.call.twins.iter().filter_map(listening).collect();
        [vec![given], twins].concat()
    }

    /// The signature that the compiler would give a function which is written where a type is wanted.
    pub(super) fn callback_signature(&self, function: ObjectId, ty: TypeId) -> Option<Arc<Signature>> {
        let (object, core) = (self.heap.object(function), self.core);
        let length = match object.own(&Key::from("length")).map(|it| &it.slot) {
            Some(Slot::Data(Value::Number(length))) => *length as usize,
            _ => 0,
        };
        let shapes = cases(core, ty).into_iter().flat_map(|case| self.parts(case)).map(|part| core.shape(part));
        // With overloads, the library may mean any of them.
        let only = shapes.filter_map(|shape| if let [only] = &shape.calls[..] { Some(only.clone()) } else { None });
        let is_async = object.function_kind()?.is_async;
        let fitting = only.filter(|it| length <= it.parameters.len() || it.parameters.iter().any(|it| it.rest));
        fitting.min_by_key(|it| check::awaited_type(core, it.result).is_some() != is_async)
    }

    /// The types of an object that a method is called on. One that was never handed out has that of its class.
    pub(super) fn types_of(&self, value: &Value) -> Vec<Typed> {
        let Some(id) = value.as_object() else { return Vec::new() };
        let of_class = || self.heap.object(id).prototype.and_then(|it| self.instances.get(&it)).cloned();
        self.objects.get(&id).cloned().unwrap_or_else(|| of_class().into_iter().collect())
    }

    /// Whether the user's code stands in for a part of the library: as a subclass, or in place of a method.
    pub(super) fn has_mock(&self, id: ObjectId, types: &[Typed]) -> bool {
        let is_replaced = |key: &Key| {
            let Key::Name(name) = key else { return false };
            let declared = |it: &Typed| self.core.member(it.ty, &tscore::MemberKey::Name(name.clone()));
            &**name == "constructor"
                || types.iter().filter_map(declared).any(|member| member.kind == MemberKind::Method)
        };
        let is_users =
            |slot: &Slot| matches!(slot, Slot::Data(Value::Object(it)) if self.heap.owner_of(*it) == Some(USER));
        let chain = Chain::new(self.heap, id);
        chain.library_objects().any(|link| link.properties.iter().any(|it| is_users(&it.slot) && is_replaced(&it.key)))
    }
}

impl Typed {
    pub fn member(&self, member: &Member) -> Self {
        Self {
            ty: member.ty,
            path: self.path.then(Step::Member(member.key.clone())),
            place: member.span.clone(),
            lineage: self.lineage,
        }
    }
}
