//! The calls that a README or a doc comment shows.

use std::sync::Arc;

pub use model::Example;
use rustc_hash::FxHashMap;
use source::{Language, SourceFile};
use swc_common::BytePos;
use swc_ecma_ast::{self as ast, Expr, Lit};
use swc_ecma_parser::{Parser, StringInput, Syntax};
use swc_ecma_visit::{Visit, VisitWith, noop_visit_type};
use tscore::Literal;

use crate::limits::{EXAMPLES_PER_FUNCTION, MAX_EXAMPLE_LENGTH, MAX_EXAMPLE_PARTS, MAX_EXAMPLE_TEXT, MAX_SNIPPET};

#[derive(Debug, Default)]
pub struct Examples {
    /// The arguments of each call, by the last name before its bracket.
    pub calls: FxHashMap<String, Vec<Vec<Example>>>,
    /// The values that options of each name are given.
    options: FxHashMap<Arc<str>, Vec<Example>>,
    /// For each function, the first variable that stands at each position.
    names: FxHashMap<String, Vec<Option<Arc<str>>>>,
    /// The longest list of parameters that is written for a function's callback, or for an option, of each name.
    callbacks: FxHashMap<String, Vec<Arc<str>>>,
    /// Every string argument, in the order written.
    pub strings: Vec<String>,
}

impl Examples {
    /// Takes Markdown, or a doc comment with its stars.
    pub fn read(text: &str) -> Self {
        let mut reader = Reader::default();
        let lines = text[..text.floor_char_boundary(MAX_EXAMPLE_TEXT)].lines();
        let plain: Vec<_> = lines.map(without_margin).collect();
        plain.join("\n").split("```").for_each(|part| reader.read(part, 0));
        reader.examples
    }

    /// With no name, the function that is shown most.
    pub fn calls(&self, function: Option<&str>) -> &[Vec<Example>] {
        let commonest = || self.calls.iter().max_by_key(|(name, calls)| (calls.len(), *name)).map(|(_, calls)| calls);
        function.map_or_else(commonest, |name| self.calls.get(name)).map_or(&[], Vec::as_slice)
    }

    pub fn parameter_name(&self, function: &str, position: usize) -> Option<&Arc<str>> {
        self.names.get(function)?.get(position)?.as_ref()
    }

    pub fn callback_names(&self, taker: &str) -> &[Arc<str>] {
        self.callbacks.get(taker).map_or(&[], Vec::as_slice)
    }

    pub fn option(&self, name: &str) -> &[Example] {
        self.options.get(name).map_or(&[], Vec::as_slice)
    }
}

/// A line without what a doc comment or a prompt puts around code. A tag ends the paragraph before it.
fn without_margin(line: &str) -> &str {
    let line = line.trim().trim_start_matches("/**").trim_end_matches("*/").trim_start_matches(['*', '>', ' ']);
    line.strip_prefix("@example").unwrap_or(if line.starts_with('@') { "" } else { line })
}

#[derive(Default)]
struct Reader {
    examples: Examples,
    variables: FxHashMap<String, Example>,
}

impl Reader {
    /// Code stands among prose and elisions, so what does not parse is tried again in smaller pieces.
    fn read(&mut self, text: &str, level: usize) {
        const SEPARATORS: [&str; 3] = ["\n\n", "\n", "`"];
        if !text.contains(['(', '=']) {
            return;
        }
        match (parse(text), SEPARATORS.get(level)) {
            (Some(program), _) => program.visit_with(self),
            (None, Some(separator)) => text.split(separator).for_each(|piece| self.read(piece, level + 1)),
            (None, None) => call_in_prose(text).and_then(parse).iter().for_each(|call| call.visit_with(self)),
        }
    }

