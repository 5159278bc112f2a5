//! Recognises helpers such as `isString` by what they answer.

use model::ValueKind;
use snapshot::ObjectId;

use crate::ir::each_expression;
use crate::limits::{MAX_QUESTION_EXPRESSIONS, SIGNATURE_STEPS};
use crate::machine::{Invocation, Machine, World};
use crate::options::Refinements;
use crate::program::Program;
use crate::store::List;
use crate::value::{Kinds, Part, Val};

/// The kind that a test asks about, and what the test gives for a value of that kind.
pub type Question = (ValueKind, bool);

impl Program<'_> {
    pub(crate) fn question(&self, helper: ObjectId) -> Option<Question> {
        self.questions().get(helper, || {
            let (source, mut size) = (self.source(helper)?, 0);
            each_expression(&source.script.body(source.id).statements, &mut |_| size += 1);
            (size <= MAX_QUESTION_EXPRESSIONS).then(|| self.ask_each_kind(helper))?
        })
    }

    fn ask_each_kind(&self, helper: ObjectId) -> Option<Question> {
        let library = self.library();
        let world = World::new(self, &library, None, Refinements::default());
        let mut machine = Machine::new(&world);
        let arguments = [
            (ValueKind::Undefined, Val::undefined()),
            (ValueKind::String, Val::of(Kinds::STRING)),
            (ValueKind::Number, Val::of(Kinds::NUMBER)),
            (ValueKind::Boolean, Val::of(Kinds::BOOLEAN)),
            (ValueKind::Function, Val::of(Kinds::FUNCTION)),
            (ValueKind::Array, machine.array(List::unknown())),
        ];
        let answers = arguments.map(|(kind, argument)| {
            let mut arguments = List::default();
            arguments.push(argument);
            machine.refuel(SIGNATURE_STEPS);
            let outcomes =
                machine.outcomes(&Part::Heap(helper).into(), &Invocation::plain(Val::undefined(), arguments), true);
            (kind, outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value)))
        });
        [(true, Kinds::TRUE, Kinds::FALSE), (false, Kinds::FALSE, Kinds::TRUE)].into_iter().find_map(
            |(answer, odd, usual)| {
                let mut others = answers.iter().filter(|(_, value)| value.is_never() || !value.is_only(usual));
                let (kind, value) = others.next().filter(|_| others.next().is_none())?;
                (value.kinds.has(odd) && value.is_only(odd)).then_some((*kind, answer))
            },
        )
    }
}
