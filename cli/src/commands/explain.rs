//! `tscheck explain`: the page of a rule, or the list of rules.

use report::rules;

use crate::error::Error;
use crate::output;
use crate::policy::rule_named;

pub fn run(name: Option<&str>) -> Result<(), Error> {
    match name {
        Some(name) => output::print(rule_named(name)?.page),
        None => {
            let rows = rules::ALL.iter().map(|rule| format!("{:<21}{}\n", rule.name, rule.summary));
            output::print(&rows.collect::<String>())
        }
    }
}
