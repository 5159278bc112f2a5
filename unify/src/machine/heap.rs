//! Constraints from the snapshot: the objects that existed when the library had loaded, read as they are reached.

use std::rc::Rc;
use std::sync::Arc;

use check::MAX_CHAIN;
use rustc_hash::FxHashMap;
use snapshot::{Key, Kind, Object, ObjectId, Property, Read, Slot, Symbol, Value};
use tscore::MemberKey;

use super::variable::after_writes;
use super::{Invocation, Machine, Presence, World, cached};
use crate::classes::Written;
use crate::limits::MAX_TABLE_ENTRIES;
use crate::program::Source;
use crate::store::List;
use crate::value::{Kinds, Name, Part, Val};

/// A heap object with its properties by name.
pub struct Indexed {
    pub object: Arc<Object>,
    positions: FxHashMap<Name, usize>,
}

impl Indexed {
    pub fn own(&self, name: &Name) -> Option<&Property> {
        self.positions.get(name).map(|&position| &self.object.properties[position])
    }

    /// Whether a property that is not listed may exist all the same.
    pub fn is_open(&self) -> bool {
        self.object.is_proxy || self.object.is_truncated || self.object.kind == Kind::Unreadable
    }
}

pub fn key_name(key: &Key) -> Name {
    match key {
        Key::Name(name) => Name::from(&**name),
        Key::Symbol(symbol) => symbol_name(symbol),
    }
}

fn symbol_name(symbol: &Symbol) -> Name {
    match symbol {
        Symbol::WellKnown(name) => format!("@@{name}").into(),
        Symbol::Unique { id, .. } => format!("@@{id}").into(),
    }
}

/// The property name that stands for a declared member's key.
pub fn member_name(key: &MemberKey) -> Option<Name> {
    match key {
        MemberKey::Name(name) => Some(Name::from(&**name)),
        MemberKey::WellKnown(name) => Some(format!("@@{name}").into()),
        MemberKey::Unique(_) => None,
    }
}

/// A value that nothing will change.
pub fn constant(value: &Value) -> Val {
    match value {
        Value::Undefined => Val::undefined(),
        Value::Null => Val::of(Kinds::NULL),
        Value::Boolean(boolean) => Val::boolean(*boolean),
        Value::Number(number) => Val::number(*number),
        Value::String(text) => Val::text(&**text),
        Value::LongString(_) => Val::of(Kinds::STRING),
        Value::BigInt(_) => Val::of(Kinds::BIGINT),
        Value::Symbol(symbol) => Part::Symbol(symbol_name(symbol)).into(),
        Value::Object(id) => Part::Heap(*id).into(),
    }
}

/// A value in a place that users can write, where a flag or an empty slot is likely to be a setting.
pub fn settable(value: &Value) -> Val {
    match value {
        Value::Undefined | Value::Null => constant(value).or_kinds(Kinds::UNKNOWN),
        Value::Boolean(_) => Val::of(Kinds::BOOLEAN).vague_if(true),
        _ => constant(value),
    }
}

impl World<'_> {
    pub fn object(&self, id: ObjectId) -> Rc<Indexed> {
        cached(&self.objects, id, || {
            let object = self.program.heap.object(id);
            if object.intrinsic.is_none() {
                self.program.note_neighbours(object.properties.iter().filter_map(|property| match &property.slot {
                    Slot::Data(value) => value.as_object(),
                    Slot::Accessor { getter, .. } => *getter,
                }));
            }
            let names = object.properties.iter().enumerate();
            let positions = names.map(|(position, property)| (key_name(&property.key), position)).collect();
            Rc::new(Indexed { object, positions })
        })
    }

    pub fn source(&self, function: ObjectId) -> Option<Source> {
        cached(&self.sources, function, || self.program.source(function))
    }

    /// An object and its prototypes.
    pub fn chain(&self, id: ObjectId) -> impl Iterator<Item = (ObjectId, Rc<Indexed>)> {
        let mut next = Some(id);
        let link = move || {
            let (id, indexed) = next.map(|id| (id, self.object(id)))?;
            next = indexed.object.prototype;
            Some((id, indexed))
        };
        std::iter::from_fn(link).take(MAX_CHAIN)
    }

    pub fn own_object(&self, id: ObjectId, name: &str) -> Option<ObjectId> {
        if let Slot::Data(value) = &self.object(id).own(&name.into())?.slot { value.as_object() } else { None }
    }

    /// `Array.prototype` and the like.
    pub fn standard_prototype(&self, class: &'static str) -> Val {
        cached(&self.prototypes, class, || {
            let Read::Value(Value::Object(constructor)) = self.program.read(self.program.heap.global(), &class.into())
            else {
                return Val::unknown();
            };
            self.own_object(constructor, "prototype").map_or_else(Val::unknown, |id| Part::Heap(id).into())
        })
    }

    pub fn heap_presence(&self, id: ObjectId, name: &Name) -> Presence {
        let decide = |(_, holder): (_, Rc<Indexed>)| match holder.own(name) {
            Some(_) => Some(Presence::Must),
            None => holder.is_open().then_some(Presence::May),
        };
        self.chain(id).find_map(decide).unwrap_or(Presence::Absent)
    }
}

