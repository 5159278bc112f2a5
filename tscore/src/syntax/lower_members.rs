//! Lowers swc's declarations, members and signatures.

use source::{Language, TokenKind, Tokens};
use swc_ecma_ast as ast;
use swc_ecma_ast::{
    BinaryOp, ClassMember, Decl, DefaultDecl, Expr, ModuleDecl, ModuleItem, Pat, PropName, Stmt, TsFnParam, TsType,
    TsTypeElement, UnaryOp,
};

use super::DeclarationKind;
use super::lower_types::{Lowering, expression_literal, expression_path, string};
use super::parse::{Piece, range};
use super::tree::*;
use crate::{Literal, MemberKey, MemberKind, TypeId};

/// The parts that all of swc's kinds of signature have.
#[derive(Default)]
struct Written<'a> {
    type_parameters: Option<&'a ast::TsTypeParamDecl>,
    this: Option<&'a ast::TsTypeAnn>,
    parameters: Vec<WrittenParameter<'a>>,
    result: Option<&'a ast::TsTypeAnn>,
    range: Range,
    is_method: bool,
    is_hidden: bool,
}

struct WrittenParameter<'a> {
    name: &'a str,
    ty: Option<&'a ast::TsTypeAnn>,
    optional: bool,
    rest: bool,
    range: Range,
}

impl<'a> WrittenParameter<'a> {
    fn plain(name: &'a str, ty: &'a Option<Box<ast::TsTypeAnn>>, optional: bool, mut at: Range) -> Self {
        at.end = ty.as_ref().map_or(at.end, |ty| range(ty).end);
        Self { name, ty: ty.as_deref(), optional, rest: false, range: at }
    }

    fn named(name: &'a ast::BindingIdent) -> Self {
        Self::plain(&name.sym, &name.type_ann, name.optional, range(&name.id))
    }

    fn rest(rest: &'a ast::RestPat) -> Self {
        let inner = Self::of_pattern(&rest.arg);
        Self { rest: true, optional: false, ty: rest.type_ann.as_deref().or(inner.ty), range: range(rest), ..inner }
    }

    fn of_pattern(pattern: &'a Pat) -> Self {
        match pattern {
            Pat::Ident(name) => Self::named(name),
            Pat::Array(array) => Self::plain("items", &array.type_ann, array.optional, range(array)),
            Pat::Object(object) => Self::plain("options", &object.type_ann, object.optional, range(object)),
            Pat::Rest(rest) => Self::rest(rest),
            Pat::Assign(assign) => Self { optional: true, ..Self::of_pattern(&assign.left) },
            Pat::Invalid(_) | Pat::Expr(_) => Self::plain("argument", &None, false, range(pattern)),
        }
    }

    fn of_type(parameter: &'a TsFnParam) -> Self {
        match parameter {
            TsFnParam::Ident(name) => Self::named(name),
            TsFnParam::Array(array) => Self::plain("items", &array.type_ann, array.optional, range(array)),
            TsFnParam::Object(object) => Self::plain("options", &object.type_ann, object.optional, range(object)),
            TsFnParam::Rest(rest) => Self::rest(rest),
        }
    }
}

impl<'a> Written<'a> {
    fn of_type(
        type_parameters: &'a Option<Box<ast::TsTypeParamDecl>>,
        parameters: &'a [TsFnParam],
        result: Option<&'a ast::TsTypeAnn>,
        range: Range,
    ) -> Self {
        let parameters = parameters.iter().map(WrittenParameter::of_type).collect();
        Self { type_parameters: type_parameters.as_deref(), parameters, result, range, ..Self::default() }
    }

    fn of_function(function: &'a ast::Function, range: Range) -> Self {
        Self {
            type_parameters: function.type_params.as_deref(),
            this: function.this_param.as_ref().and_then(|this| this.type_ann.as_deref()),
            parameters: function.params.iter().map(|parameter| WrittenParameter::of_pattern(&parameter.pat)).collect(),
            result: function.return_type.as_deref(),
            range,
            ..Self::default()
        }
    }
}

fn declared(item: &ModuleItem) -> Option<&Decl> {
    match item {
        ModuleItem::Stmt(Stmt::Decl(declaration)) => Some(declaration),
        ModuleItem::ModuleDecl(ModuleDecl::ExportDecl(export)) => Some(&export.decl),
        _ => None,
    }
}

