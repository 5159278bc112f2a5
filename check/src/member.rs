//! What a declared member says about the library.

use rustc_hash::FxHashSet;
use tscore::{Member, MemberKey, MemberKind, Shape};

/// Whether a member says anything about the library's values that users can rely on.
pub fn is_claim(member: &Member) -> bool {
    member.is_public
        && !member.is_standard
        && member.kind != MemberKind::Setter
        && !matches!(&member.key, MemberKey::Name(name) if &**name == "prototype")
}

/// Names such as `_output` are by convention there for the compiler only.
pub fn has_phantom_name(member: &Member) -> bool {
    matches!(&member.key, MemberKey::Name(name) if name.starts_with(['_', '~']))
}

pub fn declared_names(shape: &Shape) -> FxHashSet<&str> {
    let names = shape.members.iter().chain(&shape.const_enums).filter_map(|member| match &member.key {
        MemberKey::Name(name) => Some(&**name),
        _ => None,
    });
    names.collect()
}
