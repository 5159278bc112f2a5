//! Follows an options object through copies, merges with defaults, fields and helpers, and lists the names that are
//! read from it.

mod calls;

use check::{Chain, ValueKind};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use snapshot::{ObjectId, Slot as Stored};
use swc_ecma_ast::{BinaryOp, UnaryOp};

use super::habits::{kind_named, kind_of};
use crate::ir::{Entry, Expr, Slot, Stmt};
use crate::limits::{OPTION_FLOW_DEPTH, OPTION_FLOW_STEPS};
use crate::program::{Program, Source};
use crate::syntax::{FunctionId, VariableId};
use crate::value::Name;

#[derive(Default)]
pub struct Reads {
    pub options: IndexMap<Name, OptionUse, FxBuildHasher>,
    /// The object reaches unseen code or a computed read, so any name may be read.
    pub escapes: bool,
}

#[derive(Default)]
pub struct OptionUse {
    default: Option<ValueKind>,
    reads: usize,
    tests: usize,
    calls: usize,
    /// The library writes it before it reads it, so it is the library's own.
    pub is_overwritten: bool,
}

impl OptionUse {
    pub fn is_only_called(&self) -> bool {
        self.calls >= self.reads
    }

    pub fn implied_kind(&self) -> Option<ValueKind> {
        self.default.or((self.reads > 0 && self.tests >= self.reads).then_some(ValueKind::Boolean))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Held {
    Other,
    /// The options, or a copy of them.
    Options,
    /// The value of one option, by its position in [`Reads::options`].
    Option(usize),
    Receiver,
    Function(FunctionId),
}

struct Frame {
    source: Source,
    /// The function in the heap whose captured variables this code sees.
    closure: ObjectId,
    /// Where the methods of `this` are found.
    receiver: Option<ObjectId>,
    /// Which argument the options are.
    position: Option<usize>,
    slots: FxHashMap<Slot, Held>,
    inner: Vec<FunctionId>,
    returns_options: bool,
}

/// A function's file and id, and the position of the options among its arguments.
type Visit = ((usize, FunctionId), Option<usize>);

struct Flow<'p> {
    program: &'p Program<'p>,
    reads: Reads,
    cells: FxHashMap<(usize, VariableId), Held>,
    /// The receiver's fields that hold the options, each with where its methods are.
    fields: Vec<(Name, Option<ObjectId>)>,
    /// Whether each visit returns the options.
    visits: FxHashMap<Visit, bool>,
    /// How often the options have been copied key by key.
    enumerations: usize,
    steps: u32,
    depth: u32,
}

pub fn follow(program: &Program, function: ObjectId, receiver: Option<ObjectId>, position: usize) -> Reads {
    let (cells, visits) = Default::default();
    let reads = Reads::default();
    let mut flow = Flow { program, reads, cells, fields: Vec::new(), visits, enumerations: 0, steps: 0, depth: 0 };
    let returns = program.source(function).map(|source| flow.enter(source, function, receiver, Some(position)));
    flow.reads.escapes |= returns != Some(false);
    let mut seen = FxHashSet::default();
    while let Some((field, holder)) = flow.fields.iter().find(|field| !seen.contains(*field)).cloned() {
        flow.methods_using(&field, holder);
        seen.insert((field, holder));
    }
    flow.reads
}

impl Flow<'_> {
    /// Gives whether the function returns the options.
    fn enter(
        &mut self,
        source: Source,
        closure: ObjectId,
        receiver: Option<ObjectId>,
        position: Option<usize>,
    ) -> bool {
        let visit = (source.identity(), position);
        if let Some(returns) = self.visits.get(&visit) {
            return *returns;
        }
        if self.depth >= OPTION_FLOW_DEPTH {
            self.reads.escapes = true;
            return false;
        }
        self.visits.insert(visit, false);
        self.depth += 1;
        let (script, id) = (source.script.clone(), source.id);
        let body = script.body(id);
        let named = position.map(|at| at as Slot).filter(|slot| *slot < body.parameters);
        let slots = named.map(|slot| (slot, Held::Options)).into_iter().collect();
        let mut frame = Frame { source, closure, receiver, position, slots, inner: Vec::new(), returns_options: false };
        self.block(&mut frame, &body.statements);
        self.block(&mut frame, &body.fields);
        // Inner functions run later, when the variables that they share have their values.
        for id in frame.inner {
            self.enter(Source { script: script.clone(), id }, closure, receiver, None);
        }
        self.depth -= 1;
        self.visits.insert(visit, frame.returns_options);
        frame.returns_options
    }

