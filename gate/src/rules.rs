//! Rules as a project names them, and the levels that it gives them.

use std::collections::BTreeMap;

use project::Error;
use report::Severity;
use report::rules::{self, Rule};
use serde::{Deserialize, Serialize};

/// The levels that the project gives to rules, by name.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Levels(BTreeMap<String, Level>);

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Off,
    Note,
    Warning,
    Error,
}

impl Levels {
    /// The first of the rules that has a level decides. `None` when that is off.
    pub fn severity<'a>(&self, mut rules: impl Iterator<Item = &'a str>, usual: Severity) -> Option<Severity> {
        match rules.find_map(|rule| self.0.get(rule)) {
            None => Some(usual),
            Some(Level::Off) => None,
            Some(Level::Note) => Some(Severity::Note),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Error) => Some(Severity::Error),
        }
    }

    pub fn is_off(&self, rule: &str) -> bool {
        self.0.get(rule) == Some(&Level::Off)
    }

    /// Whether the project asks for the rule's findings in so many words.
    pub fn is_on(&self, rule: &Rule) -> bool {
        self.0.get(rule.name).is_some_and(|&level| level != Level::Off)
    }

    /// Takes the levels of the rules that have none yet.
    pub fn fall_back_on(&mut self, other: &Self) {
        for (rule, &level) in &other.0 {
            self.0.entry(rule.clone()).or_insert(level);
        }
    }

    pub fn validate(&self) -> Result<(), Error> {
        self.0.keys().try_for_each(|name| rule_named(name).map(drop))
    }
}

/// The error suggests the nearest name.
pub fn rule_named(name: &str) -> Result<&'static Rule, Error> {
    rules::named(name).ok_or_else(|| {
        let nearest = rules::ALL.iter().map(|rule| (strsim::levenshtein(name, rule.name), rule.name)).min();
        Error::Settings(match nearest.filter(|(distance, _)| *distance <= 4) {
            Some((_, nearest)) => format!("there is no rule `{name}`. Did you mean `{nearest}`?"),
            None => format!("there is no rule `{name}`. `tscheck explain` lists the rules"),
        })
    })
}
