//! `tscheck.json` and the key in `package.json`.

use serde_json::json;

use crate::project::Project;

#[test]
fn rules_take_their_level_from_either_file() {
    let project = Project::new();
    project.package(".", &["absent"]).json("tscheck.json", json!({ "rules": { "missing-member": "warning" } }));
    project.run("").exits(0).says("1 warning");
    project.run("--deny-warnings").exits(1);
    project.json("package.json", json!({ "tscheck": { "rules": { "missing-member": "off" } } }));
    project.run("").exits(2).says("both configure tscheck");
    std::fs::remove_file(project.root.join("tscheck.json")).unwrap();
    assert!(project.check("").exits(0).findings().is_empty());
}

#[test]
fn mistakes_are_errors_that_name_the_file_and_the_key() {
    let project = Project::new();
    let cases = [
        (json!({ "enviroment": "node" }), "tscheck.json: unknown field `enviroment`"),
        (json!({ "targets": { "a": { "rule": {} } } }), "unknown field `rule`"),
        (json!({ "targets": { "a": { "baseline": "b.json" } } }), "belong at the top level"),
        (json!({ "rules": { "retrun-type": "off" } }), "Did you mean `return-type`?"),
        (json!({ "rules": { "return-type": "warn" } }), "unknown variant `warn`"),
        (json!({ "setup": "gone.js" }), "gone.js does not exist"),
        (json!({ "version": 2 }), "reads version 1"),
    ];
    for (config, message) in cases {
        project.json("tscheck.json", config).run("a").exits(2).says(message);
    }
}

#[test]
fn the_set_up_script_and_the_environment_apply_unless_a_flag_overrides_them() {
    let project = Project::new();
    project.package("a", &[]).write("a/index.js", "exports.real = typeof document === 'object' ? provided : '';");
    project.write("tools/setup.js", "globalThis.provided = 1;");
    project.json("tools/config.json", json!({ "env": "browser", "setup": "setup.js" }));
    project.run("a --config tools/config.json").exits(0).says("under a simulated browser");
    project.run("a --config tools/config.json --env node").exits(1);
}

#[test]
fn a_target_has_settings_of_its_own_unless_it_is_a_dependency() {
    let project = Project::new();
    let off = json!({ "rules": { "missing-member": "off" } });
    for folder in ["a", "b", "c", "d", "node_modules/e"] {
        project.package(folder, &["absent"]);
    }
    project.json("tscheck.json", json!({ "targets": { "a": off, "b": { "skip": "needs a GPU" } } }));
    project.json("c/tscheck.json", off.clone()).json("node_modules/e/tscheck.json", off);
    let run = project.check("a b c d node_modules/e");
    assert_eq!(run.exits(1).findings(), ["absent d/index.d.ts:2", "absent node_modules/e/index.d.ts:2"]);
    assert_eq!(run.report().targets[1].reason.as_deref(), Some("needs a GPU"));
}

#[test]
fn entries_and_the_baseline_can_be_configured() {
    let project = Project::new();
    project.package(".", &["absent"]).write("extra.js", "").write("extra.d.ts", "export const x: 1;");
    project.json("tscheck.json", json!({ "entries": ["extra"], "baseline": "ci/base.json" }));
    project.run("--update-baseline").exits(0);
    assert!(project.read("ci/base.json").contains("missing-member:./extra:x"));
    project.run("").exits(0).says("1 in the baseline");
}

#[test]
fn a_whole_run_points_out_settings_for_no_target() {
    let project = Project::new();
    project
        .package("packages/a", &[])
        .package("packages/b", &[])
        .json("package.json", json!({ "workspaces": ["packages/*"] }));
    project.json("tscheck.json", json!({ "targets": { "a": {}, "packages/b": {} } }));
    let notices = project.check("").exits(0).report().notices;
    assert_eq!(notices, ["The configuration has settings for packages/b, but no target has that name."]);
    assert!(project.check("packages/b").report().notices.is_empty());
}
