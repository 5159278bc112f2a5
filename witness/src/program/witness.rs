//! A program in full: the TypeScript witness, and the same statements as a function to replay.

use std::sync::Arc;

use check::{Import, Move, Root, Witness};
use model::Step;
use source::quote;

use super::printer::INTEROP_DEFAULT;
use super::{Dialect, EXPORTS, Expr, NODE_MODULE, PARAMETERS, Printer, TYPES, Watch, probe};
use crate::limits::{REAL_WAIT_MS, VIRTUAL_WAIT_MS};
use crate::{Importing, Library, Program};

struct Body {
    text: String,
    roots: Vec<Root>,
    modules: Vec<&'static str>,
    is_async: bool,
}

fn body(program: &Program, dialect: Dialect) -> Option<Body> {
    let message = if dialect == Dialect::TypeScript { Witness::MESSAGE } else { "\"mismatch: \"" };
    let throw = format!("throw new Error({message});");
    let mut printer = Printer::new(dialect, Watch::Nothing);
    let waits = |it: &Move| matches!(it, Move::Step(Step::Awaited) | Move::Narrow(check::Narrowing::Asynchronous));
    let mut is_async = program.probe.moves.iter().any(waits);
    let ending = match &program.argument {
        None if program.probe.problem.is_none() => {
            let Expr::Call(callee, invocation) = &*program.expression else { return None };
            let function = printer.reference(callee);
            let call = printer.invoke(&function, invocation);
            let wait = if is_async { "await " } else { "" };
            format!(
                "let isRefused = false;\ntry {{ {wait}{call}; }} catch {{ isRefused = true; }}\nif (isRefused) {throw}"
            )
        }
        None => {
            let subject = printer.expression(&program.expression);
            probe::statements(&mut printer, subject, &program.probe, &throw)?
        }
        Some((callback, position)) => {
            let parameter = Printer::parameter_names(callback).swap_remove(*position);
            let test = probe::statements(&mut printer, parameter, &program.probe, "mismatches += 1;")?;
            let test = if is_async { format!("void (async () => {{ {test} }})();") } else { test };
            printer.watch = Watch::One(callback.clone(), test);
            printer.statements.push("let mismatches = 0;".to_owned());
            printer.statement(&program.expression);
            is_async = true;
            let wait = if dialect == Dialect::TypeScript { REAL_WAIT_MS } else { VIRTUAL_WAIT_MS };
            let wait = format!("if (mismatches === 0) await new Promise((resolve) => setTimeout(resolve, {wait}));");
            format!("{wait}\nif (mismatches > 0) {throw}")
        }
    };
    printer.statements.push(ending);
    Some(Body {
        text: printer.text(),
        is_async: is_async || printer.awaits,
        roots: printer.roots,
        modules: printer.modules,
    })
}

/// A function of the module object. It returns an array that gains the message of whatever the witness throws.
pub fn replay_function(program: &Program) -> Option<String> {
    let body = body(program, Dialect::JavaScript)?.text;
    Some(format!(
        "({PARAMETERS}) => {{ const thrown = []; \
         (async () => {{ try {{\n{body}\n}} catch (error) {{ thrown[0] = String(error?.message).slice(0, 10); }} }})(); \
         return thrown; }}"
    ))
}

/// The calls alone, on one line.
pub fn summary(program: &Program) -> String {
    let mut printer = Printer::new(Dialect::JavaScript, Watch::Nothing);
    let call = printer.expression(&program.expression);
    printer.statements.retain(|statement| {
        !statement.contains(super::printer::OTHER_CASE)
            && !statement.starts_with("for ")
            && !statement.contains(&format!("= {NODE_MODULE}("))
    });
    printer.statements.extend((!call.is_empty()).then_some(call));
    printer.statements.join(" ").lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

pub fn witness(library: &Library, program: &Program) -> Option<Witness> {
    let Body { mut text, roots, modules, is_async } = body(program, Dialect::TypeScript)?;
    let uses_interop = roots.contains(&Root::InteropDefault);
    let required = |specifier| format!("import {EXPORTS} = require({});", quote(specifier));
    let (mut header, mut is_esm) = (Vec::new(), is_async);
    // From TypeScript 6 on, Node's types are read only if something asks for them.
    header.extend((!modules.is_empty()).then(|| "/// <reference types=\"node\" />".to_owned()));
    match &library.importing {
        Importing::Require { specifier } => {
            header.push(required(specifier));
            if uses_interop {
                header.push(format!("import {INTEROP_DEFAULT} from {};", quote(specifier)));
                is_esm = false;
            }
        }
        // To an ES module, the default of CommonJS declarations is the whole of them, not their `default`.
        Importing::Import { specifier, types_are_esm: false }
            if text.contains(&format!("{EXPORTS}.default")) && library.layout.import == Import::Whole =>
        {
            header.push(required(specifier));
        }
        Importing::Import { specifier, .. } => {
            let star = if library.layout.import == Import::Default { "" } else { "* as " };
            header.push(format!("import {star}{EXPORTS} from {};", quote(specifier)));
            is_esm = true;
        }
        Importing::Apart { code, types, is_esm: code_is_esm } => {
            let default = if library.layout.import == Import::Default { ".default" } else { "" };
            is_esm = *code_is_esm;
            let load = if is_esm {
                format!("(await import(String({}))){default}", quote(code))
            } else {
                format!("require({})", quote(code))
            };
            header.push(format!("import type {TYPES} = require({});", quote(types)));
            if !is_esm {
                header.push("declare function require<Exports>(file: string): Exports;".to_owned());
            }
            header.push(format!("const {EXPORTS}: typeof {TYPES} = {load};"));
            if uses_interop {
                header.push(format!("const {INTEROP_DEFAULT}: typeof {EXPORTS}.default = {load};"));
            }
        }
        Importing::Scripts { types, host_modules } => {
            header.push(format!("/// <reference path={} />", quote(types)));
            // A module may not use the global name of another.
            let shadow =
                |(name, module): &(_, Arc<str>)| format!("declare const {name}: typeof import({});", quote(module));
            header.extend(host_modules.iter().map(shadow));
        }
    }
    header.extend(modules.iter().map(|module| format!("import {module} = require(\"node:{module}\");")));
    if is_async && !is_esm {
        text = format!("void (async () => {{\n  {}\n}})();", text.replace('\n', "\n  "));
    }
    Some(Witness {
        extension: if is_esm { "mts" } else { "cts" },
        needs_browser: library.is_in_browser(),
        template: format!("{}\n\n{text}\n", header.join("\n")),
        scripts: library.scripts.clone(),
    })
}

/// A witness for a module that the compiler finds and Node does not.
pub fn missing_module_witness(specifier: &str) -> Witness {
    let (specifier, message) = (quote(specifier), Witness::MESSAGE);
    let template = format!(
        "import type {{}} from {specifier};\n\n\
         const {EXPORTS}: object | undefined = await import({specifier}).catch(() => undefined);\n\
         if ({EXPORTS} === undefined) throw new Error({message});\n"
    );
    Witness { extension: "mts", needs_browser: false, template, scripts: Vec::new() }
}
