//! The analysis' view of the relation: whether a possibility can be a value of a type. Members are judged elsewhere.

use check::{EnumValues, Test, View, relate};
use snapshot::{Kind, Value};
use tscore::{Answer, Enum, Literal, MemberKind, TupleElement, Type, TypeId};

use crate::limits::MAX_JUDGED_DEPTH;
use crate::machine::{Machine, Presence, member_name};
use crate::store::Nature;
use crate::value::{Kinds, Part, Val};

struct Possibility<'m, 'w> {
    machine: &'m mut Machine<'w>,
    kind: Kinds,
    depth: u32,
}

impl View for Possibility<'_, '_> {
    type Value = Part;
    type Verdict = bool;

    fn holds(&self) -> bool {
        true
    }

    fn passes(&mut self, part: &Part, _: TypeId, test: Test) -> bool {
        let kind = self.kind;
        match test {
            Test::Undefined => kind == Kinds::UNDEFINED,
            Test::Null => kind == Kinds::NULL,
            Test::TypeOf("boolean") => kind.has(Kinds::BOOLEAN),
            Test::TypeOf("number") => kind == Kinds::NUMBER,
            Test::TypeOf("string") | Test::Affixes(..) => kind == Kinds::STRING,
            // Arithmetic on unknown operands is taken for a number.
            Test::TypeOf("bigint") => kind == Kinds::BIGINT || *part == Part::Kind(Kinds::NUMBER),
            Test::TypeOf("symbol") => kind == Kinds::SYMBOL,
            Test::Object => kind.has(Kinds::REFERENCE),
            Test::Is(literal) => is_literal(part, kind, &literal),
            _ => true,
        }
    }

    /// The analysis meets `void` only in results, which users may not look at.
    fn fits_void(&mut self, _: &Part, _: TypeId) -> bool {
        true
    }

    fn fits_enum(&mut self, part: &Part, _: TypeId, declared: &Enum) -> bool {
        let value = match part {
            Part::Number(number) => Some(Value::Number(*number)),
            Part::Text(text) => Some(Value::String((**text).into())),
            _ => None,
        };
        if let Some(value) = value {
            let world = self.machine.world;
            let object = world.program.enums.get(&declared.declaration).filter(|_| world.program.is_first());
            return EnumValues::of(declared, object.copied(), world.program.heap).allows(&value);
        }
        declared.members.is_empty()
            || self.kind.has(Kinds::NUMBER | Kinds::STRING)
            || declared.members.iter().any(|member| member.1.is_none())
    }

    fn fits_constraint(&mut self, part: &Part, constraint: TypeId) -> bool {
        self.machine.fits(part, constraint, self.depth + 1)
    }

    fn fits_union(&mut self, part: &Part, _: TypeId, members: &[TypeId]) -> bool {
        members.iter().any(|&member| self.machine.fits(part, member, self.depth))
    }

    /// A brand is a fiction, so one fitting part is enough.
    fn fits_intersection(&mut self, part: &Part, _: TypeId, parts: &[TypeId]) -> bool {
        parts.iter().any(|&member| self.machine.fits(part, member, self.depth + 1))
    }

    fn fits_array(&mut self, part: &Part, _: TypeId, element: TypeId) -> bool {
        self.machine.is_array(part) != Answer::No && self.machine.items_fit(part, element, self.depth)
    }

    fn fits_tuple(&mut self, part: &Part, _: TypeId, elements: &[TupleElement]) -> bool {
        let fixed = elements.iter().take_while(|element| !element.rest);
        self.machine.is_array(part) != Answer::No
            && self
                .machine
                .sure_items(part)
                .iter()
                .zip(fixed)
                .all(|(item, it)| self.machine.some_fits(item, it.ty, self.depth + 1))
    }

    fn fits_object(&mut self, part: &Part, ty: TypeId) -> bool {
        self.machine.fits_object(part, self.kind, ty, self.depth)
    }
}

