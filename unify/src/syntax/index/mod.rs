//! One walk over a file, which takes its functions out of the tree and notes who declares, uses and assigns what.

mod compiled;
mod visit;
mod words;

use std::mem::{replace, take};
use std::sync::{Arc, Mutex};

use source::SourceFile;
use swc_common::Span;
use swc_ecma_ast::{self as ast, Expr, Id, Pat};
use swc_ecma_visit::{Visit, VisitMutWith, VisitWith, noop_visit_type};

use super::{Form, Function, FunctionId, Script, Variable, VariableId, Vocabulary, member_name, property_name, range};
use crate::ir::Range;
use crate::limits::WRAPPED_FILE_NAMES;

pub fn index(file: &Arc<SourceFile>, mut program: ast::Program) -> Script {
    let script = Script {
        file: Arc::clone(file),
        functions: vec![Function { runs_once: true, ..Function::default() }],
        variables: Vec::new(),
        vocabulary: Arc::default(),
        variable_ids: Default::default(),
        function_ids: Default::default(),
        headers: Vec::new(),
        private_methods: Vec::new(),
    };
    let mut names = NamePositions(Vec::new());
    program.visit_with(&mut names);
    names.0.sort_unstable();
    let (vocabulary, pending, place, first_users, writes, invoked) = Default::default();
    let mut indexer = Indexer { script, vocabulary, pending, names, place, first_users, writes, invoked };
    program.visit_mut_with(&mut indexer);
    indexer.script.functions[0].statements = Mutex::new(match program {
        ast::Program::Script(script) => script.body,
        ast::Program::Module(module) => module.body.into_iter().filter_map(as_statement).collect(),
    });
    indexer.finish()
}

/// A module's item without its `export`.
fn as_statement(item: ast::ModuleItem) -> Option<ast::Stmt> {
    match item {
        ast::ModuleItem::Stmt(statement) => Some(statement),
        ast::ModuleItem::ModuleDecl(declaration) => declaration.export_decl().map(|export| export.decl.into()),
    }
}

/// Where a file's variables are named. Their count measures code, as bytes would not with comments among them.
struct NamePositions(Vec<u32>);

impl Visit for NamePositions {
    noop_visit_type!();

    fn visit_ident(&mut self, name: &ast::Ident) {
        self.0.push(range(name.span).start);
    }
}

impl NamePositions {
    fn is_most_of_a_long_file(&self, part: Range) -> bool {
        let before = |offset| self.0.partition_point(|at| *at < offset);
        self.0.len() > WRAPPED_FILE_NAMES && before(part.end) - before(part.start) > self.0.len() / 4 * 3
    }
}

struct Indexer {
    script: Script,
    vocabulary: Vocabulary,
    pending: words::Pending,
    names: NamePositions,
    place: Place,
    /// By variable.
    first_users: Vec<FunctionId>,
    writes: Vec<(VariableId, FunctionId)>,
    /// The functions that the call being visited invokes at once.
    invoked: Vec<Span>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    function: FunctionId,
    blocks: u32,
    loops: u32,
    /// The variable whose initialiser or function declaration this is within.
    defining: Option<VariableId>,
}

#[derive(Clone, Copy)]
enum Binding {
    Parameter,
    Hoisted,
    Lexical,
    Assigned,
}

impl Indexer {
    fn finish(mut self) -> Script {
        self.settle_words();
        self.script.vocabulary = Arc::new(self.vocabulary);
        for (id, function) in self.writes {
            let variable = &mut self.script.variables[id as usize];
            variable.is_written_by_others |= variable.owner != Some(function);
        }
        for (id, variable) in self.script.variables.iter().enumerate() {
            if let (Some(owner), true) = (variable.owner, variable.is_shared) {
                self.script.functions[owner as usize].shared.push(id as VariableId);
            }
        }
        self.script.headers.sort_by_key(|(header, _)| header.start);
        self.script
    }

    fn mention(&mut self, identifier: Id) -> VariableId {
        let (variables, function) = (&mut self.script.variables, self.place.function);
        let id = *self.script.variable_ids.entry(identifier).or_insert_with_key(|(name, _)| {
            variables.push(Variable { name: name.clone(), ..Variable::default() });
            self.first_users.push(function);
            variables.len() as VariableId - 1
        });
        variables[id as usize].is_shared |= self.first_users[id as usize] != function;
        id
    }

    fn bind(&mut self, identifier: &ast::Ident, binding: Binding) -> VariableId {
        let id = self.mention(identifier.to_id());
        let variable = &mut self.script.variables[id as usize];
        match binding {
            // Compilers' helpers replace themselves by an equivalent on first use.
            Binding::Assigned if self.place.defining == Some(id) => {}
            Binding::Assigned => self.writes.push((id, self.place.function)),
            Binding::Hoisted => variable.owner = Some(self.place.function),
            Binding::Parameter => (variable.owner, variable.is_parameter) = (Some(self.place.function), true),
            Binding::Lexical => {
                variable.owner = Some(self.place.function);
                variable.is_in_block = self.place.blocks > 0;
                variable.is_in_loop = self.place.loops > 0;
            }
        }
        id
    }

