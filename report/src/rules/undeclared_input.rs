//! A function takes an option or argument that is not declared.

use check::{Breach, Observation, Unlisted};
use model::Step;

use super::Rule;
use crate::words;

pub const RULE: Rule = Rule {
    name: "undeclared-input",
    summary: "A function takes an option or argument that is not declared",
    page: include_str!("../../../docs/rules/undeclared-input.md"),
    applies: |observation| matches!(observation.breach, Breach::Unlisted(_)),
    message: |observation| sentences(observation).0,
    advice: |observation| sentences(observation).1,
};

fn sentences(observation: &Observation) -> (String, String) {
    let Breach::Unlisted(unlisted) = &observation.breach else { return Default::default() };
    let (function, input) = words::input(&observation.claim);
    match unlisted {
        Unlisted::Option(kind) => {
            let name = match observation.claim.path.0.last() {
                Some(Step::Input { option: Some(name), .. }) => name,
                _ => "",
            };
            (
                format!("{function} reads {input}, which is not declared"),
                format!("add `{name}?: {}`", words::type_of(*kind)),
            )
        }
        Unlisted::Parameters(further) => {
            let written = further.iter().map(|(name, kind)| format!("{name}?: {}", words::type_of(*kind)));
            (
                format!("{function} also takes {input}, which is not declared"),
                format!("add `{}`", written.collect::<Vec<_>>().join(", ")),
            )
        }
        Unlisted::Default => {
            (format!("{input} is required, but {function} has a default for it"), "make it optional".to_owned())
        }
        Unlisted::Absence => {
            (format!("{input} is required, but {function} does without it"), "make it optional".to_owned())
        }
        Unlisted::Words(further) => {
            let types: Vec<_> = further.iter().map(|word| source::quote(word)).collect();
            (
                format!("{function} also handles {} as {input}", types.join(" or ")),
                format!("add {} to its type", types.join(" | ")),
            )
        }
        Unlisted::Kinds(kinds, classes) => {
            let nouns = kinds.iter().map(|kind| words::one_of_kind(*kind).to_string());
            let nouns: Vec<_> = nouns.chain(classes.iter().map(|it| format!("an instance of {it}"))).collect();
            let types = kinds.iter().map(|kind| words::type_of(Some(*kind)).to_string());
            let types: Vec<_> = types.chain(classes.iter().map(ToString::to_string)).collect();
            (
                format!("{function} also handles {} as {input}", nouns.join(" or ")),
                format!("add {} to its type, or declare an overload", types.join(" | ")),
            )
        }
        Unlisted::PlainCall => (
            format!("{} also works without `new`", observation.claim.ty.text),
            "declare an interface for its instances, and a constant with a call signature and a construct signature"
                .to_owned(),
        ),
        Unlisted::Promise => (
            format!("{function} returns a promise when {input} is left out"),
            format!("declare an overload without {input} that returns a promise"),
        ),
    }
}
