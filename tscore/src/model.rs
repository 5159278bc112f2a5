//! Types as the other phases see them, with names resolved and inheritance flattened.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use source::Span;

/// An interned type, not evaluated until it is looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub(crate) u32);

/// A class, interface or enum, whatever its type arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeclarationId(pub(crate) u32);

/// The declaration or type literal that an object type instantiates, whatever its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin(pub(crate) TypeId);

/// A type evaluated just far enough to tell its kind.
#[derive(Clone, Debug)]
pub enum Type {
    Any,
    /// TypeScript's `unknown`.
    Unknown,
    Never,
    Void,
    Undefined,
    Null,
    Boolean,
    Number,
    String,
    BigInt,
    Symbol,
    /// TypeScript's `object`.
    NonPrimitive,
    Literal(Literal),
    UniqueSymbol,
    Template(Arc<Template>),
    /// A whole enum, or one member of it.
    Enum(Arc<Enum>),
    /// Flat, without repeats or `never`, in the order written.
    Union(Arc<[TypeId]>),
    /// Has a part that is no plain object type, as in `string & Brand`. Object types alone merge into an `Object`.
    Intersection(Arc<[TypeId]>),
    Array {
        element: TypeId,
        readonly: bool,
    },
    Tuple(Arc<[TupleElement]>),
    /// Anything with an [`ObjectShape`]: interfaces, classes, functions, namespaces, mapped types.
    Object,
    Parameter(Arc<TypeParameter>),
    /// A conditional, mapped, indexed or `keyof` type that waits for a type argument.
    Deferred,
    /// Not understood, for a short reason such as `unresolved import`. Never the ground of a finding.
    Unresolved(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Boolean(bool),
    Number(f64),
    String(Arc<str>),
    BigInt(Arc<str>),
}

/// No literal type is `NaN`.
impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text().hash(state);
    }
}

impl Literal {
    /// The type that the literal widens to.
    pub fn primitive(&self) -> TypeId {
        match self {
            Self::Boolean(_) => TypeId::BOOLEAN,
            Self::Number(_) => TypeId::NUMBER,
            Self::String(_) => TypeId::STRING,
            Self::BigInt(_) => TypeId::BIGINT,
        }
    }

    /// What JavaScript's `String` makes of it.
    pub fn text(&self) -> Arc<str> {
        match self {
            Self::Boolean(flag) => flag.to_string().into(),
            Self::Number(number) if number.is_infinite() => number.to_string().replace("inf", "Infinity").into(),
            Self::Number(number) if number.abs() >= 1e21 => format!("{number:e}").replace('e', "e+").into(),
            Self::Number(number) if *number != 0.0 && number.abs() < 1e-6 => format!("{number:e}").into(),
            Self::Number(number) => (number + 0.0).to_string().into(),
            Self::String(text) | Self::BigInt(text) => Arc::clone(text),
        }
    }
}

/// A template-literal type: `texts[0]`, `holes[0]`, `texts[1]` and so on.
#[derive(Debug)]
pub struct Template {
    pub texts: Vec<Arc<str>>,
    pub holes: Vec<TypeId>,
}

#[derive(Debug)]
pub struct Enum {
    pub declaration: DeclarationId,
    /// The members that the type allows, each with its value where the declaration gives one.
    pub members: Vec<(Arc<str>, Option<Literal>)>,
}

#[derive(Clone, Debug)]
pub struct TupleElement {
    /// For a rest element, the type of each item.
    pub ty: TypeId,
    pub optional: bool,
    pub rest: bool,
}

#[derive(Debug)]
pub struct TypeParameter {
    pub name: Arc<str>,
    /// The type that refers to this parameter.
    pub ty: TypeId,
    pub constraint: Option<TypeId>,
    pub default: Option<TypeId>,
    /// Written `const T`, so inference keeps literal types.
    pub is_const: bool,
}

/// An object type's members, inherited ones included, with `this` standing for the type itself.
#[derive(Debug, Default)]
pub struct ObjectShape {
    pub members: Vec<Member>,
    /// Overloads, in the order that the compiler tries them.
    pub calls: Vec<Arc<Signature>>,
    pub constructs: Vec<Arc<Signature>>,
    pub indexers: Vec<Indexer>,
    pub role: Role,
    /// The nearest types of the standard library or Node that this one is or extends.
    pub builtins: Vec<Builtin>,
    /// A base or part was not understood, so there may be more members.
    pub is_partial: bool,
    /// The `const enum`s of a module or namespace, which need not exist at run time.
    pub const_enums: Vec<Member>,
}

