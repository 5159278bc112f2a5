//! A callback receives another type than declared.

use check::Aspect;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "callback-argument",
    summary: "A callback receives another type than declared",
    page: include_str!("../../../docs/rules/callback-argument.md"),
    applies: |observation| observation.aspect() == Aspect::CallbackArgument,
    message: words::wrong_value,
    advice: words::retype,
};
