//! The types of the values that a check saw.

use check::{Sketch, Sort};
use tscore::Literal;

use crate::limits::MAX_LITERALS;
use crate::types::Writer;

/// Whether the declared type lists other literals of its kind, so that this one matters.
pub fn is_exact(seen: &Sketch) -> bool {
    seen.literal.as_ref().is_some_and(|literal| seen.annotation == Some(literal.written()))
}

/// How a function says that it has failed, which is all that it may have done in the trials.
pub fn is_failure(seen: &Sketch) -> bool {
    matches!(&seen.literal, Some(literal) if matches!(&*literal.text(), "false" | "" | "-1" | "NaN"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Company {
    Alone,
    BesideOthers,
}

/// The distinct types of what was seen, with `null` and `undefined` last. Beside another type, a lone `false` stays itself.
pub fn write_all(writer: &mut Writer, seen: &[&Sketch], company: Company) -> Option<Vec<String>> {
    let literals = seen.iter().filter(|it| is_exact(it));
    let booleans = || seen.iter().filter(|it| matches!(&*it.outline, "boolean" | "true" | "false"));
    let is_only = |value| booleans().all(|it| it.literal == Some(Literal::Boolean(value)));
    let are_data = literals.count() > MAX_LITERALS;
    let (mut types, mut sorts, mut sorted) = (Vec::new(), Vec::new(), seen.to_vec());
    // Of several sketches of one sort, the receiver says most, and one with gaps least.
    let has_gaps = |it: &Sketch| {
        it.annotation.as_ref().is_none_or(|text| text.contains("unknown") || text == "object" || text == "Function")
    };
    sorted.sort_by_key(|it| {
        (it.sort == Sort::Undefined, it.is_nullish(), has_gaps(it), it.annotation.as_deref() != Some("this"))
    });
    for sketch in sorted {
        let sort = if sketch.sort == Sort::Object { Sort::Instance } else { sketch.sort };
        let is_covered = has_gaps(sketch)
            || sketch.sort == Sort::Object
            || (sort == Sort::Instance && types.iter().any(|it| it == "this"));
        if sorts.contains(&sort) && is_covered {
            continue;
        }
        let text = match (&sketch.literal, sketch.sort) {
            (Some(Literal::Boolean(false)), _) if company == Company::BesideOthers && is_only(false) => {
                "false".to_owned()
            }
            (Some(Literal::Boolean(value)), _) if !is_only(*value) => "boolean".to_owned(),
            (Some(Literal::String(_)), _) if are_data => "string".to_owned(),
            (Some(Literal::Number(_)), _) if are_data => "number".to_owned(),
            (_, Sort::Array) if sketch.annotation.is_none() => writer.write("unknown[]")?,
            (_, Sort::Object | Sort::Instance | Sort::Timer) if sketch.annotation.is_none() => {
                writer.write("object")?
            }
            (_, Sort::Instance | Sort::Object)
                if !writer.has_receiver && sketch.annotation.as_deref() == Some("this") =>
            {
                writer.write(if sketch.sort == Sort::Object { "object" } else { &sketch.outline })?
            }
            _ => writer.write(sketch.annotation.as_deref().filter(|text| check::is_whole(text))?)?,
        };
        sorts.push(sort);
        types.extend((!types.contains(&text)).then_some(text));
    }
    Some(types)
}
