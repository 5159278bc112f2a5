//! Makes the tree of a declaration file. Only files with a fault, or with a name that a fix needs, come here.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use source::{Language, SourceFile, TokenKind, Tokens};
use swc_common::Spanned;
use swc_ecma_ast as ast;
use swc_ecma_visit::{Visit, VisitWith};

use crate::tree::{Form, Item, Kind, Name, Node, Range, Tree};

/// swc's position of the file's first byte.
const BASE: u32 = 128;

/// `None` if the file has a syntax error.
pub fn parse(file: &Arc<SourceFile>) -> Option<Node> {
    source::check_nesting(file, Language::Declarations).ok()?;
    let text = file.text();
    let parts = text.strip_prefix("#!").map_or(["", text], |rest| ["//", rest]);
    let [whole] = <[_; 1]>::try_from(source::parse_declarations(&parts, BASE).ok()?.body).ok()?;
    let mut builder = Builder { text, items: Vec::new(), current: 0, statement_start: None };
    builder.open(Kind::File, Range::new(0, text.len() as u32), None);
    whole.stmt()?.decl()?.ts_module()?.body.visit_with(&mut builder);
    builder.items[0].at.end = text.len() as u32;
    Some(Node { tree: Rc::new(builder.finish(file)), id: 0 })
}

fn range(node: &impl Spanned) -> Range {
    Range::new(node.span().lo.0.saturating_sub(BASE), node.span().hi.0.saturating_sub(BASE))
}

struct Builder<'a> {
    text: &'a str,
    items: Vec<Item>,
    current: usize,
    /// Where the `export` before the next declaration stands.
    statement_start: Option<u32>,
}

