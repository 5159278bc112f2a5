//! Flows through calls: of the library's functions, of standard ones, and of code that is not known.

use smallvec::SmallVec;

use super::activity::{CallSite, Origin, State, Target, Use};
use super::code::Reader;
use super::graph::{ANY, Key, OBJECTS, Place, Rule};
use crate::ir::{Argument, Call, Expr};
use crate::limits::{STRAY_ARGUMENTS, TRACKED_ARGUMENTS};
use crate::syntax::FunctionId;
use crate::value::{Kinds, Name};

/// Each argument, with the place that it has in the function's class.
type Arguments = Vec<(Key, Place, Written)>;

#[derive(Clone)]
enum Written {
    One(Origin),
    /// The place is that of an item of the list in this one.
    Spread(Place),
}

impl Reader<'_, '_> {
    fn passed(&mut self, arguments: &[Argument]) -> Arguments {
        let placed = arguments.iter().take_while(|it| !it.is_spread).count().min(TRACKED_ARGUMENTS as usize);
        let key = |at: usize| if at < placed { Key::Parameter(at as u32) } else { Key::Arguments };
        let place = |(at, argument): (usize, &Argument)| {
            let (value, origin) = self.with_origin(&argument.value);
            if argument.is_spread {
                (key(at), self.item_of(value), Written::Spread(value))
            } else {
                (key(at), value, Written::One(origin))
            }
        };
        arguments.iter().enumerate().map(place).collect()
    }

    fn with_origin(&mut self, expr: &Expr) -> (Place, Origin) {
        let origin = match expr {
            Expr::Object(..) => Origin::Literal,
            Expr::Local(slot) if *slot < self.script.body(self.id).parameters => Origin::Parameter,
            Expr::Local(_) | Expr::Cell(_) => Origin::Variable,
            _ => expr.as_text().cloned().map_or(Origin::Other, Origin::Text),
        };
        let value = self.value(expr);
        match (expr.as_member(), self.activity.reads.last()) {
            (Some((object, name)), Some(State::Part(holder, Key::Named(read))))
                if read == name && name != "prototype" =>
            {
                (
                    value,
                    Origin::Property { holder: *holder, name: name.clone(), is_on_this: matches!(object, Expr::This) },
                )
            }
            _ => (value, origin),
        }
    }

    fn target(&mut self, callee: &Expr) -> Target {
        match callee {
            Expr::Local(slot) if *slot < self.script.body(self.id).parameters => Target::Other,
            // What a closure has captured may be a parameter too.
            Expr::Cell(id)
                if self.script.variable(*id).is_parameter
                    && !self.script.variable(*id).owner.is_some_and(|it| self.script.function(it).runs_once) =>
            {
                Target::Other
            }
            Expr::Local(_) | Expr::Cell(_) => Target::Named,
            Expr::Sequence(steps) => steps.last().map_or(Target::Other, |last| self.target(last)),
            _ => match callee.as_member() {
                Some((Expr::This, name)) => Target::OwnMethod(name.clone()),
                Some((Expr::Super, _)) => Target::Named,
                Some((Expr::Cell(id), name)) => {
                    Target::MemberOf(self.builder.variable(self.script, *id).0, name.clone())
                }
                _ => Target::Other,
            },
        }
    }

    fn note_call(&mut self, (callee, target): (Place, Target), arguments: &Arguments, result: Place) {
        let (call, mut placed, mut is_shifted) = (self.builder.classes.calls.len(), SmallVec::new(), false);
        self.note(callee, Use::Called);
        for (position, (_, value, written)) in (0..).zip(arguments) {
            match written {
                Written::One(_) if is_shifted => self.note(*value, Use::Escapes),
                Written::Spread(list) if is_shifted => self.note(*list, Use::Escapes),
                Written::One(origin) => {
                    self.note(*value, Use::Passed(call, position));
                    placed.push((*value, origin.clone()));
                }
                Written::Spread(list) => {
                    self.note(*list, Use::Spread(call, position));
                    is_shifted = true;
                }
            }
        }
        if !arguments.is_empty() {
            self.builder.classes.calls.push(CallSite { callee, target, result, arguments: placed });
        }
    }

