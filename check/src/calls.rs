//! The judge of calls. It reads a record of what a call delivered, and need not know who made the call.

use std::sync::Arc;

use model::{CallRecord, Delivery, Evidence, Path, Step, cases, is_function};
use snapshot::Value;
use source::Span;
use tscore::{Core, Parameter, Role, Signature, Type, TypeId};

use crate::limits::LACKING_METHODS;
use crate::{
    Chain, Circumstance, Declared, Maker, Mismatch, Move, Narrowing, Observation, OverloadKey, Problem, Relation,
    Sketcher, Subject, TypeSketch, awaited_type, iterated_type,
};

/// What the declarations promise of one call.
pub struct DeclaredCall<'a> {
    /// With the call's type arguments in it.
    pub signature: &'a Signature,
    pub overload: usize,
    pub is_new: bool,
    pub result: TypeId,
    /// The result with the call's type arguments unknown.
    pub erased: TypeId,
    /// The path of the result, and the place that declares it.
    pub path: Path,
    pub place: Span,
    /// See [`TypeSketch::of`].
    pub type_parameter: Option<Arc<str>>,
    /// By their numbers in the record.
    pub callbacks: Vec<DeclaredCallback<'a>>,
}

pub struct DeclaredCallback<'a> {
    /// The function that takes it, and the parameter's name there.
    pub owner: &'a Path,
    pub name: &'a Arc<str>,
    /// Empty unless the library's own declarations say what it receives.
    pub received: Vec<&'a Parameter>,
}

/// One value from a record, and what declares it.
#[derive(Clone)]
pub struct Delivered {
    pub value: Value,
    pub ty: TypeId,
    pub erased: TypeId,
    pub path: Path,
    pub place: Span,
    /// From the call's result to the value.
    pub moves: Vec<Move>,
    /// The callback's number, and the position among what it receives.
    pub argument: Option<(usize, usize)>,
    /// The callback was told of a failure, so what it got is not what it usually gets.
    pub is_failure: bool,
}

pub struct Judged {
    pub delivered: Delivered,
    pub mismatches: Vec<Mismatch>,
    /// One for each mismatch.
    pub observations: Vec<Observation>,
}

/// What a result is declared to deliver later.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Later {
    Promised,
    Iterated,
    IteratedLater,
}

pub struct CallJudge<'a> {
    relation: &'a Relation<'a>,
    pub call: DeclaredCall<'a>,
    /// How many deliveries have been judged.
    read: usize,
    /// The claim of the result's contents, once a result of the right sort has come.
    contents: Option<(Later, Delivered)>,
}

impl<'a> CallJudge<'a> {
    pub fn new(relation: &'a Relation<'a>, call: DeclaredCall<'a>) -> Self {
        Self { relation, call, read: 0, contents: None }
    }

    pub fn expects(&self) -> Option<Later> {
        self.contents.as_ref().map(|(later, _)| *later)
    }

    /// Judges what the record has gained. Objects in a live process change, so its maker does not wait until the end.
    pub fn read(&mut self, record: &CallRecord<Value>) -> Vec<Judged> {
        let mut all = Vec::new();
        for delivery in &record.deliveries[std::mem::replace(&mut self.read, record.deliveries.len())..] {
            match delivery {
                Delivery::Returned(value) => {
                    let judged = self.judge(self.as_result(value, self.call.result, self.call.erased));
                    let is_of_right_sort = judged.iter().flat_map(|it| &it.mismatches).all(|it| !it.moves.is_empty());
                    self.contents = is_of_right_sort.then(|| self.contents_of(value)).flatten();
                    all.extend(judged);
                }
                Delivery::Resolved(value) | Delivery::Yielded(value) => {
                    let claim =
                        self.contents.as_ref().map(|(_, claim)| Delivered { value: value.clone(), ..claim.clone() });
                    all.extend(claim.and_then(|delivered| self.judge(delivered)));
                }
                Delivery::CalledBack { callback, received } => {
                    all.extend(self.arguments(*callback, received).into_iter().filter_map(|it| self.judge(it)));
                }
            }
        }
        all
    }

