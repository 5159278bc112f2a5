//! A constant, property or field has another type than declared.

use check::{Aspect, Breach};

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "member-type",
    summary: "A constant, property or field has another type than declared",
    page: include_str!("../../../docs/rules/member-type.md"),
    applies: |observation| {
        matches!(observation.breach, Breach::WrongValue(_)) && observation.aspect() == Aspect::Member
    },
    message: words::wrong_value,
    advice: words::retype,
};
