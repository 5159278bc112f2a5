//! What the heap check hands to the phases that look inside functions, and what it asks of them.

use std::sync::Arc;

use model::{FunctionShape, Path, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{ObjectId, Value};
use source::Span;
use tscore::TypeId;

/// A function in the heap and the type declared for it.
#[derive(Clone, Debug)]
pub struct Claim {
    /// The function's own path, without a call: `Stack.prototype.pop`.
    pub path: Path,
    pub function: ObjectId,
    pub receiver: Receiver,
    /// An object type with call or construct signatures. For a getter, the type of the property.
    pub ty: TypeId,
    pub is_getter: bool,
    /// The member's name.
    pub declaration: Span,
}

/// Whether another entry has had the signature or getter that is declared at a span analysed and called.
pub type IsDone<'a> = &'a (dyn Fn(&Span) -> bool + Sync);

/// What `this` is when users call the function.
#[derive(Clone, Debug)]
pub enum Receiver {
    None,
    /// An object in the heap, with its declared type.
    Value(Value, TypeId),
    /// Any instance of a class. `constructor_type` declares how to make one.
    Instance {
        constructor: ObjectId,
        constructor_type: TypeId,
        prototype: ObjectId,
        ty: TypeId,
    },
}

/// Whether instances can come to have a property that their prototype lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assignment {
    /// A constructor in the chain, or code that it runs, assigns it by name.
    Assigned,
    /// It cannot be ruled out: computed keys, code that is not understood, another method that assigns it.
    Possible,
    /// The library reads it and never assigns it, like a handler for users to set.
    OnlyRead,
    Never,
}

impl Assignment {
    pub fn is_unassigned(self) -> bool {
        matches!(self, Self::OnlyRead | Self::Never)
    }
}

/// Answers from the library's source, which this crate does not read.
pub trait Assignments {
    fn on_instances(&self, constructor: ObjectId, name: &str) -> Assignment;
    fn outline(&self, core: &tscore::Core, function: ObjectId) -> Option<FunctionShape>;
}

/// What a function's source says of its arguments. Each list is in source order, the function's own literals first.
#[derive(Clone, Debug, Default)]
pub struct SourceHints {
    pub strings: Vec<String>,
    pub numbers: Vec<f64>,
    /// The sources of regular expressions.
    pub patterns: Vec<String>,
    pub parameters: Vec<ParameterHints>,
}

#[derive(Clone, Debug, Default)]
pub struct ParameterHints {
    /// The kinds that it is tested for.
    pub kinds: Vec<ValueKind>,
    /// The properties that are read from it.
    pub reads: Vec<Arc<str>>,
}

/// What the analysis tells the calls, beside its warnings.
#[derive(Debug, Default)]
pub struct Guide {
    pub sequences: Sequences,
    /// The signatures whose results it worked out in full.
    pub resolved: FxHashSet<Span>,
}

/// By the declaration of each function.
pub type Sequences = FxHashMap<Span, Sequence>;

/// The declarations of the functions that go well with one, the likeliest first.
#[derive(Debug, Default)]
pub struct Sequence {
    /// They fill the state that it reads.
    pub before: Vec<Span>,
    /// They call the callbacks that it stores.
    pub after: Vec<Span>,
}
