//! Writes a type as TypeScript: briefly for a message, or exactly for a witness.

use std::cell::Cell;

use source::is_identifier;

use crate::limits::{MAX_DISPLAY, MAX_PRINTED_TYPES, MAX_SPELLING};
use crate::names::{SymbolId, SymbolKind};
use crate::syntax::{Arity, DeclarationKind, Intrinsic, Kind, Ty};
use crate::types::{Element, Site, Term, Unit};
use crate::{Core, Literal, Member, MemberKey, MemberKind, Signature, TypeId};

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

impl Literal {
    /// The literal as source text.
    pub fn written(&self) -> String {
        match self {
            Self::String(text) => quoted(text),
            Self::BigInt(digits) => format!("{digits}n"),
            _ => self.text().to_string(),
        }
    }
}

/// How tightly a text holds together, and so where it needs parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Function,
    Union,
    Intersection,
    Operator,
    Primary,
}

type Text = (String, Binding);

impl Core {
    /// A short text for messages, with the names that the author wrote.
    pub fn display(&self, ty: TypeId) -> String {
        let mut text = Writer::new(self, None).at(ty, Binding::Function).unwrap_or_else(|| "…".into());
        if text.len() > MAX_DISPLAY {
            text.truncate(text.floor_char_boundary(MAX_DISPLAY));
            text.push('…');
        }
        text
    }

    /// The type in a program that imports the library as `root`, with `unknown` for `any`.
    /// `None` if it cannot be named there, or only at length.
    pub fn spell(&self, ty: TypeId, root: &str) -> Option<String> {
        Writer::new(self, Some(root)).at(ty, Binding::Function).filter(|text| text.len() <= MAX_SPELLING)
    }
}

struct Writer<'a> {
    core: &'a Core,
    /// Set when the text must be exact.
    root: Option<&'a str>,
    parts: Cell<u32>,
}

impl<'a> Writer<'a> {
    fn new(core: &'a Core, root: Option<&'a str>) -> Self {
        Self { core, root, parts: Cell::new(MAX_PRINTED_TYPES) }
    }

    fn is_exact(&self) -> bool {
        self.root.is_some()
    }

    /// What can only be hinted at: enough for a message, not for a program.
    fn roughly(&self, text: impl Into<String>) -> Option<Text> {
        (!self.is_exact()).then(|| (text.into(), Binding::Primary))
    }

    fn at(&self, ty: TypeId, place: Binding) -> Option<String> {
        let (text, binding) = self.write(ty)?;
        Some(if binding < place { format!("({text})") } else { text })
    }

    fn joined(&self, types: &[TypeId], separator: &str, place: Binding) -> Option<String> {
        let shown = if self.is_exact() { types.len() } else { types.len().min(20) };
        let mut texts: Vec<String> = types[..shown].iter().map(|&ty| self.at(ty, place)).collect::<Option<_>>()?;
        texts.extend((shown < types.len()).then(|| "…".into()));
        Some(texts.join(separator))
    }

    fn write(&self, ty: TypeId) -> Option<Text> {
        let Some(left) = self.parts.get().checked_sub(1) else { return self.roughly("…") };
        self.parts.set(left);
        let core = self.core;
        let primary = |text: String| Some((text, Binding::Primary));
        match core.term(ty) {
            Term::Keyword("any") if self.is_exact() => primary("unknown".into()),
            Term::Keyword(name) => primary(name.into()),
            Term::Unresolved(_) => self.roughly("?"),
            Term::Literal(Unit(literal)) => primary(literal.written()),
            Term::UniqueSymbol(_) => self.roughly("unique symbol"),
            Term::Parameter(list, index, _) => self.roughly(&*list.list[index].name),
            Term::Named(symbol, arguments) => self.named(ty, symbol, &arguments),
            Term::Enum(symbol) => primary(self.name(symbol, false)?),
            Term::EnumMember(symbol, name) if is_identifier(&name) => {
                primary(format!("{}.{name}", self.name(symbol, false)?))
            }
            Term::EnumMember(symbol, name) => {
                primary(format!("(typeof {})[{}]", self.name(symbol, true)?, quoted(&name)))
            }
            Term::Value(symbol) => match self.name(symbol, true) {
                Some(name) => Some((format!("typeof {name}"), Binding::Operator)),
                None => self.members(ty),
            },
            Term::Array { element, readonly } => {
                Some(list(format!("{}[]", self.at(element, Binding::Primary)?), readonly))
            }
            Term::Tuple { elements, readonly } => Some(list(self.tuple(&elements)?, readonly)),
            Term::Union(members) => Some((self.joined(&members, " | ", Binding::Union)?, Binding::Union)),
            Term::Intersection(parts) => {
                Some((self.joined(&parts, " & ", Binding::Intersection)?, Binding::Intersection))
            }
            Term::Syntax(node, site) => self.syntax(ty, &node, &site),
            Term::Methods(..) | Term::Record(_) | Term::Function(..) | Term::Applied(..) => self.members(ty),
            Term::Keyof(operand) if !self.is_exact() => {
                Some((format!("keyof {}", self.at(operand, Binding::Operator)?), Binding::Operator))
            }
            _ if core.resolve(ty) != ty => self.write(core.resolve(ty)),
            Term::Keyof(_) => None,
            Term::Index(object, key) => {
                self.roughly(format!("{}[{}]", self.at(object, Binding::Primary)?, self.at(key, Binding::Function)?))
            }
            Term::Intrinsic(Intrinsic::Defined, operand) => self.write(operand),
            Term::Intrinsic(intrinsic, operand) => {
                primary(format!("{intrinsic:?}<{}>", self.at(operand, Binding::Function)?))
            }
            Term::Template(texts, holes) => {
                let escaped = |text: &str| {
                    quoted(text)[1..].strip_suffix('"').map(|text| text.replace('`', "\\`").replace('$', "\\$"))
                };
                let mut text = escaped(&texts[0])?;
                for (&hole, after) in holes.iter().zip(&texts[1..]) {
                    let hole = if hole == TypeId::ANY { TypeId::STRING } else { hole };
                    text += &format!("${{{}}}{}", self.at(hole, Binding::Function)?, escaped(after)?);
                }
                primary(format!("`{text}`"))
            }
        }
    }

