//! All that is known of a library's interface. It may be recursive, so its parts refer to each other by number.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use model::{Shape, ValueKind};
use snapshot::Format;

use crate::platform::Platform;
use check::doc::Doc;

macro_rules! table {
    ($($id:ident => $field:ident: $item:ty, $add:ident;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $id(pub usize);

        impl std::ops::Index<$id> for Api {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl std::ops::IndexMut<$id> for Api {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }

        impl Api {
            pub(crate) fn $add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id(self.$field.len() - 1)
            }
        }
    )*};
}

table! {
    PlaceId => places: Place, add_place;
    FunctionId => functions: Function, add_function;
    StructureId => structures: Structure, add_structure;
}

pub struct Api {
    pub(crate) format: Format,
    /// What to call the module's own value.
    pub(crate) name: Arc<str>,
    pub(crate) places: Vec<Place>,
    pub(crate) functions: Vec<Function>,
    pub(crate) structures: Vec<Structure>,
    /// The callbacks whose parameters are only questions.
    pub(crate) asked: Vec<FunctionId>,
    pub(crate) presumptions: IndexMap<PlaceId, crate::examples::Presumption>,
}

/// The module object.
pub const ROOT: PlaceId = PlaceId(0);

/// Everything that has been seen, or is expected, in one position.
#[derive(Default)]
pub struct Place {
    pub primitives: Vec<Shape>,
    pub platform: Vec<Platform>,
    pub containers: Vec<(Container, PlaceId)>,
    pub structures: Vec<StructureId>,
    pub function: Option<FunctionId>,
    /// It has held what was passed in these places.
    pub echoes: Vec<PlaceId>,
    pub has_receiver: bool,
    /// Whether `false` and `true` have been seen there.
    pub booleans: [bool; 2],
    /// A check has found something there that cannot be described.
    pub is_open: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Container {
    List,
    Promise,
    /// An object with any keys.
    Table,
    Set,
    /// With the place of its keys.
    Map(PlaceId),
    Iterator,
    AsyncIterator,
}

pub struct Function {
    pub name: Arc<str>,
    pub definition: Option<source::Span>,
    pub parameters: Vec<Parameter>,
    pub result: PlaceId,
    /// The result where the optional parameters are left out, and how many are given then.
    pub short_result: Option<(PlaceId, usize)>,
    pub doc: Doc,
    /// Its own properties.
    pub statics: Option<StructureId>,
    /// Present for a class.
    pub instance: Option<StructureId>,
    /// For a function that is no class and yet has a prototype with methods.
    pub makes: Option<StructureId>,
    /// The user writes it, and the library calls it.
    pub is_callback: bool,
    /// What a callback gets as `this`.
    pub receiver: Option<PlaceId>,
    /// The parameters that a call may pass over, as where a callback stands in place of the options.
    pub skips: Vec<Range<usize>>,
    /// It is written as a `function`, so it may work both with `new` and without.
    pub is_plain: bool,
    pub uses_this: bool,
    pub is_used_both_ways: bool,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Arc<str>,
    /// For a rest parameter, that of each argument.
    pub place: PlaceId,
    pub is_optional: bool,
    pub is_rest: bool,
}

/// The members of an object, or of the objects of one sort.
#[derive(Default)]
pub struct Structure {
    /// What to call it, if it needs a name.
    pub name: Arc<str>,
    pub role: Role,
    pub members: IndexMap<Key, Member>,
    /// How many such objects have been read.
    pub count: usize,
    pub base: Option<StructureId>,
    pub platform_base: Option<Platform>,
    pub class: Option<FunctionId>,
    /// They are the properties of a function that a call has made.
    pub is_made: bool,
    /// The listener of each event.
    pub events: IndexMap<Arc<str>, FunctionId>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Data,
    /// The user writes it.
    Input,
    /// One of the module's own objects, or the properties of a function.
    Namespace,
    Instance,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Name(Arc<str>),
    Iterator,
    AsyncIterator,
}

pub struct Member {
    pub place: PlaceId,
    /// How many of the structure's objects had it.
    pub count: usize,
    pub is_optional: bool,
    pub is_readonly: bool,
    /// Users set it.
    pub is_written: bool,
    /// Its comment says so.
    pub is_private: bool,
    pub doc: Option<String>,
}

impl Api {
    pub(crate) fn new(name: Arc<str>, format: Format) -> Self {
        let (functions, structures, asked, presumptions) = Default::default();
        Self { format, name, places: vec![Place::default()], functions, structures, asked, presumptions }
    }

    pub fn is_es_module(&self) -> bool {
        self.format == Format::EsModule
    }

    pub(crate) fn place(&mut self) -> PlaceId {
        self.add_place(Place::default())
    }

