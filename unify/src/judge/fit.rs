//! Assignment compatibility: whether a possibility can be a value of a type. Members are judged elsewhere.

use snapshot::Kind;
use tscore::{Answer, Literal, Type, TypeId};

use crate::machine::{Machine, Presence, member_name};
use crate::store::Nature;
use crate::value::{Kinds, Part, Val};

/// How deep arrays and promises are looked into.
const MAX_DEPTH: u32 = 3;

impl Machine<'_> {
    pub fn may_fit(&mut self, part: &Part, ty: TypeId) -> bool {
        self.fits(part, ty, 0)
    }

    fn fits(&mut self, part: &Part, ty: TypeId, depth: u32) -> bool {
        let Some(core) = self.world.core else { return true };
        let kind = self.kinds(part);
        if kind == Kinds::UNKNOWN || depth > MAX_DEPTH {
            return true;
        }
        match core.get(ty) {
            Type::Any | Type::Unknown | Type::Never | Type::Deferred | Type::Unresolved(_) | Type::Void => true,
            Type::Undefined => kind == Kinds::UNDEFINED,
            Type::Null => kind == Kinds::NULL,
            Type::Boolean => kind.has(Kinds::BOOLEAN),
            Type::Number => kind == Kinds::NUMBER,
            Type::String | Type::Template(_) => kind == Kinds::STRING,
            // Arithmetic on unknown operands is taken for a number.
            Type::BigInt => kind == Kinds::BIGINT || *part == Part::Kind(Kinds::NUMBER),
            Type::Symbol | Type::UniqueSymbol => kind == Kinds::SYMBOL,
            Type::NonPrimitive => kind.has(Kinds::REFERENCE),
            Type::Literal(literal) => is_literal(part, kind, &literal),
            Type::Enum(declared) => {
                declared.members.is_empty()
                    || kind.has(Kinds::NUMBER | Kinds::STRING)
                    || declared.members.iter().any(|member| member.1.is_none())
            }
            Type::Union(members) => members.iter().any(|&member| self.fits(part, member, depth)),
            // A brand is a fiction, so one fitting part is enough.
            Type::Intersection(parts) => parts.iter().any(|&member| self.fits(part, member, depth + 1)),
            Type::Parameter(parameter) => match parameter.constraint {
                Some(constraint) => self.fits(part, constraint, depth + 1),
                None => true,
            },
            Type::Array { element, .. } => self.is_array(part) != Answer::No && self.items_fit(part, element, depth),
            Type::Tuple(_) => self.is_array(part) != Answer::No,
            Type::Object => self.fits_object(part, kind, ty, depth),
        }
    }

    /// Whether the items can all fit: none is known, or some known one fits.
    fn items_fit(&mut self, array: &Part, element: TypeId, depth: u32) -> bool {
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
            _ if self.is_promise(part) && facts.kind == Kinds::OBJECT => {
                let shape = core.shape(ty);
                shape.is_partial
                    || shape.members.iter().all(|member| member.optional)
                    || world.declared_member(ty, &"then".into()).is_some()
            }
            (Kinds::OBJECT, _, Part::Atom(atom)) if self.store.get(*atom).is_list() => self.has_some_member(part, ty),
            _ => true,
        }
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
