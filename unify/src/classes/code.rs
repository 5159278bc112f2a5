//! Turns each function's body into flows between places.

use std::sync::Arc;

use model::{Clue, ValueKind};
use swc_ecma_ast::{BinaryOp, UnaryOp};

use super::activity::{Activity, Filler, Preset, State, Use};
use super::calls::is_assign;
use super::definitions::Holder;
use super::graph::{ANY, Class, Key, OBJECTS, Place, Rule};
use super::{Builder, Expression, InScript, Written};
use crate::ir::{self, Entry, Expr, Stmt};
use crate::limits::{MAX_DEFAULTS, TRACKED_ARGUMENTS};
use crate::literals::{kind_named, kind_of};
use crate::syntax::{Form, FunctionId, Script, VariableId, is_comparison};
use crate::value::{Kinds, Name};

/// The function whose body is being read.
pub(super) struct Reader<'b, 'w> {
    pub builder: &'b mut Builder<'w>,
    pub script: &'b Arc<Script>,
    pub id: FunctionId,
    slots: Vec<Place>,
    /// Whether each slot's value is used for more than a test.
    is_used: Vec<bool>,
    result: Place,
    pub activity: Activity,
}

impl Builder<'_> {
    pub(super) fn read_function(&mut self, script: &Arc<Script>, id: FunctionId) {
        let (function, body, class) = (script.function(id), script.body(id), self.function(script, id));
        let identity = (Arc::as_ptr(script) as usize, id);
        self.classes.relations.starts.push((self.graph.place(), identity));
        let slots: Vec<_> = (0..body.slots).map(|_| self.graph.place()).collect();
        let unplaced = self.graph.part(class, Key::Arguments);
        for (position, slot) in (0..body.parameters).zip(&slots) {
            let parameter = self.graph.part(class, Key::Parameter(position));
            self.graph.flow(parameter, *slot);
            self.graph.flow(unplaced, *slot);
            self.work.must_hold.push(*slot);
        }
        let mut result = self.graph.part(class, Key::Result);
        if function.is_async || function.is_generator {
            self.graph.give(result, Kinds::UNKNOWN);
            result = self.graph.place();
        } else if !body.returns_value {
            self.graph.give(result, Kinds::UNDEFINED);
        }
        let is_used = vec![body.counts_arguments; slots.len()];
        let mut reader = Reader { builder: self, script, id, slots, is_used, result, activity: Activity::default() };
        reader.block(&body.statements);
        reader.block(&body.fields);
        super::guards::forbidden(&body.statements).into_iter().for_each(|value| reader.note_forbidden(value));
        let Reader { slots, is_used, mut activity, .. } = reader;
        activity.arguments.extend((0..body.parameters).zip(slots.iter().copied()));
        for position in (0..body.parameters).filter(|position| !is_used[*position as usize]) {
            let parameter = self.graph.part(class, Key::Parameter(position));
            [parameter, slots[position as usize]].into_iter().for_each(|place| self.graph.make_inert(place));
        }
        self.classes.activities.insert(identity, activity);
    }
}

impl Reader<'_, '_> {
    fn block(&mut self, statements: &[Stmt]) {
        for statement in statements {
            let (expressions, blocks) = statement.parts();
            for expression in expressions {
                let is_test = matches!(statement, Stmt::If(..) | Stmt::Loop { .. });
                let value = if is_test { self.tested(expression) } else { self.value(expression) };
                match statement {
                    Stmt::Return(..) => {
                        let is_deferred =
                            self.script.function(self.id).is_async || self.script.function(self.id).is_generator;
                        self.note(value, if is_deferred { Use::Escapes } else { Use::Returned });
                        self.builder.graph.flow(value, self.result);
                    }
                    Stmt::Each { over_keys, item, .. } => {
                        self.note(value, Use::Enumerates);
                        let each = if *over_keys { self.of(Kinds::STRING) } else { self.item_of(value) };
                        self.builder.graph.flow(each, self.slots[*item as usize]);
                        self.suggest(value, || {
                            Some(if *over_keys { Clue::Enumerated } else { Clue::Is(ValueKind::Array) })
                        });
                        if self.builder.work.wants_clues && !over_keys {
                            self.note(value, Use::Indexed(each));
                        }
                    }
                    _ => {}
                }
            }
            blocks.into_iter().for_each(|block| self.block(block));
        }
    }

