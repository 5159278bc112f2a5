//! Varies the members of an options object.

use check::{Refused, is_claim};
use tscore::{Member, TypeId};

use super::variant::{Answer, Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;
use crate::inputs::Input;
use crate::limits::OPTIONS_TRIED;

impl Explorer<'_> {
    pub(super) fn refused_options(&mut self, session: &Session, base: &Attempt, position: usize, record: TypeId) {
        let shape = self.core.shape(record);
        let is_own = |it: &&Member| is_claim(it) && !it.is_mapped && self.core.is_editable(&it.span);
        let own: Vec<_> = shape.members.iter().filter(is_own).take(OPTIONS_TRIED).collect();
        let is_whole = position < base.inputs.len() || shape.members.iter().all(|member| member.optional);
        if !is_whole || position > base.inputs.len() || base.instance.signature.parameters[position].is_generic {
            return;
        }
        if !own.first().is_some_and(|first| self.acceptance.options.insert(first.span.clone())) {
            return;
        }
        let mut members = base.inputs.get(position).and_then(|it| self.members_of(it)).unwrap_or_default();
        let given = members.len();
        members.retain(|(name, _)| shape.members.iter().any(|it| !it.optional && it.key.as_name() == Some(name)));
        let bare = (members.len() < given).then(|| Input::object(self.core, members));
        let bare = bare.and_then(|bare| self.varied(base, Place { position, option: None }, Some(bare)));
        if let Some(refusing) = self.ask(session, bare).refusal() {
            self.needed_option(session, &refusing, position, record);
        }
        for member in own.into_iter().filter(|member| member.key.as_name().is_some()) {
            self.refused_cases(session, base, Place { position, option: Some(member) }, member.ty);
        }
    }

    /// Looks for the required member of a refused call's options that the library wants of another type.
    pub(super) fn wrong_member(&mut self, session: &Session, base: &Attempt, position: usize, record: TypeId) -> bool {
        let (core, shape) = (self.core, self.core.shape(record));
        let required = shape.members.iter().filter(|it| !it.optional && !it.is_mapped && core.is_editable(&it.span));
        let mut named = required.filter(|member| member.key.as_name().is_some()).take(OPTIONS_TRIED);
        named.any(|member| self.wrong_type(session, base, Place { position, option: Some(member) }, member.ty))
    }

    /// Looks for the one option that makes a refused call acceptable, where no other will do in its place.
    pub(super) fn needed_option(
        &mut self,
        session: &Session,
        refusing: &Refusing,
        position: usize,
        record: TypeId,
    ) -> Option<Attempt> {
        let (base, shape) = (&refusing.attempt, self.core.shape(record));
        let optional: Vec<_> = shape.members.iter().filter(|member| member.optional).collect();
        if optional.len() > OPTIONS_TRIED || position >= base.inputs.len() {
            return None;
        }
        let mut needed = None;
        for &member in &optional {
            let place = Place { position, option: Some(member) };
            let with = self.with_likeliest(base, place, member.ty)?;
            match self.ask(session, Some(with.clone())) {
                Answer::Accepted { .. } if needed.is_none() => needed = Some((member, with)),
                Answer::Accepted { .. } => return Some(with),
                Answer::Refused(other) if other.thrown == refusing.thrown => {}
                _ => return None,
            }
        }
        let (member, with) = needed?;
        let is_alone =
            base.instance.signature.parameters.len() == base.inputs.len() && base.target.callee.expr.calls() == 0;
        // Other functions that take this type may well do without the option.
        let (core, function) = (self.core, self.sites.all[base.site].function);
        let takes_it = |it: &tscore::Parameter| {
            check::record_cases(core, it.ty).iter().any(|other| core.origin(*other) == core.origin(record))
        };
        let is_shared = self
            .sites
            .all
            .iter()
            .any(|site| site.function != function && site.signature.parameters.iter().any(takes_it));
        if is_alone
            && !is_shared
            && !member.is_mapped
            && self.core.is_editable(&member.span)
            && (refusing.thrown.is_type_error()
                || self
                    .treatment(session, base, Place { position, option: Some(member) }, TypeId::UNDEFINED)
                    .always_throws)
        {
            let again = self.ask(session, Some(base.clone())).refusal()?;
            self.record(
                session,
                again,
                Place { position, option: Some(member) },
                Refused::Absence,
                &[TypeId::UNDEFINED],
            );
        }
        Some(with)
    }
}
