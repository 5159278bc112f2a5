//! Follows arguments that a function only hands on.

use snapshot::{Code, ObjectId, Read};

use super::ParameterUse;
use crate::ir::{Argument, Expr, each_expression};
use crate::limits::FORWARDING_DEPTH;
use crate::program::{Program, Source};

impl Program<'_> {
    /// The function that gets a wrapper's arguments as they are, or else the function itself.
    pub(crate) fn unwrapped(&self, function: ObjectId) -> ObjectId {
        let chain = std::iter::successors(Some(function), |wrapper| self.wrapped_by(*wrapper));
        chain.take(1 + FORWARDING_DEPTH).filter(|id| self.source(*id).is_some()).last().unwrap_or(function)
    }

    fn wrapped_by(&self, wrapper: ObjectId) -> Option<ObjectId> {
        if let Code::Bound { target, arguments, .. } = self.code(wrapper) {
            return arguments.is_empty().then_some(target);
        }
        let source = self.source(wrapper).filter(|source| source.function().parameters.is_empty())?;
        let (mut uses, mut targets) = (0, Vec::new());
        each_expression(&source.script.body(source.id).statements, &mut |expr| match expr {
            Expr::Arguments => uses += 1,
            Expr::Call(call) if matches!(call.arguments[..], [_, Argument { value: Expr::Arguments, .. }]) => {
                let applied = call.callee.as_member().filter(|(_, how)| *how == "apply");
                targets.extend(applied.and_then(|(target, _)| self.named_by(wrapper, &source, target)));
            }
            _ => {}
        });
        let first = *targets.first()?;
        (uses == targets.len() && targets.iter().all(|target| *target == first)).then_some(first)
    }

    /// The object that a function names by a variable from outside, or by a path from one.
    pub(crate) fn named_by(&self, function: ObjectId, source: &Source, expr: &Expr) -> Option<ObjectId> {
        match expr {
            Expr::Cell(id) if source.script.variable(*id).owner.is_some_and(|owner| owner < source.id) => {
                self.captured(function, source, *id)?.as_object()
            }
            Expr::Sequence(steps) => self.named_by(function, source, steps.last()?),
            _ => {
                let (holder, name) = expr.as_member()?;
                let Read::Value(value) = self.read(self.named_by(function, source, holder)?, name) else { return None };
                value.as_object()
            }
        }
    }

    /// What a function does with a parameter. One that it only hands to a helper has the helper's default and cases.
    pub(crate) fn parameter_use(&self, function: ObjectId, position: usize) -> ParameterUse {
        let of = |(function, position)| ParameterUse::of(self, function, position);
        let mut usage = of((function, position));
        let helpers = std::iter::successors(Some((function, position)), |(from, at)| self.handed_to(*from, *at));
        for helper in helpers.skip(1).take(FORWARDING_DEPTH).map(of) {
            usage.has_default |= helper.has_default;
            if helper.handled.len() + helper.classes.len() <= crate::limits::KINDS_OF_A_HELPER {
                usage.handled.extend(helper.handled);
                usage.classes.extend(helper.classes);
            }
        }
        usage
    }

    /// The helper, and the position there, if that is a parameter's only use.
    fn handed_to(&self, function: ObjectId, position: usize) -> Option<(ObjectId, usize)> {
        let source = self.source(function)?;
        let body = source.script.body(source.id);
        let is_it = |expr: &Expr| matches!(expr, Expr::Local(slot) if *slot as usize == position);
        let (mut uses, mut helper) = (0, None);
        each_expression(&body.statements, &mut |expr| match expr {
            Expr::Call(call) | Expr::New(call) if call.arguments.iter().all(|it| !it.is_spread) => {
                let at = call.arguments.iter().position(|it| is_it(&it.value));
                helper =
                    helper.or_else(|| at.and_then(|at| Some((self.named_by(function, &source, &call.callee)?, at))));
            }
            _ => uses += usize::from(is_it(expr)),
        });
        helper.filter(|_| uses == 1 && position < body.parameters as usize).map(|(id, at)| (self.unwrapped(id), at))
    }

    /// Whether a function may do without a parameter: it asks if it is there, or does not name it.
    pub fn may_do_without(&self, function: ObjectId, position: usize) -> bool {
        let function = self.unwrapped(function);
        let is_named = self.source(function).is_some_and(|source| position < source.function().parameters.len());
        let usage = self.parameter_use(function, position);
        !is_named || usage.is_tested || usage.has_default
    }
}
