//! Renames a misspelt member in all its overloads and references, and leaves its namesakes alone.

use model::Step;
use tscore::MemberKey;

use super::Repair;
use crate::tree::{Form, Kind, Name, Node};
use crate::{Action, Edit, Fix};

impl Repair<'_> {
    pub(super) fn respell(&self, real: &check::Respelling) -> Option<Fix> {
        self.rename(&real.name).map(|fix| Fix { is_safe: real.is_slip, ..fix })
    }

    pub(super) fn rename(&self, to: &str) -> Option<Fix> {
        let old = match self.fault.observation.claim.path.0.last()? {
            Step::Member(MemberKey::Name(name)) | Step::Input { option: Some(name), .. } => &**name,
            _ => return None,
        };
        // An export list may have given the declaration the wrong name, and then only that name changes.
        let is_alias = old != self.node.key();
        let declared = if is_alias { Vec::new() } else { self.package.overloads(&self.node) };
        let targets = if is_alias { vec![self.node.clone()] } else { declared.clone() };
        let means_it = |found: Vec<Node>| found.iter().any(|it| targets.contains(it));
        let has_type = targets.iter().any(|it| it.kind.declares_type() || it.kind == Kind::Namespace);

        let mut names: Vec<(Node, Name)> = Vec::new();
        for node in self.package.mentions(old) {
            let is_renamed = match node.kind {
                Kind::Type(Form::Literal) => means_it(self.package.member_of_type(keyed_type(&node), old)),
                Kind::Export => is_alias && node.referent() != old && means_it(self.package.target(&node)),
                Kind::Interface => {
                    declared.iter().any(|it| it.kind == Kind::Class && self.package.merged(it).contains(&node))
                }
                _ => declared.contains(&node),
            };
            names.extend(
                node.name.clone().filter(|name| is_renamed && name.text == old).map(|name| (node.clone(), name)),
            );
            for (at, name) in node.path.iter().enumerate().filter(|(_, name)| name.text == old) {
                let wants_type =
                    matches!(node.kind, Kind::Type(Form::Reference) | Kind::Implemented) && at + 1 == node.path.len();
                if (has_type || !wants_type) && means_it(self.package.meaning(&node, at + 1)) {
                    names.push((node.clone(), name.clone()));
                }
            }
        }
        let (first, name) = names.iter().find(|(node, _)| *node == self.node).or(names.first())?;
        let action = Action::Rename { to: to.to_owned(), declaration: first.span(name.at) };
        let edits = names.iter().map(|(node, name)| respell(node, name, to)).collect::<Option<_>>()?;
        Some(Fix::safe_if(true, action, edits))
    }
}

/// The type of which a string names a member: `T["name"]`, `Pick<T, "name" | "other">`.
fn keyed_type(literal: &Node) -> Option<Node> {
    let is_part = |node: &Node| matches!(node.parent().kind, Kind::Type(Form::Union | Form::Parentheses));
    let keys = literal.ancestors().find(|node| !is_part(node))?;
    let user = keys.parent();
    let takes_keys = user.kind == Kind::Type(Form::Index) || matches!(user.referent(), "Pick" | "Omit");
    user.children().next().filter(|ty| takes_keys && *ty != keys)
}

/// `None` if the new name cannot stand there.
fn respell(node: &Node, name: &Name, to: &str) -> Option<Edit> {
    let quote = node.source(name.at).chars().next().filter(|first| matches!(first, '"' | '\''));
    let text = match quote {
        Some(quote) if source::is_identifier(to) => format!("{quote}{to}{quote}"),
        Some(_) => node.style().string(to),
        None if node.kind.is_member() => node.style().key(to),
        None => model::can_be_bound(to).then(|| to.to_owned())?,
    };
    Some(node.replace(name.at, text))
}
