//! A declared export, method or field does not exist.

use check::{Breach, Hint, Observation};
use model::{Evidence, Path, Step};
use tscore::MemberKind;

use super::Rule;

pub const RULE: Rule = Rule {
    name: "missing-member",
    summary: "A declared export, method or field does not exist",
    page: include_str!("../../../docs/rules/missing-member.md"),
    applies: |observation| matches!(observation.breach, Breach::Absent(_)),
    message,
    advice,
};

fn message(Observation { claim, evidence, .. }: &Observation) -> String {
    let name = crate::words::subject(&claim.path);
    match (evidence, claim.path.0.split_last()) {
        (Evidence::Analysis, Some((_, [.., Step::Instance]))) => {
            format!("{name} is declared on instances, but nothing ever sets it")
        }
        (Evidence::Analysis, Some((_, holder))) => {
            format!("{name} is declared on {}, which does not have it", Path(holder.to_vec()).value())
        }
        _ => format!("{name} is declared, but does not exist"),
    }
}

fn advice(observation: &Observation) -> String {
    let Breach::Absent(absence) = &observation.breach else { return String::new() };
    let name = observation.claim.path.subject();
    match (&absence.hint, absence.kind) {
        (Some(Hint::SpeltAs(real)), _) => format!("rename it to {}, which exists and is not declared", real.name),
        (Some(Hint::Overrides(real)), _) => format!("rename it to {real}, or remove it"),
        (Some(Hint::IsStatic), _) => format!("declare {name} as static: it is on the class, not on instances"),
        (Some(Hint::IsOnInstances), _) => {
            format!("declare {name} on instances: it is on the prototype, not on the class")
        }
        (None, _) if absence.is_unmarked_export => {
            let types = format!(", or `export type {{ {name} }}` to export only the type");
            let types = if absence.names_a_type { &types } else { "" };
            format!("it is exported even without the keyword: add `export {{}}` to keep it private{types}")
        }
        (None, MemberKind::Export) if absence.names_a_type => {
            "remove it, or declare only a type if it has no value".to_owned()
        }
        (None, MemberKind::Export) if !absence.is_function => {
            "remove it, or add `| undefined` if it is there for users to set".to_owned()
        }
        (None, MemberKind::Export | MemberKind::EnumMember) => "remove it".to_owned(),
        (None, _) => "remove it, or mark it optional if it is set later".to_owned(),
    }
}
