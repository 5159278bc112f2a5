//! Promises: what they give, and the functions that make and chain them.

use crate::machine::{Invocation, Machine, Presence};
use crate::store::{List, Nature, Object};
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    /// What `await` makes of a value.
    pub fn awaited(&mut self, value: &Val) -> Val {
        let mut result = self.each_part(value, |this, part| match part {
            Part::Atom(atom) if matches!(this.store.get(*atom).nature, Nature::Promise) => {
                this.store.get(*atom).items.item()
            }
            Part::Typed(ty) => match this.world.promised_type(*ty) {
                Some(inner) => this.world.result_value(inner, false),
                None if this.world.facts(*ty).kind == Kinds::UNKNOWN => Val::unknown(),
                None if this.world.declared_member(*ty, &"then".into()).is_some() => Val::unknown(),
                None => part.clone().into(),
            },
            _ if part.primitive_kind().is_some() => part.clone().into(),
            _ if matches!(this.presence(part, &"then".into()), Presence::Must | Presence::May) => Val::unknown(),
            _ => part.clone().into(),
        });
        result.explicit |= value.explicit;
        // A promise that is still waiting for its `resolve` may give anything.
        if result.is_never() { Val::unknown() } else { result }
    }

    pub(super) fn promise_function(&mut self, name: &str, invocation: &Invocation) -> Option<Val> {
        let Invocation { this, arguments, .. } = invocation;
        let given = match name {
            "Promise" => {
                let promise = self.promise(Val::never());
                let resolve = self.allocate(Object::of(Nature::Resolver(promise)));
                self.call_back(&arguments.at(0), List::exactly(vec![resolve.into(), Val::of(Kinds::FUNCTION)]));
                // Its `resolve` may be kept for later.
                self.store.get(promise).items.rest.join(&Val::unknown());
                return Some(promise.into());
            }
            "resolve" => arguments.at(0),
            "then" | "catch" => {
                let settled = self.awaited(this);
                let (on_value, on_error) = if name == "then" {
                    (arguments.at(0), arguments.at(1))
                } else {
                    (Val::undefined(), arguments.at(0))
                };
                let passed_on = if on_value.kinds.has(Kinds::NULLISH) { settled.clone() } else { Val::never() };
                let handled = self.call_back(&on_value, List::exactly(vec![settled]));
                passed_on.or(&handled).or(&self.call_back(&on_error, List::exactly(vec![Val::unknown()])))
            }
            "finally" => this.clone(),
            "reject" | "all" | "allSettled" | "any" | "race" => Val::unknown(),
            _ => return None,
        };
        let given = self.awaited(&given);
        Some(self.promise(given).into())
    }
}
