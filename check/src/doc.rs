//! What a doc comment in the library's source claims.

use std::sync::Arc;

use model::ValueKind;
use source::Span;

use crate::limits::DOC_LINES;

#[derive(Default)]
pub struct Doc {
    /// Its first paragraph.
    pub summary: Vec<String>,
    pub parameters: Vec<Tag>,
    /// For a field, its type.
    pub result: Option<Tag>,
    pub deprecation: Option<String>,
    pub is_private: bool,
}

#[derive(Clone, Default)]
pub struct Tag {
    /// `options.width` for an option.
    pub name: Arc<str>,
    pub ty: String,
    pub is_optional: bool,
    pub is_rest: bool,
    pub text: String,
}

/// One alternative of a type in a comment.
#[derive(Debug, PartialEq)]
pub enum Claimed<'a> {
    /// With what stands in angle brackets after it.
    Named(&'a str, Vec<&'a str>),
    List(&'a str),
    Function,
    Word(&'a str),
}

/// The doc comment that ends on the line before a function: a block with two stars, or lines with a tag in them.
pub fn doc_comment(function: &Span) -> Option<&str> {
    let before = function.file.text().get(..function.start as usize)?;
    let line_end = if before.contains('\n') { '\n' } else { '\r' };
    let before = before[..before.rfind(line_end)?].trim_end();
    if before.ends_with("*/") {
        return Some(&before[before.rfind("/*")?..]).filter(|block| block.starts_with("/**"));
    }
    let lines = before.rsplit(line_end).take_while(|line| line.trim_start().starts_with("//"));
    let length = lines.map(|line| line.len() + 1).sum();
    Some(&before[before.len().saturating_sub(length)..]).filter(|lines| lines.contains(" @"))
}

pub fn is_marked_private(function: &Span) -> bool {
    let tags = ["@private", "@protected", "@internal", "@ignore", "@api private", "@access private"];
    doc_comment(function).is_some_and(|comment| tags.iter().any(|tag| comment.contains(tag)))
}

impl Claimed<'_> {
    /// `None` for the name of a class, and for anything else that is no word for a kind.
    pub fn kind(&self) -> Option<ValueKind> {
        Some(match self {
            Self::List(_) => ValueKind::Array,
            Self::Function => ValueKind::Function,
            Self::Word(_) => ValueKind::String,
            Self::Named(name, _) => match &*name.to_lowercase() {
                "string" | "char" => ValueKind::String,
                "number" | "int" | "integer" | "float" | "double" => ValueKind::Number,
                "boolean" | "bool" | "true" | "false" => ValueKind::Boolean,
                "function" | "callback" => ValueKind::Function,
                "array" => ValueKind::Array,
                "bigint" => ValueKind::BigInt,
                "symbol" => ValueKind::Symbol,
                "null" => ValueKind::Null,
                "undefined" | "void" => ValueKind::Undefined,
                "object" => ValueKind::Object,
                _ => return None,
            },
        })
    }
}

impl Doc {
    pub fn of(function: &Span) -> Self {
        let Some(comment) = doc_comment(function) else { return Self::default() };
        Self { is_private: is_marked_private(function), ..Self::parse(comment) }
    }

    /// A class and its constructor may each have a comment.
    pub fn or(self, other: Self) -> Self {
        Self {
            summary: if self.summary.is_empty() { other.summary } else { self.summary },
            parameters: if self.parameters.is_empty() { other.parameters } else { self.parameters },
            ..self
        }
    }

    fn parse(comment: &str) -> Self {
        let body = comment.trim_start().trim_start_matches("/**").trim_end_matches("*/");
        let lines = body
            .split(['\n', '\r', '\u{2028}', '\u{2029}'])
            .map(|line| line.trim().trim_start_matches(['*', '/']).trim());
        let (mut doc, mut blocks) = (Self::default(), vec![Vec::new()]);
        for line in lines {
            if line.starts_with('@') {
                blocks.push(Vec::new());
            }
            blocks.last_mut().into_iter().for_each(|block| block.push(line));
        }
        let paragraph = |block: &[&str]| -> Vec<String> {
            block
                .iter()
                .skip_while(|it| it.is_empty())
                .take_while(|it| !it.is_empty())
                .map(|it| (*it).to_owned())
                .collect()
        };
        doc.summary = paragraph(&blocks[0]).into_iter().take(DOC_LINES).collect();
        for text in blocks[1..].iter().map(|block| paragraph(block).join(" ")) {
            match text.split_once(char::is_whitespace).unwrap_or((&text, "")) {
                ("@param" | "@arg" | "@argument", rest) => doc.parameters.push(Tag::parse(rest, true)),
                ("@return" | "@returns" | "@type", rest) => doc.result = Some(Tag::parse(rest, false)),
                ("@deprecated", rest) => doc.deprecation = Some(rest.to_owned()),
                ("@description" | "@desc" | "@summary", rest) if doc.summary.is_empty() => {
                    doc.summary.push(rest.to_owned())
                }
                _ => {}
            }
        }
        doc
    }
}

