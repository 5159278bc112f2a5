//! Each fault is said once, on the line to edit, and what is set aside is counted.

use std::collections::BTreeSet;

use serde_json::json;

use crate::project::{Project, pair};

const PAIR: &str = "lib.js lib.d.ts";

/// Asserts that there is no finding, and gives the reasons of what was set aside.
fn only_set_aside(code: &str, types: &str) -> Vec<String> {
    let target = pair(code, types).check(PAIR).exits(0).target();
    assert_eq!(target.findings, []);
    target.set_aside.into_iter().map(|it| it.reason).collect()
}

fn causes(project: &Project) -> (usize, usize) {
    let findings = project.check(PAIR).target().findings;
    (findings.iter().map(|it| it.cause.clone().unwrap()).collect::<BTreeSet<_>>().len(), findings.len())
}

/// `lib` uses the types of `base`, whose class has a member that does not exist.
fn with_dependency(code: &str, types: &str) -> Project {
    let project = Project::new();
    project.json("node_modules/base/package.json", json!({ "name": "base" }));
    project.write("node_modules/base/index.js", "exports.Base = class { open() {} };");
    project.write("node_modules/base/index.d.ts", "export class Base { open(): void; state: number }");
    project.json("node_modules/lib/package.json", json!({ "name": "lib", "dependencies": { "base": "1" } }));
    project.write("node_modules/lib/index.js", code).write("node_modules/lib/index.d.ts", types);
    project
}

#[test]
fn a_fault_in_the_types_of_a_dependency_is_set_aside_with_its_name() {
    let project = with_dependency(
        "exports.Door = class extends require('base').Base {};",
        "import { Base } from 'base'; export class Door extends Base {}",
    );
    let aside = project.check("lib").exits(0).target().set_aside.remove(0);
    assert_eq!((&*aside.reason, aside.package.as_deref(), aside.count), ("dependency", Some("base"), 1));
    assert_eq!(aside.findings, []);
    project.run("lib").says("base").never_says("state is declared");
    project.run("lib --set-aside").exits(0).says("state is declared");
}

#[test]
fn the_misuse_of_a_dependency_is_blamed_on_the_line_that_takes_its_type() {
    let project = with_dependency(
        "exports.Door = class { state = 1 };",
        "import { Base } from 'base';\n\nexport class Door extends Base {}",
    );
    let finding = project.check("lib").exits(1).target().findings.remove(0);
    assert_eq!((&*finding.declaration.file, finding.declaration.line), ("node_modules/lib/index.d.ts", 3));
}

const BOXES: &str = "exports.small = () => ({ size: 1 }); exports.large = () => ({ size: 9 });
                     exports.named = () => ({ size: 'tall' });";

fn box_types(comment: &str) -> String {
    format!(
        "export interface Box {{\n{comment}\n size: number }}
         export function small(): Box;
         export function large(): Box;
         export function named(): Box;"
    )
}

#[test]
fn the_one_function_that_makes_a_bad_object_is_blamed() {
    let findings = pair(BOXES, &box_types("")).check(PAIR).exits(1).target().findings;
    assert_eq!(findings.iter().map(|it| (&*it.path, it.declaration.line)).collect::<Vec<_>>(), [("named()", 6)]);
    assert_eq!(findings[0].formerly, ["member-type:named().size"]);
}

#[test]
fn a_finding_that_moved_is_still_accepted_on_its_old_line() {
    pair(BOXES, &box_types("// tscheck-ignore member-type: known")).run(PAIR).exits(0);

    let project = pair(BOXES, &box_types(""));
    let entries = json!({ "member-type:named().size": { "message": "size is declared as number" } });
    project.json("old.json", json!({ "version": 1, "targets": { "lib.d.ts": entries } }));
    let target = project.check(&format!("{PAIR} --baseline old.json")).exits(0).target();
    assert_eq!((target.accepted.len(), target.stale.len()), (1, 0));
}

#[test]
fn a_null_stays_on_the_member() {
    let findings = pair(&BOXES.replace("'tall'", "null"), &box_types("")).check(PAIR).exits(1).target().findings;
    assert_eq!(findings.iter().map(|it| it.declaration.line).collect::<Vec<_>>(), [3]);
}

#[test]
fn a_timer_handle_is_set_aside() {
    let reasons = only_set_aside("exports.soon = () => setTimeout(() => {}, 1);", "export function soon(): number;");
    assert_eq!(reasons, ["timer-handle"]);
}

