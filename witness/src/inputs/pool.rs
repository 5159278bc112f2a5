//! Values that the library made, kept as the expressions that make them again.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use check::Provenance;
use model::Path;
use rustc_hash::FxHashMap;
use tscore::{Answer, Core, MemberKey, Origin, TypeId};

use crate::limits::{COMPARISONS_PER_TYPE, SAMPLES_PER_TYPE};
use crate::program::{Expr, MethodCall};

#[derive(Clone, Debug)]
pub struct Sample {
    pub expr: Arc<Expr>,
    pub ty: TypeId,
    pub path: Path,
    pub provenance: Provenance,
    /// How much there is to read and to run.
    pub size: usize,
    /// Calls of its methods that returned, to replay before other calls.
    pub history: RefCell<Vec<MethodCall>>,
    /// Calls that listen to the events of its event map.
    pub listeners: Vec<MethodCall>,
}

#[derive(Default)]
pub struct Pool {
    samples: Vec<Rc<Sample>>,
    by_origin: FxHashMap<Origin, Vec<usize>>,
    /// Only a value with a member of the right name is worth comparing with a type.
    by_member: FxHashMap<MemberKey, Vec<usize>>,
    searches: RefCell<FxHashMap<TypeId, Search>>,
}

#[derive(Default)]
struct Search {
    compared: Vec<usize>,
    found: Vec<Rc<Sample>>,
}

impl Pool {
    pub fn add(&mut self, core: &Core, sample: Rc<Sample>) {
        let index = self.samples.len();
        if let Some(origin) = core.origin(sample.ty) {
            self.by_origin.entry(origin).or_default().push(index);
        }
        for member in &core.shape(sample.ty).members {
            self.by_member.entry(member.key.clone()).or_default().push(index);
        }
        self.samples.push(sample);
    }

    /// Samples that the compiler accepts for a type, ordinary and simple ones first.
    pub fn assignable_to(&self, core: &Core, ty: TypeId) -> Vec<Rc<Sample>> {
        let mut searches = self.searches.borrow_mut();
        let search = searches.entry(ty).or_default();
        let own = core.origin(ty).and_then(|origin| self.by_origin.get(&origin)).map_or(&[][..], Vec::as_slice);
        for &index in own.iter().chain(self.with_rarest_member(core, ty)) {
            let sample = &self.samples[index];
            let has_enough = search.found.iter().filter(|found| found.size <= sample.size).count() >= SAMPLES_PER_TYPE;
            let is_done = has_enough || search.compared.len() >= COMPARISONS_PER_TYPE + search.found.len();
            if (is_done && sample.ty != ty) || search.compared.contains(&index) {
                continue;
            }
            search.compared.push(index);
            if sample.ty == ty || (core.assignable(sample.ty, ty) == Answer::Yes && gives_the_same(core, sample.ty, ty))
            {
                search.found.push(sample.clone());
            }
        }
        let mut found = search.found.clone();
        if found.iter().any(|sample| sample.provenance.is_ordinary()) {
            found.retain(|sample| sample.provenance.is_ordinary());
        }
        found.sort_by_key(|sample| sample.size);
        found.truncate(SAMPLES_PER_TYPE);
        found
    }

    fn with_rarest_member(&self, core: &Core, ty: TypeId) -> &[usize] {
        let shape = core.shape(ty);
        let holders = |key| self.by_member.get(key).map_or(&[][..], Vec::as_slice);
        let required = shape.members.iter().filter(|member| !member.optional);
        required.map(|member| holders(&member.key)).min_by_key(|holders| holders.len()).unwrap_or_default()
    }
}

/// Methods are compared loosely, so one promise may pass for another whose value its own does not fit.
fn gives_the_same(core: &Core, sample: TypeId, wanted: TypeId) -> bool {
    let values = check::awaited_type(core, sample).zip(check::awaited_type(core, wanted));
    values.is_none_or(|(given, wanted)| core.assignable(given, wanted) == Answer::Yes)
}
