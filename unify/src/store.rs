//! The objects that analysed code makes. Each is an atom, and atoms that cannot be kept apart are unified.

use ena::unify::InPlaceUnificationTable;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use snapshot::ObjectId;
use source::Span;
use tscore::Answer;

use crate::program::Source;
use crate::value::{Kinds, Name, Part, Val};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AtomId(u32);

crate::key::union_find_key!(AtomId);

/// A stretch of execution without choices. A write in the region that made its object is sure to happen, to that
/// very object, so it can replace what was there. Any other write only adds a possibility.
pub type Region = u32;

/// The region of an atom that stands for several objects.
const SUMMARY: Region = Region::MAX;

/// Arguments, or the items of an array.
#[derive(Clone, Debug, Default)]
pub struct List {
    pub known: Vec<Val>,
    /// What any number of further items may be. Empty when there are none.
    pub rest: Val,
}

impl List {
    pub fn exactly(known: Vec<Val>) -> Self {
        Self { known, rest: Val::never() }
    }

    pub fn any_number_of(rest: Val) -> Self {
        Self { known: Vec::new(), rest }
    }

    pub fn unknown() -> Self {
        Self::any_number_of(Val::unknown())
    }

    pub fn is_exact(&self) -> bool {
        self.rest.is_never()
    }

    pub fn at(&self, position: usize) -> Val {
        match self.known.get(position) {
            Some(item) => item.clone(),
            None => self.rest.clone().or_kinds(Kinds::UNDEFINED).vague_if(!self.is_exact()),
        }
    }

    /// Any one of the items.
    pub fn item(&self) -> Val {
        self.known.iter().fold(self.rest.clone(), Val::or)
    }

    pub fn length(&self) -> Val {
        if self.is_exact() { Val::number(self.known.len() as f64) } else { Val::of(Kinds::NUMBER).vague_if(true) }
    }

    pub fn skip(&self, count: usize) -> Self {
        Self { known: self.known.get(count..).unwrap_or_default().to_vec(), rest: self.rest.clone() }
    }

    pub fn push(&mut self, item: Val) {
        if self.is_exact() && self.known.len() < 64 { self.known.push(item) } else { self.rest.join(&item) }
    }

    pub fn append(&mut self, other: Self) {
        other.known.into_iter().for_each(|item| self.push(item));
        self.rest.join(&other.rest);
    }

    /// Forgets the order and number of the items.
    pub fn blur(&mut self) {
        *self = Self::any_number_of(self.item());
    }

    pub fn values(&self) -> impl Iterator<Item = &Val> {
        self.known.iter().chain([&self.rest])
    }
}

/// Where a function finds the variables of the functions around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    /// A call made during the analysis, by its number in the machine's list.
    Call(u32),
    /// What this function in the heap has captured.
    Heap(ObjectId),
}

#[derive(Clone, Default)]
pub enum Nature {
    #[default]
    Plain,
    Array,
    Arguments,
    Closure(Source, Scope),
    /// The result of `bind`: a target and its `this`. The atom's items are the bound arguments.
    Bound(Val, Val),
    /// The atom's items are what it may give.
    Promise,
    /// The `resolve` function of this promise.
    Resolver(AtomId),
}

#[derive(Clone)]
pub struct Field {
    /// For a getter, its function.
    pub value: Val,
    /// Present on every path, so that lookup stops here.
    pub is_must: bool,
    pub is_getter: bool,
    pub is_enumerable: bool,
    pub assigned_at: Option<Span>,
}

impl Field {
    pub fn new(value: Val, assigned_at: Option<Span>) -> Self {
        Self { value: value.stored(), is_must: true, is_getter: false, is_enumerable: true, assigned_at }
    }

    /// Adds what another write or another object may have put here.
    pub fn join(&mut self, other: &Self) {
        if self.is_getter != other.is_getter {
            (self.value, self.is_getter) = (Val::unknown(), false);
        } else if self.value != other.value {
            if self.value.is_only(Kinds::NULLISH) {
                self.assigned_at.clone_from(&other.assigned_at);
            }
            self.value.join(&other.value);
            self.value.is_vague = true;
        }
    }
}

#[derive(Clone, Default)]
pub struct Object {
    pub nature: Nature,
    pub fields: IndexMap<Name, Field, FxBuildHasher>,
    /// What was written under keys that are not known, kept apart from the named fields.
    pub computed: Val,
    pub items: List,
    /// Empty for the standard prototype of its nature.
    pub prototype: Val,
    /// Code that was not followed can reach it.
    pub has_escaped: bool,
    /// Such code was given the very object, and may have added any member to it.
    pub is_handed_over: bool,
    pub region: Region,
    /// A hash of the expression that made it and of the calls that led there.
    pub site: u64,
}

