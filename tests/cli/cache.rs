//! `--cache`: an earlier result serves only while every kind of input is unchanged.

use std::fs;

use serde_json::json;

use crate::project::{CODE, Project, Run, declaring, pair};
use crate::registry;

const REUSED: &str = "came from the cache";
const PAIR: &str = "lib.js lib.d.ts";

fn cached(project: &Project, arguments: &str) -> Run {
    project.check(&format!("{arguments} --cache"))
}

/// The target passes, passes again from the cache, and fails after the change.
#[track_caller]
fn notices(project: &Project, arguments: &str, change: impl FnOnce(&Project) -> &Project) {
    let first = cached(project, arguments);
    first.exits(0).never_says(REUSED);
    assert_eq!(cached(project, arguments).says(REUSED).stdout, first.stdout);
    cached(change(project), arguments).exits(1).never_says(REUSED);
}

fn results(project: &Project) -> Vec<std::path::PathBuf> {
    let folder = project.temporary().with_file_name("cache").join("results");
    folder.read_dir().into_iter().flatten().flatten().map(|it| it.path()).collect()
}

#[test]
fn the_script_and_the_declarations_are_inputs() {
    notices(&pair(CODE, &declaring(&[])), PAIR, |it| it.write("lib.js", "exports.fake = 1;\n"));
    notices(&pair(CODE, &declaring(&[])), PAIR, |it| it.write("lib.d.ts", declaring(&["absent"])));
}

#[test]
fn a_file_that_only_a_call_loads_or_looks_for_is_an_input() {
    let types = "export function size(): number;\n";
    let project = pair("exports.size = () => require('./deep/size.json');", types);
    notices(project.write("deep/size.json", "1"), PAIR, |it| it.write("deep/size.json", "\"big\""));
    let optional = "exports.size = () => { try { return require('./size.json'); } catch { return 1; } };";
    notices(&pair(optional, types), PAIR, |it| it.write("size.json", "\"big\""));
}

#[test]
fn a_dependency_is_an_input_and_so_is_a_nearer_one_that_hides_it() {
    for place in ["node_modules/dep/index.js", "lib/node_modules/dep/index.js"] {
        let project = Project::new();
        project.package("node_modules/dep", &[]).package("lib", &[]);
        project.json("lib/package.json", json!({ "name": "lib", "dependencies": { "dep": "*" } }));
        project.write("lib/index.js", "exports.real = require('dep').real;");
        notices(&project, "./lib", |it| it.write(place, "exports.real = 'text';"));
    }
}

#[test]
fn declarations_that_the_library_cannot_read_are_inputs_even_while_absent() {
    for was_there in [true, false] {
        let project = Project::new();
        project.package("lib", &[]).write("lib/index.d.ts", "export const real: import('other').Real;");
        let other = "node_modules/@types/other/index.d.ts";
        if was_there {
            project.write(other, "export type Real = number;");
        }
        notices(&project, "./lib", |it| it.write(other, "export type Real = string;"));
    }
}

#[test]
fn the_configuration_and_the_set_up_script_are_inputs() {
    let project = Project::new();
    project.package("lib", &["absent"]).json("tscheck.json", json!({ "rules": { "missing-member": "off" } }));
    notices(&project, "./lib", |it| it.json("tscheck.json", json!({})));

    let project = Project::new();
    project.package("lib", &[]).write("lib/index.js", "exports.real = globalThis.given;");
    project.write("setup.js", "globalThis.given = 1;");
    notices(&project, "./lib --setup setup.js", |it| it.write("setup.js", "globalThis.given = 'text';"));
}

