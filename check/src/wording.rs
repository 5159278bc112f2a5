//! The words for a value of the wrong type, whichever phase found it.

use source::TokenKind::{Arrow, Punctuation, Word};
use source::{Language, Span, Tokens};
use tscore::{Core, Type, TypeId};

use crate::{Path, Step};

const MAX_WRITTEN: usize = 60;

/// A declared type and its place.
pub struct Declared<'a> {
    pub core: &'a Core,
    pub path: &'a Path,
    pub ty: TypeId,
    /// The type as the author wrote it, where type arguments would hide that.
    pub written: Option<&'a Span>,
}

/// Whether values of the declared type occur too, beside what was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Others {
    Never,
    Perhaps,
    Likely,
}

impl Declared<'_> {
    pub fn text(&self) -> String {
        self.short_written().map_or_else(|| self.core.display(self.ty), str::to_owned)
    }

    /// `seen` is a phrase such as `the number 1`.
    pub fn message(&self, seen: &str) -> String {
        self.sentence(false, seen)
    }

    /// For what happens on some paths only.
    pub fn message_for_sometimes(&self, seen: &str) -> String {
        self.sentence(true, seen)
    }

    /// What a suggestion calls the thing to correct.
    pub fn target(&self) -> &'static str {
        match self.path.0.last() {
            Some(Step::Call) => "the result",
            Some(Step::Awaited) => "the promised value",
            Some(Step::CallbackArgument { .. }) => "the parameter",
            Some(step) if step.is_content() => "the items",
            _ => "it",
        }
    }

    /// How to declare a value of the type `found`. Any type in the answer is whole and valid.
    pub fn suggestion(&self, found: Option<&str>, others: Others) -> String {
        let target = self.target();
        let Some(found) = found.filter(|found| is_whole(found)) else {
            return format!("change or widen the declared type, so that it describes {target}");
        };
        let (nullish, cases): (Vec<_>, Vec<_>) =
            cases(self.core, self.ty).into_iter().partition(|case| is_nullish(self.core, *case));
        let replaced = union_of([found.to_owned()].into_iter().chain(nullish.iter().map(|ty| self.core.display(*ty))));
        let widened = self.whole_text().map(|declared| union_of([declared, found.to_owned()]));
        let others = match cases[..] {
            [] => Others::Never,
            [only] if !matches!(self.core.get(only), Type::Enum(_)) => others,
            // The other cases of a union or an enum were surely written for a reason.
            _ => Others::Likely,
        };
        let advice = match (others, widened) {
            (Others::Never, _) => format!("declare {target} as {replaced}"),
            (Others::Likely, Some(widened)) => format!("declare {target} as {widened}"),
            (Others::Likely, None) => format!("widen {target} to include {found}"),
            (Others::Perhaps, Some(widened)) => {
                format!("declare {target} as {replaced}, or as {widened} if both occur")
            }
            (Others::Perhaps, None) => format!("declare {target} as {replaced}, or widen the type if both occur"),
        };
        if self.is_predicate() {
            format!("make the function return a boolean, or drop the predicate and {advice}")
        } else {
            advice
        }
    }

    fn sentence(&self, is_sometimes: bool, seen: &str) -> String {
        let (name, declared) = (self.path.subject(), self.text());
        let (claim, does, can) = match self.path.0.split_last() {
            Some((Step::Call, _)) => (format!("{name} is declared to return {declared}"), "returns", "can return"),
            Some((Step::Awaited, _)) => {
                (format!("{name} is declared to resolve to {declared}"), "resolves to", "can resolve to")
            }
            Some((Step::CallbackArgument { callback, parameter }, before)) => {
                let name = Path(before.to_vec()).then(Step::Call).subject();
                (
                    format!("{name} is declared to pass {declared} as `{parameter}` of `{callback}`"),
                    "passes",
                    "can pass",
                )
            }
            Some((step, before)) if step.is_content() => {
                (format!("{} is declared to hold {declared}", Path(before.to_vec()).value()), "holds", "can hold")
            }
            _ => (format!("{name} is declared as {declared}"), "is", "can be"),
        };
        format!("{claim}, but {} {seen}", if is_sometimes { can } else { does })
    }

    fn short_written(&self) -> Option<&str> {
        self.written.map(Span::text).filter(|text| text.len() <= MAX_WRITTEN && !text.contains('\n'))
    }

    /// The text of the type, if it can be pasted back in its place.
    fn whole_text(&self) -> Option<String> {
        match self.written {
            Some(_) if self.is_predicate() => Some(self.core.display(self.ty)),
            Some(_) => self.short_written().map(str::to_owned),
            // A function or class shows as `typeof` its own name, which cannot stand in its own type.
            None => Some(self.core.display(self.ty)).filter(|text| is_whole(text) && !text.starts_with("typeof ")),
        }
    }

    fn is_predicate(&self) -> bool {
        self.written.is_some_and(|written| {
            tokens(written.text()).nth(1).is_some_and(|second| second.text(written.text()) == "is")
        })
    }
}

