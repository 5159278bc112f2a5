//! The compiler's assignability relation, by kind of type. Where a rule is not implemented the answer is `Maybe`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Answer::{self, Maybe, No, Yes};
use crate::limits::COMPARISON_STEPS;
use crate::syntax::{Arity, Intrinsic, Kind};
use crate::types::{Element, Term};
use crate::{Core, Literal, Origin, TypeId};

pub(super) struct Relation<'a> {
    pub core: &'a Core,
    /// The pairs that are being compared or have been found to hold, given those before them.
    assumed: IndexSet<(TypeId, TypeId), FxBuildHasher>,
    failed: FxHashMap<(TypeId, TypeId), Answer>,
    /// The declarations of the pairs that are being compared.
    open: Vec<(Option<Origin>, Option<Origin>)>,
    steps: u32,
}

impl Core {
    /// Whether the compiler, under `--strict`, accepts a `source` where a `target` is wanted.
    pub fn assignable(&self, source: TypeId, target: TypeId) -> Answer {
        let pair = (self.resolve(source), self.resolve(target));
        if let Some(answer) = self.plainly_assignable(pair.0, pair.1) {
            return answer;
        }
        let relate = || {
            let (assumed, failed) = (IndexSet::default(), FxHashMap::default());
            Relation { core: self, assumed, failed, open: Vec::new(), steps: COMPARISON_STEPS }.relate(pair.0, pair.1)
        };
        self.budget.cached(&self.caches.assignable, pair, || self.budget.briefly(relate)).unwrap_or(Maybe)
    }

    /// The answer for two types in normal form, where it takes no walk over them.
    fn plainly_assignable(&self, source: TypeId, target: TypeId) -> Option<Answer> {
        if matches!(target, TypeId::ANY | TypeId::UNKNOWN) || source == TypeId::NEVER {
            return Some(Yes);
        }
        if self.is_unresolved(source) || self.is_unresolved(target) {
            return Some(Maybe);
        }
        if source == TypeId::ANY {
            return Some((target != TypeId::NEVER).into());
        }
        if source == target {
            return Some(if self.unresolved_part(source).is_some() { Maybe } else { Yes });
        }
        if self.as_union(target).is_some() {
            let index = self.union_index(target);
            let is_literal = || matches!(self.term(source), Term::Literal(_));
            return if index.all.contains(&source) {
                Some(Yes)
            } else {
                (index.others.is_empty() && is_literal()).then_some(No)
            };
        }
        if self.facts(source).is_plain_object {
            return None;
        }
        match (self.term(source), self.term(target)) {
            (Term::Literal(_), Term::Literal(_)) => Some(No),
            (Term::Literal(_), Term::Keyword(_)) => Some((self.primitive_of(source) == Some(target)).into()),

            _ => None,
        }
    }
}

