//! `keyof` and indexed access.

use super::{Term, Unit};
use crate::syntax::{Arity, Kind};
use crate::{Answer, Core, Indexer, Literal, Member, MemberKey, TypeId};

/// The number that a property's name spells, if it is how JavaScript writes one.
fn numeric(name: &str) -> Option<f64> {
    let number = name.parse::<f64>().ok().filter(|number| number.is_finite())?;
    (&*Literal::Number(number).text() == name).then_some(number)
}

impl Core {
    /// The key that a literal, an enum's member or a unique symbol stands for.
    pub(crate) fn as_key(&self, ty: TypeId) -> Option<MemberKey> {
        match (self.literal_of(ty), self.term(ty)) {
            (Some(literal @ (Literal::String(_) | Literal::Number(_))), _) => Some(MemberKey::Name(literal.text())),
            (_, Term::UniqueSymbol(key)) => Some(key),
            _ => None,
        }
    }

    /// The type of a member's key, as `keyof` gives it.
    pub(crate) fn key_type(&self, member: &Member) -> TypeId {
        match &member.key {
            MemberKey::Name(name) => match numeric(name) {
                Some(number) if member.span.text() == &**name => self.literal(Literal::Number(number)),
                _ => self.literal(Literal::String(name.clone())),
            },
            symbol => self.intern(Term::UniqueSymbol(symbol.clone())),
        }
    }

    /// What reading a member gives: its type, with `undefined` if it is optional.
    pub fn read_type(&self, member: &Member) -> TypeId {
        if member.optional { self.union(&[member.ty, TypeId::UNDEFINED]) } else { member.ty }
    }

    pub(crate) fn any_key(&self) -> TypeId {
        self.union(&[TypeId::STRING, TypeId::NUMBER, TypeId::SYMBOL])
    }

    pub(super) fn keyof(&self, operand: TypeId) -> TypeId {
        let each = |parts: &[TypeId]| parts.iter().map(|&part| self.intern(Term::Keyof(part))).collect::<Vec<_>>();
        match self.term(operand) {
            Term::Unresolved(_) => return operand,
            Term::Keyword("any" | "never") => return self.any_key(),
            Term::Keyword("unknown" | "null" | "undefined" | "void" | "object") => return TypeId::NEVER,
            Term::Union(members) => return self.intersection(&each(&members)),
            Term::Intersection(parts) => return self.union(&each(&parts)),
            Term::Syntax(node, site) => {
                if let Kind::Mapped(mapped) = &node.kind
                    && mapped.rename.is_none()
                {
                    return self.lower(&mapped.keys, &site);
                }
            }
            _ => {}
        }
        if self.is_generic(operand) {
            return self.intern(Term::Keyof(operand));
        }
        let shape = self.shape(operand);
        if shape.is_partial {
            return self.unresolved("keys of a partly known type");
        }
        let mut keys: Vec<TypeId> =
            shape.members.iter().filter(|member| member.is_public).map(|member| self.key_type(member)).collect();
        for indexer in &shape.indexers {
            keys.push(indexer.key);
            keys.extend((indexer.key == TypeId::STRING).then_some(TypeId::NUMBER));
        }
        self.union(&keys)
    }

    pub(super) fn indexed(&self, object: TypeId, key: TypeId) -> TypeId {
        let index = |object, key| self.intern(Term::Index(object, key));
        if let Some(unresolved) = [object, key].into_iter().find(|&ty| self.is_unresolved(ty)) {
            return unresolved;
        }
        if key == TypeId::NEVER || object == TypeId::NEVER {
            return TypeId::NEVER;
        }
        if object == TypeId::ANY {
            return object;
        }
        if self.is_generic(object) || self.is_generic(key) {
            return index(object, key);
        }
        match (self.term(object), &self.cases(key)[..]) {
            (Term::Union(members), _) => {
                self.union(&members.iter().map(|&member| index(member, key)).collect::<Vec<_>>())
            }
            (_, &[only]) => self.property_at(object, only).unwrap_or_else(|| self.unresolved("unknown property")),
            (_, keys) => self.union(&keys.iter().map(|&key| index(object, key)).collect::<Vec<_>>()),
        }
    }

    fn property_at(&self, object: TypeId, key: TypeId) -> Option<TypeId> {
        let name = self.as_key(key);
        if let Some(member) = name.as_ref().and_then(|name| self.apparent_member(object, name)) {
            return Some(self.read_type(&member));
        }
        if let (Term::Tuple { elements, .. }, Some(MemberKey::Name(name))) = (self.term(object), &name)
            && numeric(name).is_some()
        {
            let rest = elements.iter().position(|element| element.arity == Arity::Rest);
            return Some(rest.map_or(TypeId::UNDEFINED, |rest| self.any_item(&elements[rest..])));
        }
        let layout = self.layout(object);
        self.indexer_for(&layout.indexers(self, object), key).filter(|_| !layout.is_partial)
    }

    /// The value of the most specific index signature that covers a key.
    pub(crate) fn indexer_for(&self, indexers: &[Indexer], key: TypeId) -> Option<TypeId> {
        let is_numeric =
            matches!(self.term(key), Term::Literal(Unit(Literal::String(name))) if numeric(&name).is_some());
        let covers = |indexer: &&Indexer| {
            (is_numeric && indexer.key == TypeId::NUMBER) || self.assignable(key, indexer.key) == Answer::Yes
        };
        let specific = indexers.iter().filter(|indexer| indexer.key != TypeId::STRING).find(covers);
        let general = || {
            indexers
                .iter()
                .find(|indexer| indexer.key == TypeId::STRING && self.primitive_of(key) != Some(TypeId::SYMBOL))
        };
        specific.or_else(general).map(|indexer| indexer.value)
    }
}
