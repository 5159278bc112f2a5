//! The guard that keeps recursive parsers and tree walks within their stack.

use std::path::PathBuf;

use crate::SourceFile;
use crate::tokens::{Language, Token, TokenKind, Tokens};

/// How many brackets may be open at once. Each dot in a namespace's name stands for one.
pub const MAX_BRACKET_DEPTH: u32 = 500;
/// How many operators or statement heads may enclose one another without brackets, as in `a + b + c` or `else if`.
pub const MAX_CHAIN_LENGTH: u32 = 10_000;
/// A stack on which any file that passes [`check_nesting`] can be parsed and walked.
pub const STACK_BYTES: usize = 256 << 20;

#[derive(Debug, thiserror::Error)]
#[error("{}:{line}:{column}: {what} deeper than the limit of {limit}", path.display())]
pub struct NestingError {
    pub path: PathBuf,
    pub line: u32,
    pub column: u32,
    pub what: &'static str,
    pub limit: u32,
}

/// Refuses, in one pass, a file whose syntax tree could be too deep to parse.
pub fn check_nesting(file: &SourceFile, language: Language) -> Result<(), NestingError> {
    check_nesting_within(file, 0, file.text().len() as u32, language)
}

/// As [`check_nesting`], for the range of a file that is about to be parsed.
pub fn check_nesting_within(file: &SourceFile, start: u32, end: u32, language: Language) -> Result<(), NestingError> {
    let text = file.text();
    let mut depth = Depth::default();
    for token in Tokens::within(text, start, end, language) {
        depth.step(token, token.text(text), language);
        let (what, limit) = if depth.outer.len() as u32 > MAX_BRACKET_DEPTH {
            ("brackets nest", MAX_BRACKET_DEPTH)
        } else if depth.outer.len() as u32 + depth.enclosing_dots + depth.level.dots > MAX_BRACKET_DEPTH {
            ("namespaces nest", MAX_BRACKET_DEPTH)
        } else if depth.enclosing + depth.level.links() > MAX_CHAIN_LENGTH {
            ("operators or statements chain", MAX_CHAIN_LENGTH)
        } else {
            continue;
        };
        let (line, column) = file.position(token.start);
        return Err(NestingError { path: file.path().into(), line, column, what, limit });
    }
    Ok(())
}

/// The unfinished chains between one pair of brackets.
#[derive(Clone, Copy, Default)]
struct Level {
    operators: u32,
    /// Statement heads and conditionals, which a comma or a union's bar does not end.
    heads: u32,
    /// The dots in the name of the namespace that is being declared.
    dots: u32,
    is_angle: bool,
}

impl Level {
    fn links(self) -> u32 {
        self.operators + self.heads
    }
}

/// An upper bound on the depth of the tree at the current token.
#[derive(Default)]
struct Depth {
    level: Level,
    outer: Vec<Level>,
    /// The links of all the outer levels.
    enclosing: u32,
    enclosing_dots: u32,
    in_namespace_name: bool,
    after_operand: bool,
    after_brace: bool,
    after_semicolon: bool,
}

impl Depth {
    fn step(&mut self, token: Token, text: &str, language: Language) {
        let is_types = language == Language::Declarations;
        let is_word = token.kind == TokenKind::Word;
        let continues =
            is_word && matches!(text, "else" | "catch" | "finally" | "in" | "instanceof" | "extends" | "as");
        let starts_operand = is_word || matches!(token.kind, TokenKind::String | TokenKind::Number);
        let new_statement = starts_operand && (self.after_brace || (self.after_operand && token.after_newline));
        if (self.after_semicolon || new_statement) && !continues {
            self.level = Level { is_angle: self.level.is_angle, ..Level::default() };
        }
        if is_types {
            self.count_dots(token, text);
        }
        let after_brace = std::mem::take(&mut self.after_brace);
        (self.after_operand, self.after_semicolon) = (false, false);
        match token.kind {
            TokenKind::Word => match text {
                "if" | "for" | "while" | "do" | "with" => self.level.heads += 1,
                "else" => self.level.operators = 0,
                "case" => self.level = Level::default(),
                "new" | "typeof" | "void" | "delete" | "await" | "yield" | "in" | "instanceof" | "extends" | "as"
                | "keyof" | "readonly" | "unique" | "infer" | "is" | "class" | "satisfies" => self.level.operators += 1,
                _ => self.after_operand = true,
            },
            TokenKind::TemplateHead => self.open(false),
            TokenKind::TemplateMiddle => self.level = Level::default(),
            TokenKind::TemplateTail => self.close(),
            TokenKind::Template => self.level.operators += 1,
            TokenKind::Punctuation(b'{') if after_brace => {
                self.level.operators = 0;
                self.open(false);
            }
            TokenKind::Punctuation(b'(' | b'[' | b'{') => self.open(false),
            TokenKind::Punctuation(b'<') if is_types => self.open(true),
            TokenKind::Punctuation(b'>') if self.level.is_angle => self.close(),
            TokenKind::Punctuation(bracket @ (b')' | b']' | b'}')) => {
                self.close_angles();
                self.close();
                self.after_brace = bracket == b'}';
            }
            TokenKind::Punctuation(b';') => {
                self.close_angles();
                self.after_semicolon = true;
            }
            TokenKind::Punctuation(b',') => self.level.operators = 0,
            TokenKind::Punctuation(b'|' | b'&') if is_types => self.level.operators = 0,
            TokenKind::Punctuation(b'?') | TokenKind::Arrow if is_types => self.level.heads += 1,
            TokenKind::Punctuation(_) | TokenKind::Arrow => self.level.operators += 1,
            TokenKind::String | TokenKind::Number | TokenKind::Regex => self.after_operand = true,
        }
        if is_types && token.kind == TokenKind::Punctuation(b',') {
            self.level.heads = 0;
        }
    }

