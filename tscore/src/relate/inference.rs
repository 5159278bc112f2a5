//! Collects candidates for type parameters by matching a type against a pattern that mentions them.

use rustc_hash::FxHashSet;

use super::signatures::Parameters;
use crate::limits::INFERENCE_STEPS;
use crate::shapes::Invocation;
use crate::syntax::{Intrinsic, Kind, Mapped, Name};
use crate::types::{Site, Term, split_by_template};
use crate::{Answer, Core, Literal, MemberKey, Origin, Signature, TypeId};

#[derive(Clone, Default)]
pub(super) struct Candidates {
    pub covariant: Vec<TypeId>,
    pub contravariant: Vec<TypeId>,
    /// They are all of low priority, and give way to any others.
    is_weak: bool,
}

pub struct Inference<'a> {
    pub(super) core: &'a Core,
    pub(super) parameters: &'a [TypeId],
    pub(super) candidates: Vec<Candidates>,
    /// How many strong candidates have been offered, which tells whether a match found anything.
    offers: u32,
    is_flipped: bool,
    is_weak: bool,
    /// Something was met that the compiler may infer more from.
    pub(super) is_uncertain: bool,
    seen: FxHashSet<(TypeId, TypeId, bool)>,
    open: Vec<Option<Origin>>,
    steps: u32,
}

impl<'a> Inference<'a> {
    pub fn new(core: &'a Core, parameters: &'a [TypeId]) -> Self {
        Self {
            core,
            parameters,
            candidates: vec![Candidates::default(); parameters.len()],
            offers: 0,
            is_flipped: false,
            is_weak: false,
            is_uncertain: false,
            seen: FxHashSet::default(),
            open: Vec::new(),
            steps: INFERENCE_STEPS,
        }
    }

    pub fn is_uncertain(&self) -> bool {
        self.is_uncertain
    }

    /// The type of each `infer`, unless the compiler might find another.
    pub fn for_conditional(&self) -> Option<Vec<TypeId>> {
        let pick = |found: &Candidates| match (&found.covariant[..], &found.contravariant[..]) {
            ([], []) if self.is_uncertain => None,
            ([], contravariant) => Some(self.core.intersection(contravariant)),
            (covariant, _) => Some(self.core.union(covariant)),
        };
        self.candidates.iter().map(pick).collect()
    }

    fn offer(&mut self, index: usize, ty: TypeId) {
        let found = &mut self.candidates[index];
        let is_empty = found.covariant.is_empty() && found.contravariant.is_empty();
        if is_empty || (found.is_weak && !self.is_weak) {
            *found = Candidates { is_weak: self.is_weak, ..Candidates::default() };
        }
        let list = if self.is_flipped { &mut found.contravariant } else { &mut found.covariant };
        if found.is_weak == self.is_weak && !list.contains(&ty) {
            list.push(ty);
        }
        self.offers += u32::from(!self.is_weak);
    }

    fn index_of(&self, ty: TypeId) -> Option<usize> {
        self.parameters.iter().position(|&parameter| parameter == ty)
    }

    fn weakly(&mut self, source: TypeId, target: TypeId) {
        let before = std::mem::replace(&mut self.is_weak, true);
        self.infer(source, target);
        self.is_weak = before;
    }

    pub fn infer(&mut self, source: TypeId, target: TypeId) {
        let core = self.core;
        if core.facts(target).is_open && core.budget.spend(|| self.by_kind(source, target)).is_none() {
            self.is_uncertain = true;
        }
    }

