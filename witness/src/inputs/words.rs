//! Strings and numbers that mean something to a function: from examples, its source and its parameters' names.

use check::SourceHints;
use fastrand::Rng;
use model::ValueKind;
use tscore::Literal;

use super::examples::{Example, Examples};
use super::{Slot, Style, patterns};
use crate::limits::MAX_NUMBER;

/// What a parameter's name, or the last word of it, usually calls for.
const STRINGS_BY_NAME: &[(&[&str], &[&str])] = &[
    (&["url", "uri", "href", "link", "origin"], &["https://example.invalid/a/b?c=1#d", "/a/b"]),
    (&["path", "file", "filename", "dir", "directory", "src", "dest"], &["a.txt", "b/c.js", "."]),
    (&["color", "colour", "hex"], &["#336699", "red"]),
    (&["version", "v"], &["1.2.3", "2.0.0"]),
    (&["range"], &[">=1.0.0", "1-5"]),
    (&["date", "time", "iso"], &["2020-01-02T03:04:05Z", "2020-01-02"]),
    (&["selector", "tag"], &["div", "a"]),
    (&["html", "xml", "markup"], &["<p id=\"a\">b</p>"]),
    (&["json"], &["{\"a\":1}"]),
    (&["query", "search"], &["a=1&b=2", "a"]),
    (&["encoding", "enc", "charset"], &["utf8", "hex"]),
    (&["locale", "lang", "language"], &["en", "en-US"]),
    (&["zone", "timezone"], &["UTC"]),
    (&["email"], &["a@example.invalid"]),
    (&["ip", "address"], &["127.0.0.1", "::1"]),
    (&["host", "hostname"], &["example.invalid"]),
    (&["pattern", "glob"], &["a*", "*.txt"]),
    (&["event"], &["click", "a"]),
    (&["method"], &["GET"]),
    (&["number", "num", "n"], &["12"]),
];

const COMMON_STRINGS: [&str; 6] = ["a", "b", "12", "one two", "a", ""];
const COMMON_NUMBERS: [f64; 8] = [1.0, 2.0, 3.0, 0.0, 0.5, 10.0, 0.0, 1.0];

#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    /// The name by which examples call the function. They may call a module by any name.
    pub function: Option<&'a str>,
    pub readme: &'a Examples,
    pub doc: &'a Examples,
    /// The arguments of calls in real use.
    pub recorded: &'a [Vec<Example>],
    pub source: Option<&'a SourceHints>,
    /// Strings that choosy functions of this library have accepted.
    pub accepted: &'a [String],
}

impl<'a> Vocabulary<'a> {
    pub fn string(&self, slot: Slot, style: Style, rng: &mut Rng) -> String {
        let shown = self.shown(slot).filter_map(|example| match example {
            Example::Literal(Literal::String(text)) => Some(&**text),
            _ => None,
        });
        let named = strings_by_name(slot.name);
        let all = |texts: &'a [String]| texts.iter().map(String::as_str).collect::<Vec<_>>();
        let likely = [shown.collect(), named.to_vec(), all(self.accepted)];
        let pattern = self.source.and_then(|source| rng.choice(&source.patterns));
        let matching = pattern.and_then(|pattern| patterns::matching(pattern, rng));
        let text = match style {
            _ if let Some(Example::Literal(Literal::String(text))) = slot.shown => text,
            Style::Plain => likely[..2]
                .iter()
                .find_map(|texts| texts.first().copied())
                .unwrap_or(["a", "b"][slot.position % 2 * usize::from(slot.depth > 0)]),
            Style::Empty => "absent",
            Style::Full if slot.depth > 0 && slot.position % 3 == 2 && likely[..2].iter().all(Vec::is_empty) => "12",
            Style::Full => from_one_of(&likely, rng).unwrap_or("a"),
            Style::Random if let Some(matching) = matching.as_deref().filter(|_| rng.bool()) => matching,
            Style::Random => {
                let other = [
                    all(self.source.map_or(&[], |source| &source.strings)),
                    all(&self.doc.strings),
                    all(&self.readme.strings),
                    COMMON_STRINGS.to_vec(),
                ];
                from_one_of(&[&likely[..], &other[..]].concat(), rng).unwrap_or("a")
            }
        };
        // A function names `__proto__` to guard against it, and no user passes it.
        super::hosts::reserved(if leaves_the_folder(text) || text == "__proto__" { "a" } else { text })
    }

    pub fn number(&self, slot: Slot, style: Style, rng: &mut Rng) -> f64 {
        let is_modest = |number: &f64| number.abs() <= MAX_NUMBER;
        let shown = self.shown(slot).filter_map(|example| match example {
            Example::Literal(Literal::Number(number)) => Some(*number),
            _ => None,
        });
        let shown: Vec<_> = shown.filter(is_modest).collect();
        let word = last_word(slot.name);
        let is_index = matches!(&*word, "index" | "i" | "idx" | "offset" | "start" | "pos" | "position");
        let is_whole =
            matches!(&*word, "end" | "count" | "length" | "len" | "size" | "limit" | "line" | "column" | "depth");
        match style {
            _ if let Some(Example::Literal(Literal::Number(number))) = slot.shown
                && is_modest(number) =>
            {
                *number
            }
            Style::Plain | Style::Full if is_index => 0.0,
            Style::Plain => shown.first().copied().unwrap_or(COMMON_NUMBERS[slot.position % 3]),
            Style::Full => COMMON_NUMBERS[(slot.position + 1) % 3],
            Style::Empty => {
                if is_index {
                    7.0
                } else {
                    0.0
                }
            }
            Style::Random => {
                let source = self
                    .source
                    .iter()
                    .flat_map(|source| &source.numbers)
                    .copied()
                    .filter(|n| (0.0..=64.0).contains(n))
                    .collect();
                let number =
                    from_one_of(&[shown, source, COMMON_NUMBERS.to_vec(), COMMON_NUMBERS.to_vec()], rng).unwrap_or(1.0);
                if is_index || is_whole { number.trunc() } else { number }
            }
        }
    }

