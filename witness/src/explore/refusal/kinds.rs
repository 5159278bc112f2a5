//! Gives an argument or option each kind of value that its type allows, and some that it does not.

use check::{Refused, ValueKind, cases, is_claim};
use tscore::{Literal, MemberKey, Type, TypeId};

use super::variant::{Answer, Place, Refusing};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;
use crate::inputs::Input;
use crate::limits::{LITERALS_TRIED, OPTIONS_TRIED};

/// A word that no library knows.
const INVENTED: &str = "qzx";

impl Explorer<'_> {
    pub(super) fn has_grounds(&self, refusing: &Refusing, refused: ValueKind, accepted: ValueKind) -> bool {
        refusing.thrown.is_engine_error(self.core, refused, accepted) || refusing.thrown.asks_for(refused, accepted)
    }

    /// Whether the source throws for every value of one type at a parameter, and not for another type.
    pub(super) fn source_refuses(&self, base: &Attempt, place: Place, refused: TypeId, accepted: TypeId) -> bool {
        let function = &self.sites.functions[self.sites.all[base.site].function].declaration;
        let throws = |ty| {
            let mut signature = (*base.instance.signature).clone();
            let parameter = &mut signature.parameters[place.position];
            (parameter.ty, parameter.optional) = (ty, false);
            self.code.always_throws(function, &signature, base.is_new)
        };
        place.option.is_none() && throws(refused) && !throws(accepted)
    }

    /// The first refusal, if every value of a type that is tried gets one.
    fn all_refused(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) -> Option<Vec<Refusing>> {
        let kind = ValueKind::of(self.core, ty)?;
        // Most are accepted, and the further values take parsing.
        let first = self.varied(base, place, Some(self.likeliest(base, place, ty)?)).filter(|it| self.compiles(it));
        let answer = self.ask(session, first);
        if answer.is_accepted() {
            self.acceptance.kinds.insert((self.span_of(base, place), kind));
        }
        let mut refusals = vec![answer.refusal()?];
        for value in self.values(base, place, ty).into_iter().skip(1) {
            let attempt = self.varied(base, place, Some(value));
            refusals.push(self.ask(session, attempt).refusal()?);
        }
        Some(refusals)
    }

    /// Records a type of which nothing is accepted, where a value of another type is.
    pub(super) fn wrong_type(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) -> bool {
        let core = self.core;
        let declared =
            cases(core, ty).into_iter().filter(|case| !ValueKind::of(core, *case).is_some_and(ValueKind::is_nullish));
        let [only] = declared.collect::<Vec<_>>()[..] else { return false };
        let Some(kind) =
            ValueKind::of(core, only).filter(|kind| !matches!(kind, ValueKind::Object | ValueKind::Boolean))
        else {
            return false;
        };
        let Some(mut refusals) = self.all_refused(session, base, place, only) else { return false };
        for (other, other_type) in self.other_kinds().into_iter().filter(|(other, _)| *other != kind) {
            if !refusals.iter().all(|it| self.has_grounds(it, kind, other))
                && !self.source_refuses(base, place, only, other_type)
            {
                continue;
            }
            for value in self.values(base, place, other_type) {
                let twin = self.varied(base, place, Some(value));
                if self.ask(session, twin).is_accepted() {
                    self.record(session, refusals.swap_remove(0), place, Refused::All(other), vec![kind]);
                    return true;
                }
            }
        }
        false
    }

    pub(super) fn refused_cases(&mut self, session: &Session, base: &Attempt, place: Place, ty: TypeId) {
        let (core, span) = (self.core, self.span_of(base, place));
        let is_literal = |case: &TypeId| matches!(core.get(*case), Type::Literal(Literal::String(_)));
        let (literals, others): (Vec<_>, Vec<_>) = cases(core, ty).into_iter().partition(is_literal);
        if literals.len() > 1
            && others.iter().all(|case| ValueKind::of(core, *case).is_some_and(|it| it != ValueKind::String))
        {
            self.refused_literals(session, base, place, &literals);
        }
        let typed = others.iter().chain(literals.first()).filter_map(|case| Some((*case, ValueKind::of(core, *case)?)));
        let typed: Vec<_> = typed.collect();
        let is_absent_in_base = place.option.is_some() || place.position >= base.inputs.len();
        let is_tried = |(case, kind): &&(TypeId, ValueKind)| match kind {
            // An optional parameter has a test of its own, and no one writes `undefined` for an option.
            ValueKind::Undefined => self.library.strict_null && place.option.is_none() && !is_optional(base, place),
            ValueKind::Null => self.library.strict_null,
            ValueKind::Boolean | ValueKind::Object | ValueKind::Function | ValueKind::Symbol => false,
            _ => matches!(core.get(*case), Type::String | Type::Number | Type::BigInt | Type::Array { .. }),
        };
        let tried: Vec<_> = typed.iter().filter(is_tried).copied().collect();
        let (mut refused, mut first) = (Vec::new(), None);
        for (case, kind) in tried {
            // What another overload takes here is refused only because of the other arguments.
            let name = base.instance.signature.parameters[place.position].name.clone();
            let in_overload = (self.sites.all[base.site].function, name, kind);
            let is_taken = place.option.is_none() && self.acceptance.in_any_overload.contains(&in_overload);
            if is_taken || self.acceptance.kinds.contains(&(span.clone(), kind)) {
                continue;
            }
            if typed.iter().filter(|(_, other)| !other.is_nullish()).count() == 1 && !kind.is_nullish() {
                if is_absent_in_base {
                    self.wrong_type(session, base, place, ty);
                }
                continue;
            }
            let Some(refusals) = self.all_refused(session, base, place, case) else { continue };
            for &(other_type, other) in typed.iter().filter(|(_, other)| *other != kind && !other.is_nullish()) {
                let has_grounds = match kind.is_nullish() {
                    true => self.needs_a_value(&refusals[0], place, kind, other_type),
                    false => {
                        refusals.iter().all(|it| self.has_grounds(it, kind, other))
                            || self.source_refuses(base, place, case, other_type)
                    }
                };
                let is_in_base =
                    !is_absent_in_base && ValueKind::of(core, base.inputs[place.position].ty) == Some(other);
                let twin = || self.varied(base, place, Some(self.likeliest(base, place, other_type)?));
                if has_grounds && !self.is_assertion(&refusals[0], place, kind, other) {
                    let twin = twin();
                    if is_in_base || self.ask(session, twin).is_accepted() {
                        refused.push((core.display(case), kind));
                        first = first.or(refusals.into_iter().next());
                        break;
                    }
                }
            }
        }
        if let Some(refusing) = first {
            let (names, kinds) = refused.into_iter().unzip();
            self.record(session, refusing, place, Refused::Cases(names), kinds);
        }
    }

    /// A function that gives nothing back, or gives back its own argument, may be there to throw.
    pub(super) fn is_assertion(
        &self,
        refusing: &Refusing,
        place: Place,
        refused: ValueKind,
        accepted: ValueKind,
    ) -> bool {
        let (attempt, signature) = (&refusing.attempt, &refusing.attempt.instance.signature);
        let is_void = matches!(self.core.get(signature.result), Type::Void) && attempt.target.callee.expr.calls() == 0;
        (is_void || signature.parameters[0].is_generic)
            && refusing.callback.is_none()
            && place.position == 0
            && place.option.is_none()
            && !refusing.thrown.is_engine_error(self.core, refused, accepted)
    }

    /// A literal is unknown to the library if it gets the very answer that an invented word gets.
    fn refused_literals(&mut self, session: &Session, base: &Attempt, place: Place, literals: &[TypeId]) {
        let ask = |this: &mut Self, ty| {
            let attempt = this.likeliest(base, place, ty).and_then(|word| this.varied(base, place, Some(word)));
            this.ask(session, attempt)
        };
        let Some(invented) = ask(self, self.core.literal(Literal::String(INVENTED.into()))).refusal() else { return };
        let (mut refused, mut first, mut accepted) = (Vec::new(), None, 0);
        for &literal in literals.iter().take(LITERALS_TRIED) {
            let Type::Literal(word) = self.core.get(literal) else { continue };
            match ask(self, literal) {
                Answer::Accepted { .. } => accepted += 1,
                Answer::Refused(refusing)
                    if refusing.thrown.message == invented.thrown.message.replace(INVENTED, &word.text())
                        && self.compiles(&refusing.attempt) =>
                {
                    refused.push(self.core.display(literal));
                    first = first.or(Some(*refusing));
                }
                _ => {}
            }
        }
        // Where most are refused, which are known depends on the receiver or on the other arguments.
        if let Some(refusing) = first.filter(|_| accepted >= refused.len()) {
            self.record(session, refusing, place, Refused::Cases(refused), Vec::new());
        }
    }

    pub(super) fn refused_options(&mut self, session: &Session, base: &Attempt, position: usize, record: TypeId) {
        let shape = self.core.shape(record);
        let own = shape.members.iter().filter(|it| is_claim(it) && !it.is_mapped && self.core.is_editable(&it.span));
        let own: Vec<_> = own.take(OPTIONS_TRIED).collect();
        let is_whole = position < base.inputs.len() || shape.members.iter().all(|member| member.optional);
        if !is_whole || position > base.inputs.len() || base.instance.signature.parameters[position].is_generic {
            return;
        }
        if let Some(first) = own.first().filter(|it| it.optional && !self.acceptance.options.contains(&it.span)) {
            let mut members = base.inputs.get(position).and_then(|it| self.members_of(it)).unwrap_or_default();
            let given = members.len();
            members.retain(|(name, _)| {
                shape.members.iter().any(|it| !it.optional && it.key == MemberKey::Name(name.clone()))
            });
            let place = Place { position, option: None };
            let bare = (members.len() < given).then(|| Input::object(self.core, members));
            let bare = bare.and_then(|bare| self.varied(base, place, Some(bare)));
            if let Some(refusing) = self.ask(session, bare).refusal() {
                self.needed_option(session, &refusing, position, record);
            }
            self.acceptance.options.insert(first.span.clone());
            for member in own.into_iter().filter(|member| member.optional) {
                let place = Place { position, option: Some(member) };
                if place.option_name().is_some() {
                    self.refused_cases(session, base, place, member.ty);
                }
            }
        }
    }
}

fn is_optional(attempt: &Attempt, place: Place) -> bool {
    attempt.instance.signature.parameters[place.position].optional
}
