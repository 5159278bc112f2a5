//! Writes properties: strongly to an object under construction, weakly to any other.

use super::property::{name_of, position_of};
use super::{Invocation, Machine};
use crate::store::{AtomId, Field, List};
use crate::value::{Kinds, Name, Part, Val};

impl Machine<'_> {
    /// Whether a write through `target` surely changes this atom's one object.
    pub fn is_strong(&mut self, target: &Val, atom: AtomId) -> bool {
        let is_only_target = target.specifics.len() == 1 && (target.kinds - Kinds::NULLISH).is_empty();
        self.world.refinements.state && is_only_target && self.store.get(atom).region == self.region
    }

    /// An assignment, which runs any setter in the way.
    pub fn set(&mut self, target: &Val, key: &Val, value: &Val) {
        let name = key.as_text();
        if name.is_some_and(|name| name == "__proto__") {
            return self.set_prototype(target, value);
        }
        if let (Some(name), Some(atom)) = (name, target.as_atom()) {
            let object = self.store.get(atom);
            let (own, prototype) = (object.fields.get(name), object.prototype.single().and_then(Part::as_heap));
            if own.is_some_and(|field| field.is_getter) {
                return self.escape(value);
            }
            if let Some(setter) =
                prototype.filter(|_| own.is_none()).and_then(|prototype| self.heap_setter(prototype, name))
            {
                self.call(&setter, &Invocation::plain(target.clone(), List::exactly(vec![value.clone().stored()])));
                return;
            }
        }
        self.define(target, key, Field::new(value.clone(), self.here()));
    }

    /// Creates or replaces an own property.
    pub fn define(&mut self, target: &Val, key: &Val, field: Field) {
        let mut is_shared =
            target.parts().any(|part| !matches!(part, Part::Atom(_)) && part.primitive_kind().is_none());
        for atom in target.atoms() {
            is_shared |= self.store.get(atom).has_escaped;
            let is_strong = self.is_strong(target, atom) && key.single().is_some();
            for key in key.parts() {
                self.write(atom, name_of(&key), &field, is_strong);
            }
        }
        if is_shared {
            self.escape(&field.value);
        }
    }

    fn write(&mut self, atom: AtomId, name: Option<Name>, field: &Field, is_strong: bool) {
        let is_old = self.store.is_older(atom, self.loop_mark);
        let object = self.store.get(atom);
        let position = name.as_deref().and_then(position_of).filter(|_| object.is_list());
        let has_grown = match (name, position) {
            (_, Some(position)) if is_strong && position < object.items.known.len() => {
                object.items.known[position] = field.value.clone();
                false
            }
            (_, Some(position)) if is_strong && position == object.items.known.len() => {
                object.items.push(field.value.clone());
                false
            }
            (Some(name), None) if object.is_list() && name == "length" => {
                object.items.blur();
                false
            }
            (Some(name), None) => match object.fields.get_mut(&name) {
                Some(old) if !is_strong => {
                    let has_grown = old.value.would_gain(&field.value);
                    old.join(field);
                    has_grown
                }
                _ => object.fields.insert(name, Field { is_must: is_strong, ..field.clone() }).is_none(),
            },
            _ if object.is_list() => return self.add_items(atom, &field.value),
            _ => {
                let value = if field.is_getter { &Val::unknown() } else { &field.value };
                let has_grown = object.computed.would_gain(value);
                object.computed.join(value);
                has_grown
            }
        };
        self.growth += u32::from(is_old && has_grown);
    }

    /// Puts values into an array, at places that are not known.
    pub fn add_items(&mut self, array: AtomId, value: &Val) {
        let is_old = self.store.is_older(array, self.loop_mark);
        let items = &mut self.store.get(array).items;
        items.blur();
        self.growth += u32::from(is_old && items.rest.would_gain(value));
        items.rest.join(value);
    }

    pub(super) fn delete(&mut self, target: &Val, key: &Val) {
        for atom in target.atoms() {
            let named =
                self.store.get(atom).fields.iter_mut().filter(|(name, _)| key.as_text().is_none_or(|key| key == *name));
            named.for_each(|(_, field)| field.is_must = false);
        }
    }

    pub fn set_prototype(&mut self, target: &Val, prototype: &Val) {
        for atom in target.atoms() {
            let old = if self.is_strong(target, atom) { Val::never() } else { self.prototype_of(&Part::Atom(atom)) };
            self.store.get(atom).prototype = old.or(prototype);
        }
    }

    /// Copies own enumerable properties, as spreading and `Object.assign` do.
    pub fn copy_properties(&mut self, target: &Val, source: &Val) {
        let is_choice = source.parts().count() > 1;
        for part in source.parts().filter(|part| part.primitive_kind().is_none()) {
            let source = Val::from(part.clone());
            let mut keys = self.keys(&source, false);
            if let Part::Typed(ty) = part {
                keys.known = self.world.declared_keys(ty);
            }
            self.steps += keys.known.len() as u32;
            self.perhaps_if(is_choice, |this| {
                for key in &keys.known {
                    let value = this.get(&source, key);
                    // A declared member may be inherited, or optional.
                    let is_unsure = matches!(part, Part::Typed(_));
                    this.perhaps_if(is_unsure, |this| this.define(target, key, Field::new(value, this.here())));
                }
                for key in keys.rest.parts().map(Val::from) {
                    let value = this.get(&source, &key).or_kinds(if key.single().is_some() {
                        Kinds::NONE
                    } else {
                        Kinds::UNKNOWN
                    });
                    this.perhaps(|this| this.define(target, &key, Field::new(value, this.here())));
                }
            });
        }
    }
}
