//! Recorded arguments for trials to vary. They end up in witnesses, so they hold only what the user's files spell out.

use model::Example;
use snapshot::{Heap, Key, Kind, Slot, Value};
use tscore::Literal;

use super::Follower;
use super::overloads::Chosen;
use crate::limits::{FOLLOWED_DEPTH, SEEDS_PER_SIGNATURE};

impl Follower<'_> {
    pub(super) fn keep_seed(&mut self, call: &Chosen, values: &[Value]) {
        if self.found.seeds.get(&call.declared.span).is_some_and(|known| known.len() >= SEEDS_PER_SIGNATURE) {
            return;
        }
        let mut seed: Vec<_> = values.iter().map(|value| self.example(value, FOLLOWED_DEPTH)).collect();
        seed.truncate(values.iter().rposition(|value| *value != Value::Undefined).map_or(0, |last| last + 1));
        if seed.iter().any(|it| !matches!(it, Example::Function | Example::Other)) {
            let known = self.found.seeds.entry(call.declared.span.clone()).or_default();
            known.extend((!known.contains(&seed)).then_some(seed));
        }
    }

    fn example(&self, value: &Value, depth: usize) -> Example {
        let Value::Object(id) = value else {
            let is_spelt = |it: &Literal| {
                matches!(it, Literal::Boolean(_)) || self.table.literals.contains(it.text().trim_start_matches('-'))
            };
            return check::as_literal(value).filter(is_spelt).map_or(Example::Other, Example::Literal);
        };
        let object = self.heap.object(*id);
        match (object.kind, depth.checked_sub(1)) {
            (Kind::Function(_), _) => Example::Function,
            (Kind::Array, Some(depth)) => {
                Example::Array(self.items(*id).iter().map(|item| self.example(item, depth)).collect())
            }
            (Kind::Plain, Some(depth)) if !self.objects.contains_key(id) => {
                let member = |it: &snapshot::Property| match (&it.key, &it.slot) {
                    (Key::Name(name), Slot::Data(value)) if self.table.literals.contains(&**name) => {
                        Some((name.clone(), self.example(value, depth)))
                    }
                    _ => None,
                };
                Example::Object(object.properties.iter().filter_map(member).collect())
            }
            _ => Example::Other,
        }
    }
}