impl Relation<'_> {
    pub fn relate(&mut self, source: TypeId, target: TypeId) -> Answer {
        self.relate_as(source, target, false)
    }

    /// `is_part`: the target is a part of an intersection, where the rules for a whole type do not apply.
    fn relate_as(&mut self, source: TypeId, target: TypeId, is_part: bool) -> Answer {
        let core = self.core;
        let (source, target) = (core.resolve(source), core.resolve(target));
        core.plainly_assignable(source, target)
            .or_else(|| core.caches.assignable.get(&(source, target)).filter(|_| !is_part))
            .or_else(|| core.budget.spend(|| self.by_kind(source, target, is_part)))
            .unwrap_or(Maybe)
    }

    /// Whether two types stand in for each other.
    pub fn mutual(&mut self, a: TypeId, b: TypeId) -> Answer {
        self.relate(a, b).and(|| self.relate(b, a))
    }

    fn by_kind(&mut self, source: TypeId, target: TypeId, is_part: bool) -> Answer {
        let core = self.core;
        match (core.term(source), core.term(target)) {
            (Term::Union(members), _) => Answer::all(members.iter(), |&member| self.relate_as(member, target, is_part)),
            (Term::Keyword("boolean") | Term::Enum(_), Term::Union(_) | Term::Template(..) | Term::Intrinsic(..))
                if core.cases(source) != [source] =>
            {
                Answer::all(core.cases(source), |case| self.relate(case, target))
            }
            (Term::Literal(_), Term::Union(_)) => {
                Answer::any(&core.union_index(target).others, |&member| self.relate(source, member))
            }
            (_, Term::Union(members)) => {
                let direct = Answer::any(members.iter(), |&member| self.relate(source, member));
                direct.or(|| self.spread_over_union(source, target, &members))
            }
            (_, Term::Intersection(parts)) => Answer::all(parts.iter(), |&part| self.relate_as(source, part, true))
                .and(|| self.as_whole(source, target)),
            (Term::Intersection(parts), _) if parts.contains(&target) => Yes,
            (Term::Intersection(parts), _) if !core.is_object(target) => {
                Answer::any(parts.iter(), |&part| self.relate(part, target))
            }
            (Term::Intersection(_) | Term::Tuple { .. }, _) if core.is_object(target) => {
                self.objects(source, target, is_part)
            }
            (Term::Parameter(..), _) => {
                let constraint = core.type_parameter(source).and_then(|parameter| parameter.constraint);
                let constraint = constraint.filter(|&ty| core.resolve(ty) != TypeId::ANY).unwrap_or(TypeId::UNKNOWN);
                self.relate_as(constraint, target, is_part)
            }
            (Term::Tuple { .. } | Term::Array { .. }, Term::Tuple { .. } | Term::Array { .. }) => {
                self.guarded(source, target, |this| this.lists(source, target))
            }
            (Term::Intrinsic(Intrinsic::NoInfer, inner), _) => self.relate_as(inner, target, is_part),
            (_, Term::Intrinsic(Intrinsic::NoInfer, inner)) => self.relate_as(source, inner, is_part),

            _ if core.is_generic(source) => self.deferred_source(source, target),
            (_, Term::Parameter(..) | Term::Keyword("never")) => No,
            _ if core.is_generic(target) => Maybe,
            (Term::Keyword("unknown"), _) => No,
            (Term::Keyword("undefined" | "null" | "void"), _) => {
                (source == TypeId::UNDEFINED && target == TypeId::VOID).into()
            }
            (source_term, Term::Keyword("object")) => {
                (core.primitive_of(source).is_none() && !matches!(source_term, Term::Enum(_))).into()
            }
            (_, Term::Array { .. } | Term::Tuple { .. }) => self.object_to_list(source, target),
            _ if core.is_object(target) => self.objects(source, target, is_part),
            _ => self.primitives(source, target),
        }
    }

    fn objects(&mut self, source: TypeId, target: TypeId, is_part: bool) -> Answer {
        let whole = if is_part { Yes } else { self.as_whole(source, target) };
        whole.and(|| self.structurally(source, target))
    }

    /// The ways to fit a union without fitting any one member.
    fn spread_over_union(&mut self, source: TypeId, target: TypeId, members: &[TypeId]) -> Answer {
        let core = self.core;
        match core.term(source) {
            Term::Parameter(..) => self.relate(
                core.type_parameter(source).and_then(|parameter| parameter.constraint).unwrap_or(TypeId::UNKNOWN),
                target,
            ),
            Term::Keyword("unknown" | "void") => {
                let has = |ty| members.contains(&ty);
                (has(TypeId::NULL)
                    && has(TypeId::UNDEFINED)
                    && members.iter().any(|&member| core.is_empty_literal(member)))
                .into()
            }
            Term::Intersection(parts) if !core.is_object(source) => {
                Answer::any(parts.iter(), |&part| self.relate(part, target))
            }
            Term::Keyof(_) => self.relate(core.any_key(), target).or(|| Maybe),
            _ if core.is_object(source) => self.guarded(source, target, |this| this.split_by_tags(source, members)),
            _ => No,
        }
    }

    fn deferred_source(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        let (Term::Syntax(a, a_site), Term::Syntax(b, b_site)) = (core.term(source), core.term(target)) else {
            return if core.primitive_of(source) == Some(target) { Yes } else { Maybe };
        };
        let (Kind::Conditional(a), Kind::Conditional(b)) = (&a.kind, &b.kind) else { return Maybe };
        if a.infers.is_some() || b.infers.is_some() {
            return Maybe;
        }
        // Two waiting conditionals relate only if they test for the identical type. Tests of equality rest on this.
        let pair = |x, y| (core.resolve(core.lower(x, &a_site)), core.resolve(core.lower(y, &b_site)));
        let (extends, check) = (pair(&a.extends, &b.extends), pair(&a.check, &b.check));
        let (then, otherwise) = (pair(&a.then, &b.then), pair(&a.otherwise, &b.otherwise));
        let identical = match extends {
            (x, y) if x == y && core.unresolved_part(x).is_none() => Yes,
            (x, y) if core.is_generic(x) || core.is_generic(y) || core.is_unresolved(x) || core.is_unresolved(y) => {
                Maybe
            }
            (TypeId::ANY, _) | (_, TypeId::ANY) => No,
            (x, y) => self.mutual(x, y).and(|| Maybe),
        };
        identical
            .and(|| self.mutual(check.0, check.1).or(|| Maybe))
            .and(|| self.relate(then.0, then.1))
            .and(|| self.relate(otherwise.0, otherwise.1))
    }

    /// The target is a primitive, a literal, a template or an enum.
    fn primitives(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        let (primitive, value) = (core.primitive_of(source), core.literal_of(source));
        match (core.term(source), core.term(target)) {
            (_, Term::Keyword(_)) => (primitive == Some(target)).into(),
            (Term::EnumMember(own, _), Term::Enum(wanted)) => (own == wanted).into(),
            (Term::Enum(own), Term::EnumMember(wanted, _)) => (own == wanted && core.cases(source) == [target]).into(),
            (Term::EnumMember(..), Term::Literal(_)) => (value == core.literal_of(target)).into(),
            (Term::Keyword("number") | Term::Literal(_), Term::Enum(_) | Term::EnumMember(..))
                if primitive == Some(TypeId::NUMBER) =>
            {
                let fits = |case| match core.literal_of(case) {
                    Some(wanted @ Literal::Number(_)) => value.as_ref().is_none_or(|value| *value == wanted),
                    other => other.is_none(),
                };
                core.cases(target).into_iter().any(fits).into()
            }
            (source_term, Term::Template(..) | Term::Intrinsic(..)) => match (value, source_term) {
                (Some(Literal::String(text)), _) => core.text_fits(&text, target),
                (_, Term::Template(..) | Term::Intrinsic(..) | Term::Enum(_)) => Maybe,
                _ => No,
            },
            _ => No,
        }
    }

    fn lists(&mut self, source: TypeId, target: TypeId) -> Answer {
        let core = self.core;
        let (Some((given, is_frozen)), Some((wanted, readonly))) = (core.elements_of(source), core.elements_of(target))
        else {
            return Maybe;
        };
        if is_frozen && !readonly {
            return No;
        }
        if given.iter().chain(&wanted).any(|element| element.arity == Arity::Spread) {
            return Maybe;
        }
        let is_rest = |element: &Element| element.arity == Arity::Rest;
        let required = |list: &[Element]| list.iter().filter(|element| element.arity == Arity::Required).count();
        let rest = wanted.iter().position(is_rest);
        if required(&given) < required(&wanted)
            || (rest.is_none() && (given.iter().any(is_rest) || given.len() > wanted.len()))
        {
            return No;
        }
        let (head, tail) = rest.map_or((wanted.len(), 0), |rest| (rest, wanted.len() - rest - 1));
        Answer::all(given.iter().enumerate(), |(index, &element)| {
            let from_end = given.len() - 1 - index;
            let place = if index < head { wanted[index] } else { wanted[wanted.len() - 1 - from_end.min(tail)] };
            if place.arity == Arity::Required && element.arity != Arity::Required {
                return No;
            }
            self.relate(core.item_type(element), core.item_type(place))
        })
    }

    /// Compares a pair once, assuming meanwhile that it holds.
    pub fn guarded(&mut self, source: TypeId, target: TypeId, compare: impl FnOnce(&mut Self) -> Answer) -> Answer {
        let pair = (source, target);
        if let Some(&answer) = self.failed.get(&pair) {
            return answer;
        }
        let origins = (self.core.origin(source), self.core.origin(target));
        // Types that grow with each step never repeat. Like the compiler, stop at the third turn.
        let is_expanding = || origins.0.is_some() && self.open.iter().filter(|&&open| open == origins).count() >= 3;
        if self.assumed.contains(&pair) || is_expanding() {
            return Yes;
        }
        if self.steps == 0 {
            return Maybe;
        }
        self.steps -= 1;
        let mark = self.assumed.len();
        self.assumed.insert(pair);
        self.open.push(origins);
        let answer = compare(self);
        self.open.pop();
        if answer != Yes {
            self.assumed.truncate(mark);
            self.failed.insert(pair, answer);
        }
        answer
    }
}
