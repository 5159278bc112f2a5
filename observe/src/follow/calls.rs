//! The calls that the user's code makes of the library.

use std::sync::Arc;

use check::{CallJudge, Chain, Subject, is_claim};
use model::{CallRecord, Delivery, Evidence, Use};
use snapshot::{Heap, Key, Kind, ObjectId, Slot, Symbol, Value};
use tscore::MemberKey;

use super::overloads::{Chosen, parameter_at};
use super::types::Typed;
use super::{Follower, Lineage};
use crate::limits::FOLLOWED_DEPTH;

pub struct OpenCall {
    code: usize,
    purpose: Purpose,
    lineage: usize,
    place: Option<Use>,
}

enum Purpose {
    /// Closures of one code may have been handed out under several types. The newest comes first.
    Declared(Vec<Arc<Chosen>>),
    Getter(Typed),
    /// The types do not allow it. If it goes through, this is worth a note.
    IllTyped(Option<Box<check::Observation>>),
    /// The constructor of a test's subclass has made it, or several declarations have its code.
    Unknown,
}

/// The members of a receiver that run some code.
#[derive(Default)]
struct Members {
    methods: Vec<Typed>,
    getters: Vec<Typed>,
    undeclared: Option<(Arc<str>, ObjectId)>,
}

impl Follower<'_> {
    pub(super) fn begin(
        &mut self,
        code: usize,
        receiver: &Value,
        target: &Value,
        values: &[Value],
        place: Option<Use>,
    ) -> Option<OpenCall> {
        if self.table.files[self.table.functions[code].file].owner != self.library {
            return None;
        }
        let (types, is_new) = (self.types_of(receiver), target.as_object().is_some());
        let Members { mut methods, mut getters, undeclared } = self.members_running(code, receiver, &types);
        if is_new {
            methods = self.types_of(target);
        } else if methods.is_empty() && getters.is_empty() {
            methods = self.functions.get(&code).cloned().unwrap_or_default();
        }
        if let (Some(member), Some(holder), true) =
            (&undeclared, types.first(), methods.is_empty() && getters.is_empty())
        {
            self.note_member(holder, member, &place);
        }
        let mut lineage = methods.first().or(getters.first()).map_or(0, |it| it.lineage);
        if lineage == 0 {
            self.lineages.push(Lineage { place: place.clone(), is_tainted: false });
            lineage = self.lineages.len() - 1;
            // An instance that came from nowhere in sight starts a lineage of its own.
            let is_stray = |id: &ObjectId| !self.objects.contains_key(id) && !types.is_empty();
            let adopted = types.iter().map(|it| Typed { lineage, ..it.clone() }).collect();
            self.objects.extend(receiver.as_object().filter(is_stray).map(|id| (id, adopted)));
        }
        self.lineages[lineage].is_tainted |=
            receiver.as_object().is_some_and(|id| !types.is_empty() && self.has_mock(id, &types));
        let chosen: Vec<_> =
            methods.iter().filter_map(|callee| self.choose(callee, is_new, values)).map(Arc::new).collect();
        self.found.calls += usize::from(!methods.is_empty() || !getters.is_empty());
        // Closures of one code may serve several members, and then it is not known whose result this is.
        let is_clear = chosen.iter().all(|it| {
            it.declared.span == chosen[0].declared.span
                || it.signature.result_span.as_ref().map(|it| it.text())
                    == chosen[0].signature.result_span.as_ref().map(|it| it.text())
        });
        if chosen.is_empty() {
            values.iter().for_each(|value| self.hand_in_untyped(value, FOLLOWED_DEPTH));
        }
        let purpose = match (chosen.is_empty(), getters.pop()) {
            (true, Some(getter)) if getters.is_empty() => Purpose::Getter(getter),
            (true, _) if !methods.is_empty() => {
                Purpose::IllTyped(self.wider_parameter(&methods[0], is_new, values, &place).map(Box::new))
            }
            (true, _) => Purpose::Unknown,
            (false, _) => {
                self.hand_in(&(chosen[0].clone(), lineage), values, &place);
                if is_clear { Purpose::Declared(chosen) } else { Purpose::Unknown }
            }
        };
        self.lineages[lineage].is_tainted |= is_new && matches!(purpose, Purpose::Unknown);
        Some(OpenCall { code, purpose, lineage, place })
    }

    fn hand_in(&mut self, call: &(Arc<Chosen>, usize), values: &[Value], place: &Option<Use>) {
        for (position, value) in values.iter().enumerate() {
            let Some((parameter, ty)) = parameter_at(self.core, &call.0.signature, position) else { continue };
            self.note_options(&call.0, parameter, value, place);
            self.give(value, ty, (&parameter.name, &parameter.span), call, FOLLOWED_DEPTH);
        }
        self.keep_seed(&call.0, values);
    }

    fn hand_in_untyped(&mut self, value: &Value, depth: usize) {
        let Some(id) = value.as_object().filter(|id| depth > 0 && !self.objects.contains_key(id)) else { return };
        self.untyped_callbacks.extend(self.heap.code_of(id));
        self.items(id).iter().for_each(|item| self.hand_in_untyped(item, depth - 1));
    }

    fn members_running(&self, code: usize, receiver: &Value, types: &[Typed]) -> Members {
        let (mut members, Some(id)) = (Members::default(), receiver.as_object().filter(|_| !types.is_empty())) else {
            return Members::default();
        };
        let chain = Chain::new(self.heap, id);
        for property in chain.library_objects().flat_map(|link| &link.properties) {
            let (function, is_getter) = match &property.slot {
                Slot::Data(value) => (value.as_object(), false),
                Slot::Accessor { getter, .. } => (*getter, true),
            };
            let Some(function) = function.filter(|it| self.heap.code_of(*it) == Some(code)) else { continue };
            let key = match &property.key {
                Key::Name(name) => MemberKey::Name(name.clone()),
                Key::Symbol(Symbol::WellKnown(name)) => MemberKey::WellKnown(name.clone()),
                Key::Symbol(_) => continue,
            };
            match types.iter().find_map(|holder| Some((holder, self.core.member(holder.ty, &key)?))) {
                Some((holder, member)) if is_claim(&member) => {
                    let typed =
                        Typed { ty: self.outputs.slot_type(member.ty, member.optional), ..holder.member(&member) };
                    if is_getter { &mut members.getters } else { &mut members.methods }.push(typed);
                }
                None if !is_getter => members.undeclared = key.as_name().map(|name| (name.clone(), function)),
                _ => {}
            }
        }
        members
    }

    pub(super) fn returned(&mut self, number: usize, value: &Value, receiver: &Value) {
        let Some(call) = self.open.remove(&number) else { return };
        let is_promise = value.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Promise);
        match &call.purpose {
            Purpose::IllTyped(note) => {
                note.iter().for_each(|note| self.keep((**note).clone()));
                self.lineages[call.lineage].is_tainted = true;
            }
            _ if self.lineages[call.lineage].is_tainted => {}
            Purpose::Unknown => {}
            Purpose::Getter(member) => self.judge_member(value, member, &call.place),
            Purpose::Declared(all) => {
                let fits =
                    |it: &&Arc<Chosen>| all.len() > 1 && self.inputs.judge(value, it.signature.result).is_empty();
                let chosen = all.iter().find(fits).unwrap_or(&all[0]);
                self.found.coverage.called(&chosen.function, &chosen.declared, Ok(()));
                let mut deliveries = vec![Delivery::Returned(value.clone())];
                if self.table.functions[call.code].is_async {
                    let has_then =
                        value.as_object().is_some_and(|id| Chain::new(self.heap, id).may_have(&"then".into()));
                    deliveries = vec![Delivery::Returned(self.promise.clone())];
                    deliveries.extend((!has_then).then(|| Delivery::Resolved(value.clone())));
                }
                self.judge_call(chosen, deliveries, &call);
                // The user can read the fields of the receiver now.
                for typed in self.types_of(receiver).iter().filter(|it| !chosen.is_new && it.lineage > 0) {
                    self.judge_member(receiver, typed, &call.place);
                }
            }
        }
        // What a tainted call gives must not be taken for a stray instance later.
        if let (true, Some(id)) = (self.lineages[call.lineage].is_tainted, value.as_object()) {
            let tainted = self.types_of(value).into_iter().map(|it| Typed { lineage: call.lineage, ..it }).collect();
            self.objects.entry(id).or_insert(tainted);
        }
        self.open.extend(is_promise.then_some((number, call)));
    }

    pub(super) fn resolved(&mut self, number: usize, value: &Value) {
        if let Some(call) = self.open.remove(&number).filter(|call| !self.lineages[call.lineage].is_tainted)
            && let Purpose::Declared(chosen) = &call.purpose
        {
            self.judge_call(
                &chosen[0],
                vec![Delivery::Returned(self.promise.clone()), Delivery::Resolved(value.clone())],
                &call,
            );
        }
    }

    fn judge_call(&mut self, chosen: &Chosen, deliveries: Vec<Delivery<Value>>, call: &OpenCall) {
        if matches!(deliveries.last(), Some(Delivery::Resolved(_))) {
            self.found.coverage.delivered(&chosen.declared.span);
        }
        let judged = CallJudge::new(&self.outputs, chosen.declared_call(self.core)).read(&CallRecord { deliveries });
        for mut it in judged {
            for observation in it.observations.iter_mut().filter(|it| it.implementation.is_none()) {
                observation.implementation = self.heap.span_of(call.code);
            }
            self.take_in(it, &chosen.place, call.lineage, &call.place);
        }
    }

    fn judge_member(&mut self, value: &Value, typed: &Typed, place: &Option<Use>) {
        let mismatches = self.outputs.judge(value, typed.ty);
        self.outputs.note_fit(&typed.place, value, false, &mismatches);
        self.found.coverage.judged(
            self.core
                .is_editable(&typed.place)
                .then(|| typed.place.clone())
                .filter(|_| matches!(typed.path.0.last(), Some(model::Step::Member(_))) && !self.is_receiver(value)),
        );
        let subject =
            Subject { path: &typed.path, declaration: &typed.place, type_parameter: None, evidence: Evidence::Call };
        // A receiver as a whole was judged when it was handed out, and the user may have set its fields since.
        let is_users = |step: &model::Step| matches!(step, model::Step::Member(MemberKey::Name(name)) if self.table.assigned.contains(&**name));
        let counts = |it: &&check::Mismatch| {
            !self.is_receiver(value) || (it.member.is_some() && !check::steps(&it.moves).any(|it| is_users(&it)))
        };
        for mismatch in mismatches.iter().filter(counts).collect::<Vec<_>>() {
            self.report(self.outputs.observe(&subject, mismatch), mismatch, typed.lineage, place);
        }
        self.receive(value, typed, FOLLOWED_DEPTH);
    }

    fn is_receiver(&self, value: &Value) -> bool {
        value.as_object().is_some_and(|id| self.objects.contains_key(&id))
    }
}
