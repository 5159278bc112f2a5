//! Primitive, literal, template and enum types.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use snapshot::{Read, Value};
use tscore::{Enum, Literal, TypeId};

use super::Relation;
use crate::limits::LISTED_ENUM_NUMBERS;
use crate::{Mismatch, Problem, Test};

/// The values that an enum type allows.
#[derive(Default)]
pub struct EnumValues {
    /// A member's value is not known, or there are no members.
    is_open: bool,
    numbers: Vec<f64>,
    /// A witness could not list the numbers, so any passes.
    takes_any_number: bool,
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
            Some(Literal::Number(number)) if self.takes_any_number && self.numbers.is_empty() => {
                self.numbers.push(number);
                Test::TypeOf("number")
            }
            Some(Literal::Number(number)) if !self.takes_any_number && !self.numbers.contains(&number) => {
                self.numbers.push(number);
                Test::Is(Literal::Number(number))
            }
            Some(Literal::String(text)) if self.strings.insert(text.clone()) => Test::Is(Literal::String(text)),
            Some(Literal::Number(_) | Literal::String(_)) => return,
            Some(other) => {
                self.others.push(other.clone());
                Test::Is(other)
            }
        };
        self.tests.push(test);
    }

    /// The members may be flags.
    fn combines_to(&self, number: f64) -> bool {
        let bits = self.numbers.iter().fold(0, |bits, member| bits | *member as i64);
        self.numbers.contains(&number) || (number.fract() == 0.0 && number as i64 & !bits == 0)
    }

    pub fn allows(&self, value: &Value) -> bool {
        self.is_open
            || match value {
                Value::Number(number) => {
                    !self.numbers.is_empty() && (self.takes_any_number || self.combines_to(*number))
                }
                Value::String(text) => self.strings.contains(text),
                Value::LongString(start) => self.strings.iter().any(|text| text.starts_with(&**start)),
                _ => self.others.iter().any(|literal| is_literal(value, literal)),
            }
    }
}

impl Relation<'_> {
    pub(super) fn judge_enum(&self, value: &Value, ty: TypeId, declared: &Enum) -> Vec<Mismatch> {
        let mut enums = self.enums.borrow_mut();
        let values = enums.entry(self.core.resolve(ty)).or_insert_with(|| self.enum_values(declared));
        if values.allows(value) {
            Vec::new()
        } else {
            vec![Mismatch::new(Problem::WrongType(values.tests.clone()), ty, value)]
        }
    }

    fn enum_values(&self, declared: &Enum) -> EnumValues {
        let route = self.bindings.route(declared.declaration);
        EnumValues::of(declared, route.and_then(|route| route.follow(self.heap, &self.exports)?.as_object()), self.heap)
    }
}

impl EnumValues {
    /// An enum's values are those of its run-time members, or of its declaration where it has no object.
    pub fn of(declared: &Enum, object: Option<snapshot::ObjectId>, heap: &dyn snapshot::Heap) -> Self {
        let real =
            |(name, written): &(Arc<str>, Option<Literal>)| match object.map(|it| heap.read(it, &(**name).into())) {
                Some(Read::Value(member)) => as_literal(&member),
                _ => written.clone(),
            };
        let members: Vec<_> = declared.members.iter().map(real).collect();
        let is_as_written =
            members.iter().zip(&declared.members).all(|(real, (_, written))| written.is_none() || written == real);
        let takes_any_number = !is_as_written || members.len() > LISTED_ENUM_NUMBERS;
        let mut values = EnumValues { is_open: members.is_empty(), takes_any_number, ..EnumValues::default() };
        members.into_iter().for_each(|member| values.add(member));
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

/// The test that a value fails, of those that primitive types ask for. It is the one that a witness would repeat.
pub(super) fn failed(value: &Value, test: Test) -> Option<Test> {
    let holds = match (&test, value) {
        (Test::Undefined, Value::Undefined) | (Test::Null, Value::Null) | (Test::Object, Value::Object(_)) => true,
        (Test::TypeOf("boolean"), Value::Boolean(_)) | (Test::TypeOf("number"), Value::Number(_)) => true,
        (Test::TypeOf("bigint"), Value::BigInt(_)) | (Test::TypeOf("symbol"), Value::Symbol(_)) => true,
        (Test::TypeOf("string"), Value::String(_))
        | (Test::TypeOf("string") | Test::Affixes(..), Value::LongString(_)) => true,
        (Test::Is(literal), _) => is_literal(value, literal),
        (Test::Affixes(start, end), Value::String(text)) => text.starts_with(&**start) && text.ends_with(&**end),
        (Test::Affixes(..), _) => return Some(Test::TypeOf("string")),
        _ => false,
    };
    (!holds).then_some(test)
}
