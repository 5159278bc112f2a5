//! The likely cause of a missing member.

use std::sync::Arc;

use snapshot::Key;
use tscore::{MemberKey, Shape};

use crate::{Cause, Chain};

pub fn likely_cause(chain: &Chain, shape: &Shape, key: &MemberKey) -> Option<Cause> {
    let MemberKey::Name(name) = key else { return None };
    let key = Key::Name(name.clone());
    let has = |link| chain.follow(link).is_some_and(|other| other.library_names().any(|own| own == name));
    if chain.object().function_kind().is_some() && has("prototype") {
        return Some(Cause::IsOnInstances);
    }
    let is_static = chain.follow("constructor").is_some_and(|class| {
        class.object().intrinsic.is_none()
            && !matches!(&**name, "name" | "length")
            && class.object().own(&key).is_some()
    });
    near_spelling(chain, shape, name).map(Cause::SpeltAs).or(is_static.then_some(Cause::IsStatic))
}

/// The closest name that exists and is not itself declared.
fn near_spelling(chain: &Chain, shape: &Shape, name: &str) -> Option<Arc<str>> {
    let allowed = if name.len() < 8 { 1 } else { 2 };
    let lower = name.to_lowercase();
    let is_declared = |other: &str| shape.members.iter().any(|m| matches!(&m.key, MemberKey::Name(n) if **n == *other));
    chain
        .library_names()
        .filter(|other| name.len() >= 3 && other.len().abs_diff(name.len()) <= allowed)
        // `_size` beside a declared `size` is a private field, not a slip of the finger.
        .filter(|other| other.trim_matches(['_', '$']) != name.trim_matches(['_', '$']))
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|(distance, other)| *distance <= allowed && !is_declared(other))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, other)| other.clone())
}