    pub(super) fn of(&mut self, kinds: Kinds) -> Place {
        self.builder.constant(kinds)
    }

    pub(super) fn note(&mut self, place: Place, usage: Use) {
        // All literals of a kind share one place, which no argument reaches.
        if !self.builder.work.constants.values().any(|constant| *constant == place) {
            self.builder.classes.uses.entry(place).or_default().push((self.builder.graph.newest(), usage));
        }
    }

    pub(super) fn suggest(&mut self, place: Place, clue: impl FnOnce() -> Option<Clue>) {
        if let Some(clue) = self.builder.work.wants_clues.then(clue).flatten() {
            self.note(place, Use::Suggests(clue));
        }
    }

    fn clue_of_operand(&self, op: BinaryOp, other: &Expr) -> Option<Clue> {
        use BinaryOp::{Add, EqEq, EqEqEq, In, InstanceOf, NotEq, NotEqEq};
        match (op, kind_of(other), other) {
            (Add, Some(ValueKind::Number), _) => Some(Clue::Is(ValueKind::Number)),
            (Add, Some(ValueKind::String), _) => Some(Clue::Joined),
            (InstanceOf, _, Expr::Global(name)) => Some(Clue::InstanceOf((**name).into())),
            (InstanceOf, _, Expr::Cell(id)) => Some(Clue::InstanceOf((*self.script.variable(*id).name).into())),
            (Add | EqEq | EqEqEq | NotEq | NotEqEq | In | InstanceOf, ..) | (_, Some(ValueKind::String), _) => None,
            _ => (!op.may_short_circuit()).then_some(Clue::Is(ValueKind::Number)),
        }
    }

    /// Notes the kind of a literal that a value is compared with, or replaced by.
    fn note_beside(&mut self, place: Place, other: &Expr) {
        if let Some(kind) = kind_of(other).filter(|kind| !kind.is_nullish()) {
            self.note(place, Use::Meet(Some(kind)));
        }
    }

    fn note_forbidden(&mut self, value: &Expr) {
        let place = match value {
            Expr::Local(slot) => self.slots.get(*slot as usize),
            _ => self.builder.classes.expressions.get(&Expression::of(value)),
        };
        if let Some(&place) = place {
            self.note(place, Use::Forbidden);
        }
    }

    fn note_copier(&mut self) {
        self.builder.work.copiers.push(self.identity(self.id));
    }

    fn identity(&self, function: FunctionId) -> InScript {
        (Arc::as_ptr(self.script) as usize, function)
    }

    fn note_arguments(&mut self, function: FunctionId, position: u32, place: Place, is_list: bool) {
        self.builder.work.lent_arguments.push((self.identity(function), position, place, is_list));
    }

    /// Whether this code ran while the library loaded, so that the snapshot shows what it did.
    pub(super) fn is_loading(&self) -> bool {
        self.script.function(self.id).runs_once && !self.builder.work.is_without_heap
    }

    /// A value of which only the kind matters.
    pub(super) fn operand(&mut self, expr: &Expr) -> Place {
        if let Expr::Local(slot) = expr { self.slots[*slot as usize] } else { self.value(expr) }
    }