impl Builder<'_> {
    fn open(&mut self, kind: Kind, mut at: Range, name: Option<Name>) -> &mut Item {
        at.start = self.statement_start.take().unwrap_or(at.start);
        at.end = at.end.min(self.text.len() as u32);
        let own = &self.text[at.start as usize..at.end as usize];
        if own.ends_with([';', ',']) {
            at.end = at.start + own[..own.len() - 1].trim_end().len() as u32;
        }
        let modifiers = Range::new(at.start, name.as_ref().map_or(at.start, |name| name.at.start));
        let (id, parent) = (self.items.len(), self.current);
        self.items.push(Item {
            kind,
            at,
            modifiers,
            name,
            path: Vec::new(),
            module: None,
            parent,
            children: Vec::new(),
        });
        self.items[parent].children.extend((id > 0).then_some(id));
        self.current = id;
        &mut self.items[id]
    }

    fn close(&mut self) {
        let (Item { at, parent, .. }, items) = (&self.items[self.current], &self.items);
        let (end, parent) = (at.end, *parent);
        let mut children = items[self.current].children.clone();
        children.sort_by_key(|child| items[*child].at.start);
        self.items[self.current].children = children;
        // swc ends some parameters at their name.
        self.items[parent].at.end = self.items[parent].at.end.max(end);
        self.current = parent;
    }

    fn item(&mut self, kind: Kind, node: &(impl Spanned + VisitWith<Self>), name: Option<Name>) {
        self.open(kind, range(node), name);
        node.visit_children_with(self);
        self.close();
    }

    fn referring(&mut self, kind: Kind, at: Range, name: Option<Name>, path: Vec<Name>, module: Option<&ast::Str>) {
        let item = self.open(kind, at, name);
        (item.path, item.module) = (path, module.map(|module| module.value.to_string_lossy().into_owned()));
    }

    fn leaf(&mut self, kind: Kind, at: Range, name: Option<Name>, path: Vec<Name>, module: Option<&ast::Str>) {
        self.referring(kind, at, name, path, module);
        self.close();
    }

    /// A word, a string, or whatever stands in brackets.
    fn name(&self, node: &impl Spanned) -> Option<Name> {
        let whole = range(node);
        let first = Tokens::within(self.text, whole.start, whole.end, Language::Declarations).next()?;
        let (text, at) = match (first.kind, first.text(self.text)) {
            (TokenKind::String, quoted) => (quoted.get(1..quoted.len() - 1)?, first.into()),
            (TokenKind::Word | TokenKind::Number, word) => (word, first.into()),
            _ => (&self.text[whole.start as usize..whole.end as usize], whole),
        };
        Some(Name { text: text.to_owned(), at })
    }

    fn key(&self, key: &ast::Expr, is_computed: bool) -> Option<Name> {
        if !is_computed {
            return self.name(key);
        }
        let (start, end) = (range(key).start as usize, range(key).end as usize);
        let (start, end) = (self.text[..start].rfind('[')?, end + self.text[end..].find(']')? + 1);
        Some(Name { text: self.text[start..end].to_owned(), at: Range::new(start as u32, end as u32) })
    }

    /// The words of `a.b.c`.
    fn path(&self, node: &impl Spanned) -> Vec<Name> {
        let tokens = Tokens::within(self.text, range(node).start, range(node).end, Language::Declarations);
        let words = tokens.filter(|token| token.kind == TokenKind::Word);
        words.map(|word| Name { text: word.text(self.text).to_owned(), at: word.into() }).collect()
    }

    fn reference(&mut self, form: Form, ty: &ast::TsType, path: Vec<Name>, module: Option<&ast::Str>) {
        self.referring(Kind::Type(form), range(ty), None, path, module);
    }

    fn parameter(&mut self, parameter: &(impl Spanned + VisitWith<Self>)) {
        let mut at = range(parameter);
        let tokens = Tokens::within(self.text, at.start, self.text.len() as u32, Language::Declarations);
        let mut tokens = tokens.skip_while(|token| token.text(self.text).starts_with('.'));
        let name = tokens.next().and_then(|first| {
            let (mut depth, mut end) = (usize::from(matches!(first.text(self.text), "{" | "[")), first.end);
            while depth > 0 {
                let token = tokens.next()?;
                depth += usize::from(matches!(token.text(self.text), "{" | "["));
                depth -= usize::from(matches!(token.text(self.text), "}" | "]"));
                end = token.end;
            }
            let text = self.text[first.start as usize..end as usize].to_owned();
            Some(Name { text, at: Range::new(first.start, end) })
        });
        at.end = at.end.max(tokens.next().filter(|next| next.text(self.text) == "?").map_or(0, |mark| mark.end));
        self.open(Kind::Parameter, at, name);
        parameter.visit_children_with(self);
        self.close();
    }

    fn finish(mut self, file: &Arc<SourceFile>) -> Tree {
        self.close();
        let (mut by_name, mut by_parent_and_name) =
            (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        for (id, item) in self.items.iter().enumerate() {
            for name in item.name.iter().chain(&item.path) {
                let ids = by_name.entry(name.text.clone()).or_default();
                ids.extend((ids.last() != Some(&id)).then_some(id));
            }
            // The names in a list of imports or exports belong to the scope around it.
            let is_listed = matches!(self.items[item.parent].kind, Kind::Imports | Kind::Exports);
            let parent = if is_listed { self.items[item.parent].parent } else { item.parent };
            if let Some(name) = &item.name {
                by_parent_and_name.entry((parent, name.text.clone())).or_default().push(id);
            }
        }
        let lists = |item: &&Item| {
            matches!(item.kind, Kind::Exports | Kind::ExportAll | Kind::ExportDefault | Kind::ExportAssignment)
        };
        let listing_exports = self.items.iter().filter(lists).map(|item| item.parent).collect();
        let is_module = self.items[0].children.iter().map(|id| &self.items[*id]).any(|item| {
            self.text[item.at.start as usize..].starts_with("export")
                || item.kind == Kind::Imports
                || item.module.is_some()
        });
        Tree {
            file: file.clone(),
            items: self.items,
            by_name,
            by_parent_and_name,
            is_module,
            listing_exports,
            style: Default::default(),
        }
    }
}

