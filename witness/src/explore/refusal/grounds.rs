//! Whether an error is about the type of an argument, or may be about its value.

use check::{Chain, Treatment};
use model::ValueKind;
use snapshot::{Read, Value};
use tscore::TypeId;

use super::variant::{Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;

/// The code that Node's own functions give when they refuse a type.
const WRONG_TYPE_FOR_NODE: &str = "ERR_INVALID_ARG_TYPE";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Thrown {
    pub name: String,
    pub message: String,
    is_type_error: bool,
    is_wrong_type_for_node: bool,
}

impl Thrown {
    pub fn new(session: &Session, value: &Value, name: String, message: String) -> Self {
        let Some(error) = value.as_object().map(|id| Chain::new(session.runner, id)) else {
            return Self { name, message, ..Self::default() };
        };
        let is_wrong_type_for_node =
            error.read(&"code".into()) == Read::Value(Value::String(WRONG_TYPE_FOR_NODE.into()));
        Self { name, message, is_type_error: error.includes_intrinsic("TypeError.prototype"), is_wrong_type_for_node }
    }

    pub fn is_type_error(&self) -> bool {
        self.is_type_error
    }

    pub fn is_wrong_type_for_node(&self) -> bool {
        self.is_wrong_type_for_node
    }

    pub fn text(&self) -> String {
        let line = self.message.lines().next().unwrap_or_default();
        if self.name.is_empty() { line.to_owned() } else { format!("{}: {line}", self.name) }
    }
}

impl Explorer<'_> {
    pub(super) fn treatment(&self, session: &Session, base: &Attempt, place: Place, ty: TypeId) -> Treatment {
        let input = (place.position, place.option_name().map(|name| &**name));
        let treatment = |(code, function): (&dyn crate::Code, _)| {
            code.treatment(function, &base.instance.signature, base.is_new, input, ty)
        };
        self.code_of(session, base.site).map_or(Treatment { is_passed_on: true, ..Treatment::default() }, treatment)
    }

    /// Whether every value of a type would be refused as these were, and not just the ones that were tried.
    pub(super) fn is_for_its_type(&self, session: &Session, refusals: &[Refusing], place: Place, ty: TypeId) -> bool {
        let treatment = self.treatment(session, &refusals[0].attempt, place, ty);
        let all = |test: fn(&Thrown) -> bool| refusals.iter().all(|it| test(&it.thrown));
        // Code out of sight may parse a string in any way.
        let is_text = ValueKind::of(self.core, ty) == Some(ValueKind::String);
        match treatment {
            Treatment { always_throws: true, .. } => true,
            Treatment { is_inspected: true, .. } => false,
            Treatment { is_passed_on: false, .. } => true,
            _ => all(|it| it.is_wrong_type_for_node) || (!is_text && all(Thrown::is_type_error)),
        }
    }
}
