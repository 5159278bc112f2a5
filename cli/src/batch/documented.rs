//! Whether a package tells its users of something that its types leave out.

use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use check::{Aspect, Breach, Observation, Step};
use source::SourceFile;

pub struct Documentation<'a> {
    readme_path: Option<&'a Path>,
    readme: OnceCell<Option<Arc<SourceFile>>>,
}

impl<'a> Documentation<'a> {
    pub fn new(readme_path: Option<&'a Path>) -> Self {
        Self { readme_path, readme: OnceCell::new() }
    }

    pub fn covers(&self, observation: &Observation) -> bool {
        let name = match observation.claim.path.0.last().filter(|_| observation.aspect() == Aspect::Omission) {
            Some(Step::Member(key)) => key.as_name(),
            Some(Step::Input { parameter, option }) => Some(option.as_ref().unwrap_or(parameter)),
            _ => None,
        };
        let Some(name) = name else { return false };
        let comment =
            observation.implementation.as_ref().and_then(check::doc_comment).filter(|it| it.starts_with("/**"));
        let readme = self.readme.get_or_init(|| source::read(self.readme_path?).ok());
        comment.is_some_and(|comment| matches!(observation.breach, Breach::Undeclared) || comment.contains(&**name))
            || readme.as_ref().is_some_and(|readme| names_as_code(readme.text(), name))
    }
}

/// Many names are common words, so one counts only after a dot, in backticks, or before a bracket or colon.
fn names_as_code(text: &str, name: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    text.match_indices(name).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        !before.ends_with(is_word)
            && !after.starts_with(is_word)
            && (before.ends_with(['.', '`', '#']) || after.starts_with(['(', ':']))
    })
}

#[test]
fn a_word_in_prose_is_no_mention() {
    let texts = ["call `flush`", "log.flush", "{ flush: true }", "we flush it", "log.flushAll()"];
    assert_eq!(texts.map(|text| names_as_code(text, "flush")), [true, true, true, false, false]);
}