    /// The calls that the documentation shows.
    pub fn calls(&self) -> impl Iterator<Item = &'a [Example]> + use<'a> {
        self.recorded
            .iter()
            .chain(self.doc.calls(self.function))
            .chain(self.readme.calls(self.function))
            .map(Vec::as_slice)
    }

    fn shown(&self, slot: Slot) -> std::vec::IntoIter<&'a Example> {
        let shown: Vec<_> = match slot.depth {
            0 => self.calls().filter_map(|arguments| arguments.get(slot.position)).collect(),
            _ => self.doc.option(slot.name).iter().chain(self.readme.option(slot.name)).collect(),
        };
        shown.into_iter()
    }
}

/// Whether a text, as a path, names files that differ from one machine to the next. No witness may rest on those.
fn leaves_the_folder(text: &str) -> bool {
    const SYSTEM_FOLDERS: [&str; 11] = ["bin", "dev", "etc", "home", "opt", "proc", "root", "sys", "tmp", "usr", "var"];
    let mut segments = text.split('/');
    match segments.next() {
        Some("") => segments.next().is_some_and(|first| SYSTEM_FOLDERS.contains(&first)),
        first => matches!(first, Some("~" | "..")),
    }
}

/// Gives each source the same chance, however many values it has.
fn from_one_of<T: Copy>(sources: &[Vec<T>], rng: &mut Rng) -> Option<T> {
    let filled: Vec<_> = sources.iter().filter(|source| !source.is_empty()).collect();
    let source = rng.choice(filled)?;
    rng.choice(source).copied()
}

pub fn strings_by_name(name: &str) -> &'static [&'static str] {
    let word = last_word(name);
    STRINGS_BY_NAME.iter().find(|(names, _)| names.contains(&&*word)).map_or(&[], |(_, texts)| texts)
}

/// The usual last words of the names of each kind of value.
const KINDS_BY_NAME: [(ValueKind, &str); 6] = [
    (
        ValueKind::String,
        "key name str string text id path url message type msg prefix suffix separator sep delimiter format label title description \
         uri href file filename dir dirname directory ext extension encoding charset locale lang language selector tag html xml pattern \
         event method host hostname protocol namespace field property prop attr attribute unit word char pem hex token password username \
         header version template query src dest mime domain zone",
    ),
    (
        ValueKind::Number,
        "n num number index count size length len idx i x y z w width height depth radius angle offset start end pos position min max \
         amount ms delay duration timeout wait limit port level precision digits radix factor scale ratio opacity alpha zoom step \
         segments distance padding bits year month day hour minute second millisecond lat lng status times threshold weight",
    ),
    (
        ValueKind::Object,
        "obj object options opts opt config context target props attributes attrs settings params properties headers ctx req \
         request res response",
    ),
    (ValueKind::Array, "arr array list items values collection points keys names paths files nodes elements tokens"),
    (
        ValueKind::Function,
        "fn func callback cb handler listener iteratee predicate done next comparator iterator resolver middleware hook",
    ),
    (ValueKind::Boolean, "flag bool enabled enable strict force silent recursive deep loose"),
];

/// The likeliest kind of a value of which only the name is known.
pub fn kind_by_name(name: &str) -> Option<ValueKind> {
    let starts = |word: &str| name.strip_prefix(word).is_some_and(|rest| rest.starts_with(char::is_uppercase));
    if ["is", "has", "use", "no", "allow", "include", "skip", "should", "keep"].into_iter().any(starts) {
        return Some(ValueKind::Boolean);
    }
    let word = if starts("on") { "handler".to_owned() } else { last_word(name) };
    KINDS_BY_NAME.iter().find(|(_, words)| words.split(' ').any(|it| it == word)).map(|(kind, _)| *kind)
}

/// `baseUrl` and `base_url2` both give `url`.
pub fn last_word(name: &str) -> String {
    let name = name.trim_end_matches(|c: char| !c.is_ascii_alphabetic());
    let bytes = name.as_bytes();
    let is_start =
        |at: &usize| bytes[at - 1] == b'_' || (bytes[*at].is_ascii_uppercase() && bytes[at - 1].is_ascii_lowercase());
    name[(1..name.len()).rev().find(is_start).unwrap_or(0)..].to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_word_of_a_name_decides() {
        assert_eq!(
            ["baseUrl", "base_url2", "baseURL", "url", "é", ""].map(last_word),
            ["url", "url", "url", "url", "", ""]
        );
    }
}
