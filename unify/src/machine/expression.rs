//! Evaluates expressions.

use swc_ecma_ast::{BinaryOp, UnaryOp};
use tscore::Answer;

use super::flow::Frame;
use super::narrow::fork;
use super::{Invocation, Machine};
use crate::ir::{Argument, Call, Class, Entry, Expr};
use crate::program::Source;
use crate::store::{Field, List, Nature, Object};
use crate::syntax::FunctionId;
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    pub(super) fn evaluate(&mut self, frame: &mut Frame, expression: &Expr) -> Val {
        if !frame.flow.is_live {
            return Val::never();
        }
        self.steps += 1;
        let reads = self.probe.reads;
        let value = self.compute(frame, expression);
        let is_recorded = matches!(expression, Expr::Get(_) | Expr::Call(_) | Expr::Cell(_) | Expr::Item(..));
        let mut value = if is_recorded { self.completed(expression, value) } else { value };
        self.probe.mark(&mut value, reads);
        value
    }

    fn compute(&mut self, frame: &mut Frame, expression: &Expr) -> Val {
        match expression {
            Expr::Constant(value) => value.clone(),
            Expr::Local(slot) => frame.flow.get(*slot),
            Expr::Cell(variable) => self.read_cell(frame, *variable),
            Expr::Global(name) => self.global(name),
            Expr::This => frame.this.clone(),
            Expr::NewTarget => frame.new_target.clone(),
            Expr::Callee => frame.callee.clone().into(),
            Expr::Arguments => self.arguments_object(frame),
            Expr::Passed => self.array(frame.passed.clone()),
            Expr::Super => self.home_prototype(frame),
            Expr::Function(id) => self.closure(frame, *id),
            Expr::Class(class) => self.class(frame, class),
            Expr::Regex => self.world.standard_instance("RegExp"),
            Expr::Array(items, at) => {
                let items = self.list(frame, items);
                self.reach(*at);
                self.array(items)
            }
            Expr::Object(entries, at) => {
                self.reach(*at);
                let object = self.allocate(Object::default()).into();
                self.define_entries(frame, &object, entries, true);
                object
            }
            Expr::Get(operands) => self.member(frame, &operands.0, &operands.1).1,
            Expr::Set(operands, at) => {
                let (object, key) = (self.evaluate(frame, &operands.0), self.evaluate(frame, &operands.1));
                let value = self.evaluate(frame, &operands.2);
                self.misuse(frame, &object, Kinds::KNOWN - Kinds::REFERENCE);
                self.reach(*at);
                self.set(&object, &key, &value);
                value
            }
            Expr::Define(object, entries) => {
                let object = self.evaluate(frame, object);
                self.define_entries(frame, &object, entries, true);
                object
            }
            Expr::Delete(operands) => {
                let (object, key) = (self.evaluate(frame, &operands.0), self.evaluate(frame, &operands.1));
                self.delete(&object, &key);
                Answer::Maybe.into()
            }
            Expr::Assign(slot, cell, value) => {
                let value = self.evaluate(frame, value).stored();
                match (slot, cell) {
                    (_, Some(variable)) => self.write_cell(frame, *variable, &value),
                    (None, None) => self.escape(&value),
                    (Some(_), None) => {}
                }
                slot.iter().for_each(|&slot| frame.flow.set(slot, value.clone()));
                value
            }
            Expr::Unary(operator, operand) => {
                let operand = self.evaluate(frame, operand);
                self.unary(*operator, &operand)
            }
            Expr::Binary(operator, operands) if operator.may_short_circuit() => {
                self.rejoining(frame, |this, frame| this.logical(frame, *operator, &operands.0, &operands.1))
            }
            Expr::Binary(operator, operands) => {
                let (left, right) = (self.evaluate(frame, &operands.0), self.evaluate(frame, &operands.1));
                if *operator == BinaryOp::In {
                    self.misuse(frame, &right, Kinds::KNOWN - Kinds::REFERENCE);
                }
                self.binary(*operator, &left, &right)
            }
            Expr::Conditional(choice) => self.rejoining(frame, |this, frame| {
                let paths = this.split(frame, &choice.0);
                this.either(frame, paths, |this, frame, which| {
                    this.evaluate(frame, if which { &choice.1 } else { &choice.2 })
                })
            }),
            Expr::Sequence(steps) => {
                let Some((last, first)) = steps.split_last() else { return Val::undefined() };
                first.iter().for_each(|step| self.discard(frame, step));
                self.evaluate(frame, last)
            }
            Expr::Call(call) => self.call_expression(frame, call, true),
            Expr::New(call) => {
                let (callee, arguments) = (self.evaluate(frame, &call.callee), self.list(frame, &call.arguments));
                self.reach(call.at);
                self.calling(frame, |this| this.construct(&callee, arguments, &callee))
            }
            Expr::SuperCall(arguments, at) => {
                let arguments = self.list(frame, arguments);
                self.reach(*at);
                self.super_call(frame, arguments)
            }
            Expr::Await(value) => {
                let value = self.evaluate(frame, value);
                self.awaited(&value)
            }
            Expr::Item(subject, position) => {
                let subject = self.evaluate(frame, subject);
                self.misuse(frame, &subject, Kinds::NOT_ITERABLE);
                self.items(&subject).at(*position as usize)
            }
            Expr::Rest(subject, position) => {
                let subject = self.evaluate(frame, subject);
                let rest = self.items(&subject).skip(*position as usize);
                self.array(rest)
            }
            Expr::Omit(subject, names) => {
                let (subject, copy) = (self.evaluate(frame, subject), self.allocate(Object::default()));
                self.copy_properties(&copy.into(), &subject);
                self.store.get(copy).fields.retain(|name, _| !names.contains(name));
                copy.into()
            }
            Expr::Opaque(operands) => {
                for operand in operands {
                    let value = self.evaluate(frame, operand);
                    self.escape(&value);
                }
                Val::unknown()
            }
            Expr::Unmodelled => {
                frame.is_lost = true;
                Val::unknown()
            }
        }
    }

    /// Runs an expression for its effects alone, which spares most calls.
    pub(super) fn discard(&mut self, frame: &mut Frame, expression: &Expr) {
        match expression {
            _ if !frame.flow.is_live => {}
            Expr::Call(call) => drop(self.call_expression(frame, call, false)),
            Expr::Sequence(steps) => steps.iter().for_each(|step| self.discard(frame, step)),
            Expr::Binary(operator @ (BinaryOp::LogicalAnd | BinaryOp::LogicalOr), operands) => {
                self.rejoining(frame, |this, frame| {
                    let paths = this.split(frame, &operands.0);
                    this.either(frame, paths, |this, frame, which| {
                        if which == (*operator == BinaryOp::LogicalAnd) {
                            this.discard(frame, &operands.1);
                        }
                        Val::never()
                    });
                });
            }
            _ => drop(self.evaluate(frame, expression)),
        }
    }

    fn logical(&mut self, frame: &mut Frame, operator: BinaryOp, left: &Expr, right: &Expr) -> Val {
        // The path on which the left operand is the result comes first.
        let (paths, kept) = if operator == BinaryOp::NullishCoalescing {
            let value = self.evaluate(frame, left);
            let is_nullish = self.binary(BinaryOp::EqEq, &value, &Val::undefined());
            let (can_stay, can_go) = (is_nullish.kinds.has(Kinds::FALSE), is_nullish.kinds.has(Kinds::TRUE));
            (fork(frame, can_stay, can_go, is_nullish.is_vague), value.without(Kinds::NULLISH))
        } else if is_boolean(left) {
            let (yes, no) = self.split(frame, left);
            if operator == BinaryOp::LogicalOr {
                ((yes, no), Val::boolean(true))
            } else {
                ((no, yes), Val::boolean(false))
            }
        } else {
            let value = self.evaluate(frame, left);
            let (yes, no) = self.split_on(frame, left, &value);
            if operator == BinaryOp::LogicalOr {
                ((yes, no), self.truthy(&value))
            } else {
                ((no, yes), self.falsy(&value))
            }
        };
        self.either(frame, paths, |this, frame, stays| if stays { kept.clone() } else { this.evaluate(frame, right) })
    }

    /// Evaluates `object[key]`, and gives the receiver too.
    fn member(&mut self, frame: &mut Frame, object: &Expr, key: &Expr) -> (Val, Val) {
        let (holder, key) = (self.evaluate(frame, object), self.evaluate(frame, key));
        self.misuse(frame, &holder, Kinds::NULLISH);
        self.probe.inspect(&key);
        self.note_dereference(frame, object);
        let receiver =
            if matches!(object, Expr::Super) { frame.this.clone() } else { holder.clone().without(Kinds::NULLISH) };
        let private = key.as_text().filter(|name| name.starts_with('#'));
        let value = match private.and_then(|name| frame.source.script.private_method(name, frame.source.id)) {
            Some((method, false)) => self.closure(frame, method),
            Some((getter, true)) => {
                let getter = self.closure(frame, getter);
                self.call(&getter, &Invocation::plain(receiver.clone(), List::default()))
            }
            None if matches!(object, Expr::Super) => match key.as_text() {
                Some(name) => self.each_part(&holder, |this, part| this.lookup(part, name, &receiver)),
                None => Val::unknown(),
            },
            None => self.get(&holder, &key),
        };
        let value = if value.is_never() { Val::unknown() } else { value };
        (receiver, Val { is_probed: value.is_probed || holder.is_probed, ..value })
    }

    fn call_expression(&mut self, frame: &mut Frame, call: &Call, needs_result: bool) -> Val {
        let (this, callee, name) = match &call.callee {
            Expr::Get(operands) => {
                let (receiver, method) = self.member(frame, &operands.0, &operands.1);
                (receiver, method, if let Expr::Constant(key) = &operands.1 { key.as_text() } else { None })
            }
            // Sloppy code would see the global object, so `this` is not simply undefined.
            other => (Val::undefined().vague_if(true), self.evaluate(frame, other), None),
        };
        let invocation = Invocation::plain(this, self.list(frame, &call.arguments));
        self.misuse(frame, &callee, Kinds::KNOWN - Kinds::FUNCTION);
        self.note_dereference(frame, &call.callee);
        // What such a call can change is covered by the summaries of writes.
        if !needs_result && !self.is_thorough && !invocation.values().chain([&callee]).any(Val::is_tracked) {
            return Val::unknown();
        }
        self.reach(call.at);
        self.calling(frame, |this| match name {
            Some(name) => this.call_method(&callee, name, &invocation),
            None => this.call(&callee, &invocation),
        })
    }

    /// Makes a call from this frame, which goes no further if the call cannot return.
    pub(super) fn calling(&mut self, frame: &mut Frame, call: impl FnOnce(&mut Self) -> Val) -> Val {
        if !frame.flow.is_live {
            return Val::never();
        }
        let was_in_doubt = self.is_in_doubt;
        self.is_in_doubt |= frame.flow.is_doubtful;
        let result = call(self);
        self.is_in_doubt = was_in_doubt;
        if result.is_never() {
            frame.take_flow();
        }
        result
    }

    fn list(&mut self, frame: &mut Frame, items: &[Argument]) -> List {
        let mut list = List::exactly(Vec::with_capacity(items.len().min(8)));
        for item in items {
            let value = self.evaluate(frame, &item.value).stored();
            if !item.is_spread {
                list.push(value);
                continue;
            }
            self.misuse(frame, &value, Kinds::NOT_ITERABLE);
            let mut spread = self.items(&value);
            let known = spread.rest.has_unknown().then(|| self.world.library.classes.of_items(&item.value)).flatten();
            known.into_iter().for_each(|items| spread.rest = self.summarised(&items));
            list.append(spread);
        }
        list
    }

    fn closure(&mut self, frame: &Frame, id: FunctionId) -> Val {
        let source = Source { script: frame.source.script.clone(), id };
        self.reach(source.function().range);
        self.allocate(Object::of(Nature::Closure(source, frame.scope))).into()
    }

    fn class(&mut self, frame: &mut Frame, class: &Class) -> Val {
        let parent = class.parent.as_ref().map(|parent| self.evaluate(frame, parent));
        let constructor = self.closure(frame, class.constructor);
        let prototype = self.get(&constructor, &Val::text("prototype"));
        if let Some(parent) = parent {
            let inherited = self.get(&parent, &Val::text("prototype"));
            self.set_prototype(&prototype, &inherited);
            self.set_prototype(&constructor, &parent);
        }
        self.define_entries(frame, &prototype, &class.methods, false);
        self.define_entries(frame, &constructor, &class.statics, false);
        if class.has_static_block {
            self.escape(&constructor);
        }
        constructor
    }

    fn define_entries(&mut self, frame: &mut Frame, object: &Val, entries: &[Entry], is_enumerable: bool) {
        for entry in entries {
            let (key, value, at) = match entry {
                Entry::Value(key, value, at) | Entry::Getter(key, value, at) => {
                    (self.evaluate(frame, key), self.evaluate(frame, value), at)
                }
                Entry::Setter(key, at) => (self.evaluate(frame, key), Val::unknown(), at),
                Entry::Spread(source, at) => {
                    let source = self.evaluate(frame, source);
                    self.reach(*at);
                    self.copy_properties(object, &source);
                    continue;
                }
            };
            let has_getter =
                |this: &mut Self, name| object.atoms().any(|atom| this.store.get(atom).fields.contains_key(name));
            match key.single() {
                Some(Part::Text(name)) if name == "__proto__" => self.set_prototype(object, &value),
                Some(Part::Text(name)) if matches!(entry, Entry::Setter(..)) && has_getter(self, name) => {}
                _ => {
                    let field = Field::new(value, Some(frame.source.span(*at)));
                    self.define(
                        object,
                        &key,
                        Field { is_getter: matches!(entry, Entry::Getter(..)), is_enumerable, ..field },
                    );
                }
            }
        }
    }
}

/// Whether an expression gives `true` or `false` by its form.
fn is_boolean(expression: &Expr) -> bool {
    match expression {
        Expr::Unary(UnaryOp::Bang, _) => true,
        Expr::Binary(BinaryOp::LogicalAnd | BinaryOp::LogicalOr, operands) => {
            is_boolean(&operands.1) && is_boolean(&operands.0)
        }
        Expr::Binary(operator, _) => crate::syntax::is_comparison(*operator),
        _ => false,
    }
}
