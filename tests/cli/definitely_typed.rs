//! Folders laid out as in DefinitelyTyped, and the gate for their pull requests.

use report::Status;
use serde_json::{Value, json};

use crate::project::{CODE, Project, declaring};
use crate::registry;

/// Writes `types/FOLDER` for a `major.minor` version, with more fields for its manifest.
fn types(project: &Project, folder: &str, version: &str, declarations: &str, mut manifest: Value) {
    manifest["name"] = format!("@types/{}", folder.split('/').next().unwrap()).into();
    manifest["version"] = format!("{version}.9999").into();
    project.json(&format!("types/{folder}/package.json"), manifest);
    project.write(&format!("types/{folder}/index.d.ts"), declarations);
}

fn release(name: &str, version: &str) -> Value {
    json!({ "name": name, "version": version })
}

/// The library is the real `bytes` from npm, which exports `format` and `parse`.
#[test]
fn an_old_fault_passes_a_new_one_is_annotated_and_a_fixed_one_is_listed() {
    let project = Project::new();
    let declare = |members: &[&str]| {
        let members: String =
            members.iter().map(|name| format!("    function {name}(value: number): unknown;\n")).collect();
        let text = format!(
            "declare function bytes(value: number): unknown;\ndeclare namespace bytes {{\n{members}}}\nexport = bytes;\n"
        );
        types(&project, "bytes", "3.1", &text, json!({}));
    };
    declare(&["stringify", "fromat"]);
    types(&project, "untouched", "1.0", "", json!({}));
    project.json("package.json", json!({ "private": true })).commit().git("switch -q -c topic");

    declare(&["parse", "stringify", "format"]);
    let run = project.commit().run("--changed-since main");
    run.exits(0).says("1 found before the change too, 1 fixed").says("[missing-member:fromat]");

    declare(&["parse", "stringify", "format", "humanize"]);
    let run = project.commit().run("--changed-since main --format github");
    let errors: Vec<_> = run.exits(1).stdout.lines().filter(|line| line.starts_with("::error")).collect();
    let [error] = errors[..] else { panic!("{run:?}") };
    assert!(error.starts_with("::error file=types/bytes/index.d.ts,line=6,col=14,"), "{error}");
    run.says("::notice title=tscheck fixed%3A types/bytes::");
}

#[test]
fn each_version_gets_its_newest_release_with_its_peers_and_no_script_runs() {
    let mut project = Project::new();
    let mut newest = release("@s/a", "1.2.10");
    newest["peerDependencies"] = json!({ "peer": "^1" });
    newest["scripts"] = json!({ "install": "exit 1" });
    let releases = [
        (release("peer", "1.0.0"), CODE),
        (release("@s/a", "0.3.1"), CODE),
        (release("@s/a", "1.2.9"), ""),
        (newest, "module.exports = require('peer');"),
        (release("@s/a", "1.3.0"), ""),
    ];
    registry::serve(&mut project, &releases);
    types(&project, "s__a", "1.2", &declaring(&[]), json!({ "typesVersions": { "<=5.0": { "*": ["ts5.0/*"] } } }));
    project.write("types/s__a/ts5.0/index.d.ts", declaring(&["forOldCompilers"]));
    types(&project, "s__a/v0.3", "0.3", &declaring(&["absent"]), json!({}));
    let run = project.check("types");
    assert_eq!(run.names(), ["types/s__a", "types/s__a/v0.3"]);
    assert_eq!(run.exits(1).findings(), ["absent types/s__a/v0.3/index.d.ts:2"]);
    let libraries: Vec<_> = run.report().targets.into_iter().filter_map(|target| target.library).collect();
    assert_eq!(libraries, ["@s/a@1.2.10", "@s/a@0.3.1"]);

    registry::serve(&mut project, &[]);
    std::fs::remove_dir_all(project.temporary().with_file_name("cache").join("releases")).unwrap();
    project.run("types/s__a").exits(0).says("1.2.10 was taken from the cache");
}

