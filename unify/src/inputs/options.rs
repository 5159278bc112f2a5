//! Compares the declared options of a function with those that its code reads.

use std::sync::Arc;

use check::{Breach, Ignored, Respelling, Spellings, Unlisted, is_claim, looks_public, record_cases};
use model::ValueKind;
use tscore::{Answer, Member, MemberKey, Parameter, TypeId};

use super::{Comparison, Subject};
use crate::limits::SHORTEST_MISSPELT_OPTION;

impl Comparison<'_> {
    /// An option is unread only if no loaded file so much as names it. It may still be passed on, so either the library
    /// reads a name that is nearly the same, or the options go nowhere that cannot be seen.
    pub(super) fn unread_options(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let core = self.core;
        for record in record_cases(core, parameter.ty) {
            if !self.records.insert(core.origin(record)) {
                continue;
            }
            let shape = core.shape(record);
            let is_own = |it: &&Member| is_claim(it) && !it.is_computed && core.is_editable(&it.span);
            let named = shape.members.iter().filter(is_own).filter_map(|member| Some((member, member.key.as_name()?)));
            // Numbered options, such as `axis2`, are read by computed names.
            let is_plain =
                |name: &str| looks_public(name) && source::is_identifier(name) && !name.ends_with(char::is_numeric);
            let named: Vec<_> = named.filter(|(it, name)| is_plain(name) && !is_never(core, it.ty)).collect();
            let absent: Vec<_> = named.iter().filter(|(_, name)| !self.program.names(name)).collect();
            if absent.is_empty() {
                continue;
            }
            let demand = self.program.demand(subject.source, position);
            let is_undeclared = |name: &&Arc<str>| core.member(record, &MemberKey::Name((*name).clone())).is_none();
            let read: Spellings = demand.members.keys().cloned().collect();
            // Where many names are absent, the type describes something that goes elsewhere.
            let is_mostly_read = 2 * absent.len() <= named.len() || named.len() <= 3;
            let is_all_optional = shape.members.iter().all(|member| member.optional);
            for (member, name) in absent {
                let is_distinct = is_mostly_read && name.len() >= SHORTEST_MISSPELT_OPTION;
                // Options that go out of sight may be read there, so only a slip tells against one of those.
                let is_telling = |near: &Respelling| is_undeclared(&&near.name) && (near.is_slip || !demand.is_open);
                let elsewhere = || {
                    is_distinct
                        .then(|| self.program.all_keys())?
                        .respelling(core, member)
                        .filter(|near| near.is_slip)
                        .filter(is_telling)
                };
                let near = read.respelling(core, member).filter(is_telling);
                let near = near.or_else(|| elsewhere().map(|near| Respelling { is_slip: false, ..near }));
                let is_seen_whole = !demand.is_open && !demand.members.is_empty() && is_all_optional && is_mostly_read;
                if near.is_some() || is_seen_whole {
                    let breach = Breach::Ignored(Ignored::Option(near));
                    self.observe(subject, parameter, Some(name), &member.span, member.ty, breach);
                }
            }
        }
    }

    pub(super) fn undeclared_options(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let core = self.core;
        let [record] = record_cases(core, parameter.ty)[..] else { return };
        let shape = core.shape(record);
        // An object whose members are all required is data and no table of options, unless it may itself be left out.
        let own = shape.members.iter().filter(|it| !it.is_standard && core.is_editable(&it.span));
        let own = own.clone().find(|it| it.optional).or_else(|| own.clone().next().filter(|_| parameter.optional));
        let Some(place) = own.and_then(|member| core.node_at(&member.span)?.container) else { return };
        // The same code reads what any overload takes here, and arguments may shift by one.
        let around =
            subject.overloads.iter().flat_map(|it| it.parameters.iter().skip(position.saturating_sub(1)).take(3));
        let mut taken: Vec<_> = around.flat_map(|other| model::cases(core, other.ty)).collect();
        taken.extend(["Object", "Function", "String"].iter().filter_map(|name| core.global_type(name, &[])));
        taken.extend(core.global_type("Array", &[TypeId::ANY]));
        // Where each overload has its own type of options, the code does not say which of them a name belongs to.
        let records = subject
            .overloads
            .iter()
            .filter_map(|it| it.parameters.get(position))
            .flat_map(|it| record_cases(core, it.ty));
        let unrelated = records.filter(|other| {
            core.assignable(*other, record) != Answer::Yes && core.assignable(record, *other) != Answer::Yes
        });
        if shape.is_partial || !shape.indexers.is_empty() || unrelated.count() > 0 {
            return;
        }
        let is_declared = |name: &Arc<str>| {
            let key = MemberKey::Name(name.clone());
            taken.iter().any(|ty| matches!(core.get(*ty), tscore::Type::Object) && core.member(*ty, &key).is_some())
        };
        // Where other objects are taken too, a method that is called is one of theirs.
        let is_object =
            |ty: &TypeId| *ty != record && ValueKind::of(core, *ty).is_none_or(|kind| kind == ValueKind::Object);
        let mut here = subject.overloads.iter().filter_map(|it| it.parameters.get(position));
        let takes_others = here.any(|other| model::cases(core, other.ty).iter().any(is_object));
        let function = subject.claim.path.clone();
        self.open_records.push(super::lookalikes::Record {
            ty: record,
            place: place.clone(),
            function,
            parameter: parameter.clone(),
            takers: vec![subject.source.identity()],
        });
        for (name, kind) in self.documented_options(subject, position) {
            if looks_public(&name) && !is_declared(&name) && self.program.names_property(&name) {
                self.observe(
                    subject,
                    parameter,
                    Some(&name),
                    &place,
                    parameter.ty,
                    Breach::Unlisted(Unlisted::Option(kind)),
                );
            }
        }
        for (name, usage) in &self.program.demand(subject.source, position).members {
            if usage.kind() == Some(ValueKind::Function) && (takes_others || usage.is_only_called()) {
                continue;
            }
            if looks_public(name) && source::is_identifier(name) && usage.is_input() && !is_declared(name) {
                let breach = Breach::Unlisted(Unlisted::Option(usage.kind()));
                let observation = self.observe(subject, parameter, Some(name), &place, parameter.ty, breach);
                observation
                    .way
                    .circumstances
                    .extend((!usage.is_read_directly).then_some(check::Circumstance::ReadByHelper));
            }
        }
    }
}

/// Such a member only forbids a name.
fn is_never(core: &tscore::Core, ty: TypeId) -> bool {
    matches!(core.get(ty), tscore::Type::Never | tscore::Type::Undefined)
}
