//! What keeps a fix from making a true claim false, whichever fault it is for.

use check::{Aspect, Breach};
use model::Step;
use rustc_hash::FxHashSet;

use super::Repair;
use crate::tree::{Form, Kind, Node};
use crate::{Action, Fix};

impl Repair<'_> {
    /// Whether an edit at the fault's place may change what is declared of things that do not have the fault.
    pub(super) fn may_harm_others(&self, fix: &Fix) -> bool {
        let (observation, sharing) = (&self.fault.observation, self.fault.sharing);
        let is_named_type = |it: &Node| matches!(it.kind, Kind::Alias | Kind::Interface | Kind::Class);
        let Some(owner) = self.node.ancestors().find(is_named_type) else { return false };
        if observation.aspect() == Aspect::Omission {
            return false;
        }
        let (users, heirs) = self.users_of(&owner);
        // A member is implemented once for its type. What a function type says, each of its users implements anew.
        let is_of_member = self
            .node
            .ancestors()
            .take_while(|it| *it != owner)
            .any(|it| matches!(it.kind, Kind::Method | Kind::Property | Kind::Accessor));
        let is_option = matches!(observation.claim.path.0.last(), Some(Step::Input { option: Some(_), .. }));
        let is_shared = if owner.kind == Kind::Class { heirs > 0 } else { users + heirs > 1 };
        let takes_away = !matches!(fix.action, Action::MakeOptional) && !fix.only_adds;
        is_shared
            && match &observation.breach {
                Breach::Absent(_) | Breach::Ignored(_) => false,
                Breach::Refused(_) => is_option || heirs > 0 || !is_of_member,
                Breach::ReadOnly => owner.kind != Kind::Class,
                _ if owner.kind == Kind::Class => sharing.has_right_user && observation.aspect() != Aspect::Member,
                _ if !is_of_member => sharing.wrong < users || sharing.has_right_user,
                _ => sharing.has_right_user || (takes_away && sharing.has_namesakes),
            }
    }

    /// Whether the fault's line mostly describes things that have not shown the fault, and whose users any edit there
    /// would hinder.
    pub(super) fn belongs_to_others(&self) -> bool {
        let observation = &self.fault.observation;
        let steps = &observation.claim.path.0;
        let mut around = self.node.ancestors();
        match (
            &observation.breach,
            around.find(|it| it.kind.is_member() || it.kind.is_declaration() || it.kind == Kind::Constructor),
        ) {
            (Breach::WrongValue(_), Some(alias)) if alias.kind == Kind::Alias => {
                let is_argument = matches!(steps.last(), Some(Step::CallbackArgument { .. }));
                is_argument && observation.is_unset() && 2 * self.fault.sharing.wrong.max(1) < self.users_of(&alias).0
            }
            (Breach::Refused(_), Some(constructor)) if constructor.kind == Kind::Constructor => {
                let class = constructor.parent();
                let called =
                    steps.iter().rev().find_map(|it| if let Step::Member(key) = it { key.as_name() } else { None });
                called.is_some_and(|name| **name != *class.key()) && self.users_of(&class).1 > 0
            }
            _ => false,
        }
    }

    /// What the loaded code never gives or takes, a build for browsers may.
    pub(super) fn may_harm_another_build(&self, fix: &Fix) -> bool {
        let takes_away =
            matches!(fix.action, Action::Retype(_) | Action::SetValue(_) | Action::MakeRequired) && !fix.only_adds;
        takes_away && self.package.files.describe_other_code()
    }

    /// How many members or declarations name a type, and how many types extend or implement it.
    fn users_of(&self, ty: &Node) -> (usize, usize) {
        let refers = |it: &Node| matches!(it.kind, Kind::Type(Form::Reference) | Kind::Base | Kind::Implemented);
        let (mut users, mut heirs) = (FxHashSet::default(), 0);
        for mention in
            self.package.mentions(ty.key()).iter().filter(|it| refers(it) && self.package.target(it).contains(ty))
        {
            let user = mention.ancestors().find(|it| it.kind.is_member() || it.kind.is_declaration());
            match user {
                _ if !mention.kind.is_type() => heirs += 1,
                // Whatever uses an alias of it uses it too.
                Some(alias) if alias.kind == Kind::Alias && alias != *ty => heirs += 2,
                Some(user) => _ = users.insert((user.tree.file.path().to_owned(), user.parent, user.key().to_owned())),
                None => {}
            }
        }
        (users.len(), heirs)
    }

    pub(super) fn names_type_parameter(&self, ty: &Node) -> bool {
        self.is_type_parameter(ty) || ty.children().any(|part| self.names_type_parameter(&part))
    }
}
