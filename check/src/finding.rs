//! One mismatch between a declaration and its library.

use std::path::PathBuf;

use source::{Language, Span, TokenKind, Tokens};
use tscore::Signature;

use crate::{Path, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Note,
    Warning,
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Snapshot,
    Analysis,
    Call,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: Rule,
    pub severity: Severity,
    pub evidence: Evidence,
    pub path: Path,
    /// Tells apart the overloads at one path. See [`Finding::overload_of`].
    pub overload: Option<OverloadKey>,
    pub message: String,
    pub expected: String,
    pub found: String,
    pub suggestion: Option<String>,
    /// The place to edit: a member's name, a signature's result or a callback's parameter.
    pub declaration: Span,
    pub implementation: Option<Span>,
    /// The expression that showed the fault, for people: `new Stack().pop()`.
    pub call: Option<String>,
    pub witness: Option<Witness>,
}

impl Finding {
    /// Equal for findings that one edit would correct, by whatever path or phase they were found.
    pub fn cause(&self) -> (Span, Rule) {
        let rule = match self.rule {
            Rule::ReturnsNothing | Rule::NullableReturn | Rule::PromiseMismatch => Rule::ReturnType,
            Rule::MissingMember | Rule::WrongClass => Rule::MemberType,
            rule => rule,
        };
        (self.declaration.clone(), rule)
    }

    /// Holds no position, so it survives edits elsewhere in either file.
    pub fn id(&self, entry: &str) -> String {
        let entry = if entry == "." { String::new() } else { format!("{entry}:") };
        let suffix = self.overload.as_ref().map(|overload| &overload.suffix).filter(|suffix| !suffix.is_empty());
        let suffix = suffix.map(|suffix| format!("#{suffix}")).unwrap_or_default();
        format!("{}:{entry}{}{suffix}", self.rule.name(), self.path)
    }

    /// The key of the signature that stands at `index` among its overloads.
    pub fn overload_of(signature: &Signature, index: usize) -> Option<OverloadKey> {
        let mut spans: Vec<&Span> = signature.parameters.iter().map(|parameter| &parameter.span).collect();
        let text = spans.iter().flat_map(|span| span.text().bytes());
        let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = text.filter(|byte| !byte.is_ascii_whitespace()).fold(0x811c_9dc5, fnv);
        // The parameters that a tuple spreads out to share one span.
        spans.dedup();
        let types: Vec<_> = spans.iter().map(|span| without_names(span.text())).collect();
        Some(OverloadKey {
            suffix: if index > 0 { format!("{:06x}", hash >> 8) } else { String::new() },
            parameters: Some(format!("({})", types.join(", "))),
        })
    }
}

/// Tells apart the findings at one path.
#[derive(Clone, Debug, Default)]
pub struct OverloadKey {
    /// The end of the id: a hash of the parameters' text, and nothing for the first overload. Baselines store it.
    pub suffix: String,
    /// The parameters' types, which stay when a parameter is renamed or the overload changes its place.
    pub parameters: Option<String>,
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

/// A program that the compiler accepts and Node refutes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// `cts` or `mts`.
    pub extension: &'static str,
    pub needs_browser: bool,
    pub source: String,
    /// For a global script, the files to load first.
    pub scripts: Vec<PathBuf>,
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
