//! `// tscheck-ignore RULE: reason`, which silences the named rules on one member.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use project::Error;
use source::{Language, SourceFile, Span, TokenKind, Tokens};

use crate::rule_named;

const MARKER: &str = "tscheck-ignore";

/// The comments of the files that have findings.
#[derive(Default)]
pub struct Comments {
    files: BTreeMap<PathBuf, Vec<Comment>>,
    /// Comments that silence nothing because they are miswritten.
    pub mistakes: Vec<String>,
}

pub struct Comment {
    rules: Vec<&'static str>,
    pub reason: Option<String>,
    covers: Range<usize>,
}

impl Comments {
    pub fn silencing(&mut self, rule: &str, place: &Span) -> Option<&Comment> {
        let file = &place.file;
        let comments = self.files.entry(file.path().into()).or_insert_with(|| read(file, &mut self.mistakes));
        let at = place.start as usize;
        comments.iter().find(|comment| comment.rules.contains(&rule) && comment.covers.contains(&at))
    }
}

fn read(file: &SourceFile, mistakes: &mut Vec<String>) -> Vec<Comment> {
    let text = file.text();
    let mut comments = Vec::new();
    if !text.contains(MARKER) {
        return comments;
    }
    for (Range { start, end }, previous) in tokens_from(text, 0).comments() {
        for (offset, _) in text[start..end].match_indices(MARKER) {
            let at = start + offset;
            match directive(text[at + MARKER.len()..end].lines().next().unwrap_or_default()) {
                Ok((rules, reason)) => {
                    let line = line_start(text, start);
                    let trails = previous.is_some_and(|code| code.end as usize > line) && ends_line(text, end);
                    let covers = if trails { line..start } else { end..member_end(text, end) };
                    comments.push(Comment { rules, reason, covers });
                }
                // Prose may mention the marker.
                Err(_) if text[line_start(text, at).max(start)..at].contains(char::is_alphanumeric) => {}
                Err(mistake) => {
                    let (line, _) = file.position(at as u32);
                    mistakes.push(format!("{}:{line}: {mistake}", file.path().display()));
                }
            }
        }
    }
    comments
}

/// The rules and the reason in what follows the marker.
fn directive(words: &str) -> Result<(Vec<&'static str>, Option<String>), Error> {
    let mut rest = words.trim_end_matches("*/").trim().trim_start_matches(':');
    let mut rules = Vec::new();
    loop {
        rest = rest.trim_start();
        let (name, after) = rest.split_at(rest.find([':', ',', ' ', '\t']).unwrap_or(rest.len()));
        if name.is_empty() {
            return Err(Error::Settings(format!("the comment names no rule. Write `// {MARKER} RULE: reason`")));
        }
        rules.push(rule_named(name)?.name);
        let Some(more) = after.trim_start().strip_prefix(',') else {
            let reason = after.trim_start_matches([':', '-', ' ', '\t']);
            return Ok((rules, (!reason.is_empty()).then(|| reason.to_owned())));
        };
        rest = more;
    }
}

/// Where the member that starts after `at` ends. A class or namespace ends at its body, whose members are their own.
fn member_end(text: &str, at: usize) -> usize {
    const WITH_BODY: [&str; 5] = ["class", "interface", "namespace", "module", "enum"];
    const LEADING: [&str; 13] = [
        "export",
        "declare",
        "default",
        "abstract",
        "static",
        "readonly",
        "public",
        "protected",
        "const",
        "let",
        "var",
        "function",
        "type",
    ];
    const JOINING: [&str; 7] = [":", "|", "&", "=", "=>", "?", "."];
    let mut depth = 0_usize;
    let mut previous = "";
    let (mut has_name, mut has_body) = (false, false);
    for token in tokens_from(text, at) {
        let code = token.text(text);
        if depth == 0 {
            has_body |= matches!(token.kind, TokenKind::Word | TokenKind::String) && WITH_BODY.contains(&previous);
            let goes_on = !has_name || previous == "extends" || JOINING.contains(&previous) || JOINING.contains(&code);
            let ends = if has_body { code == "{" } else { code == "," || (token.after_newline && !goes_on) };
            if ends || [";", "}", ")", "]"].contains(&code) {
                return token.start as usize;
            }
        }
        match code {
            "(" | "[" | "{" | "<" => depth += 1,
            ")" | "]" | "}" | ">" => depth = depth.saturating_sub(1),
            _ => {}
        }
        has_name |= !LEADING.contains(&code);
        previous = code;
    }
    text.len()
}

