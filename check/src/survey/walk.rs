//! Walks the heap beside the types, nearest first, to collect claims and count what was reached.

use std::collections::VecDeque;

use model::{Step, is_function};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{ObjectId, Read, Slot, Value};
use source::Span;
use tscore::{Core, Member, MemberKind, ObjectShape, Origin, Type, TypeId};

use super::{Located, Options};
use crate::coverage::{NO_INSTANCE, UNIQUE_KEY};
use crate::limits::{MIXIN_MEMBERS, VALUES_PER_TYPE};
use crate::lookup::runtime_key;
use crate::{
    Assignments, Chain, Claim, Coverage, Facts, GetterLimit, Mismatch, Observation, Receiver, Relation, Route, Status,
    is_claim,
};

pub struct Survey<'a> {
    pub relation: &'a Relation<'a>,
    pub assignments: &'a dyn Assignments,
    pub options: Options<'a>,
    pub observations: Vec<Located>,
    pub unproved: Vec<Observation>,
    pub omissions: super::undeclared::Omissions,
    pub facts: Facts,
    pub claims: Vec<Claim>,
    pub coverage: Coverage,
    queue: VecDeque<Place>,
    getters: GetterLimit,
    visited: FxHashSet<(ObjectId, Option<Origin>)>,
    visits: FxHashMap<Option<Origin>, usize>,
    claimed: FxHashSet<(ObjectId, Span)>,
}

/// A value waiting to be visited.
pub struct Place {
    pub route: Route,
    pub value: Value,
    pub ty: TypeId,
    pub declaration: Span,
    pub receiver: Receiver,
}

impl<'a> Survey<'a> {
    pub fn new(relation: &'a Relation<'a>, assignments: &'a dyn Assignments, options: Options<'a>) -> Self {
        Self {
            relation,
            assignments,
            options,
            observations: Vec::new(),
            unproved: Vec::new(),
            omissions: Default::default(),
            facts: Facts::default(),
            claims: Vec::new(),
            coverage: Coverage::default(),
            queue: VecDeque::new(),
            getters: GetterLimit::sharing_traps(1, options.trap_reads),
            visited: FxHashSet::default(),
            visits: FxHashMap::default(),
            claimed: FxHashSet::default(),
        }
    }

    pub fn enqueue(&mut self, route: Route, value: Value, ty: TypeId, declaration: Span) {
        self.push(Place { route, value, ty, declaration, receiver: Receiver::None });
    }

    pub fn push(&mut self, place: Place) {
        if place.value.as_object().is_some() {
            self.queue.push_back(place);
        }
    }

    pub fn run(mut self) -> Self {
        while let Some(place) = self.queue.pop_front() {
            self.visit(place);
        }
        self.unproved.extend(std::mem::take(&mut self.omissions).settle());
        self
    }

    pub fn observe(&mut self, route: &Route, declaration: &Span, mismatch: &Mismatch) {
        self.observations.push(Located::new(self.relation, route, declaration, mismatch));
    }

    pub fn count(&mut self, holder: &Route, member: &Member, status: Status) {
        self.coverage.member(self.relation.core, member, || holder.path(), status);
    }

    pub fn claim(&mut self, claim: Claim) {
        if self.claimed.insert((claim.function, claim.declaration.clone())) {
            self.claims.push(claim);
        }
    }

    fn visit(&mut self, mut place: Place) {
        let (core, heap) = (self.relation.core, self.relation.heap);
        let (Some(id), Some(choice)) = (place.value.as_object(), self.relation.choose(&place.value, place.ty)) else {
            return;
        };
        let is_augmented = core.module().augmented.iter().any(|(_, ty)| *ty == choice.ty);
        if !matches!(core.get(choice.ty), Type::Object) || (core.builtin(choice.ty).is_some() && !is_augmented) {
            return;
        }
        let origin = core.origin(choice.ty);
        let visits = self.visits.entry(origin).or_default();
        if (origin.is_some() && *visits >= VALUES_PER_TYPE) || !self.visited.insert((id, origin)) {
            return;
        }
        *visits += 1;
        place.route = place.route.join(&choice.narrowing);
        place.ty = choice.ty;
        let (chain, shape) = (Chain::new(heap, id), core.shape(place.ty));
        if chain.object().function_kind().is_some() {
            self.visit_function(&place, &chain, &shape);
        }
        self.visit_members(&place, &chain, &shape);
        self.visit_enums(&place.route, &chain, &shape, &place.declaration);
        if shape.is_partial {
            self.coverage.leave("its type has members that could not be listed", core.display(place.ty).to_string());
        }
        if is_mixin(core, &chain, &shape) {
            self.facts.prototypes.insert(place.route.path());
        }
        self.note_undeclared(&place.route, &chain, &shape, &place.declaration);
    }

