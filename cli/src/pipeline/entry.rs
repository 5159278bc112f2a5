//! Loads one entry in the right environment and checks its heap. Node starts while the declarations are read.

use std::time::{Duration, Instant};

use check::{Checked, Coverage};
use snapshot::{Environment, Launch, Runner, Starting};
use tscore::Core;
use unify::Program;

use super::room::{self, Room};
use super::{EntryReport, EnvironmentChoice, Options, builds, load};
use crate::target::{Entry, Target};

const SYNTAX_ERRORS_SHOWN: usize = 3;

pub struct Job<'a> {
    pub target: &'a Target,
    pub entry: &'a Entry,
    pub options: &'a Options,
    pub core: Core,
    pub analyses: bool,
    pub calls: bool,
}

/// The time since the previous lap, by phase.
pub struct Stopwatch {
    last: Instant,
    laps: Vec<(&'static str, Duration)>,
}

impl Stopwatch {
    pub fn lap(&mut self, phase: &'static str) {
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
    let start = |load, is_frugal| {
        let launch = Launch { is_frugal, ..load::launch(target, load, options)? };
        Ok::<_, String>((Runner::start_for_reading(&launch).map_err(|error| error.to_string())?, launch))
    };
    // The other entries may have to wait their turn.
    let is_root = entry.subpath == ".";
    let early = load::way_in(entry, None).filter(|_| is_root).map(|load| start(load, false)).transpose()?;
    let core = load::declarations(target, entry)?;
    let is_full = !first_build.is_some_and(|first| builds::repeats_declarations(target, first, entry, &core));
    watch.lap("declarations");
    let is_large = room::is_large(&core);
    let _turn = (is_large && (is_full || !is_root)).then(|| room.enter());
    let (starting, mut launch) = match early {
        Some(started) => started,
        None => {
            let load = load::way_in(entry, Some(&core)).ok_or("there is no library file to load")?;
            start(load, is_large && !is_root)?
        }
    };

    let (analyses, calls) = (is_full && options.analysis, is_full && options.calls);
    let job = Job { target, entry, options, core, analyses, calls };
    let mut for_calls = job.start_ahead(&launch);
    let may_switch = options.environment == EnvironmentChoice::Auto && matches!(launch.environment, Environment::Node);
    let mut runner = match starting.ready() {
        Ok(runner) => runner,
        Err(error) if may_switch && error.wants_browser() => {
            launch.environment = crate::support::browser()?;
            for_calls = job.start_ahead(&launch);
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
        (runner, checked, for_calls) = (in_browser, better, job.start_ahead(&launch));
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
    fn start_ahead(&self, launch: &Launch) -> Option<Starting> {
        if launch.is_frugal { None } else { self.start_for_calls(launch) }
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
}
