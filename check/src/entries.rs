//! The entries of a Markdown page: the items of its lists, the rows of its tables and its sections.

use std::sync::Arc;

use model::ValueKind;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::doc::Claimed;
use crate::limits::{DESCRIPTION_BYTES, WORDS_BEFORE_A_TYPE};

pub struct Entry {
    pub name: Arc<str>,
    /// What follows the name. Code is in backticks, and each cell or paragraph ends a line.
    pub text: String,
}

#[derive(Default)]
pub struct List {
    /// The text of the entry that it stands under.
    pub title: String,
    pub entries: Vec<Entry>,
}

pub fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

pub fn lists(text: &str) -> Vec<List> {
    let mut titles = Vec::<(_, String)>::new();
    let title = |titles: &[(_, String)]| titles.last().map(|it| it.1.clone()).unwrap_or_default();
    let (mut all, mut open, mut chapters) = (Vec::<List>::new(), Vec::new(), Vec::<(_, usize)>::new());
    let mut parts = rustc_hash::FxHashMap::default();
    // The list that the next text opens an entry of, and the one whose last entry it goes on with.
    let (mut awaiting, mut current) = (None, None::<usize>);
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        let mut more = String::new();
        match event {
            Event::Start(Tag::List(_) | Tag::Table(_)) => {
                let outer = open.last().and_then(|it: &usize| all[*it].entries.last()).map(|it| it.name.to_string());
                open.push(all.len());
                all.push(List { title: outer.unwrap_or_else(|| title(&titles)), entries: Vec::new() });
            }
            Event::End(TagEnd::List(_) | TagEnd::Table) => (_, current) = (open.pop(), None),
            Event::Start(Tag::Item | Tag::TableRow) => (awaiting, current) = (open.last().copied(), None),
            Event::Start(Tag::CodeBlock(_)) => current = None,
            Event::Start(Tag::Heading { level, .. }) => {
                chapters.retain(|it| it.0 <= level);
                titles.retain(|it| it.0 < level);
                if chapters.last().is_none_or(|it| it.0 != level) {
                    chapters.push((level, all.len()));
                    all.push(List { title: title(&titles), entries: Vec::new() });
                }
                (awaiting, current) = (chapters.last().map(|it| it.1), None);
            }
            Event::End(TagEnd::Heading(level)) => {
                let heading = current.and_then(|it| all[it].entries.last());
                titles.push((level, heading.map(|it| format!("{}{}", it.name, it.text)).unwrap_or_default()));
                more = "\n".into();
            }
            Event::Text(words) | Event::Code(words) if let Some(list) = awaiting.take() => {
                let words = words.trim_start_matches(|c| !is_word(c) && c != '.');
                let (dotted, rest) = words.split_at(words.find(|c| !is_word(c) && c != '.').unwrap_or(words.len()));
                let mut path = dotted.trim_end_matches('.').rsplit('.');
                let (name, holder) = (path.next().filter(|it| !it.is_empty()), path.next());
                // `cookie.path` after `cookie` is a part of that option, and not its sibling.
                let list = match holder.filter(|holder| all[list].entries.iter().any(|it| *it.name == **holder)) {
                    Some(holder) => *parts.entry((list, holder.to_owned())).or_insert_with(|| {
                        all.push(List { title: holder.to_owned(), entries: Vec::new() });
                        all.len() - 1
                    }),
                    None => list,
                };
                all[list].entries.extend(name.map(|it| Entry { name: it.into(), text: rest.to_owned() }));
                current = name.map(|_| list);
            }
            Event::Text(words) | Event::InlineHtml(words) => more = words.into_string(),
            Event::Code(words) => more = format!("`{words}`"),
            Event::End(TagEnd::TableCell | TagEnd::Paragraph) | Event::HardBreak => more = "\n".into(),
            Event::SoftBreak => more = " ".into(),
            _ => {}
        }
        if let Some(entry) =
            current.and_then(|it| all[it].entries.last_mut()).filter(|it| it.text.len() < DESCRIPTION_BYTES)
        {
            entry.text += &more;
        }
    }
    all
}

/// The kinds that a description starts by naming, or else the kind of the default that it gives.
pub fn stated_kinds(description: &str) -> Vec<ValueKind> {
    let text = description.to_lowercase();
    // A bracket right after the name makes it a function, and what follows is about its parameters.
    if text.starts_with('(') {
        return Vec::new();
    }
    let words = |text| str::split(text, |c| !is_word(c)).filter(|it| !it.is_empty());
    let kind_named = |word: &str| Claimed::Named(word, Vec::new()).kind().filter(|it| !it.is_nullish());
    let is_filler = |word: &&str| {
        matches!(*word, "a" | "an" | "or" | "optional" | "required" | "type" | "if" | "when" | "set" | "to")
    };
    let typed = text.split_once("type:").map_or(&text[..], |it| it.1);
    let mut kinds = Vec::new();
    for word in words(typed).take(WORDS_BEFORE_A_TYPE).filter(|it| !is_filler(it)) {
        let after = &typed[word.as_ptr().addr() - typed.as_ptr().addr() + word.len()..];
        let kind = if after.starts_with("[]") { Some(ValueKind::Array) } else { kind_named(word) };
        let Some(kind) = kind.or((word == "whether").then_some(ValueKind::Boolean)) else { break };
        kinds.extend((!kinds.contains(&kind)).then_some(kind));
        // Only "or", or a sign for it, leads on to another.
        let next = after.trim_start_matches(['`', ' ', '[', ']']);
        if !["or ", "/", "|"].iter().any(|it| next.starts_with(it)) {
            break;
        }
    }
    let default = text.split_once("default").map(|it| it.1).or(text.strip_prefix('='));
    kinds.extend(default.filter(|_| kinds.is_empty()).and_then(kind_of_default));
    kinds
}

fn kind_of_default(text: &str) -> Option<ValueKind> {
    let skip = |text, word| str::trim_start_matches(text, [' ', ':', '=', '`', '(', '\n']).trim_start_matches(word);
    let value = ["s ", "value", "to", "is", ""].into_iter().fold(text, skip);
    let is_code = text[..text.len() - value.len()].ends_with('`');
    match value.chars().next()? {
        '"' | '\'' => Some(ValueKind::String),
        '[' => Some(ValueKind::Array),
        // With a unit, as in `1mb`, it is a text.
        '0'..='9' if is_code && value.split('`').next()?.ends_with(char::is_alphabetic) => Some(ValueKind::String),
        '0'..='9' => Some(ValueKind::Number),
        _ => (value.starts_with("true") || value.starts_with("false")).then_some(ValueKind::Boolean),
    }
}

#[test]
fn a_description_states_kinds_at_its_start_or_by_its_default() {
    let page = "- `a` (Boolean) the number\n- b: A string or function that\n- `c` - Waits. Defaults to `5`.\n- d(x) string\n\
                - e: the string\n\n|Name|Type|Use|\n|-|-|-|\n|f|`string[]`|number|\n\n## g\nType: `number | string`\n## h\nWhether to go.";
    let all: Vec<_> = lists(page)
        .into_iter()
        .flat_map(|it| it.entries)
        .map(|it| format!("{}{:?}", it.name, stated_kinds(&it.text)))
        .collect();
    assert_eq!(all.join(" "), "a[Boolean] b[String, Function] c[Number] d[] e[] f[Array] g[Number, String] h[Boolean]");
}
