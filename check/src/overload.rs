//! How a finding names the overload that it is about.

use source::{Language, Span, TokenKind, Tokens};
use tscore::Signature;

impl OverloadKey {
    /// The key of the signature that stands at `index` among its overloads.
    pub fn of(signature: &Signature, index: usize) -> Self {
        let mut spans: Vec<&Span> = signature.parameters.iter().map(|parameter| &parameter.span).collect();
        let text = spans.iter().flat_map(|span| span.text().bytes());
        let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = text.filter(|byte| !byte.is_ascii_whitespace()).fold(0x811c_9dc5, fnv);
        // The parameters that a tuple spreads out to share one span.
        spans.dedup();
        let types: Vec<_> = spans.iter().map(|span| without_names(span.text())).collect();
        Self {
            suffix: if index > 0 { format!("{:06x}", hash >> 8) } else { String::new() },
            parameters: format!("({})", types.join(", ")),
        }
    }
}

/// Tells apart the findings at one path.
#[derive(Clone, Debug)]
pub struct OverloadKey {
    /// The end of the id: a hash of the parameters' text, and nothing for the first overload. Baselines store it.
    pub suffix: String,
    /// The parameters' types, which stay when a parameter is renamed or the overload changes its place.
    pub parameters: String,
}

/// A parameter as written, less its layout, its name and the names of its callbacks' parameters.
fn without_names(parameter: &str) -> String {
    let mut kept: Vec<&str> = Vec::new();
    let mut brackets = Vec::new();
    for token in Tokens::within(parameter, 0, parameter.len() as u32, Language::Declarations) {
        match token.kind {
            TokenKind::Punctuation(open @ (b'(' | b'[' | b'{')) => brackets.push(open),
            TokenKind::Punctuation(b')' | b']' | b'}') => drop(brackets.pop()),
            TokenKind::Punctuation(b':') if brackets.last().is_none_or(|open| *open == b'(') => {
                let mark = usize::from(kept.last() == Some(&"?"));
                if let Some(name) = kept.len().checked_sub(1 + mark)
                    && (name == 0 || ["(", ",", "."].contains(&kept[name - 1]))
                {
                    kept.remove(name);
                    continue;
                }
            }
            _ => {}
        }
        kept.push(token.text(parameter));
    }
    kept.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_names_of_parameters_are_dropped() {
        let cases = [
            ("text: string", "string"),
            ("options?: { long: boolean }", "?{long:boolean}"),
            ("...rest: T[]", "...T[]"),
            ("done: (error: Error, /* why */ value?: 'a:') => void", "(Error,?'a:')=>void"),
            ("x: T extends U ? A : B", "TextendsU?A:B"),
        ];
        for (parameter, types) in cases {
            assert_eq!(without_names(parameter), types);
        }
    }
}
