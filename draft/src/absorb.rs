//! Adds a real value to what a place is known to hold.

use std::sync::Arc;

use check::{Chain, primitive_shape};
use snapshot::{Heap, Kind, ObjectId, Slot, Value};
use unify::Program;

use crate::api::{Container, FunctionId, Key, PlaceId, Role, StructureId, add_once};
use crate::drafter::{Drafter, Site};
use crate::limits::{ITEMS_READ, MAX_EXPRESSION_BYTES, MAX_FUNCTIONS};
use crate::platform::Platform;
use crate::samples::marked_place;
use check::doc::Doc;

/// The heap that values are taken from.
pub struct View<'v> {
    pub heap: &'v dyn Heap,
    pub program: Program<'v>,
    pub origin: Origin,
    /// The objects that the caller has written, each with the place that it was passed in.
    pub given: Vec<(ObjectId, PlaceId)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The library as it has loaded.
    Module,
    Call,
    Recording,
}

/// How a value was come by.
#[derive(Clone, Default)]
pub struct Way {
    /// An expression that gives it again.
    pub expr: Option<String>,
    /// What to call it, if nothing else names it.
    pub name: Arc<str>,
    pub depth: usize,
    pub holder: Option<(StructureId, Key)>,
    /// The records that it lies in.
    pub around: Vec<StructureId>,
}

impl Way {
    pub fn to_member(&self, holder: StructureId, key: &Key) -> Self {
        let name = key.name().cloned().unwrap_or_else(|| "iterator".into());
        Self {
            name,
            holder: Some((holder, key.clone())),
            around: [&self.around[..], &[holder]].concat(),
            ..self.to_item(Some(&key.access()))
        }
    }

    pub fn to_item(&self, access: Option<&str>) -> Self {
        let expr = self.expr.as_ref().zip(access).map(|(expr, access)| format!("{expr}{access}"));
        let expr = expr.filter(|it| it.len() <= MAX_EXPRESSION_BYTES);
        Self { expr, depth: self.depth.saturating_sub(1), holder: None, ..self.clone() }
    }
}

/// The values of an object's own enumerable properties.
pub fn items(chain: &Chain) -> Vec<Value> {
    let listed = chain.object().properties.iter().filter(|it| it.enumerable);
    listed.filter_map(|it| if let Slot::Data(value) = &it.slot { Some(value.clone()) } else { None }).collect()
}

