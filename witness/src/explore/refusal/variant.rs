//! Calls that differ from a known one in a single argument or option, and how the library answers them.

use std::sync::Arc;

use check::{Chain, Move};
use model::Step;
use snapshot::{Heap, Kind, Outcome, Read, Value};
use tscore::{Member, MemberKey, TypeId};

use super::grounds::Thrown;
use crate::explore::Explorer;
use crate::explore::attempt::{Attempt, seeded};
use crate::explore::session::Session;
use crate::explore::trial::Trial;
use crate::inputs::{Input, Slot, Style};
use crate::limits::VALUES_PER_KIND;
use crate::program::{Callback, Expr};

/// A parameter, or one member of the object that is passed for it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub position: usize,
    pub option: Option<&'a Member>,
}

impl<'a> Place<'a> {
    pub fn option_name(self) -> Option<&'a Arc<str>> {
        self.option?.key.as_name()
    }

    fn slot(self, base: &'a Attempt) -> Slot<'a> {
        let name = self.option_name().unwrap_or(&base.instance.signature.parameters[self.position].name);
        let declared =
            self.option.map_or(&base.instance.signature.parameters[self.position].span, |member| &member.span);
        Slot {
            name,
            declared: Some(declared),
            position: self.position,
            depth: usize::from(self.option.is_some()),
            shown: None,
        }
    }
}

pub enum Answer {
    Accepted {
        is_promise: bool,
    },
    Refused(Box<Refusing>),
    /// The call could not be made, or did not end.
    Unknown,
}

pub struct Refusing {
    pub attempt: Attempt,
    pub thrown: Thrown,
    pub expression: Arc<Expr>,
    /// From the result to the refusal, where that is a rejection.
    pub moves: Vec<Move>,
    /// The callback that got the error.
    pub callback: Option<Arc<Callback>>,
}

impl Answer {
    pub fn is_accepted(&self) -> bool {
        matches!(self, Self::Accepted { .. })
    }

    pub fn refusal(self) -> Option<Refusing> {
        if let Self::Refused(refusing) = self { Some(*refusing) } else { None }
    }
}