    fn by_kind(&mut self, written: TypeId, pattern: TypeId) {
        let core = self.core;
        if let (Term::Named(a, given), Term::Named(b, wanted)) = (core.term(written), core.term(pattern))
            && a == b
        {
            return self.pairwise(&core.complete_arguments(a, &given), &core.complete_arguments(b, &wanted));
        }
        let target = core.resolve(pattern);
        if let Some(index) = self.index_of(target) {
            return self.offer(index, written);
        }
        let source = core.resolve(written);
        self.is_uncertain |= core.unresolved_part(source).or(core.unresolved_part(target)).is_some();
        match (core.term(source), core.term(target)) {
            (_, Term::Parameter(..) | Term::Intrinsic(Intrinsic::NoInfer, _)) => {}
            (_, Term::Union(members)) => self.match_union(source, &members),
            (_, Term::Intersection(parts)) => {
                // What both have, as the `string` of `T & string`, is not taken for the parameter.
                let given =
                    if let Term::Intersection(given) = core.term(source) { given.to_vec() } else { vec![source] };
                let left: Vec<TypeId> = given.iter().copied().filter(|part| !parts.contains(part)).collect();
                let source = if left.is_empty() { source } else { core.intersection(&left) };
                parts.iter().for_each(|&part| self.infer(source, part));
            }
            (Term::Union(members), _) if !core.is_generic(target) => {
                members.iter().for_each(|&member| self.infer(member, target))
            }
            (_, Term::Template(texts, holes)) => self.match_template(source, &texts, &holes),
            (Term::Keyof(given), Term::Keyof(wanted)) => self.infer(given, wanted),
            (Term::Index(object, key), Term::Index(wanted, wanted_key)) => {
                self.pairwise(&[object, key], &[wanted, wanted_key])
            }
            (_, Term::Index(..)) => {}
            (_, Term::Syntax(node, site)) if core.is_generic(target) => match &node.kind {
                Kind::Mapped(mapped) => self.match_mapped(source, mapped, &site),
                Kind::Conditional(conditional) if conditional.infers.is_none() => {
                    for branch in [&conditional.then, &conditional.otherwise] {
                        self.weakly(source, core.lower(branch, &site));
                    }
                }
                _ => self.is_uncertain = true,
            },
            (Term::Tuple { .. } | Term::Array { .. }, Term::Tuple { .. } | Term::Array { .. }) => {
                self.match_list(source, target)
            }
            (Term::Keyword("any" | "unknown" | "never" | "null" | "undefined" | "void") | Term::Unresolved(_), _) => {}
            _ if core.is_object(target) || core.elements_of(target).is_some() => self.match_object(source, target),
            _ => self.is_uncertain |= core.facts(target).is_open,
        }
    }

    fn pairwise(&mut self, given: &[TypeId], wanted: &[TypeId]) {
        given.iter().zip(wanted).for_each(|(&given, &wanted)| self.infer(given, wanted));
    }

    fn match_union(&mut self, source: TypeId, members: &[TypeId]) {
        let core = self.core;
        let is_matched = |&ty: &TypeId| {
            members.contains(&ty)
                || core.primitive_of(ty).is_some_and(|wide| wide != TypeId::UNDEFINED && members.contains(&wide))
        };
        let all = if source == TypeId::NEVER { vec![source] } else { core.union_members(source) };
        let (naked, patterns): (Vec<TypeId>, Vec<TypeId>) =
            members.iter().partition(|&&member| self.index_of(member).is_some());
        let mut unmatched = Vec::new();
        for given in all.into_iter().filter(|ty| !is_matched(ty)) {
            let before = self.offers;
            let twin = patterns
                .iter()
                .find(|&&pattern| core.origin(given).is_some() && core.origin(given) == core.origin(pattern));
            twin.map_or(&patterns[..], std::slice::from_ref).iter().for_each(|&pattern| self.infer(given, pattern));
            unmatched.extend((self.offers == before).then_some(given));
        }
        match naked[..] {
            [only] if !unmatched.is_empty() => self.infer(core.union(&unmatched), only),
            _ => naked.iter().for_each(|&parameter| self.weakly(source, parameter)),
        }
    }

    fn match_template(&mut self, source: TypeId, texts: &[Name], holes: &[TypeId]) {
        let core = self.core;
        let Some(Literal::String(text)) = core.literal_of(source) else {
            return self.is_uncertain |= matches!(core.term(source), Term::Template(..) | Term::Intrinsic(..));
        };
        let Some(parts) = split_by_template(&text, texts) else {
            return holes.iter().for_each(|&hole| self.infer(TypeId::NEVER, hole));
        };
        for (part, &hole) in parts.into_iter().zip(holes) {
            // `infer N extends number` reads the text as a number.
            let constraint = core.type_parameter(hole).and_then(|parameter| parameter.constraint);
            let readings = [
                Some(Literal::String(part.into())),
                part.parse().ok().map(Literal::Number),
                part.parse().ok().map(Literal::Boolean),
            ];
            let exact = readings.into_iter().flatten().filter(|literal| &*literal.text() == part);
            let fitting = exact
                .map(|literal| core.literal(literal))
                .find(|&ty| constraint.is_none_or(|bound| core.assignable(ty, bound) == Answer::Yes));
            self.infer(fitting.unwrap_or_else(|| core.string_literal(part)), hole);
        }
    }

    fn match_mapped(&mut self, source: TypeId, mapped: &Mapped, site: &Site) {
        let core = self.core;
        let keys = core.lower(&mapped.keys, site);
        match (core.term(keys), &mapped.value.kind) {
            // `Partial<T>` and `Readonly<T>` keep the source's types.
            (Term::Keyof(object), Kind::Index(..)) if mapped.rename.is_none() => self.weakly(source, object),
            (Term::Parameter(..), _) if mapped.source.is_none() && mapped.rename.is_none() => {
                self.weakly(core.intern(Term::Keyof(source)), keys);
                let shape = core.shape(source);
                let values = shape
                    .members
                    .iter()
                    .map(|member| member.ty)
                    .chain(shape.indexers.iter().map(|indexer| indexer.value));
                self.infer(
                    core.union(&values.collect::<Vec<_>>()),
                    core.lower(&mapped.value, &site.with(mapped.slot, &[keys])),
                );
            }
            _ => self.is_uncertain = true,
        }
    }

