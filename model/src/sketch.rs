//! One thing that a value was seen or inferred to be, and how that is known.

use tscore::Literal;

use crate::limits::MAX_ANNOTATION;
use crate::shape::Shape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    Snapshot,
    Analysis,
    Call,
}

#[derive(Clone, Debug)]
pub struct Sketch {
    /// No union. It is a literal only where the declared type lists others of that kind.
    pub shape: Shape,
    pub evidence: Evidence,
    /// The very value, if it is a short primitive.
    pub example: Option<Literal>,
    /// It is an object with a symbol in one of its members.
    pub is_marked: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Undefined,
    Null,
    Primitive,
    Function,
    Class,
    Array,
    Promise,
    Object,
    Instance,
    /// What a type parameter or a declared type allows, or anything.
    Other,
}

impl Sort {
    pub fn is_object(self) -> bool {
        !matches!(self, Self::Undefined | Self::Null | Self::Primitive | Self::Function | Self::Class)
    }

    pub fn of(shape: &Shape) -> Self {
        match shape {
            Shape::Undefined => Self::Undefined,
            Shape::Null => Self::Null,
            _ if shape.widened().is_keyword() => Self::Primitive,
            Shape::Function(_) => Self::Function,
            Shape::Class(_) => Self::Class,
            Shape::List(_) => Self::Array,
            Shape::Promise(_) => Self::Promise,
            Shape::Record(_) | Shape::Object => Self::Object,
            Shape::Instance(_) => Self::Instance,
            Shape::Receiver(inner) => Self::of(inner),
            _ => Self::Other,
        }
    }
}

impl Sketch {
    pub fn inferred(shape: Shape) -> Self {
        let example = if let Shape::Literal(literal) = &shape { Some(literal.clone()) } else { None };
        Self { shape, evidence: Evidence::Analysis, example, is_marked: false }
    }

    pub fn sort(&self) -> Sort {
        Sort::of(&self.shape)
    }

    pub fn is_nullish(&self) -> bool {
        self.shape.is_nullish()
    }

    /// Something to hand back, whose shape is no one's business.
    pub fn is_token(&self) -> bool {
        self.is_marked || self.shape == Shape::Symbol
    }

    /// What it has in common with others like it: not the one value that a call gave, nor what a record's keys hold.
    pub fn outline(&self) -> Shape {
        fn coarse(shape: &Shape) -> Shape {
            let mut shape = shape.widened();
            match &mut shape {
                Shape::List(item) => **item = item.alternatives().first().map_or(Shape::Unknown, coarse),
                Shape::Record(record) => record.members.iter_mut().for_each(|(_, member)| *member = Shape::Unknown),
                Shape::Receiver(inner) => return coarse(inner),
                _ => {}
            }
            shape
        }
        match (self.evidence, &self.example) {
            (Evidence::Analysis, Some(literal)) => Shape::Literal(literal.clone()),
            (Evidence::Analysis, None) => self.shape.clone(),
            _ => coarse(&self.shape),
        }
    }

    /// Its shape, if a declaration can say that in few words.
    pub fn annotation(&self) -> Option<&Shape> {
        let fits = |text: String| self.evidence == Evidence::Analysis || text.len() <= MAX_ANNOTATION;
        (self.shape != Shape::Unknown && self.shape.written().is_some_and(fits)).then_some(&self.shape)
    }
}