    pub fn as_result(&self, value: &Value, ty: TypeId, erased: TypeId) -> Delivered {
        let (path, place) = (self.call.path.clone(), self.call.place.clone());
        Delivered {
            value: value.clone(),
            ty,
            erased,
            path,
            place,
            moves: Vec::new(),
            argument: None,
            is_failure: false,
        }
    }

    fn contents_of(&self, value: &Value) -> Option<(Later, Delivered)> {
        let (core, choice) = (self.relation.core, self.relation.choose(value, self.call.result)?);
        let (later, step, inner): (_, _, fn(&Core, TypeId) -> Option<TypeId>) = match awaited_type(core, choice.ty) {
            Some(_) => (Later::Promised, Step::Awaited, awaited_type),
            None if crate::relation::is_async_iterable(core, choice.ty) => {
                (Later::IteratedLater, Step::Element, iterated_type)
            }
            None => (Later::Iterated, Step::Element, iterated_type),
        };
        let ty = inner(core, choice.ty)?;
        let erased = if self.call.erased == self.call.result { Some(ty) } else { inner(core, self.call.erased) };
        let waiting = (later == Later::IteratedLater).then_some(Move::Narrow(Narrowing::Asynchronous));
        let moves = [&choice.narrowing[..], waiting.as_slice(), &[Move::Step(step)]].concat();
        Some((later, Delivered { moves, ..self.as_result(value, ty, erased.unwrap_or(TypeId::UNRESOLVED)) }))
    }

    fn arguments(&self, number: usize, values: &[Value]) -> Vec<Delivered> {
        let callback = &self.call.callbacks[number];
        let is_failure =
            callback.received.first().zip(values.first()).is_some_and(|(it, value)| self.is_failure(it, value));
        let delivered = |(position, (parameter, value)): (usize, (&&Parameter, &Value))| {
            let ty = self.relation.slot_type(parameter.ty, parameter.optional);
            let step = Step::CallbackArgument { callback: callback.name.clone(), parameter: parameter.name.clone() };
            let (path, place, argument) = (callback.owner.then(step), parameter.span.clone(), Some((number, position)));
            Delivered { path, place, argument, is_failure, ..self.as_result(value, ty, ty) }
        };
        callback.received.iter().zip(values).enumerate().map(delivered).collect()
    }

    /// A callback's first argument tells of a failure if it is an error, or is present though it need not be.
    fn is_failure(&self, parameter: &Parameter, first: &Value) -> bool {
        let relation = self.relation;
        let may_be_absent = |absent: &Value| parameter.optional || relation.judge(absent, parameter.ty).is_empty();
        first.as_object().is_some_and(|id| Chain::new(relation.heap, id).includes_intrinsic("Error.prototype"))
            || (!first.is_nullish()
                && relation.strict_null
                && [Value::Null, Value::Undefined].iter().any(may_be_absent))
    }

    fn judge(&self, delivered: Delivered) -> Option<Judged> {
        let core = self.relation.core;
        // Where `void` is allowed, users may not look at the value, so anything will do.
        if cases(core, delivered.ty).iter().any(|case| matches!(core.get(*case), Type::Void)) {
            return None;
        }
        // Elsewhere `never` is what is left of a type that was not understood, or a way to forbid a member.
        let is_plain_result = delivered.argument.is_none() && delivered.moves.is_empty();
        let mismatches = match self.call.signature.result_span.as_ref().map(Span::text) {
            Some("never") if is_plain_result => {
                vec![Mismatch::new(Problem::WrongType(Vec::new()), delivered.ty, &delivered.value)]
            }
            _ => self.relation.judge(&delivered.value, delivered.ty),
        };
        let observations = mismatches.iter().map(|it| self.observe(&delivered, it, &mismatches)).collect();
        Some(Judged { delivered, mismatches, observations })
    }

