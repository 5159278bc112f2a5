//! Takes what the analysis or a check has inferred into a place.

use model::Shape;

use crate::api::{Api, Container, Key, PlaceId, Role, StructureId, add_once};
use crate::platform::Platform;
use crate::print::Printed;

/// What the names in a shape refer to.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    /// The text whose declarations they are from.
    pub printed: Option<&'a Printed>,
    pub has_this: bool,
}

impl Api {
    pub(crate) fn take_shape(&mut self, shape: &Shape, place: PlaceId, names: &Names) {
        let within = Names { has_this: false, ..*names };
        for alternative in shape.alternatives() {
            if let Shape::Literal(tscore::Literal::Boolean(seen)) = alternative {
                self[place].booleans[usize::from(*seen)] = true;
            }
        }
        for alternative in shape.alternatives().iter().map(Shape::widened) {
            match &alternative {
                Shape::List(inner) | Shape::Promise(inner) => {
                    let container =
                        if matches!(alternative, Shape::List(_)) { Container::List } else { Container::Promise };
                    let content = self.inside(place, container);
                    self.take_shape(inner, content, &within);
                }
                Shape::Record(record) if self[place].is_empty() && !record.has_more && !record.members.is_empty() => {
                    let structure = self.record_in(place, &"Result".into(), Role::Data);
                    for (name, shape) in record.members.iter().filter(|it| crate::objects::is_public(&it.0)) {
                        let inner = self.member(structure, &Key::Name(name.clone())).place;
                        self.take_shape(shape, inner, &within);
                    }
                }
                Shape::Instance(model::Class { name, .. }) | Shape::Declared(name)
                    if let Some(structure) = self.structure_named(name, names) =>
                {
                    add_once(&mut self[place].structures, structure);
                }
                Shape::Instance(class) if let Some(platform) = Platform::named(&class.name) => {
                    add_once(&mut self[place].platform, platform);
                }
                Shape::Declared(name) if let Some(platform) = Platform::named(name) => {
                    add_once(&mut self[place].platform, platform);
                }
                Shape::Receiver(_) => self[place].has_receiver |= names.has_this,
                Shape::Void if self[place].is_empty() => self[place].add(Shape::Void),
                _ if alternative.is_keyword() || alternative.is_nullish() => self[place].add(alternative),
                Shape::Record(_) | Shape::Instance(_) | Shape::Object
                    if names.printed.is_some() && self[place].structures.is_empty() =>
                {
                    self.record_in(place, &"".into(), Role::Data);
                }
                Shape::Function(_) if names.printed.is_some() && self[place].function.is_none() => {
                    let function = self.function("".into(), false);
                    self.let_take_anything(function);
                    self[place].function = Some(function);
                }
                // It is of a type that has no place here, or is the caller's own.
                Shape::Declared(_) | Shape::Supplied(_) | Shape::Class(_) => {
                    self[place].is_open |= names.printed.is_some();
                }
                _ => {}
            }
        }
    }

    fn structure_named(&self, name: &str, names: &Names) -> Option<StructureId> {
        names.printed.and_then(|it| it.structure_named(name)).or_else(|| self.class_called(name))
    }
}
