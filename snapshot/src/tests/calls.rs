//! Evaluating code, and letting its pending work run.

use std::time::Duration;

use super::*;

fn impatient(source: &str) -> Runner {
    let package = Package::new(&[("lib.js", source)]);
    let limits = Limits { call_time: Duration::from_millis(60), memory_mib: 300, ..Limits::default() };
    load(&Launch { limits, ..package.module() }).unwrap()
}

#[test]
fn objects_are_read_afresh_after_a_call() {
    let runner = module("exports.count = 0");
    assert_eq!(runner.export("count"), Value::Number(0.0));
    runner.value("lib.count++");
    assert_eq!(runner.export("count"), Value::Number(1.0));
}

#[test]
fn throwing_and_exiting_cost_only_the_call() {
    let runner = module("");
    let thrown = |expression| match runner.attempt(expression) {
        Outcome::Threw { name, message, .. } => format!("{name}: {message}"),
        other => panic!("{other:?}"),
    };
    assert_eq!(thrown("{ a: (() => { throw new RangeError('no') })() }"), "RangeError: no");
    assert_eq!(thrown("(() => { throw 'text' })()"), ": text");
    assert!(thrown("process.exit(0)").contains("process.exit()"));
    assert!(thrown("(function again() { again() })()").starts_with("RangeError"));
    assert!(thrown("not valid").starts_with("SyntaxError"));
    assert_eq!(runner.value("1"), Value::Number(1.0));
}

#[test]
fn a_loop_is_stopped_and_on_unix_the_process_survives() {
    let runner = impatient("exports.kept = 1");
    for endless in ["(() => { for (;;); })()", "/(a+)+$/.test('a'.repeat(99) + '!')"] {
        assert_eq!(runner.attempt(endless), Outcome::TimedOut);
        if cfg!(not(unix)) {
            return;
        }
        assert_eq!(runner.export("kept"), Value::Number(1.0));
    }
    runner.value("void (function again() { Promise.resolve().then(again) })()");
    assert!(!runner.settles());
}

#[test]
fn a_dead_process_answers_unknown() {
    let package = Package::new(&[("lib.js", "exports.it = { get a() {} }; exports.kept = []")]);
    let limits = Limits { call_time: Duration::from_secs(30), memory_mib: 150, ..Limits::default() };
    let runner = load(&Launch { limits, ..package.module() }).unwrap();
    let id = runner.id("it");
    assert_eq!(runner.attempt("(() => { for (;;) lib.kept.push(Array(1e6).fill(1.5)) })()"), Outcome::Crashed);
    assert!(!runner.is_alive() && !runner.settles());
    assert_eq!((runner.object(id).kind, runner.read(id, &"a".into())), (Kind::Unreadable, Read::Unknown));
}

#[test]
fn settling_runs_ticks_short_timers_and_io_but_not_long_timers() {
    let runner = module(
        "const log = exports.log = [];
         exports.start = () => {
           setTimeout(() => log.push('never'), 60_000);
           clearTimeout(setTimeout(() => log.push('cleared'), 1));
           setTimeout(() => { log.push('timer'); throw 1 }, 50);
           setImmediate(() => log.push('immediate'));
           Promise.reject(1); Promise.resolve().then(() => log.push('promise'));
           process.nextTick(() => { throw 1 });
           setInterval(() => {}, 1);
           require('fs').writeFile('a', 'file', () => require('zlib').gzip('a', () => setTimeout(() => log.push('io'))));
         };",
    );
    runner.value("lib.start()");
    assert!(runner.settles());
    assert_eq!(runner.value("lib.log.join()"), text("promise,immediate,io,timer"));
}

#[test]
fn timers_left_by_one_call_do_not_run_after_the_next() {
    let runner = module("exports.ticks = 0");
    runner.value("void setInterval(() => lib.ticks++, 90)");
    for _ in 0..2 {
        assert!(runner.settles());
        assert_eq!(runner.export("ticks"), Value::Number(3.0));
    }
}

#[test]
fn a_handle_that_never_closes_does_not_stop_settling() {
    let runner = module("require('fs').watch('.'); new MessageChannel().port1.on('message', () => {});");
    assert!(runner.settles() && runner.settles());
}

#[test]
fn time_chance_and_the_working_directory_repeat() {
    let source = "const { randomBytes, randomUUID } = require('crypto');
        for (const end = Date.now() + 5; Date.now() < end; );
        exports.all = [new Date(), Date(), Math.random(), performance.now(), process.hrtime(), process.cwd(),
          randomBytes(8).toString('hex'), randomUUID(), crypto.getRandomValues(new Uint8Array(8))].join();";
    let package = Package::new(&[("lib.js", source)]);
    let run = |seed| load(&Launch { seed, ..package.module() }).unwrap().export("all");
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn a_path_that_the_library_gave_can_be_given_back() {
    let runner = module("exports.exists = require('fs').existsSync");
    let arguments = [runner.export("exists"), runner.value("process.cwd()")];
    assert_eq!(runner.evaluate("(exists, path) => exists(path)", &arguments), Outcome::Returned(Value::Boolean(true)));
}
