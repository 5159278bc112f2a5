//! Packages with several builds or large entries.

use serde_json::json;

use crate::project::Project;

fn dual(commonjs: &str, module_types: &str) -> Project {
    let project = Project::new();
    project.json("package.json", json!({ "name": "a", "exports": { "import": "./a.mjs", "require": "./a.cjs" } }));
    project.write("a.cjs", commonjs).write("a.d.cts", "export function size(): number;");
    project.write("a.mjs", "export const size = () => '';").write("a.d.mts", module_types);
    project
}

#[test]
fn a_copy_of_the_declarations_is_counted_once() {
    let target = dual("exports.size = () => 1;", "export function size(): number;").run("--format json").target();
    assert_eq!(target.coverage.signatures, 1);
}

#[test]
fn declarations_that_differ_are_both_checked() {
    let target = dual("exports.size = () => 1;", "export function size(): boolean;").run("--format json").target();
    assert_eq!((target.coverage.signatures, target.findings.len()), (2, 1));
}

#[test]
fn the_second_build_is_called_when_the_first_does_not_load() {
    dual("throw new Error('no');", "export function size(): number;").run("").exits(1).says("returns the string");
}

fn large(text: &str) -> String {
    format!("{text}\n//{}", " ".repeat(1_300_000))
}

#[test]
fn the_entries_of_a_large_library_each_end_in_their_own_environment() {
    let project = Project::new();
    project.json("package.json", json!({ "name": "a" }));
    project.write("index.js", large("exports.a = 1;")).write("index.d.ts", "export const a: number;");
    let plain = (0..8).map(|number| (format!("plain{number}"), "exports.size = () => 1;"));
    let others = [
        ("broken", "throw new Error('no');"),
        ("page", "const { body } = document; exports.size = () => body.tagName;"),
        // This one is tried in a browser, and does no better there.
        ("torn", "exports.size = () => ''; if (typeof window === 'number') exports.extra = 1;"),
    ];
    for (name, code) in plain.chain(others.map(|(name, code)| (name.to_owned(), code))) {
        let extra = if name == "torn" { "export const extra: number;" } else { "" };
        project
            .write(&format!("{name}.js"), code)
            .write(&format!("{name}.d.ts"), format!("export function size(): number; {extra}"));
    }
    let run = project.check("");
    let mut ids = run.exits(1).ids();
    ids.sort();
    assert_eq!(ids, ["missing-member:./torn:extra", "return-type:./page:size()", "return-type:./torn:size()"]);
    let entries = run.target().entries;
    let places: Vec<_> = entries
        .iter()
        .filter(|it| it.environment.as_deref() != Some("node"))
        .map(|it| (&*it.subpath, it.environment.as_deref()))
        .collect();
    assert_eq!((entries.len(), places), (12, vec![("./broken", None), ("./page", Some("browser"))]));
}

#[test]
fn a_large_entry_beside_the_root_gets_every_phase() {
    let project = Project::new();
    project.json("package.json", json!({ "name": "a", "exports": { "./large": "./large.js" } }));
    project.write("large.js", "const word = () => 'sesame'; exports.open = (key) => (key === word() ? null : key);");
    project.write("large.d.ts", large("export function open(key: string): string;"));
    project.run("").exits(1).says("open(\"sesame\")");
}

#[test]
fn members_that_come_later_or_from_another_build_are_set_aside() {
    let project = Project::new();
    project.json(
        "package.json",
        json!({ "name": "a", "main": "node.js", "browser": { "./node.js": "./page.js" }, "types": "a.d.ts" }),
    );
    project.write("node.js", "const api = { a: 1, b: 1, start() { api.clock = 1; } }; module.exports = api;");
    project.write("page.js", "module.exports = { start() {}, refresh() {} };");
    project.write(
        "a.d.ts",
        "declare const a: { a: 1; b: 1; start(): void; clock: number; refresh(): void; lost: 1 }; export = a;",
    );
    let target = project.run("--format json --no-calls").target();
    assert_eq!(target.findings.iter().map(|it| &it.path).collect::<Vec<_>>(), ["lost"]);
    assert_eq!(target.set_aside.iter().map(|it| &it.reason).collect::<Vec<_>>(), ["set-later", "other-build"]);
}
