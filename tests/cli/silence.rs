//! What could not be checked never passes without a word.

use std::os::unix::fs::PermissionsExt;

use report::Status;
use serde_json::json;

use crate::project::{Project, declaring, pair};

#[test]
fn linked_dependencies_load_in_every_process() {
    let mut project = Project::new();
    let store = |name: &str| format!("node_modules/.pnpm/{name}@1/node_modules/{name}");
    let needs = json!({ "dep": "1", "member": "1", "absent": "1" });
    project.json(&format!("{}/package.json", store("lib")), json!({ "name": "lib", "dependencies": needs }));
    let code = "try { require('unlisted'); } catch (error) { if (error.code !== 'MODULE_NOT_FOUND') throw error; }
                exports.size = () => `${require('dep').real + require('member').real}`; exports.size();";
    project.write(&format!("{}/index.js", store("lib")), code);
    project.write(&format!("{}/index.d.ts", store("lib")), "export function size(): number;");
    project.package(&store("dep"), &[]).package("packages/member", &[]).write("packages/member/.env", "");
    project.json("package.json", json!({ "workspaces": ["packages/*"] })).link("node_modules/lib", &store("lib"));
    project.link("node_modules/.pnpm/lib@1/node_modules/dep", &store("dep"));
    project.link("node_modules/.pnpm/lib@1/node_modules/member", "packages/member");
    project.variables.push(("FORCE_COLOR", "1".into()));
    project.in_both_containments(|project| assert_eq!(project.check("lib").exits(1).ids(), ["return-type:size()"]));
}

#[test]
fn a_process_for_calls_that_cannot_start_fails_the_target() {
    let mut project = pair(
        "if (process.permission && !process.execArgv.includes('--allow-inspector')) throw new Error('not like this');
         exports.size = () => '';",
        "export function size(): number;",
    );
    project.variables.push(("TSCHECK_KERNEL_CONTAINMENT", "off".into()));
    let run = project.run("lib.js lib.d.ts");
    run.exits(2).says("no process could take the calls").says("not like this").says("warning[return-type]");
}

#[test]
fn a_process_for_replays_that_cannot_start_fails_the_target() {
    let project = pair("exports.first = Math.random();", "export const first: string;");
    let first = project.check("lib.js lib.d.ts").target().findings.remove(0).message;
    let digits = first.rsplit(' ').next().unwrap();
    // Replays have a seed of their own.
    project
        .write("lib.js", format!("if ((exports.first = Math.random()) !== {digits}) throw new Error('another seed');"));
    project.run("lib.js lib.d.ts").exits(2).says("no process could replay the witnesses").says("another seed");
}

#[test]
fn a_process_that_dies_while_it_is_read_fails_the_target() {
    let project = pair(
        "module.exports = { get big() { const all = []; for (;;) all.push(Buffer.alloc(1 << 24, 1)); } };",
        "export const big: number;",
    );
    project.run("lib.js lib.d.ts --memory 128 --call-timeout 10").exits(2).says("ended while it was being read");
}

#[test]
fn a_node_that_cannot_name_its_flags_is_refused() {
    let mut project = pair("exports.real = 1;", &declaring(&["absent"]));
    project.write("bin/node", "");
    project.variables.push(("TSCHECK_KERNEL_CONTAINMENT", "off".into()));
    std::fs::set_permissions(project.root.join("bin/node"), PermissionsExt::from_mode(0o755)).unwrap();
    project.run("lib.js lib.d.ts --node bin/node").exits(2).says("does not behave like Node");
}

#[test]
fn a_standard_type_is_judged_although_a_unique_symbol_names_a_member() {
    let project = pair(
        "exports.open = () => ({ size: 1 });",
        "import { Readable } from 'stream';\nexport function open(): Readable;",
    );
    project.json("node_modules/@types/node/package.json", json!({ "name": "@types/node" })).write(
        "node_modules/@types/node/index.d.ts",
        "declare module 'stream' { const key: unique symbol; class Readable { [key](): void; read(): void; pause(): void } }",
    );
    assert_eq!(project.check("lib.js lib.d.ts").exits(1).ids(), ["return-type:open()"]);
}

