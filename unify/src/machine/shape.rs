//! The one inference from abstract values to shapes.

use model::{Class, Shape};
use tscore::{Answer, Literal, Role};

use super::Machine;
use crate::limits::SKETCHED_LEVELS;
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    /// Literals count as their primitives.
    pub fn shape_of(&mut self, value: &Val, depth: u32) -> Shape {
        let mut parts: Vec<_> = value.parts().map(|part| self.shape_of_part(&part, depth).widened()).collect();
        parts.sort_by_key(|shape| (*shape == Shape::Undefined, *shape == Shape::Null));
        parts.into_iter().collect()
    }

    pub fn shape_of_part(&mut self, part: &Part, depth: u32) -> Shape {
        let is_promise = self.is_promise(part);
        if depth < SKETCHED_LEVELS && (is_promise || self.is_array(part) == Answer::Yes) {
            let whole = Val::from(part.clone());
            let inner = if is_promise { self.awaited(&whole) } else { self.items(&whole).item() };
            // A gap among the items may only be the end of the list.
            let content = self.shape_of(&inner.without(Kinds::NULLISH), depth + 1);
            return if is_promise { Shape::promise(content) } else { Shape::list(content) };
        }
        match (part, self.kinds(part), self.world.core) {
            (Part::Number(number), ..) if number.is_finite() => Shape::Literal(Literal::Number(*number)),
            (Part::Text(text), ..) => Shape::Literal(Literal::String((**text).into())),
            (_, kind @ (Kinds::TRUE | Kinds::FALSE), _) => Shape::Literal(Literal::Boolean(kind == Kinds::TRUE)),
            (Part::Typed(ty), _, Some(core)) => Shape::Declared(core.display(*ty).into()),
            (_, Kinds::UNDEFINED, _) => Shape::Undefined,
            (_, Kinds::NULL, _) => Shape::Null,
            (_, Kinds::NUMBER, _) => Shape::Number,
            (_, Kinds::STRING, _) => Shape::String,
            (_, Kinds::BIGINT, _) => Shape::BigInt,
            (_, Kinds::SYMBOL, _) => Shape::Symbol,
            (_, Kinds::FUNCTION, _) => Shape::Function(None),
            (_, Kinds::OBJECT, core) => {
                let prototype = self.prototype_of(part).single().and_then(Part::as_heap);
                let class = prototype.and_then(|prototype| self.world.library.declared_classes.get(&prototype));
                let name = class.zip(core).map(|(class, core)| match core.shape(class.instance_type).role {
                    Role::Instance { class, .. } => core.name_of(class),
                    _ => core.display(class.instance_type).into(),
                });
                name.map_or(Shape::Object, |name| Shape::Instance(Class::declared(name)))
            }
            _ => Shape::Unknown,
        }
    }
}
