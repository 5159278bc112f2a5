//! `// tscheck-ignore RULE: reason`, which silences one rule on one member.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use check::{Finding, Rule};
use source::SourceFile;

use crate::commands::rule_named;

const MARKER: &str = "tscheck-ignore";

/// The comments of the files that have findings.
#[derive(Default)]
pub struct Comments {
    files: BTreeMap<PathBuf, Vec<Comment>>,
    /// Comments that silence nothing because they are miswritten.
    pub mistakes: Vec<String>,
}

pub struct Comment {
    rule: Rule,
    pub reason: Option<String>,
    covers: Range<usize>,
}

impl Comments {
    pub fn silencing(&mut self, finding: &Finding) -> Option<&Comment> {
        let file = &finding.declaration.file;
        let comments = self.files.entry(file.path().into()).or_insert_with(|| read(file, &mut self.mistakes));
        let at = finding.declaration.start as usize;
        comments.iter().find(|comment| comment.rule == finding.rule && comment.covers.contains(&at))
    }
}

fn read(file: &SourceFile, mistakes: &mut Vec<String>) -> Vec<Comment> {
    let text = file.text();
    let mut comments = Vec::new();
    let mut at = if text.contains(MARKER) { 0 } else { text.len() };
    let mut line_start = 0;
    let mut code_on_line = false;
    while let Some((token, end)) = token(text, at) {
        match token {
            Token::Comment => {
                for (offset, _) in text[at..end].match_indices(MARKER) {
                    let words = text[at + offset + MARKER.len()..end].lines().next().unwrap_or_default();
                    let trails = code_on_line && ends_line(text, end);
                    match directive(words) {
                        Ok((rule, reason)) => {
                            let covers = if trails { line_start..at } else { end..member_end(text, end) };
                            comments.push(Comment { rule, reason, covers });
                        }
                        Err(mistake) => {
                            let (line, _) = file.position((at + offset) as u32);
                            mistakes.push(format!("{}:{line}: {mistake}", file.path().display()));
                        }
                    }
                }
            }
            Token::LineEnd => (line_start, code_on_line) = (end, false),
            Token::Space => {}
            Token::Code(_) => code_on_line = true,
        }
        at = end;
    }
    comments
}

fn directive(words: &str) -> Result<(Rule, Option<String>), String> {
    let words = words.trim_end_matches("*/").trim();
    let (name, reason) = words.split_once([':', ' ', '\t']).unwrap_or((words, ""));
    if name.is_empty() {
        return Err(format!("the comment names no rule. Write `// {MARKER} RULE: reason`"));
    }
    let reason = reason.trim_start_matches([':', '-', ' ', '\t']);
    Ok((rule_named(name)?, (!reason.is_empty()).then(|| reason.to_owned())))
}

/// Where the member that starts after `at` ends. A class or namespace ends at its body, whose members are their own.
fn member_end(text: &str, mut at: usize) -> usize {
    let mut depth = 0_usize;
    let mut previous = "";
    let mut has_body = false;
    let mut after_line_end = false;
    while let Some((token, end)) = token(text, at) {
        after_line_end |= token == Token::LineEnd;
        if let Token::Code(code) = token {
            if depth == 0 {
                let is_name = code.starts_with(|first: char| is_word(first) || first == '"' || first == '\'');
                has_body |= is_name && ["class", "interface", "namespace", "module", "enum"].contains(&previous);
                let goes_on = ["", ":", "|", "&", "=", "=>", "?", ".", "extends"].contains(&previous)
                    || [":", "|", "&", "=", "=>", "?", "."].contains(&code);
                let ends = if has_body { code == "{" } else { code == "," || (after_line_end && !goes_on) };
                if ends || [";", "}", ")", "]"].contains(&code) {
                    return at;
                }
            }
            match code {
                "(" | "[" | "{" | "<" => depth += 1,
                ")" | "]" | "}" | ">" => depth = depth.saturating_sub(1),
                _ => {}
            }
            (previous, after_line_end) = (code, false);
        }
        at = end;
    }
    at
}

fn ends_line(text: &str, at: usize) -> bool {
    text[at..].trim_start_matches([' ', '\t']).chars().next().is_none_or(|next| matches!(next, '\r' | '\n'))
}

#[derive(PartialEq)]
enum Token<'a> {
    Space,
    LineEnd,
    Comment,
    Code(&'a str),
}

/// The token at `at` and its end. Declarations have no regular expressions, so this much of a lexer is enough.
fn token(text: &str, at: usize) -> Option<(Token<'_>, usize)> {
    let rest = &text[at..];
    let first = rest.chars().next()?;
    let (token, length) = match first {
        '\r' | '\n' => (Some(Token::LineEnd), Some(1)),
        '/' if rest.starts_with("//") => (Some(Token::Comment), rest.find(['\r', '\n'])),
        '/' if rest.starts_with("/*") => (Some(Token::Comment), rest[2..].find("*/").map(|close| close + 4)),
        '=' if rest.starts_with("=>") => (None, Some(2)),
        '"' | '\'' | '`' => {
            let mut escaped = false;
            let closes = |next: char| {
                !std::mem::replace(&mut escaped, false) && {
                    escaped = next == '\\';
                    next == first
                }
            };
            (None, rest[1..].find(closes).map(|close| close + 2))
        }
        _ if is_word(first) => (None, rest.find(|next| !is_word(next))),
        _ => (first.is_whitespace().then_some(Token::Space), Some(first.len_utf8())),
    };
    let length = length.unwrap_or(rest.len());
    Some((token.unwrap_or(Token::Code(&rest[..length])), at + length))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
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
    fn a_reason_is_kept_and_a_mistake_is_named() {
        let text = "/* tscheck-ignore void-result -- known */\n// tscheck-ignore\n// tscheck-ignore return-typ";
        let mut mistakes = Vec::new();
        let comments = read(&SourceFile::new("a.d.ts", text), &mut mistakes);
        assert_eq!(
            comments.iter().map(|it| (it.rule, it.reason.as_deref())).collect::<Vec<_>>(),
            [(Rule::VoidResult, Some("known"))]
        );
        assert!(mistakes[0].starts_with("a.d.ts:2: the comment names no rule"));
        assert!(mistakes[1].ends_with("Did you mean `return-type`?"));
    }
}
