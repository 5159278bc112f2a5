//! Whom something that the types leave out is meant for: the package's users, or its own code.

use check::{Breach, Observation, Step, Unlisted};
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
        if matches!(observation.breach, Breach::Unlisted(Unlisted::Option(_))) {
            let code = observation.implementation.as_ref().and_then(|at| at.file.text().get(at.start as usize..));
            let parameters = code.and_then(|code| code.split(')').next()).unwrap_or_default();
            let is_state = self.loaded().iter().any(|file| is_written(file.text(), name, parameters));
            return if is_state { Audience::Library } else { Audience::Unknown };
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

/// Each place where code names a property: the text before it, and the rest of the statement if that assigns it.
fn accesses<'t>(text: &'t str, name: &'t str) -> impl Iterator<Item = (&'t str, Option<&'t str>)> {
    text.match_indices(name).filter_map(move |(at, _)| {
        let (before, after) = (text[..at].strip_suffix('.')?, &text[at + name.len()..]);
        let assigned = after.trim_start().strip_prefix('=').filter(|rest| !rest.starts_with('='));
        (!after.starts_with(is_word)).then(|| (before, assigned.and_then(|rest| rest.split([';', '\n']).next())))
    })
}

fn is_used(text: &str, name: &str) -> bool {
    accesses(text, name).any(|(_, assigned)| assigned.is_none())
}

/// Whether code gives the property a value of its own. To keep an option or to give it a default takes its name twice.
/// A write to a namesake of one of the function's `parameters` passes the option on.
fn is_written(text: &str, name: &str, parameters: &str) -> bool {
    accesses(text, name).any(|(before, assigned)| {
        let statement = before.rsplit([';', '}']).next().unwrap_or_default();
        assigned.is_some_and(|value| !value.contains(name))
            && !statement.contains(name)
            && !before
                .rsplit(|c| !is_word(c))
                .next()
                .is_some_and(|holder| holder == "this" || parameters.split(|c| !is_word(c)).any(|it| it == holder))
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

#[test]
fn keeping_an_option_or_giving_it_a_default_is_no_write() {
    let texts = ["body.speed = 0;", "a.speed = b.speed || 1;", "if (!a.speed) { a.speed = 1; }", "how.speed = 0;"];
    assert_eq!(texts.map(|text| is_written(text, "speed", "move(how")), [true, false, false, false]);
}
