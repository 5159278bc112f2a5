//! Analyses and calls the functions of loaded entries, side by side, and then proves what was seen.

use check::{Checked, Claim, Coverage, IsDone};
use snapshot::{Environment, Launch, Runner};
use source::Span;
use tscore::Core;
use unify::{Analysed, Program};
use witness::{Caller, Candidate, Examples, Explored, Explorer, Guidance, Library, Standby};

use super::code::AnalysedCode;
use super::declarations::Member;
use super::own_code::OwnCode;
use super::verdicts::{self, Knowledge};
use super::{EntryResult, Lane, Run, load};
use crate::limits::DEEP_ENTRIES_PER_BUDGET;
use crate::memory::{self, discard};

/// What the phases have made of one entry, before the replay.
#[derive(Default)]
struct Work {
    /// Some of its functions have been judged by no other entry.
    is_needed: bool,
    analysed: Option<Analysed>,
    explored: Explored,
    /// Why no process could take the calls.
    failure: Option<snapshot::Error>,
    coverage: Coverage,
}

impl Lane<'_> {
    /// Gives back the members for which a phase could not run, if they shared their process and may do better alone.
    pub(super) fn look_inside<'m>(
        &mut self,
        launch: &Launch,
        runner: &Runner,
        program: &Program,
        caller: Option<Caller>,
        mut loaded: Vec<(Member<'m>, Checked)>,
    ) -> Vec<Member<'m>> {
        let (run, standby) = (self.run, Standby::new(launch));
        if loaded.iter().any(|(_, checked)| !checked.observations.is_empty()) {
            standby.start();
        }
        for (member, checked) in loaded.iter_mut().filter(|_| run.options.analysis) {
            checked.facts.add(&program.other_values(member.core(), &checked.observations));
        }
        let mut work = self.share_out(&mut loaded);
        let needed = loaded.iter().zip(&work).filter(|(_, work)| work.is_needed).map(|((member, _), _)| member);
        let needed = load::distinct(needed);
        let mut caller =
            caller.or_else(|| (run.options.calls && !needed.is_empty()).then(|| Caller::new(&launch.of(needed))));
        let libraries: Vec<_> =
            loaded.iter().map(|(member, checked)| run.library(member, checked, runner, &standby)).collect();

        let (mut death, own_code) = (None, OwnCode::new(run, program));
        if launch.saves_memory {
            own_code.loaded();
            // One process at a time: whatever the calls will ask of this one is fetched before it ends.
            for ((member, checked), work) in loaded.iter().zip(&mut work).filter(|(_, work)| work.is_needed) {
                let (ledger, key) = (&self.ledger, member.key());
                let is_done = |span: &Span| ledger.is_done(key, span) || run.is_of_host(span);
                work.analysed = Some(run.analyse(program, member.core().fork(), &checked.claims, &is_done));
                memory::release();
                checked
                    .claims
                    .iter()
                    .filter(|_| run.options.calls)
                    .for_each(|claim| drop(program.hints(claim.function)));
            }
            self.tally.lap("analysis");
            death = runner.cause_of_death();
            runner.end();
        }
        for (((member, checked), library), work) in loaded.iter().zip(&libraries).zip(&mut work) {
            if work.is_needed {
                self.analyse_and_call(member, checked, library, program, caller.as_mut(), work);
                launch.saves_memory.then(memory::release);
            }
        }
        discard(caller, launch.saves_memory);
        let death = if launch.saves_memory { death } else { runner.cause_of_death() };

        let mut pending = Vec::new();
        for (((member, checked), library), work) in loaded.iter().zip(&libraries).zip(&mut work) {
            let Explored { candidates, unproved, mut facts, .. } = std::mem::take(&mut work.explored);
            let seen =
                checked.observations.iter().map(|it| Candidate::from_snapshot(member.core(), library, it.clone()));
            let Analysed { observations: inferred, facts: inferred_facts, .. } =
                work.analysed.take().unwrap_or_default();
            let others = [inferred, checked.unproved.clone(), unproved].concat();
            [&checked.facts, &inferred_facts].into_iter().for_each(|more| facts.add(more));
            let (shown, elsewhere) =
                (seen.chain(candidates).collect(), |name: &str| own_code.elsewhere(name, &checked.claims));
            pending.push(run.sift(
                member.core(),
                library,
                shown,
                others,
                &Knowledge {
                    facts: &facts,
                    elsewhere: &elsewhere,
                    audience: &|it| own_code.audience(member.core(), it),
                    was_denied_a_file: denied_file(runner, member).is_some(),
                },
            ));
        }
        // The analysis is done with its process, which can take calls if it is fully confined.
        let uncalled = Some(runner).filter(|runner| runner.is_alive() && runner.containment().is_full());
        let verdicts = verdicts::prove(&standby, pending, uncalled);
        self.tally.lap("witnesses");

        let environment = Some(if launch.environment == Environment::Node { "node" } else { "browser" });
        let mut troubled = Vec::new();
        for (((member, _), mut work), verdict) in loaded.into_iter().zip(work).zip(verdicts) {
            let failures = [
                death.as_ref().map(|cause| format!("the library's process ended while it was being read: {cause}")),
                work.failure.map(|error| format!("no process could take the calls: {error}")),
                verdict.failure.map(|error| format!("no process could replay the witnesses: {error}")),
            ];
            match failures.into_iter().flatten().next() {
                Some(_) if launch.loads.len() > 1 => {
                    troubled.push(member);
                    continue;
                }
                failure => failure.into_iter().for_each(|cause| self.tally.fail(cause)),
            }
            if let Some(file) = denied_file(runner, &member) {
                self.tally.notices.push(format!("the library was not allowed to read {file} while it loaded, so no finding is an error and no fix is safe"));
            }
            let subpath = &member.entry.subpath;
            let entry = if subpath == "." { String::new() } else { format!("{subpath}:") };
            verdict
                .unrepeated
                .iter()
                .for_each(|path| work.coverage.leave("a mismatch did not repeat", format!("{entry}{path}")));
            work.coverage.retain(|span| self.ledger.original(member.key(), span).is_none() && !run.is_of_host(span));
            self.tally.coverage.add(work.coverage.under(subpath));
            self.tally.entries.insert(member.position, EntryResult::Checked { faults: verdict.faults, environment });
        }
        troubled
    }

    /// Gives each signature to the first entry that exports it.
    fn share_out(&mut self, loaded: &mut [(Member, Checked)]) -> Vec<Work> {
        self.take_over();
        let mut work = Vec::new();
        for (member, checked) in loaded {
            let coverage = std::mem::take(&mut checked.coverage);
            let getters = checked.claims.iter().filter(|claim| claim.is_getter).map(|claim| &claim.declaration);
            let declarations: Vec<_> = coverage.signatures().chain(getters).collect();
            coverage.members().for_each(|span| self.ledger.meet(span));
            self.ledger.enter(member.key(), declarations.iter().copied());
            // Calls also find the functions that the heap check does not list, such as those in arrays.
            let is_needed = declarations.iter().any(|span| !self.ledger.is_done(member.key(), span))
                || (declarations.is_empty() && !member.is_second_build);
            work.push(Work { is_needed, coverage, ..Work::default() });
        }
        self.hand_over();
        work
    }

    fn analyse_and_call(
        &mut self,
        member: &Member,
        Checked { claims, facts, .. }: &Checked,
        library: &Library,
        program: &Program,
        caller: Option<&mut Caller>,
        work: &mut Work,
    ) {
        let (run, core, key, ledger, tally) = (self.run, member.core(), member.key(), &self.ledger, &mut self.tally);
        let is_done = |span: &Span| ledger.is_done(key, span) || run.is_of_host(span);
        let analysis = run.analysis();
        let code = AnalysedCode { program: program.clone(), core, is_done: &is_done, options: analysis.as_ref() };
        let explorer = rayon::in_place_scope(|scope| {
            if work.analysed.is_none() && run.options.analysis {
                let (core, is_done, analysed) = (core.fork(), &is_done, &mut work.analysed);
                scope.spawn(move |_| *analysed = Some(run.analyse(program, core, claims, is_done)));
            }
            let (caller, budget) = (caller?, run.options.call_budget.unwrap_or(witness::DEFAULT_BUDGET));
            let budget = if member.entry.is_deep { budget / DEEP_ENTRIES_PER_BUDGET } else { budget };
            let guidance = Guidance {
                claims,
                prototypes: &facts.prototypes,
                code: &code,
                readme: run.examples.get_or_init(|| Examples::read(run.readme_text())),
                missing: run.options.missing,
                is_done: &is_done,
                budget,
            };
            let mut explorer = Explorer::new(core, library, guidance, caller);
            explorer.survey();
            tally.lap("calls");
            Some(explorer)
        });
        tally.lap("analysis");
        let analysed = work.analysed.get_or_insert_default();
        work.explored =
            explorer.map(|explorer| explorer.finish(&analysed.observations, &analysed.guide)).unwrap_or_default();
        work.failure = work.explored.failure.take();
        work.coverage.add(std::mem::take(&mut work.explored.coverage));
        let mut functions = work.coverage.functions();
        functions.retain(|(_, signature)| !is_done(&signature.span));
        work.coverage.expect_results(core, &functions);
        // Only now, since the types in these signatures are those of a fork.
        work.coverage.add(std::mem::take(&mut analysed.coverage));
        tally.lap("calls");
        self.ledger.enter(key, work.coverage.signatures());
    }
}

