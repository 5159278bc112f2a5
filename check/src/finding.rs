//! One mismatch between a declaration and its library.

use std::path::PathBuf;

use source::Span;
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
    pub overload: Option<String>,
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

    /// Survives edits elsewhere in either file.
    pub fn id(&self, entry: &str) -> String {
        let entry = if entry == "." { String::new() } else { format!("{entry}:") };
        let overload = self.overload.as_ref().map(|overload| format!("#{overload}")).unwrap_or_default();
        format!("{}:{entry}{}{overload}", self.rule.name(), self.path)
    }

    /// Names an overload by a hash of its own text, which adding or moving its siblings leaves alone. The first
    /// overload needs no name.
    pub fn overload_of(signature: &Signature, index: usize) -> Option<String> {
        let parameters = signature.parameters.iter().flat_map(|parameter| parameter.span.text().bytes());
        let fnv = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        let hash = parameters.filter(|byte| !byte.is_ascii_whitespace()).fold(0x811c_9dc5, fnv);
        (index > 0).then(|| format!("{:06x}", hash >> 8))
    }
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
