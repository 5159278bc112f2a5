//! All that the source says of a function that no one has declared.

use std::sync::Arc;

use check::{Chain, Claim};
use model::{Clue, Demand, FunctionShape};
use snapshot::ObjectId;
use source::Span;
use tscore::Core;

use super::ParameterUse;
use crate::ir::{Argument, Expr, Stmt, each_expression};
use crate::limits::{FORWARDING_DEPTH, TRACKED_ARGUMENTS};
use crate::options::{Options, Refinements};
use crate::program::{Program, Source};
use crate::syntax::Form;

#[derive(Clone)]
pub struct Profile {
    pub outline: FunctionShape,
    /// For each parameter, and for those that it reads from `arguments`.
    pub demands: Vec<Demand>,
    pub returns_value: bool,
    /// What a constructor assigns, by name.
    pub fields: Vec<Arc<str>>,
    /// The assignments to those that start a line, and so may have a comment.
    pub assignments: Vec<(Arc<str>, Span)>,
    /// The functions that a constructor writes out and assigns.
    pub methods: Vec<Method>,
    pub strings: Vec<String>,
    /// It is that of the function which a wrapper calls. The wrapper may take more.
    pub is_wrapped: bool,
    /// The classes whose new objects it returns, and where they are written.
    pub makes: Vec<(ObjectId, Span)>,
}

#[derive(Clone)]
pub struct Method {
    pub name: Arc<str>,
    pub definition: Span,
    /// Each one's name, and whether it has a default.
    pub parameters: Vec<(Arc<str>, bool)>,
    pub returns_value: bool,
}

/// What tells a constructor from another function.
pub struct Manner {
    pub uses_this: bool,
    pub writes_this: bool,
    pub returns_value: bool,
}

