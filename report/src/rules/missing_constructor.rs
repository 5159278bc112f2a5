//! A class declares no constructor, and `new` with no arguments leaves its members unset.

use check::{Breach, Observation};
use model::Path;

use super::Rule;
use crate::limits::MEMBERS_SHOWN;
use crate::some_of;

pub const RULE: Rule = Rule {
    name: "missing-constructor",
    summary: "A class declares no constructor, and `new` with no arguments leaves its members unset",
    page: include_str!("../../../docs/rules/missing-constructor.md"),
    applies: |observation| matches!(observation.breach, Breach::NoConstructor { .. }),
    message,
    advice: |observation| match observation.breach {
        Breach::NoConstructor { takes_arguments: true, .. } => "declare the constructor with its parameters".to_owned(),
        _ => {
            "declare a private constructor if only the library makes instances, or mark the fields optional".to_owned()
        }
    },
};

fn message(observation: &Observation) -> String {
    let Breach::NoConstructor { takes_arguments, unset } = &observation.breach else { return String::new() };
    let (name, unset) = (&observation.claim.ty.text, some_of(unset.iter().map(Path::subject), MEMBERS_SHOWN));
    let real = if *takes_arguments { ", but the real one takes arguments" } else { "" };
    format!("{name} declares no constructor{real}. `new {name}()` compiles, and leaves {unset} undefined")
}
