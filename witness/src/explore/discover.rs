//! Finds functions to call and values to pass, in the module and in what calls return.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use check::{Chain, Claim, Move, Provenance, Receiver, Root, Route, is_claim, runtime_key};
use model::{Path, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Code, Heap, Key, ObjectId, Read, Slot, Value};
use source::Span;
use tscore::{Core, Origin, Type, TypeId};

use super::session::Session;
use super::sites::Target;
use super::{Explorer, circumstances, sequences};
use crate::inputs::Sample;
use crate::limits::{
    MAX_PROGRAM_SIZE, MEMBERS_OF_A_LIBRARY, MODULE_DEPTH, RESULT_DEPTH, SAMPLES_PER_ORIGIN, SORTS_PER_ORIGIN,
};
use crate::program::Expr;

#[derive(Clone, Copy)]
struct Admitted {
    size: usize,
    /// How many own properties it has, and how many of those are `null` or `undefined`.
    sort: (usize, usize),
}

#[derive(Default)]
pub struct Discoveries {
    has_roots: bool,
    in_module: FxHashSet<(ObjectId, Option<Origin>)>,
    /// The path of each of the module's objects, by its id in the present process.
    pub objects: FxHashMap<ObjectId, Path>,
    /// The first value that was met for each function, by its position among the sites' functions.
    pub values: FxHashMap<usize, ObjectId>,
    /// The module's functions that have many members, and their types.
    functions: FxHashSet<ObjectId>,
    function_types: FxHashSet<Origin>,
    /// The samples of each type, by whether users would come by them so.
    samples: FxHashMap<(Option<Origin>, bool), Vec<Admitted>>,
    /// The types whose undeclared members have been looked for.
    listed: FxHashSet<Option<Origin>>,
    undeclared: Vec<check::Observation>,
    /// The functions that the heap check did not reach, until their inputs have been compared.
    unclaimed: Vec<Claim>,
}

/// A value and the expression that gives it.
pub struct Found {
    pub value: Value,
    pub expr: Arc<Expr>,
    pub ty: TypeId,
    pub path: Path,
    pub declaration: Span,
    pub provenance: Provenance,
    pub holder: Option<(Rc<Sample>, Value, Step)>,
    /// What running the expression takes from the budget, beyond a short trial.
    pub extra_cost: usize,
    /// How many more properties may be followed.
    pub depth: usize,
}

