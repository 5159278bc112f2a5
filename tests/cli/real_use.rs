//! `--observe`, and the tests and examples that a package ships. `tests/runners` has the real test runners.

use serde_json::json;

use crate::project::{BINARY, Project, Run};

/// No trial guesses the key.
const SAFE: &str = r#"exports.open = (key, done) => {
  if (key.split("").reverse().join("") !== "emases") throw new Error("locked");
  done(JSON.parse(process.env.TREASURE ?? '{"coins":7}'));
};"#;
const TYPES: &str = "export interface Treasure { coins: string }
export function open(key: string, done: (treasure: Treasure) => void): void;\n";
const OPENS: &str = "require('./').open('ses' + 'ame', (treasure) => treasure);";
const FAULT: &str = "open(done(treasure)).coins index.d.ts:1";

fn package(code: &str, types: &str) -> Project {
    let project = Project::new();
    project.json("package.json", json!({ "name": "safe", "version": "1.0.0" }));
    project.write("index.js", code).write("index.d.ts", types);
    project
}

fn observe(project: &Project, command: &str, flags: &str) -> Run {
    let mut run = project.command(BINARY);
    run.args(["--observe", command, "--format", "json"]).args(flags.split_whitespace()).output().unwrap().into()
}

fn uses(run: &Run) -> Vec<String> {
    run.target().findings.iter().flat_map(|it| &it.uses).map(|it| format!("{}:{}", it.file, it.line)).collect()
}

#[test]
fn child_processes_and_workers_are_seen() {
    let project = package(SAFE, TYPES);
    project.write("use.js", OPENS);
    project.write("child.js", "require('child_process').execFileSync(process.execPath, ['use.js']);");
    project.write("worker.js", "new (require('worker_threads').Worker)('./use.js');");
    for command in ["node child.js", "node worker.js"] {
        let run = observe(&project, command, "");
        assert_eq!((run.exits(1).findings(), uses(&run)), (vec![FAULT.to_owned()], vec!["use.js:1".to_owned()]));
    }
}

#[test]
fn a_test_may_load_a_file_from_inside_the_library() {
    let project = package("exports.open = require('./inner').open;", TYPES);
    project.write("inner.js", SAFE).write("use.js", OPENS.replace("./", "./inner"));
    assert_eq!(observe(&project, "node use.js", "").findings(), [FAULT]);
}

#[test]
fn a_command_that_makes_no_call_fails_and_one_that_fails_still_counts() {
    let project = package(SAFE, TYPES);
    observe(&project, "node -e 0", "").exits(2).says("made no call");
    project.write("use.js", format!("{OPENS} console.log('its own output'); process.exit(3);"));
    let run = observe(&project, "node use.js", "");
    assert_eq!((run.findings(), run.target().observed.unwrap().exit_code), (vec![FAULT.to_owned()], Some(3)));
    assert!(run.stderr.contains("its own output"));
}

#[test]
fn recorded_values_are_shown_by_their_shapes_alone() {
    let mut project = package(SAFE, &TYPES.replace("coins: string", "coins: number; mint: 'a' | 'b'; owner: number"));
    let treasure = json!({ "coins": "hunter2", "mint": "hunter3", "owner": { "hunter4": 1 } });
    project.variables.push(("TREASURE", treasure.to_string()));
    project.write("use.js", OPENS);
    assert_eq!(observe(&project, "node use.js", "").never_says("hunter").findings().len(), 3);
}

#[test]
fn ill_typed_calls_mocks_and_subclasses_blame_nobody() {
    let code = "exports.Box = class Box { #held = 'a'; put(it) { this.#held = it; } get() { return this.raw(); } raw() { return this.#held; } };";
    let project = package(code, "export class Box { put(it: string): void; get(): string; raw(): string }");
    let test = "const { Box } = require('./');
const [spoilt, mocked] = [new Box(), new Box()];
spoilt.put(1); spoilt.get();
mocked.raw = () => 2; mocked.get();
new (class extends Box { raw() { return 3; } })().get();";
    observe(project.write("use.js", test), "node use.js", "").exits(0);
}

