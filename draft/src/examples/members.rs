//! The members that examples read and write, and what they tell of a value that nothing else has shown.

use std::sync::Arc;

use model::{Shape, ValueKind};

use crate::api::{Api, Container, FunctionId, Key, PlaceId, ROOT, Role, StructureId, add_once, capitalised};
use crate::drafter::Drafter;
use crate::objects::is_public;
use crate::platform::Platform;

/// The standard types that a value may turn out to be, the commonest first.
const STANDARD: [&str; 7] = ["String", "Array", "Promise", "Error", "RegExp", "Date", "Buffer"];

/// What examples take an output for. It counts only if no check shows more.
pub struct Presumption {
    /// It has the type.
    place: PlaceId,
    /// The variable that holds the value.
    name: Arc<str>,
    members: indexmap::IndexMap<Arc<str>, PlaceId>,
}

impl Api {
    /// Whether the draft says no more than `unknown` or `object`.
    fn is_vague(&self, place: PlaceId) -> bool {
        let known = &self[place];
        let is_bare = |it: &StructureId| self[*it].role == Role::Data && self[*it].members.is_empty();
        let is_bare_object = known.kinds() == [ValueKind::Object]
            && known.structures.iter().all(is_bare)
            && (known.platform.len(), known.containers.len()) == (0, 0);
        known.is_empty() || is_bare_object
    }

    /// A place, and those whose values it holds too.
    pub(super) fn sources(&self, place: PlaceId) -> impl Iterator<Item = PlaceId> {
        let presumed = self.presumptions.get(&place).map(|it| it.place).filter(|_| self.is_vague(place));
        std::iter::once(place).chain(self[place].echoes.iter().copied()).chain(presumed)
    }

    fn holders_in(&self, place: PlaceId) -> impl Iterator<Item = StructureId> {
        let own =
            |it: PlaceId| self[it].structures.iter().copied().chain(self[it].function.and_then(|it| self[it].statics));
        self.sources(place).flat_map(own).flat_map(|it| self.lineage(it))
    }

    pub(super) fn member_in(&self, place: PlaceId, name: &Arc<str>) -> Option<(StructureId, PlaceId)> {
        let key = Key::Name(name.clone());
        self.holders_in(place).find_map(|it| Some((it, self[it].members.get(&key)?.place)))
    }

    /// Whether examples do more with a value than pass it on. That tells more than its name.
    pub(crate) fn is_presumed(&self, place: PlaceId) -> bool {
        self.presumptions.get(&place).is_some_and(|it| !it.members.is_empty() || !self[it.place].is_empty())
    }

    /// What examples take a place for, unless it has a type.
    pub(super) fn presume(&mut self, place: PlaceId) -> Option<&mut Presumption> {
        if self.is_vague(place) && !self.presumptions.contains_key(&place) {
            let presumption = Presumption { place: self.place(), name: "".into(), members: Default::default() };
            self.presumptions.insert(place, presumption);
        }
        self.is_vague(place).then(|| self.presumptions.get_mut(&place))?
    }

    pub(super) fn name_presumed(&mut self, place: PlaceId, variable: &str) {
        self.presume(place).into_iter().filter(|it| it.name.is_empty()).for_each(|it| it.name = variable.into());
    }

    pub(super) fn presume_member(&mut self, place: PlaceId, name: &Arc<str>) -> Option<PlaceId> {
        let inner = self.presume(place)?.members.get(name).copied().unwrap_or_else(|| self.place());
        self.presume(place)?.members.insert(name.clone(), inner);
        Some(inner)
    }

    /// Nothing tells what else it takes.
    pub(super) fn presume_function(&mut self, place: PlaceId) -> Option<FunctionId> {
        let presumed = self.presume(place)?.place;
        if self[presumed].function.is_none() {
            let function = self.function("".into(), false);
            self.let_take_anything(function);
            let (arguments, is_received) = (self[function].parameters[0].place, self.is_received(place));
            self[arguments].is_open = true;
            // What a callback gets in order to go on is called for its effect.
            let result = self[function].result;
            self[result].primitives.extend(is_received.then_some(Shape::Void));
            self[presumed].function = Some(function);
        }
        self[presumed].function
    }

    fn is_received(&self, place: PlaceId) -> bool {
        self.functions.iter().filter(|it| it.is_callback).any(|it| it.parameters.iter().any(|it| it.place == place))
    }

