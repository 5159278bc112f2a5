//! The functions that can be called, and whose turn it is.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use check::{Claim, Coverage, IsDone, Move, Observation, SourceHints};
use model::{Path, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use source::Span;
use tscore::{Core, ObjectShape, Signature, Type, TypeId};

use super::aim::Partner;
use super::attempt::Attempt;
use crate::inputs::{Examples, Sample};
use crate::limits::{
    AIMED_TRIES, COSTLY_SITE_FACTOR, HEIRS_PER_FUNCTION, MAX_STOPS, PLAIN_TRIES, SEQUENCE_TRIES, SHORT_CALL_TURNS,
    STOP_FACTOR, TARGETS_PER_FUNCTION, TRIES_PER_SITE, TRIES_UNTIL_RETURN, TRIES_WITHOUT_CLAIM, TURNS_PER_TRIAL,
};

/// A declared function and the values that have it.
pub struct Function {
    pub path: Path,
    pub declaration: Span,
    pub targets: Vec<Target>,
    /// One target for each declared type of receiver, since each may implement the method in its own way.
    pub heirs: indexmap::IndexMap<Option<tscore::Origin>, Target>,
    pub hints: OnceCell<SourceHints>,
    /// How many of its trials ran out of turns.
    stops: usize,
    /// The most turns that one took to return.
    longest: Option<u64>,
}

#[derive(Clone)]
pub struct Target {
    pub callee: Rc<Sample>,
    /// The receiver, and the moves from it to the function.
    pub holder: Option<(Rc<Sample>, Vec<Move>)>,
    /// Whether the run-time function takes parameters.
    pub has_parameters: bool,
}

impl Target {
    fn is_ordinary(&self) -> bool {
        self.callee.provenance.is_ordinary()
    }
}

/// One overload of a function.
pub struct Site {
    pub function: usize,
    pub is_new: bool,
    pub overload: usize,
    pub signature: Arc<Signature>,
    pub doc: OnceCell<Examples>,
    pub tries: usize,
    has_run: bool,
    /// What its trials that were not stopped have taken from the budget.
    cost: usize,
    pub was_stopped: bool,
    pub returns: usize,
    /// It has returned after calling every callback that it was given.
    pub has_worked: bool,
    /// It has returned, with no rejection and no error for a callback.
    pub has_succeeded: bool,
    /// It threw or gave nothing at least once, so what it accepts is worth remembering.
    pub is_choosy: bool,
    pub has_hung: bool,
    /// The members that were wrong in any of its results.
    pub flaws: Vec<Span>,
    /// One of its results was an object of another type altogether.
    pub gave_wrong_object: bool,
    /// One of its calls that returned, and one that threw.
    pub accepted: Option<Box<Attempt>>,
    pub refused: Option<Box<Attempt>>,
    /// Rounds to wait before the first try.
    delay: usize,
    pub has_claim: bool,
    /// Its result is a claim, and not only its callbacks.
    has_result: bool,
    /// It has shown no fault and calls nothing back, and the kind of its result is all that could be wrong.
    pub may_rest: bool,
    /// The analysis expects a fault of it.
    pub is_aimed_at: bool,
    /// The other sites that it has yet to be tried with, the next one last.
    pub partners: Vec<Partner>,
    limit: Option<usize>,
}

pub struct Sites<'a> {
    is_done: IsDone<'a>,
    pub functions: Vec<Function>,
    pub all: Vec<Site>,
    by_declaration: FxHashMap<(Span, Span, Option<Path>), usize>,
    claims: FxHashMap<&'a Span, &'a Claim>,
    /// How many times the usual number of tries each site gets.
    effort: usize,
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    /// The sites that need no more than their plain tries, if the analysis works out their results.
    resting: Vec<usize>,
    /// The signatures whose results it has worked out, once it has ended.
    resolved: Option<FxHashSet<Span>>,
}