/// Plain Node would not find a file that does not exist either.
fn denied_file<'r>(runner: &'r Runner, member: &Member) -> Option<&'r str> {
    runner.loaded(&member.load).ok()?.denied_file.as_deref().filter(|file| std::path::Path::new(file).exists())
}

impl Run<'_> {
    fn library<'a>(
        &self,
        member: &'a Member,
        checked: &'a Checked,
        runner: &Runner,
        standby: &'a Standby,
    ) -> Library<'a> {
        let format = runner.loaded(&member.load).expect("its heap was checked").format;
        let (importing, strict_null) =
            (load::importing(self.target, member.entry, member.core(), format), self.options.strict_null);
        Library {
            load: &member.load,
            layout: &checked.layout,
            bindings: &checked.bindings,
            importing,
            scripts: load::scripts_first(self.target, &member.load),
            strict_null,
            standby,
        }
    }

    /// A host's own declarations are only the way to what its plug-in adds.
    fn is_of_host(&self, span: &Span) -> bool {
        self.target.hosts.is_some() && self.owners.other_package(span.file.path()).is_some()
    }

    fn analyse(&self, program: &Program, core: Core, claims: &[Claim], is_done: IsDone) -> Analysed {
        self.analysis().map(|options| program.analyse(core, claims, is_done, &options)).unwrap_or_default()
    }

    fn analysis(&self) -> Option<unify::Options> {
        // The corpus turns refinements off one at a time, to measure what each is worth.
        let refinements = unify::Refinements::without(&std::env::var("TSCHECK_REFINEMENTS_OFF").unwrap_or_default());
        let (strict_null, missing) = (self.options.strict_null, self.options.missing);
        self.options.analysis.then_some(unify::Options {
            strict_null,
            missing,
            guides_calls: self.options.calls,
            refinements,
        })
    }

    pub(super) fn readme_text(&self) -> &str {
        self.readme.get_or_init(|| self.target.readme.as_deref().map(load::text_of).unwrap_or_default())
    }
}
