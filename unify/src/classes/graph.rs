//! Places that hold values, and the classes of objects that they point to.
//!
//! A place keeps a few classes apart. When more meet in it, they are all unified, so each place changes a bounded number
//! of times and solving is near-linear. Kinds flow only forwards, or one helper that takes anything would make every
//! number a string as well.

use ena::unify::InPlaceUnificationTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits::{CLASSES_APART, STRAY_ARGUMENTS};
use crate::value::{Kinds, Name};

/// Everything that has a class.
pub const OBJECTS: Kinds = Kinds::REFERENCE.with(Kinds::CONTAINER);
pub const ANY: Kinds = Kinds::KNOWN.with(Kinds::UNKNOWN).with(Kinds::CONTAINER);

/// A variable, a property or the value of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Class(u32);

crate::key::union_find_key!(Class);

/// Names one of the places in a class.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Named(Name),
    /// A collection's items, and whatever is stored under computed keys.
    Contents,
    MapKeys,
    Parameter(u32),
    /// The arguments whose positions are not known.
    Arguments,
    This,
    Result,
    /// What follows the text, by position, in calls such as `emit("done", 1)`: the method, the text and the position.
    Sent(Name, Name, u32),
}

/// What to do once a place holds some kind of value.
#[derive(Clone)]
pub enum Rule {
    Load(Key, Place),
    /// Only the given kinds are stored.
    Store(Key, Place, Kinds),
    Give(Place, Kinds),
    Flow(Place, Place),
    /// As `Flow`, but an object arrives as an unknown value, so that no classes merge.
    Blur(Place, Place),
    /// Puts a rule on another place.
    When(Place, Kinds, Box<Rule>),
    /// The functions here get what is passed to methods of this name on unknown receivers.
    StrayCalls(Name),
}

type ClassList = SmallVec<[Class; 4]>;

#[derive(Default)]
struct Holding {
    kinds: Kinds,
    classes: ClassList,
    /// Too many classes have met here, so each new one joins the first.
    is_unified: bool,
    /// Its values are only tested, so it need not know their classes.
    is_inert: bool,
    /// It belongs to a class.
    is_part: bool,
    /// Where its values go, and which kinds of them.
    edges: SmallVec<[(Place, Kinds); 2]>,
    waiting: Vec<(Kinds, Rule)>,
    /// The loads and stores that each of its classes gets.
    accesses: Vec<Rule>,
}

enum Step {
    Add(Place, Kinds),
    Enter(Place, Class),
    Unify(Class, Class),
    Apply(Place, Rule),
}

#[derive(Default)]
pub struct Graph {
    places: Vec<Holding>,
    table: InPlaceUnificationTable<Class>,
    /// Kept at each class's root.
    parts: Vec<FxHashMap<Key, Place>>,
    /// What is written to each name through receivers that are not known, or with a key, passed to methods so.
    strays: FxHashMap<(Name, Option<Key>), Place>,
    pending: Vec<Step>,
}

impl Graph {
    pub fn place(&mut self) -> Place {
        self.places.push(Holding::default());
        self.newest()
    }

    pub fn newest(&self) -> Place {
        Place(self.places.len() as u32 - 1)
    }

    pub fn class(&mut self) -> Class {
        self.parts.push(FxHashMap::default());
        self.table.new_key(())
    }

    pub fn primitive(&mut self, kinds: Kinds) -> Place {
        let place = self.place();
        self.give(place, kinds);
        place
    }

    pub fn object(&mut self, kind: Kinds, class: Class) -> Place {
        let place = self.place();
        self.places[place.0 as usize] =
            Holding { kinds: kind, classes: [class].into_iter().collect(), ..Holding::default() };
        place
    }

    pub fn give(&mut self, place: Place, kinds: Kinds) {
        self.pending.push(Step::Add(place, kinds));
    }

    pub fn kinds(&self, place: Place) -> Kinds {
        self.places[place.0 as usize].kinds
    }

    pub fn unify(&mut self, one: Class, other: Class) {
        self.pending.push(Step::Unify(one, other));
    }

    pub fn flow(&mut self, from: Place, to: Place) {
        self.flow_only(from, to, ANY);
    }

    pub fn flow_only(&mut self, from: Place, to: Place, kinds: Kinds) {
        let source = &mut self.places[from.0 as usize];
        source.edges.push((to, kinds));
        self.pending.extend(source.passed(source.kinds, (to, kinds)));
        if kinds.has(OBJECTS) {
            self.pending.extend(source.classes.iter().map(|class| Step::Enter(to, *class)));
        }
    }

    pub fn blur(&mut self, from: Place, to: Place) {
        self.flow_only(from, to, ANY - OBJECTS);
        self.when(from, OBJECTS, Rule::Give(to, Kinds::UNKNOWN));
    }

