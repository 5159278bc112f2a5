//! Compares what a function is declared to take with what its code takes.

mod documented;
mod forwarding;
mod lookalikes;
mod options;
mod outline;
mod parameter_use;
mod parameters;
mod profile;
mod questions;
mod refusals;

use std::sync::Arc;

use check::{Breach, Claim, Declared, IsDone, Observation, OverloadKey, TypeSketch};
use model::{Evidence, Step};
use rustc_hash::FxHashSet;
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, Origin, Parameter, Signature, TypeId};

pub(crate) use self::parameter_use::ParameterUse;
pub use self::profile::Profile;
pub(crate) use self::questions::Question;
use crate::classes::Classes;
use crate::library::Library;
use crate::machine::World;
use crate::options::{Options, Refinements};
use crate::program::{Program, Source};

struct Comparison<'a> {
    program: &'a Program<'a>,
    core: &'a Core,
    /// The types of options that have been looked at.
    records: FxHashSet<Option<Origin>>,
    observations: Vec<Observation>,
    /// Present if what nobody declared is to be noted.
    manual: Option<&'a check::Manual>,
    open_records: Vec<lookalikes::Record>,
    /// How many of the functions have each name.
    namesakes: rustc_hash::FxHashMap<Option<&'a Step>, usize>,
}

/// One overload of a function in the heap.
struct Subject<'s> {
    claim: &'s Claim,
    /// The function behind any wrappers.
    function: ObjectId,
    source: &'s Source,
    is_new: bool,
    overloads: &'s [Arc<Signature>],
    index: usize,
}

impl Subject<'_> {
    fn signature(&self) -> &Signature {
        &self.overloads[self.index]
    }

    /// How many parameters the code has, unless it can see further arguments.
    fn arity(&self) -> Option<usize> {
        (!self.source.sees_arguments()).then(|| self.source.script.body(self.source.id).parameters as usize)
    }
}

impl Program<'_> {
    /// What a function asks of one argument.
    pub(crate) fn demand(&self, source: &Source, position: usize) -> model::Demand {
        let mut classes = self.library().classes.clone();
        if !classes.has_read(&source.script) && !classes.is_switched_off {
            classes = self.files.lone_classes.get(source.identity().0, || {
                let library = Library::default();
                let world = World::new(self, &library, None, Refinements::default());
                Arc::new(Classes::without_heap(&world, std::slice::from_ref(&source.script)))
            });
        }
        classes.demand(source.identity(), position as u32)
    }

    pub fn compare_inputs(
        &self,
        core: &Core,
        claims: &[Claim],
        is_done: IsDone,
        options: &Options,
    ) -> Vec<Observation> {
        self.prefetch_code(claims.iter().map(|claim| claim.function));
        let (records, observations, open_records, namesakes) = Default::default();
        let manual = options.missing.as_deref();
        let mut comparison = Comparison { program: self, core, records, observations, manual, open_records, namesakes };
        claims.iter().for_each(|claim| *comparison.namesakes.entry(claim.path.0.last()).or_default() += 1);
        let mut seen = FxHashSet::default();
        for claim in claims.iter().filter(|claim| !claim.is_getter) {
            let function = self.unwrapped(claim.function);
            let (Some(source), shape) = (self.source(function), core.shape(claim.ty)) else { continue };
            for (overloads, is_new) in [(&shape.calls, false), (&shape.constructs, true)] {
                for (index, signature) in overloads.iter().enumerate() {
                    let is_own = !signature.is_standard && signature.is_accessible && core.is_editable(&signature.span);
                    // A signature that several functions share is judged by the first.
                    if is_own
                        && !signature.is_implicit
                        && !is_done(&signature.span)
                        && seen.insert(signature.span.clone())
                    {
                        let subject = Subject { claim, function, source: &source, is_new, overloads, index };
                        comparison.signature(&subject, manual.is_some());
                    }
                }
            }
        }
        comparison.options_of_lookalikes();
        comparison.observations
    }
}

impl Comparison<'_> {
    fn signature(&mut self, subject: &Subject, missing: bool) {
        let signature = subject.signature();
        // A type that describes several functions has to allow for all of them.
        let is_specific = subject.claim.path.0.is_empty()
            || subject.overloads.iter().any(|it| it.span.start == subject.claim.declaration.start)
            || self.core.node_at(&subject.claim.declaration).is_some_and(|node| holds(&node.whole, &signature.span));
        for (position, parameter) in signature.parameters.iter().enumerate() {
            self.unread_options(subject, position, parameter);
            if missing {
                self.undeclared_options(subject, position, parameter);
            }
            if is_specific {
                self.ignored_parameter(subject, position, parameter);
                self.refused_parameter(subject, position, parameter);
            }
            if is_specific && missing && !parameter.rest {
                self.wider_parameter(subject, position, parameter);
            }
        }
        if is_specific {
            self.crossed_parameters(subject);
        }
        if is_specific && missing {
            self.further_parameters(subject);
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
    ) -> &mut Observation {
        let step = Step::Input { parameter: parameter.name.clone(), option: option.map(Arc::from) };
        self.push(subject, step, place, TypeSketch::of(self.core, ty, None), breach)
    }

    fn push(
        &mut self,
        subject: &Subject,
        step: Step,
        place: &Span,
        ty: TypeSketch,
        breach: Breach,
    ) -> &mut Observation {
        let is_option = matches!(step, Step::Input { option: Some(_), .. });
        let overload = (!is_option).then(|| OverloadKey::of(subject.signature(), subject.index));
        let claim = Declared { overload, ..Declared::new(subject.claim.path.then(step), place.clone(), ty) };
        let implementation = check::source_of(self.program.heap, &snapshot::Value::Object(subject.function));
        self.observations
            .push_mut(Observation { implementation, ..Observation::new(Evidence::Analysis, claim, breach, Vec::new()) })
    }
}

fn holds(outer: &Span, inner: &Span) -> bool {
    outer.file.path() == inner.file.path() && outer.start <= inner.start && inner.end <= outer.end
}
