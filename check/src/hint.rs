//! What an object has in place of a member that it lacks.

use std::cell::OnceCell;
use std::sync::Arc;

use snapshot::Key;
use tscore::{Core, Member, MemberKey, Shape};

use crate::{Chain, Hint, Spellings, declared_names};

/// Explains the members of a type that one object lacks.
pub(crate) struct Hints<'a> {
    chain: &'a Chain<'a>,
    shape: &'a Shape,
    /// The names that exist and are not declared.
    undeclared: OnceCell<Spellings>,
    existing: OnceCell<Spellings>,
}

impl<'a> Hints<'a> {
    pub fn new(chain: &'a Chain<'a>, shape: &'a Shape) -> Self {
        Self { chain, shape, undeclared: OnceCell::new(), existing: OnceCell::new() }
    }

    pub fn of(&self, key: &MemberKey) -> Option<Hint> {
        let MemberKey::Name(name) = key else { return None };
        let (chain, key) = (self.chain, Key::Name(name.clone()));
        let is_on_instances = || chain.follow("prototype").is_some_and(|prototype| prototype.library_has(&key));
        if chain.object().function_kind().is_some() && is_on_instances() {
            return Some(Hint::IsOnInstances);
        }
        let is_static = chain.follow("constructor").is_some_and(|class| {
            class.object().intrinsic.is_none()
                && !matches!(&**name, "name" | "length")
                && class.object().own(&key).is_some()
        });
        self.near_spelling(name).map(Hint::SpeltAs).or(is_static.then_some(Hint::IsStatic))
    }

    /// A letter too few or too many. With another letter, as in `getX` and `getY`, it is a name of its own.
    pub fn overridden(&self, core: &Core, member: &Member) -> Option<Hint> {
        let existing = self.existing.get_or_init(|| self.chain.library_names().cloned().collect());
        let name = member.key.as_name()?;
        let near = existing
            .nearest(name, 1)
            .filter(|near| near.len() != name.len() && !near.starts_with(&**name) && !name.starts_with(&***near))?;
        let container = |member: &Member| core.node_at(&member.span).and_then(|node| node.container);
        let is_inherited = self
            .shape
            .members
            .iter()
            .find(|it| it.key.as_name() == Some(near))
            .is_none_or(|other| container(other) != container(member));
        is_inherited.then(|| Hint::Overrides(near.clone()))
    }

    fn near_spelling(&self, name: &str) -> Option<Arc<str>> {
        let undeclared = self.undeclared.get_or_init(|| {
            let declared = declared_names(self.shape);
            self.chain.library_names().filter(|name| !declared.contains(&***name)).cloned().collect()
        });
        undeclared.nearest(name, if name.len() < 8 { 1 } else { 2 }).cloned()
    }
}
