//! What a mismatch needs of its call, once that is as simple as it can be.

use check::{Aspect, Circumstance, Switch};
use tscore::MemberKey;

use super::Explorer;
use super::attempt::{Attempt, seeded};
use super::run::Verdict;
use super::session::Session;
use super::trial::Trial;
use crate::Candidate;
use crate::inputs::Style;
use crate::program::Expr;

impl Explorer<'_> {
    pub(super) fn with_conditions(&self, session: &Session, attempt: &Attempt, mut candidate: Candidate) -> Candidate {
        if candidate.observation.aspect() == Aspect::Result {
            candidate.observation.way.switch = self.only_switch(attempt);
            // To give nothing for nothing is the usual case that types forget.
            if !candidate.observation.is_unset() && self.needs_an_empty_list(session, attempt, &candidate) {
                candidate.observation.way.circumstances.push(Circumstance::EmptyList);
            }
        }
        candidate
    }

    /// The optional flag that is on, if there is just one.
    fn only_switch(&self, attempt: &Attempt) -> Option<Switch> {
        let is_on = |expr: &Expr| matches!(expr, Expr::Text(text) if text == "true");
        let mut all = Vec::new();
        for (position, (parameter, input)) in
            attempt.instance.signature.parameters.iter().zip(&attempt.inputs).enumerate()
        {
            match &*input.expr {
                Expr::Object(members) => {
                    let records = check::record_cases(self.core, parameter.ty);
                    let is_optional = |key: MemberKey| {
                        records.iter().any(|it| self.core.member(*it, &key).is_some_and(|it| it.optional))
                    };
                    let flags = members.iter().filter(|it| is_on(&it.1) && is_optional(MemberKey::Name(it.0.clone())));
                    all.extend(flags.map(|it| Switch { position, option: Some(it.0.clone()) }));
                }
                flag if parameter.optional && is_on(flag) => all.push(Switch { position, option: None }),
                _ => {}
            }
        }
        all.pop().filter(|_| all.is_empty())
    }

    fn needs_an_empty_list(&self, session: &Session, attempt: &Attempt, candidate: &Candidate) -> bool {
        let is_empty = |expr: &Expr| matches!(expr, Expr::Array(items) if items.is_empty());
        let Some(position) = attempt.inputs.iter().position(|it| is_empty(&it.expr)) else { return false };
        let plain = self.builder(attempt.site, Style::Plain, seeded(())).arguments(&attempt.instance, &[]);
        let Some(other) = plain.and_then(|it| it.get(position).cloned()).filter(|it| !is_empty(&it.expr)) else {
            return false;
        };
        let mut filled = attempt.clone();
        filled.inputs[position] = other;
        let key = candidate.observation.key();
        self.compiles(&filled)
            && matches!(self.execute(session, &filled, &Trial::new(&filled)),
                Verdict::Returned { candidates, .. } if candidates.iter().all(|it| it.observation.key() != key))
    }
}
