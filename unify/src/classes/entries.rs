//! Where values come into the library: the loaded heap, and the arguments that the declarations allow.

use check::{Claim, Receiver};
use snapshot::{ObjectId, Slot};
use tscore::{Core, Signature, Type, TypeId};

use super::Builder;
use super::graph::{Class, Key, Place};
use crate::limits::{DECLARED_LEVELS, TRACKED_ARGUMENTS};
use crate::machine::{constant, key_name};
use crate::value::{Kinds, Part};

impl Builder<'_> {
    pub(super) fn enter(&mut self, core: &Core, claim: &Claim) {
        let holder = match &claim.receiver {
            Receiver::Instance { prototype, .. } => Some(*prototype),
            Receiver::Value(value, _) => value.as_object(),
            Receiver::None => None,
        };
        if let Some(holder) = holder {
            self.adopt(holder);
        }
        let Some(function) = self.class_of_function(claim.function).filter(|_| !claim.is_getter) else { return };
        let shape = core.shape(claim.ty);
        if let Some(prototype) =
            self.world.own_object(claim.function, "prototype").filter(|_| !shape.constructs.is_empty())
        {
            let (class, instance) = (self.adopt(prototype), self.instance_of(function));
            let adopted = self.graph.object(Kinds::OBJECT, class);
            self.graph.flow(adopted, instance);
        }
        for signature in shape.calls.iter().chain(&shape.constructs) {
            self.pass_declared(core, claim, function, signature);
        }
    }

    fn class_of_function(&mut self, function: ObjectId) -> Option<Class> {
        self.world.source(function).map(|source| self.function(&source.script, source.id))
    }

    /// The class of an object in the heap. However its methods got there, they run with it as `this`.
    fn adopt(&mut self, id: ObjectId) -> Class {
        if let Some(class) = self.heap.get(&id) {
            return *class;
        }
        let (world, own) = (self.world, self.class_of_function(id));
        let class = own.unwrap_or_else(|| self.graph.class());
        self.heap.insert(id, class);
        let (object, holder) = (world.object(id).object.clone(), self.graph.object(Kinds::OBJECT, class));
        for property in object.properties.iter().filter(|_| object.intrinsic.is_none()) {
            let (name, Slot::Data(value)) = (key_name(&property.key), &property.slot) else { continue };
            let method = value.as_object().filter(|_| name != "constructor").and_then(|id| self.class_of_function(id));
            let value = match (value.as_object(), method) {
                (None, _) => self.constant(super::kinds_of_primitives(&constant(value))),
                (_, Some(method)) => {
                    // A namespace is not the `this` of the constructors in it.
                    let is_constructor = value
                        .as_object()
                        .is_some_and(|id| world.library.classes.values().any(|it| it.constructor == id));
                    let this = self.graph.part(method, Key::This);
                    self.graph.flow_only(holder, this, if is_constructor { Kinds::NONE } else { Kinds::OBJECT });
                    self.graph.object(Kinds::FUNCTION, method)
                }
                _ => continue,
            };
            let part = self.graph.part(class, Key::Named(name));
            self.graph.flow(value, part);
        }
        if let Some(above) = object.prototype.filter(|above| own.is_none() && self.is_of_the_library(*above)) {
            let above = self.adopt(above);
            self.graph.unify(class, above);
        }
        class
    }

    /// Node's emitter is the base of unrelated classes, which should stay apart.
    fn is_of_the_library(&self, prototype: ObjectId) -> bool {
        let constructor = self.world.own_object(prototype, "constructor");
        self.world.object(prototype).object.intrinsic.is_none()
            && constructor.is_none_or(|id| self.world.source(id).is_some())
    }

    fn pass_declared(&mut self, core: &Core, claim: &Claim, function: Class, signature: &Signature) {
        for (position, parameter) in (0..).zip(&signature.parameters) {
            let (key, ty) = match (parameter.rest, core.get(parameter.ty)) {
                (true, Type::Array { element, .. }) => (Key::Arguments, element),
                (true, _) => (Key::Arguments, TypeId::ANY),
                _ if position < TRACKED_ARGUMENTS => (Key::Parameter(position), parameter.ty),
                _ => (Key::Arguments, parameter.ty),
            };
            let (target, mut callbacks) = (self.graph.part(function, key), Vec::new());
            self.give_declared(core, ty, target, 0, &mut callbacks);
            if let [callback] = callbacks[..] {
                self.callbacks.push((parameter.span.clone(), callback, claim.function));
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
                (_, Some(prototype)) => (Kinds::OBJECT, self.adopt(prototype)),
                (Type::Array { element, .. }, _) if level < DECLARED_LEVELS => {
                    let class = self.graph.class();
                    let contents = self.graph.part(class, Key::Contents);
                    self.give_declared(core, element, contents, level + 1, &mut Vec::new());
                    (Kinds::ARRAY, class)
                }
                _ if level == 0 && world.facts(ty).kind == Kinds::FUNCTION => {
                    let class = self.graph.class();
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
