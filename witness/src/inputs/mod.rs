//! Well-typed arguments. Whatever is built here must compile under `tsc --strict`, so when in doubt it builds nothing.

mod examples;
mod generics;
mod hooks;
mod hosts;
mod node;
mod objects;
mod overloads;
mod patterns;
mod pool;
mod rivals;
mod standard;
mod traffic;
mod words;

use std::sync::Arc;

use check::{ParameterHints, Provenance};
use fastrand::Rng;
use model::{Path, Step, ValueKind};
use tscore::{Core, Enum, Literal, Parameter, Template, TupleElement, Type, TypeId};

pub use self::examples::{Example, Examples};
pub use self::generics::Instance;
pub use self::hooks::{HookPlaces, Hooks};
pub use self::overloads::is_chosen;
pub use self::pool::{Pool, Sample};
pub use self::rivals::Overloads;
pub use self::standard::plain_instance;
pub use self::traffic::traffic;
pub use self::words::{Vocabulary, kind_by_name, last_word, strings_by_name};
use crate::limits::MAX_INPUT_DEPTH;
use crate::program::{Expr, literal};
use crate::{Code, Library};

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
    pub hook_places: &'a HookPlaces,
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
    pub code: &'a dyn Code,
    /// Where the arguments that were built so far came from.
    pub provenance: Provenance,
    /// The value being built is for one of several types that each give a function in it other parameters.
    pub is_ambiguous: bool,
    /// An earlier overload takes a shorter callback, from which the compiler would take the parameters' types.
    pub annotates_callbacks: bool,
    /// The call has a single argument.
    pub is_sole: bool,
    /// How many tries the function has had.
    pub turn: usize,
    pub hooks: Hooks,
    pub is_new: bool,
}

/// Where a value goes, which says what would be a meaningful one.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub name: &'a str,
    /// The parameter or member.
    pub declared: Option<&'a source::Span>,
    pub position: usize,
    pub depth: usize,
    /// What the example that is being repeated has here.
    pub shown: Option<&'a Example>,
}

impl Slot<'_> {
    fn inside(self) -> Self {
        Self { depth: self.depth + 1, shown: None, ..self }
    }

    /// The place of an array's item.
    fn item(self, index: usize) -> Self {
        let shown = if let Some(Example::Array(items)) = self.shown { items.get(index) } else { None };
        Self { position: self.position + index, shown, ..self.inside() }
    }
}

impl<'a> Builder<'a> {
    /// Follows `shown`, if it has arguments, as far as the types allow.
    pub fn arguments(&mut self, instance: &Instance, shown: &[Example]) -> Option<Vec<Input>> {
        (self.is_inferred, self.has_plain_types) = (instance.is_inferred, instance.has_plain_types);
        let parameters = &instance.signature.parameters;
        let required = required_count(parameters);
        let count = match self.style {
            _ if !shown.is_empty() => shown.len().max(required),
            Style::Plain | Style::Empty => required,
            Style::Full => parameters.len(),
            Style::Random => self.rng.usize(required..=parameters.len()),
        };
        let last_hook = parameters.iter().rposition(|it| self.leads_to_hook(&it.span, it.ty, 2));
        let count = count.max(last_hook.map_or(0, |last| last + 1));
        self.is_sole = count == 1;
        let mut inputs = Vec::new();
        for (position, parameter) in parameters.iter().enumerate() {
            let slot = Slot {
                name: &parameter.name,
                declared: Some(&parameter.span),
                position,
                depth: 0,
                shown: shown.get(position),
            };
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
                let positions = position..(position + items).max(shown.len());
                let slots = positions.map(|position| Slot { position, shown: shown.get(position), ..slot });
                inputs.extend(slots.filter_map(|slot| self.value(element, slot)));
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
            Type::Boolean if let Some(Example::Literal(value @ Literal::Boolean(_))) = slot.shown => {
                Some(self.literal(value.clone()))
            }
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
            Type::Intersection(parts) if parts.iter().all(|part| matches!(self.core.get(*part), Type::Object)) => {
                self.object(ty, slot)
            }
            Type::Intersection(_) => self.sample(ty),
            Type::Never | Type::UniqueSymbol | Type::Parameter(_) | Type::Deferred | Type::Unresolved(_) => None,
        }
    }

