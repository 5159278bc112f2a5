//! Property look-up along prototype chains.

use std::sync::Arc;

use snapshot::{Heap, Key, Kind, Object, ObjectId, Read, Slot, Symbol, Value};
use tscore::MemberKey;

use crate::limits::MAX_CHAIN;

/// The key that a member has at run time. A `unique symbol`'s cannot be told from its declaration.
pub fn runtime_key(key: &MemberKey) -> Option<Key> {
    match key {
        MemberKey::Name(name) => Some(Key::Name(name.clone())),
        MemberKey::WellKnown(name) => Some(Key::Symbol(Symbol::WellKnown(name.clone()))),
        MemberKey::Unique(_) => None,
    }
}

/// An object and its prototypes, fetched once for many look-ups.
pub struct Chain<'h> {
    heap: &'h dyn Heap,
    links: Vec<(ObjectId, Arc<Object>)>,
}

impl<'h> Chain<'h> {
    pub fn new(heap: &'h dyn Heap, id: ObjectId) -> Self {
        let first = Some((id, heap.object(id)));
        let next = |(_, object): &(_, Arc<Object>)| object.prototype.map(|id| (id, heap.object(id)));
        Self { heap, links: std::iter::successors(first, next).take(MAX_CHAIN).collect() }
    }

    pub fn id(&self) -> ObjectId {
        self.links[0].0
    }

    pub fn object(&self) -> &Object {
        &self.links[0].1
    }

    pub fn prototypes(&self) -> impl Iterator<Item = ObjectId> {
        self.links[1..].iter().map(|(id, _)| *id)
    }

    pub fn includes(&self, prototype: ObjectId) -> bool {
        self.links.iter().any(|(id, _)| *id == prototype)
    }

    pub fn includes_intrinsic(&self, name: &str) -> bool {
        self.links.iter().any(|(_, object)| object.intrinsic.as_deref() == Some(name))
    }

    /// Whether this is a plain object or array, or an instance of the library's classes alone.
    pub fn is_library_made(&self) -> bool {
        let is_basic = |name: &str| matches!(name, "Object.prototype" | "Array.prototype");
        self.links.iter().all(|(_, object)| object.intrinsic.as_deref().is_none_or(is_basic))
    }

    /// Whether the listed properties may not be all that there are.
    pub fn is_open(&self) -> bool {
        let is_open = |object: &Object| object.is_proxy || object.is_truncated || object.kind == Kind::Unreadable;
        self.id() == self.heap.global()
            || self.links.len() == MAX_CHAIN
            || self.links.iter().any(|(_, object)| is_open(object))
    }

    /// Finds a listed property without running any of the library's code.
    pub fn slot(&self, key: &Key) -> Option<&Slot> {
        self.links.iter().find_map(|(_, object)| object.own(key)).map(|property| &property.slot)
    }

    /// Reads a property as a program would, going to the process only for getters and traps.
    pub fn read(&self, key: &Key) -> Read {
        match self.slot(key) {
            Some(Slot::Data(value)) if !self.object().is_proxy => Read::Value(value.clone()),
            None if !self.is_open() => Read::Absent,
            _ => self.heap.read(self.id(), key),
        }
    }

    /// Whether reading a property runs a getter or a trap.
    pub fn runs_code(&self, key: &Key) -> bool {
        self.has_proxy() || matches!(self.slot(key), Some(Slot::Accessor { .. }))
    }

    pub fn has_proxy(&self) -> bool {
        self.links.iter().any(|(_, object)| object.is_proxy)
    }

    /// Whether the property exists, or might.
    pub fn may_have(&self, key: &Key) -> bool {
        self.slot(key).is_some() || self.read(key) != Read::Absent
    }

    /// The names that the library put on the object and its prototypes.
    pub fn library_names(&self) -> impl Iterator<Item = &Arc<str>> {
        self.library_objects().flat_map(|object| &object.properties).filter_map(|property| match &property.key {
            Key::Name(name) => Some(name),
            Key::Symbol(_) => None,
        })
    }

    pub fn library_has(&self, key: &Key) -> bool {
        self.library_objects().any(|object| object.own(key).is_some())
    }

    pub fn library_objects(&self) -> impl Iterator<Item = &Object> {
        let own = self.links.iter().enumerate().filter(|(at, (_, object))| *at == 0 || object.intrinsic.is_none());
        own.map(|(_, (_, object))| &**object)
    }

    /// Whether the property is only the one that all objects inherit, such as `constructor` or `toString`.
    pub fn has_only_by_default(&self, key: &Key) -> bool {
        let holder = self.links.iter().find(|(_, object)| object.own(key).is_some());
        holder.is_some_and(|(id, object)| *id != self.id() && object.intrinsic.as_deref() == Some("Object.prototype"))
    }

    /// The chain of the object that a data property holds.
    pub fn follow(&self, name: &str) -> Option<Self> {
        match self.slot(&name.into())? {
            Slot::Data(Value::Object(id)) => Some(Self::new(self.heap, *id)),
            _ => None,
        }
    }

    /// Whether this is the `prototype` of its own `constructor`, and so no instance.
    pub fn is_prototype(&self) -> bool {
        self.object().own(&"constructor".into()).is_some()
            && self
                .follow("constructor")
                .and_then(|class| class.follow("prototype"))
                .is_some_and(|p| p.id() == self.id())
    }

    /// A function whose source is likely to hold the code that makes this object.
    pub fn nearby_function(&self) -> Option<ObjectId> {
        let class = self.follow("constructor").filter(|class| class.object().intrinsic.is_none());
        self.object().function_kind().map(|_| self.id()).or(class.map(|class| class.id()))
    }
}
