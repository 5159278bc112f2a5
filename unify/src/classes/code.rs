//! Turns each function's body into flows between places.

use std::sync::Arc;

use swc_ecma_ast::{BinaryOp, UnaryOp};

use super::activity::{Activity, State, Use};
use super::definitions::Holder;
use super::graph::{ANY, Class, Key, OBJECTS, Place, Rule};
use super::{Builder, Expression, Written};
use crate::ir::{self, Entry, Expr, Stmt};
use crate::limits::TRACKED_ARGUMENTS;
use crate::syntax::{Form, FunctionId, Script, VariableId, is_comparison};
use crate::value::{Kinds, Name};

/// The function whose body is being read.
pub(super) struct Reader<'b, 'w> {
    pub builder: &'b mut Builder<'w>,
    pub script: &'b Arc<Script>,
    id: FunctionId,
    slots: Vec<Place>,
    /// Whether each slot's value is used for more than a test.
    is_used: Vec<bool>,
    result: Place,
    pub activity: Activity,
}

impl Builder<'_> {
    pub(super) fn read_function(&mut self, script: &Arc<Script>, id: FunctionId) {
        let (function, body, class) = (script.function(id), script.body(id), self.function(script, id));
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
        let Reader { slots, is_used, activity, .. } = reader;
        for position in (0..body.parameters).filter(|position| !is_used[*position as usize]) {
            let parameter = self.graph.part(class, Key::Parameter(position));
            [parameter, slots[position as usize]].into_iter().for_each(|place| self.graph.make_inert(place));
        }
        self.classes.activities.insert((Arc::as_ptr(script) as usize, id), activity);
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
                        // Its caller may be a user.
                        self.note(value, Use::Opens);
                        self.builder.graph.flow(value, self.result);
                    }
                    Stmt::Each { over_keys, item, .. } => {
                        self.note(value, Use::Opens);
                        let each = if *over_keys { self.of(Kinds::STRING) } else { self.item_of(value) };
                        self.builder.graph.flow(each, self.slots[*item as usize]);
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
        self.builder.classes.uses.entry(place).or_default().push(usage);
    }

    /// Whether this code ran while the library loaded, so that the snapshot shows what it did.
    pub(super) fn is_loading(&self) -> bool {
        self.script.function(self.id).runs_once && !self.builder.work.is_without_heap
    }

    /// A value of which only the kind matters.
    pub(super) fn tested(&mut self, expr: &Expr) -> Place {
        if let Expr::Local(slot) = expr { self.slots[*slot as usize] } else { self.value(expr) }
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
            Expr::Arguments => self.arguments(self.owner_of_this()),
            Expr::Passed => self.arguments(self.id),
            Expr::Class(class) => self.class(class),
            Expr::Array(items, _) => {
                let items = items.iter().map(|item| self.argument(item)).collect::<Vec<_>>();
                self.container(Kinds::ARRAY, &items)
            }
            Expr::Object(entries, _) => {
                let class = self.builder.graph.class();
                let object = self.builder.graph.object(Kinds::OBJECT, class);
                self.define(object, entries);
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
                self.set(holder, &three.1, &three.2, value);
                value
            }
            Expr::Assign(slot, cell, written) => {
                let value = self.value(written);
                slot.iter().for_each(|slot| self.builder.graph.flow(value, self.slots[*slot as usize]));
                cell.iter().for_each(|id| self.assign(*id, written, value));
                value
            }
            Expr::Binary(op, pair) => self.binary(*op, &pair.0, &pair.1),
            Expr::Conditional(three) => {
                self.tested(&three.0);
                let [yes, no] = [&three.1, &three.2].map(|operand| self.value(operand));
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
                self.item_of(list)
            }
            Expr::Rest(whole, _) | Expr::Omit(whole, _) => self.value(whole),
            _ => {
                for operand in expr.operands() {
                    if matches!(expr, Expr::Unary(..)) {
                        self.tested(operand);
                    } else {
                        let value = self.value(operand);
                        self.note(value, Use::Opens);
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
        this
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
        Some(argument)
    }

    fn arguments(&mut self, function: FunctionId) -> Place {
        let class = self.builder.function(self.script, function);
        let keys = (0..TRACKED_ARGUMENTS).map(Key::Parameter).chain([Key::Arguments]);
        let all: Vec<_> = keys.map(|key| self.builder.graph.part(class, key)).collect();
        self.container(Kinds::ARRAY, &all)
    }

    pub(super) fn container(&mut self, kind: Kinds, items: &[Place]) -> Place {
        let graph = &mut self.builder.graph;
        let class = graph.class();
        let contents = graph.part(class, Key::Contents);
        items.iter().for_each(|item| graph.flow(*item, contents));
        let container = graph.object(kind, class);
        items.iter().for_each(|item| self.note(*item, Use::Opens));
        container
    }

    pub(super) fn either(&mut self, choices: &[Place]) -> Place {
        let joined = self.builder.graph.place();
        choices.iter().for_each(|choice| self.builder.graph.flow(*choice, joined));
        joined
    }

    fn binary(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Place {
        let keeps_left = matches!(op, BinaryOp::LogicalOr | BinaryOp::NullishCoalescing);
        let name = left.as_text().filter(|_| op == BinaryOp::In);
        let left = if keeps_left { self.value(left) } else { self.tested(left) };
        let right = if op.may_short_circuit() { self.value(right) } else { self.tested(right) };
        if op == BinaryOp::In {
            self.note(right, name.map_or(Use::Opens, |name| Use::Reads(name.clone())));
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
        self.value(key);
        key.as_text().map_or(Key::Contents, |name| Key::Named(name.clone()))
    }

    fn get(&mut self, holder: Place, key: &Expr) -> Place {
        match self.key(key) {
            Key::Named(name) if name == "length" => self.of(Kinds::NUMBER),
            Key::Named(name) => {
                self.note(holder, Use::Reads(name.clone()));
                let value = self.load(holder, Key::Named(name));
                self.builder.work.must_hold.push(value);
                value
            }
            _ => {
                self.note(holder, Use::Opens);
                self.item_of(holder)
            }
        }
    }

    fn set(&mut self, holder: Place, key: &Expr, written: &Expr, value: Place) {
        let key = self.key(key);
        self.activity.writes.push(State::Part(holder, key.clone()));
        self.note(value, if key == Key::Contents { Use::Opens } else { Use::Hands(holder) });
        if let Key::Named(name) = &key {
            self.note(holder, Use::Writes(name.clone()));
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

    fn define(&mut self, object: Place, entries: &[Entry]) {
        for entry in entries {
            match entry {
                Entry::Value(key, written, _) => {
                    let value = self.value(written);
                    if let Some(name) = key.as_text() {
                        self.note_definition(Written::Property(name.clone()), Holder::Place(object), written, value);
                    }
                    self.set(object, key, written, value);
                }
                Entry::Getter(key, getter, _) => {
                    let getter = self.value(getter);
                    self.builder.graph.when(getter, Kinds::FUNCTION, Rule::Store(Key::This, object, OBJECTS));
                    let result = self.load(getter, Key::Result);
                    self.set(object, key, key, result);
                }
                Entry::Spread(source, _) => {
                    let source = self.value(source);
                    self.note(source, Use::Opens);
                    self.builder.graph.flow_only(source, object, Kinds::OBJECT | Kinds::UNKNOWN);
                }
                Entry::Setter(..) => {}
            }
        }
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