    fn tested(&mut self, expr: &Expr) -> Place {
        let place = self.operand(expr);
        self.note(place, Use::Tested);
        place
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Place {
        let place = self.evaluate(expr);
        if matches!(expr, Expr::Get(_) | Expr::Call(_) | Expr::Cell(_) | Expr::Item(..)) {
            self.builder.classes.expressions.insert(Expression::of(expr), place);
        }
        place
    }

    fn evaluate(&mut self, expr: &Expr) -> Place {
        match expr {
            Expr::Constant(value) => self.of(super::kinds_of_primitives(value)),
            Expr::Local(slot) => {
                self.is_used[*slot as usize] = true;
                self.slots[*slot as usize]
            }
            Expr::Cell(id) => {
                let (variable, _) = self.builder.variable(self.script, *id);
                self.activity.reads.push(State::Variable(variable));
                variable
            }
            Expr::This | Expr::Super => self.this(),
            Expr::Callee => self.function(self.id),
            Expr::Function(id) => {
                // Whoever makes a function mostly sees to it that it runs.
                let function = self.function(*id);
                self.activity.calls.push(function);
                function
            }
            Expr::Arguments => self.arguments(self.owner_of_this(), 0),
            Expr::Passed => self.arguments(self.id, 0),
            Expr::Rest(whole, start) if matches!(**whole, Expr::Passed) => self.arguments(self.id, *start),
            Expr::Get(_) if is_assign(expr) => {
                self.note_copier();
                self.builder.assign()
            }
            Expr::Class(class) => self.class(class),
            Expr::Array(items, _) => {
                let items = items.iter().map(|item| self.argument(item)).collect::<Vec<_>>();
                self.container(Kinds::ARRAY, &items)
            }
            Expr::Object(entries, _) => {
                let class = self.builder.graph.class();
                let object = self.builder.graph.object(Kinds::OBJECT, class);
                let presets = self.define(object, entries);
                if (1..=MAX_DEFAULTS).contains(&presets.len()) {
                    let maker = (!self.script.function(self.id).runs_once).then(|| self.identity(self.id));
                    self.builder.classes.presets.insert(class, (maker, presets));
                }
                self.builder.classes.empty_objects.extend(entries.is_empty().then_some(object));
                object
            }
            Expr::Define(object, entries) => {
                let object = self.value(object);
                self.define(object, entries);
                object
            }
            Expr::Get(place) if let Some(argument) = self.fixed_argument(&place.0, &place.1) => argument,
            Expr::Get(place) if is_environment(&place.0) => self.of(Kinds::STRING | Kinds::UNDEFINED),
            Expr::Get(place) => {
                let holder = self.value(&place.0);
                self.get(holder, &place.1)
            }
            Expr::Set(three, _) => {
                let (holder, value) = (self.value(&three.0), self.value(&three.2));
                self.note_later_write(three, value);
                if let Some(name) = three.1.as_text() {
                    self.note_definition(
                        Written::Property(name.clone()),
                        self.holder_of(&three.0, holder),
                        &three.2,
                        value,
                    );
                }
                if let Some(name) = three.1.as_text() {
                    self.note(holder, Use::Writes(name.clone(), kind_of(&three.2).filter(|kind| !kind.is_nullish())));
                }
                self.set(holder, matches!(three.0, Expr::This), &three.1, &three.2, value);
                value
            }
            Expr::Assign(slot, cell, written) => {
                let value = self.value(written);
                slot.iter().for_each(|slot| self.builder.graph.flow(value, self.slots[*slot as usize]));
                cell.iter().for_each(|id| self.assign(*id, written, value));
                if let (Some(slot), Expr::Get(place)) = (slot, &**written)
                    && !matches!(place.1, Expr::Constant(_))
                {
                    self.note(self.slots[*slot as usize], Use::Replaced);
                }
                value
            }
            Expr::Binary(op, pair) => self.binary(*op, &pair.0, &pair.1),
            Expr::Conditional(three) => {
                self.tested(&three.0);
                let [yes, no] = [&three.1, &three.2].map(|operand| self.value(operand));
                self.note_beside(yes, &three.2);
                self.note_beside(no, &three.1);
                self.either(&[yes, no])
            }
            Expr::Sequence(steps) => {
                let last = steps.iter().fold(None, |_, step| Some(self.value(step)));
                last.unwrap_or_else(|| self.of(Kinds::UNDEFINED))
            }
            Expr::Call(call) => self.call(call),
            Expr::New(call) => self.construct(call),
            Expr::SuperCall(arguments, _) => self.call_parent(self.owner_of_this(), arguments),
            Expr::Item(list, _) => {
                let list = self.value(list);
                self.note(list, Use::Escapes);
                self.item_of(list)
            }
            Expr::Rest(whole, _) | Expr::Omit(whole, _) => self.value(whole),
            _ => {
                for operand in expr.operands() {
                    match expr {
                        Expr::Unary(UnaryOp::Bang, _) => drop(self.tested(operand)),
                        Expr::Unary(..) => {
                            let value = self.operand(operand);
                            self.note(value, Use::Meet(None));
                            let is_numeric =
                                matches!(expr, Expr::Unary(UnaryOp::Minus | UnaryOp::Plus | UnaryOp::Tilde, _));
                            self.suggest(value, || is_numeric.then_some(Clue::Is(ValueKind::Number)));
                        }
                        _ => {
                            let value = self.value(operand);
                            self.note(value, Use::Escapes);
                        }
                    }
                }
                self.of(match expr {
                    Expr::Unary(UnaryOp::Bang | UnaryOp::Delete, _) | Expr::Delete(_) => Kinds::BOOLEAN,
                    Expr::Unary(UnaryOp::TypeOf, _) => Kinds::STRING,
                    Expr::Unary(..) => Kinds::NUMBER,
                    _ => Kinds::UNKNOWN,
                })
            }
        }
    }

    fn assign(&mut self, id: VariableId, written: &Expr, value: Place) {
        let (declared, key) = (self.script.variable(id), (Arc::as_ptr(self.script) as usize, id));
        if declared.owner.is_some_and(|owner| self.script.function(owner).runs_once)
            && self.builder.work.is_without_heap
        {
            self.note_definition(Written::Property(declared.name.clone()), Holder::Variable(key), written, value);
        }
        if !declared.is_shared {
            return;
        }
        self.note_definition(Written::Variable(key), Holder::Variable(key), written, value);
        let (variable, is_loaded) = self.builder.variable(self.script, id);
        // What `require` gives is unknown here, and known to the snapshot.
        let kinds = if is_loaded && self.is_loading() { ANY - Kinds::UNKNOWN } else { ANY };
        self.builder.graph.flow_only(value, variable, kinds);
        if declared.owner != Some(self.id) {
            self.activity.writes.push(State::Variable(variable));
            self.builder.note_written(Written::Variable(key), value, newly_written(written));
        }
    }

    fn note_later_write(&mut self, (holder, key, written): &(Expr, Expr, Expr), value: Place) {
        let is_constructor = matches!(self.script.function(self.id).form, Form::Constructor { .. });
        let is_initial = self.is_loading() || (is_constructor && matches!(holder, Expr::This));
        let is_on_prototype = holder.as_member().is_some_and(|(_, name)| name == "prototype");
        if let Some(name) = key.as_text().filter(|_| !is_initial && !is_on_prototype) {
            self.builder.note_written(Written::Property(name.clone()), value, newly_written(written));
        }
    }

    pub(super) fn argument(&mut self, argument: &ir::Argument) -> Place {
        let value = self.value(&argument.value);
        if argument.is_spread { self.item_of(value) } else { value }
    }

    fn function(&mut self, id: FunctionId) -> Place {
        let class = self.builder.function(self.script, id);
        self.builder.graph.object(Kinds::FUNCTION, class)
    }

    /// The nearest function that is no arrow.
    fn owner_of_this(&self) -> FunctionId {
        let mut id = self.id;
        while self.script.function(id).form == Form::Arrow {
            id = self.script.function(id).parent;
        }
        id
    }

    pub(super) fn this(&mut self) -> Place {
        let class = self.builder.function(self.script, self.owner_of_this());
        let this = self.builder.graph.part(class, Key::This);
        self.builder.work.must_hold.push(this);
        *self.activity.this.insert(this)
    }

    /// `arguments.length` and `arguments[1]`, which compilers write for defaults, need not mix the arguments.
    fn fixed_argument(&mut self, holder: &Expr, key: &Expr) -> Option<Place> {
        let (Expr::Arguments, Expr::Constant(key)) = (holder, key) else { return None };
        if key.as_text().is_some_and(|name| name == "length") {
            return Some(self.of(Kinds::NUMBER));
        }
        let (position, class) = (key.as_number()? as u32, self.builder.function(self.script, self.owner_of_this()));
        let places = [Key::Parameter(position), Key::Arguments].map(|key| self.builder.graph.part(class, key));
        let argument = self.either(&places);
        self.builder.work.must_hold.push(argument);
        self.note_arguments(self.owner_of_this(), position, argument, false);
        Some(argument)
    }

    fn arguments(&mut self, function: FunctionId, start: u32) -> Place {
        let class = self.builder.function(self.script, function);
        let keys = (0..TRACKED_ARGUMENTS).map(Key::Parameter).chain([Key::Arguments]);
        let all: Vec<_> = keys.map(|key| self.builder.graph.part(class, key)).collect();
        let list = self.container(Kinds::ARRAY, &all);
        self.note_arguments(function, start, list, true);
        list
    }

    pub(super) fn container(&mut self, kind: Kinds, items: &[Place]) -> Place {
        let graph = &mut self.builder.graph;
        let class = graph.class();
        let contents = graph.part(class, Key::Contents);
        items.iter().for_each(|item| graph.flow(*item, contents));
        let container = graph.object(kind, class);
        items.iter().for_each(|item| self.note(*item, Use::Escapes));
        container
    }

    pub(super) fn either(&mut self, choices: &[Place]) -> Place {
        let joined = self.builder.graph.place();
        choices.iter().for_each(|choice| self.builder.graph.flow(*choice, joined));
        joined
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Place {
        let keeps_left = matches!(op, BinaryOp::LogicalOr | BinaryOp::NullishCoalescing);
        let (left_operand, right_operand) = (left, right);
        let left = match (left, right.as_text().and_then(|name| kind_named(name))) {
            (Expr::Unary(UnaryOp::TypeOf, inner), Some(kind)) if is_comparison(op) => {
                let value = self.operand(inner);
                self.note(value, if kind.is_nullish() { Use::Meet(None) } else { Use::Meet(Some(kind)) });
                return self.of(Kinds::BOOLEAN);
            }
            _ if keeps_left => self.value(left),
            _ if op == BinaryOp::LogicalAnd => self.tested(left),
            _ => self.operand(left),
        };
        let right = if op.may_short_circuit() { self.value(right) } else { self.operand(right) };
        if self.builder.work.wants_clues {
            let clues = [
                self.clue_of_operand(op, right_operand),
                self.clue_of_operand(op, left_operand).filter(|_| op != BinaryOp::InstanceOf),
            ];
            [left, right].into_iter().zip(clues).for_each(|(place, clue)| self.suggest(place, || clue));
        }
        match (op, left_operand.as_text()) {
            (BinaryOp::In, Some(name)) => {
                let nothing = self.of(Kinds::UNDEFINED);
                self.note(right, Use::Reads(name.clone(), nothing));
            }
            (BinaryOp::In, None) => self.note(right, Use::Enumerates),
            (BinaryOp::LogicalAnd, _) => {}
            _ if keeps_left => self.note_beside(left, right_operand),
            (BinaryOp::Add, _) => [left, right].into_iter().for_each(|place| self.note(place, Use::Meet(None))),
            _ => {
                self.note(left, Use::Meet(kind_of(right_operand).filter(|kind| !kind.is_nullish())));
                self.note(right, Use::Meet(None));
            }
        }
        match op {
            // The left side of `&&` is the result only if it is falsy, which no object is.
            BinaryOp::LogicalAnd => {
                let result = self.either(&[right]);
                self.builder.graph.flow_only(left, result, ANY - OBJECTS);
                result
            }
            BinaryOp::LogicalOr | BinaryOp::NullishCoalescing => self.either(&[left, right]),
            BinaryOp::Add => {
                let graph = &mut self.builder.graph;
                let (sum, addends) = (graph.place(), Kinds::NUMBER | Kinds::BOOLEAN | Kinds::UNKNOWN);
                for (one, other) in [(left, right), (right, left)] {
                    graph.when(one, Kinds::STRING, Rule::Give(sum, Kinds::STRING));
                    let unknown = Rule::When(other, addends | OBJECTS, Box::new(Rule::Give(sum, Kinds::UNKNOWN)));
                    graph.when(one, Kinds::UNKNOWN | OBJECTS, unknown);
                }
                let number = Rule::When(right, Kinds::NUMBER, Box::new(Rule::Give(sum, Kinds::NUMBER)));
                graph.when(left, Kinds::NUMBER, number);
                sum
            }
            _ => self.of(if is_comparison(op) { Kinds::BOOLEAN } else { Kinds::NUMBER }),
        }
    }

    pub(super) fn load(&mut self, holder: Place, key: Key) -> Place {
        self.activity.reads.push(State::Part(holder, key.clone()));
        let graph = &mut self.builder.graph;
        let value = graph.place();
        graph.when(holder, OBJECTS, Rule::Load(key, value));
        graph.flow_only(holder, value, Kinds::UNKNOWN);
        value
    }

    pub(super) fn item_of(&mut self, list: Place) -> Place {
        let item = self.load(list, Key::Contents);
        self.builder.graph.flow_only(list, item, Kinds::STRING);
        // A map gives pairs, and another object whatever its iterator likes.
        self.builder.graph.when(list, Kinds::MAP, Rule::Give(item, Kinds::UNKNOWN));
        self.builder.work.must_hold.push(item);
        item
    }

    fn key(&mut self, key: &Expr) -> Key {
        let place = self.value(key);
        self.note(place, Use::Meet(None));
        self.suggest(place, || Some(Clue::Joined));
        key.as_text().map_or(Key::Contents, |name| Key::Named(name.clone()))
    }

    fn get(&mut self, holder: Place, key: &Expr) -> Place {
        match self.key(key) {
            Key::Named(name) if name == "length" => {
                self.suggest(holder, || Some(Clue::Length));
                self.of(Kinds::NUMBER)
            }
            Key::Named(name) => {
                let value = self.load(holder, Key::Named(name.clone()));
                self.note(holder, Use::Reads(name, value));
                self.builder.work.must_hold.push(value);
                value
            }
            _ => {
                self.note(holder, Use::Enumerates);
                let item = self.item_of(holder);
                let is_position = kind_of(key) == Some(ValueKind::Number);
                self.suggest(holder, || Some(if is_position { Clue::Length } else { Clue::Enumerated }));
                if self.builder.work.wants_clues {
                    self.note(holder, Use::Indexed(item));
                }
                item
            }
        }
    }

    fn set(&mut self, holder: Place, is_on_this: bool, key: &Expr, written: &Expr, value: Place) {
        let key = self.key(key);
        self.activity.writes.push(State::Part(holder, key.clone()));
        if key == Key::Contents {
            self.note(value, Use::Escapes);
            self.note_copier();
        }
        if let Key::Named(name) = &key {
            self.note(value, Use::Kept { holder, name: name.clone(), is_on_this });
            if !self.is_loading() {
                let stray = self.builder.graph.stray(name, None);
                self.builder.graph.when(holder, Kinds::UNKNOWN, Rule::Blur(value, stray));
            }
        }
        let kinds = if self.is_loading() { ANY - Kinds::UNKNOWN } else { ANY };
        let graph = &mut self.builder.graph;
        if matches!(written, Expr::Function(_)) {
            graph.when(value, Kinds::FUNCTION, Rule::Store(Key::This, holder, OBJECTS));
        }
        graph.when(holder, OBJECTS, Rule::Store(key, value, kinds));
    }

    /// Gives the members that are spelt out.
    fn define(&mut self, object: Place, entries: &[Entry]) -> Vec<Preset> {
        let mut fillers = Vec::new();
        let last_spread = entries.iter().rposition(|entry| matches!(entry, Entry::Spread(..)));
        for (position, entry) in entries.iter().enumerate() {
            match entry {
                Entry::Value(key, written, _) => {
                    let value = self.value(written);
                    if let Some(name) = key.as_text() {
                        self.note_definition(Written::Property(name.clone()), Holder::Place(object), written, value);
                        let kind = kind_of(written).filter(|kind| !kind.is_nullish());
                        fillers.push(Filler::Member(Preset { name: name.clone(), kind, value }));
                        if last_spread.is_some_and(|spread| spread < position) {
                            self.note(object, Use::Writes(name.clone(), kind));
                        }
                    }
                    self.set(object, false, key, written, value);
                }
                Entry::Getter(key, getter, _) => {
                    let getter = self.value(getter);
                    self.builder.graph.when(getter, Kinds::FUNCTION, Rule::Store(Key::This, object, OBJECTS));
                    let result = self.load(getter, Key::Result);
                    self.set(object, false, key, key, result);
                }
                Entry::Spread(written, _) => {
                    let source = self.value(written);
                    self.note(source, Use::Copied(object, fillers.iter().take(MAX_DEFAULTS).cloned().collect()));
                    let is_parameter =
                        matches!(written, Expr::Local(slot) if *slot < self.script.body(self.id).parameters);
                    fillers.extend(
                        (!is_parameter && !matches!(written, Expr::Call(_) | Expr::This))
                            .then_some(Filler::Object(source)),
                    );
                    self.builder.graph.flow_only(source, object, Kinds::OBJECT | Kinds::UNKNOWN);
                }
                Entry::Setter(..) => {}
            }
        }
        fillers.into_iter().filter_map(|it| if let Filler::Member(preset) = it { Some(preset) } else { None }).collect()
    }

    /// An instance has the classes of its prototypes, so a field belongs to a family of constructors and a name.
    fn class(&mut self, class: &ir::Class) -> Place {
        let (constructor, function) =
            (self.function(class.constructor), self.builder.function(self.script, class.constructor));
        let instance = self.builder.instance_of(function);
        if let Some(parent) = &class.parent {
            let parent = self.value(parent);
            let inherited = self.load(parent, Key::Named(Name::from("prototype")));
            let own = self.builder.graph.part(function, Key::Named(Name::from("prototype")));
            self.builder.graph.flow_only(inherited, own, Kinds::OBJECT);
            let slot = self.parent_of(function);
            self.builder.graph.flow(parent, slot);
        }
        self.define(instance, &class.methods);
        self.define(constructor, &class.statics);
        constructor
    }

    pub(super) fn parent_of(&mut self, constructor: Class) -> Place {
        self.builder.graph.part(constructor, Key::Named(Name::from("__proto__")))
    }
}

/// The kinds that an assignment can bring in. A sum mostly adds to what was there, and keeps its kind.
fn newly_written(written: &Expr) -> Kinds {
    if matches!(written, Expr::Binary(BinaryOp::Add, _)) { ANY - Kinds::UNKNOWN } else { ANY }
}

/// `process.env`.
fn is_environment(expr: &Expr) -> bool {
    matches!(expr.as_member(), Some((Expr::Global(holder), name)) if holder == "process" && name == "env")
}
