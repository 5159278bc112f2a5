//! The members that the declarations of one class, interface or type literal list, merged but not instantiated.

use std::sync::Arc;

use crate::names::{OrderedMap, ScopeId, SymbolId};
use crate::syntax::{
    Body, Key, Kind, MemberForm, MemberValue, NamedMember, Parsed, Ptr, Range, SignatureNode, Slots, Ty,
};
use crate::types::{Env, Site, Term};
use crate::{Core, Indexer, Member, MemberKey, MemberKind, TypeId};

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum TableKey {
    Instance(SymbolId),
    /// A class's static side and constructors, and a function's overloads.
    Value(SymbolId),
    Literal(Ty, ScopeId),
}

pub struct OverloadNode {
    pub node: Ptr<SignatureNode>,
    pub scope: ScopeId,
    /// Which of the merged declarations it stands in.
    pub group: usize,
}

#[derive(Default)]
pub struct Overloads {
    pub items: Vec<OverloadNode>,
    pub free: Slots,
}

impl Overloads {
    fn push(&mut self, node: &Ptr<SignatureNode>, scope: ScopeId, group: usize) {
        self.free = self.free | node.free;
        self.items.push(OverloadNode { node: node.clone(), scope, group });
    }
}

pub struct Entry<Methods = Option<Ptr<Overloads>>> {
    /// All but its type.
    member: Member,
    /// More than one only where an old declaration repeats a property, meaning either type.
    types: Vec<(Ty, ScopeId)>,
    methods: Methods,
}

#[derive(Default)]
pub struct Table {
    pub entries: OrderedMap<MemberKey, Entry>,
    pub calls: Overloads,
    pub constructs: Overloads,
    /// A class's own, which lack their result and type parameters.
    pub constructors: Overloads,
    indexers: Vec<(Ty, Ty, Range, ScopeId)>,
    pub is_partial: bool,
    /// It has private or protected members.
    pub is_nominal: bool,
}

impl Entry {
    pub fn instantiate(&self, core: &Core, env: &Env) -> Member {
        let properties = self.types.iter().map(|(ty, scope)| core.lower(ty, &Site { scope: *scope, env: env.clone() }));
        let methods =
            self.methods.iter().map(|methods| core.intern(Term::Methods(methods.clone(), env.keep(methods.free))));
        let ty = properties.chain(methods).reduce(|a, b| core.union(&[a, b])).unwrap_or(TypeId::UNRESOLVED);
        Member { ty, ..self.member.clone() }
    }
}

impl Table {
    pub fn indexers(&self, core: &Core, env: &Env) -> Vec<Indexer> {
        let mut found = Vec::new();
        for (key, value, range, scope) in &self.indexers {
            let site = Site { scope: *scope, env: env.clone() };
            let (value, is_standard, span) =
                (core.lower(value, &site), core.is_standard(*scope), core.span(*scope, *range));
            let keys = core.union_members(core.resolve(core.lower(key, &site)));
            found.extend(
                keys.into_iter().filter_map(|key| {
                    Some(Indexer { key: core.index_key(key)?, value, is_standard, span: span.clone() })
                }),
            );
        }
        found
    }
}

struct Builder<'a> {
    core: &'a Core,
    table: Table,
    entries: OrderedMap<MemberKey, Entry<Overloads>>,
}

