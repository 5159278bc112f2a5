//! The abstract machine, which runs lowered functions on abstract values.

mod call;
mod declared;
mod expression;
mod flow;
mod heap;
mod instance;
mod narrow;
mod operators;
mod probe;
mod property;
mod shape;
mod statement;
mod summary;
mod variable;
mod write;

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

pub use call::Invocation;
use declared::Facts;
pub use flow::Outcome;
pub use heap::{constant, key_name, member_name};
use model::PropertyUse;
pub use property::Presence;
use rustc_hash::{FxBuildHasher, FxHashMap};
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, Signature, TypeId};

use crate::library::Library;
use crate::options::Refinements;
use crate::program::{Program, Source};
use crate::store::{AtomId, List, Nature, Object, Region, Scope, Store};
use crate::syntax::{FunctionId, Script};
use crate::value::{Kinds, Name, Part, Val};

/// One thread's view of the library, with the answers that it has worked out so far.
pub struct World<'w> {
    pub program: &'w Program<'w>,
    pub library: &'w Library,
    /// Without types, whatever only a declaration could tell is unknown.
    pub core: Option<&'w Core>,
    pub refinements: Refinements,
    /// Nothing is taken from the state of this one process, or from the declarations of the library's own objects.
    pub is_cautious: bool,
    /// Real calls have filled the heap, so an object in a variable is the one that later calls will find there too.
    pub is_warm: bool,
    objects: RefCell<FxHashMap<ObjectId, Rc<heap::Indexed>>>,
    sources: RefCell<FxHashMap<ObjectId, Option<Source>>>,
    prototypes: RefCell<FxHashMap<&'static str, Val>>,
    values: RefCell<FxHashMap<TypeId, Val>>,
    facts: RefCell<FxHashMap<TypeId, Facts>>,
    outlines: RefCell<FxHashMap<tscore::Origin, declared::Outline>>,
    natives: RefCell<FxHashMap<Name, Option<TypeId>>>,
    states: RefCell<FxHashMap<ObjectId, Rc<instance::State>>>,
}

impl<'w> World<'w> {
    pub fn new(
        program: &'w Program<'w>,
        library: &'w Library,
        core: Option<&'w Core>,
        refinements: Refinements,
    ) -> Self {
        Self {
            program,
            library,
            core,
            refinements,
            is_cautious: false,
            is_warm: false,
            objects: RefCell::default(),
            sources: RefCell::default(),
            prototypes: RefCell::default(),
            values: RefCell::default(),
            facts: RefCell::default(),
            outlines: RefCell::default(),
            natives: RefCell::default(),
            states: RefCell::default(),
        }
    }

    pub fn warm(self) -> Self {
        Self { is_warm: true, ..self }
    }

    pub fn cautious(self) -> Self {
        Self { is_cautious: true, ..self }
    }
}

/// Looks a key up, computing it on a miss. `compute` may use the same cache.
fn cached<K: std::hash::Hash + Eq, V: Clone>(
    cache: &RefCell<FxHashMap<K, V>>,
    key: K,
    compute: impl FnOnce() -> V,
) -> V {
    if let Some(value) = cache.borrow().get(&key) {
        return value.clone();
    }
    let value = compute();
    cache.borrow_mut().insert(key, value.clone());
    value
}

/// A function that the caller passed in, and how the library has called it.
pub struct Callback {
    pub name: Arc<str>,
    /// The parameter that it was passed for.
    pub place: Span,
    pub signature: Arc<Signature>,
    pub calls: Vec<CallbackCall>,
    /// Code that was not followed can call it too.
    pub has_escaped: bool,
}

pub struct CallbackCall {
    pub this: Val,
    pub arguments: List,
    pub at: Option<Span>,
    pub is_doubtful: bool,
}

/// The state of one signature's analysis.
pub struct Machine<'w> {
    pub world: &'w World<'w>,
    pub store: Store,
    pub callbacks: Vec<Callback>,
    /// The files whose code has run.
    pub scripts: Vec<Arc<Script>>,
    /// Some call was left out for lack of steps.
    pub ran_out: bool,
    /// Follow even the calls whose results are not used, in case they always throw.
    pub is_thorough: bool,
    pub probe: probe::Probe,
    environments: Vec<variable::Environment>,
    /// The functions being run, and the place that each has reached.
    stack: Vec<(Source, crate::ir::Range)>,
    /// How deep calls and lookups are, natives and prototypes included.
    nesting: usize,
    steps: u32,
    /// Past this step, calls are not followed.
    limit: u32,
    /// Past this step, the analysis gives up.
    hard_limit: u32,
    region: Region,
    regions: Region,
    /// A hash of the calls that led here.
    context: u64,
    /// A caller got here on a path that may not be real.
    is_in_doubt: bool,
    /// How often something has surely been able to throw.
    throws: u32,
    /// How often an object or cell from before the innermost loop has gained a possibility.
    growth: u32,
    loop_mark: AtomId,
    /// Each function's arguments from all its callers, when calls are not kept apart.
    merged_calls: FxHashMap<(usize, FunctionId), Invocation>,
}

