//! Finds the few overloads that a call might resolve to, so that a thousand need not each be compared with it.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use tscore::{Answer, Core, Literal, MemberKey, Signature, Type, TypeId};

use super::Input;
use crate::limits::OVERLOADS_WITHOUT_INDEX;
use crate::program::Expr;

/// Something that can be asked of the argument at a position. Each answer is a literal.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    Value(usize),
    ValueOfMember(usize, Arc<str>),
    MemberNames(usize),
}

/// A function's overloads, each filed under the rarest answer that it demands.
pub struct Overloads {
    pub all: Vec<Arc<Signature>>,
    filed: IndexMap<Question, IndexMap<Literal, Vec<usize>>>,
    undemanding: Vec<usize>,
}

impl Overloads {
    pub fn new(core: &Core, all: &[Arc<Signature>]) -> Self {
        let is_indexed = all.len() > OVERLOADS_WITHOUT_INDEX;
        let demands: Vec<_> = all.iter().map(|it| if is_indexed { demands(core, it) } else { Vec::new() }).collect();
        let mut counts = FxHashMap::<_, usize>::default();
        demands.iter().flatten().for_each(|demand| *counts.entry(demand).or_default() += 1);
        let mut overloads = Self { all: all.to_vec(), filed: IndexMap::new(), undemanding: Vec::new() };
        for (number, own) in demands.iter().enumerate() {
            match own.iter().min_by_key(|demand| counts[demand]).cloned() {
                Some((question, answer)) => {
                    overloads.filed.entry(question).or_default().entry(answer).or_default().push(number)
                }
                None => overloads.undemanding.push(number),
            }
        }
        overloads
    }

    /// The overloads before `number`, less some that certainly reject these arguments.
    pub fn rivals_for(&self, core: &Core, number: usize, inputs: &[Input]) -> Vec<&Signature> {
        self.before(number, |question| answers(core, question, inputs))
    }

    /// The overloads before `number`, less some that demand other literals or members than it does.
    pub fn alike(&self, core: &Core, number: usize) -> Vec<&Signature> {
        let own = if self.filed.is_empty() { Vec::new() } else { demands(core, &self.all[number]) };
        self.before(number, |question| Some(own.iter().filter(|it| it.0 == *question).map(|it| it.1.clone()).collect()))
    }

    /// `answers` gives `None` where any answer is possible.
    fn before(&self, number: usize, answers: impl Fn(&Question) -> Option<Vec<Literal>>) -> Vec<&Signature> {
        let mut lists = vec![&self.undemanding];
        for (question, by_answer) in &self.filed {
            match answers(question) {
                Some(answers) => lists.extend(answers.iter().filter_map(|answer| by_answer.get(answer))),
                None => lists.extend(by_answer.values()),
            }
        }
        let earlier = lists.into_iter().flat_map(|list| list.iter().take_while(|other| **other < number));
        earlier.map(|other| &*self.all[*other]).collect()
    }
}

fn literal_of(core: &Core, ty: TypeId) -> Option<Literal> {
    if let Type::Literal(literal) = core.get(ty) { Some(literal) } else { None }
}

/// The answers without which a signature rejects a call.
fn demands(core: &Core, signature: &Signature) -> Vec<(Question, Literal)> {
    let mut demands = Vec::new();
    for (position, parameter) in signature.parameters.iter().take_while(|it| !it.rest).enumerate() {
        demands.extend(literal_of(core, parameter.ty).map(|literal| (Question::Value(position), literal)));
        if !matches!(core.get(parameter.ty), Type::Object) || model::is_function(core, parameter.ty) {
            continue;
        }
        for member in core.shape(parameter.ty).members.iter().filter(|it| !it.optional && !it.is_standard) {
            let Some(name) = member.key.as_name() else { continue };
            // Every object has a `toString`.
            if core.assignable(core.object(&[]), core.object(&[(name.clone(), TypeId::ANY)])) == Answer::No {
                demands.push((Question::MemberNames(position), Literal::String(name.clone())));
                demands.extend(
                    literal_of(core, member.ty).map(|it| (Question::ValueOfMember(position, name.clone()), it)),
                );
            }
        }
    }
    demands
}

fn answers(core: &Core, question: &Question, inputs: &[Input]) -> Option<Vec<Literal>> {
    match question {
        Question::Value(position) => Some(vec![literal_of(core, inputs.get(*position)?.ty)?]),
        Question::ValueOfMember(position, name) => {
            let member = core.member(inputs.get(*position)?.ty, &MemberKey::Name(name.clone()))?;
            Some(vec![literal_of(core, member.ty)?])
        }
        Question::MemberNames(position) => {
            let Expr::Object(members) = &*inputs.get(*position)?.expr else { return None };
            Some(members.iter().map(|(name, _)| Literal::String(name.clone())).collect())
        }
    }
}
