//! Abstract values: what an expression may evaluate to.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use smallvec::SmallVec;
use snapshot::ObjectId;
use tscore::TypeId;

use crate::limits::MAX_VALUE_PARTS;
use crate::store::AtomId;

pub type Name = swc_atoms::Atom;

/// A set of the language's kinds of value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const UNDEFINED: Self = Self(1);
    pub const NULL: Self = Self(1 << 1);
    pub const TRUE: Self = Self(1 << 2);
    pub const FALSE: Self = Self(1 << 3);
    pub const NUMBER: Self = Self(1 << 4);
    pub const STRING: Self = Self(1 << 5);
    pub const BIGINT: Self = Self(1 << 6);
    pub const SYMBOL: Self = Self(1 << 7);
    /// Some object that cannot be called.
    pub const OBJECT: Self = Self(1 << 8);
    pub const FUNCTION: Self = Self(1 << 9);
    /// Anything at all. Never the ground of a finding.
    pub const UNKNOWN: Self = Self(1 << 10);

    /// Only the classes tell these from other objects by their kind.
    pub const ARRAY: Self = Self(1 << 11);
    pub const MAP: Self = Self(1 << 12);
    pub const SET: Self = Self(1 << 13);

    pub const CONTAINER: Self = Self::ARRAY.with(Self::MAP).with(Self::SET);
    pub const NULLISH: Self = Self::UNDEFINED.with(Self::NULL);
    pub const BOOLEAN: Self = Self::TRUE.with(Self::FALSE);
    pub const REFERENCE: Self = Self::OBJECT.with(Self::FUNCTION);
    pub const NOT_ITERABLE: Self = Self::NULLISH.with(Self::BOOLEAN).with(Self::NUMBER).with(Self::BIGINT);
    pub const KNOWN: Self = Self(Self::UNKNOWN.0 - 1);

    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the sets share a kind.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn each(self) -> impl Iterator<Item = Self> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = rest & rest.wrapping_neg();
            rest ^= lowest;
            (lowest != 0).then_some(Self(lowest))
        })
    }
}

impl BitOr for Kinds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.with(other)
    }
}

impl BitOrAssign for Kinds {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Kinds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

/// One possibility within a value.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// Any value of one kind.
    Kind(Kinds),
    /// Never `NaN`.
    Number(f64),
    Text(Name),
    /// A well-known symbol, by the property name that stands for it: `@@iterator`.
    Symbol(Name),
    /// An object that the analysed code made.
    Atom(AtomId),
    /// An object that existed when the library had loaded.
    Heap(ObjectId),
    /// Any finished object with this prototype.
    Instance(ObjectId),
    /// Any value of a declared object type or type parameter.
    Typed(TypeId),
    /// A function that the caller passed in, by its number in the machine's list.
    Callback(u32),
    /// A standard function, by its path: `Array.prototype.push`.
    Native(Name),
}

impl Part {
    pub const UNKNOWN: Self = Self::Kind(Kinds::UNKNOWN);

    pub fn as_atom(&self) -> Option<AtomId> {
        if let Self::Atom(atom) = self { Some(*atom) } else { None }
    }

    pub fn as_heap(&self) -> Option<ObjectId> {
        if let Self::Heap(id) = self { Some(*id) } else { None }
    }

    /// The kind of a primitive.
    pub fn primitive_kind(&self) -> Option<Kinds> {
        match self {
            Self::Kind(kind) if !kind.has(Kinds::REFERENCE | Kinds::UNKNOWN) => Some(*kind),
            Self::Number(_) => Some(Kinds::NUMBER),
            Self::Text(_) => Some(Kinds::STRING),
            Self::Symbol(_) => Some(Kinds::SYMBOL),
            _ => None,
        }
    }
}

/// A union of possibilities. The empty one belongs to code that never finishes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Val {
    pub kinds: Kinds,
    /// What the unknown part probably is, going by property names. A guess can clear a claim, never refute it.
    pub guesses: Kinds,
    /// The `null` or `undefined` that the source spells out.
    pub explicit: Kinds,
    /// Some possibilities may be here only because the analysis lost track, so a test of it proves no path reachable.
    pub is_vague: bool,
    /// It is the argument whose treatment is being asked about, or was computed from that.
    pub is_probed: bool,
    /// It is neither `0` nor `""`, which code takes for a missing value.
    pub is_filled: bool,
    pub specifics: SmallVec<[Part; 1]>,
}

impl Val {
    pub fn of(kinds: Kinds) -> Self {
        Self { kinds, ..Self::default() }
    }

    pub fn never() -> Self {
        Self::default()
    }

    pub fn unknown() -> Self {
        Self::of(Kinds::UNKNOWN)
    }

    pub fn undefined() -> Self {
        Self::of(Kinds::UNDEFINED)
    }

    pub fn explicit(kind: Kinds) -> Self {
        Self { explicit: kind, ..Self::of(kind) }
    }

    pub fn boolean(value: bool) -> Self {
        Self::of(if value { Kinds::TRUE } else { Kinds::FALSE })
    }

    pub fn number(value: f64) -> Self {
        if value.is_nan() { Self::of(Kinds::NUMBER) } else { Part::Number(value).into() }
    }

    pub fn text(text: impl Into<Name>) -> Self {
        Part::Text(text.into()).into()
    }

    pub fn is_never(&self) -> bool {
        self.kinds.is_empty() && self.specifics.is_empty()
    }

    pub fn has_unknown(&self) -> bool {
        self.kinds.has(Kinds::UNKNOWN)
    }

    pub fn is_doubtful(&self) -> bool {
        self.is_vague || self.has_unknown()
    }

