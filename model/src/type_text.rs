//! What the printer has to know of a declared type's text.

use source::TokenKind::{Arrow, Punctuation, Word};
use source::{Language, Tokens};

/// Whether it is a function type or a conditional one.
pub fn binds_loosely(text: &str) -> bool {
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
        assert!(["() => void", "new <T>() => T", "T extends 1 ? 2 : 3"].into_iter().all(binds_loosely));
        assert!(!["Array<() => void>", "(() => void) | 1", "{ f: () => void }", "'=>'"].into_iter().any(binds_loosely));
    }

    #[test]
    fn a_text_with_gaps_is_not_whole() {
        assert!(["?", "Box<?>", "{ a: ? }", "1 | …"].iter().all(|text| !is_whole(text)));
        assert!(["{ a?: 1 }", "[1?]", "A extends B ? 1 : 2", "'?'"].iter().all(|text| is_whole(text)));
    }
}
