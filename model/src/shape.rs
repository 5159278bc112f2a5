//! Inferred types.

use std::sync::Arc;

use tscore::Literal;

use crate::kind::ValueKind;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Shape {
    /// No value at all, as in an empty list. It joins with any shape to give that shape.
    Never,
    #[default]
    Unknown,
    /// It lies behind a getter, or deeper than anyone looked.
    Unread,
    Void,
    Undefined,
    Null,
    Boolean,
    Number,
    String,
    BigInt,
    Symbol,
    Literal(Literal),
    List(Box<Shape>),
    Promise(Box<Shape>),
    Record(Record),
    /// An object of which nothing more is known.
    Object,
    Instance(Class),
    Function(Option<Arc<FunctionShape>>),
    Class(Option<Arc<FunctionShape>>),
    /// The object that a method is called on, which has this shape.
    Receiver(Box<Shape>),
    /// The same as an argument that was passed under a type parameter, with its name if that is clear.
    Supplied(Option<Arc<str>>),
    /// A value of a declared type, as the declarations write that.
    Declared(Arc<str>),
    /// Two or more, of which none is a union. See [`Shape::join`].
    Union(Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Record {
    pub members: Vec<(Arc<str>, Shape)>,
    pub has_more: bool,
    /// It is no error, date or the like that has lost its class.
    pub is_plain: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Class {
    pub name: Arc<str>,
    /// The declarations or the language have this name for it.
    pub can_be_written: bool,
    /// The type arguments that a standard class needs.
    pub arguments: Vec<Shape>,
    /// What `setTimeout` and its like give under Node.
    pub is_timer: bool,
}

/// As much of a signature as a function's source tells.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct FunctionShape {
    pub parameters: Vec<ParameterShape>,
    /// The name for any further arguments that it takes.
    pub rest: Option<Arc<str>>,
    pub result: Shape,
    /// It is a class, or has methods for its instances.
    pub is_constructor: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ParameterShape {
    /// Empty for a pattern.
    pub name: Arc<str>,
    pub shape: Shape,
    pub is_optional: bool,
}

impl Class {
    pub fn declared(name: Arc<str>) -> Self {
        Self { name, can_be_written: true, arguments: Vec::new(), is_timer: false }
    }

    pub fn standard(name: Arc<str>) -> Self {
        let arguments = match &*name {
            "Map" => vec![Shape::Unknown, Shape::Unknown],
            "Set" => vec![Shape::Unknown],
            "WeakMap" => vec![Shape::Object, Shape::Unknown],
            "WeakSet" => vec![Shape::Object],
            _ => Vec::new(),
        };
        Self { arguments, ..Self::declared(name) }
    }
}

impl Shape {
    pub fn list(item: Self) -> Self {
        Self::List(Box::new(item))
    }

    pub fn promise(value: Self) -> Self {
        Self::Promise(Box::new(value))
    }

    /// Any value of a kind.
    pub fn of_kind(kind: Option<ValueKind>) -> Self {
        match kind {
            None => Self::Unknown,
            Some(ValueKind::Undefined) => Self::Undefined,
            Some(ValueKind::Null) => Self::Null,
            Some(ValueKind::String) => Self::String,
            Some(ValueKind::Number) => Self::Number,
            Some(ValueKind::Boolean) => Self::Boolean,
            Some(ValueKind::BigInt) => Self::BigInt,
            Some(ValueKind::Symbol) => Self::Symbol,
            Some(ValueKind::Array) => Self::list(Self::Unknown),
            Some(ValueKind::Function) => Self::Function(None),
            Some(ValueKind::Object) => Self::Object,
        }
    }

    pub fn kind(&self) -> Option<ValueKind> {
        let general = match self.widened() {
            Self::List(_) => return Some(ValueKind::Array),
            Self::Function(_) | Self::Class(_) => return Some(ValueKind::Function),
            Self::Record(_) | Self::Instance(_) | Self::Promise(_) => Self::Object,
            other => other,
        };
        use ValueKind::{BigInt, Boolean, Null, Number, Object, String, Symbol, Undefined};
        [Undefined, Null, String, Number, Boolean, BigInt, Symbol, Object]
            .into_iter()
            .find(|it| Self::of_kind(Some(*it)) == general)
    }

    pub fn alternatives(&self) -> &[Self] {
        match self {
            Self::Never => &[],
            Self::Union(all) => all,
            one => std::slice::from_ref(one),
        }
    }

    /// The shape of whatever has either one.
    pub fn join(self, other: Self) -> Self {
        let mut all = self.alternatives().to_vec();
        for new in other.alternatives() {
            let (mut new, mut at) = (new.clone(), all.len());
            // What it merges into may then cover further ones, as `boolean` does after `true` and `false`.
            while let Some((position, merged)) =
                all.iter().enumerate().find_map(|(at, it)| Some((at, it.merged(&new)?)))
            {
                all.remove(position);
                (new, at) = (merged, at.min(position));
            }
            all.insert(at, new);
        }
        if all.len() > 1 { Self::Union(all) } else { all.pop().unwrap_or(Self::Never) }
    }

    /// One alternative that stands for both, if that loses nothing that a reader would miss.
    fn merged(&self, other: &Self) -> Option<Self> {
        let inner = |one: &Self, other: &Self| one.clone().join(other.clone());
        Some(match (self, other) {
            _ if self == other => self.clone(),
            (Self::Unknown | Self::Unread, _) | (_, Self::Unknown | Self::Unread) => Self::Unknown,
            (Self::Literal(Literal::Boolean(_)), Self::Literal(Literal::Boolean(_))) => Self::Boolean,
            (Self::Literal(_), wide) | (wide, Self::Literal(_))
                if self.widened() == *wide && other.widened() == *wide =>
            {
                wide.clone()
            }
            (Self::List(one), Self::List(other)) => Self::list(inner(one, other)),
            (Self::Promise(one), Self::Promise(other)) => Self::promise(inner(one, other)),
            (Self::Record(one), Self::Record(other)) if one.has_keys_of(other) => {
                let pairs = one.members.iter().zip(&other.members);
                let members = pairs.map(|((name, one), (_, other))| (name.clone(), inner(one, other))).collect();
                Self::Record(Record { members, ..one.clone() })
            }
            _ => return None,
        })
    }

    /// The primitive that a literal belongs to, or else the shape itself.
    pub fn widened(&self) -> Self {
        match self {
            Self::Literal(Literal::Boolean(_)) => Self::Boolean,
            Self::Literal(Literal::Number(_)) => Self::Number,
            Self::Literal(Literal::String(_)) => Self::String,
            Self::Literal(Literal::BigInt(_)) => Self::BigInt,
            other => other.clone(),
        }
    }

    pub fn is_nullish(&self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }

    /// It has no parts, and a keyword names it.
    pub fn is_keyword(&self) -> bool {
        matches!(self, Self::Boolean | Self::Number | Self::String | Self::BigInt | Self::Symbol)
    }

    /// Whether the test holds of it, or of something that its printed type contains.
    pub fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::List(inner) | Self::Promise(inner) => inner.has(test),
                Self::Record(record) => record.members.iter().any(|(_, member)| member.has(test)),
                Self::Union(all) | Self::Instance(Class { arguments: all, .. }) => all.iter().any(|it| it.has(test)),
                _ => false,
            }
    }

    /// Some part of it is not known.
    pub fn has_gaps(&self) -> bool {
        matches!(self, Self::Object | Self::Function(_) | Self::Class(_))
            || self.has(&|it| matches!(it, Self::Unknown | Self::Unread | Self::Never))
    }

    /// It says only what sort of value it, or each of its items, is.
    pub fn says_little(&self) -> bool {
        match self {
            Self::List(item) => item.is_nullish() || item.says_little(),
            Self::Instance(class) => matches!(&*class.name, "String" | "Number" | "Boolean"),
            _ => matches!(self, Self::Never | Self::Unknown | Self::Object | Self::Function(_) | Self::Class(_)),
        }
    }
}

impl Record {
    fn has_keys_of(&self, other: &Self) -> bool {
        (self.has_more, self.is_plain) == (other.has_more, other.is_plain)
            && self.members.iter().map(|it| &it.0).eq(other.members.iter().map(|it| &it.0))
    }
}

impl FromIterator<Shape> for Shape {
    fn from_iter<I: IntoIterator<Item = Self>>(shapes: I) -> Self {
        shapes.into_iter().fold(Self::Never, Self::join)
    }
}
