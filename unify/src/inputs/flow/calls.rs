//! Follows the options into helpers, and through merges with defaults.

use check::{Chain, ValueKind};
use snapshot::{Key, Kind, ObjectId, Read, Slot as Stored, Value};

use super::{Flow, Frame, Held};
use crate::inputs::habits::kind_of;
use crate::ir::{Argument, Entry, Expr};
use crate::program::Source;
use crate::value::Name;

impl Flow<'_> {
    pub(super) fn defaults_in(&mut self, frame: &Frame, entries: &[Entry]) {
        for entry in entries {
            match entry {
                Entry::Spread(value, _) => self.defaults(frame, value),
                Entry::Value(_, Expr::Function(_), _) => {}
                Entry::Value(key, value, _) if let Some(name) = key.as_text() => {
                    let option = self.option(name);
                    self.implies(option, kind_of(value));
                }
                _ => {}
            }
        }
    }

    /// Each member of an object that the options are merged with is an option.
    fn defaults(&mut self, frame: &Frame, object: &Expr) {
        if let Expr::Object(entries, _) = object {
            return self.defaults_in(frame, entries);
        }
        // A receiver or a prototype is merged into for its methods.
        let is_data = |id: &ObjectId| Some(*id) != frame.receiver && !Chain::new(self.program.heap, *id).is_prototype();
        let Some(id) = self.in_heap(frame, object).filter(is_data) else { return };
        let object = self.program.heap.object(id);
        for property in object.properties.iter().filter(|it| it.enumerable && object.kind == Kind::Plain) {
            let (Key::Name(name), Stored::Data(value)) = (&property.key, &property.slot) else { continue };
            if value.as_object().is_some_and(|id| self.program.heap.object(id).function_kind().is_some()) {
                continue;
            }
            let option = self.option(&Name::from(&**name));
            let kind = match value {
                Value::String(_) => Some(ValueKind::String),
                Value::Number(_) => Some(ValueKind::Number),
                Value::Boolean(_) => Some(ValueKind::Boolean),
                _ => None,
            };
            self.implies(option, kind);
        }
    }

    /// The object that an expression names, if it existed when the library had loaded.
    fn in_heap(&self, frame: &Frame, expr: &Expr) -> Option<ObjectId> {
        let member = |holder, name| match self.program.read(holder, name) {
            Read::Value(value) => value.as_object(),
            _ => None,
        };
        match expr {
            Expr::This => frame.receiver,
            Expr::Global(name) => member(self.program.heap.global(), name),
            Expr::Cell(id) => {
                let outermost = self.program.source(frame.closure)?;
                let is_outside = frame.source.script.variable(*id).owner.is_some_and(|owner| owner < outermost.id);
                is_outside.then(|| self.program.captured(frame.closure, &outermost, *id))??.as_object()
            }
            Expr::Sequence(steps) => self.in_heap(frame, steps.last()?),
            _ => {
                let (holder, name) = expr.as_member()?;
                member(self.in_heap(frame, holder)?, name)
            }
        }
    }

    pub(super) fn arguments(&mut self, frame: &mut Frame, arguments: &[Argument]) -> Vec<Held> {
        arguments.iter().map(|argument| self.value(frame, &argument.value)).collect()
    }

    pub(super) fn call(&mut self, frame: &mut Frame, callee: &Expr, arguments: &[Argument], is_new: bool) -> Held {
        let (callee, this, arguments) = match (callee.as_member(), arguments) {
            (Some((function, how)), [this, rest @ ..]) if how == "call" || how == "apply" => {
                (function, Some(&this.value), rest)
            }
            (member, _) => (callee, member.map(|(holder, _)| holder), arguments),
        };
        let (called, held) = (self.value(frame, callee), self.arguments(frame, arguments));
        self.implies(called, Some(ValueKind::Function));
        if let Held::Option(at) = called {
            self.reads.options[at].calls += 1;
        }
        let forwards = matches!(arguments, [Argument { value: Expr::Arguments, .. }]) && frame.position.is_some();
        let position = held.iter().position(|held| *held == Held::Options);
        match (called, position) {
            (_, None) if !forwards => Held::Other,
            (Held::Function(id), Some(_)) => {
                let inner = Source { script: frame.source.script.clone(), id };
                let returns = self.enter(inner, frame.closure, frame.receiver, position);
                if returns { Held::Options } else { Held::Other }
            }
            _ => {
                let function = self.in_heap(frame, callee);
                let prototype = |id| Chain::new(self.program.heap, id).follow("prototype").map(|chain| chain.id());
                let receiver =
                    if is_new { function.and_then(prototype) } else { this.and_then(|it| self.in_heap(frame, it)) };
                self.pass(frame, function, receiver, arguments, &held)
            }
        }
    }

    pub(super) fn pass(
        &mut self,
        frame: &mut Frame,
        function: Option<ObjectId>,
        receiver: Option<ObjectId>,
        arguments: &[Argument],
        held: &[Held],
    ) -> Held {
        let forwards = matches!(arguments, [Argument { value: Expr::Arguments, .. }]);
        let direct = held.iter().position(|held| *held == Held::Options);
        let Some(position) = direct.or(frame.position.filter(|_| forwards)) else { return Held::Other };
        let assign =
            self.in_heap(frame, &Expr::Global("Object".into())).map(|id| self.program.read(id, &"assign".into()));
        let is_assign = function.is_some_and(|id| assign == Some(Read::Value(Value::Object(id))));
        let (mut is_merge, mut returns) = (is_assign, false);
        match function.and_then(|id| Some((id, self.program.source(id)?))) {
            Some((function, source)) => {
                let (before, text) = (self.enumerations, source.text().to_owned());
                let is_variadic = source.script.body(source.id).counts_arguments;
                returns = self.enter(source, function, receiver, Some(position));
                // A merge copies key by key, and names no option itself.
                let copies = self.enumerations > before || (is_variadic && direct.is_some());
                is_merge = copies && arguments.len() > 1 && text.contains('[') && self.names_none(&text);
            }
            None => self.reads.escapes |= !is_assign,
        }
        if is_merge {
            let others = arguments.iter().zip(held).filter(|(_, held)| **held != Held::Options);
            others.for_each(|(argument, _)| self.defaults(frame, &argument.value));
            match arguments.first().map(|target| &target.value) {
                Some(Expr::Local(slot)) => drop(frame.slots.insert(*slot, Held::Options)),
                Some(Expr::Object(..)) => {}
                target => {
                    self.reads.escapes = true;
                    let field = target.and_then(Expr::as_member).filter(|(holder, _)| matches!(holder, Expr::This));
                    self.fields.extend(field.map(|(_, name)| (name.clone(), frame.receiver)));
                }
            }
        }
        if is_merge || returns { Held::Options } else { Held::Other }
    }

    fn names_none(&self, text: &str) -> bool {
        !self.reads.options.keys().any(|name| check::looks_public(name) && text.contains(&format!(".{name}")))
    }
}
