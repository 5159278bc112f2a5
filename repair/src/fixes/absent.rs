//! A member that does not exist where it is declared, or cannot be assigned.

use check::{Absence, Hint};
use model::{Evidence, Step};
use tscore::MemberKey;

use super::reword::widen;
use super::{Repair, unexport};
use crate::tree::{Form, Kind, Node, Range};
use crate::{Action, Edit, Fix};

impl Repair<'_> {
    pub(super) fn absent(&self, absence: &Absence) -> Vec<Fix> {
        let node = &self.node;
        if node.kind == Kind::Type(Form::Literal) && node.parent().kind == Kind::Type(Form::Union) {
            return Vec::from_iter(
                remove_cases(&node.parent(), |case| case == node).map(|edits| Fix::doubtful(Action::Remove, edits)),
            );
        } else if !(node.kind.is_member() || node.kind.declares_value()) {
            return Vec::new();
        }
        let hinted = match &absence.hint {
            Some(Hint::SpeltAs(real)) => self.respell(real),
            Some(Hint::Overrides(name)) => self.rename(name).map(|fix| Fix { is_safe: false, ..fix }),
            Some(Hint::IsStatic) => self.make_static(),
            Some(Hint::IsOnInstances) => self.make_instance_member(),
            None if absence.is_unmarked_export => {
                Some(Fix::doubtful(Action::MarkExports, vec![node.parent().append("export {}")]))
            }
            None => None,
        };
        // A variable that is absent may be there for users to set, which no declaration can say.
        if hinted.is_none() && node.kind == Kind::Variable && !node.has("const") && !absence.is_function {
            return Vec::new();
        }
        if let Some(fix) = self.unlist_one_of_its_names() {
            return hinted.into_iter().chain([fix]).collect();
        }
        if self.fault.is_setting && node.kind.is_member() && hinted.as_ref().is_none_or(|it| !it.is_safe) {
            return Vec::from_iter(self.make_optional(self.fault.occurrence.occurs()));
        }
        let is_on_some = self.fault.occurrence.occurs();
        // What some objects do have under this name and on this side must stay there.
        let is_slip = hinted.as_ref().is_some_and(|fix| fix.is_safe);
        let hinted = hinted.filter(|_| !is_on_some);
        // Calls see an object at one moment of its life, and it may get the field later.
        let may_come =
            !absence.is_function && self.fault.observation.evidence == Evidence::Call && self.fault.inferred.is_none();
        let (optional, removals) = (Vec::from_iter(self.make_optional(is_on_some && !is_slip)), self.remove());
        let rest = match (is_on_some, may_come) {
            (true, _) => optional,
            (false, true) => [optional, removals].concat(),
            (false, false) => [removals, optional, Vec::from_iter(self.remove_with_clause())].concat(),
        };
        hinted.into_iter().chain(self.move_to_module().filter(|_| !is_on_some)).chain(rest).collect()
    }

    /// With its comment and its types.
    fn move_to_module(&self) -> Option<Fix> {
        let (home, name) = (super::undeclared::module_body(&self.node), self.node.key());
        let is_free = home.all(Kind::ExportAssignment).is_empty() && home.named(name).is_empty();
        (self.fault.is_on_module && is_free && model::can_be_bound(name)).then_some(())?;
        let (all, start) = (self.package.overloads(&self.node), super::statement_start(&home));
        let statement = |it: &Node| {
            let keyword = if matches!(it.kind, Kind::Method | Kind::Function) { "function" } else { "const" };
            let comments = it.source(Range::new(it.comments_before().start, it.at.start));
            Some(it.unindented(&format!("{comments}{start}{keyword} {name}{}", it.after_name()?)))
        };
        let statements: Vec<_> = all.iter().map(statement).collect::<Option<_>>()?;
        let added = home.append(&statements.join(&format!("{}\n", home.style().semicolon)));
        Some(Fix::doubtful(Action::MoveToModule, all.iter().map(Node::remove).chain([added]).collect()))
    }

    /// A declaration that is exported under further names says nothing false of those.
    fn unlist_one_of_its_names(&self) -> Option<Fix> {
        let Some(Step::Member(MemberKey::Name(name))) = self.fault.observation.claim.path.0.last() else { return None };
        let names = [self.node.key(), "default"].map(|name| self.exports_of(&self.node, name)).concat();
        let (absent, others): (Vec<_>, Vec<_>) = names.iter().partition(|it| it.key() == &**name);
        let is_default =
            self.node.parent().all(Kind::ExportDefault).iter().any(|it| self.package.target(it).contains(&self.node));
        (!absent.is_empty() && (is_default || !others.is_empty()) && !self.node.kind.declares_type())
            .then(|| Fix::doubtful(Action::Unexport, absent.into_iter().map(remove_listed).collect()))
    }

    pub(super) fn make_optional(&self, is_safe: bool) -> Option<Fix> {
        let node = &self.node;
        if matches!(node.kind, Kind::Variable | Kind::Accessor) {
            return Some(widen(&node.ty()?, &["undefined".to_owned()], is_safe && node.kind == Kind::Accessor));
        }
        let required = self.package.overloads(node).into_iter().filter(|it| it.question_mark().is_none());
        let required = required.filter(|it| matches!(it.kind, Kind::Method | Kind::Property));
        let mut edits: Vec<_> = required.filter_map(|it| Some(it.insert(it.name.as_ref()?.at.end, "?"))).collect();
        if let Some(ty) = node.ty().filter(|_| node.kind == Kind::Property && node.style().spells_out_undefined) {
            edits.extend(widen(&ty, &["undefined".to_owned()], true).edits);
        }
        Some(Fix::safe_if(is_safe, Action::MakeOptional, edits))
    }

    /// A class cannot lose a member while it says that it implements a type that has one.
    fn remove_with_clause(&self) -> Option<Fix> {
        let class = self.node.parent();
        let [implemented] = &class.all(Kind::Implemented)[..] else { return None };
        let keyword = class.token_in(Range::new(class.at.start, implemented.at.start), "implements")?;
        let start = class.source(Range::new(0, keyword.start)).trim_end().len() as u32;
        let mut edits = self.remove().pop()?.edits;
        edits.push(class.replace(Range::new(start, implemented.at.end), ""));
        Some(Fix::doubtful(Action::Drop(format!("it, and `implements {}`", implemented.text())), edits))
    }

    /// What has other uses may have to stay, as a type or as a private declaration.
    pub(super) fn remove(&self) -> Vec<Fix> {
        let (node, all) = (&self.node, self.package.overloads(&self.node));
        if node.kind.is_member() {
            return vec![Fix::doubtful(Action::Remove, all.iter().map(Node::remove).collect())];
        }
        let exported_as = match self.fault.observation.claim.path.0.last() {
            Some(Step::Member(MemberKey::Name(name))) => name,
            _ => node.key(),
        };
        let (exports, mut imports) = (self.exports_of(node, exported_as), self.package.mentions(node.key()));
        let unlisted: Vec<_> = exports.iter().filter(|it| it.key() == exported_as).map(remove_listed).collect();
        imports.retain(|it| it.kind == Kind::Import && self.package.target(it).contains(node));
        let gone =
            all.iter().map(Node::remove).chain(imports.iter().map(remove_listed)).chain(unlisted.iter().cloned());
        let gone = Fix::doubtful(Action::Remove, gone.collect());
        let list = match node.kind {
            Kind::Class | Kind::Enum => Some(format!("export type {{ {} }}", node.key())),
            _ => (!node.parent().lists_exports()).then(|| "export {}".to_owned()),
        };
        // The first list in a scope hides all that lacks the keyword.
        let hides_others = !node.parent().lists_exports()
            && node.parent().children().any(|it| it.kind.is_declaration() && !it.has("export") && !all.contains(&it));
        let private = match unlisted.is_empty() {
            true if hides_others => Vec::new(),
            true => all.iter().filter_map(unexport).chain(list.map(|list| node.parent().append(&list))).collect(),
            false => unlisted,
        };
        let action =
            if node.kind.declares_type() && exports.is_empty() { Action::KeepOnlyType } else { Action::Unexport };
        let private = Some(Fix::doubtful(action, private));
        let only_type = self.keep_only_type(&all);
        let fixes = if exported_as == node.key() {
            if node.kind.declares_type() { [only_type, private, Some(gone)] } else { [only_type, Some(gone), private] }
        } else {
            [only_type, private, None]
        };
        fixes.into_iter().flatten().collect()
    }

    /// Users may name a class, an enum or a namespace in their types, though it has no value.
    fn keep_only_type(&self, all: &[Node]) -> Option<Fix> {
        let mut edits = Vec::new();
        for node in all {
            match node.kind {
                Kind::Class => edits.extend(class_to_interface(node)?),
                Kind::Enum => edits.push(enum_to_alias(node)?),
                Kind::Namespace if node.children().any(|it| it.kind.declares_type()) => {
                    let values: Vec<_> = node.children().filter(|it| it.kind.declares_value()).collect();
                    for value in values {
                        edits.extend(
                            self.keep_only_type(std::slice::from_ref(&value))
                                .map_or_else(|| vec![value.remove()], |fix| fix.edits),
                        );
                    }
                }
                _ => return None,
            }
        }
        Some(Fix::doubtful(Action::KeepOnlyType, edits))
    }

    fn make_static(&self) -> Option<Fix> {
        let insert = |member: Node| {
            let next = ["override", "readonly", "accessor", "get", "set"].iter().find_map(|word| member.modifier(word));
            let is_in_class = member.parent().kind == Kind::Class && !member.has("abstract");
            Some(member.insert(next.unwrap_or(member.name.as_ref().filter(|_| is_in_class)?.at).start, "static "))
        };
        let edits = self.package.overloads(&self.node).into_iter().map(insert).collect::<Option<_>>()?;
        Some(Fix::safe_if(true, Action::MakeStatic, edits))
    }

    fn make_instance_member(&self) -> Option<Fix> {
        let all = self.package.overloads(&self.node);
        let edits =
            all.iter().map(|member| Some(member.drop_word(member.modifier("static")?))).collect::<Option<_>>()?;
        Some(Fix::safe_if(true, Action::MakeInstanceMember, edits))
    }

    pub(super) fn make_readonly(&self) -> Option<Fix> {
        let node = &self.node;
        let edit = match node.kind {
            Kind::Property if !node.has("accessor") => node.insert(node.name.as_ref()?.at.start, "readonly "),
            _ => return None,
        };
        Some(Fix::safe_if(true, Action::MakeReadonly, vec![edit]))
    }

    /// Leaves out of a borrowed or inherited type the members that the object lacks.
    pub(super) fn omit_members(&self) -> Option<Fix> {
        let last_name = |moved: &check::Observation| match moved.claim.path.0.last() {
            Some(Step::Member(MemberKey::Name(name))) => Some(self.node.style().string(name)),
            _ => None,
        };
        let mut names: Vec<_> = self.fault.moved.iter().map(last_name).collect::<Option<_>>()?;
        names.sort();
        names.dedup();
        let ty = match self.node.kind {
            Kind::Base if self.node.parent().kind == Kind::Interface => self.node.clone(),
            Kind::Type(_) => self.node.clone(),
            Kind::Property | Kind::Variable | Kind::Accessor | Kind::Parameter => self.node.ty()?,
            _ => return None,
        };
        // `Omit` drops call signatures too.
        let is_callable = self.fault.observation.seen.iter().any(|seen| seen.sort() == model::Sort::Function);
        let is_plain = matches!(ty.kind, Kind::Base | Kind::Type(Form::Reference)) && !names.is_empty() && !is_callable;
        let is_inner = self.fault.observation.claim.path.0.iter().rev().take(2).any(Step::is_content);
        let text = format!("Omit<{}, {}>", ty.text(), names.join(" | "));
        let action = Action::Write { new: text.clone(), old: ty.text().to_owned() };
        (is_plain && !is_inner).then(|| Fix::doubtful(action, vec![ty.replace(ty.at, text)]))
    }
}

