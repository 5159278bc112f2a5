//! Values of declared types, and exit calls: those that leave the library and are known by their signatures.

use std::sync::Arc;

use tscore::{Answer, Literal, MemberKey, ObjectShape, Signature, Type, TypeId};

use super::property::position_of;
use super::{Invocation, Machine, Presence, World, cached};
use crate::limits::MAX_COPIED_MEMBERS;
use crate::store::List;
use crate::value::{Kinds, Name, Part, Val};

/// Standard types that primitives or functions can have.
const LOOSE_BUILTINS: [&str; 7] = ["Object", "Iterable", "ArrayLike", "String", "Number", "Boolean", "Symbol"];
/// Standard classes whose instances have their prototype, where other types only describe a shape.
const STANDARD_CLASSES: [&str; 8] = ["Array", "RegExp", "Date", "Promise", "Map", "Set", "WeakMap", "Error"];

/// What a declared object type says about its values' kind.
#[derive(Clone, Copy)]
pub struct Facts {
    /// `OBJECT`, `FUNCTION`, or `UNKNOWN` for a type such as `{}` that values of several kinds have.
    pub kind: Kinds,
    /// The standard class that it is.
    pub class: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub struct Outline {
    kind: Kinds,
    /// An array could have this type.
    is_listlike: bool,
}

/// The type of the argument at a position.
pub fn parameter_type(core: &tscore::Core, signature: &Signature, position: usize) -> Option<TypeId> {
    match signature.parameters.get(position).or(signature.parameters.last().filter(|last| last.rest))? {
        parameter if !parameter.rest => Some(parameter.ty),
        rest => Some(if let Type::Array { element, .. } = core.get(rest.ty) { element } else { TypeId::ANY }),
    }
}

impl World<'_> {
    /// Any value of a type.
    pub fn value_of(&self, ty: TypeId) -> Val {
        let Some(core) = self.core else { return Val::unknown() };
        cached(&self.values, ty, || {
            // Constraints can be circular.
            self.values.borrow_mut().insert(ty, Val::unknown());
            match core.get(ty) {
                Type::Any | Type::Unknown | Type::Never | Type::Deferred | Type::Unresolved(_) => Val::unknown(),
                Type::Void | Type::Undefined => Val::undefined(),
                Type::Null => Val::of(Kinds::NULL),
                Type::Boolean => Val::of(Kinds::BOOLEAN),
                Type::Number => Val::of(Kinds::NUMBER),
                Type::String => Val::of(Kinds::STRING),
                Type::Template(_) => Val::of(Kinds::STRING).vague_if(true),
                Type::BigInt => Val::of(Kinds::BIGINT),
                Type::Symbol | Type::UniqueSymbol => Val::of(Kinds::SYMBOL),
                Type::NonPrimitive => Val::of(Kinds::REFERENCE).vague_if(true),
                Type::Literal(literal) => literal_value(&literal),
                Type::Enum(declared) if declared.members.is_empty() => Val::unknown(),
                Type::Enum(declared) => declared.members.iter().fold(Val::never(), |all, (_, value)| {
                    all.or(&value.as_ref().map_or_else(Val::unknown, literal_value))
                }),
                Type::Union(members) => {
                    members.iter().fold(Val::never(), |all, &member| all.or(&self.value_of(member)))
                }
                Type::Intersection(parts) => {
                    let mut values = parts.iter().map(|&part| self.value_of(part));
                    values.find(|value| value.is_only(Kinds::STRING | Kinds::NUMBER)).unwrap_or_else(Val::unknown)
                }
                Type::Parameter(parameter) => match parameter.constraint {
                    Some(constraint) => self.value_of(constraint).vague_if(true),
                    None => Part::Typed(ty).into(),
                },
                Type::Array { .. } | Type::Tuple(_) | Type::Object => Part::Typed(ty).into(),
            }
        })
    }

