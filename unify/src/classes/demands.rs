//! Follows an argument through copies, helpers, merges and fields, and lists what is asked of it.
//!
//! The places and callees are those of the classes. A call is entered and left at its own site, so that a helper which
//! many functions share does not mix their arguments up.

use std::collections::BTreeMap;

use model::{Clue, Demand, MemberDemand, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::ObjectId;

use super::activity::{CallSite, Filler, Origin, Preset, Use};
use super::graph::{Key, Place};
use super::sequences::Table;
use super::{Classes, InScript};
use crate::limits::{DEMAND_DEFAULTS, DEMAND_DEPTH, DEMAND_LEVELS, DEMAND_PLACES, DEMAND_READS, NEARBY_PLACES};
use crate::value::{Kinds, Name};

type Defaults = Vec<(Name, Option<ValueKind>)>;

/// What a call does with the argument.
#[derive(Clone, Copy, Default)]
struct Passage {
    returns: bool,
    enumerates: bool,
    /// It copies its arguments' members into one object, and names none itself.
    merges: bool,
    /// It calls the member whose name is the argument at this position.
    key: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Held {
    Itself,
    /// In a list of arguments, at this position.
    Listed(u32),
}

#[derive(Default)]
struct Frame<'c> {
    /// `None` where the argument was taken from a field, and no call is known to return to.
    function: Option<InScript>,
    /// The prototype that `this` inherits from.
    receiver: Option<ObjectId>,
    seen: FxHashSet<(Place, Held)>,
    /// In the order of the source.
    pending: BTreeMap<(Place, usize), (Place, &'c Use, Held)>,
    /// The variables that have been given something else by now.
    reused: FxHashSet<Place>,
    passage: Passage,
    names_a_member: bool,
}

struct Walk<'c> {
    classes: &'c Classes,
    demand: Demand,
    passages: FxHashMap<(InScript, u32), Passage>,
    /// The fields that hold it, each with the receiver whose field it is.
    fields: Vec<(Place, Option<ObjectId>)>,
    reached: FxHashSet<Place>,
    /// The places that a call or a merge put it into, each with where it came from. Their other sources do not count.
    origins: FxHashMap<Place, Option<Place>>,
    /// Where the members' values and the items are read, for a walk that goes on to those.
    inner: Vec<(Option<Name>, Place, Place, Option<ObjectId>)>,
    written: FxHashSet<Name>,
    wants_clues: bool,
    was_called: bool,
    steps: usize,
    depth: usize,
}

impl Classes {
    pub fn demand(&self, function: InScript, position: u32) -> Demand {
        self.demand_of_argument(function, position, false)
    }

    /// The same with its clues, and with what is asked of its members and items.
    pub fn demand_in_full(&self, function: InScript, position: u32) -> Demand {
        self.demand_of_argument(function, position, true)
    }

    /// The members that some methods call on their object if it has them, or that they leave to others to set.
    pub fn handlers_of(&self, methods: impl Iterator<Item = InScript>) -> Demand {
        let mut walk = Walk::new(self, true);
        for (method, this) in methods.filter_map(|it| Some((it, self.activities.get(&it)?.this?))) {
            let mut frame = Frame { function: Some(method), receiver: self.home(method), ..Frame::default() };
            walk.reach(&mut frame, this, Held::Itself);
            walk.follow(&mut frame);
        }
        let (members, written) = (&mut walk.demand.members, &walk.written);
        members.retain(|name, it| it.is_called && !it.is_only_called() && !written.contains(&Name::from(&**name)));
        walk.inner.retain(|it| it.0.as_ref().is_some_and(|name| members.contains_key(&**name)));
        walk.fields.clear();
        walk.finish(1)
    }

    pub fn demand_of_property(&self, name: &Name) -> MemberDemand {
        let mut walk = Walk::new(self, true);
        for &(when, value) in self.reads_of(name) {
            walk.read(&mut Frame::default(), name, value, when);
            walk.inner.push((Some(name.clone()), value, when, None));
        }
        walk.finish(1).members.pop().map(|it| it.1).unwrap_or_default()
    }

    /// The names that each function reads from each parameter in its own body, unless the library makes that object.
    pub fn read_from_parameters(&self) -> impl Iterator<Item = (InScript, u32, Vec<Name>)> {
        let functions = self.relations.starts.iter().filter_map(|(_, it)| Some((*it, self.activities.get(it)?)));
        functions.flat_map(move |(function, activity)| {
            activity.arguments.iter().map(move |(position, start)| {
                let (mut places, mut names, mut next) = (vec![*start], Vec::new(), 0);
                while let Some(&place) = places.get(next).filter(|_| next < NEARBY_PLACES) {
                    let uses = self.uses_of(place).iter();
                    names.extend(
                        uses.filter_map(|it| if let Use::Reads(name, _) = &it.1 { Some(name.clone()) } else { None }),
                    );
                    let new: Vec<_> = self.copies_of(place).filter(|it| !places.contains(it)).collect();
                    places.extend(new);
                    next += 1;
                }
                // What the library passes itself is no option of its users'.
                let passed = self.solution.distinct_classes_at(*start);
                let presets = passed
                    .iter()
                    .filter_map(|it| self.presets.get(it))
                    .filter(|it| it.0.is_some_and(|it| it != function));
                let is_passed = presets.flat_map(|it| &it.1).any(|it| names.contains(&it.name));
                (function, *position, if is_passed { Vec::new() } else { names })
            })
        })
    }

    /// The members of each object that loading has made, with the kinds of their values.
    pub fn tables_of_defaults(&self) -> Vec<(Table, Defaults)> {
        let made_at_load = self.presets.iter().filter(|(_, (maker, _))| maker.is_none());
        let members = |presets: &[Preset]| presets.iter().map(|it| (it.name.clone(), it.kind)).collect::<Vec<_>>();
        let mut all: Vec<_> =
            made_at_load.map(|(class, (_, it))| (Table(self.solution.root(*class)), members(it))).collect();
        all.sort_by_cached_key(|table| table.1.iter().map(|it| it.0.to_string()).collect::<Vec<_>>());
        all
    }

    /// How many of its arguments a function reads by their positions.
    pub fn arguments_read(&self, function: InScript) -> u32 {
        self.activities.get(&function).and_then(|it| it.arguments.iter().map(|(at, _)| at + 1).max()).unwrap_or(0)
    }

    /// Whether the library's own calls give a function an argument at this position.
    pub fn is_passed_within(&self, function: InScript, position: u32) -> bool {
        let place = self.functions.get(&function).and_then(|it| self.solution.part(*it, &Key::Parameter(position)));
        place.is_some_and(|it| !self.solution.kinds(it).is_empty())
    }

    pub fn takes_all_arguments(&self, function: InScript) -> bool {
        self.activities.get(&function).is_none_or(|it| !it.lists.is_empty())
    }

    fn demand_of_argument(&self, function: InScript, position: u32, wants_clues: bool) -> Demand {
        let mut walk = Walk::new(self, wants_clues);
        walk.demand.is_open |= walk.enter(function, position, self.home(function)).returns;
        walk.finish(if wants_clues { DEMAND_LEVELS } else { 0 })
    }
}

impl<'c> Walk<'c> {
    fn new(classes: &'c Classes, wants_clues: bool) -> Self {
        let (demand, passages, fields, reached, origins, inner, written) = Default::default();
        Self {
            classes,
            demand,
            passages,
            fields,
            reached,
            origins,
            inner,
            written,
            wants_clues,
            was_called: false,
            steps: 0,
            depth: 0,
        }
    }

    /// `levels` is how deep to go into members and items.
    fn finish(mut self, levels: usize) -> Demand {
        let mut next = 0;
        while let Some(&(field, receiver)) = self.fields.get(next) {
            self.take_from(field, receiver);
            next += 1;
        }
        let mut walks = indexmap::IndexMap::<_, (Self, usize)>::new();
        for (name, value, when, receiver) in self.inner.into_iter().filter(|_| levels > 0) {
            let (walk, reads) = walks.entry(name).or_insert_with(|| (Self::new(self.classes, true), 0));
            *reads += 1;
            if *reads <= DEMAND_READS {
                let mut frame = Frame { function: self.classes.function_at(when), receiver, ..Frame::default() };
                walk.steps = walk.steps.max(DEMAND_PLACES - DEMAND_PLACES / 8);
                walk.note_held(value);
                walk.reach(&mut frame, value, Held::Itself);
                walk.follow(&mut frame);
            }
        }
        for (name, (walk, _)) in walks {
            let inner = Some(Box::new(walk.finish(levels - 1)));
            match name {
                Some(name) => self.demand.members.entry((*name).into()).or_default().inner = inner,
                None => self.demand.items = inner,
            }
        }
        self.demand
    }

    fn note_passed(&mut self, arguments: &[(Place, Option<Name>)]) {
        let is_first = !std::mem::replace(&mut self.was_called, true);
        let known = &mut self.demand.arguments;
        known.iter_mut().skip(arguments.len()).for_each(|it| it.is_optional = true);
        known.resize(known.len().max(arguments.len()), model::Passed { is_optional: !is_first, ..Default::default() });
        for (known, (place, name)) in known.iter_mut().zip(arguments) {
            known.name = known.name.take().or_else(|| name.as_deref().filter(|it| it.len() > 1).map(Into::into));
            known.clues.extend(self.classes.held_in(*place));
        }
    }

    fn note_held(&mut self, place: Place) {
        let is_new = |clue: &Clue| self.demand.clues.iter().all(|it| it.0 != *clue);
        let clues: Vec<_> = self.classes.held_in(place).into_iter().filter(is_new).collect();
        self.demand.clues.extend(clues.into_iter().map(|it| (it, 0)));
    }

    fn note_clue(&mut self, frame: &Frame, usage: &Use, when: Place) {
        let clue = match usage {
            Use::Suggests(clue) => clue.clone(),
            Use::Meet(Some(kind)) => Clue::Meets(*kind),
            Use::Called => Clue::Is(ValueKind::Function),
            Use::Tested => Clue::Tested,
            Use::CalledWith(arguments) => return self.note_passed(arguments),
            Use::Reads(name, value) => return self.inner.push((Some(name.clone()), *value, when, frame.receiver)),
            Use::Indexed(item) => return self.inner.push((None, *item, when, frame.receiver)),
            _ => return,
        };
        // What a field's readers do is further from the parameter than what its own function does.
        let depth = self.depth - usize::from(frame.function.is_some());
        match self.demand.clues.iter_mut().find(|it| it.0 == clue) {
            Some(known) => known.1 = known.1.min(depth),
            None => self.demand.clues.push((clue, depth)),
        }
    }

    fn enter(&mut self, function: InScript, position: u32, receiver: Option<ObjectId>) -> Passage {
        if let Some(passage) = self.passages.get(&(function, position)) {
            return *passage;
        }
        let Some(activity) = self.classes.activities.get(&function).filter(|_| self.depth < DEMAND_DEPTH) else {
            self.demand.is_open = true;
            return Passage::default();
        };
        self.passages.insert((function, position), Passage::default());
        let mut frame = Frame { function: Some(function), receiver, ..Frame::default() };
        for (_, place) in activity.arguments.iter().filter(|(at, _)| *at == position) {
            self.origins.extend((self.depth == 0).then_some((*place, None)));
            if self.wants_clues && self.depth == 0 {
                self.note_held(*place);
            }
            self.reach(&mut frame, *place, Held::Itself);
        }
        let lists = || activity.lists.iter().filter(|(start, _)| *start <= position);
        lists().for_each(|(start, list)| self.reach(&mut frame, *list, Held::Listed(position - start)));
        self.follow(&mut frame);
        let takes_all = frame.passage.enumerates || lists().next().is_some();
        frame.passage.merges = !frame.names_a_member && (frame.passage.merges || (takes_all && activity.copies_keys));
        self.passages.insert((function, position), frame.passage);
        frame.passage
    }

    /// Takes in a place, and those that its value is copied to without a call or a field between.
    fn reach(&mut self, frame: &mut Frame<'c>, start: Place, held: Held) {
        let mut open = vec![start];
        while let Some(place) = open.pop() {
            if !frame.seen.insert((place, held)) {
                continue;
            }
            self.steps += 1;
            if self.steps > DEMAND_PLACES {
                return self.demand.is_open = true;
            }
            self.reached.insert(place);
            for (when, usage) in self.classes.uses_of(place) {
                frame.pending.insert((*when, std::ptr::from_ref(usage) as usize), (place, usage, held));
            }
            open.extend(self.classes.copies_of(place));
        }
    }

    fn follow(&mut self, frame: &mut Frame<'c>) {
        self.depth += 1;
        while let Some(((when, _), (place, usage, held))) = frame.pending.pop_first() {
            if self.wants_clues && held == Held::Itself && !frame.reused.contains(&place) {
                self.note_clue(frame, usage, when);
            }
            match (usage, held) {
                (
                    Use::Tested
                    | Use::Forbidden
                    | Use::Called
                    | Use::Meet(_)
                    | Use::Suggests(_)
                    | Use::Indexed(_)
                    | Use::CalledWith(_),
                    _,
                ) => {}
                (Use::Replaced, _) => drop(frame.reused.insert(place)),
                _ if frame.reused.contains(&place) => self.demand.is_open = true,
                (Use::Spread(call, start), Held::Listed(position)) => {
                    frame.passage.merges |= self.pass(frame, place, &self.classes.calls[*call], start + position);
                }
                (Use::Passed(call, _), Held::Listed(_)) => {
                    let callees = self.classes.callees_of(&self.classes.calls[*call], frame.receiver).functions;
                    frame.passage.merges |=
                        callees.iter().filter_map(|it| self.classes.activities.get(it)).any(|it| it.copies_keys);
                    self.demand.is_open = true;
                }
                (Use::Escapes | Use::Spread(..), _) | (_, Held::Listed(_)) => self.demand.is_open = true,
                (Use::CalledByKey(key), _) => self.take_key(frame, *key),
                (Use::Enumerates, _) => (frame.passage.enumerates, self.demand.is_open) = (true, true),
                (Use::Reads(name, value), _) => self.read(frame, name, *value, when),
                (Use::Writes(name, kind), _) => {
                    self.written.insert(name.clone());
                    let written = MemberDemand { is_overwritten: true, ..MemberDemand::default() };
                    let member = self.demand.members.entry((**name).into()).or_insert(written);
                    member.implied = member.implied.or(*kind);
                }
                (Use::Returned, _) => self.give_back(frame, self.classes.function_at(when)),
                (Use::Passed(call, position), _) => {
                    let call = &self.classes.calls[*call];
                    if self.pass(frame, place, call, *position) && call.arguments.len() > 1 {
                        self.merge(frame, call, *position);
                    }
                }
                (Use::Kept { holder, name, is_on_this }, _) => self.keep(frame, *holder, name, *is_on_this),
                (Use::Copied(object, fillers), _) => {
                    self.origins.insert(*object, Some(place));
                    for filler in fillers {
                        match filler {
                            Filler::Member(preset) => self.default(preset),
                            Filler::Object(place) => self.defaults(*place, when),
                        }
                    }
                }
            }
        }
        self.depth -= 1;
    }

    fn read(&mut self, frame: &mut Frame, name: &Name, value: Place, when: Place) {
        let (classes, is_direct) = (self.classes, self.depth == 1 && frame.function == self.classes.function_at(when));
        let member = self.demand.members.entry((**name).into()).or_default();
        member.is_read_directly |= is_direct;
        let (mut places, mut next, mut is_called) = (vec![value], 0, false);
        while let Some(&place) = places.get(next).filter(|_| next < NEARBY_PLACES) {
            for (at, usage) in classes.uses_of(place) {
                match usage {
                    Use::Tested => member.is_tested = true,
                    Use::Forbidden => member.is_forbidden |= is_direct && classes.function_at(*at) == frame.function,
                    Use::Replaced | Use::Suggests(_) | Use::Indexed(_) | Use::CalledWith(_) | Use::CalledByKey(_) => {}
                    Use::Called => is_called = true,
                    Use::Meet(Some(kind)) => member.implied = member.implied.or(Some(*kind)),
                    _ => member.is_consumed = true,
                }
            }
            let new: Vec<_> = classes.copies_of(place).filter(|it| !places.contains(it)).collect();
            places.extend(new);
            next += 1;
        }
        member.is_called |= is_called;
        frame.names_a_member |= !is_called && check::looks_public(name);
    }

    fn give_back(&mut self, frame: &mut Frame, by: Option<InScript>) {
        if frame.function.is_some() && by == frame.function {
            return frame.passage.returns = true;
        }
        // It came from a field or a shared variable, so every caller gets it, and a user may be one.
        self.demand.is_open = true;
        let class = by.and_then(|function| self.classes.functions.get(&function));
        if let Some(result) = class.and_then(|class| self.classes.solution.part(*class, &Key::Result)) {
            self.add_field(result, frame.receiver);
        }
    }

    /// Gives whether the callee is a merge.
    fn pass(&mut self, frame: &mut Frame<'c>, from: Place, call: &CallSite, position: u32) -> bool {
        let callees = self.classes.callees_of(call, frame.receiver);
        self.demand.is_open |= !callees.is_whole;
        let (mut returns, mut merges) = (false, callees.has_assign);
        for callee in callees.functions {
            let home = self.classes.home(callee).filter(|home| !self.classes.inherits(frame.receiver, *home));
            let passage = self.enter(callee, position, home.or(frame.receiver));
            (returns, merges) = (returns || passage.returns, merges || passage.merges);
            frame.passage.enumerates |= passage.enumerates;
            match passage.key.and_then(|at| call.arguments.get(at as usize..)) {
                Some([(_, Origin::Text(name)), payload @ ..]) => self.note_handler(name, payload),
                Some([(key, _), ..]) => self.take_key(frame, *key),
                _ => {}
            }
        }
        // A helper that copies its options may give them back in a list, beside its other arguments.
        let is_list = (self.classes.solution.kinds(call.result) - Kinds::NULLISH) == Kinds::ARRAY;
        if returns || (merges && !is_list) {
            self.origins.insert(call.result, Some(from));
            self.reach(frame, call.result, Held::Itself);
        }
        merges
    }

    /// As in `emit(parser, "ontext", text)`.
    fn note_handler(&mut self, name: &Name, payload: &[(Place, Origin)]) {
        let member = self.demand.members.entry((**name).into()).or_default();
        (member.is_called, member.is_tested) = (true, true);
        let passed = payload.iter().map(|(place, origin)| model::Passed {
            name: if let Origin::Property { name, .. } = origin { Some((**name).into()) } else { None },
            clues: self.classes.held_in(*place),
            is_optional: false,
        });
        member.inner.get_or_insert_with(|| Box::new(Demand { arguments: passed.collect(), ..Demand::default() }));
    }

    /// Where the key is a parameter, the function's callers know the name.
    fn take_key(&self, frame: &mut Frame, key: Place) {
        let parameters = frame.function.and_then(|it| self.classes.activities.get(&it)).map(|it| &it.arguments);
        let position = parameters.and_then(|all| all.iter().find(|it| it.1 == key)).map(|it| it.0);
        frame.passage.key = frame.passage.key.or(position);
    }

    /// Each member of what the argument is merged with is an option, and the first object now holds them all.
    fn merge(&mut self, frame: &mut Frame<'c>, call: &CallSite, position: u32) {
        for (_, (place, origin)) in (0..).zip(&call.arguments).filter(|(at, _)| *at != position) {
            match origin {
                Origin::Property { name, is_on_this: true, .. } => {
                    let class =
                        self.classes.member_of(frame.receiver, name).and_then(|object| self.classes.heap.get(&object));
                    class
                        .and_then(|it| self.classes.presets.get(it))
                        .into_iter()
                        .flat_map(|it| &it.1)
                        .for_each(|it| self.default(it));
                }
                Origin::Literal | Origin::Variable | Origin::Property { .. } => self.defaults(*place, call.result),
                Origin::Parameter | Origin::Text(_) | Origin::Other => {}
            }
        }
        match &call.arguments[0] {
            _ if position == 0 => {}
            (_, Origin::Literal) => {}
            (place, Origin::Parameter | Origin::Variable) => {
                // A parameter's caller still has that object.
                self.demand.is_open |= matches!(call.arguments[0].1, Origin::Parameter);
                self.origins.entry(*place).or_insert(Some(call.result));
                self.reach(frame, *place, Held::Itself);
            }
            (_, Origin::Property { holder, name, is_on_this }) => self.keep(frame, *holder, name, *is_on_this),
            (_, Origin::Text(_) | Origin::Other) => self.demand.is_open = true,
        }
    }

    /// Defaults are made at load, or by the function that uses them at `when`. Any other object is some state.
    fn defaults(&mut self, place: Place, when: Place) {
        let (classes, objects) = (self.classes, self.classes.solution.distinct_classes_at(place));
        if objects.len() <= DEMAND_DEFAULTS && !self.reached.contains(&place) {
            let made = objects.iter().filter_map(|class| classes.presets.get(class));
            let usable = made.filter(|(maker, _)| maker.is_none() || *maker == classes.function_at(when));
            usable.flat_map(|(_, presets)| presets).for_each(|it| self.default(it));
        }
    }

    fn default(&mut self, preset: &Preset) {
        // An object of functions is merged into for its methods.
        if self.classes.solution.kinds(preset.value) != Kinds::FUNCTION {
            let member = self.demand.members.entry((*preset.name).into()).or_default();
            member.implied = member.implied.or(preset.kind);
        }
    }

    fn keep(&mut self, frame: &Frame, holder: Place, name: &Name, is_on_this: bool) {
        let solution = &self.classes.solution;
        let fields: Vec<_> = solution.parts_at(holder, &Key::Named(name.clone())).collect();
        // Whoever gets another holder may look into it.
        self.demand.is_open |= !is_on_this || fields.is_empty() || solution.kinds(holder).has(Kinds::UNKNOWN);
        fields.into_iter().for_each(|field| self.add_field(field, frame.receiver.filter(|_| is_on_this)));
    }

    fn add_field(&mut self, field: Place, receiver: Option<ObjectId>) {
        if self.reached.insert(field) {
            self.fields.push((field, receiver));
        }
    }

    /// Where other objects pass through a field too, only the receiver's own methods surely read this one from it.
    fn take_from(&mut self, field: Place, receiver: Option<ObjectId>) {
        let (classes, is_shared) = (self.classes, self.is_shared(field));
        for &load in classes.solution.onward(field) {
            if classes.solution.is_part(load) {
                // Unified classes pass their fields' values both ways.
                self.add_field(load, receiver);
                continue;
            }
            let home = classes.function_at(load).and_then(|function| classes.home(function));
            let is_own = home.is_some_and(|home| classes.inherits(receiver, home));
            if is_own || !is_shared {
                let mut frame = Frame { receiver: if is_own { receiver } else { home }, ..Frame::default() };
                self.origins.extend(is_own.then_some((load, None)));
                self.reach(&mut frame, load, Held::Itself);
                self.follow(&mut frame);
            } else {
                self.demand.is_open = true;
            }
        }
    }

    /// Whether some other object reaches a place. An empty default is no other object.
    fn is_shared(&self, field: Place) -> bool {
        let (classes, mut behind, mut next) = (self.classes, vec![field], 0);
        while let Some(&place) = behind.get(next) {
            for &from in self.origins.get(&place).map_or_else(|| classes.sources_of(place), Option::as_slice) {
                if behind.contains(&from) || classes.empty_objects.contains(&from) {
                    continue;
                }
                if !(self.reached.contains(&from) || classes.solution.is_part(from)) || behind.len() > NEARBY_PLACES {
                    return true;
                }
                behind.push(from);
            }
            next += 1;
        }
        false
    }
}
