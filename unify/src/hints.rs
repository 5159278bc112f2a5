//! The literals that a function works with, which make good inputs for calling it.

use check::{ParameterHints, SourceHints as Hints};
use indexmap::IndexSet;
use snapshot::{Key, ObjectId, Slot, Value};

use crate::inputs::ParameterUse;
use crate::limits::{MAX_HELPERS, MAX_HINT_BYTES, MAX_HINTS};
use crate::program::{Program, Source};
use crate::syntax::{Mention, Use, VariableId};

fn add_string(hints: &mut Hints, text: &str) {
    if text.len() <= MAX_HINT_BYTES {
        add(&mut hints.strings, text.to_owned());
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.len() < MAX_HINTS && !list.contains(&item) {
        list.push(item);
    }
}

impl Program<'_> {
    /// The literals in a function and in the helpers that it calls directly.
    pub fn hints(&self, function: ObjectId) -> Hints {
        let mut hints = Hints::default();
        let function = self.unwrapped(function);
        let Some(source) = self.source(function) else { return hints };
        let of_parameter = |position| {
            let members = self.demand(&source, position).members.into_iter();
            let reads = members.filter(|(_, member)| member.is_read_directly).map(|(name, _)| name).collect();
            ParameterHints { kinds: ParameterUse::of(self, function, position).handled, reads }
        };
        hints.parameters = (0..source.function().parameters.len()).map(of_parameter).collect();
        let mut helpers = Vec::new();
        for (variable, member) in collect(&source, &mut hints).into_iter().take(MAX_HINTS) {
            match (self.captured(function, &source, variable), member) {
                (Some(Value::String(text)), _) => add_string(&mut hints, &text),
                (Some(Value::Number(number)), _) => add(&mut hints.numbers, number),
                (Some(Value::Object(helper)), Use::Called) => helpers.push(helper),
                (Some(Value::Object(holder)), Use::MemberCalled(name)) => {
                    if let Some(Slot::Data(Value::Object(helper))) =
                        self.heap.object(holder).own(&Key::from(&*name)).map(|property| &property.slot)
                    {
                        helpers.push(*helper);
                    }
                }
                _ => {}
            }
        }
        helpers.truncate(MAX_HELPERS);
        self.prefetch_code(helpers.iter().copied());
        for helper in helpers.into_iter().filter_map(|helper| self.source(helper)) {
            collect(&helper, &mut hints);
        }
        hints
    }
}

/// Adds the literals of the function and of those in it, and returns how they use variables from outside.
fn collect(source: &Source, hints: &mut Hints) -> Vec<(VariableId, Use)> {
    let (script, mut uses) = (&source.script, IndexSet::new());
    for mention in script.mentions_within(source.id) {
        match mention {
            Mention::Text(text) => add_string(hints, text),
            Mention::Number(number) => add(&mut hints.numbers, *number),
            Mention::Pattern(pattern) => add(&mut hints.patterns, pattern.to_string()),
            Mention::Variable(id, usage) => {
                uses.extend((script.variable(*id).owner < Some(source.id)).then(|| (*id, usage.clone())));
            }
            Mention::Function(_) => {}
        }
    }
    uses.into_iter().collect()
}