impl Machine<'_> {
    pub fn may_fit(&mut self, part: &Part, ty: TypeId) -> bool {
        self.fits(part, ty, 0)
    }

    fn fits(&mut self, part: &Part, ty: TypeId, depth: u32) -> bool {
        let Some(core) = self.world.core else { return true };
        let kind = self.kinds(part);
        if self.is_opaque_for(part, ty) {
            return false;
        }
        kind == Kinds::UNKNOWN
            || depth > MAX_JUDGED_DEPTH
            || relate(&mut Possibility { machine: self, kind, depth }, core, part, ty)
    }

    /// The caller chooses a type parameter, so its value is no particular primitive.
    pub fn is_opaque_for(&self, part: &Part, ty: TypeId) -> bool {
        let (Part::Typed(own), Some(core)) = (part, self.world.core) else { return false };
        matches!((core.get(*own), core.get(ty)), (Type::Parameter(_), Type::String | Type::Number | Type::Boolean))
    }

    /// Whether two declared types require members and have none in common, so that no cast explains one as the other.
    fn are_strangers(&self, one: TypeId, other: TypeId) -> bool {
        let Some(core) = self.world.core else { return false };
        let is_plain = |ty| {
            matches!(core.get(ty), Type::Object)
                && core.builtin(ty).is_none()
                && !core.shape(ty).is_partial
                && core.shape(ty).indexers.is_empty()
        };
        let shares_nothing = |ty, other| {
            let shape = core.shape(ty);
            shape.members.iter().any(|member| !member.optional)
                && shape.members.iter().all(|member| core.member(other, &member.key).is_none())
        };
        is_plain(one) && is_plain(other) && shares_nothing(one, other) && shares_nothing(other, one)
    }

    /// The items at the start of a new array, each of which it surely has.
    fn sure_items(&mut self, array: &Part) -> Vec<Val> {
        let object = array.as_atom().map(|atom| self.store.get(atom)).filter(|it| it.is_list() && !it.has_escaped);
        let known = object.map(|object| object.items.known.clone()).unwrap_or_default();
        known.into_iter().map(|item| if item.is_vague { Val::unknown() } else { item }).collect()
    }

    /// Whether the items can all fit: none is known, or some known one fits, and so does each that is surely there.
    fn items_fit(&mut self, array: &Part, element: TypeId, depth: u32) -> bool {
        if !self.sure_items(array).iter().all(|item| self.some_fits(item, element, depth + 1)) {
            return false;
        }
        let item = self.items(&array.clone().into()).item();
        // Strings and numbers are rarely placeholders for arrays, so an unknown item beside them does not clear the claim.
        let wants_arrays = self.world.core.is_some_and(|core| matches!(core.get(element), Type::Array { .. }));
        let is_telling = wants_arrays && item.is_only(Kinds::STRING | Kinds::NUMBER | Kinds::NULLISH | Kinds::UNKNOWN);
        self.some_fits(&if is_telling { item.without(Kinds::UNKNOWN) } else { item }, element, depth + 1)
    }

    fn some_fits(&mut self, value: &Val, ty: TypeId, depth: u32) -> bool {
        value.is_only(Kinds::NULLISH)
            || value.clone().without(Kinds::NULLISH).parts().any(|part| self.fits(&part, ty, depth))
    }

    fn fits_object(&mut self, part: &Part, kind: Kinds, ty: TypeId, depth: u32) -> bool {
        let (world, facts) = (self.world, self.world.facts(ty));
        let Some(core) = world.core else { return true };
        if kind.has(Kinds::NULLISH) {
            return false;
        }
        if let Some(promised) = world.promised_type(ty) {
            if !self.is_promise(part) {
                return self.may_be_thenable(part, kind);
            }
            let given = self.awaited(&part.clone().into());
            return self.some_fits(&given, promised, depth + 1);
        }
        if !kind.has(Kinds::REFERENCE) {
            let primitive = match kind {
                Kinds::STRING => TypeId::STRING,
                Kinds::NUMBER => TypeId::NUMBER,
                Kinds::TRUE | Kinds::FALSE => TypeId::BOOLEAN,
                _ => return true,
            };
            return facts.kind == Kinds::UNKNOWN && core.assignable(primitive, ty) != Answer::No;
        }
        match (facts.kind, facts.class, part) {
            // A subtype of a declared type may be callable.
            (Kinds::FUNCTION, _, Part::Typed(own)) => world.facts(*own).class.is_none(),
            // Signatures beside members are often a fiction, for JSX or for mixins.
            (Kinds::FUNCTION, ..) => {
                kind == Kinds::FUNCTION || core.shape(ty).members.iter().any(|member| !member.is_standard)
            }
            (_, Some(class), Part::Typed(own)) => world.facts(*own).class.is_none_or(|own| own == class),
            (Kinds::OBJECT, None, Part::Typed(own)) if self.are_strangers(*own, ty) => false,
            _ if self.is_promise(part) && facts.kind == Kinds::OBJECT => {
                let shape = core.shape(ty);
                shape.is_partial
                    || shape.members.iter().all(|member| member.optional)
                    || world.declared_member(ty, &"then".into()).is_some()
            }
            (Kinds::OBJECT, _, Part::Atom(atom)) if self.store.get(*atom).is_list() => self.has_some_member(part, ty),
            (Kinds::OBJECT, ..) => !self.is_of_another_class(part, ty),
            _ => true,
        }
    }

    /// Whether a value is an instance of one declared class where another is wanted, and lacks a method of that.
    fn is_of_another_class(&mut self, part: &Part, ty: TypeId) -> bool {
        let (world, library) = (self.world, self.world.library);
        let Some((core, wanted)) = world.core.and_then(|core| Some((core, library.prototype_of(core, ty)?))) else {
            return false;
        };
        // A receiver may be of any subclass, so only an object that was seen made tells.
        let own = part.as_atom().and_then(|_| self.prototype_of(part).single()?.as_heap());
        let is_stranger =
            |own: &_| library.declared_classes.contains_key(own) && world.chain(*own).all(|(id, _)| id != wanted);
        let shape = core.shape(ty);
        let methods = shape.members.iter().filter(|it| it.kind == MemberKind::Method && !it.optional);
        let mut names = methods.filter_map(|member| member_name(&member.key));
        own.is_some_and(|own| is_stranger(&own))
            && names.any(|name| {
                world.heap_presence(wanted, &name) == Presence::Must
                    && matches!(self.presence(part, &name), Presence::Absent | Presence::Unseen)
            })
    }

    /// An array with none of the members that a type requires is the wrong value, and not one that lacks each of them.
    fn has_some_member(&mut self, array: &Part, ty: TypeId) -> bool {
        let Some(shape) = self.world.core.map(|core| core.shape(ty)) else { return true };
        let mut required = shape
            .members
            .iter()
            .filter(|member| !member.optional)
            .filter_map(|member| member_name(&member.key))
            .peekable();
        required.peek().is_none() || required.any(|name| self.presence(array, &name) != Presence::Absent)
    }

    fn may_be_thenable(&mut self, part: &Part, kind: Kinds) -> bool {
        match part {
            Part::Typed(own) => self.world.facts(*own).class.is_none(),
            _ => kind.has(Kinds::REFERENCE) && self.presence(part, &"then".into()) != Presence::Absent,
        }
    }

    pub fn is_promise(&mut self, part: &Part) -> bool {
        match part {
            Part::Atom(atom) => matches!(self.store.get(*atom).nature, Nature::Promise),
            Part::Heap(id) => self.world.object(*id).object.kind == Kind::Promise,
            Part::Typed(ty) => self.world.promised_type(*ty).is_some(),
            _ => false,
        }
    }
}

fn is_literal(part: &Part, kind: Kinds, literal: &Literal) -> bool {
    match (literal, part) {
        (Literal::Boolean(value), _) => kind == if *value { Kinds::TRUE } else { Kinds::FALSE },
        (Literal::Number(value), Part::Number(number)) => value == number,
        (Literal::String(value), Part::Text(text)) => **value == **text,
        (Literal::Number(_), _) => kind == Kinds::NUMBER,
        (Literal::String(_), _) => kind == Kinds::STRING,
        (Literal::BigInt(_), _) => kind == Kinds::BIGINT,
    }
}
