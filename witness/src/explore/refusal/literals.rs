//! Gives an argument or option each of the words that its type lists.

use check::Refused;
use tscore::{Literal, Type, TypeId};

use super::variant::{Answer, Place};
use crate::explore::Explorer;
use crate::explore::attempt::Attempt;
use crate::explore::session::Session;
use crate::limits::LITERALS_TRIED;

/// A word that no library knows.
const INVENTED: &str = "qzx";

impl Explorer<'_> {
    /// A literal is unknown to the library if it gets the very answer that an invented word gets.
    pub(super) fn refused_literals(&mut self, session: &Session, base: &Attempt, place: Place, literals: &[TypeId]) {
        let ask = |this: &mut Self, ty| {
            let attempt = this.with_likeliest(base, place, ty);
            this.ask(session, attempt)
        };
        let Some(invented) = ask(self, self.core.literal(Literal::String(INVENTED.into()))).refusal() else { return };
        let (mut refused, mut first, mut accepted) = (Vec::new(), None, 0);
        for &literal in literals.iter().take(LITERALS_TRIED) {
            let Type::Literal(word) = self.core.get(literal) else { continue };
            match ask(self, literal) {
                // The list of words is then that of Node or of the machine, as with hashes and time zones.
                Answer::Accepted { .. } if !self.code.names(&word.text()) => return,
                Answer::Accepted { .. } => accepted += 1,
                Answer::Refused(refusing)
                    if refusing.thrown.message == invented.thrown.message.replace(INVENTED, &word.text())
                        && self.compiles(&refusing.attempt)
                        && self.is_refused_by_all(session, &refusing.attempt) =>
                {
                    refused.push(literal);
                    first = first.or(Some(*refusing));
                }
                _ => {}
            }
        }
        // Where most are refused, which are known depends on the receiver or on the other arguments.
        if let Some(refusing) = first.filter(|_| accepted >= refused.len()) {
            let names = refused.iter().map(|literal| self.core.display(*literal)).collect();
            self.record(session, refusing, place, Refused::Cases(names), &refused);
        }
    }
}