    fn example(&self, expr: &Expr) -> Example {
        let text = |text: &str| match text.len() {
            ..=MAX_EXAMPLE_LENGTH => Example::Literal(Literal::String(text.into())),
            _ => Example::Other,
        };
        let example = match expr.unwrap_parens() {
            Expr::Lit(Lit::Str(string)) => text(&string.value.to_atom_lossy()),
            Expr::Tpl(template) if template.exprs.is_empty() => text(&template.quasis[0].raw),
            Expr::Lit(Lit::Num(number)) => Example::Literal(Literal::Number(number.value)),
            Expr::Unary(ast::UnaryExpr { op: ast::UnaryOp::Minus, arg, .. }) => match arg.as_lit() {
                Some(Lit::Num(number)) => Example::Literal(Literal::Number(-number.value)),
                _ => Example::Other,
            },
            Expr::Lit(Lit::Bool(boolean)) => Example::Literal(Literal::Boolean(boolean.value)),
            Expr::Ident(name) => self.variables.get(&*name.sym).cloned().unwrap_or(Example::Other),
            Expr::Array(array) => {
                Example::Array(array.elems.iter().flatten().map(|it| self.example(&it.expr)).collect())
            }
            Expr::Object(object) => {
                Example::Object(object.props.iter().filter_map(|it| self.member(it.as_prop()?)).collect())
            }
            Expr::Fn(_) | Expr::Arrow(_) => Example::Function,
            _ => Example::Other,
        };
        // Variables that are made of each other would otherwise double with every line.
        if example.parts() <= MAX_EXAMPLE_PARTS { example } else { Example::Other }
    }

    fn member(&self, property: &ast::Prop) -> Option<(Arc<str>, Example)> {
        let (key, value) = match property {
            ast::Prop::KeyValue(entry) => (&entry.key, self.example(&entry.value)),
            ast::Prop::Method(method) => (&method.key, Example::Function),
            ast::Prop::Shorthand(name) => return Some((Arc::from(&*name.sym), self.example(&name.clone().into()))),
            _ => return None,
        };
        Some((source::property_name(key)?.into(), value))
    }

    fn note_callback(&mut self, taker: &str, written: &Expr) {
        let patterns: Vec<_> = match written {
            Expr::Fn(it) => it.function.params.iter().map(|it| &it.pat).collect(),
            Expr::Arrow(it) => it.params.iter().collect(),
            _ => return,
        };
        let known = self.examples.callbacks.entry(taker.to_owned()).or_default();
        if patterns.len() > known.len() {
            *known = patterns.iter().map_while(|it| Some(Arc::from(&*it.as_ident()?.sym))).collect();
        }
    }

    fn call(&mut self, callee: &Expr, arguments: &[ast::ExprOrSpread]) {
        let name = match callee {
            Expr::Ident(name) if name.sym != "require" => &name.sym,
            Expr::Member(ast::MemberExpr { obj, prop: ast::MemberProp::Ident(name), .. })
                if !obj.is_ident_ref_to("console") =>
            {
                &name.sym
            }
            _ => return,
        };
        arguments.last().into_iter().for_each(|it| self.note_callback(name, &it.expr));
        let example = |argument: &ast::ExprOrSpread| match (
            argument.expr.as_array().map(|it| &it.elems[..]),
            self.example(&argument.expr),
        ) {
            (Some([Some(only)]), Example::Array(items))
                if (only.expr.is_ident() || only.expr.is_call()) && items == [Example::Other] =>
            {
                Example::Optional
            }
            (_, example) => example,
        };
        let (written, arguments) = (arguments, arguments.iter().map(example).collect::<Vec<_>>());
        let Examples { calls, options, names, strings, .. } = &mut self.examples;
        let names = names.entry(name.to_string()).or_default();
        names.resize(names.len().max(written.len()), None);
        for (name, argument) in names.iter_mut().zip(written).filter(|it| it.0.is_none()) {
            let bracketed = argument.expr.as_array().and_then(|it| it.elems.first()?.as_ref());
            *name = bracketed
                .unwrap_or(argument)
                .expr
                .as_ident()
                .map(|it| Arc::from(&*it.sym))
                .filter(|it: &Arc<str>| &**it != "undefined");
        }
        for argument in &arguments {
            match argument {
                Example::Literal(Literal::String(text)) => add(strings, text.to_string()),
                Example::Object(members) => members
                    .iter()
                    .for_each(|(name, value)| add(options.entry(name.clone()).or_default(), value.clone())),
                _ => {}
            }
        }
        if arguments.iter().any(|argument| !matches!(argument, Example::Other | Example::Function)) {
            add(calls.entry(name.to_string()).or_default(), arguments);
        }
    }
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if list.len() < EXAMPLES_PER_FUNCTION && !list.contains(&item) {
        list.push(item);
    }
}

