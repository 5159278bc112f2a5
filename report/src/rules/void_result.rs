//! A function declared `void` returns something.

use check::Breach;

use super::Rule;

pub const RULE: Rule = Rule {
    name: "void-result",
    summary: "A function declared `void` returns something",
    page: include_str!("../../../docs/rules/void-result.md"),
    applies: |observation| matches!(observation.breach, Breach::UnawaitablePromise),
    message: |it| {
        format!("{} is declared void, but returns a promise that callers cannot await", it.claim.path.subject())
    },
    advice: |_| "declare the result as a Promise".to_owned(),
};
