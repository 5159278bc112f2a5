//! `--draft`, and the types that it gives to what `--missing` finds.

use serde_json::json;

use crate::project::{BINARY, Project, Run, pair};

const MODULES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../node_modules");

/// The draft of a script. Neither a check nor the compiler may find an error in it.
fn draft(code: &str) -> String {
    let project = Project::new();
    let text = project.write("lib.js", code).run("lib.js --draft").exits(0).stdout.clone();
    project.write("lib.d.ts", &text).run("lib.js lib.d.ts").exits(0);
    compile(&project, &["lib.d.ts"]);
    text
}

#[track_caller]
pub fn compile(project: &Project, arguments: &[&str]) {
    let (mut compiler, types) = (project.command("node"), format!("{MODULES}/@types"));
    compiler.arg(format!("{MODULES}/typescript/bin/tsc")).args(["--strict", "--noEmit", "--skipDefaultLibCheck"]);
    Run::from(compiler.args(["--lib", "es2022", "--typeRoots", &types]).args(arguments).output().unwrap()).exits(0);
}

#[track_caller]
pub fn has(text: &str, lines: &[&str]) {
    lines.iter().for_each(|line| assert!(text.contains(line), "no `{line}` in:\n{text}"));
}

pub fn package(code: &str) -> Project {
    let project = Project::new();
    project.json("node_modules/pad/package.json", json!({ "name": "pad", "version": "2.3.4" }));
    project.write("node_modules/pad/index.js", code);
    project
}

fn caught_up(code: &str, types: &str) -> String {
    let project = pair(code, types);
    project.run("lib.js lib.d.ts --missing --fix --unsafe-fixes").exits(0);
    project.read("lib.d.ts")
}

#[test]
fn a_class_has_its_options_fields_and_chained_methods() {
    let text = draft(
        "class Counter {
           constructor(options = {}) { this.step = options.step ?? 1; this.total = 0; this._log = []; }
           add(times) { this.total += this.step * times; return this; }
           get label() { return 'at ' + this.total; }
           static from(text) { return new Counter({ step: text.trim().length }); }
         }
         module.exports = Counter;",
    );
    has(
        &text,
        &[
            "declare class Counter {",
            "constructor(options?: Counter.CounterOptions);",
            "step?: number;",
            "total: number;",
        ],
    );
    has(
        &text,
        &[
            "add(times: number): this;",
            "readonly label: string;",
            "static from(text: string): Counter;",
            "export = Counter;",
        ],
    );
    assert!(!text.contains("_log"));
}

#[test]
fn callbacks_events_and_promises_have_what_they_deliver() {
    let text = draft(
        "exports.read = (path, done) => { setImmediate(done, null, path.trim().length); };
         exports.load = async (name) => ({ name: name.trim(), size: 1 });
         exports.Clock = class extends require('events') { tick() { this.emit('tick', 1); } };",
    );
    has(&text, &["done: (error: Error | null, value: number) => void", "Promise<{ name: string; size: number }>"]);
    has(&text, &["class Clock extends EventEmitter", "on(event: \"tick\", listener: (value: number) => void): this;"]);
}

#[test]
fn what_passes_through_gets_a_type_parameter_and_a_result_may_follow_its_argument() {
    let text = draft(
        "exports.map = (items, fn) => items.map((item) => fn(item));
         exports.Box = class { size(width) { if (width === undefined) return 1; this._width = width * 2; return this; } };",
    );
    has(&text, &["map<T, U>(items: T[], fn: (item: T) => U): U[];", "size(): number;", "size(width: number): this;"]);
}

#[test]
fn a_test_for_a_class_and_a_wrapped_function_tell_their_parameters() {
    let text = draft(
        "function Color(input) { if (input instanceof Color) return input; this.name = input.trim(); }
         Color.prototype.equals = function (other) { return other.name === this.name; };
         const logged = (fn) => function (...args) { return fn.apply(this, args); };
         exports.Color = Color;
         exports.repeat = logged((text, count) => text.repeat(count + 1));",
    );
    has(
        &text,
        &[
            "constructor(input: string | Color);",
            "equals(other: Color): boolean;",
            "repeat(text: string, count: number): string;",
        ],
    );
}

#[test]
fn a_comment_loses_to_what_was_seen_and_stays_a_comment() {
    let text = draft(
        "/** Counts.\n * @param {string} text The words.\n * @returns {string}\n */\nexports.count = (text) => text.length;
         // Ends */ export const evil: 1;\n// @param {number} n\nexports.twice = (n) => 2 * n;",
    );
    has(&text, &[" * Counts.", "@param text The words.", "count(text: string): number;", "Ends *\\/ export"]);
}

