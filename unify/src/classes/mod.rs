//! The unification analysis of the whole library. One pass over its files, started from the snapshot, sorts all values
//! into classes. They are coarse, so the interpreter asks them only where it would otherwise say "unknown".

mod activity;
mod calls;
mod code;
mod definitions;
mod demands;
mod entries;
mod graph;
mod guards;
mod heap;
mod held;
mod relations;
mod sequences;

use std::path::PathBuf;
use std::sync::Arc;

use check::Claim;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use snapshot::{ObjectId, Value};
use source::Span;
use tscore::Core;

use self::activity::{Activity, CallSite, Preset, Use};
use self::graph::{Class, Graph, Key, OBJECTS, Place, Rule, Solution};
pub use self::heap::Method;
use self::heap::Unread;
use self::relations::Relations;
use crate::ir::Expr;
use crate::limits::{HEAP_ROUNDS, SKETCHED_LEVELS};
use crate::machine::World;
use crate::syntax::{Form, FunctionId, Script, VariableId};
use crate::value::{Kinds, Name, Part, Val};

/// Tells the expressions of lowered functions apart. Those stay where they are for the whole run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Expression(usize);

impl Expression {
    fn of(expr: &Expr) -> Self {
        Self(std::ptr::from_ref(expr) as usize)
    }
}

/// A script's address, and a function or variable in it.
pub type InScript = (usize, u32);

/// Everything that a place may hold.
#[derive(Clone, Debug)]
pub struct Summary {
    /// Without arrays. Only a callback's arguments may be partly unknown.
    pub kinds: Kinds,
    /// Whether it may be an array, and if so what is known of the items.
    pub array: Option<Option<Box<Summary>>>,
}

/// What an assignment goes to.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Written {
    /// A property of this name, on whatever object.
    Property(Name),
    Variable(InScript),
}

impl Written {
    pub fn variable(script: &Script, id: VariableId) -> Self {
        Self::Variable((std::ptr::from_ref(script) as usize, id))
    }
}

#[derive(Default)]
pub struct Classes {
    solution: Solution,
    scripts: indexmap::IndexMap<usize, Arc<Script>>,
    expressions: FxHashMap<Expression, Place>,
    functions: FxHashMap<InScript, Class>,
    /// The function of each prototype's class. Only a draft has these noted.
    constructors: FxHashMap<Class, InScript>,
    heap: FxHashMap<ObjectId, Class>,
    methods_named: FxHashMap<Name, Vec<Method>>,
    /// What is assigned once the library has loaded, by functions other than a variable's own or an object's constructor.
    written: FxHashMap<Written, Place>,
    definitions: FxHashMap<Written, Vec<definitions::Definition>>,
    /// The declared functions, each after the place of its name.
    claimed: Vec<(Span, ObjectId)>,
    /// The class of the callback for each parameter, unless other functions' callbacks share it, and who takes it.
    callbacks: FxHashMap<Span, (Class, ObjectId)>,
    activities: FxHashMap<InScript, Activity>,
    /// Each use after the newest place at the time, which orders it and tells its function.
    uses: FxHashMap<Place, SmallVec<[(Place, Use); 1]>>,
    calls: Vec<CallSite>,
    /// The members that objects are made with, after the function that makes them unless that happens at load.
    presets: FxHashMap<Class, (Option<InScript>, Vec<Preset>)>,
    empty_objects: FxHashSet<Place>,
    relations: Relations,
    /// The address of the heap that its objects are in. What it knows of source holds in any process.
    process: usize,
    pub is_switched_off: bool,
}

struct Builder<'w> {
    world: &'w World<'w>,
    graph: Graph,
    classes: Classes,
    work: Work,
}

/// What is needed only until the classes are solved.
#[derive(Default)]
struct Work {
    /// Each variable's place, and whether the snapshot shows its value.
    variables: FxHashMap<InScript, (Place, bool)>,
    /// Each parameter, its callback's class and the function that takes it.
    callbacks: Vec<(Span, Class, ObjectId, Span)>,
    /// The types of results whose methods have got their arguments.
    entered: FxHashSet<tscore::Origin>,
    passed_functions: FxHashMap<Place, Class>,
    constants: FxHashMap<Kinds, Place>,
    /// For each method name, the kinds of value that have a standard method so named, and what that gives.
    standard_methods: FxHashMap<Name, Vec<(Kinds, Option<Kinds>)>>,
    /// Places that some value reaches at run time. If none is seen to, it comes from code that is not known.
    must_hold: Vec<Place>,
    /// The same for methods, each after its receiver.
    methods: Vec<(Place, Place)>,
    files: FxHashSet<PathBuf>,
    followed_bytes: usize,
    is_without_heap: bool,
    wants_clues: bool,
    /// The functions that write under computed keys.
    copiers: Vec<InScript>,
    /// What is read of each function's `arguments`, perhaps by an arrow inside it: where, and whether as a list.
    lent_arguments: Vec<(InScript, u32, Place, bool)>,
    /// For each function that runs once, a function in the heap that has captured its variables.
    closures: FxHashMap<InScript, ObjectId>,
    receivers: FxHashSet<ObjectId>,
    unread: Vec<Unread>,
    /// Values from the heap, on their way to a place.
    arrivals: Vec<(Value, Place)>,
}

