//! Declared types, in a form that outlives their core.

use std::sync::Arc;

use model::{ValueKind, cases};
use tscore::{Core, Literal, Type, TypeId};

use crate::{StandIn, awaited_type};

/// A declared type, as far as triage and its words need it.
#[derive(Clone, Debug, Default)]
pub struct TypeSketch {
    pub text: String,
    /// Without its arguments, if it is one of the package's named object types.
    pub name: Option<Arc<str>>,
    /// The text has a gap where a trial's type argument stood.
    pub has_gap: bool,
    /// The texts of its cases that are `null`, `undefined` or `void`.
    pub nullish: Vec<String>,
    /// How many other cases it has. An enum counts as several.
    pub cases: usize,
    pub allows_number: bool,
    /// It takes both promises and plain values.
    pub allows_promise_or_plain: bool,
    pub is_timer: bool,
    pub is_function: bool,
    /// The one string that it allows.
    pub only_string: Option<Arc<str>>,
    /// It is not what is written at the claim's place, but derived from that.
    pub is_derived: bool,
    /// It is the result of a type guard.
    pub is_predicate: bool,
}

impl TypeSketch {
    /// `type_parameter` names what the trial's stand-ins are for, if there is only one that they can be.
    pub fn of(core: &Core, ty: TypeId, type_parameter: Option<&str>) -> Self {
        let shown = core.display(ty);
        let name = |text: String, stand_in: StandIn| {
            text.replace(&core.display(stand_in.ty(core)), type_parameter.unwrap_or("…"))
        };
        let text = StandIn::ALL.into_iter().fold(shown.clone(), name);
        let (nullish, cases): (Vec<_>, Vec<_>) =
            cases(core, ty).into_iter().partition(|case| ValueKind::of(core, *case).is_some_and(ValueKind::is_nullish));
        let promises = cases.iter().filter(|case| awaited_type(core, **case).is_some()).count();
        let is_timer = |case: &TypeId| {
            core.builtin(*case).is_some_and(|it| matches!(&*it.name, "Timeout" | "Timer" | "Immediate"))
        };
        let is_own =
            matches!(cases[..], [only] if matches!(core.get(only), Type::Object) && core.builtin(only).is_none());
        let name =
            text.split('<').next().filter(|it| is_own && it.split('.').all(source::is_identifier)).map(Arc::from);
        Self {
            name,
            has_gap: type_parameter.is_none() && text != shown,
            text,
            nullish: nullish.iter().map(|ty| core.display(*ty)).collect(),
            cases: cases.iter().map(|case| 1 + usize::from(matches!(core.get(*case), Type::Enum(_)))).sum(),
            allows_number: cases.iter().any(|case| matches!(core.get(*case), Type::Number)),
            allows_promise_or_plain: 0 < promises && promises < cases.len(),
            is_timer: cases.iter().any(is_timer),
            is_function: cases.iter().any(|case| model::is_function(core, *case)),
            only_string: if let Type::Literal(Literal::String(text)) = core.get(ty) { Some(text) } else { None },
            is_derived: false,
            is_predicate: false,
        }
    }

    pub fn named(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }
}
