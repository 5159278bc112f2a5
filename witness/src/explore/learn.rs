//! What a call that returned has to offer later ones: strings that were accepted, a history and its result.

use check::{Evidence, Finding, Path, Rule, Severity};
use snapshot::{Heap, Kind, Value};
use tscore::{Literal, Type};

use super::Explorer;
use super::attempt::Attempt;
use super::discover::Found;
use super::session::Session;
use super::trial::Trial;

const HISTORY_LENGTH: usize = 48;
const ACCEPTED_STRINGS: usize = 12;

impl Explorer<'_> {
    pub(super) fn learn(
        &mut self,
        session: &Session,
        attempt: &Attempt,
        trial: &Trial,
        value: Value,
        is_misdeclared: bool,
        toil: usize,
    ) {
        let (ty, signature) = (attempt.instance.result, &attempt.instance.signature);
        let path = self.result_path(attempt);
        let site = &mut self.sites.all[attempt.site];

        site.is_choosy |= value.is_nullish();
        if site.is_choosy && !value.is_nullish() {
            for input in &attempt.inputs {
                if let Type::Literal(Literal::String(text)) = self.core.get(input.ty)
                    && self.accepted_strings.len() < ACCEPTED_STRINGS
                    && !self.accepted_strings.iter().any(|known| **known == *text)
                {
                    self.accepted_strings.push(text.to_string());
                }
            }
        }
        let is_first_return = self.called.insert(signature.span.clone());
        let is_promise = value.as_object().is_some_and(|id| session.runner.object(id).kind == Kind::Promise);
        if is_first_return && is_promise && matches!(self.core.get(ty), Type::Void) {
            self.explored.notes.push(void_promise(&path, attempt));
        }
        if let (Some(call), Some((holder, _))) = (attempt.as_method_call(), &attempt.target.holder) {
            let mut history = holder.history.borrow_mut();
            let may_change_it = !attempt.inputs.is_empty() || signature.returns_this || value.is_nullish();
            if may_change_it && !attempt.is_unintended && attempt.prelude.is_empty() && history.len() < HISTORY_LENGTH {
                history.push(call);
            }
        }
        // The methods of something else than was declared would be judged by the wrong lines.
        if !is_misdeclared || attempt.is_new {
            let (expr, declaration, is_unintended) =
                (trial.expression.clone(), signature.span.clone(), attempt.is_unintended);
            self.discover_result(
                session,
                Found { value, expr, ty, path, declaration, is_unintended, holder: None, toil, depth: 0 },
            );
        }
    }
}

fn void_promise(path: &Path, attempt: &Attempt) -> Finding {
    let signature = &attempt.instance.signature;
    Finding {
        rule: Rule::VoidResult,
        severity: Severity::Note,
        evidence: Evidence::Call,
        path: path.clone(),
        overload: Finding::overload_of(signature, attempt.earlier.len()),
        message: format!("{} is declared void, but returns a promise that callers cannot await", path.subject()),
        expected: "void".to_owned(),
        found: "Promise<unknown>".to_owned(),
        suggestion: Some("declare the result as a Promise".to_owned()),
        declaration: signature.result_span.clone().unwrap_or_else(|| signature.span.clone()),
        implementation: None,
        call: None,
        witness: None,
    }
}
