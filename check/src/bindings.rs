//! Where the declared classes and enums live at run time.

use std::collections::VecDeque;

use model::Step;
use rustc_hash::{FxHashMap, FxHashSet};
use tscore::{Core, DeclarationId, MemberKind, Role, Type, TypeId};

use crate::Route;

/// Routes rather than objects, so that they hold in every process that loads the library.
#[derive(Clone, Debug, Default)]
pub struct Bindings(FxHashMap<DeclarationId, Route>);

impl Bindings {
    /// Searches the exported namespaces, nearest first.
    pub fn find(core: &Core, roots: &[(Route, TypeId)]) -> Self {
        let mut routes = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut queue: VecDeque<_> = roots.iter().cloned().collect();
        while let Some((route, ty)) = queue.pop_front() {
            if !matches!(core.get(ty), Type::Object) || core.builtin(ty).is_some() || !seen.insert(core.origin(ty)) {
                continue;
            }
            let shape = core.shape(ty);
            if let Role::Class { class: declaration, .. } | Role::EnumObject(declaration) = shape.role {
                routes.entry(declaration).or_insert_with(|| route.clone());
            }
            let is_root = route.moves.is_empty();
            let exported = shape.members.iter().filter(|m| m.kind == MemberKind::Export || (is_root && m.is_public));
            for member in exported.filter(|member| !member.optional && !member.is_standard) {
                queue.push_back((route.then(Step::Member(member.key.clone())), member.ty));
            }
        }
        Self(routes)
    }

    pub fn route(&self, declaration: DeclarationId) -> Option<&Route> {
        self.0.get(&declaration)
    }

    pub fn iter(&self) -> impl Iterator<Item = (DeclarationId, &Route)> {
        self.0.iter().map(|(declaration, route)| (*declaration, route))
    }

    /// The route to the instances of a type, if it is an exported class's.
    pub fn instances(&self, core: &Core, ty: TypeId) -> Option<Route> {
        if !matches!(core.get(ty), Type::Object) || core.builtin(ty).is_some() {
            return None;
        }
        let Role::Instance { class, .. } = core.shape(ty).role else { return None };
        Some(self.route(class)?.then(Step::Instance))
    }
}
