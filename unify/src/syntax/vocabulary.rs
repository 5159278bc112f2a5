//! The names that a file's code uses, and how. Comments and strings that nothing uses are not in it.

use model::PropertyUse;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::MAX_HINT_BYTES;
use crate::value::Name;

#[derive(Default)]
pub struct Vocabulary {
    pub(crate) properties: FxHashMap<Name, PropertyUse>,
    pub(super) variables: FxHashMap<Name, VariableUse>,
    /// Short strings, and the words of all strings and patterns. Code may split a list of names.
    strings: FxHashSet<Name>,
    whole_strings: FxHashSet<Name>,
    /// The file does not parse, so it may name anything.
    is_unknown: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct VariableUse {
    pub is_read: bool,
    pub is_tested: bool,
    pub is_called: bool,
}

impl Vocabulary {
    pub(crate) fn unknown() -> Self {
        Self { is_unknown: true, ..Self::default() }
    }

    pub fn names(&self, word: &str) -> bool {
        let word = Name::from(word);
        self.is_unknown
            || self.properties.contains_key(&word)
            || self.variables.contains_key(&word)
            || self.strings.contains(&word)
    }

    pub fn use_of(&self, property: &str) -> PropertyUse {
        let usage = self.properties.get(&Name::from(property)).copied().unwrap_or_default();
        let is_spelt = self.whole_strings.contains(&Name::from(property));
        PropertyUse { is_called_directly: self.variable(property).is_called, is_spelt, ..usage }
    }

    /// Whether it reads a global of this name, by itself or from the global object.
    pub fn reads(&self, global: &str) -> bool {
        self.variable(global).is_read || self.use_of(global).is_read
    }

    /// Whether it asks `typeof` about a variable of this name.
    pub fn tests(&self, global: &str) -> bool {
        self.variable(global).is_tested
    }

    /// The names under which it may read a property.
    pub(crate) fn keys(&self) -> impl Iterator<Item = &Name> {
        self.properties.keys().chain(self.strings.iter().filter(|text| source::is_identifier(text)))
    }

    fn variable(&self, name: &str) -> VariableUse {
        self.variables.get(&Name::from(name)).copied().unwrap_or_default()
    }

    pub(super) fn add_text(&mut self, text: &str) {
        self.whole_strings.extend((text.len() <= MAX_HINT_BYTES).then(|| Name::from(text)));
        let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
        let words = text.split(|c| !is_in_word(c)).chain(text.split(|c| !is_in_word(c) && c != '-'));
        self.strings.extend(words.chain([text]).filter(|word| word.len() <= 2 * MAX_HINT_BYTES).map(Name::from));
    }
}
