//! `tscheck explain`: the page of a rule, or the list of rules.

use check::Rule;

use crate::output;

pub fn run(name: Option<&str>) -> Result<(), String> {
    match name {
        Some(name) => output::print(rule_named(name)?.page()),
        None => {
            let rows = Rule::ALL.iter().map(|rule| format!("{:<19}{}\n", rule.name(), rule.summary()));
            output::print(&rows.collect::<String>())
        }
    }
}

/// The error suggests the nearest name.
pub fn rule_named(name: &str) -> Result<Rule, String> {
    Rule::from_name(name).ok_or_else(|| {
        let nearest = Rule::ALL.iter().map(|rule| (strsim::levenshtein(name, rule.name()), rule.name())).min();
        match nearest.filter(|(distance, _)| *distance <= 4) {
            Some((_, nearest)) => format!("there is no rule `{name}`. Did you mean `{nearest}`?"),
            None => format!("there is no rule `{name}`. `tscheck explain` lists the rules"),
        }
    })
}
