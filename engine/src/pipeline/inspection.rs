//! The order of the phases that follow the heap check: analysis and calls side by side, then triage and the replay.

use check::{Checked, Coverage, ReadCounts};
use snapshot::{Environment, Processes, Runner};
use source::Span;
use unify::{Analysed, Program};
use witness::{Candidate, Explored, Explorer, Guidance, Library};

use super::code::AnalysedCode;
use super::declarations::Member;
use super::failure::Failure;
use super::own_code::OwnCode;
use super::real_use::{Early, RealUse};
use super::verdicts::{self, Package, Pending, Verdict};
use super::{EntryResult, GroupChecker, Run, load};
use crate::limits::DEEP_ENTRIES_PER_BUDGET;
use crate::memory;

/// One entry on its way through the phases.
struct Inspection<'a, 'm> {
    member: &'a Member<'m>,
    checked: &'a Checked,
    library: &'a Library<'a>,
    program: Program<'a>,
    /// Some of its functions have been judged by no other entry.
    is_needed: bool,
    analysed: Option<Analysed>,
    explored: Explored,
    followed: observe::Followed,
    /// The undeclared methods of classes that neither the heap check nor a call has come to.
    unreached: Vec<check::Observation>,
    coverage: Coverage,
    denied_file: Option<&'a str>,
}