impl Machine<'_> {
    /// Reads a property of `receiver` from `id` or its prototypes. `None` if they surely lack it.
    pub(super) fn heap_lookup(&mut self, id: ObjectId, name: &Name, receiver: &Val) -> Option<Val> {
        let world = self.world;
        let (_, holder) = world.chain(id).find(|(_, holder)| holder.is_open() || holder.own(name).is_some())?;
        let is_standard = holder.object.intrinsic.is_some();
        let value = match holder.own(name).map(|property| &property.slot) {
            Some(Slot::Data(Value::Number(_))) if name == "length" => Val::of(Kinds::NUMBER).vague_if(true),
            Some(Slot::Data(value))
                if world.is_cautious && value.as_object().is_none() && !matches!(value, Value::Symbol(_)) =>
            {
                let defined = if is_standard {
                    Val::never()
                } else {
                    world.library.classes.ever_defined(&Written::Property(name.clone()))
                };
                constant(value).or(&defined).widened().vague_if(true)
            }
            Some(Slot::Data(value)) if is_standard => return Some(constant(value)),
            Some(Slot::Data(value)) => settable(value),
            // Compilers write re-exports as getters, and running one is cheaper than analysing it.
            _ if receiver.single() == Some(&Part::Heap(id)) => match world.program.read(id, name) {
                Read::Value(value) => settable(&value).widened(),
                Read::Absent | Read::Unknown => Val::unknown(),
            },
            Some(Slot::Accessor { getter: Some(getter), .. }) if !is_standard => {
                return Some(
                    self.call(&Part::Heap(*getter).into(), &Invocation::plain(receiver.clone(), List::default()))
                        .stored(),
                );
            }
            _ => Val::unknown(),
        };
        // Loading may have chosen between tables, as a build for one platform does.
        if world.is_cautious
            && world.library.classes.is_chosen(&Written::Property(name.clone()))
            && !self.is_function(&value)
        {
            return Some(Val::unknown());
        }
        // Code that assigns a method's name nearly always does so on some other object, or wraps the method.
        let is_method = matches!(value.single(), Some(Part::Heap(_)));
        Some(if is_method { value } else { after_writes(value, self.written_later(name)) })
    }

    fn is_function(&mut self, value: &Val) -> bool {
        value.single().is_some_and(|part| self.kinds(part) == Kinds::FUNCTION)
    }

    /// The setter that an assignment to this property of an object below `id` would run.
    pub(super) fn heap_setter(&self, id: ObjectId, name: &Name) -> Option<Val> {
        let (_, holder) = self.world.chain(id).find(|(_, holder)| holder.own(name).is_some())?;
        match holder.own(name)?.slot {
            Slot::Accessor { setter, .. } => Some(setter.map_or_else(Val::never, |setter| Part::Heap(setter).into())),
            Slot::Data(_) => None,
        }
    }

    /// The items of an array or a small table in the heap, which may have changed since.
    pub(super) fn heap_items(&self, id: ObjectId) -> List {
        let indexed = self.world.object(id);
        let entries = indexed.object.properties.iter().filter(|property| property.enumerable);
        let values: Vec<_> = entries
            .take(MAX_TABLE_ENTRIES + 1)
            .map(|entry| if let Slot::Data(value) = &entry.slot { constant(value).widened() } else { Val::unknown() })
            .collect();
        let all = values.iter().fold(Val::never(), Val::or);
        // Only a table of like values says what a lookup is for.
        let is_uniform =
            all.parts().count() == 1 && (values.len() <= MAX_TABLE_ENTRIES || indexed.object.kind == Kind::Array);
        List::any_number_of(if is_uniform { all.or_kinds(Kinds::UNKNOWN) } else { Val::unknown() })
    }
}
