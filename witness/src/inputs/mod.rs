//! Well-typed arguments. Whatever is built here must compile under `tsc --strict`, so when in doubt it builds nothing.

mod examples;
mod generics;
mod objects;
mod overloads;
mod pool;
mod standard;
mod words;

use std::sync::Arc;

use check::{Path, Provenance, Step};
use fastrand::Rng;
use tscore::{Core, Enum, Literal, Parameter, Template, TupleElement, Type, TypeId};

pub use self::examples::Examples;
pub use self::generics::Instance;
pub use self::overloads::is_chosen;
pub use self::pool::{Pool, Sample};
pub use self::words::{Literals, Vocabulary};
use crate::Library;
use crate::limits::MAX_INPUT_DEPTH;
use crate::program::{Expr, literal};

/// An expression with the type that the compiler gives it.
#[derive(Clone, Debug)]
pub struct Input {
    pub expr: Arc<Expr>,
    pub ty: TypeId,
}

/// The kind of arguments to try.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Only what is required, with the likeliest values.
    Plain,
    /// Optional arguments too.
    Full,
    /// Empty containers and keys that are not there.
    Empty,
    Random,
}

/// Builds the arguments of one call.
pub struct Builder<'a> {
    pub core: &'a Core,
    pub library: &'a Library<'a>,
    pub pool: &'a Pool,
    pub vocabulary: Vocabulary<'a>,
    /// The function being called.
    pub owner: &'a Path,
    pub style: Style,
    pub rng: Rng,
    /// The compiler infers the type arguments, so what callbacks receive is not known.
    pub is_inferred: bool,
    pub has_plain_types: bool,
    /// The function has thrown at every opaque value so far.
    pub avoids_opaque: bool,
    /// Whether the library's source has a name in it.
    pub is_in_source: &'a dyn Fn(&str) -> bool,
    /// Where the arguments that were built so far came from.
    pub provenance: Provenance,
    /// The value being built is for one of several types that each give a function in it other parameters.
    pub is_ambiguous: bool,
    /// The call has a single argument.
    pub is_sole: bool,
}

/// Where a value goes, which says what would be a meaningful one.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub name: &'a str,
    pub position: usize,
    pub depth: usize,
}

impl Slot<'_> {
    fn inside(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }
}