impl Tag {
    fn parse(text: &str, has_name: bool) -> Self {
        // Some write the type without its braces, as in `@param String name`.
        let is_type =
            |word: &str| word.starts_with(char::is_uppercase) && Claimed::Named(word, Vec::new()).kind().is_some();
        let bare = text.trim().split_once(char::is_whitespace).filter(|it| has_name && is_type(it.0));
        let bare = bare.map(|(ty, rest)| (ty, rest.trim_start()));
        let (ty, rest) = enclosed(text.trim(), '{').or(bare).unwrap_or(("", text.trim()));
        let bracketed = enclosed(rest, '[').filter(|_| has_name);
        let (name, rest) = bracketed.unwrap_or_else(|| {
            if has_name { rest.split_once(char::is_whitespace).unwrap_or((rest, "")) } else { ("", rest) }
        });
        let name = name.split('=').next().unwrap_or_default().trim().trim_end_matches([',', ':']);
        Self {
            is_optional: bracketed.is_some() || ty.ends_with(['=', '?']) || name.ends_with('?'),
            is_rest: ty.starts_with("...") || name.starts_with("..."),
            name: name.trim_matches(['.', '?']).into(),
            ty: ty.trim_start_matches("...").trim_end_matches(['=', '?']).to_owned(),
            text: rest.trim_start_matches(['-', ' ']).to_owned(),
        }
    }
}

/// How each character changes the depth of brackets. The `>` of an arrow closes nothing.
fn depths(text: &str) -> impl Iterator<Item = (usize, char, i32)> {
    text.char_indices().scan(0, move |depth, (at, character)| {
        *depth +=
            i32::from("{[(<".contains(character)) - i32::from("}])>".contains(character) && !text[..at].ends_with('='));
        Some((at, character, *depth))
    })
}

/// What stands in the brackets that a text starts with, and what follows them.
fn enclosed(text: &str, open: char) -> Option<(&str, &str)> {
    let close = if open == '{' {
        '}'
    } else if open == '[' {
        ']'
    } else {
        ')'
    };
    let mut depth = 0;
    let is_end = |it: char| {
        depth += i32::from(it == open) - i32::from(it == close);
        depth == 0
    };
    let end = text.starts_with(open).then(|| text.find(is_end))??;
    Some((text[1..end].trim(), text[end + 1..].trim()))
}

fn split(text: &str, separator: char) -> Vec<&str> {
    let ends =
        depths(text).filter(|(_, it, depth)| *it == separator && *depth == 0).map(|(at, ..)| at).chain([text.len()]);
    ends.scan(0, |start, end| Some(text[std::mem::replace(start, end + 1)..end].trim())).collect()
}

pub fn alternatives(ty: &str) -> Vec<Claimed<'_>> {
    let mut all = Vec::new();
    for one in split(ty, '|') {
        all.extend(one.starts_with('?').then(|| Claimed::Named("null", Vec::new())));
        let one = one.trim_start_matches(['?', '!']);
        match (one.strip_suffix("[]"), enclosed(one, '(')) {
            (Some(item), _) => all.push(Claimed::List(item)),
            (_, Some((inner, ""))) => all.extend(alternatives(inner)),
            _ if one.starts_with('(') || one.starts_with("function(") || one.starts_with("function (") => {
                all.push(Claimed::Function)
            }
            _ if one.starts_with(['"', '\'']) => all.push(Claimed::Word(one.trim_matches(['"', '\'']))),
            _ if one.starts_with('{') => all.push(Claimed::Named("object", Vec::new())),
            _ if one.starts_with('[') => all.push(Claimed::List("")),
            _ => all.push(match one.strip_suffix('>').and_then(|it| it.split_once('<')) {
                Some((name, arguments)) => Claimed::Named(name.trim_end_matches('.'), split(arguments, ',')),
                None => Claimed::Named(one, Vec::new()),
            }),
        }
    }
    all
}

#[test]
fn a_type_may_lack_its_braces() {
    let tag = Tag::parse("Object   opts  Settings", true);
    assert_eq!((&*tag.ty, &*tag.name), ("Object", "opts"));
}

#[test]
fn tags_are_taken_apart() {
    let doc = Doc::parse(
        "/**\n * Pads.\n *\n * More.\n * @param {?Array.<a|b>|(n) => x} [list=[1]] - The\n *   items.\n * @param {...number} n\n */",
    );
    let [list, rest] = &doc.parameters[..] else { panic!() };
    assert_eq!(
        (&doc.summary[..], &*list.name, list.is_optional, &*list.text, rest.is_rest),
        (&["Pads.".to_owned()][..], "list", true, "The items.", true)
    );
    assert_eq!(
        alternatives(&list.ty),
        [Claimed::Named("null", Vec::new()), Claimed::Named("Array", vec!["a|b"]), Claimed::Function]
    );
}
