//! Prints expressions, moving what needs a name into statements before them.

use std::sync::Arc;

use check::Root;
use model::Step;
use source::is_identifier;
use tscore::MemberKey;

use super::text::{access, condition, property_name};
use super::{Callback, Expr, Invocation, Steps};
use crate::limits::VIRTUAL_WAIT_MS;

/// Ends a program that has not come to the value that it is about.
pub const OTHER_CASE: &str = "throw new Error(\"not the case under test\");";
/// Mark where a callback takes in the rest of the program, and where that rest starts. No library's text has them.
const HOLE: char = '\u{1}';
const REST: char = '\u{2}';

/// The name of the imported module in every program.
pub const EXPORTS: &str = "lib";
/// The name of its types, where they are imported apart from it.
pub const TYPES: &str = "libTypes";
pub const INTEROP_DEFAULT: &str = "libDefault";
/// The function that gives a module of Node, which the process passes after the other arguments.
pub const NODE_MODULE: &str = "nodeModule";
/// These names as the parameters of a function that runs in the library's process.
pub const PARAMETERS: &str = "lib, libDefault, nodeModule, recorder";

/// Arguments that can be read, called and counted in any way.
const ANYTHING: &str = "...(any => Array(8).fill(any()))(function any() { return new Proxy(function () {}, \
{ get: (_, key) => (key === Symbol.toPrimitive ? () => 1 : key === Symbol.iterator ? [][key].bind([]) : any()), apply: any, construct: any }); })";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    JavaScript,
    TypeScript,
}

/// What callbacks do with their arguments.
pub enum Watch {
    Nothing,
    /// Each hands them to `record`, with its position in [`Printer::callbacks`].
    All,
    /// This one runs the statements, which know its parameters by [`Printer::parameter_names`].
    One(Arc<Callback>, String),
}

pub struct Printer {
    pub dialect: Dialect,
    pub statements: Vec<String>,
    pub callbacks: Vec<Arc<Callback>>,
    pub roots: Vec<Root>,
    pub modules: Vec<&'static str>,
    pub watch: Watch,
    /// Constructors that lack their arguments get stand-ins.
    pub supplies_arguments: bool,
    /// Some statement waits.
    pub awaits: bool,
    variables: usize,
    subject: String,
    /// The callbacks whose argument the program goes on with, each with the statement that keeps it.
    keeping: Vec<(Arc<Callback>, String)>,
}

impl Printer {
    pub fn new(dialect: Dialect, watch: Watch) -> Self {
        let (statements, callbacks, roots, modules, subject, keeping) = Default::default();
        let (supplies_arguments, awaits, variables) = Default::default();
        Self {
            dialect,
            statements,
            callbacks,
            roots,
            modules,
            watch,
            supplies_arguments,
            awaits,
            variables,
            subject,
            keeping,
        }
    }

