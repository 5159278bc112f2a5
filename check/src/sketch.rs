//! Values and types in outline, under the names that the declarations use.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use snapshot::{Key, Kind, ObjectId, Slot, Value};
use source::is_identifier;
use tscore::{Core, Literal, Type, TypeId};

use crate::limits::{MAX_ANNOTATION, SHOWN_CHARACTERS, SHOWN_ITEMS, SHOWN_KEYS, SHOWN_LEVELS};
use crate::relation::as_literal;
use crate::type_text::{cases, is_nullish};
use crate::{Chain, Relation, StandIn, array_of, awaited_type, source_of, union_of};

/// What a value was seen or inferred to be.
#[derive(Clone, Debug)]
pub struct Sketch {
    pub sort: Sort,
    /// Its type in outline, with an object's keys alone.
    pub outline: String,
    /// A type that a declaration could give it, if there is a short one.
    pub annotation: Option<String>,
    pub literal: Option<Literal>,
    /// What the analysis knows of an array's items or a promise's value.
    pub content: Option<String>,
    /// What the source says of a function that is not declared.
    pub function: Option<Arc<FunctionOutline>>,
    /// It is a symbol, or an object marked with one: something to hand back, whose shape is no one's business.
    pub is_token: bool,
}

/// As much of a signature as a function's source tells.
#[derive(Clone, Debug, Default)]
pub struct FunctionOutline {
    pub parameters: Vec<ParameterOutline>,
    /// The name for any further arguments that it takes.
    pub rest: Option<Arc<str>>,
    pub result: Option<String>,
    /// It is a class, or has methods for its instances.
    pub is_constructor: bool,
}

#[derive(Clone, Debug)]
pub struct ParameterOutline {
    /// Empty for a pattern.
    pub name: Arc<str>,
    pub ty: String,
    pub is_optional: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Undefined,
    Null,
    /// Its outline says which.
    Primitive,
    Function,
    Class,
    Array,
    Promise,
    Object,
    Instance,
    /// What `setTimeout` and its like give under Node.
    Timer,
    /// A value that the trial passed under a type parameter.
    Supplied,
    /// A value of a declared type, which its outline names.
    Declared,
    Unknown,
}

impl Sort {
    pub fn is_object(self) -> bool {
        !matches!(self, Self::Undefined | Self::Null | Self::Primitive | Self::Function | Self::Class)
    }
}

impl Sketch {
    pub fn new(sort: Sort, outline: &str) -> Self {
        Self {
            sort,
            outline: outline.to_owned(),
            annotation: Some(outline.to_owned()),
            literal: None,
            content: None,
            function: None,
            is_token: outline == "symbol",
        }
    }

    pub fn is_nullish(&self) -> bool {
        matches!(self.sort, Sort::Undefined | Sort::Null)
    }
}

/// A declared type, as far as triage and its words need it.
#[derive(Clone, Debug, Default)]
pub struct TypeSketch {
    pub text: String,
    /// The text has a gap where a trial's type argument stood.
    pub has_gap: bool,
    /// The texts of its cases that are `null`, `undefined` or `void`.
    pub nullish: Vec<String>,
    /// How many other cases it has. An enum counts as several.
    pub cases: usize,
    pub allows_number: bool,
    /// It takes both promises and plain values.
    pub allows_promise_or_plain: bool,
    pub is_timer: bool,
    pub is_function: bool,
    /// The one string that it allows.
    pub only_string: Option<Arc<str>>,
    /// It is not what is written at the claim's place, but derived from that.
    pub is_derived: bool,
    /// It is the result of a type guard.
    pub is_predicate: bool,
}

