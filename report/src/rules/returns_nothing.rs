//! A function declared to return a value returns none.

use check::Breach;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "returns-nothing",
    summary: "A function declared to return a value returns none",
    page: include_str!("../../../docs/rules/returns-nothing.md"),
    applies: |observation| matches!(observation.breach, Breach::NoResult),
    message: words::wrong_value,
    advice: |observation| format!("declare {} as void", words::target(&observation.claim)),
};
