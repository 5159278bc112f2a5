//! Arguments that hand the library as many callbacks as can be, each of which lets its work go on.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use model::cases;
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;
use tscore::{Answer, Core, TypeId};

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

/// The places of the callbacks that a type holds within so many objects. A component's props have hundreds.
#[derive(Default)]
pub struct HookPlaces(RefCell<FxHashMap<(TypeId, usize), Rc<Held>>>);

struct Held {
    is_callback: bool,
    inner: FxHashSet<Span>,
}

impl HookPlaces {
    /// Whether a parameter of this type is a callback or takes one among its options.
    pub fn has_any(&self, core: &Core, ty: TypeId) -> bool {
        let held = self.of(core, ty, 1);
        held.is_callback || !held.inner.is_empty()
    }

    fn of(&self, core: &Core, ty: TypeId, depth: usize) -> Rc<Held> {
        if let Some(known) = self.0.borrow().get(&(ty, depth)) {
            return known.clone();
        }
        let mut inner = FxHashSet::default();
        for record in if depth > 0 { check::record_cases(core, ty) } else { Vec::new() } {
            for member in core.shape(record).members.iter().filter(|it| !it.is_standard) {
                let held = self.of(core, member.ty, depth - 1);
                inner.extend(held.inner.iter().chain(held.is_callback.then_some(&member.span)).cloned());
            }
        }
        let is_callback = cases(core, ty).iter().any(|case| is_plain_function(core, *case));
        let held = Rc::new(Held { is_callback, inner });
        self.0.borrow_mut().insert((ty, depth), held.clone());
        held
    }
}

impl Builder<'_> {
    pub(super) fn seeks_hooks(&self) -> bool {
        !matches!(self.hooks, Hooks::ByChance)
    }

    /// Whether a parameter or option is a callback that is wanted, or holds one within so many objects.
    pub(super) fn leads_to_hook(&self, place: &Span, ty: TypeId, depth: usize) -> bool {
        let holds = |is_wanted: &dyn Fn(&Span) -> bool| {
            let held = self.hook_places.of(self.core, ty, depth);
            (held.is_callback && is_wanted(place)) || held.inner.iter().any(is_wanted)
        };
        match &self.hooks {
            Hooks::ByChance => false,
            Hooks::AllBut(fired) => holds(&|it| !fired.contains(it)),
            Hooks::Only(wanted) => holds(&|it| it == wanted),
        }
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
