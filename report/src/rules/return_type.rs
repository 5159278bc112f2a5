//! A function returns another type than declared.

use check::Aspect;

use super::{Rule, nullable_return, promise_mismatch, returns_nothing};
use crate::words;

pub const RULE: Rule = Rule {
    name: "return-type",
    summary: "A function returns another type than declared",
    page: include_str!("../../../docs/rules/return-type.md"),
    applies: |observation| {
        let narrower = [returns_nothing::RULE, nullable_return::RULE, promise_mismatch::RULE];
        observation.aspect() == Aspect::Result && !narrower.iter().any(|rule| (rule.applies)(observation))
    },
    message: words::wrong_value,
    advice: words::retype,
};
