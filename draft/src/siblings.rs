//! A library mostly means one thing by one name. So a place of which nothing is known follows its namesakes.

use std::sync::Arc;

use indexmap::IndexMap;
use model::ValueKind;
use rustc_hash::FxHashSet;

use crate::api::{PlaceId, Role, StructureId};
use crate::drafter::Drafter;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Parameter,
    Option,
    Field,
}

impl Drafter<'_> {
    pub(crate) fn follow_namesakes(&mut self) {
        let api = &self.api;
        let mut by_name = IndexMap::<Arc<str>, Vec<(PlaceId, Sort)>>::new();
        let parameters = api.functions.iter().filter(|it| !it.is_callback).flat_map(|it| &it.parameters);
        for parameter in parameters.filter(|it| !it.name.is_empty() && !it.is_rest) {
            by_name.entry(parameter.name.clone()).or_default().push((parameter.place, Sort::Parameter));
        }
        for structure in api.structures.iter().filter(|it| it.role != Role::Namespace) {
            let sort = if structure.role == Role::Input { Sort::Option } else { Sort::Field };
            let is_method = |place: PlaceId| api[place].function.is_some_and(|it| !api[it].is_callback);
            for (key, member) in structure.members.iter().filter(|(_, it)| !is_method(it.place)) {
                key.name()
                    .into_iter()
                    .for_each(|name| by_name.entry(name.clone()).or_default().push((member.place, sort)));
            }
        }
        // What passes through a function gets a type parameter instead.
        let echoed: FxHashSet<_> = api.functions.iter().flat_map(|it| &api[it.result].echoes).copied().collect();
        for (name, places) in by_name {
            let usual = self.usual_among(&name, &places);
            let fields = places.iter().filter(|it| it.1 == Sort::Field).flat_map(|it| &self.api[it.0].structures);
            let table = fields.copied().find(|it| self.api[*it].role == Role::Data);
            for (place, sort) in places {
                match usual.filter(|it| *it != place) {
                    _ if let Some(table) = table.filter(|it| sort != Sort::Field && self.is_for_table(place, *it)) => {
                        self.add_options_of(table, place, &name)
                    }
                    Some(usual) if self.is_part_of(place, usual) && sort == Sort::Parameter => {
                        self.api[place].structures = self.api[usual].structures.clone();
                    }
                    // A setting that starts as `false` may stand for "none".
                    _ if self.api[place].kinds() == [ValueKind::Boolean]
                        && self.api[place].booleans == [true, false]
                        && self.likely_kind(&name) == Some(ValueKind::Number) =>
                    {
                        self.api.allow(place, ValueKind::Number)
                    }
                    _ if !self.api[place].is_empty() || self.api[place].is_open || echoed.contains(&place) => {}
                    _ if self.api.is_presumed(place) => {}
                    Some(usual) => self.api[place].echoes.push(usual),
                    None if sort == Sort::Parameter => {}
                    None if sort == Sort::Option => self.take_any_use(&name, place, 1),
                    None => self.likely_kind(&name).into_iter().for_each(|kind| self.api.allow(place, kind)),
                }
            }
        }
    }

    /// The richest place of the type that half of them have. A single letter says less, and needs more.
    fn usual_among(&self, name: &str, places: &[(PlaceId, Sort)]) -> Option<PlaceId> {
        let api = &self.api;
        let mut groups = IndexMap::<_, Vec<PlaceId>>::new();
        for (place, _) in places.iter().filter(|it| !api[it.0].kinds().is_empty() && !api[it.0].is_open) {
            let class = api[*place].structures.iter().find(|it| api[**it].role == Role::Instance);
            groups.entry((api[*place].kinds(), class)).or_default().push(*place);
        }
        let known: usize = groups.values().map(Vec::len).sum();
        let largest = groups.into_values().rev().max_by_key(Vec::len)?;
        let is_usual =
            2 * largest.len() > known && 4 * largest.len() >= places.len() && (name.len() > 1 || largest.len() > 2);
        let size = |place: &PlaceId| api[*place].structures.iter().map(|it| api[*it].members.len()).sum::<usize>();
        largest.into_iter().rev().max_by_key(size).filter(|_| is_usual)
    }

    /// Whether an input takes some object, of which no more is known than a table of the library's has.
    fn is_for_table(&self, place: PlaceId, table: StructureId) -> bool {
        let (api, known) = (&self.api, &self.api[place]);
        let is_part = |it: &StructureId| {
            api[*it].role == Role::Input
                && api[*it].members.iter().all(|(key, it)| it.is_optional && api[table].members.contains_key(key))
        };
        known.kinds() == [ValueKind::Object] && known.platform.is_empty() && known.structures.iter().all(is_part)
    }

    /// A call shows only the options that are read at once.
    fn is_part_of(&self, place: PlaceId, whole: PlaceId) -> bool {
        let api = &self.api;
        let ([part], [whole]) = (&api[place].structures[..], &api[whole].structures[..]) else { return false };
        let is_partial = self.spied.contains(&place) && api[place].kinds() == [ValueKind::Object];
        let is_options = api[*whole].role == Role::Input && api[*whole].members.values().all(|it| it.is_optional);
        is_partial
            && is_options
            && api[*part].role == Role::Input
            && api[*part].members.keys().all(|key| api[*whole].members.contains_key(key))
    }
}
