//! How the solved places and functions stand to each other: who calls whom, and whose method is whose.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use snapshot::ObjectId;

use super::activity::{CallSite, Target, Use};
use super::graph::{Class, Place};
use super::{Classes, InScript};
use crate::limits::DEMAND_CALLEES;
use crate::syntax::TOP_LEVEL;
use crate::value::{Kinds, Name};

#[derive(Default)]
pub(super) struct Relations {
    /// Each function after the first place that reading it made, in order.
    pub starts: Vec<(Place, InScript)>,
    /// The object that has each function as a method or constructor. Ids are only compared, so any process can ask.
    pub homes: FxHashMap<InScript, ObjectId>,
    pub parents: FxHashMap<ObjectId, ObjectId>,
    /// The homes that have a constructor.
    pub prototypes: rustc_hash::FxHashSet<ObjectId>,
    /// What the snapshot shows in variables and properties, which no unification blurs.
    pub variables: FxHashMap<Place, ObjectId>,
    pub properties: FxHashMap<(ObjectId, Name), ObjectId>,
    pub functions: FxHashMap<ObjectId, InScript>,
    /// The class of `Object.assign`.
    pub assign: Option<Class>,
    /// The functions of each class, under its root and under each one's own class.
    members: OnceLock<[FxHashMap<Class, Vec<InScript>>; 2]>,
    /// Where each place's objects come from. Few libraries need it.
    sources: OnceLock<FxHashMap<Place, Vec<Place>>>,
    /// When each name is read, and into which place. Only a draft needs it.
    reads: OnceLock<FxHashMap<Name, Vec<(Place, Place)>>>,
}

pub(super) struct Callees {
    pub functions: Vec<InScript>,
    pub has_assign: bool,
    /// No other function can be meant.
    pub is_whole: bool,
}

impl Classes {
    pub(super) fn uses_of(&self, place: Place) -> &[(Place, Use)] {
        self.uses.get(&place).map_or(&[], |uses| uses)
    }

    /// The variables and expressions that get a place's objects directly.
    pub(super) fn copies_of(&self, place: Place) -> impl Iterator<Item = Place> {
        self.solution.onward(place).iter().copied().filter(|to| !self.solution.is_part(*to))
    }

    pub(super) fn sources_of(&self, place: Place) -> &[Place] {
        let sources = self.relations.sources.get_or_init(|| {
            let mut sources = FxHashMap::<_, Vec<_>>::default();
            for from in
                self.solution.places().filter(|it| self.solution.kinds(*it).has(Kinds::UNKNOWN | Kinds::REFERENCE))
            {
                self.solution.onward(from).iter().for_each(|to| sources.entry(*to).or_default().push(from));
            }
            sources
        });
        sources.get(&place).map_or(&[], Vec::as_slice)
    }

    pub(super) fn reads_of(&self, name: &Name) -> &[(Place, Place)] {
        let reads = self.relations.reads.get_or_init(|| {
            let mut reads = FxHashMap::<_, Vec<_>>::default();
            for (when, usage) in self.solution.places().flat_map(|it| self.uses_of(it)) {
                if let Use::Reads(name, value) = usage {
                    reads.entry(name.clone()).or_default().push((*when, *value));
                }
            }
            reads
        });
        reads.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn function_at(&self, place: Place) -> Option<InScript> {
        let starts = &self.relations.starts;
        Some(starts[starts.partition_point(|(start, _)| *start <= place).checked_sub(1)?].1)
    }

    /// An inner function has the home of the method that it lies in.
    pub(super) fn home(&self, (script, id): InScript) -> Option<ObjectId> {
        let functions = &self.scripts.get(&script)?.functions;
        let around = std::iter::successors(Some(id), |id| (*id != TOP_LEVEL).then(|| functions[*id as usize].parent));
        around.into_iter().find_map(|id| self.relations.homes.get(&(script, id)).copied())
    }

    fn chain(&self, start: Option<ObjectId>) -> impl Iterator<Item = ObjectId> {
        std::iter::successors(start, |object| self.relations.parents.get(object).copied()).take(check::MAX_CHAIN)
    }

    /// The objects that have methods and inherit from something, in no order.
    pub fn receivers(&self) -> Vec<ObjectId> {
        self.relations.parents.keys().copied().collect()
    }

    pub(super) fn inherits(&self, receiver: Option<ObjectId>, home: ObjectId) -> bool {
        self.chain(receiver).any(|object| object == home)
    }

    /// The object that the snapshot shows under a name.
    pub(super) fn member_of(&self, holder: Option<ObjectId>, name: &Name) -> Option<ObjectId> {
        self.chain(holder).find_map(|object| self.relations.properties.get(&(object, name.clone())).copied())
    }

    fn members(&self) -> &[FxHashMap<Class, Vec<InScript>>; 2] {
        self.relations.members.get_or_init(|| {
            let [mut by_root, mut by_own] = <[FxHashMap<_, Vec<_>>; 2]>::default();
            // In the order of reading, which is the same in every run.
            for (id, class) in self.relations.starts.iter().filter_map(|(_, id)| Some((*id, *self.functions.get(id)?)))
            {
                by_root.entry(self.solution.root(class)).or_default().push(id);
                by_own.insert(class, vec![id]);
            }
            [by_root, by_own]
        })
    }

    pub(super) fn functions_in(&self, root: Class) -> &[InScript] {
        self.members()[0].get(&root).map_or(&[], Vec::as_slice)
    }

    /// The classes merge, so they offer many functions that a call never reaches. Only the sure ones are given.
    pub(super) fn callees_of(&self, call: &CallSite, receiver: Option<ObjectId>) -> Callees {
        let (classes, is_open) =
            (self.solution.distinct_classes_at(call.callee), self.solution.kinds(call.callee).has(Kinds::UNKNOWN));
        let has_assign = self.relations.assign.is_some_and(|assign| classes.contains(&assign));
        let mut functions: Vec<_> =
            classes.iter().filter_map(|it| self.members()[1].get(it)).flatten().copied().collect();
        let offered = functions.len();
        let shown = match &call.target {
            Target::Named if offered == 0 || offered > DEMAND_CALLEES => {
                self.relations.variables.get(&call.callee).copied()
            }
            Target::OwnMethod(name) => self.member_of(receiver, name),
            Target::MemberOf(variable, name) => self.member_of(self.relations.variables.get(variable).copied(), name),
            _ => None,
        };
        if let Some(function) = shown.and_then(|object| self.relations.functions.get(&object)) {
            let is_whole = !is_open && functions.iter().all(|it| it == function);
            return Callees { functions: vec![*function], has_assign: false, is_whole };
        }
        let most = match call.target {
            Target::Named => DEMAND_CALLEES,
            // The receiver lacks it, so it is a subclass's.
            Target::OwnMethod(_) if functions.iter().any(|it| self.home(*it).is_some()) && receiver.is_some() => 0,
            _ => usize::from(!is_open),
        };
        if functions.len() > most {
            functions.clear();
        }
        // A place that has one function of a unified class takes in no other.
        let is_alone = |class: &Class| self.functions_in(self.solution.root(*class)).len() <= 1;
        let is_known = has_assign || (offered > 0 && !is_open);
        let is_whole =
            is_known && functions.len() + usize::from(has_assign) == classes.len() && classes.iter().all(is_alone);
        Callees { functions, has_assign, is_whole }
    }
}