    fn methods_using(&mut self, field: &Name, holder: Option<ObjectId>) {
        let Some(holder) = holder else { return };
        let (heap, mention) = (self.program.heap, format!(".{field}"));
        let objects = [holder].into_iter().chain(Chain::new(heap, holder).prototypes().collect::<Vec<_>>());
        let mut methods = Vec::new();
        for object in objects.map(|id| heap.object(id)).filter(|object| object.intrinsic.is_none()) {
            methods.extend(object.properties.iter().filter_map(|property| match &property.slot {
                Stored::Data(value) => value.as_object(),
                Stored::Accessor { getter, .. } => *getter,
            }));
        }
        self.program.prefetch_code(methods.iter().copied());
        for (method, source) in methods.into_iter().filter_map(|id| Some((id, self.program.source(id)?))) {
            if source.text().contains(&mention) {
                self.enter(source, method, Some(holder), None);
            }
        }
    }

    fn block(&mut self, frame: &mut Frame, statements: &[Stmt]) {
        for statement in statements {
            let (expressions, blocks) = statement.parts();
            for expression in expressions {
                match (statement, self.value(frame, expression)) {
                    (Stmt::Return(..), Held::Options) => frame.returns_options = true,
                    (Stmt::Each { .. }, Held::Options) => self.enumerated(),
                    (Stmt::If(..), held) => self.tested(held),
                    _ => {}
                }
            }
            blocks.into_iter().for_each(|block| self.block(frame, block));
        }
    }

    fn enumerated(&mut self) {
        self.enumerations += 1;
        self.reads.escapes = true;
    }

    fn tested(&mut self, held: Held) {
        if let Held::Option(at) = held {
            self.reads.options[at].tests += 1;
        }
    }

    fn implies(&mut self, held: Held, kind: Option<ValueKind>) {
        if let Held::Option(at) = held {
            let known = &mut self.reads.options[at].default;
            *known = known.or(kind.filter(|kind| !kind.is_nullish()));
        }
    }

    fn option(&mut self, name: &Name) -> Held {
        let entry = self.reads.options.entry(name.clone());
        let held = Held::Option(entry.index());
        entry.or_default();
        held
    }

    fn counted(&mut self, held: Held) -> Held {
        if let Held::Option(at) = held {
            self.reads.options[at].reads += 1;
        }
        held
    }

    fn value(&mut self, frame: &mut Frame, expr: &Expr) -> Held {
        self.steps += 1;
        if self.steps > OPTION_FLOW_STEPS {
            self.reads.escapes = true;
            return Held::Other;
        }
        let file = frame.source.identity().0;
        match expr {
            Expr::This => Held::Receiver,
            Expr::Local(slot) => self.counted(frame.slots.get(slot).copied().unwrap_or(Held::Other)),
            Expr::Cell(id) => self.counted(self.cells.get(&(file, *id)).copied().unwrap_or(Held::Other)),
            Expr::Function(id) => {
                frame.inner.push(*id);
                Held::Function(*id)
            }
            Expr::Assign(slot, cell, value) => {
                let held = self.value(frame, value);
                let is_kept = |known: Option<&Held>| held == Held::Other || known == Some(&Held::Options);
                if let Some(slot) = slot.filter(|slot| !is_kept(frame.slots.get(slot))) {
                    frame.slots.insert(slot, held);
                }
                if let Some(cell) = cell.filter(|cell| !is_kept(self.cells.get(&(file, *cell)))) {
                    self.reads.escapes |= held == Held::Options && slot.is_none();
                    self.cells.insert((file, cell), held);
                }
                held
            }
            Expr::Get(place) => self.get(frame, &place.0, &place.1),
            Expr::Set(three, _) => self.set(frame, &three.0, &three.1, &three.2),
            Expr::Sequence(steps) => steps.iter().fold(Held::Other, |_, step| self.value(frame, step)),
            Expr::Omit(inner, _) | Expr::Await(inner) => self.value(frame, inner),
            Expr::Unary(op, inner) => {
                let held = self.value(frame, inner);
                if *op == UnaryOp::Bang {
                    self.tested(held);
                }
                Held::Other
            }
            Expr::Conditional(three) => {
                let test = self.value(frame, &three.0);
                self.tested(test);
                self.either(frame, &three.1, &three.2)
            }
            Expr::Binary(op, pair) => self.binary(frame, *op, &pair.0, &pair.1),
            Expr::Object(entries, _) => self.object(frame, entries),
            Expr::Call(call) => self.call(frame, &call.callee, &call.arguments, false),
            Expr::New(call) => self.call(frame, &call.callee, &call.arguments, true),
            Expr::SuperCall(arguments, _) => {
                let parent = self.program.heap.object(frame.closure).prototype;
                let held = self.arguments(frame, arguments);
                self.pass(frame, parent, frame.receiver, arguments, &held)
            }
            _ => {
                let is_unseen = matches!(expr, Expr::Unmodelled)
                    || matches!(expr, Expr::Arguments | Expr::Passed) && frame.position.is_some();
                self.reads.escapes |= is_unseen;
                for operand in expr.operands() {
                    self.reads.escapes |= self.value(frame, operand) == Held::Options;
                }
                Held::Other
            }
        }
    }

