//! One planned call: its receiver, the calls before it and its arguments.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::Arc;

use check::{Declared, DefaultConstructor, Provenance, TypeSketch};
use fastrand::Rng;
use model::{Step, ValueKind};
use rustc_hash::FxBuildHasher;
use tscore::{Core, MemberKey, Signature, TypeId};

use super::aim::method_call;
use super::sites::Target;
use super::{Explorer, sequences};
use crate::inputs::Hooks;
use crate::inputs::{Builder, Examples, Input, Instance, Overloads, Style, Vocabulary, is_chosen, required_count};
use crate::limits::{PLAIN_TRIES, TRIES_BY_EXAMPLE, TRIES_PER_SITE};
use crate::program::{Expr, Invocation, MethodCall, Steps};

#[derive(Clone)]
pub struct Attempt {
    pub site: usize,
    pub target: Target,
    pub prelude: Vec<MethodCall>,
    pub overloads: Rc<Overloads>,
    /// The number of its own among those. The compiler tries the earlier ones first.
    pub overload: usize,
    pub instance: Instance,
    pub inputs: Vec<Input>,
    pub is_new: bool,
    pub provenance: Provenance,
    pub provocation: Option<Provocation>,
}

/// What follows a call, to have its callbacks fired. Only those are judged.
#[derive(Clone)]
pub struct Provocation {
    /// The triggers are about the call's result, and not its receiver.
    pub is_on_result: bool,
    pub triggers: Vec<Arc<Expr>>,
    pub is_guarded: bool,
}

impl Provocation {
    /// A call may fire its callbacks and then throw.
    pub fn alone() -> Self {
        Self { is_on_result: false, triggers: Vec::new(), is_guarded: true }
    }
}

impl Attempt {
    pub fn expression(&self) -> Arc<Expr> {
        let call = Arc::new(Expr::Call(self.callee(), self.invocation()));
        let Some(Provocation { is_on_result, triggers, is_guarded }) = self.provocation.clone() else { return call };
        let (subject, first) = match self.target.holder.as_ref().zip(self.as_method_call()) {
            _ if is_on_result => (Some(call), None),
            Some(((holder, _), call)) => {
                (Some(Arc::new(Expr::After(holder.expr.clone(), self.prelude.clone()))), Some(call.on_subject()))
            }
            None => (None, Some(call)),
        };
        Arc::new(Expr::Steps(Steps { subject, steps: first.into_iter().chain(triggers).collect(), is_guarded }))
    }

    pub fn invocation(&self) -> Arc<Invocation> {
        let arguments = self.inputs.iter().map(|input| input.expr.clone()).collect();
        let lacks_arguments = self.instance.signature.is_implicit && self.target.has_parameters;
        Arc::new(Invocation {
            is_new: self.is_new,
            type_arguments: self.instance.type_arguments.clone(),
            arguments,
            lacks_arguments,
        })
    }

    pub fn callee(&self) -> Arc<Expr> {
        let after = self.target.holder.as_ref().filter(|_| !self.prelude.is_empty()).and_then(|(holder, moves)| {
            Expr::along(Arc::new(Expr::After(holder.expr.clone(), self.prelude.clone())), moves)
        });
        after.unwrap_or_else(|| self.target.callee.expr.clone())
    }

    /// The call as one to make before others. Only an object that each trial makes anew can have a history.
    pub fn as_method_call(&self) -> Option<MethodCall> {
        method_call(self).filter(|_| self.target.holder.as_ref().is_some_and(|(holder, _)| holder.expr.calls() > 0))
    }

    /// Whether its outcome may come through a promise or a callback.
    pub fn may_end_later(&self, core: &Core) -> bool {
        check::awaited_type(core, self.instance.result).is_some()
            || self.inputs.iter().any(|input| ValueKind::of(core, input.ty) == Some(ValueKind::Function))
    }

    pub fn receiver_type(&self) -> TypeId {
        self.target.holder.as_ref().map_or(TypeId::VOID, |(holder, _)| holder.ty)
    }
}

