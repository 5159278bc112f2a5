//! Follows results: the members of returned objects and new instances, and the signatures of returned functions.

use std::cell::OnceCell;
use std::sync::Arc;

use check::{Hint, Lookup, MAX_CHAIN, MemberView, Spellings, declared_names, has_phantom_name, walk_members};
use model::Step;
use snapshot::Slot;
use source::Span;
use tscore::{Member, MemberKind, ObjectShape, Role, Type, TypeId};

use super::{Expectation, Judge, Origin, Task, entry};
use crate::limits::{FOLLOWED_PATH_CALLS, FOLLOWED_PATH_STEPS};
use crate::machine::{Outcome, Presence, key_name, member_name};
use crate::value::{Kinds, Name, Part, Val};

/// Abstract objects whose members are being judged.
struct Objects<'a, 'w> {
    judge: &'a mut Judge<'w>,
    value: &'a Val,
    shape: &'a ObjectShape,
    expected: &'a Expectation,
    /// Where they were made.
    at: Option<Span>,
    /// The names that they have: those that the type does not declare, and those that it does.
    names: OnceCell<[Spellings; 2]>,
    /// All of them surely lack the member that was last looked up.
    is_closed: bool,
}

impl MemberView for Objects<'_, '_> {
    type Value = Name;

    fn look_up(&mut self, member: &Member) -> Lookup<Name> {
        let (judge, objects) = (&mut *self.judge, self.value);
        let Some(name) = member_name(&member.key).filter(|_| !member.is_abstract) else { return Lookup::Unknown };
        let is_in_heap = objects.parts().any(|part| matches!(part, Part::Heap(_)));
        if judge.world.library.claimed.contains(&member.span) || (is_in_heap && !judge.heap_reads.take(member)) {
            return Lookup::Unknown;
        }
        let presence = |part| if is_visible(&part) { judge.machine.presence(&part, &name) } else { Presence::Unseen };
        let presences: Vec<_> = objects.parts().map(presence).collect();
        self.is_closed = presences.iter().all(|presence| *presence == Presence::Absent);
        match presences.iter().all(|presence| matches!(presence, Presence::Absent | Presence::Unseen)) {
            true if objects.parts().any(|part| is_visible(&part)) => Lookup::Absent,
            true => Lookup::Unknown,
            false => Lookup::Present(name),
        }
    }

    fn judge_absent(&mut self, member: &Member) {
        let Some(name) = member_name(&member.key) else { return };
        let [undeclared, declared] = self.names.get_or_init(|| self.judge.names_of(self.value, self.shape));
        let meant = undeclared.nearest(&name, 1).and_then(|_| undeclared.respelling(self.judge.core, member));
        let has_neighbour = meant.is_some() || declared.nearest(&name, 1).is_some();
        // Such a member is often a phantom, there only to carry a type.
        let is_phantom = meant.is_none()
            && (has_phantom_name(member)
                || (!self.is_closed && self.expected.path.0.last().is_some_and(is_behind_phantom))
                || matches!(self.judge.core.get(member.ty), Type::Parameter(_) | Type::Any | Type::Unknown));
        if !is_phantom && self.judge.is_never_set(self.value, &name, self.is_closed, has_neighbour, self.shape) {
            let expected = self.expectation(member);
            let (known, is_misspelt) = (self.judge.observations.len(), meant.is_some());
            self.judge.observe_absence(&expected, member, meant.map(Hint::SpeltAs), self.at.clone());
            let is_result = self.expected.path.0.last() == Some(&Step::Call);
            if member.kind == MemberKind::Method && is_result && !is_misspelt && self.judge.observations.len() > known {
                self.judge.note_maker(self.expected, self.value, member);
            }
        }
    }

    fn judge_present(&mut self, member: &Member, name: Name) {
        let (expected, judge, objects) = (self.expectation(member), &mut *self.judge, self.value);
        judge.facts.functions.extend((member.kind == MemberKind::Method).then(|| member.span.clone()));
        let visible = objects.filter_map(|part| Some(if is_visible(&part) { part } else { Part::UNKNOWN }));
        let mut value = judge.machine.get(&visible, &Val::text(name.clone()));
        // What all objects inherit, such as `constructor`, does not stand for an optional member.
        if member.optional && value.parts().any(|part| judge.is_default(&part, &name)) {
            value = value.filter_map(|part| (!judge.is_default(&part, &name)).then_some(part));
        }
        if let (Some(Part::Heap(function)), MemberKind::Method) = (value.single(), member.kind)
            && !judge.visited_members.insert((member.span.clone(), *function))
        {
            return;
        }
        let assigned_at =
            objects.atoms().find_map(|atom| judge.machine.store.get(atom).fields.get(&name)?.assigned_at.clone());
        let outcome = Outcome { value, at: assigned_at.or_else(|| self.at.clone()), is_doubtful: false };
        let known = judge.observations.len();
        judge.member_value(std::slice::from_ref(&outcome), &expected, objects);
        if member.kind != MemberKind::Method {
            let (world, holder) = (judge.world, judge.holder_in_heap(objects));
            let own = holder.map_or(Kinds::NONE, |holder| world.library.classes.kinds_of_field(world, holder, &name));
            judge.note_later_writes(&name, own, &expected);
        }
        // Methods may fill it later.
        if let Some(holder) = judge
            .holder_in_heap(objects)
            .filter(|_| judge.observations.len() == known && member.kind == MemberKind::Property)
        {
            judge.summary(judge.world.library.classes.of_field(judge.world, holder, &name), &expected, outcome.at);
        }
    }
}

