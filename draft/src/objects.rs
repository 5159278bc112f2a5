//! Which structure an object has, and its members.

use std::hash::BuildHasher;
use std::sync::Arc;

use check::Chain;
use rustc_hash::FxBuildHasher;
use snapshot::{Kind, ObjectId, Property, Read, Slot, Symbol, Value};

use crate::absorb::{Origin, View, Way, items};
use crate::api::{Container, Key, PlaceId, Role, StructureId, add_once};
use crate::drafter::Drafter;
use crate::limits::{INSTANCES_READ, ITEMS_READ, MAX_CONSTANTS, MAX_RECORD_MEMBERS, RESULT_DEPTH};
use crate::platform::Platform;

/// What every function has.
const OF_FUNCTIONS: [&str; 6] = ["length", "name", "prototype", "arguments", "caller", "super_"];

/// Neither types nor behaviour tell what is meant to be private, so this goes by the usual convention.
pub fn is_public(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with(['_', '#'])
        && !name.starts_with("@@")
        && !name.ends_with('_')
        && !matches!(name, "constructor" | "module.exports")
}

fn public<'c>(chain: &'c Chain) -> impl Iterator<Item = (Key, &'c Property)> {
    let is_function = chain.object().function_kind().is_some();
    chain.object().properties.iter().filter_map(move |property| {
        let key = match &property.key {
            snapshot::Key::Name(name) if is_function && OF_FUNCTIONS.contains(&&**name) => return None,
            snapshot::Key::Name(name) => Key::Name(Some(name.clone()).filter(|it| is_public(it))?),
            snapshot::Key::Symbol(Symbol::WellKnown(name)) if &**name == "iterator" => Key::Iterator,
            snapshot::Key::Symbol(Symbol::WellKnown(name)) if &**name == "asyncIterator" => Key::AsyncIterator,
            snapshot::Key::Symbol(_) => return None,
        };
        Some((key, property))
    })
}

pub fn public_keys(chain: &Chain) -> Vec<Key> {
    public(chain).map(|(key, _)| key).collect()
}

fn functions_of(view: &View, chain: &Chain) -> Vec<(Key, ObjectId)> {
    let held = public(chain)
        .filter_map(|(key, it)| if let Slot::Data(Value::Object(id)) = it.slot { Some((key, id)) } else { None });
    let mut held: Vec<_> = held.collect();
    view.heap.prefetch(&held.iter().map(|it| it.1).collect::<Vec<_>>());
    held.retain(|(_, id)| view.heap.object(*id).function_kind().is_some());
    held
}

/// Whether a prototype is the library's, and not the language's or Node's.
fn is_own(view: &View, prototype: &Chain) -> bool {
    let has_source = |id| view.program.definition(id).is_some();
    let constructor = prototype.object().own(&"constructor".into()).map(|it| &it.slot);
    prototype.object().intrinsic.is_none()
        && match constructor {
            Some(Slot::Data(Value::Object(class))) if has_source(*class) => true,
            _ => functions_of(view, prototype).iter().take(ITEMS_READ).any(|(_, id)| has_source(*id)),
        }
}

/// The same for an object and its like in every process.
fn fingerprint(view: &View, chain: &Chain) -> u64 {
    let describe = |id: ObjectId| {
        let link = Chain::new(view.heap, id);
        let class = link
            .object()
            .own(&"constructor".into())
            .and_then(|it| if let Slot::Data(class) = &it.slot { class.as_object() } else { None });
        let functions = functions_of(view, &link);
        let places: Vec<_> =
            class.into_iter().chain(functions.first().map(|it| it.1)).map(|it| view.program.definition(it)).collect();
        (places, functions.into_iter().map(|(key, _)| key).collect::<Vec<_>>())
    };
    let links = std::iter::once(chain.id())
        .chain(chain.prototypes().take_while(|id| is_own(view, &Chain::new(view.heap, *id))));
    FxBuildHasher.hash_one(links.map(describe).collect::<Vec<_>>())
}

