//! A function returns another type than declared.

use check::{Aspect, Breach};

use super::{Rule, nullable_return, promise_mismatch, returns_nothing};
use crate::words;

pub const RULE: Rule = Rule {
    name: "return-type",
    summary: "A function returns another type than declared",
    page: include_str!("../../../docs/rules/return-type.md"),
    applies: |observation| {
        let narrower = [returns_nothing::RULE, nullable_return::RULE, promise_mismatch::RULE];
        observation.aspect() == Aspect::Result && !narrower.iter().any(|rule| (rule.applies)(observation))
    },
    message: |it| match it.breach {
        Breach::WrongGuard => {
            format!(
                "{} is declared to tell that a value is {}, but says yes to {}",
                it.claim.path.subject(),
                it.claim.ty.text,
                words::seen(it)
            )
        }
        _ => words::wrong_value(it),
    },
    advice: |it| match it.breach {
        Breach::WrongGuard => format!("make the type after `is` allow {}, or return boolean", words::found(it)),
        _ => words::retype(it),
    },
};
