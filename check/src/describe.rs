//! Values in words, for messages and suggestions.

use snapshot::{Heap, Key, Kind, Slot, Value};
use source::is_identifier;
use tscore::Literal;

use crate::relation::as_literal;
use crate::{Chain, array_of, union_of};

const SHOWN_CHARACTERS: usize = 30;
const SHOWN_KEYS: usize = 4;
const SAMPLED_ITEMS: usize = 8;
const MAX_ANNOTATION: usize = 100;

/// The value's type in outline, with an object's keys alone.
pub fn type_of(heap: &dyn Heap, value: &Value) -> String {
    type_within(heap, value, 2)
}

/// The value as a phrase: `the string "a"`, `an instance of Point`.
pub fn phrase(heap: &dyn Heap, value: &Value) -> String {
    match value {
        Value::Undefined | Value::Null => type_of(heap, value),
        Value::Boolean(value) => value.to_string(),
        Value::Number(number) => format!("the number {}", Literal::Number(*number).text()),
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

/// A type that a declaration could give the value, if there is a short one.
pub(crate) fn annotation(heap: &dyn Heap, value: &Value) -> Option<String> {
    annotation_within(heap, value, 2).filter(|text| text.len() <= MAX_ANNOTATION)
}

/// The value as a literal type, if it has a short one.
pub(crate) fn literal_type(value: &Value) -> Option<String> {
    let literal =
        as_literal(value).filter(|literal| !matches!(literal, Literal::Number(number) if !number.is_finite()))?;
    (literal.text().chars().count() <= SHOWN_CHARACTERS).then(|| literal.written())
}

fn annotation_within(heap: &dyn Heap, value: &Value, depth: usize) -> Option<String> {
    let Value::Object(id) = value else { return Some(type_of(heap, value)) };
    let chain = Chain::new(heap, *id);
    let listed = chain.object().properties.iter().filter(|property| property.enumerable);
    let inner = |slot: &Slot| match slot {
        Slot::Data(value) => annotation_within(heap, value, depth.checked_sub(1)?),
        Slot::Accessor { .. } => None,
    };
    match (chain.object().kind, class_name(&chain)) {
        (Kind::Function(_) | Kind::Promise, _) => Some(type_of(heap, value)),
        (Kind::Array, _) => {
            let items: Vec<_> = listed.take(SAMPLED_ITEMS).map(|item| inner(&item.slot)).collect::<Option<_>>()?;
            Some(array_of(&if items.is_empty() { "unknown".to_owned() } else { union_of(items) }))
        }
        (_, Some(name)) => match &*name {
            "Map" => Some("Map<unknown, unknown>".to_owned()),
            "Set" => Some("Set<unknown>".to_owned()),
            "WeakMap" => Some("WeakMap<object, unknown>".to_owned()),
            "WeakSet" => Some("WeakSet<object>".to_owned()),
            _ => is_identifier(&name).then_some(name),
        },
        (Kind::Plain, None) if listed.clone().nth(SHOWN_KEYS).is_none() => {
            let members = listed.map(|property| {
                let Key::Name(name) = &property.key else { return None };
                let key = if is_identifier(name) { name.to_string() } else { Literal::String(name.clone()).written() };
                Some(format!("{key}: {}", inner(&property.slot)?))
            });
            let members: Vec<_> = members.collect::<Option<_>>()?;
            Some(if members.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", members.join("; ")) })
        }
        _ => None,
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
