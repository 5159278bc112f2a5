//! What to write for each kind of fault.

mod absent;
mod callable;
mod drafted;
mod harm;
mod inputs;
mod module;
mod overloads;
mod own_types;
mod rename;
mod retype;
mod reword;
mod seen;
mod undeclared;

use check::Breach;
#[cfg(test)]
pub use reword::widen;
use triage::{Blame, Fault};

use crate::tree::{Kind, Node};
use crate::types::Writer;
use crate::{Action, Edit, Fix, Package};

/// A fault, and what is written at its place.
struct Repair<'a> {
    package: &'a Package<'a>,
    fault: &'a Fault,
    node: Node,
    drafts: Option<&'a dyn model::Drafts>,
}

impl<'a> Package<'a> {
    /// The ways to settle a fault, the likeliest first. A later one is for when a check shows the first to be wrong.
    pub fn fixes(&'a self, fault: &'a Fault, drafts: Option<&'a dyn model::Drafts>) -> Vec<Fix> {
        let Some(node) = self.at(&fault.observation.claim.place) else { return Vec::new() };
        // The names of a pattern share one type and one `export`, so an edit for one would change them all.
        if node.kind == Kind::Variable && node.key().starts_with('{') {
            return Vec::new();
        }
        let repair = Repair { package: self, fault, node, drafts };
        let fixes = match (&fault.blame, &fault.observation.breach) {
            (Blame::Heir | Blame::Borrower(_), _) => Vec::from_iter(repair.omit_members()),
            _ if repair.belongs_to_others() => Vec::new(),
            // Only its author can name a new type.
            (Blame::User, _) => Vec::new(),
            // The signature works on some other value of its type, and may be the only way to call or construct that.
            (Blame::CallSignature, _) | (_, Breach::NotConstructor { is_misplaced: true })
                if fault.occurrence.occurs() =>
            {
                Vec::new()
            }
            (Blame::CallSignature, _) => Vec::from_iter(repair.drop_call_signatures()),
            (_, Breach::WrongValue(_) | Breach::NoResult | Breach::WrongClass) => {
                let retyped = repair.retype();
                let for_switch = retyped.first().and_then(|it| repair.overload_for_switch(it));
                retyped.into_iter().chain(for_switch).chain(repair.split_signature()).collect()
            }
            (_, Breach::WrongGuard) => repair.loosen_guard(),
            (_, Breach::HiddenResult) => Vec::from_iter(repair.declare_result()),
            (_, Breach::Absent(absence)) => repair.absent(absence),
            (_, Breach::ReadOnly) => Vec::from_iter(repair.make_readonly()),
            (_, Breach::NeedsNew) => Vec::from_iter(repair.require_new()),
            (_, Breach::NotConstructor { .. }) => repair.forbid_new(),
            (_, Breach::NoConstructor { takes_arguments, .. }) => repair.declare_constructor(*takes_arguments),
            (_, Breach::ModuleShape(breach)) => repair.reshape(breach),
            (_, Breach::Refused(refusal)) => Vec::from_iter(repair.narrow(refusal)),
            (_, Breach::Ignored(ignored)) => Vec::from_iter(repair.drop_input(ignored)),
            (_, Breach::Unlisted(unlisted)) => Vec::from_iter(repair.add_input(unlisted)),
            (_, Breach::Undeclared(omission)) => repair.declare(omission),
            (_, Breach::NoModule { .. } | Breach::MissingBase(_)) => Vec::new(),
        };
        // No format could show a fix whose edits cross, and no editor apply it.
        let is_sound = |fix: &Fix| {
            let mut patch = crate::Patch::default();
            !fix.edits.is_empty() && fix.edits.iter().all(|edit| patch.add(std::slice::from_ref(edit)))
        };
        let may_harm = |fix: &Fix| {
            fault.may_be_from_containment || repair.may_harm_others(fix) || repair.may_harm_another_build(fix)
        };
        let weighed = |fix: Fix| Fix { is_safe: fix.is_safe && !may_harm(&fix), ..fix };
        fixes.into_iter().filter(is_sound).map(weighed).map(Fix::with_edits_joined).collect()
    }
}

impl Fix {
    fn safe_if(is_safe: bool, action: Action, edits: Vec<Edit>) -> Self {
        Self { action, is_safe, only_adds: false, edits }
    }

    fn doubtful(action: Action, edits: Vec<Edit>) -> Self {
        Self::safe_if(false, action, edits)
    }

    /// With the imports that its types need.
    fn written_by(mut self, writer: &Writer) -> Self {
        self.edits.extend(writer.imports.iter().cloned());
        self.is_safe &= !writer.has_guessed;
        self
    }

    /// In the order of the files, and with removals that touch as one.
    fn with_edits_joined(mut self) -> Self {
        self.edits.sort_by(|a, b| {
            (a.span.file.path(), a.span.start, a.span.end).cmp(&(b.span.file.path(), b.span.start, b.span.end))
        });
        self.edits.dedup_by(|next, edit| {
            let touches = edit.span.file.path() == next.span.file.path() && next.span.start <= edit.span.end;
            let is_joined = next == edit || (touches && edit.text.is_empty() && next.text.is_empty());
            if is_joined && next != edit {
                edit.span.end = edit.span.end.max(next.span.end);
                edit.span.end += crate::layout::spare_blank_line(&edit.span);
            }
            is_joined
        });
        self
    }
}

impl Repair<'_> {
    fn writer(&self, place: &Node) -> Writer<'_> {
        Writer::new(self.package, place)
    }

    /// The names in export lists that stand for a declaration.
    fn exports_of(&self, declaration: &Node, name: &str) -> Vec<Node> {
        let mut exports = self.package.mentions(name);
        exports.retain(|it| it.kind == Kind::Export && self.package.target(it).contains(declaration));
        exports
    }
}

/// The words before a new declaration in a scope, after those of its neighbours.
fn statement_start(scope: &Node) -> String {
    let declarations: Vec<_> = scope.children().filter(|it| it.kind.is_declaration()).collect();
    let is_marked = scope.lists_exports()
        || declarations.iter().any(|it| it.has("export"))
        || (scope.kind == Kind::File && scope.is_module());
    let is_declared =
        scope.kind == Kind::File && (!is_marked || declarations.iter().any(|it| it.has("export") && it.has("declare")));
    format!("{}{}", if is_marked { "export " } else { "" }, if is_declared { "declare " } else { "" })
}

/// Takes the `export` off a declaration. At the top of a file, a value then needs `declare`.
fn unexport(declaration: &Node) -> Option<Edit> {
    let export = declaration.modifier("export")?;
    let words = crate::tree::Range::new(export.start, declaration.modifier("default").unwrap_or(export).end);
    let needs_declare =
        declaration.parent().kind == Kind::File && declaration.kind.declares_value() && !declaration.has("declare");
    Some(if needs_declare { declaration.replace(words, "declare") } else { declaration.drop_word(words) })
}