#[test]
fn coverage_counts_the_members_of_results_and_names_what_it_left() {
    let project = pair(
        "exports.day = () => ({ year: () => 1, fail() { throw new Error(); } });
         exports.week = () => { throw new Error(); };",
        "interface Day { year(): number; fail(unit: string): number }
         interface Week { start: Day }
         export function day(): Day;
         export function week(): Week;",
    );
    let coverage = project.check("lib.js lib.d.ts").target().coverage;
    assert_eq!((coverage.checked, coverage.members, coverage.called, coverage.signatures), (4, 5, 2, 4));
    assert_eq!(coverage.unchecked_names["every call threw"], ["day().fail(string)", "week()"]);
    assert_eq!(coverage.unchecked_names["no instance to look at"], ["week().start"]);
    assert!(coverage.unchecked.iter().all(|(reason, count)| coverage.unchecked_names[reason].len() == *count));
}

#[test]
fn types_that_claim_nothing_are_failed_or_skipped() {
    let project = Project::new();
    project.package(".", &[]);
    let cases = [
        ("// To do.", Status::Failed, "are empty"),
        ("export * from './nowhere';", Status::Failed, "could be resolved"),
        ("export interface A { b: string }", Status::Skipped, "declare no value"),
        ("declare namespace A { type B = 1 }\nexport = A;", Status::Skipped, "declare no value"),
        ("export {};\ndeclare global { interface String { shout(): string } }", Status::Skipped, "does not set"),
    ];
    for (types, status, reason) in cases {
        let target = project.write("index.d.ts", types).check("").target();
        assert_eq!((target.status, target.reason.is_some_and(|it| it.contains(reason))), (status, true), "{types}");
        project.run("").never_says("No errors");
    }
}

#[test]
fn a_tsconfig_that_cannot_be_used_is_named() {
    let project = Project::new();
    project.package(".", &[]).package("node_modules/lib", &[]);
    project.write("tsconfig.json", "{ \"compilerOptions\": ").run("").exits(2).says("tsconfig.json is not valid JSON");
    project.write("tsconfig.json", "{ \"extends\": \"./tsconfig.json\" }").run("").exits(2).says("extends itself");
    project.write("tsconfig.json", "{ \"extends\": \"./base\" }").run("").exits(0).says("which was not found");
    project.write("node_modules/lib/tsconfig.json", "[").run("lib").exits(0).says("its options are not used");
}

#[test]
fn a_reference_to_absent_types_is_named() {
    let project = pair("exports.real = 1;", &format!("/// <reference types=\"nowhere\" />\n{}", declaring(&[])));
    project.run("lib.js lib.d.ts").exits(0).says("refer to \"nowhere\"");
}

#[test]
fn an_es_module_with_a_byte_order_mark_loads_in_both_containments() {
    let mut project = Project::new();
    project.json("node_modules/lib/package.json", json!({ "name": "lib", "type": "module" }));
    project.write("node_modules/lib/index.js", "\u{feff}export const size = () => '';");
    project.write("node_modules/lib/index.d.ts", "export function size(): number;");
    project.in_both_containments(|project| assert_eq!(project.check("lib").exits(1).ids(), ["return-type:size()"]));
}

#[test]
fn members_inherited_from_too_far_up_are_named_as_unchecked() {
    let chain: String = (0..200).map(|n| format!("interface I{n} extends I{} {{ }}\n", n + 1)).collect();
    let project = pair("exports.it = {};", &format!("{chain}interface I200 {{ far: 1 }}\nexport const it: I0;"));
    project.check("lib.js lib.d.ts").exits(0).says("members that could not be listed");
}
