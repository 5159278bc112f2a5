//! Runs each witness against a freshly loaded library. Only one that throws its mismatch makes an error.

use check::{Chain, Evidence, Finding, Severity};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Error, Load, Outcome, Read, Runner, Value};

use crate::program::{replay_function, summary, witness};
use crate::{Library, Standby, Suspect};

/// What came of one entry's suspects.
#[derive(Default)]
pub struct Proved {
    /// At most one for each cause, from the first of its suspects that holds.
    pub findings: Vec<Finding>,
    /// What was seen once, and not again.
    pub unrepeated: Vec<Finding>,
    /// Why no process could take a replay. Its suspect is a warning.
    pub failure: Option<Error>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Replay {
    Held,
    Failed,
    /// It met the containment, and what follows that, such as a server with no address, need not happen in plain Node.
    Refused,
}

/// A suspect and its witness as a function to run.
struct Case<'a> {
    entry: usize,
    library: &'a Library<'a>,
    suspect: Suspect,
    function: String,
}

/// Replays the suspects of entries that share a process. `uncalled` is one in which no function of the library has
/// been called yet, to save starting another.
pub fn prove(standby: &Standby, entries: Vec<(&Library, Vec<Suspect>)>, uncalled: Option<&Runner>) -> Vec<Proved> {
    let mut results: Vec<_> = entries.iter().map(|_| Proved::default()).collect();
    let (mut cases, mut unprovable) = (Vec::new(), Vec::new());
    for (entry, (library, suspects)) in entries.into_iter().enumerate() {
        for suspect in suspects {
            match replay_function(&suspect).filter(|_| suspect.finding.severity == Severity::Error) {
                Some(function) => cases.push(Case { entry, library, suspect, function }),
                None => unprovable.push((entry, suspect)),
            }
        }
    }
    let verdicts = replay_together(standby, &cases, uncalled);
    let holding = cases.iter().zip(&verdicts).filter(|(_, verdict)| matches!(verdict, Some(Ok(true))));
    let proved: FxHashSet<_> = holding.map(|(case, _)| case.suspect.finding.cause()).collect();
    let settle = |(case, verdict): (&Case, Option<_>)| match verdict {
        None if proved.contains(&case.suspect.finding.cause()) => Ok(false),
        verdict => verdict.unwrap_or_else(|| replay_alone(standby, case)),
    };
    let verdicts: Vec<_> = cases.par_iter().zip(verdicts).map(settle).collect();

    for (Case { entry, library, suspect, .. }, verdict) in cases.into_iter().zip(verdicts) {
        match verdict {
            Ok(true) => {
                results[entry].findings.push(Finding { witness: witness(library, &suspect), ..with_call(suspect) })
            }
            Ok(false) => results[entry].unrepeated.push(suspect.finding),
            Err(error) => {
                results[entry].failure = Some(error);
                unprovable.push((entry, suspect));
            }
        }
    }
    for (entry, suspect) in unprovable {
        results[entry].findings.push(Finding { severity: Severity::Warning, ..with_call(suspect) });
    }
    let mut reported = FxHashSet::default();
    for result in &mut results {
        let mut settled = FxHashSet::default();
        result.findings.retain(|finding| settled.insert(finding.cause()));
        reported.extend(settled);
    }
    results.iter_mut().for_each(|result| result.unrepeated.retain(|finding| reported.insert(finding.cause())));
    results
}

fn with_call(suspect: Suspect) -> Finding {
    let call = (suspect.finding.evidence == Evidence::Call).then(|| summary(&suspect));
    Finding { call, ..suspect.finding }
}

/// A process for each witness would cost more than the rest of the run. So all run in one fresh process, and those
/// that make calls run again in another, in reverse order: no witness precedes another both times, so one that holds
/// twice does not rest on what another left behind. For the same reason the first loads the entries in reverse.
/// `None` is a case to replay alone.
fn replay_together(standby: &Standby, cases: &[Case], uncalled: Option<&Runner>) -> Vec<Option<Result<bool, Error>>> {
    let (reading, calling): (Vec<_>, Vec<_>) =
        (0..cases.len()).partition(|at| cases[*at].suspect.expression.calls() == 0);
    let replay_all = |runner: &Runner, order: &mut dyn Iterator<Item = &usize>| -> FxHashMap<usize, Replay> {
        // An entry that does not load here, or a case that comes after a crash, gets a process of its own.
        order.filter(|_| runner.is_alive()).filter_map(|at| Some((*at, replay(runner, &cases[*at]).ok()?))).collect()
    };
    let forward = || match cases.is_empty() {
        true => Ok(FxHashMap::default()),
        false => Ok(replay_all(&standby.take(loads(cases.iter().rev()))?, &mut reading.iter().chain(&calling))),
    };
    let backward = || match uncalled {
        _ if calling.is_empty() => Ok(FxHashMap::default()),
        Some(runner) => Ok(replay_all(runner, &mut calling.iter().rev())),
        None => Ok(replay_all(&standby.take(loads(calling.iter().map(|at| &cases[*at])))?, &mut calling.iter().rev())),
    };
    let (backward, forward): (Result<_, Error>, Result<_, Error>) = match standby.launch().saves_memory {
        true => (backward(), forward()),
        false => rayon::join(backward, forward),
    };
    let (forward, backward) = match (forward, backward) {
        (Ok(forward), Ok(backward)) => (forward, backward),
        (Err(error), _) | (_, Err(error)) => return cases.iter().map(|_| Some(Err(error.clone()))).collect(),
    };
    let is_shared = standby.launch().loads.len() > 1;
    let verdict = |at: usize| match (forward.get(&at), backward.get(&at), reading.binary_search(&at).is_ok()) {
        (Some(Replay::Held), _, true) | (Some(Replay::Held), Some(Replay::Held), _) => Some(true),
        (Some(Replay::Refused), Some(Replay::Refused), _) => Some(false),
        (Some(_), _, true) if !is_shared => Some(false),
        _ => None,
    };
    (0..cases.len()).map(|at| verdict(at).map(Ok)).collect()
}

fn loads<'a>(cases: impl Iterator<Item = &'a Case<'a>>) -> Vec<Load> {
    let mut seen = FxHashSet::default();
    cases.map(|case| case.library.load).filter(|load| seen.insert(*load)).cloned().collect()
}

fn replay_alone(standby: &Standby, case: &Case) -> Result<bool, Error> {
    Ok(replay(&standby.take(vec![case.library.load.clone()])?, case)? == Replay::Held)
}

fn replay(runner: &Runner, case: &Case) -> Result<Replay, Error> {
    let exports = case.library.exports(runner)?;
    // Asking starts the watch, and forgets what was refused before.
    runner.met_containment();
    Ok(match throws_mismatch(runner, &exports, &case.function) {
        _ if runner.met_containment() => Replay::Refused,
        true => Replay::Held,
        false => Replay::Failed,
    })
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
