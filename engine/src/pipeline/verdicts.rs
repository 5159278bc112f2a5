//! Takes what the phases observed through triage and the replay.

use check::{Breach, Declared, Evidence, Facts, Observation, Path, Root, TypeSketch};
use snapshot::{Error, Runner};
use triage::{Audience, Context, Elsewhere, Merged, Severity, Sifted};
use tscore::Core;
use witness::{Candidate, Case, Library, Program, Replayed, Standby};

use super::Run;

/// One entry's faults, before their replay.
pub struct Pending<'a> {
    library: &'a Library<'a>,
    /// For each observation, what would show it again.
    programs: Vec<Option<Program>>,
    sifted: Sifted,
}

/// What triage may ask about the library.
pub struct Knowledge<'a> {
    pub facts: &'a Facts,
    pub elsewhere: &'a dyn Fn(&str) -> Option<Elsewhere>,
    pub audience: &'a dyn Fn(&Observation) -> Audience,
    pub was_denied_a_file: bool,
}

#[derive(Default)]
pub struct Verdict {
    pub faults: Merged,
    /// The paths of what was seen once, and not again.
    pub unrepeated: Vec<Path>,
    /// Why no process could take a replay. Its fault is a warning.
    pub failure: Option<Error>,
}

impl Run<'_> {
    pub(super) fn sift<'a>(
        &self,
        core: &Core,
        library: &'a Library<'a>,
        candidates: Vec<Candidate>,
        others: Vec<Observation>,
        knowledge: &Knowledge,
    ) -> Pending<'a> {
        let is_wanted = |observation: &Observation| {
            self.options.path_filter.as_ref().is_none_or(|text| observation.claim.path.to_string().contains(text))
        };
        let shown = candidates.into_iter().map(|candidate| (candidate.observation, Some(candidate.program)));
        let all = shown.chain(others.into_iter().map(|observation| (observation, None)));
        let (observations, programs): (Vec<_>, Vec<_>) = all.unzip();
        let mut sifted = self.triage(core, observations, knowledge);
        sifted.faults.retain(|fault| is_wanted(&fault.observation) || fault.moved.iter().any(is_wanted));
        sifted.set_aside.retain(|it| is_wanted(&it.observation));
        Pending { library, programs, sifted }
    }

    fn triage(&self, core: &Core, observations: Vec<Observation>, knowledge: &Knowledge) -> Sifted {
        let (other_package, node_at) = (&|file: &_| self.owners.other_package(file), &|place: &_| core.node_at(place));
        let Knowledge { facts, elsewhere, audience, was_denied_a_file } = *knowledge;
        triage::sift(observations, &Context { facts, other_package, node_at, elsewhere, audience, was_denied_a_file })
    }

    /// The resolver has shown that the module is absent, so this needs no process.
    pub(super) fn missing_module(&self, core: &Core, specifier: &str) -> Merged {
        let claim =
            Declared::new(Path::default(), check::declaration_of(core, Root::Exports), TypeSketch::named("a module"));
        let breach = Breach::NoModule { specifier: specifier.to_owned() };
        let observation = Observation::new(Evidence::Snapshot, claim, breach, Vec::new());
        let Sifted { mut faults, set_aside } = self.triage(
            core,
            vec![observation],
            &Knowledge {
                facts: &Facts::default(),
                elsewhere: &|_| None,
                audience: &|_| Audience::Unknown,
                was_denied_a_file: false,
            },
        );
        faults.iter_mut().for_each(|fault| fault.witness = Some(witness::missing_module_witness(specifier)));
        triage::merge(faults, set_aside)
    }
}

/// Replays the errors of entries that share a process. One that holds gets its witness, and one that does not is gone.
pub fn prove(standby: &Standby, entries: Vec<Pending>, uncalled: Option<&Runner>) -> Vec<Verdict> {
    let mut cases = Vec::new();
    for Pending { library, programs, sifted } in &entries {
        let errors = sifted.faults.iter().filter(|fault| fault.severity == Severity::Error);
        cases.extend(errors.filter_map(|it| {
            Some(Case { library, program: programs[it.source].as_ref()?, key: it.observation.key() })
        }));
    }
    let mut results = witness::replay(standby, &cases, uncalled).into_iter();
    let settle = |Pending { programs, sifted, .. }: Pending| {
        let (mut verdict, mut faults, mut unrepeated) = (Verdict::default(), Vec::new(), Vec::new());
        for mut fault in sifted.faults {
            let was_replayed = fault.severity == Severity::Error && programs[fault.source].is_some();
            match was_replayed.then(|| results.next()).flatten() {
                Some(Replayed::Held(witness)) => fault.witness = Some(witness),
                Some(Replayed::NotRepeated) => {
                    unrepeated.push(fault.observation);
                    continue;
                }
                Some(Replayed::Failed(error)) => verdict.failure = Some(error),
                Some(Replayed::Unreachable) | None => {}
            }
            if fault.witness.is_none() {
                fault.severity = fault.severity.min(Severity::Warning);
            }
            faults.push(fault);
        }
        let mut known: std::collections::HashSet<_> = faults.iter().map(|fault| fault.observation.key()).collect();
        verdict.unrepeated =
            unrepeated.into_iter().filter(|it| known.insert(it.key())).map(|it| it.claim.path).collect();
        Verdict { faults: triage::merge(faults, sifted.set_aside), ..verdict }
    };
    entries.into_iter().map(settle).collect()
}