#[test]
fn the_keys_of_some_data_are_no_members_and_a_lone_false_stays_one() {
    let text = draft(
        "exports.parse = (text) => Object.fromEntries(text.split('&').map((name) => [name, 1]));
         exports.find = (name) => (name.trim().length > 100 ? 'found' : false);",
    );
    has(&text, &["parse(text: string): Record<string, number>;", "find(name: string): string | false;"]);
}

#[test]
fn line_ends_and_kinds_of_space_change_nothing() {
    let code = "/** Pads.\n * @param {string} text The text.\n */\nexports.pad = (text) => `${text} `;\n";
    let others = [
        code.replace('\n', "\r"),
        code.replace('\n', "\r\n"),
        code.replace("} text ", "}\u{a0}text\t").replace("@param ", "@param\t"),
    ];
    assert_eq!(others.map(|it| draft(&it)), [&draft(code); 3].map(String::clone));
}

#[test]
fn junk_that_a_function_survives_is_no_type_and_is_counted() {
    let project = Project::new();
    let run = project.write("lib.js", "exports.isEmpty = (thing) => thing === exports;").run("lib.js --draft");
    run.says("still unknown: 1");
    has(&run.stdout, &["isEmpty(thing: unknown): boolean;"]);
}

#[test]
fn each_form_of_module_is_kept_and_the_bytes_repeat() {
    let code = "export default function pad(text) { return text.padStart(2); }\nexport const width = 2;";
    has(&draft(code), &["export default pad;", "export const width: number;"]);
    assert_eq!(draft(code), draft(code));
    has(
        &draft("var Tools = { twice: function (n) { return n * 2; } };"),
        &["declare const Tools", "twice(n: number): number;"],
    );
}

#[test]
fn real_use_gives_a_type_that_no_trial_finds() {
    let project = package("exports.log = (thing) => { JSON.stringify(thing); };");
    project.write("use.js", "require('pad').log(new Date());");
    let mut command = project.command(BINARY);
    let run: Run = command.args(["pad", "--draft", "--observe", "node use.js"]).output().unwrap().into();
    has(&run.exits(0).stdout, &["log(thing: Date): void;"]);
}

#[test]
fn a_types_folder_gets_a_whole_package_and_nothing_is_overwritten() {
    let project = package("module.exports = (text) => text.padStart(2);");
    project.run("pad").exits(2).says("--draft");
    project.run("pad --draft -o types/pad").exits(0);
    has(&project.read("types/pad/package.json"), &["\"@types/pad\"", "\"2.3.9999\""]);
    has(&project.read("types/pad/tsconfig.json"), &["pad-tests.ts"]);
    has(&project.read("types/pad/pad-tests.ts"), &["require(\"pad\")"]);
    project.write("types/pad/index.d.ts", "mine").run("pad --draft -o types/pad").exits(2).says("overwrites nothing");
    assert_eq!(project.read("types/pad/index.d.ts"), "mine");
}

#[test]
fn the_tests_of_a_types_folder_use_the_exported_names() {
    let project = Project::new();
    let manifest = serde_json::json!({ "name": "box", "version": "1.0.0", "type": "module", "main": "index.js" });
    project.json("node_modules/box/package.json", manifest);
    project.write("node_modules/box/index.js", "export default class Box {}\nexport const size = 1;");
    project.run("box --draft -o types/box").exits(0);
    assert!(project.read("types/box/box-tests.ts").ends_with("\nlib.default;\nlib.size;\n"));
}

#[test]
fn a_parameter_that_also_takes_a_function_does_not_get_the_type_function() {
    let text = caught_up(
        "exports.show = (text) => (typeof text === 'function' ? `${text()}` : text.trim());",
        "export function show(text: string): string;\n",
    );
    has(&text, &["text: string | ((...args: any[]) => unknown)"]);
}

#[test]
fn a_new_function_takes_the_types_of_its_siblings_or_else_of_a_draft() {
    let text = caught_up(
        "exports.clean = (version) => version.trim();
         exports.cut = (version, parts = 2) => version.split('.').slice(0, parts).join('.');
         exports.tidy = exports.clean;
         exports.make = (options = {}) => ({ size: options.size ?? 1 });",
        "export type Version = `${number}.${number}` | string;\nexport function clean(text: Version): string;\n",
    );
    has(&text, &["cut(version: Version, parts?: number): string;", "tidy(text: Version): string;"]);
    has(&text, &["make(options?: { size?: number }): { size: number };"]);
}