impl<'a, 'w> Objects<'a, 'w> {
    fn new(
        judge: &'a mut Judge<'w>,
        value: &'a Val,
        shape: &'a ObjectShape,
        expected: &'a Expectation,
        at: Option<Span>,
    ) -> Self {
        Self { judge, value, shape, expected, at, names: OnceCell::new(), is_closed: false }
    }

    fn expectation(&mut self, member: &Member) -> Expectation {
        let is_literal =
            |part: Part| matches!(part, Part::Atom(atom) if self.judge.machine.store.get(atom).prototype.is_never());
        // Only whose fault a borrowed member is depends on its holder.
        let is_record = !self.judge.core.is_own(&member.span) && self.value.parts().all(is_literal);
        let path = self.expected.path.then(Step::Member(member.key.clone()));
        let record = is_record.then(|| (Arc::new(self.expected.clone()), member.key.clone()));
        Expectation { record, ..Expectation::new(member.ty, path, member.span.clone()) }
    }
}

impl Judge<'_> {
    pub(super) fn instance(&mut self, outcomes: &[Outcome], expected: &Expectation, is_claimed: bool) {
        let value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        let at = outcomes.first().and_then(|outcome| outcome.at.clone());
        if !is_claimed {
            return self.contents(&value, expected, &Val::unknown(), at);
        }
        if matches!(self.core.get(expected.ty), Type::Object) && self.core.builtin(expected.ty).is_none() {
            // The heap check has judged the prototype's methods.
            let shape = self.core.shape(expected.ty);
            self.event_map(&value, &shape, expected);
            let mut is_own = |member: &Member| {
                let named = value.as_atom().zip(member_name(&member.key));
                named.is_some_and(|(atom, name)| self.machine.store.get(atom).fields.contains_key(&name))
            };
            let members: Vec<_> =
                shape.members.iter().filter(|it| it.kind != MemberKind::Method || is_own(it)).collect();
            walk_members(&mut Objects::new(self, &value, &shape, expected, at), members);
        }
    }

    /// Looks inside a value that may fit its type. `holder` is `this` for it, should it be a function.
    pub(super) fn contents(&mut self, value: &Val, expected: &Expectation, holder: &Val, at: Option<Span>) {
        if !self.follows_results
            || !value.specifics.iter().any(is_visible)
            || expected.path.0.len() >= FOLLOWED_PATH_STEPS
        {
            return;
        }
        let Some(ty) = self.only_object_type(expected.ty) else { return };
        let objects = value.filter_map(|part| part.primitive_kind().is_none().then_some(part));
        let objects = self.machine.store.canonical(&objects);
        let inner = |ty, step| Expectation { ty, path: expected.path.then(step), ..expected.clone() };
        if let Type::Array { element, .. } = self.core.get(ty) {
            let item = self.machine.items(&objects).item();
            return self.contents(&item, &inner(element, Step::Element), &Val::unknown(), at);
        }
        if let Some(promised) = self.world.promised_type(ty) {
            let given = self.machine.awaited(&objects);
            return self.contents(&given, &inner(promised, Step::Awaited), &Val::unknown(), at);
        }
        let Some(declaration) = self.core.origin(ty).filter(|_| self.core.builtin(ty).is_none()) else { return };
        // A declared class is judged where it is constructed.
        if self.world.library.prototype_of(self.core, ty).is_some() || !self.is_first_visit(&objects, declaration) {
            return;
        }
        let shape = self.core.shape(ty);
        self.queue(&objects, holder, &shape, expected);
        walk_members(
            &mut Objects::new(self, &objects, &shape, &Expectation { ty, ..expected.clone() }, at),
            &shape.members,
        );
    }

    /// The one object type that a type allows, if it is clear which.
    pub(super) fn only_object_type(&self, ty: TypeId) -> Option<TypeId> {
        let Type::Union(members) = self.core.get(ty) else { return Some(ty) };
        let is_primitive = |member| self.world.value_of(member).is_only(Kinds::KNOWN - Kinds::REFERENCE);
        let mut objects = members.iter().copied().filter(|&member| !is_primitive(member));
        objects.next().filter(|_| objects.next().is_none())
    }

    /// Instances of one class, and closures of one function, are much alike, so the first stands for them all.
    fn is_first_visit(&mut self, objects: &Val, declaration: tscore::Origin) -> bool {
        let mut is_first = false;
        for part in &objects.specifics {
            is_first |= match (self.origin(part), part) {
                (Origin::Other, Part::Atom(atom)) => self.visited.insert((declaration, *atom)),
                (Origin::Other, _) => false,
                (origin, _) => self.visited_shared.insert((declaration, origin)),
            };
        }
        is_first
    }

    /// Puts a returned function in line to be run by its own signatures.
    fn queue(&mut self, function: &Val, holder: &Val, shape: &Arc<ObjectShape>, expected: &Expectation) {
        // Anything may replace a method, but a result that is partly unknown may never be this function at all.
        let is_member = matches!(expected.path.0.last(), Some(Step::Member(_)));
        let function = &function.clone().without(if is_member { Kinds::UNKNOWN } else { Kinds::NONE });
        let (Some(part), Some(first)) = (function.single(), entry::overloads(shape).next()) else { return };
        // A standard method belongs to an array or the like, which may be only one of the things that the holder can be.
        let is_standard = part.as_heap().is_some_and(|id| self.world.object(id).object.intrinsic.is_some());
        if is_member && is_standard && holder.single().is_none() {
            return;
        }
        let calls = expected.path.0.iter().filter(|step| **step == Step::Call).count();
        let key = (first.signature.span.clone(), self.origin(part));
        if calls < FOLLOWED_PATH_CALLS && self.machine.kinds(part) == Kinds::FUNCTION && self.followed.insert(key) {
            let task = Task {
                function: function.clone(),
                this: if holder.specifics.iter().any(is_visible) {
                    holder.filter_map(|part| is_visible(&part).then_some(part))
                } else {
                    holder.clone()
                },
                shape: shape.clone(),
                path: expected.path.clone(),
                declaration: expected.declaration.clone(),
            };
            self.tasks.push_back(task);
        }
    }

    /// Whether a value is the one that `Object.prototype` has under this name.
    fn is_default(&self, part: &Part, name: &Name) -> bool {
        let Part::Heap(id) = part else { return false };
        let standard = self.world.standard_prototype("Object");
        standard.single().and_then(Part::as_heap).and_then(|all| self.world.own_object(all, name)) == Some(*id)
    }

    /// Whether a property that the objects lack now will stay missing.
    fn is_never_set(
        &mut self,
        objects: &Val,
        name: &Name,
        is_closed: bool,
        has_neighbour: bool,
        shape: &ObjectShape,
    ) -> bool {
        if !is_closed {
            // Unseen code would have to spell the name somewhere, or get it from the user.
            let mut is_kept_in_hand = |part: Part| {
                let object = part.as_atom().map(|atom| self.machine.store.get(atom));
                object.is_some_and(|object| !object.is_handed_over && object.computed.is_never())
            };
            return (has_neighbour || objects.parts().all(&mut is_kept_in_hand)) && !self.world.program.names(name);
        }
        // What the library only reads from `this` is for its users to set.
        let all_scripts = self.world.library.scripts.iter().chain(&self.machine.scripts);
        let is_assigned = all_scripts
            .filter_map(|script| script.vocabulary.properties.get(name))
            .any(|usage| usage.is_assigned || usage.is_read_from_this);
        let mut is_record = || {
            matches!(shape.role, Role::Structural)
                && objects.atoms().all(|atom| {
                    let object = self.machine.store.get(atom);
                    object.prototype.is_never() && !object.is_callable()
                })
                && shape.members.iter().all(|member| member.kind != MemberKind::Method)
        };
        !is_assigned || is_record() || !self.world.refinements.state
    }

    /// The objects' property names: those that the type does not declare, and those that it does.
    fn names_of(&mut self, objects: &Val, shape: &ObjectShape) -> [Spellings; 2] {
        let mut link = objects.parts().find(is_visible).unwrap_or(Part::UNKNOWN);
        let mut names = Vec::new();
        for _ in 0..MAX_CHAIN {
            let Part::Atom(atom) = link else { break };
            names.extend(self.machine.store.get(atom).fields.keys().cloned());
            link = self.machine.prototype_of(&link).single().map_or(Part::UNKNOWN, Part::clone);
        }
        if let Part::Heap(id) | Part::Instance(id) = link {
            for (_, holder) in self.world.chain(id).filter(|(_, holder)| holder.object.intrinsic.is_none()) {
                let readable = holder
                    .object
                    .properties
                    .iter()
                    .filter(|property| !matches!(property.slot, Slot::Accessor { getter: None, .. }));
                names.extend(readable.map(|property| key_name(&property.key)));
            }
        }
        let declared = declared_names(shape);
        [false, true].map(|is_declared| {
            let names = names.iter().map(|name| &**name);
            names.filter(|name| declared.contains(name) == is_declared).map(Arc::from).collect()
        })
    }
}

/// What lies in a member such as `_types` is there for the compiler too.
fn is_behind_phantom(step: &Step) -> bool {
    matches!(step, Step::Member(key) if check::is_phantom_key(key))
}

/// A value of a declared type is some other declaration's claim, so only the library's own objects are looked into.
fn is_visible(part: &Part) -> bool {
    matches!(part, Part::Atom(_) | Part::Heap(_) | Part::Instance(_))
}
