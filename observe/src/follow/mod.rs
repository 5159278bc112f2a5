//! Follows the declared types through a recording. A value gets a type when it crosses the library's edge under one:
//! as an export, a result, or a callback's argument. Each later call on it is then a call of a declared signature.

mod calls;
mod deliveries;
mod notes;
mod overloads;
mod seeds;
mod types;

use std::io::{self};
use std::path::Path;

use check::{Bindings, Coverage, EditKey, Facts, Layout, Observation, Occasion, Relation};
use model::{Seeds, Use};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Format, Loaded, ObjectId, Value};
use tscore::{Core, Origin};

use self::calls::OpenCall;
use self::types::{Given, Holder, Typed};
use crate::heap::{RecordedHeap, UNREADABLE};
use crate::instrument::Table;
use crate::limits::{MODULE_DEPTH, READS_PER_TYPE};
use crate::records::Records;
use crate::trace::Event;

/// One way into a library, as the heap check has found it.
pub struct Entry<'a> {
    pub core: &'a Core,
    /// By its real path.
    pub script: &'a Path,
    pub format: Format,
    pub layout: &'a Layout,
    pub bindings: &'a Bindings,
    /// The module's functions and classes, each with its place in the source.
    pub functions: &'a dyn Fn() -> Vec<(source::Span, check::Claim)>,
    pub strict_null: bool,
    /// Also note what the user's code gets away with, and the types leave out.
    pub missing: bool,
    /// Whether the library's own code has a word, so that it is no secret of the user's.
    pub names: &'a dyn Fn(&str) -> bool,
}

#[derive(Default)]
pub struct Followed {
    pub observations: Vec<Observation>,
    pub facts: Facts,
    pub coverage: Coverage,
    pub seeds: Seeds,
    /// How many recorded calls went to a declared function.
    pub calls: usize,
    /// How many events the recorder failed to note, or left half written.
    pub lost: usize,
    /// The library's files that could not be rewritten.
    pub skipped: Vec<std::path::PathBuf>,
    counts: FxHashMap<EditKey, usize>,
    /// The first path to a value of each type, which the later ones share.
    paths: FxHashMap<Origin, model::Path>,
}

/// Everything that came of one call on the module.
struct Lineage {
    place: Option<Use>,
    /// The test has broken the types on one of its objects, or put a mock into one, so they answer for nothing.
    is_tainted: bool,
}

/// The state of one process.
struct Follower<'a> {
    entry: &'a Entry<'a>,
    core: &'a Core,
    table: &'a Table,
    heap: &'a RecordedHeap<'a>,
    /// For what the library gives, and for what it is given, which says nothing of its declarations.
    outputs: Relation<'a>,
    inputs: Relation<'a>,
    library: i32,
    occasion: Occasion,
    /// Stands for the promise of an `async` function, which its body never sees.
    promise: Value,
    objects: FxHashMap<ObjectId, Vec<Typed>>,
    /// The instances of exported classes, by their prototypes.
    instances: FxHashMap<ObjectId, Typed>,
    /// By their code, since a running function cannot say which closure it is.
    functions: FxHashMap<usize, Vec<Typed>>,
    callbacks: FxHashMap<Holder, Vec<Given>>,
    /// The code of the functions that calls outside the types have handed in, in roles that are not known.
    untyped_callbacks: FxHashSet<usize>,
    /// The objects that the user's code has made and handed in.
    handed_in: FxHashSet<ObjectId>,
    open: FxHashMap<usize, OpenCall>,
    lineages: Vec<Lineage>,
    found: &'a mut Followed,
}

impl Records {
    pub fn judge(&self, entry: &Entry) -> io::Result<Followed> {
        let (table, mut found) = (self.table()?, Followed::default());
        let Some(library) = table.library_of(entry.script) else { return Ok(found) };
        let by_code = std::cell::LazyCell::new(|| {
            let numbered = |(place, claim)| Some((table.code_at(&place)?, claim));
            (entry.functions)().into_iter().filter_map(numbered).collect::<Vec<_>>()
        });
        let files = table.saved_files();
        for (occasion, trace) in self.traces()? {
            let heap = RecordedHeap::new(&table, &files);
            let mut events = (1..)
                .zip(crate::trace::lines(&trace)?)
                .map(|(number, line)| line.map(|line| (number, heap.advance(line))));
            let Some((_, Event::Start { global, promise })) = events.next().transpose()? else { continue };
            heap.set_global(&global.into());
            let mut follower = Follower::new(entry, (&table, &heap), (library, occasion), promise.into(), &mut found);
            for event in events {
                match event? {
                    (_, Event::Loaded { file, .. }) if table.entries.iter().all(|(entry, _)| *entry != file) => {
                        follower.load_inner_file(&by_code);
                    }
                    (number, event) => follower.follow(number, event),
                }
            }
            follower.end_load();
        }
        found.skipped = table.skipped;
        Ok(found)
    }
}