impl GroupChecker<'_> {
    /// Gives back the members for which a phase could not run, if they shared their process and may do better alone.
    pub(super) fn inspect<'m>(
        &mut self,
        processes: &Processes,
        reader: &Runner,
        program: &Program,
        mut loaded: Vec<(Member<'m>, Checked)>,
    ) -> Vec<Member<'m>> {
        let run = self.run;
        if loaded.iter().any(|(_, checked)| !checked.observations.is_empty()) {
            processes.prepare_replay();
        }
        for (member, checked) in loaded.iter_mut().filter(|_| run.options.analysis) {
            checked.facts.add(&program.other_values(member.core(), &checked.observations));
        }
        let shares = self.share_out(&mut loaded);
        let libraries: Vec<_> =
            loaded.iter().map(|(member, checked)| run.library(member, checked, reader, processes)).collect();
        let begin = |((pair, library), (is_needed, coverage))| {
            let (member, checked): &(Member<'m>, Checked) = pair;
            let program =
                if run.options.analysis { program.awaiting_analysis(&checked.facts) } else { program.clone() };
            let (explored, denied_file) = (Explored::default(), denied_file(reader, member));
            Inspection {
                member,
                checked,
                library,
                program,
                is_needed,
                analysed: None,
                followed: Default::default(),
                unreached: Vec::new(),
                explored,
                coverage,
                denied_file,
            }
        };
        let mut entries: Vec<_> = loaded.iter().zip(&libraries).zip(shares).map(begin).collect();
        let own_code = OwnCode::new(run, program);
        for (entry, recording) in entries.iter_mut().zip(run.options.recording.iter().cycle()) {
            let real_use = RealUse { run, member: entry.member, checked: entry.checked, reader, program };
            entry.followed = self.tally.take_in(real_use.follow(&recording.records));
            self.tally.observed_calls += entry.followed.calls;
        }
        let death = self.look_inside(&mut entries, processes, reader, &own_code);
        let pending = entries.iter_mut().map(|entry| entry.sift(run, &own_code)).collect();
        // The replays' processes need the room.
        if !processes.may_overlap() {
            entries.iter_mut().for_each(|entry| entry.program.forget_classes());
            memory::after_a_phase(processes.launch().footprint);
        }
        // The analysis is done with its process, which can take calls if it is fully confined.
        let uncalled = Some(reader).filter(|runner| runner.is_alive() && runner.containment().is_full());
        let verdicts = verdicts::prove(processes, pending, uncalled);
        self.tally.lap("witnesses");
        let mut troubled = Vec::new();
        for (mut entry, mut verdict) in entries.into_iter().zip(verdicts) {
            let failure = (death.clone().map(Failure::ReaderEnded))
                .or(entry.explored.failure.take().map(Failure::NoCaller))
                .or(verdict.failure.take().map(Failure::NoReplayer));
            if failure.is_some() && processes.launch().loads.len() > 1 {
                troubled.push(entry.member.clone());
            } else {
                failure.into_iter().for_each(|failure| self.tally.fail(failure));
                self.record(entry, verdict, &processes.launch().environment);
            }
        }
        troubled
    }

    /// Gives each signature to the first entry that exports it. Says of each entry whether it got any.
    fn share_out(&mut self, loaded: &mut [(Member, Checked)]) -> Vec<(bool, Coverage)> {
        self.take_over();
        let mut shares = Vec::new();
        for (member, checked) in loaded {
            let coverage = std::mem::take(&mut checked.coverage);
            let getters = checked.claims.iter().filter(|claim| claim.is_getter).map(|claim| &claim.declaration);
            let declarations: Vec<_> = coverage.signatures().chain(getters).collect();
            coverage.members().for_each(|span| self.ledger.meet(span));
            self.ledger.enter(member.key(), declarations.iter().copied());
            // Calls also find the functions that the heap check does not list, such as those in arrays.
            let is_needed = declarations.iter().any(|span| !self.ledger.is_done(member.key(), span))
                || (declarations.is_empty() && !member.is_second_build);
            shares.push((is_needed, coverage));
        }
        self.hand_over();
        shares
    }

    /// Analyses and calls the functions. Gives the reason if the reader has ended of itself.
    fn look_inside(
        &mut self,
        entries: &mut [Inspection],
        processes: &Processes,
        reader: &Runner,
        own_code: &OwnCode,
    ) -> Option<String> {
        let (run, footprint) = (self.run, processes.launch().footprint);
        let mut needed: Vec<_> = entries.iter_mut().filter(|entry| entry.is_needed).collect();
        if run.options.calls && !needed.is_empty() {
            processes.prepare_calls(load::distinct(needed.iter().map(|entry| entry.member)));
        }
        // With one process at a time, whatever the calls will ask of the reader is fetched before it ends.
        let earlier_death = (!processes.may_overlap()).then(|| {
            own_code.loaded();
            let are_several = needed.len() > 1;
            for entry in &mut needed {
                let (ledger, key) = (&self.ledger, entry.member.key());
                let is_done = |span: &Span| ledger.is_done(key, span) || run.is_left_out(span);
                let analyse =
                    |it| entry.program.analyse(entry.member.core().fork(), &entry.checked.claims, &is_done, &it);
                entry.analysed = Some(run.analysis().map(analyse).unwrap_or_default());
                entry.unreached = unreached(run, (entry.member, entry.checked), &entry.program, reader);
                // Each entry's classes may take a hundred megabytes.
                if are_several {
                    entry.program.forget_classes();
                }
                memory::after_a_phase(footprint);
                let claims = entry.checked.claims.iter().filter(|_| run.options.calls);
                claims.for_each(|claim| drop(entry.program.hints(claim.function)));
            }
            self.tally.lap("analysis");
            let death = reader.cause_of_death();
            reader.end();
            death
        });
        let trap_reads = ReadCounts::default();
        for entry in needed {
            let (member, checked, program) = (entry.member, entry.checked, entry.program.clone());
            let real_use = RealUse { run, member, checked, reader, program: &program };
            std::thread::scope(|scope| {
                let early = Early::start(scope, &real_use, processes, &entry.coverage);
                self.analyse_and_call(entry, &real_use, early, &trap_reads);
            });
            memory::after_a_phase(footprint);
        }
        processes.end_calls();
        earlier_death.unwrap_or_else(|| reader.cause_of_death())
    }

    fn analyse_and_call(&mut self, entry: &mut Inspection, real_use: &RealUse, early: Early, trap_reads: &ReadCounts) {
        let reader = real_use.reader;
        let (member, Checked { claims, facts, .. }, program) = (entry.member, entry.checked, &entry.program);
        let (run, core, key, ledger, tally) = (self.run, member.core(), member.key(), &self.ledger, &mut self.tally);
        let is_done = |span: &Span| ledger.is_done(key, span) || run.is_left_out(span);
        let analysis = run.analysis();
        let code = AnalysedCode { program: program.clone(), core, is_done: &is_done, options: analysis.as_ref() };
        let explorer = rayon::in_place_scope(|scope| {
            if let (None, Some(options)) = (&entry.analysed, &analysis) {
                let (core, is_done, analysed) = (core.fork(), &is_done, &mut entry.analysed);
                scope.spawn(move |_| *analysed = Some(program.analyse(core, claims, is_done, options)));
            }
            let budget = run.options.calls.then(|| run.options.call_budget.unwrap_or(witness::DEFAULT_BUDGET))?;
            let guidance = Guidance {
                claims,
                prototypes: &facts.prototypes,
                code: &code,
                readme: run.examples(),
                seeds: std::mem::take(&mut entry.followed.seeds),
                missing: run.options.missing,
                is_done: &is_done,
                trap_reads,
                budget: if member.entry.is_deep { budget / DEEP_ENTRIES_PER_BUDGET } else { budget },
            };
            let mut explorer = Explorer::new(core, entry.library, guidance);
            explorer.survey();
            tally.lap("calls");
            Some(explorer)
        });
        if reader.is_alive() {
            entry.unreached = unreached(run, (member, entry.checked), program, reader);
        }
        tally.lap("analysis");
        let analysed = entry.analysed.get_or_insert_default();
        if let Some(mut explorer) = explorer {
            explorer.survey_rest(&analysed.guide);
            let unseen = explorer.provoke(&analysed.guide);
            tally.lap("calls");
            if run.options.recording.is_none() {
                entry.followed = tally.take_in(real_use.follow_shipped(&unseen, entry.library.processes, early));
                explorer.add_seeds(std::mem::take(&mut entry.followed.seeds));
            }
            let suspected = analysed.observations.iter().chain(&entry.followed.observations);
            let suspected = suspected.filter(|it| !matches!(it.breach, check::Breach::Undeclared(_)));
            entry.explored = explorer.finish(&suspected.collect::<Vec<_>>(), &analysed.guide);
        }
        entry.coverage.add(std::mem::take(&mut entry.explored.coverage));
        let mut functions = entry.coverage.functions();
        functions.retain(|(_, signature)| !is_done(&signature.span));
        entry.coverage.expect_results(core, &functions);
        entry.coverage.expect_deliveries(core, &functions);
        // Only now, since the types in these signatures are those of a fork.
        entry.coverage.add(std::mem::take(&mut analysed.coverage));
        tally.lap("calls");
        self.ledger.enter(key, entry.coverage.signatures());
    }

    fn record(
        &mut self,
        Inspection { member, mut coverage, followed, denied_file, .. }: Inspection,
        verdict: Verdict,
        environment: &Environment,
    ) {
        self.tally.notices.extend(denied_file.map(|file| {
            format!("the library was not allowed to read {file} while it loaded, so no finding is an error and no fix is safe")
        }));
        coverage.add(followed.coverage);
        let subpath = &member.entry.subpath;
        let entry = if subpath == "." { String::new() } else { format!("{subpath}:") };
        verdict
            .unrepeated
            .iter()
            .for_each(|path| coverage.leave("a mismatch did not repeat", format!("{entry}{path}")));
        coverage.retain(|span| self.ledger.original(member.key(), span).is_none() && !self.run.is_of_host(span));
        self.tally.coverage.add(coverage.under(subpath));
        let environment = Some(if *environment == Environment::Node { "node" } else { "browser" });
        self.tally.entries.insert(member.position, EntryResult::Checked { faults: verdict.faults, environment });
    }
}

