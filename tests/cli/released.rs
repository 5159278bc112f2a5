//! Files that released versions wrote, in `tests/released/`. They are never rewritten: today's binary has to suit them.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::project::Project;

/// Each release's folder, and a copy of the project that it checked.
fn releases() -> Vec<(PathBuf, Project)> {
    let folders = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/released").read_dir().unwrap();
    let with_project = |folder: PathBuf| {
        let project = Project::new();
        for file in folder.join("project").read_dir().unwrap().map(Result::unwrap) {
            project.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        project.write("plain.json", r#"{ "rules": { "undeclared-member": "note" } }"#);
        (folder, project)
    };
    let releases: Vec<_> = folders.map(|folder| with_project(folder.unwrap().path())).collect();
    assert!(!releases.is_empty());
    releases
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn stored(release: &Path, name: &str) -> String {
    fs::read_to_string(release.join(name)).unwrap()
}

/// `new` may have more fields than `old`, and nothing else may differ.
fn assert_keeps(old: &Value, new: &Value, at: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let kept = new.get(key).unwrap_or_else(|| panic!("{at}.{key} is gone"));
                assert_keeps(value, kept, &format!("{at}.{key}"));
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new, &format!("{at}[]")));
        }
        _ => assert_eq!(old, new, "at {at}"),
    }
}

/// The path of every field, with `[]` for the items of a list.
fn fields(value: &Value, at: &str) -> Vec<String> {
    let below = |(key, value): (&String, &Value)| [vec![format!("{at}.{key}")], fields(value, &format!("{at}.{key}"))];
    match value {
        Value::Object(members) => members.iter().flat_map(below).flatten().collect(),
        Value::Array(items) => items.iter().flat_map(|item| fields(item, &format!("{at}[]"))).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn a_released_report_opens_whole_and_in_every_format() {
    for (release, project) in releases() {
        let report = stored(&release, "report.json");
        project.write("old.json", &report);
        assert_keeps(&json(&report), &json(&project.run("merge old.json --format json").exits(1).stdout), "report");
        for format in ["pretty", "concise", "github", "markdown", "sarif", "html"] {
            project.run(&format!("merge old.json --format {format}")).exits(1).says("clear is declared");
        }
    }
}

#[test]
fn a_released_baseline_and_configuration_still_pass() {
    for (_, project) in releases() {
        let target = project.check("--deny-warnings").exits(0).target();
        assert_eq!(target.stale, [""; 0]);
        let reasons: Vec<_> = target.accepted.iter().filter_map(|accepted| accepted.reason.as_deref()).collect();
        assert!(reasons.contains(&"kept for old users") && reasons.contains(&"fixed in the next major version"));
        let promise = target.accepted.iter().find(|accepted| accepted.finding.rule == "promise-mismatch").unwrap();
        assert_eq!(promise.finding.severity, report::Severity::Warning);
        project.run("--update-baseline").exits(0);
        assert!(project.read("baseline.json").contains("fixed in the next major version"));
    }
}

#[test]
fn todays_output_has_every_released_field() {
    for (release, project) in releases() {
        let commands = [
            ("report.json", "--config plain.json --format json --timings"),
            ("snapshot.json", "snapshot label.js"),
            ("core.json", "core index.d.ts"),
        ];
        for (file, command) in commands {
            let today = fields(&json(&project.run(command).stdout), "");
            let mut gone = fields(&json(&stored(&release, file)), "");
            gone.retain(|field| !today.contains(field));
            assert_eq!(gone, [""; 0], "in {file}");
        }
    }
}
