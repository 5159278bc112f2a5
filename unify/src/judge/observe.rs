//! Records what the analysis inferred against a claim.

use check::{Absence, Breach, Declared, Hint, Holder, Observation, TypeSketch, WrongValue};
use model::{Evidence, Shape, Sketch};
use source::Span;
use tscore::{Literal, Member};

use super::verdict::Misfit;
use super::{Expectation, Judge};
use crate::limits::MAX_LISTED;
use crate::value::{Kinds, Part, Val};

impl Judge<'_> {
    pub(super) fn observe_misfit(&mut self, expected: &Expectation, misfit: Misfit) {
        let seen = self.sketch(&misfit.value, expected);
        self.observe(expected, self.wrong_value(expected), seen, misfit.at);
    }

    /// A `null` or `undefined` that some path gives.
    pub(super) fn observe_nullish(&mut self, expected: &Expectation, kind: Kinds, at: Option<Span>) {
        let seen = Sketch::inferred(if kind == Kinds::NULL { Shape::Null } else { Shape::Undefined });
        self.observe(expected, self.wrong_value(expected), vec![seen], at);
    }

    pub(super) fn observe_no_result(&mut self, expected: &Expectation, at: Option<Span>) {
        self.observe(expected, Breach::NoResult, vec![Sketch::inferred(Shape::Undefined)], at);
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

    /// Says of the last observation that a result lacks a method, which may be that result's fault.
    pub(super) fn note_maker(&mut self, result: &Expectation, value: &Val, method: &Member) -> Option<()> {
        let made = self.sketch(value, result).into_iter().next()?;
        let claim =
            Declared::new(result.path.clone(), result.declaration.clone(), TypeSketch::of(self.core, result.ty, None));
        let claim = Declared { overload: result.overload.clone(), ..claim };
        let declared = self.core.declaration_name(result.ty).map(|name| (name, false));
        let way = &mut self
            .observations
            .last_mut()
            .filter(|it| it.way.holder.is_none() && self.core.is_editable(&claim.place))?
            .way;
        let mut holder = Holder::new(result.path.clone(), result.declaration.clone());
        holder.typed_by.extend(self.core.clauses_leading_to(result.ty, &method.key));
        way.holder = Some(Holder { lacking: vec![method.span.clone()], ..holder });
        way.maker = Some(Box::new(check::Maker {
            claim,
            made,
            is_constructor: false,
            is_real_instance: false,
            declared,
            is_alone: true,
        }));
        Some(())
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
        let is_derived = matches!(expected.path.0.last(), Some(model::Step::Member(_)));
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

    fn sketch(&mut self, value: &Val, expected: &Expectation) -> Vec<Sketch> {
        // Which literal it is matters only to a type that takes others of its kind.
        let allowed = self.world.value_of(expected.ty).widened().kinds;
        let mut sketches: Vec<Sketch> = Vec::new();
        for part in value.clone().without(Kinds::NULLISH).parts() {
            let shape = self.machine.shape_of_part(&part, 0);
            let mut sketch = Sketch::inferred(match part {
                _ if part.primitive_kind().is_some_and(|kind| allowed.has(kind)) => shape,
                // The only instance that the analysis has not seen made is the receiver.
                Part::Instance(_) if expected.path.0.last() == Some(&model::Step::Call) => {
                    Shape::Receiver(Box::new(shape))
                }
                _ => shape.widened(),
            });
            // A lone `false` is a placeholder or a failure, and a fix writes it as it is.
            if part == Part::Kind(Kinds::FALSE) && !value.kinds.has(Kinds::TRUE) {
                sketch.example = Some(Literal::Boolean(false));
            }
            if sketches.iter().all(|known| known.outline() != sketch.outline()) && sketches.len() < MAX_LISTED {
                sketches.push(sketch);
            }
        }
        sketches
    }
}
