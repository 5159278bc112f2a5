//! Type refinement: a test splits a path in two, and each side keeps the values that lead to it.

use swc_ecma_ast::{BinaryOp, UnaryOp};

use super::Machine;
use super::flow::{Flow, Frame};
use super::operators::kinds_named;
use crate::ir::{Expr, Slot};
use crate::limits::MAX_NARROWED_CASES;
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    /// The paths on which `test` is truthy and falsy. The frame's own path is used up.
    pub(super) fn split(&mut self, frame: &mut Frame, test: &Expr) -> (Flow, Flow) {
        if !frame.flow.is_live {
            return Default::default();
        }
        match test {
            Expr::Unary(UnaryOp::Bang, inner) => {
                let (yes, no) = self.split(frame, inner);
                (no, yes)
            }
            Expr::Binary(operator @ (BinaryOp::LogicalAnd | BinaryOp::LogicalOr), operands) => {
                let orient = |(yes, no)| if *operator == BinaryOp::LogicalAnd { (yes, no) } else { (no, yes) };
                let (onward, mut decided) = orient(self.split(frame, &operands.0));
                frame.flow = onward;
                let (onward, also) = orient(self.perhaps_if(decided.is_live, |this| this.split(frame, &operands.1)));
                decided.join(also);
                orient((onward, decided))
            }
            Expr::Sequence(steps) if !steps.is_empty() => {
                steps[..steps.len() - 1].iter().for_each(|step| self.discard(frame, step));
                self.split(frame, &steps[steps.len() - 1])
            }
            _ => self.split_by_trial(frame, test).unwrap_or_else(|| {
                let value = self.evaluate(frame, test);
                self.split_on(frame, test, &value)
            }),
        }
    }

    /// As [`Self::split`], for a test that has just given `value`.
    pub(super) fn split_on(&mut self, frame: &mut Frame, test: &Expr, value: &Val) -> (Flow, Flow) {
        if !self.world.refinements.narrowing {
            return (frame.flow.clone(), frame.take_flow());
        }
        let (truthy, falsy) = (self.truthy(value), self.falsy(value));
        let is_doubtful = truthy.is_doubtful() || falsy.is_doubtful();
        let (mut yes, mut no) = fork(frame, !truthy.is_never(), !falsy.is_never(), is_doubtful);
        if yes.is_live && no.is_live {
            self.probe.inspect(value);
        }
        if let Some(slot) = variable(test) {
            yes.set(slot, truthy.stored());
            no.set(slot, falsy.stored());
        } else if let Some((slot, comparison, is_negated)) = comparison(test) {
            let (equal, unequal) = if is_negated { (&mut no, &mut yes) } else { (&mut yes, &mut no) };
            equal.set(slot, self.refine(&equal.get(slot), &comparison, true));
            unequal.set(slot, self.refine(&unequal.get(slot), &comparison, false));
        }
        (yes, no)
    }

    /// Narrows by running a test on each possibility of its one variable. That covers `instanceof`, `in`,
    /// discriminants and the library's own predicates alike.
    fn split_by_trial(&mut self, frame: &mut Frame, test: &Expr) -> Option<(Flow, Flow)> {
        if !self.world.refinements.narrowing || variable(test).is_some() || comparison(test).is_some() {
            return None;
        }
        let slot = subject(test)?;
        let whole = frame.flow.get(slot);
        let parts: Vec<Part> = whole.parts().collect();
        let is_call = matches!(test, Expr::Call(_));
        if parts.len() < 2 || whole.is_probed || is_call && (parts.len() > MAX_NARROWED_CASES || !self.has_fuel()) {
            return None;
        }
        let start = frame.take_flow();
        let (mut passed, mut failed, mut is_doubtful) = (Vec::new(), Vec::new(), whole.is_vague);
        for part in parts {
            frame.flow = start.clone();
            frame.flow.set(slot, part.clone().into());
            let value = self.perhaps(|this| this.evaluate(frame, test));
            let (truthy, falsy) = (self.truthy(&value), self.falsy(&value));
            is_doubtful |= truthy.is_doubtful() || falsy.is_doubtful();
            passed.extend((!truthy.is_never()).then(|| part.clone()));
            failed.extend((!falsy.is_never()).then_some(part));
        }
        frame.flow = start;
        let (mut yes, mut no) = fork(frame, true, true, is_doubtful);
        yes.set(slot, whole.filter_map(|part| passed.contains(&part).then_some(part)));
        no.set(slot, whole.filter_map(|part| failed.contains(&part).then_some(part)));
        Some((yes, no))
    }

    /// The possibilities for which the comparison comes out as `holds`.
    fn refine(&mut self, value: &Val, comparison: &Comparison, holds: bool) -> Val {
        let mut kept = Val { is_probed: value.is_probed, ..Val::never().vague_if(value.is_vague) };
        for part in value.parts() {
            let possible = self.kinds(&part);
            let is_open = possible.has(Kinds::UNKNOWN);
            match *comparison {
                Comparison::Kind(kinds) if is_open && holds => kept.join(&Val::of(kinds).vague_if(true)),
                Comparison::Kind(kinds) if is_open || possible.has(kinds) == holds => kept.add(part),
                Comparison::Kind(_) => {}
                Comparison::Literal(literal) if holds && (is_open || matches!(part, Part::Kind(_))) => {
                    if is_open || literal.primitive_kind() == Some(possible) {
                        kept.join(&Val::from(literal.clone()).vague_if(is_open));
                    }
                }
                Comparison::Literal(literal) if (*literal == part) == holds => kept.add(part),
                Comparison::Literal(_) => {}
            }
        }
        kept.is_filled = value.is_filled;
        kept.guesses = if kept.has_unknown() { value.guesses } else { Kinds::NONE };
        kept
    }

    pub fn truthy(&mut self, value: &Val) -> Val {
        let mut is_vague = false;
        let kept = value.filter_map(|part| {
            is_vague |= self.is_open(&part);
            (!is_surely_falsy(&part)).then_some(part)
        });
        kept.vague_if(is_vague)
    }

    pub(super) fn falsy(&mut self, value: &Val) -> Val {
        value.filter_map(|part| match part {
            Part::Kind(Kinds::STRING | Kinds::NUMBER) if value.is_filled => None,
            Part::Kind(Kinds::STRING) => Some(Part::Text("".into())),
            Part::Kind(Kinds::NUMBER) => Some(Part::Number(0.0)),
            Part::Kind(Kinds::BIGINT) => Some(part),
            _ if self.is_open(&part) => Some(Part::UNKNOWN),
            _ => is_surely_falsy(&part).then_some(part),
        })
    }

    /// Whether the part could be of any kind.
    fn is_open(&mut self, part: &Part) -> bool {
        matches!(part, Part::Kind(_) | Part::Typed(_)) && self.kinds(part).has(Kinds::UNKNOWN)
    }

    /// Reading a property of a variable, or calling it, shows that it was not `null` or `undefined`.
    pub(super) fn note_dereference(&self, frame: &mut Frame, object: &Expr) {
        if let (Expr::Local(slot), true) = (object, self.world.refinements.narrowing) {
            frame.flow.update(
                *slot,
                |value| if value.is_only(Kinds::NULLISH) { value } else { value.without(Kinds::NULLISH) },
            );
        }
    }
}

