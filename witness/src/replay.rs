//! Runs each witness against a freshly loaded library. Only one that throws its mismatch makes an error.

use check::{Chain, Evidence, Finding, Severity};
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use snapshot::{Launch, Outcome, Read, Runner, Starting, Value};

use crate::program::{replay_function, summary, witness};
use crate::{Library, Suspect};

/// Processes in which no function of the library has been called yet, to save starting new ones.
pub struct Unused<'a> {
    pub starting: Option<Starting>,
    pub loaded: Option<&'a Runner>,
}

/// A suspect and its witness as a function to run.
struct Case {
    suspect: Suspect,
    function: String,
}

/// Gives at most one finding for each cause, from the first of its suspects that holds.
pub fn prove(library: &Library, suspects: Vec<Suspect>, unused: Unused) -> Vec<Finding> {
    let (mut cases, mut unprovable) = (Vec::new(), Vec::new());
    for suspect in suspects {
        match replay_function(&suspect).filter(|_| suspect.finding.severity == Severity::Error) {
            Some(function) => cases.push(Case { suspect, function }),
            None => unprovable.push(suspect),
        }
    }
    let verdicts = replay_together(library, &cases, unused);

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
fn replay_together(library: &Library, cases: &[Case], unused: Unused) -> Vec<Option<bool>> {
    let (reading, calling): (Vec<_>, Vec<_>) =
        (0..cases.len()).partition(|at| cases[*at].suspect.expression.calls() == 0);
    let holding = |runner: &Runner, order: &mut dyn Iterator<Item = &usize>| -> FxHashSet<usize> {
        order.copied().filter(|at| throws_mismatch(library, runner, &cases[*at].function)).collect()
    };
    let forward = || match cases.is_empty() {
        true => None,
        false => Some(holding(&fresh(library, unused.starting)?, &mut reading.iter().chain(&calling))),
    };
    let backward = || match unused.loaded {
        _ if calling.is_empty() => None,
        Some(runner) => Some(holding(runner, &mut calling.iter().rev())),
        None => Some(holding(&fresh(library, None)?, &mut calling.iter().rev())),
    };
    let (forward, backward) = rayon::join(forward, backward);
    let (forward, backward) = (forward.unwrap_or_default(), backward.unwrap_or_default());
    let verdict = |at: usize| match (forward.contains(&at), backward.contains(&at)) {
        (first, _) if reading.binary_search(&at).is_ok() => Some(first),
        (true, true) => Some(true),
        _ => None,
    };
    (0..cases.len()).map(verdict).collect()
}

fn replay_alone(library: &Library, case: &Case) -> bool {
    fresh(library, None).is_some_and(|runner| throws_mismatch(library, &runner, &case.function))
}

fn fresh(library: &Library, starting: Option<Starting>) -> Option<Runner> {
    starting.map_or_else(|| Runner::start(&replay_launch(library.launch)), Ok).and_then(Starting::ready).ok()
}

/// Another seed, so that a mismatch that hangs on one random number is unlikely to pass.
pub fn replay_launch(launch: &Launch) -> Launch {
    Launch { seed: launch.seed.wrapping_add(1), ..launch.clone() }
}

fn throws_mismatch(library: &Library, runner: &Runner, function: &str) -> bool {
    let exports = library.layout.exports(runner, runner.loaded());
    runner.met_containment();
    let Outcome::Returned(Value::Object(thrown)) = runner.evaluate(function, &[exports.clone(), exports]) else {
        return false;
    };
    let message = || Chain::new(runner, thrown).read(&"0".into());
    if message() == Read::Absent {
        runner.settle();
    }
    // What follows a refusal, such as a server with no address, need not happen in plain Node.
    message() == Read::Value(Value::String("mismatch: ".into())) && !runner.met_containment()
}
