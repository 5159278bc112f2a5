//! What a function's own body does with one of its parameters.

use std::sync::Arc;

use model::ValueKind;
use snapshot::ObjectId;
use swc_ecma_ast::{BinaryOp, Pat, UnaryOp};

use super::questions::Question;
use crate::ir::{Expr, Slot, Stmt};
use crate::literals::{kind_named, kind_of};
use crate::program::Program;

#[derive(Clone, Debug, Default)]
pub struct ParameterUse {
    /// `None` for a pattern.
    pub name: Option<Arc<str>>,
    /// It is read before anything is assigned to it. Old code declares its variables as further parameters.
    pub is_used: bool,
    pub has_default: bool,
    pub default: Option<ValueKind>,
    /// The body asks whether it is there.
    pub is_tested: bool,
    /// The kinds that the body tests for, and does more with than throw.
    pub handled: Vec<ValueKind>,
    /// The same for the strings that it is compared with.
    pub words: Vec<Arc<str>>,
    /// And for the global classes that it is tested against.
    pub classes: Vec<Arc<str>>,
    /// It is spread, looped over or given to `apply`.
    pub is_list: bool,
    /// The body asks for its kind, and may throw.
    pub is_checked: bool,
    /// A branch is taken if a helper does not approve of it.
    pub is_vetted: bool,
    /// It is used only after a test that it is there.
    pub is_guarded: bool,
    /// It is given another value than a default.
    pub is_reassigned: bool,
}

struct Watcher<'a> {
    /// The kind that a helper tests its argument for, and what it gives for that kind.
    question_of: &'a dyn Fn(&Expr) -> Option<Question>,
    slot: Slot,
    /// What is being looked at runs only if the parameter is there.
    is_behind_guard: bool,
    /// How many of its uses are behind such a guard, and how many are not.
    uses: (usize, usize),
    is_default_next: bool,
    asks_kind: bool,
    usage: ParameterUse,
}

impl ParameterUse {
    pub(crate) fn of(program: &Program, function: ObjectId, position: usize) -> Self {
        let Some(source) = program.source(function) else { return Self::default() };
        let (pattern, has_default) = match source.function().parameters.get(position) {
            Some(Pat::Assign(defaulted)) => (&*defaulted.left, true),
            Some(Pat::Rest(_)) | None => return Self::default(),
            Some(pattern) => (pattern, false),
        };
        let name = pattern.as_ident().map(|name| Arc::from(&*name.sym));
        let usage = Self { name, has_default, ..Self::default() };
        let mut watcher = Watcher {
            question_of: &|callee| program.question(program.named_by(function, &source, callee)?),
            slot: position as Slot,
            is_behind_guard: false,
            uses: (0, 0),
            is_default_next: false,
            asks_kind: false,
            usage,
        };
        watcher.block(&source.script.body(source.id).statements);
        let is_guarded = matches!(watcher.uses, (1.., 0));
        Self {
            is_guarded,
            is_checked: watcher.asks_kind && source.has_statement(&|it| matches!(it, Stmt::Throw)),
            ..watcher.usage
        }
    }
}

