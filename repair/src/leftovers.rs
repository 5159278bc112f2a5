//! What the removal of other things has left empty or unused.

use std::path::Path;

use crate::tree::{Form, Kind, Node, Range};
use crate::{Edit, Package};

impl Package<'_> {
    /// `before` has the same files as they were. What was empty or unused there is its author's business.
    pub fn leftovers(&self, before: &Package, file: &Path) -> Vec<Edit> {
        let Some(root) = self.file(file) else { return Vec::new() };
        let items = (0..root.tree.items.len()).map(|id| root.other(id));
        let named = items.filter(|it| {
            (it.kind.declares_type() || matches!(it.kind, Kind::Import | Kind::Namespace)) && it.name.is_some()
        });
        let tidy = |node: Node| {
            let was = before
                .file(file)?
                .mentions(node.key())
                .into_iter()
                .filter(|it| it.key() == node.key())
                .find(|it| it.kind == node.kind || (it.kind, node.kind) == (Kind::Class, Kind::Interface))?;
            let is_emptied = matches!(node.kind, Kind::Interface | Kind::Namespace)
                && node.body().is_empty()
                && !was.body().is_empty();
            let is_private = node.kind == Kind::Import || !node.is_exported();
            let is_unused = !self.is_used(&node);
            if is_unused
                && (is_emptied || (is_private && before.is_used(&was)))
                && !(node.kind == Kind::Import && node.has("export"))
            {
                let is_last = node.kind == Kind::Import
                    && node.parent().kind == Kind::Imports
                    && node.parent().children.len() == 1;
                return Some(if is_last { node.parent() } else { node }.remove());
            }
            (is_emptied && node.kind == Kind::Interface && self.merged(&node).len() == 1).then(|| as_alias(&node))?
        };
        named.filter_map(tidy).collect()
    }

    fn is_used(&self, declaration: &Node) -> bool {
        let is_use = |it: &Node| {
            // The last name of a type is never a namespace's, though it may be spelt the same.
            let is_type = matches!(it.kind, Kind::Type(Form::Reference) | Kind::Base | Kind::Implemented);
            let mut words = it.path.iter().rev().skip(usize::from(is_type && declaration.kind == Kind::Namespace));
            words.any(|word| word.text == declaration.key()) && !it.ancestors().any(|it| it == *declaration)
        };
        let mentions = if declaration.kind == Kind::Import {
            declaration.mentions(declaration.key())
        } else {
            self.mentions(declaration.key())
        };
        mentions.iter().any(is_use)
    }
}

/// An interface with nothing of its own is another name for its bases.
fn as_alias(interface: &Node) -> Option<Edit> {
    let (keyword, bases) = (interface.modifier("interface")?, interface.all(Kind::Base));
    let after_name = Range::new(
        interface.all(Kind::TypeParameter).last().map_or(interface.name.as_ref()?.at.end, |it| it.at.end),
        interface.at.end,
    );
    let head = interface.source(Range::new(
        keyword.end,
        interface.token_in(after_name, if bases.is_empty() { "{" } else { "extends" })?.start,
    ));
    let meaning = if bases.is_empty() {
        "object".to_owned()
    } else {
        bases.iter().map(Node::text).collect::<Vec<_>>().join(" & ")
    };
    let text = format!("type{} = {meaning}{}", head.trim_end(), interface.style().semicolon);
    Some(interface.replace(Range::new(keyword.start, interface.at.end), text))
}