    fn note_passed(&mut self, callee: Place, written: &[Argument], arguments: &Arguments) {
        if self.builder.work.wants_clues && written.iter().all(|it| !it.is_spread) {
            let named =
                written.iter().zip(arguments).map(|(written, it)| (it.1, self.name_of(&written.value))).collect();
            self.note(callee, Use::CalledWith(named));
        }
    }

    fn note_call_by_key(&mut self, callee: &Expr) {
        if let (Expr::Get(pair), true) = (callee, self.builder.work.wants_clues)
            && let (Expr::This | Expr::Local(_), Expr::Local(_)) = &**pair
        {
            let (holder, key) = (self.operand(&pair.0), self.operand(&pair.1));
            self.note(holder, Use::CalledByKey(key));
        }
    }

    fn name_of(&self, expr: &Expr) -> Option<Name> {
        match expr {
            Expr::Local(slot) => {
                Some(Name::from(&*self.script.function(self.id).parameters.get(*slot as usize)?.as_ident()?.sym))
            }
            Expr::Cell(id) => Some(self.script.variable(*id).name.clone()),
            _ => expr.as_member().map(|it| it.1.clone()),
        }
    }

    fn invoke(&mut self, (callee, target): (Place, Target), this: Option<Place>, arguments: &Arguments) -> Place {
        let (result, unknown) = (self.load(callee, Key::Result), self.of(Kinds::UNKNOWN));
        self.activity.calls.push(callee);
        self.note_call((callee, target), arguments, result);
        let graph = &mut self.builder.graph;
        for (key, argument, _) in arguments {
            graph.when(callee, Kinds::FUNCTION, Rule::Store(key.clone(), *argument, ANY));
            // Unknown code may call a function that it is given with anything.
            let escape = Rule::When(*argument, Kinds::FUNCTION, Box::new(Rule::Store(Key::Arguments, unknown, ANY)));
            graph.when(callee, Kinds::UNKNOWN, escape);
        }
        this.into_iter().for_each(|this| graph.when(callee, Kinds::FUNCTION, Rule::Store(Key::This, this, OBJECTS)));
        self.builder.work.must_hold.push(result);
        result
    }

    pub(super) fn call(&mut self, call: &Call) -> Place {
        if let Some(kinds) = global_path(&call.callee).and_then(|path| self.builder.standard_result(&path)) {
            for (position, argument) in call.arguments.iter().enumerate() {
                let value = self.operand(&argument.value);
                self.suggest_parameter(value, global_path(&call.callee).as_slice(), position);
                let is_array_test = || global_path(&call.callee).is_some_and(|it| it == "Array.isArray");
                self.suggest(value, || is_array_test().then_some(model::Clue::Meets(model::ValueKind::Array)));
                self.note(value, Use::Escapes);
            }
            return self.of(kinds);
        }
        let target = self.target(&call.callee);
        let Some((receiver, name)) = call.callee.as_member().filter(|_| !is_assign(&call.callee)) else {
            let (callee, arguments) = (self.value(&call.callee), self.passed(&call.arguments));
            self.note_passed(callee, &call.arguments, &arguments);
            self.note_call_by_key(&call.callee);
            self.builder.work.must_hold.push(callee);
            return self.invoke((callee, target), None, &arguments);
        };
        let (borrowed, receiver) = (self.target(receiver), self.value(receiver));
        match (&**name, &call.arguments[..]) {
            ("call", [this, rest @ ..]) => {
                let (this, arguments) = (self.argument(this), self.passed(rest));
                self.note_passed(receiver, rest, &arguments);
                self.note(this, Use::Escapes);
                self.invoke((receiver, borrowed), Some(this), &arguments)
            }
            ("apply", [this, list]) => {
                let (this, list) = (self.argument(this), self.argument(list));
                self.note(this, Use::Escapes);
                let arguments = vec![(Key::Arguments, self.item_of(list), Written::Spread(list))];
                self.invoke((receiver, borrowed), Some(this), &arguments)
            }
            ("bind", [this]) => {
                let this = self.argument(this);
                self.note(this, Use::Escapes);
                self.invoke((receiver, borrowed), Some(this), &Vec::new());
                receiver
            }
            _ => self.call_method((receiver, target), name, &call.arguments),
        }
    }