    /// Only a standard `void` function is sure to return nothing.
    pub fn result_value(&self, ty: TypeId, is_standard: bool) -> Val {
        if ty == TypeId::VOID && !is_standard { Val::unknown() } else { self.value_of(ty) }
    }

    pub fn facts(&self, ty: TypeId) -> Facts {
        let of = |kind| Facts { kind, class: None };
        let Some(core) = self.core else { return of(Kinds::UNKNOWN) };
        cached(&self.facts, ty, || match (core.get(ty), core.builtin(ty)) {
            (Type::Array { .. } | Type::Tuple(_), _) => Facts { kind: Kinds::OBJECT, class: Some("Array") },
            (Type::Object, Some(builtin)) if LOOSE_BUILTINS.contains(&&*builtin.name) => of(Kinds::UNKNOWN),
            (Type::Object, Some(builtin))
                if builtin.name.ends_with("Function") || builtin.name.ends_with("Constructor") =>
            {
                of(Kinds::FUNCTION)
            }
            (Type::Object, Some(builtin))
                if !["Listener", "Callback", "Handler"].iter().any(|end| builtin.name.contains(end)) =>
            {
                Facts {
                    kind: Kinds::OBJECT,
                    class: STANDARD_CLASSES.into_iter().find(|class| **class == *builtin.name),
                }
            }
            (Type::Object, _) => of(self.outline(ty).kind),
            _ => of(Kinds::UNKNOWN),
        })
    }

    /// A generic type has endless instances, so what they share is worked out from the first.
    fn outline(&self, ty: TypeId) -> Outline {
        let Some(core) = self.core else { return Outline { kind: Kinds::UNKNOWN, is_listlike: true } };
        let compute = || {
            let shape = core.shape(ty);
            let is_iterable = shape
                .builtins
                .iter()
                .any(|builtin| builtin.name.contains("Iterable") || builtin.name.ends_with("Array"));
            Outline {
                kind: shape_kind(&shape),
                is_listlike: is_iterable
                    || shape.indexers.iter().any(|indexer| indexer.key == TypeId::NUMBER)
                    || shape.members.iter().any(|member| member.key == MemberKey::Name("length".into())),
            }
        };
        core.origin(ty).map_or_else(compute, |origin| cached(&self.outlines, origin, compute))
    }

    /// Any instance of a standard type, whatever it holds.
    pub fn standard_instance(&self, name: &str) -> Val {
        let arity = match name {
            "Array" => {
                return self.core.map_or(Val::of(Kinds::OBJECT), |core| Part::Typed(core.array(TypeId::ANY)).into());
            }
            "Promise" => 1,
            "Generator" | "AsyncGenerator" => 3,
            _ => 0,
        };
        let ty = cached(&self.natives, format!("new {name}").into(), || {
            self.core?.global_type(name, &vec![TypeId::ANY; arity])
        });
        ty.map_or(Val::of(Kinds::OBJECT), |ty| Part::Typed(ty).into())
    }

    /// Whether it is what [`Self::standard_instance`] gives for an array.
    pub fn is_standard_container_of_anything(&self, ty: TypeId) -> bool {
        self.core.is_some_and(|core| matches!(core.get(ty), Type::Array { element: TypeId::ANY, .. }))
    }

    /// The declared type of a standard function, from its path in the environment.
    pub fn native_type(&self, path: &Name) -> Option<TypeId> {
        let core = self.core?;
        cached(&self.natives, path.clone(), || {
            let mut names = path.split('.');
            let root = names.next().filter(|root| crate::natives::is_of_the_language(root))?;
            names
                .try_fold(core.global_value(root)?, |ty, name| Some(core.member(ty, &MemberKey::Name(name.into()))?.ty))
        })
    }