    pub(crate) fn function(&mut self, name: Arc<str>, is_callback: bool) -> FunctionId {
        let (parameters, short_result, doc, statics, instance, makes, definition) = Default::default();
        let result = self.place();
        self.add_function(Function {
            name,
            definition,
            parameters,
            result,
            short_result,
            doc,
            statics,
            instance,
            makes,
            is_callback,
            receiver: None,
            skips: Vec::new(),
            is_plain: false,
            uses_this: false,
            is_used_both_ways: false,
        })
    }

    pub(crate) fn structure(&mut self, name: Arc<str>, role: Role) -> StructureId {
        self.add_structure(Structure { name, role, ..Structure::default() })
    }

    pub(crate) fn member(&mut self, structure: StructureId, key: &Key) -> &mut Member {
        if !self[structure].members.contains_key(key) {
            let member = Member {
                place: self.place(),
                count: 0,
                is_optional: false,
                is_readonly: false,
                is_written: false,
                is_private: false,
                doc: None,
            };
            self[structure].members.insert(key.clone(), member);
        }
        &mut self[structure].members[key]
    }

    /// The place of what a container holds. It is made if there is none.
    pub(crate) fn inside(&mut self, place: PlaceId, container: Container) -> PlaceId {
        self[place].content(container).unwrap_or_else(|| {
            let inner = self.place();
            self[place].containers.push((container, inner));
            inner
        })
    }

    /// The one structure in a place that has this role.
    pub(crate) fn record_in(&mut self, place: PlaceId, name: &Arc<str>, role: Role) -> StructureId {
        self[place].structures.iter().copied().find(|it| self[*it].role == role).unwrap_or_else(|| {
            let structure = self.structure(name.clone(), role);
            self[place].structures.push(structure);
            structure
        })
    }

    pub(crate) fn callback_in(&mut self, place: PlaceId) -> FunctionId {
        self[place].function.unwrap_or_else(|| {
            let callback = self.function("callback".into(), true);
            *self[place].function.insert(callback)
        })
    }

    pub(crate) fn receiver_of(&mut self, callback: FunctionId) -> PlaceId {
        let place = self[callback].receiver.unwrap_or_else(|| self.place());
        *self[callback].receiver.insert(place)
    }

    pub(crate) fn listener(&mut self, emitter: StructureId, event: &Arc<str>) -> FunctionId {
        let listener = self[emitter].events.get(event).copied().unwrap_or_else(|| self.function(event.clone(), true));
        self[emitter].events.insert(event.clone(), listener);
        listener
    }

    pub(crate) fn let_take_anything(&mut self, function: FunctionId) {
        let place = self.place();
        self[function].parameters.push(Parameter { name: "args".into(), place, is_optional: false, is_rest: true });
    }

    /// Lets a place hold any value of a kind.
    pub(crate) fn allow(&mut self, place: PlaceId, kind: ValueKind) {
        match kind {
            ValueKind::Array => _ = self.inside(place, Container::List),
            ValueKind::Function => _ = self.callback_in(place),
            ValueKind::Object if self[place].kinds().contains(&kind) => {}
            ValueKind::Object => _ = self.record_in(place, &"".into(), Role::Input),
            _ => self[place].add(Shape::of_kind(Some(kind))),
        }
    }

    /// Whether a record only lists what code asks of a class's objects: all that it requires is the class's, with a method.
    pub(crate) fn is_use_of(&self, record: StructureId, class: StructureId) -> bool {
        let required = || self[record].members.iter().filter(|it| !it.1.is_optional);
        (self[record].role, self[class].role) == (Role::Input, Role::Instance)
            && required().any(|it| self[it.1.place].function.is_some())
            && required().all(|(key, _)| self.lineage(class).any(|it| self[it].members.contains_key(key)))
    }

    /// Two sorts of object without a class, which users could not tell apart.
    pub(crate) fn are_alike(&self, one: StructureId, other: StructureId) -> bool {
        let outline = |id: StructureId| {
            let members = self[id].members.iter().map(|(key, it)| (key, self[it.place].kinds()));
            (self[id].class, self[id].base, self[id].platform_base.as_ref(), members.collect::<Vec<_>>())
        };
        self[one].role == self[other].role && self[one].role != Role::Data && outline(one) == outline(other)
    }

    pub(crate) fn known_parameters(&self, function: FunctionId) -> (usize, usize) {
        let all = &self[function].parameters;
        (all.iter().filter(|it| !self[it.place].is_empty()).count(), all.len())
    }

    pub(crate) fn is_one_sort_of_object(&self, place: PlaceId) -> bool {
        let is_instance = matches!(self[place].structures[..], [only] if self[only].role == Role::Instance);
        is_instance && self[place].echoes.is_empty() && self[place].kinds().len() == 1
    }