#[test]
fn a_change_reaches_the_dependents_of_the_version_that_changed() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("user", "1.0.0"), CODE)]);
    let user = "import { Real } from 'shapes';\nexport const real: Real;";
    types(&project, "shapes", "2.0", "export type Real = number;", json!({ "nonNpm": true }));
    types(&project, "shapes/v1", "1.0", "export type Real = number;", json!({ "nonNpm": true }));
    types(&project, "user", "1.0", user, json!({ "dependencies": { "@types/shapes": "^1" } }));
    project.commit().write("types/shapes/index.d.ts", "export type Real = string;");
    assert_eq!(project.check("--changed-since main").exits(0).names(), ["types/shapes"]);
    let run = project
        .commit()
        .write("types/shapes/v1/index.d.ts", "export type Real = string;")
        .check("--changed-since main");
    assert_eq!(run.names(), ["types/shapes/v1", "types/user"]);
    assert_eq!(run.exits(1).findings(), ["real types/user/index.d.ts:2"]);
}

#[test]
fn a_folder_that_only_sets_its_format_belongs_to_the_package_around_it() {
    let project = Project::new();
    types(&project, "web", "1.0", "", json!({ "nonNpm": true }));
    project.write("pnpm-workspace.yaml", "packages:\n  - 'types/**'\n");
    project.json("types/web/esm/package.json", json!({ "type": "module" })).commit().write("types/web/esm/a.d.ts", "");
    assert_eq!(project.check("--changed-since main").names(), ["types/web"]);
}

#[test]
fn a_version_bump_answers_for_the_new_release() {
    let mut project = Project::new();
    registry::serve(
        &mut project,
        &[(release("a", "1.0.0"), "exports.real = exports.dropped = 1;"), (release("a", "2.0.0"), CODE)],
    );
    types(&project, "a", "1.0", &declaring(&["old", "dropped"]), json!({}));
    project.commit();
    types(&project, "a", "2.0", &declaring(&["old"]), json!({}));
    types(&project, "a/v1", "1.0", &declaring(&["old", "dropped"]), json!({}));
    project.run("--changed-since main").exits(0).says("(2 found before the change too)");
    types(&project, "a", "2.0", &declaring(&["old", "dropped"]), json!({}));
    let run = project.check("--changed-since main");
    assert_eq!(run.exits(1).says("at main it describes a@1.0.0").findings(), ["dropped types/a/index.d.ts:3"]);
}

#[test]
fn a_version_bump_lists_what_the_release_has_added() {
    let mut project = Project::new();
    let (old, new) =
        ("exports.real = exports.overlooked = 1;", "exports.real = exports.overlooked = exports.added = 1;");
    registry::serve(&mut project, &[(release("a", "1.0.0"), old), (release("a", "1.1.0"), new)]);
    types(&project, "a", "1.0", &declaring(&[]), json!({}));
    project.commit();
    types(&project, "a", "1.1", &declaring(&[]), json!({}));
    assert_eq!(project.check("--changed-since main").exits(0).ids(), ["undeclared-member:added"]);
}

#[test]
fn a_folder_with_no_manifest_or_the_wrong_version_is_told_what_it_needs() {
    let project = Project::new();
    types(&project, "web", "1.0", "", json!({ "nonNpm": true }));
    project.commit().write("types/a/index.d.ts", declaring(&[]));
    project.run("--changed-since main").exits(2).says("it has no package.json").says("X.Y.9999");
    project.commit().write("types/web/index.d.ts", "export {};").run("--changed-since main").exits(0);
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.2.0" }));
    project.run("--changed-since main").exits(2).says("its version is 1.2.0").says("X.Y.9999");
    for arguments in ["web", "types/web/index.d.ts"] {
        project.run(arguments).exits(2).says("Try: tscheck types/web\n");
    }
}

#[test]
fn a_moved_folder_keeps_its_faults_and_a_removed_one_is_named_and_reaches_its_dependents() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("user", "1.0.0"), CODE)]);
    types(&project, "web", "1.0", "", json!({ "nonNpm": true }));
    types(&project, "shapes", "1.0", "export type Real = number;", json!({ "nonNpm": true }));
    types(&project, "user", "1.0", &declaring(&["old"]), json!({ "dependencies": { "@types/shapes": "*" } }));
    project.commit().git("mv types/user types/moved");
    let run = project.run("--changed-since main");
    assert!(!run.exits(0).says("1 found before the change too").stdout.contains("removed"));
    project.git("reset -q --hard");
    project.git("rm -qr types/web");
    project.run("--changed-since main").exits(0).says("types/web was removed since main.").says("No other package");
    project.git("rm -qr types/shapes");
    assert_eq!(project.check("--changed-since main").exits(2).names(), ["types/user"]);
}

