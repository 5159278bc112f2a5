//! The order in which a draft gathers its evidence.

use std::sync::Arc;

use check::{Claim, Receiver};
use model::Path;
use rustc_hash::FxHashMap;
use snapshot::{Format, Heap, Load, Loaded, ObjectId, Processes, Runner, Value};
use source::Span;
use tscore::{Core, TypeId};
use unify::{Profile, Program};
use witness::Examples;

use crate::absorb::{Origin, View, Way};
use crate::api::{Api, FunctionId, Key, PlaceId, ROOT, Role, StructureId};
use crate::examples::{Blocks, Stage};
use crate::limits::{CALLS, MODULE_DEPTH};

pub struct Library<'a> {
    /// What to call the module's own value.
    pub name: Arc<str>,
    /// What users import it as.
    pub specifier: Option<&'a str>,
    pub load: &'a Load,
    pub loaded: &'a Loaded,
    pub reader: &'a Runner,
    pub processes: &'a Processes,
    pub program: &'a Program<'a>,
    /// Of any file. It knows the standard library's types.
    pub core: &'a Core,
    pub readme: &'a Examples,
    pub readme_text: &'a str,
    pub manual: &'a check::Manual,
}

/// How a program in the library's process comes to a function.
#[derive(Clone)]
pub enum Site {
    Alone(String),
    Member(StructureId, Key),
}

pub struct Drafter<'a> {
    pub(crate) library: Library<'a>,
    pub(crate) program: Program<'a>,
    pub(crate) api: Api,
    /// The module's own objects, by their ids in the reader.
    pub(crate) module_functions: indexmap::IndexMap<ObjectId, FunctionId>,
    pub(crate) module_objects: FxHashMap<ObjectId, StructureId>,
    /// What is the same in every process: where functions are written, and which of them an object has.
    pub(crate) by_definition: FxHashMap<Span, Vec<FunctionId>>,
    pub(crate) by_fingerprint: FxHashMap<u64, StructureId>,
    /// The properties that a function had when it was first seen.
    pub(crate) keys_of: FxHashMap<FunctionId, Vec<Key>>,
    pub(crate) sites: FxHashMap<FunctionId, Site>,
    /// An expression for one object of each structure.
    pub(crate) samples: FxHashMap<StructureId, String>,
    pub(crate) profiles: FxHashMap<FunctionId, Profile>,
    /// The functions whose parameters have been worked out.
    pub(crate) expected: rustc_hash::FxHashSet<FunctionId>,
    /// For a parameter of which nothing is sure, the likeliest kind.
    pub(crate) guesses: FxHashMap<PlaceId, model::ValueKind>,
    /// The kind that an example passes, which counts unless calls find every kind good.
    pub(crate) shown_kinds: FxHashMap<PlaceId, model::ValueKind>,
    /// The parameters that have their kind from a guess.
    pub(crate) guessed: rustc_hash::FxHashSet<PlaceId>,
    /// The parameters for which calls have found every kind good.
    pub(crate) takes_anything: rustc_hash::FxHashSet<PlaceId>,
    /// The members that users have passed in a place, and that were not known as options then.
    pub(crate) entries: indexmap::IndexMap<PlaceId, Vec<(Arc<str>, PlaceId)>>,
    /// The callbacks whose parameters an example has named.
    pub(crate) named_callbacks: FxHashMap<FunctionId, Vec<Arc<str>>>,
    pub(crate) blocks: std::rc::Rc<Blocks>,
    /// Arguments that examples have, as JavaScript.
    pub(crate) shown: FxHashMap<PlaceId, Vec<String>>,
    names: FxHashMap<Arc<str>, bool>,
    keys: FxHashMap<Arc<str>, bool>,
    /// The objects of each function that has methods for them, by the name that the source gives it.
    pub(crate) made_by: FxHashMap<Arc<str>, StructureId>,
    /// The classes that a parameter is tested for.
    pub(crate) tested_for: FxHashMap<PlaceId, Vec<Arc<str>>>,
    /// The parameters whose members are known from calls alone.
    pub(crate) spied: rustc_hash::FxHashSet<PlaceId>,
    /// The name of each field or getter that has a comment, and the type that this gives.
    pub(crate) claimed: indexmap::IndexMap<PlaceId, (Arc<str>, String)>,
    /// The records that the module holds, any of which may be a table of defaults.
    pub(crate) defaults: Vec<StructureId>,
    /// What the library's code passes to the function in a place.
    pub(crate) passed: indexmap::IndexMap<PlaceId, Vec<model::Passed>>,
    pub(crate) calls_left: usize,
    pub(crate) restarts: usize,
    pub(crate) probed: rustc_hash::FxHashSet<FunctionId>,
}