impl Drafter<'_> {
    pub(crate) fn has_own_prototype(&self, view: &View, chain: &Chain) -> bool {
        chain.prototypes().next().is_some_and(|it| is_own(view, &Chain::new(view.heap, it)))
    }

    pub(crate) fn has_public_members(&self, chain: &Chain) -> bool {
        public(chain).next().is_some()
    }

    /// Whether a standard base declares a member already.
    pub(crate) fn is_of_platform(&self, structure: StructureId, name: &Arc<str>) -> bool {
        let Some(base) = self.api.platform_base(structure) else {
            return false;
        };
        let core = self.library.core;
        // Node's classes have nearly all their members on their prototypes, where the heap shows them.
        let ty = base.module.is_none().then(|| core.global_value(&base.name)).flatten();
        let ty = ty.and_then(|class| core.member(class, &tscore::MemberKey::Name("prototype".into()))).map(|it| it.ty);
        let is_field_of_streams =
            base.module.is_some() && matches!(&**name, "readable" | "writable" | "allowHalfOpen" | "domain");
        is_field_of_streams || ty.is_some_and(|ty| core.member(ty, &tscore::MemberKey::Name(name.clone())).is_some())
    }

    pub(crate) fn absorb_object(&mut self, view: &View, chain: &Chain, place: PlaceId, way: &Way) {
        let known = self.module_objects.get(&chain.id()).filter(|_| view.origin == Origin::Module);
        if let Some(known) = known.copied() {
            return add_once(&mut self.api[place].structures, known);
        }
        let prototype = chain.prototypes().next().map(|id| Chain::new(view.heap, id));
        let instance = prototype.as_ref().and_then(|it| self.instance_structure(view, it, &way.name));
        if let Some(platform) =
            chain.prototypes().filter(|_| instance.is_none()).find_map(|it| Platform::of(&Chain::new(view.heap, it)))
            && (!self.has_public_members(chain) || platform.module.is_none() || functions_of(view, chain).is_empty())
        {
            return add_once(&mut self.api[place].platform, platform);
        }
        let has_functions = !functions_of(view, chain).is_empty();
        let is_module = way.around.is_empty() && view.origin == Origin::Module;
        let structure = match instance {
            Some(instance) if !(has_functions && view.origin == Origin::Module) => instance,
            _ if has_functions || is_module || chain.object().kind == Kind::Module => {
                self.object_with_functions(view, chain, instance, way)
            }
            _ => return self.absorb_record(view, chain, place, way),
        };
        add_once(&mut self.api[place].structures, structure);
        self.read_instance(view, chain, structure, way);
    }

    pub(crate) fn read_instance(&mut self, view: &View, chain: &Chain, structure: StructureId, way: &Way) {
        for owner in self.api.lineage(structure).collect::<Vec<_>>() {
            way.expr.iter().for_each(|expr| _ = self.samples.entry(owner).or_insert_with(|| expr.clone()));
        }
        // A method's own declaration may hold whatever its object does, so each instance is read at full depth.
        if self.api[structure].count < INSTANCES_READ
            && !way.around.contains(&structure)
            && way.around.len() < 3 * RESULT_DEPTH
        {
            self.read_members(view, chain, structure, &Way { depth: way.depth.max(2), ..way.clone() });
            self.read_getters(view, chain, structure, way);
        }
    }

    fn object_with_functions(
        &mut self,
        view: &View,
        chain: &Chain,
        base: Option<StructureId>,
        way: &Way,
    ) -> StructureId {
        let fingerprint = fingerprint(view, chain);
        if let Some(known) = self.by_fingerprint.get(&fingerprint).filter(|_| view.origin != Origin::Module) {
            return *known;
        }
        let platform_base =
            chain.prototypes().filter(|_| base.is_none()).find_map(|it| Platform::of(&Chain::new(view.heap, it)));
        let is_namespace = view.origin == Origin::Module && base.is_none() && platform_base.is_none();
        let structure =
            self.api.structure(way.name.clone(), if is_namespace { Role::Namespace } else { Role::Instance });
        (self.api[structure].base, self.api[structure].platform_base) = (base, platform_base);
        self.by_fingerprint.entry(fingerprint).or_insert(structure);
        self.module_objects.extend((view.origin == Origin::Module).then_some((chain.id(), structure)));
        structure
    }

    /// The structure of the objects that have this prototype, if it is the library's.
    pub(crate) fn instance_structure(
        &mut self,
        view: &View,
        prototype: &Chain,
        name: &Arc<str>,
    ) -> Option<StructureId> {
        let is_in_module = view.origin == Origin::Module;
        if let Some(known) = self.module_objects.get(&prototype.id()).filter(|_| is_in_module) {
            return Some(*known).filter(|it| self.api[*it].role == Role::Instance);
        }
        let fingerprint = is_own(view, prototype).then(|| fingerprint(view, prototype))?;
        if let Some(known) = self.by_fingerprint.get(&fingerprint).filter(|_| !is_in_module) {
            return Some(*known);
        }
        let class = prototype.object().own(&"constructor".into()).and_then(|_| prototype.follow("constructor"));
        let own_name = class.as_ref().and_then(|it| match it.slot(&"name".into())? {
            Slot::Data(Value::String(name)) if crate::absorb::is_telling(name) => Some(name.clone()),
            _ => None,
        });
        let structure = self.api.structure(own_name.unwrap_or_else(|| name.clone()), Role::Instance);
        self.by_fingerprint.entry(fingerprint).or_insert(structure);
        self.module_objects.extend(is_in_module.then_some((prototype.id(), structure)));
        let parent = prototype.prototypes().next().map(|id| Chain::new(view.heap, id));
        self.api[structure].base =
            parent.and_then(|it| self.instance_structure(view, &it, name)).filter(|it| *it != structure);
        if self.api[structure].base.is_none() {
            self.api[structure].platform_base =
                prototype.prototypes().find_map(|it| Platform::of(&Chain::new(view.heap, it)));
        }
        let way = Way { name: name.clone(), depth: 2, ..Way::default() };
        for (key, property) in public(prototype) {
            if self.is_inherited_from_platform(view, prototype, structure, property) {
                continue;
            }
            let member = self.api.member(structure, &key);
            (member.count, member.is_readonly) =
                (usize::MAX, matches!(property.slot, Slot::Accessor { setter: None, .. }));
            let place = member.place;
            match &property.slot {
                Slot::Data(value) if !value.is_nullish() => {
                    self.absorb(view, value, place, &way.to_member(structure, &key))
                }
                Slot::Accessor { getter: Some(getter), .. } if let Some(code) = view.program.definition(*getter) => {
                    self.describe(structure, &key, &code)
                }
                _ => {}
            }
        }
        Some(structure)
    }

    /// Takes the comment before the getter or the assignment that makes a member.
    pub(crate) fn describe(&mut self, structure: StructureId, key: &Key, code: &source::Span) {
        let (doc, Some(member)) = (check::doc::Doc::of(code), self.api[structure].members.get_mut(key)) else { return };
        member.doc = member.doc.take().or(Some(doc.summary.join(" ")).filter(|it| !it.is_empty()));
        member.is_private |= doc.is_private;
        self.claimed.extend(key.name().cloned().zip(doc.result.map(|it| it.ty)).map(|it| (member.place, it)));
    }

    fn is_inherited_from_platform(
        &self,
        view: &View,
        chain: &Chain,
        structure: StructureId,
        property: &Property,
    ) -> bool {
        let is_of_platform = |id: ObjectId| {
            let link = Chain::new(view.heap, id);
            link.object().own(&property.key).is_some() && !is_own(view, &link) && Platform::of(&link).is_some()
        };
        // Compilers copy a base's statics to its heirs.
        let is_static_of = |id: ObjectId| {
            let link = Chain::new(view.heap, id);
            let has_it = link.follow("constructor").is_some_and(|it| it.slot(&property.key).is_some());
            has_it && !is_own(view, &link) && Platform::of(&link).is_some()
        };
        chain.prototypes().any(is_of_platform)
            || chain.follow("prototype").is_some_and(|it| it.prototypes().any(is_static_of))
            || matches!(&property.key, snapshot::Key::Name(name) if self.is_of_platform(structure, name))
    }

    /// A field belongs to the furthest base that has it.
    fn owner_of(&self, structure: StructureId, key: &Key) -> StructureId {
        self.api.lineage(structure).filter(|it| self.api[*it].members.contains_key(key)).last().unwrap_or(structure)
    }

    pub(crate) fn read_members(&mut self, view: &View, chain: &Chain, structure: StructureId, way: &Way) {
        self.api[structure].count += 1;
        functions_of(view, chain);
        for (key, property) in public(chain) {
            let is_index = key.name().is_some_and(|name| name.parse::<u32>().is_ok())
                && self.api[structure].role == Role::Instance;
            let is_record = self.api[structure].role == Role::Data;
            let is_data = view.origin != Origin::Module
                && key.name().is_some_and(|name| !if is_record { self.is_key(name) } else { self.is_named(name) });
            let is_function = matches!(property.slot, Slot::Data(Value::Object(id)) if view.heap.object(id).function_kind().is_some());
            if is_index
                || (is_data && !is_function)
                || self.is_inherited_from_platform(view, chain, structure, property)
            {
                continue;
            }
            let owner = self.owner_of(structure, &key);
            let member = self.api.member(owner, &key);
            member.count = member.count.saturating_add(usize::from(owner == structure));
            member.is_readonly |= matches!(property.slot, Slot::Accessor { setter: None, .. });
            let place = member.place;
            if let Slot::Accessor { getter: Some(getter), .. } = property.slot
                && let Some(code) = view.program.definition(getter).filter(|_| self.api[structure].count == 1)
            {
                self.describe(owner, &key, &code);
            }
            if let Read::Value(value) = chain.read(&property.key) {
                self.absorb(view, &value, place, &way.to_member(structure, &key));
            }
        }
    }

    /// Reads again the fields of which nothing is known yet.
    pub(crate) fn fill_fields(&mut self, view: &View, chain: &Chain, structure: StructureId) {
        for (key, property) in public(chain) {
            let member = self.api[self.owner_of(structure, &key)].members.get(&key);
            let is_empty = |place: &PlaceId| {
                self.api[*place].is_empty() || self.api[*place].containers.iter().any(|it| self.api[it.1].is_empty())
            };
            if let (Some(place), Slot::Data(value)) = (member.map(|it| it.place).filter(is_empty), &property.slot) {
                self.absorb(
                    view,
                    value,
                    place,
                    &Way { depth: RESULT_DEPTH, ..Way::default() }.to_member(structure, &key),
                );
            }
        }
    }

    fn read_getters(&mut self, view: &View, chain: &Chain, structure: StructureId, way: &Way) {
        if self.api[structure].count > 2 || view.origin == Origin::Recording || way.depth == 0 {
            return;
        }
        let members = self.api.lineage(structure).flat_map(|it| &self.api[it].members);
        let names: Vec<_> = members.filter_map(|(key, member)| Some((key.name()?.clone(), member.place))).collect();
        for (name, place) in names {
            let key = snapshot::Key::Name(name.clone());
            if chain.object().own(&key).is_none()
                && chain.runs_code(&key)
                && let Read::Value(value) = chain.read(&key)
            {
                self.absorb(view, &value, place, &way.to_member(structure, &Key::Name(name)));
            }
        }
    }

    /// An object without functions. Its keys are its own only if the library's code names them.
    fn absorb_record(&mut self, view: &View, chain: &Chain, place: PlaceId, way: &Way) {
        let keys = public_keys(chain);
        // Those of a small table in the module are constants, however the code makes them.
        let are_constants = view.origin == Origin::Module && keys.len() <= MAX_RECORD_MEMBERS;
        let mut is_own = |name: &Arc<str>| are_constants || (&**name != crate::samples::FILLER && self.is_key(name));
        let named =
            keys.iter().filter_map(Key::name).filter(|name| source::is_identifier(name) && is_own(name)).count();
        // Users pick from the module's own tables by name.
        let most = if view.origin == Origin::Module { MAX_CONSTANTS } else { MAX_RECORD_MEMBERS };
        if keys.len() > most || 2 * named <= keys.len() || way.depth == 0 {
            let inner = self.api.inside(place, Container::Table);
            let is_read =
                |(at, value): &(usize, Value)| way.depth > 0 && (*at < 4 * ITEMS_READ || value.as_object().is_none());
            return items(chain)
                .into_iter()
                .enumerate()
                .filter(is_read)
                .map(|it| it.1)
                .for_each(|value| self.absorb(view, &value, inner, &way.to_item(None)));
        }
        // A record inside one with the same keys is a node of a tree.
        let is_alike = |it: &&StructureId| {
            self.api[**it].role == Role::Data && keys.iter().all(|key| self.api[**it].members.contains_key(key))
        };
        let structure = match way.around.iter().find(is_alike).copied() {
            Some(outer) => outer,
            None => self.api.record_in(place, &way.name, Role::Data),
        };
        add_once(&mut self.api[place].structures, structure);
        if self.api[structure].count < 4 * INSTANCES_READ {
            self.read_members(view, chain, structure, way);
        }
    }
}
