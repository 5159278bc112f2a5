//! The default export or `export =` does not match what the module exports.

use check::{Breach, ObjectKind, Observation, ShapeBreach};

use super::Rule;
use crate::words;

const NAMES_SHOWN: usize = 3;

pub const RULE: Rule = Rule {
    name: "module-shape",
    summary: "The default export or `export =` does not match what the module exports",
    page: include_str!("../../../docs/rules/module-shape.md"),
    applies: |observation| matches!(observation.breach, Breach::ModuleShape(_)),
    message: |observation| sentences(observation).0,
    advice: |observation| sentences(observation).1.to_owned(),
};

fn sentences(observation: &Observation) -> (String, &'static str) {
    let Breach::ModuleShape(breach) = &observation.breach else { return Default::default() };
    let (message, advice) = match breach {
        ShapeBreach::AssignedIsDefault => (
            "`export =` is declared, but the module exports that value as `default`",
            "write `export default` in place of `export =`",
        ),
        ShapeBreach::AssignedInEsModule => (
            "`export =` is declared, but the ES module has no such default export",
            "declare the module's named exports in place of `export =`",
        ),
        ShapeBreach::AssignedOther(kind, lacked) => {
            let text = &observation.claim.ty.text;
            let declared = match kind {
                Some(ObjectKind::Object) => format!("an object ({text})"),
                Some(ObjectKind::Constructor) => format!("a constructor ({text})"),
                Some(ObjectKind::Function) => format!("a function ({text})"),
                None => text.clone(),
            };
            let lack = lacked.as_ref().map(|key| format!(" without `{}`", words::name_of(key))).unwrap_or_default();
            let message =
                format!("`export =` declares {declared}, but the module exports {}{lack}", words::seen(observation));
            return (message, "make `export =` name the type of `module.exports`");
        }
        ShapeBreach::AssignedIsMarked => (
            "`export =` is declared, but the module sets `__esModule`, so a default import is undefined in CommonJS",
            "declare the module's named exports in place of `export =`",
        ),
        ShapeBreach::NotImportable(names) => {
            let names = crate::some_of(names.iter().map(|name| format!("`{name}`")), NAMES_SHOWN);
            let message = format!(
                "named exports are declared, but an ES module cannot import {names}: Node does not find the name in the CommonJS file"
            );
            return (
                message,
                "declare one object with `export =`, or have the library assign each name as `exports.name = …`",
            );
        }
        ShapeBreach::NamedUnderDefault => (
            "named exports are declared, but the module has them only under `default`",
            "declare one `export default` that holds them",
        ),
        ShapeBreach::DefaultIsAssigned => (
            "a default export is declared, but `module.exports` is that value itself and has no `default`",
            "write `export =` in place of `export default`",
        ),
        ShapeBreach::NoDefault => (
            "a default export is declared, but the module has none",
            "remove `export default`, and declare the named exports",
        ),
    };
    (message.to_owned(), advice)
}