#[test]
fn a_new_class_option_and_word_get_their_types() {
    let text = caught_up(
        "exports.Queue = class { constructor(limit) { this.limit = limit + 1; } has(key) { return key.trim() === 'a'; } };
         exports.wrap = (options) => (options.width ?? 1) + (options.marks ?? []).map((mark) => mark.trim()).length;
         exports.align = (side) => { switch (side) { case 'left': return 0; case 'middle': return 1; case 'up': throw new Error(); } return 2; };",
        "export function wrap(options: { width?: number }): number;\nexport function align(side: 'left' | 'right'): number;\n",
    );
    has(
        &text,
        &["constructor(limit: number);", "has(key: string): boolean;", "marks?: ", "'left' | 'right' | 'middle')"],
    );
    assert!(!text.contains("marks?: unknown;"), "{text}");
}

#[test]
fn a_new_function_names_the_files_own_types_and_a_long_record_gets_a_name() {
    let text = caught_up(
        "exports.old = () => {};
         exports.move = (to) => to.line + to.column + 1 - to.line - to.column;
         exports.seal = (options = {}) => [options.clock?.(), options.width ?? 1, options.height ?? 1, options.depth ?? 1].length;",
        "export interface Position { line: number; column: number }\nexport interface Old { clock?: () => Date }\nexport function old(at: Position, options: Old): void;\n",
    );
    has(
        &text,
        &[
            "move(to: Position)",
            "seal(options?: SealOptions): number;",
            "    clock?: () => Date;\n}",
            "old(at: Position, options: Old)",
        ],
    );
}

#[test]
fn a_new_module_gets_a_file_of_its_own() {
    let project = Project::new();
    project
        .package(".", &[])
        .write("index.js", "exports.one = 1; exports.cut = require('./parts/cut');")
        .write("index.d.ts", "export const one: 1;\n");
    for name in ["a", "b", "c", "d", "e", "f", "g", "h"] {
        project
            .write(&format!("parts/{name}.js"), "exports.it = 1;")
            .write(&format!("parts/{name}.d.ts"), "export const it: number;");
    }
    project
        .write("parts/cut.js", "module.exports = (text) => text.trim();")
        .write("parts/pad.js", "exports.pad = (text) => text.padEnd(2);");
    project.run("--missing").says("the module ./parts/cut has no types");
    project.run("--missing --diff --unsafe-fixes").says("new file mode 100644\n--- /dev/null\n+++ b/parts/pad.d.ts");
    project.run("--missing --fix --unsafe-fixes").never_says("has no types");
    has(&project.read("parts/cut.d.ts"), &["require(\"../index\");", ".cut;"]);
    has(&project.read("parts/pad.d.ts"), &["pad(text: string): string;"]);
}

#[test]
fn a_draft_has_no_keys_of_trials_and_splits_a_signature_at_a_buffer_that_it_fills() {
    let text = draft(
        "const mark = Symbol(); exports.Box = class { constructor() { this[mark] = 1; } };
         exports.pick = (table, key) => table[key.trim()];
         /**\n * @param {number} [seed]\n * @param {Uint8Array} [buffer]\n * @param {number} [offset]\n */
         exports.id = function (seed, buffer, offset) { if (!buffer) return 'id'; buffer[offset || 0] = seed; return buffer; };
         exports.rule = function (text) { var width = arguments.length > 1 && arguments[1] !== undefined ? arguments[1] : 8; return text.padEnd(width); };",
    );
    has(
        &text,
        &[
            "id(seed?: number): string;",
            "buffer: Uint8Array, offset?: number): Uint8Array;",
            "rule(text: string, width?: number)",
        ],
    );
    assert!(!text.contains("@@") && !text.contains(" a?:"), "{text}");
}

fn documented_draft(code: &str, readme: &str) -> String {
    package(code).write("node_modules/pad/README.md", readme).run("pad --draft").exits(0).stdout.clone()
}

#[test]
fn a_check_finds_the_outputs_that_the_drafts_own_calls_did_not_reach() {
    let text = draft(
        "class Item { size() { return 1; } }
         exports.Item = Item;
         exports.Shelf = class {
           constructor() { this._items = []; }
           all() { return this._items.slice(); }
           stock() { this._items.push(new Item()); }
         };",
    );
    has(&text, &["all(): Item[];"]);
    assert!(!text.contains("symbol"), "{text}");
}

#[test]
fn a_callback_that_never_runs_has_the_parameters_that_the_code_passes() {
    let text = draft(
        "exports.watch = (onLine) => { if (process.env.NEVER) report(onLine, 'a', 1); };
         function report(listener, line, column) { listener(line, column); }",
    );
    has(&text, &["(line: string, column: number) => void"]);
}

