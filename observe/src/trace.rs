//! What the recorder writes: a line for each event, with the objects as they were then.

use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use model::Use;
use serde::Deserialize;
use snapshot::{ObjectId, Symbol};

/// A process that was killed may have left half a line.
pub fn lines(path: &Path) -> io::Result<impl Iterator<Item = io::Result<Line>> + use<>> {
    let lost = || Line { objects: Vec::new(), event: Event::Lost(()) };
    let lines = BufReader::new(std::fs::File::open(path)?).split(b'\n');
    Ok(lines.map(move |line| Ok(serde_json::from_slice(&line?).unwrap_or_else(|_| lost()))))
}

#[derive(Deserialize)]
pub struct Line {
    pub objects: Vec<Described>,
    pub event: Event,
}

#[derive(Deserialize)]
pub enum Event {
    /// `global` has the classes of primitives.
    Start {
        global: Value,
        promise: Value,
    },
    Loaded {
        file: PathBuf,
        value: Value,
    },
    /// Its line's number, from 1, names it.
    Call {
        code: usize,
        receiver: Value,
        target: Value,
        values: Vec<Value>,
        place: Option<Place>,
    },
    Return {
        call: usize,
        value: Value,
        receiver: Value,
    },
    Resolved {
        call: usize,
        value: Value,
    },
    /// `caller` is the number of the nearest library on the stack, or negative if there is none.
    Callback {
        code: usize,
        closure: Option<u32>,
        caller: i32,
        receiver: Value,
        values: Vec<Value>,
        place: Option<Place>,
    },
    Emit {
        emitter: Value,
        values: Vec<Value>,
        place: Option<Place>,
    },
    /// The recorder failed to note something.
    Lost(()),
}

#[derive(Deserialize)]
pub struct Place {
    file: PathBuf,
    line: u32,
}

impl From<Place> for Use {
    fn from(Place { file, line }: Place) -> Self {
        Self { file, line }
    }
}

#[derive(Deserialize)]
pub enum Value {
    Undefined,
    Null,
    Boolean(bool),
    /// As text, since JSON has no `NaN`.
    Number(String),
    String(Arc<str>),
    LongString(Arc<str>),
    BigInt(Arc<str>),
    /// Empty unless it is a property of `Symbol`.
    Symbol(Arc<str>),
    Object(u32),
}

impl From<Value> for snapshot::Value {
    fn from(value: Value) -> Self {
        match value {
            Value::Undefined => Self::Undefined,
            Value::Null => Self::Null,
            Value::Boolean(value) => Self::Boolean(value),
            Value::Number(text) => Self::Number(text.parse().unwrap_or(f64::NAN)),
            Value::String(text) => Self::String(text),
            Value::LongString(start) => Self::LongString(start),
            Value::BigInt(digits) => Self::BigInt(digits),
            Value::Symbol(name) if name.is_empty() => Self::Symbol(Symbol::Unique { id: 0, description: name }),
            Value::Symbol(name) => Self::Symbol(Symbol::WellKnown(name)),
            Value::Object(id) => Self::Object(ObjectId(id)),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Described {
    pub id: u32,
    pub kind: String,
    pub prototype: Option<u32>,
    /// Each name, whether that is a symbol's, and whether it is enumerable.
    pub properties: Vec<(Arc<str>, bool, bool, Slot)>,
    pub entries: Vec<(Value, Value)>,
    pub is_truncated: bool,
    /// It is described again only if it gains or loses a key.
    pub is_lasting: bool,
    /// Of a standard class or its prototype.
    pub name: Option<Arc<str>>,
    /// Its code or else -1, whether it is a class, and whether it is `async`.
    pub function: Option<(i64, bool, bool)>,
}

#[derive(Deserialize)]
pub enum Slot {
    Data(Value),
    Accessor(Value, Value),
}
