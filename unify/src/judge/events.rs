//! What is emitted under an event's name, against what its listeners are declared to get.

use std::sync::Arc;

use check::{OverloadKey, is_claim};
use model::{Step, cases};
use snapshot::{ObjectId, Slot};
use tscore::{Literal, ObjectShape, Type};

use super::entry::Overload;
use super::{Expectation, Judge, Task};
use crate::ir::{Expr, each_expression};
use crate::machine::key_name;
use crate::value::{Name, Part, Val};

impl Judge<'_> {
    /// A signature such as `on(event: "done", listener: (count: number) => void)`.
    pub(super) fn listeners(&mut self, task: &Task, overload: &Overload) {
        let (core, signature) = (self.core, overload.signature);
        let [event, listener, ..] = &signature.parameters[..] else { return };
        let ([name], [function]) = (&cases(core, event.ty)[..], &cases(core, listener.ty)[..]) else { return };
        let (Type::Literal(Literal::String(name)), Type::Object) = (core.get(*name), core.get(*function)) else {
            return;
        };
        let shape = core.shape(*function);
        let [call] = &shape.calls[..] else { return };
        for (position, parameter) in (0..).zip(call.parameters.iter().take_while(|it| !it.rest)) {
            let step = Step::CallbackArgument { callback: listener.name.clone(), parameter: parameter.name.clone() };
            let expected = Expectation::new(parameter.ty, task.path.then(step), parameter.span.clone());
            let expected = Expectation { overload: Some(OverloadKey::of(signature, overload.index)), ..expected };
            self.event(&task.this, &name, position, &expected);
        }
    }

    /// A base such as `EventEmitter<{ done: [count: number] }>`.
    pub(super) fn event_map(&mut self, instance: &Val, shape: &ObjectShape, expected: &Expectation) {
        for (name, member, position, ty) in
            check::mapped_events(self.core, shape).into_iter().filter(|it| is_claim(&it.1))
        {
            let step = Step::CallbackArgument { callback: name.clone(), parameter: Arc::from(position.to_string()) };
            let path = expected.path.then(Step::named("on")).then(step);
            self.event(instance, &name, position, &Expectation::new(ty, path, member.span));
        }
    }

    fn event(&mut self, emitter: &Val, name: &str, position: u32, expected: &Expectation) {
        let (world, Some(holder)) = (self.world, self.holder_in_heap(emitter)) else { return };
        for method in self.dispatchers(holder) {
            self.summary(
                world.library.classes.of_event(world, holder, &method, &Name::from(name), position),
                expected,
                None,
            );
        }
    }

    /// The object itself if it is in the heap, or else its prototype.
    pub(super) fn holder_in_heap(&mut self, object: &Val) -> Option<ObjectId> {
        let id = match object.single()? {
            Part::Heap(id) | Part::Instance(id) => *id,
            part => self.machine.prototype_of(part).single()?.as_heap()?,
        };
        self.world.object(id).object.intrinsic.is_none().then_some(id)
    }

    /// The methods that take an event's name, and hand the other arguments on as they are.
    fn dispatchers(&self, holder: ObjectId) -> Vec<Name> {
        let mut names = Vec::new();
        for (_, link) in self.world.chain(holder).filter(|(_, link)| link.object.intrinsic.is_none()) {
            for property in &link.object.properties {
                let (name, Slot::Data(value)) = (key_name(&property.key), &property.slot) else { continue };
                // Node's own has no source to read.
                let is_one = |id| self.world.source(id).map_or(name == "emit", |source| dispatches(&source));
                names.extend(value.as_object().filter(|id| is_one(*id)).map(|_| name.clone()));
            }
        }
        names
    }
}

/// Whether a function looks its first argument up in a table, and spreads the later ones into a call.
fn dispatches(source: &crate::program::Source) -> bool {
    let body = source.script.body(source.id);
    let (mut looks_up, mut spreads) = (false, false);
    each_expression(&body.statements, &mut |expr| match expr {
        Expr::Get(place) => looks_up |= matches!(place.1, Expr::Local(0)),
        Expr::Call(call) => {
            let method = call.callee.as_member().map(|(_, name)| &**name);
            looks_up |=
                method == Some("get") && matches!(&call.arguments[..], [key] if matches!(key.value, Expr::Local(0)));
            spreads |= method == Some("apply") || matches!(&call.arguments[..], [only] if only.is_spread);
        }
        _ => {}
    });
    looks_up && body.counts_arguments && body.parameters == 1 && (spreads || body.makes_closures)
}