impl Explorer<'_> {
    /// The site's next attempt: first the plain cases, then short sequences, then chance.
    pub(super) fn plan(&self, index: usize) -> Option<Attempt> {
        self.plan_try(index, self.sites.all[index].tries, Hooks::ByChance)
    }

    pub(super) fn plan_try(&self, index: usize, tries: usize, hooks: Hooks) -> Option<Attempt> {
        let site = &self.sites.all[index];
        let function = &self.sites.functions[site.function];
        // Seeded by name, so that an edit to one declaration leaves the calls of the others as they were.
        let mut rng = seeded((function.path.to_string(), site.is_new, site.overload, tries));
        // A callback that is stored and not yet called waits for some other method.
        let is_waiting = site.returns > 0 && !site.has_worked && tries >= TRIES_PER_SITE;
        let (has_partner, seeks_hooks) = (!site.partners.is_empty(), !matches!(hooks, Hooks::ByChance));
        let takes_first = tries < PLAIN_TRIES || is_waiting || has_partner || seeks_hooks;
        let target = function.targets[if takes_first || (site.returns == 0 && tries % 2 == 1) {
            0
        } else if site.is_aimed_at {
            // Each factory leaves another state.
            tries % function.targets.len()
        } else {
            rng.usize(..function.targets.len())
        }]
        .clone();
        let history = target.holder.as_ref().map(|(holder, _)| holder.history.borrow().clone()).unwrap_or_default();
        let (style, earlier_calls) = match tries {
            _ if seeks_hooks => (Style::Plain, 0),
            _ if has_partner => (Style::Full, 0),
            0 => (Style::Plain, 0),
            1 => (Style::Full, 0),
            2 => (Style::Empty, 0),
            3 | 4 if !history.is_empty() => (Style::Plain, if tries == 3 { 0 } else { 3 }),
            _ => (Style::Random, rng.usize(..4).saturating_sub(1)),
        };
        let fillers = sequences::fillers(&history);
        let prelude = match tries {
            1 => target.holder.as_ref().map(|(holder, _)| holder.listeners.clone()).unwrap_or_default(),
            // It may need any of the others to go first.
            TRIES_PER_SITE.. if site.returns == 0 && !history.is_empty() => {
                vec![history[tries % history.len()].clone()]
            }
            4 if !fillers.is_empty() => fillers,
            _ => (0..earlier_calls).filter_map(|_| rng.choice(&history).cloned()).collect(),
        };

        let overloads = self.overloads_of(target.callee.ty, site.is_new);
        let signature =
            &overloads.all.get(site.overload).filter(|signature| signature.span == site.signature.span)?.clone();
        let mut builder = Builder { hooks, ..self.builder(index, style, rng) };
        builder.annotates_callbacks = overloads
            .alike(self.core, site.overload)
            .iter()
            .any(|earlier| has_shorter_callback(self.core, earlier, signature));
        let instance = builder.instantiate(signature)?;
        let parameters = &instance.signature.parameters;
        let most = if parameters.iter().any(|it| it.rest) { usize::MAX } else { parameters.len() };
        let mut fitting =
            builder.vocabulary.calls().filter(|it| (required_count(parameters)..=most).contains(&it.len()));
        // A call from real use that came too late for those tries is repeated in every third.
        let recorded = builder.vocabulary.recorded.len();
        let number = match TRIES_BY_EXAMPLE.contains(&tries) {
            true => Some(tries - TRIES_BY_EXAMPLE.start),
            false => (recorded > 0 && tries >= TRIES_PER_SITE && tries.is_multiple_of(3)).then(|| tries / 3 % recorded),
        };
        let shown = number.map(|number| fitting.nth(number));
        let shown = shown.flatten().unwrap_or_default();
        if !shown.is_empty() {
            builder.style = Style::Plain;
        }
        let inputs = builder.arguments(&instance, shown)?;
        let mut provenance = target.callee.provenance.clone();
        provenance.add(&builder.provenance);
        if signature.is_implicit {
            let ty = TypeSketch::named(&function.path.subject());
            let class = Declared::new(function.path.then(Step::Instance), signature.span.clone(), ty);
            let real = self.sites.claim_at(&function.declaration).filter(|_| target.has_parameters);
            let outline = real.and_then(|claim| self.code.outline(claim.function));
            provenance.default_constructor =
                Some(Arc::new(DefaultConstructor { class, takes_arguments: target.has_parameters, outline }));
        } else {
            // A constructor that needs no arguments answers for its instance, and not for what methods make of it.
            provenance.default_constructor.take_if(|default| !default.takes_arguments);
        }
        let mut attempt = Attempt {
            site: index,
            target,
            prelude,
            overloads,
            overload: site.overload,
            instance,
            inputs,
            is_new: site.is_new,
            provenance,
            provocation: None,
        };
        if tries == 3 {
            attempt.prelude.extend(attempt.as_method_call());
        }
        if let Some(call) = attempt.as_method_call().filter(|_| is_waiting) {
            let others = sequences::one_of_each(&history, &call.method, tries - TRIES_PER_SITE);
            attempt.prelude = [call].into_iter().chain(others).collect();
        }
        if let Some(prelude) = self.sites.prelude_for(&attempt) {
            attempt.prelude = prelude;
        }
        Some(attempt).filter(|attempt| self.compiles(attempt))
    }

    pub(super) fn compiles(&self, attempt: &Attempt) -> bool {
        let rivals = attempt.overloads.rivals_for(self.core, attempt.overload, &attempt.inputs);
        is_chosen(self.core, &rivals, &attempt.instance, attempt.receiver_type(), &attempt.inputs)
    }

    fn overloads_of(&self, function: TypeId, is_new: bool) -> Rc<Overloads> {
        let index = || {
            let shape = self.core.shape(function);
            Rc::new(Overloads::new(self.core, if is_new { &shape.constructs } else { &shape.calls }))
        };
        self.overloads.borrow_mut().entry((function, is_new)).or_insert_with(index).clone()
    }

    pub(super) fn builder(&self, index: usize, style: Style, rng: Rng) -> Builder<'_> {
        let site = &self.sites.all[index];
        let function = &self.sites.functions[site.function];
        let name = function.path.0.iter().rev().find_map(|step| match step {
            Step::Member(MemberKey::Name(name)) if &**name != "default" => Some(&**name),
            _ => None,
        });
        let vocabulary = Vocabulary {
            function: name,
            readme: self.readme,
            doc: site.doc.get_or_init(|| Examples::read(site.signature.doc.as_ref().map_or("", |doc| doc.text()))),
            recorded: self.seeds.get(&site.signature.span).map_or(&[], Vec::as_slice),
            source: function.hints.get().filter(|_| style == Style::Random),
            accepted: &self.accepted_strings,
        };
        let (core, library, pool, owner) = (self.core, self.library, &self.pool, &function.path);
        Builder {
            core,
            library,
            pool,
            hook_places: &self.hook_places,
            vocabulary,
            owner,
            style,
            rng,
            is_inferred: false,
            has_plain_types: false,
            avoids_opaque: !site.has_worked
                && (site.is_choosy || site.returns == 0)
                && site.tries >= 4
                && site.tries.is_multiple_of(2),
            code: self.code,
            provenance: Provenance::default(),
            is_ambiguous: false,
            annotates_callbacks: false,
            is_sole: false,
            turn: site.tries,
            hooks: Hooks::ByChance,
            is_new: site.is_new,
        }
    }
}

/// Whether an overload takes the same arguments as a later one, but for a callback with fewer parameters.
fn has_shorter_callback(core: &Core, earlier: &Signature, later: &Signature) -> bool {
    let length =
        |ty| model::is_function(core, ty).then(|| core.shape(ty).calls.first().map(|it| it.parameters.len()))?;
    let mut pairs = earlier.parameters.iter().zip(&later.parameters);
    earlier.parameters.len() == later.parameters.len()
        && pairs.clone().all(|(a, b)| a.ty == b.ty || length(a.ty).and(length(b.ty)).is_some())
        && pairs.any(|(a, b)| length(a.ty).zip(length(b.ty)).is_some_and(|(a, b)| a < b))
}

pub fn seeded(seed: impl Hash) -> Rng {
    Rng::with_seed(FxBuildHasher.hash_one(seed))
}