#[test]
fn the_tsconfig_of_a_folder_sets_its_libraries_and_null_checks() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), "exports.real = null; exports.modern = true;")]);
    let modern = "export const modern: 'at' extends keyof string[] ? true : false;";
    types(&project, "a", "1.0", &(declaring(&[]) + modern), json!({}));
    for (lib, strict, finding) in
        [("ES6", false, "modern types/a/index.d.ts:2"), ("es2022", true, "real types/a/index.d.ts:1")]
    {
        project
            .json("types/a/tsconfig.json", json!({ "compilerOptions": { "lib": [lib], "strictNullChecks": strict } }));
        assert_eq!(project.check("types/a").findings(), [finding]);
    }
}

#[test]
fn a_folder_without_a_library_is_skipped_or_failed_with_the_reason() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), CODE)]);
    types(&project, "web", "0.0", "", json!({ "nonNpm": "conflict", "nonNpmDescription": "A browser API" }));
    project.run("types/web").exits(0).says("skipped: types/web").says("A browser API").says("Nothing was checked.");
    types(&project, "gone", "1.0", &declaring(&[]), json!({}));
    project.run("types/gone").exits(0).says("npm has no package named gone");

    types(&project, "a", "1.0", "export interface ObjectShape { size: number }", json!({}));
    project.run("types/a").exits(0).says("its types declare no value").never_says("Installing");

    types(&project, "a/v1", "1.0", &declaring(&[]), json!({ "dependencies": { "b": "file:../b" } }));
    let run = project.check("types/a/v1");
    assert_eq!(run.exits(2).says("b@file:../b is not a release in the registry").target().status, Status::Failed);
}

#[test]
fn a_version_that_npm_lacks_gets_the_nearest_unless_that_only_shares_the_name() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), CODE), (release("b", "1.0.0"), "throw new Error('no');")]);
    types(&project, "a", "1.4", &declaring(&["absent"]), json!({}));
    project.run("types/a").exits(1).says("npm has no a@1.4, so 1.0.0 was taken").says("absent is declared");

    types(&project, "a", "1.4", "declare namespace tabs { function open(): void }", json!({}));
    types(&project, "b", "1.4", &declaring(&[]), json!({}));
    let run = project.check("types/a types/b");
    assert!(run.exits(0).says("only to share the name").says("may be another library").findings().is_empty());
}

#[test]
fn a_change_cannot_pass_by_making_a_guessed_release_look_like_another_library() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), CODE), (release("b", "1.0.0"), CODE)]);
    let unrelated = |name: &str| format!("export const {name}: 1, two: 2, three: 3;");
    types(&project, "a", "0.0", &declaring(&[]), json!({}));
    types(&project, "b", "0.0", &unrelated("one"), json!({}));
    project.json("package.json", json!({ "private": true })).commit();

    types(&project, "b", "0.0", &unrelated("first"), json!({}));
    project.run("--changed-since main").exits(0).says("only to share the name");
    types(&project, "a", "0.0", &unrelated("one"), json!({}));
    project.run("--changed-since main").exits(1).says("one is declared");
}

#[test]
fn peers_that_a_library_does_not_list_are_installed() {
    let mut project = Project::new();
    let releases = [
        (release("a", "1.0.0"), "require('first'); module.exports = require('@s/second');"),
        (release("first", "1.0.0"), ""),
        (release("@s/second", "1.0.0"), CODE),
        (release("phone", "1.0.0"), "require('react-native');"),
    ];
    registry::serve(&mut project, &releases);
    types(&project, "a", "1.0", &declaring(&["absent"]), json!({}));
    project.run("types/a").exits(1).says("it requires first, @s/second without listing that");
    types(&project, "phone", "1.0", &declaring(&[]), json!({}));
    project.run("types/phone").exits(2).says("it runs only in React Native");
}

#[test]
fn a_plugin_is_loaded_after_its_host_and_answers_only_for_what_it_adds() {
    let mut project = Project::new();
    let releases = [
        (release("host", "1.0.0"), "(globalThis.H = { version: 1 }).tools = {};"),
        (release("adds", "1.0.0"), "H.tools.size = () => 1;"),
        (release("idle", "1.0.0"), "module.exports = (H) => { H.tools.size = () => 1; };"),
        (release("uses", "1.0.0"), "window.own = H.version; exports.real = own;"),
    ];
    registry::serve(&mut project, &releases);
    types(&project, "host", "1.0", "interface Tools {}\ndeclare const H: { tools: Tools; wrongInHost: 1 };", json!({}));
    let on_host = || json!({ "dependencies": { "@types/host": "*" } });
    let added = "/// <reference types='host' />\ninterface Tools { size(): string }";
    for name in ["adds", "idle"] {
        types(&project, name, "1.0", added, on_host());
    }
    types(&project, "uses", "1.0", &declaring(&[]), on_host());

    let run = project.check("types/adds");
    assert_eq!(run.exits(1).says("as in a page, after").findings(), ["H.tools.size() types/adds/index.d.ts:2"]);
    assert_eq!(run.target().coverage.members, 1);
    project.run("types/idle").exits(0).says("does not add what its types declare");
    project.run("types/uses").exits(0).says("Checked 1 of 1");
}

