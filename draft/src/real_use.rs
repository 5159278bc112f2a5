//! What real calls show: the arguments that people pass, and what callbacks and listeners receive.

use std::io;
use std::path::Path;
use std::sync::Arc;

use check::{Chain, Occasion, primitive_shape};
use model::ValueKind;
use observe::{Records, Seen};
use rustc_hash::FxHashMap;
use snapshot::{Heap, Key, Kind, ObjectId, Slot, Value};

use crate::absorb::{Origin, View, Way, items};
use crate::api::{Container, FunctionId, PlaceId, add_once, capitalised};
use crate::drafter::Drafter;
use crate::limits::{CALLS_THAT_SHOW_A_KIND, ITEMS_READ, OPTION_DEPTH, RESULT_DEPTH};

/// What one process has handed to the library.
#[derive(Default)]
struct Process {
    calls: FxHashMap<usize, FunctionId>,
    callbacks: FxHashMap<ObjectId, FunctionId>,
    objects: Vec<(ObjectId, PlaceId)>,
}

impl Drafter<'_> {
    /// `script` is the entry, by its real path.
    pub fn read_records(&mut self, records: &Records, script: &Path) -> io::Result<()> {
        let (mut process, mut kinds, program) = (Process::default(), FxHashMap::default(), self.program.clone());
        records.replay(script, &mut |heap, occasion, seen| {
            let view =
                View { heap, program: program.over(heap), origin: Origin::Recording, given: process.objects.clone() };
            match seen {
                Seen::Start => process = Process::default(),
                Seen::Call { number, function, arguments } => {
                    let Some(function) = self.function_at(&view, &function) else { return };
                    self.expect(function);
                    process.calls.insert(number, function);
                    let count = arguments.iter().rposition(|it| *it != Value::Undefined).map_or(0, |last| last + 1);
                    let is_example = occasion == Occasion::Example;
                    let given: Vec<_> = arguments[..count]
                        .iter()
                        .map(|it| Vec::from_iter(kind_of(heap, it).filter(|it| !it.is_nullish())))
                        .collect();
                    // Tests pass junk on purpose, so only an example shows that parameters can be left out.
                    let positions = if is_example { self.positions_in(function, &given) } else { (0..count).collect() };
                    if is_example {
                        self.require_at_most(function, positions.last().map_or(0, |last| last + 1));
                    }
                    for (position, value) in positions.into_iter().zip(&arguments) {
                        let Some((place, name)) = self.parameter_at(function, position, true) else { break };
                        let (Some(kind), known) = (kind_of(heap, value), self.api[place].kinds()) else { continue };
                        // Calls have to tell whether it takes more than the one example.
                        if is_example
                            && self.is_free(place)
                            && !name.is_empty()
                            && value.as_object().is_none()
                            && !kind.is_nullish()
                        {
                            self.shown_kinds.entry(place).or_insert(kind);
                            continue;
                        }
                        let times: &mut usize = kinds.entry((place, kind)).or_default();
                        *times += 1;
                        if is_example
                            || known.contains(&kind)
                            || (known.is_empty() && !kind.is_nullish())
                            || *times >= CALLS_THAT_SHOW_A_KIND
                        {
                            let title = crate::expect::title(&self.api[function].name, &name);
                            self.take_input(&view, value, place, (&title, 0), &mut process);
                        }
                    }
                }
                Seen::Gave { number, value, receiver, is_promised } => {
                    let Some(&function) = process.calls.get(&number) else { return };
                    let result = self.api[function].result;
                    let place = if is_promised { self.api.inside(result, Container::Promise) } else { result };
                    self.take_result(&view, function, (&value, &receiver), place, None);
                }
                Seen::CalledBack { closure, arguments } => {
                    process
                        .callbacks
                        .get(&closure)
                        .into_iter()
                        .for_each(|callback| self.take_arguments(&view, *callback, &arguments));
                }
                Seen::Emitted { emitter, arguments } => self.take_event(&view, &emitter, &arguments),
            }
        })
    }

    /// Closures of one code cannot be told apart in a record.
    fn function_at(&self, view: &View, place: &source::Span) -> Option<FunctionId> {
        let [only] = self.by_definition.get(&view.program.definition_at(place)?)?[..] else { return None };
        Some(only)
    }

    fn take_input(
        &mut self,
        view: &View,
        value: &Value,
        place: PlaceId,
        (title, depth): (&Arc<str>, usize),
        process: &mut Process,
    ) {
        let Some(chain) = value.as_object().map(|id| Chain::new(view.heap, id)) else {
            return primitive_shape(value).into_iter().for_each(|it| self.api[place].add(it));
        };
        let is_plain = chain.prototypes().count() <= 1 && !self.has_own_prototype(view, &chain);
        match chain.object().kind {
            Kind::Function(_) => {
                let callback = self.api.callback_in(place);
                process.callbacks.extend(self.api[callback].is_callback.then_some((chain.id(), callback)));
            }
            Kind::Array if depth < OPTION_DEPTH => {
                let inner = self.api.inside(place, Container::List);
                items(&chain)
                    .iter()
                    .take(ITEMS_READ)
                    .for_each(|item| self.take_input(view, item, inner, (title, depth + 1), process));
            }
            Kind::Plain if is_plain => {
                for property in chain.object().properties.iter().filter(|_| depth < OPTION_DEPTH) {
                    let (Key::Name(name), Slot::Data(value)) = (&property.key, &property.slot) else { continue };
                    let inner = self.option_in(place, name, title);
                    self.take_input(view, value, inner, (&capitalised(name).into(), depth + 1), process);
                }
                self.let_do_without(place, &|name| chain.slot(&Key::Name(name.clone())).is_none());
                if depth == 0 && process.objects.len() < 64 {
                    add_once(&mut process.objects, (chain.id(), place));
                }
            }
            _ => self.absorb(view, value, place, &Way { name: title.clone(), depth: 1, ..Way::default() }),
        }
    }

    pub(crate) fn take_arguments(&mut self, view: &View, callback: FunctionId, arguments: &[Value]) {
        let (known, is_first) = (self.api[callback].parameters.len(), self.probed.insert(callback));
        for (position, value) in arguments.iter().enumerate().take(ITEMS_READ) {
            let Some((place, _)) = self.parameter_at(callback, position, true) else { break };
            self.api[callback].parameters[position].is_optional |= position >= known && !is_first;
            let name = format!("{}Argument", capitalised(&self.api[callback].name)).into();
            self.absorb(view, value, place, &Way { name, depth: RESULT_DEPTH, ..Way::default() });
        }
        self.api[callback].parameters.iter_mut().skip(arguments.len()).for_each(|it| it.is_optional = true);
    }

    /// A name that the library's code does not have is one that its user has made up.
    pub(crate) fn take_event(&mut self, view: &View, emitter: &Value, arguments: &[Value]) {
        let (Some((Value::String(name), payload)), Some(id)) = (arguments.split_first(), emitter.as_object()) else {
            return;
        };
        let prototype = view.heap.object(id).prototype.map(|it| Chain::new(view.heap, it));
        let structure = prototype.and_then(|it| self.instance_structure(view, &it, &"Emitter".into()));
        let Some(structure) =
            structure.filter(|_| self.is_named(name) && !matches!(&**name, "newListener" | "removeListener"))
        else {
            return;
        };
        let listener = self.api.listener(structure, name);
        self.take_arguments(view, listener, payload);
    }
}

fn kind_of(heap: &dyn Heap, value: &Value) -> Option<ValueKind> {
    match value.as_object().map(|id| heap.object(id).kind) {
        None => primitive_shape(value)?.kind(),
        Some(Kind::Unreadable) => None,
        Some(Kind::Function(_)) => Some(ValueKind::Function),
        Some(Kind::Array) => Some(ValueKind::Array),
        Some(_) => Some(ValueKind::Object),
    }
}