impl<'a> Sites<'a> {
    pub fn new(claims: &'a [Claim], is_done: IsDone<'a>, effort: usize) -> Self {
        let claims = claims.iter().rev().map(|claim| (&claim.declaration, claim)).collect();
        Self {
            is_done,
            functions: Vec::new(),
            all: Vec::new(),
            by_declaration: FxHashMap::default(),
            claims,
            effort,
            queue: BinaryHeap::new(),
            resting: Vec::new(),
            resolved: None,
        }
    }

    /// What the heap check found for a declaration.
    pub fn claim_at(&self, declaration: &Span) -> Option<&'a Claim> {
        self.claims.get(declaration).copied()
    }

    pub fn register(&mut self, core: &Core, declaration: &Span, shape: &ObjectShape, target: Target) {
        let Some(first) = shape.calls.iter().chain(&shape.constructs).find(|signature| !signature.is_standard) else {
            return;
        };
        // Functions of the module are each their own, even if one generic declaration describes several.
        let place = (target.callee.expr.calls() == 0).then(|| target.callee.path.clone());
        let index = *self
            .by_declaration
            .entry((declaration.clone(), first.span.clone(), place))
            .or_insert(self.functions.len());
        if let Some(function) = self.functions.get_mut(index) {
            if let Some((holder, _)) =
                target.holder.as_ref().filter(|_| target.is_ordinary() && function.heirs.len() < HEIRS_PER_FUNCTION)
            {
                function.heirs.entry(core.origin(holder.ty)).or_insert_with(|| target.clone());
            }
            if !function.targets[0].is_ordinary() && target.is_ordinary() {
                function.targets.clear();
            }
            if function.targets.first().is_none_or(|first| first.is_ordinary() == target.is_ordinary()) {
                function.targets.push(target);
                function.targets.sort_by_key(|target| target.callee.size);
                function.targets.truncate(TARGETS_PER_FUNCTION);
            }
            return;
        }
        let calls = target.callee.expr.calls();
        for (is_new, signatures) in [(false, &shape.calls), (true, &shape.constructs)] {
            for (overload, signature) in
                signatures.iter().enumerate().filter(|(_, s)| s.is_accessible && !s.is_standard)
            {
                // What another entry has tried serves at most to make an instance.
                let is_done = (self.is_done)(&signature.span);
                if is_done && !is_new {
                    continue;
                }
                let takes_function = || {
                    signature
                        .parameters
                        .iter()
                        .any(|p| !matches!(core.get(p.ty), Type::String | Type::Number | Type::Boolean))
                };
                let is_void = matches!(core.get(signature.result), Type::Void);
                let has_result = is_claiming(core, signature.result);
                let has_claim = has_result || takes_function();
                // A static function that returns nothing changes the library's own state, which may spoil other calls.
                let delay =
                    if is_void && calls == 0 { TRIES_UNTIL_RETURN } else { calls.saturating_sub(1) + overload / 3 };
                let site = Site {
                    function: index,
                    is_new,
                    overload,
                    signature: signature.clone(),
                    doc: OnceCell::new(),
                    tries: 0,
                    has_run: false,
                    cost: 0,
                    was_stopped: false,
                    returns: 0,
                    has_worked: false,
                    has_succeeded: false,
                    is_choosy: false,
                    has_hung: false,
                    flaws: Vec::new(),
                    gave_wrong_object: false,
                    accepted: None,
                    refused: None,
                    delay,
                    has_claim,
                    has_result,
                    may_rest: !is_new && claims_only_a_kind(core, signature, &target),
                    is_aimed_at: false,
                    partners: Vec::new(),
                    limit: is_done.then_some(TRIES_WITHOUT_CLAIM),
                };
                self.queue.push(Reverse((delay, self.all.len())));
                self.all.push(site);
            }
        }
        // All phases go by the heap check's name for a function.
        let known = self.claim_at(declaration).filter(|_| target.holder.is_some() && calls > 0);
        let path = known.map_or(&target.callee.path, |claim| &claim.path).clone();
        self.functions.push(Function {
            path,
            declaration: declaration.clone(),
            heirs: target.holder.iter().map(|(holder, _)| (core.origin(holder.ty), target.clone())).collect(),
            targets: vec![target],
            hints: OnceCell::new(),
            stops: 0,
            longest: None,
        });
    }

    /// The round of the site whose turn is next.
    pub fn round(&self) -> Option<usize> {
        self.queue.peek().map(|Reverse((round, _))| *round)
    }

    pub fn next_in(&mut self, round: usize) -> Option<usize> {
        self.round().filter(|next| *next == round)?;
        self.queue.pop().map(|Reverse((_, site))| site)
    }

    /// How often loops may turn in a trial. With arguments as small as ours, a call far longer than the others is endless.
    pub fn turns_for(&self, index: usize) -> u64 {
        let longest = self.functions[self.all[index].function].longest;
        longest
            .map_or(u64::MAX, |longest| longest.max(SHORT_CALL_TURNS).saturating_mul(STOP_FACTOR * self.effort as u64))
    }

    /// Records a trial, and gives what it takes from the budget.
    pub fn charge(&mut self, index: usize, turns: u64, was_stopped: bool) -> usize {
        let (site, cost) = (&mut self.all[index], 1 + extra_cost(turns));
        site.has_run = true;
        site.cost += if was_stopped { 0 } else { cost };
        // Every function is worth one call, however long, as long as it ends.
        if site.tries == 0 && !was_stopped { 1 } else { cost }
    }

    pub fn returned(&mut self, index: usize, turns: u64) {
        self.all[index].returns += 1;
        let longest = &mut self.functions[self.all[index].function].longest;
        *longest = Some(turns).max(*longest);
    }

    /// Notes that a trial ran out of turns.
    pub fn stopped(&mut self, index: usize) {
        self.all[index].was_stopped = true;
        self.functions[self.all[index].function].stops += 1;
    }

    /// Counts a try, and queues the site again if it deserves another.
    pub fn requeue(&mut self, index: usize) {
        let site = &mut self.all[index];
        site.tries += 1;
        site.partners.pop();
        let has_history = self.functions[site.function].targets[0].callee.expr.calls() > 0;
        let usual = match (site.returns, site.has_claim) {
            (0, _) => TRIES_UNTIL_RETURN,
            _ if !site.has_worked && has_history => TRIES_PER_SITE + SEQUENCE_TRIES,
            (_, true) => TRIES_PER_SITE,
            (_, false) => TRIES_WITHOUT_CLAIM,
        };
        let limit = site.limit.unwrap_or(usual * self.effort);
        let is_costly = site.returns > 0 && site.cost > limit * COSTLY_SITE_FACTOR;
        let keeps_running = site.has_hung || self.functions[site.function].stops >= MAX_STOPS * self.effort;
        if site.tries >= limit || is_costly || keeps_running {
            return;
        }
        let is_steady = site.may_rest && site.has_succeeded && !site.is_choosy && site.limit.is_none();
        if is_steady && site.tries == PLAIN_TRIES * self.effort {
            self.rest(index);
        } else {
            self.queue.push(Reverse((site.delay + site.tries, index)));
        }
    }

    fn rest(&mut self, index: usize) {
        let site = &self.all[index];
        match &self.resolved {
            None => self.resting.push(index),
            Some(resolved) if !site.has_result || resolved.contains(&site.signature.span) => {}
            Some(_) => self.queue.push(Reverse((site.delay + site.tries, index))),
        }
    }

    /// Queues the resting sites whose results are still in doubt.
    pub fn wake(&mut self, resolved: &FxHashSet<Span>) {
        self.resolved = Some(resolved.clone());
        std::mem::take(&mut self.resting).into_iter().for_each(|index| self.rest(index));
    }

    /// Queues just the sites that lead to these warnings.
    pub fn aim_at<'f>(&mut self, warnings: impl Iterator<Item = &'f Observation>) {
        let mut wanted: FxHashSet<&[Step]> = FxHashSet::default();
        for warning in warnings {
            let steps = &warning.claim.path.0;
            let is_call =
                |at: &usize| matches!(steps[*at], Step::Call | Step::Instance | Step::CallbackArgument { .. });
            if let Some(last) = (0..steps.len()).rfind(is_call) {
                wanted.insert(&steps[..last]);
            }
        }
        self.queue.clear();
        for (index, site) in self.all.iter_mut().enumerate() {
            if wanted.contains(&self.functions[site.function].path.0[..]) && !site.has_hung {
                site.limit = Some(site.tries + AIMED_TRIES * self.effort);
                (site.delay, site.is_aimed_at) = (0, true);
                self.queue.push(Reverse((site.tries, index)));
            }
        }
    }

    /// Gives a site one more try with each partner.
    pub fn try_with(&mut self, index: usize, mut partners: Vec<Partner>) {
        let site = &mut self.all[index];
        if !site.is_aimed_at {
            site.limit = Some(site.tries + partners.len());
            self.queue.push(Reverse((site.tries, index)));
        }
        partners.reverse();
        site.partners = partners;
    }

    /// Whether another entry has had the site's signature judged.
    pub fn is_done(&self, site: &Site) -> bool {
        (self.is_done)(&site.signature.span)
    }

    /// Queues just the sites that the budget did not reach, for one try each.
    pub fn aim_at_untried(&mut self) {
        self.queue.clear();
        for (index, site) in self.all.iter_mut().enumerate().filter(|(_, site)| site.tries == 0) {
            site.limit = Some(1);
            self.queue.push(Reverse((site.delay, index)));
        }
    }

    /// The sites whose arguments are worth varying, the last first. Those that have thrown are likelier to show a fault.
    pub fn with_parameters(&self) -> Vec<usize> {
        let is_worth = |site: &Site| {
            let has_call = site.accepted.is_some() || site.refused.is_some();
            let is_quick = !site.has_hung && !site.was_stopped && site.cost <= site.tries * COSTLY_SITE_FACTOR;
            has_call
                && is_quick
                && (site.is_new || !site.signature.parameters.is_empty())
                && !(self.is_done)(&site.signature.span)
        };
        let mut sites: Vec<_> = (0..self.all.len()).filter(|at| is_worth(&self.all[*at])).collect();
        sites.sort_by_key(|at| Reverse((self.all[*at].refused.is_none(), self.all[*at].delay, *at)));
        sites
    }

    /// Counts each signature as called, or gives the reason that it never returned.
    pub fn count(&self, coverage: &mut Coverage, untried: &'static str) {
        for site in &self.all {
            let status = match site {
                Site { has_succeeded: true, .. } => Ok(()),
                Site { returns: 1.., .. } => Err("every call ended in an error"),
                Site { has_hung: true, .. } | Site { was_stopped: true, .. } => Err("call hung or crashed"),
                Site { tries: 0, .. } => Err(untried),
                Site { has_run: false, .. } => Err("no arguments could be built"),
                _ => Err("every call threw"),
            };
            coverage.called(&self.functions[site.function].path, &site.signature, status);
        }
    }
}

/// Whether a declared result says something that a call could contradict.
pub fn is_claiming(core: &Core, result: TypeId) -> bool {
    !matches!(core.get(result), Type::Void | Type::Any | Type::Unknown)
}

/// The members of a result of the receiver's own type are judged on the results of other calls.
fn claims_only_a_kind(core: &Core, signature: &Signature, target: &Target) -> bool {
    let receiver =
        target.holder.as_ref().filter(|(holder, _)| holder.expr.calls() > 0).map(|(holder, _)| core.resolve(holder.ty));
    let is_kind = |ty: &TypeId| {
        matches!(core.get(*ty), Type::String | Type::Number | Type::Boolean | Type::Null | Type::Undefined)
            || !is_claiming(core, *ty)
            || Some(core.resolve(*ty)) == receiver
    };
    signature.predicate.is_none()
        && (signature.returns_this || model::cases(core, signature.result).iter().all(is_kind))
}

/// How many short trials a call of so many turns counts as, beyond the first.
pub fn extra_cost(turns: u64) -> usize {
    (turns / TURNS_PER_TRIAL) as usize
}
