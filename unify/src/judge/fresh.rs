//! What a method gives straight after `new`, when the fields that others fill are still empty.

use tscore::TypeId;

use super::{Expectation, Judge, Task};
use crate::ir::{Expr, each_expression};
use crate::limits::{SIGNATURE_STEPS, STATE_STEPS};
use crate::machine::Invocation;
use crate::store::List;
use crate::value::{Kinds, Part, Val};

impl Judge<'_> {
    pub(super) fn on_new_instance(&mut self, task: &Task, calls: &[List], expected: &Expectation, others: &[TypeId]) {
        let (world, Some(Part::Instance(prototype))) = (self.world, task.this.single()) else { return };
        let source = task.function.single().and_then(Part::as_heap).and_then(|id| world.source(id));
        let (Some(class), Some(source)) = (world.library.declared_classes.get(prototype), source) else { return };
        let shape = self.core.shape(class.constructor_type);
        let ([constructor], Some(arguments)) = (&shape.constructs[..], calls.last()) else { return };
        let reads_empty_field = || {
            let state = world.state(*prototype);
            let mut found = false;
            each_expression(&source.script.body(source.id).statements, &mut |expr| {
                if let Some((Expr::This, name)) = expr.as_member() {
                    found |= state.get(name).is_some_and(|value| value.is_only(Kinds::NULLISH));
                }
            });
            found
        };
        if !(self.strict_null && world.refinements.state && constructor.is_accessible && reads_empty_field()) {
            return;
        }
        let class = Val::from(Part::Heap(class.constructor));
        let given = if constructor.is_implicit { List::default() } else { world.declared_arguments(constructor) };
        self.machine.refuel(STATE_STEPS);
        let instance = self.machine.construct(&class, given, &class);
        if self.machine.ran_out || instance.as_atom().is_none() {
            return;
        }
        // The call belongs to the same stretch of execution as `new`, so that what it stores replaces what was there.
        self.machine.top_up(SIGNATURE_STEPS);
        let outcomes = self.machine.outcomes(&task.function, &Invocation::plain(instance, arguments.clone()), true);
        for outcome in outcomes.into_iter().filter(|outcome| !outcome.is_doubtful && !outcome.value.is_vague) {
            let kind = [Kinds::NULL, Kinds::UNDEFINED]
                .into_iter()
                .find(|kind| outcome.value.kinds == *kind && outcome.value.specifics.is_empty());
            if let Some(kind) =
                kind.filter(|kind| std::iter::once(&expected.ty).chain(others).all(|ty| self.excludes(*ty, *kind)))
            {
                return self.observe_nullish(expected, kind, outcome.at);
            }
        }
    }
}