/// A list that would be left empty goes too, unless it is what keeps the file's other names private.
fn remove_listed(name: &Node) -> Edit {
    let list = name.parent();
    let is_spare = list.kind == Kind::Imports || (list.kind == Kind::Exports && list.module.is_some());
    if is_spare && list.children.len() == 1 { list.remove() } else { name.remove() }
}

/// `None` if no case would be left, or none would go.
pub(super) fn remove_cases(union: &Node, is_gone: impl Fn(&Node) -> bool) -> Option<Vec<Edit>> {
    let cases = union.cases();
    let first_kept = cases.iter().position(|case| !is_gone(case))?;
    let leading = (first_kept > 0).then(|| Range::new(cases[0].at.start, cases[first_kept].at.start));
    let later = cases[first_kept..]
        .windows(2)
        .filter(|pair| is_gone(&pair[1]))
        .map(|pair| Range::new(pair[0].at.end, pair[1].at.end));
    Some(leading.into_iter().chain(later).map(|range| union.replace(range, "")).collect::<Vec<_>>())
        .filter(|it| !it.is_empty())
}

pub(super) fn class_to_interface(class: &Node) -> Option<Vec<Edit>> {
    let mut edits = vec![class.replace(class.modifier("class")?, "interface")];
    edits.extend(["abstract", "declare"].iter().filter_map(|word| Some(class.drop_word(class.modifier(word)?))));
    if let Some(first) = class.all(Kind::Implemented).first() {
        edits.push(match class.all(Kind::Base).first() {
            Some(base) => class.replace(Range::new(base.at.end, first.at.start), ", "),
            None => class.replace(class.token_in(Range::new(class.at.start, first.at.start), "implements")?, "extends"),
        });
    }
    for member in class.body() {
        if member.kind == Kind::Constructor
            || ["static", "private", "protected"].iter().any(|word| member.has(word))
            || member.key().starts_with('#')
        {
            edits.push(member.remove());
        } else {
            edits.extend(
                ["public", "abstract", "override", "declare", "accessor"]
                    .iter()
                    .filter_map(|word| Some(member.drop_word(member.modifier(word)?))),
            );
        }
    }
    Some(edits)
}

fn enum_to_alias(declaration: &Node) -> Option<Edit> {
    let value = |member: Node| {
        let text = member.source(Range::new(member.token_in(member.at, "=")?.end, member.at.end)).trim();
        (text.starts_with(['"', '\'']) || text.parse::<f64>().is_ok()).then(|| text.to_owned())
    };
    let values: Vec<_> = declaration.children().map(value).collect::<Option<_>>()?;
    let start = declaration.modifier("declare").or(declaration.modifier("enum")).filter(|_| !values.is_empty())?.start;
    let text = format!("type {} = {}{}", declaration.key(), values.join(" | "), declaration.style().semicolon);
    Some(declaration.replace(Range::new(start, declaration.at.end), text))
}
