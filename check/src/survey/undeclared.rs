//! Public run-time members that nobody declared.

use std::sync::Arc;

use model::{Evidence, Path, Shape, Sketch, Step, is_function};
use snapshot::{Key, Kind, Slot, Value};
use source::Span;
use tscore::{ObjectShape, Role};

use super::walk::Survey;
use crate::{
    Breach, Chain, Declared, Observation, Relation, Root, Route, Sketcher, TypeSketch, declared_names, is_claim,
    source_of,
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

type Outliner<'a> = &'a dyn Fn(snapshot::ObjectId) -> Option<model::FunctionShape>;

/// A member that nobody declared.
struct Extra {
    name: Arc<str>,
    /// `None` for an accessor.
    value: Option<Value>,
    is_inherited: bool,
}

impl Survey<'_> {
    pub fn note_undeclared(&mut self, route: &Route, chain: &Chain, shape: &ObjectShape, declaration: &Span) {
        if route.root == Root::Global && route.moves.is_empty() {
            return;
        }
        // An interface may describe just part of an object's data, but a module or class is meant to be listed whole.
        let lists_data = route.moves.is_empty() || !matches!(shape.role, Role::Structural) || chain.is_prototype();
        for extra in extras(self.relation, chain, shape, lists_data) {
            self.coverage.undeclared.insert(extra.name.clone());
            if self.options.missing {
                let outline = &|function| self.assignments.outline(self.relation.core, function);
                let list = if extra.is_inherited { &mut self.inherited_omissions } else { &mut self.unproved };
                list.extend(extra.observe(self.relation, outline, &route.path(), declaration));
                let inner = route.path().then(Step::named(&extra.name));
                let functions = extra.functions(self.relation).into_iter().filter(|_| !chain.is_prototype());
                list.extend(
                    functions.filter_map(|function| function.observe(self.relation, outline, &inner, declaration)),
                );
            }
        }
    }
}

/// The undeclared methods of an object that a call gave. Each is placed at the type's declaration, if it has one.
pub fn undeclared_members(
    relation: &Relation,
    outline: Outliner,
    chain: &Chain,
    shape: &ObjectShape,
    path: &Path,
) -> Vec<Observation> {
    let own = shape.members.iter().find(|member| is_claim(member) && !member.is_mapped);
    let Some(place) = own.and_then(|member| relation.core.node_at(&member.span)?.container) else { return Vec::new() };
    // The fields of such an object are mostly its inner state.
    let found = extras(relation, chain, shape, false);
    let observe = |extra: Extra| {
        Some(Observation { evidence: Evidence::Call, ..extra.observe(relation, outline, path, &place)? })
    };
    found.into_iter().filter_map(observe).collect()
}

fn extras(relation: &Relation, chain: &Chain, shape: &ObjectShape, lists_data: bool) -> Vec<Extra> {
    let has_behaviour = || shape.members.iter().any(|member| is_claim(member) && is_function(relation.core, member.ty));
    let is_open = chain.object().intrinsic.is_some() || shape.is_partial || !shape.indexers.is_empty();
    if is_open || !(lists_data || has_behaviour()) {
        return Vec::new();
    }
    let (mut known, mut found) = (declared_names(shape), Vec::new());
    for (level, object) in chain.library_objects().enumerate() {
        for property in &object.properties {
            let Key::Name(name) = &property.key else { continue };
            if !looks_public(name) || !known.insert(name) {
                continue;
            }
            let value = if let Slot::Data(value) = &property.slot { Some(value.clone()) } else { None };
            let is_function = |id| relation.heap.object(id).function_kind().is_some();
            let function = value.as_ref().filter(|value| value.as_object().is_some_and(is_function));
            // From here up the prototypes are Node's own, such as its emitter's.
            if level > 0 && function.is_some_and(|function| source_of(relation.heap, function).is_none()) {
                return found;
            }
            if (lists_data && level == 0) || function.is_some() {
                found.push(Extra { name: name.clone(), value, is_inherited: level > 0 });
            }
        }
    }
    found
}