impl<'a> Inspection<'a, '_> {
    fn sift(&mut self, run: &Run, own_code: &OwnCode) -> Pending<'a> {
        let (core, checked, explored) = (self.member.core(), self.checked, &mut self.explored);
        let Analysed { observations: inferred, facts: inferred_facts, .. } = self.analysed.take().unwrap_or_default();
        [&checked.facts, &inferred_facts, &self.followed.facts].into_iter().for_each(|more| explored.facts.add(more));
        let in_heap = checked.observations.iter().map(|it| Candidate::from_snapshot(core, self.library, it.clone()));
        let shown = in_heap.chain(std::mem::take(&mut explored.candidates)).collect();
        let others = [
            inferred,
            checked.unproved.clone(),
            std::mem::take(&mut explored.unproved),
            std::mem::take(&mut self.followed.observations),
            std::mem::take(&mut self.unreached),
        ]
        .concat();
        let package =
            &Package { run, core, claims: &checked.claims, code: Some(own_code), options: Default::default() };
        let context =
            triage::Context { facts: &explored.facts, package, was_denied_a_file: self.denied_file.is_some() };
        run.sift(self.library, shown, others, &context)
    }
}

fn unreached(
    run: &Run,
    (member, checked): (&Member, &Checked),
    program: &Program,
    reader: &Runner,
) -> Vec<check::Observation> {
    let core = member.core();
    let relation = check::Relation::new(core, reader, &checked.bindings, snapshot::Value::Undefined, true);
    let outline = |function| run.options.missing.then(|| program.outline_of(core, function))?;
    check::unreached_members(&relation, &outline, &checked.claims, &program.hidden_prototypes())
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
        processes: &'a Processes,
    ) -> Library<'a> {
        let format = runner.loaded(&member.load).expect("its heap was checked").format;
        Library {
            load: &member.load,
            layout: &checked.layout,
            bindings: &checked.bindings,
            importing: load::importing(self.target, member.entry, member.core(), format),
            scripts: load::scripts_first(self.target, &member.load),
            strict_null: self.options.strict_null,
            processes,
        }
    }

    fn is_left_out(&self, span: &Span) -> bool {
        let overlaps = |part: &std::ops::Range<u32>| part.start < span.end && span.start < part.end;
        self.is_of_host(span) || self.options.only.as_ref().is_some_and(|parts| !parts.iter().any(overlaps))
    }

    /// A host's own declarations are only the way to what its plug-in adds.
    fn is_of_host(&self, span: &Span) -> bool {
        self.target.hosts.is_some() && self.owners.other_package(span.file.path()).is_some()
    }

    fn analysis(&self) -> Option<unify::Options> {
        // The corpus turns refinements off one at a time, to measure what each is worth.
        let refinements = unify::Refinements::without(&std::env::var("TSCHECK_REFINEMENTS_OFF").unwrap_or_default());
        let (strict_null, guides_calls) = (self.options.strict_null, self.options.calls);
        let missing = self.options.missing.then(|| self.manual().clone());
        self.options.analysis.then_some(unify::Options { strict_null, missing, guides_calls, refinements })
    }
}
