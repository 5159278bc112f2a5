//! Arguments for the calls of a draft, as JavaScript.

use check::Chain;
use model::{Shape, ValueKind};
use snapshot::{Slot, Value};
use tscore::Literal;

use crate::api::{Container, FunctionId, PlaceId, Role, StructureId};
use crate::drafter::Drafter;
use crate::limits::OPTION_DEPTH;

/// A value of which nothing is known is an object that tells its place, so that it is known again when it comes back.
const FIRST_MARK: usize = 70_000_000;

/// In the record of a call, a callback's `this` has its number plus this.
pub const RECEIVERS: usize = 60_000;

/// The string for a parameter that suggests no other.
pub const FILLER: &str = "a";

fn marker(place: PlaceId) -> String {
    format!("{{ item: {} }}", FIRST_MARK + place.0)
}

pub fn marked_place(object: &Chain) -> Option<PlaceId> {
    let [only] = &object.object().properties[..] else { return None };
    let Slot::Data(Value::Number(mark)) = only.slot else { return None };
    (only.key == "item".into()).then(|| (mark as usize).checked_sub(FIRST_MARK).map(PlaceId))?
}

pub fn literal(literal: &Literal) -> String {
    if let Literal::String(text) = literal { source::quote(text) } else { literal.written() }
}

/// What is being built, for one call.
pub struct Sampling<'a> {
    /// Each number gives other strings and numbers.
    pub variant: usize,
    pub has_options: bool,
    /// Callbacks give back their first argument, since the function has refused a mark from them.
    pub echoes: bool,
    /// Strings from the function's source and the README.
    pub words: &'a [String],
    /// The callbacks so far, by their numbers in the record.
    pub callbacks: Vec<FunctionId>,
}

impl Drafter<'_> {
    pub(crate) fn sample(&self, place: PlaceId, name: &str, depth: usize, sampling: &mut Sampling) -> String {
        // A function that is allowed beside other kinds mostly stands for a later argument that has moved up.
        let kinds = self.api[place].kinds();
        let usual: Vec<_> = kinds.iter().filter(|it| kinds.len() == 1 || **it != ValueKind::Function).collect();
        match (
            self.shown.get(&place).and_then(|all| all.get(sampling.variant)),
            usual.get(sampling.variant % usual.len().max(1)),
        ) {
            (Some(shown), _) => shown.clone(),
            (_, Some(kind)) if depth <= OPTION_DEPTH => self.sample_of(**kind, place, name, depth, sampling),
            _ => marker(place),
        }
    }

    pub(crate) fn sample_of(
        &self,
        kind: ValueKind,
        place: PlaceId,
        name: &str,
        depth: usize,
        sampling: &mut Sampling,
    ) -> String {
        let (known, variant) = (&self.api[place], sampling.variant);
        let word = known
            .primitives
            .iter()
            .find_map(|it| if let Shape::Literal(word) = it { Some(literal(word)) } else { None });
        match kind {
            ValueKind::String => word.unwrap_or_else(|| {
                let likely = witness::strings_by_name(name).first().copied().unwrap_or(FILLER);
                source::quote(
                    variant.checked_sub(1).and_then(|at| sampling.words.get(at)).map_or(likely, String::as_str),
                )
            }),
            ValueKind::Number => [1, 0, 2, 10][variant % 4].to_string(),
            ValueKind::Boolean => (variant % 2 == 0).to_string(),
            ValueKind::BigInt => "1n".to_owned(),
            ValueKind::Array => {
                let mut item = || {
                    known
                        .content(Container::List)
                        .map_or_else(|| "1".to_owned(), |it| self.sample(it, "", depth + 1, sampling))
                };
                format!("[{}, {}]", item(), item())
            }
            ValueKind::Function => {
                sampling.callbacks.extend(known.function);
                let number =
                    if known.function.is_some() { sampling.callbacks.len() - 1 } else { usize::from(u16::MAX) };
                let answer = known
                    .function
                    .filter(|_| !sampling.echoes)
                    .map_or("all[0]".to_owned(), |it| marker(self.api[it].result));
                // A handler's `this` is the object that it was set on, which the compiler knows.
                let is_asked = known.function.is_some() && !name.is_empty();
                let receiver = format!("if (this !== globalThis) record([{}, [this]]); ", RECEIVERS + number);
                let receiver = if is_asked { &receiver } else { "" };
                format!("function (...all) {{ {receiver}record([{number}, all]); return {answer}; }}")
            }
            ValueKind::Object => match (known.structures.first(), known.platform.first()) {
                (Some(structure), _) => self.sample_object(*structure, depth, sampling),
                (_, Some(platform)) => platform.sample().to_owned(),
                _ if known.content(Container::Promise).is_some() => "Promise.resolve(1)".to_owned(),
                _ => format!("{{ someKey: {} }}", known.content(Container::Table).map_or("1".to_owned(), marker)),
            },
            _ => "undefined".to_owned(),
        }
    }

    fn sample_object(&self, id: StructureId, depth: usize, sampling: &mut Sampling) -> String {
        let structure = &self.api[id];
        if structure.role != Role::Input {
            return self.samples.get(&id).cloned().unwrap_or_else(|| "{}".to_owned());
        }
        let mut members = Vec::new();
        for (key, member) in &structure.members {
            let is_hook = sampling.has_options && self.api[member.place].kinds() == [ValueKind::Function];
            if !member.is_optional || is_hook {
                let value = self.sample(member.place, key.name().map_or("", |it| it), depth + 1, sampling);
                members.push(format!("{}: {value}", key.access()));
            }
        }
        format!("{{ {} }}", members.join(", "))
    }
}