    fn count_dots(&mut self, token: Token, text: &str) {
        match token.kind {
            TokenKind::Punctuation(b'.') => self.level.dots += u32::from(self.in_namespace_name),
            TokenKind::Word if self.in_namespace_name => {}
            TokenKind::Word if matches!(text, "namespace" | "module") => {
                (self.in_namespace_name, self.level.dots) = (true, 0);
            }
            _ => self.in_namespace_name = false,
        }
    }

    fn open(&mut self, is_angle: bool) {
        self.enclosing_dots += self.level.dots;
        self.level.operators += 1;
        self.enclosing += self.level.links();
        self.outer.push(std::mem::replace(&mut self.level, Level { is_angle, ..Level::default() }));
    }

    fn close(&mut self) {
        if let Some(level) = self.outer.pop() {
            self.enclosing -= level.links();
            self.enclosing_dots -= level.dots;
            self.level = level;
        }
        self.after_operand = true;
    }

    /// A `<` still open here was a comparison or a shift.
    fn close_angles(&mut self) {
        while self.level.is_angle {
            self.close();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(text: String, language: Language) -> Option<String> {
        check_nesting(&SourceFile::new("a", text), language).err().map(|error| error.to_string())
    }

    #[test]
    fn deep_brackets_are_refused_with_the_limit_and_the_place() {
        let message = refusal("[".repeat(100_000), Language::JavaScript).unwrap();
        assert_eq!(message, "a:1:501: brackets nest deeper than the limit of 500");
        for opening in ["A<B, ", "`${", "{ a: "] {
            assert!(refusal(opening.repeat(1000), Language::Declarations).unwrap().contains("500"), "{opening}");
        }
    }

    #[test]
    fn chains_without_brackets_are_refused() {
        let script =
            ["a+", "!", "a.", "a=", "a?b:", "a=>", "if(a)", "if(a)b,c;else ", "if(a){}else ", "new ", "a:", "()", "``"];
        for link in script {
            assert!(refusal(link.repeat(20_000), Language::JavaScript).unwrap().contains("10000"), "{link}");
        }
        for link in ["keyof ", "[]", "() => a | ", "A extends B ? C | D : ", "A extends B ? {} : ", "a."] {
            assert!(refusal(link.repeat(20_000), Language::Declarations).unwrap().contains("10000"), "{link}");
        }
    }

    #[test]
    fn dotted_namespaces_nest_as_brackets_do() {
        let opening = |parts| format!("namespace {}a {{", "a.".repeat(parts));
        for text in [opening(9000), opening(200).repeat(3)] {
            assert!(refusal(text, Language::Declarations).unwrap().contains("namespaces nest deeper"));
        }
        assert_eq!(refusal((opening(200) + "}").repeat(3), Language::Declarations), None);
    }

    #[test]
    fn long_flat_files_pass() {
        let script = [
            "a = b + 1;",
            "a = b\n",
            "function f(){}",
            "a.b,",
            "case 1:",
            "if (a) {} else {}",
            "x = /[(]/;",
            "'(';",
            "a < b;",
        ];
        for item in script {
            assert_eq!(refusal(item.repeat(20_000), Language::JavaScript), None, "{item}");
        }
        for item in ["'a' | ", "a?: B<C>\n", "a?: B,", "A = 1 << 2;", "/* ( */"] {
            assert_eq!(refusal(item.repeat(20_000), Language::Declarations), None, "{item}");
        }
    }
}
