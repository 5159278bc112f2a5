//! The statements that go from a value to the part at fault, bind it to its declared type and test it.

use check::{Move, Narrowing, Problem, Test};
use model::Step;
use source::quote;

use super::text::{access, condition, key_value, literal};
use super::{Dialect, Expr, Printer};
use crate::candidate::Probe;

const PROTOTYPE_OF: &str = "prototypeOf";

/// Gives a prototype the type of the instances, which the compiler does by itself only for classes.
const PROTOTYPE_HELPER: &str =
    "const prototypeOf = <T,>(make: abstract new (...args: never[]) => T): T => make.prototype;";

/// Lines inside blocks that are still open.
#[derive(Default)]
struct Block {
    lines: Vec<String>,
    depth: usize,
}

impl Block {
    fn line(&mut self, text: &str) {
        self.lines.push(format!("{}{text}", "  ".repeat(self.depth)));
    }

    fn open(&mut self, head: &str) {
        self.line(&format!("{head} {{"));
        self.depth += 1;
    }

    fn close(mut self) -> String {
        while self.depth > 0 {
            self.depth -= 1;
            self.line("}");
        }
        self.lines.join("\n")
    }
}

/// `fail` is the statement to run on a mismatch. Gives `None` if the compiler could not follow the moves.
pub fn statements(printer: &mut Printer, subject: String, probe: &Probe, fail: &str) -> Option<String> {
    let is_typed = printer.dialect == Dialect::TypeScript;
    let Some(problem) = &probe.problem else {
        return Some(format!("if (Object({subject}) instanceof Error) {fail}"));
    };
    let absent = match (problem, probe.moves.last()) {
        (Problem::Missing { tests, .. }, Some(Move::Step(Step::Member(key))))
            if tests.is_empty() || subject.is_empty() && probe.moves.len() == 1 =>
        {
            Some(key)
        }
        _ => None,
    };
    let mut block = Block::default();
    let value =
        descend(&mut block, subject, &probe.moves[..probe.moves.len() - usize::from(absent.is_some())], is_typed)?;
    if let Some(key) = absent {
        let (holder, read) = match value.is_empty() {
            true => ("globalThis", access("", &Step::Member(key.clone()))),
            false => {
                block.line(&format!("const holder = {value};"));
                ("holder", access("holder", &Step::Member(key.clone())))
            }
        };
        // Behind `typeof`, even an undefined global can be named, and naming it is what the declaration allows.
        block.line(&format!("const kind = typeof {read};"));
        block.line(&format!("if (kind === \"undefined\" && !({} in Object({holder}))) {fail}", key_value(key)));
        return Some(block.close());
    }
    let annotation = if is_typed { format!(": {}", probe.annotation) } else { String::new() };
    block.line(&format!("const value{annotation} = {value};"));
    match problem {
        Problem::WrongType(tests) | Problem::Missing { tests, .. } => {
            let failures: Vec<_> = tests.iter().map(|test| fails(test, tests.len() > 1)).collect();
            // No value passes for `never`.
            block.line(&if tests.is_empty() {
                fail.to_owned()
            } else {
                format!("if ({}) {fail}", failures.join(" && "))
            });
        }
        Problem::WrongClass(class) => {
            let class = printer.expression(&*Expr::at(class)?);
            block.line(&format!("if (!(value instanceof {class})) {fail}"));
        }
        Problem::NeedsNew => {
            block.line("let refusal = \"\";");
            block.line("try { value(); } catch (error) { refusal = String(error); }");
            block.line(&format!("if (/without 'new'|class as a function/.test(refusal)) {fail}"));
        }
        Problem::NotConstructor => {
            block.line("let isConstructor = true;");
            block.line("try { Reflect.construct(Object, [], value); } catch { isConstructor = false; }");
            block.line(&format!("if (!isConstructor) {fail}"));
        }
    }
    Some(block.close())
}

/// Opens a block for each test and loop on the way, and gives the expression at the end.
fn descend(block: &mut Block, mut value: String, moves: &[Move], is_typed: bool) -> Option<String> {
    let mut is_named = false;
    let mut moves = moves.iter();
    while let Some(step) = moves.next() {
        let suffix = if block.depth == 0 { String::new() } else { (block.depth + 1).to_string() };
        match step {
            Move::Narrow(Narrowing::Impossible) => return None,
            Move::Narrow(Narrowing::Constructor) if is_typed => {
                block.line(PROTOTYPE_HELPER);
                value = format!("{PROTOTYPE_OF}({value})");
                moves.next();
            }
            Move::Narrow(Narrowing::Constructor) => {}
            Move::Narrow(Narrowing::Asynchronous) => {
                block.open(&format!("for await (const item{suffix} of {value})"));
                value = format!("item{suffix}");
                moves.next();
            }
            Move::Narrow(narrowing) => {
                if !is_named {
                    block.line(&format!("const found{suffix} = {value};"));
                    value = format!("found{suffix}");
                }
                block.open(&format!("if ({})", condition(&value, narrowing)));
            }
            Move::Step(step @ (Step::Element | Step::MapKey | Step::MapValue)) => {
                block.open(&format!("for (const item{suffix} of {})", access(&value, step)));
                value = format!("item{suffix}");
            }
            Move::Step(step) => value = access(&value, step),
        }
        is_named = matches!(step, Move::Narrow(narrowing) if *narrowing != Narrowing::Constructor);
    }
    Some(value)
}

/// The condition under which `value` fails a test.
fn fails(test: &Test, is_operand: bool) -> String {
    let either = |text: String| if is_operand { format!("({text})") } else { text };
    match test {
        Test::TypeOf(name) => format!("typeof value !== \"{name}\""),
        Test::Is(expected) => format!("value !== {}", literal(expected)),
        Test::Null => "value !== null".to_owned(),
        Test::Undefined => "value !== undefined".to_owned(),
        Test::Defined => either("value === undefined || value === null".to_owned()),
        Test::Object => "Object(value) !== value".to_owned(),
        Test::Array => "!Array.isArray(value)".to_owned(),
        Test::MinLength(length) => format!("!(Object(value).length >= {length})"),
        Test::Has(key) => format!("!({} in Object(value))", key_value(key)),
        Test::Unlike(class) => format!("Object(value) instanceof {class}"),
        Test::Affixes(start, end) => {
            format!("!(String(value).startsWith({}) && String(value).endsWith({}))", quote(start), quote(end))
        }
    }
}
