//! Whom something that the types leave out is meant for: the package's users, or its own code.

use check::{Breach, Observation, Step};
use triage::Audience;
use tscore::{Core, MemberKey, TypeId};

use super::own_code::OwnCode;

impl OwnCode<'_> {
    pub fn audience(&self, core: &Core, observation: &Observation) -> Audience {
        let (name, holder) = match &observation.claim.path.0[..] {
            [holder @ .., Step::Member(key)] if let Some(name) = key.as_name() => (name, holder),
            [holder @ .., Step::Input { parameter, option }] => (option.as_ref().unwrap_or(parameter), holder),
            _ => return Audience::Unknown,
        };
        let is_member = matches!(observation.breach, Breach::Undeclared);
        let comment = observation.implementation.as_ref().and_then(check::doc_comment);
        if comment.is_some_and(|comment| is_member || comment.contains(&**name)) || names_as_code(self.readme(), name) {
            return Audience::Users;
        }
        // What the module itself exports is public, whoever else uses it.
        let is_nested = holder.iter().any(|step| *step != Step::named("default"));
        // A use of such a name is more likely one of an array's method.
        let is_standard = || core.member(core.array(TypeId::ANY), &MemberKey::Name(name.clone())).is_some();
        let is_own_business =
            is_member && is_nested && !is_standard() && self.loaded().iter().any(|file| is_used(file.text(), name));
        if is_own_business { Audience::Library } else { Audience::Unknown }
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Whether code reads or calls a property of this name.
fn is_used(text: &str, name: &str) -> bool {
    text.match_indices(&format!(".{name}")).any(|(at, found)| {
        let after = &text[at + found.len()..];
        let is_assigned = after.trim_start().strip_prefix('=').is_some_and(|rest| !rest.starts_with('='));
        !after.starts_with(is_word) && !is_assigned
    })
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