    /// Whether the language's objects, or Node's emitters and streams, have a method of this name.
    pub fn is_standard_method(&self, name: &Name) -> bool {
        const OF_NODE: [&str; 10] = ["on", "once", "off", "emit", "read", "write", "end", "pipe", "close", "destroy"];
        let has = |class| {
            self.standard_prototype(class)
                .single()
                .and_then(Part::as_heap)
                .is_some_and(|id| self.heap_presence(id, name) != Presence::Absent)
        };
        OF_NODE.contains(&&**name)
            || STANDARD_CLASSES.into_iter().chain(["String", "Function", "HTMLElement", "Document"]).any(has)
    }

    pub fn declared_member(&self, ty: TypeId, name: &Name) -> Option<Val> {
        let key = name
            .strip_prefix("@@")
            .map_or_else(|| MemberKey::Name((**name).into()), |symbol| MemberKey::WellKnown(symbol.into()));
        let member = self.core?.member(ty, &key)?;
        Some(self.value_of(member.ty).or_kinds(if member.optional { Kinds::UNDEFINED } else { Kinds::NONE }))
    }

    pub fn declared_keys(&self, ty: TypeId) -> Vec<Val> {
        let Some(core) = self.core.filter(|core| matches!(core.get(ty), Type::Object) && core.builtin(ty).is_none())
        else {
            return Vec::new();
        };
        let shape = core.shape(ty);
        let own = shape.members.iter().filter(|member| !member.is_standard).take(MAX_COPIED_MEMBERS);
        own.filter_map(|member| super::member_name(&member.key)).map(Val::text).collect()
    }

    /// What a read under a key that is not known gives.
    pub fn declared_index(&self, ty: TypeId, is_number: bool) -> Val {
        let Some(core) = self.core else { return Val::unknown() };
        if self.facts(ty).class == Some("Array") {
            return self.declared_items(ty).item().or_kinds(if is_number { Kinds::NONE } else { Kinds::UNKNOWN });
        }
        let shape = core.shape(ty);
        match shape
            .indexers
            .iter()
            .find(|indexer| indexer.key == TypeId::STRING || is_number && indexer.key == TypeId::NUMBER)
        {
            Some(indexer) if indexer.key == TypeId::NUMBER => self.value_of(indexer.value),
            Some(indexer) => self.value_of(indexer.value).or_kinds(Kinds::UNDEFINED).vague_if(true),
            None => Val::unknown(),
        }
    }

    pub fn declared_items(&self, ty: TypeId) -> List {
        let Some(core) = self.core else { return List::unknown() };
        match (core.get(ty), core.builtin(ty)) {
            (Type::Array { element, .. }, _) => List::any_number_of(self.value_of(element)),
            (Type::Tuple(elements), _) => {
                let mut list = List::default();
                for element in elements.iter() {
                    let value = self.value_of(element.ty);
                    if element.optional || element.rest { list.rest.join(&value) } else { list.push(value) }
                }
                list
            }
            (_, Some(builtin)) if ["Iterable", "ArrayLike", "Set", "ReadonlySet"].contains(&&*builtin.name) => {
                List::any_number_of(builtin.arguments.first().map_or_else(Val::unknown, |&item| self.value_of(item)))
            }
            _ => List::unknown(),
        }
    }

    pub fn is_declared_array(&self, ty: TypeId) -> Answer {
        let (Some(core), facts) = (self.core, self.facts(ty)) else { return Answer::Maybe };
        match facts.class {
            Some("Array") => Answer::Yes,
            _ if facts.kind == Kinds::UNKNOWN => Answer::Maybe,
            None if core
                .builtin(ty)
                .map_or_else(|| self.outline(ty).is_listlike, |builtin| builtin.name.ends_with("Array")) =>
            {
                Answer::Maybe
            }
            _ => Answer::No,
        }
    }

    /// The `T` of `Promise<T>` or `PromiseLike<T>`.
    pub fn promised_type(&self, ty: TypeId) -> Option<TypeId> {
        let builtin = self.core?.builtin(ty).filter(|builtin| ["Promise", "PromiseLike"].contains(&&*builtin.name))?;
        builtin.arguments.first().copied()
    }