impl Builder<'_> {
    pub fn arguments(&mut self, instance: &Instance) -> Option<Vec<Input>> {
        (self.is_inferred, self.has_plain_types) = (instance.is_inferred, instance.has_plain_types);
        let parameters = &instance.signature.parameters;
        let required = required_count(parameters);
        let count = match self.style {
            Style::Plain | Style::Empty => required,
            Style::Full => parameters.len(),
            Style::Random => self.rng.usize(required..=parameters.len()),
        };
        self.is_sole = count == 1;
        let mut inputs = Vec::new();
        for (position, parameter) in parameters.iter().enumerate() {
            let slot = Slot { name: &parameter.name, position, depth: 0 };
            if parameter.rest {
                let Type::Array { element, .. } = self.core.get(parameter.ty) else {
                    return matches!(self.core.get(parameter.ty), Type::Any).then_some(inputs);
                };
                // No user calls `max()` or `merge()` with nothing.
                let items = if position < required {
                    1
                } else {
                    usize::from(position == 0 || position < count) + usize::from(self.style == Style::Full)
                };
                inputs.extend(
                    (0..items).filter_map(|extra| self.value(element, Slot { position: position + extra, ..slot })),
                );
            } else if position < count {
                match self.value(parameter.ty, slot) {
                    Some(input) => inputs.push(input),
                    None if position < required => return None,
                    None => break,
                }
            } else {
                break;
            }
        }
        Some(inputs)
    }

    pub fn value(&mut self, ty: TypeId, slot: Slot) -> Option<Input> {
        if slot.depth > MAX_INPUT_DEPTH {
            return None;
        }
        match self.core.get(ty) {
            Type::Any | Type::Unknown => self.anything(slot),
            Type::Void | Type::Undefined => Some(Input { expr: Expr::text("undefined"), ty: TypeId::UNDEFINED }),
            Type::Null => Some(Input { expr: Expr::text("null"), ty }),
            Type::Boolean => {
                let value = if self.style == Style::Random { self.rng.bool() } else { self.style != Style::Empty };
                Some(self.literal(Literal::Boolean(value)))
            }
            Type::Number => {
                let number = self.vocabulary.number(slot, self.style, &mut self.rng);
                Some(self.literal(Literal::Number(number)))
            }
            Type::String => {
                let text = self.vocabulary.string(slot, self.style, &mut self.rng);
                // Users may well parse an empty text, but they do not configure or name things with one.
                let text = if text.is_empty() && !(self.is_sole && slot.depth == 0) { "a".to_owned() } else { text };
                Some(self.literal(Literal::String(text.into())))
            }
            Type::BigInt => Some(self.literal(Literal::BigInt("1".into()))),
            Type::Symbol => Some(Input { expr: Expr::text("Symbol()"), ty }),
            Type::Literal(value) => Some(self.literal(value)),
            Type::NonPrimitive => self.record(TypeId::NUMBER, slot),
            Type::Template(template) => self.template(&template),
            Type::Enum(declared) => self.enum_member(ty, &declared),
            Type::Union(members) => self.one_of(&members, slot),
            Type::Array { element, .. } => Some(self.array(element, slot)),
            Type::Tuple(elements) => self.tuple(&elements, slot),
            Type::Object => self.object(ty, slot),
            Type::Intersection(_) => self.sample(ty),
            Type::Never | Type::UniqueSymbol | Type::Parameter(_) | Type::Deferred | Type::Unresolved(_) => None,
        }
    }

    fn literal(&self, value: Literal) -> Input {
        Input { expr: Expr::text(literal(&value)), ty: self.core.literal(value) }
    }

    /// Picks among choices that are listed likeliest first.
    fn pick(&mut self, count: usize) -> usize {
        if self.style == Style::Plain { 0 } else { self.rng.usize(..count.max(1)) }
    }

    fn anything(&mut self, slot: Slot) -> Option<Input> {
        let record = self.core.object(&[("a".into(), TypeId::NUMBER)]);
        let kinds = [TypeId::STRING, TypeId::NUMBER, record, self.core.array(TypeId::NUMBER)];
        let named = match words::kind_by_name(slot.name) {
            words::Kind::Text => TypeId::STRING,
            words::Kind::Number => TypeId::NUMBER,
            words::Kind::Object => record,
            words::Kind::List => kinds[3],
            words::Kind::Function => self.core.function(&[], TypeId::NUMBER),
            words::Kind::Any => kinds[self.pick(kinds.len())],
        };
        self.value(named, slot)
    }

    fn one_of(&mut self, members: &[TypeId], slot: Slot) -> Option<Input> {
        let is_nullish = |ty: &TypeId| matches!(self.core.get(*ty), Type::Null | Type::Undefined | Type::Void);
        let (nullish, mut order): (Vec<_>, Vec<_>) = members.iter().copied().partition(is_nullish);
        let start = self.pick(order.len());
        order.rotate_left(start);
        let prefers_nullish = self.style == Style::Random && self.rng.usize(..6) == 0;
        order.splice(if prefers_nullish { 0..0 } else { order.len()..order.len() }, nullish);
        // A function literal's parameters are typed only when one signature is on offer.
        let count = |test: &dyn Fn(TypeId) -> bool| members.iter().filter(|member| test(**member)).count();
        let is_function = |ty| objects::is_plain_function(self.core, ty);
        let has_functions = count(&is_function) > 1;
        let has_lists =
            count(&|ty| matches!(self.core.get(ty), Type::Array { element, .. } if is_function(element))) > 1;
        let was_ambiguous = self.is_ambiguous;
        self.is_ambiguous |= has_lists;
        let input = order.into_iter().take(8).find_map(|member| {
            match has_functions && objects::is_plain_function(self.core, member) {
                true => self.callback(member, slot, false),
                false => self.value(member, slot),
            }
        });
        self.is_ambiguous = was_ambiguous;
        input
    }

    fn array(&mut self, element: TypeId, slot: Slot) -> Input {
        let length = match self.style {
            Style::Empty if slot.depth == 0 => 0,
            // Numbers that lie deep are mostly the coordinates of a point.
            _ if slot.depth > 1 => 1 + usize::from(element == TypeId::NUMBER),
            Style::Plain | Style::Empty => 2,
            Style::Full => 3,
            Style::Random => self.rng.usize(2 * slot.depth..5),
        };
        let item = |index| self.value(element, Slot { position: slot.position + index, ..slot.inside() });
        let items: Vec<_> = (0..length).map_while(item).collect();
        // An array literal fits a tuple type too, which matters when choosing an overload.
        let ty = self.core.tuple(&items.iter().map(|item| item.ty).collect::<Vec<_>>());
        Input { expr: Arc::new(Expr::Array(items.into_iter().map(|item| item.expr).collect())), ty }
    }

    fn tuple(&mut self, elements: &[TupleElement], slot: Slot) -> Option<Input> {
        let required = elements.iter().filter(|element| !element.optional && !element.rest).enumerate();
        let item = |(index, element): (usize, &TupleElement)| {
            self.value(element.ty, Slot { position: slot.position + index, ..slot.inside() })
        };
        let (exprs, types): (Vec<_>, Vec<_>) =
            required.map(item).map(|input| input.map(|i| (i.expr, i.ty))).collect::<Option<_>>()?;
        Some(Input { expr: Arc::new(Expr::Array(exprs)), ty: self.core.tuple(&types) })
    }

    fn template(&mut self, template: &Template) -> Option<Input> {
        let mut text = template.texts.first()?.to_string();
        for (hole, after) in template.holes.iter().zip(&template.texts[1..]) {
            text += match self.core.get(*hole) {
                Type::String | Type::Any => "a",
                Type::Number | Type::BigInt => "1",
                _ => return None,
            };
            text += after;
        }
        Some(self.literal(Literal::String(text.into())))
    }

    fn enum_member(&mut self, ty: TypeId, declared: &Enum) -> Option<Input> {
        let (name, value) = declared.members.get(self.pick(declared.members.len()))?;
        match (self.library.bindings.route(declared.declaration), value) {
            (Some(route), _) => Some(Input { expr: Expr::at(&route.then(Step::named(name)))?, ty }),
            // An enum without an object can be given only as a number.
            (None, Some(number @ Literal::Number(_))) => Some(Input { ty, ..self.literal(number.clone()) }),
            (None, _) => None,
        }
    }
}

pub fn required_count(parameters: &[Parameter]) -> usize {
    parameters.iter().rposition(|parameter| !parameter.optional && !parameter.rest).map_or(0, |last| last + 1)
}
