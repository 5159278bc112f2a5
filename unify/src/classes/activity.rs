//! What each function does with places, as far as the questions about sequences and options need it.

use super::graph::{Key, Place};
use crate::value::Name;

/// Something that outlives a call.
#[derive(Clone)]
pub(super) enum State {
    Variable(Place),
    /// The part under a key, of the objects in a place.
    Part(Place, Key),
}

#[derive(Default)]
pub(super) struct Activity {
    pub calls: Vec<Place>,
    pub reads: Vec<State>,
    pub writes: Vec<State>,
}

/// What some code does with the objects in a place.
#[derive(Clone)]
pub(super) enum Use {
    Reads(Name),
    Writes(Name),
    /// Any of their properties may be read.
    Opens,
    /// They are given to the callee or holder in this place, which opens them if it is not known.
    Hands(Place),
}