impl Drafter<'_> {
    pub(crate) fn absorb(&mut self, view: &View, value: &Value, place: PlaceId, way: &Way) {
        let Some(id) = value.as_object() else {
            if let Value::Boolean(seen) = value {
                self.api[place].booleans[usize::from(*seen)] = true;
            }
            return primitive_shape(value).into_iter().for_each(|it| self.api[place].add(it));
        };
        let chain = Chain::new(view.heap, id);
        let given = view.given.iter().find(|(it, _)| *it == id).map(|(_, place)| *place);
        if let Some(echoed) = marked_place(&chain).filter(|it| it.0 < self.api.places.len()).or(given) {
            return add_once(&mut self.api[place].echoes, echoed);
        }
        let (object, is_own) = (chain.object(), self.has_own_prototype(view, &chain));
        let contents = |this: &mut Self, container, values: Vec<Value>, access| {
            let inner = this.api.inside(place, container);
            for (position, item) in values.iter().enumerate().take(if way.depth > 0 { ITEMS_READ } else { 0 }) {
                this.absorb(view, item, inner, &way.to_item(Option::filter(access, |_| position == 0)));
            }
        };
        match object.kind {
            Kind::Unreadable => {}
            _ if view.origin != Origin::Recording && id == view.heap.global() => {
                add_once(&mut self.api[place].platform, Platform { name: "typeof globalThis".into(), module: None });
            }
            Kind::Function(_) => self.absorb_function(view, &chain, place, way),
            _ if is_own => self.absorb_object(view, &chain, place, way),
            Kind::Array | Kind::Arguments => contents(self, Container::List, items(&chain), Some("[0]")),
            Kind::Promise => contents(self, Container::Promise, Vec::new(), None),
            Kind::Set => contents(self, Container::Set, object.entries.iter().map(|it| it.1.clone()).collect(), None),
            Kind::Map => {
                let known = self.api[place]
                    .containers
                    .iter()
                    .find_map(|it| if let Container::Map(keys) = it.0 { Some(keys) } else { None });
                let keys = known.unwrap_or_else(|| self.api.place());
                object.entries.iter().filter_map(|it| primitive_shape(&it.0)).for_each(|key| self.api[keys].add(key));
                contents(self, Container::Map(keys), object.entries.iter().map(|it| it.1.clone()).collect(), None);
            }
            _ if let Some(iterator) = iterator_kind(&chain) => contents(self, iterator, Vec::new(), None),
            _ => self.absorb_object(view, &chain, place, way),
        }
    }

    fn absorb_function(&mut self, view: &View, chain: &Chain, place: PlaceId, way: &Way) {
        if self.api[place].function.is_some() {
            return;
        }
        let function = self.function_of(view, chain, way);
        self.api[place].function = function;
    }

    /// The function that a value is, which is read if it is new.
    pub(crate) fn function_of(&mut self, view: &View, chain: &Chain, way: &Way) -> Option<FunctionId> {
        let (id, definition) = (chain.id(), view.program.definition(chain.id()));
        let own_name = match chain.object().own(&"name".into()).map(|it| &it.slot) {
            Some(Slot::Data(Value::String(name))) if is_telling(name) => Some(name.clone()),
            _ => None,
        };
        let is_class = self.is_class(
            view,
            chain,
            if way.holder.is_some() { &way.name } else { own_name.as_deref().unwrap_or("") },
        );
        let keys = crate::objects::public_keys(chain);
        let has_no_more =
            |it: &FunctionId| self.keys_of.get(it).is_none_or(|all| all.iter().all(|key| keys.contains(key)));
        let known =
            match (view.origin, definition.as_ref().and_then(|it| self.by_definition.get(it)).map(Vec::as_slice)) {
                (Origin::Module, _) => self.module_functions.get(&id).copied(),
                (_, Some(all))
                    if !keys.is_empty()
                        && let Some(like) =
                            all.iter().copied().filter(has_no_more).find(|it| self.keys_of.contains_key(it)) =>
                {
                    Some(like)
                }
                // Closures of one code differ, unless they stand under the same name.
                (_, Some(all)) => all
                    .iter()
                    .copied()
                    .filter(has_no_more)
                    .find(|it| self.api[*it].name == way.name || (all.len() == 1 && way.holder.is_none())),
                _ => None,
            };
        if known.is_some() || self.api.functions.len() >= MAX_FUNCTIONS {
            return known;
        }
        let function = self.api.function(
            own_name
                .clone()
                .filter(|_| is_class || way.holder.is_none() || &*way.name == "default")
                .unwrap_or_else(|| way.name.clone()),
            false,
        );
        let site =
            way.holder.clone().map(|(owner, key)| Site::Member(owner, key)).or(way.expr.clone().map(Site::Alone));
        self.api[function].is_plain =
            chain.object().function_kind().is_some_and(|it| it.is_constructor && !it.is_class);
        self.api[function].uses_this =
            self.api[function].is_plain && view.program.manner(id).is_some_and(|it| it.uses_this);
        self.sites.extend(site.map(|site| (function, site)));
        self.module_functions.extend((view.origin == Origin::Module).then_some((id, function)));
        match definition {
            Some(definition) => {
                self.api[function].doc =
                    view.program.doc_places(id).iter().map(Doc::of).reduce(Doc::or).unwrap_or_default();
                // What the manual tells users of is theirs, whatever its comment says.
                let doc = &mut self.api[function].doc;
                doc.is_private = doc.is_private && !self.library.manual.has_entry(&way.name);
                self.api[function].definition = Some(definition.clone());
                self.by_definition.entry(definition).or_default().push(function);
            }
            None => self.api.let_take_anything(function),
        }
        if let Some(prototype) = chain.follow("prototype").filter(|it| is_class || self.has_public_members(it)) {
            let name = crate::capitalised(own_name.as_ref().unwrap_or(&way.name)).into();
            let instance = self.instance_structure(view, &prototype, &name).or_else(|| {
                // Its prototype is a bare `new Error()` or the like.
                let base = prototype.prototypes().find_map(|it| Platform::of(&Chain::new(view.heap, it)));
                let instance = (is_class && self.api[function].definition.is_some())
                    .then(|| self.api.structure(name, Role::Instance))?;
                self.api[instance].platform_base = base;
                Some(instance)
            });
            *if is_class { &mut self.api[function].instance } else { &mut self.api[function].makes } = instance;
            if let Some(instance) = instance {
                self.made_by.extend(own_name.map(|name| (name, instance)));
                self.api[instance].class = self.api[instance].class.or(is_class.then_some(function));
            }
        }
        if view.origin != Origin::Module {
            self.take_profile(&view.program, id, function);
        }
        if way.depth > 0 && chain.object().intrinsic.is_none() && !keys.is_empty() {
            self.keys_of.insert(function, keys);
            let statics = self.api.structure(way.name.clone(), Role::Namespace);
            (self.api[function].statics, self.api[statics].is_made) =
                (Some(statics), view.origin != Origin::Module && !is_class);
            self.module_objects.extend((view.origin == Origin::Module).then_some((id, statics)));
            self.samples.extend(way.expr.clone().map(|expr| (statics, expr)));
            self.read_members(view, chain, statics, way);
        }
        Some(function)
    }

    /// A plain function cannot say whether it is meant for `new`, so where its body leaves that open, its name decides.
    fn is_class(&self, view: &View, chain: &Chain, name: &str) -> bool {
        let Some(kind) = chain.object().function_kind().filter(|it| it.is_constructor && !it.is_generator) else {
            return false;
        };
        let Some(manner) = view.program.manner(chain.id()) else { return kind.is_class };
        let prototype = chain.follow("prototype");
        let has_methods = prototype.is_some_and(|it| it.object().properties.len() > 1 || it.prototypes().count() > 1);
        let is_capitalised = name.starts_with(char::is_uppercase);
        let only_builds = manner.uses_this && !manner.returns_value;
        kind.is_class
            || (has_methods && (is_capitalised || only_builds))
            || (is_capitalised && (manner.writes_this || only_builds))
    }
}

/// A minifier's names are not.
pub fn is_telling(name: &str) -> bool {
    source::is_identifier(name)
        && (name.len() > 2 || (name.len() == 2 && name.bytes().all(|it| it.is_ascii_uppercase())))
}

/// For one of the language's own iterators.
pub fn iterator_kind(chain: &Chain) -> Option<Container> {
    let has = |name: &str| chain.slot(&snapshot::Key::Symbol(snapshot::Symbol::WellKnown(name.into()))).is_some();
    let is_iterator = chain.object().properties.is_empty() && chain.slot(&"next".into()).is_some();
    let kind = if has("asyncIterator") { Container::AsyncIterator } else { Container::Iterator };
    (is_iterator && (has("iterator") || has("asyncIterator"))).then_some(kind)
}