#[test]
fn other_flags_and_another_node_get_their_own_results() {
    let project = Project::new();
    project.package("lib", &[]);
    cached(&project, "./lib").exits(0);
    cached(&project, "./lib --missing").never_says(REUSED);
    cached(&project, "./lib").says(REUSED);
    project.run("./lib").never_says(REUSED);
    // A version manager's shim, which names a Node that is one only in its version.
    let (node, shim) = (project.root.join("bin/node"), project.root.join("bin/shim"));
    for (file, text) in [(&node, "echo v99.0.0".to_owned()), (&shim, format!("echo '{}'", node.display()))] {
        project.write(&file.to_string_lossy(), format!("#!/bin/sh\n{text}\n"));
        fs::set_permissions(file, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    }
    cached(&project, "./lib --node bin/shim").exits(2).never_says(REUSED);
}

#[test]
fn another_build_of_tscheck_reuses_nothing() {
    let project = Project::new();
    project.package("lib", &[]);
    let copy = project.root.join("tscheck");
    let script = r#"cp "$0" tscheck && printf "$1" >> tscheck && exec ./tscheck ./lib --cache"#;
    let run = |ending| {
        Run::from(project.command("sh").args(["-c", script, crate::project::BINARY, ending]).output().unwrap())
    };
    run("a").exits(0);
    run("a").says(REUSED);
    run("b").exits(0).never_says(REUSED);
    assert!(copy.exists());
}

#[test]
fn a_failure_that_may_pass_and_a_run_under_observe_are_not_kept() {
    let project = pair("for (;;);", &declaring(&[]));
    cached(&project, &format!("{PAIR} --load-timeout 0.3")).exits(2);
    cached(project.write("lib.js", CODE), &format!("{PAIR} --observe true")).says("made no call");
    assert!(results(&project).is_empty());
}

#[test]
fn a_damaged_result_is_made_again() {
    let project = pair(CODE, &declaring(&["absent"]));
    let first = cached(&project, PAIR);
    let [file] = &results(&project)[..] else { panic!("one target has one file") };
    let text = fs::read_to_string(file).unwrap();
    for damaged in [&text[..text.len() / 2], &text.replace("absent", "absenT"), ""] {
        fs::write(file, damaged).unwrap();
        assert_eq!(cached(&project, PAIR).never_says(REUSED).stdout, first.stdout);
    }
    cached(&project, PAIR).exits(1).says(REUSED);
}

#[test]
fn shards_share_a_cache_and_a_whole_run_goes_on_from_them() {
    let project = Project::new();
    project.package("a", &[]).package("b", &["absent"]).package("c", &[]);
    std::thread::scope(|scope| {
        for shard in ["--shard 1/3", "--shard 2/3"] {
            scope.spawn(|| cached(&project, &["./a ./b ./c", shard].join(" ")));
        }
    });
    assert_eq!(cached(&project, "./a ./b ./c").says("2 of 3 results").stdout, project.check("./a ./b ./c").stdout);
}

#[test]
fn a_baseline_and_fixes_apply_to_a_kept_result() {
    let project = Project::new();
    project.package("lib", &[]).write("lib/index.d.ts", "export const real: string;\n");
    cached(&project, "./lib").exits(1);
    cached(&project, "./lib --baseline accepted.json --update-baseline").exits(0).says(REUSED);
    project.run("./lib --cache --fix").exits(0);
    assert_eq!(project.read("lib/index.d.ts"), "export const real: number;\n");
}

#[test]
fn a_folder_is_checked_again_without_npm_until_it_names_another_release() {
    let mut project = Project::new();
    let release = |version| json!({ "name": "a", "version": version });
    registry::serve(&mut project, &[(release("1.0.0"), CODE)]);
    let manifest = |version| json!({ "name": "@types/a", "version": version });
    project.json("types/a/package.json", manifest("1.0.9999")).write("types/a/index.d.ts", declaring(&[]));
    let first = cached(&project, "types/a");
    registry::serve(&mut project, &[]);
    assert_eq!(cached(&project, "types/a").exits(0).says(REUSED).stdout, first.stdout);
    registry::serve(&mut project, &[(release("1.0.0"), CODE), (release("1.1.0"), "exports.fake = 1;")]);
    cached(project.json("types/a/package.json", manifest("1.1.9999")), "types/a").exits(1).says("a@1.1.0");
}

#[test]
fn npm_is_asked_only_once_for_a_release_that_it_lacks() {
    let mut project = Project::new();
    let release = |version| (json!({ "name": "a", "version": version }), CODE);
    registry::serve(&mut project, &[release("1.0.0")]);
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.2.9999" }));
    project.write("types/a/index.d.ts", declaring(&[])).check("types/a").says("npm has no a@1.2");
    registry::serve(&mut project, &[release("1.0.0"), release("1.2.0")]);
    project.check("types/a").says("npm has no a@1.2");
    fs::remove_dir_all(project.temporary().with_file_name("cache").join("releases")).unwrap();
    project.check("types/a").exits(0).never_says("npm has no");
}

#[test]
fn a_library_that_cannot_be_installed_is_not_asked_for_again_until_its_note_is_removed() {
    let mut project = Project::new();
    let helper = |version| (json!({ "name": "b", "version": version }), "");
    let library = (json!({ "name": "a", "version": "1.0.0", "dependencies": { "b": "2.0.0" } }), CODE);
    registry::serve(&mut project, &[library.clone(), helper("1.0.0")]);
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.0.9999" }));
    let first = project.write("types/a/index.d.ts", declaring(&[])).check("types/a");
    first.says("ETARGET");
    registry::serve(&mut project, &[library, helper("2.0.0")]);
    assert_eq!(project.check("types/a").says("within the last hour").stdout, first.stdout);
    fs::remove_dir_all(project.temporary().with_file_name("cache").join("refusals")).unwrap();
    project.check("types/a").exits(0).never_says("ETARGET");
}
