//! Counting the turns of loops.

use super::*;

fn metered(source: &str) -> Runner {
    load(&Launch { is_metered: true, ..Package::new(&[("lib.js", source)]).module() }).unwrap()
}

fn turns_of(runner: &Runner, expression: &str) -> u64 {
    let before = runner.turns();
    runner.value(expression);
    runner.turns() - before
}

#[test]
fn each_test_of_a_loop_is_a_turn_in_every_format() {
    let loops = "function loops() {
        for (var i = 0, parts = ';)'.split(';'), f = function () { return; }; i < 3; i++);
        for (; /* ever */ ;) break;
        do i--; while (i > 1);
        for (const part of parts) { i++; i++; }
        return [i, 'wait for (;;) or while (it lasts)'].join();
    }";
    let script = Package::new(&[("lib.js", loops)]);
    let script = load(&Launch { is_metered: true, ..script.launch(Load::Scripts(vec![script.path("lib.js")])) });
    let module = Package::new(&[("lib.mjs", format!("export {loops}"))]);
    let module = load(&Launch { is_metered: true, ..module.launch(Load::Import(module.path("lib.mjs"))) });
    for runner in [
        metered(&format!("exports.loops = {loops}")),
        metered(&format!("export {loops}")),
        module.unwrap(),
        script.unwrap(),
    ] {
        assert_eq!(turns_of(&runner, "lib.loops()"), 9);
        assert_eq!(runner.value("lib.loops()"), text("5,wait for (;;) or while (it lasts)"));
    }
}

#[test]
fn a_long_call_stops_at_the_same_turn_even_if_it_catches() {
    let runner = metered(
        "for (var i = 0; i < 1e6; i++);
         exports.count = () => { try { while (true) exports.reached++; } catch { return 'caught'; } };
         exports.reached = 0;",
    );
    assert_eq!(runner.attempt("lib.count()"), Outcome::OutOfTurns);
    assert_eq!(runner.export("reached"), Value::Number(200_000.0));
    runner.value("void setTimeout(lib.count)");
    assert!(!runner.settles());
    assert_eq!(runner.export("reached"), Value::Number(400_000.0));
    assert_eq!(runner.evaluate_within("count => count()", &[runner.export("count")], 7), Outcome::OutOfTurns);
    assert_eq!(runner.export("reached"), Value::Number(400_007.0));
}

#[test]
fn a_search_for_primes_is_too_long_but_a_curve_key_is_not() {
    let runner = metered("exports.pair = require('crypto').generateKeyPairSync");
    assert_eq!(runner.attempt("lib.pair('rsa', { modulusLength: 512 })"), Outcome::OutOfTurns);
    assert_eq!(runner.value("lib.pair('ed25519').publicKey.type"), text("public"));
}

#[test]
fn positions_are_those_of_the_real_text() {
    let source = "for (;false;); while (false); for (const x of []); exports.after = (marker) => 1;";
    let runner = metered(source);
    let [Code::Source(span)] = &runner.code(&[runner.id("after")])[..] else { panic!("no source") };
    assert_eq!((span.file.text(), span.start as usize), (source, source.find("(marker)").unwrap()));
}

#[test]
fn a_count_changes_nothing_of_what_a_loop_does() {
    let runner = metered(
        "const é = '😀'; let log = '';
         exports.run = () => {
           if (log) for (const x of [1]) log += 'no'; else log += 'else';
           outer: for (const x of [1, 2]) for (const y of [3]) if (x < 2) continue outer; else log += x + y;
           for (const limit = 1; /* ; */ ;) break;
           while (log.length < 6, false);
           return `${log} ${/while (x)/.source} ${é}`;
         };
         exports.endless = () => { for (const _ of { [Symbol.iterator]: () => ({ next: () => ({}) }) }); };",
    );
    assert_eq!(runner.value("lib.run()"), text("else5 while (x) 😀"));
    assert_eq!(runner.attempt("lib.endless()"), Outcome::OutOfTurns);
}

#[test]
fn a_file_that_loads_during_a_call_is_counted_too() {
    let package = Package::new(&[
        ("lib.js", "exports.late = () => require('./late.js')();"),
        ("late.js", "module.exports = () => { for (;;); };"),
    ]);
    let runner = load(&Launch { is_metered: true, ..package.module() }).unwrap();
    assert_eq!(runner.attempt("lib.late()"), Outcome::OutOfTurns);
}
