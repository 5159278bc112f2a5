//! The GitHub Action's script, given the variables that a runner gives it.

use std::fs;

use crate::project::{BINARY, Project, Run};

struct Step {
    run: Run,
    summary: String,
    outputs: String,
}

fn step(project: &Project, folder: &str, inputs: &[(&str, &str)]) -> Step {
    let runner = tempfile::tempdir_in(project.temporary()).unwrap().keep();
    let [summary, outputs] = ["summary", "outputs"].map(|name| runner.join(name));
    let mut command = project.command(concat!(env!("CARGO_MANIFEST_DIR"), "/../action/run.sh"));
    command.current_dir(project.root.join(folder)).env("GITHUB_WORKSPACE", &project.root).env("RUNNER_TEMP", &runner);
    command.env("GITHUB_STEP_SUMMARY", &summary).env("GITHUB_OUTPUT", &outputs).env("INPUT_BINARY", BINARY);
    let run =
        command.envs(inputs.iter().map(|(name, value)| (format!("INPUT_{name}"), value))).output().unwrap().into();
    let [summary, outputs] = [summary, outputs].map(|file| fs::read_to_string(file).unwrap_or_default());
    Step { run, summary, outputs }
}

impl Step {
    fn report(&self, name: &str) -> String {
        let folder = self.outputs.lines().find_map(|line| line.strip_prefix("reports=")).unwrap();
        fs::read_to_string(format!("{folder}/{name}")).unwrap()
    }
}

#[test]
fn a_pull_request_gets_annotations_from_the_root_and_a_summary() {
    let project = Project::new();
    project.package("lib", &["old"]).commit().package("lib", &["old", "added"]);
    let step = step(&project, "lib", &[("CHANGED_SINCE", "main"), ("ARGUMENTS", "--no-analysis\n--jobs 1")]);
    step.run.exits(1).says("::error file=lib/index.d.ts,line=3,");
    assert!(step.summary.contains("1 error (1 found before the change too)"), "{}", step.summary);
    assert!(step.outputs.starts_with("status=1\n"));
    assert!(step.report("report.sarif").contains(r#""uri": "lib/index.d.ts""#));
    assert!(step.report("report.html").contains("missing-member:added"));
}

#[test]
fn shards_are_checked_apart_and_merged_in_a_later_step() {
    let project = Project::new();
    project.package("packages/a", &[]).package("packages/b", &["absent"]);
    for (index, status) in [(1, 0), (2, 1)] {
        let step = step(&project, ".", &[("TARGETS", "packages/*"), ("SHARD", &format!("{index}/2"))]);
        step.run.exits(status);
        project.write(&format!("shards/{index}/report.json"), step.report("report.json"));
    }
    let merged = step(&project, ".", &[("MERGE", "shards/*/report.json")]);
    merged.run.exits(1).says("in 2 targets");
}

#[test]
fn an_input_is_never_shell_code_and_a_usage_error_fails_the_step() {
    let project = Project::new();
    project.package(".", &[]).commit();
    let step = step(&project, ".", &[("CHANGED_SINCE", "$(touch ran)"), ("TARGETS", ".")]);
    step.run.exits(2).says("git knows no commit named $(touch ran)");
    assert_eq!(step.outputs, "status=2\n");
}
