//! Analyses and calls an entry's functions, side by side, and then proves what was seen.

use std::collections::HashMap;

use check::{Checked, Claim, Coverage, Finding};
use snapshot::{Launch, Runner, Starting};
use source::Span;
use tscore::Core;
use unify::{Analysed, Program};
use witness::{Explored, Explorer, Library, Literals, Standby, Suspect};

use super::entry::{Job, Stopwatch};
use super::{load, merge};

impl Job<'_> {
    /// Calls change the library's state, so they get a process of their own.
    pub fn start_for_calls(&self, launch: &Launch) -> Option<Starting> {
        self.calls.then(|| Runner::start(&witness::calls_launch(launch)).ok())?
    }

    pub fn look_inside(
        &self,
        launch: &Launch,
        runner: &Runner,
        program: &Program,
        checked: Checked,
        for_calls: Option<Starting>,
        watch: &mut Stopwatch,
    ) -> (Vec<Finding>, Coverage) {
        let (core, options) = (&self.core, self.options);
        let Checked { layout, bindings, observations, mut notes, claims, mut coverage, signatures, unsettled } =
            checked;
        let importing = load::importing(self.target, self.entry, runner.loaded().format);
        let (strict_null, standby) = (options.strict_null, Standby::new(launch));
        if !observations.is_empty() {
            standby.start();
        }
        let library = Library { launch, layout: &layout, bindings: &bindings, importing, strict_null, standby };

        let functions: HashMap<_, _> = claims.iter().rev().map(|claim| (&claim.declaration, claim.function)).collect();
        let literals = |declaration: &Span| {
            let hints = functions.get(declaration).map(|function| program.hints(*function));
            hints.map(|hints| Literals { strings: hints.strings, numbers: hints.numbers }).unwrap_or_default()
        };
        let survey = |process| {
            let readme = self.target.readme.as_deref().map(load::text_of).unwrap_or_default();
            let budget = options.call_budget.unwrap_or(witness::DEFAULT_BUDGET);
            let mut explorer = Explorer::new(core, &library, &claims, &literals, &readme, budget);
            explorer.survey(process);
            explorer
        };
        let mut analysed = None;
        let mut explorer = rayon::in_place_scope(|scope| {
            if self.analyses {
                let (core, claims, analysed) = (core.fork(), &claims, &mut analysed);
                scope.spawn(move |_| *analysed = Some(analyse(program, core, claims, strict_null)));
            }
            for_calls.map(survey).inspect(|_| watch.lap("calls"))
        });
        watch.lap("analysis");
        if launch.is_frugal {
            // One process at a time: whatever the calls will ask of this one is fetched before it ends.
            claims.iter().filter(|_| self.calls).for_each(|claim| drop(literals(&claim.declaration)));
            runner.end();
            explorer = self.start_for_calls(launch).map(survey);
        }
        let warnings = analysed.map_or_else(Vec::new, |analysed| {
            coverage.add(&analysed.coverage);
            analysed.findings
        });
        let explored = explorer.map(|explorer| explorer.finish(&warnings)).unwrap_or_default();
        watch.lap("calls");
        count_calls(&mut coverage, &explored, &signatures, &unsettled);

        let is_wanted =
            |finding: &Finding| options.path_filter.as_ref().is_none_or(|text| finding.path.to_string().contains(text));
        let seen = observations.into_iter().map(|observation| Suspect::from_snapshot(core, &library, observation));
        let suspects = seen.chain(explored.suspects).filter(|suspect| is_wanted(suspect.finding())).collect();
        // The analysis is done with its process, which can take calls if it is fully confined.
        let uncalled = Some(runner).filter(|runner| runner.is_alive() && runner.containment().is_full());
        let mut findings = merge::phases(witness::prove(&library, suspects, uncalled), warnings);
        watch.lap("witnesses");
        notes.extend(explored.notes);
        findings.extend(notes);
        findings.retain(is_wanted);
        (findings, coverage)
    }
}

/// Calls reach members and signatures that the heap check could only list, or never saw.
fn count_calls(coverage: &mut Coverage, explored: &Explored, signatures: &check::Spans, unsettled: &check::Spans) {
    let uncalled = explored.uncalled.iter().filter(|(signature, _)| signatures.contains(signature)).cloned();
    uncalled.collect::<HashMap<_, _>>().into_values().for_each(|reason| coverage.skip(reason));
    coverage.called = explored.called.intersection(signatures).count();
    for member in unsettled {
        match explored.judged.contains(member) {
            true => coverage.checked += 1,
            false => coverage.skip("no instance to look at"),
        }
    }
}

fn analyse(program: &Program, core: Core, claims: &[Claim], strict_null: bool) -> Analysed {
    // The corpus turns refinements off one at a time, to measure what each is worth.
    let refinements = unify::Refinements::without(&std::env::var("TSCHECK_REFINEMENTS_OFF").unwrap_or_default());
    program.analyse(core, claims, &unify::Options { strict_null, refinements })
}