impl Object {
    pub fn of(nature: Nature) -> Self {
        Self { nature, ..Self::default() }
    }

    pub fn is_callable(&self) -> bool {
        matches!(self.nature, Nature::Closure(..) | Nature::Bound(..) | Nature::Resolver(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.nature, Nature::Array | Nature::Arguments)
    }

    /// It may have properties other than its fields.
    pub fn is_open(&self) -> bool {
        self.has_escaped || !self.computed.is_never()
    }

    fn absorb(&mut self, other: Self) {
        for (name, field) in &mut self.fields {
            field.is_must &= other.fields.get(name).is_some_and(|theirs| theirs.is_must);
        }
        for (name, field) in other.fields {
            self.fields.entry(name).and_modify(|ours| ours.join(&field)).or_insert(Field { is_must: false, ..field });
        }
        if self.items.known.len() == other.items.known.len() {
            self.items.known.iter_mut().zip(&other.items.known).for_each(|(ours, theirs)| ours.join(theirs));
            self.items.rest.join(&other.items.rest);
        } else {
            self.items = List::any_number_of(self.items.item().or(&other.items.item()));
        }
        self.computed.join(&other.computed);
        self.prototype.join(&other.prototype);
        self.has_escaped |= other.has_escaped;
        self.region = SUMMARY;
    }
}

/// The atoms and their equivalence classes. A class's object is kept at its root.
#[derive(Default)]
pub struct Store {
    classes: InPlaceUnificationTable<AtomId>,
    objects: Vec<Object>,
}

impl Store {
    pub fn add(&mut self, object: Object) -> AtomId {
        self.objects.push(object);
        self.classes.new_key(())
    }

    pub fn get(&mut self, atom: AtomId) -> &mut Object {
        &mut self.objects[self.classes.find(atom).0 as usize]
    }

    /// The next atom to be made, which tells older atoms from newer ones.
    pub fn mark(&self) -> AtomId {
        AtomId(self.objects.len() as u32)
    }

    pub fn is_older(&self, atom: AtomId, mark: AtomId) -> bool {
        atom.0 < mark.0
    }

    pub fn is_same(&mut self, left: AtomId, right: AtomId) -> Answer {
        match (self.classes.unioned(left, right), self.get(left).region) {
            (false, _) => Answer::No,
            (true, SUMMARY) => Answer::Maybe,
            (true, _) => Answer::Yes,
        }
    }

    /// Makes one class of two. Where they differ in nature, `later` wins: its closure has seen more.
    pub fn unify(&mut self, earlier: AtomId, later: AtomId) {
        if self.classes.unioned(earlier, later) {
            return;
        }
        let mut merged = std::mem::take(self.get(later));
        merged.absorb(std::mem::take(self.get(earlier)));
        self.classes.union(earlier, later);
        *self.get(later) = merged;
    }

    /// Unifies the atoms made since `mark` that come from the same site, as a loop's passes make them.
    pub fn unify_by_site(&mut self, mark: AtomId) {
        let mut first = rustc_hash::FxHashMap::default();
        for atom in (mark.0..self.mark().0).map(AtomId) {
            let object = self.get(atom);
            let key = (object.site, std::mem::discriminant(&object.nature));
            self.unify(*first.entry(key).or_insert(atom), atom);
        }
    }

    /// The same value, with one atom for each class.
    pub fn canonical(&mut self, value: &Val) -> Val {
        value.filter_map(|part| {
            Some(if let Part::Atom(atom) = part { Part::Atom(self.classes.find(atom)) } else { part })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unified_atoms_share_their_fields() {
        let mut store = Store::default();
        let mut object = |fields: &[(&str, f64)]| {
            let fields = fields.iter().map(|&(name, value)| (name.into(), Field::new(Val::number(value), None)));
            store.add(Object { fields: fields.collect(), ..Object::default() })
        };
        let (first, second) = (object(&[("x", 1.0), ("y", 2.0)]), object(&[("x", 3.0)]));
        store.unify(first, second);
        let fields = &store.get(first).fields;
        assert_eq!(fields[0].value.specifics[..], [Part::Number(3.0), Part::Number(1.0)]);
        assert_eq!((fields[0].is_must, fields[1].is_must), (true, false));
        assert_eq!(store.canonical(&Val::from(first).or(&second.into())).specifics.len(), 1);
    }
}
