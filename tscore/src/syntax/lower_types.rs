//! Lowers swc's types, giving each type parameter a slot and noting which slots each node uses.

use source::{Language, TokenKind, Tokens};
use swc_ecma_ast as ast;
use swc_ecma_ast::{Expr, Lit, TsKeywordTypeKind as Keyword, TsLit, TsType, TsTypeOperatorOp};

use super::links::specifier;
use super::parse::range;
use super::tree::*;
use super::{Declaration, DeclarationKind};
use crate::limits::MAX_WRITTEN_DEPTH;
use crate::{Literal, MemberKey, TypeId};

pub(super) fn string(text: &ast::Str) -> Name {
    text.value.to_string_lossy().into()
}

pub(super) fn entity_names(mut name: &ast::TsEntityName) -> Vec<Name> {
    let mut names = Vec::new();
    loop {
        match name {
            ast::TsEntityName::TsQualifiedName(qualified) => {
                names.push(qualified.right.sym.as_str().into());
                name = &qualified.left;
            }
            ast::TsEntityName::Ident(first) => {
                names.push(first.sym.as_str().into());
                names.reverse();
                return names;
            }
        }
    }
}

pub(super) fn expression_path(expression: &Expr) -> Option<Path> {
    match expression {
        Expr::Ident(name) => Some(Path { module: None, names: vec![name.sym.as_str().into()] }),
        Expr::Member(member) => {
            let mut path = expression_path(&member.obj)?;
            path.names.push(match &member.prop {
                ast::MemberProp::Ident(name) => name.sym.as_str().into(),
                other => string(other.as_computed()?.expr.as_lit()?.as_str()?),
            });
            Some(path)
        }
        _ => None,
    }
}

pub(super) fn expression_literal(expression: &Expr) -> Option<Literal> {
    Some(match expression {
        Expr::Lit(Lit::Str(text)) => Literal::String(string(text)),
        Expr::Lit(Lit::Num(number)) => Literal::Number(number.value),
        Expr::Lit(Lit::Bool(flag)) => Literal::Boolean(flag.value),
        Expr::Lit(Lit::BigInt(number)) => Literal::BigInt(number.value.to_string().into()),
        Expr::Tpl(template) if template.exprs.is_empty() => Literal::String(cooked(template.quasis.first()?)),
        Expr::Unary(unary) if unary.op == ast::UnaryOp::Minus => match expression_literal(&unary.arg)? {
            Literal::Number(number) => Literal::Number(-number),
            Literal::BigInt(digits) => Literal::BigInt(format!("-{digits}").into()),
            _ => return None,
        },
        _ => return None,
    })
}

fn cooked(piece: &ast::TplElement) -> Name {
    piece.cooked.as_ref().map_or_else(|| piece.raw.as_str().into(), |text| text.to_string_lossy().into())
}

struct Slot {
    name: Name,
    constraint: Option<Ty>,
}

pub(super) struct Lowering<'a> {
    pub text: &'a str,
    pub declaration: &'a Declaration,
    slots: Vec<Slot>,
    used: Slots,
    /// The parameters in scope, which `typeof` may name.
    pub parameters: Vec<(Name, Ty)>,
    /// The name of the variable or member being lowered, and where it starts.
    pub holder: (Name, u32),
    depth: u32,
}

impl<'a> Lowering<'a> {
    pub fn new(text: &'a str, declaration: &'a Declaration) -> Self {
        let start = match declaration.kind {
            DeclarationKind::Variable { statement_start, .. } => statement_start,
            _ => declaration.range.start,
        };
        let (slots, holder) = (vec![Slot { name: "this".into(), constraint: None }], (declaration.name.clone(), start));
        Self { text, declaration, slots, used: Slots::default(), parameters: Vec::new(), holder, depth: 0 }
    }

