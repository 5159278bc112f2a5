//! The values that an enum is declared with, against those of its object.

use model::{Evidence, Step};
use snapshot::Read;
use source::Span;
use tscore::{MemberKind, ObjectShape, Type};

use super::Located;
use super::walk::Survey;
use crate::{Chain, Mismatch, Move, Observation, Problem, Route, Test, as_literal, runtime_key};

impl Survey<'_> {
    pub fn visit_enums(&mut self, route: &Route, chain: &Chain, shape: &ObjectShape, declaration: &Span) {
        let wrong = self.wrong_values(route, chain, shape, declaration);
        self.observations.extend(wrong);
        if let tscore::Role::EnumObject(declaration) = shape.role {
            self.facts.enums.insert(declaration, chain.id());
        }
        for member in &shape.const_enums {
            let Some(object) = member.key.as_name().and_then(|name| chain.follow(name)) else { continue };
            let (route, shape) = (route.then(Step::Member(member.key.clone())), self.relation.core.shape(member.ty));
            // The compiler puts the declared value in place of each use, so no program can read the real one.
            let wrong = self.wrong_values(&route, &object, &shape, &member.span).into_iter();
            self.unproved.extend(wrong.map(|it| Observation { evidence: Evidence::Analysis, ..it.observation }));
        }
    }

    fn wrong_values(&self, route: &Route, object: &Chain, shape: &ObjectShape, declaration: &Span) -> Vec<Located> {
        let (core, mut wrong) = (self.relation.core, Vec::new());
        for member in shape.members.iter().filter(|member| member.kind == MemberKind::EnumMember) {
            let (Type::Enum(declared), Some(key)) = (core.get(member.ty), runtime_key(&member.key)) else { continue };
            let ([(_, Some(written))], Read::Value(value)) = (&declared.members[..], object.read(&key)) else {
                continue;
            };
            if as_literal(&value).is_some_and(|real| real != *written) {
                let problem = Problem::WrongType(vec![Test::Is(written.clone())]);
                let mismatch = Mismatch {
                    member: Some(member.span.clone()),
                    ..Mismatch::new(problem, core.literal(written.clone()), &value)
                };
                let mismatch = mismatch.behind(&[Move::Step(Step::Member(member.key.clone()))]);
                wrong.push(Located::new(self.relation, route, declaration, &mismatch));
            }
        }
        wrong
    }
}