impl Builder<'_> {
    fn add_body(&mut self, body: &Body, scope: ScopeId, group: usize, statics: bool) {
        self.table.is_partial |= !body.problems.is_empty();
        self.table.is_nominal |= body.has_private_name && !statics;
        for member in body.members.iter().filter(|member| member.is_static == statics) {
            match &member.form {
                MemberForm::Named(named) => self.add_named(named, scope, group),
                MemberForm::Call(node) => self.table.calls.push(node, scope, group),
                MemberForm::Construct(node) if statics => self.table.constructors.push(node, scope, group),
                MemberForm::Construct(node) => self.table.constructs.push(node, scope, group),
                MemberForm::Index { key, value, range } => {
                    self.table.indexers.push((key.clone(), value.clone(), *range, scope))
                }
            }
        }
    }

    fn computed_key(&mut self, node: &Ty, scope: ScopeId) -> Option<MemberKey> {
        let core = self.core;
        let well_known = match &node.kind {
            Kind::Query(path, _)
                if let [owner, name] = &path.names[..]
                    && &**owner == "Symbol" =>
            {
                Some(MemberKey::WellKnown(name.clone()))
            }
            _ => None,
        };
        if well_known.is_some() && core.is_standard(scope) {
            return well_known;
        }
        let ty = core.resolve(core.lower(node, &Site { scope, env: Env::default() }));
        if !core.is_unresolved(ty) {
            return core.as_key(ty);
        }
        self.table.is_partial |= well_known.is_none();
        well_known
    }

    fn add_named(&mut self, named: &NamedMember, scope: ScopeId, group: usize) {
        let key = match &named.key {
            Key::Known(key) => Some(key.clone()),
            Key::Computed(node) => self.computed_key(node, scope),
        };
        let Some(key) = key else { return };
        self.table.is_nominal |= !named.is_public;
        let member = Member {
            optional: named.optional,
            is_abstract: named.is_abstract,
            is_public: named.is_public,
            is_writable: named.is_writable || named.kind == MemberKind::Setter,
            is_standard: self.core.is_standard(scope),
            ..Member::new(key.clone(), TypeId::UNRESOLVED, named.kind, self.core.span(scope, named.key_range))
        };
        let fresh = || Entry { member: member.clone(), types: Vec::new(), methods: Overloads::default() };
        let entry = self.entries.entry(key).or_insert_with(fresh);
        match (entry.member.kind, named.kind) {
            (MemberKind::Setter, MemberKind::Getter) => {
                *entry = Entry { member: Member { is_writable: entry.member.is_public, ..member.clone() }, ..fresh() }
            }
            (kind, MemberKind::Setter) if kind != MemberKind::Setter => {
                return entry.member.is_writable |= named.is_public;
            }
            // What the library declares again of a standard type becomes its own claim.
            _ if entry.member.is_standard && !member.is_standard => entry.member = member,
            _ => {}
        }
        match &named.value {
            MemberValue::Type(ty) => entry.types.push((ty.clone(), scope)),
            MemberValue::Method(node) => entry.methods.push(node, scope, group),
        }
    }

    fn add_symbol(&mut self, symbol: SymbolId, is_value: bool) {
        use crate::syntax::DeclarationKind::{Class, Function, Interface};
        let mut blocks = Vec::new();
        for (group, declared) in self.core.symbol(symbol).declarations.iter().enumerate() {
            if !matches!((&declared.node.kind, is_value), (Class, _) | (Interface, false) | (Function, true)) {
                continue;
            }
            match declared.parsed() {
                Some(Parsed::Object { body, .. }) => self.add_body(body, declared.scope, group, is_value),
                Some(Parsed::Function(node)) => {
                    blocks.extend((blocks.last() != Some(&declared.scope)).then_some(declared.scope));
                    self.table.calls.push(node, declared.scope, blocks.len());
                }
                _ => self.table.is_partial = true,
            }
        }
    }
}

impl Core {
    pub(super) fn table(&self, key: TableKey) -> Arc<Table> {
        let build = || {
            let mut builder = Builder { core: self, table: Table::default(), entries: OrderedMap::default() };
            match &key {
                TableKey::Instance(symbol) => builder.add_symbol(*symbol, false),
                TableKey::Value(symbol) => builder.add_symbol(*symbol, true),
                TableKey::Literal(node, scope) => {
                    if let Kind::Object(body, _) = &node.kind {
                        builder.add_body(body, *scope, 0, false);
                    }
                }
            }
            let seal = |(key, Entry { member, types, methods }): (MemberKey, Entry<Overloads>)| {
                (key, Entry { member, types, methods: (!methods.items.is_empty()).then(|| Ptr::new(methods)) })
            };
            Arc::new(Table { entries: builder.entries.into_iter().map(seal).collect(), ..builder.table })
        };
        let table = self.budget.cached(&self.caches.tables, key.clone(), build);
        table.unwrap_or_else(|| Arc::new(Table { is_partial: true, ..Table::default() }))
    }
}
