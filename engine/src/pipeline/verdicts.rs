//! Takes what the phases observed through triage and the replay.

use std::collections::HashSet;

use check::{Breach, Claim, Declared, Facts, Observation, Root, TypeSketch};
use model::{Evidence, Path, PropertyUse, Step};
use snapshot::{Error, Processes, Runner};
use source::Span;
use triage::{Context, Knowledge, Merged, Scripts, Severity, Sifted};
use tscore::{Core, MemberKey, Node, TypeId};
use witness::{Candidate, Case, Library, Program, Replayed};

use super::Run;
use super::own_code::OwnCode;

/// One entry's faults, before their replay.
pub struct Pending<'a> {
    library: &'a Library<'a>,
    /// For each observation, what would show it again.
    programs: Vec<Option<Program>>,
    sifted: Sifted,
}

/// Answers triage's questions about one entry.
pub(super) struct Package<'a> {
    pub run: &'a Run<'a>,
    pub core: &'a Core,
    pub claims: &'a [Claim],
    /// `None` if the entry has no script.
    pub code: Option<&'a OwnCode<'a>>,
    /// The optional members of the records that the functions take, once they are asked for.
    pub options: std::cell::OnceCell<DeclaredOptions>,
}

pub struct DeclaredOptions {
    places: HashSet<Span>,
    names: HashSet<std::sync::Arc<str>>,
}

impl Package<'_> {
    fn options(&self) -> &DeclaredOptions {
        self.options.get_or_init(|| {
            let (core, shapes) = (self.core, self.claims.iter().map(|claim| self.core.shape(claim.ty)));
            let signatures = shapes.flat_map(|it| [it.calls.clone(), it.constructs.clone()].concat());
            let types: HashSet<_> =
                signatures.flat_map(|it| it.parameters.iter().map(|it| it.ty).collect::<Vec<_>>()).collect();
            let records = types.into_iter().flat_map(|ty| check::record_cases(core, ty));
            let members: Vec<_> =
                records.flat_map(|it| core.shape(it).members.clone()).filter(|it| it.optional).collect();
            let names = members.iter().filter_map(|it| it.key.as_name().cloned()).collect();
            DeclaredOptions { places: members.into_iter().map(|it| it.span).collect(), names }
        })
    }
}

impl Knowledge for Package<'_> {
    fn other_package(&self, file: &std::path::Path) -> Option<String> {
        self.run.owners.other_package(file)
    }

    fn node_at(&self, place: &Span) -> Option<Node> {
        self.core.node_at(place)
    }

    fn use_of(&self, name: &str, scripts: Scripts) -> PropertyUse {
        self.code.map(|code| code.use_of(name, scripts)).unwrap_or_default()
    }

    fn has_function(&self, name: &str) -> bool {
        self.claims.iter().any(|claim| claim.path.0.last() == Some(&Step::named(name)))
    }

    fn is_member_of_collections(&self, name: &str) -> bool {
        let (core, key) = (self.core, MemberKey::Name(name.into()));
        let keyed = [core.global_type("Map", &[TypeId::ANY; 2]), core.global_type("Set", &[TypeId::ANY])];
        keyed.into_iter().flatten().chain([core.array(TypeId::ANY)]).any(|ty| core.member(ty, &key).is_some())
    }

    fn is_option(&self, member: &Span) -> bool {
        self.options().places.contains(member)
    }

    fn has_option(&self, name: &str) -> bool {
        self.options().names.contains(name)
    }

    fn are_types_apart(&self) -> bool {
        self.run.target.release.is_some()
    }

    fn manual(&self) -> &check::Manual {
        self.run.manual()
    }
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
        library: &'a Library<'a>,
        candidates: Vec<Candidate>,
        others: Vec<Observation>,
        context: &Context,
    ) -> Pending<'a> {
        let is_wanted = |observation: &Observation| {
            self.options.path_filter.as_ref().is_none_or(|text| observation.claim.path.to_string().contains(text))
        };
        let shown = candidates.into_iter().map(|candidate| (candidate.observation, Some(candidate.program)));
        let all = shown.chain(others.into_iter().map(|observation| (observation, None)));
        let (observations, programs): (Vec<_>, Vec<_>) = all.unzip();
        let mut sifted = triage::sift(observations, context);
        sifted.faults.retain(|fault| is_wanted(&fault.observation) || fault.moved.iter().any(is_wanted));
        sifted.set_aside.retain(|it| is_wanted(&it.observation));
        Pending { library, programs, sifted }
    }

    /// The resolver has shown that the module is absent, so this needs no process.
    pub(super) fn missing_module(&self, core: &Core, specifier: &str) -> Merged {
        let claim =
            Declared::new(Path::default(), check::declaration_of(core, Root::Exports), TypeSketch::named("a module"));
        let breach = Breach::NoModule { specifier: specifier.to_owned() };
        let observation = Observation::new(Evidence::Snapshot, claim, breach, Vec::new());
        let package = &Package { run: self, core, claims: &[], code: None, options: Default::default() };
        let context = Context { facts: &Facts::default(), package, was_denied_a_file: false };
        let Sifted { mut faults, set_aside } = triage::sift(vec![observation], &context);
        faults.iter_mut().for_each(|fault| fault.witness = Some(witness::missing_module_witness(specifier)));
        triage::merge(faults, set_aside)
    }
}

/// Replays the errors of entries that share a process. One that holds gets its witness, and one that does not is gone.
pub fn prove(processes: &Processes, entries: Vec<Pending>, uncalled: Option<&Runner>) -> Vec<Verdict> {
    let mut cases = Vec::new();
    for Pending { library, programs, sifted } in &entries {
        let errors = sifted.faults.iter().filter(|fault| fault.severity == Severity::Error);
        cases.extend(errors.filter_map(|it| {
            Some(Case { library, program: programs[it.source].as_ref()?, key: it.observation.key() })
        }));
    }
    let mut results = witness::replay(processes, &cases, uncalled).into_iter();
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
            faults.push(fault);
        }
        let mut known: HashSet<_> = faults.iter().map(|fault| fault.observation.key()).collect();
        verdict.unrepeated =
            unrepeated.into_iter().filter(|it| known.insert(it.key())).map(|it| it.claim.path).collect();
        Verdict { faults: triage::merge(faults, sifted.set_aside), ..verdict }
    };
    entries.into_iter().map(settle).collect()
}