impl Visit for Builder<'_> {
    fn visit_module_decl(&mut self, statement: &ast::ModuleDecl) {
        use ast::ModuleDecl::*;
        let at = range(statement);
        match statement {
            ExportDecl(_) | ExportDefaultDecl(_) => {
                self.statement_start = Some(at.start);
                statement.visit_children_with(self);
            }
            ExportDefaultExpr(it) => self.leaf(Kind::ExportDefault, at, None, self.path(&it.expr), None),
            TsExportAssignment(it) => self.leaf(Kind::ExportAssignment, at, None, self.path(&it.expr), None),
            ExportAll(it) => self.leaf(Kind::ExportAll, at, None, Vec::new(), Some(&it.src)),
            TsImportEquals(it) => match &it.module_ref {
                ast::TsModuleRef::TsEntityName(path) => {
                    self.leaf(Kind::Import, at, self.name(&it.id), self.path(path), None)
                }
                ast::TsModuleRef::TsExternalModuleRef(module) => {
                    self.leaf(Kind::Import, at, self.name(&it.id), Vec::new(), Some(&module.expr));
                }
            },
            Import(it) => {
                self.referring(Kind::Imports, at, None, Vec::new(), Some(&it.src));
                for specifier in &it.specifiers {
                    let (at, local) = (range(specifier), self.name(specifier.local()));
                    let imported = match specifier {
                        ast::ImportSpecifier::Named(it) => {
                            it.imported.as_ref().map_or(local.clone(), |it| self.name(it))
                        }
                        ast::ImportSpecifier::Default(_) => Some(Name { text: "default".to_owned(), at }),
                        ast::ImportSpecifier::Namespace(_) => None,
                    };
                    self.leaf(Kind::Import, at, local, imported.into_iter().collect(), Some(&it.src));
                }
                self.close();
            }
            ExportNamed(it) => {
                self.referring(Kind::Exports, at, None, Vec::new(), it.src.as_deref());
                for specifier in &it.specifiers {
                    let (name, local) = match specifier {
                        ast::ExportSpecifier::Named(it) => {
                            (it.exported.as_ref().unwrap_or(&it.orig), self.name(&it.orig))
                        }
                        ast::ExportSpecifier::Namespace(it) => (&it.name, None),
                        ast::ExportSpecifier::Default(_) => continue,
                    };
                    self.leaf(
                        Kind::Export,
                        range(specifier),
                        self.name(name),
                        local.into_iter().collect(),
                        it.src.as_deref(),
                    );
                }
                self.close();
            }
            TsNamespaceExport(_) => {}
        }
    }

    fn visit_decl(&mut self, declaration: &ast::Decl) {
        // swc leaves these words out of some ranges.
        let mut before = &self.text[..range(declaration).start as usize];
        for word in ["abstract", "declare"] {
            before = before.trim_end_matches([' ', '\t']).strip_suffix(word).unwrap_or(before);
        }
        self.statement_start.get_or_insert(before.len() as u32);
        declaration.visit_children_with(self);
        self.statement_start = None;
    }

    fn visit_fn_decl(&mut self, it: &ast::FnDecl) {
        self.item(Kind::Function, it, self.name(&it.ident));
    }

    fn visit_fn_expr(&mut self, it: &ast::FnExpr) {
        self.item(Kind::Function, it, it.ident.as_ref().and_then(|name| self.name(name)));
        self.note_default();
    }

    fn visit_class_decl(&mut self, it: &ast::ClassDecl) {
        self.item(Kind::Class, it, self.name(&it.ident));
    }

    fn visit_class_expr(&mut self, it: &ast::ClassExpr) {
        self.item(Kind::Class, it, it.ident.as_ref().and_then(|name| self.name(name)));
        self.note_default();
    }

    fn visit_class(&mut self, class: &ast::Class) {
        class.type_params.visit_with(self);
        if let Some(base) = &class.super_class {
            let end = class.super_type_params.as_ref().map_or(range(base).end, |arguments| range(arguments).end);
            self.referring(Kind::Base, Range::new(range(base).start, end), None, self.path(base), None);
            class.super_type_params.visit_with(self);
            self.close();
        }
        class.implements.visit_with(self);
        class.body.visit_with(self);
    }

    fn visit_ts_expr_with_type_args(&mut self, it: &ast::TsExprWithTypeArgs) {
        let kind = if self.items[self.current].kind == Kind::Class { Kind::Implemented } else { Kind::Base };
        self.referring(kind, range(it), None, self.path(&it.expr), None);
        it.type_args.visit_with(self);
        self.close();
    }

    fn visit_var_decl(&mut self, statement: &ast::VarDecl) {
        let start = self.statement_start.take().unwrap_or(range(statement).start);
        let modifiers = Range::new(start, statement.decls.first().map_or(start, |first| range(first).start));
        for variable in &statement.decls {
            self.statement_start = (statement.decls.len() == 1).then_some(start);
            self.open(Kind::Variable, range(variable), self.name(&variable.name)).modifiers = modifiers;
            variable.name.visit_with(self);
            self.close();
        }
    }

    fn visit_ts_interface_decl(&mut self, it: &ast::TsInterfaceDecl) {
        self.item(Kind::Interface, it, self.name(&it.id));
    }

    fn visit_ts_type_alias_decl(&mut self, it: &ast::TsTypeAliasDecl) {
        self.item(Kind::Alias, it, self.name(&it.id));
    }

    fn visit_ts_enum_decl(&mut self, it: &ast::TsEnumDecl) {
        self.item(Kind::Enum, it, self.name(&it.id));
    }

    fn visit_ts_enum_member(&mut self, it: &ast::TsEnumMember) {
        self.item(Kind::EnumMember, it, self.name(&it.id));
    }

    fn visit_ts_module_decl(&mut self, it: &ast::TsModuleDecl) {
        let kind = match it.id {
            _ if it.global => Kind::Global,
            ast::TsModuleName::Str(_) => Kind::Module,
            ast::TsModuleName::Ident(_) => Kind::Namespace,
        };
        self.item(kind, it, self.name(&it.id));
    }

    fn visit_ts_namespace_decl(&mut self, it: &ast::TsNamespaceDecl) {
        self.item(Kind::Namespace, it, self.name(&it.id));
    }

    fn visit_class_member(&mut self, member: &ast::ClassMember) {
        match member {
            ast::ClassMember::Constructor(it) => self.item(Kind::Constructor, member, self.name(&it.key)),
            ast::ClassMember::Method(it) => {
                let kind = if it.kind == ast::MethodKind::Method { Kind::Method } else { Kind::Accessor };
                self.item(kind, member, self.name(&it.key));
            }
            ast::ClassMember::ClassProp(it) => self.item(Kind::Property, member, self.name(&it.key)),
            ast::ClassMember::AutoAccessor(it) => self.item(Kind::Property, member, self.name(&it.key)),
            ast::ClassMember::PrivateProp(it) => self.item(Kind::Property, member, self.name(&it.key)),
            ast::ClassMember::TsIndexSignature(_) => self.item(Kind::IndexSignature, member, None),
            _ => {}
        }
    }

    fn visit_ts_type_element(&mut self, member: &ast::TsTypeElement) {
        use ast::TsTypeElement::*;
        let (kind, name) = match member {
            TsCallSignatureDecl(_) => (Kind::CallSignature, None),
            TsConstructSignatureDecl(_) => (Kind::ConstructSignature, None),
            TsIndexSignature(_) => (Kind::IndexSignature, None),
            TsPropertySignature(it) => (Kind::Property, self.key(&it.key, it.computed)),
            TsMethodSignature(it) => (Kind::Method, self.key(&it.key, it.computed)),
            TsGetterSignature(it) => (Kind::Accessor, self.key(&it.key, it.computed)),
            TsSetterSignature(it) => (Kind::Accessor, self.key(&it.key, it.computed)),
        };
        self.item(kind, member, name);
    }

    fn visit_param(&mut self, it: &ast::Param) {
        self.parameter(it);
    }

    fn visit_ts_this_param(&mut self, it: &ast::TsThisParam) {
        self.parameter(it);
    }

    fn visit_ts_fn_param(&mut self, it: &ast::TsFnParam) {
        self.parameter(it);
    }

    fn visit_ts_type_param(&mut self, it: &ast::TsTypeParam) {
        self.item(Kind::TypeParameter, it, self.name(&it.name));
    }

    fn visit_ts_tuple_element(&mut self, it: &ast::TsTupleElement) {
        let label = it.label.as_ref().and_then(ast::Pat::as_ident);
        self.item(Kind::Type(Form::TupleElement), it, label.and_then(|label| self.name(&label.id)));
    }

    fn visit_ts_type(&mut self, ty: &ast::TsType) {
        use ast::TsType::*;
        let import = |builder: &mut Self, form, it: &ast::TsImportType| {
            let path = it.qualifier.as_ref().map(|path| builder.path(path)).unwrap_or_default();
            builder.reference(form, ty, path, Some(&it.arg));
        };
        let form = match ty {
            TsTypeRef(_) | TsImportType(_) | TsTypeQuery(_) => {
                match ty {
                    TsTypeRef(it) => self.reference(Form::Reference, ty, self.path(&it.type_name), None),
                    TsImportType(it) => import(self, Form::Reference, it),
                    TsTypeQuery(ast::TsTypeQuery { expr_name: ast::TsTypeQueryExpr::Import(it), .. }) => {
                        import(self, Form::Query, it)
                    }
                    TsTypeQuery(it) => self.reference(Form::Query, ty, self.path(&it.expr_name), None),
                    _ => {}
                }
                ty.visit_children_with(self);
                return self.close();
            }
            TsLitType(it) if it.lit.is_str() => return self.item(Kind::Type(Form::Literal), ty, self.name(ty)),
            TsLitType(_) => Form::Literal,
            TsKeywordType(_) => Form::Keyword,
            TsThisType(_) => Form::This,
            TsFnOrConstructorType(_) => Form::Function,
            TsTypeLit(_) => Form::Object,
            TsArrayType(_) => Form::Array,
            TsTupleType(_) => Form::Tuple,
            TsUnionOrIntersectionType(it) if it.is_ts_union_type() => Form::Union,
            TsUnionOrIntersectionType(_) => Form::Intersection,
            TsConditionalType(_) => Form::Conditional,
            TsParenthesizedType(_) => Form::Parentheses,
            TsTypeOperator(_) => Form::Operator,
            TsIndexedAccessType(_) => Form::Index,
            TsTypePredicate(_) => Form::Predicate,
            TsOptionalType(_) | TsRestType(_) | TsInferType(_) | TsMappedType(_) => Form::Other,
        };
        self.item(Kind::Type(form), ty, None);
    }
}

impl Builder<'_> {
    /// A default export that has no name has its modifiers all the same.
    fn note_default(&mut self) {
        let Some(&last) = self.items[self.current].children.last() else { return };
        let Item { at, name, modifiers, .. } = &mut self.items[last];
        let mut tokens = Tokens::within(self.text, at.start, at.end, Language::Declarations);
        let keyword = tokens.find(|token| matches!(token.text(self.text), "function" | "class"));
        if let (None, Some(keyword)) = (name, keyword) {
            modifiers.end = keyword.end;
        }
    }
}
