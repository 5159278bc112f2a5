//! Calls. Each is run afresh with its own arguments, so a shared helper does not merge its callers.

use std::sync::Arc;

use snapshot::{Code, ObjectId};

use super::flow::{Flow, Frame, Outcome};
use super::heap::constant;
use super::{CallbackCall, Machine};
use crate::ir::{Expr, Range, Stmt};
use crate::limits::{MAX_CALL_DEPTH, MAX_FIELD_TARGETS};
use crate::program::Source;
use crate::store::{List, Nature, Object, Scope};
use crate::syntax::Form;
use crate::value::{Kinds, Name, Part, Val};

#[derive(Clone, Default)]
pub struct Invocation {
    pub this: Val,
    pub arguments: List,
    /// Set under `new`.
    pub new_target: Option<Val>,
}

impl Invocation {
    pub fn plain(this: Val, arguments: List) -> Self {
        Self { this, arguments, new_target: None }
    }

    pub fn values(&self) -> impl Iterator<Item = &Val> {
        self.arguments.values().chain([&self.this])
    }
}

/// A function with source, and the scope that it was made in.
#[derive(Clone, Copy)]
struct Closure<'a> {
    source: &'a Source,
    scope: Scope,
    callee: &'a Part,
}

impl Machine<'_> {
    pub fn call(&mut self, callee: &Val, invocation: &Invocation) -> Val {
        let outcomes = self.outcomes(callee, invocation, false);
        let is_choice = outcomes.len() > 1;
        let gives_nothing =
            outcomes.iter().all(|outcome| outcome.value.is_only(Kinds::UNDEFINED) && !outcome.value.is_vague);
        let mut result = Val::never();
        for Outcome { value, is_doubtful, .. } in outcomes {
            // A deeper helper serves many callers, and its `null` is often for some other one.
            let keeps_null = self.stack.len() == 1 && callee.single().is_some() && value.explicit == Kinds::NULL;
            let value = if is_doubtful && !keeps_null { value.stored() } else { value };
            result.join(&value.vague_if(is_doubtful && is_choice));
        }
        // Whichever path is real, a function that gives nothing on all of them gives nothing.
        result.is_vague &= !gives_nothing;
        result
    }

    /// The ways in which a call can return. Their places are worked out only if `wants_places`.
    pub fn outcomes(&mut self, callee: &Val, invocation: &Invocation, wants_places: bool) -> Vec<Outcome> {
        if let Some(part) = callee.single() {
            return self.invoke(part, invocation, wants_places);
        }
        let targets: Vec<Part> = callee.parts().filter(|part| part.primitive_kind().is_none()).collect();
        if targets.is_empty() {
            return vec![self.unfollowed(invocation)];
        }
        let is_choice = targets.len() > 1;
        let mut all = Vec::new();
        for target in &targets {
            all.extend(self.perhaps_if(is_choice, |this| this.invoke(target, invocation, wants_places)));
        }
        let is_standard = targets.iter().filter_map(Part::as_heap).any(|id| self.world.source(id).is_none());
        for outcome in all.iter_mut().filter(|_| is_choice && callee.is_doubtful()) {
            outcome.is_doubtful = true;
            // A hook or strategy that was picked at run time may not be meant for these arguments.
            if callee.has_unknown() && !is_standard && !self.stack.is_empty() && !outcome.value.is_tracked() {
                let guesses = outcome.value.parts().fold(outcome.value.guesses, |all, part| all | self.kinds(&part));
                outcome.value = Val { guesses: guesses - Kinds::UNKNOWN, ..Val::unknown() };
            }
        }
        all
    }

    pub(super) fn call_method(&mut self, callee: &Val, name: &Name, invocation: &Invocation) -> Val {
        let mut result = self.call(callee, invocation);
        let is_on_instance = invocation.this.specifics.iter().any(|part| matches!(part, Part::Instance(_)));
        if is_on_instance && result.is_only(Kinds::NULLISH) && self.usage(name).methods > 1 {
            // A stub that subclasses replace.
            return Val::unknown();
        }
        if callee.has_unknown() && self.world.refinements.fields && self.stack.len() <= 2 {
            result.join(&self.call_by_name(name, invocation));
        }
        result
    }

    /// The field-based call graph. If the library has one method of a name that nothing standard has, a call on an
    /// unknown receiver probably reaches that. Of several methods, the results are only guesses.
    fn call_by_name(&mut self, name: &Name, invocation: &Invocation) -> Val {
        let (world, mut guesses) = (self.world, Kinds::NONE);
        let targets =
            Some(world.library.classes.methods_named(world, name)).filter(|all| all.len() <= MAX_FIELD_TARGETS);
        let is_sole = targets.is_some_and(|all| all.len() == 1)
            && self.usage(name).methods <= 1
            && !world.is_standard_method(name);
        let arguments = List::exactly(vec![Val::unknown(); invocation.arguments.known.len()]);
        for target in targets.into_iter().flatten() {
            let blind = Invocation::plain(Part::Instance(target.holder).into(), arguments.clone());
            let result = self.perhaps(|this| this.call(&Part::Heap(target.function).into(), &blind));
            if is_sole && !result.is_only(Kinds::NULLISH | Kinds::UNKNOWN) {
                return result.filter_map(|part| part.primitive_kind().map(|_| part)).vague_if(true);
            }
            result.parts().for_each(|part| guesses |= self.kinds(&part));
        }
        Val { guesses: guesses - Kinds::UNKNOWN, ..Val::never() }
    }

    pub fn construct(&mut self, callee: &Val, arguments: List, new_target: &Val) -> Val {
        let prototype = self.get(new_target, &Val::text("prototype"));
        let this = self.allocate(Object { prototype, ..Object::default() }).into();
        self.initialise(callee, &Invocation { this, arguments, new_target: Some(new_target.clone()) })
    }

    /// Runs a constructor on an object. The result is that object, unless the constructor returns another.
    fn initialise(&mut self, callee: &Val, invocation: &Invocation) -> Val {
        let result = self.call(callee, invocation);
        let mut objects = result.filter_map(|part| part.primitive_kind().is_none().then_some(part));
        objects.is_vague = false;
        if result.parts().any(|part| part.primitive_kind().is_some()) { objects.or(&invocation.this) } else { objects }
    }

    pub(super) fn super_call(&mut self, frame: &mut Frame, arguments: List) -> Val {
        if !matches!(frame.source.function().form, Form::Constructor { .. }) {
            frame.is_lost = true;
            return Val::unknown();
        }
        let parent = self.prototype_of(frame.callee);
        let invocation = Invocation { this: frame.this.clone(), arguments, new_target: Some(frame.new_target.clone()) };
        frame.this = self.calling(frame, |this| this.initialise(&parent, &invocation));
        if let (Scope::Call(call), true) = (frame.scope, frame.body.makes_closures) {
            self.environments[call as usize].this = frame.this.clone();
        }
        self.run(frame, &frame.body.fields);
        frame.this.clone()
    }

    fn invoke(&mut self, callee: &Part, invocation: &Invocation, wants_places: bool) -> Vec<Outcome> {
        self.steps += 1;
        // Bound functions and `call` can form chains that enter no body.
        if self.steps > self.hard_limit || self.nesting > 4 * MAX_CALL_DEPTH {
            return vec![Outcome::unplaced(Val::unknown())];
        }
        self.nesting += 1;
        let outcomes = self.dispatch(callee, invocation, wants_places);
        self.nesting -= 1;
        outcomes
    }

    fn dispatch(&mut self, callee: &Part, invocation: &Invocation, wants_places: bool) -> Vec<Outcome> {
        let value = match callee {
            Part::Heap(id) => match self.world.source(*id) {
                Some(source) => {
                    return self.enter(
                        Closure { source: &source, scope: Scope::Heap(*id), callee },
                        invocation,
                        wants_places,
                    );
                }
                None => self.call_sourceless(*id, invocation),
            },
            Part::Atom(atom) => match self.store.get(*atom).nature.clone() {
                Nature::Closure(source, scope) => {
                    return self.enter(Closure { source: &source, scope, callee }, invocation, wants_places);
                }
                Nature::Bound(target, this) => {
                    let bound = self.store.get(*atom).items.clone();
                    self.call_bound(&target, this, bound, invocation)
                }
                Nature::Resolver(promise) => {
                    let value = self.awaited(&invocation.arguments.at(0));
                    self.store.get(promise).items.rest.join(&value);
                    Val::undefined()
                }
                _ => self.unfollowed(invocation).value,
            },
            Part::Callback(number) => {
                let call = CallbackCall {
                    this: invocation.this.clone(),
                    arguments: invocation.arguments.clone(),
                    at: self.here(),
                    is_doubtful: self.is_in_doubt,
                };
                let Some(callback) = self.callbacks.get_mut(*number as usize) else { return Vec::new() };
                callback.calls.push(call);
                let result = callback.signature.result;
                self.world.result_value(result, false)
            }
            Part::Typed(ty) => self.call_declared(*ty, invocation),
            Part::Native(path) => self.call_native(path, invocation),
            _ => self.unfollowed(invocation).value,
        };
        if value.is_never() { Vec::new() } else { vec![Outcome::unplaced(value)] }
    }

    fn call_sourceless(&mut self, function: ObjectId, invocation: &Invocation) -> Val {
        if let Code::Bound { target, this, arguments } = self.world.program.code(function) {
            let bound = List::exactly(arguments.iter().map(constant).collect());
            return self.call_bound(&Part::Heap(target).into(), constant(&this), bound, invocation);
        }
        if let Some(path) = &self.world.object(function).object.intrinsic {
            return self.call_native(&Name::from(&**path), invocation);
        }
        // The host's functions know none of the names that a library declares.
        let unknown = self.leave_to_unseen_code(invocation).value;
        // A base class from the host, such as an event emitter, keeps the object that it is given.
        let is_base = invocation.new_target.as_ref().is_some_and(|class| class.single() != Some(&Part::Heap(function)));
        if is_base { invocation.this.clone() } else { unknown }
    }

    fn call_bound(&mut self, target: &Val, this: Val, mut arguments: List, invocation: &Invocation) -> Val {
        arguments.append(invocation.arguments.clone());
        match invocation.new_target {
            Some(_) => self.construct(target, arguments, target),
            None => self.call(target, &Invocation::plain(this, arguments)),
        }
    }

    /// A call of code that is not followed. It may call the functions that it is given, and change the objects.
    pub fn unfollowed(&mut self, invocation: &Invocation) -> Outcome {
        self.note_handed_over(invocation);
        self.leave_to_unseen_code(invocation)
    }

    fn note_handed_over(&mut self, invocation: &Invocation) {
        invocation.values().flat_map(Val::atoms).for_each(|atom| self.store.get(atom).is_handed_over = true);
    }

    fn leave_to_unseen_code(&mut self, invocation: &Invocation) -> Outcome {
        self.probe.pass_on(&invocation.arguments, true);
        for value in invocation.arguments.values() {
            if !self.callbacks.is_empty() && self.has_fuel() {
                let closures = value.filter_map(|part| match part {
                    Part::Atom(atom) => matches!(self.store.get(atom).nature, Nature::Closure(..)).then_some(part),
                    _ => None,
                });
                self.call_back(&closures, List::unknown());
            }
            self.escape(value);
        }
        self.escape(&invocation.this);
        Outcome::unplaced(Val::unknown())
    }

    /// Calls a function as outside code would, at some time or never.
    pub fn call_back(&mut self, function: &Val, arguments: List) -> Val {
        if function.is_only(Kinds::NULLISH) {
            return Val::never();
        }
        self.perhaps(|this| this.call(function, &Invocation::plain(Val::unknown(), arguments))).stored()
    }

    fn may_enter(&mut self, source: &Source, invocation: &Invocation) -> bool {
        let active = self.stack.iter().filter(|(active, _)| active.identity() == source.identity()).count();
        // A helper such as `each` or `extend` is often active twice without being recursive.
        let allowed = if invocation.values().any(Val::is_tracked) { 2 } else { 1 };
        let can_afford = self.stack.is_empty() || self.has_fuel() && self.stack.len() < MAX_CALL_DEPTH;
        self.ran_out |= !can_afford;
        can_afford && active < allowed
    }

    fn enter(&mut self, closure: Closure, invocation: &Invocation, wants_places: bool) -> Vec<Outcome> {
        let Closure { source, callee, .. } = closure;
        let function = source.function();
        let whole = || wants_places.then(|| source.span(function.range));
        if function.is_generator {
            self.unfollowed(invocation);
            let value = self.world.standard_instance(if function.is_async { "AsyncGenerator" } else { "Generator" });
            return vec![Outcome { value, at: whole(), is_doubtful: false }];
        }
        let mut outcomes = if self.may_enter(source, invocation) {
            let merged = (!self.world.refinements.context).then(|| self.merge_callers(source, invocation));
            self.run_function(closure, merged.as_ref().unwrap_or(invocation), wants_places)
        } else {
            None
        }
        .unwrap_or_else(|| {
            self.probe.pass_on(&invocation.arguments, true);
            self.note_handed_over(invocation);
            invocation.values().chain([&callee.clone().into()]).for_each(|value| self.escape(value));
            let gives_nothing = !source.script.body(source.id).returns_value && invocation.new_target.is_some();
            vec![Outcome::unplaced(if gives_nothing { Val::undefined() } else { Val::unknown() })]
        });
        if function.is_async {
            if outcomes.is_empty() {
                outcomes.push(Outcome { value: Val::unknown(), at: whole(), is_doubtful: false });
            }
            for outcome in &mut outcomes {
                let value = self.awaited(&outcome.value);
                outcome.value = self.promise(if outcome.is_doubtful { value.stored() } else { value }).into();
            }
        }
        outcomes
    }

    /// `None` if the function turns out to be beyond the analysis.
    fn run_function(&mut self, closure: Closure, invocation: &Invocation, wants_places: bool) -> Option<Vec<Outcome>> {
        let Closure { source, scope, callee } = closure;
        let (function, body) = (source.function(), source.script.body(source.id));
        if !self.scripts.iter().any(|script| Arc::ptr_eq(script, &source.script)) {
            self.scripts.push(Arc::clone(&source.script));
        }
        let (this, new_target) = match (function.form, scope) {
            (Form::Arrow, Scope::Call(call)) => {
                let outer = &self.environments[call as usize];
                (outer.this.clone(), outer.new_target.clone())
            }
            (Form::Arrow, Scope::Heap(_)) => (Val::unknown(), Val::unknown()),
            _ => (invocation.this.clone(), invocation.new_target.clone().unwrap_or_else(Val::undefined)),
        };
        let argument =
            |slot| if slot < body.parameters { invocation.arguments.at(slot as usize) } else { Val::undefined() };
        let flow = Flow { is_live: true, is_doubtful: false, locals: (0..body.slots).map(argument).collect() };
        let (passed, jumps, returns) = (&invocation.arguments, Vec::new(), Vec::new());
        let mut frame = Frame {
            source,
            body,
            callee,
            scope,
            this,
            new_target,
            passed,
            arguments: None,
            flow,
            jumps,
            returns,
            is_lost: false,
        };
        if body.makes_closures || !function.shared.is_empty() {
            frame.scope = self.open_environment(&frame, scope);
        }

        let (limit, region, context) = (self.limit, self.region, self.context);
        if !self.stack.is_empty() {
            // One costly call must leave something for those after it.
            self.limit -= self.limit.saturating_sub(self.steps) / 4;
        }
        self.context = self.site();
        self.stack.push((source.clone(), function.range));
        self.run(&mut frame, &body.statements);
        self.stack.pop();
        (self.limit, self.region, self.context) = (limit, region, context);

        if frame.flow.is_live {
            let is_constructor = matches!(function.form, Form::Constructor { .. });
            let value = match is_constructor {
                true => frame.this.clone(),
                false
                    if body.returns_value
                        && runs_off_on_purpose(&body.statements)
                        && !asks_for_new(&body.statements) =>
                {
                    Val::explicit(Kinds::UNDEFINED)
                }
                false => Val::undefined(),
            };
            let closing_brace = Range { start: function.range.end.saturating_sub(1), end: function.range.end };
            let at = if frame.returns.is_empty() { function.range } else { closing_brace };
            frame.returns.push((value, at, frame.flow.is_doubtful));
        }
        let outcome =
            |(value, at, is_doubtful)| Outcome { value, at: wants_places.then(|| source.span(at)), is_doubtful };
        (!frame.is_lost).then(|| frame.returns.into_iter().map(outcome).collect())
    }

    /// The paper's treatment of calls, kept to measure against: all callers share one set of parameters.
    fn merge_callers(&mut self, source: &Source, invocation: &Invocation) -> Invocation {
        let earlier = self.merged_calls.remove(&source.identity()).unwrap_or_default();
        let mut merged = invocation.clone();
        let pairs = merged.arguments.known.iter_mut().zip(&earlier.arguments.known);
        for (ours, theirs) in pairs.chain([(&mut merged.this, &earlier.this)]) {
            ours.join(theirs);
        }
        self.merged_calls.insert(source.identity(), merged.clone());
        merged
    }
}

