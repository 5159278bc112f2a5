//! Literal arguments from the calls shown in a README or a doc comment.

use rustc_hash::FxHashMap;

use crate::limits::{EXAMPLES_PER_FUNCTION, MAX_EXAMPLE_LENGTH};

#[derive(Clone, Debug, PartialEq)]
pub enum Example {
    String(String),
    Number(f64),
}

#[derive(Debug, Default)]
pub struct Examples {
    /// By the name before the bracket: each argument's position and value.
    calls: FxHashMap<String, Vec<(usize, Example)>>,
    /// Every string argument, in the order written.
    pub strings: Vec<String>,
}

impl Examples {
    pub fn read(text: &str) -> Self {
        let mut examples = Self::default();
        for (bracket, _) in text.match_indices('(') {
            let before = &text[..bracket];
            let name =
                &before[before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_' || c == '$').len()..];
            if name.is_empty() || name == "require" {
                continue;
            }
            for (position, example) in leading_arguments(&text[bracket + 1..]) {
                if let Example::String(text) = &example
                    && examples.strings.len() < EXAMPLES_PER_FUNCTION
                    && !examples.strings.contains(text)
                {
                    examples.strings.push(text.clone());
                }
                let known = examples.calls.entry(name.to_owned()).or_default();
                if known.len() < EXAMPLES_PER_FUNCTION {
                    known.push((position, example));
                }
            }
        }
        examples
    }

    /// With no name, the function that is shown most.
    pub fn arguments<'a>(
        &'a self,
        function: Option<&str>,
        position: usize,
    ) -> impl Iterator<Item = &'a Example> + use<'a> {
        let commonest =
            || self.calls.iter().filter(|(name, _)| *name != "log").max_by_key(|(name, known)| (known.len(), *name));
        let known = function.map_or_else(|| commonest().map(|(_, known)| known), |name| self.calls.get(name));
        let known = known.into_iter().flatten();
        known.filter(move |(at, _)| *at == position).map(|(_, example)| example)
    }
}

/// The literals among the first arguments, up to one that is neither a literal nor a name.
fn leading_arguments(mut text: &str) -> Vec<(usize, Example)> {
    let mut found = Vec::new();
    for position in 0..4 {
        text = text.trim_start_matches(' ');
        let rest = match text.chars().next() {
            Some(quote @ ('\'' | '"' | '`')) => {
                let inside = &text[1..text.floor_char_boundary(MAX_EXAMPLE_LENGTH)];
                let Some(end) = inside.find([quote, '\n']).filter(|end| inside[*end..].starts_with(quote)) else {
                    break;
                };
                found.push((position, Example::String(inside[..end].replace("\\n", "\n").replace("\\\\", "\\"))));
                &text[end + 2..]
            }
            _ => {
                let rest = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_'));
                let number = text[..text.len() - rest.len()].parse().ok().filter(|number: &f64| number.is_finite());
                found.extend(number.map(|number| (position, Example::Number(number))));
                rest
            }
        };
        let Some(next) = rest.strip_prefix(',') else { break };
        text = next;
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_kept_by_function_and_position() {
        let examples =
            Examples::read("const v = require('v');\nv.bump('1.2.3', level, -2); // (it's é\nopen(\"never closed");
        let at = |position| examples.arguments(Some("bump"), position).cloned().collect::<Vec<_>>();
        assert_eq!(at(0), [Example::String("1.2.3".into())]);
        assert_eq!(at(1), []);
        assert_eq!(at(2), [Example::Number(-2.0)]);
        assert_eq!(examples.strings, ["1.2.3"]);
    }
}
