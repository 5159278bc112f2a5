//! Objects as they travel. agent/describe.js is the other side.

use std::sync::Arc;

use serde::Deserialize;

use super::Wire;
use crate::heap::*;

const TRUNCATED: u8 = 1;
const PROXY: u8 = 2;
const STABLE: u8 = 4;
const CLASS: u8 = 8;
const CONSTRUCTOR: u8 = 16;
const ASYNC: u8 = 32;
const GENERATOR: u8 = 64;

#[derive(Deserialize)]
#[serde(from = "WireObject")]
pub struct Described {
    pub id: ObjectId,
    pub object: Object,
    /// A function, a prototype or an intrinsic, which calls seldom change.
    pub is_stable: bool,
}

#[derive(Deserialize)]
struct WireObject {
    id: u32,
    kind: String,
    flags: u8,
    prototype: Option<u32>,
    intrinsic: Option<Arc<str>>,
    properties: Vec<WireProperty>,
    entries: Vec<(Wire, Wire)>,
}

#[derive(Deserialize)]
struct WireProperty {
    key: Wire,
    enumerable: bool,
    value: Wire,
    #[serde(default)]
    accessors: Option<(Option<u32>, Option<u32>)>,
}

impl From<WireObject> for Described {
    fn from(wire: WireObject) -> Self {
        // Collecting would keep the larger block that the list was read into.
        let mut properties = Vec::with_capacity(wire.properties.len());
        properties.extend(wire.properties.into_iter().filter_map(property));
        let object = Object {
            kind: kind(&wire.kind, wire.flags),
            prototype: wire.prototype.map(ObjectId),
            properties,
            is_truncated: wire.flags & TRUNCATED != 0,
            is_proxy: wire.flags & PROXY != 0,
            entries: wire.entries.into_iter().map(|(key, value)| (key.0, value.0)).collect(),
            intrinsic: wire.intrinsic,
            positions: Default::default(),
        };
        Self { id: ObjectId(wire.id), object, is_stable: wire.flags & STABLE != 0 }
    }
}

fn property(wire: WireProperty) -> Option<Property> {
    let key = match wire.key.0 {
        Value::String(name) => Key::Name(name),
        Value::Symbol(symbol) => Key::Symbol(symbol),
        _ => return None,
    };
    let slot = match wire.accessors {
        Some((getter, setter)) => Slot::Accessor { getter: getter.map(ObjectId), setter: setter.map(ObjectId) },
        None => Slot::Data(wire.value.0),
    };
    Some(Property { key, enumerable: wire.enumerable, slot })
}

fn kind(name: &str, flags: u8) -> Kind {
    match name {
        "Function" => Kind::Function(FunctionKind {
            is_class: flags & CLASS != 0,
            is_constructor: flags & CONSTRUCTOR != 0,
            is_async: flags & ASYNC != 0,
            is_generator: flags & GENERATOR != 0,
        }),
        other => Kind::named(other),
    }
}
