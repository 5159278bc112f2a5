//! The object types that calls pass for type parameters. A library cannot make one by chance.

use tscore::{Core, MemberKey, Type, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StandIn {
    /// The caller passes values of it.
    Supplied,
    /// The same for the next type parameter.
    Second,
    /// No argument mentions it, as in `parse<T>(text: string): T`.
    Unsupplied,
}

impl StandIn {
    pub const ALL: [Self; 3] = [Self::Supplied, Self::Second, Self::Unsupplied];

    /// The one name in a map of events that a call passes for a type parameter.
    pub const EVENT: &str = "a";

    /// Whether a type has that name from such a map.
    pub fn is_event_of(core: &Core, ty: TypeId, key: &MemberKey) -> bool {
        *key == MemberKey::Name(Self::EVENT.into())
            && core.member(ty, key).is_some_and(|it| Self::within(core, it.ty).is_some())
    }

    /// The name of its one member.
    pub fn key(self) -> &'static str {
        match self {
            Self::Supplied => "item",
            Self::Second => "other",
            Self::Unsupplied => "entry",
        }
    }

    pub fn ty(self, core: &Core) -> TypeId {
        core.object(&[(self.key().into(), TypeId::NUMBER)])
    }

    /// The stand-in that a type is, or has among its members.
    pub fn within(core: &Core, ty: TypeId) -> Option<Self> {
        match core.get(ty) {
            Type::Union(members) | Type::Intersection(members) => members.iter().find_map(|ty| Self::within(core, *ty)),
            _ => Self::ALL.into_iter().find(|it| core.resolve(it.ty(core)) == core.resolve(ty)),
        }
    }

    pub fn is_key(key: &MemberKey) -> bool {
        matches!(key, MemberKey::Name(name) if Self::ALL.iter().any(|it| it.key() == &**name))
    }
}
