//! A declaration file with values describes a module that does not exist.

use check::Breach;

use super::Rule;

pub const RULE: Rule = Rule {
    name: "missing-module",
    summary: "A declaration file with values describes a module that does not exist",
    page: include_str!("../../../docs/rules/missing-module.md"),
    applies: |observation| matches!(observation.breach, Breach::NoModule { .. }),
    message: |observation| match &observation.breach {
        Breach::NoModule { specifier } => format!("{specifier} is declared, but the library has no such module"),
        _ => String::new(),
    },
    advice: |_| "remove this file, or move it to the path of its script".to_owned(),
};
