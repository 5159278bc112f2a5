//! Places that hold values, and the classes of objects that they point to.
//!
//! A flow between two places unifies their classes, so each place has one and solving is near-linear. Kinds flow only
//! forwards, or one helper that takes anything would make every number a string as well.

use ena::unify::InPlaceUnificationTable;
use rustc_hash::FxHashMap;

use crate::value::{Kinds, Name};

/// Everything that has a class.
pub const OBJECTS: Kinds = Kinds::REFERENCE.with(Kinds::CONTAINER);
pub const ANY: Kinds = Kinds::KNOWN.with(Kinds::UNKNOWN).with(Kinds::CONTAINER);

/// A variable, a property or the value of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
}

#[derive(Default)]
struct Holding {
    kinds: Kinds,
    class: Option<Class>,
    /// Where its values go, and which kinds of them.
    edges: Vec<(Place, Kinds)>,
    waiting: Vec<(Kinds, Rule)>,
}

enum Step {
    Add(Place, Kinds, Option<Class>),
    Unify(Class, Class),
    Apply(Place, Rule),
}

#[derive(Default)]
pub struct Graph {
    places: Vec<Holding>,
    table: InPlaceUnificationTable<Class>,
    /// Kept at each class's root.
    parts: Vec<FxHashMap<Key, Place>>,
    /// What is written to each name through receivers that are not known, and what is passed to methods so.
    strays: FxHashMap<Name, (Place, Place)>,
    pending: Vec<Step>,
}

impl Graph {
    pub fn place(&mut self) -> Place {
        self.places.push(Holding::default());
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
        self.places[place.0 as usize] = Holding { kinds: kind, class: Some(class), ..Holding::default() };
        place
    }

    pub fn give(&mut self, place: Place, kinds: Kinds) {
        self.pending.push(Step::Add(place, kinds, None));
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
        self.pending.extend(passed(source.kinds, source.class, (to, kinds)));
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
            holding.waiting.push((trigger, rule));
        }
    }

    pub fn part(&mut self, class: Class, key: Key) -> Place {
        let root = self.table.find(class).0 as usize;
        if let Some(place) = self.parts[root].get(&key) {
            return *place;
        }
        let place = self.place();
        if let Key::Named(name) = &key {
            let (written, passed) = self.stray(name);
            self.flow(written, place);
            self.when(place, Kinds::FUNCTION, Rule::Store(Key::Arguments, passed, ANY));
        }
        self.parts[root].insert(key, place);
        place
    }

    /// The field-based fallback: the places for what is written to a name, and passed to it, on unknown receivers.
    pub fn stray(&mut self, name: &Name) -> (Place, Place) {
        self.strays.get(name).copied().unwrap_or_else(|| {
            let places = (self.place(), self.place());
            self.strays.insert(name.clone(), places);
            places
        })
    }

    pub fn solve(&mut self) {
        while let Some(step) = self.pending.pop() {
            match step {
                Step::Add(place, kinds, class) => self.add(place, kinds, class),
                Step::Unify(one, other) => self.merge(one, other),
                Step::Apply(place, rule) => self.apply(place, rule),
            }
        }
    }

    /// A place gains each kind once, which bounds how often its edges are followed.
    fn add(&mut self, place: Place, kinds: Kinds, class: Option<Class>) {
        let holding = &mut self.places[place.0 as usize];
        self.pending.extend(holding.class.zip(class).map(|(known, new)| Step::Unify(known, new)));
        holding.class = holding.class.or(class);
        let gained = kinds - holding.kinds;
        if gained.is_empty() {
            return;
        }
        holding.kinds |= gained;
        self.pending.extend(holding.edges.iter().filter_map(|edge| passed(gained, holding.class, *edge)));
        let due = holding.waiting.extract_if(.., |(trigger, _)| trigger.has(gained));
        self.pending.extend(due.map(|(_, rule)| Step::Apply(place, rule)));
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
        match (rule, self.places[place.0 as usize].class) {
            (Rule::Load(key, to), Some(class)) => {
                let part = self.part(class, key);
                self.flow(part, to);
            }
            (Rule::Store(key, from, kinds), Some(class)) => {
                let part = self.part(class, key);
                self.flow_only(from, part, kinds);
            }
            (Rule::Load(..) | Rule::Store(..), None) => {}
            (Rule::Give(to, kinds), _) => self.give(to, kinds),
            (Rule::Flow(from, to), _) => self.flow(from, to),
            (Rule::Blur(from, to), _) => self.blur(from, to),
            (Rule::When(other, trigger, rule), _) => self.when(other, trigger, *rule),
        }
    }

    /// Ends the solving, so that threads can share the answers.
    pub fn freeze(mut self) -> Solution {
        let roots = (0..self.parts.len() as u32).map(|class| self.table.find(Class(class))).collect();
        Solution { places: self.places.iter().map(|it| (it.kinds, it.class)).collect(), roots, parts: self.parts }
    }
}

fn passed(kinds: Kinds, class: Option<Class>, (to, wanted): (Place, Kinds)) -> Option<Step> {
    let kinds = kinds & wanted;
    (!kinds.is_empty()).then(|| Step::Add(to, kinds, class.filter(|_| kinds.has(OBJECTS))))
}

#[derive(Default)]
pub struct Solution {
    places: Vec<(Kinds, Option<Class>)>,
    roots: Vec<Class>,
    parts: Vec<FxHashMap<Key, Place>>,
}

impl Solution {
    pub fn kinds(&self, place: Place) -> Kinds {
        self.places[place.0 as usize].0
    }

    pub fn class_at(&self, place: Place) -> Option<Class> {
        self.places[place.0 as usize].1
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

    #[test]
    fn objects_that_meet_share_their_properties_and_numbers_do_not_flow_back() {
        let mut graph = Graph::default();
        let [first, second] = [graph.class(), graph.class()];
        let (number, text, shared) = (graph.primitive(Kinds::NUMBER), graph.primitive(Kinds::STRING), graph.place());
        for (class, value) in [(first, number), (second, text)] {
            let object = graph.object(Kinds::OBJECT, class);
            graph.when(object, OBJECTS, Rule::Store(Key::Named("x".into()), value, ANY));
            graph.flow(object, shared);
            graph.flow(value, shared);
        }
        graph.solve();
        let solution = graph.freeze();
        let x = solution.part(first, &Key::Named("x".into())).unwrap();
        assert_eq!((solution.kinds(x), solution.kinds(number)), (Kinds::NUMBER | Kinds::STRING, Kinds::NUMBER));
        assert_eq!(solution.part(first, &Key::Contents), None);
    }
}
