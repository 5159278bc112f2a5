//! The one printer of shapes. Messages and fixes differ only in their spelling.

use tscore::Literal;

use crate::limits::SHOWN_KEY_CHARACTERS;
use crate::shape::{Record, Shape};
use crate::type_text::{binds_loosely, is_whole};

/// How one place writes the parts of a type. `None` means that it cannot.
pub trait Spelling {
    /// A class or a type parameter. `has_arguments` if the printer adds those.
    fn name(&mut self, name: &str, _has_arguments: bool) -> Option<String> {
        Some(name.to_owned())
    }

    fn declared(&mut self, text: &str) -> Option<String> {
        Some(text.to_owned())
    }

    fn literal(&self, literal: &Literal) -> String {
        literal.written()
    }

    fn list(&self, item: &str, _needs_parentheses: bool) -> String {
        if item.contains(' ') { format!("Array<{item}>") } else { format!("{item}[]") }
    }

    /// A function of which nothing more is known. It must be able to stand in a union.
    fn function(&self) -> String {
        "Function".to_owned()
    }

    fn has_receiver(&self) -> bool {
        true
    }

    /// It is for a reader, so every shape has a text, and a record shows only its keys.
    fn is_outline(&self) -> bool {
        false
    }
}

struct Plain;

impl Spelling for Plain {}

struct Outline;

impl Spelling for Outline {
    fn list(&self, item: &str, needs_parentheses: bool) -> String {
        if needs_parentheses { format!("Array<{item}>") } else { format!("{item}[]") }
    }

    fn is_outline(&self) -> bool {
        true
    }
}

impl Shape {
    /// A type that a declaration could give it, in no file's style.
    pub fn written(&self) -> Option<String> {
        self.print(&mut Plain)
    }

    pub fn outline(&self) -> String {
        self.print(&mut Outline).unwrap_or_default()
    }

    pub fn print(&self, spelling: &mut dyn Spelling) -> Option<String> {
        let is_outline = spelling.is_outline();
        let word = match self {
            Self::Unread | Self::Supplied(None) if !is_outline => return None,
            Self::Never | Self::Unknown | Self::Unread | Self::Supplied(None) => "unknown",
            Self::Void => "void",
            Self::Undefined => "undefined",
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::BigInt => "bigint",
            Self::Symbol => "symbol",
            Self::Object => "object",
            Self::Function(_) => return Some(spelling.function()),
            Self::Class(_) => "Function",
            Self::Receiver(_) if spelling.has_receiver() && !is_outline => "this",
            Self::Receiver(shape) => return shape.print(spelling),
            Self::Literal(literal) => return Some(spelling.literal(literal)),
            Self::Supplied(Some(name)) => return spelling.name(name, false),
            Self::Declared(text) => return spelling.declared(text).filter(|_| is_outline || is_whole(text)),
            Self::Promise(value) => {
                return Some(format!("{}<{}>", spelling.name("Promise", true)?, value.print(spelling)?));
            }
            Self::Record(record) => return if is_outline { Some(record.keys()) } else { record.print(spelling) },
            Self::List(item) => {
                let text = item.print(spelling)?;
                return Some(spelling.list(&text, item.is_loose() || matches!(**item, Self::Union(_))));
            }
            Self::Instance(class) if is_outline => &class.name,
            Self::Instance(class) if !class.can_be_written || !source::is_identifier(&class.name) => return None,
            Self::Instance(class) => {
                let name = spelling.name(&class.name, !class.arguments.is_empty())?;
                let arguments: Vec<_> = class.arguments.iter().map(|it| it.print(spelling)).collect::<Option<_>>()?;
                return Some(if arguments.is_empty() { name } else { format!("{name}<{}>", arguments.join(", ")) });
            }
            Self::Union(all) => {
                let mut texts = Vec::new();
                for shape in all {
                    let text = shape.print(spelling).map(|it| if shape.is_loose() { format!("({it})") } else { it })?;
                    texts.extend((!texts.contains(&text)).then_some(text));
                }
                return Some(texts.join(" | "));
            }
        };
        Some(word.to_owned())
    }

    fn is_loose(&self) -> bool {
        matches!(self, Self::Declared(text) if binds_loosely(text))
    }
}

impl Record {
    fn print(&self, spelling: &mut dyn Spelling) -> Option<String> {
        if self.has_more || !self.is_plain {
            return None;
        }
        let mut members = Vec::new();
        for (name, shape) in &self.members {
            let key = if source::is_identifier(name) {
                name.to_string()
            } else {
                spelling.literal(&Literal::String(name.clone()))
            };
            members.push(format!("{key}: {}", shape.print(spelling)?));
        }
        Some(braced(&members, "; "))
    }

    fn keys(&self) -> String {
        let names = self.members.iter().map(|(name, _)| name.chars().take(SHOWN_KEY_CHARACTERS).collect());
        let more = (self.has_more && !self.members.is_empty()).then(|| "...".to_owned());
        braced(&names.chain(more).collect::<Vec<_>>(), ", ")
    }
}

fn braced(parts: &[String], separator: &str) -> String {
    if parts.is_empty() { "{}".to_owned() } else { format!("{{ {} }}", parts.join(separator)) }
}
