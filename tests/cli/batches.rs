//! Many targets: isolation, interruption, shards and merging.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use report::Status;

use crate::project::{BINARY, Project, Run};

fn five() -> Project {
    let project = Project::new();
    for (name, absent) in [("e", &["x"][..]), ("a", &[]), ("d", &["y", "z"]), ("b", &[]), ("c", &["x"])] {
        project.package(name, absent);
    }
    project
}

#[test]
fn merged_shards_are_the_unsharded_report_byte_for_byte() {
    let project = five();
    let whole = project.check("e a d b c --jobs 1");
    for index in 1..=3 {
        project.check(&format!("e a d b c --jobs 2 --shard {index}/3 --output {index}.json"));
    }
    assert_eq!(project.check("merge 3.json 1.json 2.json").exits(1).stdout, whole.exits(1).stdout);
    project.run("merge 1.json 3.json").exits(2).says("shard 2/3 is missing");
    project.run("merge 1.json 3.json --partial").exits(1).says("holds 2 of 3 shards");
    project.run("merge 1.json 1.json").exits(2).says("given twice");
    project.check("a --shard 2/3 --output other.json").exits(0);
    project.run("merge 1.json other.json 3.json").exits(2).says("different runs");
    project.write("list.json", "[]").run("merge list.json").exits(2).says("the report list.json cannot be read");
}

#[test]
fn a_later_report_replaces_a_target_and_needs_none_of_its_files() {
    let project = five();
    project.check("gone e --output first.json").exits(2);
    project.package("gone", &[]).check("gone --output second.json").exits(0);
    std::fs::remove_dir_all(project.root.join("e")).unwrap();
    project.run("merge first.json second.json").exits(1).says("export declare const x: number;");
}

#[test]
fn a_package_that_hangs_costs_only_itself() {
    let project = five();
    project.write("a/index.js", "for (;;);");
    let run = project.check("a --timeout 0.3");
    assert!(run.exits(2).target().reason.unwrap().contains("took more than 0.3 s"));
    assert_eq!(project.temporary().read_dir().unwrap().count(), 0);
    project.write("b/index.js", "process.exit(3);");
    let run = project.check("b e");
    assert_eq!(run.exits(2).findings(), ["x e/index.d.ts:2"]);
}

#[test]
fn a_check_that_dies_is_a_bug_in_that_target_alone() {
    let project = five();
    let mut child = project.command(BINARY);
    project.write("a/index.js", "for (;;);");
    let child = child.args("a e --jobs 1 --format json".split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
    let child = child.spawn().unwrap();
    let worker = loop {
        let listing = Run::from(project.command("pgrep").args(["-P", &child.id().to_string()]).output().unwrap());
        if let Ok(worker) = listing.stdout.trim().parse() {
            break worker;
        }
    };
    signal(worker, libc::SIGKILL);
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.exits(101).report().targets[0].crashed);
    assert_eq!(run.findings(), ["x e/index.d.ts:2"]);
}

#[test]
fn what_finished_before_ctrl_c_is_reported() {
    let project = five();
    project.write("a/index.js", "for (;;);");
    let mut command = project.command(BINARY);
    command.args("e a d --jobs 1 --format json".split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    assert_eq!(progress.next().unwrap().unwrap(), "[1/3] e: 1 error");
    signal(child.id(), libc::SIGINT);
    let run = Run::from(child.wait_with_output().unwrap());
    let statuses: Vec<_> = run.exits(130).report().targets.iter().map(|target| target.status).collect();
    assert_eq!(statuses, [Status::Checked, Status::Failed, Status::Failed]);
    project.write("cut.json", &run.stdout).run("merge cut.json").says("2 targets left when the run was interrupted.");
    assert_eq!(project.temporary().read_dir().unwrap().count(), 0);
}

#[test]
fn a_killed_run_leaves_nothing_behind() {
    let project = five();
    project.write("a/index.js", "for (;;);");
    let mut child = project.command(BINARY).arg("a").spawn().unwrap();
    let folders = || project.temporary().read_dir().unwrap().flatten();
    wait_until(|| folders().any(|folder| folder.path().read_dir().is_ok_and(|mut inside| inside.next().is_some())));
    child.kill().unwrap();
    child.wait().unwrap();
    wait_until(|| folders().next().is_none());
}

fn wait_until(holds: impl Fn() -> bool) {
    let pause = || std::thread::sleep(std::time::Duration::from_millis(10));
    assert!((0..1500).inspect(|_| pause()).any(|_| holds()));
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let project = five();
    let mut command = project.command("nohup");
    let mut child =
        command.args([BINARY, "a", "b", "-j1"]).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
    progress.find(|line| line.as_ref().unwrap().starts_with("[1/2]"));
    signal(child.id(), libc::SIGHUP);
    assert!(child.wait().unwrap().success());
}

fn signal(process: u32, signal: i32) {
    // SAFETY: the call touches no memory, and the process is one that this test started.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}
