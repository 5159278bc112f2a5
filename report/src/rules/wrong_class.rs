//! A value is not an instance of its declared class.

use check::Breach;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "wrong-class",
    summary: "A value is not an instance of its declared class",
    page: include_str!("../../../docs/rules/wrong-class.md"),
    applies: |observation| matches!(observation.breach, Breach::WrongClass | Breach::MissingBase(_)),
    message: |observation| {
        let (name, declared) = (crate::words::subject(&observation.claim.path), &observation.claim.ty.text);
        match &observation.breach {
            Breach::MissingBase(base) => {
                format!("{declared} is declared to extend {base}, but has none of its members")
            }
            _ => format!("{name} is declared as an instance of {declared}, but is {}", words::seen(observation)),
        }
    },
    advice: |observation| match words::annotation(observation) {
        _ if matches!(observation.breach, Breach::MissingBase(_)) => {
            "remove the `extends` clause, and declare the members that it does have".to_owned()
        }
        Some(found) => format!("declare it as {found}, or with an interface that has no private members"),
        None => "declare it with an interface that has no private members".to_owned(),
    },
};