impl TypeSketch {
    /// `type_parameter` names what the trial's stand-ins are for, if there is only one that they can be.
    pub fn of(core: &Core, ty: TypeId, type_parameter: Option<&str>) -> Self {
        let shown = core.display(ty);
        let name = |text: String, stand_in: StandIn| {
            text.replace(&core.display(stand_in.ty(core)), type_parameter.unwrap_or("…"))
        };
        let text = StandIn::ALL.into_iter().fold(shown.clone(), name);
        let (nullish, cases): (Vec<_>, Vec<_>) = cases(core, ty).into_iter().partition(|case| is_nullish(core, *case));
        let promises = cases.iter().filter(|case| awaited_type(core, **case).is_some()).count();
        let is_timer = |case: &TypeId| {
            core.builtin(*case).is_some_and(|it| matches!(&*it.name, "Timeout" | "Timer" | "Immediate"))
        };
        Self {
            has_gap: type_parameter.is_none() && text != shown,
            text,
            nullish: nullish.iter().map(|ty| core.display(*ty)).collect(),
            cases: cases.iter().map(|case| 1 + usize::from(matches!(core.get(*case), Type::Enum(_)))).sum(),
            allows_number: cases.iter().any(|case| matches!(core.get(*case), Type::Number)),
            allows_promise_or_plain: 0 < promises && promises < cases.len(),
            is_timer: cases.iter().any(is_timer),
            is_function: cases.iter().any(|case| crate::is_function(core, *case)),
            only_string: if let Type::Literal(Literal::String(text)) = core.get(ty) { Some(text) } else { None },
            is_derived: false,
            is_predicate: false,
        }
    }

    pub fn named(text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::default() }
    }
}

/// Sketches the values of one process.
pub struct Sketcher<'a> {
    pub relation: &'a Relation<'a>,
    /// See [`TypeSketch::of`].
    pub type_parameter: Option<&'a str>,
}

