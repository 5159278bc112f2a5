//! Every module that a user can import is an entry.

use report::Status;
use serde_json::{Value, json};

use crate::project::{CODE, Project, declaring};

/// With more than a handful, entries share a process.
fn crowd(project: &Project) {
    for number in 0..10 {
        project.write(&format!("z{number}.js"), CODE).write(&format!("z{number}.d.ts"), declaring(&[]));
    }
}

fn package(mut manifest: Value, modules: &[(&str, &[&str])]) -> Project {
    let project = Project::new();
    manifest["name"] = "a".into();
    project.json("package.json", manifest);
    for (module, absent) in modules {
        project.write(&format!("{module}.js"), CODE).write(&format!("{module}.d.ts"), declaring(absent));
    }
    project
}

#[test]
fn without_exports_each_declaration_file_with_a_script_is_checked() {
    let project =
        package(json!({}), &[("index", &[]), ("lib/b", &["x"]), ("lib/c/index", &["y"]), (".hidden/d", &["z"])]);
    project.write("types.d.ts", "export interface A {}").write("types.js", "throw new Error('never loaded')");
    let run = project.check("");
    assert_eq!(run.exits(1).ids(), ["missing-member:./lib/b:x", "missing-member:./lib/c:y"]);
    assert_eq!(
        run.target().entries.iter().map(|entry| &entry.subpath).collect::<Vec<_>>(),
        [".", "./lib/b", "./lib/c"]
    );
}

#[test]
fn wildcards_lead_to_entries_and_null_hides_them() {
    let exports = json!({ ".": "./index.js", "./*": "./lib/*.js", "./private/*": null });
    let modules: &[(&str, &[&str])] =
        &[("index", &[]), ("lib/b", &["x"]), ("lib/private/c", &["y"]), ("other", &["z"])];
    assert_eq!(package(json!({ "exports": exports }), modules).check("").ids(), ["missing-member:./b:x"]);
}

#[test]
fn entries_are_chosen_by_pattern_and_the_baseline_knows_it() {
    let project = package(json!({}), &[("index", &["w"]), ("fp/b", &["x"]), ("fp/deep/c", &["y"]), ("d", &["z"])]);
    assert_eq!(
        project.check("--entry fp/* --entry fp/b").ids(),
        ["missing-member:./fp/b:x", "missing-member:./fp/deep/c:y"]
    );
    project.run("--entry nothing/*").exits(2).says("has no entry ./nothing/*");
    project.run("--baseline b.json --update-baseline").exits(0);
    project.write("fp/b.d.ts", declaring(&[]));
    assert_eq!(project.check("--baseline b.json --entry fp/*").target().stale, ["missing-member:./fp/b:x"]);
}

#[test]
fn a_file_with_values_and_no_script_is_an_error_unless_another_uses_it() {
    let project = package(json!({ "files": ["*.js", "*.d.ts", "*.css"] }), &[("index", &[])]);
    project.write("index.d.ts", "export * from './used';\nexport type Lazy = typeof import('./lazy');");
    for name in ["used", "lazy", "gone", "style.css", "test/unpublished"] {
        project.write(&format!("{name}.d.ts"), declaring(&[]));
    }
    project.write("style.css", "").write("shapes.d.ts", "export interface A {}");
    let run = project.check("");
    assert_eq!(run.exits(1).ids(), ["missing-module:./gone:"]);
    assert!(run.target().findings[0].witness.as_ref().unwrap().source.contains("import(\"a/gone.js\")"));
}

#[test]
fn a_signature_that_many_entries_export_is_counted_and_called_once() {
    let project = package(json!({}), &[]);
    project.write("index.js", "exports.size = () => '';").write("index.d.ts", "export function size(): number;");
    for name in ["b", "c"] {
        project.write(&format!("{name}.js"), "module.exports = () => { for (;;); };");
        project.write(&format!("{name}.d.ts"), "import { size } from './index';\nexport = size;");
    }
    let target = project.check("").target();
    assert_eq!((target.entries.len(), target.findings.len()), (3, 1));
    assert_eq!((target.coverage.signatures, target.coverage.called, target.coverage.unchecked.len()), (1, 1, 0));
}