#[test]
fn a_parameter_takes_what_the_library_itself_passes() {
    let text = draft(
        "class Pen { ink() { return 1; } }
         function keep(thing) { exports._kept = thing; }
         Object.assign(exports, { Pen, keep, reset() { keep(new Pen()); } });",
    );
    has(&text, &["keep(thing: Pen): void;"]);
}

#[test]
fn the_manual_gives_options_that_are_only_handed_on() {
    let code = "module.exports = (options) => { if (options.onerror) options.onerror(); hand(JSON.parse(JSON.stringify(options))); };
                function hand(all) { if (process.env.NEVER) console.log(all.gap, all.quiet); }";
    let text = documented_draft(
        code,
        "## Options\n- `gap`: Default is `1em`.\n- `quiet` (boolean)\n- `level` (number)\n- `gone`\n",
    );
    has(&text, &["gap?: string;", "quiet?: boolean;", "onerror?: "]);
    assert!(!text.contains("level") && !text.contains("gone") && !text.contains("Element"), "{text}");
}

#[test]
fn an_option_that_the_code_never_names_may_be_for_node() {
    let code = "module.exports = (options) => options.quiet || require('zlib').createGzip({ ...options });";
    has(&documented_draft(code, "## Options\n- `quiet` (boolean)\n- `level` (number)\n"), &["level?: number;"]);
}

#[test]
fn a_parsers_result_goes_by_its_text() {
    let code = "exports.load = (text) => { try { return JSON.parse(text.trim()); } catch { return text; } };";
    has(&draft(code), &["load(text: string): unknown;"]);
}

#[test]
fn a_class_that_cannot_be_made_has_the_methods_that_its_constructor_assigns() {
    let code = "exports.Screen = function Screen() { throw new Error('no display'); this.setSize = function (width, height = 1) {}; };";
    let code = code.replace("throw", "if (!process.env.DISPLAY_OF_TEST) throw");
    has(&draft(&code), &["setSize(width: number, height?: number): void;"]);
}

#[test]
fn the_readme_names_the_parameters_of_minified_code() {
    let code = format!("exports.cut=function(t,n){{return t.trim().slice(n)}};{}", "0;".repeat(300));
    has(&documented_draft(&code, "Call `cut(text, start)`."), &["cut(text: string, start: number)"]);
}

#[test]
fn a_fields_comment_gives_its_type_or_makes_it_private() {
    let text = draft(
        "exports.Job = class { constructor() {
           /** Who asked.
            * @type {?string} */
           this.owner = null;
           /** @private */
           this.steps = 0;
         } };",
    );
    has(&text, &["/** Who asked. */", "owner: string | null;"]);
    assert!(!text.contains("steps"), "{text}");
}

#[test]
fn an_old_class_of_errors_the_global_object_and_computed_constants_keep_their_nature() {
    let text = draft(
        "exports.Mishap = function (reason) { this.reason = reason.trim(); };
         exports.Mishap.prototype = new Error();
         exports.scope = globalThis;
         exports.SIDES = Object.fromEntries(['left', 'right'].map((it) => [it.toUpperCase(), it]));",
    );
    has(&text, &["class Mishap extends Error", "scope: typeof globalThis;", "LEFT: string"]);
}

#[test]
fn an_addition_that_a_check_refutes_leaves_its_neighbours_their_types() {
    let text = caught_up(
        "exports.one = () => 1;
         exports.trim = (text) => text.trim();
         exports[['hid', 'den'].join('')] = (text) => text.trim();",
        "export function one(): number;\n",
    );
    has(&text, &["trim(text: string): string;"]);
}

#[test]
fn the_options_of_another_function_are_not_noted_for_being_alike() {
    let project = pair(
        "exports.open = (options) => options.host + options.port + options.user;
         exports._old = (options) => options.host + options.port + options.user + options.legacy;",
        "export function open(options: { host?: string; port?: number; user?: string }): unknown;\n",
    );
    assert!(!project.run("lib.js lib.d.ts --missing").stdout.contains("legacy"));
}

#[test]
fn an_instance_of_a_class_that_has_no_type_is_not_called_an_object() {
    let project = pair("class Big {}\nexports.stamp = () => new Big();", "export function stamp(): bigint;\n");
    assert_eq!(project.run("lib.js lib.d.ts --diff --unsafe-fixes").exits(1).stdout, "");
}

