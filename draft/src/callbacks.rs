//! What is known of callbacks besides the calls that they got.

use std::sync::Arc;

use model::ValueKind;

use snapshot::Value;

use crate::absorb::{View, Way};
use crate::api::{FunctionId, PlaceId, Role, add_once};
use crate::drafter::Drafter;
use crate::limits::RESULT_DEPTH;
use crate::platform::Platform;

impl Drafter<'_> {
    /// The README's callbacks name their parameters. It knows a function by its name alone, so that must be unique.
    pub(crate) fn name_callbacks(&mut self) {
        let api = &self.api;
        let mut takers = indexmap::IndexMap::<_, Vec<_>>::new();
        for function in api.functions.iter().filter(|it| !it.is_callback) {
            takers.entry(function.name.clone()).or_default().push(function.parameters.last().map(|it| it.place));
        }
        let of_functions =
            takers.into_iter().filter_map(|(name, all)| Some((name, all[0].filter(|_| all.len() == 1)?)));
        let members = api.structures.iter().flat_map(|it| &it.members);
        let of_members = members.filter_map(|(key, it)| Some((key.name()?.clone(), it.place)));
        for (taker, place) in of_functions.chain(of_members).collect::<Vec<_>>() {
            let names = self.library.readme.callback_names(&taker);
            self.callback_at(place).into_iter().for_each(|callback| self.name_parameters(callback, names));
        }
    }

    pub(crate) fn name_parameters(&mut self, callback: FunctionId, names: &[Arc<str>]) {
        // Examples with other names may get other arguments, so the first one counts.
        let before = self.named_callbacks.entry(callback).or_default();
        if !names.starts_with(before) {
            return;
        }
        *before = names.to_vec();
        let known = self.api[callback].parameters.len();
        for (position, name) in names.iter().enumerate().take(crate::limits::EXAMPLE_ARGUMENTS) {
            let Some((inner, own)) = self.parameter_at(callback, position, true) else { break };
            self.api[callback].parameters[position].is_optional |= known > 0 && position >= known;
            if own.is_empty() || (self.api[inner].is_empty() && !name.is_empty()) {
                self.api[callback].parameters[position].name = name.clone();
            }
        }
    }

    pub(crate) fn take_receiver(&mut self, view: &View, callback: FunctionId, values: &[Value]) {
        let place = self.api.receiver_of(callback);
        let way = Way { name: "Context".into(), depth: RESULT_DEPTH, ..Way::default() };
        values.iter().for_each(|value| self.absorb(view, value, place, &way));
    }

    pub(crate) fn callback_at(&self, place: PlaceId) -> Option<FunctionId> {
        self.api[place].function.filter(|it| self.api[*it].is_callback)
    }

    /// Where the callback may come in place of the argument before it, that is a signature of its own.
    pub(crate) fn split_shifted_callbacks(&mut self) {
        // All are found first, since functions may share their places.
        let functions = (0..self.api.functions.len()).map(FunctionId).filter(|it| !self.api[*it].is_callback);
        let shifted: Vec<_> = functions.filter_map(|it| Some((it, self.shifted_places(it)?))).collect();
        for (function, (at, places)) in shifted {
            add_once(&mut self.api[function].skips, at..at + 1);
            let callbacks = places.into_iter().filter_map(|it| self.callback_at(it));
            self.api[places[1]].function = callbacks.max_by_key(|it| self.api.known_parameters(*it));
            self.api[places[0]].function = None;
        }
    }

    fn shifted_places(&self, function: FunctionId) -> Option<(usize, [PlaceId; 2])> {
        let pairs = self.api[function].parameters.windows(2).enumerate().filter(|it| !it.1[1].is_rest);
        pairs.map(|(at, pair)| (at, [pair[0].place, pair[1].place])).rfind(|(_, places)| {
            places.iter().all(|it| self.callback_at(*it).is_some())
                && self.api[places[0]].kinds().len() > 1
                && self.api[places[1]].kinds() == [ValueKind::Function]
        })
    }

    /// What a callback gets last in order to go on, such as `next`, is called for its effect.
    pub(crate) fn silence_continuations(&mut self) {
        let api = &self.api;
        let received = api.functions.iter().filter(|it| it.is_callback).filter_map(|it| it.parameters.last());
        let results = received.filter_map(|it| api[it.place].function).map(|it| api[it].result);
        for result in results.filter(|it| api[*it].is_empty()).collect::<Vec<_>>() {
            self.api[result].add(model::Shape::Void);
        }
    }

    /// Trials have no real request to pass, so only the usual pair of names tells Node's classes from any record.
    pub(crate) fn name_requests(&mut self) {
        let pairs = self.api.functions.iter().flat_map(|it| it.parameters.windows(2));
        let pairs = pairs.filter(|it| matches!((&*it[0].name, &*it[1].name), ("req", "res") | ("request", "response")));
        let places = pairs.flat_map(|it| [(it[0].place, "IncomingMessage"), (it[1].place, "ServerResponse")]);
        for (place, class) in places.collect::<Vec<_>>() {
            let known = &self.api[place];
            let is_vague = known.kinds().iter().all(|it| *it == ValueKind::Object)
                && known.platform.iter().all(|it| &*it.name == class)
                && known.structures.iter().all(|it| self.api[*it].role == Role::Input);
            if is_vague {
                self.api[place] =
                    crate::api::Place { platform: Vec::from_iter(Platform::named(class)), ..Default::default() };
            }
        }
    }
}
