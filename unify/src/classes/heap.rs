//! Starts the classes from the snapshot. It shows what loading left in variables and properties, so the classes follow
//! `require`, `import` and any other way to build a module without knowing of them.

use std::sync::Arc;

use snapshot::{Kind, ObjectId, Read, Slot, Value};

use super::activity::Preset;
use super::graph::{Class, Key, Place};
use super::{Builder, InScript, kinds_of_primitives};
use crate::ir::Expr;
use crate::limits::{FOLLOWED_BYTES, MAX_DEFAULTS, MAX_TABLE_ENTRIES};
use crate::literals::kind_of;
use crate::machine::{constant, key_name};
use crate::syntax::{Script, TOP_LEVEL, VariableId};
use crate::value::{Kinds, Name};

/// A property of an object in the heap, which is looked at only once some code reads it.
pub(super) struct Unread {
    holder: ObjectId,
    class: Class,
    key: Key,
}

impl Builder<'_> {
    /// Gives a shared variable the value that it has now, if it exists once and some closure shows it.
    pub(super) fn load_variable(&mut self, script: &Arc<Script>, id: VariableId, place: Place) -> Option<()> {
        let (world, variable) = (self.world, script.variable(id));
        let owner: InScript = (Arc::as_ptr(script) as usize, variable.owner.filter(|_| !variable.is_in_block)?);
        let closure = *self.work.closures.get(&owner)?;
        let source = world.source(closure).filter(|source| source.sees(id))?;
        let as_global = || match world.program.read(world.program.heap.global(), &variable.name) {
            Read::Value(value) if owner.1 == TOP_LEVEL => Some(value),
            _ => None,
        };
        let value = world.program.captured(closure, &source, id).or_else(as_global)?;
        self.classes.relations.variables.extend(value.as_object().map(|object| (place, object)));
        self.work.arrivals.push((value, place));
        Some(())
    }

    /// Puts the values that the code has asked for into their places. Gives whether there were any.
    pub(super) fn read_heap(&mut self) -> bool {
        let graph = &mut self.graph;
        let wanted: Vec<_> = self.work.unread.extract_if(.., |it| graph.has_part(it.class, &it.key)).collect();
        for Unread { holder, class, key } in wanted {
            let place = self.graph.part(class, key.clone());
            let values = self.values_under(holder, &key);
            if let (Key::Named(name), Some([Value::Object(object)])) = (&key, values.as_deref()) {
                self.classes.relations.properties.insert((holder, name.clone()), *object);
            }
            match values {
                Some(values) => self.work.arrivals.extend(values.into_iter().map(|value| (value, place))),
                None => self.graph.give(place, Kinds::UNKNOWN),
            }
        }
        let arrivals = std::mem::take(&mut self.work.arrivals);
        let objects: Vec<_> = arrivals.iter().filter_map(|(value, _)| value.as_object()).collect();
        self.world.program.heap.prefetch(&objects);
        self.world.program.prefetch_code(objects);
        for (value, place) in &arrivals {
            let value = self.place_of(value);
            self.graph.flow(value, *place);
        }
        !arrivals.is_empty()
    }

    /// What is still unread when the rounds are over could be anything.
    pub(super) fn leave_heap(&mut self) {
        for Unread { class, key, .. } in std::mem::take(&mut self.work.unread) {
            if self.graph.has_part(class, &key) {
                let place = self.graph.part(class, key);
                self.graph.give(place, Kinds::UNKNOWN);
            }
        }
        self.work.arrivals.drain(..).for_each(|(_, place)| self.graph.give(place, Kinds::UNKNOWN));
    }

    fn values_under(&self, holder: ObjectId, key: &Key) -> Option<Vec<Value>> {
        let (world, indexed) = (self.world, self.world.object(holder));
        let data = |slot: &Slot| if let Slot::Data(value) = slot { Some(value.clone()) } else { None };
        let Key::Named(name) = key else {
            let listed = indexed.object.properties.iter().filter(|it| it.enumerable).map(|it| data(&it.slot));
            let all: Vec<_> = listed.chain(indexed.object.entries.iter().map(|it| Some(it.1.clone()))).collect();
            return all.into_iter().collect::<Option<Vec<_>>>().filter(|all| all.len() <= MAX_TABLE_ENTRIES);
        };
        // Compilers write exports as getters. Any other getter may have effects.
        let is_module = indexed.object.kind == Kind::Module || indexed.own(&"__esModule".into()).is_some();
        let exported = || match is_module.then(|| world.program.read(holder, name))? {
            Read::Value(value) => Some(value),
            _ => None,
        };
        Some(vec![data(&indexed.own(name)?.slot).or_else(exported)?])
    }

    fn place_of(&mut self, value: &Value) -> Place {
        let Some(id) = value.as_object() else { return self.constant(kinds_of_primitives(&constant(value))) };
        let object = self.world.object(id).object.clone();
        if object.intrinsic.as_deref() == Some("Object.assign") {
            return self.assign();
        }
        let kind = match object.kind {
            _ if object.intrinsic.is_some() || object.is_proxy || object.is_truncated => None,
            Kind::Function(_) => self.class_of_function(id).map(|_| Kinds::FUNCTION),
            Kind::Plain | Kind::Module => Some(Kinds::OBJECT),
            Kind::Array => Some(Kinds::ARRAY),
            Kind::Map | Kind::WeakMap => Some(Kinds::MAP),
            Kind::Set | Kind::WeakSet => Some(Kinds::SET),
            _ => None,
        };
        let Some(kind) = kind else { return self.constant(Kinds::UNKNOWN) };
        let class = self.adopt(id);
        let place = self.graph.object(kind, class);
        self.classes.empty_objects.extend(object.properties.is_empty().then_some(place));
        place
    }

    /// `None` if the function has no source, or its file is past the limit.
    pub(super) fn class_of_function(&mut self, function: ObjectId) -> Option<Class> {
        let file = self.world.program.file_of(function)?;
        if !self.work.files.contains(file.path()) {
            self.work.followed_bytes =
                Some(self.work.followed_bytes + file.text().len()).filter(|all| *all <= FOLLOWED_BYTES)?;
            self.work.files.insert(file.path().to_owned());
        }
        let source = self.world.source(function)?;
        for outer in source.enclosing().filter(|outer| source.script.function(*outer).runs_once) {
            self.work.closures.entry((source.identity().0, outer)).or_insert(function);
        }
        self.classes.relations.functions.insert(function, source.identity());
        Some(self.function(&source.script, source.id))
    }

    /// The class of an object in the heap.
    pub(super) fn adopt(&mut self, id: ObjectId) -> Class {
        if let Some(class) = self.classes.heap.get(&id) {
            return *class;
        }
        let object = self.world.object(id).object.clone();
        let own = object.function_kind().and_then(|_| self.class_of_function(id));
        let class = own.unwrap_or_else(|| self.graph.class());
        self.classes.heap.insert(id, class);
        if object.intrinsic.is_some() {
            return class;
        }
        if object.kind == Kind::Plain && object.properties.len() <= MAX_DEFAULTS {
            let presets = object.properties.iter().filter(|it| it.enumerable).filter_map(|property| {
                let value = if let Slot::Data(value) = &property.slot { constant(value) } else { return None };
                let kinds = Some(kinds_of_primitives(&value)).filter(|kinds| *kinds != Kinds::UNKNOWN)?;
                let kind = kind_of(&Expr::Constant(value)).filter(|kind| !kind.is_nullish());
                Some(Preset { name: key_name(&property.key), kind, value: self.constant(kinds) })
            });
            let presets: Vec<_> = presets.collect();
            self.classes.presets.extend((!presets.is_empty()).then_some((class, (None, presets))));
        }
        let names = object.properties.iter().filter(|_| object.kind != Kind::Array).map(|it| key_name(&it.key));
        let keys = names.filter(|name| name != "constructor").map(Key::Named).chain([Key::Contents]);
        self.work.unread.extend(keys.map(|key| Unread { holder: id, class, key }));
        if !object.entries.is_empty() {
            let keys = self.graph.part(class, Key::MapKeys);
            self.graph.give(keys, Kinds::UNKNOWN);
        }
        if self.world.own_object(id, "constructor").is_some() {
            self.adopt_methods(id);
        }
        if let Some(above) = object.prototype.filter(|above| own.is_none() && self.is_of_the_library(*above)) {
            let above = self.adopt_methods(above);
            self.graph.unify(class, above);
        }
        class
    }

    /// The class of a receiver. However its methods got there, they run with it as `this`.
    pub(super) fn adopt_methods(&mut self, id: ObjectId) -> Class {
        let (world, class) = (self.world, self.adopt(id));
        let object = world.object(id).object.clone();
        if object.intrinsic.is_some() || !self.work.receivers.insert(id) {
            return class;
        }
        let holder = self.graph.object(Kinds::OBJECT, class);
        self.classes.relations.parents.extend(object.prototype.map(|above| (id, above)));
        for property in &object.properties {
            let function = match &property.slot {
                Slot::Data(value) => value
                    .as_object()
                    .filter(|it| !world.library.constructors.contains(it) || property.key == "constructor".into()),
                Slot::Accessor { getter, .. } => *getter,
            };
            if let Some(source) =
                function.filter(|it| self.class_of_function(*it).is_some()).and_then(|it| world.source(it))
            {
                // A constructor is at home on its prototype, and not on a namespace that has it.
                let home = self.classes.relations.homes.entry(source.identity()).or_insert(id);
                if property.key == "constructor".into() {
                    *home = id;
                    self.classes.relations.prototypes.insert(id);
                }
            }
            let (name, Slot::Data(Value::Object(function))) = (key_name(&property.key), &property.slot) else {
                continue;
            };
            self.classes.relations.properties.insert((id, name.clone()), *function);
            // A namespace is not the `this` of the constructors in it.
            if name == "constructor" || world.library.constructors.contains(function) {
                continue;
            }
            let Some(method) = self.class_of_function(*function) else { continue };
            let this = self.graph.part(method, Key::This);
            self.graph.flow_only(holder, this, Kinds::OBJECT);
            // Calls on unknown receivers reach it through its name.
            self.graph.part(class, Key::Named(name.clone()));
            self.note_method(name, Method { function: *function, holder: id });
        }
        class
    }

    fn note_method(&mut self, name: Name, method: Method) {
        let known = self.classes.methods_named.entry(name).or_default();
        if known.iter().all(|known| known.function != method.function) {
            known.push(method);
        }
    }

    /// Node's emitter is the base of unrelated classes, which should stay apart.
    fn is_of_the_library(&self, prototype: ObjectId) -> bool {
        let constructor = self.world.own_object(prototype, "constructor");
        self.world.object(prototype).object.intrinsic.is_none()
            && constructor.is_none_or(|id| self.world.program.file_of(id).is_some())
    }
}

/// A function in the heap, and the prototype or object that has it.
#[derive(Clone, Copy)]
pub struct Method {
    pub function: ObjectId,
    pub holder: ObjectId,
}
