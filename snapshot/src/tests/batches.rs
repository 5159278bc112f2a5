//! Calls that run ahead of their turn.

use std::time::Duration;

use super::*;
use crate::{Call, Recording};

fn ahead(runner: &Runner, bodies: &[&str]) -> Vec<Recording> {
    let call = |body: &&str| Call {
        function_source: format!("(lib, nodeModule, recorder) => {{ {body} }}"),
        turn_limit: runner.turn_limit(),
        awaits_result: body.contains("Promise"),
        awaited_callbacks: vec![0],
    };
    runner.run_ahead(&bodies.iter().map(call).collect::<Vec<_>>(), std::slice::from_ref(&runner.only().exports), || {})
}

fn outcomes(runner: &Runner, bodies: &[&str]) -> Vec<Outcome> {
    ahead(runner, bodies).into_iter().map(|(call, _)| runner.play(call)).collect()
}

#[test]
fn each_result_looks_as_it_did_when_its_call_ended() {
    let runner = module("exports.state = { count: 0 }");
    let recordings = ahead(&runner, &["lib.state.count++; return lib.state"; 3]);
    let count = |(call, _)| {
        let Outcome::Returned(Value::Object(state)) = runner.play(call) else { panic!("no object") };
        runner.read(state, &"count".into())
    };
    let counts: Vec<_> = recordings.into_iter().map(count).collect();
    assert_eq!(counts, [1.0, 2.0, 3.0].map(|count| Read::Value(Value::Number(count))));
}

#[test]
fn pending_work_is_waited_for_before_the_next_call_and_only_if_it_is_wanted() {
    let runner = module("exports.log = ''");
    let bodies = [
        "return new Promise((_, reject) => setTimeout(() => reject(lib.log += 'a'), 50))",
        "const { seen, record } = recorder(); setTimeout(() => record([0, lib.log += 'b'])); return seen",
        "const { seen, record } = recorder(); record([0]); return seen",
        "return lib.log",
    ];
    let play = |(call, wait): Recording| (runner.play(call), wait.map(|wait| runner.play_wait(wait)));
    let (outcomes, waits): (Vec<_>, Vec<_>) = ahead(&runner, &bodies).into_iter().map(play).unzip();
    assert_eq!(waits, [Some(Waited::Idle(Some(Err(text("a"))))), Some(Waited::Idle(None)), None, None]);
    assert_eq!(outcomes[3], Outcome::Returned(text("ab")));
}

#[test]
fn a_faulty_program_fails_alone() {
    let outcomes = outcomes(&module(""), &["return 'a'", "return )", "return 'b'"]);
    assert!(matches!(&outcomes[1], Outcome::Threw { name, .. } if name == "SyntaxError"));
    assert_eq!(outcomes[2], Outcome::Returned(text("b")));
}

#[test]
fn slow_calls_do_not_share_their_time_and_one_that_hangs_ends_the_batch() {
    let limits = Limits { call_time: Duration::from_millis(200), ..Limits::default() };
    let runner = load(&Launch { limits, ..Package::new(&[("lib.js", "")]).module() }).unwrap();
    let slow = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120); return 'slow'";
    let outcomes = outcomes(&runner, &[slow, slow, "for (;;);", "return 'never'"]);
    assert_eq!(outcomes, [Outcome::Returned(text("slow")), Outcome::Returned(text("slow")), Outcome::TimedOut]);
}
