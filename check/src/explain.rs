//! Turns a mismatch into a finding: its rule, its words and the place to edit.

use snapshot::{Code, Heap, Kind, Value};
use source::Span;

use crate::describe::{phrase, type_of};
use crate::{Cause, Chain, Evidence, Finding, Mismatch, Path, Problem, Relation, Rule, Severity, Step, Test, steps};

const MAX_WRITTEN: usize = 60;

/// The value that was judged.
pub struct Subject<'a> {
    pub path: &'a Path,
    /// What to edit when no member inside the value is at fault.
    pub declaration: &'a Span,
    /// The expected type as the author wrote it, where type arguments would hide that.
    pub written: Option<&'a Span>,
    pub evidence: Evidence,
}

impl Relation<'_> {
    pub fn explain(&self, subject: &Subject, mismatch: &Mismatch) -> Finding {
        let path = subject.path.join(&steps(&mismatch.moves).collect::<Vec<_>>());
        let written = subject.written.map(Span::text).filter(|text| text.len() <= MAX_WRITTEN && !text.contains('\n'));
        let (name, expected) =
            (path.subject(), written.map_or_else(|| self.core.display(mismatch.expected), str::to_owned));
        let mut found = type_of(self.heap, &mismatch.found);
        let seen = phrase(self.heap, &mismatch.found);
        let (rule, message, suggestion) = match &mismatch.problem {
            Problem::Missing { cause, .. } => {
                "nothing".clone_into(&mut found);
                (
                    Rule::MissingMember,
                    format!("{name} is declared, but does not exist"),
                    advice_on_missing(&name, cause),
                )
            }
            Problem::NeedsNew => (
                Rule::NotCallable,
                format!("{name} is declared callable, but is a class and throws without `new`"),
                "keep only the construct signature".to_owned(),
            ),
            Problem::NotConstructor => (
                Rule::NotCallable,
                format!("{name} is declared with a constructor, but is {seen} that `new` rejects"),
                "remove the constructor, or declare an interface and a constant in place of the class".to_owned(),
            ),
            Problem::WrongClass(_) => (
                Rule::WrongClass,
                format!("{name} is declared as an instance of {expected}, but is {seen}"),
                format!("declare it as {found}, or with an interface that has no private members"),
            ),
            Problem::WrongType(tests) => {
                let rule = self.rule_for_type(&path, mismatch, tests);
                let (message, what) = word_wrong_type(&path, &expected, &seen);
                let corrected =
                    if mismatch.found.is_nullish() { format!("{expected} | {found}") } else { found.clone() };
                (rule, message, format!("declare {what} as {corrected}"))
            }
        };
        Finding {
            rule,
            severity: if mismatch.is_unintended { Severity::Warning } else { Severity::Error },
            evidence: subject.evidence,
            path,
            overload: None,
            message,
            expected,
            found,
            suggestion: Some(suggestion),
            declaration: mismatch.member.clone().unwrap_or_else(|| subject.declaration.clone()),
            implementation: self.implementation(mismatch),
            call: None,
            witness: None,
        }
    }

    fn rule_for_type(&self, path: &Path, mismatch: &Mismatch, tests: &[Test]) -> Rule {
        let last_owner = path.0.iter().rev().find(|step| !step.is_content());
        let is_promise = mismatch.found.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Promise);
        let expects_promise = tests.contains(&Test::Has(tscore::MemberKey::Name("then".into())));
        match (last_owner, path.0.last()) {
            (Some(Step::CallbackArgument { .. }), _) => Rule::CallbackArgument,
            (_, Some(Step::Call | Step::Awaited)) if mismatch.found.is_nullish() => Rule::NullableReturn,
            (_, Some(Step::Call)) if is_promise || expects_promise => Rule::PromiseMismatch,
            (Some(Step::Call), _) => Rule::ReturnType,
            _ => Rule::MemberType,
        }
    }

    /// The code that a reader should see beside the declaration.
    fn implementation(&self, mismatch: &Mismatch) -> Option<Span> {
        let holder = mismatch.holder.map(|id| Chain::new(self.heap, id));
        let intended = match (&mismatch.problem, &holder) {
            (Problem::Missing { cause: Some(Cause::SpeltAs(name)), .. }, Some(holder)) => holder.follow(name),
            _ => None,
        };
        let candidates = [
            intended.map(|chain| chain.id()),
            mismatch.found.as_object(),
            holder.and_then(|holder| holder.nearby_function()),
        ];
        candidates.into_iter().flatten().find_map(|id| source_of(self.heap, &Value::Object(id)))
    }
}

/// Where a function was written, if the value is one.
pub fn source_of(heap: &dyn Heap, value: &Value) -> Option<Span> {
    let id = value.as_object().filter(|id| heap.object(*id).function_kind().is_some())?;
    match heap.code(&[id]).pop()? {
        Code::Source(span) => Some(with_name(span)),
        _ => None,
    }
}

/// The message, and what the suggestion should call the thing to correct.
fn word_wrong_type(path: &Path, expected: &str, seen: &str) -> (String, &'static str) {
    let name = path.subject();
    match path.0.split_last() {
        Some((Step::Call, _)) => (format!("{name} is declared to return {expected}, but returns {seen}"), "the result"),
        Some((Step::Awaited, _)) => {
            (format!("{name} is declared to resolve to {expected}, but resolves to {seen}"), "the promised value")
        }
        Some((Step::CallbackArgument { callback, parameter }, before)) => {
            let name = Path(before.to_vec()).subject();
            let message =
                format!("{name} is declared to pass {expected} as `{parameter}` of `{callback}`, but passes {seen}");
            (message, "the parameter")
        }
        Some((step, before)) if step.is_content() => {
            let name = Path(before.to_vec()).subject();
            (format!("{name} is declared to hold {expected}, but holds {seen}"), "the items")
        }
        _ => (format!("{name} is declared as {expected}, but is {seen}"), "it"),
    }
}

fn advice_on_missing(name: &str, cause: &Option<Cause>) -> String {
    match cause {
        Some(Cause::SpeltAs(real)) => format!("rename it to {real}, which exists and is not declared"),
        Some(Cause::IsStatic) => format!("declare {name} as static: it is on the class, not on instances"),
        Some(Cause::IsOnInstances) => format!("declare {name} on instances: it is on the prototype, not on the class"),
        None => "remove it, or mark it optional if it is set later; export it as a type if it has no value".to_owned(),
    }
}

/// V8 places a function at its parameter list, and a reader looks for the word before that.
fn with_name(span: Span) -> Span {
    let before = span.file.text().get(..span.start as usize).unwrap_or_default();
    let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '$').len() as u32;
    if start < span.start { Span::new(&span.file, start, span.start) } else { span }
}
