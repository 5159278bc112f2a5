//! What the library's own code puts into a place. Its users mostly pass the same.

use model::{Clue, ValueKind};

use super::Classes;
use super::graph::Place;
use crate::value::Kinds;

const KINDS: [(Kinds, ValueKind); 6] = [
    (Kinds::STRING, ValueKind::String),
    (Kinds::NUMBER, ValueKind::Number),
    (Kinds::BOOLEAN, ValueKind::Boolean),
    (Kinds::ARRAY, ValueKind::Array),
    (Kinds::FUNCTION, ValueKind::Function),
    (Kinds::OBJECT, ValueKind::Object),
];

impl Classes {
    /// Several kinds tell nothing, since they may have met in a helper.
    pub(super) fn held_in(&self, place: Place) -> Vec<Clue> {
        let mut kinds = KINDS.iter().filter(|it| self.solution.kinds(place).has(it.0));
        let (Some((_, kind)), None) = (kinds.next(), kinds.next()) else { return Vec::new() };
        let constructors = self.solution.distinct_classes_at(place).iter().filter_map(|it| self.constructors.get(it));
        let instances = constructors.map(|(script, id)| {
            let script = &self.scripts[script];
            Clue::HoldsInstance(script.span_of(*id))
        });
        instances.chain([Clue::Holds(*kind)]).collect()
    }
}
