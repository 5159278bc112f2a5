//! Fills in what the interpreter does not know from the classes of the whole library.

use super::Machine;
use crate::classes::Summary;
use crate::ir::Expr;
use crate::store::List;
use crate::value::{Kinds, Part, Val};

impl Machine<'_> {
    /// It holds whatever any run puts there, so no one possibility is sure.
    pub fn summarised(&mut self, summary: &Summary) -> Val {
        let mut value = Val::of(summary.kinds).vague_if(true);
        if let Some(items) = &summary.array {
            let item = items.as_ref().map_or_else(Val::unknown, |items| self.summarised(items));
            value.join(&self.array(List::any_number_of(item)));
        }
        value
    }

    /// The value of an expression, with what the classes say of it in place of its unknown part.
    pub(super) fn completed(&mut self, expression: &Expr, value: Val) -> Val {
        let says_nothing = |part: &Part| match part {
            Part::Typed(ty) => self.world.is_standard_container_of_anything(*ty),
            _ => *part == Part::UNKNOWN,
        };
        if let Some(list) = value.as_atom().map(|atom| self.store.get(atom)).filter(|it| it.is_list() && it.has_escaped)
        {
            // A list that a closure keeps was empty when it was made, and is filled by calls that were not followed.
            let is_blank = list.items.item().is_only(Kinds::UNKNOWN) && matches!(expression, Expr::Cell(_));
            let summary = is_blank.then(|| self.world.library.classes.of_expression(expression)).flatten();
            return summary.filter(|it| matches!(it.array, Some(Some(_)))).map_or(value, |it| self.summarised(&it));
        }
        if !value.parts().any(|part| says_nothing(&part)) {
            return value;
        }
        let Some(summary) = self.world.library.classes.of_expression(expression) else { return value };
        let is_container = value.parts().any(|part| part != Part::UNKNOWN && says_nothing(&part));
        if is_container && summary.array.is_none() {
            return value;
        }
        let known = value.filter_map(|part| (!says_nothing(&part)).then_some(part));
        let guessed = Val::of(value.guesses - Kinds::UNKNOWN);
        known.or(&guessed).or(&self.summarised(&summary))
    }
}