    /// Notes the kind that the standard functions at these paths take at a position, if they agree on one.
    fn suggest_parameter(&mut self, argument: Place, paths: &[String], position: usize) {
        let (world, Some(core)) = (self.builder.world, self.builder.world.core) else { return };
        self.suggest(argument, || {
            let signatures = paths
                .iter()
                .filter_map(|path| world.native_type(&Name::from(&**path)))
                .flat_map(|ty| core.shape(ty).calls.clone());
            let kind_at = |it: std::sync::Arc<tscore::Signature>| {
                let parameter = it.parameters.get(position).or(it.parameters.last().filter(|it| it.rest))?;
                Some(match core.get(parameter.ty) {
                    tscore::Type::Array { element, .. } if parameter.rest => model::ValueKind::of(core, element),
                    _ => model::ValueKind::of(core, parameter.ty),
                })
            };
            let kinds: Vec<_> = signatures.filter_map(kind_at).collect();
            kinds.first().copied()?.filter(|_| kinds.iter().all(|it| *it == kinds[0])).map(model::Clue::Is)
        });
    }

    fn call_method(&mut self, (receiver, target): (Place, Target), name: &Name, written: &[Argument]) -> Place {
        let (method, arguments) = (self.load(receiver, Key::Named(name.clone())), self.passed(written));
        let result = self.invoke((method, target), Some(receiver), &arguments);
        self.note_passed(method, written, &arguments);
        self.note(receiver, Use::Reads(name.clone(), method));
        if self.builder.work.wants_clues {
            let paths = ["String", "Array", "RegExp"].map(|class| format!("{class}.prototype.{name}"));
            for (position, (_, argument, _)) in arguments.iter().enumerate() {
                self.suggest_parameter(*argument, &paths, position);
            }
        }
        let graph = &mut self.builder.graph;
        for (key, argument, _) in &arguments {
            let is_placed = matches!(key, Key::Parameter(0..STRAY_ARGUMENTS) | Key::Arguments);
            if let Some(stray) = is_placed.then(|| graph.stray(name, Some(key.clone()))) {
                graph.when(receiver, Kinds::UNKNOWN, Rule::Blur(*argument, stray));
            }
        }
        if let Some(text) = written.first().and_then(|first| first.value.as_text()) {
            for (key, argument, _) in &arguments[1..] {
                let Key::Parameter(position) = key else { break };
                let sent = Key::Sent(name.clone(), text.clone(), position - 1);
                graph.when(receiver, OBJECTS, Rule::Store(sent, *argument, ANY));
            }
        }
        let values: Vec<_> = arguments.iter().map(|(_, argument, _)| *argument).collect();
        if !self.container_method(receiver, name, &values, result) {
            for (kind, gives) in self.builder.standard_methods(name) {
                let rule = gives.map_or(Rule::Give(method, Kinds::UNKNOWN), |kinds| Rule::Give(result, kinds));
                self.builder.graph.when(receiver, kind, rule);
            }
            // A method that the code never defines is a host's.
            self.builder.work.methods.push((receiver, method));
        }
        result
    }

