//! Names a place in a declaration file by what encloses it, which edits elsewhere leave alone.

use source::{Language, Span, TokenKind, Tokens};

const DECLARING: [&str; 10] =
    ["class", "interface", "namespace", "module", "enum", "type", "function", "const", "let", "var"];

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// A declaration or a member.
    Name(String),
    /// A parameter, by the commas before it.
    Position(usize),
}

/// The steps from the top of the file to the start of a span.
pub fn of(span: &Span) -> Vec<Step> {
    let text = span.file.text();
    let mut tokens = Tokens::within(text, 0, text.len() as u32, Language::Declarations).peekable();
    let mut outer = Vec::new();
    let mut step = Step::Name(String::new());
    let mut previous = "";
    while let Some(token) = tokens.next_if(|token| token.start <= span.start) {
        let (word, next) = (token.text(text), tokens.peek().map_or("", |next| next.text(text)));
        match (word, &mut step) {
            ("{", _) => outer.push(std::mem::replace(&mut step, Step::Name(String::new()))),
            ("(", _) => outer.push(std::mem::replace(&mut step, Step::Position(0))),
            ("}" | ")", _) => step = outer.pop().unwrap_or(step),
            (",", Step::Position(commas)) => *commas += 1,
            (_, Step::Name(name)) if matches!(token.kind, TokenKind::Word | TokenKind::String | TokenKind::Number) => {
                let starts_member = token.after_newline || [";", "{", "static"].contains(&previous);
                let names_member = [":", "?", "("].contains(&next) || (next == "<" && starts_member);
                if DECLARING.contains(&previous) || names_member {
                    word.clone_into(name);
                }
            }
            _ => {}
        }
        previous = word;
    }
    outer.push(step);
    outer
}

#[cfg(test)]
mod tests {
    use source::SourceFile;

    use super::*;

    /// The place of the `@` in a text.
    fn place(text: &str) -> Vec<Step> {
        let at = text.find('@').unwrap() as u32;
        of(&Span::new(&SourceFile::new("a.d.ts", text.replace('@', "")), at, at + 1))
    }

    #[test]
    fn a_place_outlasts_layout_neighbours_and_the_names_of_parameters() {
        assert_eq!(
            place("class A { f(): @T }"),
            place("const x: 1;\nexport class A extends B<T> {\n g(): T\n f(): @T }")
        );
        assert_eq!(place("function f(a: (x: T, @y: T) => U)"), place("function f(b: (p: T, @q: T) => U)"));
    }

    #[test]
    fn the_same_text_in_another_holder_is_another_place() {
        assert_ne!(place("class A { @n: T } class B { n: T }"), place("class A { n: T } class B { @n: T }"));
        assert_ne!(place("let o: { a: { @n: T }, b: { n: T } }"), place("let o: { a: { n: T }, b: { @n: T } }"));
        assert_ne!(place("class A { f<T>(): @T; g<T>(): T }"), place("class A { f<T>(): T; g<T>(): @T }"));
        assert_ne!(place("function f(a: (@x: T, y: T) => U)"), place("function f(a: (x: T, @y: T) => U)"));
    }
}
