//! The unification analysis of the whole library. One pass over its files, started from the snapshot, sorts all values
//! into classes. They are coarse, so the interpreter asks them only where it would otherwise say "unknown".

mod calls;
mod code;
mod entries;
mod graph;

use std::sync::Arc;

use check::Claim;
use rustc_hash::FxHashMap;
use snapshot::ObjectId;
use source::Span;
use tscore::Core;

use self::graph::{Class, Graph, Key, OBJECTS, Place, Solution};
use crate::ir::Expr;
use crate::limits::SKETCHED_LEVELS;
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
type InScript = (usize, u32);

/// Everything that a place may hold.
#[derive(Clone, Debug)]
pub struct Summary {
    /// Without arrays, and never unknown.
    pub kinds: Kinds,
    /// Whether it may be an array, and if so what is known of the items.
    pub array: Option<Option<Box<Summary>>>,
}

#[derive(Default)]
pub struct Classes {
    solution: Solution,
    expressions: FxHashMap<Expression, Place>,
    functions: FxHashMap<InScript, Class>,
    heap: FxHashMap<ObjectId, Class>,
    /// The class of the function that is passed for each parameter, unless other functions' callbacks share it.
    callbacks: FxHashMap<Span, Class>,
}

struct Builder<'w> {
    world: &'w World<'w>,
    graph: Graph,
    expressions: FxHashMap<Expression, Place>,
    functions: FxHashMap<InScript, Class>,
    variables: FxHashMap<InScript, Place>,
    heap: FxHashMap<ObjectId, Class>,
    /// Each parameter, its callback's class and the function that takes it.
    callbacks: Vec<(Span, Class, ObjectId)>,
    constants: FxHashMap<Kinds, Place>,
    scripts: indexmap::IndexMap<usize, Arc<Script>>,
    /// Places that some value reaches at run time. If none is seen to, it comes from code that is not known.
    must_hold: Vec<Place>,
    /// The same for methods, each after its receiver.
    methods: Vec<(Place, Place)>,
}

impl Classes {
    pub fn new(world: &World, core: &Core, claims: &[Claim]) -> Self {
        let (graph, expressions, functions, variables, heap, callbacks) = Default::default();
        let (constants, scripts, must_hold, methods) = Default::default();
        let mut builder = Builder {
            world,
            graph,
            expressions,
            functions,
            variables,
            heap,
            callbacks,
            constants,
            scripts,
            must_hold,
            methods,
        };
        claims.iter().for_each(|claim| builder.enter(core, claim));
        for script in builder.scripts.values().cloned().collect::<Vec<_>>() {
            (0..script.functions.len() as FunctionId).for_each(|id| builder.read_function(&script, id));
        }
        builder.finish()
    }

    pub fn of_expression(&self, expr: &Expr) -> Option<Summary> {
        self.summary(&[*self.expressions.get(&Expression::of(expr))?], 0)
    }

    /// What spreading an array or a set gives.
    pub fn of_items(&self, expr: &Expr) -> Option<Summary> {
        let place = *self.expressions.get(&Expression::of(expr))?;
        let is_list = (self.solution.kinds(place) - Kinds::ARRAY - Kinds::SET - Kinds::NULLISH).is_empty();
        self.summary(&[self.solution.part(self.solution.class_at(place).filter(|_| is_list)?, &Key::Contents)?], 1)
    }

    /// What a field may hold, on any object with this prototype.
    pub fn of_field(&self, world: &World, prototype: ObjectId, name: &Name) -> Option<Summary> {
        self.summary(&[self.solution.part(self.class_of(world, prototype)?, &Key::Named(name.clone()))?], 0)
    }

    /// What the function that is passed for a parameter is called with.
    pub fn of_argument(&self, parameter: &Span, position: u32) -> Option<Summary> {
        let class = *self.callbacks.get(parameter)?;
        let places = [Key::Parameter(position), Key::Arguments].map(|key| self.solution.part(class, &key));
        self.summary(&places.into_iter().flatten().collect::<Vec<_>>(), 0)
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
        let sent = Key::Sent(method.clone(), event.clone(), position);
        self.summary(&[self.solution.part(self.class_of(world, holder)?, &sent)?], 0)
    }

