//! Primitive, literal, template and enum types.

use snapshot::{Read, Value};
use tscore::{Enum, Literal, Template, Type, TypeId};

use super::{Relation, wrong_type};
use crate::{Mismatch, Problem, Test};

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

    /// An enum's values are those of its run-time members, or of its declaration where it has no object.
    fn judge_enum(&self, value: &Value, ty: TypeId, declared: &Enum) -> Vec<Mismatch> {
        let route = self.bindings.route(declared.declaration);
        let object = route.and_then(|route| route.follow(self.heap, &self.exports)?.as_object());
        let mut tests = Vec::new();
        for (name, written) in &declared.members {
            let member = match object.map(|object| self.heap.read(object, &(**name).into())) {
                Some(Read::Value(member)) if member == *value => return Vec::new(),
                Some(Read::Value(member)) => as_literal(&member),
                _ => written.clone(),
            };
            let test = match member {
                None => return Vec::new(),
                Some(literal) if is_literal(value, &literal) => return Vec::new(),
                // Flags combine, so the compiler lets a numeric enum hold any number.
                Some(Literal::Number(_)) if matches!(value, Value::Number(_)) => return Vec::new(),
                Some(Literal::Number(_)) => Test::TypeOf("number"),
                Some(literal) => Test::Is(literal),
            };
            if !tests.contains(&test) {
                tests.push(test);
            }
        }
        if tests.is_empty() { Vec::new() } else { vec![Mismatch::new(Problem::WrongType(tests), ty, value)] }
    }
}

pub(super) fn as_literal(value: &Value) -> Option<Literal> {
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