impl Classes {
    pub fn new(world: &World, core: &Core, claims: &[Claim], wants_clues: bool) -> Self {
        let files = world.library.scripts.iter().map(|script| script.file.path().to_owned()).collect();
        let work = Work { files, wants_clues, ..Work::default() };
        let mut builder = Builder { world, graph: Graph::default(), classes: Self::default(), work };
        claims.iter().for_each(|claim| builder.enter(core, claim));
        let mut read = 0;
        for round in 0..=HEAP_ROUNDS {
            while let Some(script) = builder.classes.scripts.get_index(read).map(|(_, script)| script.clone()) {
                (0..script.functions.len() as FunctionId).for_each(|id| builder.read_function(&script, id));
                read += 1;
            }
            builder.graph.solve();
            if round == HEAP_ROUNDS || !builder.read_heap() {
                break;
            }
        }
        builder.finish()
    }

    /// Classes that know nothing, to measure what the real ones are worth.
    pub fn switched_off() -> Self {
        Self { is_switched_off: true, ..Self::default() }
    }

    fn is_of(&self, world: &World) -> bool {
        self.process == std::ptr::from_ref(world.program.heap).addr()
    }

    /// The files that have been read.
    pub fn scripts(&self) -> impl Iterator<Item = &Arc<Script>> {
        self.scripts.values()
    }

    pub fn has_read(&self, script: &Script) -> bool {
        self.scripts.contains_key(&(std::ptr::from_ref(script) as usize))
    }

    /// The methods in the heap that a call on an unknown receiver may reach.
    pub fn methods_named(&self, world: &World, name: &Name) -> &[Method] {
        self.methods_named.get(name).filter(|_| self.is_of(world)).map_or(&[], Vec::as_slice)
    }

    /// What is assigned to properties of this name once the library has loaded, other than by constructors.
    pub fn written_later(&self, name: &Name) -> Option<Kinds> {
        self.kinds_written(&Written::Property(name.clone()))
    }

    /// What functions other than its own assign to a variable.
    pub fn written_by_others(&self, script: &Script, id: VariableId) -> Option<Kinds> {
        self.kinds_written(&Written::variable(script, id))
    }

    /// A value that has passed through a helper that takes anything seems to be of every kind, which tells nothing.
    fn kinds_written(&self, target: &Written) -> Option<Kinds> {
        let kinds = self.solution.kinds(*self.written.get(target)?);
        let is_mixed = [Kinds::UNKNOWN, Kinds::REFERENCE, Kinds::STRING, Kinds::NUMBER].iter().all(|it| kinds.has(*it));
        Some(if is_mixed { Kinds::UNKNOWN } else { kinds })
    }

    pub fn of_expression(&self, expr: &Expr) -> Option<Summary> {
        self.summary(&[*self.expressions.get(&Expression::of(expr))?], 0)
    }

    /// What spreading an array or a set gives.
    pub fn of_items(&self, expr: &Expr) -> Option<Summary> {
        let place = *self.expressions.get(&Expression::of(expr))?;
        let is_list = (self.solution.kinds(place) - Kinds::ARRAY - Kinds::SET - Kinds::NULLISH).is_empty();
        self.summary(&self.solution.parts_at(place, &Key::Contents).filter(|_| is_list).collect::<Vec<_>>(), 1)
    }

    /// What a field may hold, on any object with this prototype.
    pub fn of_field(&self, world: &World, prototype: ObjectId, name: &Name) -> Option<Summary> {
        self.of_part(world, prototype, &Key::Named(name.clone()))
    }

    /// The kinds that a field is seen to be given, whatever unknown values it may hold besides.
    pub fn kinds_of_field(&self, world: &World, prototype: ObjectId, name: &Name) -> Kinds {
        let places = self.places_of(world, prototype, &Key::Named(name.clone()));
        let kinds = places.iter().fold(Kinds::NONE, |all, place| all | self.solution.kinds(*place));
        (kinds - Kinds::CONTAINER) | if kinds.has(Kinds::CONTAINER) { Kinds::OBJECT } else { Kinds::NONE }
    }