/// Whether the end of a function is meant to be reached: after a search that finds nothing, a `try` that only catches,
/// or the one test that guards its one result. After a `switch` or a row of tests, the end may be out of reach.
fn runs_off_on_purpose(statements: &[Stmt]) -> bool {
    match statements.last() {
        Some(Stmt::Block(_, inner)) => runs_off_on_purpose(inner),
        Some(Stmt::Try { block, handler: Some(handler), .. }) => results(block) == 0 && results(handler) > 0,
        Some(Stmt::If(_, yes, no)) => no.is_empty() && results(yes) == 1 && results(statements) == 1,
        last => matches!(last, Some(Stmt::Each { .. } | Stmt::Loop { test: Expr::Binary(..), .. })),
    }
}

/// A function that works with and without `new` runs off its end only with it.
fn asks_for_new(statements: &[Stmt]) -> bool {
    let mut asks = false;
    crate::ir::each_expression(statements, &mut |expr| {
        asks |= match expr {
            Expr::Binary(swc_ecma_ast::BinaryOp::InstanceOf, sides) => matches!(sides.0, Expr::This),
            other => matches!(other, Expr::NewTarget),
        };
    });
    asks
}

fn results(statements: &[Stmt]) -> usize {
    let within =
        |it: &Stmt| usize::from(matches!(it, Stmt::Return(..))) + it.parts().1.into_iter().map(results).sum::<usize>();
    statements.iter().map(within).sum()
}
