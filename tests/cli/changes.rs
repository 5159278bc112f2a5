//! `--changed-since` in repositories that hold their own libraries.

use std::os::unix::fs::symlink;

use serde_json::json;

use crate::project::{CODE, Project, declaring};

fn repository() -> Project {
    let project = Project::new();
    project.package(".", &["old"]).commit().git("switch -q -c topic");
    project
}

#[test]
fn only_new_errors_fail_and_the_work_tree_is_left_alone() {
    let project = repository();
    project.package(".", &["added", "old"]).write("untracked.js", "");
    let status = project.git("status --porcelain --ignored");
    assert_eq!(project.check("--changed-since main").exits(1).findings(), ["added index.d.ts:2"]);
    assert_eq!(project.git("status --porcelain --ignored"), status);
    assert_eq!(project.temporary().read_dir().unwrap().count(), 0);
    let run = project.check("index.js index.d.ts --changed-since main");
    assert_eq!(run.findings(), ["added index.d.ts:2"]);
}

#[test]
fn a_change_to_the_code_breaks_or_fixes_its_declarations() {
    let run = repository().write("index.js", "exports.old = 1;").commit().check("--changed-since main");
    assert_eq!(run.exits(1).findings(), ["real index.d.ts:1"]);
    let [fixed] = &run.target().fixed[..] else { panic!("{run:?}") };
    assert_eq!((fixed.id.as_str(), fixed.declaration.file.as_str()), ("missing-member:old", "index.d.ts"));
}

#[test]
fn a_new_first_overload_is_blamed_for_its_own_fault_only() {
    let project = Project::new();
    let old = "export function f(text: string): string;\n";
    project.package(".", &[]).write("index.js", "exports.f = () => 1;").write("index.d.ts", old).commit();
    project.write("index.d.ts", format!("export function f(): number;\n{old}"));
    assert!(project.check("--changed-since main").exits(0).target().fixed.is_empty());
    project.write("index.d.ts", format!("export function f(): boolean;\n{old}"));
    assert_eq!(project.check("--changed-since main").findings(), ["f() index.d.ts:1"]);
}

#[test]
fn a_branch_is_not_blamed_for_what_the_ref_fixed_since() {
    let project = repository();
    project.write("index.js", format!("// Comment.\n{CODE}")).commit().git("switch -q main");
    project.package(".", &[]).commit().git("switch -q topic");
    project.run("--changed-since main").exits(0).says("1 found before the change too");
}

#[test]
fn a_change_to_no_package_passes_and_says_so() {
    let project = repository();
    project.write("README.md", "").write(".github/ci.json", "").commit();
    project.run("--changed-since main").exits(0).says("No package has changed since main.");
}

#[test]
fn built_code_is_shared_but_built_declarations_hide_nothing() {
    let project = Project::new();
    project.package(".", &["old"]).write(".gitignore", "index.js").commit();
    let run = project.package(".", &["added", "old"]).check("--changed-since main");
    assert_eq!(run.findings(), ["added index.d.ts:2"]);
    project.write(".gitignore", "index.*").git("rm -q --cached index.d.ts");
    let run = project.commit().write("source.ts", "").check("--changed-since main");
    assert_eq!(run.says("every finding counts as new").findings().len(), 2);
}

#[test]
fn a_member_of_a_workspace_is_checked_when_its_dependency_changes() {
    let project = Project::new();
    project.json("package.json", json!({ "workspaces": ["packages/*"] })).write(".gitignore", "node_modules");
    project.package("packages/base", &[]).package("packages/user", &[]).package("packages/other", &["old"]);
    project.json("packages/user/package.json", json!({ "name": "user", "dependencies": { "base": "*" } }));
    project.write("packages/user/index.js", "exports.real = require('base').real;").write("node_modules/.keep", "");
    symlink("../packages/base", project.root.join("node_modules/base")).unwrap();
    project.commit().write("packages/base/index.js", "exports.real = '1';");
    let run = project
        .write("packages/base/index.d.ts", declaring(&[]).replace("number", "string"))
        .check("--changed-since main");
    assert_eq!(run.names(), ["base", "user"]);
    assert_eq!(run.says("member-type").findings(), ["real packages/user/index.d.ts:1"]);
    assert!(run.report().targets[1].notices.is_empty(), "{run:?}");
}