    /// Notes the names that a pattern binds. The caller visits the expressions within it.
    fn bind_pattern(&mut self, pattern: &Pat, binding: Binding) {
        match pattern {
            Pat::Ident(name) => drop(self.bind(name, binding)),
            Pat::Array(array) => array.elems.iter().flatten().for_each(|item| self.bind_pattern(item, binding)),
            Pat::Object(object) => self.bind_properties(object, binding),
            Pat::Rest(rest) => self.bind_pattern(&rest.arg, binding),
            Pat::Assign(defaulted) => self.bind_pattern(&defaulted.left, binding),
            Pat::Expr(target) => self.assign(target, false),
            Pat::Invalid(_) => {}
        }
    }

    fn bind_properties(&mut self, object: &ast::ObjectPat, binding: Binding) {
        for property in &object.props {
            match property {
                ast::ObjectPatProp::KeyValue(entry) => self.bind_pattern(&entry.value, binding),
                ast::ObjectPatProp::Assign(entry) => {
                    self.property(entry.key.sym.clone());
                    self.bind(&entry.key, binding);
                }
                ast::ObjectPatProp::Rest(rest) => self.bind_pattern(&rest.arg, binding),
            }
        }
    }

    fn assign(&mut self, target: &Expr, is_function: bool) {
        match target.unwrap_parens() {
            Expr::Ident(name) => drop(self.bind(name, Binding::Assigned)),
            Expr::Member(member) => self.assign_member(member, is_function),
            _ => {}
        }
    }

    fn assign_member(&mut self, member: &ast::MemberExpr, is_function: bool) {
        let Some(name) = member_name(&member.prop) else { return };
        let function = self.script.function(self.place.function);
        let is_initial =
            function.runs_once || member.obj.is_this() && matches!(function.form, Form::Constructor { .. });
        let is_on_prototype = member.obj.as_member().is_some_and(|owner| owner.prop.is_ident_with("prototype"));
        let usage = self.property(name);
        (usage.is_assigned, usage.is_surely_assigned) = (true, true);
        usage.methods += u32::from(is_function);
        if !is_initial && !is_on_prototype {
            usage.is_written_later = true;
            // That is how a constructor that is written as a function defines its methods.
            usage.is_added_later |= !(member.obj.is_this() && is_function);
        }
    }

    fn note_method(&mut self, key: &ast::PropName) {
        if let Some(name) = property_name(key) {
            self.property(name).methods += 1;
        }
    }

    /// Visits a function's parts as its own, and keeps them for lowering.
    fn extract(&mut self, span: Span, header: Range, mut function: Function) {
        let id = self.script.functions.len() as FunctionId;
        function.range = range(span);
        function.parent = self.place.function;
        let is_wrapper = self.names.is_most_of_a_long_file(function.range) && function.form == Form::Plain;
        function.runs_once = self.script.function(function.parent).runs_once
            && self.place.loops == 0
            && (is_wrapper || self.invoked.contains(&span));
        self.script.functions.push(Function {
            form: function.form,
            runs_once: function.runs_once,
            ..Function::default()
        });
        self.script.function_ids.insert(function.range, id);
        self.script.headers.push((header, id));

        let inner = Place { function: id, blocks: 0, loops: 0, ..self.place };
        let outer = replace(&mut self.place, inner);
        if let Some(name) = &function.own_name {
            let variable = self.mention(name.clone());
            self.script.variables[variable as usize].owner = Some(id);
        }
        function.parameters.iter().for_each(|parameter| self.bind_pattern(parameter, Binding::Parameter));
        function.parameters.visit_mut_with(self);
        function.fields.visit_mut_with(self);
        function.statements.get_mut().into_iter().for_each(|statements| statements.visit_mut_with(self));
        self.place = outer;
        self.script.functions[id as usize] = function;
    }

    fn extract_plain(&mut self, function: &mut ast::Function, own_name: Option<Id>) {
        let Some(body) = function.body.take() else { return };
        let mut parameters = take(&mut function.params).into_iter().map(|parameter| parameter.pat).collect();
        let mut statements = body.stmts;
        compiled::restore_parameters(&mut parameters, &mut statements);
        let parts = Function {
            is_async: function.is_async,
            is_generator: function.is_generator,
            own_name,
            parameters,
            statements: statements.into(),
            ..Function::default()
        };
        self.extract(function.span, range(function.span.with_hi(body.span.lo)), parts);
    }

    fn within(&mut self, place: Place, node: &mut impl VisitMutWith<Self>) {
        let outer = replace(&mut self.place, place);
        node.visit_mut_children_with(self);
        self.place = outer;
    }

    fn in_block(&self) -> Place {
        Place { blocks: self.place.blocks + 1, ..self.place }
    }
}