    /// Runs `lower` in a scope of its own, and tells which outer slots it used.
    pub fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Slots) {
        let (outer, slots, parameters) = (std::mem::take(&mut self.used), self.slots.len(), self.parameters.len());
        let result = lower(self);
        self.slots.truncate(slots);
        self.parameters.truncate(parameters);
        let free = self.used.below(slots);
        self.used = outer | free;
        (result, free)
    }

    pub fn node(&mut self, range: Range, lower: impl FnOnce(&mut Self) -> Kind) -> Ty {
        self.depth += 1;
        let (kind, free) = if self.depth > MAX_WRITTEN_DEPTH {
            (Kind::Unresolved("type too deep"), Slots::default())
        } else {
            self.scoped(lower)
        };
        self.depth -= 1;
        Ptr::new(Node { kind, free, range })
    }

    pub fn ty(&mut self, ty: &TsType) -> Ty {
        self.node(range(ty), |this| this.kind(ty))
    }

    /// The written type, or `any` at `otherwise`.
    pub fn annotation(&mut self, annotation: Option<&ast::TsTypeAnn>, otherwise: Range) -> Ty {
        match annotation {
            Some(annotation) => self.ty(&annotation.type_ann),
            None => self.node(otherwise, |_| Kind::Fixed(TypeId::ANY)),
        }
    }

    fn all(&mut self, types: &[Box<TsType>]) -> Vec<Ty> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    pub fn arguments(&mut self, arguments: Option<&ast::TsTypeParamInstantiation>) -> Vec<Ty> {
        arguments.map_or_else(Vec::new, |arguments| self.all(&arguments.params))
    }

    /// Brings type parameters into scope until the enclosing [`Self::scoped`] ends.
    pub fn bind(&mut self, declared: Option<&ast::TsTypeParamDecl>) -> Option<Ptr<TypeParameters>> {
        let (declared, first_slot) = (&declared?.params, self.slots.len());
        self.slots.extend(declared.iter().map(|item| Slot { name: item.name.sym.as_str().into(), constraint: None }));
        let list = declared.iter().zip(first_slot..).map(|(item, slot)| {
            let constraint = item.constraint.as_ref().map(|ty| self.ty(ty));
            self.slots[slot].constraint = constraint.clone();
            let default = item.default.as_ref().map(|ty| self.ty(ty));
            let ast::TsTypeParam { is_const, is_in, is_out, .. } = *item;
            TypeParameterNode { name: self.slots[slot].name.clone(), constraint, default, is_const, is_in, is_out }
        });
        Some(Ptr::new(TypeParameters { first_slot, list: list.collect() }))
    }

    fn slot_named(&self, name: &str) -> Option<usize> {
        self.slots.iter().rposition(|slot| &*slot.name == name)
    }

    fn use_slot(&mut self, slot: usize) -> Kind {
        self.used = self.used | Slots::only(slot);
        Kind::Slot(slot)
    }

    /// Uses a node lowered earlier in another place.
    fn reuse(&mut self, ty: &Ty) -> Ty {
        self.used = self.used | ty.free;
        ty.clone()
    }

    pub fn kind(&mut self, ty: &TsType) -> Kind {
        match ty {
            TsType::TsKeywordType(keyword) => self.keyword(keyword.kind, range(ty)),
            TsType::TsThisType(_) => self.use_slot(THIS_SLOT),
            TsType::TsFnOrConstructorType(function) => Kind::Object(self.function_type(function), None),
            TsType::TsTypeLit(literal) => Kind::Object(self.type_elements(&literal.members), None),
            TsType::TsTypeRef(reference) => {
                match reference.type_name.as_ident().and_then(|name| self.slot_named(&name.sym)) {
                    Some(slot) => self.use_slot(slot),
                    None => {
                        let path = Path { module: None, names: entity_names(&reference.type_name) };
                        Kind::Reference(path, self.arguments(reference.type_params.as_deref()))
                    }
                }
            }
            TsType::TsImportType(import) => {
                Kind::Reference(import_path(import), self.arguments(import.type_args.as_deref()))
            }
            TsType::TsTypeQuery(query) => self.query(query),
            TsType::TsArrayType(array) => Kind::Array { element: self.ty(&array.elem_type), readonly: false },
            TsType::TsTupleType(tuple) => Kind::Tuple {
                elements: tuple.elem_types.iter().map(|item| self.element(item)).collect(),
                readonly: false,
            },
            TsType::TsUnionOrIntersectionType(set) => match set {
                ast::TsUnionOrIntersectionType::TsUnionType(union) => Kind::Union(self.all(&union.types)),
                ast::TsUnionOrIntersectionType::TsIntersectionType(both) => Kind::Intersection(self.all(&both.types)),
            },
            TsType::TsConditionalType(conditional) => self.conditional(conditional),
            TsType::TsInferType(infer) => self.infer(&infer.type_param),
            TsType::TsParenthesizedType(inner) => self.kind(&inner.type_ann),
            TsType::TsTypeOperator(operator) => self.operator(operator),
            TsType::TsIndexedAccessType(access) => Kind::Index(self.ty(&access.obj_type), self.ty(&access.index_type)),
            TsType::TsMappedType(mapped) => self.mapped(mapped),
            TsType::TsLitType(literal) => match &literal.lit {
                TsLit::Number(number) => Kind::Literal(Literal::Number(number.value)),
                TsLit::Str(text) => Kind::Literal(Literal::String(string(text))),
                TsLit::Bool(flag) => Kind::Literal(Literal::Boolean(flag.value)),
                TsLit::BigInt(number) => Kind::Literal(Literal::BigInt(number.value.to_string().into())),
                TsLit::Tpl(template) => {
                    Kind::Template(template.quasis.iter().map(cooked).collect(), self.all(&template.types))
                }
            },
            TsType::TsTypePredicate(predicate) => {
                Kind::Fixed(if predicate.asserts { TypeId::VOID } else { TypeId::BOOLEAN })
            }
            TsType::TsOptionalType(_) | TsType::TsRestType(_) => Kind::Unresolved("syntax error"),
        }
    }

    fn keyword(&mut self, keyword: Keyword, at: Range) -> Kind {
        Kind::Fixed(match keyword {
            Keyword::TsAnyKeyword => TypeId::ANY,
            Keyword::TsUnknownKeyword => TypeId::UNKNOWN,
            Keyword::TsNumberKeyword => TypeId::NUMBER,
            Keyword::TsObjectKeyword => TypeId::NON_PRIMITIVE,
            Keyword::TsBooleanKeyword => TypeId::BOOLEAN,
            Keyword::TsBigIntKeyword => TypeId::BIGINT,
            Keyword::TsStringKeyword => TypeId::STRING,
            Keyword::TsSymbolKeyword => TypeId::SYMBOL,
            Keyword::TsVoidKeyword => TypeId::VOID,
            Keyword::TsUndefinedKeyword => TypeId::UNDEFINED,
            Keyword::TsNullKeyword => TypeId::NULL,
            Keyword::TsNeverKeyword => TypeId::NEVER,
            Keyword::TsIntrinsicKeyword => {
                let intrinsic = match &*self.declaration.name {
                    "Uppercase" => Intrinsic::Uppercase,
                    "Lowercase" => Intrinsic::Lowercase,
                    "Capitalize" => Intrinsic::Capitalize,
                    "Uncapitalize" => Intrinsic::Uncapitalize,
                    "NoInfer" => Intrinsic::NoInfer,
                    "BuiltinIteratorReturn" => return Kind::Fixed(TypeId::UNDEFINED),
                    _ => return Kind::Unresolved("unknown intrinsic"),
                };
                return Kind::Intrinsic(intrinsic, self.node(at, |this| this.use_slot(THIS_SLOT + 1)));
            }
        })
    }

    fn operator(&mut self, operator: &ast::TsTypeOperator) -> Kind {
        match operator.op {
            TsTypeOperatorOp::KeyOf => Kind::Keyof(self.ty(&operator.type_ann)),
            TsTypeOperatorOp::Unique if &*self.declaration.name == "SymbolConstructor" => {
                Kind::UniqueSymbol(MemberKey::WellKnown(self.holder.0.clone()))
            }
            TsTypeOperatorOp::Unique => Kind::UniqueSymbol(MemberKey::Unique(self.holder.0.clone())),
            TsTypeOperatorOp::ReadOnly => match self.kind(&operator.type_ann) {
                Kind::Array { element, .. } => Kind::Array { element, readonly: true },
                Kind::Tuple { elements, .. } => Kind::Tuple { elements, readonly: true },
                other => other,
            },
        }
    }

    fn element(&mut self, element: &ast::TsTupleElement) -> (Ty, Arity) {
        match (&element.label, &*element.ty) {
            (_, TsType::TsRestType(rest)) => (self.ty(&rest.type_ann), Arity::Spread),
            (_, TsType::TsOptionalType(optional)) => (self.ty(&optional.type_ann), Arity::Optional),
            (Some(ast::Pat::Rest(_)), ty) => (self.ty(ty), Arity::Spread),
            (Some(ast::Pat::Ident(label)), ty) if label.optional => (self.ty(ty), Arity::Optional),
            (_, ty) => (self.ty(ty), Arity::Required),
        }
    }

    fn query(&mut self, query: &ast::TsTypeQuery) -> Kind {
        let mut arguments = query.type_args.as_deref();
        let path = match &query.expr_name {
            ast::TsTypeQueryExpr::TsEntityName(name) => Path { module: None, names: entity_names(name) },
            ast::TsTypeQueryExpr::Import(import) => {
                arguments = arguments.or(import.type_args.as_deref());
                import_path(import)
            }
        };
        let at = range(query);
        let first = path.names.first().filter(|_| path.module.is_none());
        let start = match self.parameters.iter().rfind(|(name, _)| Some(name) == first) {
            Some((_, ty)) => self.reuse(&ty.clone()),
            None if first.is_some_and(|name| &**name == "this") => self.node(at, |this| this.use_slot(THIS_SLOT)),
            None => return Kind::Query(path, self.arguments(arguments)),
        };
        let whole = path.names[1..].iter().take(MAX_WRITTEN_DEPTH as usize).fold(start, |object, name| {
            let key = self.node(at, |_| Kind::Literal(Literal::String(name.clone())));
            self.node(at, |this| Kind::Index(this.reuse(&object), key))
        });
        Kind::Union(vec![whole])
    }

    fn infer(&mut self, parameter: &ast::TsTypeParam) -> Kind {
        let Some(slot) = self.slot_named(&parameter.name.sym) else { return Kind::Unresolved("syntax error") };
        if let Some(constraint) = &parameter.constraint {
            self.slots[slot].constraint = Some(self.ty(constraint));
        }
        self.use_slot(slot)
    }

    fn conditional(&mut self, conditional: &ast::TsConditionalType) -> Kind {
        let check = self.ty(&conditional.check_type);
        let first_slot = self.slots.len();
        // The slots of `infer` come before those of any generic function that holds it, so they are found ahead.
        let Range { start, end } = range(&conditional.extends_type);
        let mut after_infer = false;
        for token in Tokens::within(self.text, start, end, Language::Declarations) {
            let word = token.text(self.text);
            if after_infer
                && token.kind == TokenKind::Word
                && self.slot_named(word).is_none_or(|slot| slot < first_slot)
            {
                self.slots.push(Slot { name: word.into(), constraint: None });
            }
            after_infer = word == "infer";
        }
        let (extends, then) = (self.ty(&conditional.extends_type), self.ty(&conditional.true_type));
        let parameter = |Slot { name, constraint }| TypeParameterNode {
            name,
            constraint,
            default: None,
            is_const: false,
            is_in: false,
            is_out: false,
        };
        let list: Vec<_> = self.slots.drain(first_slot..).map(parameter).collect();
        let infers = (!list.is_empty()).then(|| Ptr::new(TypeParameters { first_slot, list }));
        let otherwise = self.ty(&conditional.false_type);
        Kind::Conditional(Box::new(Conditional { check, extends, infers, then, otherwise }))
    }

    fn mapped(&mut self, mapped: &ast::TsMappedType) -> Kind {
        let Some(keys) = &mapped.type_param.constraint else { return Kind::Unresolved("syntax error") };
        let keys = self.ty(keys);
        let bound = match keys.kind {
            Kind::Slot(slot) => self.slots[slot].constraint.clone(),
            _ => Some(keys.clone()),
        };
        let source = match bound.as_ref().map(|bound| &bound.kind) {
            Some(Kind::Keyof(source)) if !matches!(source.kind, Kind::Fixed(_)) => Some(self.reuse(source)),
            _ => None,
        };
        let slot = self.slots.len();
        self.slots.push(Slot { name: mapped.type_param.name.sym.as_str().into(), constraint: Some(keys.clone()) });
        let rename = mapped.name_type.as_ref().map(|ty| self.ty(ty));
        let value = match &mapped.type_ann {
            Some(value) => self.ty(value),
            None => self.annotation(None, range(mapped)),
        };
        let adds = |modifier: Option<ast::TruePlusMinus>| modifier.map(|sign| sign != ast::TruePlusMinus::Minus);
        let (optional, readonly) = (adds(mapped.optional), adds(mapped.readonly));
        Kind::Mapped(Box::new(Mapped { slot, keys, source, rename, value, optional, readonly }))
    }

    /// The type of an initializer or a computed key. Declarations allow only literals and names there.
    pub fn type_of_expression(&mut self, expression: &Expr, is_const: bool) -> Ty {
        self.node(range(expression), |this| match (expression_literal(expression), expression) {
            (Some(literal), _) if is_const => Kind::Literal(literal),
            (Some(literal), _) => Kind::Fixed(literal.primitive()),
            (None, Expr::TsAs(cast)) => this.kind(&cast.type_ann),
            (None, _) => match expression_path(expression) {
                Some(path) if is_const => Kind::Query(path, Vec::new()),
                _ => Kind::Unresolved("inferred type"),
            },
        })
    }
}

fn import_path(import: &ast::TsImportType) -> Path {
    let module = specifier(&import.arg, import.attributes.as_ref().map(|attributes| &*attributes.with));
    Path { module: Some(module), names: import.qualifier.as_ref().map_or_else(Vec::new, entity_names) }
}
