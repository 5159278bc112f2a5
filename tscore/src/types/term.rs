//! The terms that types are made of, and the store that gives equal terms one id.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget::TOO_COMPLEX;
use crate::limits::MAX_TERM_DEPTH;
use crate::names::{ScopeId, SymbolId};
use crate::shapes::Overloads;
use crate::syntax::{Arity, Intrinsic, Kind, Name, Ptr, Slots, Ty, TypeParameters};
use crate::{Core, Literal, MemberKey, TypeId};

impl TypeId {
    pub const ANY: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    pub const NEVER: Self = Self(2);
    pub const VOID: Self = Self(3);
    pub const UNDEFINED: Self = Self(4);
    pub const NULL: Self = Self(5);
    pub const BOOLEAN: Self = Self(6);
    pub const NUMBER: Self = Self(7);
    pub const STRING: Self = Self(8);
    pub const BIGINT: Self = Self(9);
    pub const SYMBOL: Self = Self(10);
    pub const NON_PRIMITIVE: Self = Self(11);
    pub const UNRESOLVED: Self = Self(12);
    pub(crate) const FALSE: Self = Self(13);
    pub(crate) const TRUE: Self = Self(14);
}

/// The keywords, in the order of their ids.
const KEYWORDS: [&str; 12] = [
    "any",
    "unknown",
    "never",
    "void",
    "undefined",
    "null",
    "boolean",
    "number",
    "string",
    "bigint",
    "symbol",
    "object",
];

pub type Types = Arc<[TypeId]>;

/// A literal that can be hashed.
#[derive(Clone, PartialEq)]
pub struct Unit(pub Literal);

impl Eq for Unit {}

impl Hash for Unit {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Literal::Boolean(flag) => flag.hash(state),
            Literal::Number(number) => (number + 0.0).to_bits().swap_bytes().hash(state),
            Literal::String(text) | Literal::BigInt(text) => text.hash(state),
        }
    }
}

/// The types in the slots: `this`, then each type parameter in scope.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Env(pub Types);

impl Env {
    /// For the body of a class, interface or alias.
    pub fn of(this: TypeId, arguments: &[TypeId]) -> Self {
        Self(std::iter::once(this).chain(arguments.iter().copied()).collect())
    }

    pub fn get(&self, slot: usize) -> TypeId {
        self.0.get(slot).copied().unwrap_or(TypeId::UNRESOLVED)
    }

    /// Forgets the other slots, so that instances which differ only there are one type.
    pub fn keep(&self, used: Slots) -> Self {
        let length = (0..self.0.len()).rfind(|&slot| used.contains(slot)).map_or(0, |last| last + 1);
        if length == self.0.len() && (0..length).all(|slot| used.contains(slot) || self.0[slot] == TypeId::UNRESOLVED) {
            return self.clone();
        }
        Self((0..length).map(|slot| if used.contains(slot) { self.0[slot] } else { TypeId::UNRESOLVED }).collect())
    }

    /// Puts `types` in the slots from `first` on.
    pub fn with(&self, first: usize, types: &[TypeId]) -> Self {
        let length = self.0.len().max(first + types.len());
        let at = |slot: usize| slot.checked_sub(first).and_then(|index| types.get(index).copied());
        Self((0..length).map(|slot| at(slot).unwrap_or_else(|| self.get(slot))).collect())
    }
}

/// Where syntax is read: the scope for its names and the types for its slots.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Site {
    pub scope: ScopeId,
    pub env: Env,
}

