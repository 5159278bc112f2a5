//! Takes what a check of the draft has found back into it.

use std::sync::Arc;

use check::{Breach, Flaw, Observation, Refused, WrongValue};
use model::{Shape, Step, ValueKind};

use tscore::MemberKey;

use crate::api::{Api, Container, Key, PlaceId, Role};
use crate::print::{Mark, Printed};

impl Api {
    /// `printed` is the text that was checked. Says whether the observation could be settled.
    pub fn correct(&mut self, printed: &Printed, observation: &Observation) -> bool {
        let Some(mark) = printed.mark_at(observation.claim.place.start) else { return false };
        let place = self.place_at(mark);
        match (&observation.breach, mark) {
            (Breach::Absent(_), Mark::Member(structure, index)) => self[structure].members[index].is_optional = true,
            (Breach::Refused(refusal), _) => match (&refusal.refused, mark) {
                (Refused::Absence, Mark::Member(structure, index)) => {
                    self[structure].members[index].is_optional = false
                }
                (Refused::Absence, Mark::Parameter(function, index)) => {
                    self[function].parameters[index].is_optional = false
                }
                (Refused::All(accepted), _) => {
                    self[place] = Default::default();
                    self.allow(place, *accepted);
                }
                _ => refusal.kinds.iter().for_each(|kind| self.forbid(place, *kind)),
            },
            (Breach::WrongValue(WrongValue { flaw: Some(Flaw::Lacks(MemberKey::Name(name))), .. }), _)
                if self.let_lack(place, name, observation) => {}
            (Breach::WrongValue(WrongValue { flaw: Some(_), .. }) | Breach::WrongClass | Breach::NeedsNew, _) => {
                self[place].is_open = true
            }
            (Breach::NoResult, _) => self[place].add(Shape::Undefined),
            (Breach::WrongValue(_), _) => {
                let inner = self.content_at(place, &observation.claim.path);
                let place = inner.unwrap_or(place);
                observation.seen.iter().for_each(|seen| self.widen(place, &seen.shape, inner.is_some()));
            }
            _ => return false,
        }
        true
    }

    pub(crate) fn place_at(&self, mark: Mark) -> PlaceId {
        match mark {
            Mark::Result(place) => place,
            Mark::Member(structure, index) => self[structure].members[index].place,
            Mark::Parameter(function, index) => self[function].parameters[index].place,
        }
    }

    /// The place within containers that a path ends in.
    pub(crate) fn content_at(&self, place: PlaceId, path: &model::Path) -> Option<PlaceId> {
        path.0[path.0.len() - path.content_depth()..].iter().try_fold(place, |place, step| self.within(place, step))
    }

    /// The value is of another of the library's classes, or a record without one member.
    fn let_lack(&mut self, place: PlaceId, name: &Arc<str>, observation: &Observation) -> bool {
        let class = observation.seen.iter().find_map(|seen| {
            let Shape::Instance(class) = &seen.shape else { return None };
            self.class_called(&class.name)
        });
        if let Some(class) =
            class.filter(|it| !self[place].structures.contains(it) && observation.claim.path.content_depth() == 0)
        {
            self[place].structures.push(class);
            return true;
        }
        let Some(record) = self[place].structures.iter().copied().find(|it| self[*it].role == Role::Data) else {
            return false;
        };
        let member = self[record].members.get_mut(&Key::Name(name.clone()));
        let was_required = member.is_some_and(|it| !std::mem::replace(&mut it.is_optional, true));
        // A check names only the first member that is missing.
        if observation.seen.iter().any(|it| matches!(&it.shape, Shape::Record(seen) if seen.members.is_empty())) {
            self[record].members.values_mut().for_each(|it| it.is_optional = true);
        }
        was_required
    }

    fn within(&self, place: PlaceId, step: &Step) -> Option<PlaceId> {
        let is_promise = *step == Step::Awaited;
        self[place].containers.iter().find(|(it, _)| (*it == Container::Promise) == is_promise).map(|(_, inner)| *inner)
    }

    fn widen(&mut self, place: PlaceId, seen: &Shape, is_exact: bool) {
        let seen = seen.widened();
        match &seen {
            _ if !is_exact => self[place].is_open = true,
            Shape::Boolean if self[place].primitives.contains(&seen) => self[place].booleans = [true; 2],
            // The draft's own calls met only the other of these kinds, so the place goes by the data.
            Shape::Number | Shape::String
                if self[place].primitives.iter().any(|it| matches!(it, Shape::Number | Shape::String))
                    && !self[place].primitives.contains(&seen)
                    && !self[place].has_receiver =>
            {
                self[place].is_open = true
            }
            _ if seen.is_keyword() || seen.is_nullish() => self[place].add(seen),
            Shape::Receiver(_) if !self[place].has_receiver => self[place].has_receiver = true,
            Shape::List(_) if self[place].content(Container::List).is_none() => _ = self.inside(place, Container::List),
            Shape::Promise(_) if self[place].content(Container::Promise).is_none() => {
                _ = self.inside(place, Container::Promise)
            }
            _ => self[place].is_open = true,
        }
    }

    fn forbid(&mut self, place: PlaceId, kind: ValueKind) {
        let place = &mut self[place];
        place.primitives.retain(|it| it.kind() != Some(kind));
        place.containers.retain(|(it, _)| *it != Container::List || kind != ValueKind::Array);
        place.function.take_if(|_| kind == ValueKind::Function);
    }
}
