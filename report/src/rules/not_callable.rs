//! A declared call or `new` is impossible.

use check::{Breach, Observation};

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "not-callable",
    summary: "A declared call or `new` is impossible",
    page: include_str!("../../../docs/rules/not-callable.md"),
    applies: |observation| matches!(observation.breach, Breach::NeedsNew | Breach::NotConstructor { .. }),
    message,
    advice,
};

fn message(observation: &Observation) -> String {
    let (name, seen) = (words::subject(&observation.claim.path), words::seen(observation));
    match observation.breach {
        Breach::NotConstructor { is_misplaced: true } => {
            format!(
                "{} has a construct signature, but describes {seen}, which `new` rejects",
                observation.claim.ty.text
            )
        }
        Breach::NotConstructor { .. } => {
            format!("{name} is declared with a constructor, but is {seen} that `new` rejects")
        }
        _ => format!("{name} is declared callable, but is a class and throws without `new`"),
    }
}

fn advice(observation: &Observation) -> String {
    match observation.breach {
        Breach::NotConstructor { is_misplaced: true } => {
            "remove the construct signature; if it describes the class, move it to an interface of its own"
        }
        Breach::NotConstructor { .. } => {
            "remove the constructor, or declare an interface and a constant in place of the class"
        }
        _ => "keep only the construct signature",
    }
    .to_owned()
}
