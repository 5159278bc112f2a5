//! What a package's own Markdown pages tell its users of.

use std::sync::Arc;

use model::Example;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug, Default)]
pub struct Manual {
    names: FxHashSet<Box<str>>,
    constructed: FxHashSet<Box<str>>,
    /// The names that open the items of a list, the rows of a table, or the sections of one chapter.
    pub lists: Vec<Vec<Arc<str>>>,
    /// The arguments of the calls that the README shows, by the last name before the bracket.
    pub calls: FxHashMap<String, Vec<Vec<Example>>>,
}

impl Manual {
    pub fn add_page(&mut self, text: &str) {
        self.add_code(text);
        self.lists.extend(lists(text).into_iter().filter(|list| list.len() > 1));
    }

    pub fn add_code(&mut self, text: &str) {
        self.names.extend(names_as_code(text).map(Box::from));
        let classes = text
            .split("new ")
            .skip(1)
            .filter_map(|it| it.split(|c| !is_word(c) && c != '.').next()?.rsplit('.').next());
        self.constructed.extend(classes.map(Box::from));
    }

    /// Whether it tells of the package's names, and never shows `new` with this one.
    pub fn never_constructs(&self, class: &str) -> bool {
        self.names.len() >= crate::limits::NAMES_OF_A_MANUAL && !self.constructed.contains(class)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names.contains(name)
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Many names are common words, so one counts only after a dot, in backticks, or before a bracket or colon.
fn names_as_code(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word(c)).filter(|word| !word.is_empty()).filter(|word| {
        let at = word.as_ptr().addr() - text.as_ptr().addr();
        text[..at].ends_with(['.', '`', '#']) || text[at + word.len()..].starts_with(['(', ':'])
    })
}

fn lists(text: &str) -> Vec<Vec<Arc<str>>> {
    let (mut all, mut open, mut chapters) = (Vec::<Vec<_>>::new(), Vec::new(), Vec::<(_, usize)>::new());
    // The list that the next text goes to.
    let mut awaiting = None;
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::List(_) | Tag::Table(_)) => {
                open.push(all.len());
                all.push(Vec::new());
            }
            Event::End(TagEnd::List(_) | TagEnd::Table) => drop(open.pop()),
            Event::Start(Tag::Item | Tag::TableRow) => awaiting = open.last().copied(),
            Event::Start(Tag::Heading { level, .. }) => {
                chapters.retain(|it| it.0 <= level);
                if chapters.last().is_none_or(|it| it.0 != level) {
                    chapters.push((level, all.len()));
                    all.push(Vec::new());
                }
                awaiting = chapters.last().map(|it| it.1);
            }
            Event::Text(words) | Event::Code(words) if let Some(list) = awaiting.take() => {
                let dotted = words.split(|c| !is_word(c) && c != '.').find(|it| !it.is_empty());
                all[list].extend(dotted.and_then(|it| it.trim_end_matches('.').rsplit('.').next()).map(Arc::from));
            }
            _ => {}
        }
    }
    all
}

#[test]
fn a_word_in_prose_is_no_mention() {
    let texts = ["call `flush`", "log.flush", "{ flush: true }", "we flush it", "log.flushAll()"];
    assert_eq!(texts.map(|text| names_as_code(text).any(|it| it == "flush")), [true, true, true, false, false]);
}

#[test]
fn items_rows_and_sections_are_lists_of_names() {
    let mut manual = Manual::default();
    manual.add_page(
        "# It\n- **a**: one\n  - `x`\n- `options.b` two\n\nName|Use\n-|-\nc|three\n`d?`|four\n\n## e()\n## f\n# End",
    );
    let lists: Vec<_> = manual.lists.iter().map(|it| it.join(" ")).collect();
    assert_eq!(lists, ["It End", "a b", "c d", "e f"]);
}