impl<'a> Drafter<'a> {
    /// Reads the heap and the source.
    pub fn new(library: Library<'a>) -> Self {
        let (module_functions, module_objects, by_definition, by_fingerprint, sites, samples) = Default::default();
        let (profiles, expected, guesses, shown, names, probed, made_by, tested_for, spied, keys_of, keys) =
            Default::default();
        let mut drafter = Self {
            api: Api::new(library.name.clone(), library.loaded.format),
            program: library.program.clone(),
            blocks: Blocks::read(library.readme_text).into(),
            guessed: Default::default(),
            shown_kinds: Default::default(),
            takes_anything: Default::default(),
            entries: Default::default(),
            named_callbacks: Default::default(),
            library,
            module_functions,
            module_objects,
            by_definition,
            by_fingerprint,
            sites,
            samples,
            profiles,
            expected,
            guesses,
            shown,
            names,
            made_by,
            tested_for,
            spied,
            keys_of,
            keys,
            claimed: Default::default(),
            defaults: Vec::new(),
            passed: Default::default(),
            calls_left: CALLS,
            restarts: 0,
            probed,
        };
        drafter.read_module();
        let is_record = |it: &StructureId| drafter.api[*it].role == Role::Data;
        drafter.defaults = (0..drafter.api.structures.len()).map(StructureId).filter(is_record).collect();
        drafter.read_source();
        drafter
    }

    fn read_module(&mut self) {
        let Library { reader, loaded, program, .. } = self.library;
        let view = View { heap: reader, program: program.clone(), origin: Origin::Module, given: Vec::new() };
        let way =
            Way { expr: Some("lib".to_owned()), name: self.api.name.clone(), depth: MODULE_DEPTH, ..Way::default() };
        if loaded.format != Format::Script {
            return self.absorb(&view, &loaded.exports, ROOT, &way);
        }
        let globals = self.api.record_in(ROOT, &way.name, Role::Namespace);
        self.samples.insert(globals, "globalThis".to_owned());
        for name in loaded.new_globals.iter().filter(|name| !name.starts_with("__") && source::is_identifier(name)) {
            if let snapshot::Read::Value(value) = reader.read(reader.global(), &(**name).into()) {
                let (name, way) = (Arc::<str>::from(&**name), way.clone());
                let place = self.api.member(globals, &Key::Name(name.clone())).place;
                self.absorb(&view, &value, place, &Way { expr: Some(name.to_string()), name, ..way });
            }
        }
    }

    fn read_source(&mut self) {
        let Library { reader, core, .. } = self.library;
        let prototype_of = |id: &ObjectId| Some(check::Chain::new(reader, *id).follow("prototype")?.id());
        let classes = self
            .module_functions
            .iter()
            .filter_map(|(id, it)| Some((self.api[*it].instance.or(self.api[*it].makes)?, (*id, prototype_of(id)?))));
        let classes: FxHashMap<_, _> = classes.collect();
        let holders: FxHashMap<_, _> = self.module_objects.iter().map(|(id, structure)| (*structure, *id)).collect();
        let instance = |&(constructor, prototype)| Receiver::Instance {
            constructor,
            constructor_type: TypeId::ANY,
            prototype,
            ty: TypeId::ANY,
        };
        let claim = |(id, function): (&ObjectId, &FunctionId)| {
            let owner = if let Some(Site::Member(owner, _)) = self.sites.get(function) { Some(*owner) } else { None };
            let class = self.api[*function].instance.or(owner).and_then(|it| classes.get(&it)).map(instance);
            let holder = || Some(Receiver::Value(Value::Object(*holders.get(&owner?)?), TypeId::ANY));
            let (receiver, declaration) =
                (class.or_else(holder).unwrap_or(Receiver::None), self.program.definition(*id)?);
            Some(Claim {
                path: Path::default(),
                function: *id,
                receiver,
                ty: TypeId::ANY,
                is_getter: false,
                declaration,
            })
        };
        let claims: Vec<_> = self.module_functions.iter().filter_map(claim).collect();
        self.program = self.program.studied(core, &claims);
        let program = self.program.clone();
        let view = View { heap: reader, program: program.clone(), origin: Origin::Module, given: Vec::new() };
        let mut next = 0;
        while let Some((&id, &function)) = self.module_functions.get_index(next) {
            self.take_profile(&program, id, function);
            // The module need not export the classes whose objects it gives out.
            for (class, _) in self.profiles.get(&function).map(|it| it.makes.clone()).unwrap_or_default() {
                self.function_of(&view, &check::Chain::new(reader, class), &Way::default());
            }
            next += 1;
        }
    }