    /// What the function that is passed for a parameter is called with.
    pub fn of_argument(&self, parameter: &Span, position: u32) -> Option<Summary> {
        let (class, _) = *self.callbacks.get(parameter)?;
        let places = [Key::Parameter(position), Key::Arguments].map(|key| self.solution.part(class, &key));
        let places: Vec<_> = places.into_iter().flatten().collect();
        self.summary(&places, 0).or_else(|| {
            let kinds = places.iter().fold(Kinds::NONE, |all, place| all | self.solution.kinds(*place));
            let objects = if kinds.has(Kinds::CONTAINER) { Kinds::OBJECT } else { Kinds::NONE };
            kinds.has(Kinds::UNKNOWN).then_some(Summary { kinds: (kinds - Kinds::CONTAINER) | objects, array: None })
        })
    }

    /// What follows an event's name in the calls of `method` on an object, or on one with that prototype.
    pub fn of_event(
        &self,
        world: &World,
        holder: ObjectId,
        method: &Name,
        event: &Name,
        position: u32,
    ) -> Option<Summary> {
        self.of_part(world, holder, &Key::Sent(method.clone(), event.clone(), position))
    }

    fn of_part(&self, world: &World, object: ObjectId, key: &Key) -> Option<Summary> {
        self.summary(&self.places_of(world, object, key), 0)
    }

    /// An object has the class of its own, and those that the code of its constructor gives to instances.
    fn places_of(&self, world: &World, object: ObjectId, key: &Key) -> Vec<Place> {
        let source = world.own_object(object, "constructor").and_then(|constructor| world.source(constructor));
        let constructor = source.and_then(|source| self.functions.get(&source.identity()));
        let made = constructor.and_then(|class| self.solution.part(*class, &Key::Named("prototype".into())));
        let own =
            self.heap.get(&object).filter(|_| self.is_of(world)).and_then(|class| self.solution.part(*class, key));
        made.into_iter().flat_map(|made| self.solution.parts_at(made, key)).chain(own).collect()
    }

    /// Nothing if the places may hold an unknown value, or are seen to hold only `null` and `undefined`.
    fn summary(&self, places: &[Place], level: u32) -> Option<Summary> {
        let kinds = places.iter().fold(Kinds::NONE, |all, place| all | self.solution.kinds(*place));
        if kinds.has(Kinds::UNKNOWN) || (kinds - Kinds::NULLISH).is_empty() {
            return None;
        }
        let items = || {
            let contents: Vec<_> =
                places.iter().flat_map(|place| self.solution.parts_at(*place, &Key::Contents)).collect();
            self.summary(&contents, level + 1).map(Box::new)
        };
        let array = kinds.has(Kinds::ARRAY).then(|| (level < SKETCHED_LEVELS).then(items).flatten());
        let others = if kinds.has(Kinds::MAP | Kinds::SET) { Kinds::OBJECT } else { Kinds::NONE };
        Some(Summary { kinds: (kinds - Kinds::CONTAINER) | others, array })
    }
}

