//! The trees that declarations are lowered to: no names are resolved yet, except those of type parameters.

use std::hash::{Hash, Hasher};
use std::ops::{BitOr, Deref};
use std::sync::Arc;

use swc_ecma_ast::BinaryOp;

use crate::{ImportMode, Literal, MemberKey, MemberKind, TypeId};

pub type Name = Arc<str>;

/// A shared value that is compared and hashed by identity.
pub struct Ptr<T>(Arc<T>);

impl<T> Ptr<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> Clone for Ptr<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> Deref for Ptr<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> PartialEq for Ptr<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Ptr<T> {}

impl<T> Hash for Ptr<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

impl Range {
    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// The slot that holds the type of `this`. Type parameters take the next ones, outermost first.
pub const THIS_SLOT: usize = 0;

/// A set of slots. The last bit stands for every slot from there on.
#[derive(Clone, Copy, Default)]
pub struct Slots(u64);

impl Slots {
    pub fn only(slot: usize) -> Self {
        Self(1 << slot.min(63))
    }

    pub fn contains(self, slot: usize) -> bool {
        self.0 & Self::only(slot).0 != 0
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn below(self, limit: usize) -> Self {
        if limit > 63 { self } else { Self(self.0 & ((1 << limit) - 1)) }
    }
}

impl BitOr for Slots {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub type Ty = Ptr<Node>;

pub struct Node {
    pub kind: Kind,
    /// The outer slots that the node uses. Only these tell its instances apart.
    pub free: Slots,
    pub range: Range,
}

pub enum Kind {
    Fixed(TypeId),
    Unresolved(&'static str),
    Literal(Literal),
    UniqueSymbol(MemberKey),
    Slot(usize),
    Reference(Path, Vec<Ty>),
    /// `typeof path<arguments>`
    Query(Path, Vec<Ty>),
    Array {
        element: Ty,
        readonly: bool,
    },
    Tuple {
        elements: Vec<(Ty, Arity)>,
        readonly: bool,
    },
    Union(Vec<Ty>),
    Intersection(Vec<Ty>),
    Keyof(Ty),
    Index(Ty, Ty),
    Template(Arc<[Name]>, Vec<Ty>),
    Intrinsic(Intrinsic, Ty),
    /// A type literal or a function type, with the name of the plain alias that it is the whole of.
    Object(Body, Option<Name>),
    Mapped(Box<Mapped>),
    Conditional(Box<Conditional>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    Uppercase,
    Lowercase,
    Capitalize,
    Uncapitalize,
    NoInfer,
    /// What `-?` does to a property's type. It has no name in the language.
    Defined,
}

/// How many items an element of a tuple stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Arity {
    Required,
    Optional,
    /// Any number of items of the element's type.
    Rest,
    /// The items of the element's type, which is an array or a tuple.
    Spread,
}

#[derive(Clone)]
pub struct Specifier {
    pub text: Name,
    pub mode: Option<ImportMode>,
}

/// `a.b.c`, or `import("module").a.b`.
#[derive(Clone)]
pub struct Path {
    pub module: Option<Specifier>,
    pub names: Vec<Name>,
}

pub struct TypeParameters {
    pub first_slot: usize,
    pub list: Vec<TypeParameterNode>,
}

pub struct TypeParameterNode {
    pub name: Name,
    pub constraint: Option<Ty>,
    pub default: Option<Ty>,
    pub is_const: bool,
    /// The variance annotations `in` and `out`.
    pub is_in: bool,
    pub is_out: bool,
}

pub struct Mapped {
    pub slot: usize,
    pub keys: Ty,
    /// The type whose members lend their modifiers: `T` in `[P in keyof T]`, and in `[P in K]` where `K extends keyof T`.
    pub source: Option<Ty>,
    pub rename: Option<Ty>,
    pub value: Ty,
    /// `Some(true)` adds the modifier and `Some(false)` removes it.
    pub optional: Option<bool>,
    pub readonly: Option<bool>,
}

pub struct Conditional {
    pub check: Ty,
    pub extends: Ty,
    pub infers: Option<Ptr<TypeParameters>>,
    pub then: Ty,
    pub otherwise: Ty,
}

#[derive(Default)]
pub struct Body {
    pub members: Vec<MemberNode>,
    pub has_private_name: bool,
    /// The members that could not be parsed.
    pub problems: Vec<SyntaxError>,
}

pub struct MemberNode {
    pub form: MemberForm,
    pub is_static: bool,
    pub range: Range,
}

pub enum MemberForm {
    Named(NamedMember),
    Call(Ptr<SignatureNode>),
    Construct(Ptr<SignatureNode>),
    Index { key: Ty, value: Ty, range: Range },
}

pub struct NamedMember {
    pub key: Key,
    pub key_range: Range,
    pub kind: MemberKind,
    pub value: MemberValue,
    pub optional: bool,
    pub is_abstract: bool,
    pub is_public: bool,
    pub is_writable: bool,
}

pub enum Key {
    Known(MemberKey),
    /// The type of the expression between the brackets.
    Computed(Ty),
}

pub enum MemberValue {
    Type(Ty),
    Method(Ptr<SignatureNode>),
}

pub struct SignatureNode {
    pub type_parameters: Option<Ptr<TypeParameters>>,
    pub this: Option<Ty>,
    pub parameters: Vec<ParameterNode>,
    pub result: Option<Ty>,
    pub predicate: Option<Ty>,
    pub is_assertion: bool,
    pub is_method: bool,
    pub is_accessible: bool,
    pub free: Slots,
    pub range: Range,
    /// Where the member or statement starts, which is where its doc comment ends.
    pub holder_start: u32,
}

pub struct ParameterNode {
    pub name: Name,
    pub ty: Ty,
    pub optional: bool,
    pub rest: bool,
    pub range: Range,
}

/// A declaration once parsed.
pub enum Parsed {
    /// A class or an interface. A class's base is a [`Kind::Query`].
    Object {
        type_parameters: Option<Ptr<TypeParameters>>,
        bases: Vec<Ty>,
        body: Body,
        is_abstract: bool,
    },
    Alias {
        type_parameters: Option<Ptr<TypeParameters>>,
        ty: Ty,
    },
    Enum(Vec<EnumMemberNode>),
    Function(Ptr<SignatureNode>),
    Variable(Ty),
    Broken(SyntaxError),
}

pub struct EnumMemberNode {
    pub name: Name,
    pub range: Range,
    pub value: Option<Constant>,
}

/// The initializer of an enum's member.
pub enum Constant {
    Literal(Literal),
    Reference(Path),
    Binary(BinaryOp, Box<[Constant; 2]>),
    Other,
}

#[derive(Clone)]
pub struct SyntaxError {
    pub offset: u32,
    pub message: String,
}

/// What an import or export leads to.
pub enum Target {
    /// A name in scope, or with no names a whole module.
    Path(Path),
    /// An export of a module.
    Export(Specifier, Name),
}