    /// `all` are the value's mismatches, this one among them.
    pub fn observe(&self, delivered: &Delivered, mismatch: &Mismatch, all: &[Mismatch]) -> Observation {
        let (relation, signature) = (self.relation, self.call.signature);
        let whole = mismatch.clone().behind(&delivered.moves);
        // A class's members go by the class's name, however the instance was made.
        let class = mismatch.member.as_ref().filter(|_| delivered.moves.is_empty());
        let class =
            class.and_then(|_| relation.bindings.instances(relation.core, delivered.ty)).map(|route| route.path());
        let (path, type_parameter) = (class.as_ref().unwrap_or(&delivered.path), self.call.type_parameter.as_deref());
        let subject = Subject { path, declaration: &delivered.place, type_parameter, evidence: Evidence::Call };
        let mut observation = relation.observe(&subject, &whole);
        let Observation { claim, way, .. } = &mut observation;
        if mismatch.member.is_none() {
            claim.overload = Some(OverloadKey::of(signature, self.call.overload));
            claim.ty.is_predicate =
                signature.predicate.is_some() && whole.moves.is_empty() && delivered.argument.is_none();
        }
        way.circumstances
            .extend((delivered.is_failure && delivered.value.is_nullish()).then_some(Circumstance::AfterError));
        way.maker = self.maker(delivered, mismatch).map(Box::new);
        if let Some(holder) = &mut way.holder {
            holder.lacking =
                self.lacking(mismatch, all, way.maker.as_ref().is_some_and(|maker| maker.is_real_instance));
        }
        observation
    }

    /// The call's own claim, if the mismatch is in a member of the very value that it gave.
    fn maker(&self, delivered: &Delivered, mismatch: &Mismatch) -> Option<Maker> {
        let [narrowing @ .., Move::Step(Step::Member(_))] = &mismatch.moves[..] else { return None };
        // In a union, one type's member says nothing against the other types.
        if mismatch.member.is_none() || narrowing.iter().any(|it| *it != Move::Narrow(Narrowing::Defined)) {
            return None;
        }
        let (relation, signature, type_parameter) =
            (self.relation, self.call.signature, self.call.type_parameter.as_deref());
        let path = delivered.path.join(&crate::steps(&delivered.moves).collect::<Vec<_>>());
        let is_constructor = self.call.is_new && delivered.argument.is_none();
        let place = if is_constructor && relation.core.is_editable(&signature.span) {
            &signature.span
        } else {
            &delivered.place
        };
        let claim = Declared::new(path, place.clone(), TypeSketch::of(relation.core, delivered.ty, type_parameter));
        Some(Maker {
            claim: Declared { overload: Some(OverloadKey::of(signature, self.call.overload)), ..claim },
            made: Sketcher { relation, type_parameter }.sketch(&delivered.value, Evidence::Call),
            is_constructor,
            is_real_instance: relation.is_real_instance(&delivered.value, delivered.ty),
            declared: relation
                .core
                .declaration_name(delivered.ty)
                .map(|name| (name, matches!(relation.core.shape(delivered.ty).role, Role::Instance { .. }))),
            is_alone: false,
        })
    }

    /// See [`crate::Holder::lacking`]. A misspelt method exists nowhere, and is no less wrong for its neighbours.
    fn lacking(&self, mismatch: &Mismatch, all: &[Mismatch], is_real_instance: bool) -> Vec<Span> {
        let (Problem::Missing { .. }, Some(member), Some((_, ty))) =
            (&mismatch.problem, &mismatch.member, mismatch.holder)
        else {
            return Vec::new();
        };
        let core = self.relation.core;
        let is_own = matches!(core.shape(ty).role, Role::Instance { class, .. } if core.declares(class, member));
        let is_method = |it: &&Mismatch| {
            matches!(it.problem, Problem::Missing { .. })
                && it.holder == mismatch.holder
                && is_function(core, it.expected)
        };
        match is_method(&mismatch) {
            _ if is_own && is_real_instance => Vec::new(),
            true => vec![member.clone()],
            false => all.iter().take(LACKING_METHODS).filter(is_method).filter_map(|it| it.member.clone()).collect(),
        }
    }
}