impl Site {
    pub fn with(&self, first: usize, types: &[TypeId]) -> Self {
        Self { scope: self.scope, env: self.env.with(first, types) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element {
    pub ty: TypeId,
    pub arity: Arity,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Keyword(&'static str),
    Unresolved(&'static str),
    Literal(Unit),
    UniqueSymbol(MemberKey),
    /// A class, interface, alias or enum with its type arguments. In normal form, a class or an interface.
    Named(SymbolId, Types),
    /// A type literal, a mapped or conditional type, or a name that has not been looked up yet.
    Syntax(Ty, Site),
    /// The type of a method.
    Methods(Ptr<Overloads>, Env),
    /// The type of a class, function, enum, namespace or module as a value.
    Value(SymbolId),
    /// A value's type with type arguments applied to its signatures.
    Applied(TypeId, Types),
    Enum(SymbolId),
    EnumMember(SymbolId, Name),
    /// The parameter at an index of a list. The site tells apart those of a method in different instances.
    Parameter(Ptr<TypeParameters>, usize, Site),
    Array {
        element: TypeId,
        readonly: bool,
    },
    Tuple {
        elements: Arc<[Element]>,
        readonly: bool,
    },
    Union(Types),
    Intersection(Types),
    Keyof(TypeId),
    Index(TypeId, TypeId),
    Template(Arc<[Name]>, Types),
    Intrinsic(Intrinsic, TypeId),
    /// The type of an object literal that another phase made up.
    Record(Arc<[(Name, TypeId)]>),
    /// The type of a function that another phase made up.
    Function(Types, TypeId),
}

impl Term {
    fn for_each_part(&self, mut visit: impl FnMut(TypeId)) {
        let (list, single): (&[TypeId], _) = match self {
            Self::Named(_, types) | Self::Union(types) | Self::Intersection(types) | Self::Template(_, types) => {
                (types, None)
            }
            Self::Syntax(_, Site { env, .. }) | Self::Methods(_, env) => (&env.0, None),
            Self::Applied(ty, types) | Self::Function(types, ty) => (types, Some(*ty)),
            Self::Array { element: ty, .. } | Self::Keyof(ty) | Self::Intrinsic(_, ty) => (&[], Some(*ty)),
            Self::Index(object, key) => (std::slice::from_ref(object), Some(*key)),
            Self::Tuple { elements, .. } => return elements.iter().for_each(|element| visit(element.ty)),
            Self::Record(members) => return members.iter().for_each(|member| visit(member.1)),
            _ => return,
        };
        list.iter().copied().chain(single).for_each(visit);
    }

    /// The same term with other parts.
    pub fn map(&self, mut change: impl FnMut(TypeId) -> TypeId) -> Self {
        let mut all = |types: &Types| -> Types { types.iter().map(|&ty| change(ty)).collect() };
        match self {
            Self::Named(symbol, types) => Self::Named(*symbol, all(types)),
            Self::Union(types) => Self::Union(all(types)),
            Self::Intersection(types) => Self::Intersection(all(types)),
            Self::Template(texts, holes) => Self::Template(texts.clone(), all(holes)),
            Self::Syntax(node, site) => {
                Self::Syntax(node.clone(), Site { scope: site.scope, env: Env(all(&site.env.0)) })
            }
            Self::Methods(overloads, env) => Self::Methods(overloads.clone(), Env(all(&env.0))),
            Self::Function(parameters, result) => Self::Function(all(parameters), change(*result)),
            Self::Applied(ty, arguments) => {
                let arguments = all(arguments);
                Self::Applied(change(*ty), arguments)
            }
            Self::Array { element, readonly } => Self::Array { element: change(*element), readonly: *readonly },
            Self::Tuple { elements, readonly } => {
                let elements = elements.iter().map(|element| Element { ty: change(element.ty), ..*element }).collect();
                Self::Tuple { elements, readonly: *readonly }
            }
            Self::Keyof(ty) => Self::Keyof(change(*ty)),
            Self::Index(object, key) => Self::Index(change(*object), change(*key)),
            Self::Intrinsic(intrinsic, ty) => Self::Intrinsic(*intrinsic, change(*ty)),
            Self::Record(members) => {
                Self::Record(members.iter().map(|(name, ty)| (name.clone(), change(*ty))).collect())
            }
            other => other.clone(),
        }
    }

    /// Whether, in normal form, it is an object type whatever its parts are.
    fn is_plain_object(&self) -> bool {
        match self {
            Self::Named(..)
            | Self::Methods(..)
            | Self::Value(_)
            | Self::Applied(..)
            | Self::Record(_)
            | Self::Function(..) => true,
            Self::Syntax(node, _) => matches!(node.kind, Kind::Object(..)),
            _ => false,
        }
    }

    /// Whether evaluation could not change it, whatever its parts turn out to be.
    fn is_normal(&self) -> bool {
        match self {
            Self::Syntax(node, _) => matches!(node.kind, Kind::Object(..)),
            Self::Named(..) | Self::Union(_) | Self::Intersection(_) | Self::Keyof(_) | Self::Index(..) => false,
            Self::Template(..) | Self::Intrinsic(..) | Self::Applied(..) => false,
            Self::Tuple { elements, .. } => {
                elements.iter().all(|element| matches!(element.arity, Arity::Required | Arity::Optional))
            }
            _ => true,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Facts {
    /// A type parameter occurs somewhere in it.
    pub is_open: bool,
    pub is_normal: bool,
    /// Answers the commonest question about a type without copying its term.
    pub is_plain_object: bool,
    depth: u16,
}

#[derive(Clone)]
pub struct Store {
    terms: IndexSet<Term, FxBuildHasher>,
    facts: Vec<Facts>,
}

impl Store {
    pub fn new() -> Self {
        let mut store = Self { terms: IndexSet::default(), facts: Vec::new() };
        let booleans = [false, true].map(|flag| Term::Literal(Unit(Literal::Boolean(flag))));
        for term in KEYWORDS.map(Term::Keyword).into_iter().chain([Term::Unresolved("not understood")]).chain(booleans)
        {
            store.intern(term);
        }
        store
    }

    fn intern(&mut self, term: Term) -> TypeId {
        let mut facts = Facts {
            is_open: matches!(term, Term::Parameter(..)),
            is_normal: term.is_normal(),
            is_plain_object: term.is_plain_object(),
            depth: 0,
        };
        term.for_each_part(|part| {
            let part = self.facts[part.0 as usize];
            facts.is_open |= part.is_open;
            facts.depth = facts.depth.max(part.depth + 1);
        });
        if facts.depth > MAX_TERM_DEPTH {
            return self.intern(Term::Unresolved(TOO_COMPLEX));
        }
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.facts.push(facts);
        }
        TypeId(index as u32)
    }
}

impl Core {
    pub(crate) fn intern(&self, term: Term) -> TypeId {
        self.store.borrow_mut().intern(term)
    }

    pub(crate) fn term(&self, ty: TypeId) -> Term {
        self.store.borrow().terms[ty.0 as usize].clone()
    }

    /// The members, if the type is a union.
    pub(crate) fn as_union(&self, ty: TypeId) -> Option<Types> {
        if let Term::Union(members) = &self.store.borrow().terms[ty.0 as usize] { Some(members.clone()) } else { None }
    }

    pub(crate) fn facts(&self, ty: TypeId) -> Facts {
        self.store.borrow().facts[ty.0 as usize]
    }

    pub(crate) fn unresolved(&self, reason: &'static str) -> TypeId {
        self.intern(Term::Unresolved(reason))
    }

    pub(crate) fn is_unresolved(&self, ty: TypeId) -> bool {
        matches!(self.store.borrow().terms[ty.0 as usize], Term::Unresolved(_))
    }

    pub(crate) fn string_literal(&self, text: &str) -> TypeId {
        self.literal(Literal::String(text.into()))
    }

    pub fn literal(&self, literal: Literal) -> TypeId {
        match literal {
            Literal::Number(number) if number.is_nan() => TypeId::NUMBER,
            literal => self.intern(Term::Literal(Unit(literal))),
        }
    }

    pub fn union(&self, members: &[TypeId]) -> TypeId {
        match members {
            [] => TypeId::NEVER,
            [first, rest @ ..] if rest.iter().all(|member| member == first) => *first,
            _ => self.intern(Term::Union(members.into())),
        }
    }

    pub fn intersection(&self, parts: &[TypeId]) -> TypeId {
        match parts {
            [] => TypeId::UNKNOWN,
            [first, rest @ ..] if rest.iter().all(|part| part == first) => *first,
            _ => self.intern(Term::Intersection(parts.into())),
        }
    }

    pub fn array(&self, element: TypeId) -> TypeId {
        self.intern(Term::Array { element, readonly: false })
    }

    pub fn tuple(&self, elements: &[TypeId]) -> TypeId {
        let elements = elements.iter().map(|&ty| Element { ty, arity: Arity::Required }).collect();
        self.intern(Term::Tuple { elements, readonly: false })
    }

    /// The type of an object literal with these properties.
    pub fn object(&self, members: &[(Arc<str>, TypeId)]) -> TypeId {
        self.intern(Term::Record(members.into()))
    }

    pub fn function(&self, parameters: &[TypeId], result: TypeId) -> TypeId {
        self.intern(Term::Function(parameters.into(), result))
    }
}
