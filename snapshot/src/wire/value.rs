//! Values as they travel. agent/values.js is the other side.

use std::cell::RefCell;
use std::fmt;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::limits::{SHARED_NAME_BYTES, SHARED_NAMES};
use crate::{Key, ObjectId, Symbol, Value};

/// A JSON number is an object's id; what JSON lacks is an array that starts with a tag.
#[derive(Debug, PartialEq)]
pub struct Wire(pub Value);

impl From<&Key> for Wire {
    fn from(key: &Key) -> Self {
        Self(match key {
            Key::Name(name) => Value::String(Arc::clone(name)),
            Key::Symbol(symbol) => Value::Symbol(symbol.clone()),
        })
    }
}

impl Serialize for Wire {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Value::Undefined => ["u"].serialize(out),
            Value::Null => out.serialize_unit(),
            Value::Boolean(value) => value.serialize(out),
            Value::Number(number) => ("n", format!("{number:e}").replace("inf", "Infinity")).serialize(out),
            Value::String(text) | Value::LongString(text) => text.serialize(out),
            Value::BigInt(digits) => ("b", digits).serialize(out),
            Value::Symbol(Symbol::WellKnown(name)) => ("w", name).serialize(out),
            Value::Symbol(Symbol::Unique { id, description }) => ("s", description, id).serialize(out),
            Value::Object(id) => id.0.serialize(out),
        }
    }
}

impl<'de> Deserialize<'de> for Wire {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(ValueVisitor).map(Self)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JavaScript value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Boolean(value))
    }

    fn visit_u64<E: Error>(self, id: u64) -> Result<Value, E> {
        u32::try_from(id).map(|id| Value::Object(ObjectId(id))).map_err(E::custom)
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::String(shared(text)))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Value, A::Error> {
        let malformed = || A::Error::custom("a malformed value");
        let tag: char = parts.next_element()?.ok_or_else(malformed)?;
        if tag == 'u' {
            return Ok(Value::Undefined);
        }
        let text: Arc<str> = parts.next_element()?.ok_or_else(malformed)?;
        Ok(match tag {
            'n' => Value::Number(text.parse().map_err(|_| malformed())?),
            'l' => Value::LongString(text),
            'b' if is_integer(&text) => Value::BigInt(text),
            'w' => Value::Symbol(Symbol::WellKnown(text)),
            's' => {
                Value::Symbol(Symbol::Unique { id: parts.next_element()?.ok_or_else(malformed)?, description: text })
            }
            _ => return Err(malformed()),
        })
    }
}

/// A heap has the same few names over and over, so a recent one is not stored again.
fn shared(text: &str) -> Arc<str> {
    thread_local!(static RECENT: RefCell<Vec<Arc<str>>> = RefCell::new(vec!["".into(); SHARED_NAMES]));
    if text.len() > SHARED_NAME_BYTES {
        return text.into();
    }
    RECENT.with_borrow_mut(|recent| {
        let known = &mut recent[FxBuildHasher.hash_one(text) as usize % SHARED_NAMES];
        if **known != *text {
            *known = text.into();
        }
        known.clone()
    })
}

fn is_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}
