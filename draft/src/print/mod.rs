//! An [`Api`] as a declaration file.

mod excerpts;
mod members;
mod plan;
mod statements;
mod types;

pub use excerpts::input_of_kind;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use self::plan::{Name, Plan};
use crate::api::{Api, FunctionId, PlaceId, StructureId};

/// Around the number of a mark, while the text is being put together. Nothing from a library has it unescaped.
const MARK: char = '\u{1}';
const INDENT: &str = "    ";

pub struct Printed {
    pub text: String,
    /// How many types say only `unknown`.
    pub unknowns: usize,
    pub needs_node: bool,
    /// The names of the module's own values, or none if it is one value itself.
    pub exports: Vec<String>,
    marks: BTreeMap<u32, Mark>,
    questions: FxHashSet<PlaceId>,
    structures: FxHashMap<Name, StructureId>,
}

/// What the text that starts at some position describes.
#[derive(Clone, Copy)]
pub enum Mark {
    Result(PlaceId),
    Member(StructureId, usize),
    Parameter(FunctionId, usize),
}

/// An interface that something has referred to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Interface {
    Of(StructureId),
    /// A function with properties, or a class that has no name of its own.
    Callable(FunctionId),
}

struct Printer<'a> {
    api: &'a Api,
    plan: Plan,
    /// The namespace that is being written.
    scope: Vec<Name>,
    interfaces: FxHashMap<Interface, Name>,
    pending: VecDeque<Interface>,
    /// Records with the same members share a name.
    by_outline: FxHashMap<String, Name>,
    /// The places that the present signature's type parameters stand for.
    generics: Vec<PlaceId>,
    has_this: bool,
    imports: BTreeMap<&'static str, BTreeSet<String>>,
    needs_node: bool,
    marks: Vec<Mark>,
    /// Present where the text is for another's file, and so can declare no name of its own.
    is_declared: Option<model::IsDeclared<'a>>,
    /// How many objects are being written out, one inside another.
    nesting: usize,
    /// Present where the text is for a check. It gathers the places that the text asks about.
    questions: Option<FxHashSet<PlaceId>>,
    /// What is being written is supplied by users.
    is_input: bool,
}

impl Api {
    pub fn print(&self) -> Printed {
        self.print_with(None)
    }

    /// With a type that nothing has for each output of which nothing is known.
    pub(crate) fn print_questions(&self) -> Printed {
        self.print_with(Some(FxHashSet::default()))
    }

    fn print_with(&self, questions: Option<FxHashSet<PlaceId>>) -> Printed {
        let mut printer = Printer { questions, ..Printer::new(self, None) };
        let body = printer.file();
        let import = |(module, names): (&&str, &BTreeSet<String>)| {
            format!("import {{ {} }} from \"node:{module}\";\n", names.iter().cloned().collect::<Vec<_>>().join(", "))
        };
        let reference = if printer.needs_node { "/// <reference types=\"node\" />\n" } else { "" };
        let head = [reference.to_owned(), printer.imports.iter().map(import).collect()];
        let whole: String = head.into_iter().filter(|it| !it.is_empty()).map(|it| it + "\n").chain([body]).collect();
        let (mut text, mut marks) = (String::new(), BTreeMap::new());
        for (position, piece) in whole.split(MARK).enumerate() {
            match piece.parse::<usize>() {
                Ok(number) if position % 2 == 1 => _ = marks.insert(text.len() as u32, printer.marks[number]),
                _ => text += piece,
            }
        }
        let tokens = source::Tokens::within(&text, 0, text.len() as u32, source::Language::Declarations);
        let unknowns = tokens.filter(|token| token.text(&text) == "unknown").count();
        let named = |at| {
            let name = printer.interfaces.get(&Interface::Of(StructureId(at)));
            let class = || printer.plan.functions.get(&self.structures[at].class?)?.last();
            Some((name.or_else(class)?.clone(), StructureId(at)))
        };
        let structures = (0..self.structures.len()).filter_map(named).collect();
        let (exports, questions) = (printer.plan.exports(self), printer.questions.unwrap_or_default());
        Printed { unknowns, needs_node: printer.needs_node, exports, marks, questions, structures, text }
    }
}

impl Printed {
    pub(crate) fn asks_about(&self, place: PlaceId) -> bool {
        self.questions.contains(&place)
    }

    pub(crate) fn structure_named(&self, name: &str) -> Option<StructureId> {
        self.structures.get(name.rsplit('.').next()?).copied()
    }

    /// A check places a fault at a name, or at the start of a type.
    pub(crate) fn mark_at(&self, offset: u32) -> Option<Mark> {
        let (start, mark) = self.marks.range(offset..).next()?;
        // A signature starts before its name only by its modifiers.
        let between = self.text.get(offset as usize..*start as usize)?;
        between.bytes().all(|it| it.is_ascii_alphabetic() || matches!(it, b' ' | b'.')).then_some(*mark)
    }
}

impl<'a> Printer<'a> {
    fn new(api: &'a Api, is_declared: Option<model::IsDeclared<'a>>) -> Self {
        let (scope, interfaces, pending, by_outline, generics, imports, marks) = Default::default();
        let (plan, has_this, needs_node) =
            (if is_declared.is_some() { Plan::default() } else { Plan::of(api) }, false, false);
        Self {
            api,
            plan,
            scope,
            interfaces,
            pending,
            by_outline,
            generics,
            has_this,
            imports,
            needs_node,
            marks,
            is_declared,
            nesting: 0,
            questions: None,
            is_input: false,
        }
    }

    fn mark(&mut self, mark: Mark) -> String {
        self.marks.push(mark);
        format!("{MARK}{}{MARK}", self.marks.len() - 1)
    }
}

fn block(head: &str, body: &str) -> String {
    let lines = body.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("{INDENT}{line}\n") });
    if body.is_empty() { format!("{head} {{}}\n") } else { format!("{head} {{\n{}}}\n", lines.collect::<String>()) }
}

/// Text from the library stays a comment, whatever it holds.
fn comment(lines: &[String]) -> String {
    let is_harmless = |it: &char| !it.is_control() && !matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let safe = |line: &String| {
        line.chars().filter(is_harmless).collect::<String>().replace("*/", "*\\/").replace("@ts-", "\\@ts-")
    };
    match &lines.iter().map(safe).collect::<Vec<_>>()[..] {
        [] => String::new(),
        [only] => format!("/** {only} */\n"),
        lines => format!(
            "/**\n{} */\n",
            lines.iter().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect::<String>()
        ),
    }
}