    pub fn declared_prototype(&self, ty: TypeId) -> Val {
        if let Some(class) = self.facts(ty).class {
            return self.standard_prototype(class);
        }
        let prototype = self.core.and_then(|core| self.library.prototype_of(core, ty));
        prototype.map_or_else(Val::unknown, |prototype| Part::Heap(prototype).into())
    }

    /// Arguments for all of a signature's parameters, the optional ones perhaps undefined.
    pub fn declared_arguments(&self, signature: &Signature) -> List {
        let mut list = List::default();
        for parameter in &signature.parameters {
            let value = self.value_of(parameter.ty);
            match value.single() {
                Some(Part::Typed(array)) if parameter.rest => list.append(self.declared_items(*array)),
                _ if parameter.rest => list.append(List::unknown()),
                _ => list.push(value.or_kinds(if parameter.optional { Kinds::UNDEFINED } else { Kinds::NONE })),
            }
        }
        list
    }
}

fn literal_value(literal: &Literal) -> Val {
    match literal {
        Literal::Boolean(boolean) => Val::boolean(*boolean),
        Literal::Number(number) => Val::number(*number),
        Literal::String(text) => Val::text(&**text),
        Literal::BigInt(_) => Val::of(Kinds::BIGINT),
    }
}

fn shape_kind(shape: &ObjectShape) -> Kinds {
    let is_function = shape.builtins.iter().any(|builtin| &*builtin.name == "Function");
    if is_function || !shape.calls.is_empty() || !shape.constructs.is_empty() {
        return Kinds::FUNCTION;
    }
    let primitives_have = |key: &MemberKey| match key {
        MemberKey::Name(name) => ["length", "toString", "valueOf", "constructor"].contains(&&**name),
        _ => true,
    };
    let has_string_keys = shape.indexers.iter().any(|indexer| indexer.key == TypeId::STRING);
    let is_loose = !has_string_keys && shape.members.iter().all(|member| primitives_have(&member.key));
    if shape.is_partial || is_loose { Kinds::UNKNOWN } else { Kinds::OBJECT }
}

