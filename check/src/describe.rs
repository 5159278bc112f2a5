//! Values in words, for messages and suggestions.

use snapshot::{Heap, Key, Kind, Slot, Value};

use crate::Chain;

const SHOWN_CHARACTERS: usize = 30;
const SHOWN_KEYS: usize = 4;

/// The type that would describe the value, as a declaration would write it.
pub fn type_of(heap: &dyn Heap, value: &Value) -> String {
    type_within(heap, value, 2)
}

/// The value as a phrase: `the string "a"`, `an instance of Point`.
pub fn phrase(heap: &dyn Heap, value: &Value) -> String {
    match value {
        Value::Undefined | Value::Null => type_of(heap, value),
        Value::Boolean(value) => value.to_string(),
        Value::Number(number) => format!("the number {number}").replace("inf", "Infinity"),
        Value::String(text) if text.chars().count() <= SHOWN_CHARACTERS => format!("the string {text:?}"),
        Value::Object(id) => match (heap.object(*id).kind, type_of(heap, value)) {
            (Kind::Function(kind), _) => if kind.is_class { "a class" } else { "a function" }.to_owned(),
            (Kind::Array, ty) => format!("an array ({ty})"),
            (Kind::Promise, _) => "a promise".to_owned(),
            (_, ty) if ty.starts_with('{') => format!("an object {ty}"),
            (_, ty) => format!("an instance of {ty}"),
        },
        _ => format!("a {}", type_of(heap, value)),
    }
}

fn type_within(heap: &dyn Heap, value: &Value, depth: usize) -> String {
    let id = match value {
        Value::Undefined => return "undefined".to_owned(),
        Value::Null => return "null".to_owned(),
        Value::Boolean(_) => return "boolean".to_owned(),
        Value::Number(_) => return "number".to_owned(),
        Value::String(_) | Value::LongString(_) => return "string".to_owned(),
        Value::BigInt(_) => return "bigint".to_owned(),
        Value::Symbol(_) => return "symbol".to_owned(),
        Value::Object(id) => *id,
    };
    let chain = Chain::new(heap, id);
    match chain.object().kind {
        Kind::Function(_) => "Function".to_owned(),
        Kind::Promise => "Promise<unknown>".to_owned(),
        Kind::Array => match chain.slot(&"0".into()) {
            Some(Slot::Data(first)) if depth > 0 => format!("{}[]", type_within(heap, first, depth - 1)),
            _ => "unknown[]".to_owned(),
        },
        _ => class_name(&chain).unwrap_or_else(|| listed_keys(&chain)),
    }
}

fn class_name(chain: &Chain) -> Option<String> {
    match chain.follow("constructor")?.slot(&"name".into())? {
        Slot::Data(Value::String(name)) if !matches!(&**name, "" | "Object") => Some(name.to_string()),
        _ => None,
    }
}

fn listed_keys(chain: &Chain) -> String {
    let names = chain.object().properties.iter().filter_map(|property| match &property.key {
        Key::Name(name) if property.enumerable => Some(name.chars().take(SHOWN_CHARACTERS).collect::<String>()),
        _ => None,
    });
    let mut names: Vec<_> = names.take(SHOWN_KEYS + 1).collect();
    if let Some(more) = names.get_mut(SHOWN_KEYS) {
        "...".clone_into(more);
    }
    if names.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", names.join(", ")) }
}
