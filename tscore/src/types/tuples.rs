//! Normal forms of tuples: spreads are taken apart, and at most one rest element is left.

use super::{Element, Term};
use crate::budget::TOO_COMPLEX;
use crate::limits::MAX_TUPLE_LENGTH;
use crate::syntax::Arity;
use crate::{Core, TypeId};

impl Core {
    pub(crate) fn tuple_of(&self, elements: &[Element], readonly: bool) -> TypeId {
        self.intern(Term::Tuple { elements: elements.into(), readonly })
    }

    /// An array or tuple in normal form as a list of elements, and whether it is read-only.
    pub(crate) fn elements_of(&self, ty: TypeId) -> Option<(Vec<Element>, bool)> {
        match self.term(ty) {
            Term::Array { element, readonly } => Some((vec![Element { ty: element, arity: Arity::Rest }], readonly)),
            Term::Tuple { elements, readonly } => Some((elements.to_vec(), readonly)),
            _ => None,
        }
    }

    /// The type of any one item that an element stands for.
    pub(crate) fn item_type(&self, element: Element) -> TypeId {
        match element.arity {
            Arity::Required | Arity::Rest => element.ty,
            Arity::Optional => self.union(&[element.ty, TypeId::UNDEFINED]),
            Arity::Spread => self.intern(Term::Index(element.ty, TypeId::NUMBER)),
        }
    }

    pub(crate) fn any_item(&self, elements: &[Element]) -> TypeId {
        self.union(&elements.iter().map(|&element| self.item_type(element)).collect::<Vec<_>>())
    }

    pub(super) fn normal_tuple(&self, written: &[Element], readonly: bool) -> TypeId {
        let mut elements = Vec::with_capacity(written.len());
        for (index, &element) in written.iter().enumerate() {
            if element.arity != Arity::Spread {
                elements.push(element);
                continue;
            }
            let spread = self.resolve(element.ty);
            match (self.elements_of(spread), self.term(spread)) {
                (Some((inner, _)), _) => elements.extend(inner),
                (_, Term::Unresolved(_) | Term::Keyword("never")) => return spread,
                (_, Term::Keyword("any")) => elements.push(Element { ty: spread, arity: Arity::Rest }),
                (_, Term::Union(members)) => {
                    let with = |&ty: &TypeId| {
                        [&written[..index], &[Element { ty, ..element }], &written[index + 1..]].concat()
                    };
                    return self.union(
                        &members.iter().map(|member| self.tuple_of(&with(member), readonly)).collect::<Vec<_>>(),
                    );
                }
                _ if self.is_generic(spread) => elements.push(Element { ty: spread, ..element }),
                _ => elements.push(Element { ty: self.item_type(element), arity: Arity::Rest }),
            }
            if elements.len() > MAX_TUPLE_LENGTH {
                return self.unresolved(TOO_COMPLEX);
            }
        }
        if elements.iter().all(|element| element.arity != Arity::Spread) {
            self.merge_rests(&mut elements);
        }
        match elements[..] {
            [Element { ty, arity: Arity::Rest }] => self.intern(Term::Array { element: ty, readonly }),
            _ => self.tuple_of(&elements, readonly),
        }
    }

    fn merge_rests(&self, elements: &mut Vec<Element>) {
        let last_required = elements.iter().rposition(|element| element.arity == Arity::Required).unwrap_or(0);
        for element in elements[..last_required].iter_mut().filter(|element| element.arity == Arity::Optional) {
            *element = Element { ty: self.item_type(*element), arity: Arity::Required };
        }
        let first = elements.iter().position(|element| element.arity == Arity::Rest);
        let last = elements.iter().rposition(|element| element.arity != Arity::Required);
        if let (Some(first), Some(last)) = (first, last) {
            let ty = self.any_item(&elements[first..=last]);
            elements.splice(first..=last, [Element { ty, arity: Arity::Rest }]);
        }
    }
}
