//! The sequences that the analysis suggests: what must run before a function, and what fires its callbacks.

use check::{Move, Sequences};

use super::attempt::Attempt;
use super::sites::Sites;
use crate::program::MethodCall;

/// A call of another site, to make on the same receiver.
#[derive(Clone, Copy)]
pub enum Partner {
    Before(usize),
    After(usize),
}

impl Sites<'_> {
    /// Gives partners to the sites that are aimed at, that never returned or whose callbacks were never called.
    pub fn follow(&mut self, sequences: &Sequences) {
        let mut accepted = rustc_hash::FxHashMap::default();
        for (index, site) in self.all.iter().enumerate().filter(|(_, site)| site.accepted.is_some() && !site.is_new) {
            accepted.entry(self.functions[site.function].declaration.clone()).or_insert(index);
        }
        for index in 0..self.all.len() {
            let site = &self.all[index];
            let Some(sequence) = sequences.get(&self.functions[site.function].declaration) else { continue };
            let (waits, is_stuck) = (site.returns > 0 && !site.has_worked, site.returns == 0 && site.refused.is_some());
            let after = sequence.after.iter().filter(|_| waits).filter_map(|it| accepted.get(it));
            let before = sequence
                .before
                .iter()
                .filter(|_| waits || is_stuck || site.is_aimed_at)
                .filter_map(|it| accepted.get(it));
            let partners: Vec<_> =
                after.map(|it| Partner::After(*it)).chain(before.map(|it| Partner::Before(*it))).collect();
            if !partners.is_empty() && !site.is_new && !site.has_hung && !self.is_done(site) {
                self.try_with(index, partners);
            }
        }
    }

    /// The calls to make before an attempt, with its site's next partner. A callback has to be stored before it is fired.
    pub fn prelude_for(&self, attempt: &Attempt) -> Option<Vec<MethodCall>> {
        let partner = *self.all[attempt.site].partners.last()?;
        let (Partner::Before(other) | Partner::After(other)) = partner;
        let call = self.all[other].accepted.as_ref().filter(|it| it.receiver_type() == attempt.receiver_type())?;
        let call = method_call(call)?;
        Some(if matches!(partner, Partner::After(_)) { vec![method_call(attempt)?, call] } else { vec![call] })
    }
}

/// The call as one to make on its receiver, whether that is new or one of the module's own objects.
pub fn method_call(attempt: &Attempt) -> Option<MethodCall> {
    let (_, moves) = attempt.target.holder.as_ref().filter(|_| !attempt.is_new)?;
    let [Move::Step(method)] = &moves[..] else { return None };
    Some(MethodCall { method: method.clone(), invocation: attempt.invocation() })
}