impl Explorer<'_> {
    pub(super) fn discover_roots(&mut self, session: &Session) {
        if std::mem::replace(&mut self.discoveries.has_roots, true) {
            return;
        }
        let is_module = self.library.layout.import != check::Import::None;
        for (route, ty) in &self.library.layout.roots {
            self.discover_additions(session, route, *ty);
            let is_script_global = route.root == Root::Global && route.moves.is_empty();
            let (Some(value), Some(expr)) = (route.follow(session.runner, &session.relation.exports), Expr::at(route))
            else {
                continue;
            };
            if !(is_module && is_script_global) {
                let declaration = check::declaration_of(self.core, route.root);
                let (ty, path) = (*ty, route.path());
                self.discover(
                    session,
                    Found {
                        value,
                        expr,
                        ty,
                        path,
                        declaration,
                        provenance: Provenance::default(),
                        holder: None,
                        extra_cost: 0,
                        depth: MODULE_DEPTH,
                    },
                );
            }
        }
    }

    /// The methods that the library adds to a standard prototype, each with a plain value to call it on.
    fn discover_additions(&mut self, session: &Session, route: &Route, ty: TypeId) -> Option<()> {
        let [Move::Step(Step::Member(class)), Move::Step(Step::Instance)] = &route.moves[..] else { return None };
        let (text, arguments) =
            crate::inputs::plain_instance(class.as_name()?).filter(|_| route.root == Root::Global)?;
        let ty = self.core.global_type(class.as_name()?, arguments).unwrap_or(ty);
        let prototype =
            Chain::new(session.runner, route.follow(session.runner, &session.relation.exports)?.as_object()?);
        let (provenance, history, listeners) = Default::default();
        let sample =
            Rc::new(Sample { size: 1, expr: Expr::text(text), ty, path: route.path(), provenance, history, listeners });
        for member in self.core.shape(ty).members.iter().filter(|member| is_claim(member)) {
            let Some(Slot::Data(value)) = runtime_key(&member.key).and_then(|key| prototype.slot(&key)) else {
                continue;
            };
            let step = Step::Member(member.key.clone());
            let found = Found {
                value: value.clone(),
                expr: Arc::new(Expr::Member(sample.expr.clone(), step.clone())),
                ty: member.ty,
                path: sample.path.then(step.clone()),
                declaration: member.span.clone(),
                provenance: Provenance::default(),
                holder: Some((sample.clone(), Value::Object(prototype.id()), step)),
                extra_cost: 0,
                depth: 0,
            };
            self.discover(session, found);
        }
        Some(())
    }

    pub(super) fn discover_result(&mut self, session: &Session, found: Found) {
        if found.expr.size() <= MAX_PROGRAM_SIZE {
            self.discover(session, Found { depth: RESULT_DEPTH, ..found });
        }
    }

    pub(super) fn note_undeclared(&mut self) {
        let holders =
            self.sites.functions.iter().flat_map(|it| &it.targets).filter_map(|it| Some(it.holder.as_ref()?.0.ty));
        let mut found = std::mem::take(&mut self.discoveries.undeclared);
        for ty in holders.collect::<FxHashSet<_>>() {
            found.retain(|it| !check::is_of_narrower(it, &self.core.shape(ty)));
        }
        self.explored.unproved.extend(found);
    }

    fn discover(&mut self, session: &Session, start: Found) {
        let mut queue = VecDeque::from([start]);
        while let Some(found) = queue.pop_front() {
            self.visit(session, found, &mut queue);
        }
        let unclaimed = std::mem::take(&mut self.discoveries.unclaimed);
        self.explored.unproved.extend(session.code.compare_inputs(&unclaimed));
    }

    fn visit(&mut self, session: &Session, found: Found, queue: &mut VecDeque<Found>) -> Option<()> {
        let core = self.core;
        let id = found.value.as_object()?;
        let choice = session.relation.choose(&found.value, found.ty)?;
        let expr = Expr::along(found.expr.clone(), &choice.narrowing)?;
        let chain = Chain::new(session.runner, id);
        if let Type::Array { element, .. } = core.get(choice.ty) {
            let Some(Slot::Data(first)) = chain.slot(&"0".into()) else { return None };
            let (step, depth) = (Step::Index("0".into()), found.depth.checked_sub(1)?);
            let (expr, path) = (Arc::new(Expr::Member(expr, step.clone())), found.path.then(step));
            queue.push_back(Found { value: first.clone(), expr, ty: element, path, holder: None, depth, ..found });
            return None;
        }
        if !matches!(core.get(choice.ty), Type::Object) || core.builtin(choice.ty).is_some() {
            return None;
        }
        if expr.calls() > 0 {
            let inherited = chain.prototypes().filter_map(|prototype| self.discoveries.objects.get(&prototype));
            self.explored.facts.prototypes.extend(inherited.cloned());
        }
        // A second name for something in the module adds nothing but longer paths.
        if expr.calls() == 0 && !self.discoveries.in_module.insert((id, core.origin(choice.ty))) {
            return None;
        }
        let is_function = chain.object().function_kind().is_some();
        if is_function && self.discoveries.is_library_again(core, id, choice.ty, &expr) {
            return None;
        }
        // A method is told apart by its declaration, so it counts even when its type has been seen enough.
        let origin = core.origin(choice.ty).filter(|_| !chain.has_proxy());
        let size = expr.size() + found.extra_cost;
        let properties = &chain.object().properties;
        let empty = properties.iter().filter(|it| matches!(&it.slot, Slot::Data(value) if value.is_nullish())).count();
        let is_fresh = self.discoveries.admit(origin, size, (properties.len(), empty), found.provenance.is_ordinary());
        let is_method = is_function && found.holder.is_some();
        if !is_fresh && !is_method {
            return None;
        }
        let class = self.library.bindings.instances(core, choice.ty).filter(|_| expr.calls() > 0);
        let path = class.map_or(found.path, |route| route.path());
        let mut provenance = found.provenance;
        if expr.calls() == 0 && !is_function {
            provenance.receiver = Some(path.clone());
            self.discoveries.objects.insert(id, path.clone());
        }
        let shape = core.shape(choice.ty);
        let listeners = if expr.calls() > 0 { sequences::listeners(core, &shape, &path) } else { Vec::new() };
        let sample =
            Rc::new(Sample { size, expr, ty: choice.ty, path, provenance, history: Default::default(), listeners });
        if is_function {
            let moves = |step| std::iter::once(Move::Step(step)).chain(choice.narrowing.iter().cloned()).collect();
            let receiver = found.holder.as_ref().map(|(holder, value, _)| Receiver::Value(value.clone(), holder.ty));
            let holder = found.holder.map(|(holder, _, step)| (holder, moves(step)));
            let target =
                Target { callee: sample.clone(), holder, has_parameters: takes_parameters(session.runner, id) };
            let (known, declaration) = (self.sites.functions.len(), found.declaration);
            self.sites.register(core, &declaration, &shape, target);
            if self.sites.functions.len() > known && self.sites.claim_at(&declaration).is_none() {
                self.discoveries.values.insert(known, id);
                let (path, receiver) = (sample.path.clone(), receiver.unwrap_or(Receiver::None));
                let claim = Claim { path, function: id, receiver, ty: choice.ty, is_getter: false, declaration };
                self.discoveries.unclaimed.push(claim);
            }
        }
        // A prototype has the methods of an instance and none of its state.
        if !is_fresh || chain.is_prototype() {
            return None;
        }
        let is_whole = sample.expr.calls() > 0 && choice.narrowing.len() <= 1 && sample.provenance.is_ordinary();
        if is_whole && self.discoveries.listed.insert(origin) {
            let found = check::undeclared_members(
                &session.relation,
                &|function| self.missing.then(|| session.code.outline(function))?,
                &chain,
                choice.ty,
                (&sample.path, model::Evidence::Call),
            );
            self.discoveries.undeclared.extend(found);
        }
        if shape.members.is_empty() {
            return None;
        }
        self.pool.add(core, sample.clone());
        let depth = found.depth.checked_sub(1)?;
        let is_structured = |ty| matches!(core.get(ty), Type::Object | Type::Union(_) | Type::Array { .. });
        let (first, own_prototype) = (queue.len(), chain.follow("prototype"));
        for member in shape.members.iter().filter(|member| is_claim(member) && is_structured(member.ty)) {
            let Some(key) = runtime_key(&member.key) else { continue };
            let Read::Value(value @ Value::Object(_)) = self.getters.read(&chain, member, &key) else { continue };
            if own_prototype.as_ref().is_some_and(|prototype| value == Value::Object(prototype.id())) {
                continue;
            }
            // To call a function that a trial put there would be to test the trial.
            if circumstances::has_member(&sample.expr, &member.key) && model::is_function(core, member.ty) {
                continue;
            }
            let step = Step::Member(member.key.clone());
            queue.push_back(Found {
                value,
                expr: Arc::new(Expr::Member(sample.expr.clone(), step.clone())),
                ty: session.relation.slot_type(member.ty, member.optional),
                path: sample.path.then(step.clone()),
                declaration: member.span.clone(),
                provenance: sample.provenance.clone(),
                holder: Some((sample.clone(), found.value.clone(), step)),
                extra_cost: found.extra_cost,
                depth,
            });
        }
        session.runner.prefetch(&queue.range(first..).filter_map(|found| found.value.as_object()).collect::<Vec<_>>());
        None
    }
}