#[test]
fn a_missing_ref_a_shallow_clone_and_a_wrong_target_get_advice() {
    Project::new().run("--changed-since main").exits(2).says("needs a git repository");
    let project = repository();
    project.run("--changed-since mian").exits(2).says("git knows no commit named mian");
    project.package("node_modules/a", &[]).run("a --changed-since main").exits(2).says("files that git tracks");
    project.commit().git("clone -q --no-local --depth 1 --no-single-branch . clone");
    project.run_in("clone", "--changed-since origin/main").exits(2).says("fetch-depth: 0");
    project.run_in("clone", "--changed-since HEAD~1").exits(2).says("git fetch --unshallow");
}

#[test]
fn the_advice_for_a_clone_of_one_branch_works() {
    let project = repository();
    project.write("a.js", "").commit().git("clone -q --no-local --depth 1 . clone");
    let fetch = "fetch --unshallow origin main:refs/remotes/origin/main";
    project.run_in("clone", "--changed-since origin/main").exits(2).says(&format!("`git {fetch}`"));
    project.git(&format!("-C clone {fetch}"));
    project.run_in("clone", "--changed-since origin/main").exits(0).says("1 found before the change too");
    project.run_in("clone", "--changed-since main").exits(2).says("Did you mean origin/main?");
}

#[test]
fn fixing_one_member_does_not_excuse_breaking_its_namesake() {
    let project = Project::new();
    let types = "export namespace A {\n  const size: number;\n}\nexport namespace B {\n  const size: number;\n}\n";
    project.package(".", &[]).write("index.d.ts", types);
    project.write("index.js", "exports.A = { size: '' }; exports.B = { size: 1 };").commit();
    let run =
        project.write("index.js", "exports.A = { size: 1 }; exports.B = { size: '' };").check("--changed-since main");
    assert_eq!(run.exits(1).findings(), ["B.size index.d.ts:5"]);
    assert_eq!(run.target().fixed[0].path, "A.size");
}

#[test]
fn a_fault_stays_old_under_a_new_path_or_new_names_of_parameters() {
    let project = Project::new();
    let code = "const box = { size: '' }; exports.box = box; exports.outer = { box };\n\
                exports.f = (x) => 1; exports.each = (visit) => { visit(1); };";
    let types = |name: &str| {
        format!(
            "export interface Box {{ size: number }}\nexport const outer: {{ box: Box }};\n\
             export function f({name}: number): number;\nexport function f({name}: string): string;\n\
             export function each({name}: ({name}: string) => void): void;\n"
        )
    };
    project.package(".", &[]).write("index.js", code).write("index.d.ts", types("a")).commit();
    project.write("index.d.ts", format!("export const box: Box;\n{}", types("b")));
    project.run("--changed-since main").exits(0).says("(3 found before the change too)");
}

#[test]
fn an_entry_that_loaded_before_must_still_load() {
    let project = Project::new();
    let exports =
        json!({ ".": "./index.js", "./a": { "types": "./a.d.ts", "default": "./a.js" }, "./never": "./never.js" });
    project.package(".", &[]).json("package.json", json!({ "name": "p", "exports": exports }));
    project.write("a.js", CODE).write("a.d.ts", declaring(&["old"]));
    project.write("never.js", "throw 1;").write("never.d.ts", declaring(&[])).commit();
    project.write("other.js", "").run("--changed-since main").exits(0);
    let breaks: [&dyn Fn(); 3] =
        [&|| _ = project.write("a.js", "throw 1;"), &|| _ = project.git("rm -q a.js"), &|| {
            _ = project.git("rm -q a.d.ts")
        }];
    for break_entry in breaks {
        break_entry();
        let run = project.check("--changed-since main");
        assert!(run.exits(2).says("could be checked at main, and cannot now: ./a").target().fixed.is_empty());
        project.git("reset -q --hard");
    }
    project.json("package.json", json!({ "name": "p", "exports": "./index.js" })).run("--changed-since main").exits(0);
    project.git("reset -q --hard");
    project
        .write("index.js", "throw 1;")
        .run("")
        .exits(2)
        .says("1 error. Checked")
        .says("1 target could be checked only in part.");
}