#[test]
fn a_host_is_the_release_that_the_types_describe() {
    let mut project = Project::new();
    let mut plugin = release("adds", "1.0.0");
    plugin["devDependencies"] = json!({ "host": "^1" });
    let releases = [
        (release("host", "1.0.0"), "globalThis.H = { version: 'old', tools: {} };"),
        (release("host", "2.0.0"), "globalThis.H = { version: 2, tools: {} };"),
        (plugin, "H.tools.size = H.version;"),
    ];
    registry::serve(&mut project, &releases);
    types(&project, "host", "2.0", "interface Tools {}\ndeclare const H: { tools: Tools };", json!({}));
    let added = "/// <reference types='host' />\ninterface Tools { size: number }";
    types(&project, "adds", "1.0", added, json!({ "dependencies": { "@types/host": "^2" } }));
    project.run("types/adds").exits(0).says("Checked 1 of 1");
}

#[test]
fn a_baseline_accepts_a_library_that_cannot_load_until_it_does() {
    let mut project = Project::new();
    registry::serve(
        &mut project,
        &[(release("a", "1.0.0"), "require('./build/a.node');"), (release("a", "2.0.0"), CODE)],
    );
    types(&project, "a", "1.0", &declaring(&[]), json!({}));
    project.run("types").exits(2).says("native add-on");
    project.run("types --baseline known.json --update-baseline").exits(0);
    project.run("types --baseline known.json").exits(0).says("the baseline accepts that it cannot be checked");

    types(&project, "a", "2.0", &declaring(&[]), json!({}));
    project.run("types --baseline known.json").exits(0).says("the baseline lists unchecked:load, which is gone");
    project.run("types --baseline known.json --update-baseline");
    assert!(!project.read("known.json").contains("unchecked"));
}

#[test]
fn an_outer_npms_dry_run_spoils_no_install_and_a_broken_cache_is_mended() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), CODE)]);
    project.variables.extend([("npm_config_dry_run", "true".into()), ("npm_config_workspace", "packages/a".into())]);
    types(&project, "a", "1.0", &declaring(&["absent"]), json!({}));
    project.run("types/a").exits(1).says("Installing a@1.0.0");
    project.run("types/a").exits(1).never_says("Installing");

    let libraries = project.temporary().with_file_name("cache").join("libraries").read_dir().unwrap();
    let install = libraries.map(|entry| entry.unwrap().path()).find(|path| path.is_dir()).unwrap();
    std::fs::remove_dir_all(install.join("node_modules")).unwrap();
    project.run("types/a").exits(1).says("Installing a@1.0.0");
}

#[test]
fn the_gate_sees_new_files_and_the_declarations_for_old_compilers() {
    let mut project = Project::new();
    registry::serve(&mut project, &[(release("a", "1.0.0"), CODE)]);
    types(&project, "a", "1.0", &declaring(&[]), json!({ "typesVersions": { "<=5.9": { "*": ["ts5.9/*"] } } }));
    project
        .write("types/a/ts5.9/index.d.ts", declaring(&["old"]))
        .json("package.json", json!({ "private": true }))
        .commit();
    project.run("types/a").exits(0);

    project.write("types/a/ts5.9/index.d.ts", declaring(&["old", "added"]));
    assert_eq!(project.check("--changed-since main").exits(1).findings(), ["added types/a/ts5.9/index.d.ts:3"]);

    project.commit().write("types/a/gone.d.ts", declaring(&[]));
    assert_eq!(project.check("--changed-since main").exits(1).ids(), ["missing-module:./gone:"]);

    project.commit().write("types/a/ts5.9/unused.d.ts", declaring(&[]));
    project.run("--changed-since main").exits(0).says("no entry uses types/a/ts5.9/unused.d.ts");
}
