//! Finds arguments that the types allow and the library refuses.
//!
//! A throw alone shows nothing, since a made-up string may just be a bad URL. It takes a pair of calls that differ in
//! one argument, of which one is accepted, and grounds to think that the other is refused for its type.

mod absence;
mod grounds;
mod kinds;
mod literals;
mod options;
mod rehearsal;
mod variant;

use check::{Accepted, Breach, Declared, Observation, OverloadKey, Refusal, Refused, TypeSketch, record_cases};
use model::{Evidence, Step, ValueKind, cases};
use rustc_hash::FxHashSet;
use source::Span;
use tscore::{Type, TypeId};

use self::variant::{Answer, Place, Refusing, is_empty};
use super::Explorer;
use super::attempt::Attempt;
use super::session::{Ending, Session};
use crate::candidate::Probe;
use crate::inputs::Input;
use crate::limits::{LITERALS_TRIED, OPTIONS_TRIED};
use crate::program::{Expr, summary};
use crate::{Candidate, Program};

/// What the calls have shown of the kinds that each parameter or option takes.
#[derive(Default)]
pub struct Acceptance {
    /// The kinds that were accepted, by function and by the parameter's name.
    in_any_overload: FxHashSet<(usize, std::sync::Arc<str>, ValueKind)>,
    /// The options that have been varied, which many functions may share.
    options: FxHashSet<Span>,
    pub found: Vec<Candidate>,
    /// The sites that are left, the next one last.
    pub pending: Vec<usize>,
    /// During a rehearsal, the calls that would have been made.
    rehearsed: Option<Vec<snapshot::Call>>,
    /// A batch has ended its process, and the call that did it can be told only if each runs alone.
    is_wary: bool,
}