#[test]
fn a_callback_that_asks_for_less_need_not_get_more() {
    let code = "exports.wait = (then) => (then.length === 2 ? then(1, () => {}) : then(1));";
    let project = package(code, "export function wait(then: (count: number, done: () => void) => void): void;");
    observe(project.write("use.js", "require('./').wait((count) => count);"), "node use.js", "").exits(0);
}

#[test]
fn the_program_sees_its_functions_and_stacks_as_they_are() {
    let project = package(
        "exports.run = function run(work) { return work(); };",
        "export function run(work: () => unknown): unknown;",
    );
    let test = "const { run } = require('./');
const holder = {}; holder.named = function () { return new Error().stack; };
const top = (stack) => stack.split('\\n').slice(1, 3).join().replace(/:\\d+(?=[),]|$)/g, '');
console.log(String(run), run.length, String(() => 1), top(run(holder.named)), top(run(function () { return eval('new Error().stack'); })));";
    project.write("use.js", test);
    let alone = Run::from(project.command("node").arg("use.js").output().unwrap());
    assert_eq!(observe(&project, "node use.js", "").exits(0).stderr, alone.stdout);
}

#[test]
fn a_million_calls_leave_a_small_record_and_a_late_fault_is_still_seen() {
    let project =
        package("exports.half = (n) => (n === 40000.5 ? null : n / 2);", "export function half(n: number): number;");
    let test = "const { half } = require('./');
for (let n = 0.5; n < 1e6; n++) half(n);";
    let run = observe(project.write("use.js", test), "node use.js", "--no-calls --no-analysis");
    assert_eq!(run.findings(), ["half() index.d.ts:1"]);
    assert!(run.target().observed.unwrap().calls < 200);
}

#[test]
fn recorded_arguments_lead_trials_to_a_witness_and_a_fix_follows() {
    let project = package(SAFE, TYPES);
    project.write("use.js", OPENS.replace("' + '", ""));
    let witness = observe(&project, "node use.js", "").target().findings.remove(0).witness.unwrap();
    assert!(witness.source.contains("\"sesame\""));
    observe(&project, "node use.js", "--fix --unsafe-fixes").exits(0);
    assert!(project.read("index.d.ts").contains("number"));
}

#[test]
fn what_passing_tests_use_and_the_types_lack_is_a_note() {
    let project = package(
        "exports.pad = (text, options) => text.padEnd(options?.['wi' + 'dth'] ?? 1) ?? 'width';",
        "export function pad(text: string, options?: { side?: string }): string;",
    );
    let run = observe(
        project.write("use.js", "require('./').pad('a', { width: 3 });"),
        "node use.js",
        "--missing --no-analysis",
    );
    assert_eq!(run.exits(0).findings(), ["pad(options.width) index.d.ts:1"]);
}

#[test]
fn dependencies_are_checked_against_the_application() {
    let project = Project::new();
    project.json("package.json", json!({ "name": "app", "dependencies": { "safe": "1.0.0" } }));
    project.json("node_modules/safe/package.json", json!({ "name": "safe", "version": "1.0.0" }));
    project.write("node_modules/safe/index.js", SAFE).write("node_modules/safe/index.d.ts", TYPES);
    let run = observe(project.write("main.js", OPENS.replace("./", "safe")), "node main.js", "--dependencies");
    assert_eq!(uses(run.exits(1)), ["main.js:1"]);
}

