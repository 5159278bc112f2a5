//! Mistaken arguments, the small commands, and where output goes.

use crate::project::{CODE, Project, declaring};

fn pair() -> Project {
    let project = Project::new();
    project.write("lib.js", CODE).write("lib.d.ts", declaring(&["absent"]));
    project
}

#[test]
fn each_mistake_gets_its_cause_and_what_to_try() {
    let project = pair();
    project
        .write("alone.js", CODE)
        .write("notes.txt", "")
        .write("broken/package.json", "{ name }")
        .write("bad.tgz", "no");
    project.write("empty.d.ts", "").write("node_modules/@types/typed/index.d.ts", "");
    let cases = [
        ("lib.d.ts lib.js", "Try: tscheck lib.js lib.d.ts"),
        ("lib.d.ts", "lib.d.ts has no library to be checked against"),
        ("gone.js lib.d.ts", "the library file gone.js does not exist"),
        ("lib.js gone.d.ts", "the declaration file gone.d.ts does not exist"),
        ("lib.js empty.d.ts", "empty.d.ts is empty"),
        ("--format json merge a.json", "the command `merge` comes before its flags"),
        ("typed", "the types of typed are installed, but the library is not"),
        ("alone", "alone.js exists, but alone.d.ts does not"),
        ("notes.txt", "notes.txt is neither JavaScript"),
        ("left-pad", "npm install left-pad"),
        ("./gone", "gone does not exist"),
        ("broken", "broken/package.json is not valid JSON: key must be a string at line 1"),
        ("bad.tgz", "cannot unpack bad.tgz"),
        ("", "holds no package.json"),
        ("lib --entry fp", "a pair of files has no entry ./fp"),
        ("lib --shard 3/2", "expected I/N"),
        ("lib --timeout soon", "expected a number of seconds"),
        ("lib --setup gone.js", "the set-up script gone.js does not exist"),
        ("lib --output broken", "broken is a folder"),
        ("explain return-typ", "Did you mean `return-type`?"),
    ];
    for (arguments, message) in cases {
        project.run(arguments).exits(2).says(message);
    }
}

#[test]
fn a_pair_can_be_named_in_four_ways() {
    let project = pair();
    for arguments in ["lib.js lib.d.ts", "lib", "lib.js", "check ./lib"] {
        assert_eq!(project.check(arguments).exits(1).findings(), ["absent lib.d.ts:2"]);
    }
}

#[test]
fn json_is_printed_for_a_target_that_fails() {
    let target = pair().check("gone.js lib.d.ts").exits(2).target();
    assert_eq!((target.name.as_str(), target.status), ("lib.d.ts", report::Status::Failed));
}

#[test]
fn the_terminal_report_shows_the_line_and_ends_with_the_coverage() {
    let project = pair();
    let run = project.run("lib");
    run.exits(1).says("error[missing-member]").says("lib.d.ts:2:22").says("export declare const absent: number;");
    assert!(run.stdout.lines().last().unwrap().starts_with("1 error. Checked 2 of 2 members"), "{}", run.stdout);
    assert!(!run.stdout.contains('\x1b'));
    project.run("lib --color always").says("\x1b[");
    project.run("lib --format concise").says("lib.d.ts:2:22: error[missing-member]: ");
}

#[test]
fn reports_and_witnesses_go_to_new_folders() {
    let project = pair();
    let run = project.check("lib --output out/report.json --witness-dir out/witnesses");
    assert_eq!(run.exits(1).stdout, "");
    let report: report::Report = serde_json::from_str(&project.read("out/report.json")).unwrap();
    let witness = report.targets[0].findings[0].witness.as_ref().unwrap();
    let expected =
        witness.source.replace("witness.", "lib-d-ts-missing-member-absent.").replace("./lib.js", "../../lib.js");
    assert_eq!(project.read("out/witnesses/lib-d-ts-missing-member-absent.cts"), expected);
}

#[test]
fn timings_appear_only_when_asked_for() {
    let project = pair();
    assert!(project.check("lib").target().timings.is_empty());
    assert_eq!(project.check("lib --timings").target().timings.last().unwrap().phase, "total");
}

#[test]
fn rules_are_explained_and_shells_are_completed() {
    let project = Project::new();
    project.run("explain return-type").exits(0).says("# return-type");
    project.run("explain").exits(0).says("module-shape").says("void-result");
    project.run("completions bash").exits(0).says("--changed-since");
}

#[test]
fn output_that_could_mislead_gets_a_hint() {
    let project = pair();
    project.run("lib --path typo").exits(0).says("no finding has `typo` in its path");
    project.run("lib --shard 2/2").exits(0).says("Shard 2/2 has no targets");
    project.run("lib -o report.html").says("add --format html");
    assert!(!project.run("lib -o report.sarif --format sarif").stderr.contains("--format"));
    project.run("merge report.sarif").exits(2).says("is in another format").says("`--format json`");
}
