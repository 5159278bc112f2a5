//! The one inference from real values to shapes, under the names that the declarations use.

use std::sync::Arc;

use model::{Class, Evidence, Record, Shape, Sketch};
use rustc_hash::FxHashMap;
use snapshot::{Key, Kind, ObjectId, Property, Slot, Value};

use crate::limits::{SHOWN_CHARACTERS, SHOWN_ITEMS, SHOWN_KEYS, SHOWN_LEVELS};
use crate::relation::as_literal;
use crate::{Chain, Relation, StandIn, source_of};

/// Sketches the values of one process.
pub struct Sketcher<'a> {
    pub relation: &'a Relation<'a>,
    /// See [`crate::TypeSketch::of`].
    pub type_parameter: Option<&'a str>,
}

pub fn primitive_shape(value: &Value) -> Option<Shape> {
    Some(match value {
        Value::Undefined => Shape::Undefined,
        Value::Null => Shape::Null,
        Value::Boolean(_) => Shape::Boolean,
        Value::Number(_) => Shape::Number,
        Value::String(_) | Value::LongString(_) => Shape::String,
        Value::BigInt(_) => Shape::BigInt,
        Value::Symbol(_) => Shape::Symbol,
        Value::Object(_) => return None,
    })
}

impl Sketcher<'_> {
    pub fn sketch(&self, value: &Value, evidence: Evidence) -> Sketch {
        let example = as_literal(value).filter(|literal| literal.text().chars().count() <= SHOWN_CHARACTERS);
        let is_symbol = |it: &Property| it.enumerable && matches!(it.slot, Slot::Data(Value::Symbol(_)));
        let is_marked =
            value.as_object().is_some_and(|id| self.relation.heap.object(id).properties.iter().any(is_symbol));
        Sketch { shape: self.shape(value, SHOWN_LEVELS), evidence, example, is_marked }
    }

    fn shape(&self, value: &Value, depth: usize) -> Shape {
        let object = || Some(self.object(&Chain::new(self.relation.heap, value.as_object()?), depth));
        primitive_shape(value).or_else(object).unwrap_or_default()
    }

    fn object(&self, chain: &Chain, depth: usize) -> Shape {
        let listed = chain.object().properties.iter().filter(|property| property.enumerable);
        let inner = |property: &Property| match (&property.slot, depth.checked_sub(1)) {
            (Slot::Data(value), Some(depth)) => self.shape(value, depth),
            _ => Shape::Unread,
        };
        match chain.object().kind {
            Kind::Function(kind) if kind.is_class => Shape::Class(None),
            Kind::Function(_) => Shape::Function(None),
            Kind::Promise => Shape::promise(Shape::Unknown),
            Kind::Array => Shape::list(listed.take(SHOWN_ITEMS).map(inner).collect()),
            _ if self.is_stand_in(chain) => Shape::Supplied(self.type_parameter.map(Arc::from)),
            _ if let Some(class) = self.class_of(chain) => Shape::Instance(class),
            kind => {
                let named = listed.clone().filter_map(|property| match &property.key {
                    Key::Name(name) => Some((name.clone(), inner(property))),
                    Key::Symbol(_) => None,
                });
                let members: Vec<_> = named.take(SHOWN_KEYS).collect();
                Shape::Record(Record {
                    has_more: listed.count() > members.len(),
                    is_plain: kind == Kind::Plain,
                    members,
                })
            }
        }
    }

    fn is_stand_in(&self, chain: &Chain) -> bool {
        self.relation.judges_results()
            && matches!(&chain.object().properties[..], [only] if [StandIn::Supplied, StandIn::Second].iter().any(|it| only.key == it.key().into()))
    }

    fn class_of(&self, chain: &Chain) -> Option<Class> {
        let class =
            chain.follow("constructor").filter(|class| class.object().intrinsic.as_deref() != Some("Object"))?;
        let own = if let Some(Slot::Data(Value::String(name))) = class.slot(&"name".into()) {
            name.clone()
        } else {
            "".into()
        };
        if class.object().intrinsic.is_some() {
            return Some(Class::standard(own));
        }
        let declared = chain.object().prototype.and_then(|prototype| self.relation.declared_classes().get(&prototype));
        let is_timer = ["hasRef", "unref"].iter().all(|key| chain.slot(&(*key).into()).is_some())
            && source_of(self.relation.heap, &Value::Object(class.id())).is_none_or(|it| !it.file.path().is_absolute());
        match declared {
            Some(name) => Some(Class::declared(name.clone())),
            // What a minifier leaves of a name means nothing to a reader.
            None => (own.len() > 2).then(|| Class { is_timer, can_be_written: false, ..Class::declared(own) }),
        }
    }
}

impl Relation<'_> {
    /// The declared name of each exported class, by its prototype.
    fn declared_classes(&self) -> &FxHashMap<ObjectId, Arc<str>> {
        self.class_names.get_or_init(|| {
            let named = self
                .bindings
                .iter()
                .filter_map(|(class, _)| Some((self.prototype_of(class)?, self.core.name_of(class))));
            // Of two declarations for one class, the same must win in every run.
            let mut named: Vec<_> = named.collect();
            named.sort_by(|(_, a), (_, b)| (b.len(), b).cmp(&(a.len(), a)));
            named.into_iter().collect()
        })
    }
}
