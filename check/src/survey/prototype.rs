//! A class's declared methods against its prototype.

use rustc_hash::FxHashSet;
use snapshot::{ObjectId, Slot};
use source::Span;
use tscore::{Member, MemberKey, MemberKind, Role, Shape, Type};

use super::walk::{Place, Survey};
use crate::cause::Causes;
use crate::coverage::{NO_INSTANCE, UNIQUE_KEY};
use crate::lookup::runtime_key;
use crate::{Assignment, Cause, Chain, Claim, Mismatch, Move, Narrowing, Problem, Receiver, Step, is_claim};

/// A declared method that a prototype lacks.
pub struct Absence {
    observation: usize,
    /// The class, if it only inherits the method.
    heir: Option<Span>,
}

impl Survey<'_> {
    /// A method that exists, and is not missing where it is declared, is not at fault when an heir lacks it.
    pub fn blame_false_heirs(&mut self) {
        let mut rightly_declared: FxHashSet<_> = self.claims.iter().map(|claim| &claim.declaration).collect();
        for absence in self.absences.iter().filter(|absence| absence.heir.is_none()) {
            rightly_declared.remove(&self.observations[absence.observation].finding.declaration);
        }
        for Absence { observation, heir } in &self.absences {
            let finding = &mut self.observations[*observation].finding;
            if let Some(heir) = heir.as_ref().filter(|_| rightly_declared.contains(&finding.declaration)) {
                finding.declaration = heir.clone();
                finding.suggestion = Some("correct what it extends: it does not inherit this at run time".to_owned());
            }
        }
    }

    pub fn visit_prototype(&mut self, class: &Place, constructor: &Chain, statics: &Shape) {
        let core = self.relation.core;
        // The compiler infers an instance type from the last overload.
        let instance = match (&statics.role, statics.constructs.last()) {
            (Role::Class { instance, .. }, _) => *instance,
            (_, Some(signature)) => signature.result,
            _ => return,
        };
        if !matches!(core.get(instance), Type::Object) || core.builtin(instance).is_some() {
            return;
        }
        let Some(prototype) = constructor.follow("prototype") else { return };
        let narrowing = (!matches!(statics.role, Role::Class { .. })).then_some(Move::Narrow(Narrowing::Constructor));
        let (shape, route) = (core.shape(instance), class.route.join(narrowing.as_slice()).then(Step::Instance));
        let receiver = Receiver::Instance {
            constructor: constructor.id(),
            constructor_type: class.ty,
            prototype: prototype.id(),
            ty: instance,
        };
        let held = prototype.object().properties.iter().filter_map(|property| match &property.slot {
            Slot::Data(value) => value.as_object(),
            Slot::Accessor { .. } => None,
        });
        self.relation.heap.prefetch(&held.collect::<Vec<_>>());

        let causes = Causes::new(&prototype, &shape);
        for member in shape.members.iter().filter(|member| is_claim(member) && !member.is_abstract) {
            let Some(key) = runtime_key(&member.key) else {
                self.count(&route, member, Err(UNIQUE_KEY));
                continue;
            };
            let step = Step::Member(member.key.clone());
            let mismatches = match prototype.slot(&key) {
                Some(_) if member.optional && prototype.has_only_by_default(&key) => None,
                Some(Slot::Accessor { getter: Some(getter), .. }) => {
                    let (path, declaration) = (route.then(step).path(), member.span.clone());
                    let receiver = receiver.clone();
                    self.claim(Claim {
                        path,
                        function: *getter,
                        receiver,
                        ty: member.ty,
                        is_getter: true,
                        declaration,
                    });
                    self.count(&route, member, Ok(()));
                    continue;
                }
                // Constructors overwrite the placeholders that a prototype holds for fields.
                Some(Slot::Data(value)) if !value.is_nullish() => {
                    self.push(self.member_place(&route, member, value.clone(), receiver.clone()));
                    let mismatches = self.relation.judge(value, member.ty);
                    let is_settled = mismatches.is_empty() || self.assignment(constructor.id(), member).is_unassigned();
                    is_settled.then_some(mismatches)
                }
                None if !prototype.may_have(&key) => self.judge_absent(constructor.id(), &causes, member),
                _ => None,
            };
            let Some(mismatches) = mismatches else {
                self.count(&route, member, Err(NO_INSTANCE));
                continue;
            };
            self.count(&route, member, Ok(()));
            for mut mismatch in mismatches {
                if mismatch.moves.is_empty() && matches!(mismatch.problem, Problem::Missing { .. }) {
                    let inherits =
                        matches!(statics.role, Role::Class { class, .. } if !core.declares(class, &member.span));
                    let heir = inherits.then(|| class.declaration.clone());
                    self.absences.push(Absence { observation: self.observations.len(), heir });
                }
                mismatch.member.get_or_insert_with(|| member.span.clone());
                mismatch.holder.get_or_insert(prototype.id());
                self.observe(&route, &member.span, &mismatch.behind(&[Move::Step(step.clone())]));
            }
        }
        if self.options.missing {
            self.note_undeclared(&route, &prototype, &shape, &class.declaration);
        }
    }

    /// Judges a member that the prototype lacks, or gives `None` if only an instance can tell.
    fn judge_absent(&self, class: ObjectId, causes: &Causes, member: &Member) -> Option<Vec<Mismatch>> {
        let is_field = member.kind == MemberKind::Property && !self.relation.is_function(member.ty);
        if member.optional || is_field {
            return None;
        }
        let mut mismatch = self.relation.judge_absence(causes, member)?;
        let is_misspelt = matches!(mismatch.problem, Problem::Missing { cause: Some(Cause::SpeltAs(_)), .. });
        match self.assignment(class, member) {
            Assignment::Never => {}
            Assignment::Possible | Assignment::OnlyRead if is_misspelt => mismatch.is_unintended = true,
            _ => return None,
        }
        Some(vec![mismatch])
    }

    fn assignment(&self, constructor: ObjectId, member: &Member) -> Assignment {
        match &member.key {
            MemberKey::Name(name) => self.assignments.on_instances(constructor, name),
            _ => Assignment::Possible,
        }
    }
}
