//! Leaves things out: an optional parameter or option that is needed, and a callback that is not.

use check::{Breach, Evidence, Observation, Refused, Unlisted, ValueKind};
use tscore::{Member, TypeId};

use super::variant::{Answer, Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;
use crate::inputs::Input;
use crate::limits::OPTIONS_TRIED;

impl Explorer<'_> {
    pub(super) fn needed_parameter(&mut self, session: &Session, base: &Attempt, place: Place) {
        let (core, span) = (self.core, self.span_of(base, place));
        let Some(given) = base.inputs.get(place.position) else { return };
        let Some(kind) = ValueKind::of(core, given.ty).filter(|kind| !kind.is_nullish()) else { return };
        if self.acceptance.kinds.contains(&(span, ValueKind::Undefined)) {
            return;
        }
        let without = self.varied(base, place, None).filter(|attempt| self.compiles(attempt));
        let Some(refusing) = self.ask(session, without).refusal() else { return };
        let widened = if let tscore::Type::Literal(it) = core.get(given.ty) { it.primitive() } else { given.ty };
        if !self.needs_a_value(&refusing, place, ValueKind::Undefined, widened)
            || self.is_assertion(&refusing, place, ValueKind::Undefined, kind)
        {
            return;
        }
        // If an empty object gets the same answer, it is something in the object that is needed.
        let empty =
            self.varied(base, place, Some(Input::object(core, Vec::new()))).filter(|_| kind == ValueKind::Object);
        if self.ask(session, empty).refusal().is_some_and(|other| other.thrown == refusing.thrown) {
            return;
        }
        self.record(session, refusing, place, Refused::Absence, vec![ValueKind::Undefined]);
    }

    /// Whether `null` or `undefined` is refused as such, and not for want of something to fall back on.
    pub(super) fn needs_a_value(
        &self,
        refusing: &Refusing,
        place: Place,
        refused: ValueKind,
        accepted: TypeId,
    ) -> bool {
        let (attempt, core) = (&refusing.attempt, self.core);
        let function = &self.sites.functions[self.sites.all[attempt.site].function].declaration;
        let has_fallbacks = attempt.target.callee.expr.calls() > 0 || place.position > 0 || place.option.is_some();
        let may_do_without = || place.option.is_some() || self.code.may_do_without(function, place.position);
        let Some(kind) = ValueKind::of(core, accepted) else { return false };
        let nothing = if refused == ValueKind::Null { TypeId::NULL } else { TypeId::UNDEFINED };
        (refusing.thrown.is_engine_error(core, refused, kind) && !may_do_without())
            || (refusing.thrown.asks_for(refused, kind) && !(has_fallbacks && may_do_without()))
            || self.source_refuses(attempt, place, nothing, accepted)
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
        let mentions = |member: &Member| {
            let name = Place { position, option: Some(member) }.option_name().map(|name| name.to_lowercase());
            let message = refusing.thrown.message.to_lowercase();
            name.is_some_and(|name| message.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name))
        };
        let named: Vec<_> = optional.iter().filter(|member| mentions(member)).collect();
        let is_engine_error = refusing.thrown.is_engine_error(self.core, ValueKind::Undefined, ValueKind::String);
        if optional.len() > OPTIONS_TRIED || !(named.len() == 1 || is_engine_error) || position >= base.inputs.len() {
            return None;
        }
        let mut needed = None;
        for &member in &optional {
            let place = Place { position, option: Some(member) };
            let with = self.varied(base, place, Some(self.likeliest(base, place, member.ty)?))?;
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
        if is_alone && !member.is_mapped && self.core.is_editable(&member.span) && (is_engine_error || mentions(member))
        {
            let again = self.ask(session, Some(base.clone())).refusal()?;
            self.record(session, again, Place { position, option: Some(member) }, Refused::Absence, Vec::new());
        }
        Some(with)
    }

    pub(super) fn promise_without_callback(&mut self, session: &Session, base: &Attempt) {
        let (core, parameters) = (self.core, &base.instance.signature.parameters);
        let Some(last) = parameters.last().filter(|last| !last.optional && parameters.len() == base.inputs.len())
        else {
            return;
        };
        let siblings = core.shape(base.target.callee.ty);
        let is_declared = siblings.calls.iter().any(|other| check::awaited_type(core, other.result).is_some());
        if is_declared || ValueKind::of(core, last.ty) != Some(ValueKind::Function) {
            return;
        }
        let place = Place { position: parameters.len() - 1, option: None };
        let without = self.varied(base, place, None);
        if matches!(self.ask(session, without), Answer::Accepted { is_promise: true }) {
            let (claim, breach) = (self.claim_at(base, place), Breach::Unlisted(Unlisted::Promise));
            self.explored.omissions.push(Observation::new(Evidence::Call, claim, breach, Vec::new()));
        }
    }
}
