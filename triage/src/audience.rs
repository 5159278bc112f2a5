//! Whom something that the types leave out is meant for: the package's users, or its own code.

use check::{Breach, Observation, Unlisted};
use model::Step;

use crate::Knowledge;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// The README or a doc comment mentions it, or a test uses it.
    Users,
    Library,
    Unknown,
}

impl dyn Knowledge + '_ {
    pub(crate) fn audience(&self, observation: &Observation) -> Audience {
        let (name, holder) = match &observation.claim.path.0[..] {
            [holder @ .., Step::Member(key)] if let Some(name) = key.as_name() => (name, holder),
            [holder @ .., Step::Input { parameter, option }] => (option.as_ref().unwrap_or(parameter), holder),
            _ => return Audience::Unknown,
        };
        let is_member = matches!(observation.breach, Breach::Undeclared);
        let comment = observation.implementation.as_ref().and_then(check::doc_comment);
        if observation.way.observed.is_some()
            || comment.is_some_and(|comment| is_member || comment.contains(&**name))
            || names_as_code(self.readme(), name)
        {
            return Audience::Users;
        }
        if matches!(observation.breach, Breach::Unlisted(Unlisted::Option(_))) {
            return if self.use_in_loaded(name).is_given_own_value { Audience::Library } else { Audience::Unknown };
        }
        // What the module itself exports is public, whoever else uses it.
        let is_nested = holder.iter().any(|step| *step != Step::named("default"));
        // A use of such a name is more likely one of an array's method.
        let is_own_business =
            is_member && is_nested && !self.is_member_of_arrays(name) && self.use_in_loaded(name).is_read;
        if is_own_business { Audience::Library } else { Audience::Unknown }
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Many names are common words, so one counts only after a dot, in backticks, or before a bracket or colon.
fn names_as_code(text: &str, name: &str) -> bool {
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
