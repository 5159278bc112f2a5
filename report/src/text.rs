//! Keeps text from a library or a declaration from acting on whatever shows it.

use std::fmt::Write;

/// Control characters, and those that reorder or break a line.
pub fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line, with active characters spelt as in JavaScript.
pub fn line(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\n' => result.push_str("\\n"),
            '\t' => result.push_str("    "),
            _ if is_active(character) => drop(write!(result, "\\u{:04x}", character as u32)),
            _ => result.push(character),
        }
    }
    result
}

/// Like [`line`], but line breaks stay.
pub fn lines(text: &str) -> String {
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// Disarms what CI runners read as commands in a log: `::` at the start of a line, and `##[` or `##vso[` anywhere.
pub fn without_commands(text: &str) -> String {
    let disarm = |line: &str| {
        let line = line.replace("##[", "##\\[").replace("##vso[", "##vso\\[");
        if line.trim_start().starts_with("::") { line.replacen("::", "\\::", 1) } else { line }
    };
    text.split_inclusive('\n').map(disarm).collect()
}

/// A message that is safe to print to a terminal or a CI log.
pub fn for_terminal(text: &str) -> String {
    without_commands(&lines(text))
}

/// The first `limit` characters.
pub fn clip(text: &str, limit: usize) -> String {
    text.char_indices().nth(limit).map_or_else(|| text.to_owned(), |(at, _)| format!("{}…", &text[..at]))
}

/// The last `limit` characters.
pub fn clip_start(text: &str, limit: usize) -> String {
    match text.char_indices().nth_back(limit) {
        Some((at, character)) => format!("…{}", &text[at + character.len_utf8()..]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn no_mix_of_pieces_makes_a_command_or_an_escape(
            pieces in prop::collection::vec(prop::sample::select(&["#", "[", ":", "vso", " ", "\t", "\r", "\n", "\x1b", "\u{85}", "\u{a0}"][..]), 0..40),
        ) {
            for line in for_terminal(&pieces.concat()).split('\n') {
                prop_assert!(!line.trim_start().starts_with("::") && !line.contains("##[") && !line.contains("##vso["));
                prop_assert!(!line.contains(is_active));
            }
        }
    }

    #[test]
    fn digests_never_change_since_code_scanning_stores_them() {
        assert_eq!(source::digest(["a", "b"]), "ab40d7820d408076");
    }
}
