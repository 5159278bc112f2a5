//! Primitive, literal, template and enum types.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use snapshot::{Read, Value};
use tscore::{Enum, Literal, Template, Type, TypeId};

use super::{Relation, wrong_type};
use crate::{Mismatch, Problem, Test};

/// The values that an enum type allows.
#[derive(Default)]
pub(super) struct EnumValues {
    /// A member's value is not known, or there are no members.
    is_open: bool,
    /// Flags combine, so the compiler lets a numeric enum hold any number.
    has_numbers: bool,
    strings: FxHashSet<Arc<str>>,
    /// Booleans and the like, which only a run-time object can supply.
    others: Vec<Literal>,
    tests: Vec<Test>,
}

impl EnumValues {
    fn add(&mut self, member: Option<Literal>) {
        let test = match member {
            None => {
                self.is_open = true;
                return;
            }
            Some(Literal::Number(_)) if !std::mem::replace(&mut self.has_numbers, true) => Test::TypeOf("number"),
            Some(Literal::String(text)) if self.strings.insert(text.clone()) => Test::Is(Literal::String(text)),
            Some(Literal::Number(_) | Literal::String(_)) => return,
            Some(other) => {
                self.others.push(other.clone());
                Test::Is(other)
            }
        };
        self.tests.push(test);
    }

    fn allows(&self, value: &Value) -> bool {
        self.is_open
            || match value {
                Value::Number(_) => self.has_numbers,
                Value::String(text) => self.strings.contains(text),
                Value::LongString(start) => self.strings.iter().any(|text| text.starts_with(&**start)),
                _ => self.others.iter().any(|literal| is_literal(value, literal)),
            }
    }
}

impl Relation<'_> {
    pub(super) fn judge_primitive(&self, value: &Value, ty: TypeId, primitive: &Type) -> Vec<Mismatch> {
        let (holds, test) = match primitive {
            Type::Void | Type::Undefined => (*value == Value::Undefined, Test::Undefined),
            Type::Null => (*value == Value::Null, Test::Null),
            Type::Boolean => (matches!(value, Value::Boolean(_)), Test::TypeOf("boolean")),
            Type::Number => (matches!(value, Value::Number(_)), Test::TypeOf("number")),
            Type::String => (matches!(value, Value::String(_) | Value::LongString(_)), Test::TypeOf("string")),
            Type::BigInt => (matches!(value, Value::BigInt(_)), Test::TypeOf("bigint")),
            Type::Symbol | Type::UniqueSymbol => (matches!(value, Value::Symbol(_)), Test::TypeOf("symbol")),
            Type::NonPrimitive => (matches!(value, Value::Object(_)), Test::Object),
            Type::Literal(literal) => (is_literal(value, literal), Test::Is(literal.clone())),
            Type::Template(template) => fits_template(value, template),
            Type::Enum(declared) => return self.judge_enum(value, ty, declared),
            _ => return Vec::new(),
        };
        if holds { Vec::new() } else { wrong_type(value, ty, test) }
    }

    fn judge_enum(&self, value: &Value, ty: TypeId, declared: &Enum) -> Vec<Mismatch> {
        let mut enums = self.enums.borrow_mut();
        let values = enums.entry(self.core.resolve(ty)).or_insert_with(|| self.enum_values(declared));
        if values.allows(value) {
            Vec::new()
        } else {
            vec![Mismatch::new(Problem::WrongType(values.tests.clone()), ty, value)]
        }
    }

    /// An enum's values are those of its run-time members, or of its declaration where it has no object.
    fn enum_values(&self, declared: &Enum) -> EnumValues {
        let route = self.bindings.route(declared.declaration);
        let object = route.and_then(|route| route.follow(self.heap, &self.exports)?.as_object());
        let mut values = EnumValues { is_open: declared.members.is_empty(), ..EnumValues::default() };
        for (name, written) in &declared.members {
            values.add(match object.map(|object| self.heap.read(object, &(**name).into())) {
                Some(Read::Value(member)) => as_literal(&member),
                _ => written.clone(),
            });
        }
        values
    }
}

pub fn as_literal(value: &Value) -> Option<Literal> {
    match value {
        Value::Boolean(value) => Some(Literal::Boolean(*value)),
        Value::Number(value) => Some(Literal::Number(*value)),
        Value::String(value) => Some(Literal::String(value.clone())),
        Value::BigInt(value) => Some(Literal::BigInt(value.clone())),
        _ => None,
    }
}

fn is_literal(value: &Value, literal: &Literal) -> bool {
    match (value, literal) {
        (Value::LongString(start), Literal::String(text)) => text.starts_with(&**start),
        _ => as_literal(value).as_ref() == Some(literal),
    }
}

/// Only the fixed start and end are compared; what fills the holes is given the benefit of the doubt.
fn fits_template(value: &Value, template: &Template) -> (bool, Test) {
    let [start, end] = [template.texts.first(), template.texts.last()].map(|text| text.cloned().unwrap_or_default());
    match value {
        Value::String(text) => (text.starts_with(&*start) && text.ends_with(&*end), Test::Affixes(start, end)),
        _ => (matches!(value, Value::LongString(_)), Test::TypeOf("string")),
    }
}
