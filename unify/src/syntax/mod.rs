//! A parsed JavaScript file: its functions, its variables and what it does with each property name.

mod index;
mod mentions;
mod names;
mod vocabulary;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub use mentions::{Mention, Use};

pub use names::{is_comparison, member_name, property_name};
use rustc_hash::FxHashMap;
use source::SourceFile;
use swc_common::{GLOBALS, Globals, Mark, Span};
use swc_ecma_ast::{self as ast, Id};
use swc_ecma_visit::VisitMutWith;
pub use vocabulary::Vocabulary;

use crate::ir::{Body, Range};
use crate::value::Name;

pub type FunctionId = u32;
pub type VariableId = u32;

/// The function that stands for a file's top-level code.
pub const TOP_LEVEL: FunctionId = 0;

pub struct Script {
    pub file: Arc<SourceFile>,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub vocabulary: Arc<Vocabulary>,
    variable_ids: FxHashMap<Id, VariableId>,
    function_ids: FxHashMap<Range, FunctionId>,
    /// The text between each function's start and its body, where V8 places it. Sorted.
    headers: Vec<(Range, FunctionId)>,
    private_methods: Vec<PrivateMethod>,
}

/// A function taken out of the syntax tree. Its own inner functions are left as empty shells.
#[derive(Default)]
pub struct Function {
    pub parent: FunctionId,
    pub range: Range,
    pub form: Form,
    pub is_async: bool,
    pub is_generator: bool,
    /// Top-level code or a module wrapper, whose variables exist once.
    pub runs_once: bool,
    /// The name by which a function expression sees itself.
    pub own_name: Option<Id>,
    pub parameters: Vec<ast::Pat>,
    /// Lowering takes these, which are most of a script's memory.
    statements: Mutex<Vec<ast::Stmt>>,
    /// A constructor's instance fields.
    pub fields: Vec<ast::ClassMember>,
    /// Its variables that inner functions use.
    pub shared: Vec<VariableId>,
    lowered: OnceLock<(Body, Box<[Mention]>)>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Form {
    #[default]
    Plain,
    Arrow,
    Constructor {
        is_derived: bool,
        is_implicit: bool,
    },
}

#[derive(Default)]
pub struct Variable {
    pub name: Name,
    /// The function that declares it. `None` for a global.
    pub owner: Option<FunctionId>,
    pub is_shared: bool,
    pub is_read: bool,
    /// It is an argument of some call, or an item of a list.
    pub is_passed: bool,
    /// Declared in an inner block, so one call may have several of it.
    pub is_in_block: bool,
    pub is_in_loop: bool,
    pub is_import: bool,
    pub is_parameter: bool,
    /// A function other than its owner assigns it.
    pub is_written_by_others: bool,
    /// The source of the regular expression that initialises it.
    pub pattern: Option<Name>,
}

struct PrivateMethod {
    name: Name,
    class: Range,
    function: Range,
    is_getter: bool,
}

impl Script {
    /// `None` if the file does not parse.
    pub fn parse(file: &Arc<SourceFile>) -> Option<Self> {
        let mut program = source::parse_javascript(file)?;
        GLOBALS.set(&Globals::new(), || {
            program.visit_mut_with(&mut swc_ecma_transforms_base::resolver(Mark::new(), Mark::new(), false));
        });
        Some(index::index(file, program))
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id as usize]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id as usize]
    }

    pub fn variable_id(&self, identifier: &Id) -> Option<VariableId> {
        self.variable_ids.get(identifier).copied()
    }

    /// Whether it only gives a string to a variable that nothing reads.
    pub fn is_idle(&self, declarator: &ast::VarDeclarator) -> bool {
        let variable = declarator.name.as_ident().and_then(|name| self.variable_id(&name.to_id()));
        declarator.init.as_deref().and_then(names::string_literal).is_some()
            && variable.is_some_and(|id| !self.variable(id).is_read)
    }

    /// The function whose shell has this span.
    pub fn function_id(&self, span: Span) -> Option<FunctionId> {
        self.function_ids.get(&range(span)).copied()
    }

    /// Where a class's own constructor starts.
    pub fn constructor_of(&self, class: FunctionId) -> Option<source::Span> {
        let Function { form: Form::Constructor { .. }, range, .. } = self.function(class) else { return None };
        let inside = &self.headers[self.headers.partition_point(|(header, _)| header.start <= range.start)..];
        let (header, _) = inside.iter().take_while(|it| it.0.start < range.end).find(|it| it.1 == class)?;
        Some(source::Span::new(&self.file, header.start, header.end))
    }

    pub fn span_of(&self, id: FunctionId) -> source::Span {
        let range = self.function(id).range;
        source::Span::new(&self.file, range.start, range.end)
    }

    /// The function that V8 places at this offset.
    pub fn function_at(&self, offset: u32) -> Option<FunctionId> {
        let after = self.headers.partition_point(|(header, _)| header.start <= offset);
        // Only a function in a computed key can lie between a header's start and the offset.
        self.headers[..after].iter().rev().take(4).find(|(header, _)| offset < header.end).map(|&(_, id)| id)
    }

    /// The private method or getter that `#name` means within a function, and whether it is a getter.
    pub fn private_method(&self, name: &Name, within: FunctionId) -> Option<(FunctionId, bool)> {
        let at = self.function(within).range.start;
        let is_visible = |method: &&PrivateMethod| (method.class.start..method.class.end).contains(&at);
        let method = self.private_methods.iter().filter(is_visible).find(|method| method.name == *name)?;
        Some((*self.function_ids.get(&method.function)?, method.is_getter))
    }

    /// Lowers the function on first use.
    pub fn body(&self, id: FunctionId) -> &Body {
        &self.lowered(id).0
    }

    pub fn mentions(&self, id: FunctionId) -> &[Mention] {
        &self.lowered(id).1
    }

    /// Those of the functions inside it too, in the order written.
    pub fn mentions_within(&self, id: FunctionId) -> impl Iterator<Item = &Mention> {
        let mut open = vec![self.mentions(id).iter()];
        std::iter::from_fn(move || {
            loop {
                match open.last_mut()?.next() {
                    Some(Mention::Function(inner)) => open.push(self.mentions(*inner).iter()),
                    None => drop(open.pop()),
                    mention => return mention,
                }
            }
        })
    }

    /// Lowers every function now, for a file that will be read whole.
    pub fn lower_all(&self) {
        (0..self.functions.len() as FunctionId).for_each(|id| _ = self.lowered(id));
    }

    fn lowered(&self, id: FunctionId) -> &(Body, Box<[Mention]>) {
        let function = self.function(id);
        function.lowered.get_or_init(|| {
            let statements = std::mem::take(&mut *function.statements.lock().unwrap_or_else(PoisonError::into_inner));
            (crate::lower::lower(self, id, &statements), mentions::mentions(self, id, &statements))
        })
    }
}

/// The parser counts bytes from 1.
pub fn range(span: Span) -> Range {
    Range { start: span.lo.0.saturating_sub(1), end: span.hi.0.saturating_sub(1) }
}
