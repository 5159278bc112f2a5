//! Why a value does not have a type, in enough detail to observe it and to write a witness.

use std::sync::Arc;

use snapshot::{ObjectId, Value};
use source::Span;
use tscore::{Literal, Member, MemberKey, TypeId};

use crate::{Circumstance, Move, Route};

#[derive(Clone, Debug)]
pub struct Mismatch {
    /// From the value that was judged to the one at fault.
    pub moves: Vec<Move>,
    pub problem: Problem,
    pub expected: TypeId,
    pub found: Value,
    /// The innermost member on the way that the library declares.
    pub member: Option<Span>,
    /// The one before it.
    pub outer_member: Option<Span>,
    /// The object that has, or should have, that member, and its type.
    pub holder: Option<(ObjectId, TypeId)>,
    pub circumstance: Option<Circumstance>,
}

#[derive(Clone, Debug)]
pub enum Problem {
    /// The value fails each of these tests, and every value of the type passes one.
    WrongType(Vec<Test>),
    /// `tests` is empty when the type allows `undefined`, so that only `in` shows the absence.
    Missing {
        tests: Vec<Test>,
        hint: Option<Hint>,
        member: Box<Member>,
    },
    /// A class is declared with a call signature.
    NeedsNew,
    NotConstructor,
    /// The value's prototype chain lacks the class at this route.
    WrongClass(Route),
}

/// The likely reason that a member is missing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Hint {
    SpeltAs(crate::Respelling),
    /// The object has this similar name, which only a base type declares: the member may be meant to override that.
    Overrides(Arc<str>),
    IsStatic,
    IsOnInstances,
}

/// A run-time test that a witness can repeat.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    TypeOf(&'static str),
    Is(Literal),
    Null,
    Undefined,
    /// Neither `null` nor `undefined`.
    Defined,
    /// An object or a function.
    Object,
    Array,
    MinLength(usize),
    Has(MemberKey),
    /// No instance of this standard class.
    Unlike(&'static str),
    /// A string with this start and this end.
    Affixes(Arc<str>, Arc<str>),
}

impl Mismatch {
    pub fn new(problem: Problem, expected: TypeId, found: &Value) -> Self {
        let found = found.clone();
        Self {
            moves: Vec::new(),
            problem,
            expected,
            found,
            member: None,
            holder: None,
            outer_member: None,
            circumstance: None,
        }
    }

    /// Notes a member on the way out from the value at fault.
    pub(crate) fn pass(&mut self, member: &Span, holder: (ObjectId, TypeId)) {
        if self.member.is_none() {
            (self.member, self.holder) = (Some(member.clone()), Some(holder));
        } else {
            self.outer_member.get_or_insert_with(|| member.clone());
        }
    }

    /// The same mismatch, seen from further out.
    pub fn behind(mut self, moves: &[Move]) -> Self {
        self.moves.splice(0..0, moves.iter().cloned());
        self
    }

    /// The failed tests, when the value that was judged is itself of the wrong kind.
    pub fn failed_tests(&self) -> Option<&[Test]> {
        match &self.problem {
            Problem::WrongType(tests) if self.moves.is_empty() => Some(tests),
            _ => None,
        }
    }
}
