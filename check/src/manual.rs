//! What a package's own Markdown pages tell its users of.

use std::sync::Arc;

use model::{Example, ValueKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::entries::{List, is_word, lists, stated_kinds};

#[derive(Debug, Default)]
pub struct Manual {
    names: FxHashSet<Box<str>>,
    constructed: FxHashSet<Box<str>>,
    /// The names that open the items of a list, the rows of a table, or the sections of one chapter.
    pub lists: Vec<Names>,
    /// The kinds of value that their descriptions state. None for a name that is described in different ways.
    kinds: FxHashMap<Arc<str>, Vec<ValueKind>>,
    /// The arguments of the calls that the README shows, by the last name before the bracket.
    pub calls: FxHashMap<String, Vec<Vec<Example>>>,
}

#[derive(Debug)]
pub struct Names {
    /// The heading or item that they stand under.
    pub title: String,
    pub names: Vec<Arc<str>>,
}

impl Manual {
    pub fn add_page(&mut self, text: &str) {
        self.add_code(text);
        for List { title, entries: list } in lists(text) {
            for (name, kinds) in list.iter().map(|it| (&it.name, stated_kinds(&it.text))).filter(|it| !it.1.is_empty())
            {
                let known = self.kinds.entry(name.clone()).or_insert_with(|| kinds.clone());
                if known.first() != kinds.first() {
                    known.clear();
                }
            }
            self.lists
                .extend((list.len() > 1).then(|| Names { title, names: list.into_iter().map(|it| it.name).collect() }));
        }
    }

    pub fn kinds_of(&self, name: &str) -> &[ValueKind] {
        self.kinds.get(name).map_or(&[], Vec::as_slice)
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

    /// Whether an item, a row or a section is about this name.
    pub fn has_entry(&self, name: &str) -> bool {
        self.lists.iter().flat_map(|it| &it.names).any(|it| **it == *name)
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.names.contains(name)
    }
}

/// Many names are common words, so one counts only after a dot, in backticks, or before a bracket or colon.
fn names_as_code(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c| !is_word(c)).filter(|word| !word.is_empty()).filter(|word| {
        let at = word.as_ptr().addr() - text.as_ptr().addr();
        text[..at].ends_with(['.', '`', '#']) || text[at + word.len()..].starts_with(['(', ':'])
    })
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
        "# It\n- **a**: one\n  - `x`\n- `options.b` two\n\nName|Use\n-|-\nc|three\n`d?`|four\n\n## e()\n## e.x\n## e.y\n## f\n# End",
    );
    let lists: Vec<_> = manual.lists.iter().map(|it| format!("{}: {}", it.title, it.names.join(" "))).collect();
    assert_eq!(lists, [": It End", "It: a b", "It: c d", "It: e f", "e: x y"]);
}
