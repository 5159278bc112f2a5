//! Calls each function: first to find which kinds it takes where nothing else tells, and then to see what it gives.

use std::sync::Arc;

use check::Chain;
use model::ValueKind;
use snapshot::{Error, Heap, Kind, Outcome, Runner, Value, Waited};

use crate::absorb::{Origin, View, Way, items, iterator_kind};
use crate::api::{Container, FunctionId, PlaceId, Role, capitalised};
use crate::drafter::{Drafter, Site};
use crate::limits::{MAX_EXPRESSION_BYTES, MAX_RESTARTS, OPEN_PARAMETERS, RESULT_DEPTH, VARIANTS};
use crate::samples::Sampling;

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
struct Probe<'p> {
    runner: &'p Runner,
    function: FunctionId,
    /// The receiver's expression, and what follows it up to the arguments.
    holder: String,
    callee: String,
    words: Vec<String>,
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
            self.probe(Probe { runner: &runner, function, holder, callee, words, trying: Vec::new() });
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
        let parameters = &self.api[probe.function].parameters;
        let (count, places): (_, Vec<_>) = (parameters.len(), parameters.iter().map(|it| it.place).collect());
        let required = parameters.iter().rposition(|it| !it.is_optional).map_or(0, |last| last + 1);
        probe.trying = places
            .iter()
            .map(|place| self.guesses.get(place).copied().filter(|_| self.api[*place].is_empty()))
            .collect();
        let open: Vec<_> = (0..count).filter(|at| self.api[places[*at]].is_empty()).take(OPEN_PARAMETERS).collect();
        for position in open {
            self.find_kind(&mut probe, position, required.max(position + 1));
        }
        probe.trying.fill(None);
        let result = self.api[probe.function].result;
        // A function that reads or sets, by whether it gets a value, has two results.
        let is_class = self.api[probe.function].instance.is_some();
        let short = if required < count && !is_class { self.api.place() } else { result };
        let mut has_worked = false;
        for variant in 0..if count == 0 { 1 } else { VARIANTS } {
            let grades = [(required, short), (count, result)].into_iter().take(if required < count { 2 } else { 1 });
            let best = grades.map(|(count, place)| self.call_once(&probe, count, variant, Some(place))).max();
            let has_more = places
                .iter()
                .any(|it| self.shown.get(it).map_or(0, Vec::len).max(self.api[*it].kinds().len()) > variant + 1);
            has_worked |= best == Some(Grade::Good);
            if has_worked && !has_more {
                break;
            }
        }
        self.api[probe.function].short_result = (short != result).then_some((short, required));
        // Many a class takes nothing at all, whatever its parameters say.
        if is_class && !has_worked && required > 0 {
            self.call_once(&probe, 0, 0, Some(result));
        }
    }

    /// That a lenient function takes every kind tells nothing. Then only a guess from elsewhere stands.
    fn find_kind(&mut self, probe: &mut Probe, position: usize, count: usize) {
        let place = self.api[probe.function].parameters[position].place;
        let guess = probe.trying[position];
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
                [ValueKind::Array, ValueKind::Object, ValueKind::Function] => Some(ValueKind::Object),
                [only] | [only @ ValueKind::Number, _] | [only @ ValueKind::String, ValueKind::Array] => Some(only),
                _ => None,
            }
        });
        probe.trying[position] = None;
        self.guesses.remove(&place);
        found.into_iter().for_each(|kind| self.api.allow(place, kind));
    }

    /// `result` is where to keep what the call gives. Without it the call is only graded.
    fn call_once(&mut self, probe: &Probe, count: usize, variant: usize, result: Option<PlaceId>) -> Grade {
        let Probe { runner, function, holder, callee, .. } = probe;
        let Some(left) = self.calls_left.checked_sub(1).filter(|_| runner.is_alive()) else { return Grade::Refused };
        self.calls_left = left;
        let mut sampling =
            Sampling { variant, has_options: count == probe.trying.len(), words: &probe.words, callbacks: Vec::new() };
        let parameters = &self.api[*function].parameters[..count];
        let argument = |(it, kind): (&crate::api::Parameter, &Option<ValueKind>)| match kind {
            Some(kind) => self.sample_of(*kind, it.place, &it.name, 0, &mut sampling),
            None => self.sample(it.place, &it.name, 0, &mut sampling),
        };
        let arguments = parameters.iter().zip(&probe.trying).map(argument).collect::<Vec<_>>().join(", ");
        let places: Vec<_> = parameters.iter().map(|it| it.place).collect();
        let new = if self.api[*function].instance.is_some() { "new " } else { "" };
        let program = format!(
            "function (lib, libDefault, nodeModule, recorder) {{ const {{ seen, record }} = recorder(), holder = {holder}, given = [{arguments}]; \
             const {{ emit }} = Object(holder), spy = function (...all) {{ record([{EVENT}, all]); return emit.apply(this, all); }}; \
             if (typeof emit === \"function\" && holder !== lib) Reflect.defineProperty(holder, \"emit\", {{ value: spy, configurable: true }}); \
             seen[0] = [{new}holder{callee}(...given), holder, ...given]; return seen; }}"
        );
        let exports = runner.loaded(self.library.load).map_or(Value::Undefined, |it| it.exports.clone());
        let outcome = runner.evaluate(&program, &[exports.clone(), exports]);
        let list = |value: &Value| value.as_object().map(|id| items(&Chain::new(*runner, id))).unwrap_or_default();
        let Outcome::Returned(seen) = outcome else {
            self.calls_left =
                self.calls_left.saturating_sub(if matches!(outcome, Outcome::Threw { .. }) { 0 } else { 200 });
            return Grade::Refused;
        };
        let [value, receiver, given @ ..] = &list(&seen).first().map(list).unwrap_or_default()[..] else {
            return Grade::Refused;
        };
        let is_promise = self.is_thenable(*runner, value);
        let waited = (is_promise || (!sampling.callbacks.is_empty() && list(&seen).len() == 1))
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
            match (&call[0], sampling.callbacks.get(if let Value::Number(it) = call[0] { it as usize } else { EVENT }))
            {
                (_, Some(callback)) => self.take_arguments(&view, *callback, &list(&call[1])),
                (Value::Number(it), _) if *it as usize == EVENT => self.take_event(&view, receiver, &list(&call[1])),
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
        let is_method = self.owner(function).is_some_and(|it| self.api[it].role == Role::Instance)
            && self.api[function].instance.is_none();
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
