//! Where a type's members come from, nearest first. Inheritance is flattened here, but no member is instantiated.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Overloads, Table, TableKey, nowhere};
use crate::names::{OrderedMap, SymbolId};
use crate::syntax::{Arity, DeclarationKind, Kind, Name, Parsed, Ptr};
use crate::types::{Element, Env, Site, Term, Types};
use crate::{Builtin, Core, DeclarationId, Indexer, Literal, Member, MemberKey, MemberKind, Role, Signature, TypeId};

/// Members that are worked out, not written.
#[derive(Default)]
pub struct Listed {
    pub members: OrderedMap<MemberKey, Member>,
    pub indexers: Vec<Indexer>,
    pub calls: Vec<Arc<Signature>>,
    pub constructs: Vec<Arc<Signature>>,
    pub is_partial: bool,
}

#[derive(Clone)]
pub enum Layer {
    /// A class or interface with its type arguments. `this` is the type that is being asked about.
    Declared(SymbolId, Arc<Table>, Types),
    /// A type literal, or the value side of a class or function.
    Literal(Arc<Table>, Env),
    Methods(Ptr<Overloads>, Env),
    Constructors(SymbolId),
    Exports(SymbolId),
    /// The global values, which can be looked up but not listed.
    Globals,
    Listed(Arc<Listed>),
    /// The parts of an intersection.
    Parts(Arc<[Arc<Layout>]>),
    /// Another type's members without its signatures, as a class has its base's statics.
    MembersOf(Arc<Layout>),
}

/// Equal for one layer that is reached along two lines of inheritance.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Declared(SymbolId, Types),
    Instantiated(*const (), Env),
    Shared(*const ()),
    Constructors(SymbolId),
    Exports(SymbolId),
}

impl Layer {
    fn identity(&self) -> Identity {
        match self {
            Self::Declared(symbol, _, arguments) => Identity::Declared(*symbol, arguments.clone()),
            Self::Literal(table, env) => Identity::Instantiated(Arc::as_ptr(table).cast(), env.clone()),
            Self::Methods(overloads, env) => Identity::Instantiated((&raw const **overloads).cast(), env.clone()),
            Self::Constructors(class) => Identity::Constructors(*class),
            Self::Exports(owner) => Identity::Exports(*owner),
            Self::Globals => Identity::Exports(SymbolId::GLOBAL_THIS),
            Self::Listed(listed) => Identity::Shared(Arc::as_ptr(listed).cast()),
            Self::Parts(parts) => Identity::Shared(Arc::as_ptr(parts).cast()),
            Self::MembersOf(other) => Identity::Shared(Arc::as_ptr(other).cast()),
        }
    }
}

#[derive(Default)]
pub struct Layout {
    pub layers: Vec<Layer>,
    pub role: Role,
    pub builtins: Vec<Builtin>,
    pub is_partial: bool,
}

impl Layout {
    fn partial() -> Self {
        Self { is_partial: true, ..Self::default() }
    }

    fn of(layer: Layer) -> Self {
        let mut layout = Self::default();
        layout.push(layer);
        layout
    }

    fn push(&mut self, layer: Layer) {
        self.is_partial |= match &layer {
            Layer::Declared(_, table, _) | Layer::Literal(table, _) => table.is_partial,
            Layer::Listed(listed) => listed.is_partial,
            Layer::Parts(parts) => parts.iter().any(|part| part.is_partial),
            Layer::MembersOf(other) => other.is_partial,
            _ => false,
        };
        // Most types have one layer, and a vector would make room for four.
        self.layers.reserve_exact(usize::from(self.layers.is_empty()));
        self.layers.push(layer);
    }

    fn add_builtins(&mut self, base: &Self) {
        for builtin in &base.builtins {
            if !self.builtins.iter().any(|known| known.name == builtin.name) {
                self.builtins.push(Builtin { is_exact: false, ..builtin.clone() });
            }
        }
    }

    /// The classes and interfaces that the type is or extends, with their arguments, and whether each is nominal.
    pub fn ancestors(&self) -> Vec<(SymbolId, Types, bool)> {
        let of_layer = |layer: &Layer| match layer {
            Layer::Declared(symbol, table, arguments) => Some((*symbol, arguments.clone(), table.is_nominal)),
            _ => None,
        };
        self.own_layers().filter_map(of_layer).collect()
    }