#[test]
fn a_result_that_spells_out_a_misuse_is_set_aside() {
    let types = "export function wrap(text: number): 'numbers cannot be wrapped';";
    assert_eq!(only_set_aside("exports.wrap = (text) => [text];", types), ["misuse-message"]);
}

#[test]
fn a_setter_with_no_getter_is_set_aside() {
    let reasons = only_set_aside("exports.it = { set level(value) {} };", "export const it: { level: number };");
    assert_eq!(reasons, ["setter-only"]);
}

#[test]
fn the_state_that_a_prototype_lacks_is_set_aside() {
    let reasons = only_set_aside(
        "exports.proto = { a() {}, b() {}, c() {} };",
        "export const proto: { a(): void; b(): void; c(): void; x: number; y: string; z: boolean };",
    );
    assert_eq!(reasons, ["prototype"]);
}

#[test]
fn what_follows_an_error_in_a_callback_is_set_aside_whatever_the_names() {
    let types = "export function load(done: (trouble: Error | null, text: string) => void): void;";
    assert_eq!(only_set_aside("exports.load = (done) => { done(new Error('no')); };", types), ["after-error"]);

    let project =
        pair("exports.on = (f) => { f(1, 2); };", "export function on(f: (e: number, b: string) => void): void;");
    project.run(PAIR).exits(1).says("`b`");
}

#[test]
fn one_misnamed_field_on_many_constants_is_one_cause_in_every_format() {
    let names = ["red", "green", "blue"];
    let code: String = names.iter().map(|name| format!("exports.{name} = {{ label: '' }};")).collect();
    let types: String = names.iter().map(|name| format!("export const {name}: {{ title: string }};\n")).collect();
    let project = pair(&code, &types);
    assert_eq!(causes(&project), (1, 3));
    for format in ["pretty", "concise", "markdown", "github"] {
        let output = project.run(&format!("{PAIR} --format {format}")).stdout;
        let said = output.matches("title is declared").count() - output.matches("mismatch: title").count();
        assert!(said == 1 && output.contains("lib.d.ts:3"), "{format}: {output}");
    }
}

#[test]
fn absent_functions_are_separate_causes_unless_their_type_has_many() {
    let real: String = (0..9).map(|n| format!("real{n}() {{}},")).collect();
    let declared: String = (0..9).map(|n| format!("real{n}(): void;")).collect();
    let with_absent = |count: usize| {
        let absent: String = (0..count).map(|n| format!("{}(): void;\n", "xyz".repeat(n + 1))).collect();
        causes(&pair(&format!("exports.it = {{ {real} }};"), &format!("export const it: {{ {declared}\n{absent} }};")))
    };
    assert_eq!([with_absent(2), with_absent(6)], [(2, 2), (1, 6)]);
}

#[test]
fn messages_use_the_words_of_the_declaration() {
    let project = pair(
        "class t { first() {} copy() { return new e(); } } class e {} module.exports = { Table: t, Row: e };",
        "export class Table<K> { first(): K; copy(): this }\nexport class Row {}",
    );
    project.run(PAIR).exits(1).says("declared to return K").says("an instance of Row").never_says("instance of e");
}

#[test]
fn a_mixin_takes_the_parameters_of_its_base() {
    let project = pair(
        "class Base { constructor(name) { this.name = name; } } exports.Base = Base; exports.Mixed = class extends Base {};",
        "export class Base { constructor(name: string); name: string }
         export const Mixed: { new (...rest: any[]): { extra?: 1 } } & typeof Base;",
    );
    assert_eq!(project.check(PAIR).exits(0).target().findings, []);
}

#[test]
fn a_generator_is_sent_its_declared_value() {
    let project = pair(
        "exports.echo = function* () { let said = ''; for (let i = 0; i < 9; i++) said = yield said; };",
        "export function echo(): Generator<string, void, string>;",
    );
    assert_eq!(project.check(PAIR).exits(0).target().findings, []);
}

#[test]
fn no_call_names_a_folder_of_the_system() {
    let project = pair(
        "exports.at = (place) => ['/etc', '../up', '__proto__'].includes(place) ? 1 : '';",
        "/** `at('/etc')`, `at('../up')`, `at('__proto__')` */ export function at(place: string): string;",
    );
    project.run(&format!("{PAIR} --no-analysis")).exits(0);
}

#[test]
fn the_last_line_counts_undeclared_members_until_they_are_listed() {
    let project = pair("exports.a = exports.b = exports.c = 1;", "export const a: number;");
    project.run(PAIR).exits(0).says("--missing lists 2 undeclared members");
    project.run(&format!("{PAIR} --missing")).exits(0).never_says("--missing lists");
}

