//! JSON that is also safe to print.

use std::fmt::Write;

use serde::Serialize;

use crate::text::is_active;

pub fn render(value: &impl Serialize) -> String {
    inert(&serde_json::to_string_pretty(value).expect("reports have only string keys")) + "\n"
}

/// JSON allows characters in strings that terminals and CI runners act on. Escaping them changes no value.
pub fn inert(json: &str) -> String {
    let mut result = String::with_capacity(json.len() + 1);
    for character in json.chars() {
        if (character != '\n' && is_active(character)) || (character == '#' && result.ends_with('#')) {
            let _ = write!(result, "\\u{:04x}", character as u32);
        } else {
            result.push(character);
        }
    }
    result
}
