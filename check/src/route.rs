//! How a program reaches a value: a path, plus the tests that the compiler needs to follow it through unions.

use model::{Path, Step};
use snapshot::{Heap, Read, Value};
use tscore::{Literal, MemberKey};

use crate::lookup::runtime_key;

/// Where a route starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Root {
    Exports,
    /// What a default import gives when the module has no `default`: the compiler's interop hands over the whole.
    InteropDefault,
    Global,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Move {
    Step(Step),
    Narrow(Narrowing),
}

/// A test that picks one member of a union.
#[derive(Clone, Debug, PartialEq)]
pub enum Narrowing {
    Defined,
    Object,
    Function,
    Array,
    NotArray,
    Tagged(MemberKey, Literal),
    /// The next step is to the instances of a type that has construct signatures and is no class.
    Constructor,
    /// The next step is to the items of an asynchronous iterable.
    Asynchronous,
    /// No test that the compiler understands picks the member, so no witness can go this way.
    Impossible,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub root: Root,
    pub moves: Vec<Move>,
}

impl Route {
    pub fn new(root: Root) -> Self {
        Self { root, moves: Vec::new() }
    }

    pub fn then(&self, step: Step) -> Self {
        self.join(&[Move::Step(step)])
    }

    pub fn join(&self, moves: &[Move]) -> Self {
        Self { root: self.root, moves: [&self.moves[..], moves].concat() }
    }

    pub fn path(&self) -> Path {
        let start = (self.root == Root::InteropDefault).then(|| Step::named("default"));
        Path(start.into_iter().chain(steps(&self.moves)).collect())
    }

    /// Reads the route's members in a heap whose module object is `exports`.
    pub fn follow(&self, heap: &dyn Heap, exports: &Value) -> Option<Value> {
        let start = if self.root == Root::Global { Value::Object(heap.global()) } else { exports.clone() };
        steps(&self.moves).try_fold(start, |holder, step| {
            let key = match &step {
                Step::Member(key) => runtime_key(key)?,
                Step::Index(name) => (**name).into(),
                Step::Instance => "prototype".into(),
                _ => return None,
            };
            match heap.read(holder.as_object()?, &key) {
                Read::Value(value) => Some(value),
                _ => None,
            }
        })
    }
}

/// The moves that show in a path.
pub fn steps(moves: &[Move]) -> impl Iterator<Item = Step> + '_ {
    moves.iter().filter_map(|step| match step {
        Move::Step(step) => Some(step.clone()),
        Move::Narrow(_) => None,
    })
}
