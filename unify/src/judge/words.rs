//! Puts findings into plain words.

use check::{Path, Step};
use tscore::Answer;

use super::{Expectation, Judge};
use crate::value::{Kinds, Part, Val};

/// A longer list of possibilities would not help.
const MAX_LISTED: usize = 3;

pub struct Wording {
    pub message: String,
    pub found: String,
    pub suggestion: String,
}

/// A value in words, and as a type.
struct Description {
    words: String,
    ty: String,
}

impl Judge<'_> {
    pub(super) fn word_result(&mut self, expected: &Expectation, value: &Val) -> Wording {
        let Description { words, ty } = self.describe(value, expected, 0);
        let message = format!(
            "{} is declared to return {}, but returns {words}",
            expected.path.subject(),
            self.core.display(expected.ty)
        );
        Wording { message, suggestion: format!("declare the result as {ty}"), found: ty }
    }

    pub(super) fn word_nothing(&self, expected: &Expectation, is_promised: bool) -> Wording {
        let (subject, declared) = (expected.path.subject(), self.core.display(expected.ty));
        let (message, corrected) = if is_promised {
            (format!("{subject} is declared to resolve to {declared}, but resolves to nothing"), "Promise<void>")
        } else {
            (format!("{subject} is declared to return {declared}, but returns nothing"), "void")
        };
        Wording { message, found: "undefined".to_owned(), suggestion: format!("declare the result as {corrected}") }
    }

    pub(super) fn word_nullable(&self, expected: &Expectation, kind: Kinds, is_promised: bool) -> Wording {
        let (subject, declared) = (expected.path.subject(), self.core.display(expected.ty));
        let found = if kind == Kinds::NULL { "null" } else { "undefined" };
        let widened =
            if declared.contains("=>") { format!("({declared}) | {found}") } else { format!("{declared} | {found}") };
        let (verb, corrected) =
            if is_promised { ("resolve to", format!("Promise<{widened}>")) } else { ("return", widened) };
        Wording {
            message: format!("{subject} is declared to {verb} {declared}, but can {verb} {found}"),
            found: found.to_owned(),
            suggestion: format!("declare the result as {corrected}"),
        }
    }

    pub(super) fn word_member(&mut self, expected: &Expectation, value: &Val) -> Wording {
        let Description { words, ty } = self.describe(value, expected, 0);
        let message =
            format!("{} is declared as {}, but holds {words}", expected.path.subject(), self.core.display(expected.ty));
        Wording { message, suggestion: format!("declare it as {ty}"), found: ty }
    }

    pub(super) fn word_missing(&self, expected: &Expectation, holder: &Path, neighbour: Option<&str>) -> Wording {
        let subject = expected.path.subject();
        let message = match holder.0.last() {
            Some(Step::Instance) => format!("{subject} is declared on instances, but nothing ever sets it"),
            Some(Step::Call) => {
                format!("{subject} is declared on the result of {}, which does not have it", holder.subject())
            }
            _ => format!("{subject} is declared on {}, which does not have it", holder.subject()),
        };
        let suggestion =
            neighbour.map_or("remove it, or declare it as optional".to_owned(), |name| format!("did you mean {name}?"));
        Wording { message, found: "absent".to_owned(), suggestion }
    }

    pub(super) fn word_argument(
        &mut self,
        expected: &Expectation,
        function: &Path,
        callback: &str,
        parameter: &str,
        value: &Val,
    ) -> Wording {
        let Description { words, ty } = self.describe(value, expected, 0);
        let (subject, declared) = (function.then(Step::Call).subject(), self.core.display(expected.ty));
        let message =
            format!("{subject} is declared to call {callback} with {parameter}: {declared}, but passes {words}");
        Wording { message, suggestion: format!("declare {parameter} as {ty}"), found: ty }
    }

    fn describe(&mut self, value: &Val, expected: &Expectation, depth: u32) -> Description {
        // Which literal it is matters only to a type that takes others of its kind.
        let allowed = self.world.value_of(expected.ty).widened().kinds;
        let (mut words, mut types) = (Vec::new(), Vec::new());
        for part in value.clone().without(Kinds::NULLISH).parts() {
            let is_exact = depth == 0 && part.primitive_kind().is_some_and(|kind| allowed.has(kind));
            let description = self.describe_part(&part, is_exact, expected, depth);
            if !types.contains(&description.ty) && types.len() < MAX_LISTED {
                words.push(description.words);
                types.push(description.ty);
            }
        }
        let ty = if types.is_empty() || types.iter().any(|ty| ty == "unknown") {
            "unknown".to_owned()
        } else {
            types.join(" | ")
        };
        Description { words: words.join(" or "), ty }
    }

    fn describe_part(&mut self, part: &Part, is_exact: bool, expected: &Expectation, depth: u32) -> Description {
        let of = |words: &str, ty: &str| Description { words: words.to_owned(), ty: ty.to_owned() };
        let exactly = |text: String| of(&text, &text);
        let is_promise = self.machine.is_promise(part);
        if depth < 3 && (is_promise || self.machine.is_array(part) == Answer::Yes) {
            let whole = Val::from(part.clone());
            let inner = if is_promise { self.machine.awaited(&whole) } else { self.machine.items(&whole).item() };
            let inner = self.describe(&inner, expected, depth + 1).ty;
            let (noun, ty) = match (is_promise, inner.contains(' ')) {
                (true, _) => ("a promise", format!("Promise<{inner}>")),
                (false, true) => ("an array", format!("({inner})[]")),
                (false, false) => ("an array", format!("{inner}[]")),
            };
            return if inner == "unknown" { of(noun, &ty) } else { of(&format!("{noun} of {inner}"), &ty) };
        }
        match (part, self.machine.kinds(part)) {
            (Part::Number(number), _) if is_exact => exactly(number.to_string()),
            (Part::Text(text), _) if is_exact => exactly(format!("{:?}", &**text)),
            (_, kind @ (Kinds::TRUE | Kinds::FALSE)) if is_exact => exactly((kind == Kinds::TRUE).to_string()),
            (Part::Typed(ty), _) => exactly(self.core.display(*ty)),
            (_, Kinds::TRUE | Kinds::FALSE) => of("a boolean", "boolean"),
            (_, Kinds::NUMBER) => of("a number", "number"),
            (_, Kinds::STRING) => of("a string", "string"),
            (_, Kinds::BIGINT) => of("a bigint", "bigint"),
            (_, Kinds::SYMBOL) => of("a symbol", "symbol"),
            (_, Kinds::FUNCTION) => of("a function", "Function"),
            (_, Kinds::OBJECT) => {
                let prototype = self.machine.prototype_of(part).single().and_then(Part::as_heap);
                match prototype.and_then(|prototype| self.world.library.classes.get(&prototype)) {
                    Some(class) => {
                        let name = self.core.display(class.instance_type);
                        of(&format!("an instance of {name}"), &name)
                    }
                    None => of("an object", "object"),
                }
            }
            _ => of("something unknown", "unknown"),
        }
    }
}
