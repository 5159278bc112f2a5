//! An observation, and the program that should show it again.

use std::sync::Arc;

use check::{Located, Move, Observation, Problem, Test};
use rustc_hash::FxHashSet;
use tscore::{Answer, Core, TypeId};

use crate::Library;
use crate::program::{Callback, Expr};

#[derive(Clone, Debug)]
pub struct Candidate {
    pub observation: Observation,
    pub program: Program,
}

#[derive(Clone, Debug)]
pub struct Program {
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
    /// `None` where there is no value to test, because the call is refused.
    pub problem: Option<Problem>,
    /// The declared type, as the witness can write it.
    pub annotation: String,
}

impl Probe {
    pub fn new(core: &Core, library: &Library, moves: Vec<Move>, problem: Problem, expected: TypeId) -> Self {
        let exact = || library.spell(core, expected).filter(|text| !text.contains("=>"));
        // A function type with a `toString` or `length` of its own need not be a `Function` to the compiler.
        let function = || match core.global_type("Function", &[]).map(|function| redeclares(core, expected, function)) {
            Some(true) => "object",
            _ => "Function",
        };
        let annotation = match &problem {
            Problem::WrongType(tests) | Problem::Missing { tests, .. } => {
                exact().unwrap_or_else(|| wider_type(tests, function))
            }
            Problem::WrongClass(_) => exact().unwrap_or_else(|| "object".to_owned()),
            Problem::NeedsNew => "(...args: never[]) => unknown".to_owned(),
            Problem::NotConstructor => "new (...args: never[]) => unknown".to_owned(),
        };
        Self { moves, problem: Some(problem), annotation }
    }
}

impl Candidate {
    /// A mismatch in the loaded heap.
    pub fn from_snapshot(core: &Core, library: &Library, located: Located) -> Self {
        let Located { observation, route, mismatch } = located;
        let probe = Probe::new(core, library, route.join(&mismatch.moves).moves, mismatch.problem, mismatch.expected);
        Self { observation, program: Program { expression: Arc::new(Expr::Root(route.root)), argument: None, probe } }
    }
}

/// The type of everything that passes one of the tests, for a declared type that has no name in the witness.
fn wider_type(tests: &[Test], function: impl Fn() -> &'static str) -> String {
    let mut seen = FxHashSet::default();
    let member = |test: &Test| match test {
        Test::TypeOf("function") => function().to_owned(),
        Test::TypeOf(name) => (*name).to_owned(),
        Test::Is(literal) => crate::program::literal(literal),
        Test::Null => "null".to_owned(),
        Test::Undefined => "undefined | void".to_owned(),
        Test::Defined => "{}".to_owned(),
        Test::Object | Test::Unlike(_) => "object".to_owned(),
        Test::Array | Test::MinLength(_) => "readonly unknown[]".to_owned(),
        Test::Has(key) => format!("{{ {}: unknown }}", crate::program::property_name(key)),
        Test::Affixes(..) => "string".to_owned(),
    };
    tests.iter().map(member).filter(|member| seen.insert(member.clone())).collect::<Vec<_>>().join(" | ")
}

/// Whether a type declares a member of a standard type in a way that does not fit it.
fn redeclares(core: &Core, ty: TypeId, standard: TypeId) -> bool {
    core.shape(standard).members.iter().any(|usual| {
        core.member(ty, &usual.key)
            .is_some_and(|own| !own.is_standard && core.assignable(own.ty, usual.ty) != Answer::Yes)
    })
}
