//! Finds the name that a misspelt one was meant to be.

use std::sync::Arc;

use source::{Language, SourceFile, TokenKind, Tokens};
use tscore::{Core, Member};

use crate::limits::{SPELLING_NEIGHBOURS, TWICE_MISSPELT};

/// A name that exists, in place of a declared one that is nearly the same.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Respelling {
    pub name: Arc<str>,
    /// Only a slip of the keyboard explains the difference.
    pub is_slip: bool,
}

pub struct Spellings {
    /// Each name with its lower case.
    names: Vec<(Arc<str>, String)>,
    /// Positions in `names`, sorted by the lower case, and by its reverse.
    forwards: Vec<usize>,
    backwards: Vec<usize>,
}

impl FromIterator<Arc<str>> for Spellings {
    fn from_iter<I: IntoIterator<Item = Arc<str>>>(names: I) -> Self {
        let names: Vec<_> = names.into_iter().map(|name| (name.clone(), name.to_lowercase())).collect();
        let mut forwards: Vec<_> = (0..names.len()).collect();
        let mut backwards = forwards.clone();
        forwards.sort_by_key(|&at| &names[at].1);
        backwards.sort_by(|&a, &b| names[a].1.bytes().rev().cmp(names[b].1.bytes().rev()));
        Self { names, forwards, backwards }
    }
}

impl Spellings {
    /// The name that a member may have been meant to have. Another word, number or byte order is another member.
    pub fn respelling(&self, core: &Core, member: &Member) -> Option<Respelling> {
        let declared = member.key.as_name()?;
        let name = self.nearest(declared, if declared.len() < TWICE_MISSPELT { 1 } else { 2 })?.clone();
        let is_slip = match difference(declared, &name) {
            Difference::Meaning => return None,
            Difference::Case => true,
            Difference::Unclear => false,
            Difference::Keystroke(word) => {
                let standard = core.global_type("Object", &[]).and_then(|ty| core.shape(ty).members.first().cloned());
                !standard.iter().chain([member]).any(|it| has_word(&it.span.file, word, declared))
            }
        };
        Some(Respelling { name, is_slip })
    }

    /// The closest name within so many edits, the first of equals. Case is ignored.
    pub fn nearest(&self, name: &str, edits: usize) -> Option<&Arc<str>> {
        if name.len() < 3 {
            return None;
        }
        let lower = name.to_lowercase();
        let forwards = around(&self.forwards, |at| self.names[at].1 < lower);
        let backwards = around(&self.backwards, |at| self.names[at].1.bytes().rev().lt(lower.bytes().rev()));
        let is_candidate = |at: &&usize| {
            let other = &self.names[**at].0;
            // `_size` beside a declared `size` is a private field, not a slip of the finger.
            other.len().abs_diff(name.len()) <= edits && other.trim_matches(['_', '$']) != name.trim_matches(['_', '$'])
        };
        let candidates = forwards.iter().chain(backwards).filter(is_candidate);
        let (distance, at) = candidates.map(|&at| (strsim::osa_distance(&lower, &self.names[at].1), at)).min()?;
        (distance <= edits).then(|| &self.names[at].0)
    }
}

#[derive(Debug, PartialEq, Eq)]
enum Difference<'a> {
    Case,
    /// One key was missed, added, swapped with the next or hit in place of its neighbour, in this word.
    Keystroke(&'a str),
    Unclear,
    Meaning,
}

fn difference<'a>(declared: &'a str, real: &str) -> Difference<'a> {
    if declared.eq_ignore_ascii_case(real) {
        return Difference::Case;
    } else if !(declared.is_ascii() && real.is_ascii()) {
        return Difference::Unclear;
    }
    let start = declared.bytes().zip(real.bytes()).take_while(|(a, b)| a == b).count();
    let end = declared[start..].bytes().rev().zip(real[start..].bytes().rev()).take_while(|(a, b)| a == b).count();
    let (typed, meant) = (&declared.as_bytes()[start..declared.len() - end], &real.as_bytes()[start..real.len() - end]);
    let (offset, word) = words(declared).take_while(|(offset, _)| *offset <= start).last().unwrap_or((0, declared));
    let is_doubled = |letter: &u8| declared.as_bytes()[..start].last() == Some(letter);
    let has = |test: fn(&u8) -> bool| typed.iter().chain(meant).any(test);
    match (typed, meant) {
        _ if has(u8::is_ascii_digit) => Difference::Meaning,
        ([a, b], [c, d]) if a == d && b == c => Difference::Keystroke(word),
        ([], [letter]) | ([letter], []) if is_doubled(letter) => Difference::Keystroke(word),
        // `toRGB` and `toRGBA`, `item` and `items`, `sin` and `asin`.
        ([], _) | (_, []) if end == 0 && has(u8::is_ascii_uppercase) => Difference::Meaning,
        ([], _) | (_, []) if start == 0 || end == 0 || !has(u8::is_ascii_alphabetic) => Difference::Unclear,
        ([], [b's']) | ([b's'], []) if start + typed.len() == offset + word.len() || start == offset => {
            Difference::Unclear
        }
        ([], [_]) | ([_], []) => Difference::Keystroke(word),
        ([_, ..], [_, ..]) if start == offset || has(u8::is_ascii_uppercase) => Difference::Meaning,
        ([a], [b]) if are_neighbours(*a, *b) => Difference::Keystroke(word),
        _ => Difference::Unclear,
    }
}