/// The members of a union, or else the type alone.
pub(crate) fn cases(core: &Core, ty: TypeId) -> Vec<TypeId> {
    match core.get(ty) {
        Type::Union(members) => members.to_vec(),
        _ => vec![ty],
    }
}

pub(crate) fn is_nullish(core: &Core, ty: TypeId) -> bool {
    matches!(core.get(ty), Type::Null | Type::Undefined | Type::Void)
}

/// Joins the texts of types, without repeats and with the parentheses that they need.
pub fn union_of(types: impl IntoIterator<Item = String>) -> String {
    let mut distinct: Vec<String> = Vec::new();
    for text in types {
        if !distinct.contains(&text) {
            distinct.push(text);
        }
    }
    let is_union = distinct.len() > 1;
    let operand = |text: String| if is_union && binds_loosely(&text) { format!("({text})") } else { text };
    distinct.into_iter().map(operand).collect::<Vec<_>>().join(" | ")
}

/// The text of an array of a type.
pub fn array_of(item: &str) -> String {
    if item.contains(' ') { format!("Array<{item}>") } else { format!("{item}[]") }
}

/// Whether it is a function type or a conditional one.
fn binds_loosely(text: &str) -> bool {
    let mut depth = 0;
    tokens(text).any(|token| {
        match token.kind {
            Punctuation(b'(' | b'[' | b'{' | b'<') => depth += 1,
            Punctuation(b')' | b']' | b'}' | b'>') => depth -= 1,
            _ => {}
        }
        depth == 0 && (token.kind == Arrow || (token.kind == Word && token.text(text) == "extends"))
    })
}

/// A text for people has `…` where it was cut short, and `?` for a type that was not understood.
fn is_whole(text: &str) -> bool {
    let mut follows_operand = false;
    !text.contains('…')
        && tokens(text).all(|token| {
            let is_placeholder = token.kind == Punctuation(b'?') && !follows_operand;
            follows_operand =
                !matches!(token.kind, Arrow | Punctuation(b':' | b',' | b'|' | b'&' | b'(' | b'[' | b'<'));
            !is_placeholder
        })
}

fn tokens(text: &str) -> Tokens<'_> {
    Tokens::within(text, 0, text.len() as u32, Language::Declarations)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loose_types_get_parentheses() {
        let or_null = |text: &str| union_of([text.to_owned(), "null".to_owned()]);
        for loose in ["() => void", "new <T>() => T", "T extends 1 ? 2 : 3"] {
            assert_eq!(or_null(loose), format!("({loose}) | null"));
        }
        for tight in ["Array<() => void>", "(() => void) | 1", "{ f: () => void }", "'=>'"] {
            assert_eq!(or_null(tight), format!("{tight} | null"));
        }
    }

    #[test]
    fn a_text_with_gaps_is_not_whole() {
        assert!(["?", "Box<?>", "{ a: ? }", "1 | …"].iter().all(|text| !is_whole(text)));
        assert!(["{ a?: 1 }", "[1?]", "A extends B ? 1 : 2", "'?'"].iter().all(|text| is_whole(text)));
    }
}
