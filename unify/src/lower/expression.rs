//! Lowers expressions.

use swc_common::{Span, Spanned};
use swc_ecma_ast::{self as ast, BinaryOp, ClassMember, Lit, MethodKind, Prop, UnaryOp};

use super::{Lowerer, binary, conditional, get, sequence, undefined, unknown};
use crate::ir::{Argument, Call, Class, Entry, Expr};
use crate::syntax::{member_name, property_name, range};
use crate::value::{Kinds, Val};

impl Lowerer<'_> {
    pub(super) fn expression(&mut self, expression: &ast::Expr) -> Expr {
        self.nested(|| Expr::Unmodelled, |this| this.shallow_expression(expression))
    }

    fn boxed(&mut self, expression: &ast::Expr) -> Box<Expr> {
        Box::new(self.expression(expression))
    }

    fn shallow_expression(&mut self, expression: &ast::Expr) -> Expr {
        use ast::Expr as E;
        match expression {
            E::This(_) => Expr::This,
            E::Ident(name) => self.variable(name),
            E::Lit(literal) => lower_literal(literal),
            E::Tpl(template) => self.template(template),
            E::Array(array) => {
                let hole = || Argument { value: undefined(), is_spread: false };
                let items = array.elems.iter().map(|item| item.as_ref().map_or_else(hole, |item| self.argument(item)));
                Expr::Array(items.collect(), range(array.span))
            }
            E::Object(object) => {
                Expr::Object(object.props.iter().map(|entry| self.entry(entry)).collect(), range(object.span))
            }
            E::Fn(function) => self.closure(function.function.span),
            E::Arrow(arrow) => self.closure(arrow.span),
            E::Class(class) => {
                let value = self.class(&class.class);
                match &class.ident {
                    Some(name) => self.assign_variable(&name.to_id(), value),
                    None => value,
                }
            }
            E::Unary(unary) => self.unary(unary),
            E::Update(update) => self.update(update),
            E::Bin(operation) => {
                binary(operation.op, self.expression(&operation.left), self.expression(&operation.right))
            }
            E::Assign(assignment) => self.assignment(assignment),
            E::Member(member) => get(self.expression(&member.obj), self.member_key(&member.prop)),
            E::SuperProp(member) => match &member.prop {
                ast::SuperProp::Ident(name) => get(Expr::Super, Expr::Constant(Val::text(name.sym.clone()))),
                ast::SuperProp::Computed(key) => get(Expr::Super, self.expression(&key.expr)),
            },
            E::Cond(choice) => {
                conditional(self.expression(&choice.test), self.expression(&choice.cons), self.expression(&choice.alt))
            }
            E::Call(call) => self.call(call),
            E::New(new) => {
                let callee = self.expression(&new.callee);
                Expr::New(self.invocation(callee, new.args.as_deref().unwrap_or_default(), new.span))
            }
            E::Seq(steps) => Expr::Sequence(steps.exprs.iter().map(|step| self.expression(step)).collect()),
            E::Paren(inner) => self.expression(&inner.expr),
            E::Await(awaited) => Expr::Await(self.boxed(&awaited.arg)),
            E::OptChain(_) => {
                let mut guards = Vec::new();
                let value = self.chain(expression, &mut guards);
                guards.into_iter().rev().fold(value, |rest, is_nullish| conditional(is_nullish, undefined(), rest))
            }
            E::MetaProp(meta) if meta.kind == ast::MetaPropKind::NewTarget => Expr::NewTarget,
            E::TaggedTpl(tagged) => {
                let callee = self.expression(&tagged.tag);
                let values =
                    std::iter::once(unknown()).chain(tagged.tpl.exprs.iter().map(|hole| self.expression(hole)));
                let arguments = values.map(|value| Argument { value, is_spread: false }).collect();
                Expr::Call(Box::new(Call { callee, arguments, at: range(tagged.span) }))
            }
            E::Yield(given) => Expr::Opaque(given.arg.iter().map(|value| self.expression(value)).collect()),
            _ => unknown(),
        }
    }

    pub(super) fn closure(&mut self, span: Span) -> Expr {
        self.body.makes_closures = true;
        self.script.function_id(span).map_or_else(unknown, Expr::Function)
    }

    fn template(&mut self, template: &ast::Tpl) -> Expr {
        let text = |at: usize| {
            let cooked = template.quasis.get(at).and_then(|quasi| quasi.cooked.as_ref()?.as_atom());
            Expr::Constant(cooked.map_or(Val::of(Kinds::STRING), |text| Val::text(text.clone())))
        };
        let mut holes: Vec<Expr> = template.exprs.iter().map(|hole| self.expression(hole)).collect();
        // Only a short template is likely to spell a property name.
        if holes.len() > 2 {
            holes.push(Expr::Constant(Val::of(Kinds::STRING)));
            return Expr::Sequence(holes);
        }
        let append = |before, (at, hole)| binary(BinaryOp::Add, binary(BinaryOp::Add, before, hole), text(at + 1));
        holes.into_iter().enumerate().fold(text(0), append)
    }

    fn unary(&mut self, unary: &ast::UnaryExpr) -> Expr {
        match (unary.op, self.expression(&unary.arg)) {
            (UnaryOp::Void, Expr::Constant(_)) => Expr::Constant(Val::explicit(Kinds::UNDEFINED)),
            (UnaryOp::Void, operand) => sequence(vec![operand], Expr::Constant(Val::explicit(Kinds::UNDEFINED))),
            (UnaryOp::Delete, Expr::Get(place)) => Expr::Delete(place),
            (operator, operand) => Expr::Unary(operator, Box::new(operand)),
        }
    }

    fn call(&mut self, call: &ast::CallExpr) -> Expr {
        let callee = match &call.callee {
            ast::Callee::Expr(callee) => callee,
            ast::Callee::Import(_) => return unknown(),
            ast::Callee::Super(_) => {
                return Expr::SuperCall(
                    call.args.iter().map(|argument| self.argument(argument)).collect(),
                    range(call.span),
                );
            }
        };
        match (callee.as_ident().map(|name| &*name.sym), &call.args[..]) {
            (Some("eval"), _) => Expr::Unmodelled,
            // Babel and swc write the operator as a call, which would hide it from narrowing.
            (Some("_typeof" | "_type_of"), [operand]) => Expr::Unary(UnaryOp::TypeOf, self.boxed(&operand.expr)),
            _ => {
                let callee = self.expression(callee);
                Expr::Call(self.invocation(callee, &call.args, call.span))
            }
        }
    }

    fn invocation(&mut self, callee: Expr, arguments: &[ast::ExprOrSpread], span: Span) -> Box<Call> {
        let arguments = arguments.iter().map(|argument| self.argument(argument)).collect();
        Box::new(Call { callee, arguments, at: range(span) })
    }

    fn argument(&mut self, argument: &ast::ExprOrSpread) -> Argument {
        Argument { value: self.expression(&argument.expr), is_spread: argument.spread.is_some() }
    }

    /// The value of an optional chain when none of the tests that it adds to `guards` holds.
    fn chain(&mut self, expression: &ast::Expr, guards: &mut Vec<Expr>) -> Expr {
        let ast::Expr::OptChain(link) = expression else { return self.expression(expression) };
        let inner = match &*link.base {
            ast::OptChainBase::Member(member) => &member.obj,
            ast::OptChainBase::Call(call) => &call.callee,
        };
        if guards.len() > 16 {
            return Expr::Unmodelled;
        }
        let mut subject = self.nested(|| Expr::Unmodelled, |this| this.chain(inner, guards));
        if link.optional {
            let mut steps = Vec::new();
            let tested;
            (tested, subject) = match subject {
                // A method keeps its receiver.
                Expr::Get(place) if link.base.is_call() => {
                    let (object, key) = (self.hold(place.0, &mut steps), self.hold(place.1, &mut steps));
                    let method = || get(Expr::Local(object), Expr::Local(key));
                    (method(), method())
                }
                other => {
                    let held = self.hold(other, &mut steps);
                    (Expr::Local(held), Expr::Local(held))
                }
            };
            guards.push(sequence(steps, binary(BinaryOp::EqEq, tested, undefined())));
        }
        match &*link.base {
            ast::OptChainBase::Member(member) => get(subject, self.member_key(&member.prop)),
            ast::OptChainBase::Call(call) => Expr::Call(self.invocation(subject, &call.args, call.span)),
        }
    }

    pub(super) fn member_key(&mut self, property: &ast::MemberProp) -> Expr {
        match property {
            ast::MemberProp::Computed(key) => self.expression(&key.expr),
            _ => member_name(property).map_or_else(unknown, |name| Expr::Constant(Val::text(name))),
        }
    }

    pub(super) fn key(&mut self, key: &ast::PropName) -> Expr {
        match key {
            ast::PropName::Computed(key) => self.expression(&key.expr),
            _ => property_name(key).map_or_else(unknown, |name| Expr::Constant(Val::text(name))),
        }
    }

    fn entry(&mut self, entry: &ast::PropOrSpread) -> Entry {
        let at = range(entry.span());
        let property = match entry {
            ast::PropOrSpread::Spread(spread) => return Entry::Spread(self.expression(&spread.expr), at),
            ast::PropOrSpread::Prop(property) => &**property,
        };
        match property {
            Prop::Shorthand(name) => Entry::Value(Expr::Constant(Val::text(name.sym.clone())), self.variable(name), at),
            Prop::KeyValue(entry) => Entry::Value(self.key(&entry.key), self.expression(&entry.value), at),
            Prop::Method(method) => Entry::Value(self.key(&method.key), self.closure(method.function.span), at),
            Prop::Getter(getter) => Entry::Getter(self.key(&getter.key), self.closure(getter.function.span), at),
            Prop::Setter(setter) => Entry::Setter(self.key(&setter.key), at),
            Prop::Assign(_) => Entry::Spread(unknown(), at),
        }
    }

    pub(super) fn class(&mut self, class: &ast::Class) -> Expr {
        let Some(constructor) = self.script.function_id(class.span) else { return unknown() };
        self.body.makes_closures = true;
        let parent = class.super_class.as_ref().map(|parent| self.expression(parent));
        let mut lowered =
            Class { constructor, parent, methods: Vec::new(), statics: Vec::new(), has_static_block: false };
        for member in &class.body {
            match member {
                ClassMember::Method(method) if method.is_static => lowered.statics.extend(self.class_member(member)),
                ClassMember::Method(_) => lowered.methods.extend(self.class_member(member)),
                // A static field's initialiser has its own `this`, so only its presence is kept.
                ClassMember::ClassProp(field) => {
                    lowered.statics.push(Entry::Value(self.key(&field.key), unknown(), range(field.span)));
                }
                ClassMember::StaticBlock(_) => lowered.has_static_block = true,
                _ => {}
            }
        }
        Expr::Class(Box::new(lowered))
    }

    pub(super) fn class_member(&mut self, member: &ClassMember) -> Option<Entry> {
        let at = range(member.span());
        let (key, value) = match member {
            ClassMember::ClassProp(field) => (self.key(&field.key), &field.value),
            ClassMember::PrivateProp(field) => {
                (Expr::Constant(Val::text(format!("#{}", field.key.name))), &field.value)
            }
            ClassMember::Method(method) => {
                let (key, function) = (self.key(&method.key), self.closure(method.function.span));
                return Some(match method.kind {
                    MethodKind::Method => Entry::Value(key, function, at),
                    MethodKind::Getter => Entry::Getter(key, function, at),
                    MethodKind::Setter => Entry::Setter(key, at),
                });
            }
            _ => return None,
        };
        Some(Entry::Value(key, value.as_ref().map_or_else(undefined, |value| self.expression(value)), at))
    }
}

fn lower_literal(literal: &Lit) -> Expr {
    Expr::Constant(match literal {
        Lit::Str(text) => text.value.as_atom().map_or(Val::of(Kinds::STRING), |text| Val::text(text.clone())),
        Lit::Bool(boolean) => Val::boolean(boolean.value),
        Lit::Null(_) => Val::explicit(Kinds::NULL),
        Lit::Num(number) => Val::number(number.value),
        Lit::BigInt(_) => Val::of(Kinds::BIGINT),
        Lit::Regex(_) => return Expr::Regex,
        Lit::JSXText(_) => Val::unknown(),
    })
}