    /// The methods of arrays, maps and sets that move items. Gives whether it is one.
    fn container_method(&mut self, receiver: Place, name: &str, arguments: &[Place], result: Place) -> bool {
        let stored = match name {
            "push" | "unshift" | "add" => arguments,
            "set" => arguments.get(1..).unwrap_or_default(),
            "splice" => arguments.get(2..).unwrap_or_default(),
            "fill" => arguments.get(..1).unwrap_or_default(),
            _ => &[],
        };
        if !stored.is_empty() {
            self.activity.writes.push(State::Part(receiver, Key::Contents));
        }
        let mut rules: Vec<_> = stored.iter().map(|item| Rule::Store(Key::Contents, *item, ANY)).collect();
        rules.extend(arguments.first().filter(|_| name == "set").map(|key| Rule::Store(Key::MapKeys, *key, ANY)));
        let visits = matches!(name, "forEach" | "map" | "filter" | "find" | "some" | "every" | "findIndex" | "sort");
        if let Some(callback) = arguments.first().copied().filter(|_| visits) {
            let graph = &mut self.builder.graph;
            let (item, index) = (graph.place(), graph.place());
            rules.push(Rule::Load(Key::Contents, item));
            if name == "sort" {
                rules.push(Rule::Flow(item, index));
            } else {
                graph.when(receiver, Kinds::ARRAY, Rule::Give(index, Kinds::NUMBER));
            }
            graph.when(receiver, Kinds::MAP | Kinds::SET, Rule::Give(index, Kinds::UNKNOWN));
            for (position, passed) in (0..).zip([item, index]) {
                let store = Rule::Store(Key::Parameter(position), passed, ANY);
                rules.push(Rule::When(callback, Kinds::FUNCTION, Box::new(store)));
            }
        }
        rules.push(match name {
            "push" | "unshift" | "findIndex" => Rule::Give(result, Kinds::NUMBER),
            "some" | "every" => Rule::Give(result, Kinds::BOOLEAN),
            "forEach" => Rule::Give(result, Kinds::UNDEFINED),
            "get" | "pop" | "shift" | "at" | "find" => Rule::Load(Key::Contents, result),
            "add" | "set" | "splice" | "fill" | "filter" | "sort" | "reverse" | "slice" => Rule::Flow(receiver, result),
            "values" | "map" => {
                let item = match arguments.first() {
                    Some(callback) => self.load(*callback, Key::Result),
                    None => self.load(receiver, Key::Contents),
                };
                let list = self.container(if name == "map" { Kinds::ARRAY } else { Kinds::SET }, &[item]);
                Rule::Flow(list, result)
            }
            "keys" => {
                let (key, graph) = (self.load(receiver, Key::MapKeys), &mut self.builder.graph);
                graph.when(receiver, Kinds::ARRAY | Kinds::SET, Rule::Give(key, Kinds::UNKNOWN));
                self.builder.work.must_hold.push(key);
                Rule::Flow(self.container(Kinds::SET, &[key]), result)
            }
            _ => return false,
        });
        rules.into_iter().for_each(|rule| self.builder.graph.when(receiver, Kinds::CONTAINER, rule));
        if stored.is_empty() {
            self.activity.reads.push(State::Part(receiver, Key::Contents));
        }
        if matches!(name, "slice" | "at") {
            self.builder.graph.flow_only(receiver, result, Kinds::STRING);
        }
        true
    }

    pub(super) fn construct(&mut self, call: &Call) -> Place {
        let (constructor, arguments) = (self.value(&call.callee), self.passed(&call.arguments));
        let kind = match global_path(&call.callee).as_deref() {
            Some("Map" | "WeakMap") => Kinds::MAP,
            Some("Set" | "WeakSet") => Kinds::SET,
            Some("Array") => Kinds::ARRAY,
            _ => {
                let instance = self.load(constructor, Key::Named(Name::from("prototype")));
                let target = self.target(&call.callee);
                self.invoke((constructor, target), Some(instance), &arguments);
                self.builder.work.must_hold.push(instance);
                // A variable often holds a message first, and then the error that is made of it.
                if self.builder.work.wants_clues && global_path(&call.callee).is_some_and(|it| it.ends_with("Error")) {
                    self.builder.graph.give(instance, Kinds::OBJECT);
                }
                return instance;
            }
        };
        let is_filled = arguments.len() > usize::from(kind == Kinds::ARRAY);
        let item = is_filled.then(|| self.of(Kinds::UNKNOWN));
        let container = self.container(kind, item.as_slice());
        item.into_iter()
            .for_each(|key| self.builder.graph.when(container, Kinds::MAP, Rule::Store(Key::MapKeys, key, ANY)));
        container
    }

    pub(super) fn call_parent(&mut self, constructor: FunctionId, arguments: &[Argument]) -> Place {
        let class = self.builder.function(self.script, constructor);
        let (parent, this, arguments) = (self.parent_of(class), self.this(), self.passed(arguments));
        self.invoke((parent, Target::Named), Some(this), &arguments);
        this
    }
}

pub(super) fn is_assign(expr: &Expr) -> bool {
    matches!(expr.as_member(), Some((Expr::Global(holder), name)) if holder == "Object" && name == "assign")
}

/// `parseInt` or `Math.max`.
fn global_path(expr: &Expr) -> Option<String> {
    match (expr, expr.as_member()) {
        (Expr::Global(name), _) => Some(name.to_string()),
        (_, Some((Expr::Global(holder), name))) => Some(format!("{holder}.{name}")),
        _ => None,
    }
}