    pub(crate) fn take_profile(&mut self, program: &Program, id: ObjectId, function: FunctionId) {
        let instance = self.api[function].instance;
        let Some(profile) = program.profile(self.library.core, id, instance.is_some()) else { return };
        for (instance, field) in instance.into_iter().flat_map(|it| profile.fields.iter().map(move |field| (it, field)))
        {
            if crate::objects::is_public(field) && !self.is_of_platform(instance, field) {
                self.api.member(instance, &Key::Name(field.clone()));
            }
        }
        for (instance, (field, place)) in
            instance.into_iter().flat_map(|it| profile.assignments.iter().map(move |field| (it, field)))
        {
            self.describe(instance, &Key::Name(field.clone()), place);
        }
        self.profiles.insert(function, profile);
    }

    /// Whether the library's own code writes a property of this name. Any other key of a record is data.
    pub(crate) fn is_key(&mut self, word: &Arc<str>) -> bool {
        *self.keys.entry(word.clone()).or_insert_with(|| self.program.names_property(word))
    }

    /// Whether it has the word at all. It may make its methods, options and events from a list.
    pub(crate) fn is_named(&mut self, word: &Arc<str>) -> bool {
        *self.names.entry(word.clone()).or_insert_with(|| self.program.names(word))
    }

    /// Makes an object of each class. Their fields tell which parameters are such objects.
    pub fn construct(&mut self) -> Result<(), snapshot::Error> {
        self.probe_all(&|drafter, function| drafter.api[function].instance.or(drafter.api[function].makes).is_some())
    }

    /// Whether the library starts from an element, so that none of it works without a page.
    pub fn needs_page(&mut self) -> bool {
        self.api[ROOT].function.is_some_and(|function| {
            self.expect(function);
            let first = self.api[function].parameters.first();
            first.is_some_and(|it| self.api[it.place].platform.iter().any(|it| it.name.ends_with("Element")))
        })
    }

    /// Calls every function that can be reached. Those that give nothing come last, since they change the library.
    pub fn call(&mut self) -> Result<(), snapshot::Error> {
        self.add_assigned_methods();
        self.add_handlers();
        self.follow_examples(Stage::BeforeCalls);
        self.probe_all(&|drafter, function| drafter.profiles.get(&function).is_some_and(|it| it.returns_value))?;
        self.probe_all(&|_, _| true)
    }

    /// The library's own promises hold anything, and its callers await whatever `then` is declared to hand on.
    fn open_thenables(&mut self) {
        let api = &mut self.api;
        let methods =
            api.structures.iter().filter_map(|it| api[it.members.get(&Key::Name("then".into()))?.place].function);
        let callbacks: Vec<_> =
            methods.flat_map(|it| &api[it].parameters).filter_map(|it| api[it.place].function).collect();
        for callback in callbacks {
            let place = api.add_place(crate::api::Place { is_open: true, ..Default::default() });
            let value = crate::api::Parameter { name: "value".into(), place, is_optional: false, is_rest: false };
            api[callback].parameters = vec![value];
        }
    }

    /// Where nothing has been seen, the source and the comments have the last word.
    pub fn finish(mut self) -> Api {
        for function in (0..self.api.functions.len()).map(FunctionId) {
            self.expect(function);
            self.settle_guesses(function);
            self.expect_result(function);
        }

        self.expect_fields();
        self.expect_callbacks();
        self.add_listed_options();
        // The first time tells the classes of some values, and the second follows their methods.
        for _ in 0..2 {
            self.follow_examples(Stage::AfterCalls);
            self.settle_presumptions();
        }
        self.settle_entries();
        self.name_callbacks();
        self.split_shifted_callbacks();
        self.name_requests();
        self.silence_continuations();
        self.open_thenables();
        self.follow_namesakes();
        self.api
    }
}