impl Watcher<'_> {
    fn is_it(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Local(slot) if *slot == self.slot)
    }

    fn assigns_it(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Assign(Some(slot), ..) if *slot == self.slot)
    }

    /// The kind that a test asks about, and what the test gives for a value of that kind.
    fn asked(&self, test: &Expr) -> Option<Question> {
        match test {
            _ if self.is_it(test) => Some((ValueKind::Undefined, false)),
            Expr::Unary(UnaryOp::Bang, inner) => self.asked(inner).map(|(kind, answer)| (kind, !answer)),
            Expr::Call(call) if call.callee.as_member().is_some_and(|(_, name)| name == "isArray") => {
                call.arguments.first().filter(|it| self.is_it(&it.value)).map(|_| (ValueKind::Array, true))
            }
            Expr::Call(call) if matches!(&call.arguments[..], [only] if self.is_it(&only.value)) => {
                (self.question_of)(&call.callee)
            }
            Expr::Binary(op @ (BinaryOp::EqEq | BinaryOp::EqEqEq | BinaryOp::NotEq | BinaryOp::NotEqEq), pair) => {
                let is_loose = matches!(op, BinaryOp::EqEq | BinaryOp::NotEq);
                let compared = |subject: &Expr, other: &Expr| match subject {
                    Expr::Unary(UnaryOp::TypeOf, inner) if self.is_it(inner) => kind_named(other.as_text()?),
                    _ => kind_of(other)
                        .filter(|kind| self.is_it(subject) && kind.is_nullish())
                        .map(|kind| if is_loose { ValueKind::Undefined } else { kind }),
                };
                let kind = compared(&pair.0, &pair.1).or_else(|| compared(&pair.1, &pair.0))?;
                Some((kind, matches!(op, BinaryOp::EqEq | BinaryOp::EqEqEq)))
            }
            _ => None,
        }
    }

    fn makes_up_for_it(&self, op: BinaryOp, right: &Expr) -> bool {
        match (op, right) {
            (BinaryOp::LogicalAnd, Expr::Call(call)) => self.is_it(&call.callee),
            (BinaryOp::LogicalAnd, _) => false,
            _ => matches!(kind_of(right), Some(ValueKind::Number | ValueKind::Object)),
        }
    }

    fn note_handled(&mut self, kind: ValueKind) {
        self.usage.is_tested |= kind.is_nullish();
        if !kind.is_nullish() && !self.usage.is_reassigned && !self.usage.handled.contains(&kind) {
            self.usage.handled.push(kind);
        }
    }

    fn note_default(&mut self, value: &Expr) {
        self.is_default_next |= self.assigns_it(value);
        let value = if let Expr::Assign(_, _, inner) = value { inner } else { value };
        self.usage.has_default |= !self.usage.is_reassigned;
        self.usage.default = self.usage.default.or(kind_of(value).filter(|kind| !kind.is_nullish()));
    }

    fn block(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                Stmt::If(test, yes, no) => self.branch(test, yes, no),
                Stmt::Each { over_keys: false, subject, .. } => self.usage.is_list |= self.is_it(subject),
                _ => {}
            }
            if let Stmt::If(test, yes, no) = statement
                && no.is_empty()
                && self.guards(test)
            {
                self.behind_guard(|this| this.block(yes));
                continue;
            }
            let (expressions, blocks) = statement.parts();
            expressions.into_iter().for_each(|expression| self.expression(expression));
            blocks.into_iter().for_each(|block| self.block(block));
            match statement {
                Stmt::If(test, yes, _) => self.forget_if_refused(test, yes),
                Stmt::Switch(cases) => {
                    cases.iter().for_each(|(test, body)| test.iter().for_each(|it| self.forget_if_refused(it, body)))
                }
                _ => {}
            }
        }
    }

    fn forget_if_refused(&mut self, test: &Expr, taken: &[Stmt]) {
        if let (Expr::Binary(BinaryOp::EqEqEq, pair), [.., Stmt::Throw]) = (test, taken) {
            self.usage.words.retain(|word| pair.1.as_text().is_none_or(|it| **it != **word));
        }
    }

    fn note_classes(&mut self, test: &Expr) {
        let class = match test {
            Expr::Binary(BinaryOp::LogicalOr, pair) => {
                return [&pair.0, &pair.1].into_iter().for_each(|it| self.note_classes(it));
            }
            Expr::Binary(BinaryOp::InstanceOf, pair) if self.is_it(&pair.0) => Some(&pair.1),
            Expr::Call(call) if matches!(&call.arguments[..], [only] if self.is_it(&only.value)) => {
                call.callee.as_member().filter(|it| it.1 == "isBuffer").map(|it| it.0)
            }
            _ => None,
        };
        if let (Some(Expr::Global(name)), false) = (class, self.usage.is_reassigned) {
            self.usage.classes.push(Arc::from(&**name));
        }
    }

    fn branch(&mut self, test: &Expr, yes: &[Stmt], no: &[Stmt]) {
        self.usage.is_vetted |= matches!(test, Expr::Unary(UnaryOp::Bang, inner)
            if matches!(&**inner, Expr::Call(call) if matches!(&call.arguments[..], [only] if self.is_it(&only.value))));
        if !matches!(yes, [.., Stmt::Throw]) {
            self.note_classes(test);
        }
        let Some((kind, answer)) = self.asked(test) else { return };
        self.asks_kind = true;
        let (taken, other) = if answer { (yes, no) } else { (no, yes) };
        let leaves = |block: &[Stmt]| matches!(block.last(), Some(Stmt::Throw | Stmt::Return(..)));
        match taken {
            [Stmt::Expr(only)] if kind == ValueKind::Undefined && self.assigns_it(only) => self.note_default(only),
            // `if (width === undefined) return text;`. A missing first argument is more often just tolerated.
            [Stmt::Return(Expr::Local(_), _)]
                if kind == ValueKind::Undefined && self.slot > 0 && matches!(test, Expr::Binary(..)) =>
            {
                self.usage.has_default |= !self.usage.is_reassigned;
            }
            // `return target == null ? create() : extend(target)`, which is lowered to this.
            [Stmt::Return(made @ (Expr::Call(_) | Expr::New(_)), _)]
                if kind == ValueKind::Undefined && matches!(other, [Stmt::Return(..)]) =>
            {
                self.note_default(made)
            }
            // A guard that turns the kind away, or one that only the other kinds have to pass.
            [.., Stmt::Throw] => self.usage.is_tested |= kind.is_nullish(),
            [] if !leaves(other) && !kind.is_nullish() => {}
            _ => self.note_handled(kind),
        }
    }

    fn expression(&mut self, expr: &Expr) {
        self.asks_kind |= matches!(expr, Expr::Unary(..) | Expr::Binary(..)) && self.asked(expr).is_some();
        match expr {
            _ if self.is_it(expr) => {
                self.usage.is_used |= !self.usage.is_reassigned;
                *if self.is_behind_guard { &mut self.uses.0 } else { &mut self.uses.1 } += 1;
            }
            Expr::Conditional(three) => match self.asked(&three.0) {
                Some((ValueKind::Undefined, true)) if self.is_it(&three.2) => self.note_default(&three.1),
                Some((ValueKind::Undefined, false)) if self.is_it(&three.1) => self.note_default(&three.2),
                Some((ValueKind::Undefined, true)) if matches!(three.1, Expr::Call(_) | Expr::New(_)) => {
                    self.note_default(&three.1)
                }
                Some((kind, _)) => self.note_handled(kind),
                None => self.note_classes(&three.0),
            },
            Expr::Assign(_, _, value) if self.assigns_it(expr) => {
                if let Expr::Binary(BinaryOp::LogicalOr | BinaryOp::NullishCoalescing, pair) = &**value
                    && self.is_it(&pair.0)
                {
                    self.note_default(&pair.1);
                    self.is_default_next = true;
                }
            }
            Expr::Binary(op, pair) if op.may_short_circuit() => match self.asked(&pair.0) {
                Some((ValueKind::Undefined, answer))
                    if self.assigns_it(&pair.1) && answer == (*op == BinaryOp::LogicalAnd) =>
                {
                    self.note_default(&pair.1)
                }
                // `done && done()`, or `code || 0`.
                Some((ValueKind::Undefined, false)) if self.is_it(&pair.0) && self.makes_up_for_it(*op, &pair.1) => {
                    self.note_default(&pair.1)
                }
                asked => self.usage.is_tested |= asked.is_some_and(|(kind, _)| kind.is_nullish()),
            },
            // A comparison with a word shows that strings are expected.
            Expr::Binary(BinaryOp::EqEqEq, pair)
                if self.is_it(&pair.0) && pair.1.as_text().is_some_and(|it| !it.is_empty()) =>
            {
                self.usage
                    .words
                    .extend(pair.1.as_text().filter(|_| !self.usage.is_reassigned).map(|it| Arc::from(&**it)));
                self.note_handled(ValueKind::String)
            }
            Expr::Call(call) => {
                let is_applied = call.callee.as_member().is_some_and(|(_, name)| name == "apply");
                let mut arguments = call.arguments.iter().enumerate();
                self.usage.is_list |=
                    arguments.any(|(at, it)| self.is_it(&it.value) && (it.is_spread || (is_applied && at == 1)));
            }
            _ => {}
        }
        match expr {
            Expr::Binary(BinaryOp::LogicalAnd, pair) if self.guards(&pair.0) => {
                self.behind_guard(|this| this.expression(&pair.1))
            }
            _ => expr.operands().into_iter().for_each(|operand| self.expression(operand)),
        }
        // Sharing it with inner functions is an assignment to itself.
        if let Expr::Assign(_, _, value) = expr
            && self.assigns_it(expr)
        {
            self.usage.is_reassigned |= !std::mem::take(&mut self.is_default_next) && !self.is_it(value);
        }
    }

    fn guards(&self, test: &Expr) -> bool {
        matches!(self.asked(test), Some((ValueKind::Undefined, false) | (ValueKind::Function, true)))
    }

    fn behind_guard(&mut self, look: impl FnOnce(&mut Self)) {
        let outside = std::mem::replace(&mut self.is_behind_guard, true);
        self.usage.is_used |= !self.usage.is_reassigned;
        look(self);
        self.is_behind_guard = outside;
    }
}
