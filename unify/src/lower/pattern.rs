//! Lowers assignments and destructuring.

use swc_common::Spanned;
use swc_ecma_ast::{self as ast, AssignOp, AssignTarget, BinaryOp, Pat, SimpleAssignTarget};

use super::{Lowerer, binary, conditional, get, sequence, undefined, unknown};
use crate::ir::{Expr, Range, Slot};
use crate::syntax::{property_name, range};
use crate::value::Val;

/// Something that can be read and written, with its object and key already evaluated.
enum Place<'a> {
    Variable(&'a ast::Ident),
    Property(Slot, Slot),
    Unknown,
}

impl Lowerer<'_> {
    pub(super) fn destructure(&mut self, pattern: &Pat, value: Expr) -> Expr {
        self.nested(
            || Expr::Unmodelled,
            |this| match pattern {
                Pat::Ident(name) => this.assign_variable(&name.to_id(), value),
                Pat::Array(array) => this.destructure_array(array, value),
                Pat::Object(object) => this.destructure_object(object, value),
                Pat::Assign(defaulted) => {
                    let value = this.with_default(value, &defaulted.right);
                    this.destructure(&defaulted.left, value)
                }
                Pat::Expr(target) => match target.unwrap_parens() {
                    ast::Expr::Ident(name) => this.assign_variable(&name.to_id(), value),
                    ast::Expr::Member(member) => this.set(member, value, range(pattern.span())),
                    _ => Expr::Opaque(vec![value]),
                },
                Pat::Rest(_) | Pat::Invalid(_) => Expr::Opaque(vec![value]),
            },
        )
    }

    fn with_default(&mut self, value: Expr, default: &ast::Expr) -> Expr {
        let mut steps = Vec::new();
        let held = self.hold(value, &mut steps);
        let is_missing = binary(BinaryOp::EqEqEq, Expr::Local(held), undefined());
        let default = self.expression(default);
        sequence(steps, conditional(is_missing, default, Expr::Local(held)))
    }

    fn destructure_array(&mut self, array: &ast::ArrayPat, value: Expr) -> Expr {
        let mut steps = Vec::new();
        let whole = self.hold_copy(value, &mut steps);
        for (position, item) in (0..).zip(&array.elems) {
            let subject = Box::new(Expr::Local(whole));
            steps.extend(item.as_ref().map(|item| match item {
                Pat::Rest(rest) => self.destructure(&rest.arg, Expr::Rest(subject, position)),
                _ => self.destructure(item, Expr::Item(subject, position)),
            }));
        }
        sequence(steps, Expr::Local(whole))
    }

    fn destructure_object(&mut self, object: &ast::ObjectPat, value: Expr) -> Expr {
        let mut steps = Vec::new();
        let whole = self.hold_copy(value, &mut steps);
        let mut taken = Vec::new();
        for property in &object.props {
            steps.push(match property {
                ast::ObjectPatProp::KeyValue(entry) => {
                    taken.extend(property_name(&entry.key));
                    let value = get(Expr::Local(whole), self.key(&entry.key));
                    self.destructure(&entry.value, value)
                }
                ast::ObjectPatProp::Assign(entry) => {
                    taken.push(entry.key.sym.clone());
                    let mut value = get(Expr::Local(whole), Expr::Constant(Val::text(entry.key.sym.clone())));
                    if let Some(default) = &entry.value {
                        value = self.with_default(value, default);
                    }
                    self.assign_variable(&entry.key.to_id(), value)
                }
                ast::ObjectPatProp::Rest(rest) => {
                    self.destructure(&rest.arg, Expr::Omit(Box::new(Expr::Local(whole)), taken.clone()))
                }
            });
        }
        sequence(steps, Expr::Local(whole))
    }

    fn set(&mut self, member: &ast::MemberExpr, value: Expr, at: Range) -> Expr {
        Expr::Set(Box::new((self.expression(&member.obj), self.member_key(&member.prop), value)), at)
    }

    pub(super) fn assignment(&mut self, assignment: &ast::AssignExpr) -> Expr {
        let at = range(assignment.span);
        let value = self.expression(&assignment.right);
        let mut steps = Vec::new();
        let place = match &assignment.left {
            AssignTarget::Pat(ast::AssignTargetPat::Array(array)) => return self.destructure_array(array, value),
            AssignTarget::Pat(ast::AssignTargetPat::Object(object)) => return self.destructure_object(object, value),
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) if assignment.op == AssignOp::Assign => {
                return self.set(member, value, at);
            }
            AssignTarget::Simple(SimpleAssignTarget::Member(member)) => self.property_place(member, &mut steps),
            AssignTarget::Simple(SimpleAssignTarget::Ident(name)) => Place::Variable(name),
            AssignTarget::Simple(SimpleAssignTarget::Paren(inner)) => self.place(&inner.expr, &mut steps),
            _ => Place::Unknown,
        };
        let last = match assignment.op.to_update() {
            None => self.write(&place, value, at),
            Some(operator) if operator.may_short_circuit() => {
                binary(operator, self.read(&place), self.write(&place, value, at))
            }
            Some(operator) => {
                let combined = binary(operator, self.read(&place), value);
                self.write(&place, combined, at)
            }
        };
        sequence(steps, last)
    }

    pub(super) fn update(&mut self, update: &ast::UpdateExpr) -> Expr {
        let mut steps = Vec::new();
        let place = self.place(&update.arg, &mut steps);
        // Subtraction converts its operand to a number as `++` does, where addition might concatenate.
        let step = if update.op == ast::UpdateOp::PlusPlus { -1.0 } else { 1.0 };
        let subtract = |value, amount| binary(BinaryOp::Sub, value, Expr::Constant(Val::number(amount)));
        let changed = subtract(self.read(&place), step);
        let written = self.write(&place, changed, range(update.span));
        sequence(steps, if update.prefix { written } else { subtract(written, -step) })
    }

    fn place<'a>(&mut self, target: &'a ast::Expr, steps: &mut Vec<Expr>) -> Place<'a> {
        match target.unwrap_parens() {
            ast::Expr::Ident(name) => Place::Variable(name),
            ast::Expr::Member(member) => self.property_place(member, steps),
            _ => Place::Unknown,
        }
    }

    fn property_place(&mut self, member: &ast::MemberExpr, steps: &mut Vec<Expr>) -> Place<'static> {
        let (object, key) = (self.expression(&member.obj), self.member_key(&member.prop));
        Place::Property(self.hold(object, steps), self.hold(key, steps))
    }

    fn read(&mut self, place: &Place) -> Expr {
        match *place {
            Place::Variable(name) => self.variable(name),
            Place::Property(object, key) => get(Expr::Local(object), Expr::Local(key)),
            Place::Unknown => unknown(),
        }
    }

    fn write(&mut self, place: &Place, value: Expr, at: Range) -> Expr {
        match *place {
            Place::Variable(name) => self.assign_variable(&name.to_id(), value),
            Place::Property(object, key) => Expr::Set(Box::new((Expr::Local(object), Expr::Local(key), value)), at),
            Place::Unknown => Expr::Opaque(vec![value]),
        }
    }
}
