//! Finds the class behind a type whose objects only a factory or a callback gives, by the methods that both have.

use std::collections::VecDeque;

use model::{Evidence, Path, Step, cases, is_function};
use rustc_hash::FxHashSet;
use snapshot::{Key, ObjectId};
use tscore::{Core, Type, TypeId};

use super::undeclared::{Outliner, is_of_narrower, undeclared_members};
use crate::limits::TYPES_MATCHED;
use crate::{Chain, Claim, Observation, Relation, is_claim};

/// `prototypes` are those of the classes that the library's code uses and its module does not show.
pub fn unreached_members(
    relation: &Relation,
    outline: Outliner,
    claims: &[Claim],
    prototypes: &[ObjectId],
) -> Vec<Observation> {
    let core = relation.core;
    let chains: Vec<_> = prototypes.iter().map(|id| Chain::new(relation.heap, *id)).collect();
    let given = if chains.is_empty() { Vec::new() } else { given_types(core, claims) };
    let shapes: Vec<_> = given.iter().map(|ty| core.shape(*ty)).collect();
    let mut found = Vec::new();
    for (ty, shape) in given.into_iter().zip(&shapes).filter(|it| !it.1.is_callable()) {
        let methods = shape.members.iter().filter(|it| is_claim(it) && !it.optional && is_function(core, it.ty));
        let methods: Vec<_> = methods.filter_map(|it| Some(Key::Name(it.key.as_name()?.clone()))).collect();
        let mut fitting: Vec<_> = chains.iter().filter(|it| methods.iter().all(|key| it.library_has(key))).collect();
        let ids: Vec<_> = fitting.iter().map(|it| it.id()).collect();
        fitting.retain(|chain| ids.iter().all(|id| *id == chain.id() || !chain.includes(*id)));
        let name = core.display(ty).to_string();
        let name = name.split('<').next().and_then(|it| it.rsplit('.').next()).filter(|it| source::is_identifier(it));
        let (&[chain], Some(name), 1..) = (&fitting[..], name, methods.len()) else { continue };
        // One method says little, unless the class has the type's name too.
        let class = chain.follow("constructor").map(|it| it.read(&"name".into()));
        if methods.len() > 1 || class == Some(snapshot::Read::Value(snapshot::Value::String(name.into()))) {
            let path = Path(vec![Step::named(name), Step::Instance]);
            found.extend(undeclared_members(relation, outline, chain, ty, (&path, Evidence::Analysis)));
        }
    }
    found.retain(|it| !shapes.iter().any(|other| is_of_narrower(it, other)));
    found
}

/// The package's own types of which users get objects: as results, fields, or the arguments of callbacks.
fn given_types(core: &Core, claims: &[Claim]) -> Vec<TypeId> {
    let mut queue: VecDeque<_> = claims.iter().map(|claim| (claim.ty, true)).collect();
    let (mut seen, mut given) = (FxHashSet::default(), Vec::new());
    while let Some((ty, is_given)) = queue.pop_front().filter(|_| seen.len() < TYPES_MATCHED) {
        for case in cases(core, ty) {
            match core.get(case) {
                // An array or an iterable can be a case of its own items.
                Type::Array { .. } | Type::Object
                    if !seen
                        .insert((core.origin(case).filter(|_| core.builtin(case).is_none()).ok_or(case), is_given)) => {
                }
                Type::Array { element, .. } => queue.push_back((element, is_given)),
                Type::Object if let Some(builtin) = core.builtin(case) => {
                    queue.extend(builtin.arguments.iter().take(1).map(|it| (*it, is_given)));
                }
                Type::Object => {
                    let shape = core.shape(case);
                    let members = shape.members.iter().filter(|it| !it.is_standard && core.is_editable(&it.span));
                    queue.extend(members.map(|it| (it.ty, is_given)));
                    for signature in shape.calls.iter().filter(|it| core.is_editable(&it.span)) {
                        queue.push_back((signature.result, is_given));
                        queue.extend(signature.parameters.iter().map(|it| (it.ty, !is_given)));
                    }
                    given.extend(is_given.then_some(case));
                }
                _ => {}
            }
        }
    }
    given
}
