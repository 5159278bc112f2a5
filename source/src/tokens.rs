//! A rough, fast tokenizer: enough to match brackets and find where statements end, without building a tree.

use std::ops::Range;

use memchr::{memchr, memchr2};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    JavaScript,
    /// TypeScript declarations, where `<` is a bracket and `/` never opens a regular expression.
    Declarations,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An identifier or a keyword.
    Word,
    Number,
    String,
    Regex,
    /// A template without holes.
    Template,
    TemplateHead,
    TemplateMiddle,
    TemplateTail,
    Arrow,
    /// One character: `==` is two tokens.
    Punctuation(u8),
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
    pub after_newline: bool,
}

impl Token {
    pub fn text(self, text: &str) -> &str {
        &text[self.start as usize..self.end as usize]
    }
}

#[derive(Clone)]
pub struct Tokens<'a> {
    bytes: &'a [u8],
    at: usize,
    language: Language,
    previous: Option<Token>,
    /// For each open template hole, how many braces are open inside it.
    holes: Vec<u32>,
    /// For each open parenthesis in JavaScript, whether it follows `if` or a loop's keyword.
    conditions: Vec<bool>,
    after_condition: bool,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'\\' | b'#' | 128..)
}

impl<'a> Tokens<'a> {
    pub fn within(text: &'a str, start: u32, end: u32, language: Language) -> Self {
        let bytes = &text.as_bytes()[..end as usize];
        let (holes, conditions) = (Vec::new(), Vec::new());
        let mut tokens =
            Self { bytes, at: start as usize, language, previous: None, holes, conditions, after_condition: false };
        if start == 0 && bytes.starts_with(b"#!") {
            tokens.skip_line();
        }
        tokens
    }

    /// Moves past the `}` that matches the `{` just read, much faster than token by token. For declarations only.
    /// Returns the offset after it, or `None` when the text ends first.
    pub fn skip_block(&mut self) -> Option<u32> {
        let (outer_holes, mut depth) = (self.holes.len(), 1);
        loop {
            if self.holes.len() == outer_holes {
                let is_plain = |byte: &u8| !matches!(byte, b'{' | b'}' | b'/' | b'"' | b'\'' | b'`');
                self.at += self.bytes[self.at..].iter().take_while(|byte| is_plain(byte)).count();
                if self.bytes.get(self.at) == Some(&b'/') {
                    self.at += usize::from(self.skip_comment().is_none());
                    continue;
                }
            }
            match self.next()?.kind {
                TokenKind::Punctuation(b'{') => depth += 1,
                TokenKind::Punctuation(b'}') if depth == 1 => return Some(self.at as u32),
                TokenKind::Punctuation(b'}') => depth -= 1,
                _ => {}
            }
        }
    }

    /// Where the remaining comments are, each with the token before it.
    pub fn comments(mut self) -> Vec<(Range<usize>, Option<Token>)> {
        let mut comments = Vec::new();
        loop {
            let mut gap = self.clone();
            let next = self.next();
            let end = next.map_or(self.bytes.len(), |token| token.start as usize);
            while let Some(found) = self.bytes.get(gap.at..end).and_then(|trivia| memchr(b'/', trivia)) {
                let start = gap.at + found;
                gap.at = start;
                if gap.skip_comment().is_none() {
                    break;
                }
                comments.push((start..gap.at, gap.previous));
            }
            if next.is_none() {
                return comments;
            }
        }
    }

    fn skip_line(&mut self) {
        self.at = memchr2(b'\n', b'\r', &self.bytes[self.at..]).map_or(self.bytes.len(), |found| self.at + found);
    }

