//! Follows results: the members of returned objects and new instances, and the signatures of returned functions.

use check::{Rule, Step};
use snapshot::Slot;
use source::Span;
use tscore::{Member, MemberKind, Role, Shape, Type, TypeId};

use super::{Expectation, Judge, Origin, Task, entry};
use crate::machine::{MAX_CHAIN, Outcome, Presence, key_name, member_name};
use crate::value::{Kinds, Name, Part, Val};

/// How many steps a followed path may have.
const MAX_PATH: usize = 8;
/// How many calls a followed path may have, as in `scale().copy().ticks()`.
const MAX_CALLS: usize = 3;
/// How often one member is read from objects in the heap, where a getter or proxy may make a new object each time.
const MAX_HEAP_READS: usize = 4;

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
            for member in &shape.members {
                let named = value.as_atom().zip(member_name(&member.key));
                let is_own = named.is_some_and(|(atom, name)| self.machine.store.get(atom).fields.contains_key(&name));
                if is_own || member.kind != MemberKind::Method {
                    self.member(&value, member, &shape, expected, &at);
                }
            }
        }
    }

    /// Looks inside a value that may fit its type. `holder` is `this` for it, should it be a function.
    pub(super) fn contents(&mut self, value: &Val, expected: &Expectation, holder: &Val, at: Option<Span>) {
        if !value.specifics.iter().any(is_visible) || expected.path.0.len() >= MAX_PATH {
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
        for member in &shape.members {
            self.member(&objects, member, &shape, expected, &at);
        }
    }

    /// The one object type that a type allows, if it is clear which.
    fn only_object_type(&self, ty: TypeId) -> Option<TypeId> {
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
    fn queue(&mut self, function: &Val, holder: &Val, shape: &std::sync::Arc<Shape>, expected: &Expectation) {
        // Anything may replace a method, but a result that is partly unknown may never be this function at all.
        let is_member = matches!(expected.path.0.last(), Some(Step::Member(_)));
        let function = &function.clone().without(if is_member { Kinds::UNKNOWN } else { Kinds::NONE });
        let (Some(part), Some(first)) = (function.single(), entry::overloads(shape).next()) else { return };
        let calls = expected.path.0.iter().filter(|step| **step == Step::Call).count();
        let key = (first.signature.span.clone(), self.origin(part));
        if calls < MAX_CALLS && self.machine.kinds(part) == Kinds::FUNCTION && self.followed.insert(key) {
            let task = Task {
                function: function.clone(),
                this: if holder.specifics.iter().any(is_visible) {
                    holder.filter_map(|part| is_visible(&part).then_some(part))
                } else {
                    holder.clone()
                },
                shape: shape.clone(),
                path: expected.path.clone(),
            };
            self.tasks.push_back(task);
        }
    }

    fn member(&mut self, objects: &Val, member: &Member, shape: &Shape, holder: &Expectation, at: &Option<Span>) {
        let is_claim =
            member.is_public && !member.is_standard && !member.is_abstract && member.kind != MemberKind::Setter;
        let Some(name) = member_name(&member.key).filter(|_| is_claim) else { return };
        if self.world.library.claimed.contains(&member.span) {
            return;
        }
        if objects.parts().any(|part| matches!(part, Part::Heap(_))) {
            let reads = self.heap_reads.entry((member.span.clone(), name.clone())).or_default();
            *reads += 1;
            if *reads > MAX_HEAP_READS {
                return;
            }
        }
        let expected = || Expectation {
            ty: member.ty,
            path: holder.path.then(Step::Member(member.key.clone())),
            declaration: member.span.clone(),
            overload: None,
        };
        let presences: Vec<Presence> = objects
            .parts()
            .map(|part| if is_visible(&part) { self.machine.presence(&part, &name) } else { Presence::Unseen })
            .collect();
        if presences.iter().all(|presence| matches!(presence, Presence::Absent | Presence::Unseen)) {
            let neighbour = self.near_spelling(objects, &name, shape);
            let is_closed = presences.iter().all(|presence| *presence == Presence::Absent);
            // Such a member is often a phantom, there only to carry a type.
            let is_phantom = neighbour.as_ref().is_none_or(|neighbour| declares(shape, neighbour))
                && (name.starts_with('_')
                    || matches!(self.core.get(member.ty), Type::Parameter(_) | Type::Any | Type::Unknown));
            if !member.optional
                && !is_phantom
                && objects.parts().any(|part| is_visible(&part))
                && self.is_never_set(objects, &name, is_closed, neighbour.is_some(), shape)
            {
                let expected = expected();
                let wording = self.word_missing(&expected, &holder.path, neighbour.as_deref());
                self.report(Rule::MissingMember, &expected, wording, at.clone());
            }
            return;
        }
        let visible = objects.filter_map(|part| Some(if is_visible(&part) { part } else { Part::UNKNOWN }));
        let value = self.machine.get(&visible, &Val::text(name.clone()));
        if let (Some(Part::Heap(function)), MemberKind::Method) = (value.single(), member.kind)
            && !self.visited_members.insert((member.span.clone(), *function))
        {
            return;
        }
        let assigned_at =
            objects.atoms().find_map(|atom| self.machine.store.get(atom).fields.get(&name)?.assigned_at.clone());
        let outcome = Outcome { value, at: assigned_at.or_else(|| at.clone()), is_doubtful: false };
        self.member_value(&[outcome], &expected(), objects);
    }

    /// Whether a property that the objects lack now will stay missing.
    fn is_never_set(
        &mut self,
        objects: &Val,
        name: &Name,
        is_closed: bool,
        has_neighbour: bool,
        shape: &Shape,
    ) -> bool {
        let (library, scripts) = (self.world.library, &self.machine.scripts);
        let mut all_scripts = library.scripts.iter().chain(scripts);
        if !is_closed {
            // Unseen code would have to spell the name somewhere, or get it from the user.
            return has_neighbour && !all_scripts.any(|script| script.mentions(name));
        }
        // What the library only reads from `this` is for its users to set.
        let is_assigned = all_scripts
            .filter_map(|script| script.properties.get(name))
            .any(|usage| usage.is_assigned || usage.is_read);
        let is_record = matches!(shape.role, Role::Structural)
            && objects.atoms().all(|atom| {
                let object = self.machine.store.get(atom);
                object.prototype.is_never() && !object.is_callable()
            })
            && shape.members.iter().all(|member| member.kind != MemberKind::Method);
        !is_assigned || is_record || !self.world.refinements.state
    }

    /// A property of the objects whose name is almost the same, an undeclared one if possible.
    fn near_spelling(&mut self, objects: &Val, name: &Name, shape: &Shape) -> Option<Name> {
        let mut link = objects.parts().find(is_visible)?;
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
        let is_near = |other: &Name| {
            name.len() > 2
                && other.len().abs_diff(name.len()) <= 1
                && strsim::osa_distance(&other.to_lowercase(), &name.to_lowercase()) <= 1
        };

        let mut near: Vec<Name> = names.into_iter().filter(is_near).collect();
        near.sort_by_key(|other| declares(shape, other));
        near.into_iter().next()
    }
}

/// A value of a declared type is some other declaration's claim, so only the library's own objects are looked into.
fn is_visible(part: &Part) -> bool {
    matches!(part, Part::Atom(_) | Part::Heap(_) | Part::Instance(_))
}

fn declares(shape: &Shape, name: &Name) -> bool {
    shape.members.iter().any(|member| member_name(&member.key).as_ref() == Some(name))
}