#[test]
fn handlers_that_users_set_are_members() {
    let text = draft(
        "const fire = (target, name, data) => target[name] && target[name](data);
         exports.Feed = class {
           constructor() { this.onclose = null; }
           push(line) { fire(this, 'online', line.trim()); if (this.oncount) this.oncount(1); }
           close() { if (this.onclose) this.onclose(true); }
         };",
    );
    has(&text, &["online?: (value: string) => void;", "oncount?: (value: number) => void;"]);
    has(&text, &["onclose: ((value: boolean) => void) | null;"]);
}

#[test]
fn a_callback_that_may_move_up_has_a_signature_of_its_own() {
    let text = draft(
        "exports.open = function (path, options, done) {
           if (typeof options === 'function') { done = options; options = {}; }
           setImmediate(done, null, path.trim().length + (options.extra ? 1 : 0));
         };",
    );
    has(&text, &["open(path: string, done: (", "open(path: string, options: OpenOptions, done"]);
    let text = draft(
        "exports.Job = class { constructor(options, done) {
           if (typeof options === 'function') { done = options; options = {}; }
           done(options.extra ? 1 : 0);
         } };",
    );
    has(&text, &["constructor(done: ", "constructor(options: JobOptions, done: "]);
}

#[test]
fn a_class_takes_the_options_that_it_keeps_and_has_its_own_statics() {
    let text = draft(
        "exports.Paint = class { constructor(look) { this.gloss = 1; this.tint = 'red'; for (const key in look) this[key] = look[key]; } };
         exports.Feed = class extends require('events') { static open(name) { return name.trim(); } };",
    );
    has(&text, &["gloss?: number;", "tint?: string;", "static open(name: string): string;"]);
}

#[test]
fn a_class_that_is_not_exported_is_known_without_a_call() {
    let text = draft(
        "function Login(name) { this.name = name; }
         exports.parse = function (header) { return /^Basic \\d{9}x$/.test(header) ? new Login(header.trim()) : undefined; };",
    );
    has(&text, &["parse(header: string): Login | undefined;", "name: string;"]);
}

#[test]
fn methods_that_one_loop_makes_have_the_parameters_of_their_namesakes() {
    let text = draft(
        "const tools = { pad: (text, width) => text.padEnd(width), cut: (text, end) => text.slice(0, end * 1), up: (text) => text.trim() };
         function Chain(text) { this._text = text.trim(); }
         for (const name in tools) Chain.prototype[name] = function () { return tools[name](this._text, ...arguments); };
         module.exports = { Chain, ...tools };",
    );
    has(&text, &["    pad(width: number): string;", "    up(): string;"]);
}

#[test]
fn a_callback_has_the_this_that_it_gets() {
    let text = draft(
        "class Builder { field(name) { name.trim(); } }
         exports.build = (setup) => { setup.call(new Builder()); };",
    );
    has(&text, &["setup: (this: Builder"]);
}

#[test]
fn a_constructor_has_a_comment_of_its_own() {
    let text = draft(
        "/** A line. */
         exports.Line = class {
           /**
            * @param {(string|string[])} words What it says.
            */
           constructor(words) { this._all = words; }
         };",
    );
    has(&text, &["constructor(words: string | string[]);", "A line."]);
}

#[test]
fn an_addition_keeps_the_null_that_its_namesakes_lack() {
    let code =
        "exports.open = (done) => done(new Error('no')); exports.close = (done) => { let err = null; done(err); };";
    has(&caught_up(code, "export function open(done: (err: Error) => void): void;\n"), &["err: Error | null"]);
}

#[test]
fn an_option_that_is_called_elsewhere_is_more_than_a_flag() {
    let text = draft(
        "const all = new Map();
         exports.add = (options) => { all.set(1, JSON.parse('{}')); return options.shape ? 1 : 0; };
         exports.run = () => { const { shape } = all.get(1) ?? {}; return typeof shape === 'function' ? shape(1) : 0; };",
    );
    has(&text, &["shape?: boolean | (("]);
}

#[test]
fn an_added_class_imports_the_class_of_node_that_it_extends() {
    let code = "exports.size = 1; exports.Sink = class extends require('stream').Writable { drain() { return 1; } };";
    let text = caught_up(
        code,
        "/// <reference types=\"node\" />\nimport { Duplex } from \"stream\";\nexport const size: number;\nexport type Both = Duplex;\n",
    );
    has(&text, &["import { Duplex, Writable } from \"stream\";", "class Sink extends Writable {"]);
}

#[test]
fn an_interface_keeps_an_override_that_gives_something_else() {
    let text = draft(
        "class Base { size() { return 1; } }
         class Named extends Base { size() { return 'one'; } }
         exports.base = () => new Base(); exports.named = () => new Named();",
    );
    has(&text, &["size(): number;", "size(): string;"]);
}