impl Explorer<'_> {
    /// Keeps for a site the calls that others can be varied from.
    pub(super) fn note_answer(&mut self, attempt: &Attempt, has_returned: bool) {
        if !attempt.provenance.is_ordinary() || attempt.instance.is_inferred {
            return;
        }
        let site = &mut self.sites.all[attempt.site];
        if !has_returned {
            site.refused.get_or_insert_with(|| Box::new(attempt.clone()));
            return;
        }
        if site.accepted.as_ref().is_none_or(|known| known.inputs.iter().any(is_empty)) {
            site.accepted = Some(Box::new(attempt.clone()));
        }
        // Such a call may have been refused after it returned, or may have had nothing to work on.
        if attempt.may_end_later(self.core) || attempt.inputs.iter().any(is_empty) {
            return;
        }
        for (position, parameter) in attempt.instance.signature.parameters.iter().enumerate() {
            let given = attempt.inputs.get(position);
            let Some(kind) = given.map_or(Some(ValueKind::Undefined), |it| ValueKind::of(self.core, it.ty)) else {
                continue;
            };
            let accepted = self.acceptance_of(attempt, Place { position, option: None }, kind);
            self.explored.facts.accepted.insert(accepted);
            self.acceptance.in_any_overload.insert((
                self.sites.all[attempt.site].function,
                parameter.name.clone(),
                kind,
            ));
        }
    }

    pub(super) fn contrast_all(&mut self, session: &Session) -> Ending {
        let is_rehearsed = !self.acceptance.pending.is_empty() && !self.acceptance.is_wary;
        let mut foreseen = if is_rehearsed { self.rehearse(session) } else { Default::default() };
        while let Some(site) = self.acceptance.pending.pop() {
            if self.contrasts == 0 {
                let site = &self.sites.all[site];
                let name = self.sites.functions[site.function].path.to_string();
                self.explored.coverage.leave("its parameters were not varied within the call budget", name);
                continue;
            }
            if !self.run_foreseen(session, site, &mut foreseen) {
                self.acceptance.pending.push(site);
                self.acceptance.is_wary = true;
                return Ending::NeedsRestart;
            }
            self.contrast(session, site);
            if !session.runner.is_alive() || session.is_stuck() {
                return Ending::NeedsRestart;
            }
        }
        Ending::Done
    }

    fn contrast(&mut self, session: &Session, index: usize) {
        let site = &self.sites.all[index];
        let (accepted, refused) = (site.accepted.clone(), site.refused.clone());
        let accepted = accepted.filter(|it| refused.is_none() || !it.inputs.iter().any(is_empty));
        let Some(mut base) = accepted.clone().or(refused).map(|attempt| *attempt) else { return };
        let signature = base.instance.signature.clone();
        if matches!(self.core.get(signature.result), Type::Never) {
            return;
        }
        let fixed = signature.parameters.iter().take_while(|parameter| !parameter.rest).count();
        if accepted.is_none() || base.may_end_later(self.core) {
            match self.ask(session, Some(base.clone())) {
                Answer::Accepted { .. } => {}
                Answer::Refused(refusing) => match self.mend(session, *refusing, fixed) {
                    Some(mended) => base = mended,
                    None => return,
                },
                Answer::Unknown => return,
            }
        }
        if self.missing {
            self.promise_without_callback(session, &base);
            self.without_new(session, &base);
            self.without_options(session, &base);
        }
        for (position, parameter) in signature.parameters[..fixed].iter().enumerate() {
            let place = Place { position, option: None };
            if !self.core.is_editable(&parameter.span) {
                continue;
            }
            if parameter.optional {
                self.needed_parameter(session, &base, place);
            }
            if !parameter.is_generic {
                self.refused_cases(session, &base, place, parameter.ty);
            }
            if let [record] = record_cases(self.core, parameter.ty)[..] {
                self.refused_options(session, &base, position, record);
            }
            // A later parameter can only be given after this one.
            if position == base.inputs.len() && position + 1 < fixed {
                let longer = self.with_likeliest(&base, place, parameter.ty);
                match longer.filter(|longer| self.ask(session, Some(longer.clone())).is_accepted()) {
                    Some(longer) => base = longer,
                    None => return,
                }
            }
        }
    }

    /// Looks for the one change that makes a refused call acceptable. Gives that call if the types allow it.
    fn mend(&mut self, session: &Session, refusing: Refusing, fixed: usize) -> Option<Attempt> {
        let (base, core) = (refusing.attempt.clone(), self.core);
        let parameters = &base.instance.signature.parameters[..fixed];
        let given = base.inputs.len().min(fixed);
        let is_open =
            |at: usize| parameters[at].is_generic || matches!(core.get(parameters[at].ty), Type::Any | Type::Unknown);
        let kind_at = |at: usize| ValueKind::of(core, base.inputs[at].ty).filter(|_| !is_open(at));
        for (first, second) in (0..given).flat_map(|first| (first + 1..given).map(move |second| (first, second))) {
            if kind_at(first).zip(kind_at(second)).is_none_or(|(one, other)| one == other) {
                continue;
            }
            let mut swapped = base.clone();
            swapped.inputs.swap(first, second);
            let is_for_its_type = |this: &Self, position: usize| {
                let ty = parameters[position].ty;
                this.is_for_its_type(session, std::slice::from_ref(&refusing), Place { position, option: None }, ty)
            };
            if self.sites.all[base.site].returns == 0
                && self.ask(session, Some(swapped)).is_accepted()
                && (is_for_its_type(self, first) || is_for_its_type(self, second))
            {
                let refused = Refused::Order(parameters[second].name.clone());
                self.record(
                    session,
                    refusing,
                    Place { position: first, option: None },
                    refused,
                    &[base.inputs[first].ty],
                );
                return None;
            }
        }
        for (position, parameter) in parameters.iter().enumerate().take(given + 1) {
            let place = Place { position, option: None };
            if let [record] = record_cases(core, parameter.ty)[..]
                && let Some(mended) = self.needed_option(session, &refusing, position, record)
            {
                return Some(mended);
            }
            for case in cases(core, parameter.ty).into_iter().take(LITERALS_TRIED) {
                let is_new = position == given || ValueKind::of(core, case) != kind_at(position);
                let other = is_new.then(|| self.with_likeliest(&base, place, case)).flatten();
                if self.ask(session, other.clone()).is_accepted() {
                    return other;
                }
            }
            let is_wrong = |this: &mut Self| match record_cases(core, parameter.ty)[..] {
                [record] => {
                    this.wrong_member(session, &base, position, record)
                        || this.wants_function(session, &base, place, record)
                }
                _ => this.wrong_type(session, &base, place, parameter.ty),
            };
            if position < given && !parameter.is_generic && is_wrong(self) {
                return None;
            }
        }
        None
    }

    fn span_of(&self, attempt: &Attempt, place: Place) -> Span {
        place.option.map_or(&attempt.instance.signature.parameters[place.position].span, |member| &member.span).clone()
    }

    fn acceptance_of(&self, attempt: &Attempt, place: Place, kind: ValueKind) -> Accepted {
        let is_own = place.option.is_none() && attempt.target.callee.expr.calls() == 0;
        let by = is_own.then(|| self.sites.functions[self.sites.all[attempt.site].function].path.clone());
        Accepted { place: self.span_of(attempt, place), kind, by }
    }

    fn was_accepted(&self, attempt: &Attempt, place: Place, kind: ValueKind) -> bool {
        self.explored.facts.accepted.contains(&self.acceptance_of(attempt, place, kind))
    }

    fn claim_at(&self, attempt: &Attempt, place: Place) -> Declared {
        let site = &self.sites.all[attempt.site];
        let parameter = &attempt.instance.signature.parameters[place.position];
        let step = Step::Input { parameter: parameter.name.clone(), option: place.option_name().cloned() };
        let ty = TypeSketch::of(self.core, place.option.map_or(parameter.ty, |member| member.ty), None);
        let claim =
            Declared::new(self.sites.functions[site.function].path.then(step), self.span_of(attempt, place), ty);
        let overload = place.option.is_none().then(|| OverloadKey::of(&site.signature, site.overload));
        Declared { overload, ..claim }
    }

    /// Whether a call is accepted once an argument at another place is changed or added.
    fn is_down_to_others(&mut self, session: &Session, refused: &Attempt, place: Place) -> bool {
        self.read_hints(session, refused.site);
        let mut start = refused.clone();
        if start.inputs.len() == place.position {
            start.inputs.push(Input { expr: Expr::text("undefined"), ty: TypeId::UNDEFINED });
        }
        let parameters = refused.instance.signature.parameters.iter().enumerate();
        for (position, parameter) in parameters.filter(|(at, it)| *at != place.position && !it.rest) {
            let other = Place { position, option: None };
            let types = cases(self.core, parameter.ty).into_iter().take(LITERALS_TRIED);
            for value in types.flat_map(|case| self.values(refused, other, case)).collect::<Vec<_>>() {
                let attempt = self.varied(if position < place.position { refused } else { &start }, other, Some(value));
                if self.ask(session, attempt).is_accepted() {
                    return true;
                }
            }
            let [record] = record_cases(self.core, parameter.ty)[..] else { continue };
            for member in self.core.shape(record).members.iter().filter(|it| it.optional).take(OPTIONS_TRIED) {
                let with = self.with_likeliest(refused, Place { position, option: Some(member) }, member.ty);
                if position < refused.inputs.len()
                    && member.key.as_name().is_some()
                    && self.ask(session, with).is_accepted()
                {
                    return true;
                }
            }
        }
        false
    }

    /// Whether every other object with the same method refuses a call too. One subclass's refusal says nothing of its base.
    fn is_refused_by_all(&mut self, session: &Session, attempt: &Attempt) -> bool {
        let function = &self.sites.functions[self.sites.all[attempt.site].function];
        let all = function.targets.iter().chain(function.heirs.values());
        let others: Vec<_> =
            all.filter(|it| !std::rc::Rc::ptr_eq(&it.callee, &attempt.target.callee)).cloned().collect();
        others.into_iter().all(|target| {
            !self.ask(session, Some(Attempt { target, prelude: Vec::new(), ..attempt.clone() })).is_accepted()
        })
    }

    /// Keeps a refusal of some types, unless the call is accepted with other arguments, or by another object.
    fn record(&mut self, session: &Session, refusing: Refusing, place: Place, refused: Refused, types: &[TypeId]) {
        let Refusing { attempt, thrown, expression, moves, callback } = refusing;
        let is_of_one = !matches!(refused, Refused::Order(_));
        let is_contradicted = |this: &mut Self| {
            (!matches!(refused, Refused::Cases(_)) && !this.is_refused_by_all(session, &attempt))
                || (is_of_one && this.is_down_to_others(session, &attempt, place))
        };
        if !self.compiles(&attempt) || is_contradicted(self) {
            return;
        }
        let is_certain =
            !is_of_one || types.iter().all(|ty| self.treatment(session, &attempt, place, *ty).always_throws);
        // Other words of a literal's kind are accepted, and an option's absence is no value.
        let is_whole_kind = |ty: &&TypeId| !is_of_one || !matches!(self.core.get(**ty), Type::Literal(_));
        let is_absent_option = matches!(refused, Refused::Absence) && place.option.is_some();
        let kinds = types
            .iter()
            .filter(is_whole_kind)
            .filter_map(|ty| ValueKind::of(self.core, *ty).filter(|_| !is_absent_option))
            .collect();
        let breach = Breach::Refused(Refusal { refused, kinds, error: Some(thrown.text()), is_certain });
        let mut observation = Observation::new(Evidence::Call, self.claim_at(&attempt, place), breach, Vec::new());
        let probe = Probe { moves, problem: None, annotation: String::new() };
        let program = Program { expression, argument: callback.map(|callback| (callback, 0)), probe };
        observation.way.call = Some(summary(&program));
        observation.way.inputs = attempt.provenance.clone();
        let function = session.value_of(&attempt.target.callee.expr);
        observation.implementation = function.and_then(|function| check::source_of(session.runner, &function));
        self.library.processes.prepare_replay();
        self.acceptance.found.push(Candidate { observation, program });
    }
}
