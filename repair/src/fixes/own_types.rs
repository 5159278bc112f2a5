//! A draft knows nothing of the declarations that it is added to. Where those have a type for the same thing, it is used.

use model::{Spelling, ValueKind};

use super::Repair;
use super::inputs::kind_of;
use crate::limits::ALIASES_FOLLOWED;
use crate::tree::{Form, Kind, Node};
use crate::types::Writer;

impl Repair<'_> {
    /// Tells the writer what to put in place of the types within a part of a draft.
    pub(super) fn prefer_own_types(&self, writer: &mut Writer, drafted: &Node, home: &Node) {
        if drafted.kind == Kind::Type(Form::Object)
            && let Some(name) = self.type_with_members(drafted, home).and_then(|it| writer.name(it.key(), false))
        {
            return writer.replaced.push((drafted.clone(), name));
        }
        if let (Kind::Property | Kind::Parameter, Some(ty)) = (drafted.kind, drafted.ty())
            && !drafted.text().starts_with("...")
            && let Some(text) = self.namesake_type(writer, drafted.kind, drafted.key(), Some(&ty))
        {
            return writer.replaced.push((ty, text));
        }
        drafted.children().for_each(|part| self.prefer_own_types(writer, &part, home));
    }

    /// The smallest declared type that has all of a record's members, and not many more.
    fn type_with_members(&self, record: &Node, home: &Node) -> Option<Node> {
        let names: Vec<_> = record.body().iter().map(|it| it.key().to_owned()).collect();
        let is_given = record.ancestors().all(|it| it.kind != Kind::Parameter) && !self.is_about_input();
        let mut files: Vec<_> =
            self.package.mentions(names.first()?).iter().map(Node::root).chain([home.root()]).collect();
        files.dedup();
        let declared = files.iter().flat_map(|file| (0..file.tree.items.len()).map(|id| file.other(id)));
        let sized = declared.filter(|it| matches!(it.kind, Kind::Interface | Kind::Alias)).filter_map(|ty| {
            let members = self.members_of(&ty, 0);
            let mut keys: Vec<_> = members.iter().map(Node::key).collect();
            keys.sort_unstable();
            keys.dedup();
            let is_known = |it: &Node| it.question_mark().is_some() || names.iter().any(|name| name == it.key());
            let fits = names.iter().all(|name| keys.contains(&&**name)) && (!is_given || members.iter().all(is_known));
            (fits && keys.len() <= 2 * names.len() + 1 && ty.all(Kind::TypeParameter).is_empty())
                .then_some((keys.len(), ty))
        });
        sized.min_by_key(|it| it.0).map(|it| it.1)
    }

    fn is_about_input(&self) -> bool {
        matches!(self.fault.observation.breach, check::Breach::Unlisted(_))
    }

    fn members_of(&self, ty: &Node, depth: usize) -> Vec<Node> {
        let bodies = if depth < ALIASES_FOLLOWED { self.package.bodies(ty) } else { Vec::new() };
        let inherited = bodies.iter().flat_map(|it| it.all(Kind::Base)).flat_map(|it| self.members_of(&it, depth + 1));
        bodies.iter().flat_map(Node::body).chain(inherited).collect()
    }

    /// The type that the properties or parameters of this name are declared with, if it allows what the draft does.
    pub(super) fn namesake_type(
        &self,
        writer: &mut Writer,
        kind: Kind,
        name: &str,
        drafted: Option<&Node>,
    ) -> Option<String> {
        let namesakes = self.package.mentions(name).into_iter().filter(|it| it.kind == kind && it.key() == name);
        let types: Vec<_> = namesakes.filter(|it| !it.text().starts_with("...")).filter_map(|it| it.ty()).collect();
        let cases = |ty: &Node| ty.cases().into_iter().filter(|it| it.text() != "undefined").collect::<Vec<_>>();
        let spelt = |ty: &Node| cases(ty).iter().map(Node::text).collect::<Vec<_>>().join("|");
        let count = |ty: &Node| types.iter().filter(|it| spelt(it) == spelt(ty)).count();
        let usual = types.iter().rev().filter(|it| is_portable(it, &|_| true)).max_by_key(|it| count(it))?;
        let (own, theirs) = (drafted.map_or(Vec::new(), |it| self.kinds(it, 0)), self.kinds(usual, 0));
        let is_allowed = |kind: &ValueKind| {
            kind.is_nullish()
                || theirs.contains(kind)
                || (*kind == ValueKind::Array && theirs.contains(&ValueKind::Object))
        };
        // Nothing but the name speaks for it then.
        let is_vague = own.iter().all(|it| *it == ValueKind::Object);
        let is_usual = if is_vague { count(usual) == types.len() } else { 2 * count(usual) > types.len() };
        let has_record = drafted.iter().flat_map(|it| it.cases()).any(|it| it.kind == Kind::Type(Form::Object));
        (is_usual && !has_record && name.len() > 1 && own.iter().all(is_allowed)).then_some(())?;
        // That a value may be `null` has been seen, whatever its namesakes say.
        let has_null = |ty: &Node| ty.cases().iter().any(|it| it.text() == "null");
        let null = (drafted.is_some_and(has_null) && !has_null(usual) && usual.kind != Kind::Type(Form::Function))
            .then(|| Some("null".to_owned()));
        let cases = cases(usual);
        let printed = cases.iter().map(|it| {
            writer.print(&if cases.len() == 1 && null.is_none() { it.without_parentheses() } else { it.clone() })
        });
        Some(printed.chain(null.clone()).collect::<Option<Vec<_>>>()?.join(" | "))
    }

    fn kinds(&self, ty: &Node, depth: usize) -> Vec<ValueKind> {
        let of_case = |case: &Node| match (kind_of(case), case.kind) {
            (Some(kind), _) => vec![kind],
            (_, Kind::Type(Form::Parentheses)) => self.kinds(&case.without_parentheses(), depth),
            (_, Kind::Type(Form::Function)) => vec![ValueKind::Function],
            (_, Kind::Type(Form::Literal)) if case.name.is_some() => vec![ValueKind::String],
            (_, Kind::Type(Form::Literal)) if matches!(case.text(), "true" | "false") => vec![ValueKind::Boolean],
            (_, Kind::Type(Form::Literal)) => vec![ValueKind::Number],
            _ if case.text() == "unknown" => Vec::new(),
            _ => match self.package.target(case).iter().find(|it| it.kind == Kind::Alias).and_then(Node::ty) {
                Some(aliased) if depth < ALIASES_FOLLOWED => self.kinds(&aliased, depth + 1),
                _ => vec![ValueKind::Object],
            },
        };
        ty.cases().iter().flat_map(of_case).collect()
    }
}

/// Whether a type means the same outside the declarations around it that `is_left` picks.
pub(super) fn is_portable(ty: &Node, is_left: &dyn Fn(&Node) -> bool) -> bool {
    let around: Vec<_> = ty.ancestors().skip(1).filter(is_left).collect();
    let parameters: Vec<_> = around.iter().flat_map(|it| it.all(Kind::TypeParameter)).collect();
    let leaves_receiver = around.iter().any(|it| it.kind.has_members());
    !parameters.iter().flat_map(|it| ty.mentions(it.key())).any(|it| ty.at.holds(it.at))
        && !ty
            .cases()
            .iter()
            .any(|it| matches!(it.text(), "any" | "unknown" | "never") || (leaves_receiver && it.text() == "this"))
        && !ty.text().contains('\n')
}
