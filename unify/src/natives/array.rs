//! The functions of `Array` that move items or call back.

use tscore::Answer;

use crate::machine::{Invocation, Machine};
use crate::store::{List, Nature};
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    pub fn is_array(&mut self, part: &Part) -> Answer {
        let answer = |is_array| if is_array { Answer::Yes } else { Answer::No };
        match part {
            Part::Atom(atom) if self.store.get(*atom).prototype.is_never() => {
                answer(matches!(self.store.get(*atom).nature, Nature::Array))
            }
            Part::Heap(id) => answer(self.world.object(*id).object.kind == snapshot::Kind::Array),
            Part::Typed(ty) => self.world.is_declared_array(*ty),
            _ if self.kinds(part).has(Kinds::OBJECT | Kinds::UNKNOWN) => Answer::Maybe,
            _ => Answer::No,
        }
    }

    pub(super) fn array_function(&mut self, name: &str, arguments: &List) -> Option<Val> {
        let items = match name {
            "isArray" => return Some(self.each_part(&arguments.at(0), |this, part| this.is_array(part).into())),
            // Its holes get filled, and reading one before that is no result worth judging.
            "Array" if arguments.known.len() == 1 => List::any_number_of(Val::undefined().vague_if(true)),
            "Array" | "of" => arguments.clone(),
            "from" if arguments.known.len() > 1 => {
                let item = self.items(&arguments.at(0)).item().or_kinds(Kinds::UNKNOWN);
                List::any_number_of(self.call_back(&arguments.at(1), List::exactly(vec![item, Val::of(Kinds::NUMBER)])))
            }
            "from" => self.items(&arguments.at(0)),
            _ => return None,
        };
        Some(self.array(items))
    }

    pub(super) fn array_method(&mut self, name: &str, invocation: &Invocation) -> Option<Val> {
        let Invocation { this: array, arguments, .. } = invocation;
        let items = self.items(array);
        let some_item = || items.item().or_kinds(Kinds::UNDEFINED).vague_if(true);
        let copy = match name {
            "push" | "unshift" | "pop" | "shift" | "splice" | "fill" | "sort" | "reverse" => {
                self.mutate(name, invocation);
                return Some(match name {
                    "push" | "unshift" => Val::of(Kinds::NUMBER).vague_if(true),
                    "shift" if !items.known.is_empty() => items.at(0),
                    "pop" if items.is_exact() && !items.known.is_empty() => items.at(items.known.len() - 1),
                    "pop" | "shift" => some_item(),
                    "splice" => self.array(List::any_number_of(items.item())),
                    _ => array.clone(),
                });
            }
            "at" => return Some(some_item()),
            "slice" => match (arguments.known.first().map_or(Some(0.0), Val::as_number), arguments.known.len()) {
                (Some(start), 0 | 1) if start >= 0.0 => items.skip(start as usize),
                _ => List::any_number_of(items.item()),
            },
            "concat" => self.concatenated(items, arguments),
            "forEach" | "map" | "flatMap" | "filter" | "some" | "every" | "find" | "findLast" | "findIndex"
            | "findLastIndex" => {
                let results = self.visit(&items, invocation);
                match name {
                    "forEach" => return Some(Val::undefined()),
                    "some" | "every" => return Some(Answer::Maybe.into()),
                    "find" | "findLast" => return Some(some_item()),
                    "findIndex" | "findLastIndex" => return Some(Val::of(Kinds::NUMBER).vague_if(true)),
                    "map" => results,
                    // The test may be there to keep the items of one type.
                    "filter" if items.item().parts().count() <= 1 => List::any_number_of(items.item()),
                    "filter" => List::any_number_of(items.item().or_kinds(Kinds::UNKNOWN).vague_if(true)),
                    _ => List::unknown(),
                }
            }
            "reduce" | "reduceRight" => return Some(self.reduce(&items, invocation)),
            _ => return None,
        };
        Some(self.array(copy))
    }

    fn mutate(&mut self, name: &str, invocation: &Invocation) {
        let Invocation { this: array, arguments, .. } = invocation;
        let added = match name {
            "push" | "unshift" => arguments.clone(),
            "splice" => arguments.skip(2),
            "fill" => List::any_number_of(arguments.at(0)),
            _ => List::default(),
        };
        if name == "sort" {
            let item = self.items(array).item().or_kinds(Kinds::UNKNOWN);
            self.call_back(&arguments.at(0), List::exactly(vec![item.clone(), item]));
        }
        for part in array.parts() {
            let Some(atom) = part.as_atom().filter(|&atom| self.store.get(atom).is_list()) else {
                self.escape(&added.item().or(&part.into()));
                continue;
            };
            let is_strong = self.is_strong(array, atom);
            let object = self.store.get(atom);
            let (items, has_escaped) = (&mut object.items, object.has_escaped);
            match name {
                "push" if is_strong => items.append(added.clone()),
                "unshift" if is_strong => {
                    let old = std::mem::replace(items, added.clone());
                    items.append(old);
                }
                "shift" if is_strong => *items = items.skip(1),
                "pop" if is_strong && items.is_exact() => drop(items.known.pop()),
                _ => self.add_items(atom, &added.item()),
            }
            if has_escaped {
                self.escape(&added.item());
            }
        }
    }

    fn concatenated(&mut self, mut items: List, arguments: &List) -> List {
        for (position, argument) in arguments.values().enumerate().filter(|(_, argument)| !argument.is_never()) {
            let is_choice = position == arguments.known.len() || argument.parts().count() > 1;
            for part in argument.parts() {
                let added = match self.is_array(&part) {
                    Answer::Yes => self.items(&part.into()),
                    Answer::No => List::exactly(vec![part.into()]),
                    Answer::Maybe => List::unknown(),
                };
                items.append(if is_choice { List::any_number_of(added.item()) } else { added });
            }
        }
        items
    }

    /// Calls back for each item, and gives the results.
    fn visit(&mut self, items: &List, invocation: &Invocation) -> List {
        let (callback, receiver) = (invocation.arguments.at(0), invocation.arguments.at(1));
        let turn = |this: &mut Self, item: &Val, position| {
            let arguments = List::exactly(vec![item.clone(), position, invocation.this.clone()]);
            this.call(&callback, &Invocation::plain(receiver.clone(), arguments)).stored()
        };
        let mut results = List::default();
        let mut done = 0;
        while done < items.known.len() && self.has_fuel() {
            results.push(turn(self, &items.known[done], Val::number(done as f64)));
            done += 1;
        }
        let others = items.skip(done).item();
        if !others.is_never() {
            results.rest.join(&self.perhaps(|this| turn(this, &others, Val::of(Kinds::NUMBER))));
        }
        results.known.retain(|result| !result.is_never());
        results
    }

    fn reduce(&mut self, items: &List, invocation: &Invocation) -> Val {
        let (item, arguments) = (items.item(), &invocation.arguments);
        let mut total = if arguments.known.len() > 1 { arguments.at(1) } else { item.clone().or_kinds(Kinds::UNKNOWN) };
        for _ in 0..if item.is_never() { 0 } else { 2 } {
            let passed = vec![total.clone().widened(), item.clone(), Val::of(Kinds::NUMBER), invocation.this.clone()];
            let next = self.call_back(&arguments.at(0), List::exactly(passed));
            let has_grown = total.would_gain(&next);
            total.join(&next);
            if !has_grown {
                break;
            }
        }
        total.vague_if(true)
    }
}
