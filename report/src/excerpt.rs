//! Cuts the lines around a span out of a file, however long its lines are.

use source::Span;

use crate::limits::{BESIDE_MARK, CONTEXT_LINES, MAX_EXCERPT_LINE};
use crate::text::{clip, clip_start};
use crate::{Excerpt, Location};

impl Location {
    pub(crate) fn new(span: &Span, file: String) -> Self {
        let (line, column) = span.position();
        Self { file, line, column, excerpt: excerpt(span, line), span: Some(span.clone()) }
    }
}

fn excerpt(span: &Span, line: u32) -> Option<Excerpt> {
    let text = span.file.line(line)?;
    let start = text.floor_char_boundary(span.start.saturating_sub(span.file.line_start(line)?) as usize);
    let end = text.floor_char_boundary(start + span.end.saturating_sub(span.start) as usize);
    let (before, marked, after) = (&text[..start], &text[start..end], &text[end..]);
    if text.chars().nth(MAX_EXCERPT_LINE).is_some() {
        return Some(Excerpt {
            above: Vec::new(),
            before: clip_start(before, BESIDE_MARK),
            marked: clip(marked, 2 * BESIDE_MARK),
            after: clip(after, BESIDE_MARK),
            below: Vec::new(),
        });
    }
    let lines = |first: u32, end: u32| {
        (first.max(1)..end)
            .filter_map(|line| span.file.line(line))
            .map(|text| clip(text, MAX_EXCERPT_LINE))
            .collect::<Vec<_>>()
    };
    let mut below = lines(line + 1, line + 1 + CONTEXT_LINES);
    while below.pop_if(|text| text.trim().is_empty()).is_some() {}
    Some(Excerpt {
        above: lines(line.saturating_sub(CONTEXT_LINES), line),
        before: before.to_owned(),
        marked: marked.to_owned(),
        after: after.to_owned(),
        below,
    })
}

#[cfg(test)]
mod tests {
    use source::SourceFile;

    use super::*;

    fn excerpt_of(text: &str, marked: &str) -> Excerpt {
        let start = text.find(marked).unwrap() as u32;
        let span = Span::new(&SourceFile::new("a.js", text), start, start + marked.len() as u32);
        Location::new(&span, "a.js".into()).excerpt.unwrap()
    }

    #[test]
    fn a_span_over_several_lines_is_marked_on_its_first() {
        let excerpt = excerpt_of("1\r\n2\r\n3\r\né = f(\r\n5)\r\n", "f(\r\n5)");
        assert_eq!((excerpt.above, excerpt.below), (vec!["2".into(), "3".into()], vec!["5)".into()]));
        assert_eq!([excerpt.before, excerpt.marked, excerpt.after], ["é = ", "f(", ""]);
    }

    #[test]
    fn a_minified_line_keeps_only_the_part_around_the_span() {
        let excerpt = excerpt_of(&format!("//\n{0}return 1{0}", "é;".repeat(50_000)), "return 1");
        assert_eq!(excerpt.before, format!("…{}", "é;".repeat(15)));
        assert_eq!(excerpt.after, format!("{}…", "é;".repeat(15)));
        assert!(excerpt.above.is_empty());
    }
}
