//! Runs each witness against a freshly loaded library. Only one that throws its mismatch makes an error.

use check::{Chain, EditKey, Move, Witness};
use model::Step;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Error, Load, Outcome, Processes, Read, Runner, Value};

use crate::program::{replay_function, witness};
use crate::{Library, Program};

/// A program to replay. Of those with one key, it is enough that one holds.
pub struct Case<'a> {
    pub library: &'a Library<'a>,
    pub program: &'a Program,
    pub key: EditKey,
}

pub enum Replayed {
    Held(Witness),
    NotRepeated,
    /// No test that the compiler understands leads to the mismatch.
    Unreachable,
    /// No process could take it.
    Failed(Error),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Replay {
    Held,
    Failed,
    /// It met the containment, and what follows that, such as a server with no address, need not happen in plain Node.
    Refused,
}

/// A case as a function to run.
struct Ready<'a> {
    case: &'a Case<'a>,
    function: String,
}

/// Replays the cases of entries that share a process. `uncalled` is one in which no function of the library has been
/// called yet, to save starting another.
pub fn replay(processes: &Processes, cases: &[Case], uncalled: Option<&Runner>) -> Vec<Replayed> {
    let ready = |(at, case): (usize, _)| Some((at, Ready { case, function: replay_function(case.program)? }));
    let (positions, ready): (Vec<_>, Vec<_>) = cases.iter().enumerate().filter_map(ready).unzip();
    let mut verdicts = replay_together(processes, &ready, uncalled);
    let holding = ready.iter().zip(&verdicts).filter(|(_, verdict)| matches!(verdict, Some(Ok(true))));
    let proved: FxHashSet<_> = holding.map(|(ready, _)| &ready.case.key).collect();
    let is_open = |at: &usize| verdicts[*at].is_none() && !proved.contains(&ready[*at].case.key);
    let open: Vec<_> = (0..ready.len()).filter(is_open).collect();
    let alone = processes.each(&open, |at| replay_alone(processes, &ready[*at]));
    open.iter().zip(alone).for_each(|(at, verdict)| verdicts[*at] = Some(verdict));
    let mut results: Vec<_> = cases.iter().map(|_| Replayed::Unreachable).collect();
    for (at, verdict) in positions.into_iter().zip(verdicts) {
        results[at] = match verdict.unwrap_or(Ok(false)) {
            Ok(true) => witness(cases[at].library, cases[at].program).map_or(Replayed::Unreachable, Replayed::Held),
            Ok(false) => Replayed::NotRepeated,
            Err(error) => Replayed::Failed(error),
        };
    }
    results
}

/// A process for each witness would cost more than the rest of the run. So all run in one fresh process, and those
/// that make calls run again in another, in reverse order: no witness precedes another both times, so one that holds
/// twice does not rest on what another left behind. For the same reason the first loads the entries in reverse.
/// `None` is a case to replay alone.
fn replay_together(
    processes: &Processes,
    cases: &[Ready],
    uncalled: Option<&Runner>,
) -> Vec<Option<Result<bool, Error>>> {
    let (reading, calling): (Vec<_>, Vec<_>) =
        (0..cases.len()).partition(|at| cases[*at].case.program.expression.calls() == 0);
    let replay_all = |runner: &Runner, order: &mut dyn Iterator<Item = &usize>| -> FxHashMap<usize, Replay> {
        runner.watch_containment();
        // An entry that does not load here, or a case that comes after a crash, gets a process of its own.
        order.filter(|_| runner.is_alive()).filter_map(|at| Some((*at, replay_in(runner, &cases[*at]).ok()?))).collect()
    };
    let forward = || {
        if cases.is_empty() {
            return Ok(FxHashMap::default());
        }
        let runner = processes.take_replayer(loads(cases.iter().rev()))?;
        let replays = replay_all(&runner, &mut reading.iter().chain(&calling));
        processes.dismiss(runner);
        Ok(replays)
    };
    let backward = || match uncalled {
        _ if calling.is_empty() => Ok(FxHashMap::default()),
        Some(runner) => Ok(replay_all(runner, &mut calling.iter().rev())),
        None => Ok(replay_all(
            &processes.take_replayer(loads(calling.iter().map(|at| &cases[*at])))?,
            &mut calling.iter().rev(),
        )),
    };
    let (backward, forward): (Result<_, Error>, Result<_, Error>) = processes.both(backward, forward);
    let (forward, backward) = match (forward, backward) {
        (Ok(forward), Ok(backward)) => (forward, backward),
        (Err(error), _) | (_, Err(error)) => return cases.iter().map(|_| Some(Err(error.clone()))).collect(),
    };
    let is_shared = processes.launch().loads.len() > 1;
    let mut borrowers = FxHashMap::<&Step, usize>::default();
    let lent = |at: usize| cases[at].case.program.expression.lent_values();
    calling.iter().flat_map(|at| lent(*at)).for_each(|value| *borrowers.entry(value).or_default() += 1);
    // With two others that pass the same value, one of them can have changed it first in either order.
    let may_depend_on_others = |at: usize| {
        reads_entry(&cases[at].case.program.probe.moves) || lent(at).iter().any(|value| borrowers[value] > 2)
    };
    let verdict = |at: usize| match (forward.get(&at), backward.get(&at), reading.binary_search(&at).is_ok()) {
        (Some(Replay::Held), _, true) => Some(true),
        (Some(Replay::Held), Some(Replay::Held), _) if !may_depend_on_others(at) => Some(true),
        (Some(Replay::Refused), Some(Replay::Refused), _) => Some(false),
        (Some(_), _, true) if !is_shared => Some(false),
        _ => None,
    };
    (0..cases.len()).map(|at| verdict(at).map(Ok)).collect()
}

/// An entry in a table may have been put there by one witness that ran earlier, and in the reverse order by another.
fn reads_entry(moves: &[Move]) -> bool {
    check::steps(moves).any(|step| step.is_entry())
}

fn loads<'a>(cases: impl Iterator<Item = &'a Ready<'a>>) -> Vec<Load> {
    let mut seen = FxHashSet::default();
    cases.map(|ready| ready.case.library.load).filter(|load| seen.insert(*load)).cloned().collect()
}

fn replay_alone(processes: &Processes, ready: &Ready) -> Result<bool, Error> {
    let runner = processes.take_replayer(vec![ready.case.library.load.clone()])?;
    runner.watch_containment();
    Ok(replay_in(&runner, ready)? == Replay::Held)
}

fn replay_in(runner: &Runner, ready: &Ready) -> Result<Replay, Error> {
    let exports = ready.case.library.exports(runner)?;

    Ok(match throws_mismatch(runner, &exports, &ready.function) {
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
        runner.settle(&Value::Object(thrown), None);
    }
    message() == Read::Value(Value::String("mismatch: ".into()))
}

#[test]
fn a_key_of_a_table_is_an_entry_and_a_position_in_an_array_is_not() {
    let reads = |key: &str| reads_entry(&[Move::Step(Step::named("all")), Move::Step(Step::Index(key.into()))]);
    assert_eq!([reads("bunny"), reads("0")], [true, false]);
}
