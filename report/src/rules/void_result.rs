//! A function declared `void` returns something.

use check::{Breach, Observation};
use model::Shape;

use super::Rule;

pub const RULE: Rule = Rule {
    name: "void-result",
    summary: "A function declared `void` returns something",
    page: include_str!("../../../docs/rules/void-result.md"),
    applies: |observation| matches!(observation.breach, Breach::HiddenResult),
    message: |it| format!("{} is declared void, but returns {}", it.claim.path.subject(), sentences(it).0),
    advice: |it| format!("declare the result as {}", sentences(it).1),
};

fn sentences(observation: &Observation) -> (&'static str, &'static str) {
    match observation.seen.first().map(|seen| &seen.shape) {
        Some(Shape::Promise(_)) => ("a promise that callers cannot await", "a Promise"),
        Some(Shape::Receiver(_)) => ("the object that it is called on", "`this`, so that calls can be chained"),
        _ => ("a string", "a string"),
    }
}