impl Explorer<'_> {
    /// The attempt with another input at a place, or with none there.
    pub(super) fn varied(&self, base: &Attempt, place: Place, input: Option<Input>) -> Option<Attempt> {
        let mut inputs = base.inputs.clone();
        let input = match place.option_name() {
            None => input,
            Some(name) => {
                let mut members = inputs.get(place.position).map_or(Some(Vec::new()), |it| self.members_of(it))?;
                members.retain(|(other, _)| other != name);
                members.extend(input.map(|input| (name.clone(), input)));
                Some(Input::object(self.core, members))
            }
        };
        match input {
            None => inputs.truncate(place.position),
            Some(input) if place.position == inputs.len() => inputs.push(input),
            Some(input) => *inputs.get_mut(place.position)? = input,
        }
        Some(Attempt { inputs, ..base.clone() })
    }

    /// The members of an object literal.
    pub(super) fn members_of(&self, input: &Input) -> Option<Vec<(Arc<str>, Input)>> {
        let Expr::Object(members) = &*input.expr else { return None };
        let typed = |(name, expr): &(Arc<str>, Arc<Expr>)| {
            let ty = self.core.member(input.ty, &MemberKey::Name(name.clone()))?.ty;
            Some((name.clone(), Input { expr: expr.clone(), ty }))
        };
        members.iter().map(typed).collect()
    }

    /// A few values of a type for a place, the likeliest first.
    pub(super) fn values(&self, base: &Attempt, place: Place, ty: TypeId) -> Vec<Input> {
        let slot = place.slot(base);
        let mut values: Vec<Input> = Vec::new();
        for round in 0..VALUES_PER_KIND {
            let style = [Style::Plain, Style::Full].get(round).copied().unwrap_or(Style::Random);
            let mut builder = self.builder(base.site, style, seeded((slot.name, round)));
            let value = builder.value(ty, slot).filter(|it| builder.provenance.is_ordinary() && !is_empty(it));
            values.extend(value.filter(|value| values.iter().all(|known| known.ty != value.ty)));
        }
        values
    }

    /// The attempt with the likeliest value of a type at a place.
    pub(super) fn with_likeliest(&self, base: &Attempt, place: Place, ty: TypeId) -> Option<Attempt> {
        let slot = place.slot(base);
        let mut builder = self.builder(base.site, Style::Plain, seeded(()));
        let value = builder.value(ty, slot).filter(|_| builder.provenance.is_ordinary())?;
        let is_zero = ty == TypeId::NUMBER && is_empty(&value);
        self.varied(base, place, Some(if is_zero { Input { expr: Expr::text("1"), ty } } else { value }))
    }

    pub(super) fn ask(&mut self, session: &Session, attempt: Option<Attempt>) -> Answer {
        let Some(attempt) = attempt.filter(|_| self.contrasts > 0) else {
            return Answer::Unknown;
        };
        let (trial, before) = (Trial::new(&attempt), session.runner.turns());
        let call = self.as_call(session, &attempt, &trial);
        let turn_limit = self.turn_limit(session, &attempt);
        if let Some(rehearsed) = &mut self.acceptance.rehearsed {
            rehearsed.extend(call);
            self.contrasts -= 1;
            return Answer::Accepted { is_promise: false };
        }
        if !session.runner.is_alive() {
            return Answer::Unknown;
        }
        let outcome = session.run(&trial.script, turn_limit);
        let cost = 1 + crate::explore::sites::extra_cost(session.runner.turns() - before);
        self.contrasts = self.contrasts.saturating_sub(cost);
        let refused = |thrown, moves, callback| {
            let (attempt, expression) = (attempt.clone(), trial.expression.clone());
            Answer::Refused(Box::new(Refusing { attempt, thrown, expression, moves, callback }))
        };
        let value = match outcome {
            Outcome::Threw { value, name, message } if value != crate::program::Script::failed_setup() => {
                return refused(Thrown::new(session, &value, name, message), Vec::new(), None);
            }
            Outcome::Returned(value) => value,
            Outcome::TimedOut | Outcome::Crashed => {
                self.contrasts /= 2;
                return Answer::Unknown;
            }
            _ => return Answer::Unknown,
        };
        let seen = || if trial.callbacks.is_empty() { vec![value.clone()] } else { session.items(&value) };
        let Some(result) = seen().into_iter().next() else { return Answer::Unknown };
        let is_promise = result.as_object().is_some_and(|id| session.runner.object(id).kind == Kind::Promise);
        if is_promise {
            match session.settle(&value, Some(&result)) {
                Some(Ok(_)) => {}
                Some(Err(error)) if let Some(thrown) = as_error(session, &error) => {
                    return refused(thrown, vec![Move::Step(Step::Awaited)], None);
                }
                _ => return Answer::Unknown,
            }
        }
        if trial.awaits_callback(seen().get(1..).unwrap_or_default()) {
            session.settle(&value, None);
        }
        if session.is_stuck() {
            self.contrasts = 0;
            return Answer::Unknown;
        }
        let seen = seen();
        for (callback, arguments) in trial.calls(seen.get(1..).unwrap_or_default()) {
            if let Some(thrown) = arguments.first().and_then(|first| as_error(session, first)) {
                return refused(thrown, Vec::new(), Some(trial.callbacks[callback].clone()));
            }
        }
        Answer::Accepted { is_promise }
    }
}

fn as_error(session: &Session, value: &Value) -> Option<Thrown> {
    let chain = Chain::new(session.runner, value.as_object()?);
    let text = |key: &str| match chain.read(&key.into()) {
        Read::Value(Value::String(text)) => text.to_string(),
        _ => String::new(),
    };
    (chain.object().kind == Kind::Error).then(|| Thrown::new(session, value, text("name"), text("message")))
}

/// Code often takes such a value for a missing one, or does nothing with it, so it says little of its type.
pub fn is_empty(input: &Input) -> bool {
    match &*input.expr {
        Expr::Text(text) => matches!(text.as_str(), "0" | "\"\""),
        Expr::Array(items) => items.is_empty(),
        _ => false,
    }
}