#[test]
fn a_change_counts_wherever_the_file_lies() {
    let project = Project::new();
    project.json("package.json", json!({ "workspaces": ["packages/*"] })).write("shared/code.js", CODE);
    project.package("packages/a", &[]).write("packages/a/index.d.ts", "export * from '../../shared/types';");
    project.json("packages/b/package.json", json!({ "name": "b", "main": ".build/b.js" }));
    project.write("packages/b/.build/b.js", CODE).write("packages/b/.build/b.d.ts", declaring(&[]));
    project.json("packages/untyped/package.json", json!({ "name": "untyped" }));
    project.write("pair/lib.js", CODE).write("pair/lib.d.ts", "export * from '../shared/types';");
    project.write("shared/types.d.ts", declaring(&[])).commit().write("shared/types.d.ts", declaring(&["x"]));
    for arguments in ["--changed-since main", "pair/lib --changed-since main"] {
        assert_eq!(project.check(arguments).exits(1).findings(), ["x shared/types.d.ts:2"]);
    }
    let run = project.commit().write("packages/b/.build/b.d.ts", declaring(&["y"])).check("--changed-since main");
    assert_eq!((run.names(), run.findings()), (vec!["b".into()], vec!["y packages/b/.build/b.d.ts:2".into()]));
}

#[test]
fn with_a_build_that_git_ignores_only_a_baseline_can_judge_the_code() {
    for (main, build) in [("dist/index.js", "dist"), (".out/index.js", ".out"), ("index.js", "dist")] {
        let project = Project::new();
        project
            .package(".", &["old"])
            .json("package.json", json!({ "name": "p", "main": main, "types": "index.d.ts" }));
        project.write("index.js", "module.exports = require('./dist');").write(".gitignore", build);
        project.write(&format!("{build}/index.js"), CODE).run("--baseline base.json --update-baseline").exits(0);
        project.commit().write("source.js", "").write(&format!("{build}/index.js"), "exports.real = '';");
        project
            .run("--changed-since main")
            .exits(0)
            .says(&format!("git has no {build} from main"))
            .says("add a baseline");
        assert_eq!(
            project.check("--changed-since main --baseline base.json").exits(1).findings(),
            ["real index.d.ts:1"]
        );
    }
}

#[test]
fn a_folder_that_is_no_package_does_not_pass() {
    let project = repository();
    project.write("scripts/notes.md", "").package(".", &["added"]);
    project.run_in("scripts", "--changed-since main").exits(2).says("holds no package");
    project.json("scripts/package.json", json!({ "private": true })).commit().package(".", &["again"]);
    project.run_in("scripts", "--changed-since HEAD").exits(2);
}

#[test]
fn a_package_or_pair_that_moves_keeps_its_old_faults() {
    let project = repository();
    project.write("packages/own/.keep", "").git("mv index.js index.d.ts package.json packages/own");
    project.json("package.json", json!({ "workspaces": ["packages/*"] })).commit();
    project.write("packages/own/index.d.ts", declaring(&["old"]) + "export const added: 1;");
    for arguments in ["--changed-since main", "packages/own/index.js --changed-since main"] {
        assert_eq!(project.check(arguments).findings(), ["added packages/own/index.d.ts:3"]);
    }
}