#[test]
fn what_one_entry_adds_to_a_module_is_not_expected_of_another() {
    let project = package(json!({}), &[("index", &[]), ("plugin", &[]), ("plain", &[])]);
    project.write("plugin.d.ts", "export const real: number;\ndeclare module './plain' { const added: number; }");
    crowd(&project);
    project.run("").exits(0);
}

#[test]
fn an_entry_is_not_blamed_for_what_another_did_to_their_process() {
    let project = package(json!({}), &[("index", &[]), ("b", &[]), ("c", &[]), ("d", &[]), ("e", &[])]);
    project.write("b.js", "exports.real = 1; globalThis.spoilt = true;");
    project.write("c.js", "if (!globalThis.spoilt) exports.real = 1;");
    project.write("d.js", "if (globalThis.spoilt) throw new Error('no'); exports.real = 1;");
    project.write("e.js", "throw new Error('always');");
    crowd(&project);
    let target = project.check("").exits(0).target();
    let failed: Vec<_> = target.entries.iter().filter(|it| it.status == Status::Failed).map(|it| &it.subpath).collect();
    assert_eq!(failed, ["./e"]);
}

#[test]
fn among_a_handful_no_entry_hides_the_fault_of_another() {
    let project = package(json!({}), &[("index", &[]), ("full", &["extra"]), ("light", &["extra"])]);
    project.write("full.js", "module.exports = Object.assign(require('./light'), { extra: 1 });");
    assert_eq!(project.check("").ids(), ["missing-member:./light:extra"]);
}

#[test]
fn the_types_for_compilers_that_ignore_exports_need_no_script() {
    let exports = json!({ ".": "./a.js", "./*": "./*" });
    let project = package(json!({ "exports": exports, "types": "old.d.ts" }), &[("a", &[])]);
    project.write("old.d.ts", "export * from './a';").run("").exits(0);
}

#[test]
fn an_es_module_is_imported_by_its_whole_name() {
    let project = package(json!({ "type": "module" }), &[("b", &["x"])]);
    project.write("b.js", "export const real = 1;");
    let witness = project.check("").target().findings.remove(0).witness.unwrap();
    assert!(witness.source.contains("from \"a/b.js\""), "{}", witness.source);
}

#[test]
fn the_declarations_that_bundlers_read_are_entries_too() {
    let exports = json!({ "browser": "./page.js", "node": "./index.js", "default": "./any.js" });
    let project = package(json!({ "exports": exports }), &[("index", &[]), ("page", &["x"]), ("any", &["y"])]);
    project.write("page.js", "export const real = 1;");
    let run = project.check("");
    assert_eq!(run.exits(1).findings(), ["y any.d.ts:2", "x page.d.ts:2"]);
    let variants: Vec<_> = run.target().entries.into_iter().filter_map(|entry| entry.variant).collect();
    assert_eq!(variants, ["browser", "bundlers"]);
    project.write("index.js", "throw new Error('no');").run("").exits(2);
}

#[test]
fn a_package_with_only_deep_entries_is_checked_by_those() {
    let project = package(json!({}), &[("lib/b", &["x"])]);
    project.run("").exits(1);
    project.write("index.js", "throw new Error('name a module');").write("index.d.ts", "export {};").run("").exits(1);
}

#[test]
fn deep_entries_do_not_make_up_for_a_root_that_was_not_built() {
    let project = package(json!({ "main": "dist/index.js", "types": "index.d.ts" }), &[("tools/b", &[])]);
    project.write("index.d.ts", declaring(&[])).run("").exits(2).says("build step");
}

#[test]
fn the_newest_compilers_declarations_are_checked() {
    let exports = json!({ "types@<=6.0": "./old.d.ts", "default": "./index.js" });
    let project = package(json!({ "exports": exports }), &[("index", &["new"]), ("old", &["old"])]);
    assert_eq!(project.check("").ids(), ["missing-member:new"]);
    project.commit().write("old.d.ts", declaring(&["old", "added"]));
    assert_eq!(project.check("--changed-since main").ids(), ["missing-member:added"]);
}
