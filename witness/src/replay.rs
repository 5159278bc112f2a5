//! Runs each witness against a freshly loaded library. Only one that throws its mismatch makes an error.

use check::{Chain, Evidence, Finding, Severity};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Launch, Outcome, Read, Runner, Starting, Value};

use crate::program::{replay_function, summary, witness};
use crate::{Library, Suspect};

/// Gives at most one finding for each cause, trying its suspects in the order given. `spare` is a process that was
/// started ahead of time and not used.
pub fn prove(library: &Library, suspects: Vec<Suspect>, mut spare: Option<Starting>) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut settled = FxHashSet::default();
    let (mut waiting, unprovable): (Vec<_>, Vec<_>) = suspects
        .into_iter()
        .partition(|suspect| suspect.finding.severity == Severity::Error && replay_function(suspect).is_some());

    while !waiting.is_empty() {
        let mut tried = FxHashSet::default();
        let (round, later): (Vec<_>, Vec<_>) = waiting.into_iter().partition(|s| tried.insert(s.finding.cause()));
        let batches: Vec<_> = by_calls(round).into_iter().map(|batch| (batch, spare.take())).collect();
        let proved: Vec<_> =
            batches.into_par_iter().flat_map_iter(|(batch, spare)| replay(library, batch, spare)).collect();
        for suspect in proved {
            settled.insert(suspect.finding.cause());
            let witness = witness(library, &suspect);
            findings.push(Finding { witness, ..with_call(suspect) });
        }
        waiting = later.into_iter().filter(|suspect| !settled.contains(&suspect.finding.cause())).collect();
    }

    let unproved = unprovable.into_iter().filter(|suspect| settled.insert(suspect.finding.cause()));
    findings.extend(unproved.map(|suspect| Finding { severity: Severity::Warning, ..with_call(suspect) }));
    findings
}

fn with_call(suspect: Suspect) -> Finding {
    let call = (suspect.finding.evidence == Evidence::Call).then(|| summary(&suspect));
    Finding { call, ..suspect.finding }
}

/// Witnesses that make no call, or the very same calls, share a process.
fn by_calls(suspects: Vec<Suspect>) -> Vec<Vec<Suspect>> {
    let mut batches: Vec<Vec<Suspect>> = Vec::new();
    let mut positions = FxHashMap::default();
    for suspect in suspects {
        let calls = if suspect.expression.calls() == 0 { String::new() } else { summary(&suspect) };
        let position = *positions.entry(calls).or_insert(batches.len());
        if position == batches.len() {
            batches.push(Vec::new());
        }
        batches[position].push(suspect);
    }
    batches
}

fn replay(library: &Library, mut batch: Vec<Suspect>, spare: Option<Starting>) -> Vec<Suspect> {
    let starting = spare.map_or_else(|| Runner::start(&replay_launch(library.launch)), Ok);
    let Ok(runner) = starting.and_then(Starting::ready) else { return Vec::new() };
    let exports = library.layout.exports(&runner, runner.loaded());
    batch.retain(|suspect| {
        replay_function(suspect).is_some_and(|function| throws_mismatch(&runner, &function, &exports))
    });
    batch
}

/// Another seed, so that a mismatch that hangs on one random number is unlikely to pass.
pub fn replay_launch(launch: &Launch) -> Launch {
    Launch { seed: launch.seed.wrapping_add(1), ..launch.clone() }
}

fn throws_mismatch(runner: &Runner, function: &str, exports: &Value) -> bool {
    let Outcome::Returned(Value::Object(thrown)) = runner.evaluate(function, &[exports.clone(), exports.clone()])
    else {
        return false;
    };
    let message = || Chain::new(runner, thrown).read(&"0".into());
    if message() == Read::Absent {
        runner.settle();
    }
    message() == Read::Value(Value::String("mismatch: ".into()))
}