    /// The layers and those inside them, nearest first and each once, with whether it only lends its members.
    pub(super) fn all_layers(&self) -> impl Iterator<Item = (&Layer, bool)> {
        let mut waiting: Vec<_> = self.layers.iter().rev().map(|layer| (layer, false)).collect();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            let (layer, is_lent) = std::iter::from_fn(|| waiting.pop())
                .find(|(layer, is_lent)| seen.insert((layer.identity(), *is_lent)))?;
            match layer {
                Layer::Parts(parts) => {
                    waiting.extend(parts.iter().flat_map(|part| &part.layers).rev().map(|inner| (inner, is_lent)))
                }
                Layer::MembersOf(other) => waiting.extend(other.layers.iter().rev().map(|inner| (inner, true))),
                _ => {}
            }
            Some((layer, is_lent))
        })
    }

    /// As [`Self::all_layers`], without those that only lend their members.
    pub(super) fn own_layers(&self) -> impl Iterator<Item = &Layer> {
        self.all_layers().filter_map(|(layer, is_lent)| (!is_lent).then_some(layer))
    }
}

impl Core {
    pub(crate) fn layout(&self, ty: TypeId) -> Arc<Layout> {
        let ty = self.resolve(ty);
        let layout = self.budget.cached(&self.caches.layouts, ty, || self.build_layout(ty));
        layout.unwrap_or_else(|| Arc::new(Layout::partial()))
    }

