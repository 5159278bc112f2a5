//! Statements to run in the library's process.

use super::{Dialect, Expr, Printer, Watch};

/// What a program throws if it fails before its last step.
const SETUP_FAILED: &str = "tscheck: set-up failed";

#[derive(Hash)]
pub struct Script {
    pub body: String,
    /// Its set-up waits, so the body gives a promise of a function that takes the last step.
    pub is_staged: bool,
}

impl Script {
    /// The printer's statements, and then `last` for the result.
    pub fn new(printer: &Printer, first: &str, last: &str) -> Self {
        let setup = printer.statements.join(" ");
        let body = match setup.is_empty() {
            true => format!("{first} return {last};"),
            _ if printer.awaits => format!("{first} return (async () => {{ {setup} return () => ({last}); }})();"),
            false => format!(
                "{first} let isReady = false; try {{ {setup} isReady = true; return {last}; }} \
                 catch (error) {{ throw isReady ? error : \"{SETUP_FAILED}\"; }}"
            ),
        };
        Self { body, is_staged: printer.awaits }
    }

    pub fn giving(expr: &Expr) -> Self {
        let mut printer = Printer::new(Dialect::JavaScript, Watch::Nothing);
        let value = printer.expression(expr);
        Self::new(&printer, "", &value)
    }

    pub fn failed_setup() -> snapshot::Value {
        snapshot::Value::String(SETUP_FAILED.into())
    }
}
