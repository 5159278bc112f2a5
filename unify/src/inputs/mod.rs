//! Compares what a function is declared to take with what its code takes.

mod flow;
mod habits;
mod options;

use std::sync::Arc;

use check::{
    Breach, Chain, Claim, Declared, Evidence, Ignored, IsDone, Observation, OverloadKey, Receiver, Step, TypeSketch,
    Unlisted, ValueKind, cases, looks_public,
};
use rustc_hash::FxHashSet;
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, Origin, Parameter, Signature, TypeId};

use self::habits::Habits;
pub(crate) use self::options::LoadedText;
use crate::ir::Stmt;
use crate::library::Library;
use crate::limits::SIGNATURE_STEPS;
use crate::machine::{Invocation, Machine, World};
use crate::options::Refinements;
use crate::program::{Program, Source};
use crate::value::{Part, Val};

pub(crate) struct Comparison<'a> {
    program: &'a Program<'a>,
    library: &'a Library,
    core: &'a Core,
    /// The types of options that have been looked at.
    records: FxHashSet<Option<Origin>>,
    observations: Vec<Observation>,
}

/// One overload of a function in the heap.
struct Subject<'s> {
    claim: &'s Claim,
    source: &'s Source,
    /// Where the methods of its `this` are.
    receiver: Option<ObjectId>,
    overloads: &'s [Arc<Signature>],
    index: usize,
}

impl Subject<'_> {
    fn signature(&self) -> &Signature {
        &self.overloads[self.index]
    }

    /// How many parameters the code has, unless it can see further arguments.
    fn arity(&self) -> Option<usize> {
        let body = self.source.script.body(self.source.id);
        (!body.counts_arguments && !self.source.text().contains("arguments")).then_some(body.parameters as usize)
    }
}

/// `missing`: also note what the types leave out.
pub(crate) fn compare(
    program: &Program,
    library: &Library,
    core: &Core,
    claims: &[Claim],
    is_done: IsDone,
    missing: bool,
) -> Vec<Observation> {
    let mut comparison = Comparison { program, library, core, records: FxHashSet::default(), observations: Vec::new() };
    let mut seen = FxHashSet::default();
    for claim in claims.iter().filter(|claim| !claim.is_getter) {
        let (Some(source), shape) = (program.source(claim.function), core.shape(claim.ty)) else { continue };
        for (overloads, is_new) in [(&shape.calls, false), (&shape.constructs, true)] {
            let receiver = match &claim.receiver {
                _ if overloads.is_empty() => continue,
                _ if is_new => Chain::new(program.heap, claim.function).follow("prototype").map(|chain| chain.id()),
                Receiver::Instance { prototype, .. } => Some(*prototype),
                Receiver::Value(value, _) => value.as_object(),
                Receiver::None => None,
            };
            for (index, signature) in overloads.iter().enumerate() {
                let is_own = !signature.is_standard && signature.is_accessible && core.is_editable(&signature.span);
                // A signature that several functions share is judged by the first.
                if is_own && !signature.is_implicit && !is_done(&signature.span) && seen.insert(signature.span.clone())
                {
                    comparison.signature(&Subject { claim, source: &source, receiver, overloads, index }, missing);
                }
            }
        }
    }
    comparison.observations
}

