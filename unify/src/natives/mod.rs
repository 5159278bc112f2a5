//! Standard functions. Most are known by their declarations; those that move objects or call functions are modelled.

mod array;
mod object;
mod promise;

use tscore::Answer;

use crate::machine::{Invocation, Machine};
use crate::store::{Field, List, Nature, Object};
use crate::value::{Kinds, Name, Part, Val};

/// The host's globals are left out, since reading their declarations costs more than most libraries' whole check.
const LANGUAGE_GLOBALS: &str = "Array ArrayBuffer BigInt Boolean DataView Date Function Intl JSON Map Math Number Object \
    Promise Reflect RegExp Set String Symbol WeakMap WeakSet decodeURI decodeURIComponent encodeURI encodeURIComponent \
    escape isFinite isNaN parseFloat parseInt unescape";

pub fn is_of_the_language(global: &str) -> bool {
    global.ends_with("Error") || global.ends_with("Array") || LANGUAGE_GLOBALS.split(' ').any(|known| known == global)
}

impl Machine<'_> {
    pub fn call_native(&mut self, path: &Name, invocation: &Invocation) -> Val {
        if let Some(result) = self.extend_native(path, invocation).or_else(|| self.modelled(path, invocation)) {
            return result;
        }
        match self.world.native_type(path) {
            Some(ty) => self.call_declared(ty, invocation),
            None => self.unfollowed(invocation).value,
        }
    }

    /// A subclass's call of a standard constructor, which gives the object no fields but standard ones.
    fn extend_native(&mut self, path: &str, invocation: &Invocation) -> Option<Val> {
        let class = invocation.new_target.as_ref()?.single();
        let is_direct =
            class.and_then(Part::as_heap).is_some_and(|class| self.world.object(class).object.intrinsic.is_some());
        if is_direct && !path.ends_with("Error") {
            return None;
        }
        if path.ends_with("Error") {
            for name in ["message", "stack"] {
                let field = Field { is_enumerable: false, ..Field::new(Val::of(Kinds::STRING), self.here()) };
                self.define(&invocation.this, &Val::text(name), field);
            }
        } else {
            self.unfollowed(invocation);
        }
        Some(invocation.this.clone())
    }

    fn modelled(&mut self, path: &str, invocation: &Invocation) -> Option<Val> {
        let Invocation { this, arguments, .. } = invocation;
        let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
        Some(match (owner, name) {
            ("Function.prototype", "call") => self.call(this, &Invocation::plain(arguments.at(0), arguments.skip(1))),
            ("Function.prototype", "apply") => {
                let spread = self.items(&arguments.at(1));
                self.call(this, &Invocation::plain(arguments.at(0), spread))
            }
            ("Function.prototype", "bind") => {
                let nature = Nature::Bound(this.clone(), arguments.at(0));
                self.allocate(Object { items: arguments.skip(1), ..Object::of(nature) }).into()
            }
            ("Reflect", "apply") => {
                let spread = self.items(&arguments.at(2));
                self.call(&arguments.at(0), &Invocation::plain(arguments.at(1), spread))
            }
            ("Reflect", "construct") => {
                let (class, spread) = (arguments.at(0), self.items(&arguments.at(1)));
                self.construct(&class, spread, arguments.known.get(2).unwrap_or(&class))
            }
            ("", "Boolean") if invocation.new_target.is_none() => Answer::Maybe.into(),
            ("", "Proxy" | "Function") => self.unfollowed(invocation).value,
            ("Error", "captureStackTrace") => Val::undefined(),
            ("Array.prototype", _) => self.array_method(name, invocation)?,
            ("Array", _) | ("", "Array") => self.array_function(name, arguments)?,
            ("Object" | "Reflect" | "Object.prototype", _) | ("", "Object") => {
                self.object_function(path, invocation)?
            }
            ("Promise" | "Promise.prototype", _) | ("", "Promise") => self.promise_function(name, invocation)?,
            ("", "setTimeout" | "setInterval" | "setImmediate" | "queueMicrotask") | ("process", "nextTick") => {
                self.call_back(&arguments.at(0), List::unknown());
                Val::unknown()
            }
            ("" | "window", "requestAnimationFrame") => {
                self.call_back(&arguments.at(0), List::exactly(vec![Val::of(Kinds::NUMBER)]));
                Val::of(Kinds::NUMBER)
            }
            _ => return None,
        })
    }
}

/// Reads the standard declarations that most code uses, for a caller with time to spare. Forks of the core share them.
pub fn prepare(core: &tscore::Core) {
    for class in ["String", "Number", "Array", "Map", "Set", "Object", "RegExp", "Function"] {
        let prototype =
            core.global_value(class).and_then(|ty| core.member(ty, &tscore::MemberKey::Name("prototype".into())));
        prototype.iter().for_each(|it| drop(core.member(it.ty, &tscore::MemberKey::Name("toString".into()))));
    }
}