impl Discoveries {
    fn is_library_again(&mut self, core: &Core, function: ObjectId, ty: TypeId, expr: &Expr) -> bool {
        let origin = core.origin(ty);
        if expr.calls() > 0 {
            return self.functions.contains(&function)
                || origin.is_some_and(|origin| self.function_types.contains(&origin));
        }
        if core.shape(ty).members.len() >= MEMBERS_OF_A_LIBRARY {
            self.functions.insert(function);
            self.function_types.extend(origin);
        }
        false
    }

    /// Takes the first few values of a type, and later ones that are of another sort or simpler to make.
    fn admit(&mut self, origin: Option<Origin>, size: usize, sort: (usize, usize), is_ordinary: bool) -> bool {
        let known = self.samples.entry((origin, is_ordinary)).or_default();
        let is_wanted = known.len() < SAMPLES_PER_ORIGIN
            || known.iter().all(|known| size < known.size)
            || (known.len() < SORTS_PER_ORIGIN && known.iter().all(|known| sort != known.sort));
        if is_wanted {
            known.push(Admitted { size, sort });
        }
        is_wanted
    }
}

/// Whether a constructor, or one that it inherits from the library, expects arguments.
fn takes_parameters(heap: &dyn Heap, function: ObjectId) -> bool {
    let length: Key = "length".into();
    let has_length = |id: &ObjectId| {
        let object = heap.object(*id);
        matches!(object.own(&length).map(|it| &it.slot), Some(Slot::Data(Value::Number(count))) if *count > 0.0)
    };
    let parents = std::iter::successors(Some(function), |id| heap.object(*id).prototype).take(8);
    parents.filter(has_length).any(|id| id == function || !matches!(heap.code(&[id])[..], [Code::Opaque]))
}
