//! What a function's body asks of a parameter, wherever the argument goes from there.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::kind::ValueKind;

#[derive(Clone, Debug, Default)]
pub struct Demand {
    /// In the order in which the code comes to them.
    pub members: IndexMap<Arc<str>, MemberDemand, FxBuildHasher>,
    /// The argument reaches unseen code or a computed read, so any other name may be read too.
    pub is_open: bool,
    /// Each with how many calls away it is. Only a draft asks for these, and for what is asked of items and members.
    pub clues: Vec<(Clue, usize)>,
    pub items: Option<Box<Demand>>,
    /// What it is called with, by position.
    pub arguments: Vec<Passed>,
}

/// What the library passes to a function that it was given.
#[derive(Clone, Debug, Default)]
pub struct Passed {
    /// That of the variable or property which it comes from.
    pub name: Option<Arc<str>>,
    pub clues: Vec<Clue>,
    /// Some call does without it.
    pub is_optional: bool,
}

/// Something that code does with a value, and that hints at its type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Clue {
    /// It makes sense for one kind only.
    Is(ValueKind),
    /// The function has a branch for this kind.
    Handles(ValueKind),
    /// It is compared with a literal of this kind, or tested for it.
    Meets(ValueKind),
    InstanceOf(Arc<str>),
    /// The library's own code puts values of this kind there, and of no other.
    Holds(ValueKind),
    /// It puts objects there that the constructor at this place makes.
    HoldsInstance(source::Span),
    Length,
    Enumerated,
    /// It is added to a string, or used as a key.
    Joined,
    Tested,
}

#[derive(Clone, Debug, Default)]
pub struct MemberDemand {
    /// The kind of its default, or of what it is compared with.
    pub implied: Option<ValueKind>,
    pub is_tested: bool,
    pub is_called: bool,
    /// Its value serves for more than a test or a call.
    pub is_consumed: bool,
    /// The function itself reads it, and not only a helper or another method.
    pub is_read_directly: bool,
    /// The library writes it before it reads it, so it is the library's own.
    pub is_overwritten: bool,
    /// The function looks for it only to throw.
    pub is_forbidden: bool,
    pub inner: Option<Box<Demand>>,
}

impl MemberDemand {
    /// Whether a caller is meant to supply it.
    pub fn is_input(&self) -> bool {
        !self.is_overwritten && !self.is_forbidden
    }

    pub fn kind(&self) -> Option<ValueKind> {
        let is_flag = self.is_tested && !self.is_consumed;
        self.implied.or(self.is_called.then_some(ValueKind::Function)).or(is_flag.then_some(ValueKind::Boolean))
    }

    /// An option may be absent, so one that is called without a test is a method of something else.
    pub fn is_only_called(&self) -> bool {
        self.is_called && !self.is_tested && !self.is_consumed && self.implied.is_none()
    }
}
