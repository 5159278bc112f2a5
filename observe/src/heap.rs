//! A recorded process as a heap. Objects change, so one that the present event did not describe is unreadable.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard};

use rustc_hash::FxHashMap;
use snapshot::{Code, FunctionKind, Heap, Key, Kind, Object, ObjectId, Property, Read, Slot, Symbol, Value};
use source::{SourceFile, Span};

use crate::instrument::Table;
use crate::trace::{self, Described};

/// See describe.cjs.
pub const UNREADABLE: Value = Value::Object(ObjectId(0));
const SOME_FUNCTION: ObjectId = ObjectId(1);

pub struct RecordedHeap<'a> {
    table: &'a Table,
    /// By their numbers in the table, where they ran as they are saved.
    files: &'a [Option<Arc<SourceFile>>],
    state: RwLock<State>,
    unreadable: Arc<Object>,
}

#[derive(Default)]
struct State {
    global: Option<ObjectId>,
    lasting: FxHashMap<ObjectId, Arc<Object>>,
    present: FxHashMap<ObjectId, Arc<Object>>,
    codes: FxHashMap<ObjectId, usize>,
    new_functions: Vec<(ObjectId, usize)>,
}

impl<'a> RecordedHeap<'a> {
    pub fn new(table: &'a Table, files: &'a [Option<Arc<SourceFile>>]) -> Self {
        let kind = FunctionKind { is_class: false, is_constructor: true, is_async: false, is_generator: false };
        let mut some_function = Object::empty(Kind::Function(kind));
        some_function.is_truncated = true;
        let state =
            State { lasting: [(SOME_FUNCTION, Arc::new(some_function))].into_iter().collect(), ..State::default() };
        Self { table, files, state: state.into(), unreadable: Arc::new(Object::empty(Kind::Unreadable)) }
    }

    /// Moves on to the next event. What is described with a module stays, since routes to classes start there.
    pub fn advance(&self, trace::Line { objects, event }: trace::Line) -> trace::Event {
        let is_of_a_module = matches!(event, trace::Event::Start { .. } | trace::Event::Loaded { .. });
        let mut state = self.state.write().unwrap_or_else(PoisonError::into_inner);
        state.present.clear();
        state.new_functions.clear();
        for described in objects {
            let (id, stays) = (ObjectId(described.id), described.is_lasting || is_of_a_module);
            let code = described.function.and_then(|(code, ..)| usize::try_from(code).ok());
            let function = code.filter(|code| *code < self.table.functions.len()).map(|code| (id, code));
            state.codes.extend(function);
            state.new_functions.extend(function);
            let object = Arc::new(object_of(described));
            if stays || state.lasting.contains_key(&id) { &mut state.lasting } else { &mut state.present }
                .insert(id, object);
        }
        event
    }

    /// The rewritten functions that the present event describes, with their numbers.
    pub fn take_new_functions(&self) -> Vec<(ObjectId, usize)> {
        std::mem::take(&mut self.state.write().unwrap_or_else(PoisonError::into_inner).new_functions)
    }

    pub fn set_global(&self, global: &Value) {
        self.state.write().unwrap_or_else(PoisonError::into_inner).global = global.as_object();
    }

    /// The number of a function that was rewritten.
    pub fn code_of(&self, function: ObjectId) -> Option<usize> {
        self.state().codes.get(&function).copied()
    }

    pub fn owner_of(&self, function: ObjectId) -> Option<i32> {
        Some(self.table.files[self.table.functions[self.code_of(function)?].file].owner)
    }

    pub fn span_of(&self, code: usize) -> Option<Span> {
        let code = &self.table.functions[code];
        Some(Span::new(self.files[code.file].as_ref()?, code.head, code.head + 1))
    }

    fn state(&self) -> RwLockReadGuard<'_, State> {
        self.state.read().unwrap_or_else(PoisonError::into_inner)
    }
}

fn object_of(described: Described) -> Object {
    let property = |(name, is_symbol, enumerable, slot)| Property {
        key: if is_symbol { Key::Symbol(Symbol::WellKnown(name)) } else { Key::Name(name) },
        enumerable,
        slot: match slot {
            trace::Slot::Data(value) => Slot::Data(value.into()),
            trace::Slot::Accessor(getter, setter) => {
                Slot::Accessor { getter: Value::from(getter).as_object(), setter: Value::from(setter).as_object() }
            }
        },
    };
    let mut object = Object::empty(match (&*described.kind, described.function) {
        // Whether `new` is possible cannot be seen without trying it.
        (_, Some((_, is_class, is_async))) => {
            Kind::Function(FunctionKind { is_class, is_constructor: true, is_async, is_generator: false })
        }
        (name, None) => Kind::named(name),
    });
    object.prototype = described.prototype.map(ObjectId);
    object.properties = described.properties.into_iter().map(property).collect();
    object.entries = described.entries.into_iter().map(|(key, value)| (key.into(), value.into())).collect();
    (object.is_truncated, object.intrinsic) = (described.is_truncated, described.name);
    object
}

impl Heap for RecordedHeap<'_> {
    fn global(&self) -> ObjectId {
        self.state().global.unwrap_or(ObjectId(0))
    }

    fn object(&self, id: ObjectId) -> Arc<Object> {
        let state = self.state();
        state.present.get(&id).or_else(|| state.lasting.get(&id)).unwrap_or(&self.unreadable).clone()
    }

    fn read(&self, id: ObjectId, key: &Key) -> Read {
        snapshot::read_data(id, key, |id| Some(self.object(id))).unwrap_or(Read::Unknown)
    }

    fn code(&self, functions: &[ObjectId]) -> Vec<Code> {
        functions
            .iter()
            .map(|id| self.code_of(*id).and_then(|code| self.span_of(code)).map_or(Code::Opaque, Code::Source))
            .collect()
    }

    fn captured(&self, _: ObjectId, names: &[&str]) -> Vec<Option<Value>> {
        vec![None; names.len()]
    }
}