    /// Skips the comment that starts here, if one does, and returns its bytes.
    fn skip_comment(&mut self) -> Option<&'a [u8]> {
        let start = self.at;
        match self.bytes.get(start + 1)? {
            b'/' => self.skip_line(),
            b'*' => {
                self.at = self.bytes.len().min(start + 3);
                while let Some(found) = memchr(b'/', &self.bytes[self.at..]) {
                    self.at += found + 1;
                    if self.bytes[self.at - 2] == b'*' {
                        return Some(&self.bytes[start..self.at]);
                    }
                }
                self.at = self.bytes.len();
            }
            _ => return None,
        }
        Some(&self.bytes[start..self.at])
    }

    /// Skips spaces and comments, and says whether a line ended among them.
    fn skip_trivia(&mut self) -> bool {
        let mut newline = false;
        loop {
            match self.bytes[self.at..] {
                [b'\n' | b'\r', ..] => (newline, self.at) = (true, self.at + 1),
                [0..=b' ', ..] => self.at += 1,
                [0xC2, 0xA0, ..] => self.at += 2,
                [0xEF, 0xBB, 0xBF, ..] => self.at += 3,
                [0xE2, 0x80, 0xA8 | 0xA9, ..] => (newline, self.at) = (true, self.at + 3),
                [b'/', ..] => match self.skip_comment() {
                    Some(comment) => newline = newline || comment.contains(&b'\n'),
                    None => return newline,
                },
                _ => return newline,
            }
        }
    }

    /// Reads to the closing delimiter of a string or regular expression, or to the end of its line.
    fn skip_delimited(&mut self, delimiter: u8) {
        let mut in_class = false;
        while let Some(&byte) = self.bytes.get(self.at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
            self.at += 1;
            match byte {
                b'\\' if self.bytes[self.at..].starts_with(b"\r\n") => self.at += 2,
                b'\\' => self.at = self.bytes.len().min(self.at + 1),
                b'[' | b']' if delimiter == b'/' => in_class = byte == b'[',
                _ if byte == delimiter && !in_class => return,
                _ => {}
            }
        }
    }

    /// Reads template text, and says whether it stopped at a hole.
    fn skip_template_text(&mut self) -> bool {
        while let Some(&byte) = self.bytes.get(self.at) {
            self.at += 1;
            match byte {
                b'\\' => self.at = self.bytes.len().min(self.at + 1),
                b'`' => break,
                b'$' if self.bytes.get(self.at) == Some(&b'{') => {
                    self.at += 1;
                    self.holes.push(0);
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    fn previous_word(&self) -> &[u8] {
        let word = self.previous.filter(|token| token.kind == TokenKind::Word);
        word.map_or(&[], |token| &self.bytes[token.start as usize..token.end as usize])
    }

    fn expects_operand(&self) -> bool {
        let Some(previous) = self.previous else { return true };
        match previous.kind {
            TokenKind::Word => matches!(
                self.previous_word(),
                b"return" | b"typeof" | b"case" | b"in" | b"void" | b"throw" | b"else" | b"yield" | b"await" | b"do"
            ),
            TokenKind::Punctuation(b')') => self.after_condition,
            TokenKind::Punctuation(b']') => false,
            TokenKind::Punctuation(sign @ (b'+' | b'-')) => !self.bytes[..previous.start as usize].ends_with(&[sign]),
            TokenKind::Punctuation(_) | TokenKind::Arrow | TokenKind::TemplateHead | TokenKind::TemplateMiddle => true,
            _ => false,
        }
    }

    fn punctuation(&mut self, byte: u8) -> TokenKind {
        let is_script = self.language == Language::JavaScript;
        match (byte, self.holes.last_mut()) {
            (b'}', Some(0)) => {
                self.holes.pop();
                return if self.skip_template_text() { TokenKind::TemplateMiddle } else { TokenKind::TemplateTail };
            }
            (b'}', Some(braces)) => *braces -= 1,
            (b'{', Some(braces)) => *braces += 1,
            (b'(', _) if is_script => self.conditions.push(matches!(self.previous_word(), b"if" | b"while" | b"for")),
            (b')', _) if is_script => self.after_condition = self.conditions.pop().unwrap_or(false),
            _ => {}
        }
        TokenKind::Punctuation(byte)
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let after_newline = self.skip_trivia();
        let start = self.at;
        let byte = *self.bytes.get(start)?;
        self.at += 1;
        let kind = match byte {
            _ if is_word_byte(byte) => {
                let is_number = byte.is_ascii_digit();
                let rest = self.bytes[self.at..].iter();
                self.at += rest.take_while(|&&byte| is_word_byte(byte) || (is_number && byte == b'.')).count();
                if is_number { TokenKind::Number } else { TokenKind::Word }
            }
            b'"' | b'\'' => {
                self.skip_delimited(byte);
                TokenKind::String
            }
            b'`' if self.skip_template_text() => TokenKind::TemplateHead,
            b'`' => TokenKind::Template,
            b'/' if self.language == Language::JavaScript && self.expects_operand() => {
                self.skip_delimited(byte);
                TokenKind::Regex
            }
            b'=' if self.bytes.get(self.at) == Some(&b'>') => {
                self.at += 1;
                TokenKind::Arrow
            }
            _ => self.punctuation(byte),
        };
        self.previous = Some(Token { kind, start: start as u32, end: self.at as u32, after_newline });
        self.previous
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn texts(text: &str, language: Language) -> Vec<&str> {
        Tokens::within(text, 0, text.len() as u32, language).map(|token| token.text(text)).collect()
    }

    #[test]
    fn brackets_inside_literals_and_comments_are_not_tokens() {
        let tokens = texts("a / b /* ( */ + `[${ {} }]` + /[/(]/ // {\n'\\''", Language::JavaScript);
        assert_eq!(tokens, ["a", "/", "b", "+", "`[${", "{", "}", "}]`", "+", "/[/(]/", "'\\''"]);
    }

    #[test]
    fn a_block_is_skipped_to_its_own_brace() {
        let text = "{ a: '}'; /* } */ b: `${ {} }}`; c: {} } next";
        let mut tokens = Tokens::within(text, 0, text.len() as u32, Language::Declarations);
        tokens.next();
        assert_eq!(tokens.skip_block(), Some(text.len() as u32 - 5));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn any_text_splits_at_character_boundaries(text in r#"[a1é\u{a0}\u{2028} \n\r/*'"`$\\{}()\[\]=>]{0,40}"#) {
            for language in [Language::JavaScript, Language::Declarations] {
                prop_assert!(texts(&text, language).iter().all(|token| !token.is_empty()));
            }
        }
    }
}