impl Builder<'_> {
    fn function(&mut self, script: &Arc<Script>, id: FunctionId) -> Class {
        let address = Arc::as_ptr(script) as usize;
        if let Some(class) = self.classes.functions.get(&(address, id)) {
            return *class;
        }
        self.classes.scripts.entry(address).or_insert_with(|| script.clone());
        let class = self.graph.class();
        self.classes.functions.insert((address, id), class);
        if script.function(id).form != Form::Arrow {
            let prototype = self.graph.class();
            self.classes.constructors.extend(self.work.wants_clues.then_some((prototype, (address, id))));
            let (object, place) =
                (self.graph.object(Kinds::OBJECT, prototype), self.graph.part(class, Key::Named("prototype".into())));
            self.graph.flow(object, place);
        }
        class
    }

    /// The place of a constructor's prototype, which stands for its instances.
    fn instance_of(&mut self, constructor: Class) -> Place {
        let (instance, this) =
            (self.graph.part(constructor, Key::Named("prototype".into())), self.graph.part(constructor, Key::This));
        let own = self.graph.place();
        self.graph.flow_only(instance, own, OBJECTS);
        self.graph.flow(own, this);
        own
    }

    /// A shared variable's place, and whether the snapshot shows what loading left in it.
    fn variable(&mut self, script: &Arc<Script>, id: VariableId) -> (Place, bool) {
        let key = (Arc::as_ptr(script) as usize, id);
        self.work.variables.get(&key).copied().unwrap_or_else(|| {
            let place = self.graph.place();
            let known = (place, self.load_variable(script, id, place).is_some());
            self.work.must_hold.push(place);
            self.work.variables.insert(key, known);
            known
        })
    }

    /// Notes the kinds of a value that is assigned, without merging its class with the others'.
    fn note_written(&mut self, target: Written, value: Place, kinds: Kinds) {
        let place = *self.classes.written.entry(target).or_insert_with(|| self.graph.place());
        self.graph.flow_only(value, place, kinds - OBJECTS);
        self.graph.when(value, OBJECTS - Kinds::FUNCTION, Rule::Give(place, Kinds::OBJECT));
        self.graph.when(value, Kinds::FUNCTION, Rule::Give(place, Kinds::FUNCTION));
    }

    /// The place of `Object.assign`, whose results are unknown.
    fn assign(&mut self) -> Place {
        let class = *self.classes.relations.assign.get_or_insert_with(|| self.graph.class());
        self.graph.object(Kinds::UNKNOWN, class)
    }

    fn constant(&mut self, kinds: Kinds) -> Place {
        *self.work.constants.entry(kinds).or_insert_with(|| self.graph.primitive(kinds))
    }

    /// The kinds of value that have a standard method of this name, each with what that gives if it is a primitive.
    fn standard_methods(&mut self, name: &Name) -> Vec<(Kinds, Option<Kinds>)> {
        const HOLDERS: [(Kinds, &str); 5] = [
            (Kinds::STRING, "String"),
            (Kinds::NUMBER, "Number"),
            (Kinds::ARRAY, "Array"),
            (Kinds::MAP, "Map"),
            (Kinds::SET, "Set"),
        ];
        self.work.standard_methods.get(name).cloned().unwrap_or_else(|| {
            let paths = HOLDERS.iter().map(|(kind, class)| (*kind, format!("{class}.prototype.{name}")));
            let existing = paths.filter(|(_, path)| self.world.native_type(&Name::from(&**path)).is_some());
            let methods: Vec<_> = existing.map(|(kind, path)| (kind, self.standard_result(&path))).collect();
            self.work.standard_methods.insert(name.clone(), methods.clone());
            methods
        })
    }

    /// The kinds that a standard function is declared to give, if they are primitives and it takes no callback.
    fn standard_result(&self, path: &str) -> Option<Kinds> {
        let (world, core) = (self.world, self.world.core?);
        let shape = core.shape(world.native_type(&Name::from(path))?);
        let results = shape.calls.iter().map(|call| kinds_of_primitives(&world.value_of(call.result)));
        results.reduce(Kinds::with).filter(|kinds| !kinds.has(Kinds::UNKNOWN))
    }

    fn finish(mut self) -> Classes {
        self.leave_heap();
        self.graph.solve();
        let is_empty = |graph: &Graph, place: Place| (graph.kinds(place) - Kinds::NULLISH).is_empty();
        let methods =
            self.work.methods.iter().filter(|(receiver, _)| self.graph.kinds(*receiver).has(Kinds::REFERENCE));
        let mut unseen: Vec<_> = methods.map(|(_, method)| *method).chain(self.work.must_hold).collect();
        unseen.retain(|place| is_empty(&self.graph, *place));
        unseen.into_iter().for_each(|place| self.graph.give(place, Kinds::UNKNOWN));
        self.graph.solve();

        for (script, mut id) in self.work.copiers {
            let functions = &self.classes.scripts[&script].functions;
            while !functions[id as usize].runs_once {
                self.classes.activities.entry((script, id)).or_default().copies_keys = true;
                id = functions[id as usize].parent;
            }
        }
        for (function, position, place, is_list) in self.work.lent_arguments {
            let activity = self.classes.activities.entry(function).or_default();
            if is_list { &mut activity.lists } else { &mut activity.arguments }.push((position, place));
        }
        let solution = self.graph.freeze();
        let mut takers = FxHashMap::default();
        // The names of one function count as one taker, and the methods that it makes as several.
        let claimed = &self.world.library.claimed;
        for (_, class, function, declaration) in &self.work.callbacks {
            let taker = (*function, (!claimed.contains(declaration)).then(|| declaration.clone()));
            takers.entry(solution.root(*class)).or_insert_with(FxHashSet::default).insert(taker);
        }
        self.work.callbacks.retain(|(_, class, ..)| takers[&solution.root(*class)].len() == 1);
        let callbacks = self.work.callbacks.into_iter().map(|(parameter, class, taker, _)| (parameter, (class, taker)));
        let process = std::ptr::from_ref(self.world.program.heap).addr();
        Classes { solution, process, callbacks: callbacks.collect(), ..self.classes }
    }
}

/// The kinds of a value's primitives. Anything else counts as unknown.
fn kinds_of_primitives(value: &Val) -> Kinds {
    value.parts().fold(Kinds::NONE, |all, part: Part| all | part.primitive_kind().unwrap_or(Kinds::UNKNOWN))
}