    pub(super) fn match_object(&mut self, source: TypeId, target: TypeId) {
        let core = self.core;
        let layout = core.layout(source);
        self.is_uncertain |= layout.is_partial;
        let declared = core
            .layout(target)
            .ancestors()
            .into_iter()
            .next()
            .filter(|_| !matches!(core.term(target), Term::Tuple { .. }));
        if let Some((symbol, wanted, _)) = declared
            && let Some((_, given, _)) = layout.ancestors().into_iter().find(|ancestor| ancestor.0 == symbol)
        {
            return self.pairwise(&given, &wanted);
        }
        let origin = core.origin(target);
        let is_expanding = origin.is_some() && self.open.iter().filter(|&&open| open == origin).count() >= 2;
        if is_expanding || !self.seen.insert((source, target, self.is_flipped)) {
            return;
        }
        if self.steps == 0 {
            return self.is_uncertain = true;
        }
        self.steps -= 1;
        self.open.push(origin);
        self.by_members(source, target);
        self.open.pop();
    }

    fn by_members(&mut self, source: TypeId, target: TypeId) {
        let core = self.core;
        let wanted = core.layout(target);
        let mut pairs = Vec::new();
        for want in wanted.keys(core).iter().filter_map(|key| wanted.member(core, target, key)) {
            match core.member(source, &want.key) {
                Some(have) => pairs.push((if want.optional { have.ty } else { core.read_type(&have) }, want)),
                // The types cannot be related, so whatever their other members share means nothing.
                None if !want.optional && core.apparent_member(source, &want.key).is_none() => return,
                None => {}
            }
        }
        for (have, want) in pairs {
            self.infer(have, if want.optional { core.read_type(&want) } else { want.ty });
        }
        for invocation in [Invocation::Call, Invocation::Construct] {
            let wanted = core.signatures(target, invocation);
            let given = if wanted.is_empty() { continue } else { core.signatures(source, invocation) };
            // Overloads are matched from the last, and the first stands in for any that are lacking.
            let from_last = given.iter().rev().chain(given.first().into_iter().cycle());
            for (have, want) in from_last.zip(wanted.iter().rev()) {
                self.between_signatures(&have.signature, &want.signature);
            }
        }
        for indexer in wanted.indexers(core, target).iter().filter(|indexer| core.facts(indexer.value).is_open) {
            let shape = core.shape(source);
            let covers =
                |name: &Name| core.indexer_for(std::slice::from_ref(indexer), core.string_literal(name)).is_some();
            let named =
                shape.members.iter().filter(|member| matches!(&member.key, MemberKey::Name(name) if covers(name)));
            let implied = || {
                Some(core.union(&named.map(|member| member.ty).collect::<Vec<_>>())).filter(|&ty| ty != TypeId::NEVER)
            };
            if let Some(value) = core.indexer_for(&shape.indexers, indexer.key).or_else(implied) {
                self.infer(value, indexer.value);
            }
        }
    }

    fn between_signatures(&mut self, source: &Signature, target: &Signature) {
        let core = self.core;
        let bounds: Vec<TypeId> =
            source.type_parameters.iter().map(|parameter| core.base_constraint(source, parameter.ty)).collect();
        let source = core.instantiate(source, &bounds);
        let target = core.instantiate(target, &vec![TypeId::ANY; target.type_parameters.len()]);
        self.is_flipped = !self.is_flipped;
        self.infer_from_parameters(&source, &target);
        self.is_flipped = !self.is_flipped;
        match (source.predicate, target.predicate) {
            (Some(given), Some(wanted)) => self.infer(given, wanted),
            _ => self.infer(source.result, target.result),
        }
    }

    pub(super) fn infer_from_parameters(&mut self, source: &Signature, target: &Signature) {
        let core = self.core;
        let (given, wanted) = (Parameters::of(core, source), Parameters::of(core, target));
        if let Some((given, wanted)) = source.this_type().zip(target.this_type()) {
            self.infer(given, wanted);
        }
        for (index, want) in wanted.leading.iter().enumerate() {
            if let Some(have) = given.at(core, index) {
                self.infer(have, core.item_type(*want));
            }
        }
        let count = wanted.leading.len();
        if wanted.each.or(wanted.others).is_some() {
            self.infer(given.from(core, count), wanted.from(core, count));
        }
    }
}
