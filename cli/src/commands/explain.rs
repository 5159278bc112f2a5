//! `tscheck explain`: the page of a rule, or the list of rules.

use gate::rule_named;
use project::Error;
use report::rules;

use crate::process;

pub fn run(name: Option<&str>) -> Result<(), Error> {
    match name {
        Some(name) => process::print(rule_named(name)?.page),
        None => {
            let rows = rules::ALL.iter().map(|rule| format!("{:<21}{}\n", rule.name, rule.summary));
            process::print(&rows.collect::<String>())
        }
    }
}