impl Sketcher<'_> {
    pub fn sketch(&self, value: &Value) -> Sketch {
        let sort = match value {
            Value::Undefined => Sort::Undefined,
            Value::Null => Sort::Null,
            Value::Object(id) => self.sort_of(&self.chain(*id)),
            _ => Sort::Primitive,
        };
        Sketch {
            sort,
            outline: self.outline(value, SHOWN_LEVELS),
            annotation: self.annotation(value, SHOWN_LEVELS).filter(|text| text.len() <= MAX_ANNOTATION),
            literal: as_literal(value).filter(|literal| literal.text().chars().count() <= SHOWN_CHARACTERS),
            content: None,
            function: None,
            is_token: self.is_token(value),
        }
    }

    fn is_token(&self, value: &Value) -> bool {
        let is_symbol = |it: &snapshot::Property| it.enumerable && matches!(it.slot, Slot::Data(Value::Symbol(_)));
        let is_marked = |id| self.relation.heap.object(id).properties.iter().any(is_symbol);
        matches!(value, Value::Symbol(_)) || value.as_object().is_some_and(is_marked)
    }

    fn chain(&self, id: ObjectId) -> Chain<'_> {
        Chain::new(self.relation.heap, id)
    }

    fn sort_of(&self, chain: &Chain) -> Sort {
        let is_the_environments = || {
            let class = chain.follow("constructor");
            class.is_some_and(|class| {
                source_of(self.relation.heap, &Value::Object(class.id()))
                    .is_none_or(|span| !span.file.path().is_absolute())
            })
        };
        match chain.object().kind {
            Kind::Function(kind) if kind.is_class => Sort::Class,
            Kind::Function(_) => Sort::Function,
            Kind::Array => Sort::Array,
            Kind::Promise => Sort::Promise,
            _ if self.is_stand_in(chain) => Sort::Supplied,
            _ if ["hasRef", "unref"].iter().all(|key| chain.slot(&(*key).into()).is_some())
                && is_the_environments() =>
            {
                Sort::Timer
            }
            _ if self.class_name(chain).is_some() => Sort::Instance,
            _ => Sort::Object,
        }
    }

    fn is_stand_in(&self, chain: &Chain) -> bool {
        self.relation.judges_results()
            && matches!(&chain.object().properties[..], [only] if [StandIn::Supplied, StandIn::Second].iter().any(|it| only.key == it.key().into()))
    }

    fn outline(&self, value: &Value, depth: usize) -> String {
        let id = match value {
            Value::Undefined => return "undefined".to_owned(),
            Value::Null => return "null".to_owned(),
            Value::Boolean(_) => return "boolean".to_owned(),
            Value::Number(_) => return "number".to_owned(),
            Value::String(_) | Value::LongString(_) => return "string".to_owned(),
            Value::BigInt(_) => return "bigint".to_owned(),
            Value::Symbol(_) => return "symbol".to_owned(),
            Value::Object(id) => *id,
        };
        let chain = self.chain(id);
        match chain.object().kind {
            Kind::Function(_) => "Function".to_owned(),
            Kind::Promise => "Promise<unknown>".to_owned(),
            Kind::Array => match chain.slot(&"0".into()) {
                Some(Slot::Data(first)) if depth > 0 => format!("{}[]", self.outline(first, depth - 1)),
                _ => "unknown[]".to_owned(),
            },
            _ if self.is_stand_in(&chain) => self.type_parameter.unwrap_or("unknown").to_owned(),
            _ => self.class_name(&chain).map_or_else(|| listed_keys(&chain), |(name, _)| name),
        }
    }

    fn annotation(&self, value: &Value, depth: usize) -> Option<String> {
        let Value::Object(id) = value else { return Some(self.outline(value, 0)) };
        let chain = self.chain(*id);
        let listed = chain.object().properties.iter().filter(|property| property.enumerable);
        let inner = |slot: &Slot| match slot {
            Slot::Data(value) => self.annotation(value, depth.checked_sub(1)?),
            Slot::Accessor { .. } => None,
        };
        match (chain.object().kind, self.class_name(&chain)) {
            (Kind::Function(_) | Kind::Promise, _) => Some(self.outline(value, 0)),
            (Kind::Array, _) => {
                let items: Vec<_> = listed.take(SHOWN_ITEMS).map(|item| inner(&item.slot)).collect::<Option<_>>()?;
                Some(array_of(&if items.is_empty() { "unknown".to_owned() } else { union_of(items) }))
            }
            _ if self.is_stand_in(&chain) => self.type_parameter.map(str::to_owned),
            (_, Some((name, can_be_written))) => match &*name {
                "Map" => Some("Map<unknown, unknown>".to_owned()),
                "Set" => Some("Set<unknown>".to_owned()),
                "WeakMap" => Some("WeakMap<object, unknown>".to_owned()),
                "WeakSet" => Some("WeakSet<object>".to_owned()),
                _ => (can_be_written && is_identifier(&name)).then_some(name),
            },
            (Kind::Plain, None) if listed.clone().nth(SHOWN_KEYS).is_none() => {
                let members = listed.map(|property| {
                    let Key::Name(name) = &property.key else { return None };
                    let key =
                        if is_identifier(name) { name.to_string() } else { Literal::String(name.clone()).written() };
                    Some(format!("{key}: {}", inner(&property.slot)?))
                });
                let members: Vec<_> = members.collect::<Option<_>>()?;
                Some(if members.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", members.join("; ")) })
            }
            _ => None,
        }
    }

    /// The name of an object's class, and whether a declaration could write it.
    fn class_name(&self, chain: &Chain) -> Option<(String, bool)> {
        let class =
            chain.follow("constructor").filter(|class| class.object().intrinsic.as_deref() != Some("Object"))?;
        let own = match class.slot(&"name".into()) {
            Some(Slot::Data(Value::String(name))) => name.to_string(),
            _ => String::new(),
        };
        if class.object().intrinsic.is_some() {
            return Some((own, true));
        }
        match chain.object().prototype.and_then(|prototype| self.relation.declared_classes().get(&prototype)) {
            Some(declared) => Some((declared.to_string(), true)),
            // What a minifier leaves of a name means nothing to a reader.
            None => (own.len() > 2).then_some((own, false)),
        }
    }
}

impl Relation<'_> {
    /// The declared name of each exported class, by its prototype.
    fn declared_classes(&self) -> &FxHashMap<ObjectId, Arc<str>> {
        self.class_names.get_or_init(|| {
            let named = self
                .bindings
                .iter()
                .filter_map(|(class, _)| Some((self.prototype_of(class)?, self.core.name_of(class))));
            // Of two declarations for one class, the same must win in every run.
            let mut named: Vec<_> = named.collect();
            named.sort_by(|(_, a), (_, b)| (b.len(), b).cmp(&(a.len(), a)));
            named.into_iter().collect()
        })
    }
}

fn listed_keys(chain: &Chain) -> String {
    let names = chain.object().properties.iter().filter_map(|property| match &property.key {
        Key::Name(name) if property.enumerable => Some(name.chars().take(SHOWN_CHARACTERS).collect::<String>()),
        _ => None,
    });
    let mut names: Vec<_> = names.take(SHOWN_KEYS + 1).collect();
    if let Some(more) = names.get_mut(SHOWN_KEYS) {
        "...".clone_into(more);
    }
    if names.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", names.join(", ")) }
}