    /// Whether it holds nothing outside these kinds.
    pub fn is_only(&self, kinds: Kinds) -> bool {
        self.parts().all(|part| match part {
            Part::Kind(kind) => kinds.has(kind),
            _ => part.primitive_kind().is_some_and(|kind| kinds.has(kind)),
        })
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> + '_ {
        self.kinds.each().map(Part::Kind).chain(self.specifics.iter().cloned())
    }

    pub fn atoms(&self) -> impl Iterator<Item = AtomId> + '_ {
        self.specifics.iter().filter_map(Part::as_atom)
    }

    /// The only possibility, if that is a specific one.
    pub fn single(&self) -> Option<&Part> {
        match &self.specifics[..] {
            [part] if self.kinds.is_empty() => Some(part),
            _ => None,
        }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Part::Number(number) = self.single()? { Some(*number) } else { None }
    }

    pub fn as_text(&self) -> Option<&Name> {
        if let Part::Text(text) = self.single()? { Some(text) } else { None }
    }

    pub fn as_atom(&self) -> Option<AtomId> {
        self.single()?.as_atom()
    }

    /// The possibilities whose fate the analysis follows: new objects and callbacks.
    pub fn tracked(&self) -> impl Iterator<Item = Part> + '_ {
        self.specifics.iter().filter(|part| matches!(part, Part::Atom(_) | Part::Callback(_))).cloned()
    }

    pub fn is_tracked(&self) -> bool {
        self.tracked().next().is_some()
    }

    /// Whether joining `other` would add a new sort of possibility, and not just one more literal or object.
    pub fn would_gain(&self, other: &Self) -> bool {
        let is_like = |ours: &Part, theirs: &Part| std::mem::discriminant(ours) == std::mem::discriminant(theirs);
        let is_covered = |part: &Part| {
            part.primitive_kind().is_some_and(|kind| self.kinds.has(kind))
                || self.specifics.iter().any(|ours| is_like(ours, part))
        };
        !(other.kinds - self.kinds).is_empty() || !other.specifics.iter().all(is_covered)
    }

    pub fn add(&mut self, part: Part) {
        if let Part::Kind(kinds) = part {
            self.kinds |= kinds;
            self.specifics.retain(|part| !part.primitive_kind().is_some_and(|kind| kinds.has(kind)));
        } else if !part.primitive_kind().is_some_and(|kind| self.kinds.has(kind)) && !self.specifics.contains(&part) {
            if self.specifics.len() < MAX_VALUE_PARTS {
                self.specifics.push(part);
            } else {
                self.is_vague = true;
                self.add(Part::Kind(part.primitive_kind().unwrap_or(Kinds::UNKNOWN)));
            }
        }
    }

    pub fn join(&mut self, other: &Self) {
        self.is_filled = (self.is_filled || self.is_never())
            && (other.is_filled || other.is_never())
            && (self.is_filled || other.is_filled);
        if !(other.kinds - self.kinds).is_empty() {
            self.add(Part::Kind(other.kinds));
        }
        other.specifics.iter().for_each(|part| self.add(part.clone()));
        self.guesses |= other.guesses;
        self.explicit |= other.explicit;
        self.is_vague |= other.is_vague;
        self.is_probed |= other.is_probed;
    }

    pub fn or(mut self, other: &Self) -> Self {
        self.join(other);
        self
    }

    pub fn or_kinds(mut self, kinds: Kinds) -> Self {
        self.add(Part::Kind(kinds));
        self
    }

    pub fn vague_if(mut self, is_vague: bool) -> Self {
        self.is_vague |= is_vague;
        self
    }

    /// The same value once it has been stored, after which nothing shows that its `null` can come out again.
    pub fn stored(mut self) -> Self {
        self.explicit = Kinds::NONE;
        self
    }

    /// Forgets which number, string or boolean it is.
    pub fn widened(mut self) -> Self {
        let mut kinds = if self.kinds.has(Kinds::BOOLEAN) { Kinds::BOOLEAN } else { Kinds::NONE };
        self.specifics.iter().filter_map(Part::primitive_kind).for_each(|kind| kinds |= kind);
        self.add(Part::Kind(kinds));
        self
    }

    /// Replaces each possibility by another or by none.
    pub fn filter_map(&self, mut keep: impl FnMut(Part) -> Option<Part>) -> Self {
        let mut kept =
            Self { is_vague: self.is_vague, is_probed: self.is_probed, is_filled: self.is_filled, ..Self::default() };
        self.parts().filter_map(&mut keep).for_each(|part| kept.add(part));
        kept.explicit = self.explicit & kept.kinds;
        kept.guesses = if kept.has_unknown() { self.guesses } else { Kinds::NONE };
        kept
    }

    pub fn without(mut self, kinds: Kinds) -> Self {
        self.kinds = self.kinds - kinds;
        self.explicit = self.explicit - kinds;
        self
    }
}

impl From<Part> for Val {
    fn from(part: Part) -> Self {
        let mut value = Self::default();
        value.add(part);
        value
    }
}

impl From<AtomId> for Val {
    fn from(atom: AtomId) -> Self {
        Part::Atom(atom).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kind_absorbs_its_literals() {
        let joined = Val::number(1.0).or(&Val::text("a")).or_kinds(Kinds::NUMBER);
        assert_eq!(joined.parts().collect::<Vec<_>>(), [Part::Kind(Kinds::NUMBER), Part::Text("a".into())]);
    }

    #[test]
    fn many_literals_become_a_vague_kind() {
        let joined = (0..100).fold(Val::never(), |all, number| all.or(&Val::number(number.into())));
        assert_eq!(joined, Val::of(Kinds::NUMBER).vague_if(true));
    }
}