impl Extra {
    /// Its members, if it is a namespace of the library's own functions.
    fn functions(&self, relation: &Relation) -> Vec<Self> {
        let object = self.value.as_ref().and_then(Value::as_object).map(|id| relation.heap.object(id));
        let Some(object) = object.filter(|object| object.kind == Kind::Plain) else { return Vec::new() };
        let public = object.properties.iter().filter_map(|property| match (&property.key, &property.slot) {
            (Key::Name(name), Slot::Data(value)) if looks_public(name) => Some((name, value)),
            _ => None,
        });
        let (functions, data): (Vec<_>, Vec<_>) =
            public.partition(|(_, value)| source_of(relation.heap, value).is_some());
        let is_namespace = functions.len() > 2 * data.len();
        let extra = |(name, value): (&Arc<str>, &Value)| Self {
            name: name.clone(),
            value: Some(value.clone()),
            is_inherited: false,
        };
        functions.into_iter().filter(|_| is_namespace).map(extra).collect()
    }

    /// Gives nothing for a function that its source calls private.
    fn observe(&self, relation: &Relation, outline: Outliner, holder: &Path, place: &Span) -> Option<Observation> {
        let implementation = self.value.as_ref().and_then(|value| source_of(relation.heap, value));
        let sketch = |value| Sketcher { relation, type_parameter: None }.sketch(value, Evidence::Snapshot);
        let unread = || Sketch { evidence: Evidence::Snapshot, ..Sketch::inferred(Shape::Unread) };
        let mut seen = self.value.as_ref().map_or_else(unread, sketch);
        if let Shape::Function(signature) | Shape::Class(signature) = &mut seen.shape {
            let function = self.value.as_ref().and_then(Value::as_object).filter(|_| implementation.is_some());
            *signature = function.and_then(outline).map(Arc::new);
        }
        let claim = Declared::new(holder.then(Step::named(&self.name)), place.clone(), TypeSketch::named("nothing"));
        let observation = Observation::new(Evidence::Snapshot, claim, Breach::Undeclared, vec![seen]);
        // One without source is Node's: copied from a base class, or made by `util.deprecate`.
        let function = self.value.as_ref().and_then(Value::as_object).map(|id| relation.heap.object(id));
        let is_of_host = function.is_some_and(|it| it.function_kind().is_some() && it.intrinsic.is_none());
        let is_borrowed = is_of_host && implementation.is_none() && !holder.0.is_empty();
        (!is_borrowed && !implementation.as_ref().is_some_and(is_marked_private))
            .then_some(Observation { implementation, ..observation })
    }
}

/// The doc comment that ends on the line before a function: a block with two stars, or lines with a tag in them.
pub fn doc_comment(function: &Span) -> Option<&str> {
    let before = function.file.text().get(..function.start as usize)?;
    let line_end = if before.contains('\n') { '\n' } else { '\r' };
    let before = before[..before.rfind(line_end)?].trim_end();
    if before.ends_with("*/") {
        return Some(&before[before.rfind("/*")?..]).filter(|block| block.starts_with("/**"));
    }
    let lines = before.rsplit(line_end).take_while(|line| line.trim_start().starts_with("//"));
    let length = lines.map(|line| line.len() + 1).sum();
    Some(&before[before.len().saturating_sub(length)..]).filter(|lines| lines.contains(" @"))
}

pub fn is_marked_private(function: &Span) -> bool {
    let tags = ["@private", "@protected", "@internal", "@ignore", "@api private", "@access private"];
    doc_comment(function).is_some_and(|comment| tags.iter().any(|tag| comment.contains(tag)))
}

/// Neither types nor behaviour tell what is meant to be private, so this goes by the usual convention.
pub fn looks_public(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && !name.ends_with('_') && !MACHINERY.contains(&name)
}
