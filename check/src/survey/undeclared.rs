//! Public run-time members that nobody declared.

use rustc_hash::FxHashSet;
use snapshot::{Key, Slot};
use source::Span;
use tscore::{MemberKey, Role, Shape};

use super::walk::Survey;
use crate::{
    Breach, Chain, Declared, Evidence, Observation, Root, Route, Sketch, Sketcher, Sort, Step, TypeSketch, source_of,
};

/// What the language and module systems put on objects.
const MACHINERY: [&str; 6] = ["constructor", "prototype", "length", "name", "default", "module.exports"];

impl Survey<'_> {
    pub fn note_undeclared(&mut self, route: &Route, chain: &Chain, shape: &Shape, declaration: &Span) {
        // An interface may describe just part of a data object, but a module or class is meant to be listed whole.
        let is_listed = route.moves.is_empty() || !matches!(shape.role, Role::Structural) || chain.is_prototype();
        let is_environment =
            chain.object().intrinsic.is_some() || (route.root == Root::Global && route.moves.is_empty());
        if !is_listed || is_environment || shape.is_partial || !shape.indexers.is_empty() {
            return;
        }
        let declared: FxHashSet<_> = shape.members.iter().map(|member| &member.key).collect();
        let sketcher = Sketcher { relation: self.relation, type_parameter: None };
        for property in &chain.object().properties {
            let Key::Name(name) = &property.key else { continue };
            if !looks_public(name) || declared.contains(&MemberKey::Name(name.clone())) {
                continue;
            }
            let (seen, implementation) = match &property.slot {
                Slot::Data(value) => (sketcher.sketch(value), source_of(self.relation.heap, value)),
                Slot::Accessor { .. } => (Sketch { annotation: None, ..Sketch::new(Sort::Unknown, "accessor") }, None),
            };
            let claim =
                Declared::new(route.then(Step::named(name)).path(), declaration.clone(), TypeSketch::named("nothing"));
            let observation = Observation::new(Evidence::Snapshot, claim, Breach::Undeclared, vec![seen]);
            self.omissions.push(Observation { implementation, ..observation });
        }
    }
}

fn looks_public(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && !name.ends_with('_') && !MACHINERY.contains(&name)
}
