//! Inference between arrays and tuples, variadic ones included.

use super::Inference;
use crate::TypeId;
use crate::syntax::Arity;
use crate::types::Element;

fn is_fixed(element: &&Element) -> bool {
    matches!(element.arity, Arity::Required | Arity::Optional)
}

impl Inference<'_> {
    pub(super) fn match_list(&mut self, source: TypeId, target: TypeId) {
        let core = self.core;
        let (Some((given, _)), Some((wanted, _))) = (core.elements_of(source), core.elements_of(target)) else {
            return;
        };
        let leading = |list: &[Element]| list.iter().take_while(is_fixed).count();
        let head = leading(&given).min(leading(&wanted));
        let trailing = |list: &[Element]| list[head..].iter().rev().take_while(is_fixed).count();
        let tail = if leading(&wanted) == wanted.len() { 0 } else { trailing(&given).min(trailing(&wanted)) };
        let ends = given.iter().zip(&wanted).take(head).chain(given.iter().rev().zip(wanted.iter().rev()).take(tail));
        for (have, want) in ends {
            self.infer(have.ty, want.ty);
        }
        match (&given[head..given.len() - tail], &wanted[head..wanted.len() - tail]) {
            (&[Element { ty, arity: Arity::Rest }], middle) => {
                for want in middle {
                    self.infer(if want.arity == Arity::Spread { core.array(ty) } else { ty }, want.ty);
                }
            }
            (middle, &[Element { ty, arity: Arity::Spread }]) => self.infer(core.tuple_of(middle, false), ty),
            ([], [Element { arity: Arity::Rest, .. }]) if wanted.len() > 1 => {}
            (middle, &[Element { ty, arity: Arity::Rest }]) => self.infer(core.any_item(middle), ty),
            // Leading elements are lacking, so the match fails or they are optional.
            ([], middle) => {
                for want in middle.iter().filter(|want| want.arity == Arity::Spread) {
                    self.infer(core.tuple(&[]), want.ty);
                }
            }
            (_, middle) => self.is_uncertain |= !middle.is_empty(),
        }
    }
}