    fn literal(&self, value: Literal) -> Input {
        Input { expr: Expr::text(literal(&value)), ty: self.core.literal(value) }
    }

    fn hints_for(&self, slot: Slot) -> Option<&'a ParameterHints> {
        self.vocabulary.source.filter(|_| slot.depth == 0)?.parameters.get(slot.position)
    }

    /// Picks among choices that are listed likeliest first.
    fn pick(&mut self, count: usize) -> usize {
        if self.style == Style::Plain { 0 } else { self.rng.usize(..count.max(1)) }
    }

    fn anything(&mut self, slot: Slot) -> Option<Input> {
        let core = self.core;
        let tested = self.hints_for(slot).and_then(|hints| self.rng.choice(&hints.kinds)).copied();
        let is_read = self.hints_for(slot).is_some_and(|hints| !hints.reads.is_empty()) && self.rng.bool();
        let usual = [ValueKind::String, ValueKind::Number, ValueKind::Object, ValueKind::Array];
        let kind = slot.shown.and_then(Example::kind).or(is_read.then_some(ValueKind::Object)).or(tested);
        let ty = match kind.or(words::kind_by_name(slot.name)).unwrap_or_else(|| {
            usual[if self.style == Style::Plain { 0 } else { (self.turn + slot.position) % usual.len() }]
        }) {
            ValueKind::Object if is_read || slot.shown.is_some() => return self.record(TypeId::ANY, slot),
            ValueKind::Object => core.object(&[("a".into(), TypeId::NUMBER)]),
            ValueKind::Array => core.array(if slot.shown.is_some() { TypeId::ANY } else { TypeId::NUMBER }),
            ValueKind::Function => core.function(&[], TypeId::NUMBER),
            ValueKind::Number => TypeId::NUMBER,
            ValueKind::Boolean => TypeId::BOOLEAN,
            _ => TypeId::STRING,
        };
        self.value(ty, slot)
    }

    fn one_of(&mut self, members: &[TypeId], slot: Slot) -> Option<Input> {
        let is_nullish = |ty: &TypeId| matches!(self.core.get(*ty), Type::Null | Type::Undefined | Type::Void);
        let (nullish, mut order): (Vec<_>, Vec<_>) = members.iter().copied().partition(is_nullish);
        let start = self.pick(order.len());
        order.rotate_left(start);
        let prefers_nullish = self.style == Style::Random && self.rng.usize(..6) == 0;
        order.splice(if prefers_nullish { 0..0 } else { order.len()..order.len() }, nullish);
        if let Some(shown) = slot.shown {
            let is_exact =
                |ty| matches!((self.core.get(ty), shown), (Type::Literal(a), Example::Literal(b)) if a == *b);
            let is_other_literal = |ty| matches!(self.core.get(ty), Type::Literal(_)) && !is_exact(ty);
            order.sort_by_key(|ty| (ValueKind::of(self.core, *ty) != shown.kind(), is_other_literal(*ty)));
        }
        if let Some(place) = slot.declared.filter(|_| self.seeks_hooks()) {
            order.sort_by_cached_key(|ty| !self.leads_to_hook(place, *ty, 1));
        }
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
            _ if let Some(Example::Array(items)) = slot.shown => items.len(),
            _ if ValueKind::of(self.core, element).is_some_and(ValueKind::is_nullish) => 0,
            Style::Empty if slot.depth == 0 => 0,
            // Numbers that lie deep are mostly the coordinates of a point.
            _ if slot.depth > 1 => 1 + usize::from(element == TypeId::NUMBER),
            Style::Plain | Style::Empty => 2,
            Style::Full => 3,
            Style::Random => self.rng.usize(2 * slot.depth..5),
        };
        let item = |index| self.value(element, slot.item(index));
        let items: Vec<_> = (0..length).map_while(item).collect();
        // An array literal fits a tuple type too, which matters when choosing an overload.
        let ty = self.core.tuple(&items.iter().map(|item| item.ty).collect::<Vec<_>>());
        Input { expr: Arc::new(Expr::Array(items.into_iter().map(|item| item.expr).collect())), ty }
    }

    fn tuple(&mut self, elements: &[TupleElement], slot: Slot) -> Option<Input> {
        let required = elements.iter().filter(|element| !element.optional && !element.rest).enumerate();
        let item = |(index, element): (usize, &TupleElement)| self.value(element.ty, slot.item(index));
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
