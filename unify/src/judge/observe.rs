//! Records what the analysis inferred against a claim.

use check::{
    Absence, Breach, Declared, Evidence, Hint, Holder, Observation, Sketch, Sort, TypeSketch, WrongValue, array_of,
    union_of,
};
use source::Span;
use tscore::{Answer, Literal, Member};

use super::verdict::Misfit;
use super::{Expectation, Judge};
use crate::limits::{MAX_LISTED, SKETCHED_LEVELS};
use crate::value::{Kinds, Part, Val};

impl Judge<'_> {
    pub(super) fn observe_misfit(&mut self, expected: &Expectation, misfit: Misfit) {
        let seen = self.sketch(&misfit.value, expected, 0);
        self.observe(expected, self.wrong_value(expected), seen, misfit.at);
    }

    /// A `null` or `undefined` that some path gives.
    pub(super) fn observe_nullish(&mut self, expected: &Expectation, kind: Kinds, at: Option<Span>) {
        let seen = if kind == Kinds::NULL {
            Sketch::new(Sort::Null, "null")
        } else {
            Sketch::new(Sort::Undefined, "undefined")
        };
        self.observe(expected, self.wrong_value(expected), vec![seen], at);
    }

    pub(super) fn observe_no_result(&mut self, expected: &Expectation, at: Option<Span>) {
        self.observe(expected, Breach::NoResult, vec![Sketch::new(Sort::Undefined, "undefined")], at);
    }

    pub(super) fn observe_absence(
        &mut self,
        expected: &Expectation,
        member: &Member,
        hint: Option<Hint>,
        at: Option<Span>,
    ) {
        self.observe(expected, Breach::Absent(Absence::of(self.core, member, hint)), Vec::new(), at);
    }

    fn wrong_value(&self, expected: &Expectation) -> Breach {
        let wants_promise = self.world.promised_type(expected.ty).is_some();
        Breach::WrongValue(WrongValue { flaw: None, wants_promise })
    }

    fn observe(&mut self, expected: &Expectation, breach: Breach, seen: Vec<Sketch>, implementation: Option<Span>) {
        // A member of `Record<"a", T>` is declared in the standard library, which is no place to edit.
        if !self.core.is_editable(&expected.declaration) {
            return;
        }
        // The analysis has no type arguments of its own, so a member's type shows as the author would write it.
        let is_derived = matches!(expected.path.0.last(), Some(check::Step::Member(_)));
        let ty = TypeSketch {
            is_derived,
            is_predicate: expected.is_predicate,
            ..TypeSketch::of(self.core, expected.ty, None)
        };
        let claim = Declared::new(expected.path.clone(), expected.declaration.clone(), ty);
        let claim = Declared { overload: expected.overload.clone(), ..claim };
        let mut observation = Observation::new(Evidence::Analysis, claim, breach, seen);
        observation.way.user.clone_from(&expected.user);
        expected
            .user
            .iter()
            .for_each(|user| self.facts.users.note(&expected.declaration, check::User::at(user), false));
        if let (Some((record, key)), Some(made_at)) = (&expected.record, &implementation) {
            let mut holder = Holder::new(record.path.clone(), record.declaration.clone());
            holder.typed_by.extend(self.core.clauses_leading_to(record.ty, key));
            holder.function_files.push(made_at.file.clone());
            observation.way.holder = Some(holder);
        }
        self.observations.push(Observation { implementation, ..observation });
    }

    fn sketch(&mut self, value: &Val, expected: &Expectation, depth: u32) -> Vec<Sketch> {
        // Which literal it is matters only to a type that takes others of its kind.
        let allowed = self.world.value_of(expected.ty).widened().kinds;
        let mut sketches: Vec<Sketch> = Vec::new();
        for part in value.clone().without(Kinds::NULLISH).parts() {
            let is_exact = depth == 0 && part.primitive_kind().is_some_and(|kind| allowed.has(kind));
            let mut sketch = self.sketch_part(&part, is_exact, expected, depth);
            // A lone `false` is a placeholder or a failure, and a fix writes it as it is.
            if part == Part::Kind(Kinds::FALSE) && !value.kinds.has(Kinds::TRUE) && depth == 0 {
                (sketch.literal, sketch.outline) = (Some(Literal::Boolean(false)), "false".to_owned());
            }
            if sketches.iter().all(|known| known.outline != sketch.outline) && sketches.len() < MAX_LISTED {
                sketches.push(sketch);
            }
        }
        sketches
    }

    fn sketch_part(&mut self, part: &Part, is_exact: bool, expected: &Expectation, depth: u32) -> Sketch {
        let primitive = |name| Sketch::new(Sort::Primitive, name);
        let exactly = |literal: Literal| Sketch {
            literal: Some(literal.clone()),
            ..Sketch::new(Sort::Primitive, &literal.written())
        };
        let is_promise = self.machine.is_promise(part);
        if depth < SKETCHED_LEVELS && (is_promise || self.machine.is_array(part) == Answer::Yes) {
            let whole = Val::from(part.clone());
            let inner = if is_promise { self.machine.awaited(&whole) } else { self.machine.items(&whole).item() };
            let types: Option<Vec<_>> =
                self.sketch(&inner, expected, depth + 1).into_iter().map(|it| it.annotation).collect();
            let content = types.filter(|types| !types.is_empty()).map(union_of);
            let inner = content.as_deref().unwrap_or("unknown");
            let sketch = match is_promise {
                true => Sketch::new(Sort::Promise, &format!("Promise<{inner}>")),
                false => Sketch::new(Sort::Array, &array_of(inner)),
            };
            return Sketch { content, ..sketch };
        }
        match (part, self.machine.kinds(part)) {
            (Part::Number(number), _) if is_exact && number.is_finite() => exactly(Literal::Number(*number)),
            (Part::Text(text), _) if is_exact => exactly(Literal::String((**text).into())),
            (_, kind @ (Kinds::TRUE | Kinds::FALSE)) if is_exact => exactly(Literal::Boolean(kind == Kinds::TRUE)),
            (Part::Typed(ty), _) => Sketch::new(Sort::Declared, &self.core.display(*ty)),
            (_, Kinds::TRUE | Kinds::FALSE) => primitive("boolean"),
            (_, Kinds::NUMBER) => primitive("number"),
            (_, Kinds::STRING) => primitive("string"),
            (_, Kinds::BIGINT) => primitive("bigint"),
            (_, Kinds::SYMBOL) => primitive("symbol"),
            (_, Kinds::FUNCTION) => Sketch::new(Sort::Function, "Function"),
            (_, Kinds::OBJECT) => {
                let prototype = self.machine.prototype_of(part).single().and_then(Part::as_heap);
                let sketch = match prototype.and_then(|prototype| self.world.library.classes.get(&prototype)) {
                    Some(class) => Sketch::new(Sort::Instance, &self.core.display(class.instance_type)),
                    None => Sketch::new(Sort::Object, "object"),
                };
                // The only instance that the analysis has not seen made is the receiver.
                let is_receiver =
                    matches!(part, Part::Instance(_)) && expected.path.0.last() == Some(&check::Step::Call);
                if is_receiver { Sketch { annotation: Some("this".to_owned()), ..sketch } } else { sketch }
            }
            _ => Sketch { annotation: None, ..Sketch::new(Sort::Unknown, "unknown") },
        }
    }
}