    fn name(&self, id: SymbolId, is_value: bool) -> Option<String> {
        let symbol = self.core.symbol(id);
        match (self.root, &symbol.kind) {
            (Some(root), _) => self.core.public_name(id, is_value, root),
            (None, SymbolKind::MemberOf(owner)) => Some(format!("{}.{}", self.name(*owner, is_value)?, symbol.name)),
            (None, _) => Some(symbol.name.to_string()),
        }
    }

    fn named(&self, ty: TypeId, symbol: SymbolId, arguments: &[TypeId]) -> Option<Text> {
        let core = self.core;
        let is_alias = core.symbol(symbol).find(|kind| matches!(kind, DeclarationKind::TypeAlias)).is_some();
        let by_name = self.name(symbol, false).and_then(|name| {
            let arguments =
                if self.is_exact() { self.exact_arguments(symbol, arguments, is_alias)? } else { arguments.to_vec() };
            let list = self.joined(&arguments, ", ", Binding::Function)?;
            Some((if list.is_empty() { name } else { format!("{name}<{list}>") }, Binding::Primary))
        });
        by_name.or_else(|| if core.resolve(ty) == ty { self.members(ty) } else { self.write(core.resolve(ty)) })
    }

    /// `any` cannot be written. In its place a class or interface takes the constraint, but an alias might change meaning.
    fn exact_arguments(&self, symbol: SymbolId, given: &[TypeId], is_alias: bool) -> Option<Vec<TypeId>> {
        let core = self.core;
        let parameters: Vec<_> =
            core.type_parameters_of(symbol).into_iter().filter_map(|ty| core.type_parameter(ty)).collect();
        let mut arguments = core.complete_arguments(symbol, given).to_vec();
        let is_default = |index: usize, arguments: &[TypeId]| {
            parameters[index].default.is_some()
                && core.complete_arguments(symbol, &arguments[..index])[index] == arguments[index]
        };
        while arguments.len().checked_sub(1).is_some_and(|last| is_default(last, &arguments)) {
            arguments.pop();
        }
        for (argument, parameter) in arguments.iter_mut().zip(&parameters) {
            if core.resolve(*argument) == TypeId::ANY {
                *argument = parameter.constraint.unwrap_or(TypeId::UNKNOWN);
                if is_alias {
                    return None;
                }
            } else if parameter.constraint.is_some()
                && Writer::new(core, None).at(*argument, Binding::Function)?.contains("any")
            {
                return None;
            }
        }
        Some(arguments)
    }

    fn syntax(&self, ty: TypeId, node: &Ty, site: &Site) -> Option<Text> {
        let core = self.core;
        let written = || core.span(site.scope, node.range).text().split_whitespace().collect::<Vec<_>>().join(" ");
        match &node.kind {
            Kind::Object(_, Some(alias)) if !self.is_exact() => self.roughly(&**alias),
            Kind::Object(..) => self.members(ty),
            Kind::Reference(path, arguments) if !self.is_exact() && !path.names.is_empty() => {
                let list = self.joined(&core.lower_all(arguments, site), ", ", Binding::Function)?;
                self.roughly(path.names.join(".") + &if list.is_empty() { list } else { format!("<{list}>") })
            }
            Kind::Reference(path, arguments) if let Ok(symbol) = core.referent(node, path, site) => {
                self.write(core.intern(Term::Named(symbol, core.lower_all(arguments, site))))
            }
            Kind::Query(..) if !self.is_exact() => Some((written(), Binding::Operator)),
            _ if core.is_object(ty) && core.resolve(ty) == ty => self.members(ty),
            _ if core.resolve(ty) != ty && !core.is_unresolved(core.resolve(ty)) => self.write(core.resolve(ty)),
            _ => self.roughly(written()).map(|(text, _)| (text, Binding::Function)),
        }
    }