    /// Gives each output that is still vague the type that the examples take it for.
    pub(crate) fn adopt_presumptions(&mut self) {
        for (place, presumption) in std::mem::take(&mut self.presumptions) {
            if self.is_vague(place) && !self[place].is_open && !self[presumption.place].is_empty() {
                let nothing = std::mem::take(&mut self[place].primitives);
                self[place] = std::mem::take(&mut self[presumption.place]);
                nothing.into_iter().for_each(|it| self[place].add(it));
            }
        }
    }
}

impl Drafter<'_> {
    /// The place of a member that an example sets. The library's code may read one that its objects do not have yet.
    pub(super) fn written_member(&mut self, place: PlaceId, name: &Arc<str>) -> Option<PlaceId> {
        let key = Key::Name(name.clone());
        if place == ROOT && self.api.is_es_module() {
            return None;
        }
        if let Some((holder, inner)) = self.api.member_in(place, name) {
            let member = self.api.member(holder, &key);
            member.is_written = !member.is_readonly;
            return member.is_written.then_some(inner);
        }
        let holder = self.api.holders_in(place).next()?;
        if is_public(name) && self.is_key(name) && !self.is_of_platform(holder, name) {
            let member = self.api.member(holder, &key);
            (member.is_optional, member.is_written) = (true, true);
            return Some(member.place);
        }
        None
    }

    /// The members that were asked of a value tell its class, or a standard type, or else make a record.
    pub(crate) fn settle_presumptions(&mut self) {
        for at in 0..self.api.presumptions.len() {
            let Presumption { place, name, members } = &self.api.presumptions[at];
            let (place, name, members) = (*place, name.clone(), members.clone());
            let names: Vec<_> = members.keys().cloned().collect();
            let has_call = members.values().any(|it| self.api.sources(*it).any(|it| self.api[it].function.is_some()));
            if names.is_empty() || !self.api[place].is_empty() {
                continue;
            }
            match self.standard_with(&names)[..] {
                // `length` alone fits too many.
                [_, _, ..] if !has_call => {}
                ["String", ..] => self.api.allow(place, ValueKind::String),
                ["Array", ..] => self.api.allow(place, ValueKind::Array),
                ["Promise", ..] => _ = self.api.inside(place, Container::Promise),
                // Its fields may be set where no call has come.
                _ if let Some(class) = self.api.class_called(&capitalised(&name))
                    && !has_call
                    && names.iter().all(|it| self.is_key(it)) =>
                {
                    self.api[place].structures.push(class);
                    names.iter().for_each(|it| _ = self.written_member(place, it));
                }
                _ if let Some(class) = self.class_having(&names, &name, has_call) => {
                    self.api[place].structures.push(class)
                }
                [class, ..] => {
                    Platform::named(class).into_iter().for_each(|it| add_once(&mut self.api[place].platform, it))
                }
                [] if members.contains_key("pipe") => self.api[place].platform.extend(Platform::named("Readable")),
                [] if names
                    .iter()
                    .all(|it| is_public(it) && if has_call { self.is_named(it) } else { self.is_key(it) }) =>
                {
                    let title = if name.len() > 2 { capitalised(&name) } else { "Result".to_owned() };
                    let record = self.api.record_in(place, &title.into(), Role::Data);
                    members.into_iter().for_each(|(name, it)| self.api.member(record, &Key::Name(name)).place = it);
                }
                // They are the example's own data.
                [] => {}
            }
        }
    }

    fn standard_with(&self, names: &[Arc<str>]) -> Vec<&'static str> {
        let has_all = |class: &&str| names.iter().all(|it| self.standard_member(class, it).is_some());
        STANDARD.into_iter().filter(has_all).collect()
    }

    /// Among several classes that would do, the variable's name decides.
    fn class_having(&self, names: &[Arc<str>], variable: &str, has_call: bool) -> Option<StructureId> {
        let api = &self.api;
        let has = |class, name: &Arc<str>| {
            api.lineage(class).any(|it| api[it].members.contains_key(&Key::Name(name.clone())))
        };
        let fits = |it: &StructureId| api[*it].role == Role::Instance && names.iter().all(|name| has(*it, name));
        let classes = (0..api.structures.len()).map(StructureId).filter(fits);
        let classes: Vec<_> = classes.filter(|it| !api[*it].base.as_ref().is_some_and(fits)).collect();
        let is_named =
            |it: &&StructureId| variable.len() > 2 && api[**it].name.to_lowercase().contains(&variable.to_lowercase());
        classes
            .iter()
            .find(is_named)
            .or(classes.first().filter(|_| classes.len() == 1 && (has_call || names.len() > 1)))
            .copied()
    }
}