impl ObjectShape {
    pub fn is_callable(&self) -> bool {
        !self.calls.is_empty() || !self.constructs.is_empty()
    }
}

#[derive(Clone, Debug, Default)]
pub enum Role {
    /// An interface, or a literal, function or mapped type.
    #[default]
    Structural,
    /// A module or namespace, perhaps merged with a function.
    Namespace,
    /// The object that holds an enum's members.
    EnumObject(DeclarationId),
    /// `is_nominal`: the class has or inherits private or protected members.
    Instance { class: DeclarationId, is_nominal: bool },
    /// A class's static side. `instance` has the class's own type parameters as arguments.
    Class { class: DeclarationId, instance: TypeId, is_abstract: bool },
}

#[derive(Clone, Debug)]
pub struct Builtin {
    /// Unqualified: `Promise`, `Array`, `Function`, `HTMLElement`, `Buffer`, `EventEmitter`.
    pub name: Arc<str>,
    /// The Node module that declares it, such as `events`. `None` for a global.
    pub module: Option<Arc<str>>,
    pub arguments: Vec<TypeId>,
    /// The shape is this very type, not one that extends it.
    pub is_exact: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum MemberKey {
    Name(Arc<str>),
    /// A property of `Symbol`, by name: `iterator`.
    WellKnown(Arc<str>),
    /// A `unique symbol` key, by the name of its constant.
    Unique(Arc<str>),
}

impl MemberKey {
    pub fn as_name(&self) -> Option<&Arc<str>> {
        if let Self::Name(name) = self { Some(name) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Member {
    pub key: MemberKey,
    /// As written, without the `undefined` that `optional` adds. A method's is an object type with its overloads.
    pub ty: TypeId,
    pub kind: MemberKind,
    pub optional: bool,
    pub is_abstract: bool,
    /// Neither private nor protected.
    pub is_public: bool,
    /// A property that is written without `readonly`.
    pub is_writable: bool,
    /// Declared by the standard library or by Node's types, so not a claim about the library.
    pub is_standard: bool,
    /// An export without the `export` keyword, beside others that have it.
    pub is_unmarked_export: bool,
    /// A mapped type or a type argument gave it, and no declaration names it.
    pub is_computed: bool,
    /// A mapped type gave it its type, which need not be the one that is written at `span`.
    pub is_mapped: bool,
    /// The member's name in its first declaration. For a re-export, in the declaration that it leads to.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MemberKind {
    Property,
    Method,
    Getter,
    /// An accessor with no getter, which claims no value.
    Setter,
    /// A value that a module or namespace exports, or a global.
    Export,
    EnumMember,
}

#[derive(Clone, Debug)]
pub struct Indexer {
    /// `string`, `number`, `symbol` or a template.
    pub key: TypeId,
    pub value: TypeId,
    pub is_standard: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Signature {
    /// A class's construct signatures have the class's.
    pub type_parameters: Vec<Arc<TypeParameter>>,
    pub this: Option<Parameter>,
    /// A rest parameter of tuple type is spread out.
    pub parameters: Vec<Parameter>,
    /// `boolean` for a predicate, `void` for an assertion, `any` when left out.
    pub result: TypeId,
    /// The `T` of a result written `x is T`.
    pub predicate: Option<TypeId>,
    /// The result is written `asserts x`, with or without a type.
    pub is_assertion: bool,
    /// A method or a class's constructor, whose parameters are compared both ways.
    pub is_method: bool,
    /// The result is written `this`.
    pub returns_this: bool,
    /// `false` for an abstract class's, private or protected constructor.
    pub is_accessible: bool,
    /// The default constructor of a class that declares none, and inherits none from the library's classes.
    pub is_implicit: bool,
    pub is_standard: bool,
    /// From this overload's name (or the signature's start, where it has none) to its end.
    pub span: Span,
    /// The result type as written.
    pub result_span: Option<Span>,
    /// The doc comment of the signature or of the member that holds it.
    pub doc: Option<Span>,
}

impl Signature {
    pub fn this_type(&self) -> Option<TypeId> {
        self.this.as_ref().map(|this| this.ty)
    }

    /// The `this` that a callback is promised. `void` and its like only forbid the use of it.
    pub fn promised_this(&self) -> Option<&Parameter> {
        let says_nothing = [TypeId::ANY, TypeId::UNKNOWN, TypeId::VOID, TypeId::UNDEFINED, TypeId::NULL, TypeId::NEVER];
        self.this.as_ref().filter(|this| !says_nothing.contains(&this.ty))
    }
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Arc<str>,
    /// For a rest parameter, the array type.
    pub ty: TypeId,
    pub optional: bool,
    pub rest: bool,
    /// Its type, as written, uses a type parameter or `this`.
    pub is_generic: bool,
    /// Its type is written as a keyword, such as `unknown`, and not worked out from other types.
    pub is_keyword: bool,
    pub span: Span,
}

/// A declaration, member or parameter as it is written.
#[derive(Clone, Debug)]
pub struct Node {
    /// With its modifiers, and without its doc comment.
    pub whole: Span,
    /// The type after its colon: for a function, that of its result.
    pub ty: Option<Span>,
    pub doc: Option<Span>,
    /// The class, interface, namespace, type literal or signature that it stands in.
    pub container: Option<Span>,
}

/// What an entry's declaration file claims to exist at run time.
#[derive(Clone, Debug)]
pub struct Module {
    /// `None` for a global script's declarations.
    pub exports: Option<Exports>,
    /// An object type with the global values that the library's own files declare, `declare global` included.
    pub globals: TypeId,
    /// The standard interfaces to which the library's files add members, by name: `Array`, `StringConstructor`.
    /// Each is instantiated with `any`.
    pub augmented: Vec<(Arc<str>, TypeId)>,
    /// From `export as namespace`.
    pub global_name: Option<Arc<str>>,
    /// The library's files add to a module or a global interface that another package declares.
    pub is_plugin: bool,
    /// The modules that they add to and that scripts know by a global name: that name, and the module's.
    pub host_modules: Vec<(Arc<str>, Arc<str>)>,
}

#[derive(Clone, Debug)]
pub struct Exports {
    /// The type after `export =`, or else a namespace of the exported values, `default` among them.
    pub ty: TypeId,
    /// The `export =` statement.
    pub assignment: Option<Span>,
    /// The statement that exports a value as `default`.
    pub default: Option<Span>,
}

/// The most that an entry's declarations claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Substance {
    Exports,
    /// Global values, or more members for a standard type.
    Globals,
    /// Whatever it exports comes from something that was not found.
    Unresolved,
    OnlyTypes,
    /// The file has no statement.
    Empty,
}

/// Something that a declaration refers to and that was not found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Missing {
    /// The specifier of a module, or the path of a referenced file, that does not exist or cannot be read.
    Module(Arc<str>),
    Name(Arc<str>),
}

/// An answer that may be out of reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    Maybe,
}

impl Answer {
    /// Both, asking for the second only if it matters.
    pub fn and(self, other: impl FnOnce() -> Self) -> Self {
        match self {
            Self::No => Self::No,
            Self::Yes => other(),
            Self::Maybe if other() == Self::No => Self::No,
            Self::Maybe => Self::Maybe,
        }
    }

    /// Either, asking for the second only if it matters.
    pub fn or(self, other: impl FnOnce() -> Self) -> Self {
        match self {
            Self::Yes => Self::Yes,
            Self::No => other(),
            Self::Maybe if other() == Self::Yes => Self::Yes,
            Self::Maybe => Self::Maybe,
        }
    }

    pub fn all<T>(items: impl IntoIterator<Item = T>, mut ask: impl FnMut(T) -> Self) -> Self {
        items.into_iter().fold(Self::Yes, |answer, item| answer.and(|| ask(item)))
    }

    pub fn any<T>(items: impl IntoIterator<Item = T>, mut ask: impl FnMut(T) -> Self) -> Self {
        items.into_iter().fold(Self::No, |answer, item| answer.or(|| ask(item)))
    }
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}