    fn either(&mut self, frame: &mut Frame, left: &Expr, right: &Expr) -> Held {
        let (first, second) = (self.value(frame, left), self.value(frame, right));
        self.implies(first, kind_of(right));
        self.implies(second, kind_of(left));
        if second == Held::Options || first == Held::Other { second } else { first }
    }

    fn binary(&mut self, frame: &mut Frame, op: BinaryOp, left: &Expr, right: &Expr) -> Held {
        match (op, left) {
            (BinaryOp::LogicalOr | BinaryOp::NullishCoalescing, _) => return self.either(frame, left, right),
            (BinaryOp::LogicalAnd, _) => {
                let test = self.value(frame, left);
                self.tested(test);
                return self.value(frame, right);
            }
            (_, Expr::Unary(UnaryOp::TypeOf, inner)) => {
                let held = self.value(frame, inner);
                self.implies(held, right.as_text().and_then(|name| kind_named(name)));
            }
            _ => {
                let (first, second) = (self.value(frame, left), self.value(frame, right));
                self.implies(first, kind_of(right).filter(|_| op != BinaryOp::Add));
                if let (BinaryOp::In, Held::Options, Some(name)) = (op, second, left.as_text()) {
                    self.option(name);
                }
            }
        }
        Held::Other
    }

    fn get(&mut self, frame: &mut Frame, object: &Expr, key: &Expr) -> Held {
        // Compilers turn a parameter with a default into a read of `arguments`.
        if let (Expr::Arguments, Expr::Constant(key)) = (object, key) {
            let is_options = frame.position.is_some_and(|at| key.as_number() == Some(at as f64));
            return if is_options { Held::Options } else { Held::Other };
        }
        let holder = self.value(frame, object);
        self.value(frame, key);
        match (holder, key.as_text()) {
            (Held::Options, Some(name)) => {
                let option = self.option(name);
                self.counted(option)
            }
            (Held::Options, None) => {
                self.enumerated();
                Held::Other
            }
            (Held::Receiver, Some(name)) if self.fields.iter().any(|(field, _)| field == name) => Held::Options,
            _ => Held::Other,
        }
    }

    fn set(&mut self, frame: &mut Frame, object: &Expr, key: &Expr, value: &Expr) -> Held {
        let (holder, held) = (self.value(frame, object), self.value(frame, value));
        self.value(frame, key);
        // Other objects can read a field too.
        self.reads.escapes |= held == Held::Options;
        match (holder, key.as_text(), held) {
            (Held::Receiver, Some(name), Held::Options) => self.fields.push((name.clone(), frame.receiver)),
            (Held::Options, Some(name), _) => {
                self.reads
                    .options
                    .entry(name.clone())
                    .or_insert(OptionUse { is_overwritten: true, ..Default::default() });
                let option = self.option(name);
                self.implies(option, kind_of(value));
            }
            _ => {}
        }
        held
    }

    fn object(&mut self, frame: &mut Frame, entries: &[Entry]) -> Held {
        let mut result = Held::Other;
        for (at, entry) in entries.iter().enumerate() {
            match entry {
                Entry::Spread(value, _) if self.value(frame, value) == Held::Options => {
                    self.defaults_in(frame, &entries[..at]);
                    result = Held::Options;
                }
                Entry::Value(_, value, _) => self.reads.escapes |= self.value(frame, value) == Held::Options,
                _ => {}
            }
        }
        result
    }
}
