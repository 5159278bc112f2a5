//! Packages by name, folder and tarball, and their entries.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::project::{CODE, Project, declaring};
use crate::registry;

#[test]
fn a_package_is_found_by_name_by_folder_and_from_inside() {
    let project = Project::new();
    project.package("node_modules/big.js", &["absent"]);
    for arguments in ["big.js", "node_modules/big.js", "./node_modules/big.js/"] {
        assert_eq!(project.check(arguments).exits(1).findings(), ["absent node_modules/big.js/index.d.ts:2"]);
    }
    assert_eq!(project.run_in("node_modules/big.js", "--format json").findings(), ["absent index.d.ts:2"]);
}

#[test]
fn scoped_types_are_found_and_another_version_is_pointed_out() {
    let project = Project::new();
    project.json("node_modules/@s/a/package.json", json!({ "name": "@s/a", "version": "2.0.1" }));
    project.write("node_modules/@s/a/index.js", CODE);
    project.run("@s/a").exits(2).says("npm install -D @types/s__a");
    project.json("node_modules/@types/s__a/package.json", json!({ "name": "@types/s__a", "version": "1.4.0" }));
    project.write("node_modules/@types/s__a/index.d.ts", declaring(&["absent"]));
    for arguments in ["@s/a", "@types/s__a", "node_modules/@types/s__a"] {
        let run = project.check(arguments);
        assert_eq!(run.findings(), ["absent node_modules/@types/s__a/index.d.ts:2"]);
        run.says("describes version 1.4 of @s/a, but 2.0.1 is installed");
    }
}

#[test]
fn a_manifest_in_a_legacy_encoding_is_read() {
    let project = Project::new();
    // Node 22 and later refuse such a file, so the code has a manifest of its own.
    let manifest = b"{ \"author\": \"Ren\xE9\", \"main\": \"lib/index.js\" }";
    project.package("lib", &["absent"]).write("package.json", manifest);
    assert_eq!(project.check("").findings(), ["absent lib/index.d.ts:2"]);
}

#[test]
fn a_file_without_an_extension_is_required_even_in_a_package_of_modules() {
    let project = Project::new();
    project.json("package.json", json!({ "name": "a", "type": "module", "exports": "./main" }));
    // Node 26 takes it for an ES module, and older versions for CommonJS.
    let is_module = snapshot::Node::find(None).unwrap().major_version() >= Some(26);
    project
        .write("main", if is_module { "export const real = 1;" } else { CODE })
        .write("main.d.ts", declaring(&["absent"]));
    assert_eq!(project.check("").exits(1).findings(), ["absent main.d.ts:2"]);
}

fn with_exports() -> Project {
    let project = Project::new();
    let exports = json!({
        ".": { "import": "./a.mjs", "require": "./a.cjs" },
        "./extra": "./extra.js",
        "./broken": "./broken.js",
        "./untyped": "./untyped.js",
        "./parts/*": "./parts/*.js",
        "./package.json": "./package.json",
    });
    project.json("node_modules/a/package.json", json!({ "name": "a", "exports": exports }));
    let files = [("a.cjs", CODE), ("a.mjs", "export const real = 1;"), ("broken.js", "throw new Error('no');")];
    for (file, code) in files.into_iter().chain(["extra.js", "untyped.js", "parts/b.js"].map(|file| (file, CODE))) {
        project.write(&format!("node_modules/a/{file}"), code);
    }
    for (file, absent) in
        [("a.d.cts", "cjs"), ("a.d.mts", "esm"), ("extra.d.ts", "x"), ("broken.d.ts", "y"), ("parts/b.d.ts", "z")]
    {
        project.write(&format!("node_modules/a/{file}"), declaring(&[absent]));
    }
    project
}

#[test]
fn every_listed_entry_is_checked_and_a_broken_subpath_is_only_counted() {
    let target = with_exports().check("a").exits(1).target();
    let ids: Vec<_> = target.findings.iter().map(|finding| finding.id.as_str()).collect();
    assert_eq!(
        ids,
        ["missing-member:cjs", "missing-member:esm", "missing-member:./extra:x", "missing-member:./parts/b:z"]
    );
    assert!(target.failed_at("./broken"));
    assert_eq!(target.coverage.unchecked["entry failed to load"], 1);
}

#[test]
fn entries_can_be_chosen() {
    let project = with_exports();
    assert_eq!(project.check("a --entry extra").findings(), ["x node_modules/a/extra.d.ts:2"]);
    assert_eq!(project.check("a/parts/b").findings(), ["z node_modules/a/parts/b.d.ts:2"]);
    project.run("a/broken").exits(2);
    project.run("a/untyped").exits(2).says("a/untyped has no types");
    project.run("a --entry ./other").exits(2).says("a has no entry ./other. Its `exports` include ./extra");
}

#[test]
fn types_that_exports_hide_and_code_for_bundlers_are_checked_with_a_notice() {
    let project = Project::new();
    project.json("a/package.json", json!({ "name": "a", "types": "t.d.ts", "exports": "./index.js" }));
    project.write("a/index.js", CODE).write("a/t.d.ts", declaring(&[]));
    project.run("a").exits(0).says("only compilers that ignore `exports` find a/t.d.ts");
    project.json("b/package.json", json!({ "name": "b", "types": "t.d.ts", "browser": "b.js" }));
    project.write("b/b.js", CODE).write("b/t.d.ts", declaring(&[]));
    project.run("b").exits(0).says("the one for bundlers was loaded");
}

