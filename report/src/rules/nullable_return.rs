//! A function can return `null` or `undefined`, which its type leaves out.

use check::Aspect;
use model::Step;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "nullable-return",
    summary: "A function can return `null` or `undefined`, which its type leaves out",
    page: include_str!("../../../docs/rules/nullable-return.md"),
    applies: |observation| {
        let is_whole = matches!(observation.claim.path.0.last(), Some(Step::Call | Step::Awaited));
        observation.aspect() == Aspect::Result && is_whole && observation.is_unset()
    },
    message: words::wrong_value,
    advice: words::retype,
};
