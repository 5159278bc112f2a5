//! Asks a check what the draft has not seen. Each output of which nothing is known is printed with a type that nothing
//! has, so the check's trials and analysis report whatever they find there.

use check::{Breach, Observation};
use model::Shape;

use crate::api::{Api, Parameter, PlaceId};
use crate::limits::ARGUMENTS_ASKED_FOR;
use crate::print::Printed;

impl Api {
    /// Gives the text to check. Each callback that was never called gets some parameters to ask about.
    pub fn open_questions(&mut self) -> Printed {
        for function in 0..self.functions.len() {
            if self.functions[function].is_callback && self.functions[function].parameters.is_empty() {
                let open = |place| Parameter { name: "".into(), place, is_optional: false, is_rest: false };
                self.functions[function].parameters = (0..ARGUMENTS_ASKED_FOR).map(|_| open(self.place())).collect();
                self.asked.push(crate::api::FunctionId(function));
            }
        }
        self.print_questions()
    }

    /// Takes back those of them that got no answer. The others are left with what their names suggest.
    pub fn close_questions(&mut self) {
        let received = self.functions.iter().filter(|it| it.is_callback).flat_map(|it| &it.parameters);
        let open = received.filter(|it| self[it.place].is_empty() && !self[it.place].is_open && it.name.len() > 1);
        let open = open.filter(|it| !self.is_presumed(it.place));
        let likely: Vec<_> = open.filter_map(|it| Some((it.place, witness::kind_by_name(&it.name)?))).collect();
        likely.into_iter().for_each(|(place, kind)| self.allow(place, kind));
        self.adopt_presumptions();
        for function in std::mem::take(&mut self.asked) {
            let count = self[function].parameters.iter().rposition(|it| !self[it.place].is_empty());
            self[function].parameters.truncate(count.map_or(0, |last| last + 1));
        }
    }

    /// As it is where no check is asked.
    pub fn unchecked(mut self) -> Self {
        self.adopt_presumptions();
        self
    }

    /// Whether the observation is about a question, and so no fault of the draft.
    pub fn is_answer(&self, printed: &Printed, observation: &Observation) -> bool {
        self.asked_place(printed, observation).is_some()
    }

    /// `seen` is what the check found at the observation's place.
    pub fn take_answer(&mut self, printed: &Printed, observation: &Observation, seen: &Shape) {
        if let Some(place) = self.asked_place(printed, observation) {
            self.take_shape(seen, place, &crate::shapes::Names { printed: Some(printed), has_this: true });
        }
    }

    fn asked_place(&self, printed: &Printed, observation: &Observation) -> Option<PlaceId> {
        let place = self.place_at(printed.mark_at(observation.claim.place.start)?);
        let is_about_value = matches!(observation.breach, Breach::WrongValue(_) | Breach::NoResult);
        self.content_at(place, &observation.claim.path).filter(|it| is_about_value && printed.asks_about(*it))
    }
}
