//! Strings that match a regular expression.

use fastrand::Rng;
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::limits::MAX_EXAMPLE_LENGTH;

/// What to take from a class of characters, best first.
const PLAIN: &str = "a1A-._ ";

/// A short text that the pattern's parts allow. `None` if it has a look-around or a back-reference.
pub fn matching(pattern: &str, rng: &mut Rng) -> Option<String> {
    let tree = ParserBuilder::new().unicode(false).utf8(false).build().parse(pattern).ok()?;
    let mut bytes = Vec::new();
    write(&tree, &mut bytes, rng)?;
    String::from_utf8(bytes).ok().filter(|text| !text.is_empty())
}

fn write(tree: &Hir, bytes: &mut Vec<u8>, rng: &mut Rng) -> Option<()> {
    match tree.kind() {
        HirKind::Empty | HirKind::Look(_) => {}
        HirKind::Literal(literal) => bytes.extend(&literal.0),
        HirKind::Class(class) => {
            let converted = if let Class::Unicode(class) = class { class.to_byte_class() } else { None };
            let ranges = if let Class::Bytes(class) = class { class } else { converted.as_ref()? }.ranges();
            let is_in = |byte: &u8| ranges.iter().any(|range| (range.start()..=range.end()).contains(byte));
            bytes.push(PLAIN.bytes().find(is_in).or(ranges.first().map(|range| range.start()))?);
        }
        HirKind::Repetition(repetition) => {
            let before = bytes.len();
            for _ in 0..repetition.min.max(u32::from(rng.bool())) {
                write(&repetition.sub, bytes, rng)?;
                if bytes.len() == before {
                    break;
                }
            }
        }
        HirKind::Capture(capture) => write(&capture.sub, bytes, rng)?,
        HirKind::Concat(parts) => parts.iter().try_for_each(|part| write(part, bytes, rng))?,
        HirKind::Alternation(choices) => write(rng.choice(choices)?, bytes, rng)?,
    }
    (bytes.len() <= MAX_EXAMPLE_LENGTH).then_some(())
}

#[test]
fn texts_follow_the_pattern_and_stay_short() {
    let text = |pattern| matching(pattern, &mut Rng::with_seed(1));
    assert_eq!(text(r"^\/\/[c-f]{3}:\d+(?:x|x)$").as_deref(), Some("//ccc:1x"));
    assert_eq!([r"(a{1000}){1000}", r"(a)\1", r"(\b{99999}){99999}"].map(text), [None, None, None]);
}
