//! The types of the values that a check saw.

use model::{Shape, Sketch, Sort};
use tscore::Literal;

use crate::limits::MAX_LITERALS;
use crate::types::Writer;

/// Whether the declared type lists other literals of its kind, so that this one matters.
pub fn is_exact(seen: &Sketch) -> bool {
    matches!(seen.shape, Shape::Literal(_))
}

/// How a function says that it has failed, which is all that it may have done in the trials.
pub fn is_failure(seen: &Sketch) -> bool {
    match &seen.example {
        Some(Literal::Boolean(value)) => !value,
        Some(Literal::String(text)) => text.is_empty(),
        Some(Literal::Number(number)) => *number == -1.0 || number.is_nan(),
        _ => false,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Company {
    Alone,
    BesideOthers,
}

/// The distinct shapes of what was seen, with `null` and `undefined` last. Beside another type, a lone `false` stays itself.
pub fn shapes_of(seen: &[&Sketch], company: Company) -> Option<Vec<Shape>> {
    let booleans = || seen.iter().filter(|it| it.shape.widened() == Shape::Boolean);
    let is_only = |value| booleans().all(|it| it.example == Some(Literal::Boolean(value)));
    let are_data = seen.iter().filter(|it| is_exact(it)).count() > MAX_LITERALS;
    let (mut shapes, mut sorts, mut sorted) = (Vec::new(), Vec::new(), seen.to_vec());
    // Of several sketches of one sort, the receiver says most, and one with gaps least.
    let has_gaps = |it: &Sketch| it.annotation().is_none_or(Shape::has_gaps);
    let is_receiver = |shape: &Shape| matches!(shape, Shape::Receiver(_));
    sorted.sort_by_key(|it| (it.shape == Shape::Undefined, it.is_nullish(), has_gaps(it), !is_receiver(&it.shape)));
    for sketch in sorted {
        let sort = if sketch.sort() == Sort::Object { Sort::Instance } else { sketch.sort() };
        let is_covered = has_gaps(sketch)
            || sketch.sort() == Sort::Object
            || (sort == Sort::Instance && shapes.iter().any(is_receiver));
        if sorts.contains(&sort) && is_covered {
            continue;
        }
        let shape = match (&sketch.example, sketch.annotation(), sort) {
            (Some(Literal::Boolean(false)), ..) if company == Company::BesideOthers && is_only(false) => {
                Shape::Literal(Literal::Boolean(false))
            }
            (Some(Literal::Boolean(value)), ..) if !is_only(*value) => Shape::Boolean,
            (Some(Literal::String(_) | Literal::Number(_)), ..) if are_data => sketch.shape.widened(),
            (_, None, Sort::Array) => Shape::list(Shape::Unknown),
            (_, None, Sort::Instance) => Shape::Object,
            (_, annotation, _) => annotation?.clone(),
        };
        sorts.push(sort);
        shapes.extend((!shapes.contains(&shape)).then_some(shape));
    }
    Some(shapes)
}

impl Writer<'_> {
    pub fn write_each(&mut self, shapes: &[Shape]) -> Option<Vec<String>> {
        let mut texts = Vec::new();
        for shape in shapes {
            let text = self.write_case(shape)?;
            texts.extend((!texts.contains(&text)).then_some(text));
        }
        Some(texts)
    }
}

pub fn write_all(writer: &mut Writer, seen: &[&Sketch], company: Company) -> Option<Vec<String>> {
    writer.write_each(&shapes_of(seen, company)?)
}
