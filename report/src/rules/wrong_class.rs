//! A value is not an instance of its declared class.

use check::Breach;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "wrong-class",
    summary: "A value is not an instance of its declared class",
    page: include_str!("../../../docs/rules/wrong-class.md"),
    applies: |observation| matches!(observation.breach, Breach::WrongClass),
    message: |observation| {
        let (name, declared) = (crate::words::subject(&observation.claim.path), &observation.claim.ty.text);
        format!("{name} is declared as an instance of {declared}, but is {}", words::seen(observation))
    },
    advice: |observation| match words::annotation(observation) {
        Some(found) => format!("declare it as {found}, or with an interface that has no private members"),
        None => "declare it with an interface that has no private members".to_owned(),
    },
};
