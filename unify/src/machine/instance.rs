//! State sensitivity for methods: what `this` holds, going by the constructor and by every other assignment.

use std::rc::Rc;

use check::MAX_CHAIN;
use rustc_hash::FxHashMap;
use snapshot::ObjectId;
use tscore::Answer;

use super::flow::Frame;
use super::variable::after_writes;
use super::{Machine, World, cached};
use crate::limits::STATE_STEPS;
use crate::store::{List, Nature};
use crate::value::{Kinds, Name, Part, Val};

/// The fields of a new instance, in terms that outlive the machine that made it.
pub type State = FxHashMap<Name, Val>;

impl World<'_> {
    pub fn state(&self, prototype: ObjectId) -> Rc<State> {
        cached(&self.states, prototype, || {
            // A constructor may use another instance of its class, which then has no known fields.
            self.states.borrow_mut().insert(prototype, Rc::default());
            let class = self.library.declared_classes.get(&prototype);
            let Some(constructor) = class.map(|class| class.constructor).or(self.own_object(prototype, "constructor"))
            else {
                return Rc::default();
            };
            let shape = class.zip(self.core).map(|(class, core)| core.shape(class.constructor_type));
            let arguments = match shape.as_ref().map(|shape| &shape.constructs[..]) {
                Some([signature]) if !signature.is_implicit => self.declared_arguments(signature),
                _ => List::unknown(),
            };
            let mut machine = Machine::new(self);
            machine.refuel(STATE_STEPS);
            let constructor = Part::Heap(constructor).into();
            let instance = machine.construct(&constructor, arguments, &constructor);
            let mut state = State::default();
            for atom in instance.atoms() {
                for name in machine.store.get(atom).fields.keys().cloned().collect::<Vec<_>>() {
                    let value = machine.lookup(&Part::Atom(atom), &name, &atom.into());
                    state.entry(name).or_default().join(&machine.detach(&value));
                }
            }
            Rc::new(state)
        })
    }
}

impl Machine<'_> {
    /// Describes a value without this machine's atoms.
    fn detach(&mut self, value: &Val) -> Val {
        self.each_part(value, |this, part| {
            let Part::Atom(atom) = part else { return part.clone().into() };
            let object = this.store.get(*atom);
            match (&object.nature, object.prototype.single()) {
                (Nature::Array, _) => this.world.standard_instance("Array"),
                (Nature::Promise, _) => this.world.standard_instance("Promise"),
                (Nature::Plain, Some(Part::Heap(prototype))) => Part::Instance(*prototype).into(),
                _ => Val::of(this.kinds(part)),
            }
        })
    }

    /// Reads a property of any finished object with this prototype.
    pub(super) fn instance_lookup(&mut self, prototype: ObjectId, name: &Name, receiver: &Val) -> Val {
        let world = self.world;
        let inherited = self.heap_lookup(prototype, name, receiver);
        if let Some(value) = &inherited
            && (!self.usage(name).is_assigned || matches!(value.single(), Some(Part::Heap(_))))
        {
            return value.clone();
        }
        let class = world.library.declared_classes.get(&prototype).filter(|_| !world.is_cautious);
        let declared = class.and_then(|class| world.declared_member(class.instance_type, name));
        if let Some(declared) = declared.filter(|declared| !declared.has_unknown()) {
            return declared;
        }
        if !world.refinements.state {
            return inherited.unwrap_or_else(Val::undefined);
        }
        let initial = world.state(prototype).get(name).cloned().or(inherited);
        let later = self.written_later(name);
        // Subclasses and users have their say too, so a constant or an empty slot may not stay so.
        let initial = initial.map_or_else(Val::unknown, |value| value.widened().vague_if(true));
        let is_empty = initial.is_only(Kinds::NULLISH);
        after_writes(if is_empty { initial.or_kinds(Kinds::UNKNOWN) } else { initial }, later)
    }

    /// Where `super.name` starts: above the object that holds the running method.
    pub(super) fn home_prototype(&mut self, frame: &Frame) -> Val {
        let Part::Heap(method) = *frame.callee else { return Val::unknown() };
        let start = match frame.this.single() {
            Some(Part::Instance(id) | Part::Heap(id)) => Some(*id),
            Some(atom @ Part::Atom(_)) => self.prototype_of(atom).single().and_then(Part::as_heap),
            _ => None,
        };
        let holds = |property: &snapshot::Property| match &property.slot {
            snapshot::Slot::Data(value) => value.as_object() == Some(method),
            snapshot::Slot::Accessor { getter, setter } => [*getter, *setter].contains(&Some(method)),
        };
        let home =
            start.and_then(|id| self.world.chain(id).find(|(_, holder)| holder.object.properties.iter().any(holds)));
        home.and_then(|(_, home)| home.object.prototype).map_or_else(Val::unknown, |above| Part::Heap(above).into())
    }

    /// The `instanceof` operator.
    pub fn is_instance(&mut self, part: &Part, class: &Val) -> Answer {
        if part.primitive_kind().is_some() {
            return Answer::No;
        }
        let prototype = self.get(class, &Val::text("prototype"));
        let Some(wanted @ (Part::Heap(_) | Part::Atom(_))) = prototype.single() else { return Answer::Maybe };
        let is_custom = |class| self.world.object(class).own(&"@@hasInstance".into()).is_some();
        if class.single().and_then(Part::as_heap).is_some_and(is_custom) {
            return Answer::Maybe;
        }
        let is_exact = matches!(part, Part::Atom(_) | Part::Heap(_));
        let (mut link, mut nearest) = (part.clone(), None);
        for _ in 0..MAX_CHAIN {
            let above = self.prototype_of(&link);
            match above.single() {
                Some(found) if found == wanted => return Answer::Yes,
                Some(next) => link = next.clone(),
                None if above.is_only(Kinds::NULL) => break,
                None => return Answer::Maybe,
            }
            nearest = nearest.or(link.as_heap());
        }
        // A declared class stands for its subclasses too.
        let is_below = |wanted| self.world.chain(wanted).any(|(id, _)| Some(id) == nearest);
        if !is_exact && wanted.as_heap().is_none_or(is_below) { Answer::Maybe } else { Answer::No }
    }
}
