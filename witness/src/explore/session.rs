//! One process that has loaded the library, and the ways to run code in it.

use std::cell::Cell;

use check::{Chain, Relation};
use snapshot::{Outcome, Read, Runner, Value};
use tscore::Core;

use super::Code;
use crate::Library;
use crate::limits::READS_PER_TYPE;
use crate::program::{Dialect, Expr, MethodCall, PARAMETERS, Printer, Watch, access};

const AWAIT: &str =
    "(promise) => { const box = []; promise.then((value) => { box[0] = value; }, () => {}); return box; }";
const ITERATE: &str =
    "(items) => { const box = []; for (const item of items) if (box.push(item) > 3) break; return box; }";

pub struct Session<'a> {
    pub runner: &'a Runner,
    pub relation: Relation<'a>,
    pub code: Box<dyn Code + 'a>,
    /// Whether the work that the last program left pending has ended, once that was waited for.
    settled: Cell<Option<bool>>,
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
    ) -> Self {
        let relation = Relation::new(core, runner, library.bindings, exports, library.strict_null);
        Self { runner, relation: relation.with_allowance(READS_PER_TYPE), code, settled: Cell::new(None) }
    }

    /// Runs statements that have the module object in scope.
    pub fn run(&self, body: &str, turns: u64) -> Outcome {
        self.relation.forget_objects();
        self.settled.set(None);
        let exports = &self.relation.exports;
        // V8 parses an arrow function twice, and a function in parentheses once.
        let function = format!("function ({PARAMETERS}) {{ {body} }}");
        self.runner.evaluate_within(&function, &[exports.clone(), exports.clone()], turns)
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

    /// What a promise resolves to, if it does so soon.
    pub fn awaited(&self, promise: &Value) -> Option<Value> {
        let outcome = returned(self.runner.evaluate(AWAIT, std::slice::from_ref(promise)))?;
        self.settle(&outcome);
        self.items(&outcome).pop()
    }

    /// Lets the last program's pending work run, unless it has. `awaited` is read next.
    pub fn settle(&self, awaited: &Value) {
        if self.settled.get().is_none() {
            self.settled.set(Some(self.runner.settle(std::slice::from_ref(awaited))));
            self.relation.forget_objects();
        }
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
