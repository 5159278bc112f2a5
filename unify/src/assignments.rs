//! Whether objects can come to have a property that they lack.

use std::sync::Arc;

use check::{Assignment, Assignments};
use rustc_hash::FxHashSet;
use snapshot::ObjectId;

use crate::limits::CONSTRUCTOR_STEPS;
use crate::machine::{Machine, World};
use crate::options::Refinements;
use crate::program::Program;
use crate::store::List;
use crate::syntax::Script;
use crate::value::{Name, Part};

/// What running a constructor on unknown arguments shows.
pub(crate) struct Construction {
    fields: FxHashSet<Name>,
    /// It writes under keys that are not known, returns some other object or has no source.
    is_open: bool,
    /// The files of the code that it runs and of the constructors in its chain.
    scripts: Vec<Arc<Script>>,
}

impl Program<'_> {
    pub(crate) fn fields_of(&self, constructor: ObjectId) -> Vec<Arc<str>> {
        let construction = self.constructions().get(constructor, || Arc::new(self.construction(constructor)));
        construction.fields.iter().map(|name| (**name).into()).collect()
    }

    fn construction(&self, constructor: ObjectId) -> Construction {
        let library = self.library();
        let world = World::new(self, &library, None, Refinements::default());
        let mut machine = Machine::new(&world);
        machine.refuel(CONSTRUCTOR_STEPS);
        let class = Part::Heap(constructor).into();
        let instance = machine.construct(&class, List::unknown(), &class);

        let prototype = world.own_object(constructor, "prototype");
        let mut is_open = instance.parts().any(|part| part.as_atom().is_none()) || world.source(constructor).is_none();
        let mut fields = FxHashSet::default();
        for atom in instance.atoms() {
            let object = machine.store.get(atom);
            fields.extend(object.fields.keys().cloned());
            is_open |= !object.computed.is_never() || object.prototype.single().and_then(Part::as_heap) != prototype;
        }
        let chain = prototype.into_iter().flat_map(|prototype| world.chain(prototype));
        let own = chain.filter(|(_, holder)| holder.object.intrinsic.is_none());
        let sources = own.filter_map(|(id, _)| world.source(world.own_object(id, "constructor")?));
        let scripts = sources.map(|source| source.script).chain(machine.scripts).collect();
        Construction { fields, is_open, scripts }
    }
}

impl Assignments for Program<'_> {
    fn outline(&self, core: &tscore::Core, function: ObjectId) -> Option<model::FunctionShape> {
        self.outline_of(core, function)
    }

    fn on_instances(&self, constructor: ObjectId, name: &str) -> Assignment {
        let construction = self.constructions().get(constructor, || Arc::new(self.construction(constructor)));
        let name = Name::from(name);
        let uses = || construction.scripts.iter().filter_map(|script| script.vocabulary.properties.get(&name));
        if construction.fields.contains(&name) {
            Assignment::Assigned
        } else if construction.is_open || uses().any(|usage| usage.is_assigned) {
            Assignment::Possible
        } else if uses().any(|usage| usage.is_read_from_this) {
            Assignment::OnlyRead
        } else {
            Assignment::Never
        }
    }
}
