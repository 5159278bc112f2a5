//! The snapshot check: the loaded library against its declarations, and the claims left for later phases.

mod enums;
mod layout;
mod named_imports;
mod prototype;
mod undeclared;
mod unreached;
mod walk;

use snapshot::{Heap, Loaded, Value};
use source::Span;
use tscore::{Core, Type, TypeId};

pub use self::layout::{Import, Layout, declaration_of};
pub use self::named_imports::unimportable;
pub use self::undeclared::{body_of, is_of_narrower, looks_public, undeclared_members};
pub use self::unreached::unreached_members;
use model::Evidence;

use crate::{
    Assignments, Bindings, Chain, Claim, Coverage, Facts, Mismatch, Observation, ReadCounts, Relation, Root, Route,
    Subject,
};

#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The same for all the entries of a process.
    pub trap_reads: &'a ReadCounts,
    pub strict_null: bool,
    /// Also note the public members that nobody declared.
    pub missing: bool,
}

/// An observation, with what a witness needs to show it.
#[derive(Clone, Debug)]
pub struct Located {
    pub observation: Observation,
    pub route: Route,
    pub mismatch: Mismatch,
}

#[derive(Debug)]
pub struct Checked {
    pub layout: Layout,
    pub bindings: Bindings,
    pub observations: Vec<Located>,
    /// What no program can show: the members that nobody declared, and what holds only once users' code is compiled.
    pub unproved: Vec<Observation>,
    pub facts: Facts,
    pub claims: Vec<Claim>,
    pub coverage: Coverage,
}

pub fn check_heap(
    core: &Core,
    heap: &dyn Heap,
    loaded: &Loaded,
    assignments: &dyn Assignments,
    options: Options,
) -> Checked {
    let (layout, wrong_shape) = Layout::find(core, heap, loaded);
    let bindings = Bindings::find(core, &layout.roots);
    let relation = Relation::new(core, heap, &bindings, layout.exports(heap, loaded), options.strict_null)
        .sharing_traps(options.trap_reads);

    let mut survey = walk::Survey::new(&relation, assignments, options);
    survey.unproved.extend(layout::marked_as_es_module(&relation, loaded).filter(|_| wrong_shape.is_none()));
    survey.observations.extend(wrong_shape.map(|wrong| wrong.observe(&relation)));
    for (route, ty) in &layout.roots {
        let Some(value) = route.follow(heap, &relation.exports) else { continue };
        let declaration = declaration_of(core, route.root);
        for mismatch in judge_root(&relation, route, &value, *ty) {
            if layout.expects(core, loaded, route, &mismatch) {
                survey.observe(route, &declaration, &mismatch);
            }
        }
        survey.enqueue(route.clone(), value, *ty, declaration);
    }
    let walk::Survey { observations, unproved, mut facts, claims, mut coverage, .. } = survey.run();
    facts.functions.extend(claims.iter().map(|claim| claim.declaration.clone()));
    facts.fitted = relation.take_fitted();
    coverage.judged(relation.judged_members());
    coverage.judged(core.module().exports.iter().flat_map(|exports| exports.assignment.clone()));
    Checked { layout, bindings, observations, unproved, facts, claims, coverage }
}

/// A module's exports are separate claims, so they are never summed up as one object of the wrong kind.
fn judge_root(relation: &Relation, route: &Route, value: &Value, ty: TypeId) -> Vec<Mismatch> {
    let is_assigned = relation.core.module().exports.as_ref().is_some_and(|exports| exports.assignment.is_some());
    let is_namespace = route.root == Root::Global || (route.root == Root::Exports && !is_assigned);
    match value {
        Value::Object(id) if is_namespace && matches!(relation.core.get(ty), Type::Object) => {
            relation.judge_members(&Chain::new(relation.heap, *id), ty)
        }
        _ => relation.judge(value, ty),
    }
}

impl Located {
    fn new(relation: &Relation, route: &Route, declaration: &Span, mismatch: &Mismatch) -> Self {
        let subject = Subject { path: &route.path(), declaration, type_parameter: None, evidence: Evidence::Snapshot };
        let mut observation = relation.observe(&subject, mismatch);
        observation.way.user = observation.way.holder.as_ref().map(|holder| holder.typed_by[0].clone());
        Self { observation, route: route.clone(), mismatch: mismatch.clone() }
    }
}
