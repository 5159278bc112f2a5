//! What an object has in place of a member that it lacks.

use std::cell::OnceCell;

use model::is_function;
use snapshot::{Key, Slot, Value};
use tscore::{Core, Member, MemberKey, MemberKind, ObjectShape};

use crate::{Chain, Hint, Relation, Respelling, Spellings, declared_names};

/// Explains the members of a type that one object lacks.
pub(crate) struct Hints<'a> {
    chain: &'a Chain<'a>,
    shape: &'a ObjectShape,
    /// The names that exist and are not declared.
    undeclared: OnceCell<Spellings>,
    existing: OnceCell<Spellings>,
}

impl<'a> Hints<'a> {
    pub fn new(chain: &'a Chain<'a>, shape: &'a ObjectShape) -> Self {
        Self { chain, shape, undeclared: OnceCell::new(), existing: OnceCell::new() }
    }

    pub fn of(&self, relation: &Relation, member: &Member) -> Option<Hint> {
        let MemberKey::Name(name) = &member.key else { return None };
        let (chain, key) = (self.chain, Key::Name(name.clone()));
        let is_on_instances = || chain.follow("prototype").is_some_and(|prototype| prototype.library_has(&key));
        if chain.object().function_kind().is_some() && is_on_instances() {
            return Some(Hint::IsOnInstances);
        }
        let is_static = chain.follow("constructor").is_some_and(|class| {
            class.object().intrinsic.is_none()
                && !matches!(&**name, "name" | "length")
                && class.object().own(&key).is_some()
        });
        self.near_spelling(relation, member).map(Hint::SpeltAs).or(is_static.then_some(Hint::IsStatic))
    }

    /// A letter too few or too many. With another letter, as in `getX` and `getY`, it is a name of its own.
    pub fn overridden(&self, core: &Core, member: &Member) -> Option<Hint> {
        let existing = self.existing.get_or_init(|| self.chain.library_names().cloned().collect());
        let name = member.key.as_name()?;
        let near = existing
            .nearest(name, 1)
            .filter(|near| near.len() != name.len() && !near.starts_with(&**name) && !name.starts_with(&***near))?;
        let container = |member: &Member| core.node_at(&member.span).and_then(|node| node.container);
        let is_inherited = self
            .shape
            .members
            .iter()
            .find(|it| it.key.as_name() == Some(near))
            .is_none_or(|other| container(other) != container(member));
        is_inherited.then(|| Hint::Overrides(near.clone()))
    }

    fn near_spelling(&self, relation: &Relation, member: &Member) -> Option<Respelling> {
        let undeclared = self.undeclared.get_or_init(|| {
            let declared = declared_names(self.shape);
            self.chain.library_names().filter(|name| !declared.contains(&***name)).cloned().collect()
        });
        let near = undeclared.respelling(relation.core, member)?;
        let fits = match self.chain.slot(&Key::Name(near.name.clone())) {
            Some(Slot::Data(value)) => relation.may_stand_for(value, member),
            _ => member.kind != MemberKind::Method,
        };
        // A field `comment` beside a handler `oncomment` is another member.
        let is_primitive =
            |it: &Slot| matches!(it, Slot::Data(value) if value.as_object().is_none() && !value.is_nullish());
        let is_unrelated = !near.is_slip
            && is_function(relation.core, member.ty)
            && self.chain.slot(&Key::Name(near.name.clone())).is_some_and(is_primitive);
        (!is_unrelated).then_some(Respelling { is_slip: near.is_slip && fits, ..near })
    }
}

impl Relation<'_> {
    /// Whether a value is of a member's kind, and as a function wants no more arguments than the member is given.
    fn may_stand_for(&self, value: &Value, member: &Member) -> bool {
        let Some(function) = value.as_object().filter(|_| is_function(self.core, member.ty)) else {
            return value.is_nullish() || self.judge(value, member.ty).iter().all(|it| it.failed_tests().is_none());
        };
        let (function, shape) = (Chain::new(self.heap, function), self.core.shape(member.ty));
        let wanted =
            if let Some(Slot::Data(Value::Number(length))) = function.slot(&"length".into()) { *length } else { 0.0 };
        let mut signatures = shape.calls.iter().chain(&shape.constructs);
        function.object().function_kind().is_some()
            && signatures.any(|it| it.parameters.len() as f64 >= wanted || it.parameters.iter().any(|it| it.rest))
    }
}