fn tokens_from(text: &str, at: usize) -> Tokens<'_> {
    Tokens::within(text, at as u32, text.len() as u32, Language::Declarations)
}

fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind(['\r', '\n']).map_or(0, |end| end + 1)
}

fn ends_line(text: &str, at: usize) -> bool {
    text[at..].trim_start_matches([' ', '\t']).chars().next().is_none_or(|next| matches!(next, '\r' | '\n'))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The text that each comment covers, with `@` for the marker and a rule.
    fn covered(text: &str) -> Vec<String> {
        let file = SourceFile::new("a.d.ts", text.replace('@', "tscheck-ignore return-type"));
        let words =
            |comment: &Comment| file.text()[comment.covers.clone()].split_whitespace().collect::<Vec<_>>().join(" ");
        read(&file, &mut Vec::new()).iter().map(words).collect()
    }

    #[test]
    fn a_comment_covers_the_next_member_and_no_more() {
        let cases = [
            ("// @\na(): T;\nb(): T;", "a(): T"),
            ("// @\r\na(\r\n x: ';',\r\n): Map<K, V>\r\nb(): T", "a( x: ';', ): Map<K, V>"),
            ("/**\n * Docs.\n * @: why\n */\na:\n | A\n | (() => B)\nb: T", "a: | A | (() => B)"),
            ("// @\n/** Docs. */\na: T }", "/** Docs. */ a: T"),
            ("{ b: T; /* @ */ a: T, c: T }", "a: T"),
            ("// @\nexport class A<T = {}>\n extends B {\n m(): T }", "export class A<T = {}> extends B"),
            ("// @\nmodule: { a: T }\nb: T", "module: { a: T }"),
            ("// @\nexport declare const\n  a: T\nconst b: T", "export declare const a: T"),
            ("// @\ntype: `/*${T}`\nb: T", "type: `/*${T}`"),
            ("a(): T; // @\nb(): T;", "a(): T;"),
        ];
        for (text, member) in cases {
            assert_eq!(covered(text), [member], "{text}");
        }
    }

    #[test]
    fn the_marker_in_a_string_is_no_comment() {
        assert!(covered(r#"a: "\" // @"; b: T"#).is_empty());
    }

    #[test]
    fn rules_may_be_listed_or_follow_a_colon_and_prose_is_no_mistake() {
        let text = "// tscheck-ignore return-type, void-result: why\n// tscheck-ignore: member-type\n\
                    /** Use the tscheck-ignore comment sparingly. */";
        let mut mistakes = Vec::new();
        let comments = read(&SourceFile::new("a.d.ts", text), &mut mistakes);
        assert_eq!(
            comments.iter().map(|it| (&it.rules[..], it.reason.as_deref())).collect::<Vec<_>>(),
            [(&["return-type", "void-result"][..], Some("why")), (&["member-type"][..], None)]
        );
        assert!(mistakes.is_empty(), "{mistakes:?}");
    }

    #[test]
    fn a_reason_is_kept_and_a_mistake_is_named() {
        let text = "/* tscheck-ignore void-result -- known */\n// tscheck-ignore\n// tscheck-ignore return-typ";
        let mut mistakes = Vec::new();
        let comments = read(&SourceFile::new("a.d.ts", text), &mut mistakes);
        assert_eq!(
            comments.iter().map(|it| (it.rules[0], it.reason.as_deref())).collect::<Vec<_>>(),
            [("void-result", Some("known"))]
        );
        assert!(mistakes[0].starts_with("a.d.ts:2: the comment names no rule"));
        assert!(mistakes[1].ends_with("Did you mean `return-type`?"));
    }
}
