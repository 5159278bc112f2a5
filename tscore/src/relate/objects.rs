//! Assignability to object types: by declaration where that settles it, otherwise member by member.

use super::assignable::Relation;
use crate::Answer::{self, Maybe, No, Yes};
use crate::limits::MAX_TAG_COMBINATIONS;
use crate::shapes::Invocation;
use crate::types::{Term, product};
use crate::{Indexer, Member, MemberKey, TypeId};

impl Relation<'_> {
    pub fn object_to_list(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        let layout = core.layout(source);
        let list = layout.builtins.iter().find(|builtin| matches!(&*builtin.name, "Array" | "ReadonlyArray"));
        match (list, core.term(target)) {
            (Some(list), Term::Array { .. }) => {
                let element = list.arguments.first().copied().unwrap_or(TypeId::ANY);
                self.relate(core.intern(Term::Array { element, readonly: &*list.name != "Array" }), target)
            }
            _ if core.primitive_of(source).is_some() => No,
            _ => self.structurally(source, target),
        }
    }

    /// The two rules that look at all of a target's properties at once.
    pub fn as_whole(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        if !core.is_object(target)
            || core.is_generic(source)
            || core.builtin(target).is_some_and(|it| &*it.name == "Object")
        {
            return Yes;
        }
        let layout = core.layout(target);
        let mut keys = layout.keys(core).into_iter().peekable();
        if keys.peek().is_none() || layout.is_partial || !layout.indexers(core, target).is_empty() {
            return Yes;
        }
        // An object literal may have no property that the target lacks, unless it is held in a variable first.
        if let Term::Record(members) = core.term(source)
            && members.iter().any(|(name, _)| core.member(target, &MemberKey::Name(name.clone())).is_none())
        {
            return Maybe;
        }
        // A target whose properties are all optional must share at least one with the source.
        let is_unshared =
            |key| core.member(target, &key).is_some_and(|it| it.optional) && core.member(source, &key).is_none();
        if !keys.all(is_unshared)
            || core.is_callable(target)
            || core.builtin(source).is_some_and(|it| &*it.name == "Object")
        {
            return Yes;
        }
        match core.layout(source) {
            given if given.is_partial => Maybe,
            given => (given.keys(core).is_empty() && !core.is_callable(source)).into(),
        }
    }

    /// Fits a source to a union case by case, as `{ tag: A | B }` fits `{ tag: A } | { tag: B }`.
    pub fn split_by_tags(&mut self, source: TypeId, members: &[TypeId]) -> Answer {
        let core = self.core;
        let objects: Vec<TypeId> = members.iter().copied().filter(|&member| core.is_object(member)).collect();
        if objects.len() < 2 {
            return No;
        }
        let read = |object, key: &MemberKey| Some(core.resolve(core.read_type(&core.member(object, key)?)));
        let is_tag = |key: &MemberKey| {
            let types: Vec<TypeId> = objects.iter().filter_map(|&object| read(object, key)).collect();
            types.iter().any(|&ty| ty != types[0])
                && types.iter().any(|&ty| core.cases(ty).iter().all(|&it| core.is_unit(it)))
        };
        let tags: Vec<MemberKey> = core.layout(source).keys(core).into_iter().filter(is_tag).collect();
        let choices: Vec<Vec<TypeId>> = tags.iter().filter_map(|key| Some(core.cases(read(source, key)?))).collect();
        let combinations = product(&choices).filter(|all| (2..=MAX_TAG_COMBINATIONS).contains(&all.len()));
        let Some(combinations) = combinations else { return No };
        Answer::all(&combinations, |cases| {
            let mut is_matched = No;
            let others_fit = Answer::all(&objects, |&object| {
                let fits = |(key, &case)| read(object, key).map_or(No, |wanted| self.relate(case, wanted));
                let matches = Answer::all(tags.iter().zip(cases), fits);
                is_matched = is_matched.or(|| matches);
                match matches {
                    Yes => self.by_members(source, object, &tags),
                    No => Yes,
                    Maybe => Maybe,
                }
            });
            is_matched.and(|| others_fit)
        })
    }

    pub fn structurally(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        match core.builtin(target).as_ref().map(|builtin| &*builtin.name) {
            Some("Object") => return Yes,
            Some("Function" | "CallableFunction" | "NewableFunction") if core.is_callable(source) => return Yes,
            _ => {}
        }
        self.guarded(source, target, |this| match this.by_declaration(source, target) {
            Some(answer) => answer,
            None => this.by_members(source, target, &[]),
        })
    }

    /// The answer for a source that is or extends the target's class or interface, if their arguments settle it.
    fn by_declaration(&mut self, source: TypeId, target: TypeId) -> Option<Answer> {
        let Term::Named(symbol, wanted) = self.core.term(target) else { return None };
        let (_, given, _) = self.core.layout(source).ancestors().into_iter().find(|ancestor| ancestor.0 == symbol)?;
        let core = self.core;
        let mut is_final = core.origin(source) == core.origin(target);
        let answer = Answer::all(given.iter().zip(wanted.iter()).enumerate(), |(index, (&given, &wanted))| {
            let (forwards, backwards) =
                (|this: &mut Self| this.relate(given, wanted), |this: &mut Self| this.relate(wanted, given));
            if given == wanted || core.resolve(wanted) == TypeId::ANY {
                return Yes;
            }
            let variance = core.variance(symbol, index);
            is_final &= !variance.is_rough && core.resolve(wanted) != TypeId::VOID;
            match (variance.needs_subtype, variance.needs_supertype) {
                (true, true) => forwards(self).and(|| backwards(self)),
                (true, false) => forwards(self),
                (false, true) => backwards(self),
                (false, false) if variance.needs_either => forwards(self).or(|| backwards(self)),
                (false, false) => Yes,
            }
        });
        (answer == Yes || is_final).then_some(answer)
    }

    fn by_members(&mut self, source: TypeId, target: TypeId, except: &[MemberKey]) -> Answer {
        let core = self.core;
        let (given, wanted) = (core.layout(source), core.layout(target));
        let missing = if given.is_partial { Maybe } else { No };
        let is_inherited = |symbol| given.ancestors().iter().any(|ancestor| ancestor.0 == symbol);
        if wanted.ancestors().iter().any(|&(symbol, _, is_nominal)| is_nominal && !is_inherited(symbol)) {
            return missing;
        }
        // Absence is far cheaper to see than a clash of types, so look for it first.
        let mut pairs = Vec::new();
        let mut answer = if wanted.is_partial { Maybe } else { Yes };
        for key in wanted.keys(core).into_iter().filter(|key| !except.contains(key)) {
            let Some(want) = wanted.member(core, target, &key) else { continue };
            match core.apparent_member(source, &key) {
                Some(have) if want.is_public && !have.is_public => return No,
                Some(have) if have.optional && !want.optional => return No,
                Some(have) => pairs.push((have, want)),
                None if want.optional => {}
                None if missing == No => return No,
                None => answer = Maybe,
            }
        }
        pairs.sort_by_key(|(_, want)| matches!(core.term(want.ty), Term::Methods(..)));
        answer
            .and(|| Answer::all(&pairs, |(have, want)| self.relate(core.read_type(have), core.read_type(want))))
            .and(|| Answer::all([Invocation::Call, Invocation::Construct], |how| self.overloads(source, target, how)))
            .and(|| Answer::all(wanted.indexers(core, target), |indexer| self.indexer(source, &indexer)))
    }

    fn indexer(&mut self, source: TypeId, wanted: &Indexer) -> Answer {
        let core = self.core;
        let layout = core.layout(source);
        if wanted.key == TypeId::STRING
            && core.resolve(wanted.value) == TypeId::ANY
            && core.primitive_of(source).is_none()
        {
            return Yes;
        }
        let indexers = layout.indexers(core, source);
        if let Some(value) = core.indexer_for(&indexers, wanted.key) {
            return self.relate(value, wanted.value);
        }
        if layout.is_partial {
            return Maybe;
        }
        if !self.has_closed_members(source) {
            return No;
        }
        let is_covered = |member: &&Member| match &member.key {
            MemberKey::Name(name) => {
                core.indexer_for(std::slice::from_ref(wanted), core.string_literal(name)).is_some()
            }
            _ => wanted.key == TypeId::SYMBOL,
        };
        let shape = core.shape(source);
        let narrower = indexers.iter().filter(|_| wanted.key == TypeId::STRING).map(|indexer| indexer.value);
        let values = shape.members.iter().filter(is_covered).map(|member| member.ty).chain(narrower);
        Answer::all(values, |value| self.relate(value, wanted.value))
    }

    /// Whether no declaration could add members, so that the known ones stand for an index signature.
    fn has_closed_members(&self, ty: TypeId) -> bool {
        match self.core.term(ty) {
            Term::Intersection(parts) => parts.iter().all(|&part| self.has_closed_members(part)),
            Term::Syntax(..) | Term::Record(_) | Term::Value(_) => !self.core.is_callable(ty),
            _ => false,
        }
    }
}
