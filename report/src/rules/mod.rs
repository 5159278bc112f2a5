//! The rules. Each is a file here, named in the list below, and a page in `docs/rules/`. Configuration, comments,
//! `tscheck explain` and the schema's list all go by this registry.

use check::Observation;

pub struct Rule {
    pub name: &'static str,
    pub summary: &'static str,
    /// In Markdown.
    pub page: &'static str,
    /// Exactly one rule applies to each observation.
    applies: fn(&Observation) -> bool,
    pub(crate) message: fn(&Observation) -> String,
    pub(crate) advice: fn(&Observation) -> String,
}

pub mod callback_argument;
pub mod ignored_argument;
pub mod member_type;
pub mod missing_constructor;
pub mod missing_member;
pub mod missing_module;
pub mod module_shape;
pub mod not_callable;
pub mod nullable_return;
pub mod promise_mismatch;
pub mod readonly_member;
pub mod refused_argument;
pub mod return_type;
pub mod returns_nothing;
pub mod undeclared_input;
pub mod undeclared_member;
pub mod void_result;
pub mod wrong_class;

pub const ALL: &[Rule] = &[
    module_shape::RULE,
    missing_module::RULE,
    missing_member::RULE,
    member_type::RULE,
    readonly_member::RULE,
    not_callable::RULE,
    missing_constructor::RULE,
    wrong_class::RULE,
    return_type::RULE,
    returns_nothing::RULE,
    nullable_return::RULE,
    promise_mismatch::RULE,
    callback_argument::RULE,
    refused_argument::RULE,
    ignored_argument::RULE,
    undeclared_member::RULE,
    undeclared_input::RULE,
    void_result::RULE,
];

/// The rules that only `--missing` turns on.
pub const UNDER_MISSING: [Rule; 2] = [undeclared_member::RULE, undeclared_input::RULE];

pub fn named(name: &str) -> Option<&'static Rule> {
    ALL.iter().find(|rule| rule.name == name)
}

pub fn of(observation: &Observation) -> &'static Rule {
    ALL.iter().find(|rule| (rule.applies)(observation)).expect("every breach has a rule")
}