impl Machine<'_> {
    pub(super) fn typed_lookup(&mut self, ty: TypeId, name: &Name, receiver: &Val) -> Val {
        let (world, holder) = (self.world, Part::Typed(ty));
        if let Some((.., value)) = self.probe.option.as_ref().filter(|(options, own, _)| *options == ty && own == name)
        {
            return value.clone();
        }
        let facts = world.facts(ty);
        match (facts.class, position_of(name)) {
            (Some("Array"), Some(position)) => {
                let items = world.declared_items(ty);
                return items
                    .known
                    .get(position)
                    .cloned()
                    .unwrap_or(items.rest.or_kinds(Kinds::UNDEFINED).vague_if(true));
            }
            (Some("Array"), None) if name == "length" => return Val::of(Kinds::NUMBER),
            (Some("Array" | "Promise"), None) => {
                let inherited = self.inherited(&holder, name, receiver);
                return if inherited.is_only(Kinds::NULLISH) { Val::unknown() } else { inherited };
            }
            _ if facts.kind == Kinds::FUNCTION && ["call", "apply", "bind"].contains(&&**name) => {
                return self.lookup(&Part::Kind(Kinds::FUNCTION), name, receiver);
            }
            _ => {}
        }
        let is_trusted = !world.is_cautious || facts.class.is_some() || world.declared_prototype(ty).has_unknown();
        if let Some(value) = world.declared_member(ty, name).filter(|value| is_trusted && !value.has_unknown()) {
            return value;
        }
        match world.declared_prototype(ty).single() {
            Some(Part::Heap(prototype)) if facts.class.is_none() => {
                self.instance_lookup(*prototype, name, &Part::Instance(*prototype).into())
            }
            _ if position_of(name).is_some() => {
                world.declared_index(ty, true).or_kinds(Kinds::UNDEFINED).vague_if(true)
            }
            _ => Val::unknown(),
        }
    }

    /// Calls a function of which only the type is known.
    pub fn call_declared(&mut self, ty: TypeId, invocation: &Invocation) -> Val {
        let Some(core) = self.world.core else { return self.unfollowed(invocation).value };
        let shape = core.shape(ty);
        let overloads = if invocation.new_target.is_some() { &shape.constructs } else { &shape.calls };
        let is_single = overloads.len() == 1;
        let possible: Vec<_> =
            overloads.iter().filter(|overload| is_single || self.may_accept(overload, &invocation.arguments)).collect();
        let Some(first) = possible.first() else { return self.unfollowed(invocation).value };
        self.steps += overloads.len() as u32;
        self.probe.pass_on(&invocation.arguments, false);
        self.hand_over(first, invocation);
        let results = possible.iter().map(|overload| self.declared_result(overload, invocation));
        let result = results.fold(Val::never(), |all, result| all.or(&result));
        result.vague_if(possible.len() > 1 || invocation.arguments.values().any(Val::is_doubtful))
    }

    fn may_accept(&mut self, overload: &Signature, arguments: &List) -> bool {
        let Some(core) = self.world.core else { return true };
        let required = overload.parameters.iter().filter(|parameter| !parameter.optional && !parameter.rest).count();
        (!arguments.is_exact() || arguments.known.len() >= required)
            && arguments.known.iter().enumerate().all(|(position, argument)| {
                let fits = |part: Part| {
                    let ty = parameter_type(core, overload, position);
                    part == Part::Kind(Kinds::UNDEFINED) || ty.is_some_and(|ty| self.may_fit(&part, ty))
                };
                argument.parts().any(fits)
            })
    }

    /// The callee calls the functions that it is given with what their types say, and may keep the rest.
    fn hand_over(&mut self, overload: &Signature, invocation: &Invocation) {
        let Some(core) = self.world.core else { return };
        for (position, argument) in
            invocation.arguments.values().enumerate().filter(|(_, argument)| argument.is_tracked())
        {
            let expected =
                parameter_type(core, overload, position).map_or_else(Val::unknown, |ty| self.world.value_of(ty));
            let callback = expected.specifics.iter().find_map(|part| match part {
                Part::Typed(ty) if self.world.facts(*ty).kind == Kinds::FUNCTION => {
                    core.shape(*ty).calls.first().cloned()
                }
                _ => None,
            });
            let functions = argument.filter_map(|part| (self.kinds(&part) == Kinds::FUNCTION).then_some(part));
            if let Some(callback) = callback.filter(|_| overload.type_parameters.is_empty()) {
                self.call_back(&functions, self.world.declared_arguments(&callback));
            } else {
                self.call_back(&functions, List::unknown());
            }
            if !overload.is_standard || !expected.is_only(Kinds::KNOWN) {
                self.escape(argument);
            }
        }
    }

    fn declared_result(&self, overload: &Arc<Signature>, invocation: &Invocation) -> Val {
        let Some(core) = self.world.core else { return Val::unknown() };
        if overload.returns_this && invocation.new_target.is_none() {
            return invocation.this.clone();
        }
        let mut result = overload.result;
        if overload.type_parameters.iter().any(|parameter| parameter.ty == result) {
            // The type variable is bound to the arguments that are declared with it.
            let bound = overload.parameters.iter().enumerate().filter(|(_, parameter)| parameter.ty == result);
            let value = bound.fold(Val::never(), |all, (position, _)| all.or(&invocation.arguments.at(position)));
            return if value.is_never() { Val::unknown() } else { value };
        }
        if !overload.type_parameters.is_empty() {
            let erased: Vec<_> = overload.type_parameters.iter().map(|parameter| (parameter.ty, TypeId::ANY)).collect();
            result = core.substitute(result, &erased);
        }
        let value = self.world.result_value(result, overload.is_standard);
        // To pass on what another function is declared to give is to spell its `null` out.
        Val { explicit: if overload.is_standard { Kinds::NONE } else { value.kinds & Kinds::NULL }, ..value }
    }
}
