//! Calls each function: first to find which kinds it takes where nothing else tells, and then to see what it gives.

use std::sync::Arc;

use check::Chain;
use model::{Clue, ValueKind};
use snapshot::{Error, Heap, Kind, Outcome, Runner, Value, Waited};

use crate::absorb::{Origin, View, Way, items, iterator_kind};
use crate::api::{Container, FunctionId, Parameter, PlaceId, Role, StructureId, capitalised};
use crate::drafter::{Drafter, Site};
use crate::limits::{COST_OF_A_HANG, MAX_EXPRESSION_BYTES, MAX_RESTARTS, OPEN_PARAMETERS, RESULT_DEPTH, VARIANTS};
use crate::samples::{RECEIVERS, Sampling};

const TRIED: [ValueKind; 5] =
    [ValueKind::String, ValueKind::Number, ValueKind::Array, ValueKind::Object, ValueKind::Function];
/// The number in the record of what an object emits.
const EVENT: usize = 65_000;
const ITERATE: &str = "(items) => { const box = []; \
(async () => { for await (const item of items) if (box.push(item) > 3) break; })().catch(() => {}); return box; }";

/// How a call went, the worst first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grade {
    Refused,
    /// It gave nothing where it can give something, or what junk leads to.
    Poor,
    Good,
}

/// One function's calls.
pub struct Probe<'p> {
    pub runner: &'p Runner,
    pub function: FunctionId,
    /// The receiver's expression, and what follows it up to the arguments.
    pub holder: String,
    pub callee: String,
    words: Vec<String>,
    echoes: bool,
    /// The kind that stands in for each parameter of which nothing is known.
    trying: Vec<Option<ValueKind>>,
}

