//! A promise is declared as a plain value, or the reverse.

use check::{Breach, Observation, WrongValue};
use model::{Sort, Step};

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "promise-mismatch",
    summary: "A promise is declared as a plain value, or the reverse",
    page: include_str!("../../../docs/rules/promise-mismatch.md"),
    applies: is_promise_or_not,
    message: words::wrong_value,
    advice: words::retype,
};

fn is_promise_or_not(observation: &Observation) -> bool {
    let Breach::WrongValue(WrongValue { wants_promise, .. }) = observation.breach else { return false };
    let gives_promise = observation.seen.iter().all(|seen| seen.sort() == Sort::Promise);
    observation.claim.path.0.last() == Some(&Step::Call)
        && gives_promise != wants_promise
        && !observation.claim.ty.allows_promise_or_plain
        && !observation.is_unset()
}
