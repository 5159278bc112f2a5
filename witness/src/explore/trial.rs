//! An attempt as JavaScript, and what its callbacks recorded.

use std::sync::Arc;

use snapshot::Value;

use super::attempt::Attempt;
use crate::program::{Callback, Dialect, Expr, Printer, Script, Watch};

/// See `recorder` in the agent's serve.js.
const RECORDER: &str = "const { seen, record } = recorder();";

pub struct Trial {
    pub script: Script,
    pub callbacks: Vec<Arc<Callback>>,
    pub expression: Arc<Expr>,
}

impl Trial {
    pub fn new(attempt: &Attempt) -> Self {
        Self::printed(attempt, false)
    }

    /// The same with something for each argument that an undeclared constructor takes.
    pub fn with_arguments_supplied(attempt: &Attempt) -> Self {
        Self::printed(attempt, true)
    }

    fn printed(attempt: &Attempt, supplies_arguments: bool) -> Self {
        let expression = attempt.expression();
        let mut printer = Printer::new(Dialect::JavaScript, Watch::All);
        printer.supplies_arguments = supplies_arguments;
        let call = match &*expression {
            Expr::Call(callee, invocation) => {
                let function = printer.reference(callee);
                printer.invoke(&function, invocation)
            }
            steps => {
                printer.statement(steps);
                "0".to_owned()
            }
        };
        let (recorder, result) =
            if printer.callbacks.is_empty() { ("", call) } else { (RECORDER, format!("seen[0] = {call}, seen")) };
        Self { script: Script::new(&printer, recorder, &result), callbacks: printer.callbacks, expression }
    }

    /// Splits what the recorder kept into each callback's number and its arguments.
    pub fn calls<'v>(&self, mut seen: &'v [Value]) -> Vec<(usize, &'v [Value])> {
        let mut calls = Vec::new();
        while let [Value::Number(position), rest @ ..] = seen
            && let Some(callback) = self.callbacks.get(*position as usize)
            && let Some((arguments, later)) = rest.split_at_checked(callback.received().count())
        {
            calls.push((*position as usize, arguments));
            seen = later;
        }
        calls
    }

    /// Whether a callback with arguments to judge has not been called yet.
    pub fn awaits_callback(&self, seen: &[Value]) -> bool {
        let calls = self.calls(seen);
        let is_called = |number| calls.iter().any(|(called, _)| *called == number);
        self.callbacks.iter().enumerate().any(|(number, callback)| callback.is_claimed() && !is_called(number))
    }
}