impl Drafter<'_> {
    pub(crate) fn probe_all(&mut self, is_wanted: &dyn Fn(&Self, FunctionId) -> bool) -> Result<(), Error> {
        let (processes, load) = (self.library.processes, self.library.load);
        let mut runner = processes.take_caller(load)?;
        // A call may give the first object of some class, whose methods were passed over before.
        let (mut next, mut has_progress) = (0, false);
        while self.calls_left > 0 && self.restarts <= MAX_RESTARTS {
            if next == self.api.functions.len() {
                if !std::mem::take(&mut has_progress) {
                    break;
                }
                next = 0;
            }
            let function = FunctionId(next);
            next += 1;
            let Some((holder, callee)) =
                self.way_to(function).filter(|_| is_wanted(self, function) && self.probed.insert(function))
            else {
                continue;
            };
            has_progress = true;
            self.expect(function);
            let own = self.profiles.get(&function).into_iter().flat_map(|it| it.strings.iter().take(2));
            let words = self
                .library
                .readme
                .strings
                .iter()
                .take(2)
                .cloned()
                .chain(["12".to_owned()])
                .chain(own.cloned())
                .collect();
            self.probe(Probe { runner: &runner, function, holder, callee, words, echoes: false, trying: Vec::new() });
            if !runner.is_alive() {
                self.restarts += 1;
                runner = processes.take_caller(load)?;
            }
        }
        processes.hand_back(runner);
        Ok(())
    }

    fn way_to(&self, function: FunctionId) -> Option<(String, String)> {
        match self
            .sites
            .get(&function)
            .filter(|_| !self.probed.contains(&function) && !self.api[function].doc.is_private)?
        {
            Site::Alone(expr) => Some((expr.clone(), String::new())),
            Site::Member(owner, key) => Some((self.samples.get(owner)?.clone(), key.access())),
        }
    }

    fn probe(&mut self, mut probe: Probe) {
        let has_extra = self.add_callback(probe.function);
        let parameters = &self.api[probe.function].parameters;
        let (count, places): (_, Vec<_>) = (parameters.len(), parameters.iter().map(|it| it.place).collect());
        let mut required = parameters.iter().rposition(|it| !it.is_optional).map_or(0, |last| last + 1);
        probe.trying = places
            .iter()
            .map(|place| self.guesses.get(place).copied().filter(|_| self.api[*place].is_empty()))
            .collect();
        let takes_record =
            |this: &Self, at: usize| this.api[places[at]].structures.iter().any(|it| this.api[*it].role == Role::Input);
        let open: Vec<_> = (0..count)
            .filter(|at| {
                self.api[places[*at]].is_empty() || takes_record(self, *at) || self.entries.contains_key(&places[*at])
            })
            .collect();
        for position in open.into_iter().take(OPEN_PARAMETERS) {
            let guess = self.spy_on(&probe, position, required.max(position + 1));
            if self.api[places[position]].is_empty() {
                probe.trying[position] = probe.trying[position].or(guess);
                self.find_kind(&mut probe, position, required.max(position + 1));
            }
            probe.trying[position] = None;
        }
        probe.trying.fill(None);
        let ends_with_callback = places.last().is_some_and(|it| self.api[*it].kinds() == [ValueKind::Function]);
        while required > 0 && self.can_do_without(&probe, required - 1, ends_with_callback && required == count) {
            required -= 1;
            self.api[probe.function].parameters[required].is_optional = true;
        }
        // Whether it gets a callback matters more than its other optional arguments.
        let required = if ends_with_callback && required < count { count - 1 } else { required };
        let result = self.api[probe.function].result;
        // A function that reads or sets, by whether it gets a value, has two results.
        let is_class = self.api[probe.function].instance.is_some();
        let short = if required < count && !is_class { self.api.place() } else { result };
        let mut has_worked = false;
        for variant in 0..if count == 0 { 1 } else { VARIANTS } {
            let grades = [(required, short), (count, result)].into_iter().take(if required < count { 2 } else { 1 });
            let best = grades.map(|(count, place)| self.call_once(&probe, count, variant, Some(place))).max();
            let has_more = places.iter().any(|it| {
                self.shown.get(it).map_or(0, |all| all.len() + 1).max(self.api[*it].kinds().len()) > variant + 1
            });
            has_worked |= best == Some(Grade::Good);
            probe.echoes = !has_worked && variant % 2 == 0;
            if has_worked && !has_more {
                break;
            }
        }
        self.api[result].is_open |= self.is_parser(&probe, [short, result]);
        self.api[probe.function].short_result = (short != result).then_some((short, required));
        let is_unused = |it: &PlaceId| self.api[*it].function.is_none_or(|it| !self.probed.contains(&it));
        if has_extra && places.last().is_some_and(is_unused) {
            self.api[probe.function].parameters.pop();
            (self.api[probe.function].result, self.api[probe.function].short_result) = (short, None);
        }
        // Many a class takes nothing at all, whatever its parameters say.
        if is_class && !has_worked && required > 0 {
            self.call_once(&probe, 0, 0, Some(result));
        }
        self.take_fields_as_options(&probe);
    }

    /// A wrapper may take a callback in place of the promise that it gives.
    fn add_callback(&mut self, function: FunctionId) -> bool {
        let last = self.api[function].parameters.last();
        let is_free = last.is_none_or(|it| !it.is_rest && witness::kind_by_name(&it.name) != Some(ValueKind::Function));
        let is_added = is_free && self.profiles.get(&function).is_some_and(|it| it.is_wrapped);
        if is_added {
            let place = self.api.place();
            self.api.callback_in(place);
            self.api[function].parameters.push(Parameter {
                name: "callback".into(),
                place,
                is_optional: true,
                is_rest: false,
            });
        }
        is_added
    }

    /// Most functions survive a missing argument. It is optional if it is a setting, is tested for, or gives way to a promise.
    fn can_do_without(&mut self, probe: &Probe, position: usize, is_callback: bool) -> bool {
        let demand = self.profiles.get(&probe.function).and_then(|it| it.demands.get(position));
        let is_tested = demand.is_some_and(|it| it.clues.contains(&(Clue::Tested, 0)));
        if is_callback {
            let is_wrapped = self.profiles.get(&probe.function).is_some_and(|it| it.is_wrapped);
            return self.gives_promise(probe, position)
                && (is_wrapped || is_tested || !self.gives_promise(probe, position + 1));
        }
        let is_method = self.owner(probe.function).is_some_and(|it| self.api[it].role == Role::Instance);
        let place = &self.api[self.api[probe.function].parameters[position].place];
        let is_options = |it: &StructureId| {
            self.api[*it].role == Role::Input && self.api[*it].members.values().all(|it| it.is_optional)
        };
        let is_setting = place.kinds() == [ValueKind::Boolean]
            || matches!(&place.structures[..], [only] if is_options(only) && !self.api[*only].members.is_empty());
        let is_last = position + 1 == self.api[probe.function].parameters.len();
        ((is_tested && is_method && is_last) || (is_setting && (position > 0 || !is_last)))
            && (self.call_once(probe, position, 0, None) == Grade::Good
                // Then the other arguments are at fault.
                || (is_setting && position > 0 && self.call_once(probe, position + 1, 0, None) == Grade::Refused))
    }

    fn gives_promise(&mut self, probe: &Probe, count: usize) -> bool {
        let (arguments, Probe { holder, callee, .. }) = (self.arguments_of(probe, count, 0).0, probe);
        let body = format!("return ({holder}){callee}({}) instanceof Promise;", arguments.join(", "));
        matches!(self.run(probe, &body), Some(Outcome::Returned(Value::Boolean(true))))
    }

    /// A function that gives a string for a word and an object for JSON is a parser, whose result goes by the text.
    fn is_parser(&mut self, probe: &Probe, results: [PlaceId; 2]) -> bool {
        let first = self.api[probe.function].parameters.first().map(|it| self.api[it.place].kinds());
        let gives_text = results.iter().any(|it| self.api[*it].kinds().contains(&ValueKind::String));
        let is_open = self.profiles.get(&probe.function).is_some_and(|it| it.outline.result == model::Shape::Unknown);
        let body = format!("return ({}){}('{{\"a\": 7919}}')?.a === 7919;", probe.holder, probe.callee);
        gives_text
            && is_open
            && first.is_some_and(|it| it.contains(&ValueKind::String))
            && matches!(self.run(probe, &body), Some(Outcome::Returned(Value::Boolean(true))))
    }

    /// That a lenient function takes every kind tells nothing. Then only a guess from elsewhere stands.
    fn find_kind(&mut self, probe: &mut Probe, position: usize, count: usize) {
        let place = self.api[probe.function].parameters[position].place;
        let (guess, shown) = (probe.trying[position], self.shown_kinds.remove(&place));
        let mut grade = |this: &mut Self, kind| {
            probe.trying[position] = Some(kind);
            this.call_once(probe, count, 0, None)
        };
        let found = guess.filter(|kind| grade(self, *kind) == Grade::Good).or_else(|| {
            let grades = TRIED.map(|kind| grade(self, kind));
            let best = grades.into_iter().max()?;
            let winners: Vec<_> = TRIED.into_iter().zip(grades).filter(|it| it.1 == best).map(|it| it.0).collect();
            match winners[..] {
                _ if guess
                    .is_some_and(|it| winners.contains(&it) || !TRIED.contains(&it) || it == ValueKind::String) =>
                {
                    guess
                }
                // It takes anything, and a test for a class is only one of its cases.
                _ if winners.len() == TRIED.len() && best == Grade::Good => {
                    self.tested_for.remove(&place);
                    self.takes_anything.insert(place);
                    None
                }
                _ if shown.is_some_and(|it| winners.contains(&it) || !TRIED.contains(&it)) => shown,
                [ValueKind::Array, ValueKind::Object, ValueKind::Function] => Some(ValueKind::Object),
                [only] | [only @ ValueKind::Number, _] | [ValueKind::String, only @ ValueKind::Array] => Some(only),
                _ => None,
            }
        });
        probe.trying[position] = None;
        self.guesses.remove(&place);
        found.into_iter().for_each(|kind| self.guess(place, kind));
        self.take_tested_classes(place);
    }

    pub(crate) fn new_for(&self, function: FunctionId) -> &'static str {
        if self.api[function].instance.is_some() { "new " } else { "" }
    }

    /// The first `count` arguments. The sampling has the callbacks among them.
    pub(crate) fn arguments_of<'p>(
        &self,
        probe: &'p Probe,
        count: usize,
        variant: usize,
    ) -> (Vec<String>, Sampling<'p>) {
        let mut sampling = Sampling {
            variant,
            echoes: probe.echoes,
            has_options: count == probe.trying.len(),
            words: &probe.words,
            callbacks: Vec::new(),
        };
        let argument = |(it, kind): (&Parameter, &Option<ValueKind>)| match kind {
            Some(kind) => self.sample_of(*kind, it.place, &it.name, 0, &mut sampling),
            None => self.sample(it.place, &it.name, 0, &mut sampling),
        };
        let arguments = self.api[probe.function].parameters[..count].iter().zip(&probe.trying).map(argument).collect();
        (arguments, sampling)
    }

    /// `None` once there are no calls left.
    pub(crate) fn run(&mut self, probe: &Probe, body: &str) -> Option<Outcome> {
        self.calls_left = self.calls_left.checked_sub(1).filter(|_| probe.runner.is_alive())?;
        let exports = probe.runner.loaded(self.library.load).map_or(Value::Undefined, |it| it.exports.clone());
        let program = format!(
            "function (lib, libDefault, nodeModule, recorder) {{ const {{ seen, record }} = recorder(); {body} }}"
        );
        let outcome = probe.runner.evaluate(&program, &[exports.clone(), exports]);
        if !matches!(outcome, Outcome::Returned(_) | Outcome::Threw { .. }) {
            self.calls_left = self.calls_left.saturating_sub(COST_OF_A_HANG);
        }
        Some(outcome)
    }

    /// `result` is where to keep what the call gives. Without it the call is only graded.
    fn call_once(&mut self, probe: &Probe, count: usize, variant: usize, result: Option<PlaceId>) -> Grade {
        let Probe { runner, function, holder, callee, .. } = probe;
        let (arguments, mut sampling) = self.arguments_of(probe, count, variant);
        let (takes_callback, handlers) = (!sampling.callbacks.is_empty(), self.set_handlers(*function, &mut sampling));
        let callbacks = sampling.callbacks;
        let (arguments, new) = (arguments.join(", "), self.new_for(*function));
        let places: Vec<_> = self.api[*function].parameters[..count].iter().map(|it| it.place).collect();
        let body = format!(
            "const holder = {holder}, given = [{arguments}]; {handlers}\
             const {{ emit }} = Object(holder), spy = function (...all) {{ record([{EVENT}, all]); return emit.apply(this, all); }}; \
             if (typeof emit === \"function\" && holder !== lib) Reflect.defineProperty(holder, \"emit\", {{ value: spy, configurable: true }}); \
             seen[0] = [{new}holder{callee}(...given), holder, ...given]; return seen;"
        );
        let list = |value: &Value| value.as_object().map(|id| items(&Chain::new(*runner, id))).unwrap_or_default();
        let Some(Outcome::Returned(seen)) = self.run(probe, &body) else { return Grade::Refused };
        let [value, receiver, given @ ..] = &list(&seen).first().map(list).unwrap_or_default()[..] else {
            return Grade::Refused;
        };
        let is_promise = self.is_thenable(*runner, value);
        let waited = (is_promise || (takes_callback && list(&seen).len() == 1))
            .then(|| runner.settle(&seen, Some(value).filter(|_| is_promise)));
        let (grade, promised) = match waited {
            Some(Waited::Stuck) => return (runner.end(), Grade::Refused).1,
            Some(Waited::Idle(Some(Err(_)))) => (Grade::Refused, None),
            Some(Waited::Idle(Some(Ok(promised)))) => (Grade::Good, Some(promised)),
            _ => (self.grade(*function, value), None),
        };
        let Some(result) = result else { return grade };
        let is_written = |(value, place): (&Value, &PlaceId)| {
            let is_ours = self.api[*place].structures.iter().all(|it| self.api[*it].role == Role::Input);
            Some((value.as_object().filter(|_| is_ours)?, *place))
        };
        let given = given.iter().zip(&places).filter_map(is_written).collect();
        let program = self.program.clone();
        let view = View { heap: *runner, program: program.over(*runner), origin: Origin::Call, given };
        let expr =
            Some(format!("({new}({holder}){callee}({arguments}))")).filter(|it| it.len() <= MAX_EXPRESSION_BYTES);
        let expr = expr.map(|it| it.replace("record([", "void (["));
        self.take_result(&view, *function, (value, receiver), result, expr);
        self.take_contents(&view, probe, (value, promised), result);
        for call in list(&seen).get(1..).unwrap_or_default().chunks_exact(2) {
            match (&call[0], callbacks.get(if let Value::Number(it) = call[0] { it as usize } else { EVENT })) {
                (_, Some(callback)) => self.take_arguments(&view, *callback, &list(&call[1])),
                (Value::Number(it), _) if *it as usize == EVENT => self.take_event(&view, receiver, &list(&call[1])),
                (Value::Number(it), _)
                    if let Some(callback) = (*it as usize).checked_sub(RECEIVERS).and_then(|at| callbacks.get(at)) =>
                {
                    self.take_receiver(&view, *callback, &list(&call[1]));
                }
                _ => {}
            }
        }
        grade
    }

    fn is_thenable(&self, heap: &dyn Heap, value: &Value) -> bool {
        value.as_object().is_some_and(|id| heap.object(id).kind == Kind::Promise)
    }

    fn grade(&self, function: FunctionId, value: &Value) -> Grade {
        let is_poor = match value {
            Value::Number(number) => number.is_nan(),
            Value::String(text) => ["[object Object]", "record([", "NaN"].iter().any(|junk| text.contains(junk)),
            _ => value.is_nullish() && self.profiles.get(&function).is_some_and(|it| it.returns_value),
        };
        if is_poor { Grade::Poor } else { Grade::Good }
    }

    pub(crate) fn take_result(
        &mut self,
        view: &View,
        function: FunctionId,
        (value, receiver): (&Value, &Value),
        result: PlaceId,
        expr: Option<String>,
    ) {
        let name = match self.api[function].instance {
            Some(_) => self.api[function].name.clone(),
            None => result_name(&self.api[function].name),
        };
        let way = Way { expr, name, depth: RESULT_DEPTH, ..Way::default() };
        let is_method =
            self.owner(function).is_some_and(|it| self.api[it].has_this()) && self.api[function].instance.is_none();
        if is_method && value == receiver && value.as_object().is_some() {
            self.api[result].has_receiver = true;
        } else if let (Some(instance), Some(id)) = (self.api[function].instance, value.as_object()) {
            // Classes that a factory has made can look alike, and this one is known.
            way.expr.iter().for_each(|expr| _ = self.samples.entry(instance).or_insert_with(|| expr.clone()));
            self.read_instance(view, &Chain::new(view.heap, id), instance, &way);
        } else {
            self.absorb(view, value, result, &way);
        }
        // What a method has set shows the types of fields that start empty.
        if let (Some(owner), Some(id)) = (self.owner(function).filter(|_| is_method), receiver.as_object()) {
            self.fill_fields(view, &Chain::new(view.heap, id), owner);
        }
    }

    fn take_contents(
        &mut self,
        view: &View,
        probe: &Probe,
        (value, promised): (&Value, Option<Value>),
        result: PlaceId,
    ) {
        let way = Way { name: result_name(&self.api[probe.function].name), depth: RESULT_DEPTH, ..Way::default() };
        let iterator = value.as_object().and_then(|id| iterator_kind(&Chain::new(view.heap, id)));
        let (container, values) = match (promised, iterator) {
            (Some(promised), _) => (Container::Promise, vec![promised]),
            (_, Some(iterator))
                if let Outcome::Returned(list) = probe.runner.evaluate(ITERATE, std::slice::from_ref(value)) =>
            {
                probe.runner.settle(&list, None);
                (iterator, list.as_object().map(|id| items(&Chain::new(view.heap, id))).unwrap_or_default())
            }
            _ => return,
        };
        if let Some(inner) = self.api[result].content(container) {
            values.iter().for_each(|value| self.absorb(view, value, inner, &way));
        }
    }
}

/// `createServer` gives a `Server`, and `parse` a `ParseResult`.
pub fn result_name(function: &str) -> Arc<str> {
    let made = ["create", "make", "get", "to", "build"]
        .iter()
        .find_map(|verb| function.strip_prefix(verb))
        .filter(|it| it.starts_with(char::is_uppercase));
    made.map_or_else(|| format!("{}Result", capitalised(function)), str::to_owned).into()
}