    fn visit_function(&mut self, place: &Place, chain: &Chain, shape: &ObjectShape) {
        let declared = shape.calls.iter().chain(&shape.constructs).filter(|signature| !signature.is_standard);
        // A standard method that the library lends to a class of its own is declared anew, and can be declared wrongly.
        let is_own = chain.object().intrinsic.is_none() || matches!(place.receiver, Receiver::Instance { .. });
        if declared.clone().next().is_some() && is_own {
            let path = place.route.path();
            declared.filter(|it| it.is_accessible).for_each(|signature| self.coverage.signature(&path, signature));
            self.claim(Claim {
                path,
                function: chain.id(),
                receiver: place.receiver.clone(),
                ty: place.ty,
                is_getter: false,
                declaration: place.declaration.clone(),
            });
        }
        self.visit_prototype(place, chain, shape);
    }

    fn visit_members(&mut self, place: &Place, chain: &Chain, shape: &ObjectShape) {
        let is_prototype = chain.is_prototype();
        for member in shape.members.iter().filter(|member| is_claim(member)) {
            let Some(key) = runtime_key(&member.key) else {
                self.count(&place.route, member, Err(UNIQUE_KEY));
                continue;
            };
            if is_prototype && !matches!(chain.slot(&key), Some(Slot::Data(_))) {
                self.count(&place.route, member, Err(NO_INSTANCE));
                continue;
            }
            let read = self.getters.read(chain, member, &key);
            // Whatever the relation has judged is counted as that in the end.
            let reason = if read == Read::Unknown { "getter threw" } else { "its holder is wrong, or lies too deep" };
            self.count(&place.route, member, Err(reason));
            if let Read::Value(value) = read {
                if matches!(shape.role, tscore::Role::Structural)
                    && member.kind == MemberKind::Property
                    && value.as_object().is_none()
                {
                    let is_right =
                        self.relation.judge(&value, self.relation.slot_type(member.ty, member.optional)).is_empty();
                    self.facts.users.note(&member.span, crate::User::at(&place.declaration), is_right);
                }
                let receiver = Receiver::Value(place.value.clone(), place.ty);
                self.push(self.member_place(&place.route, member, value, receiver));
            }
        }
    }

    pub fn member_place(&self, holder: &Route, member: &Member, value: Value, receiver: Receiver) -> Place {
        let ty = self.relation.slot_type(member.ty, member.optional);
        Place {
            route: holder.then(Step::Member(member.key.clone())),
            value,
            ty,
            declaration: member.span.clone(),
            receiver,
        }
    }
}

/// An object with the methods of its type and none of its fields is there for others to inherit from.
fn is_mixin(core: &Core, chain: &Chain, shape: &ObjectShape) -> bool {
    let required = shape.members.iter().filter(|it| is_claim(it) && !it.optional && it.kind != MemberKind::Export);
    let slots = required.filter_map(|member| Some((member, chain.slot(&runtime_key(&member.key)?))));
    let (mut methods, mut absent_fields) = (0, 0);
    for (member, slot) in slots {
        match (slot, is_function(core, member.ty)) {
            (Some(_), true) => methods += 1,
            (None, false) => absent_fields += 1,
            (Some(Slot::Data(_)), false)
                if chain.object().properties.iter().any(|it| Some(&it.key) == runtime_key(&member.key).as_ref()) =>
            {
                return false;
            }
            _ => {}
        }
    }
    methods >= MIXIN_MEMBERS
        && absent_fields >= MIXIN_MEMBERS
        && chain.object().function_kind().is_none()
        && !chain.is_open()
}