    fn tuple(&self, elements: &[Element]) -> Option<String> {
        let element = |element: &Element| match element.arity {
            Arity::Required => self.at(element.ty, Binding::Function),
            Arity::Optional => Some(format!("{}?", self.at(element.ty, Binding::Primary)?)),
            Arity::Rest => Some(format!("...{}[]", self.at(element.ty, Binding::Primary)?)),
            Arity::Spread => Some(format!("...{}", self.at(element.ty, Binding::Primary)?)),
        };
        Some(format!("[{}]", elements.iter().map(element).collect::<Option<Vec<_>>>()?.join(", ")))
    }

    fn members(&self, ty: TypeId) -> Option<Text> {
        let shape = self.core.shape(ty);
        if self.is_exact() && (shape.is_partial || shape.members.len() > self.parts.get() as usize) {
            return None;
        }
        match (&shape.calls[..], &shape.constructs[..], shape.members.len() + shape.indexers.len()) {
            ([only], [], 0) => return Some((self.signature(only, " => ")?, Binding::Function)),
            ([], [only], 0) if only.is_accessible => {
                return Some((format!("new {}", self.signature(only, " => ")?), Binding::Function));
            }
            ([], [], 0) => return Some(("{}".into(), Binding::Primary)),
            _ => {}
        }
        let calls = shape.calls.iter().map(|signature| self.signature(signature, ": "));
        let constructs = shape.constructs.iter().map(|signature| {
            Some(format!(
                "new {}",
                self.signature(signature, ": ").filter(|_| signature.is_accessible || !self.is_exact())?
            ))
        });
        let indexers = shape.indexers.iter().map(|indexer| {
            Some(format!(
                "[key: {}]: {}",
                self.at(indexer.key, Binding::Function)?,
                self.at(indexer.value, Binding::Function)?
            ))
        });
        let all = calls.chain(constructs).chain(shape.members.iter().map(|member| self.member(member))).chain(indexers);
        let texts: Vec<String> = all.take(MAX_PRINTED_TYPES as usize).collect::<Option<_>>()?;
        Some((format!("{{ {} }}", texts.join("; ")), Binding::Primary))
    }

    fn member(&self, member: &Member) -> Option<String> {
        let key = match &member.key {
            _ if !member.is_public && self.is_exact() => return None,
            MemberKey::Name(name) if is_identifier(name) && &**name != "new" => name.to_string(),
            MemberKey::Name(name) => quoted(name),
            MemberKey::WellKnown(name) => format!("[Symbol.{name}]"),
            MemberKey::Unique(name) => self.roughly(format!("[{name}]"))?.0,
        };
        let mark = if member.optional { "?" } else { "" };
        if member.kind == MemberKind::Method
            && let [only] = &self.core.shape(member.ty).calls[..]
        {
            return Some(format!("{key}{mark}{}", self.signature(only, ": ")?));
        }
        Some(format!("{key}{mark}: {}", self.at(member.ty, Binding::Function)?))
    }

    fn signature(&self, signature: &Signature, before_result: &str) -> Option<String> {
        let names: Vec<&str> = signature.type_parameters.iter().map(|parameter| &*parameter.name).collect();
        let generics =
            if names.is_empty() { String::new() } else { self.roughly(format!("<{}>", names.join(", ")))?.0 };
        let mut parameters = Vec::new();
        if let Some(this) = signature.this_type() {
            parameters.push(format!("this: {}", self.at(this, Binding::Function)?));
        }
        for (index, parameter) in signature.parameters.iter().enumerate() {
            let name = if self.is_exact() { format!("a{index}") } else { parameter.name.to_string() };
            let ty =
                if parameter.rest && parameter.ty == TypeId::ANY { self.core.array(TypeId::ANY) } else { parameter.ty };
            let (dots, mark) = (if parameter.rest { "..." } else { "" }, if parameter.optional { "?" } else { "" });
            parameters.push(format!("{dots}{name}{mark}: {}", self.at(ty, Binding::Function)?));
        }
        Some(format!(
            "{generics}({}){before_result}{}",
            parameters.join(", "),
            self.at(signature.result, Binding::Function)?
        ))
    }
}

fn list(text: String, readonly: bool) -> Text {
    if readonly { (format!("readonly {text}"), Binding::Operator) } else { (text, Binding::Primary) }
}
