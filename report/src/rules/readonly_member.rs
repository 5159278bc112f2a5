//! A property that is declared writable has a getter and no setter.

use check::Breach;

use super::Rule;

pub const RULE: Rule = Rule {
    name: "readonly-member",
    summary: "A property that is declared writable has a getter and no setter",
    page: include_str!("../../../docs/rules/readonly-member.md"),
    applies: |observation| matches!(observation.breach, Breach::ReadOnly),
    message: |observation| {
        format!(
            "{} is declared writable, but has a getter and no setter",
            crate::words::subject(&observation.claim.path)
        )
    },
    advice: |_| "add `readonly`, or remove the `set` accessor if it has one".to_owned(),
};
