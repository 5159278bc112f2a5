//! What each function does with places, as far as the questions about sequences and demands need it.

use model::ValueKind;
use smallvec::SmallVec;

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
    /// Its parameters, and what it reads from `arguments` at fixed positions.
    pub arguments: Vec<(u32, Place)>,
    pub this: Option<Place>,
    /// Its lists of arguments, each after the position at which it starts.
    pub lists: Vec<(u32, Place)>,
    /// It, or a function inside it, writes under computed keys.
    pub copies_keys: bool,
}

/// What some code does with the values in a place.
#[derive(Clone)]
pub(super) enum Use {
    /// With the place of what is read.
    Reads(Name, Place),
    Writes(Name, Option<ValueKind>),
    /// It loops over their keys, or reads under a computed one.
    Enumerates,
    /// They go where they cannot be followed.
    Escapes,
    Returned,
    /// To the call with this number, at a position.
    Passed(usize, u32),
    /// Their items are the arguments of a call, from a position on.
    Spread(usize, u32),
    /// In a property of the objects in a place.
    Kept {
        holder: Place,
        name: Name,
        is_on_this: bool,
    },
    /// Into the object literal in this place, over what came before them there.
    Copied(Place, Box<[Filler]>),
    /// The variable is given an entry of some table.
    Replaced,
    Tested,
    /// The function always throws if they are there.
    Forbidden,
    Called,
    /// They are an operand, beside a literal of this kind if there is one.
    Meet(Option<ValueKind>),
    /// These four are noted only for a draft.
    Suggests(model::Clue),
    /// With the place of the item that is read.
    Indexed(Place),
    /// Their member is called whose name is in this place.
    CalledByKey(Place),
    /// With each argument, and its name if it has one.
    CalledWith(Box<[(Place, Option<Name>)]>),
}

/// What an object literal has before a spread.
#[derive(Clone)]
pub(super) enum Filler {
    Member(Preset),
    Object(Place),
}

/// A member that an object is made with.
#[derive(Clone)]
pub(super) struct Preset {
    pub name: Name,
    pub kind: Option<ValueKind>,
    pub value: Place,
}

pub(super) struct CallSite {
    pub callee: Place,
    pub target: Target,
    pub result: Place,
    pub arguments: SmallVec<[(Place, Origin); 2]>,
}

/// How a callee is written, which tells how far the classes can be trusted with it.
#[derive(Clone)]
pub(super) enum Target {
    /// A variable that is no parameter, or `super`.
    Named,
    OwnMethod(Name),
    /// A member of what this shared variable holds.
    MemberOf(Place, Name),
    Other,
}

/// How an argument is written, which matters where it is the target of a merge or holds its defaults.
#[derive(Clone)]
pub(super) enum Origin {
    Literal,
    Text(Name),
    Parameter,
    Variable,
    Property { holder: Place, name: Name, is_on_this: bool },
    Other,
}
