//! A mismatch that was seen once and awaits its replay.

use std::sync::Arc;

use check::{Finding, Move, Observation, Problem, Test};
use rustc_hash::FxHashSet;
use tscore::{Core, TypeId};

use crate::Library;
use crate::program::{Callback, Expr};

#[derive(Clone, Debug)]
pub struct Suspect {
    pub(crate) finding: Finding,
    /// What to run.
    pub(crate) expression: Arc<Expr>,
    /// The callback and the position of the parameter to test, in place of the expression's value.
    pub(crate) argument: Option<(Arc<Callback>, usize)>,
    pub(crate) probe: Probe,
}

/// How to get from a value to the part at fault, and what to test there.
#[derive(Clone, Debug)]
pub struct Probe {
    pub moves: Vec<Move>,
    pub problem: Problem,
    /// The declared type, as the witness can write it.
    pub annotation: String,
}

impl Probe {
    pub fn new(core: &Core, library: &Library, moves: Vec<Move>, problem: Problem, expected: TypeId) -> Self {
        let exact = || library.spell(core, expected).filter(|text| !text.contains("=>"));
        let annotation = match &problem {
            Problem::WrongType(tests) | Problem::Missing { tests, .. } => exact().unwrap_or_else(|| wider_type(tests)),
            Problem::WrongClass(_) => exact().unwrap_or_else(|| "object".to_owned()),
            Problem::NeedsNew => "(...args: never[]) => unknown".to_owned(),
            Problem::NotConstructor => "new (...args: never[]) => unknown".to_owned(),
        };
        Self { moves, problem, annotation }
    }
}

impl Suspect {
    /// A mismatch in the loaded heap.
    pub fn from_snapshot(core: &Core, library: &Library, observation: Observation) -> Self {
        let Observation { finding, route, mismatch } = observation;
        let probe = Probe::new(core, library, route.join(&mismatch.moves).moves, mismatch.problem, mismatch.expected);
        Self { finding, expression: Arc::new(Expr::Root(route.root)), argument: None, probe }
    }

    pub fn finding(&self) -> &Finding {
        &self.finding
    }
}

/// The type of everything that passes one of the tests, for a declared type that has no name in the witness.
fn wider_type(tests: &[Test]) -> String {
    let mut seen = FxHashSet::default();
    let member = |test: &Test| match test {
        Test::TypeOf("function") => "Function".to_owned(),
        Test::TypeOf(name) => (*name).to_owned(),
        Test::Is(literal) => crate::program::literal(literal),
        Test::Null => "null".to_owned(),
        Test::Undefined => "undefined | void".to_owned(),
        Test::Defined => "{}".to_owned(),
        Test::Object => "object".to_owned(),
        Test::Array | Test::MinLength(_) => "readonly unknown[]".to_owned(),
        Test::Has(key) => format!("{{ {}: unknown }}", crate::program::property_name(key)),
        Test::Affixes(..) => "string".to_owned(),
    };
    tests.iter().map(member).filter(|member| seen.insert(member.clone())).collect::<Vec<_>>().join(" | ")
}
