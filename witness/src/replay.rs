//! Runs each witness against a freshly loaded library. Only one that throws its mismatch makes an error.

use std::sync::{Mutex, PoisonError};

use check::{Chain, Evidence, Finding, Severity};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Launch, Outcome, Read, Runner, Starting, Value};

use crate::program::{replay_function, summary, witness};
use crate::{Library, Suspect};

/// The process for the first replay. It starts at the first sign of a fault, to be ready when the calls end.
pub struct Standby {
    launch: Launch,

    process: Mutex<Option<Starting>>,
}

impl Standby {
    pub fn new(launch: &Launch) -> Self {
        // Another seed, so that a mismatch that hangs on one random number is unlikely to pass.
        let launch = Launch { seed: launch.seed.wrapping_add(1), ..launch.clone() };
        Self { launch, process: Mutex::default() }
    }

    pub fn start(&self) {
        let mut process = self.process.lock().unwrap_or_else(PoisonError::into_inner);
        if !self.launch.is_frugal && process.is_none() {
            *process = Runner::start(&self.launch).ok();
        }
    }

    /// A freshly loaded library, each time.
    fn take(&self) -> Option<Runner> {
        let started = self.process.lock().unwrap_or_else(PoisonError::into_inner).take();
        started.map_or_else(|| Runner::start(&self.launch), Ok).and_then(Starting::ready).ok()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Replay {
    Held,
    Failed,
    /// It met the containment, and what follows that, such as a server with no address, need not happen in plain Node.
    Refused,
}

/// A suspect and its witness as a function to run.
struct Case {
    suspect: Suspect,
    function: String,
}

/// Gives at most one finding for each cause, from the first of its suspects that holds. `uncalled` is a process in
/// which no function of the library has been called yet, to save starting one.
pub fn prove(library: &Library, suspects: Vec<Suspect>, uncalled: Option<&Runner>) -> Vec<Finding> {
    let (mut cases, mut unprovable) = (Vec::new(), Vec::new());
    for suspect in suspects {
        match replay_function(&suspect).filter(|_| suspect.finding.severity == Severity::Error) {
            Some(function) => cases.push(Case { suspect, function }),
            None => unprovable.push(suspect),
        }
    }
    let verdicts = replay_together(library, &cases, uncalled);

    let holding = cases.iter().zip(&verdicts).filter(|(_, verdict)| **verdict == Some(true));
    let proved: FxHashSet<_> = holding.map(|(case, _)| case.suspect.finding.cause()).collect();
    let holds = |(case, verdict): &(Case, Option<bool>)| {
        verdict.unwrap_or_else(|| !proved.contains(&case.suspect.finding.cause()) && replay_alone(library, case))
    };

    let held: Vec<_> = cases.into_par_iter().zip(verdicts).filter(holds).map(|(case, _)| case.suspect).collect();

    let mut settled = FxHashSet::default();
    let errors = held.into_iter().map(|suspect| Finding { witness: witness(library, &suspect), ..with_call(suspect) });
    let warnings = unprovable.into_iter().map(|suspect| Finding { severity: Severity::Warning, ..with_call(suspect) });
    errors.chain(warnings).filter(|finding| settled.insert(finding.cause())).collect()
}

fn with_call(suspect: Suspect) -> Finding {
    let call = (suspect.finding.evidence == Evidence::Call).then(|| summary(&suspect));
    Finding { call, ..suspect.finding }
}

/// A process for each witness would cost more than the rest of the run. So all run in one fresh process, and those
/// that make calls run again in another, in reverse order: no witness precedes another both times, so one that holds
/// twice does not rest on what another left behind. `None` is a case to replay alone.
fn replay_together(library: &Library, cases: &[Case], uncalled: Option<&Runner>) -> Vec<Option<bool>> {
    let (reading, calling): (Vec<_>, Vec<_>) =
        (0..cases.len()).partition(|at| cases[*at].suspect.expression.calls() == 0);
    let replay_all = |runner: &Runner, order: &mut dyn Iterator<Item = &usize>| -> FxHashMap<usize, Replay> {
        let replay = replayer(library, runner);
        order.map(|at| (*at, replay(&cases[*at]))).collect()
    };
    let forward = || match cases.is_empty() {
        true => None,
        false => Some(replay_all(&library.standby.take()?, &mut reading.iter().chain(&calling))),
    };
    let backward = || match uncalled {
        _ if calling.is_empty() => None,
        Some(runner) => Some(replay_all(runner, &mut calling.iter().rev())),
        None => Some(replay_all(&library.standby.take()?, &mut calling.iter().rev())),
    };
    let (backward, forward) = match library.launch.is_frugal {
        true => (backward(), forward()),
        false => rayon::join(backward, forward),
    };
    let (forward, backward) = (forward.unwrap_or_default(), backward.unwrap_or_default());
    let verdict = |at: usize| match (forward.get(&at), backward.get(&at)) {
        (first, _) if reading.binary_search(&at).is_ok() => Some(first == Some(&Replay::Held)),
        (Some(Replay::Held), Some(Replay::Held)) => Some(true),
        (Some(Replay::Refused), Some(Replay::Refused)) => Some(false),
        _ => None,
    };
    (0..cases.len()).map(verdict).collect()
}

fn replay_alone(library: &Library, case: &Case) -> bool {
    library.standby.take().is_some_and(|runner| replayer(library, &runner)(case) == Replay::Held)
}

/// Gives a function that replays one case after another in this process.
fn replayer<'a>(library: &Library, runner: &'a Runner) -> impl Fn(&Case) -> Replay + use<'a> {
    let exports = library.layout.exports(runner, runner.loaded());
    // The first asking starts the watch.
    runner.met_containment();
    move |case| match throws_mismatch(runner, &exports, &case.function) {
        _ if runner.met_containment() => Replay::Refused,
        true => Replay::Held,
        false => Replay::Failed,
    }
}

fn throws_mismatch(runner: &Runner, exports: &Value, function: &str) -> bool {
    let Outcome::Returned(Value::Object(thrown)) = runner.evaluate(function, &[exports.clone(), exports.clone()])
    else {
        return false;
    };
    let message = || Chain::new(runner, thrown).read(&"0".into());
    if message() == Read::Absent {
        runner.settle(&[Value::Object(thrown)]);
    }
    message() == Read::Value(Value::String("mismatch: ".into()))
}
