//! Notes whether values of the declared type can occur at a place, which decides what a fix may take away.

use std::sync::Arc;

use check::{Facts, Located, Problem};
use model::{Inferred, Sort, Step};
use tscore::{Answer, Core, Type, TypeId};

use super::{Expectation, Judge};
use crate::classes::Classes;
use crate::library::Library;
use crate::limits::{FOLLOWED_BYTES, MAX_JUDGED_DEPTH};
use crate::machine::{Machine, Outcome, World, constant};
use crate::options::Refinements;
use crate::program::Program;
use crate::value::{Kinds, Name, Part, Val};

impl Machine<'_> {
    fn infer(&mut self, value: &Val, ty: TypeId) -> Inferred {
        let mut inferred = Inferred { is_confirmed: self.world.is_cautious, ..Inferred::default() };
        for part in value.clone().without(Kinds::NULLISH).parts() {
            let sort = match self.kinds(&part) {
                Kinds::UNKNOWN => Sort::Other,
                Kinds::FUNCTION => Sort::Function,
                Kinds::OBJECT if self.is_promise(&part) => Sort::Promise,
                Kinds::OBJECT if self.is_array(&part) == Answer::Yes => Sort::Array,
                Kinds::OBJECT => Sort::Object,
                _ => Sort::Primitive,
            };
            let fits = self.may_fit(&part, ty);
            // Such an object may have any members, `then` too.
            let is_vague = sort == Sort::Object && self.world.facts(ty).class.is_some();
            inferred.is_open |=
                fits && (sort == Sort::Other || is_vague) || sort == Sort::Other && part == Part::UNKNOWN;
            if fits && sort != Sort::Other && !is_vague && !inferred.fitting.contains(&sort) {
                inferred.fitting.push(sort);
            }
        }
        inferred
    }
}

impl Judge<'_> {
    /// Gives whether some value is known to fit.
    pub(super) fn note_outcomes(&mut self, outcomes: &[Outcome], expected: &Expectation) -> bool {
        let mut value = outcomes.iter().fold(Val::never(), |all, outcome| all.or(&outcome.value));
        let (mut ty, start, mut fits) = (expected.ty, expected.path.content_depth(), false);
        let name = expected
            .path
            .0
            .iter()
            .rev()
            .find_map(|step| if let Step::Member(key) = step { key.as_name() } else { None });
        let has_namesakes =
            name.is_some_and(|name| self.world.library.classes.definition_count(&Name::from(&**name)) > 1);
        for depth in start..=start + MAX_JUDGED_DEPTH as usize {
            let mut sure = outcomes.iter().filter(|it| depth == start && !it.is_doubtful && !it.value.is_vague);
            // A value that the code does not spell out may come from another declaration, which can be as wrong.
            let is_cautious = self.world.is_cautious;
            let is_spelt = |part: &Part| is_cautious || !matches!(part, Part::Kind(_) | Part::Typed(_));
            let spelt = |value: &Val| value.filter_map(|part| is_spelt(&part).then_some(part));
            let is_sure = sure.any(|it| !self.machine.infer(&spelt(&it.value), ty).fitting.is_empty());
            let inferred = Inferred { has_namesakes, is_sure, ..self.machine.infer(&value, ty) };
            fits |= depth == start && !inferred.fitting.is_empty();
            self.facts.inferences.entry((expected.declaration.clone(), depth)).or_default().join(inferred);
            let holder = value.clone().without(Kinds::NULLISH);
            (value, ty) = match self.only_object_type(ty).map(|ty| (self.core.get(ty), self.world.promised_type(ty))) {
                Some((_, Some(promised))) => (self.machine.awaited(&holder), promised),
                Some((Type::Array { element, .. }, _)) => (self.machine.items(&holder).item(), element),
                _ => break,
            };
            if value.has_unknown() {
                self.facts.inferences.entry((expected.declaration.clone(), depth)).or_default().is_open = true;
            }
        }
        fits
    }

    /// Takes in what other code may store in a member later. `own` is what goes to objects of this very class.
    pub(super) fn note_later_writes(&mut self, name: &Name, own: Kinds, expected: &Expectation) {
        let own = self.machine.infer(&Val::of(own - Kinds::UNKNOWN), expected.ty);
        let anywhere = self.machine.written_later(name).map(|kinds| self.machine.infer(&Val::of(kinds), expected.ty));
        let is_written = anywhere.is_some_and(|it| it.is_open || !it.fitting.is_empty());
        let inferred = Inferred {
            fitting: if is_written { own.fitting } else { Vec::new() },
            is_open: is_written,
            ..Inferred::default()
        };
        self.facts.inferences.entry((expected.declaration.clone(), 0)).or_default().join(inferred);
    }
}

impl Program<'_> {
    /// What the members that were wrong in the loaded heap may hold after another load, or later.
    pub fn other_values(&self, core: &Core, wrong: &[Located]) -> Facts {
        let named = wrong.iter().filter(|it| matches!(it.mismatch.problem, Problem::WrongType(_))).filter_map(|it| {
            let Some(Step::Member(key)) = it.observation.claim.path.0.last() else { return None };
            Some((Name::from(&**key.as_name()?), it))
        });
        let (named, mut facts): (Vec<_>, _) = (named.collect(), Facts::default());
        let Some(files) = (!named.is_empty()).then(|| self.loaded_files()).flatten() else { return facts };
        let (mut scripts, mut unread, mut bytes) = (Vec::new(), Vec::new(), 0);
        for file in files.iter().filter(|file| named.iter().any(|(name, _)| file.mentions(name))) {
            bytes += if self.parsed(file).is_some() { 0 } else { file.text().len() };
            match (bytes <= FOLLOWED_BYTES).then(|| self.script(file)).flatten() {
                Some(script) => {
                    scripts.extend(named.iter().any(|(name, _)| script.vocabulary.names(name)).then_some(script))
                }
                None => unread.push(Arc::clone(file)),
            }
        }
        let library = Library::default();
        let world = World::new(self, &library, Some(core), Refinements::default()).cautious();
        let (classes, mut machine) = (Classes::without_heap(&world, &scripts), Machine::new(&world));
        for (name, Located { observation, mismatch, .. }) in named {
            let found = constant(&mismatch.found).parts().fold(Kinds::NONE, |all, part| all | machine.kinds(&part));
            let mut inferred = Inferred {
                is_open: self.vocabularies(&unread, &name).any(|it| it.names(&name)),
                ..Inferred::default()
            };
            for value in classes.defined_as(&name) {
                let one = machine.infer(&value, mismatch.expected);
                // A holder that is never given what was found is likelier to be another object.
                inferred.join(match value.widened().kinds.has(found) {
                    true => one,
                    false => Inferred { is_open: one.is_open || !one.fitting.is_empty(), ..Inferred::default() },
                });
            }
            facts.inferences.entry((observation.claim.place.clone(), 0)).or_default().join(inferred);
        }
        facts
    }
}
