//! Public run-time members that nobody declared.

use std::sync::Arc;

use model::{Evidence, Path, Shape, Sketch, Step, is_function};
use snapshot::{Key, Kind, ObjectId, Slot, Value};
use source::Span;
use tscore::{Core, ObjectShape, Role, TypeId};

use super::walk::Survey;
use crate::doc::is_marked_private;
use crate::{
    Breach, Chain, Declared, Observation, Omission, Relation, Root, Route, Sketcher, TypeSketch, declared_names,
    is_claim, source_of,
};

/// What the language, its protocols and module systems put on objects.
const MACHINERY: [&str; 11] = [
    "constructor",
    "prototype",
    "length",
    "name",
    "arguments",
    "caller",
    "default",
    "module.exports",
    "toString",
    "valueOf",
    "inspect",
];

pub type Outliner<'a> = &'a dyn Fn(ObjectId) -> Option<model::FunctionShape>;

/// A member that nobody declared.
struct Extra {
    name: Arc<str>,
    /// `None` for an accessor.
    value: Option<Value>,
    is_inherited: bool,
    omission: Omission,
}

/// The omissions that a survey has met. They are settled at its end, since several types may describe one object.
#[derive(Default)]
pub struct Omissions {
    declared: rustc_hash::FxHashMap<ObjectId, Vec<Arc<[Arc<str>]>>>,
    /// Each after its rank and its holder. The class that has a member is named before its heirs.
    found: Vec<(u8, ObjectId, Arc<str>, Observation)>,
}

impl Omissions {
    pub fn settle(mut self) -> impl Iterator<Item = Observation> {
        self.found.sort_by_key(|it| it.0);
        self.found.into_iter().filter_map(move |(_, holder, name, observation)| {
            self.declared.get(&holder).into_iter().flatten().all(|names| !names.contains(&name)).then_some(observation)
        })
    }
}

impl Survey<'_> {
    pub fn note_undeclared(&mut self, route: &Route, chain: &Chain, shape: &ObjectShape, declaration: &Span) {
        if route.root == Root::Global && route.moves.is_empty() {
            return;
        }
        let (relation, beside) = (self.relation, beside(self.relation.core, shape));
        self.omissions.declared.entry(chain.id()).or_default().push(beside.siblings.clone());
        // An interface may describe just part of an object's data, but a module or class is meant to be listed whole.
        let is_whole = route.moves.is_empty() || !matches!(shape.role, Role::Structural) || chain.is_prototype();
        // Without `--missing` they are only counted.
        let outline = &|function| self.options.missing.then(|| self.assignments.outline(relation.core, function))?;
        for extra in extras(relation, chain, shape, &beside, is_whole || beside.is_setting) {
            let own = extra.observe(relation, outline, &route.path(), declaration);
            self.omissions.found.extend(own.map(|it| (extra.is_inherited.into(), chain.id(), extra.name.clone(), it)));
            let Some(namespace) = extra.object().filter(|_| !chain.is_prototype()) else { continue };
            let inner = route.path().then(Step::named(&extra.name));
            for function in functions_of(relation, namespace) {
                let observation = function.observe(relation, outline, &inner, declaration);
                self.omissions.found.extend(observation.map(|it| (2, namespace, function.name, it)));
            }
        }
    }
}

/// Whether `other` declares an undeclared member and all beside it. The object may be of that narrower type.
pub fn is_of_narrower(observation: &Observation, other: &ObjectShape) -> bool {
    let (Breach::Undeclared(omission), Some(Step::Member(key))) =
        (&observation.breach, observation.claim.path.0.last())
    else {
        return false;
    };
    other.members.iter().any(|it| it.key == *key) && {
        let names = declared_names(other);
        omission.siblings.iter().all(|it| names.contains(&**it))
    }
}

/// The interface, class or type literal that lists a type's own members.
pub fn body_of(core: &Core, shape: &ObjectShape) -> Option<Span> {
    let own = shape.members.iter().find(|it| !it.is_standard && !it.is_mapped && core.is_editable(&it.span))?;
    core.node_at(&own.span)?.container
}

fn beside(core: &Core, shape: &ObjectShape) -> Omission {
    let own = || shape.members.iter().filter(|it| !it.is_standard);
    let is_structural = matches!(shape.role, Role::Structural);
    Omission {
        siblings: own().filter_map(|it| it.key.as_name().cloned()).collect(),
        is_alias: false,
        is_setting: is_structural && own().count() > 1 && own().all(|it| it.optional),
        body: is_structural.then(|| body_of(core, shape)).flatten(),
    }
}

/// The undeclared methods of an object that the module does not hold. Each is placed at its type's declaration.
pub fn undeclared_members(
    relation: &Relation,
    outline: Outliner,
    chain: &Chain,
    ty: TypeId,
    (path, evidence): (&Path, Evidence),
) -> Vec<Observation> {
    let (core, shape) = (relation.core, &relation.core.shape(ty));
    let Some(place) = core.declaration_of(ty).or_else(|| body_of(core, shape)) else { return Vec::new() };
    let beside = Omission { body: Some(place.clone()), is_setting: false, ..beside(relation.core, shape) };
    // The fields of such an object are mostly its inner state.
    let found = extras(relation, chain, shape, &beside, false);
    let observe = |extra: Extra| Some(Observation { evidence, ..extra.observe(relation, outline, path, &place)? });
    found.into_iter().filter_map(observe).collect()
}

