//! Names and values as source text. Everything from a library or declaration enters a program through here.

use check::Narrowing;
use model::Step;
use source::{is_identifier, quote};
use tscore::{Literal, MemberKey};

pub fn literal(literal: &Literal) -> String {
    match literal {
        Literal::Boolean(value) => value.to_string(),
        Literal::Number(value) if value.is_infinite() => if *value > 0.0 { "Infinity" } else { "-Infinity" }.to_owned(),
        Literal::Number(value) => value.to_string(),
        Literal::String(value) => quote(value),
        Literal::BigInt(digits) => digits.chars().filter(|c| c.is_ascii_digit() || *c == '-').chain(['n']).collect(),
    }
}

/// A key as an expression: `"size"` or `Symbol.iterator`.
pub fn key_value(key: &MemberKey) -> String {
    match key {
        MemberKey::WellKnown(name) if is_identifier(name) => format!("Symbol.{name}"),
        MemberKey::Name(name) | MemberKey::WellKnown(name) | MemberKey::Unique(name) => quote(name),
    }
}

/// A key as an object literal writes it.
pub fn property_name(key: &MemberKey) -> String {
    match key {
        MemberKey::Name(name) if is_identifier(name) && &**name != "__proto__" => name.to_string(),
        _ => format!("[{}]", key_value(key)),
    }
}

/// Reads a member or item of `holder`. An empty holder is the global scope.
pub fn access(holder: &str, step: &Step) -> String {
    let global = if holder.is_empty() { "globalThis" } else { holder };
    match step {
        Step::Member(MemberKey::Name(name)) if is_identifier(name) && holder.is_empty() => name.to_string(),
        Step::Member(MemberKey::Name(name)) if is_identifier(name) => format!("{holder}.{name}"),
        Step::Member(key) => format!("{global}[{}]", key_value(key)),
        Step::Index(index) if index.parse::<u32>().is_ok_and(|number| number.to_string() == **index) => {
            format!("{global}[{index}]")
        }
        Step::Index(name) => format!("{global}[{}]", quote(name)),
        Step::Instance => format!("{holder}.prototype"),
        Step::MapKey => format!("{holder}.keys()"),
        Step::MapValue => format!("{holder}.values()"),
        Step::Awaited => format!("(await {holder})"),
        Step::Element | Step::Call | Step::CallbackArgument { .. } | Step::Input { .. } => holder.to_owned(),
    }
}

/// The condition under which the compiler narrows `value`.
pub fn condition(value: &str, narrowing: &Narrowing) -> String {
    match narrowing {
        Narrowing::Defined | Narrowing::Constructor | Narrowing::Asynchronous | Narrowing::Impossible => {
            value.to_owned()
        }
        Narrowing::Object => format!("typeof {value} === \"object\""),
        Narrowing::Function => format!("typeof {value} === \"function\""),
        Narrowing::Array => format!("Array.isArray({value})"),
        Narrowing::NotArray => format!("!Array.isArray({value})"),
        Narrowing::Tagged(key, tag) => format!("{} === {}", access(value, &Step::Member(key.clone())), literal(tag)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_break_out_of_a_program() {
        assert_eq!(quote("a\"\\\n\u{1b}\u{2028}😀"), r#""a\"\\\n\u001b\u2028\ud83d\ude00""#);
        assert_eq!(access("lib", &Step::named("x); evil(")), r#"lib["x); evil("]"#);
        assert_eq!(access("lib", &Step::Index("007".into())), r#"lib["007"]"#);
        assert_eq!(property_name(&MemberKey::Name("__proto__".into())), r#"["__proto__"]"#);
    }
}
