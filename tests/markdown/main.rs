//! Runs the Markdown suites and the rule pages through the binary. `SUITE=text` picks the runs whose name has that text.

mod case;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use case::{Expected, Repair, Run};
use rayon::prelude::*;
use serde_json::Value;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

#[test]
fn rule_pages() {
    run_folder("docs/rules");
}

#[test]
fn heap_check() {
    run_folder("tests/suites/check");
}

#[test]
fn analysis() {
    run_folder("tests/suites/analysis");
}

#[test]
fn calls() {
    run_folder("tests/suites/calls");
}

#[test]
fn fixes() {
    run_folder("tests/suites/fixes");
}

fn run_folder(folder: &str) {
    let mut suites: Vec<PathBuf> =
        fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    suites.sort();
    let parse = |suite: &PathBuf| {
        let name = format!("{folder}/{}", suite.file_name().unwrap().to_string_lossy());
        case::parse(&name, &fs::read_to_string(suite).unwrap())
    };
    let mut runs: Vec<Run> = suites.iter().flat_map(parse).collect();
    assert!(!runs.is_empty(), "{folder} has no cases");
    runs.retain(|run| run.name.contains(&std::env::var("SUITE").unwrap_or_default()));

    let scratch = tempfile::tempdir().unwrap();
    let outcomes =
        runs.par_iter().enumerate().map(|(index, run)| (run, check(run, &scratch.path().join(index.to_string()))));
    let failures: Vec<_> =
        outcomes.filter_map(|(run, outcome)| Some(format!("{}\n{}", run.name, outcome.err()?))).collect();
    assert!(failures.is_empty(), "{} of {} runs failed:\n\n{}", failures.len(), runs.len(), failures.join("\n\n"));
}

fn check(run: &Run, folder: &Path) -> Result<(), String> {
    match &run.needs {
        Some(name) if check_without(run, folder, name).is_ok() => Err(format!("  it passes without {name}")),
        _ => check_without(run, folder, ""),
    }
}

fn check_without(run: &Run, folder: &Path, refinements: &str) -> Result<(), String> {
    for (name, text) in &run.files {
        let file = folder.join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(file, text).unwrap();
    }
    let tscheck = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tscheck"));
        command.args(&run.scripts).arg("lib.d.ts").args(flags).args(&run.flags).current_dir(folder);
        command.env("TSCHECK_SUPPORT", root()).env("TSCHECK_REFINEMENTS_OFF", refinements).output().unwrap()
    };
    let output = tscheck(&["--format", "json"]);
    let report: Value = serde_json::from_slice(&output.stdout).map_err(|_| String::from_utf8_lossy(&output.stderr))?;
    let target = &report["targets"][0];
    if target["status"] != "checked" {
        return Err(format!("  not checked: {}", target["reason"]));
    }
    if let Some(repair) = &run.repair {
        let is_safe = |it: &Value| it["fix"]["applicability"] == "safe";
        if target["findings"].as_array().unwrap().iter().all(is_safe) != repair.is_safe {
            return Err(format!("  the fix is {}", if repair.is_safe { "not safe" } else { "safe" }));
        }
        let output = tscheck(if repair.is_safe { &["--fix"] } else { &["--fix", "--unsafe-fixes"] });
        return compare_files(repair, folder).map_err(|wrong| wrong + &String::from_utf8_lossy(&output.stdout));
    }
    if run.has_no_safe_fix {
        tscheck(&["--fix"]);
        compare_files(&Repair { is_safe: true, files: run.files.clone() }, folder)?;
    }
    let mut findings: Vec<_> = target["findings"].as_array().unwrap().iter().collect();
    let mut problems = Vec::new();
    for expected in &run.expected {
        match findings.iter().position(|finding| matches(finding, expected)) {
            Some(position) => drop(findings.remove(position)),
            None => problems.push(format!("  missing: {expected:?}")),
        }
    }
    problems.extend(findings.iter().map(|it| {
        format!(
            "  unexpected: line {} {} {} {} {}",
            it["declaration"]["line"], it["severity"], it["rule"], it["path"], it["message"]
        )
    }));
    if problems.is_empty() { Ok(()) } else { Err(problems.join("\n")) }
}

fn compare_files(repair: &Repair, folder: &Path) -> Result<(), String> {
    let read = |name: &String| fs::read_to_string(folder.join(name)).unwrap();
    assert!(!repair.files.is_empty(), "a fix has no block with its result");
    let wrong = repair.files.iter().find(|(name, expected)| read(name) != **expected);
    wrong.map_or(Ok(()), |(name, _)| Err(format!("  {name} has become:\n{}", read(name))))
}

fn matches(finding: &Value, expected: &Expected) -> bool {
    let says = |field: &&str| finding[*field].as_str().is_some_and(|text| text.contains(&expected.fragment));
    finding["declaration"]["file"] == expected.file.as_str()
        && finding["declaration"]["line"] == expected.line
        && finding["severity"] == expected.severity.as_str()
        && finding["rule"] == expected.rule.as_str()
        && ["path", "message", "suggestion", "call"].iter().any(says)
}
