//! A heap built by hand, for the unit tests of other phases.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::heap::*;

pub struct MemoryHeap {
    objects: Vec<Arc<Object>>,
    code: FxHashMap<ObjectId, Code>,
    captured: FxHashMap<(ObjectId, String), Value>,
}

impl Default for MemoryHeap {
    fn default() -> Self {
        Self::new()
    }
}

impl MemoryHeap {
    /// A heap that holds an empty global object.
    pub fn new() -> Self {
        Self {
            objects: vec![Arc::new(Object::empty(Kind::Plain))],
            code: FxHashMap::default(),
            captured: FxHashMap::default(),
        }
    }

    /// Adds an object with no prototype.
    pub fn add(&mut self, kind: Kind, properties: &[(&str, Value)]) -> ObjectId {
        let id = ObjectId(self.objects.len() as u32);
        self.objects.push(Arc::new(Object::empty(kind)));
        for (name, value) in properties {
            self.set(id, name, value.clone());
        }
        id
    }

    /// Adds a function like those that the `function` keyword makes.
    pub fn add_function(&mut self, code: Code) -> ObjectId {
        let kind = FunctionKind { is_class: false, is_constructor: true, is_async: false, is_generator: false };
        let id = self.add(Kind::Function(kind), &[]);
        self.code.insert(id, code);
        id
    }

    pub fn set(&mut self, id: ObjectId, name: &str, value: Value) {
        let (key, object) = (Key::from(name), self.edit(id));
        object.properties.retain(|property| property.key != key);
        object.properties.push(Property { key, enumerable: true, slot: Slot::Data(value) });
    }

    pub fn capture(&mut self, function: ObjectId, name: &str, value: Value) {
        self.captured.insert((function, name.into()), value);
    }

    pub fn edit(&mut self, id: ObjectId) -> &mut Object {
        let object = Arc::make_mut(&mut self.objects[id.0 as usize]);
        object.positions.take();
        object
    }
}

impl Heap for MemoryHeap {
    fn global(&self) -> ObjectId {
        ObjectId(0)
    }

    fn object(&self, id: ObjectId) -> Arc<Object> {
        Arc::clone(&self.objects[id.0 as usize])
    }

    fn read(&self, id: ObjectId, key: &Key) -> Read {
        read_data(id, key, |id| Some(self.object(id))).unwrap_or(Read::Unknown)
    }

    fn code(&self, functions: &[ObjectId]) -> Vec<Code> {
        functions.iter().map(|id| self.code.get(id).cloned().unwrap_or(Code::Opaque)).collect()
    }

    fn captured(&self, function: ObjectId, names: &[&str]) -> Vec<Option<Value>> {
        names.iter().map(|&name| self.captured.get(&(function, name.into())).cloned()).collect()
    }
}