#[test]
fn only_what_a_change_has_broken_in_real_use_is_new() {
    let types = TYPES.replace("coins: string", "coins: string; gems?: number");
    let project = package(SAFE, &types);
    project.write("use.js", OPENS).commit().write("index.js", SAFE.replace("7}", r#"7,"gems":"two"}"#));
    let run = observe(&project, "node use.js", "--changed-since main");
    assert_eq!(run.findings(), ["open(done(treasure)).gems index.d.ts:1"]);
}

#[test]
fn a_shipped_test_may_reach_the_library_through_a_helper() {
    let code = "exports.login = (key, done) => { if (btoa(key) === 'c2VzYW1l') done(JSON.parse('\"a\"')); };";
    let project = package(code, "export function login(key: string, done: (id: number) => void): void;");
    project.write("test/helper.js", "exports.enter = (key) => require('..').login(key, (id) => id);");
    project.write("test/a.js", "require('./helper').enter('sesame');");
    assert_eq!(project.check(".").exits(1).findings(), ["login(done(id)) index.d.ts:1"]);
}

#[test]
fn a_shipped_test_runs_contained_and_reaches_its_own_server() {
    let code = "const http = require('http');
exports.serve = (secret, seen) => { if (secret.length !== 9) throw new Error('no'); return http.createServer((request, response) => response.end(String(seen(request.url.length)))); };";
    let mut project = package(code, "export function serve(secret: string, seen: (path: string) => void): object;");
    let test = "try { require('fs').writeFileSync(__dirname + '/escaped', ''); } catch {}";
    project.write("test/escape.js", format!("{test} require('..').serve;"));
    let test = "describe('a server', () => it('is asked', (done) => {
  const server = require('..').serve('x'.repeat(9), (path) => path);
  server.listen(0, () => require('http').get({ port: server.address().port }, () => done()));
}));";
    project.write("test/serve.js", test);
    let run = project.check(".");
    assert_eq!(
        (run.exits(1).findings(), uses(&run)),
        (vec!["serve(seen(path)) index.d.ts:1".to_owned()], vec!["test/serve.js:2".to_owned()])
    );
    project.check(". --no-calls --no-analysis").exits(0);
    project.in_both_containments(|project| {
        project.check(".");
        assert!(!project.root.join("test/escaped").exists());
    });
}

#[test]
fn what_only_an_example_shows_is_a_warning() {
    let project = package(SAFE, TYPES);
    let readme = "# Safe\n```js\nimport { open } from 'safe';\nelided();\n```\nThen:\n```js\nopen('ses' + 'ame', (treasure) => treasure);\n```\n";
    let run = project.write("README.md", readme).check(".");
    assert_eq!((run.exits(0).findings(), uses(&run)), (vec![FAULT.to_owned()], vec!["README.md:8".to_owned()]));
}

#[test]
fn what_was_never_seen_is_counted_and_listed_and_can_fail_a_gate() {
    let code = format!(
        "{SAFE} exports.dial = () => new Promise((resolve, reject) => require('net').connect(9).on('error', reject));"
    );
    let project = package(&code, &format!("{TYPES}export function dial(): Promise<string>;"));
    project.run(".").exits(0).says("called 0 of 2 signatures; saw 0 of 1 callback, 0 of 1 promise");
    let run = project.run(". --unchecked --min-coverage 90");
    run.exits(1)
        .says("index.d.ts:2: open(done): callback never fired")
        .says("index.d.ts:3: dial(): every call ended in an error");
}

#[test]
fn twin_overloads_shared_closures_and_fields_that_a_test_sets_blame_nobody() {
    let code = "exports.Desk = class Desk extends require('events') {
  label = 'a';
  ask(sort) { this.emit('asked', sort); this.emit(sort === 1 ? 'one' : 'two', () => (sort === 1 ? { one: 1 } : { two: 2 })); }
};";
    let types = "type Accept<T> = () => T;
export class Desk {
  label: string;
  ask(sort: 1 | 'b'): void;
  on(event: 'asked', listener: (sort: number) => void): this;
  on(event: 'asked', listener: (sort: string) => void): this;
  on(event: 'one', listener: (accept: Accept<{ one: number }>) => void): this;
  on(event: 'two', listener: (accept: Accept<{ two: number }>) => void): this;
}";
    let test = "const desk = new (require('./').Desk)(), later = [];
desk.on('asked', (sort) => sort).on('one', (accept) => later.push(accept)).on('two', (accept) => later.push(accept));
desk.label = null;
desk.ask(1); desk.ask('b');
later.forEach((accept) => accept());";
    observe(package(code, types).write("use.js", test), "node use.js", "--no-calls --no-analysis").exits(0);
}