#[test]
fn what_an_error_explains_gets_no_note() {
    let project = pair(
        "exports.isEmpty = () => true; exports.visit = async (each) => { if (each) each(); return true; };",
        "export function isEmtpy(): boolean; export function visit(each: () => void): boolean;",
    );
    let findings = project.check(&format!("{PAIR} --missing")).target().findings;
    let says = |text: &str| findings.iter().filter(|it| it.message.contains(text)).count();
    assert_eq!((says("isEmtpy is declared"), says("visit() is declared")), (1, 1));
    assert!(
        findings.iter().all(|it| it.rule != "undeclared-member" && !it.message.contains("is left out")),
        "{findings:?}"
    );
}

#[test]
fn what_a_made_up_function_or_type_argument_decides_is_set_aside() {
    let project = pair(
"exports.print = (revive) => [revive][0].apply(null, []);
 exports.mark = (mask) => ({ all: Object.fromEntries(['a', 'b'].map((key) => [key, { kind: key in mask ? 'on' : 'off' }])) });",
"export function print(revive: Function): string;
 export interface On { kind: 'on' }
 export type Mask = { [key: string]: true | undefined };
 export function mark<M extends Mask>(mask: M): { all: { [K in keyof M]: On } };",
);
    let target = project.check(&format!("{PAIR} --no-analysis")).exits(0).target();
    assert_eq!(target.set_aside.iter().map(|it| &it.reason).collect::<Vec<_>>(), ["type-argument", "guess"]);
}

fn paths_listed(code: &str, types: &str, readme: &str) -> Vec<Vec<String>> {
    let project = Project::new();
    project.package(".", &[]).write("index.js", code).write("index.d.ts", types).write("README.md", readme);
    let target = project.run("--missing --format json").target();
    let causes = target.causes().into_iter().map(|cause| [vec![cause.first], cause.others].concat());
    causes.map(|findings| findings.iter().map(|it| it.path.clone()).collect()).collect()
}

#[test]
fn what_the_readme_mentions_is_listed_first() {
    let code = "exports.a = 1; exports.flush = () => {}; exports.open = () => {};";
    assert_eq!(paths_listed(code, "export const a: number;", "Call `open()` to flush."), [["open"], ["flush"]]);
}

#[test]
fn a_namespace_and_a_function_with_two_names_are_one_cause_each() {
    let code = "exports.a = 1; exports.dom = { find() {}, hide() {} }; exports.end = exports.stop = () => {};";
    let listed = paths_listed(code, "export const a: number;", "`dom.find()`");
    assert_eq!(listed, [&["dom", "dom.find"][..], &["end", "stop"]]);
}

#[test]
fn private_functions_and_const_enums_are_not_undeclared() {
    let code = "exports.a = 1; exports.Level = { Low: 0 };\n/** @private */\nexports.reset = function () {};";
    assert!(paths_listed(code, "export const a: number; export const enum Level { Low }", "").is_empty());
}

#[test]
fn a_deprecated_function_is_not_worth_declaring() {
    let code = "exports.a = 1;\n/** @deprecated */\nexports.halt = () => {};\n/** Stops. */\nexports.stop = () => {};";
    assert_eq!(paths_listed(code, "export const a: number;", "`halt()` and `stop()`"), [["stop"]]);
}

#[test]
fn many_undocumented_members_that_the_library_uses_are_its_machinery() {
    let code = "exports.link = { open() { this.a1(); this.a2(); this.a3(); this.a4(); }, close() {}, \
                a1() {}, a2() {}, a3() {}, a4() {} };";
    assert_eq!(paths_listed(code, "export const link: { open(): void };", ""), [["link.close"]]);
}

#[test]
fn a_member_named_like_a_collections_is_listed_though_such_names_are_used() {
    let code = "const all = new Map(); exports.Cache = class { get(key) { return all.has(key) && all.delete(key) && all.size && all.clear(); } \
                has() {} delete() {} get size() { return 0; } clear() {} };";
    let listed = paths_listed(code, "export class Cache { get(key: string): unknown }", "").concat();
    assert_eq!(listed, ["clear", "delete", "has", "size"].map(|name| format!("Cache.prototype.{name}")));
}