impl Comparison<'_> {
    fn signature(&mut self, subject: &Subject, missing: bool) {
        let signature = subject.signature();
        // A type that describes several functions has to allow for all of them.
        let is_specific = subject.overloads.iter().any(|it| it.span.start == subject.claim.declaration.start)
            || self.core.node_at(&subject.claim.declaration).is_some_and(|node| holds(&node.whole, &signature.span));
        for (position, parameter) in signature.parameters.iter().enumerate() {
            self.unread_options(subject, position, parameter);
            if missing {
                self.undeclared_options(subject, position, parameter);
            }
            if is_specific {
                self.ignored_parameter(subject, position, parameter);
            }
            if is_specific && missing && !parameter.rest {
                self.wider_parameter(subject, position, parameter);
            }
        }
        if is_specific && missing {
            self.further_parameters(subject);
        }
    }

    fn ignored_parameter(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let is_callback = || {
            let kinds = cases(self.core, parameter.ty).into_iter().map(|case| ValueKind::of(self.core, case));
            kinds.filter(|kind| !kind.is_some_and(ValueKind::is_nullish)).eq([Some(ValueKind::Function)])
        };
        if !(parameter.rest || is_callback()) {
            return;
        }
        let Some(arity) = subject.arity() else { return };
        // A method that does nothing, or only throws, is there to be overridden.
        let is_stub = || {
            let statements = &subject.source.script.body(subject.source.id).statements;
            statements.is_empty()
                || statements.iter().any(|it| matches!(it, Stmt::Throw))
                || (arity == 0 && position > 0)
        };
        let ignored = match parameter.rest {
            true if arity == position + 1 && Habits::of(subject.source, position).is_list => Ignored::Rest,
            false if position >= arity && !is_stub() => Ignored::Callback,
            _ => return,
        };
        self.observe(subject, parameter, None, &parameter.span, parameter.ty, Breach::Ignored(ignored));
    }

    fn wider_parameter(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let (core, habits) = (self.core, Habits::of(subject.source, position));
        let may_end_at =
            |at: usize, signature: &Signature| signature.parameters.iter().skip(at).all(|it| it.optional || it.rest);
        let is_left_out = subject.overloads.iter().any(|other| may_end_at(position, other));
        let mut later = subject.signature().parameters.iter().enumerate().skip(position + 1);
        let can_be_last = later.all(|(at, it)| it.optional || it.rest || Habits::of(subject.source, at).has_default);
        let mut note = |unlisted| {
            self.observe(subject, parameter, None, &parameter.span, parameter.ty, Breach::Unlisted(unlisted));
        };
        if habits.has_default && !is_left_out && can_be_last {
            note(Unlisted::Default);
        }
        // An optional parameter that is left out lets the next argument take its place.
        let here = subject.overloads.iter().flat_map(|other| {
            let shifts = other.parameters.get(position).is_some_and(|it| it.optional);
            other.parameters.iter().skip(position).take(if shifts { usize::MAX } else { 1 })
        });
        let declared: Option<Vec<_>> =
            here.flat_map(|it| cases(core, it.ty)).map(|ty| ValueKind::of(core, ty)).collect();
        let is_first = subject.overloads.iter().position(|it| it.parameters.len() > position) == Some(subject.index);
        let Some(declared) = declared.filter(|_| is_first) else { return };
        let is_declared = |kind: &ValueKind| {
            declared.contains(kind) || (*kind == ValueKind::Object && declared.contains(&ValueKind::Array))
        };
        let kinds: Vec<_> = habits.handled.into_iter().filter(|kind| !is_declared(kind)).collect();
        if !kinds.is_empty() {
            note(Unlisted::Kinds(kinds));
        }
    }

    fn further_parameters(&mut self, subject: &Subject) {
        let (signature, declared) = (subject.signature(), subject.signature().parameters.len());
        let is_longer = |(at, other): (usize, &Arc<Signature>)| {
            other.parameters.iter().any(|it| it.rest)
                || other.parameters.len() > declared
                || (other.parameters.len() == declared && at < subject.index)
        };
        if subject.overloads.iter().enumerate().any(is_longer) {
            return;
        }
        let all = (declared..subject.source.function().parameters.len()).map(|at| Habits::of(subject.source, at));
        let further = all.map_while(|habits| {
            let name = habits.name.filter(|name| habits.is_used && (looks_public(name) || &**name == "name"))?;
            Some((name, habits.default.or(habits.handled.first().copied())))
        });
        let further: Vec<_> = further.collect();
        if let Some((name, _)) = further.first() {
            let step = Step::Input { parameter: name.clone(), option: None };
            let breach = Breach::Unlisted(Unlisted::Parameters(further));
            self.push(subject, step, &signature.span, TypeSketch::named("nothing"), breach);
        }
    }

    fn observe(
        &mut self,
        subject: &Subject,
        parameter: &Parameter,
        option: Option<&str>,
        place: &Span,
        ty: TypeId,
        breach: Breach,
    ) {
        let step = Step::Input { parameter: parameter.name.clone(), option: option.map(Arc::from) };
        self.push(subject, step, place, TypeSketch::of(self.core, ty, None), breach);
    }

    fn push(&mut self, subject: &Subject, step: Step, place: &Span, ty: TypeSketch, breach: Breach) {
        let is_option = matches!(step, Step::Input { option: Some(_), .. });
        let overload = (!is_option).then(|| OverloadKey::of(subject.signature(), subject.index));
        let claim = Declared { overload, ..Declared::new(subject.claim.path.then(step), place.clone(), ty) };
        let implementation = check::source_of(self.program.heap, &snapshot::Value::Object(subject.claim.function));
        self.observations
            .push(Observation { implementation, ..Observation::new(Evidence::Analysis, claim, breach, Vec::new()) });
    }
}

fn holds(outer: &Span, inner: &Span) -> bool {
    outer.file.path() == inner.file.path() && outer.start <= inner.start && inner.end <= outer.end
}

impl Program<'_> {
    /// Whether every path through a function throws, for any arguments of the signature's types.
    pub fn always_throws(&self, core: &Core, function: ObjectId, signature: &Signature, is_new: bool) -> bool {
        let library = Library::default();
        let world = World::new(self, &library, Some(core), Refinements::without(""));
        let (mut machine, arguments) = (Machine::new(&world), world.declared_arguments(signature));
        let callee = Val::from(Part::Heap(function));
        machine.is_thorough = true;
        machine.refuel(SIGNATURE_STEPS);
        let never_returns = match is_new {
            true => machine.construct(&callee, arguments, &callee).is_never(),
            false => {
                let outcomes = machine.outcomes(&callee, &Invocation::plain(Val::unknown(), arguments), true);
                outcomes.iter().all(|outcome| outcome.value.is_never())
            }
        };
        never_returns && !machine.ran_out && self.source(function).is_some()
    }

    /// Whether a function may do without a parameter: it asks if it is there, or does not name it.
    pub fn may_do_without(&self, function: ObjectId, position: usize) -> bool {
        let named = self.source(function).filter(|source| position < source.function().parameters.len());
        let habits = named.map(|source| Habits::of(&source, position));
        habits.is_none_or(|habits| habits.is_tested || habits.has_default)
    }
}
