//! Reads properties, keys and items.

use check::MAX_CHAIN;
use snapshot::Kind;

use super::heap::key_name;
use super::variable::after_writes;
use super::{Invocation, Machine};
use crate::limits::MAX_CALL_DEPTH;
use crate::store::{AtomId, Field, List, Nature, Object};
use crate::syntax::Form;
use crate::value::{Kinds, Name, Part, Val};

/// Whether an object has a property, its prototypes included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Presence {
    Must,
    May,
    /// No code that was followed adds it, but other code has had the chance.
    Unseen,
    Absent,
}

/// The property name that a key stands for, if it is a constant.
pub(super) fn name_of(key: &Part) -> Option<Name> {
    match key {
        Part::Text(name) | Part::Symbol(name) => Some(name.clone()),
        Part::Number(number) => Some(number.to_string().into()),
        _ => None,
    }
}

pub(super) fn position_of(name: &str) -> Option<usize> {
    name.as_bytes().first().filter(|first| first.is_ascii_digit()).and_then(|_| name.parse().ok())
}

impl Machine<'_> {
    pub fn get(&mut self, object: &Val, key: &Val) -> Val {
        self.each_part(object, |this, part| {
            let receiver = part.clone().into();
            this.each_part(key, |this, key| match name_of(key) {
                Some(name) => this.lookup(part, &name, &receiver),
                None => this.lookup_any(part, *key == Part::Kind(Kinds::NUMBER)),
            })
        })
    }

    /// Reads `name` from `holder` or its prototypes, on behalf of `receiver`.
    pub fn lookup(&mut self, holder: &Part, name: &Name, receiver: &Val) -> Val {
        self.steps += 1;
        match holder {
            Part::Kind(kind) if kind.has(Kinds::NULLISH) => Val::never(),
            Part::Text(text) if name == "length" => Val::number(text.encode_utf16().count() as f64),
            Part::Kind(Kinds::STRING) if name == "length" => Val::of(Kinds::NUMBER),
            Part::Text(_) | Part::Kind(Kinds::STRING) if position_of(name).is_some() => Val::of(Kinds::STRING),
            Part::Kind(Kinds::OBJECT | Kinds::UNKNOWN) => Val::unknown(),
            Part::Atom(atom) => self.atom_lookup(*atom, name, receiver),
            // The library may have added it since, under a computed key.
            Part::Heap(id) => {
                self.heap_lookup(*id, name, receiver).unwrap_or(Val::of(Kinds::UNDEFINED | Kinds::UNKNOWN))
            }
            Part::Instance(prototype) => self.instance_lookup(*prototype, name, receiver),
            Part::Typed(ty) => self.typed_lookup(*ty, name, receiver),
            Part::Callback(_) | Part::Native(_) | Part::Kind(Kinds::FUNCTION) => match &**name {
                "call" | "apply" | "bind" => Part::Native(format!("Function.prototype.{name}").into()).into(),
                _ => Val::unknown(),
            },
            _ => self.inherited(holder, name, receiver),
        }
    }

    pub(super) fn inherited(&mut self, holder: &Part, name: &Name, receiver: &Val) -> Val {
        // Vague, for a lookup that finds nothing is where a missed write would show.
        let absent = || Val::undefined().vague_if(true);
        // Merged objects can be each other's prototypes, and then the ways up multiply.
        if self.nesting > 4 * MAX_CALL_DEPTH || (self.nesting > 1 && self.steps > self.hard_limit) {
            return Val::unknown();
        }
        let prototype = self.prototype_of(holder);
        self.nesting += 1;
        let value = self.each_part(&prototype, |this, part| match part {
            Part::Heap(id) => this.heap_lookup(*id, name, receiver).unwrap_or_else(absent),
            Part::Kind(Kinds::NULL) => absent(),
            _ => this.lookup(part, name, receiver),
        });
        self.nesting -= 1;
        value
    }

    fn atom_lookup(&mut self, atom: AtomId, name: &Name, receiver: &Val) -> Val {
        let object = self.store.get(atom);
        if object.is_list() {
            match position_of(name) {
                Some(position) => return object.items.at(position).vague_if(position >= object.items.known.len()),
                None if name == "length" => return object.items.length(),
                None => {}
            }
        }
        let (has_escaped, computed) = (object.has_escaped, object.computed.clone());
        let (mut value, is_must) = match object.fields.get(name) {
            Some(Field { is_getter: true, value, is_must, .. }) => {
                let (getter, is_must) = (value.clone(), *is_must);
                (self.call(&getter, &Invocation::plain(receiver.clone(), List::default())).stored(), is_must)
            }
            Some(field) => (field.value.clone(), field.is_must),
            None if object.is_callable() && name == "prototype" => return self.default_prototype(atom),
            None if object.is_callable() && name == "length" => return Val::of(Kinds::NUMBER).vague_if(true),
            None => (Val::never(), false),
        };
        if !is_must {
            value.join(&self.inherited(&Part::Atom(atom), name, receiver));
        }
        let is_empty = value.is_only(Kinds::NULLISH);
        if !computed.is_never() {
            // A computed write may hit a named property, but then it is meant to hold the same kind of thing.
            value = match (self.world.refinements.properties, is_empty) {
                (false, _) => value.or(&computed),
                (true, true) => value.or_kinds(Kinds::UNKNOWN),
                (true, false) => value.widened(),
            }
            .vague_if(true);
        }
        if has_escaped && !matches!(value.single(), Some(Part::Heap(_))) {
            value =
                after_writes(if is_empty { value.or_kinds(Kinds::UNKNOWN) } else { value }, self.written_later(name));
        }
        value
    }

    /// A function's `prototype` object, made when it is first wanted.
    fn default_prototype(&mut self, function: AtomId) -> Val {
        let owner = self.store.get(function);
        if !matches!(&owner.nature, Nature::Closure(source, _) if source.function().form != Form::Arrow) {
            return Val::unknown();
        }
        let hidden = |value: Val| Field { is_enumerable: false, ..Field::new(value, None) };
        let (region, site, has_escaped) = (owner.region, owner.site, owner.has_escaped);
        let mut prototype = Object { region, site, has_escaped, ..Object::default() };
        prototype.fields.insert("constructor".into(), hidden(function.into()));
        let prototype = self.store.add(prototype);
        self.store.get(function).fields.insert("prototype".into(), hidden(prototype.into()));
        prototype.into()
    }

    /// Reads under a key that is not known.
    fn lookup_any(&mut self, holder: &Part, is_number: bool) -> Val {
        match holder {
            Part::Kind(kind) if kind.has(Kinds::NULLISH) => Val::never(),
            Part::Text(_) | Part::Kind(Kinds::STRING) if is_number => Val::of(Kinds::STRING),
            Part::Atom(atom) => {
                let object = self.store.get(*atom);
                if object.is_list() {
                    let item = object.items.item().vague_if(true);
                    return if item.is_never() || !is_number { item.or_kinds(Kinds::UNKNOWN) } else { item };
                }
                let named = object.fields.iter().filter(|(name, _)| !is_number || position_of(name).is_some());
                let unknown = Val::unknown();
                let values = named.map(|(_, field)| if field.is_getter { &unknown } else { &field.value });
                let value = values.fold(object.computed.clone(), Val::or).or_kinds(Kinds::UNDEFINED).vague_if(true);
                let is_closed = !object.has_escaped && object.prototype.is_never() && !value.is_only(Kinds::NULLISH);
                if is_closed { value } else { value.or(&unknown) }
            }
            Part::Typed(ty) => self.world.declared_index(*ty, is_number),
            Part::Heap(id) => self.heap_items(*id).item(),
            _ => Val::unknown(),
        }
    }

    pub fn prototype_of(&mut self, part: &Part) -> Val {
        let class = match part {
            Part::Atom(atom) => {
                let object = self.store.get(*atom);
                match object.nature {
                    _ if !object.prototype.is_never() => return object.prototype.clone(),
                    Nature::Plain | Nature::Arguments => "Object",
                    Nature::Array => "Array",
                    Nature::Promise => "Promise",
                    Nature::Closure(..) | Nature::Bound(..) | Nature::Resolver(_) => "Function",
                }
            }
            Part::Heap(id) => {
                let indexed = self.world.object(*id);
                let none = if indexed.object.kind == Kind::Unreadable { Kinds::UNKNOWN } else { Kinds::NULL };
                return indexed.object.prototype.map_or(Val::of(none), |above| Part::Heap(above).into());
            }
            Part::Instance(prototype) => return Part::Heap(*prototype).into(),
            Part::Typed(ty) => return self.world.declared_prototype(*ty),
            _ => match self.kinds(part) {
                Kinds::STRING => "String",
                Kinds::NUMBER => "Number",
                Kinds::TRUE | Kinds::FALSE => "Boolean",
                Kinds::BIGINT => "BigInt",
                Kinds::SYMBOL => "Symbol",
                Kinds::FUNCTION => "Function",
                _ => return Val::unknown(),
            },
        };
        self.world.standard_prototype(class)
    }

    pub fn presence(&mut self, part: &Part, name: &Name) -> Presence {
        let (mut link, mut is_open) = (part.clone(), false);
        for _ in 0..MAX_CHAIN {
            let found = match &link {
                Part::Atom(atom) => {
                    let object = self.store.get(*atom);
                    is_open |= object.is_open();
                    match object.fields.get(name) {
                        Some(field) if field.is_must => return Presence::Must,
                        Some(_) => return Presence::May,
                        None if object.is_list() && (name == "length" || position_of(name).is_some()) => {
                            return Presence::May;
                        }
                        None if object.is_callable() && name == "prototype" => return Presence::May,
                        None => None,
                    }
                }
                Part::Heap(id) | Part::Instance(id) => {
                    is_open |= link == *part;
                    Some(self.world.heap_presence(*id, name))
                }
                Part::Kind(Kinds::NULL) => Some(Presence::Absent),
                _ => Some(Presence::May),
            };
            match found {
                Some(Presence::Absent) if is_open => return Presence::Unseen,
                Some(presence) => return presence,
                None => {}
            }
            let above = self.prototype_of(&link);
            let mut parts = above.parts();
            let (Some(only), None) = (parts.next(), parts.next()) else { break };
            link = only;
        }
        Presence::May
    }

    /// The enumerable keys of a value: its own, and for `for-in` its prototypes' too.
    pub fn keys(&mut self, value: &Val, with_inherited: bool) -> List {
        let some = || Val::of(Kinds::STRING).vague_if(true);
        let mut keys = List::default();
        let mut link = value.clone().without(Kinds::NULLISH);
        for _ in 0..MAX_CHAIN {
            match link.single() {
                _ if link.is_only(Kinds::NULLISH) => return keys,
                Some(Part::Atom(atom)) if !self.store.get(*atom).is_list() => {
                    let object = self.store.get(*atom);
                    for (name, field) in
                        object.fields.iter().filter(|(name, field)| field.is_enumerable && is_listed(name))
                    {
                        if field.is_must {
                            keys.known.push(Val::text(name.clone()))
                        } else {
                            keys.rest.add(Part::Text(name.clone()))
                        }
                    }
                    if object.is_open() {
                        keys.rest.join(&some());
                    }
                }
                Some(Part::Heap(id)) => {
                    let indexed = self.world.object(*id);
                    let names = indexed.object.properties.iter().filter(|property| property.enumerable);
                    keys.known.extend(names.map(|property| key_name(&property.key)).filter(is_listed).map(Val::text));
                    // An empty table is one that gets filled later.
                    if indexed.is_open() || link == *value && keys.known.is_empty() {
                        keys.rest.join(&some());
                    }
                }
                _ => break,
            }
            if !with_inherited {
                return keys;
            }
            link = self.each_part(&link, Self::prototype_of);
        }
        keys.rest.join(&some());
        keys
    }

    /// What iterating over a value, or reading it as an array, gives.
    pub fn items(&mut self, value: &Val) -> List {
        let mut lists =
            value.parts().filter(|part| !matches!(part, Part::Kind(kind) if kind.has(Kinds::NULLISH))).map(|part| {
                match part {
                    Part::Atom(atom) if self.store.get(atom).is_list() => self.store.get(atom).items.clone(),
                    Part::Typed(ty) => self.world.declared_items(ty),
                    Part::Heap(id) => self.heap_items(id),
                    Part::Text(_) | Part::Kind(Kinds::STRING) => List::any_number_of(Val::of(Kinds::STRING)),
                    _ => List::unknown(),
                }
            });
        let first = lists.next().unwrap_or_default();
        lists.fold(first, |all, list| List::any_number_of(all.item().or(&list.item()).vague_if(true)))
    }
}

/// Symbols and private names are not among an object's keys.
fn is_listed(name: &Name) -> bool {
    !name.starts_with("@@") && !name.starts_with('#')
}
