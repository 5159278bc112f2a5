//! The signature that a function's source implies, for a function that has no declared one.

use check::Chain;
use model::{FunctionShape, ParameterShape, Shape};
use snapshot::ObjectId;
use swc_ecma_ast::Pat;
use tscore::Core;

use super::ParameterUse;
use crate::ir::{Expr, Stmt};
use crate::limits::SIGNATURE_STEPS;
use crate::machine::{Invocation, Machine, World};
use crate::options::Refinements;
use crate::program::Program;
use crate::store::List;
use crate::syntax::Form;
use crate::value::{Part, Val};

impl Program<'_> {
    pub fn outline_of(&self, core: &Core, function: ObjectId) -> Option<FunctionShape> {
        let inner = self.unwrapped(function);
        let source = self.source(inner)?;
        let (mut outline, patterns) = (FunctionShape::default(), &source.function().parameters);
        for (position, pattern) in patterns.iter().enumerate() {
            if let Pat::Rest(rest) = pattern {
                outline.rest = Some(rest.arg.as_ident().map_or("", |name| &name.sym).into());
                break;
            }
            let usage = ParameterUse::of(self, inner, position);
            // A test for one kind says that there are others.
            let shape = Shape::of_kind(
                usage.default.filter(|kind| !kind.is_nullish() && usage.handled.iter().all(|it| it == kind)),
            );
            let is_optional = usage.has_default || usage.is_guarded || !usage.is_used;
            outline.parameters.push(ParameterShape { name: usage.name.unwrap_or_default(), shape, is_optional });
        }
        if patterns.is_empty() && source.sees_arguments() {
            outline.rest = Some("".into());
        }
        let prototype = Chain::new(self.heap, function).follow("prototype");
        let has_methods = prototype.is_some_and(|it| it.object().properties.len() > 1);
        outline.is_constructor = has_methods || matches!(source.function().form, Form::Constructor { .. });
        outline.result =
            if outline.is_constructor { Shape::Unknown } else { self.result_of(core, inner, patterns.len()) };
        Some(outline)
    }

    /// The type of what a function gives, whatever it is given.
    fn result_of(&self, core: &Core, function: ObjectId, arity: usize) -> Shape {
        let library = self.library();
        let world = World::new(self, &library, Some(core), Refinements::without(""));
        let mut machine = Machine::new(&world);
        machine.refuel(SIGNATURE_STEPS);
        // No other object is an instance of the function, so this one shows when the receiver is handed back.
        let receiver = Part::Instance(function);
        let is_method = self
            .source(function)
            .is_some_and(|source| source.has_statement(&|it| matches!(it, Stmt::Return(Expr::This, _))));
        let this = if is_method { receiver.clone().into() } else { Val::unknown() };
        let invocation = Invocation::plain(this, List::exactly(vec![Val::unknown(); arity]));
        let outcomes = machine.outcomes(&Part::Heap(function).into(), &invocation, true);
        let value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        match machine.shape_of(&value, 0) {
            _ if machine.ran_out => Shape::Unknown,
            Shape::Undefined => Shape::Void,
            _ if is_method && value.single() == Some(&receiver) => Shape::Receiver(Box::new(Shape::Unknown)),
            // With no declaration to go by, an object's sort alone is no type to write.
            shape
                if is_method
                    || shape.has(&|it| matches!(it, Shape::Object | Shape::Function(_) | Shape::Declared(_))) =>
            {
                match shape {
                    Shape::List(_) => Shape::list(Shape::Unknown),
                    Shape::Promise(_) => Shape::promise(Shape::Unknown),
                    _ => Shape::Unknown,
                }
            }
            shape => shape,
        }
    }
}
