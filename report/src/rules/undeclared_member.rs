//! A public member exists but is not declared.

use check::Breach;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "undeclared-member",
    summary: "A public member exists but is not declared",
    page: include_str!("../../../docs/rules/undeclared-member.md"),
    applies: |observation| matches!(observation.breach, Breach::Undeclared(_)),
    message: |it| format!("{} exists as {}, but is not declared", words::subject(&it.claim.path), words::seen(it)),
    advice: |it| format!("declare {} if it is public", words::subject(&it.claim.path)),
};