impl Program<'_> {
    /// A copy whose classes have been built from these functions, with the clues that profiles need.
    pub fn studied(&self, core: &Core, claims: &[Claim]) -> Self {
        let program = self.awaiting_analysis(&check::Facts::default());
        let options =
            Options { strict_null: true, missing: None, guides_calls: false, refinements: Refinements::without("") };
        program.learn_library(core, claims, &options, true);
        program
    }

    /// The prototypes of the classes that the library's code uses, and that no declared class stands for.
    pub fn hidden_prototypes(&self) -> Vec<ObjectId> {
        let (library, mut all) = (self.library(), self.library().classes.receivers());
        all.retain(|id| !library.declared_classes.contains_key(id) && Chain::new(self.heap, *id).is_prototype());
        all
    }

    /// Where a function is written. That is the same in every process.
    pub fn definition(&self, function: ObjectId) -> Option<Span> {
        match self.code(function) {
            snapshot::Code::Source(place) => self.definition_at(&place),
            snapshot::Code::Bound { target, .. } => self.definition(target),
            snapshot::Code::Opaque => None,
        }
    }

    pub fn definition_at(&self, place: &Span) -> Option<Span> {
        let script = self.script(&place.file)?;
        Some(script.span_of(script.function_at(place.start)?))
    }

    /// The places before which a comment on it may stand, the nearest first.
    pub fn doc_places(&self, function: ObjectId) -> Vec<Span> {
        let constructor = self.source(function).and_then(|it| it.script.constructor_of(it.id));
        [function, self.unwrapped(function)]
            .into_iter()
            .filter_map(|it| self.definition(it))
            .chain(constructor)
            .collect()
    }

    /// What these methods of one class ask of the handlers that its users may set.
    pub fn handlers_of(&self, methods: &[ObjectId]) -> Demand {
        self.library().classes.handlers_of(methods.iter().filter_map(|it| Some(self.source(*it)?.identity())))
    }

    /// What the library does with properties of this name, on whatever object.
    pub fn demand_of_property(&self, name: &str) -> model::MemberDemand {
        self.library().classes.demand_of_property(&name.into())
    }

    pub fn manner(&self, function: ObjectId) -> Option<Manner> {
        let source = self.source(function)?;
        let body = source.script.body(source.id);
        let mut manner = Manner { uses_this: false, writes_this: false, returns_value: body.returns_value };
        each_expression(&body.statements, &mut |expr| {
            manner.uses_this |= matches!(expr, Expr::This);
            manner.writes_this |= matches!(expr, Expr::Set(three, _) if matches!(three.0, Expr::This));
        });
        Some(manner)
    }

    pub fn profile(&self, core: &Core, function: ObjectId, is_class: bool) -> Option<Profile> {
        let chain =
            std::iter::successors(Some(function), |it| self.constructor_behind(*it, function).filter(|_| is_class));
        let outer = self.unwrapped(chain.take(2 * FORWARDING_DEPTH).last()?);
        let inner = self.adapted_by(outer).map_or(outer, |it| self.unwrapped(it));
        let (source, mut outline) = (self.source(inner)?, self.outline_of(core, inner)?);
        let classes = self.library().classes.clone();
        let count =
            outline.parameters.len().max(classes.arguments_read(source.identity()).min(TRACKED_ARGUMENTS) as usize);
        let has_rest = source.function().parameters.last().is_some_and(|it| it.is_rest());
        let takes_all = source.sees_arguments() && classes.takes_all_arguments(source.identity());
        if !has_rest {
            outline.rest = takes_all.then(Arc::default);
        }
        // Then it asks only how many there are.
        let counts = source.sees_arguments() && !takes_all && count == outline.parameters.len();
        for (position, parameter) in outline.parameters.iter_mut().enumerate() {
            let usage = self.parameter_use(inner, position);
            parameter.is_optional =
                usage.has_default || usage.is_guarded || (position > 0 && (usage.is_tested || !usage.is_used));
            parameter.is_optional |= counts && (position > 0 || count == 1);
        }
        let demand = |position: usize| {
            let (mut demand, usage) =
                (classes.demand_in_full(source.identity(), position as u32), ParameterUse::of(self, inner, position));
            demand.clues.extend(usage.handled.into_iter().map(|kind| (Clue::Handles(kind), 0)));
            if usage.is_tested {
                demand.clues.retain(|it| it.0 != Clue::Tested);
                demand.clues.push((Clue::Tested, 0));
            }
            demand.clues.extend(usage.default.map(|kind| (Clue::Is(kind), 0)));
            demand
        };
        let mut fields: Vec<_> = if is_class { self.fields_of(function) } else { Vec::new() };
        fields.sort();
        let gives =
            |it: &Source| it.script.body(it.id).returns_value || it.function().is_async || it.function().is_generator;
        let (returns_value, is_wrapped) =
            (gives(&source) || self.source(outer).is_some_and(|it| gives(&it)), inner != outer);
        if is_wrapped {
            outline.result = model::Shape::Unknown;
        }
        let makes = std::cell::RefCell::new(Vec::new());
        source.has_statement(&|it| {
            if let Stmt::Return(Expr::New(call), _) = it {
                makes.borrow_mut().extend(
                    self.named_by(inner, &source, &call.callee).and_then(|it| Some((it, self.definition(it)?))),
                );
            }
            false
        });
        let (demands, strings, makes) = ((0..count).map(demand).collect(), self.hints(inner).strings, makes.take());
        let constructor = self.source(function).filter(|_| is_class);
        let (assignments, methods) = constructor.map(|it| (assignments(&it), methods(&it))).unwrap_or_default();
        Some(Profile { outline, demands, returns_value, fields, assignments, methods, strings, is_wrapped, makes })
    }

    /// The one function from outside that gets the arguments of a function which names none of them.
    fn adapted_by(&self, adapter: ObjectId) -> Option<ObjectId> {
        let source = self.source(adapter).filter(|it| it.function().parameters.iter().all(|it| it.is_rest()))?;
        let mut targets = Vec::new();
        each_expression(&source.script.body(source.id).statements, &mut |expr| {
            if let Expr::Call(call) = expr
                && let Some((target @ Expr::Cell(_), how)) = call.callee.as_member()
                && how == "apply"
            {
                let is_whole = match call.arguments.get(1).map(|it| &it.value) {
                    Some(Expr::Arguments) => true,
                    Some(Expr::Call(_)) | None => false,
                    Some(_) => !source.function().parameters.is_empty(),
                };
                targets.push(self.named_by(adapter, &source, target).filter(|_| is_whole));
            }
        });
        let first = (*targets.first()?)?;
        (targets.iter().all(|it| *it == Some(first)) && self.source(first).is_some()).then_some(first)
    }

    /// The function that gets a constructor's arguments: its base's, or a method such as `initialize`.
    fn constructor_behind(&self, constructor: ObjectId, class: ObjectId) -> Option<ObjectId> {
        let source = self
            .source(self.unwrapped(constructor))
            .filter(|it| it.function().parameters.iter().all(|it| it.is_rest()))?;
        if matches!(source.function().form, Form::Constructor { is_derived: true, is_implicit: true }) {
            return self.heap.object(constructor).prototype.filter(|parent| self.source(*parent).is_some());
        }
        let (prototype, mut found) = (Chain::new(self.heap, class).follow("prototype")?, None);
        each_expression(&source.script.body(source.id).statements, &mut |expr| {
            if let Expr::Call(call) = expr
                && let [_, Argument { value: Expr::Arguments, .. }] = call.arguments[..]
                && let Some((Expr::This, name)) = call.callee.as_member().and_then(|(method, _)| method.as_member())
            {
                found = prototype.follow(name).map(|it| it.id()).or(found);
            }
        });
        found
    }
}

fn methods(constructor: &Source) -> Vec<Method> {
    let (mut all, script) = (Vec::new(), &constructor.script);
    each_expression(&script.body(constructor.id).statements, &mut |expr| {
        if let Expr::Set(three, _) = expr
            && let (Expr::This, Some(name), Expr::Function(id)) = (&three.0, three.1.as_text(), &three.2)
        {
            let parameter = |it: &swc_ecma_ast::Pat| {
                let named = it.as_assign().map_or(it, |it| &it.left).as_ident();
                (named.map_or("", |it| &it.sym).into(), !it.is_ident())
            };
            let function = script.function(*id);
            all.push(Method {
                name: Arc::from(&**name),
                definition: script.span_of(*id),
                parameters: function.parameters.iter().map(parameter).collect(),
                returns_value: script.body(*id).returns_value || function.is_async || function.is_generator,
            });
        }
    });
    all
}

fn assignments(constructor: &Source) -> Vec<(Arc<str>, Span)> {
    let (mut all, text) = (Vec::new(), constructor.script.file.text());
    each_expression(&constructor.script.body(constructor.id).statements, &mut |expr| {
        if let Expr::Set(three, range) = expr
            && let (Expr::This, Some(name)) = (&three.0, three.1.as_text())
            && text
                .get(..range.start as usize)
                .is_some_and(|it| it.trim_end_matches([' ', '\t']).ends_with(['\n', '\r']))
        {
            all.push((Arc::from(&**name), constructor.span(*range)));
        }
    });
    all
}