impl<'a> Follower<'a> {
    fn new(
        entry: &'a Entry<'a>,
        (table, heap): (&'a Table, &'a RecordedHeap),
        (library, occasion): (i32, Occasion),
        promise: Value,
        found: &'a mut Followed,
    ) -> Self {
        let relation = || Relation::new(entry.core, heap, entry.bindings, UNREADABLE, entry.strict_null);
        let (objects, instances, functions, callbacks, handed_in, open) = Default::default();
        let (core, outputs, inputs) = (entry.core, relation(), relation());
        let lineages = vec![Lineage { place: None, is_tainted: false }];
        Self {
            entry,
            core,
            table,
            heap,
            outputs,
            inputs,
            library,
            occasion,
            promise,
            objects,
            instances,
            functions,
            callbacks,
            untyped_callbacks: FxHashSet::default(),
            handed_in,
            open,
            lineages,
            found,
        }
    }

    /// A test may load the library again, and then has other classes.
    fn load(&mut self, exports: Value) {
        let Entry { core, layout, bindings, strict_null, format, .. } = *self.entry;
        let exports =
            layout.exports(self.heap, &Loaded { format, exports, new_globals: Vec::new(), denied_file: None });
        let relation = || Relation::new(core, self.heap, bindings, exports.clone(), strict_null);
        let relations = (relation().with_allowance(READS_PER_TYPE), relation());
        self.end_load();
        (self.outputs, self.inputs) = relations;
        for (route, ty) in layout.roots.iter().filter(|(route, _)| route.root != check::Root::Global) {
            let place = check::declaration_of(core, route.root);
            let typed = Typed { ty: *ty, path: route.path(), place, lineage: 0 };
            route.follow(self.heap, &exports).iter().for_each(|value| self.receive(value, &typed, MODULE_DEPTH));
        }
    }

    /// What a file inside the library exports has a type if an entry exports the same code.
    fn load_inner_file(&mut self, by_code: &[(usize, check::Claim)]) {
        for (function, code) in self.heap.take_new_functions() {
            for (_, check::Claim { path, ty, declaration, .. }) in by_code.iter().filter(|it| it.0 == code) {
                let typed = Typed { ty: *ty, path: path.clone(), place: declaration.clone(), lineage: 0 };
                self.receive(&Value::Object(function), &typed, MODULE_DEPTH);
            }
        }
    }

    /// A contained library can write what it likes into its records, so it may name only the files that were prepared.
    fn observed(&self, place: Option<Use>) -> check::Observed {
        let is_known =
            |it: &Use| self.occasion == Occasion::Command || self.table.files.iter().any(|file| file.path == it.file);
        check::Observed { place: place.filter(is_known), occasion: self.occasion }
    }

    fn end_load(&mut self) {
        self.found.coverage.judged(self.outputs.judged_members());
        self.found.facts.fitted.extend(self.outputs.take_fitted());
    }

    fn follow(&mut self, number: usize, event: Event) {
        [&self.outputs, &self.inputs].into_iter().for_each(Relation::forget_objects);
        let all = |values: Vec<_>| values.into_iter().map(Value::from).collect::<Vec<_>>();
        match event {
            Event::Loaded { file, value } if file == self.entry.script => self.load(value.into()),
            Event::Start { .. } | Event::Loaded { .. } => {}
            Event::Lost(()) => self.found.lost += 1,
            Event::Call { code, .. } | Event::Callback { code, .. } if code >= self.table.functions.len() => {
                self.found.lost += 1
            }
            Event::Call { code, receiver, target, values, place } => {
                let call = self.begin(code, &receiver.into(), &target.into(), &all(values), place.map(Use::from));
                self.open.extend(call.map(|call| (number, call)));
            }
            Event::Return { call, value, receiver } => self.returned(call, &value.into(), &receiver.into()),
            Event::Resolved { call, value } => self.resolved(call, &value.into()),
            Event::Callback { code, closure, caller, receiver, values, place } => {
                // Node or a dependency may call it for the library, but also for anyone else who has it.
                let is_by_library = caller == self.library || (caller < 0 && self.table.functions[code].is_inline);
                if is_by_library && (closure.is_some() || !self.untyped_callbacks.contains(&code)) {
                    let holder = closure.map_or(Holder::Code(code), |id| Holder::Closure(ObjectId(id)));
                    let arity = self.table.functions[code].parameters;
                    self.called_back(holder, arity, &receiver.into(), &all(values), place.map(Use::from));
                }
            }
            Event::Emit { emitter, values, place } => self.emitted(&emitter.into(), &all(values), place.map(Use::from)),
        }
    }
}