    pub fn when(&mut self, place: Place, trigger: Kinds, rule: Rule) {
        let holding = &mut self.places[place.0 as usize];
        if holding.kinds.has(trigger) {
            self.pending.push(Step::Apply(place, rule));
        } else {
            push_sparingly(&mut holding.waiting, (trigger, rule));
        }
    }

    pub fn part(&mut self, class: Class, key: Key) -> Place {
        let root = self.table.find(class).0 as usize;
        if let Some(place) = self.parts[root].get(&key) {
            return *place;
        }
        let place = self.place();
        self.places[place.0 as usize].is_part = true;
        if let Key::Named(name) = &key {
            let written = self.stray(name, None);
            self.flow(written, place);
            self.when(place, Kinds::FUNCTION, Rule::StrayCalls(name.clone()));
        }
        self.parts[root].insert(key, place);
        place
    }

    pub fn has_part(&mut self, class: Class, key: &Key) -> bool {
        self.parts[self.table.find(class).0 as usize].contains_key(key)
    }

    /// The field-based fallback: the place for what unknown receivers get under a name, or as one argument of it.
    pub fn stray(&mut self, name: &Name, argument: Option<Key>) -> Place {
        let key = (name.clone(), argument);
        self.strays.get(&key).copied().unwrap_or_else(|| {
            let place = self.place();
            self.strays.insert(key, place);
            place
        })
    }

    /// Keeps a helper such as `isFunction` from merging all that it is asked about.
    pub fn make_inert(&mut self, place: Place) {
        self.places[place.0 as usize].is_inert = true;
    }

    pub fn solve(&mut self) {
        while let Some(step) = self.pending.pop() {
            match step {
                Step::Add(place, kinds) => self.add(place, kinds),
                Step::Enter(place, class) => self.enter(place, class),
                Step::Unify(one, other) => self.merge(one, other),
                Step::Apply(place, rule) => self.apply(place, rule),
            }
        }
    }

    /// A place gains each kind once, which bounds how often its edges are followed.
    fn add(&mut self, place: Place, kinds: Kinds) {
        let holding = &mut self.places[place.0 as usize];
        let gained = kinds - holding.kinds;
        if gained.is_empty() {
            return;
        }
        holding.kinds |= gained;
        self.pending.extend(holding.edges.iter().filter_map(|edge| holding.passed(gained, *edge)));
        let due = holding.waiting.extract_if(.., |(trigger, _)| trigger.has(gained));
        self.pending.extend(due.map(|(_, rule)| Step::Apply(place, rule)));
        if holding.waiting.is_empty() {
            holding.waiting = Vec::new();
        }
    }

    fn enter(&mut self, place: Place, class: Class) {
        let (table, holding) = (&mut self.table, &mut self.places[place.0 as usize]);
        if holding.is_inert || holding.classes.iter().any(|known| table.unioned(*known, class)) {
            return;
        }
        if holding.is_unified || holding.classes.len() == CLASSES_APART {
            holding.is_unified = true;
            let first = holding.classes[0];
            return self
                .pending
                .extend(holding.classes.drain(1..).chain([class]).map(|other| Step::Unify(first, other)));
        }
        holding.classes.push(class);
        let onward = holding.edges.iter().filter(|(_, kinds)| kinds.has(OBJECTS));
        self.pending.extend(onward.map(|(to, _)| Step::Enter(*to, class)));
        for rule in holding.accesses.clone() {
            self.access(class, rule);
        }
    }

    fn access(&mut self, class: Class, rule: Rule) {
        match rule {
            Rule::Load(key, to) => {
                let part = self.part(class, key);
                self.flow(part, to);
            }
            Rule::Store(key, from, kinds) => {
                let part = self.part(class, key);
                self.flow_only(from, part, kinds);
            }
            _ => {}
        }
    }

    fn merge(&mut self, one: Class, other: Class) {
        let (one, other) = (self.table.find(one), self.table.find(other));
        if one == other {
            return;
        }
        let mut both = [one, other].map(|class| std::mem::take(&mut self.parts[class.0 as usize]));
        both.sort_by_key(FxHashMap::len);
        let [smaller, mut larger] = both;
        for (key, place) in smaller {
            let kept = *larger.entry(key).or_insert(place);
            if kept != place {
                self.flow(kept, place);
                self.flow(place, kept);
            }
        }
        self.table.union(one, other);
        let root = self.table.find(one);
        self.parts[root.0 as usize] = larger;
    }

    fn apply(&mut self, place: Place, rule: Rule) {
        match rule {
            Rule::Load(..) | Rule::Store(..) => {
                let holding = &mut self.places[place.0 as usize];
                push_sparingly(&mut holding.accesses, rule.clone());
                holding.classes.clone().into_iter().for_each(|class| self.access(class, rule.clone()));
            }
            Rule::Give(to, kinds) => self.give(to, kinds),
            Rule::Flow(from, to) => self.flow(from, to),
            Rule::Blur(from, to) => self.blur(from, to),
            Rule::When(other, trigger, rule) => self.when(other, trigger, *rule),
            Rule::StrayCalls(name) => {
                for key in (0..STRAY_ARGUMENTS).map(Key::Parameter).chain([Key::Arguments]) {
                    let passed = self.stray(&name, Some(key.clone()));
                    self.when(passed, ANY, Rule::When(place, Kinds::FUNCTION, Box::new(Rule::Store(key, passed, ANY))));
                }
            }
        }
    }

