//! What a declared member says about the library.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tscore::{Core, Member, MemberKey, MemberKind, ObjectShape, Type, TypeId};

/// Whether a member says anything about the library's values that users can rely on.
pub fn is_claim(member: &Member) -> bool {
    member.is_public
        && !member.is_standard
        && member.kind != MemberKind::Setter
        && !matches!(&member.key, MemberKey::Name(name) if &**name == "prototype")
}

/// Names such as `_output` are by convention there for the compiler only.
pub fn has_phantom_name(member: &Member) -> bool {
    is_phantom_key(&member.key)
}

pub fn is_phantom_key(key: &MemberKey) -> bool {
    matches!(key, MemberKey::Name(name) if name.starts_with(['_', '~']))
}

pub fn declared_names(shape: &ObjectShape) -> FxHashSet<&str> {
    let names = shape.members.iter().chain(&shape.const_enums).filter_map(|member| match &member.key {
        MemberKey::Name(name) => Some(&**name),
        _ => None,
    });
    names.collect()
}

/// Each argument of each event in a base such as `EventEmitter<{ done: [count: number] }>`: the event's name and member,
/// and the argument's position and type.
pub fn mapped_events(core: &Core, shape: &ObjectShape) -> Vec<(Arc<str>, Member, u32, TypeId)> {
    let emitters = shape.builtins.iter().filter(|builtin| &*builtin.name == "EventEmitter");
    let maps =
        emitters.filter_map(|builtin| builtin.arguments.first()).filter(|map| matches!(core.get(**map), Type::Object));
    let mut found = Vec::new();
    for member in maps.flat_map(|map| core.shape(*map).members.clone()) {
        let (Some(name), Type::Tuple(elements)) = (member.key.as_name(), core.get(member.ty)) else { continue };
        let fixed = (0..).zip(elements.iter().take_while(|element| !element.rest));
        found.extend(fixed.map(|(position, element)| (name.clone(), member.clone(), position, element.ty)));
    }
    found
}
