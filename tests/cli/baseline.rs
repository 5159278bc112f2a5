//! Accepting findings with a baseline or a comment.

use serde_json::{Value, json};

use crate::project::Project;

fn ids(project: &Project, target: &str) -> Vec<String> {
    let baseline: Value = serde_json::from_str(&project.read("base.json")).unwrap();
    baseline["targets"][target].as_object().into_iter().flat_map(|listed| listed.keys().cloned()).collect()
}

#[test]
fn listed_findings_pass_wherever_they_move_and_others_fail() {
    let project = Project::new();
    project.package("a", &["y", "x"]).run("a --baseline base.json").exits(2).says("Add --update-baseline");
    project.run("a --baseline base.json --update-baseline").exits(0).says("2 in the baseline");
    assert_eq!(ids(&project, "a"), ["missing-member:x", "missing-member:y"]);
    let run = project.package("a", &["new", "x"]).check("a --baseline base.json");
    assert_eq!(run.exits(1).findings(), ["new a/index.d.ts:2"]);
    assert_eq!(run.target().stale, ["missing-member:y"]);
}

#[test]
fn a_member_of_a_result_stays_listed_when_another_call_leads_to_it() {
    let project = Project::new();
    project.write("lib.js", "exports.first = exports.second = () => ({ size: 1 });");
    let through = |name: &str| format!("interface Box {{ size: string }}\nexport function {name}(): Box;");
    project.write("lib.d.ts", through("first")).run("lib --baseline base.json --update-baseline").exits(0);
    assert_eq!(ids(&project, "lib.d.ts"), ["member-type:first().size"]);
    project.write("lib.d.ts", through("second")).run("lib --baseline base.json").exits(0).says("1 in the baseline");
}

#[test]
fn an_update_keeps_reasons_and_what_it_did_not_look_at() {
    let project = Project::new();
    let listed = json!({
        "missing-member:x": { "reason": "added by a plug-in" },
        "missing-member:gone": { "evidence": "snapshot" },
        "missing-member:./extra:y": { "evidence": "snapshot" },
        "return-type:f()": { "evidence": "call" },
    });
    project.json("base.json", json!({ "version": 1, "targets": { "a": listed, "broken": listed, "other": listed } }));
    project.package("a", &["x"]).package("broken", &[]).write("broken/index.js", "throw 1;");
    let run = project.check("a broken --entry . --no-calls --baseline base.json --update-baseline");
    assert_eq!(run.exits(2).report().targets[0].accepted[0].reason.as_deref(), Some("added by a plug-in"));
    assert_eq!(ids(&project, "a"), ["missing-member:./extra:y", "missing-member:x", "return-type:f()"]);
    assert_eq!([ids(&project, "broken").len(), ids(&project, "other").len()], [4, 4]);
}

#[test]
fn a_baseline_that_cannot_be_read_is_never_overwritten() {
    let project = Project::new();
    for (text, message) in [(r#"{ "version": 2 }"#, "has version 2"), ("<<<<<<< HEAD", "line 1 column 1")] {
        project.package("a", &["x"]).write("base.json", text);
        project.run("a --baseline base.json --update-baseline").exits(2).says(message);
        assert_eq!(project.read("base.json"), text);
    }
}

#[test]
fn a_comment_silences_one_rule_on_one_member() {
    let project = Project::new();
    let types = "// tscheck-ignore missing-member: set by the page\nexport const a: 1;\nexport const b: 1;\n\
                 // tscheck-ignore return-type\nexport const c: 1;\n// tscheck-ignore mising-member\nexport const d: 1;\n";
    let run = project.package(".", &[]).write("index.d.ts", types).check("");
    assert_eq!(run.findings(), ["b index.d.ts:3", "c index.d.ts:5", "d index.d.ts:7"]);
    assert_eq!(run.target().accepted[0].reason.as_deref(), Some("set by the page"));
    run.says("index.d.ts:6: there is no rule `mising-member`");
}

#[test]
fn an_entry_follows_its_overload() {
    let project = Project::new();
    let declare = |signatures: &[&str]| {
        let text: String = signatures.iter().map(|it| format!("export function f{it};\n")).collect();
        project.write("index.d.ts", text).check("--baseline base.json")
    };
    project.package(".", &[]).write("index.js", "exports.f = (x) => 1;");
    project.write("index.d.ts", "export function f(a: string): string;");
    let message = project.check("").target().findings.remove(0).message;
    // Entries need not have `parameters`.
    let listed = json!({ "return-type:f()": { "reason": "why", "message": message } });
    project.json("base.json", json!({ "version": 1, "targets": { "own": listed } }));
    declare(&["(a: number): number", "(a: string): string"]).exits(0);
    project.run("--baseline base.json --update-baseline").exits(0);
    for signatures in [&["(a: number): number", "(renamed: string): string"][..], &["(a: string): string"]] {
        let target = declare(signatures).exits(0).target();
        assert_eq!((target.accepted[0].reason.as_deref(), target.stale.len()), (Some("why"), 0));
    }
    project.run("--baseline base.json --update-baseline").exits(0);
    assert_eq!(declare(&["(a: boolean): string", "(a: string): string"]).findings(), ["f() index.d.ts:1"]);
}

#[test]
fn a_pair_has_one_key_from_every_folder() {
    let project = Project::new();
    project.package("lib", &["x"]).json("tscheck.json", json!({ "baseline": "base.json" }));
    project.json(
        "base.json",
        json!({ "version": 1, "targets": { "index.d.ts": { "missing-member:x": { "reason": "why" } } } }),
    );
    project.run_in("lib", "index.js").exits(0);
    project.run_in("lib", "index.js --update-baseline").exits(0);
    assert_eq!(ids(&project, "lib/index.d.ts"), ["missing-member:x"]);
    project.check("lib/index.js").exits(0).says("why");
    project.json("tscheck.json", json!({ "targets": { "lib/index.d.ts": { "skip": "later" } } }));
    project.run_in("lib", "index.js").exits(0).says("later");
}

#[test]
fn a_rule_that_is_off_keeps_its_entries() {
    let project = Project::new();
    project.package(".", &["x"]).run("--baseline base.json --update-baseline").exits(0);
    project.json("tscheck.json", json!({ "rules": { "missing-member": "off" } }));
    assert!(project.check("--baseline base.json").target().stale.is_empty());
    project.run("--baseline base.json --update-baseline").exits(0);
    assert_eq!(ids(&project, "own"), ["missing-member:x"]);
}

#[test]
fn a_whole_run_drops_the_targets_that_the_project_no_longer_has() {
    let project = Project::new();
    project.json("package.json", json!({ "workspaces": ["packages/*"] }));
    for folder in ["packages/a", "packages/gone", "tools/apart", "node_modules/installed"] {
        project.package(folder, &["x"]);
    }
    project.run(". tools/apart installed tools/apart/index.js --baseline base.json --update-baseline").exits(0);
    std::fs::remove_dir_all(project.root.join("packages/gone")).unwrap();
    project.run("packages/a --baseline base.json --update-baseline").exits(0);
    let notices = project.check("--baseline base.json").exits(0).report().notices;
    assert_eq!(notices, ["The baseline lists gone, which is gone. --update-baseline removes it."]);
    project.run("--baseline base.json --update-baseline").exits(0);
    let kept = ["a", "gone", "apart", "installed", "tools/apart/index.d.ts"].map(|name| ids(&project, name).len());
    assert_eq!(kept, [1, 0, 1, 1, 1]);
}
