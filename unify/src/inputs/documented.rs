//! What the library's doc comments and its README say of a function's parameters.

use std::sync::Arc;

use check::doc::{Claimed, Doc, alternatives};
use model::{Example, Step, ValueKind};
use tscore::{MemberKey, TypeId};

use super::{Comparison, ParameterUse, Subject};

#[derive(Default)]
pub(super) struct Documented {
    pub is_optional: bool,
    pub kinds: Vec<ValueKind>,
    pub classes: Vec<Arc<str>>,
}

impl Comparison<'_> {
    /// The comment, and the name that it knows the parameter by.
    fn comment(&self, subject: &Subject, position: usize) -> Option<(Doc, Arc<str>)> {
        let name = ParameterUse::of(self.program, subject.function, position).name?;
        let places = self.program.doc_places(subject.claim.function);
        Some((places.iter().map(Doc::of).reduce(Doc::or)?, name))
    }

    /// The README's calls go by a name alone, so they count only where no other function has that name.
    pub(super) fn shown_calls(&self, subject: &Subject) -> &[Vec<Example>] {
        let last = subject.claim.path.0.last();
        let (Some(Step::Member(key @ MemberKey::Name(name))), Some(manual)) = (last, self.manual) else { return &[] };
        let standard =
            ["String", "Array", "Map", "Promise", "Function", "ObjectConstructor", "JSON", "Math", "Console"];
        let is_standard = |ty: &&str| {
            let arguments =
                &[TypeId::ANY; 2][..usize::from(matches!(*ty, "Array" | "Promise")) + 2 * usize::from(*ty == "Map")];
            self.core.global_type(ty, arguments).is_some_and(|it| self.core.member(it, key).is_some())
        };
        // The functions that calls give are met one at a time, so only the code can tell how many have the name.
        let is_alone = self.namesakes[&last] == 1
            && (!subject.claim.path.0.contains(&Step::Call)
                || self.program.library().classes.definition_count(&(**name).into()) <= 1);
        let calls = manual.calls.get(&**name).filter(|_| is_alone && !standard.iter().any(is_standard));
        calls.map_or(&[], Vec::as_slice)
    }

    pub(super) fn documented(&self, subject: &Subject, position: usize) -> Documented {
        let mut found = Documented::default();
        if let Some((doc, name)) = self.comment(subject, position)
            && let Some(tag) = doc.parameters.iter().find(|it| it.name == name && !it.is_rest)
        {
            found.is_optional = tag.is_optional;
            // A comment that gives one type, and another than is declared, is more likely wrong than wider.
            let claims = Some(alternatives(&tag.ty)).filter(|it| it.len() > 1);
            for claimed in claims.iter().flatten() {
                match (claimed.kind(), claimed) {
                    (Some(kind), _) => found.kinds.push(kind),
                    (_, Claimed::Named(name, _)) => found.classes.push((*name).into()),
                    _ => {}
                }
            }
        }
        let calls = self.shown_calls(subject);
        found.kinds.extend(calls.iter().filter_map(|it| it.get(position)?.kind()));
        // Prose names a function as `parse()`, which is no call without arguments.
        found.is_optional |= position > 0
            && calls.iter().any(|it| it.len() == position && it.iter().any(|it| it.kind().is_some()))
            && self.program.may_do_without(subject.function, position);
        found.is_optional |= calls.iter().any(|it| it.len() == position + 1 && it[position] == Example::Optional)
            && self.program.may_do_without(subject.function, position);
        found
    }

    pub(super) fn documented_options(&self, subject: &Subject, position: usize) -> Vec<(Arc<str>, Option<ValueKind>)> {
        let shown = self.shown_calls(subject).iter().filter_map(|it| it.get(position)).flat_map(Example::members);
        let mut options: Vec<_> = shown.map(|(name, value)| (name.clone(), value.kind())).collect();
        if let Some((doc, parameter)) = self.comment(subject, position) {
            options.extend(doc.parameters.iter().filter_map(|tag| {
                let name =
                    tag.name.strip_prefix(&*parameter)?.strip_prefix('.').filter(|it| source::is_identifier(it))?;
                Some((name.into(), alternatives(&tag.ty).first().and_then(Claimed::kind)))
            }));
        }
        options
    }
}
