//! The signature that a function's source implies, for a function that has no declared one.

use check::{Chain, FunctionOutline, ParameterOutline, ValueKind, union_of};
use snapshot::ObjectId;
use swc_ecma_ast::Pat;
use tscore::Core;

use super::Habits;
use crate::library::Library;
use crate::limits::SIGNATURE_STEPS;
use crate::machine::{Invocation, Machine, World};
use crate::options::Refinements;
use crate::program::Program;
use crate::store::List;
use crate::syntax::Form;
use crate::value::{Kinds, Part, Val};

impl Program<'_> {
    pub fn outline_of(&self, core: &Core, function: ObjectId) -> Option<FunctionOutline> {
        let inner = self.unwrapped(function);
        let source = self.source(inner)?;
        let (mut outline, patterns) = (FunctionOutline::default(), &source.function().parameters);
        for (position, pattern) in patterns.iter().enumerate() {
            if let Pat::Rest(rest) = pattern {
                outline.rest = Some(rest.arg.as_ident().map_or("", |name| &name.sym).into());
                break;
            }
            let habits = Habits::of(self, inner, position);
            // A test for one kind says that there are others.
            let ty = ValueKind::type_text(
                habits.default.filter(|kind| !kind.is_nullish() && habits.handled.iter().all(|it| it == kind)),
            );
            let is_optional = habits.has_default || habits.is_guarded || !habits.is_used;
            outline.parameters.push(ParameterOutline {
                name: habits.name.unwrap_or_default(),
                ty: ty.to_owned(),
                is_optional,
            });
        }
        if patterns.is_empty() && source.text().contains("arguments") {
            outline.rest = Some("".into());
        }
        let prototype = Chain::new(self.heap, function).follow("prototype");
        let has_methods = prototype.is_some_and(|it| it.object().properties.len() > 1);
        outline.is_constructor = has_methods || matches!(source.function().form, Form::Constructor { .. });
        outline.result = (!outline.is_constructor).then(|| self.result_of(core, inner, patterns.len())).flatten();
        Some(outline)
    }

    /// The type of what a function gives, whatever it is given.
    fn result_of(&self, core: &Core, function: ObjectId, arity: usize) -> Option<String> {
        let library = Library::default();
        let world = World::new(self, &library, Some(core), Refinements::without(""));
        let mut machine = Machine::new(&world);
        machine.refuel(SIGNATURE_STEPS);
        // No other object is an instance of the function, so this one shows when the receiver is handed back.
        let receiver = Part::Instance(function);
        let is_method = self.source(function)?.text().contains("return this");
        let this = if is_method { receiver.clone().into() } else { Val::unknown() };
        let invocation = Invocation::plain(this, List::exactly(vec![Val::unknown(); arity]));
        let outcomes = machine.outcomes(&Part::Heap(function).into(), &invocation, true);
        let value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        if value.is_never() || machine.ran_out {
            return None;
        } else if value.is_only(Kinds::UNDEFINED) {
            return Some("void".to_owned());
        } else if is_method {
            return (value.single() == Some(&receiver)).then(|| "this".to_owned());
        }
        let name = |part: Part| {
            Some(match machine.kinds(&part) {
                Kinds::TRUE | Kinds::FALSE => "boolean",
                Kinds::NUMBER => "number",
                Kinds::STRING => "string",
                Kinds::NULL => "null",
                Kinds::UNDEFINED => "undefined",
                _ if machine.is_promise(&part) => "Promise<unknown>",
                _ if machine.is_array(&part) == tscore::Answer::Yes => "unknown[]",
                _ => return None,
            })
        };
        let mut names: Vec<_> = value.parts().map(name).collect::<Option<_>>()?;
        names.sort_by_key(|name| (*name == "undefined", *name == "null"));
        Some(union_of(names.into_iter().map(str::to_owned)))
    }
}