fn constant(expression: &Expr) -> Constant {
    let binary = |operator, left, right| Constant::Binary(operator, Box::new([left, right]));
    let number = |value| Constant::Literal(Literal::Number(value));
    match expression {
        Expr::Paren(inner) => constant(&inner.expr),
        Expr::Bin(both) => binary(both.op, constant(&both.left), constant(&both.right)),
        Expr::Unary(unary) => match unary.op {
            UnaryOp::Plus => constant(&unary.arg),
            UnaryOp::Minus => binary(BinaryOp::Sub, number(0.0), constant(&unary.arg)),
            UnaryOp::Tilde => binary(BinaryOp::BitXor, number(-1.0), constant(&unary.arg)),
            _ => Constant::Other,
        },
        _ => (expression_literal(expression).map(Constant::Literal))
            .or_else(|| expression_path(expression).map(Constant::Reference))
            .unwrap_or(Constant::Other),
    }
}

fn enum_member(member: &ast::TsEnumMember) -> EnumMemberNode {
    let name = match &member.id {
        ast::TsEnumMemberId::Ident(name) => name.sym.as_str().into(),
        ast::TsEnumMemberId::Str(name) => string(name),
    };
    EnumMemberNode { name, range: range(&member.id), value: member.init.as_deref().map(constant) }
}

fn is_public(accessibility: Option<ast::Accessibility>) -> bool {
    matches!(accessibility, None | Some(ast::Accessibility::Public))
}

fn named(key: Key, key_range: Range, kind: MemberKind, value: MemberValue) -> NamedMember {
    NamedMember {
        key,
        key_range,
        kind,
        value,
        optional: false,
        is_abstract: false,
        is_public: true,
        is_writable: false,
    }
}