    fn build_layout(&self, ty: TypeId) -> Arc<Layout> {
        let listed = |listed| Layout::of(Layer::Listed(Arc::new(listed)));
        Arc::new(match self.term(ty) {
            Term::Named(symbol, arguments) => self.declared_layout(ty, symbol, arguments),
            Term::Value(symbol) => self.value_layout(symbol),
            Term::Methods(overloads, env) => Layout::of(Layer::Methods(overloads, env)),
            Term::Syntax(node, site) => match &node.kind {
                Kind::Object(..) => {
                    Layout::of(Layer::Literal(self.table(TableKey::Literal(node.clone(), site.scope)), site.env))
                }
                Kind::Mapped(mapped) if !self.is_generic(ty) => listed(self.mapped_members(&node, mapped, &site)),
                _ => Layout::partial(),
            },
            Term::Intersection(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.layout(part)).collect();
                let mut layout = Layout::default();
                parts.iter().for_each(|part| layout.add_builtins(part));
                layout.push(Layer::Parts(parts.into()));
                layout
            }
            Term::Applied(value, arguments) => {
                let mut layout = listed(self.applied_signatures(value, &arguments));
                layout.push(Layer::MembersOf(self.layout(value)));
                layout
            }
            Term::Array { element, readonly } => self.array_layout(ty, element, readonly),
            Term::Tuple { elements, readonly } => self.tuple_layout(ty, &elements, readonly),
            Term::Record(members) => {
                listed(made_up(members.iter().map(|(name, ty)| (name.clone(), *ty, false)), false))
            }
            Term::Function(parameters, result) => {
                listed(Listed { calls: vec![self.plain_signature(&parameters, result)], ..Listed::default() })
            }
            Term::Keyword("object") => Layout::default(),
            _ => return self.stand_in(ty).map_or_else(|| Arc::new(Layout::partial()), |other| self.layout(other)),
        })
    }

    /// The type that lends its members to a primitive or a type parameter.
    fn stand_in(&self, ty: TypeId) -> Option<TypeId> {
        let wrapper = match self.primitive_of(ty) {
            Some(TypeId::STRING) => "String",
            Some(TypeId::NUMBER) => "Number",
            Some(TypeId::BOOLEAN) => "Boolean",
            Some(TypeId::BIGINT) => "BigInt",
            Some(TypeId::SYMBOL) => "Symbol",
            _ => return self.type_parameter(ty)?.constraint,
        };
        self.global_type(wrapper, &[])
    }

    fn array_layout(&self, ty: TypeId, element: TypeId, readonly: bool) -> Layout {
        match self.global(if readonly { "ReadonlyArray" } else { "Array" }) {
            Ok(symbol) => self.declared_layout(ty, symbol, [element].into()),
            Err(_) => Layout::partial(),
        }
    }

    fn tuple_layout(&self, ty: TypeId, elements: &[Element], readonly: bool) -> Layout {
        let fixed =
            elements.iter().take_while(|element| matches!(element.arity, Arity::Required | Arity::Optional)).count();
        let required = elements.iter().filter(|element| element.arity == Arity::Required).count();
        let lengths: Vec<_> = (required..=fixed).map(|length| self.literal(Literal::Number(length as f64))).collect();
        let length = if fixed == elements.len() { self.union(&lengths) } else { TypeId::NUMBER };
        let item = |(index, element): (usize, &Element)| {
            (index.to_string().into(), element.ty, element.arity == Arity::Optional)
        };
        let members = elements[..fixed].iter().enumerate().map(item).chain([("length".into(), length, false)]);
        let mut layout = self.array_layout(ty, self.any_item(elements), readonly);
        layout.layers.insert(0, Layer::Listed(Arc::new(made_up(members, true))));
        layout
    }

    fn declared_layout(&self, ty: TypeId, id: SymbolId, arguments: Types) -> Layout {
        let (symbol, env) = (self.symbol(id), Env::of(ty, &arguments));
        let builtin = self.builtin_named(id, &arguments);
        let mut layout = Layout::of(Layer::Declared(id, self.table(TableKey::Instance(id)), arguments));
        let (mut symbols, mut others) = (FxHashSet::from_iter([id]), FxHashSet::default());
        let interfaces =
            symbol.declarations.iter().filter(|declared| matches!(declared.node.kind, DeclarationKind::Interface));
        let extended = interfaces.flat_map(|declared| match declared.parsed() {
            Some(Parsed::Object { bases, .. }) => {
                self.lower_all(bases, &Site { scope: declared.scope, env: env.clone() }).to_vec()
            }
            _ => Vec::new(),
        });
        for base in self.base_instance(id, &env).into_iter().chain(extended) {
            let base = self.layout(base);
            let is_new = |layer: &&Layer| match layer {
                Layer::Declared(symbol, ..) => symbols.insert(*symbol),
                other => others.insert(other.identity()),
            };
            layout.layers.extend(base.layers.iter().filter(is_new).cloned());
            layout.is_partial |= base.is_partial;
            layout.add_builtins(&base);
        }
        if let Some(builtin) = builtin {
            layout.builtins = vec![builtin];
        }
        if symbol.class().is_some() {
            let is_nominal = layout.ancestors().iter().any(|ancestor| ancestor.2);
            layout.role = Role::Instance { class: DeclarationId(id.0), is_nominal };
        }
        layout
    }

    fn value_layout(&self, id: SymbolId) -> Layout {
        if id == SymbolId::GLOBAL_THIS {
            return Layout::of(Layer::Globals);
        }
        let symbol = self.symbol(id);
        let mut layout = Layout::of(Layer::Literal(self.table(TableKey::Value(id)), Env::default()));
        let is_function = |declared: &crate::names::Declared| matches!(declared.node.kind, DeclarationKind::Function);
        if symbol.declarations.is_empty() || !symbol.declarations.iter().all(is_function) {
            layout.push(Layer::Exports(id));
            layout.is_partial |= self.exports(id).is_partial;
            layout.role = Role::Namespace;
        }
        if symbol.is_enum() {
            layout.layers.insert(0, Layer::Listed(Arc::new(self.enum_object(id))));
            layout.is_partial |= self.enum_table(id).is_partial;
            layout.role = Role::EnumObject(DeclarationId(id.0));
        }
        if symbol.class().is_some() {
            layout.push(Layer::Constructors(id));
            if let Some(base) = self.base_constructor(id) {
                layout.push(Layer::MembersOf(self.layout(base)));
            }
            layout.role = Role::Class {
                class: DeclarationId(id.0),
                instance: self.own_instance(id),
                is_abstract: self.is_abstract(id),
            };
        }
        layout
    }

    fn enum_object(&self, id: SymbolId) -> Listed {
        let is_standard = self.symbol(id).is_standard();
        let member = |(name, (_, span)): (&Name, &(_, source::Span))| {
            let (key, ty) = (MemberKey::Name(name.clone()), self.intern(Term::EnumMember(id, name.clone())));
            (key.clone(), Member { is_standard, ..Member::new(key, ty, MemberKind::EnumMember, span.clone()) })
        };
        Listed { members: self.enum_table(id).members.iter().map(member).collect(), ..Listed::default() }
    }
}

/// Properties that no file declares, each with whether it is optional.
fn made_up(members: impl Iterator<Item = (Name, TypeId, bool)>, is_standard: bool) -> Listed {
    let member = |(name, ty, optional)| {
        let key = MemberKey::Name(name);
        (
            key.clone(),
            Member {
                optional,
                is_standard,
                is_computed: true,
                ..Member::new(key, ty, MemberKind::Property, nowhere())
            },
        )
    };
    Listed { members: members.map(member).collect(), ..Listed::default() }
}