#[test]
fn a_flood_of_members_and_what_a_thorough_manual_leaves_out_are_internal() {
    let flood: String = (0..20).map(|n| format!("exports.node{n} = () => {n};")).collect();
    assert_eq!(paths_listed(&format!("exports.a = 1; {flood}"), "export const a: number;", "`node7()`"), [["node7"]]);
    let code = "function step() {} exports.a = exports.b = exports.c = exports.d = 1; exports.step = step; exports.run = () => step();";
    let types = "export const a: 1, b: 1, c: 1, d: 1;";
    assert_eq!(paths_listed(code, types, "").concat(), ["run", "step"]);
    assert_eq!(paths_listed(code, types, "`a`, `b`, `c` and `d`"), [["run"]]);
}

#[test]
fn the_count_on_the_last_line_is_that_of_the_notes() {
    let project = pair(
        "exports.make = () => ({ one() {}, two() {} }); exports.self = exports; exports.extra = 1;
         /** @private */
         exports.hidden = () => {};",
        "export function make(): { one(): void };",
    );
    project.run(PAIR).exits(0).says("--missing lists 2 undeclared members").never_says("set aside");
    assert_eq!(project.check(&format!("{PAIR} --missing")).target().findings.len(), 2);
}

#[test]
fn the_readme_shows_further_options_kinds_and_shorter_calls() {
    let code = "exports.wrap = (text, options) => require('./inner')[text](options); exports.pad = (text, width) => width ? text : text;";
    let types = "export function wrap(text: string, options: { a?: 1; b?: 1; c?: 1 }): void;\nexport function pad(text: string, width: number): string;";
    let project = Project::new();
    project.package(".", &[]).write("index.js", format!("require('./inner'); {code}")).write("index.d.ts", types);
    project.write(
        "inner.js",
        "const read = (it) => [it.a, it.b, it.c].length; exports.x = (it) => read(it) + [it][0].indent;",
    );
    project
        .write("README.md", "`pad(1, 2)` or `pad('a')`")
        .write("docs/api.md", "- `a`\n- `b`\n- `c`\n- `indent`\n- `unread`");
    let paths: Vec<_> =
        project.run("--missing --no-calls --format json").target().findings.into_iter().map(|it| it.path).collect();
    assert_eq!(paths, ["wrap(options.indent)", "pad(text)", "pad(width)"]);
}

#[test]
fn siblings_that_never_give_their_declared_class_are_one_cause() {
    let code = "const all = new Set(); exports.Spec = class { run() {} };\n\
                exports.add = (name) => { all.add(name); };\nexports.drop = (name) => { all.delete(name); };";
    let types = "export class Spec { run(): void }\nexport function add(name: string): Spec;\nexport function drop(name: string): Spec;";
    assert_eq!(causes(&pair(code, types)), (1, 2));
}

#[test]
fn a_constant_with_another_number_is_replaced_and_not_widened() {
    let project = pair("const Step = 7683; exports.Step = Step;", "export const Step: 7283;");
    project.run(PAIR).says("+export const Step: 7683;");
}

#[test]
fn so_is_that_which_a_results_own_heir_of_the_prototype_lacks() {
    let code = "exports.proto = { a() { return this.x; }, b() { return this.y; }, c() { return this.z; } };\n\
                exports.make = () => ({ heir: Object.create(exports.proto) });";
    let types = "interface It { a(): void; b(): void; c(): void; x: number; y: string; z: boolean }\n\
                 export const proto: It;\nexport function make(): { heir: It };";
    assert_eq!(only_set_aside(code, types), ["prototype"]);
}

#[test]
fn a_result_that_is_wrong_only_for_an_empty_list_is_set_aside() {
    let code = "exports.sum = (all) => all.length === 0 ? '' : all.reduce((a, b) => a + b);";
    assert_eq!(only_set_aside(code, "export function sum(all: number[]): number;"), ["empty-list"]);
}

#[test]
fn a_made_up_word_that_comes_back_is_no_finding() {
    let code = "exports.open = (options) => ({ mode: options.mode.trim() });";
    only_set_aside(code, "export function open(options: { mode: string }): { mode: 'read' | 'write' };");
}

#[test]
fn a_parameter_that_only_the_library_passes_is_no_note() {
    let types = "export function depth(tree: object): number;";
    let notes = |call: &str| {
        let code = format!(
            "function depth(tree, level) {{ level = level || 0; return tree.inner ? {call} : level; }} exports.depth = depth;"
        );
        pair(&code, types).check("lib.js lib.d.ts --missing").target().findings.len()
    };
    assert_eq!((notes("depth(tree.inner, level + 1)"), notes("level + 1")), (0, 1));
}