impl<'w> Machine<'w> {
    pub fn new(world: &'w World<'w>) -> Self {
        let store = Store::default();
        Self {
            world,
            loop_mark: store.mark(),
            store,
            callbacks: Vec::new(),
            scripts: Vec::new(),
            ran_out: false,
            is_thorough: false,
            probe: probe::Probe::default(),
            environments: Vec::new(),
            stack: Vec::new(),
            nesting: 0,
            steps: 0,
            limit: 0,
            hard_limit: 0,
            region: 0,
            regions: 0,
            context: 0,
            is_in_doubt: false,
            throws: 0,
            growth: 0,
            merged_calls: FxHashMap::default(),
        }
    }

    /// Allows this many more steps, for a call that is independent of those before it.
    pub fn refuel(&mut self, steps: u32) {
        self.top_up(steps);
        self.enter_region();
    }

    /// The same for a call that surely follows the last one.
    pub fn top_up(&mut self, steps: u32) {
        self.limit = self.steps + steps;
        // Functions that have been entered still finish.
        self.hard_limit = self.steps + 4 * steps;
        self.ran_out = false;
    }

    pub fn has_fuel(&self) -> bool {
        self.steps < self.limit
    }

    /// Starts code that may or may not run, and returns the region that it left.
    fn enter_region(&mut self) -> Region {
        self.regions += 1;
        std::mem::replace(&mut self.region, self.regions)
    }

    /// Runs code that may run any number of times, or never.
    pub fn perhaps<T>(&mut self, run: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.enter_region();
        let result = run(self);
        self.region = outer;
        result
    }

    /// Runs one of several alternatives.
    fn perhaps_if<T>(&mut self, is_choice: bool, run: impl FnOnce(&mut Self) -> T) -> T {
        if is_choice { self.perhaps(run) } else { run(self) }
    }

    fn reach(&mut self, at: crate::ir::Range) {
        if let Some(top) = self.stack.last_mut() {
            top.1 = at;
        }
    }

    /// The call or assignment being run.
    pub fn here(&self) -> Option<Span> {
        self.stack.last().map(|(source, at)| source.span(*at))
    }

    fn site(&self) -> u64 {
        FxBuildHasher.hash_one((self.context, self.stack.last().map(|top| top.1)))
    }

    pub fn allocate(&mut self, object: Object) -> AtomId {
        let site = self.site();
        self.store.add(Object { region: self.region, site, ..object })
    }

    pub fn array(&mut self, items: List) -> Val {
        self.allocate(Object { items, ..Object::of(Nature::Array) }).into()
    }

    pub fn promise(&mut self, value: Val) -> AtomId {
        self.allocate(Object { items: List::any_number_of(value), ..Object::of(Nature::Promise) })
    }

    /// What the library and the running file do with a property name.
    pub fn usage(&self, name: &Name) -> PropertyUse {
        self.world.library.usage(name, self.running_script())
    }

    pub fn written_later(&self, name: &Name) -> Option<Kinds> {
        self.world.library.written_later(name, self.running_script())
    }

    fn running_script(&self) -> Option<&Script> {
        self.stack.last().map(|top| &top.0.script).or(self.scripts.first()).map(|script| &**script)
    }

    /// Hands a value to code that is not followed, which may change whatever it can reach from there.
    pub fn escape(&mut self, value: &Val) {
        let mut pending: Vec<Part> = value.tracked().collect();
        while let Some(part) = pending.pop() {
            if let Part::Callback(number) = part {
                // The judge takes the list while it looks at their arguments.
                self.callbacks.get_mut(number as usize).into_iter().for_each(|callback| callback.has_escaped = true);
            }
            let Some(object) = part.as_atom().map(|atom| self.store.get(atom)) else { continue };
            if std::mem::replace(&mut object.has_escaped, true) {
                continue;
            }
            let held = object.fields.values().map(|field| &field.value).chain(object.items.values());
            pending.extend(held.chain([&object.computed]).flat_map(Val::tracked));
            match object.nature.clone() {
                Nature::Array => object.items = List::any_number_of(object.items.item().or_kinds(Kinds::UNKNOWN)),
                Nature::Bound(target, this) => pending.extend(target.tracked().chain(this.tracked())),
                Nature::Closure(source, Scope::Call(call)) => pending.extend(self.reachable_from(&source, call)),
                _ => {}
            }
        }
    }
}
