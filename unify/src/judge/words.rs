//! Puts findings into plain words.

use check::{Declared, Others, Path, Step, array_of, union_of};
use tscore::{Answer, Core, Literal};

use super::verdict::Misfit;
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

impl Expectation {
    fn declared<'a>(&'a self, core: &'a Core) -> Declared<'a> {
        let written = (self.path.0.last() == Some(&Step::Call)).then_some(&self.declaration);
        Declared { core, path: &self.path, ty: self.ty, written }
    }
}

impl Judge<'_> {
    pub(super) fn word_misfit(&mut self, expected: &Expectation, misfit: &Misfit) -> Wording {
        let Description { words, ty } = self.describe(&misfit.value, expected, 0);
        let declared = expected.declared(self.core);
        let others = if misfit.is_partial { Others::Perhaps } else { Others::Never };
        let suggestion = declared.suggestion((ty != "unknown").then_some(&ty), others);
        Wording { message: declared.message(&words), suggestion, found: ty }
    }

    pub(super) fn word_nothing(&self, expected: &Expectation) -> Wording {
        let declared = expected.declared(self.core);
        let suggestion = format!("declare {} as void", declared.target());
        Wording { message: declared.message("nothing"), found: "undefined".to_owned(), suggestion }
    }

    pub(super) fn word_nullable(&self, expected: &Expectation, kind: Kinds) -> Wording {
        let declared = expected.declared(self.core);
        let found = if kind == Kinds::NULL { "null" } else { "undefined" };
        let suggestion = declared.suggestion(Some(found), Others::Likely);
        Wording { message: declared.message_for_sometimes(found), found: found.to_owned(), suggestion }
    }

    pub(super) fn word_missing(&self, expected: &Expectation, holder: &Path, neighbour: Option<&str>) -> Wording {
        let subject = expected.path.subject();
        let message = match holder.0.last() {
            Some(Step::Instance) => format!("{subject} is declared on instances, but nothing ever sets it"),
            _ => format!("{subject} is declared on {}, which does not have it", holder.value()),
        };
        let suggestion =
            neighbour.map_or("remove it, or declare it as optional".to_owned(), |name| format!("did you mean {name}?"));
        Wording { message, found: "absent".to_owned(), suggestion }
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
            union_of(types)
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
            let (noun, ty) =
                if is_promise { ("a promise", format!("Promise<{inner}>")) } else { ("an array", array_of(&inner)) };
            return if inner == "unknown" { of(noun, &ty) } else { of(&format!("{noun} of {inner}"), &ty) };
        }
        match (part, self.machine.kinds(part)) {
            (Part::Number(number), _) if is_exact && number.is_finite() => exactly(Literal::Number(*number).written()),
            (Part::Text(text), _) if is_exact => exactly(Literal::String((**text).into()).written()),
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
