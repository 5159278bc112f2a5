//! What the other phases see of a loaded library.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use source::Span;

/// An object's identity within one process. The number depends on the order of requests, so never sort by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(pub u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    Number(f64),
    String(Arc<str>),
    /// The first characters of a string too long to send.
    LongString(Arc<str>),
    /// Decimal digits, perhaps after a minus sign.
    BigInt(Arc<str>),
    Symbol(Symbol),
    Object(ObjectId),
}

impl Value {
    pub fn as_object(&self) -> Option<ObjectId> {
        match self {
            Self::Object(id) => Some(*id),
            _ => None,
        }
    }

    pub fn is_nullish(&self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A property of `Symbol`, by name: `iterator`.
    WellKnown(Arc<str>),
    Unique {
        id: u32,
        description: Arc<str>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Name(Arc<str>),
    Symbol(Symbol),
}

impl From<&str> for Key {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

#[derive(Clone, Debug)]
pub struct Property {
    pub key: Key,
    pub enumerable: bool,
    pub slot: Slot,
}

#[derive(Clone, Debug)]
pub enum Slot {
    Data(Value),
    Accessor { getter: Option<ObjectId>, setter: Option<ObjectId> },
}

/// What an object is by its internal slots, whatever its prototype says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Plain,
    Function(FunctionKind),
    Array,
    Arguments,
    /// Any view of an `ArrayBuffer`. Its elements are not listed.
    TypedArray,
    ArrayBuffer,
    Date,
    RegExp,
    Error,
    Map,
    Set,
    WeakMap,
    WeakSet,
    Promise,
    Generator,
    /// A primitive in a wrapper, as from `new String()`.
    Boxed,
    /// An ES module's namespace.
    Module,
    /// The process failed before it described the object. Nothing is known, so nothing may be reported.
    Unreadable,
}

impl Kind {
    /// The kind of an object that is no function, by the name that the scripts in Node give it.
    pub fn named(name: &str) -> Self {
        match name {
            "Plain" => Self::Plain,
            "Array" => Self::Array,
            "Arguments" => Self::Arguments,
            "TypedArray" => Self::TypedArray,
            "ArrayBuffer" => Self::ArrayBuffer,
            "Date" => Self::Date,
            "RegExp" => Self::RegExp,
            "Error" => Self::Error,
            "Map" => Self::Map,
            "Set" => Self::Set,
            "WeakMap" => Self::WeakMap,
            "WeakSet" => Self::WeakSet,
            "Promise" => Self::Promise,
            "Generator" => Self::Generator,
            "Boxed" => Self::Boxed,
            "Module" => Self::Module,
            _ => Self::Unreadable,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionKind {
    /// Written with `class`, so calling it without `new` throws.
    pub is_class: bool,
    /// Whether `new` is possible.
    pub is_constructor: bool,
    pub is_async: bool,
    pub is_generator: bool,
}

/// An object's state when it was read.
#[derive(Clone, Debug)]
pub struct Object {
    pub kind: Kind,
    pub prototype: Option<ObjectId>,
    /// Own properties in the language's order. A function's `arguments` and `caller` are left out.
    pub properties: Vec<Property>,
    /// Some own properties were left out for size, so only [`Heap::read`] can show that one is absent.
    pub is_truncated: bool,
    /// Traps may answer for keys that are not listed, so only [`Heap::read`] can show that one is absent.
    pub is_proxy: bool,
    /// The first entries of a `Map`, or of a `Set` with each element as both key and value.
    pub entries: Vec<(Value, Value)>,
    /// Where the environment keeps this object, if it was there before the library loaded: `Math`,
    /// `Array.prototype`, `Array.prototype.slice`, `HTMLElement.prototype`.
    pub intrinsic: Option<Arc<str>>,
    /// Where each key is among many properties. Built on the first look-up.
    pub(crate) positions: OnceLock<FxHashMap<Key, usize>>,
}

impl Object {
    pub fn empty(kind: Kind) -> Self {
        let (properties, entries, positions) = (Vec::new(), Vec::new(), OnceLock::new());
        Self {
            kind,
            prototype: None,
            properties,
            is_truncated: false,
            is_proxy: false,
            entries,
            intrinsic: None,
            positions,
        }
    }

    pub fn own(&self, key: &Key) -> Option<&Property> {
        if self.properties.len() <= 32 {
            return self.properties.iter().find(|property| property.key == *key);
        }
        let index = || self.properties.iter().map(|property| property.key.clone()).zip(0..).collect();
        self.properties.get(*self.positions.get_or_init(index).get(key)?)
    }

    pub fn function_kind(&self) -> Option<FunctionKind> {
        match self.kind {
            Kind::Function(kind) => Some(kind),
            _ => None,
        }
    }
}

/// Where a function's behaviour comes from.
#[derive(Clone, Debug)]
pub enum Code {
    /// The span starts at V8's position for the function: its parameter list (an async arrow's `async`), or for
    /// a class its constructor's, or the `class` keyword if it has none. The file's text is what V8 compiled.
    Source(Span),
    Bound {
        target: ObjectId,
        this: Value,
        arguments: Vec<Value>,
    },
    /// Built into V8, Node or jsdom, or made by `eval`.
    Opaque,
}

/// The result of reading a property as a program would.
#[derive(Clone, Debug, PartialEq)]
pub enum Read {
    Value(Value),
    Absent,
    /// A getter or trap threw, or the process failed.
    Unknown,
}

/// Reads a property from descriptions alone. `None` if that would take a getter, a trap or an object not at hand.
pub fn read_data(id: ObjectId, key: &Key, object: impl Fn(ObjectId) -> Option<Arc<Object>>) -> Option<Read> {
    let mut next = Some(id);
    // A library that forges its replies can make a circle of prototypes.
    for _ in 0..u8::MAX {
        let Some(id) = next else { return Some(Read::Absent) };
        let holder = object(id).filter(|it| !it.is_proxy && !matches!(it.kind, Kind::Unreadable | Kind::TypedArray))?;
        match holder.own(key).map(|property| &property.slot) {
            Some(Slot::Data(value)) => return Some(Read::Value(value.clone())),
            None if !holder.is_truncated => next = holder.prototype,
            _ => return None,
        }
    }
    None
}

/// A library's heap, read on demand. No method fails: what cannot be read is unknown.
pub trait Heap: Sync {
    fn global(&self) -> ObjectId;

    fn object(&self, id: ObjectId) -> Arc<Object>;

    /// Says that these objects are about to be read, so that one request can fetch them all.
    fn prefetch(&self, _ids: &[ObjectId]) {}

    /// Reads a property through the prototype chain, running getters and traps.
    fn read(&self, id: ObjectId, key: &Key) -> Read;

    /// The code of each function. One request serves them all, so ask in batches.
    fn code(&self, functions: &[ObjectId]) -> Vec<Code>;

    /// Every file that has been loaded, dependencies included. `None` if that cannot be told.
    fn files(&self) -> Option<Vec<Arc<source::SourceFile>>> {
        None
    }

    /// The current values of variables that a function captured, innermost scope first. `None` is a global, or
    /// a variable that is not initialised.
    fn captured(&self, function: ObjectId, names: &[&str]) -> Vec<Option<Value>>;
}

/// How the library's top-level code ran.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
pub enum Format {
    Script,
    CommonJs,
    EsModule,
}

/// What loading the library gave.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub format: Format,
    /// What `require` returned, the namespace that `import` gave, or for a script the global object (on which
    /// top-level `let`, `const` and `class` bindings can be read too).
    pub exports: Value,
    /// The globals that the library added or replaced.
    pub new_globals: Vec<Arc<str>>,
    /// A file that the containment kept from the library while it loaded. In plain Node its values may be others.
    pub denied_file: Option<Arc<str>>,
}
