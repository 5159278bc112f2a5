//! Whether instances can come to have a property that their prototype lacks.

use std::sync::Arc;

use check::{Assignment, Assignments};
use snapshot::{Key, ObjectId, Slot, Value};

use crate::program::Program;
use crate::syntax::Script;
use crate::value::Name;

/// What is known of how a class's instances are made.
pub(crate) struct Construction {
    /// The files of the constructors in its chain.
    scripts: Vec<Arc<Script>>,
}

impl Program<'_> {
    fn construction(&self, constructor: ObjectId) -> Construction {
        let own = |id, name| match self.heap.object(id).own(&Key::from(name)).map(|property| &property.slot) {
            Some(Slot::Data(Value::Object(value))) => Some(*value),
            _ => None,
        };
        let chain = std::iter::successors(own(constructor, "prototype"), |&id| self.heap.object(id).prototype);
        let constructors = chain.take(32).filter_map(|prototype| own(prototype, "constructor")).chain([constructor]);
        Construction { scripts: constructors.filter_map(|id| self.source(id)).map(|source| source.script).collect() }
    }
}

impl Assignments for Program<'_> {
    fn on_instances(&self, constructor: ObjectId, name: &str) -> Assignment {
        let construction = self.constructions.get(constructor, || Arc::new(self.construction(constructor)));
        let name = Name::from(name);
        let uses = || construction.scripts.iter().filter_map(|script| script.properties.get(&name));
        if uses().any(|usage| usage.is_assigned) {
            Assignment::Assigned
        } else if uses().any(|usage| usage.is_read) {
            Assignment::OnlyRead
        } else if construction.scripts.is_empty() || construction.scripts.iter().any(|script| script.mentions(&name)) {
            Assignment::Possible
        } else {
            Assignment::Never
        }
    }

    fn is_assigned_near(&self, function: ObjectId, name: &str) -> bool {
        let name = Name::from(name);
        self.source(function)
            .is_some_and(|source| source.script.properties.get(&name).is_some_and(|usage| usage.is_assigned))
    }
}
