//! Arguments that hand the library as many callbacks as can be, each of which lets its work go on.

use std::sync::Arc;

use model::cases;
use rustc_hash::FxHashSet;
use source::Span;
use tscore::{Answer, Member, TypeId};

use super::objects::is_plain_function;
use super::{Builder, Slot, required_count};
use crate::program::{Callback, Expr, Invocation, Printer};

/// Which of the optional callbacks are given, by their places.
#[derive(Clone, Default)]
pub enum Hooks {
    #[default]
    ByChance,
    AllBut(FxHashSet<Span>),
    Only(Span),
}

impl Builder<'_> {
    pub(super) fn seeks_hooks(&self) -> bool {
        !matches!(self.hooks, Hooks::ByChance)
    }

    /// Whether a parameter or option is a callback that is wanted, or holds one within so many objects.
    pub(super) fn leads_to_hook(&self, place: &Span, ty: TypeId, depth: usize) -> bool {
        let is_wanted = match &self.hooks {
            Hooks::ByChance => return false,
            Hooks::AllBut(fired) => !fired.contains(place),
            Hooks::Only(wanted) => wanted == place,
        };
        let holds = |member: &Member| !member.is_standard && self.leads_to_hook(&member.span, member.ty, depth - 1);
        (is_wanted && cases(self.core, ty).iter().any(|case| is_plain_function(self.core, *case)))
            || (depth > 0
                && check::record_cases(self.core, ty).iter().any(|it| self.core.shape(*it).members.iter().any(holds)))
    }

    /// The call of a callback's last parameter, if that is a function: `next()`, or `done(null, 1)`.
    pub(super) fn continuation(&mut self, callback: &Callback, slot: Slot) -> Option<Arc<Expr>> {
        let (core, last) = (self.core, callback.parameters().last().filter(|_| self.seeks_hooks())?);
        let shape = is_plain_function(core, last.ty).then(|| core.shape(last.ty))?;
        let signature = shape.calls.first().filter(|it| it.type_parameters.is_empty() && it.this_type().is_none())?;
        let fixed: Vec<_> = signature.parameters.iter().take_while(|it| !it.rest).collect();
        let no_error = fixed.first().and_then(|first| {
            [TypeId::NULL, TypeId::UNDEFINED].into_iter().find(|none| core.assignable(*none, first.ty) == Answer::Yes)
        });
        let required = required_count(&signature.parameters);
        let count = if required > 0 && no_error.is_some() { fixed.len().min(2).max(required) } else { required };
        let argument = |(position, parameter): (usize, &&tscore::Parameter)| {
            let ty = no_error.filter(|_| position == 0).unwrap_or(parameter.ty);
            Some(self.value(ty, Slot { name: &parameter.name, declared: None, position, ..slot.inside() })?.expr)
        };
        let arguments = fixed.iter().enumerate().take(count).map(argument).collect::<Option<_>>()?;
        let name = Printer::parameter_names(callback).swap_remove(callback.parameters().len() - 1);
        let invocation = Invocation { is_new: false, type_arguments: Vec::new(), arguments, lacks_arguments: false };
        // A call of what is no function would hide the fault behind an exception.
        let test = Expr::text(format!("if (typeof {name} === \"function\") "));
        Some(Arc::new(Expr::Joined(vec![test, Arc::new(Expr::Call(Expr::text(name), Arc::new(invocation)))])))
    }
}
