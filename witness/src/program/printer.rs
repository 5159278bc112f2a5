//! Prints expressions, moving what needs a name into statements before them.

use std::sync::Arc;

use check::Root;
use tscore::MemberKey;

use source::is_identifier;

use super::text::{access, condition, property_name};
use super::{Callback, Expr, Invocation};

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
    variables: usize,
}

impl Printer {
    pub fn new(dialect: Dialect, watch: Watch) -> Self {
        let (statements, callbacks, roots, modules) = Default::default();
        Self { dialect, statements, callbacks, roots, modules, watch, supplies_arguments: false, variables: 0 }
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
            Expr::Member(holder, step) => access(&self.expression(holder), step),
            Expr::Narrowed(inner, narrowing) => {
                let value = self.reference(inner);
                let test = condition(&value, narrowing);
                self.statements.push(format!("if (!({test})) throw new Error(\"not the case under test\");"));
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
                self.statements.push(format!("if (!{guard}(tested)) throw new Error(\"not the case under test\");"));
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
            Expr::Member(holder, step) => access(&self.reference(holder), step),
            Expr::Root(_) | Expr::Narrowed(..) | Expr::After(..) => self.expression(expr),
            _ => {
                let value = self.expression(expr);
                self.variables += 1;
                let name = if self.variables == 1 { "made".to_owned() } else { format!("made{}", self.variables) };
                self.statements.push(format!("const {name} = {value};"));
                name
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
        let body = match &self.watch {
            Watch::All => Some(format!("record([{}, {received}]);", self.callbacks.len())),
            Watch::One(watched, body) if Arc::ptr_eq(watched, callback) => Some(body.clone()),
            _ => None,
        };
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
