//! Makes a function take the arguments that someone has written for it.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use model::{Example, Shape, ValueKind};

use super::Stage;
use super::used::{Closure, Used};
use crate::api::{
    Container, Function, FunctionId, Key, Parameter, PlaceId, ROOT, Role, StructureId, add_once, capitalised,
};
use crate::drafter::Drafter;
use crate::expect::title;
use crate::limits::{EXAMPLE_ARGUMENTS, ITEMS_READ, MIXED_KINDS, OPTION_DEPTH, PARAMETERS_SKIPPED};

/// The functions among some arguments, each with the callback that it stands for.
pub type Handed = Vec<(Rc<Closure>, FunctionId)>;

impl Drafter<'_> {
    /// Calls in prose go by a name alone, so they give a type only where that name is this function's own.
    pub(crate) fn take_calls_by_name(&mut self, function: FunctionId) {
        let (name, readme, core) = (self.api[function].name.clone(), self.library.readme, self.library.core);
        let is_root = self.api[ROOT].function == Some(function) && readme.calls(Some(&name)).is_empty();
        let calls = readme.calls(Some(if is_root { &self.api.name } else { &name }));
        let is_standard =
            || core.member(core.array(tscore::TypeId::ANY), &tscore::MemberKey::Name(name.clone())).is_some();
        let is_own =
            !calls.is_empty() && self.api.functions.iter().filter(|it| it.name == name).count() == 1 && !is_standard();
        for examples in calls {
            let arguments: Vec<_> = examples.iter().take(EXAMPLE_ARGUMENTS).map(Used::from).collect();
            let kinds: Vec<_> = arguments.iter().map(|it| it.kinds(&self.api)).collect();
            let positions = if is_own { self.positions_in(function, &kinds) } else { (0..kinds.len()).collect() };
            for ((argument, kinds), &position) in arguments.iter().zip(kinds).zip(&positions) {
                let Some((place, parameter)) = self.parameter_at(function, position, is_own) else { break };
                let is_sample = matches!(argument, Used::Literal(_)) && self.is_free(place) && !parameter.is_empty();
                if (is_own && !is_sample) || kinds.iter().any(|kind| self.api[place].kinds().contains(kind)) {
                    self.take_used(argument, place, (&title(&name, &parameter), 0), &mut Vec::new());
                } else if let Some(kind) = kinds.first() {
                    self.shown_kinds.entry(place).or_insert(*kind);
                }
            }
            let bracketed = usize::from(examples.last() == Some(&Example::Optional));
            if is_own {
                self.require_at_most(function, positions.last().map_or(0, |last| last + 1 - bracketed));
            }
        }
    }

    /// `is_whole`: no argument is spread, so the call shows how many there may be.
    pub(super) fn take_call(
        &mut self,
        function: FunctionId,
        arguments: &[Used],
        is_whole: bool,
        stage: Stage,
    ) -> Handed {
        self.expect(function);
        let kinds: Vec<_> = arguments.iter().map(|it| it.kinds(&self.api)).collect();
        let (positions, mut handed) = (self.positions_in(function, &kinds), Vec::new());
        for (argument, &position) in arguments.iter().zip(&positions) {
            let parameters = &self.api[function].parameters;
            // Another build of the library may read more than this one names.
            if position == parameters.len() && parameters.iter().all(|it| !it.is_rest) {
                let added = Parameter { name: "".into(), place: self.api.place(), is_optional: true, is_rest: false };
                self.api[function].parameters.push(added);
            }
            let Some((place, name)) = self.parameter_at(function, position, false) else { break };
            let before = self.api[place].kinds().len();
            // One example is no type for what may take anything. Calls have to tell first.
            let is_free = self.is_free(place) && !name.is_empty() && !matches!(argument, Used::Function(_));
            if is_free && (stage == Stage::BeforeCalls || self.takes_anything.contains(&place)) {
                continue;
            }
            self.take_used(argument, place, (&title(&self.api[function].name, &name), 0), &mut handed);
            // Further arguments that differ among themselves are values to format or to pass on.
            let kinds = self.api[place].kinds();
            let is_rest = self.api[function].parameters.iter().any(|it| it.is_rest && it.place == place);
            let is_plain = kinds.iter().all(|it| !matches!(it, ValueKind::Array | ValueKind::Function));
            self.api[place].is_open |= is_rest && is_plain && (1..kinds.len()).contains(&before);
        }
        if is_whole {
            self.require_at_most(function, positions.last().map_or(0, |last| last + 1));
        }
        handed
    }

    /// An example calls a class without `new`, or a function with it. Only one that returns its object works both ways.
    pub(super) fn take_other_use(&mut self, function: FunctionId) {
        let returns_value = self.profiles.get(&function).is_some_and(|it| it.returns_value);
        self.api[function].is_used_both_ways |= returns_value;
        let Function { instance: None, uses_this: true, makes, name, .. } = &self.api[function] else { return };
        if returns_value {
            return;
        }
        let (makes, name) = (*makes, name.clone());
        let instance = makes.unwrap_or_else(|| self.api.structure(name, Role::Instance));
        (self.api[function].instance, self.api[instance].class) = (Some(instance), Some(function));
    }

    /// Neither the code nor its name asks anything of a parameter.
    pub(crate) fn is_free(&self, place: PlaceId) -> bool {
        self.api[place].kinds().is_empty() && !self.guesses.contains_key(&place)
    }

    pub(crate) fn require_at_most(&mut self, function: FunctionId, count: usize) {
        self.api[function].parameters.iter_mut().skip(count).for_each(|it| it.is_optional |= !it.is_rest);
    }

    /// The parameter that each argument is meant for. If some are passed over, that becomes a signature of its own.
    pub(crate) fn positions_in(&mut self, function: FunctionId, arguments: &[Vec<ValueKind>]) -> Vec<usize> {
        let parameters = &self.api[function].parameters;
        let positions = |skipped: Range<usize>| (0..skipped.start).chain(skipped.end..).take(arguments.len());
        // A function is rather meant for a parameter that takes nothing else.
        let fit = |(given, position): (&Vec<ValueKind>, usize)| {
            let parameter = parameters.get(position).or(parameters.last().filter(|it| it.is_rest))?;
            let mut taken = self.api[parameter.place].kinds();
            taken.extend(self.guesses.get(&parameter.place).filter(|_| taken.is_empty()));
            match given.iter().any(|it| taken.contains(it)) {
                true => Some(if taken == [ValueKind::Function] { 2 } else { 1 }),
                false => (given.is_empty() || taken.is_empty()).then_some(0),
            }
        };
        let score = |skipped| arguments.iter().zip(positions(skipped)).map(fit).sum::<Option<usize>>();
        let spare = parameters.iter().filter(|it| !it.is_rest).count().saturating_sub(arguments.len());
        let ranges = (1..=spare.min(PARAMETERS_SKIPPED))
            .flat_map(|count| (0..arguments.len()).rev().map(move |start| start..start + count));
        // An object that stands first is mostly the data, whatever else takes objects.
        let takes_class =
            |at: usize| self.api[parameters[at].place].structures.iter().any(|it| self.api[*it].role == Role::Instance);
        let is_telling = |it: &Range<usize>| {
            let given = &arguments[it.start];
            (*given == [ValueKind::Function]
                || (*given == [ValueKind::Object] && (it.start > 0 || takes_class(it.end))))
                && fit((given, it.end)) > fit((given, it.start)).max(Some(0))
        };
        let plain = score(0..0);
        let best =
            ranges.filter(is_telling).filter(|it| score(it.clone()) > plain).rev().max_by_key(|it| score(it.clone()));
        best.iter().for_each(|skipped| add_once(&mut self.api[function].skips, skipped.clone()));
        positions(best.unwrap_or(0..0)).collect()
    }

    pub(super) fn take_used(
        &mut self,
        used: &Used,
        place: PlaceId,
        (title, depth): (&Arc<str>, usize),
        handed: &mut Handed,
    ) {
        let kinds = used.kinds(&self.api);
        // A guess is worth less than any example.
        if !kinds.is_empty()
            && self.guessed.remove(&place)
            && kinds.iter().all(|it| !self.api[place].kinds().contains(it))
        {
            self.api[place] = Default::default();
        }
        let was_known = self.api[place].kinds().len();
        match used {
            Used::Literal(literal) => {
                let word = Shape::Literal(literal.clone());
                let known = &mut self.api[place];
                known.add(if known.primitives.contains(&word) { word } else { word.widened() });
                add_once(self.shown.entry(place).or_default(), crate::samples::literal(literal));
            }
            Used::List(items) if depth <= OPTION_DEPTH => {
                let inner = self.api.inside(place, Container::List);
                items.iter().take(ITEMS_READ).for_each(|item| self.take_used(item, inner, (title, depth + 1), handed));
            }
            Used::Object(members) if depth < OPTION_DEPTH => {
                for (name, value) in members {
                    let inner = self.option_in(place, name, title);
                    self.take_used(value, inner, (&capitalised(name).into(), depth + 1), handed);
                }
                self.let_do_without(place, &|name| members.iter().all(|it| it.0 != *name));
            }
            Used::Function(closure) => handed.push((closure.clone(), self.api.callback_in(place))),
            Used::Platform(platform) => add_once(&mut self.api[place].platform, platform.clone()),
            Used::Library(given) => self.take_own_value(*given, place),
            _ => kinds.into_iter().for_each(|kind| self.api.allow(place, kind)),
        }
        let known = self.api[place].kinds().len();
        self.api[place].is_open |= known > was_known.max(MIXED_KINDS + 2);
    }

    /// Where several sorts of value may come out, nothing tells which of them an example passes on.
    fn take_own_value(&mut self, given: PlaceId, place: PlaceId) {
        let (api, taken) = (&self.api, &self.api[place]);
        let [kind] = api[given].kinds()[..] else { return };
        if kind != ValueKind::Object {
            return self.api.allow(place, kind);
        }
        let is_taken = |own| {
            let has_required = |record: StructureId| {
                let mut required = api[record].members.iter().filter(|it| !it.1.is_optional);
                required.all(|(key, _)| api.lineage(own).any(|it| api[it].members.contains_key(key)))
            };
            taken.structures.iter().any(|it| {
                api.lineage(own).any(|base| base == *it)
                    || (api[*it].role == Role::Input && api[own].role != Role::Instance && has_required(*it))
            })
        };
        let added: Vec<_> = api[given].structures.iter().copied().filter(|it| !is_taken(*it)).collect();
        let platforms = api[given].platform.clone();
        self.api[place].structures.extend(added);
        platforms.into_iter().for_each(|it| add_once(&mut self.api[place].platform, it));
    }

    /// What seemed to be a table is none, if the library has turned out to read options there and has all the names.
    pub(crate) fn settle_entries(&mut self) {
        for (place, entries) in std::mem::take(&mut self.entries) {
            let is_record = |it: &StructureId| self.api[*it].role == Role::Input && !self.api[*it].members.is_empty();
            let Some(record) = self.api[place].structures.iter().copied().find(is_record) else { continue };
            let is_known =
                |this: &Self, name: &Arc<str>| this.api[record].members.contains_key(&Key::Name(name.clone()));
            if entries.iter().any(|it| is_known(self, &it.0))
                && entries.iter().all(|it| is_known(self, &it.0) || self.is_named(&it.0))
            {
                self.api[place].containers.retain(|it| it.0 != Container::Table);
                for (name, given) in entries {
                    self.add_option(record, &name, Some(given));
                    let option = self.api.member(record, &Key::Name(name)).place;
                    let (taken, kinds) = (self.api[option].kinds(), self.api[given].kinds());
                    self.api[option]
                        .echoes
                        .extend(kinds.iter().any(|it| !taken.is_empty() && !taken.contains(it)).then_some(given));
                }
            }
        }
    }

    /// An object has been passed without some members.
    pub(crate) fn let_do_without(&mut self, place: PlaceId, is_missing: &dyn Fn(&Arc<str>) -> bool) {
        for record in self.api[place].structures.clone() {
            let record = &mut self.api[record];
            let members = record.members.iter_mut().filter(|_| record.role == Role::Input);
            members.for_each(|(key, member)| member.is_optional |= key.name().is_some_and(is_missing));
        }
        self.api.allow(place, ValueKind::Object);
    }

    /// The place of a member that a user has passed. One that the library's code never names is an entry of a table.
    pub(crate) fn option_in(&mut self, place: PlaceId, name: &Arc<str>, title: &Arc<str>) -> PlaceId {
        let key = Key::Name(name.clone());
        let mut records =
            self.api[place].structures.iter().map(|it| &self.api[*it]).filter(|it| it.role == Role::Input);
        if let Some(known) = records.clone().find_map(|it| it.members.get(&key)) {
            return known.place;
        }
        if !(records.any(|it| !it.members.is_empty()) && self.is_named(name)) {
            // One example does not show what else a table may hold.
            let entries = self.api.inside(place, Container::Table);
            self.api[entries].is_open = true;
            let known = self.entries.entry(place).or_default();
            let entry = known.iter().find(|it| it.0 == *name).map_or_else(|| self.api.place(), |it| it.1);
            add_once(known, (name.clone(), entry));
            return entry;
        }
        let options = self.api.record_in(place, title, Role::Input);
        let member = self.api.member(options, &key);
        member.is_optional = true;
        member.place
    }
}
