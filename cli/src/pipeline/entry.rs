//! The four phases on one entry: load, check, analyse and call. They overlap wherever they can.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use check::{Checked, Coverage, Finding};
use snapshot::{Environment, Launch, Runner, Starting};
use source::Span;
use tscore::Core;
use unify::Program;
use witness::{Explored, Explorer, Library, Literals, Standby, Suspect};

use super::room::{self, Room};
use super::{EntryReport, EnvironmentChoice, Options, builds, load, merge};
use crate::target::{Entry, Target};

const SYNTAX_ERRORS_SHOWN: usize = 3;

struct Job<'a> {
    target: &'a Target,
    entry: &'a Entry,
    options: &'a Options,
    core: Core,
    analyses: bool,
    calls: bool,
    is_large: bool,
}

/// The time since the previous lap, by phase.
struct Stopwatch {
    last: Instant,
    laps: Vec<(&'static str, Duration)>,
}

impl Stopwatch {
    fn lap(&mut self, phase: &'static str) {
        let now = Instant::now();
        self.laps.push((phase, now - std::mem::replace(&mut self.last, now)));
    }
}

/// `first_build` is an earlier entry with the same subpath or the same declaration file.
pub fn check(
    target: &Target,
    entry: &Entry,
    first_build: Option<&Entry>,
    options: &Options,
    room: &Room,
) -> Result<EntryReport, String> {
    let mut watch = Stopwatch { last: Instant::now(), laps: Vec::new() };
    let start = |load| {
        let launch = load::launch(target, load, options)?;
        Ok::<_, String>((Runner::start_for_reading(&launch).map_err(|error| error.to_string())?, launch))
    };
    // Node boots while the declarations are read, except for later entries, which may have to wait their turn.
    let is_first = target.entries.first().is_some_and(|first| first.subpath == entry.subpath);
    let early = load::way_in(entry, None).filter(|_| is_first).map(start).transpose()?;
    let core = load::declarations(target, entry)?;
    let is_full = !first_build.is_some_and(|first| builds::repeats_declarations(target, first, entry, &core));
    watch.lap("declarations");
    let is_large = room::is_large(&core);
    let _turn = (is_large && (is_full || !is_first)).then(|| room.enter());
    let (starting, mut launch) = match early {
        Some(started) => started,
        None => start(load::way_in(entry, Some(&core)).ok_or("there is no library file to load")?)?,
    };

    let (analyses, calls) = (is_full && options.analysis, is_full && options.calls);
    let job = Job { target, entry, options, core, analyses, calls, is_large };
    let mut for_calls = job.start_for_calls(&launch);
    let may_switch = options.environment == EnvironmentChoice::Auto && matches!(launch.environment, Environment::Node);
    let mut runner = match starting.ready() {
        Ok(runner) => runner,
        Err(error) if may_switch && error.wants_browser() => {
            launch.environment = crate::support::browser()?;
            for_calls = job.start_for_calls(&launch);
            Runner::start_for_reading(&launch).and_then(Starting::ready).map_err(|error| error.to_string())?
        }
        Err(error) => return Err(error.to_string()),
    };
    watch.lap("load");

    let mut program = Program::new(&runner);
    let mut checked = job.check_heap(&runner, &program);
    if may_switch
        && matches!(launch.environment, Environment::Node)
        && load::may_need_page(entry, &checked)
        && let Some((in_browser, better)) = job.do_better_in_browser(&mut launch, &checked)
    {
        drop(program);
        (runner, checked, for_calls) = (in_browser, better, job.start_for_calls(&launch));
        program = Program::new(&runner);
    }
    watch.lap("check");

    let (findings, mut coverage) = job.look_inside(&launch, &runner, &program, checked, for_calls, &mut watch);
    let missing = coverage.count_missing(&job.core.missing());
    let containment = runner.containment();
    let skipped = job.core.syntax_errors().into_iter().take(SYNTAX_ERRORS_SHOWN);
    let skipped = skipped.map(|error| format!("a declaration was skipped: {error}")).chain(missing);
    Ok(EntryReport {
        findings,
        coverage: if is_full { coverage } else { Coverage::default() },
        environment: if matches!(launch.environment, Environment::Node) { "node" } else { "browser" },
        notices: (!containment.is_full()).then(|| containment.to_string()).into_iter().chain(skipped).collect(),
        timings: watch.laps,
    })
}

impl Job<'_> {
    /// Calls change the library's state, so they get a process of their own.
    fn start_for_calls(&self, launch: &Launch) -> Option<Starting> {
        self.calls.then(|| Runner::start(&witness::calls_launch(launch)).ok())?
    }

    fn check_heap(&self, runner: &Runner, program: &Program) -> Checked {
        let options = check::Options { strict_null: self.options.strict_null, missing: self.options.missing };
        check::check_heap(&self.core, runner, runner.loaded(), program, options)
    }

    /// Switches the launch to a browser if the library agrees better with its declarations there.
    fn do_better_in_browser(&self, launch: &mut Launch, under_node: &Checked) -> Option<(Runner, Checked)> {
        let in_browser = Launch { environment: crate::support::browser().ok()?, ..launch.clone() };
        let runner = Runner::start_for_reading(&in_browser).and_then(Starting::ready).ok()?;
        let checked = self.check_heap(&runner, &Program::new(&runner));
        let agreement = |checked: &Checked| checked.coverage.checked.saturating_sub(checked.observations.len());
        (agreement(&checked) > agreement(under_node)).then(|| {
            *launch = in_browser;
            (runner, checked)
        })
    }

    /// Analyses and calls the functions, side by side, and then proves what was seen.
    fn look_inside(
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
        let (strict_null, standby) = (options.strict_null, Standby::new(launch, self.is_large));
        if !observations.is_empty() {
            standby.start();
        }
        let library = Library { launch, layout: &layout, bindings: &bindings, importing, strict_null, standby };

        let functions: HashMap<_, _> = claims.iter().rev().map(|claim| (&claim.declaration, claim.function)).collect();
        let literals = |declaration: &Span| {
            let hints = functions.get(declaration).map(|function| program.hints(*function));
            hints.map(|hints| Literals { strings: hints.strings, numbers: hints.numbers }).unwrap_or_default()
        };
        let mut analysed = None;
        let explorer = rayon::in_place_scope(|scope| {
            if self.analyses {
                let (core, claims, analysed) = (core.fork(), &claims, &mut analysed);
                // The corpus turns refinements off one at a time, to measure what each is worth.
                let refinements =
                    unify::Refinements::without(&std::env::var("TSCHECK_REFINEMENTS_OFF").unwrap_or_default());
                let options = unify::Options { strict_null: options.strict_null, refinements };
                scope.spawn(move |_| *analysed = Some(program.analyse(&core, claims, &options)));
            }
            for_calls.map(|process| {
                let readme = self.target.readme.as_deref().map(load::text_of).unwrap_or_default();
                let budget = options.call_budget.unwrap_or(witness::DEFAULT_BUDGET);
                let mut explorer = Explorer::new(core, &library, &claims, &literals, &readme, budget);
                explorer.survey(process);
                watch.lap("calls");
                explorer
            })
        });
        watch.lap("analysis");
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
        let uncalled = Some(runner).filter(|runner| runner.containment().is_full());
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
