//! One process that has loaded the library, and the ways to run code in it.

use std::cell::{Cell, RefCell};

use check::{Chain, ReadCounts, Relation};
use rustc_hash::FxHashMap;
use snapshot::{Call, Outcome, Read, RecordedWait, Recording, Runner, Value, Waited};
use tscore::Core;

use super::Code;
use crate::Library;
use crate::limits::READS_PER_TYPE;
use crate::program::{Dialect, Expr, MethodCall, PARAMETERS, Printer, Script, Watch, access};

const ITERATE: &str =
    "(items) => { const box = []; for (const item of items) if (box.push(item) > 3) break; return box; }";

const ITERATE_LATER: &str = "(items) => { const box = []; \
(async () => { for await (const item of items) if (box.push(item) > 3) break; })().catch(() => {}); return box; }";

pub struct Session<'a> {
    pub runner: &'a Runner,
    pub relation: Relation<'a>,
    pub code: Box<dyn Code + 'a>,
    /// Whether the work that the last program left pending has ended, once that was waited for.
    settled: Cell<Option<bool>>,
    /// The programs that have run ahead of their turn, by their text.
    ahead: RefCell<FxHashMap<String, Recording>>,
    /// The wait that followed the last program, if that ran ahead.
    wait: Cell<Option<RecordedWait>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Done,
    /// The process died, or an earlier call broke the library's state.
    NeedsRestart,
}

impl<'a> Session<'a> {
    pub fn new(
        core: &'a Core,
        library: &'a Library<'a>,
        runner: &'a Runner,
        code: Box<dyn Code + 'a>,
        exports: Value,
        trap_reads: &ReadCounts,
    ) -> Self {
        let relation = Relation::new(core, runner, library.bindings, exports, library.strict_null);
        let (settled, ahead, wait) = Default::default();
        Self {
            runner,
            relation: relation.with_allowance(READS_PER_TYPE).sharing_traps(trap_reads),
            code,
            settled,
            ahead,
            wait,
        }
    }

    /// Statements as a function that has the module object in scope.
    fn function(body: &str) -> String {
        // V8 parses an arrow function twice, and a function in parentheses once.
        format!("function ({PARAMETERS}) {{ {body} }}")
    }

    /// A script as one of a batch, which waits for nothing. One whose set-up waits cannot run ahead.
    pub fn as_call(script: &Script, turn_limit: u64) -> Option<Call> {
        let (function_source, awaited_callbacks) = (Self::function(&script.body), Vec::new());
        (!script.is_staged).then_some(Call { function_source, turn_limit, awaits_result: false, awaited_callbacks })
    }

    fn arguments(&self) -> [Value; 2] {
        [self.relation.exports.clone(), self.relation.exports.clone()]
    }

    /// Runs statements, unless they have run ahead.
    pub fn run(&self, script: &Script, turns: u64) -> Outcome {
        let outcome = self.run_body(&script.body, turns);
        let (true, Outcome::Returned(promise)) = (script.is_staged, &outcome) else { return outcome };
        let Some(Ok(last_step)) = self.settle(promise, Some(promise)) else {
            return Outcome::Threw { name: String::new(), message: String::new(), value: Script::failed_setup() };
        };
        self.settled.set(None);
        self.runner.evaluate_within("(step) => step()", &[last_step], turns)
    }

    fn run_body(&self, body: &str, turns: u64) -> Outcome {
        self.relation.forget_objects();
        self.settled.set(None);
        let function = Self::function(body);
        let (call, wait) = self.ahead.borrow_mut().remove(&function).unzip();
        self.wait.set(wait.flatten());
        match call {
            Some(call) => self.runner.play(call),
            None => self.runner.evaluate_within(&function, &self.arguments(), turns),
        }
    }

    /// Makes calls now, for [`Self::run`] to find later. False if the process has died.
    pub fn run_ahead(&self, calls: Vec<Call>, meanwhile: impl FnOnce()) -> bool {
        let recordings = self.runner.run_ahead(&calls, &self.arguments(), meanwhile);
        self.ahead.replace(calls.into_iter().map(|call| call.function_source).zip(recordings).collect());
        self.runner.is_alive()
    }

    pub fn value_of(&self, expr: &Expr) -> Option<Value> {
        returned(self.run(&Script::giving(expr), self.runner.turn_limit()))
    }

    /// Whether a method gives back the object that it is called on.
    pub fn gives_receiver(&self, receiver: &Expr, call: &MethodCall) -> bool {
        let mut printer = Printer::new(Dialect::JavaScript, Watch::Nothing);
        let receiver = printer.reference(receiver);
        let call = printer.invoke(&access(&receiver, &call.method), &call.invocation);
        let script = Script::new(&printer, "", &format!("{call} === {receiver}"));
        self.run(&script, self.runner.turn_limit()) == Outcome::Returned(Value::Boolean(true))
    }

    /// Lets the last program's pending work run, unless it has, and gives what a promise came to meanwhile. `program`
    /// is that program's value.
    pub fn settle(&self, program: &Value, promise: Option<&Value>) -> Option<Result<Value, Value>> {
        if self.settled.get().is_some() {
            return None;
        }
        let waited = match self.wait.take() {
            Some(wait) => self.runner.play_wait(wait),
            None => self.runner.settle(program, promise),
        };
        self.relation.forget_objects();
        self.settled.set(Some(waited != Waited::Stuck));
        if let Waited::Idle(ending) = waited { ending } else { None }
    }

    /// Whether pending work did not end, and would hold up every later wait.
    pub fn is_stuck(&self) -> bool {
        self.settled.get() == Some(false)
    }

    /// The first items of an iterable.
    pub fn iterated(&self, iterable: &Value, is_async: bool) -> Vec<Value> {
        self.relation.forget_objects();
        let program = if is_async { ITERATE_LATER } else { ITERATE };
        let Some(items) = returned(self.runner.evaluate(program, std::slice::from_ref(iterable))) else {
            return Vec::new();
        };
        if is_async && !self.is_stuck() {
            self.settled.set(None);
            self.wait.set(None);
            self.settle(&items, None);
        }
        self.items(&items)
    }

    /// The items of an array that one of our own programs made.
    pub fn items(&self, array: &Value) -> Vec<Value> {
        let Some(array) = array.as_object().map(|id| Chain::new(self.runner, id)) else { return Vec::new() };
        let item = |index: usize| match array.read(&index.to_string().as_str().into()) {
            Read::Value(item) => Some(item),
            _ => None,
        };
        (0..array.object().properties.len()).map_while(item).collect()
    }
}

fn returned(outcome: Outcome) -> Option<Value> {
    match outcome {
        Outcome::Returned(value) => Some(value),
        _ => None,
    }
}
