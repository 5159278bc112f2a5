//! A class's declared methods against its prototype.

use model::{Evidence, Step, is_function};
use snapshot::{ObjectId, Slot, Value};
use tscore::TypeId;
use tscore::{Member, MemberKey, MemberKind, ObjectShape, Role, Type};

use super::Located;
use super::walk::{Place, Survey};
use crate::Test;
use crate::coverage::{NO_INSTANCE, UNIQUE_KEY};
use crate::hint::Hints;
use crate::lookup::runtime_key;
use crate::{
    Assignment, Breach, Chain, Circumstance, Claim, Declared, Hint, Mismatch, Move, Narrowing, Observation, Problem,
    Receiver, Route, TypeSketch, is_claim,
};

impl Survey<'_> {
    pub fn visit_prototype(&mut self, class: &Place, constructor: &Chain, statics: &ObjectShape) {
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

        let hints = Hints::new(&prototype, &shape);
        for member in shape.members.iter().filter(|member| is_claim(member) && !member.is_abstract) {
            let Some(key) = runtime_key(&member.key) else {
                self.count(&route, member, Err(UNIQUE_KEY));
                continue;
            };
            let step = Step::Member(member.key.clone());
            let mismatches = match prototype.slot(&key) {
                Some(_) if member.optional && prototype.has_only_by_default(&key) => None,
                Some(Slot::Accessor { getter: Some(getter), setter }) => {
                    if setter.is_none() && prototype.library_has(&key) {
                        self.note_read_only(&route, member, &shape);
                    }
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
                None if !prototype.may_have(&key) => self.judge_absent(constructor.id(), &hints, member),
                _ => None,
            };
            let Some(mismatches) = mismatches else {
                self.count(&route, member, Err(NO_INSTANCE));
                continue;
            };
            self.count(&route, member, Ok(()));
            for mut mismatch in mismatches {
                let is_absent = mismatch.moves.is_empty() && matches!(mismatch.problem, Problem::Missing { .. });
                let inherits = matches!(statics.role, Role::Class { class, .. } if !core.declares(class, &member.span));
                mismatch.pass(&member.span, (prototype.id(), instance));
                let mut located = Located::new(
                    self.relation,
                    &route,
                    &class.declaration,
                    &mismatch.behind(&[Move::Step(step.clone())]),
                );
                if let Some(holder) = located.observation.way.holder.as_mut().filter(|_| is_absent && inherits) {
                    holder.heir = Some(class.declaration.clone());
                }
                self.observations.push(located);
            }
        }
        if matches!(statics.role, Role::Class { .. }) {
            self.judge_base(class, (constructor.id(), &prototype), (instance, &shape));
        }
        self.note_undeclared(&route, &prototype, &shape, &class.declaration);
    }

    /// The members of standard types are no claims of the library's, but that it inherits them is one.
    fn judge_base(
        &mut self,
        class: &Place,
        (constructor, prototype): (ObjectId, &Chain),
        (ty, shape): (TypeId, &ObjectShape),
    ) -> Option<()> {
        let base = shape.builtins.first()?;
        let required = || shape.members.iter().filter(|it| it.is_standard && !it.optional);
        let is_there = |member: &Member| {
            runtime_key(&member.key).is_some_and(|key| prototype.may_have(&key) && !prototype.has_only_by_default(&key))
        };
        // A constructor may mix a base in, or make an object of it and return that.
        let is_never_given =
            |member: &&Member| member.key.as_name().is_some() && self.assignment(constructor, member).is_unassigned();
        let key = required().filter(|_| !required().any(is_there)).find(is_never_given)?.key.clone();
        let clause = self
            .relation
            .core
            .clauses_leading_to(ty, &key)
            .into_iter()
            .rfind(|it| self.relation.core.is_editable(it))?;
        let mismatch = Mismatch::new(Problem::WrongType(vec![Test::Has(key)]), ty, &Value::Object(prototype.id()));
        let mut located = Located::new(self.relation, &class.route.then(Step::Instance), &clause, &mismatch);
        located.observation.breach = Breach::MissingBase(base.name.clone());
        self.observations.push(located);
        Some(())
    }

    /// An assignment to it compiles, and then throws in strict code or does nothing.
    fn note_read_only(&mut self, instances: &Route, member: &Member, shape: &ObjectShape) {
        let core = self.relation.core;
        if member.is_writable && !member.is_mapped && core.is_editable(&member.span) {
            let path = instances.then(Step::Member(member.key.clone())).path();
            let claim = Declared::new(path, member.span.clone(), TypeSketch::of(core, member.ty, None));
            let mut observation = Observation::new(Evidence::Analysis, claim, Breach::ReadOnly, Vec::new());
            let is_marked = |it: &Member| {
                !it.is_standard && !it.is_writable && matches!(it.kind, MemberKind::Property | MemberKind::Getter)
            };
            // A setter that is written out is a claim of its own.
            let claims_little = member.kind == MemberKind::Property && !shape.members.iter().any(is_marked);
            observation.way.circumstances.extend(claims_little.then_some(crate::Circumstance::UnmarkedClass));
            self.unproved.push(observation);
        }
    }

    /// Judges a member that the prototype lacks, or gives `None` if only an instance can tell.
    fn judge_absent(&self, class: ObjectId, hints: &Hints, member: &Member) -> Option<Vec<Mismatch>> {
        let is_field = member.kind == MemberKind::Property && !is_function(self.relation.core, member.ty);
        if member.optional || is_field {
            return None;
        }
        let mut mismatch = self.relation.judge_absence(hints, member)?;
        let is_misspelt = matches!(mismatch.problem, Problem::Missing { hint: Some(Hint::SpeltAs(_)), .. });
        match self.assignment(class, member) {
            Assignment::Never => {}
            Assignment::Possible | Assignment::OnlyRead if is_misspelt => {
                mismatch.circumstance = Some(Circumstance::MayBeSetLater)
            }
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