impl Lowering<'_> {
    /// `pieces` holds the members of a class or interface whose body had to be parsed bit by bit.
    pub fn declaration(&mut self, item: &ModuleItem, pieces: &[Piece]) -> Parsed {
        let default = item.as_module_decl().and_then(ModuleDecl::as_export_default_decl).map(|export| &export.decl);
        let mut parsed = match (declared(item), default) {
            (Some(Decl::Class(ast::ClassDecl { class, .. })), _) => self.class(class),
            (_, Some(DefaultDecl::Class(class))) => self.class(&class.class),
            (Some(Decl::TsInterface(interface)), _) | (_, Some(DefaultDecl::TsInterfaceDecl(interface))) => {
                let type_parameters = self.bind(interface.type_params.as_deref());
                let base =
                    |base: &ast::TsExprWithTypeArgs| self.base(&base.expr, base.type_args.as_deref(), Kind::Reference);
                let bases = interface.extends.iter().map(base).collect();
                Parsed::Object {
                    type_parameters,
                    bases,
                    body: self.type_elements(&interface.body.body),
                    is_abstract: false,
                }
            }
            (Some(Decl::Fn(ast::FnDecl { function, .. })), _)
            | (_, Some(DefaultDecl::Fn(ast::FnExpr { function, .. }))) => {
                let at = Range { start: self.declaration.name_range.start, end: self.declaration.range.end };
                Parsed::Function(self.signature(Written::of_function(function, at)))
            }
            (Some(Decl::TsTypeAlias(alias)), _) => {
                let type_parameters = self.bind(alias.type_params.as_deref());
                let name = type_parameters.is_none().then(|| self.declaration.name.clone());
                let ty = self.node(range(&alias.type_ann), |this| match this.kind(&alias.type_ann) {
                    Kind::Object(body, _) => Kind::Object(body, name),
                    other => other,
                });
                Parsed::Alias { type_parameters, ty }
            }
            (Some(Decl::TsEnum(declared)), _) => Parsed::Enum(declared.members.iter().map(enum_member).collect()),
            (Some(Decl::Var(variables)), _) if variables.decls.len() == 1 => {
                let is_const = matches!(self.declaration.kind, DeclarationKind::Variable { is_const: true, .. });
                let (name, value) = (WrittenParameter::of_pattern(&variables.decls[0].name), &variables.decls[0].init);
                Parsed::Variable(self.property_type(name.ty, value.as_deref(), is_const, name.range))
            }
            _ => Parsed::Broken(SyntaxError {
                offset: self.declaration.range.start,
                message: "expected a declaration".into(),
            }),
        };
        if let Parsed::Object { body, .. } = &mut parsed {
            pieces.iter().for_each(|piece| self.piece(piece, body));
        }
        parsed
    }

    fn piece(&mut self, piece: &Piece, body: &mut Body) {
        match piece.parsed.as_ref().map(declared) {
            Ok(Some(Decl::Class(class))) => class.class.body.iter().for_each(|member| self.class_member(member, body)),
            Ok(Some(Decl::TsInterface(interface))) => {
                body.members.extend(self.type_elements(&interface.body.body).members)
            }
            Ok(_) => {}
            Err(error) => {
                body.problems.push(error.clone());
                body.members.extend(self.broken_member(piece.range));
            }
        }
    }

    /// Keeps the name of a member that does not parse, so that it is counted and its other overloads are not trusted.
    fn broken_member(&mut self, within: Range) -> Option<MemberNode> {
        let tokens = Tokens::within(self.text, within.start, within.end, Language::Declarations);
        let words: Vec<_> = tokens.take_while(|token| token.kind == TokenKind::Word).collect();
        let (name, modifiers) =
            words.split_last().filter(|(name, _)| !matches!(name.text(self.text), "new" | "constructor"))?;
        let is_static = modifiers.iter().any(|word| word.text(self.text) == "static");
        let key = Key::Known(MemberKey::Name(name.text(self.text).into()));
        let value = MemberValue::Type(self.node(within, |_| Kind::Unresolved("syntax error")));
        let member = named(key, Range { start: name.start, end: name.end }, MemberKind::Property, value);
        Some(MemberNode { form: MemberForm::Named(NamedMember { optional: true, ..member }), is_static, range: within })
    }

    fn base(
        &mut self,
        base: &Expr,
        arguments: Option<&ast::TsTypeParamInstantiation>,
        kind: fn(Path, Vec<Ty>) -> Kind,
    ) -> Ty {
        self.node(range(base), |this| match expression_path(base) {
            Some(path) => kind(path, this.arguments(arguments)),
            None => Kind::Unresolved("computed base"),
        })
    }

    fn class(&mut self, class: &ast::Class) -> Parsed {
        let type_parameters = self.bind(class.type_params.as_deref());
        let base =
            class.super_class.as_ref().map(|base| self.base(base, class.super_type_params.as_deref(), Kind::Query));
        let mut body = Body::default();
        class.body.iter().for_each(|member| self.class_member(member, &mut body));
        Parsed::Object { type_parameters, bases: base.into_iter().collect(), body, is_abstract: class.is_abstract }
    }

    fn property_type(
        &mut self,
        written: Option<&ast::TsTypeAnn>,
        value: Option<&Expr>,
        is_const: bool,
        at: Range,
    ) -> Ty {
        match (written, value) {
            (None, Some(value)) => self.type_of_expression(value, is_const),
            _ => self.annotation(written, at),
        }
    }

    fn known_key(&mut self, name: Name) -> Key {
        self.holder.0 = name.clone();
        Key::Known(MemberKey::Name(name))
    }

    fn key(&mut self, key: &Expr, computed: bool) -> Key {
        match (key, expression_literal(key)) {
            (Expr::Ident(name), _) if !computed => self.known_key(name.sym.as_str().into()),
            (_, Some(literal)) => self.known_key(literal.text()),
            _ => Key::Computed(self.type_of_expression(key, true)),
        }
    }

    fn class_key(&mut self, key: &PropName) -> Key {
        match key {
            PropName::Ident(name) => self.known_key(name.sym.as_str().into()),
            PropName::Str(name) => self.known_key(string(name)),
            PropName::Num(number) => self.known_key(Literal::Number(number.value).text()),
            PropName::BigInt(number) => self.known_key(number.value.to_string().into()),
            PropName::Computed(computed) => self.key(&computed.expr, true),
        }
    }

    fn class_member(&mut self, member: &ClassMember, body: &mut Body) {
        let whole = range(member);
        self.holder.1 = whole.start;
        let (form, is_static) = match member {
            ClassMember::Constructor(constructor) => (MemberForm::Construct(self.constructor(constructor)), true),
            ClassMember::Method(method) => (MemberForm::Named(self.class_method(method)), method.is_static),
            ClassMember::ClassProp(property) => {
                let (key, at) = (self.class_key(&property.key), range(&property.key));
                let ty =
                    self.property_type(property.type_ann.as_deref(), property.value.as_deref(), property.readonly, at);
                let member = NamedMember {
                    optional: property.is_optional,
                    is_writable: !property.readonly,
                    is_abstract: property.is_abstract,
                    is_public: is_public(property.accessibility),
                    ..named(key, at, MemberKind::Property, MemberValue::Type(ty))
                };
                (MemberForm::Named(member), property.is_static)
            }
            ClassMember::AutoAccessor(accessor @ ast::AutoAccessor { key: ast::Key::Public(name), .. }) => {
                let key = self.class_key(name);
                let ty = self.property_type(accessor.type_ann.as_deref(), accessor.value.as_deref(), false, whole);
                let member = named(key, range(name), MemberKind::Getter, MemberValue::Type(ty));
                let (is_abstract, is_public) = (accessor.is_abstract, is_public(accessor.accessibility));
                (MemberForm::Named(NamedMember { is_abstract, is_public, ..member }), accessor.is_static)
            }
            ClassMember::TsIndexSignature(index) => (self.indexer(index), index.is_static),
            ClassMember::PrivateMethod(_) | ClassMember::PrivateProp(_) | ClassMember::AutoAccessor(_) => {
                return body.has_private_name = true;
            }
            ClassMember::Empty(_) | ClassMember::StaticBlock(_) => return,
        };
        body.members.push(MemberNode { form, is_static, range: whole });
    }

    fn constructor(&mut self, constructor: &ast::Constructor) -> Ptr<SignatureNode> {
        let parameters = constructor.params.iter().map(|parameter| match parameter {
            ast::ParamOrTsParamProp::Param(parameter) => WrittenParameter::of_pattern(&parameter.pat),
            ast::ParamOrTsParamProp::TsParamProp(property) => match &property.param {
                ast::TsParamPropParam::Ident(name) => WrittenParameter::named(name),
                ast::TsParamPropParam::Assign(assign) => {
                    WrittenParameter { optional: true, ..WrittenParameter::of_pattern(&assign.left) }
                }
            },
        });
        self.signature(Written {
            parameters: parameters.collect(),
            range: Range { start: range(&constructor.key).start, end: range(constructor).end },
            is_method: true,
            is_hidden: !is_public(constructor.accessibility),
            ..Written::default()
        })
    }

    fn class_method(&mut self, method: &ast::ClassMethod) -> NamedMember {
        let (key, at) = (self.class_key(&method.key), range(&method.key));
        let written = Written::of_function(&method.function, Range { start: at.start, end: range(method).end });
        let (kind, value) = match method.kind {
            ast::MethodKind::Method => (MemberKind::Method, self.method(written)),
            ast::MethodKind::Getter => (MemberKind::Getter, MemberValue::Type(self.annotation(written.result, at))),
            ast::MethodKind::Setter => {
                let ty = written.parameters.first().and_then(|parameter| parameter.ty);
                (MemberKind::Setter, MemberValue::Type(self.annotation(ty, at)))
            }
        };
        let (optional, is_abstract) = (method.is_optional, method.is_abstract);
        NamedMember { optional, is_abstract, is_public: is_public(method.accessibility), ..named(key, at, kind, value) }
    }

    fn method(&mut self, written: Written) -> MemberValue {
        MemberValue::Method(self.signature(Written { is_method: true, ..written }))
    }

    fn indexer(&mut self, index: &ast::TsIndexSignature) -> MemberForm {
        let at = range(index);
        let key = match index.params.first().and_then(|key| WrittenParameter::of_type(key).ty) {
            Some(key) => self.ty(&key.type_ann),
            None => self.node(at, |_| Kind::Fixed(TypeId::STRING)),
        };
        MemberForm::Index { key, value: self.annotation(index.type_ann.as_deref(), at), range: at }
    }

    pub fn type_elements(&mut self, elements: &[TsTypeElement]) -> Body {
        let holder = self.holder.clone();
        let members = elements.iter().map(|element| MemberNode {
            form: self.type_element(element),
            is_static: false,
            range: range(element),
        });
        let body = Body { members: members.collect(), ..Body::default() };
        self.holder = holder;
        body
    }

    fn type_element(&mut self, element: &TsTypeElement) -> MemberForm {
        let whole = range(element);
        self.holder.1 = whole.start;
        let mut typed = |key: &Expr, computed, kind, ty: Option<&ast::TsTypeAnn>| {
            named(self.key(key, computed), range(key), kind, MemberValue::Type(self.annotation(ty, range(key))))
        };
        MemberForm::Named(match element {
            TsTypeElement::TsPropertySignature(property) => NamedMember {
                optional: property.optional,
                is_writable: !property.readonly,
                ..typed(&property.key, property.computed, MemberKind::Property, property.type_ann.as_deref())
            },
            TsTypeElement::TsGetterSignature(getter) => {
                typed(&getter.key, getter.computed, MemberKind::Getter, getter.type_ann.as_deref())
            }
            TsTypeElement::TsSetterSignature(setter) => {
                typed(&setter.key, setter.computed, MemberKind::Setter, WrittenParameter::of_type(&setter.param).ty)
            }
            TsTypeElement::TsMethodSignature(method) => {
                let key = self.key(&method.key, method.computed);
                let value = self.method(Written::of_type(
                    &method.type_params,
                    &method.params,
                    method.type_ann.as_deref(),
                    whole,
                ));
                NamedMember { optional: method.optional, ..named(key, range(&method.key), MemberKind::Method, value) }
            }
            TsTypeElement::TsCallSignatureDecl(call) => {
                let written = Written::of_type(&call.type_params, &call.params, call.type_ann.as_deref(), whole);
                return MemberForm::Call(self.signature(written));
            }
            TsTypeElement::TsConstructSignatureDecl(new) => {
                let written = Written::of_type(&new.type_params, &new.params, new.type_ann.as_deref(), whole);
                return MemberForm::Construct(self.signature(written));
            }
            TsTypeElement::TsIndexSignature(index) => return self.indexer(index),
        })
    }

    pub fn function_type(&mut self, function: &ast::TsFnOrConstructorType) -> Body {
        let at = range(function);
        let form = match function {
            ast::TsFnOrConstructorType::TsFnType(call) => MemberForm::Call(self.signature(Written::of_type(
                &call.type_params,
                &call.params,
                Some(&call.type_ann),
                at,
            ))),
            ast::TsFnOrConstructorType::TsConstructorType(new) => {
                let written = Written::of_type(&new.type_params, &new.params, Some(&new.type_ann), at);
                MemberForm::Construct(self.signature(Written { is_hidden: new.is_abstract, ..written }))
            }
        };
        Body { members: vec![MemberNode { form, is_static: false, range: at }], ..Body::default() }
    }

    fn signature(&mut self, written: Written) -> Ptr<SignatureNode> {
        let (node, free) = self.scoped(|this| {
            let type_parameters = this.bind(written.type_parameters);
            let mut receiver = written.this.map(|ty| this.ty(&ty.type_ann));
            let mut parameters = Vec::with_capacity(written.parameters.len());
            for &WrittenParameter { name, ty, optional, rest, range } in &written.parameters {
                let ty = match ty {
                    None if rest => {
                        this.node(range, |this| Kind::Array { element: this.annotation(None, range), readonly: false })
                    }
                    _ => this.annotation(ty, range),
                };
                let name = Name::from(name);
                this.parameters.push((name.clone(), ty.clone()));
                if &*name == "this" {
                    receiver = Some(ty);
                } else {
                    parameters.push(ParameterNode { name, ty, optional, rest, range });
                }
            }
            let predicate = match written.result.map(|result| &*result.type_ann) {
                Some(TsType::TsTypePredicate(predicate)) if !predicate.asserts => predicate.type_ann.as_deref(),
                _ => None,
            };
            SignatureNode {
                type_parameters,
                this: receiver,
                parameters,
                result: written.result.map(|result| this.ty(&result.type_ann)),
                predicate: predicate.map(|narrowed| this.ty(&narrowed.type_ann)),
                is_assertion: written
                    .result
                    .and_then(|it| it.type_ann.as_ts_type_predicate())
                    .is_some_and(|it| it.asserts),
                is_method: written.is_method,
                is_accessible: !written.is_hidden,
                free: Slots::default(),
                range: written.range,
                holder_start: this.holder.1,
            }
        });
        Ptr::new(SignatureNode { free, ..node })
    }
}
