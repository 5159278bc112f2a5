//! How a module exports: `export =`, `export default`, or by name.

use check::ShapeBreach;

use super::{Repair, unexport};
use crate::tree::{Kind, Node, Range};
use crate::{Action, Edit, Fix};

impl Repair<'_> {
    pub(super) fn reshape(&self, breach: &ShapeBreach) -> Vec<Fix> {
        let Some(scope) = self.node.ancestors().find(|it| matches!(it.kind, Kind::File | Kind::Module)) else {
            return Vec::new();
        };
        let fixes = match breach {
            // Values cannot join a namespace that merges with a constant, and its own type has them already.
            ShapeBreach::DefaultIsAssigned => {
                vec![self.assign_default(&scope, true), self.assign_default(&scope, false)]
            }
            ShapeBreach::AssignedIsDefault => vec![self.export_as_default(&scope)],
            ShapeBreach::NoDefault => vec![drop_default(&scope).filter(|_| self.has_other_import(&scope))],
            ShapeBreach::NamedUnderDefault => vec![gather_under_default(&scope)],
            _ => Vec::new(),
        };
        fixes.into_iter().flatten().collect()
    }

    /// Whether what is exported as the default can be imported by a name too.
    fn has_other_import(&self, scope: &Node) -> bool {
        let listed = scope.named("default").into_iter().filter(|it| it.kind == Kind::Export);
        let declarations =
            scope.all(Kind::ExportDefault).into_iter().chain(listed).flat_map(|it| self.package.target(&it));
        let is_named = |it: &Node| {
            it.has("export") || self.exports_of(it, it.key()).iter().any(|export| export.key() != "default")
        };
        declarations.filter(|it| matches!(it.kind, Kind::Class | Kind::Function)).all(|it| is_named(&it))
    }

    /// `export =` allows no other export, so the others move into a namespace that merges with the assigned value.
    fn assign_default(&self, scope: &Node, keeps_values: bool) -> Option<Fix> {
        let statements: Vec<_> = scope.children().collect();
        let listed = scope.all(Kind::Exports).into_iter().flat_map(|list| list.children().collect::<Vec<_>>());
        let (defaults, listed): (Vec<_>, Vec<_>) = listed.partition(|it| it.key() == "default");
        let statement = statements.iter().find(|it| it.kind == Kind::ExportDefault);
        let declared = statements.iter().find(|it| it.has("default"));
        let name = match (statement, declared, defaults.first()) {
            (Some(statement), ..) if statement.path.len() == 1 => statement.referent(),
            (None, Some(declared), _) if declared.name.is_none() => "_default",
            (None, Some(declared), _) => declared.key(),
            (None, None, Some(listed)) if listed.module.is_none() => listed.referent(),
            _ => return None,
        };
        let (mut edits, mut kept) = (Vec::new(), Vec::new());
        let is_kept = |targets: &[Node]| keeps_values || !targets.iter().any(|it| it.kind.declares_value());
        for it in &statements {
            match it.kind {
                Kind::ExportAll => return None,
                Kind::Exports if it.module.is_none() => edits.push(it.remove()),
                Kind::Exports => edits.push(it.replace(it.token_in(it.at, "export")?, "import")),
                _ if it.has("export") => {
                    edits.extend(unexport(it));
                    edits.extend(
                        (it.has("default") && it.name.is_none())
                            .then(|| it.insert(it.modifiers.end, format!(" {name}"))),
                    );
                    let is_named = !it.has("default") && is_kept(std::slice::from_ref(it));
                    kept.extend(
                        (is_named && (it.key() != name || it.kind == Kind::Class)).then(|| it.key().to_owned()),
                    );
                }
                _ => {}
            }
        }
        for export in listed.iter().filter(|it| is_kept(&self.package.target(it))) {
            kept.push(if export.module.is_some() { export.key() } else { export.text() }.to_owned());
        }
        let mut seen = rustc_hash::FxHashSet::default();
        kept.retain(|name| seen.insert(name.clone()));

        let (style, declare) = (scope.style(), if scope.kind == Kind::File { "declare " } else { "" });
        let namespace = format!(
            "{declare}namespace {name} {{\n{}export {{ {} }}{}\n}}\n\n",
            style.indent,
            kept.join(", "),
            style.semicolon
        );
        let text = format!("{}export = {name}", if kept.is_empty() { "" } else { &namespace });
        match statement {
            Some(statement) => edits.push(statement.replace(statement.at, statement.indented(&text))),
            None => edits.push(statements.iter().rfind(|it| it.kind != Kind::Exports)?.add_after(&text)),
        }
        Some(Fix::doubtful(write("export =", "export default"), edits))
    }

    /// The types of a namespace that merges with the value could be imported by name, and still can.
    fn export_as_default(&self, scope: &Node) -> Option<Fix> {
        let statement = scope.all(Kind::ExportAssignment).pop()?;
        let head = Range::new(statement.at.start, statement.path.first()?.at.start);
        let (value, mut edits) = (statement.referent(), vec![statement.replace(head, "export default ")]);
        let namespaces = scope.named(value).into_iter().filter(|it| it.kind == Kind::Namespace);
        let types = namespaces.flat_map(|it| it.body()).filter(|it| matches!(it.kind, Kind::Interface | Kind::Alias));
        let names: std::collections::BTreeSet<_> = types
            .filter(|it| it.is_exported() && scope.named(it.key()).is_empty())
            .map(|it| it.key().to_owned())
            .collect();
        let lines: Vec<_> = names.iter().map(|name| format!("export import {name} = {value}.{name}")).collect();
        let text = lines.join(&format!("{}\n", scope.style().semicolon));
        edits.extend((!lines.is_empty() && statement.path.len() == 1).then(|| statement.add_after(&text)));
        Some(Fix::doubtful(write("export default", "export ="), edits))
    }
}

fn write(new: &str, old: &str) -> Action {
    Action::Write { new: new.to_owned(), old: old.to_owned() }
}

fn drop_default(scope: &Node) -> Option<Fix> {
    let listed = scope.named("default").into_iter().filter(|it| it.kind == Kind::Export).map(|it| it.remove());
    // Without the statement, a file that lists no exports would export all that it declares.
    let is_all_marked = scope.children().all(|it| !it.kind.declares_value() || it.has("export"))
        || !scope.all(Kind::Exports).is_empty();
    let statement = |it: Node| if is_all_marked { it.remove() } else { it.replace(it.at, "export {}") };
    let declared =
        scope.children().filter(|it| it.name.is_some()).filter_map(|it| Some(it.drop_word(it.modifier("default")?)));
    let edits: Vec<Edit> =
        scope.all(Kind::ExportDefault).into_iter().map(statement).chain(listed).chain(declared).collect();
    Some(Fix::doubtful(Action::Drop("the default export".to_owned()), edits))
}

fn gather_under_default(scope: &Node) -> Option<Fix> {
    let values: Vec<_> = scope.children().filter(|it| it.kind.declares_value() && it.is_exported()).collect();
    let mut names: Vec<_> = values.iter().map(Node::key).collect();
    names.dedup();
    let (style, declare) = (scope.style(), if scope.kind == Kind::File { "declare " } else { "" });
    let members: String =
        names.iter().map(|name| format!("{}{name}: typeof {name}{}\n", style.indent, style.semicolon)).collect();
    let text = format!("{declare}const _default: {{\n{members}}}{}\nexport default _default", style.semicolon);
    let edits = values.iter().filter_map(unexport).chain([scope.append(&text)]).collect();
    (!scope.lists_exports())
        .then(|| Fix::doubtful(write("one default export that holds them", "the named exports"), edits))
}
