//! Types as text that can be pasted into a declaration.

use source::TokenKind::{Arrow, Punctuation, Word};
use source::{Language, Tokens};
use tscore::{Core, Type, TypeId};

/// The members of a union, or else the type alone.
pub fn cases(core: &Core, ty: TypeId) -> Vec<TypeId> {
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
pub fn is_whole(text: &str) -> bool {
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