#[test]
fn the_links_of_pnpm_lead_to_the_code_and_types_of_dependencies() {
    let project = Project::new();
    let [a, b] = ["a", "b"].map(|name| format!("node_modules/.pnpm/{name}@1/node_modules/{name}"));
    project.package(&b, &["absent"]);
    project.json(&format!("{a}/package.json"), json!({ "name": "a", "dependencies": { "b": "1" } }));
    project.write(&format!("{a}/index.js"), "module.exports = require('b');");
    project.write(&format!("{a}/index.d.ts"), "export * from 'b';");
    symlink(project.root.join(&a), project.root.join("node_modules/a")).unwrap();
    symlink(project.root.join(&b), project.root.join(&a).with_file_name("b")).unwrap();
    assert_eq!(project.check("a").findings(), [format!("absent {a}/index.d.ts:1")]);
}

#[test]
fn a_library_can_load_its_optional_peers_and_those_that_only_its_types_name() {
    let project = Project::new();
    project.package("node_modules/peer", &[]).package("node_modules/hinted", &[]);
    project.json("node_modules/a/package.json", json!({ "peerDependenciesMeta": { "peer": { "optional": true } } }));
    project.write("node_modules/a/index.js", "exports.real = require('peer').real + require('hinted').real;");
    project.json("node_modules/@types/a/package.json", json!({ "dependencies": { "@types/hinted": "*" } }));
    project.write("node_modules/@types/a/index.d.ts", declaring(&[])).run("a").exits(0);
}

#[test]
fn a_tsconfig_beside_the_types_can_turn_strict_null_off() {
    let project = Project::new();
    project.package(".", &[]).write("index.js", "exports.real = null;").run("").exits(1);
    project
        .write("tsconfig.json", r#"{ /* inherited */ "extends": "./base", "compilerOptions": { "strict": true }, }"#);
    project.json("base.json", json!({ "compilerOptions": { "strictNullChecks": false } }));
    project.run("").exits(0);
}

#[test]
fn a_tarball_gets_its_dependencies_and_writes_only_inside_its_folder() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(json!({ "name": "b", "version": "1.0.0" }), CODE)]);
    let manifest = json!({ "name": "a", "version": "1.0.0", "dependencies": { "b": "^1" } }).to_string();
    let code = "module.exports = require('b');";
    let files = [
        ("package.json", &manifest[..]),
        ("index.js", code),
        ("index.d.ts", &declaring(&["absent"])),
        ("../../../stray", ""),
    ];
    let run = project.write("a-1.0.0.tgz", registry::tarball(&files)).check("a-1.0.0.tgz");
    assert_eq!((run.names(), run.findings()), (vec!["a".into()], vec!["absent a-1.0.0.tgz/index.d.ts:2".into()]));
    assert_eq!(project.temporary().read_dir().unwrap().count(), 0);
}

#[test]
fn the_root_of_a_workspace_stands_for_its_public_members() {
    let project = Project::new();
    project.package("packages/a", &[]).package("packages/b", &[]).package("packages/old", &[]).package("other", &[]);
    project.json("packages/site/package.json", json!({ "name": "site", "private": true }));
    project.json("package.json", json!({ "workspaces": ["./packages/*", "!packages/old"] }));
    assert_eq!(project.check("").exits(0).names(), ["a", "b"]);
    project
        .json("package.json", json!({}))
        .write("pnpm-workspace.yaml", "packages:\n  # only\n  - 'other'\nnext:\n  - packages/a\n");
    assert_eq!(project.check("").names(), ["other"]);
}

#[test]
fn an_entry_whose_script_is_absent_is_shown_but_one_of_types_alone_is_not() {
    let project = Project::new();
    let absent = json!({ "types": "./index.d.ts", "default": "./gone.js" });
    let exports = json!({ ".": "./index.js", "./a": absent, "./types": { "types": "./index.d.ts" } });
    let run = project.package(".", &[]).json("package.json", json!({ "name": "p", "exports": exports })).check("");
    let target = run.exits(0).says("./gone.js, which does not exist").target();
    assert_eq!((target.entries.len(), target.failed_at("./a")), (2, true));
    project
        .json("package.json", json!({ "name": "p", "exports": { ".": absent, "./a": "./index.js" } }))
        .run("")
        .exits(2);
}

#[test]
fn modules_and_names_that_are_not_found_are_counted_and_named() {
    let project = Project::new();
    project.write("a.js", "exports.A = class {}; exports.f = () => 1;");
    project.write("a.d.ts", "export * from './gone'; export class A extends Base {} export function f(): nubmer;");
    let unchecked = project
        .check("a.js a.d.ts")
        .exits(0)
        .says("Base, nubmer, which could not be found")
        .target()
        .coverage
        .unchecked;
    assert_eq!((unchecked["unresolved import"], unchecked["unresolved name"]), (1, 2));
    project.write("a.d.ts", "export class A {} export function f(element?: HTMLElement): number;");
    assert!(project.check("a.js a.d.ts").target().notices.iter().all(|notice| !notice.contains("refer to")));
}
