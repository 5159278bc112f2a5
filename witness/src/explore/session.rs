//! One process that has loaded the library, and the ways to run code in it.

use std::cell::{Cell, RefCell};

use check::{Chain, ReadCounts, Relation};
use rustc_hash::FxHashMap;
use snapshot::{Call, Outcome, Read, RecordedWait, Recording, Runner, Value, Waited};
use tscore::Core;

use super::Code;
use crate::Library;
use crate::limits::READS_PER_TYPE;
use crate::program::{Dialect, Expr, MethodCall, PARAMETERS, Printer, Watch, access};

const ITERATE: &str =
    "(items) => { const box = []; for (const item of items) if (box.push(item) > 3) break; return box; }";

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
    pub fn function(body: &str) -> String {
        // V8 parses an arrow function twice, and a function in parentheses once.
        format!("function ({PARAMETERS}) {{ {body} }}")
    }

    fn arguments(&self) -> [Value; 2] {
        [self.relation.exports.clone(), self.relation.exports.clone()]
    }

    /// Runs statements, unless they have run ahead.
    pub fn run(&self, body: &str, turns: u64) -> Outcome {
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
        let mut printer = Printer::new(Dialect::JavaScript, Watch::Nothing);
        let value = printer.expression(expr);
        returned(self.run(&format!("{} return {value};", printer.statements.join(" ")), self.runner.turn_limit()))
    }

    /// Whether a method gives back the object that it is called on.
    pub fn gives_receiver(&self, receiver: &Expr, call: &MethodCall) -> bool {
        let mut printer = Printer::new(Dialect::JavaScript, Watch::Nothing);
        let receiver = printer.reference(receiver);
        let call = printer.invoke(&access(&receiver, &call.method), &call.invocation);
        let body = format!("{} return {call} === {receiver};", printer.statements.join(" "));
        self.run(&body, self.runner.turn_limit()) == Outcome::Returned(Value::Boolean(true))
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
    pub fn iterated(&self, iterable: &Value) -> Vec<Value> {
        self.relation.forget_objects();
        let items = returned(self.runner.evaluate(ITERATE, std::slice::from_ref(iterable)));
        items.map(|items| self.items(&items)).unwrap_or_default()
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
