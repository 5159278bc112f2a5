//! Conditional types. A test that cannot be decided gives an unresolved type, never a guess.

use super::{Site, Term};
use crate::relate::Inference;
use crate::syntax::{Conditional, Kind, Ty};
use crate::{Answer, Core, TypeId};

const UNDECIDED: &str = "undecided conditional";

impl Core {
    /// `None` while the type waits for a type argument.
    pub(super) fn step_conditional(&self, node: &Ty, conditional: &Conditional, site: &Site) -> Option<TypeId> {
        let written = self.lower(&conditional.check, site);
        let check = self.resolve(written);
        if let Kind::Slot(slot) = conditional.check.kind {
            let cases = self.cases(check);
            if cases != [check] {
                let each = cases.iter().map(|&case| self.lower(node, &site.with(slot, &[case])));
                return Some(self.union(&each.collect::<Vec<_>>()));
            }
        }
        let is_wrapped =
            matches!((&conditional.check.kind, &conditional.extends.kind), (Kind::Tuple { .. }, Kind::Tuple { .. }));
        if self.waits(check, is_wrapped) {
            return None;
        }
        let Some(inferred) = self.bind_infers(node, conditional, written, site) else {
            return (!self.facts(check).is_open)
                .then(|| self.unresolved_part(check).unwrap_or_else(|| self.unresolved(UNDECIDED)));
        };
        let extends = self.resolve(self.lower(&conditional.extends, &inferred));
        let (then, otherwise) =
            (|| self.lower(&conditional.then, &inferred), || self.lower(&conditional.otherwise, site));
        if self.waits(extends, is_wrapped) {
            return None;
        }
        if check == TypeId::ANY && !matches!(extends, TypeId::ANY | TypeId::UNKNOWN) {
            return Some(self.union(&[then(), otherwise()]));
        }
        let is_open = self.facts(check).is_open || self.facts(extends).is_open;
        let loosened = |ty| self.replace_parameters(ty, &|_| TypeId::ANY);
        match self.assignable(check, extends) {
            Answer::Yes => Some(then()),
            Answer::No if !is_open || self.assignable(loosened(check), loosened(extends)) == Answer::No => {
                Some(otherwise())
            }
            _ if is_open => None,
            _ => Some(
                [check, extends]
                    .into_iter()
                    .find_map(|ty| self.unresolved_part(ty))
                    .unwrap_or_else(|| self.unresolved(UNDECIDED)),
            ),
        }
    }

    /// `[T] extends [U]` waits for `T` just as `T extends U` does.
    fn waits(&self, ty: TypeId, is_wrapped: bool) -> bool {
        match self.term(ty) {
            Term::Tuple { elements, .. } if is_wrapped => {
                elements.iter().any(|element| self.is_generic(self.resolve(element.ty)))
            }
            _ => self.is_generic(ty),
        }
    }

    /// The site with each `infer` bound, or `None` if the compiler might infer something else.
    fn bind_infers(&self, node: &Ty, conditional: &Conditional, check: TypeId, site: &Site) -> Option<Site> {
        let Some(list) = &conditional.infers else { return Some(site.clone()) };
        let parameters = self.parameter_types(list, &Site { scope: site.scope, env: site.env.keep(node.free) });
        let mut inference = Inference::new(self, &parameters);
        inference.infer(check, self.lower(&conditional.extends, &site.with(list.first_slot, &parameters)));
        let mut types = inference.for_conditional()?;
        for (index, parameter) in list.list.iter().enumerate() {
            let Some(constraint) = &parameter.constraint else { continue };
            let constraint = self.lower(constraint, &site.with(list.first_slot, &types));
            match self.assignable(types[index], constraint) {
                Answer::Yes => {}
                Answer::No => types[index] = constraint,
                Answer::Maybe => return None,
            }
        }
        Some(site.with(list.first_slot, &types))
    }
}
