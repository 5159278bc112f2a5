//! The types allow an argument that the library refuses.

use check::{Breach, Observation, Refused};

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "refused-argument",
    summary: "The types allow an argument that the library refuses",
    page: include_str!("../../../docs/rules/refused-argument.md"),
    applies: |observation| matches!(observation.breach, Breach::Refused(_)),
    message: |observation| sentences(observation).0,
    advice: |observation| sentences(observation).1,
};

fn sentences(observation: &Observation) -> (String, String) {
    let Breach::Refused(refusal) = &observation.breach else { return Default::default() };
    let ((function, input), declared) = (words::input(&observation.claim), words::declared(&observation.claim));
    match &refusal.refused {
        Refused::Cases(cases) => (
            format!("{function} is declared to take {} as {input}, but refuses that", cases.join(" | ")),
            format!("remove {} from its type", cases.join(" | ")),
        ),
        Refused::All(kind) => (
            format!(
                "{function} is declared to take {declared} as {input}, but refuses that and takes {}",
                words::one_of_kind(*kind)
            ),
            format!("declare it as {}", words::type_of(Some(*kind))),
        ),
        Refused::Absence => {
            (format!("{input} is declared optional, but {function} fails without it"), "make it required".to_owned())
        }
        Refused::Order(other) => (
            format!("{function} is declared to take {input} before `{other}`, but takes them the other way round"),
            format!("swap {input} and `{other}`"),
        ),
    }
}
