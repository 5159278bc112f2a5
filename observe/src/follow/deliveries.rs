//! What the library hands to the user's functions, and what becomes of each judgement.

use std::sync::Arc;

use check::{CallJudge, Circumstance, DeclaredCallback, Judged, Mismatch, Observation, Subject, User};
use model::{CallRecord, Delivery, Evidence, Shape, Step, Use, cases, is_function};
use snapshot::Value;
use source::Span;
use tscore::{Literal, MemberKey};

use super::Follower;
use super::types::{Given, Holder, Typed};
use crate::heap::UNREADABLE;
use crate::limits::{FOLLOWED_DEPTH, OBSERVATIONS_PER_EDIT};

/// The methods by which Node's emitters take a listener.
const LISTENING: [&str; 3] = ["on", "once", "addListener"];

impl Follower<'_> {
    pub(super) fn called_back(
        &mut self,
        holder: Holder,
        arity: usize,
        receiver: &Value,
        values: &[Value],
        place: Option<Use>,
    ) {
        let all = self.callbacks.get(&holder).cloned().unwrap_or_default();
        self.deliver(&all, arity, receiver, values, place);
    }

    /// Judges a call of a function that the library has taken in these roles, the likeliest first.
    fn deliver(&mut self, all: &[Given], arity: usize, receiver: &Value, values: &[Value], place: Option<Use>) {
        let Some(given) = all.first().filter(|it| !self.lineages[it.lineage].is_tainted) else { return };
        // A function that the library has taken in several roles is wronged only if it is in all of them.
        let others: Vec<_> = all[1..].iter().map(|other| self.judge_callback(other, receiver, values)).collect();
        let own = self.judge_callback(given, receiver, values);
        let is_right = |judged: &[Judged]| judged.iter().all(|it| it.mismatches.is_empty());
        let twin = others
            .iter()
            .zip(&all[1..])
            .position(|(judged, it)| Arc::ptr_eq(&it.call, &given.call) && is_right(judged));
        if let Some(twin) = twin.filter(|_| !is_right(&own)) {
            return self.deliver(&all[twin + 1..=twin + 1], arity, receiver, values, place);
        }
        for mut judged in own {
            let is_wrong_too = |other: &Vec<Judged>| {
                other.iter().any(|it| it.delivered.argument == judged.delivered.argument && !it.mismatches.is_empty())
            };
            // Libraries look at a function's length, and leave out what it does not ask for.
            let is_unasked = judged
                .delivered
                .argument
                .is_some_and(|(_, at)| (arity.max(values.len())..given.signature.parameters.len()).contains(&at));
            if !is_unasked && (others.iter().all(is_wrong_too) || judged.mismatches.is_empty()) {
                judged.observations.iter_mut().for_each(|it| {
                    it.implementation = it.implementation.take().filter(|_| it.claim.overload.is_none())
                });
                self.take_in(judged, &given.place, given.lineage, &place);
            }
        }
        self.found.coverage.delivered(&given.place);
    }

    fn judge_callback(&self, given: &Given, receiver: &Value, values: &[Value]) -> Vec<Judged> {
        let signature = &given.signature;
        let parameters: Vec<_> =
            signature.parameters.iter().take_while(|it| !it.rest && !signature.is_standard).collect();
        let mut received: Vec<_> =
            (0..parameters.len()).map(|at| values.get(at).cloned().unwrap_or(Value::Undefined)).collect();
        received.push(receiver.clone());
        let mut call = given.call.declared_call(self.core);
        let declared = parameters.into_iter().chain(signature.promised_this()).collect();
        call.callbacks.push(DeclaredCallback { owner: &given.call.function, name: &given.name, received: declared });
        CallJudge::new(&self.outputs, call)
            .read(&CallRecord { deliveries: vec![Delivery::CalledBack { callback: 0, received }] })
    }

    /// An event is a call of every listener that a user could have added for it.
    pub(super) fn emitted(&mut self, emitter: &Value, values: &[Value], place: Option<Use>) {
        let Some((event @ Value::String(name), payload)) = values.split_first() else { return };
        for holder in
            self.types_of(emitter).into_iter().filter(|it| !self.lineages[it.lineage].is_tainted).collect::<Vec<_>>()
        {
            for method in LISTENING {
                let Some(member) = self.core.member(holder.ty, &MemberKey::Name(method.into())) else { continue };
                let Some(call) = self.choose(&holder.member(&member), false, &[event.clone(), UNREADABLE]) else {
                    continue;
                };
                let Some(listener) = call.signature.parameters.get(1).filter(|_| !call.signature.is_standard).cloned()
                else {
                    continue;
                };
                let functions = cases(self.core, listener.ty).into_iter().filter(|it| is_function(self.core, *it));
                let [signature] = &functions.flat_map(|it| self.core.shape(it).calls.clone()).collect::<Vec<_>>()[..]
                else {
                    continue;
                };
                let given = Given {
                    signature: signature.clone(),
                    name: listener.name,
                    place: listener.span,
                    call: Arc::new(call),
                    lineage: holder.lineage,
                };
                self.deliver(&self.with_twins(given), usize::MAX, emitter, payload, place.clone());
            }
            for (_, member, position, ty) in
                check::mapped_events(self.core, &self.core.shape(holder.ty)).into_iter().filter(|it| it.0 == *name)
            {
                let step = Step::CallbackArgument { callback: name.clone(), parameter: position.to_string().into() };
                let typed = Typed {
                    ty,
                    path: holder.path.then(Step::named(LISTENING[0])).then(step),
                    place: member.span,
                    lineage: holder.lineage,
                };
                let Some(value) = payload.get(position as usize) else { continue };
                let subject = Subject {
                    path: &typed.path,
                    declaration: &typed.place,
                    type_parameter: None,
                    evidence: Evidence::Call,
                };
                for mismatch in self.outputs.judge(value, ty) {
                    self.report(self.outputs.observe(&subject, &mismatch), &mismatch, typed.lineage, &place);
                }
                self.found.coverage.delivered(&typed.place);
                self.receive(value, &typed, FOLLOWED_DEPTH);
            }
        }
    }

    /// `user` is the line that has the function, or takes the callback.
    pub(super) fn take_in(
        &mut self,
        Judged { delivered, mismatches, observations }: Judged,
        user: &Span,
        lineage: usize,
        place: &Option<Use>,
    ) {
        if delivered.value == UNREADABLE {
            return;
        }
        self.outputs.note_fit(&delivered.place, &delivered.value, !delivered.moves.is_empty(), &mismatches);
        let is_right = mismatches.iter().all(|it| it.member.is_some());
        let is_whole = !delivered.moves.is_empty() || check::awaited_type(self.core, delivered.ty).is_none();
        if !is_right || (is_whole && !delivered.is_failure) {
            self.found.facts.users.note(&delivered.place, User::at(user), is_right);
        }
        for (mismatch, mut observation) in mismatches.iter().zip(observations) {
            observation.way.user = mismatch.member.is_none().then(|| user.clone());
            self.report(observation, mismatch, lineage, place);
        }
        if is_right {
            let path = delivered.path.join(&check::steps(&delivered.moves).collect::<Vec<_>>());
            self.receive(
                &delivered.value,
                &Typed { ty: delivered.ty, path, place: delivered.place, lineage },
                FOLLOWED_DEPTH,
            );
        }
    }

    pub(super) fn report(
        &mut self,
        mut observation: Observation,
        mismatch: &Mismatch,
        lineage: usize,
        place: &Option<Use>,
    ) {
        let objects = mismatch.holder.map(|(id, _)| id).into_iter().chain(mismatch.found.as_object());
        let is_users = |id| self.handed_in.contains(&id) || self.heap.owner_of(id) == Some(crate::instrument::USER);
        // An object that the test has made says nothing of the library's own.
        let is_echo = objects.into_iter().any(is_users) && mismatch.member.is_some();
        observation.way.circumstances.extend(is_echo.then_some(Circumstance::TestsOwn));
        observation.way.observed = Some(self.observed(place.clone().or_else(|| self.lineages[lineage].place.clone())));
        if self.core.is_editable(&observation.claim.place) {
            self.keep(observation);
        }
    }

    /// Recorded values may be secrets, so only their shapes go on.
    pub(super) fn keep(&mut self, mut observation: Observation) {
        let made = observation.way.maker.as_mut().map(|maker| &mut maker.made);
        for sketch in observation.seen.iter_mut().chain(made) {
            sketch.example.take_if(|it| !matches!(it, Literal::Boolean(_)));
            self.conceal(&mut sketch.shape);
        }
        observation
            .claim
            .path
            .0
            .iter_mut()
            .filter(|step| step.is_entry())
            .for_each(|step| *step = Step::Index("key".into()));
        self.found.facts.note_seen(&observation);
        let count = self.found.counts.entry(observation.key()).or_default();
        let is_like =
            |it: &Observation| it.key() == observation.key() && it.way.circumstances == observation.way.circumstances;
        if *count < OBSERVATIONS_PER_EDIT && !self.found.observations.iter().any(is_like) {
            *count += 1;
            self.found.observations.push(observation);
        }
    }

    fn conceal(&self, shape: &mut Shape) {
        match shape {
            Shape::Literal(Literal::Boolean(_)) => {}
            Shape::Literal(Literal::String(word)) if (self.entry.names)(word) => {}
            Shape::Literal(_) => *shape = shape.widened(),
            Shape::List(inner) | Shape::Promise(inner) => self.conceal(inner),
            Shape::Union(all) => all.iter_mut().for_each(|it| self.conceal(it)),
            Shape::Record(record) => {
                record.has_more |= record.members.extract_if(.., |(key, _)| !(self.entry.names)(key)).count() > 0;
                record.members.iter_mut().for_each(|(_, member)| self.conceal(member));
            }
            _ => {}
        }
    }
}
