//! The functions of `Object` and `Reflect` that make, change and inspect objects.

use tscore::Answer;

use crate::machine::{Invocation, Machine, Presence};
use crate::store::{Field, List, Nature, Object};
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    pub(super) fn object_function(&mut self, path: &str, invocation: &Invocation) -> Option<Val> {
        let Invocation { this, arguments, .. } = invocation;
        let subject = arguments.at(0);
        Some(match path {
            "Object" => self.each_part(&subject, |_, part| {
                if part.primitive_kind().is_some() { Val::unknown() } else { part.clone().into() }
            }),
            "Object.freeze" | "Object.seal" | "Object.preventExtensions" => subject,
            "Object.create" => {
                let object = self.allocate(Object { prototype: subject, ..Object::default() }).into();
                self.define_all(&object, &arguments.at(1));
                object
            }
            "Object.assign" => {
                arguments.known.iter().skip(1).for_each(|source| self.copy_properties(&subject, source));
                self.perhaps(|this| this.copy_properties(&subject, &arguments.rest));
                subject
            }
            "Object.defineProperty" | "Reflect.defineProperty" => {
                self.define_described(&subject, &arguments.at(1), &arguments.at(2));
                if path.starts_with("Reflect") { Answer::Maybe.into() } else { subject }
            }
            "Object.defineProperties" => {
                self.define_all(&subject, &arguments.at(1));
                subject
            }
            "Object.getPrototypeOf" | "Reflect.getPrototypeOf" => self.each_part(&subject, |this, part| {
                if matches!(part, Part::Atom(_) | Part::Heap(_) | Part::Instance(_)) {
                    this.prototype_of(part)
                } else {
                    Val::unknown()
                }
            }),
            "Object.setPrototypeOf" => {
                self.set_prototype(&subject, &arguments.at(1));
                subject
            }
            "Object.keys" => {
                let keys = self.keys(&subject, false);
                self.array(keys)
            }
            "Object.values" | "Object.entries" => {
                let keys = self.keys(&subject, false);
                let mut item = |key: &Val| {
                    let value = self.get(&subject, key).or_kinds(if key.single().is_some() {
                        Kinds::NONE
                    } else {
                        Kinds::UNKNOWN
                    });
                    if path == "Object.values" { value } else { self.array(List::exactly(vec![key.clone(), value])) }
                };
                let known = keys.known.iter().map(&mut item).collect();
                let rest = if keys.is_exact() { Val::never() } else { item(&keys.rest) };
                self.array(List { known, rest })
            }
            "Object.hasOwn" => self.has_own(&subject, &arguments.at(1)),
            "Object.prototype.hasOwnProperty" => self.has_own(this, &subject),
            "Object.prototype.toString" => self.each_part(this, |this, part| {
                this.tag(part).map_or(Val::of(Kinds::STRING).vague_if(true), |tag| Val::text(format!("[object {tag}]")))
            }),
            "Object.prototype.valueOf" => this.clone(),
            _ => return None,
        })
    }

    fn define_all(&mut self, object: &Val, descriptors: &Val) {
        let keys = self.keys(descriptors, false);
        for key in keys.values().filter(|key| !key.is_never()) {
            let descriptor = self.get(descriptors, key);
            self.define_described(object, key, &descriptor);
        }
    }

    fn define_described(&mut self, object: &Val, key: &Val, descriptor: &Val) {
        let mut read = |name: &str| {
            let part = descriptor.single()?;
            (self.presence(part, &name.into()) == Presence::Must).then(|| self.get(descriptor, &Val::text(name)))
        };
        let (value, getter, enumerable) = (read("value"), read("get"), read("enumerable"));
        let is_getter = value.is_none() && getter.is_some();
        let field = Field::new(value.or(getter).unwrap_or_else(Val::unknown), self.here());
        let is_hidden = enumerable.map_or(descriptor.single().is_some(), |flag| flag.is_only(Kinds::FALSE));
        self.define(object, key, Field { is_getter, is_enumerable: !is_hidden, ..field });
    }

    fn has_own(&mut self, object: &Val, key: &Val) -> Val {
        let Some(name) = key.as_text() else { return Answer::Maybe.into() };
        self.each_part(object, |this, part| {
            match part {
                Part::Heap(id) if this.world.object(*id).own(name).is_some() => Answer::Yes,
                Part::Atom(atom) => {
                    let object = this.store.get(*atom);
                    match object.fields.get(name) {
                        Some(field) if field.is_must => Answer::Yes,
                        None if !object.is_open() && matches!(object.nature, Nature::Plain) => Answer::No,
                        _ => Answer::Maybe,
                    }
                }
                _ => Answer::Maybe,
            }
            .into()
        })
    }

    /// The name in `[object Name]`, by which many libraries test types.
    fn tag(&mut self, part: &Part) -> Option<&'static str> {
        Some(match (self.kinds(part), part) {
            (Kinds::UNDEFINED, _) => "Undefined",
            (Kinds::NULL, _) => "Null",
            (Kinds::TRUE | Kinds::FALSE, _) => "Boolean",
            (Kinds::NUMBER, _) => "Number",
            (Kinds::STRING, _) => "String",
            (Kinds::SYMBOL, _) => "Symbol",
            (Kinds::FUNCTION, _) => "Function",
            (_, Part::Typed(ty)) => self.world.facts(*ty).class?,
            (_, Part::Atom(atom)) if self.store.get(*atom).prototype.is_never() => match self.store.get(*atom).nature {
                Nature::Array => "Array",
                Nature::Arguments => "Arguments",
                Nature::Promise => "Promise",
                _ => "Object",
            },
            _ => return None,
        })
    }
}
