//! Turns a mismatch into a finding: its rule, its words and the place to edit.

use snapshot::{Code, Heap, Kind, Slot, Value};
use source::Span;
use tscore::{Core, Member, MemberKey, MemberKind, Role, Type, TypeId};

use crate::describe::{annotation, literal_type, phrase, type_of};
use crate::relation::as_literal;
use crate::wording::{cases, is_nullish};
use crate::{
    Cause, Chain, Declared, Evidence, Finding, Mismatch, Others, Path, Problem, Relation, Rule, Severity, Step, Test,
    awaited_type, steps,
};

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
        let declared = Declared { core: self.core, path: &path, ty: mismatch.expected, written: subject.written };
        let (name, expected) = (path.subject(), declared.text());
        let mut found = type_of(self.heap, &mismatch.found);
        let seen = self.describe_found(mismatch);
        let (rule, message, suggestion) = match &mismatch.problem {
            Problem::Missing { cause, .. } => {
                "nothing".clone_into(&mut found);
                (
                    Rule::MissingMember,
                    format!("{name} is declared, but does not exist"),
                    self.advice_on_missing(&name, cause, mismatch.lacked.as_deref()),
                )
            }
            Problem::NeedsNew => (
                Rule::NotCallable,
                format!("{name} is declared callable, but is a class and throws without `new`"),
                "keep only the construct signature".to_owned(),
            ),
            Problem::NotConstructor if self.misplaced_constructor(&mismatch.found, mismatch.expected).is_some() => (
                Rule::NotCallable,
                format!(
                    "{} has a construct signature, but describes {seen}, which `new` rejects",
                    self.core.display(mismatch.expected)
                ),
                "remove the construct signature; if it describes the class, move it to an interface of its own"
                    .to_owned(),
            ),
            Problem::NotConstructor => (
                Rule::NotCallable,
                format!("{name} is declared with a constructor, but is {seen} that `new` rejects"),
                "remove the constructor, or declare an interface and a constant in place of the class".to_owned(),
            ),
            Problem::WrongClass(_) => (
                Rule::WrongClass,
                format!("{name} is declared as an instance of {expected}, but is {seen}"),
                match annotation(self.heap, &mismatch.found) {
                    Some(found) => format!("declare it as {found}, or with an interface that has no private members"),
                    None => "declare it with an interface that has no private members".to_owned(),
                },
            ),
            Problem::WrongType(tests) => (
                self.rule_for_type(&path, mismatch, tests),
                declared.message(&seen),
                self.advice_on_type(&declared, mismatch, subject.evidence),
            ),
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

    /// The value at fault as a phrase, with what it lacks where its kind is right.
    pub(crate) fn describe_found(&self, mismatch: &Mismatch) -> String {
        let seen = phrase(self.heap, &mismatch.found);
        match (self.short_length(mismatch), self.absent_member(mismatch)) {
            (Some(length), _) => format!("an array of length {length}"),
            (_, Some(member)) => format!("{seen} without `{member}`"),
            _ => seen,
        }
    }

    /// The length of an array that is too short for its tuple type.
    fn short_length(&self, mismatch: &Mismatch) -> Option<f64> {
        let Problem::WrongType(tests) = &mismatch.problem else { return None };
        tests.iter().find(|test| matches!(test, Test::MinLength(_)))?;
        match Chain::new(self.heap, mismatch.found.as_object()?).slot(&"length".into())? {
            Slot::Data(Value::Number(length)) => Some(*length),
            _ => None,
        }
    }

    /// The first of the members whose absence keeps an object from being of the library's type.
    fn absent_member(&self, mismatch: &Mismatch) -> Option<Path> {
        let Problem::WrongType(tests) = &mismatch.problem else { return None };
        let mut tests = tests.iter().filter(|test| !matches!(test, Test::Null | Test::Undefined));
        let (Some(Test::Has(key)), None) = (tests.next(), tests.next()) else { return None };
        let is_container = matches!(self.heap.object(mismatch.found.as_object()?).kind, Kind::Array | Kind::Promise);
        let is_standard = cases(self.core, mismatch.expected).iter().any(|case| self.core.builtin(*case).is_some());
        (!is_container && !is_standard).then(|| Path(vec![Step::Member(key.clone())]))
    }

    fn advice_on_type(&self, declared: &Declared, mismatch: &Mismatch, evidence: Evidence) -> String {
        let value = &mismatch.found;
        if let Some(length) = self.short_length(mismatch) {
            return format!("mark the elements from index {length} on as optional, or declare an array type");
        }
        if let Some(member) = self.absent_member(mismatch) {
            let target = declared.target();
            return format!("give {target} a type without the members that are absent, such as `{member}`");
        }
        let is_only_value = evidence == Evidence::Snapshot && !declared.path.0.iter().any(Step::is_content);
        let others = match value.is_nullish() {
            true => Others::Likely,
            false if is_only_value => Others::Never,
            false => Others::Perhaps,
        };
        // Which literal it is matters only to a type that lists others of its kind.
        let lists_its_kind = |case: &TypeId| match (self.core.get(*case), as_literal(value)) {
            (Type::Literal(listed), Some(found)) => listed.primitive() == found.primitive(),
            (Type::Enum(_), Some(_)) => true,
            _ => false,
        };
        let literal = literal_type(value).filter(|_| cases(self.core, declared.ty).iter().any(lists_its_kind));
        declared.suggestion(literal.or_else(|| annotation(self.heap, value)).as_deref(), others)
    }

    fn advice_on_missing(&self, name: &str, cause: &Option<Cause>, member: Option<&Member>) -> String {
        let names_a_type = |member: &Member| {
            matches!(self.core.get(member.ty), Type::Object)
                && matches!(self.core.shape(member.ty).role, Role::Class { .. } | Role::EnumObject(_) | Role::Namespace)
        };
        match (cause, member) {
            (Some(Cause::SpeltAs(real)), _) => format!("rename it to {real}, which exists and is not declared"),
            (Some(Cause::IsStatic), _) => format!("declare {name} as static: it is on the class, not on instances"),
            (Some(Cause::IsOnInstances), _) => {
                format!("declare {name} on instances: it is on the prototype, not on the class")
            }
            (None, Some(member)) if member.is_unmarked_export => {
                let types = if names_a_type(member) {
                    format!(", or `export type {{ {name} }}` to export only the type")
                } else {
                    String::new()
                };
                format!("it is exported even without the keyword: add `export {{}}` to keep it private{types}")
            }
            (None, Some(member)) if member.kind == MemberKind::Export && names_a_type(member) => {
                "remove it, or declare only a type if it has no value".to_owned()
            }
            (None, Some(Member { kind: MemberKind::Export | MemberKind::EnumMember, .. })) => "remove it".to_owned(),
            (None, _) => "remove it, or mark it optional if it is set later".to_owned(),
        }
    }

    fn rule_for_type(&self, path: &Path, mismatch: &Mismatch, tests: &[Test]) -> Rule {
        let last_owner = path.0.iter().rev().find(|step| !step.is_content());
        let is_promise = mismatch.found.as_object().is_some_and(|id| self.heap.object(id).kind == Kind::Promise);
        let expects_promise = tests.contains(&Test::Has(MemberKey::Name("then".into())));
        match (last_owner, path.0.last()) {
            (Some(Step::CallbackArgument { .. }), _) => Rule::CallbackArgument,
            (_, Some(Step::Call | Step::Awaited)) if mismatch.found.is_nullish() => Rule::NullableReturn,
            (_, Some(Step::Call))
                if (is_promise || expects_promise) && !allows_promise_or_plain(self.core, mismatch.expected) =>
            {
                Rule::PromiseMismatch
            }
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

/// Whether a type takes both promises and plain values, so that being one or the other is never the fault.
pub fn allows_promise_or_plain(core: &Core, ty: TypeId) -> bool {
    let cases: Vec<_> = cases(core, ty).into_iter().filter(|case| !is_nullish(core, *case)).collect();
    let promises = cases.iter().filter(|case| awaited_type(core, **case).is_some()).count();
    0 < promises && promises < cases.len()
}

/// V8 places a function at its parameter list, and a reader looks for the word before that.
fn with_name(span: Span) -> Span {
    let before = span.file.text().get(..span.start as usize).unwrap_or_default();
    let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '$').len() as u32;
    if start < span.start { Span::new(&span.file, start, span.start) } else { span }
}
