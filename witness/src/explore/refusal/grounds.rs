//! Whether an error is about the type of an argument, or may be about its value.

use check::ValueKind;
use tscore::{Core, MemberKey, TypeId};

/// What V8 says when code uses `null` or `undefined` as an object.
const USES_NOTHING: [&str; 6] = [
    "Cannot read properties of",
    "Cannot set properties of",
    "Cannot destructure",
    "Cannot convert undefined or null",
    "Cannot use 'in' operator",
    "is not iterable",
];
/// What it says when code uses a number or a boolean as a list. In place of an object, a number may be an unknown id.
const USES_PRIMITIVE: [&str; 4] =
    ["is not iterable", "Cannot create property", "Cannot use 'in' operator", "CreateListFromArrayLike"];
/// A library's own message first says what it wants, and then perhaps what it got.
const WANTS: [&str; 8] = ["must", "should", "expect", "need", "require", "not a ", "not an ", "only"];
const GOT: [&str; 7] = ["received", " got", " but ", "instead", "found", "given", "actual"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thrown {
    pub name: String,
    pub message: String,
}

impl Thrown {
    /// The code that V8 could not call.
    pub fn failed_callee(&self) -> Option<&str> {
        self.message.split_once(" is not a function").map(|(callee, _)| callee)
    }

    /// Whether the engine itself failed on a value of one kind, where it would not on the other.
    pub fn is_engine_error(&self, core: &Core, refused: ValueKind, accepted: ValueKind) -> bool {
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| self.message.contains(phrase));
        let callee = self.failed_callee();
        let has = |kind, method: &str| {
            let ty = match kind {
                ValueKind::String => core.global_type("String", &[]),
                ValueKind::Number => core.global_type("Number", &[]),
                ValueKind::Array => core.global_type("Array", &[TypeId::ANY]),
                _ => None,
            };
            ty.is_some_and(|ty| core.member(ty, &MemberKey::Name(method.into())).is_some())
        };
        let method = callee.and_then(|callee| callee.rsplit_once('.')).map(|(_, method)| method);
        let lacks_method = method.is_some_and(|method| has(accepted, method) && !has(refused, method));
        self.name == "TypeError"
            && match refused {
                ValueKind::Undefined | ValueKind::Null => {
                    (says(&USES_NOTHING) && self.message.contains(refused.name()))
                        || self.message.ends_with("is not iterable")
                        || (accepted == ValueKind::Function && callee.is_some())
                }
                ValueKind::Number | ValueKind::Boolean => {
                    lacks_method || (accepted != ValueKind::Object && says(&USES_PRIMITIVE))
                }
                ValueKind::String | ValueKind::Array | ValueKind::Function => lacks_method,
                // A made-up object may just lack something.
                _ => false,
            }
    }

    /// Whether the library says that it wants the accepted kind, and not the refused one.
    pub fn asks_for(&self, refused: ValueKind, accepted: ValueKind) -> bool {
        let message = self.message.to_lowercase();
        let Some(start) = WANTS.iter().filter_map(|word| message.find(word)).min() else { return false };
        let wish = &message[start..];
        let wish = &wish[..GOT.iter().filter_map(|word| wish.find(word)).min().unwrap_or(wish.len())];
        let names = |kind: ValueKind| {
            let synonyms: &[&str] = match kind {
                ValueKind::Number => &["integer", "numeric", "finite", "positive"],
                ValueKind::Array => &["list", "[]", "iterable"],
                ValueKind::Object => &["instance", "buffer"],
                _ => &[],
            };
            wish.contains(kind.name()) || synonyms.iter().any(|word| wish.contains(word))
        };
        names(accepted) && !names(refused) && refused != ValueKind::Object
    }

    pub fn text(&self) -> String {
        let line = self.message.lines().next().unwrap_or_default();
        if self.name.is_empty() { line.to_owned() } else { format!("{}: {line}", self.name) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_counts_only_if_it_wants_the_one_kind_and_not_the_other() {
        let asks = |message: &str| {
            Thrown { name: "Error".into(), message: message.into() }.asks_for(ValueKind::Number, ValueKind::String)
        };
        assert!(asks("Expected a string but received a number"));
        assert!(asks("The \"path\" argument must be of type string. Received type number (1)"));
        assert!(!asks("port must be a string or an integer above 1023"));
        assert!(!asks("Invalid string length"));
        assert!(!asks("size must be 16"));
    }
}
