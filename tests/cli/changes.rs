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