/// From the word before the first bracket to the last bracket.
fn call_in_prose(text: &str) -> Option<&str> {
    let start = text[..text.find('(')?].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
    text.get(start..=text.rfind(')')?)
}

fn parse(text: &str) -> Option<ast::Program> {
    let end = BytePos(u32::try_from(text.len()).ok().filter(|length| *length <= MAX_SNIPPET)? + 1);
    source::check_nesting(&SourceFile::new("", text), Language::JavaScript).ok()?;
    let input = StringInput::new(text, BytePos(1), end);
    // TypeScript's syntax would take in more examples, but its parser backtracks, and hostile text can make it hang.
    Parser::new(Syntax::default(), input, None).parse_module().ok().map(ast::Program::Module)
}

impl Visit for Reader {
    noop_visit_type!();

    fn visit_var_declarator(&mut self, declarator: &ast::VarDeclarator) {
        declarator.visit_children_with(self);
        if let (Some(name), Some(value)) = (declarator.name.as_ident(), &declarator.init) {
            self.variables.insert(name.sym.to_string(), self.example(value));
        }
    }

    fn visit_call_expr(&mut self, call: &ast::CallExpr) {
        call.visit_children_with(self);
        call.callee.as_expr().into_iter().for_each(|callee| self.call(callee, &call.args));
    }

    fn visit_key_value_prop(&mut self, entry: &ast::KeyValueProp) {
        entry.visit_children_with(self);
        entry.key.as_ident().into_iter().for_each(|name| self.note_callback(&name.sym, &entry.value));
    }

    fn visit_assign_expr(&mut self, assignment: &ast::AssignExpr) {
        assignment.visit_children_with(self);
        let name = assignment.left.as_simple().and_then(|it| it.as_member()?.prop.as_ident());
        name.into_iter().for_each(|name| self.note_callback(&name.sym, &assignment.right));
    }

    fn visit_new_expr(&mut self, new: &ast::NewExpr) {
        new.visit_children_with(self);
        self.call(&new.callee, new.args.as_deref().unwrap_or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Example {
        Example::Literal(Literal::String(text.into()))
    }

    #[test]
    fn whole_calls_are_taken_from_code_among_prose() {
        let examples = Examples::read(
            "It's easy (é): `v.clean('a')`.\n```js\nconst v = require('v');\nconst options = {\n  loose: 'yes',\n};\n\n\
             v.bump('1.2.3', level, -2, options);\n\n...\n```\nopen(\"never closed",
        );
        let options = Example::Object(vec![("loose".into(), text("yes"))]);
        let two = Example::Literal(Literal::Number(-2.0));
        assert_eq!(examples.calls(Some("bump")), [[text("1.2.3"), Example::Other, two, options]]);
        assert_eq!(examples.option("loose"), [text("yes")]);
        assert_eq!(examples.strings, ["a", "1.2.3"]);
    }

    #[test]
    fn a_doc_comment_has_examples_too() {
        let examples = Examples::read("/**\n * Pads.\n * @param text What (to pad).\n * @example pad(\n *   'x')\n */");
        assert_eq!(examples.calls(None), [[text("x")]]);
    }

    #[test]
    fn hostile_text_gives_nothing() {
        let doubling: String = (1..200).map(|n| format!("const a{n} = [a{0}, a{0}];\n", n - 1)).collect();
        assert!(Examples::read(&doubling).calls(None).is_empty());
        assert!(Examples::read(&"f(".repeat(9000)).calls(None).is_empty());
    }
}
