//! The GitHub Action's script, given the variables that a runner gives it.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::project::{BINARY, Project, Run};
use crate::registry;

struct Step {
    run: Run,
    summary: String,
    outputs: String,
}

fn step(project: &Project, folder: &str, inputs: &[(&str, &str)]) -> Step {
    let runner = tempfile::tempdir_in(project.temporary()).unwrap().keep();
    let [summary, outputs] = ["summary", "outputs"].map(|name| runner.join(name));
    // The cache is at one path in every job.
    let runner = project.temporary();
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
fn the_reports_hold_a_patch_of_the_safe_fixes() {
    let project = Project::new();
    project.package("lib", &[]).write("lib/index.d.ts", "export const real: string;\n").commit();
    let step = step(&project, "lib", &[]);
    step.run.exits(1);
    project.write("fixes.patch", step.report("fixes.patch")).git("apply fixes.patch");
    assert_eq!(project.read("lib/index.d.ts"), "export const real: number;\n");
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

/// The inputs of each step of the manual's nightly workflow that uses the action.
fn nightly_steps() -> Vec<Vec<(String, String)>> {
    let manual = include_str!("../../docs/sweeps.md");
    let input = |line: &str| line.trim().split_once(": ").map(|(name, value)| (name.to_uppercase(), value.to_owned()));
    let inputs = |step: &str| {
        let lines = step.lines().skip_while(|it| it.trim() != "with:").skip(1);
        lines.take_while(|it| !it.trim().starts_with('-')).filter_map(input).collect()
    };
    manual.split("uses: OWNER/tscheck@REF").skip(1).map(inputs).collect()
}

#[test]
fn the_nightly_workflow_leaves_a_ranked_report_and_a_patch_for_each_package() {
    let mut project = Project::new();
    let names = ["clean", "one", "two"];
    let code = "exports.real = exports.other = 1;";
    registry::serve(&mut project, &names.map(|name| (json!({ "name": name, "version": "1.0.0" }), code)));
    for (name, (real, other)) in names.iter().zip([("number", "number"), ("string", "number"), ("string", "null")]) {
        let manifest = json!({ "name": format!("@types/{name}"), "version": "1.0.9999" });
        let types = format!("export const real: {real};\nexport const other: {other};\n");
        project.json(&format!("types/{name}/package.json"), manifest).write(&format!("types/{name}/index.d.ts"), types);
    }
    project.commit();
    let [check, merge] = &nightly_steps()[..] else { panic!("one step checks, and one merges") };
    let run = |inputs: &[(String, String)], shard: &str| {
        let fill = |value: &str| value.replace("${{ matrix.shard }}", shard).replace("${{ strategy.job-total }}", "2");
        let inputs: Vec<_> = inputs.iter().map(|(name, value)| (name, fill(value))).collect();
        step(&project, ".", &inputs.iter().map(|(name, value)| (name.as_str(), value.as_str())).collect::<Vec<_>>())
    };
    for shard in ["1", "2"] {
        project.write(&format!("shards/shard-{shard}/report.json"), run(check, shard).report("report.json"));
    }
    let merged = run(merge, "");
    let ranking = merged.report("report.md");
    assert!(ranking.find("types/two").unwrap() < ranking.find("types/one").unwrap(), "{ranking}");
    for name in ["one", "two"] {
        project.write("fix.patch", merged.report(&format!("patches/types-{name}.patch"))).git("apply fix.patch");
        assert!(project.read(&format!("types/{name}/index.d.ts")).contains("real: number"));
    }
    run(check, "1").run.says("came from the cache");
}

#[test]
fn an_input_is_never_shell_code_and_a_usage_error_fails_the_step() {
    let project = Project::new();
    project.package(".", &[]).commit();
    let step = step(&project, ".", &[("CHANGED_SINCE", "$(touch ran)"), ("TARGETS", ".")]);
    step.run.exits(2).says("git knows no commit named $(touch ran)");
    assert_eq!(step.outputs, "status=2\n");
}

#[test]
fn an_error_without_a_report_is_annotated_and_summarised() {
    let project = Project::new();
    for (input, message) in
        [(("ARGUMENTS", "--no-such-flag"), "--no-such-flag"), (("BINARY", "bin/gone"), "no program bin/gone")]
    {
        let step = step(&project, ".", &[input]);
        let [annotation] = step.run.exits(2).stdout.lines().collect::<Vec<_>>()[..] else { panic!("{:?}", step.run) };
        assert!(annotation.starts_with("::error title=tscheck::") && annotation.contains(message), "{annotation}");
        assert!(
            step.summary.lines().any(|line| line.starts_with("    ") && line.contains(message)),
            "{}",
            step.summary
        );
        assert_eq!(step.outputs, "status=2\n");
    }
}

#[test]
fn the_build_fetches_a_newer_rust_only_when_it_needs_one() {
    let project = Project::new();
    let needed = env!("CARGO_PKG_RUST_VERSION");
    project.write("bin/rustup", "#!/bin/sh\necho \"rustup $*\"");
    project.write("bin/cargo", "#!/bin/sh\necho \"cargo $PRESENT $1 with [$RUSTUP_TOOLCHAIN]\"");
    for tool in ["bin/rustup", "bin/cargo"] {
        fs::set_permissions(project.root.join(tool), fs::Permissions::from_mode(0o755)).unwrap();
    }
    for (present, toolchain) in [("1.9.0", needed), (&format!("{needed}.0"), ""), ("1.200.0", "")] {
        let mut command = project.command(concat!(env!("CARGO_MANIFEST_DIR"), "/../action/build.sh"));
        command.env("PATH", format!("{}/bin:/usr/bin:/bin", project.root.display())).env("PRESENT", present);
        let run = Run::from(
            command
                .env("RUNNER_TEMP", project.temporary())
                .env_remove("RUSTUP_TOOLCHAIN")
                .arg("install")
                .output()
                .unwrap(),
        );
        run.exits(0).says(&format!("install with [{toolchain}]"));
        assert_eq!(run.stdout.contains("rustup toolchain install"), !toolchain.is_empty());
    }
}

#[test]
fn a_pull_request_is_compared_with_the_parent_of_its_merge_commit() {
    let mut project = Project::new();
    let head = |project: &Project| project.git("rev-parse HEAD").trim().to_owned();
    let base = head(project.package("lib", &[]).commit());
    project.git("switch -q -c topic");
    let tip = head(project.write("lib/other.js", "").commit());
    project.git("switch -q main");
    project.package("lib", &["brokenOnMain"]).commit().git("merge -q --no-ff -m merge topic");
    let merge = head(&project);
    let mut run = |pull_request_head: &str| {
        project.variables = vec![("PULL_REQUEST_BASE", base.clone()), ("PULL_REQUEST_HEAD", pull_request_head.into())];
        step(&project, "lib", &[("CHANGED_SINCE", &base)]).run.status
    };
    assert_eq!(run(&tip), Some(0));
    // The job checked out the branch itself, whose last commit happens to be a merge.
    assert_eq!(run(&merge), Some(1));
}

#[test]
fn the_command_to_observe_stays_one_argument() {
    let project = Project::new();
    project.package("lib", &[]);
    let step = step(&project, "lib", &[("OBSERVE", "echo one  two > said")]);
    step.run.exits(2).says("made no call");
    assert_eq!(project.read("lib/said"), "one two\n");
}

#[test]
fn each_variable_that_the_script_reads_comes_from_a_declared_input() {
    let (action, script) = (include_str!("../../action.yml"), include_str!("../../action/run.sh"));
    let inputs = action.split("\ninputs:\n").nth(1).unwrap().split("\n\n").next().unwrap();
    for rest in script.split("INPUT_").skip(1) {
        let variable = rest.split(|c: char| !c.is_ascii_uppercase() && c != '_').next().unwrap();
        let name = variable.to_lowercase().replace('_', "-");
        assert!(inputs.lines().any(|line| line == format!("  {name}:")), "{name}");
        assert!(action.contains(&format!("\n        INPUT_{variable}: ${{{{ inputs.{name} }}}}\n")), "{name}");
    }
}