pub(super) fn fork(frame: &mut Frame, can_pass: bool, can_fail: bool, is_doubtful: bool) -> (Flow, Flow) {
    let mut flow = frame.take_flow();
    flow.is_doubtful |= is_doubtful;
    match (can_pass, can_fail) {
        (true, true) => (flow.clone(), flow),
        (true, false) => (flow, Flow::default()),
        (false, true) => (Flow::default(), flow),
        (false, false) => Default::default(),
    }
}

fn is_surely_falsy(part: &Part) -> bool {
    match part {
        Part::Kind(kind) => kind.has(Kinds::NULLISH | Kinds::FALSE),
        Part::Number(number) => *number == 0.0,
        Part::Text(text) => text.is_empty(),
        _ => false,
    }
}

enum Comparison<'e> {
    Kind(Kinds),
    Literal(&'e Part),
}

/// The slot that holds the expression's value once it has run.
fn variable(expression: &Expr) -> Option<Slot> {
    match expression {
        Expr::Local(slot) | Expr::Assign(Some(slot), ..) => Some(*slot),
        _ => None,
    }
}

/// Recognises `x === constant` and `typeof x === constant`, either way round, and says whether it is negated.
fn comparison(test: &Expr) -> Option<(Slot, Comparison<'_>, bool)> {
    use BinaryOp::{EqEq, EqEqEq, NotEq, NotEqEq};
    let Expr::Binary(operator @ (EqEq | EqEqEq | NotEq | NotEqEq), operands) = test else { return None };
    let ((Expr::Constant(constant), other) | (other, Expr::Constant(constant))) = &**operands else { return None };
    let is_strict = matches!(operator, EqEqEq | NotEqEq);
    let (other, comparison) = match (other, constant.single()) {
        (Expr::Unary(UnaryOp::TypeOf, operand), _) => (&**operand, Comparison::Kind(kinds_named(constant.as_text()?)?)),
        (_, Some(literal)) if is_strict => (other, Comparison::Literal(literal)),
        (_, None) if is_strict && constant.is_only(Kinds::NULLISH | Kinds::BOOLEAN) => {
            (other, Comparison::Kind(constant.kinds))
        }
        (_, None) if constant.is_only(Kinds::NULLISH) => (other, Comparison::Kind(Kinds::NULLISH)),
        _ => return None,
    };
    Some((variable(other)?, comparison, matches!(operator, NotEq | NotEqEq)))
}

/// The one variable that a test is about, if the test assigns nothing.
fn subject(test: &Expr) -> Option<Slot> {
    match test {
        Expr::Local(slot) => Some(*slot),
        Expr::Unary(_, operand) => subject(operand),
        Expr::Get(operands) | Expr::Binary(_, operands) => match &**operands {
            (varying, fixed) | (fixed, varying) if is_fixed(fixed) => subject(varying),
            _ => None,
        },
        Expr::Call(call) if is_fixed(&call.callee) => match &call.arguments[..] {
            [first, others @ ..] if others.iter().all(|other| is_fixed(&other.value)) => subject(&first.value),
            _ => None,
        },
        _ => None,
    }
}

fn is_fixed(expression: &Expr) -> bool {
    match expression {
        Expr::Constant(_) | Expr::Cell(_) | Expr::Global(_) => true,
        Expr::Get(operands) => is_fixed(&operands.0) && is_fixed(&operands.1),
        Expr::Sequence(steps) => steps.iter().all(is_fixed),
        _ => false,
    }
}
