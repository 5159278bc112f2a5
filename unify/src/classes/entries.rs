//! Where values come into the library: the arguments that the declarations allow.

use check::{Claim, Receiver, is_claim};
use model::is_function;
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, Member, Signature, Type, TypeId};

use super::Builder;
use super::graph::{ANY, Class, Key, OBJECTS, Place, Rule};
use crate::limits::{DECLARED_LEVELS, ENTERED_METHODS, TRACKED_ARGUMENTS};
use crate::machine::member_name;
use crate::value::{Kinds, Part};

impl Builder<'_> {
    pub(super) fn enter(&mut self, core: &Core, claim: &Claim) {
        let holder = match &claim.receiver {
            Receiver::Instance { prototype, .. } => Some(*prototype),
            Receiver::Value(value, _) => value.as_object(),
            Receiver::None => None,
        };
        if let Some(holder) = holder {
            self.adopt_methods(holder);
        }
        let Some(function) = self.class_of_function(claim.function).filter(|_| !claim.is_getter) else { return };
        self.classes.claimed.push((claim.declaration.clone(), claim.function));
        let shape = core.shape(claim.ty);
        if let Some(prototype) =
            self.world.own_object(claim.function, "prototype").filter(|_| !shape.constructs.is_empty())
        {
            let (class, instance) = (self.adopt_methods(prototype), self.instance_of(function));
            let adopted = self.graph.object(Kinds::OBJECT, class);
            self.graph.flow(adopted, instance);
        }
        for signature in shape.calls.iter().chain(&shape.constructs) {
            self.pass_declared(core, (claim.function, &claim.declaration), signature, &mut |this, key| {
                this.graph.part(function, key)
            });
        }
        let results = shape.calls.iter().map(|it| (Key::Result, it.result));
        for (key, ty) in results.chain(shape.constructs.iter().map(|it| (Key::This, it.result))) {
            let made = self.graph.part(function, key);
            self.enter_made(core, claim.function, made, ty);
        }
    }

    /// Users also call what a function makes: a closure, or the methods that an object has of its own.
    fn enter_made(&mut self, core: &Core, maker: ObjectId, made: Place, ty: TypeId) {
        let is_new = |origin| self.work.entered.insert(origin);
        if !matches!(core.get(ty), Type::Object) || core.builtin(ty).is_some() || !core.origin(ty).is_some_and(is_new) {
            return;
        }
        let shape = core.shape(ty);
        let is_own =
            |it: &&Member| is_claim(it) && is_function(core, it.ty) && !self.world.library.claimed.contains(&it.span);
        for member in shape.members.iter().filter(is_own).take(ENTERED_METHODS).collect::<Vec<_>>() {
            let (Some(name), method) = (member_name(&member.key), self.graph.place()) else { continue };
            self.graph.when(made, OBJECTS, Rule::Load(Key::Named(name), method));
            core.shape(member.ty)
                .calls
                .iter()
                .for_each(|it| self.call_declared(core, (maker, &member.span), method, it));
        }
        shape.calls.iter().for_each(|it| self.call_declared(core, (maker, &it.span), made, it));
    }

    fn call_declared(&mut self, core: &Core, taker: (ObjectId, &Span), callee: Place, signature: &Signature) {
        self.pass_declared(core, taker, signature, &mut |this, key| {
            let argument = this.graph.place();
            this.graph.when(callee, Kinds::FUNCTION, Rule::Store(key, argument, ANY));
            argument
        });
    }

    /// `taker` is the function in the heap that is called, or has made what is, and the declaration of the one called.
    fn pass_declared(
        &mut self,
        core: &Core,
        taker: (ObjectId, &Span),
        signature: &Signature,
        place_of: &mut dyn FnMut(&mut Self, Key) -> Place,
    ) {
        for (position, parameter) in (0..).zip(&signature.parameters) {
            let (key, ty) = match (parameter.rest, core.get(parameter.ty)) {
                (true, Type::Array { element, .. }) => (Key::Arguments, element),
                (true, _) => (Key::Arguments, TypeId::ANY),
                _ if position < TRACKED_ARGUMENTS => (Key::Parameter(position), parameter.ty),
                _ => (Key::Arguments, parameter.ty),
            };
            let (target, mut callbacks) = (place_of(self, key), Vec::new());
            self.give_declared(core, ty, target, 0, &mut callbacks);
            if let [callback] = callbacks[..] {
                self.work.callbacks.push((parameter.span.clone(), callback, taker.0, taker.1.clone()));
            }
        }
    }

    /// Puts any value of a type into a place, and lists the classes of the functions among them.
    fn give_declared(&mut self, core: &Core, ty: TypeId, target: Place, level: u32, functions: &mut Vec<Class>) {
        let (world, value) = (self.world, self.world.value_of(ty));
        for part in value.parts() {
            let Part::Typed(ty) = part else {
                self.graph.give(target, super::kinds_of_primitives(&part.into()));
                continue;
            };
            let (kind, class) = match (core.get(ty), world.library.prototype_of(core, ty)) {
                (_, Some(prototype)) => (Kinds::OBJECT, self.adopt_methods(prototype)),
                (Type::Array { element, .. }, _) if level < DECLARED_LEVELS => {
                    let class = self.graph.class();
                    let contents = self.graph.part(class, Key::Contents);
                    self.give_declared(core, element, contents, level + 1, &mut Vec::new());
                    (Kinds::ARRAY, class)
                }
                _ if level == 0 && world.facts(ty).kind == Kinds::FUNCTION => {
                    // The overloads' callbacks at one position meet the same fate.
                    let class = *self.work.passed_functions.entry(target).or_insert_with(|| self.graph.class());
                    let result = self.graph.part(class, Key::Result);
                    self.graph.give(result, Kinds::UNKNOWN);
                    functions.push(class);
                    (Kinds::FUNCTION, class)
                }
                _ => {
                    self.graph.give(target, Kinds::UNKNOWN);
                    continue;
                }
            };
            let object = self.graph.object(kind, class);
            self.graph.flow(object, target);
        }
    }
}
