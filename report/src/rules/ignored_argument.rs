//! The types promise an option or argument that the library ignores.

use check::{Breach, Ignored, Observation};

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "ignored-argument",
    summary: "The types promise an option or argument that the library ignores",
    page: include_str!("../../../docs/rules/ignored-argument.md"),
    applies: |observation| matches!(observation.breach, Breach::Ignored(_)),
    message: |observation| sentences(observation).0,
    advice: |observation| sentences(observation).1,
};

fn sentences(observation: &Observation) -> (String, String) {
    let Breach::Ignored(ignored) = &observation.breach else { return Default::default() };
    let (function, input) = words::input(&observation.claim);
    match ignored {
        Ignored::Option(Some(check::Respelling { name: near, .. })) => (
            format!("{input} of {function} is declared, but nothing reads it. The library reads `{near}`"),
            format!("rename it to {near}"),
        ),
        Ignored::Option(None) => {
            (format!("{input} of {function} is declared, but nothing reads it"), "remove it".to_owned())
        }
        Ignored::Callback => (
            format!("{function} is declared to take the callback {input}, but never calls or keeps it"),
            "remove the parameter".to_owned(),
        ),
        Ignored::Rest => (
            format!("{input} is declared as a rest parameter, but {function} takes one array there"),
            "remove the `...`".to_owned(),
        ),
    }
}