fn extras(relation: &Relation, chain: &Chain, shape: &ObjectShape, beside: &Omission, lists_data: bool) -> Vec<Extra> {
    let has_behaviour = || shape.members.iter().any(|member| is_claim(member) && is_function(relation.core, member.ty));
    // A record's functions are its data, but what a class gives it are its methods.
    let is_instance = chain.library_objects().nth(1).is_some() || chain.is_prototype();
    let is_table = !shape.indexers.is_empty() && !is_instance;
    if chain.object().intrinsic.is_some()
        || shape.is_partial
        || is_table
        || !(lists_data || is_instance || has_behaviour())
    {
        return Vec::new();
    }
    let lists_data = lists_data && shape.indexers.is_empty();
    let (mut known, mut found) = (declared_names(shape), Vec::new());
    for (level, object) in chain.library_objects().enumerate() {
        let class = object
            .own(&"constructor".into())
            .and_then(|it| if let Slot::Data(class) = &it.slot { Some(class) } else { None });
        // From here up the prototypes are Node's own, such as its emitter's.
        if level > 0 && class.is_some_and(|class| source_of(relation.heap, class).is_none()) {
            break;
        }
        for property in &object.properties {
            let Key::Name(name) = &property.key else { continue };
            let is_trace = object.kind == Kind::Error && &**name == "stack";
            if !looks_public(name) || is_trace || !known.insert(name) {
                continue;
            }
            let value = if let Slot::Data(value) = &property.slot { Some(value.clone()) } else { None };
            let is_function = |id| relation.heap.object(id).function_kind().is_some();
            let function = value.as_ref().filter(|value| value.as_object().is_some_and(is_function));
            // A module that has itself as a member does so for the sake of other module systems.
            if value != Some(Value::Object(chain.id())) && ((lists_data && level == 0) || function.is_some()) {
                let has_it = |name: &Arc<str>| matches!(chain.slot(&Key::Name(name.clone())), Some(Slot::Data(it)) if Some(it) == function);
                let omission = Omission { is_alias: beside.siblings.iter().any(has_it), ..beside.clone() };
                found.push(Extra { name: name.clone(), value, is_inherited: level > 0, omission });
            }
        }
    }
    found
}

/// The members of a namespace of the library's own functions.
fn functions_of(relation: &Relation, namespace: ObjectId) -> Vec<Extra> {
    let object = relation.heap.object(namespace);
    let properties = object.properties.iter().filter(|_| object.kind == Kind::Plain);
    let public = properties.filter_map(|property| match (&property.key, &property.slot) {
        (Key::Name(name), Slot::Data(value)) if looks_public(name) => Some((name, value)),
        _ => None,
    });
    let (functions, data): (Vec<_>, Vec<_>) = public.partition(|(_, value)| source_of(relation.heap, value).is_some());
    let is_namespace = functions.len() > 2 * data.len();
    let extra = |(name, value): (&Arc<str>, &Value)| Extra {
        name: name.clone(),
        value: Some(value.clone()),
        is_inherited: false,
        omission: Omission::default(),
    };
    functions.into_iter().filter(|_| is_namespace).map(extra).collect()
}

impl Extra {
    fn object(&self) -> Option<ObjectId> {
        self.value.as_ref()?.as_object()
    }

    /// Gives nothing for a function that its source calls private.
    fn observe(&self, relation: &Relation, outline: Outliner, holder: &Path, place: &Span) -> Option<Observation> {
        let target = self.object().filter(|id| relation.heap.object(*id).function_kind().is_some()).map(|id| {
            if let Some(snapshot::Code::Bound { target, .. }) = relation.heap.code(&[id]).pop() { target } else { id }
        });
        let implementation = target.and_then(|id| source_of(relation.heap, &Value::Object(id)));
        let sketch = |value| Sketcher { relation, type_parameter: None }.sketch(value, Evidence::Snapshot);
        let unread = || Sketch { evidence: Evidence::Snapshot, ..Sketch::inferred(Shape::Unread) };
        let mut seen = self.value.as_ref().map_or_else(unread, sketch);
        if let Shape::Function(signature) | Shape::Class(signature) = &mut seen.shape {
            let function = self.value.as_ref().and_then(Value::as_object).filter(|_| implementation.is_some());
            *signature = function.and_then(outline).map(Arc::new);
        }
        let claim = Declared::new(holder.then(Step::named(&self.name)), place.clone(), TypeSketch::named("nothing"));
        let observation =
            Observation::new(Evidence::Snapshot, claim, Breach::Undeclared(self.omission.clone()), vec![seen]);
        // One without source is Node's: copied from a base class, or made by `util.deprecate`.
        let function = self.value.as_ref().and_then(Value::as_object).map(|id| relation.heap.object(id));
        let is_of_host = function.is_some_and(|it| it.function_kind().is_some() && it.intrinsic.is_none());
        let is_borrowed = is_of_host && implementation.is_none() && (self.is_inherited || !holder.0.is_empty());
        (!is_borrowed && !implementation.as_ref().is_some_and(is_marked_private))
            .then_some(Observation { implementation, ..observation })
    }
}

/// Neither types nor behaviour tell what is meant to be private, so this goes by the usual convention.
pub fn looks_public(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && !name.ends_with('_') && !MACHINERY.contains(&name)
}