    /// Ends the solving, so that threads can share the answers.
    pub fn freeze(mut self) -> Solution {
        let roots = (0..self.parts.len() as u32).map(|class| self.table.find(Class(class))).collect();
        let settled = |holding: Holding| {
            let onward = holding.edges.into_iter().filter(|(_, kinds)| kinds.has(Kinds::OBJECT));
            Settled {
                is_part: holding.is_part,
                is_unified: holding.is_unified,
                kinds: holding.kinds,
                classes: holding.classes,
                onward: onward.map(|(to, _)| to).collect(),
            }
        };
        let mut places: Vec<_> = self.places.into_iter().map(settled).collect();
        places.shrink_to_fit();
        Solution { places, roots, parts: self.parts }
    }
}

/// Most places have one rule, and a vector would make room for four.
fn push_sparingly<T>(list: &mut Vec<T>, item: T) {
    list.reserve_exact(usize::from(list.is_empty()));
    list.push(item);
}

impl Holding {
    /// An inert place has lost its objects' classes, so they leave it as unknown values.
    fn passed(&self, kinds: Kinds, (to, wanted): (Place, Kinds)) -> Option<Step> {
        let kinds = kinds & wanted;
        let kinds = if self.is_inert && kinds.has(OBJECTS) { (kinds - OBJECTS) | Kinds::UNKNOWN } else { kinds };
        (!kinds.is_empty()).then_some(Step::Add(to, kinds))
    }
}

struct Settled {
    is_part: bool,
    is_unified: bool,
    kinds: Kinds,
    classes: ClassList,
    /// Where its objects go.
    onward: Box<[Place]>,
}

#[derive(Default)]
pub struct Solution {
    places: Vec<Settled>,
    roots: Vec<Class>,
    parts: Vec<FxHashMap<Key, Place>>,
}

impl Solution {
    pub fn places(&self) -> impl Iterator<Item = Place> {
        (0..self.places.len() as u32).map(Place)
    }

    pub fn onward(&self, place: Place) -> &[Place] {
        &self.places[place.0 as usize].onward
    }

    pub fn kinds(&self, place: Place) -> Kinds {
        self.places[place.0 as usize].kinds
    }

    pub fn is_part(&self, place: Place) -> bool {
        self.places[place.0 as usize].is_part
    }

    /// The classes as they arrived, whatever they were unified with elsewhere. None if too many met here.
    pub fn distinct_classes_at(&self, place: Place) -> &[Class] {
        let settled = &self.places[place.0 as usize];
        if settled.is_unified { &[] } else { &settled.classes }
    }

    pub fn classes_at(&self, place: Place) -> impl Iterator<Item = Class> {
        self.places[place.0 as usize].classes.iter().map(|class| self.root(*class))
    }

    /// The places under a key, in the objects that a place holds.
    pub fn parts_at(&self, place: Place, key: &Key) -> impl Iterator<Item = Place> {
        self.classes_at(place).filter_map(move |class| self.part(class, key))
    }

    pub fn root(&self, class: Class) -> Class {
        self.roots[class.0 as usize]
    }

    pub fn part(&self, class: Class, key: &Key) -> Option<Place> {
        self.parts[self.root(class).0 as usize].get(key).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `x` holds on the first of so many objects that meet in one place. Only the others have a string there.
    fn first_after_meeting(count: usize) -> Kinds {
        let mut graph = Graph::default();
        let (classes, shared): (Vec<_>, _) = ((0..count).map(|_| graph.class()).collect(), graph.place());
        let (number, text) = (graph.primitive(Kinds::NUMBER), graph.primitive(Kinds::STRING));
        for class in &classes {
            let (object, value) =
                (graph.object(Kinds::OBJECT, *class), if *class == classes[0] { number } else { text });
            graph.when(object, OBJECTS, Rule::Store(Key::Named("x".into()), value, ANY));
            graph.flow(object, shared);
            graph.flow(value, shared);
        }
        graph.solve();
        let solution = graph.freeze();
        assert_eq!((solution.kinds(number), solution.part(classes[0], &Key::Contents)), (Kinds::NUMBER, None));
        solution.kinds(solution.part(classes[0], &Key::Named("x".into())).unwrap())
    }

    #[test]
    fn a_few_classes_stay_apart_and_more_are_unified() {
        assert_eq!(first_after_meeting(CLASSES_APART), Kinds::NUMBER);
        assert_eq!(first_after_meeting(CLASSES_APART + 1), Kinds::NUMBER | Kinds::STRING);
    }
}