    pub fn expression(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Root(root) => {
                self.roots.push(*root);
                match root {
                    Root::Exports => EXPORTS,
                    Root::InteropDefault => INTEROP_DEFAULT,
                    Root::Global => "",
                }
                .to_owned()
            }
            Expr::Text(text) => text.clone(),
            Expr::FromNode(text, modules) => {
                modules.iter().for_each(|module| self.import(module));
                (*text).to_owned()
            }
            Expr::Array(items) => format!("[{}]", self.list(items)),
            Expr::Object(members) if members.is_empty() => "{}".to_owned(),
            Expr::Object(members) => {
                let member = |(name, value): &(Arc<str>, Arc<Expr>)| {
                    format!("{}: {}", property_name(&MemberKey::Name(name.clone())), self.expression(value))
                };
                format!("{{ {} }}", members.iter().map(member).collect::<Vec<_>>().join(", "))
            }
            Expr::Wrapped(before, inner, after) => format!("{before}{}{after}", self.expression(inner)),
            Expr::Member(promise, Step::Awaited) => {
                let promise = self.expression(promise);
                self.awaits = true;
                self.named(&format!("await {promise}"))
            }
            Expr::Member(holder, step) => access(&self.expression(holder), step),
            Expr::Received(source, callback, position) => self.received(source, callback, *position),
            Expr::Steps(steps) => self.steps(steps),
            Expr::Subject => self.subject.clone(),
            Expr::Joined(pieces) => pieces.iter().map(|piece| self.expression(piece)).collect(),
            Expr::Narrowed(inner, narrowing) => {
                let value = self.reference(inner);
                let test = condition(&value, narrowing);
                self.statements.push(format!("if (!({test})) {OTHER_CASE}"));
                value
            }
            Expr::Call(callee, invocation) => {
                let callee = if invocation.is_new { self.reference(callee) } else { self.expression(callee) };
                self.invoke(&callee, invocation)
            }
            Expr::Guarded(guard, value) => {
                let (guard, value) = (self.expression(guard), self.expression(value));
                let annotation = if self.dialect == Dialect::TypeScript { ": unknown" } else { "" };
                self.statements.push(format!("const tested{annotation} = {value};"));
                self.statements.push(format!("if (!{guard}(tested)) {OTHER_CASE}"));
                "tested".to_owned()
            }
            Expr::After(inner, calls) => {
                let receiver = self.reference(inner);
                for call in calls {
                    let statement = self.invoke(&access(&receiver, &call.method), &call.invocation);
                    self.statements.push(statement + ";");
                }
                receiver
            }
            Expr::Callback(callback) => self.callback(callback),
        }
    }

    /// Runs an expression for its effects.
    pub fn statement(&mut self, expr: &Expr) {
        let text = self.expression(expr);
        self.statements.extend((!text.is_empty()).then(|| text + ";"));
    }

    fn steps(&mut self, Steps { subject, steps, is_guarded }: &Steps) -> String {
        let subject = subject.as_ref().map(|it| self.reference(it)).unwrap_or_default();
        let outer = std::mem::replace(&mut self.subject, subject);
        for step in steps {
            let text = self.expression(step);
            self.statements.push(if *is_guarded { format!("try {{ {text}; }} catch {{}}") } else { text + ";" });
        }
        self.subject = outer;
        String::new()
    }

    /// The compiler knows an argument's type only inside its callback, so in TypeScript the rest is written there.
    fn received(&mut self, source: &Expr, callback: &Arc<Callback>, position: usize) -> String {
        let (list, parameter) = (self.fresh("later"), Self::parameter_names(callback).swap_remove(position));
        let is_typed = self.dialect == Dialect::TypeScript;
        let (annotation, kept) = match is_typed {
            true => (": (() => Promise<void>)[]", format!("async () => {{{HOLE}{list}{HOLE}}}")),
            false => ("", parameter.clone()),
        };
        self.statements.push(format!("const {list}{annotation} = [];"));
        self.keeping.push((callback.clone(), format!("{list}.push({kept});")));
        self.statement(source);
        self.keeping.pop();
        self.awaits = true;
        self.statements.extend([
            format!("for (let turn = 0; {list}.length === 0 && turn < {VIRTUAL_WAIT_MS}; turn++) await new Promise((resolve) => setTimeout(resolve, 1));"),
            format!("if ({list}.length === 0) {OTHER_CASE}"),
        ]);
        self.statements.extend(is_typed.then(|| format!("await {list}[0]();{REST}{list}{REST}")));
        self.named(&if is_typed { parameter } else { format!("{list}[0]") })
    }

    /// The statements on lines of their own, each where it belongs.
    pub fn text(&self) -> String {
        let mut text = self.statements.join("\n");
        while let [rest, list, before] = text.rsplitn(3, REST).collect::<Vec<_>>()[..] {
            text = before.replace(&format!("{HOLE}{list}{HOLE}"), &(rest.replace('\n', "\n    ") + "\n  "));
        }
        text
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.variables += 1;
        if self.variables == 1 { stem.to_owned() } else { format!("{stem}{}", self.variables) }
    }

    fn named(&mut self, value: &str) -> String {
        let name = self.fresh("made");
        self.statements.push(format!("const {name} = {value};"));
        name
    }

    fn import(&mut self, module: &'static str) {
        if !self.modules.contains(&module) {
            self.modules.push(module);
            if self.dialect == Dialect::JavaScript {
                self.statements.push(format!("const {module} = {NODE_MODULE}(\"{module}\");"));
            }
        }
    }

    /// A chain of members on a variable: reading it twice is safe, the compiler narrows it, and a call keeps `this`.
    pub fn reference(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Member(holder, step) if *step != Step::Awaited => access(&self.reference(holder), step),
            Expr::Root(_)
            | Expr::Narrowed(..)
            | Expr::After(..)
            | Expr::Member(..)
            | Expr::Received(..)
            | Expr::Subject => self.expression(expr),
            _ => {
                let value = self.expression(expr);
                self.named(&value)
            }
        }
    }

    pub fn invoke(&mut self, callee: &str, invocation: &Invocation) -> String {
        let types = match self.dialect == Dialect::TypeScript && !invocation.type_arguments.is_empty() {
            true => format!("<{}>", invocation.type_arguments.join(", ")),
            false => String::new(),
        };
        let is_supplied = invocation.lacks_arguments && self.supplies_arguments;
        let arguments = if is_supplied { ANYTHING.to_owned() } else { self.list(&invocation.arguments) };
        format!("{}{callee}{types}({arguments})", if invocation.is_new { "new " } else { "" })
    }

    /// The leading underscore keeps a declared name from hiding a variable of the program.
    pub fn parameter_names(callback: &Callback) -> Vec<String> {
        let parameters = callback.parameters();
        let name = |(index, parameter): (usize, &tscore::Parameter)| {
            let is_usable =
                is_identifier(&parameter.name) && parameters[..index].iter().all(|p| p.name != parameter.name);
            if is_usable { format!("_{}", parameter.name) } else { format!("_{index}") }
        };
        parameters.iter().enumerate().map(name).chain(callback.receiver().map(|_| "this".to_owned())).collect()
    }

    fn list(&mut self, items: &[Arc<Expr>]) -> String {
        items.iter().map(|item| self.expression(item)).collect::<Vec<_>>().join(", ")
    }

    fn callback(&mut self, callback: &Arc<Callback>) -> String {
        // Libraries look at a function's `length`, so the parameters are written out even when unused.
        let names = Self::parameter_names(callback);
        let annotations = callback.annotations.iter().filter(|_| self.dialect == Dialect::TypeScript);
        let annotations = annotations.map(|ty| format!(": {ty}")).chain(std::iter::repeat(String::new()));
        let written =
            names[..callback.parameters().len()].iter().zip(annotations).map(|(name, ty)| format!("{name}{ty}"));
        let (received, parameters) = (names.join(", "), written.collect::<Vec<_>>().join(", "));
        let result = callback.result.as_ref().map(|result| self.expression(result));
        let continuation = callback.continuation.as_ref().map(|it| self.expression(it) + ";");
        let keeping = self.keeping.iter().filter(|(it, _)| Arc::ptr_eq(it, callback)).map(|(_, text)| text.clone());
        let watching = match &self.watch {
            Watch::All => Some(format!("record([{}, {received}]);", self.callbacks.len())),
            Watch::One(watched, body) if Arc::ptr_eq(watched, callback) => Some(body.clone()),
            _ => None,
        };
        let body = watching.into_iter().chain(keeping).chain(continuation).reduce(|all, next| all + "\n" + &next);
        self.callbacks.push(callback.clone());
        let guarded = callback.guarded.as_ref().filter(|_| self.dialect == Dialect::TypeScript);
        let guard = guarded.map(|ty| format!(": {} is {ty}", names[0]));
        // Sloppy code would see a box for a primitive `this`, and the global object for none.
        let (head, body) = match body {
            Some(body) if callback.receiver().is_some() => (
                format!("function ({parameters}){}", guard.unwrap_or_default()),
                Some(format!("\"use strict\";\n{body}")),
            ),
            _ => (format!("({parameters}){} =>", guard.unwrap_or_default()), body),
        };
        match (body, result) {
            (None, None) => format!("{head} {{}}"),
            (None, Some(result)) if result.starts_with('{') => format!("{head} ({result})"),
            (None, Some(result)) => format!("{head} {result}"),
            (Some(body), result) => {
                let ending = result.map(|result| format!("\n  return {result};")).unwrap_or_default();
                format!("{head} {{\n  {}{ending}\n}}", body.replace('\n', "\n  "))
            }
        }
    }
}