    pub(crate) fn class_called(&self, name: &str) -> Option<StructureId> {
        let is_it = |it: &StructureId| self[*it].role == Role::Instance && &*self[*it].name == name;
        (0..self.structures.len()).map(StructureId).find(is_it)
    }

    /// Whether what a base says of its members also holds for those that an heir overrides.
    pub(crate) fn is_described_by(&self, heir: StructureId, base: StructureId) -> bool {
        let is_within = |own: PlaceId, theirs: PlaceId| {
            self[theirs].kinds().is_empty() || self[own].kinds().iter().all(|it| self[theirs].kinds().contains(it))
        };
        self[heir].members.iter().all(|(key, own)| {
            let Some(theirs) = self.lineage(base).find_map(|it| self[it].members.get(key)) else { return true };
            match (self[own.place].function, self[theirs.place].function) {
                (Some(own), Some(theirs)) => is_within(self[own].result, self[theirs].result),
                _ => is_within(own.place, theirs.place),
            }
        })
    }

    pub(crate) fn platform_base(&self, structure: StructureId) -> Option<&Platform> {
        self.lineage(structure).find_map(|it| self[it].platform_base.as_ref())
    }

    /// A structure, and those that it inherits from.
    pub(crate) fn lineage(&self, structure: StructureId) -> impl Iterator<Item = StructureId> {
        std::iter::successors(Some(structure), |it| self[*it].base).take(check::MAX_CHAIN)
    }
}

impl Function {
    /// No declaration of a function allows `new`, so such a one needs an interface.
    pub fn is_newed_function(&self) -> bool {
        self.is_used_both_ways && self.instance.is_none()
    }
}

impl Parameter {
    /// Calls that work show no error, so only the usual name tells where a callback would get one.
    pub fn is_error(&self) -> bool {
        is_name_of_error(&self.name)
    }
}

pub fn is_name_of_error(name: &str) -> bool {
    matches!(name, "error" | "err")
}

impl Structure {
    /// Whether there are many such objects, so that a method can give back the one that it is called on.
    pub fn has_this(&self) -> bool {
        self.role == Role::Instance || self.is_made
    }
}

impl Place {
    pub fn add(&mut self, primitive: Shape) {
        add_once(&mut self.primitives, primitive);
    }

    pub fn content(&self, container: Container) -> Option<PlaceId> {
        self.containers.iter().find(|(it, _)| *it == container).map(|(_, inner)| *inner)
    }

    /// The kinds of value that it holds, `null` and `undefined` aside.
    pub fn kinds(&self) -> Vec<ValueKind> {
        let has_object = !self.platform.is_empty()
            || !self.structures.is_empty()
            || self.containers.iter().any(|(it, _)| *it != Container::List);
        let others = [
            (self.content(Container::List).is_some(), ValueKind::Array),
            (has_object, ValueKind::Object),
            (self.function.is_some(), ValueKind::Function),
        ];
        let primitives = self.primitives.iter().filter_map(Shape::kind).filter(|kind| !kind.is_nullish());
        primitives.chain(others.into_iter().filter(|it| it.0).map(|it| it.1)).collect()
    }

    /// Lists, tables and primitives together are samples of any data.
    pub fn is_any_data(&self) -> bool {
        let has = |container| self.content(container).is_some();
        has(Container::List) && has(Container::Table) && self.kinds().len() > 2
    }

    /// Nothing is known of it, but perhaps that it can be without a value.
    pub fn is_empty(&self) -> bool {
        self.kinds().is_empty()
            && !self.has_receiver
            && self.echoes.is_empty()
            && !self.primitives.contains(&Shape::Void)
    }
}

impl Key {
    pub fn name(&self) -> Option<&Arc<str>> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }

    /// As it follows an expression.
    pub fn access(&self) -> String {
        match self {
            Self::Name(name) => format!("[{}]", source::quote(name)),
            Self::Iterator => "[Symbol.iterator]".to_owned(),
            Self::AsyncIterator => "[Symbol.asyncIterator]".to_owned(),
        }
    }
}

pub fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// `parse-args` and `PARSE_ARGS` give `ParseArgs`.
pub fn capitalised(name: &str) -> String {
    let words = name
        .split(|it: char| !it.is_alphanumeric())
        .filter_map(|word| word.split_at_checked(word.ceil_char_boundary(1)));
    let is_shouted = name.contains('_') && !name.contains(char::is_lowercase);
    words
        .map(|(first, rest)| first.to_uppercase() + &if is_shouted { rest.to_lowercase() } else { rest.to_owned() })
        .collect()
}
