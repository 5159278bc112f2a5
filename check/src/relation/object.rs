//! Object types: whether a value is that sort of object at all, and its signatures and brands.

use model::Step;
use snapshot::{Kind, ObjectId, Read, Value};
use source::Span;
use tscore::{DeclarationId, Member, MemberKey, MemberKind, ObjectShape, Role, Type, TypeId};

use super::{Relation, wrong_type};
use crate::lookup::runtime_key;
use crate::{Chain, Circumstance, Mismatch, Problem, Test, is_claim};

impl Relation<'_> {
    pub(super) fn judge_object(&self, value: &Value, ty: TypeId) -> Vec<Mismatch> {
        if value.is_nullish() {
            let is_function = self.core.builtin(ty).is_none() && self.core.shape(ty).is_callable();
            return wrong_type(value, ty, if is_function { Test::TypeOf("function") } else { Test::Defined });
        }
        let Some(chain) = self.chain_of(value) else { return Vec::new() };
        if let Some(builtin) = self.core.builtin(ty) {
            return self.judge_builtin(value, &chain, ty, &builtin);
        }
        if value.as_object().is_none() {
            return self.judge_boxed(value, &chain, ty);
        }
        if !self.may_look_into(chain.object(), ty, || self.core.shape(ty).members.len()) {
            return Vec::new();
        }
        let shape = self.core.shape(ty);
        if let Some(key) = self.is_another_thing(&chain, &shape) {
            let is_function = shape.is_callable() && chain.object().function_kind().is_none();
            return wrong_type(value, ty, if is_function { Test::TypeOf("function") } else { Test::Has(key) });
        }
        let mut mismatches: Vec<_> = self.judge_signatures(value, &chain, ty, &shape).into_iter().collect();
        mismatches.extend(self.judge_brand(value, &chain, ty, &shape));
        mismatches.extend(self.judge_members(&chain, ty));
        for builtin in &shape.builtins {
            mismatches.extend(self.judge_contents(&chain, builtin));
        }
        for indexer in &shape.indexers {
            mismatches.extend(self.judge_indexer(&chain, ty, &shape, indexer));
        }
        mismatches
    }

    /// When most required members are absent, or one that the declared class does have, the one cause is that this is
    /// not that kind of object. Gives such a member.
    fn is_another_thing(&self, chain: &Chain, shape: &ObjectShape) -> Option<MemberKey> {
        if chain.has_proxy() {
            return None;
        }
        let is_prototype = chain.is_prototype();
        let required =
            shape.members.iter().filter(|member| is_claim(member) && !member.optional && !member.is_abstract);
        let required = required.filter(|member| runtime_key(&member.key).is_some());
        let required: Vec<_> = required.filter(|member| !is_prototype || member.kind == MemberKind::Method).collect();
        let is_absent = |member: &&&Member| {
            runtime_key(&member.key).is_some_and(|key| !chain.may_have(&key))
                && !self.tests_against_undefined(member.ty).is_empty()
        };
        let absent: Vec<_> = required.iter().filter(is_absent).collect();
        if absent.is_empty() || self.inherits_from_its_class(chain, shape) {
            return None;
        }
        let class = self.class_prototype(shape).map(|prototype| Chain::new(self.heap, prototype));
        let class_has = |member: &Member| {
            class.as_ref().zip(runtime_key(&member.key)).is_some_and(|(class, key)| class.slot(&key).is_some())
        };
        if let Some(member) = absent.iter().find(|member| class_has(member)) {
            return Some(member.key.clone());
        }
        let is_exotic =
            !matches!(chain.object().kind, Kind::Plain | Kind::Function(_) | Kind::Module | Kind::Error | Kind::Array);
        let is_most = (absent.len() >= 3 && absent.len() * 3 >= required.len() * 2)
            || (is_exotic && absent.len() == required.len());
        let is_type_argument = absent.first().is_some_and(|member| member.span.text().is_empty());
        (is_type_argument || is_most).then(|| absent[0].key.clone())
    }

    fn judge_signatures(&self, value: &Value, chain: &Chain, ty: TypeId, shape: &ObjectShape) -> Option<Mismatch> {
        let is_called = shape.calls.iter().any(|call| !call.is_standard);
        let is_constructed = shape.constructs.iter().any(|construct| construct.is_accessible && !construct.is_standard);
        if let Some(kind) = chain.object().function_kind() {
            let working = shape
                .calls
                .iter()
                .filter(|_| !kind.is_class)
                .chain(shape.constructs.iter().filter(|_| kind.is_constructor));
            working.for_each(|signature| self.note_fit(&signature.span, value, false, &[]));
        }
        let problem = match chain.object().function_kind() {
            None if is_called => Problem::WrongType(vec![Test::TypeOf("function")]),
            Some(kind) if is_called && kind.is_class => Problem::NeedsNew,
            kind if is_constructed && !kind.is_some_and(|kind| kind.is_constructor) => Problem::NotConstructor,
            _ => return None,
        };
        // A class with no constructor is a common way to declare a plain bag of static members.
        let is_implicit = !is_called && shape.constructs.iter().all(|construct| construct.is_implicit);
        let circumstance = is_implicit.then_some(Circumstance::ImplicitConstructor);
        let member =
            matches!(problem, Problem::NotConstructor).then(|| self.misplaced_constructor(value, ty)).flatten();
        Some(Mismatch { circumstance, member, ..Mismatch::new(problem, ty, value) })
    }

    /// A construct signature in the interface of the instances that it makes. That one line is at fault, wherever
    /// an instance turns up.
    pub(crate) fn misplaced_constructor(&self, value: &Value, ty: TypeId) -> Option<Span> {
        if self.heap.object(value.as_object()?).function_kind().is_some() {
            return None;
        }
        let shape = self.core.shape(ty);
        let signature = shape.constructs.iter().find(|construct| self.core.is_editable(&construct.span))?;
        let made = self.core.origin(signature.result).map(|_| self.core.shape(signature.result))?;
        made.constructs.iter().any(|own| own.span == signature.span).then(|| signature.span.clone())
    }

    fn judge_brand(&self, value: &Value, chain: &Chain, ty: TypeId, shape: &ObjectShape) -> Option<Mismatch> {
        let Role::Instance { class, is_nominal: true } = shape.role else { return None };
        let is_foreign = !chain.includes(self.class_prototype(shape)?) && !chain.is_open();
        let class = self.bindings.route(class).filter(|_| is_foreign)?;
        Some(Mismatch::new(Problem::WrongClass(class.clone()), ty, value))
    }

    /// Whether the value inherits from the class that the type names.
    pub fn is_real_instance(&self, value: &Value, ty: TypeId) -> bool {
        let chosen = self.choose(value, ty).zip(value.as_object());
        chosen.is_some_and(|(choice, id)| {
            self.inherits_from_its_class(&Chain::new(self.heap, id), &self.core.shape(choice.ty))
        })
    }

    fn inherits_from_its_class(&self, chain: &Chain, shape: &ObjectShape) -> bool {
        self.class_prototype(shape).is_some_and(|prototype| chain.includes(prototype))
    }

    /// The run-time prototype of an instance type's class.
    pub(super) fn class_prototype(&self, shape: &ObjectShape) -> Option<ObjectId> {
        let Role::Instance { class, .. } = shape.role else { return None };
        self.prototype_of(class)
    }

    /// Found once, since the module object is large and would be read afresh after every call.
    pub(crate) fn prototype_of(&self, class: DeclarationId) -> Option<ObjectId> {
        let find = || self.bindings.route(class)?.then(Step::Instance).follow(self.heap, &self.exports)?.as_object();
        *self.prototypes.borrow_mut().entry(class).or_insert_with(find)
    }

    /// A primitive has an object type if its wrapper has the members.
    fn judge_boxed(&self, value: &Value, wrapper: &Chain, ty: TypeId) -> Vec<Mismatch> {
        let shape = self.core.shape(ty);
        let has = |member: &Member| runtime_key(&member.key).is_none_or(|key| wrapper.slot(&key).is_some());
        if shape.is_callable() {
            return wrong_type(value, ty, Test::TypeOf("function"));
        }
        if let Some(member) = shape.members.iter().find(|member| !member.optional && member.is_public && !has(member)) {
            return wrong_type(value, ty, Test::Has(member.key.clone()));
        }
        let is_dictionary = shape.indexers.iter().any(|indexer| matches!(self.core.get(indexer.key), Type::String));
        let shares_nothing = !shape.members.is_empty() && !shape.members.iter().any(has);
        if is_dictionary || shares_nothing { wrong_type(value, ty, Test::Object) } else { Vec::new() }
    }

    /// Where a value's properties are looked up: the object, or a primitive's wrapper prototype.
    fn chain_of(&self, value: &Value) -> Option<Chain<'_>> {
        let wrapper = match value {
            Value::Object(id) => return Some(Chain::new(self.heap, *id)),
            Value::Undefined | Value::Null => return None,
            Value::Boolean(_) => "Boolean",
            Value::Number(_) => "Number",
            Value::String(_) | Value::LongString(_) => "String",
            Value::BigInt(_) => "BigInt",
            Value::Symbol(_) => "Symbol",
        };
        let Read::Value(Value::Object(class)) = self.heap.read(self.heap.global(), &wrapper.into()) else {
            return None;
        };
        Chain::new(self.heap, class).follow("prototype")
    }
}
