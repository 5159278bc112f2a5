//! Passes an object that notes what is asked of it. That shows demands which the analysis has lost track of.

use std::sync::Arc;

use check::Chain;
use model::{Clue, Demand, MemberDemand, ValueKind};
use snapshot::{Outcome, Value};

use crate::absorb::items;
use crate::api::{Key, PlaceId, Role};
use crate::demands::Asker;
use crate::drafter::Drafter;
use crate::limits::OPTIONS_WATCHED;
use crate::objects::is_public;
use crate::probe::Probe;

/// It notes names as they are, and everything else after a space.
const SPY: &str = "const asked = [], note = (it) => asked.length < 200 && asked.push(it), spy = new Proxy({}, { \
ownKeys: () => (note(' keys'), []), \
get: (all, key) => key === Symbol.toPrimitive ? (hint) => (note(' ' + hint), 1) \
: (note(key === Symbol.iterator ? ' items' : typeof key === 'string' ? key : ' '), all[key]) });";
/// The language itself, or any code that tells values apart, asks for these.
const ASKED_OF_ALL: [&str; 5] = ["then", "toJSON", "nodeType", "call", "apply"];

impl Drafter<'_> {
    /// Adds what a call asks of a parameter, and of its options. Gives the likeliest kind if nothing is sure.
    pub(crate) fn spy_on(&mut self, probe: &Probe, position: usize, count: usize) -> Option<ValueKind> {
        let parameter = &self.api[probe.function].parameters[position];
        let (place, name) = (parameter.place, parameter.name.clone());
        let mut demand = self.watch(probe, (position, count), "spy");
        if !self.api[place].is_empty() {
            demand.members.retain(|_, it| !it.is_called);
        }
        // An example's object is no table if the call asks for one of its members.
        let is_asked = |it: &(Arc<str>, PlaceId)| demand.members.contains_key(&it.0);
        match self.entries.get(&place) {
            Some(entries) if entries.iter().any(is_asked) => {
                _ = self.api.record_in(place, &crate::expect::title(&self.api[probe.function].name, &name), Role::Input)
            }
            Some(_) if self.api[place].structures.is_empty() => return None,
            _ => {}
        }
        let (title, before) = (crate::expect::title(&self.api[probe.function].name, &name), self.options_in(place));
        let owner = self.api[probe.function].instance.or(self.owner(probe.function));
        demand.members.retain(|name, _| before.iter().all(|it| it.0 != *name));
        let guess = self.take_demand(&demand, place, &Asker { name: &name, title, owner, depth: 0, is_optional: true });
        self.spied.extend(before.is_empty().then_some(place));
        let mut options = self.options_in(place);
        options.retain(|(_, inner)| self.api[*inner].is_empty());
        for (name, inner) in options.into_iter().take(OPTIONS_WATCHED) {
            let demand = self.watch(probe, (position, count), &format!("{{ {}: spy }}", source::quote(&name)));
            let asker = Asker {
                name: &name,
                title: crate::capitalised(&name).into(),
                owner: None,
                depth: 1,
                is_optional: true,
            };
            self.take_demand(&demand, inner, &asker);
        }
        guess
    }

    /// A constructor may copy any option to the field of that name. One call shows whether it does.
    pub(crate) fn take_fields_as_options(&mut self, probe: &Probe) -> Option<()> {
        let (api, function) = (&self.api, &self.api[probe.function]);
        let (position, parameter) = function.parameters.iter().enumerate().next_back()?;
        let (place, title) = (parameter.place, crate::expect::title(&function.name, &parameter.name));
        let is_record = api[place].kinds() == [ValueKind::Object]
            && api[place].structures.iter().all(|it| api[*it].role == Role::Input);
        let members = api.lineage(function.instance.filter(|_| is_record)?).flat_map(|it| &api[it].members);
        let fields = members.filter(|(_, it)| !it.is_readonly && !it.is_private && api[it.place].function.is_none());
        let fields: Vec<_> = fields.filter_map(|(key, it)| Some((key.name()?.clone(), it.place))).collect();
        let known = self.options_in(place);
        let is_new = |name: &Arc<str>| known.iter().all(|it| it.0 != *name);
        let numbers = fields.iter().filter(|it| api[it.1].kinds() == [ValueKind::Number]);
        let key = source::quote(&numbers.map(|it| &it.0).find(|it| is_new(it))?.clone());
        let (mut arguments, _) = self.arguments_of(probe, position + 1, 0);
        arguments[position] = format!("{{ ...{}, {key}: 7919 }}", arguments[position]);
        let body = format!("return new ({}){}({})[{key}] === 7919;", probe.holder, probe.callee, arguments.join(", "));
        matches!(self.run(probe, &body)?, Outcome::Returned(Value::Boolean(true))).then_some(())?;
        let record = self.api.record_in(place, &title, Role::Input);
        fields.iter().for_each(|(name, field)| self.add_option(record, name, Some(*field)));
        Some(())
    }

    fn options_in(&self, place: PlaceId) -> Vec<(Arc<str>, PlaceId)> {
        let records = self.api[place].structures.iter().map(|it| &self.api[*it]).filter(|it| it.role == Role::Input);
        let named = |(key, member): (&Key, &crate::api::Member)| Some((key.name()?.clone(), member.place));
        records.flat_map(|it| &it.members).filter_map(named).collect()
    }

    /// `argument` has the spy in it.
    fn watch(&mut self, probe: &Probe, (position, count): (usize, usize), argument: &str) -> Demand {
        let (mut arguments, _) = self.arguments_of(probe, count, 0);
        arguments[position] = argument.to_owned();
        let (new, Probe { holder, callee, .. }) = (self.new_for(probe.function), probe);
        let body = format!(
            "{SPY} try {{ {new}({holder}){callee}({}); }} catch {{ asked.push(' threw'); }} return [...asked];",
            arguments.join(", ")
        );
        let Some(Outcome::Returned(Value::Object(list))) = self.run(probe, &body) else { return Demand::default() };
        let notes: Vec<_> = items(&Chain::new(probe.runner, list))
            .into_iter()
            .filter_map(|it| if let Value::String(note) = it { Some(note) } else { None })
            .collect();
        let mut demand = Demand::default();
        for (at, note) in notes.iter().enumerate() {
            let clue = match &**note {
                " number" => Clue::Is(ValueKind::Number),
                " items" => Clue::Is(ValueKind::Array),
                " string" | " default" => Clue::Joined,
                " keys" => Clue::Enumerated,
                "length" => Clue::Length,
                // Another argument is the key, so this one is a table.
                name if arguments.contains(&source::quote(name)) => Clue::Enumerated,
                name if source::is_identifier(name)
                    && is_public(name)
                    && !ASKED_OF_ALL.contains(&name)
                    && self.is_named(note) =>
                {
                    // A method that is not there ends the call.
                    let is_called = notes.get(at + 1).map_or(at == 0, |it| &**it == " threw");
                    let usage = MemberDemand { is_called, is_read_directly: true, ..MemberDemand::default() };
                    let is_standard = !self.standard_types(note, &usage).is_empty();
                    demand.members.insert(note.clone(), MemberDemand { is_called: is_called && is_standard, ..usage });
                    continue;
                }
                _ => continue,
            };
            demand.clues.push((clue, 0));
        }
        demand
    }
}
