//! Whether values of a declared type occur at a place where another was seen. A fix may add on one observation, but
//! may take the declared type away only if it never occurs.

use rustc_hash::FxHashMap;
use source::Span;

use crate::sketch::{Sketch, Sort};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurrence {
    Seen,
    /// The analysis finds a path that gives one, and that some arguments surely take.
    Inferred,
    /// It finds such a path, and cannot tell whether any call takes it.
    Possible,
    Unknown,
    /// The analysis saw every path, and none gives one.
    Never,
}

impl Occurrence {
    pub fn occurs(self) -> bool {
        matches!(self, Self::Seen | Self::Inferred | Self::Possible)
    }

    pub fn is_sure(self) -> bool {
        matches!(self, Self::Seen | Self::Inferred)
    }
}

/// By a declaration's place, and the number of containers or promises that the value lies in.
pub type Inferences = FxHashMap<(Span, usize), Inferred>;

/// What all the runs of the analysis have found at one place.
#[derive(Clone, Debug, Default)]
pub struct Inferred {
    /// The sorts of value that may have the declared type, other than `null` and `undefined`.
    pub fitting: Vec<Sort>,
    /// One of them comes from a path that is surely taken.
    pub is_sure: bool,
    /// Some run could not tell what it gives.
    pub is_open: bool,
    /// A run that trusted neither the environment nor other declarations has been here.
    pub is_confirmed: bool,
    /// The library has other members of this name, which may belong to the same declaration.
    pub has_namesakes: bool,
}

impl Inferred {
    pub fn join(&mut self, other: Self) {
        let new: Vec<_> = other.fitting.into_iter().filter(|sort| !self.fitting.contains(sort)).collect();
        self.fitting.extend(new);
        self.is_sure |= other.is_sure;
        self.is_open |= other.is_open;
        self.is_confirmed |= other.is_confirmed;
        self.has_namesakes |= other.has_namesakes;
    }

    /// An object that may fit can be the very one that was seen not to, so it tells nothing.
    pub fn occurrence(&self, wrong: &[Sketch]) -> Occurrence {
        let is_like = |one: Sort, other: Sort| {
            one != Sort::Primitive && (one == other || one == Sort::Object && other.is_object())
        };
        match &self.fitting[..] {
            [] if self.is_confirmed && !self.is_open => Occurrence::Never,
            fitting if fitting.iter().any(|sort| wrong.iter().all(|it| !is_like(*sort, it.sort()))) => {
                if self.is_sure {
                    Occurrence::Inferred
                } else {
                    Occurrence::Possible
                }
            }
            _ => Occurrence::Unknown,
        }
    }
}