    fn class_of(&self, world: &World, object: ObjectId) -> Option<Class> {
        self.heap.get(&object).copied().or_else(|| {
            let constructor =
                *self.functions.get(&world.source(world.own_object(object, "constructor")?)?.identity())?;
            self.solution.class_at(self.solution.part(constructor, &Key::Named("prototype".into()))?)
        })
    }

    /// Nothing if the places may hold an unknown value, or are seen to hold only `null` and `undefined`.
    fn summary(&self, places: &[Place], level: u32) -> Option<Summary> {
        let kinds = places.iter().fold(Kinds::NONE, |all, place| all | self.solution.kinds(*place));
        if kinds.has(Kinds::UNKNOWN) || (kinds - Kinds::NULLISH).is_empty() {
            return None;
        }
        let items = || {
            let classes = places.iter().filter_map(|place| self.solution.class_at(*place));
            let contents: Vec<_> = classes.filter_map(|class| self.solution.part(class, &Key::Contents)).collect();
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
        if let Some(class) = self.functions.get(&(address, id)) {
            return *class;
        }
        self.scripts.entry(address).or_insert_with(|| script.clone());
        let class = self.graph.class();
        self.functions.insert((address, id), class);
        if script.function(id).form != Form::Arrow {
            let prototype = self.graph.class();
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

    fn variable(&mut self, script: &Arc<Script>, id: VariableId) -> Place {
        *self.variables.entry((Arc::as_ptr(script) as usize, id)).or_insert_with(|| {
            let place = self.graph.place();
            self.must_hold.push(place);
            place
        })
    }

    fn constant(&mut self, kinds: Kinds) -> Place {
        *self.constants.entry(kinds).or_insert_with(|| self.graph.primitive(kinds))
    }

    fn is_standard(&self, path: &str) -> bool {
        self.world.native_type(&Name::from(path)).is_some()
    }

    /// The kinds that a standard function is declared to give, if they are primitives and it takes no callback.
    fn standard_result(&self, path: &str) -> Option<Kinds> {
        let (world, core) = (self.world, self.world.core?);
        let shape = core.shape(world.native_type(&Name::from(path))?);
        let results = shape.calls.iter().map(|call| kinds_of_primitives(&world.value_of(call.result)));
        results.reduce(Kinds::with).filter(|kinds| !kinds.has(Kinds::UNKNOWN))
    }

    fn finish(mut self) -> Classes {
        self.graph.solve();
        let is_empty = |graph: &Graph, place: Place| (graph.kinds(place) - Kinds::NULLISH).is_empty();
        let methods = self.methods.iter().filter(|(receiver, _)| self.graph.kinds(*receiver).has(Kinds::REFERENCE));
        let mut unseen: Vec<_> = methods.map(|(_, method)| *method).chain(self.must_hold).collect();
        unseen.retain(|place| is_empty(&self.graph, *place));
        unseen.into_iter().for_each(|place| self.graph.give(place, Kinds::UNKNOWN));
        self.graph.solve();

        let solution = self.graph.freeze();
        let mut takers = FxHashMap::default();
        for (_, class, function) in &self.callbacks {
            takers
                .entry(solution.root(*class))
                .and_modify(|it: &mut Option<_>| *it = it.filter(|it| it == function))
                .or_insert(Some(*function));
        }
        self.callbacks.retain(|(_, class, _)| takers[&solution.root(*class)].is_some());
        let callbacks = self.callbacks.into_iter().map(|(parameter, class, _)| (parameter, class)).collect();
        Classes { solution, expressions: self.expressions, functions: self.functions, heap: self.heap, callbacks }
    }
}

/// The kinds of a value's primitives. Anything else counts as unknown.
fn kinds_of_primitives(value: &Val) -> Kinds {
    value.parts().fold(Kinds::NONE, |all, part: Part| all | part.primitive_kind().unwrap_or(Kinds::UNKNOWN))
}