fn are_neighbours(one: u8, other: u8) -> bool {
    ["qwertyuiop", "asdfghjkl", "zxcvbnm"]
        .iter()
        .flat_map(|row| row.as_bytes().windows(2))
        .any(|it| it == [one, other] || it == [other, one])
}

/// The words of `readUInt8_le`, each with its offset.
fn words(name: &str) -> impl Iterator<Item = (usize, &str)> {
    let bytes = name.as_bytes();
    let starts_word = move |at: usize| {
        let is_capital = bytes[at].is_ascii_uppercase();
        !bytes[at - 1].is_ascii_alphabetic()
            || !bytes[at].is_ascii_alphabetic()
            || (is_capital
                && (bytes[at - 1].is_ascii_lowercase() || bytes.get(at + 1).is_some_and(u8::is_ascii_lowercase)))
    };
    let ends = (1..=name.len()).filter(move |at| *at == name.len() || name.is_char_boundary(*at) && starts_word(*at));
    ends.scan(0, move |start, end| Some((*start, &name[std::mem::replace(start, end)..end])))
}

/// Whether a name other than `own` has the word in it, which shows that it is a word and no slip.
fn has_word(file: &SourceFile, word: &str, own: &str) -> bool {
    let text = file.text();
    let names = Tokens::within(text, 0, text.len() as u32, Language::Declarations)
        .filter(|token| token.kind == TokenKind::Word);
    names
        .map(|token| token.text(text))
        .filter(|name| *name != own)
        .flat_map(words)
        .any(|(_, it)| it.eq_ignore_ascii_case(word))
}

fn around(sorted: &[usize], is_before: impl Fn(usize) -> bool) -> &[usize] {
    let place = sorted.partition_point(|&at| is_before(at));
    &sorted[place.saturating_sub(SPELLING_NEIGHBOURS)..sorted.len().min(place + SPELLING_NEIGHBOURS)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_word_number_or_byte_order_is_another_name() {
        let others = [
            "sin min",
            "getWidth setWidth",
            "readWordBE readWordLE",
            "readInt8 readInt16",
            "toRGBA toRGB",
            "getX getY",
        ];
        let unclear = ["RuleARN RoleArn", "item items", "tan atan", "getItemList getItemsList", "maxsize max_size"];
        let of = |pair: &'static str| pair.split_once(' ').map(|(declared, real)| difference(declared, real)).unwrap();
        assert_eq!(others.map(of).into_iter().find(|it| *it != Difference::Meaning), None);
        assert!(unclear.map(of).iter().all(|it| matches!(it, Difference::Unclear | Difference::Meaning)));
        let slips = ["lenght length", "flwLevel flowLevel", "setWidyh setWidth", "adress address"].map(of);
        assert_eq!(slips, ["lenght", "flw", "Widyh", "adress"].map(Difference::Keystroke));
    }

    #[test]
    fn a_slip_at_either_end_is_found_among_many_names() {
        let name = |index: u32| format!("{:08x}", index.wrapping_mul(0x9e37_79b9));
        let spellings: Spellings = (0..30_000).map(|index| name(index).into()).collect();
        for real in (0..30_000).step_by(3).map(name) {
            for slip in [format!("z{real}"), format!("{real}z")] {
                assert_eq!(spellings.nearest(&slip, 1).map(|name| &**name), Some(&*real));
            }
        }
        assert_eq!(spellings.nearest("unrelated", 2), None);
    }
}
