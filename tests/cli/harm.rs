//! Runs that must not spoil or lose anything: shared files, outages, shards, links, owners and the containment.

use std::fs;
use std::io::Write;
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use report::Severity;
use serde_json::{Value, json};

use crate::project::{BINARY, Project, Run, pair};

const WRONG: &str = "export const size: string;\n";
const RIGHT: &str = "export const size: number;\n";

/// The pairs `a` and `b`, which share a declaration file.
fn sharing(one: &str, other: &str, types: &str) -> Project {
    let project = Project::new();
    for (name, code) in [("a", one), ("b", other)] {
        project.write(&format!("{name}.js"), code).write(&format!("{name}.d.ts"), "export * from './lib';\n");
    }
    project.json("package.json", json!({ "private": true })).write("lib.d.ts", types);
    project
}

#[test]
fn targets_that_share_a_file_get_one_patch_and_one_write() {
    let project = sharing("exports.size = 1;", "exports.size = 2;", WRONG);
    project.commit().write("fixes.patch", &project.run("a b --diff").exits(1).stdout).git("apply fixes.patch");
    assert_eq!(project.read("lib.d.ts"), RIGHT);
    project.write("lib.d.ts", WRONG).run("a b --fix -j2").exits(0);
    assert_eq!(project.read("lib.d.ts"), RIGHT);
}

#[test]
fn a_fix_that_is_wrong_for_another_target_is_named_and_not_made() {
    let project = sharing("exports.size = 1;", "exports.size = 'a';", WRONG);
    project.run("a b --fix -j2").exits(1).says("conflicts with b.d.ts");
    assert_eq!(project.read("lib.d.ts"), WRONG);
}

#[test]
fn an_outage_of_the_registry_is_never_accepted() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut project = Project::new();
    project.variables = vec![
        ("npm_config_registry", format!("http://{}", listener.local_addr().unwrap())),
        ("npm_config_cache", project.temporary().with_file_name("npm").display().to_string()),
        ("npm_config_noproxy", "127.0.0.1".into()),
        ("npm_config_fetch_retries", "0".into()),
    ];
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream.write_all(b"HTTP/1.1 503 Unavailable\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
        }
    });
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.0.9999" }));
    project.write("types/a/index.d.ts", RIGHT).run("types/a --baseline base.json --update-baseline").exits(2);
    assert!(!project.read("base.json").contains("unchecked"));
    project.run("types/a --baseline base.json").exits(2);
}

#[test]
fn shards_that_update_one_baseline_at_once_lose_nothing() {
    let (project, names) = (Project::new(), ["a", "b", "c", "d"]);
    names.iter().for_each(|name| _ = project.package(name, &["absent"]));
    let start = |index| {
        let flags = format!("--shard {index}/4 --baseline base.json --update-baseline --output {index}.txt");
        project.command(BINARY).args(names).args(flags.split(' ')).spawn().unwrap()
    };
    for shard in [1, 2, 3, 4].map(start) {
        Run::from(shard.wait_with_output().unwrap()).exits(0);
    }
    let baseline: Value = serde_json::from_str(&project.read("base.json")).unwrap();
    assert!(baseline["targets"].as_object().unwrap().keys().eq(names));
}

#[test]
fn shards_with_different_settings_are_not_merged() {
    let project = Project::new();
    project.package("a", &[]).package("b", &[]).check("a b --shard 1/2 --output 1.json");
    project.check("a b --shard 2/2 --no-calls --output 2.json");
    project.run("merge 1.json 2.json").exits(2).says("different flags: none against --no-calls");
}

#[test]
fn a_dependency_that_is_linked_from_outside_is_not_edited() {
    let project = Project::new();
    project.package("elsewhere/a", &[]).write("elsewhere/a/index.d.ts", "export const real: string;\n");
    project.json("app/package.json", json!({ "name": "app", "dependencies": { "a": "1.0.0" } }));
    project.link("app/node_modules/a", "elsewhere/a");
    project.run_in("app", "--dependencies --fix").exits(2).says("linked from outside this project");
    assert_eq!(project.read("elsewhere/a/index.d.ts"), "export const real: string;\n");
}

#[test]
fn a_file_keeps_its_owner_and_a_read_only_one_its_text() {
    let project = pair("exports.size = 1;", WRONG);
    let file = project.root.join("lib.d.ts");
    fs::set_permissions(&file, fs::Permissions::from_mode(0o444)).unwrap();
    project.run("lib --fix").exits(2).says("lib.d.ts is read-only");
    assert_eq!(project.read("lib.d.ts"), WRONG);

    fs::set_permissions(&file, fs::Permissions::from_mode(0o644)).unwrap();
    // Only root can give a file away. For others the owner is their own.
    let owner = chown(&file, Some(4321), Some(4321)).map_or(file.metadata().unwrap().uid(), |()| 4321);
    project.run("lib --fix").exits(0);
    assert_eq!((project.read("lib.d.ts").as_str(), file.metadata().unwrap().uid()), (RIGHT, owner));
}

/// A project whose library uses `read()`, which gives a text in plain Node and `null` if that is denied.
fn reading_a_file_outside(code: &str, types: &str) -> Project {
    let project = Project::new();
    let file = project.temporary().with_file_name("settings.txt");
    fs::write(&file, "a").unwrap();
    let read = format!("require('fs').readFileSync({}, 'utf8')", json!(file));
    project.write("lib.js", format!("function read() {{ try {{ return {read}; }} catch {{ return null; }} }}\n{code}"));
    project.write("lib.d.ts", types);
    project
}

#[test]
fn a_denied_read_in_a_call_is_no_error() {
    reading_a_file_outside("exports.get = read;", "export function get(): string;").in_both_containments(|project| {
        let target = project.check("lib --no-analysis").exits(0).target();
        assert!(target.findings.is_empty() && target.coverage.unchecked.contains_key("a mismatch did not repeat"));
    });
}

#[test]
fn a_denied_read_during_the_load_gives_a_warning_and_no_safe_fix() {
    let types = "export const text: string;";
    let project = reading_a_file_outside("exports.text = read() ?? 0;", types);
    let run = project.check("lib --fix");
    let [finding] = run.exits(0).says("not allowed to read").target().findings.try_into().unwrap();
    assert_eq!((finding.severity, project.read("lib.d.ts").as_str()), (Severity::Warning, types));
}

#[test]
fn a_witness_names_no_real_host_and_fetches_no_other_compiler() {
    let project = pair(
        "exports.get = (url) => (url.startsWith('https:') ? 1 : url);",
        "export function get(url: string): string;",
    );
    project.json("package.json", json!({ "name": "lib", "main": "lib.js" }));
    project.write("README.md", "```js\nlib.get('https://api.some-company.com/v1');\n```\n");
    project.check(".").exits(1).never_says("some-company").never_says("npx tsc");
}

#[test]
fn a_type_that_the_build_for_browsers_may_need_is_not_replaced() {
    let project = Project::new();
    project.json("package.json", json!({ "name": "a", "browser": "page.js" })).write("index.d.ts", WRONG);
    project.write("index.js", "exports.size = 1;").write("page.js", "exports.size = '1px';").run("--fix").exits(1);
    assert_eq!(project.read("index.d.ts"), WRONG);
}

#[test]
fn a_callback_type_is_not_loosened_for_one_of_many_users() {
    let code = "exports.a = exports.b = () => {}; exports.last = (run) => { run(); };";
    let users = ["a", "b", "last"].map(|name| format!("export function {name}(run: Run): void;\n")).concat();
    let types = format!("export type Run = (done: () => void) => void;\n{users}");
    let project = pair(code, &types);
    project.run("lib.js lib.d.ts --fix --unsafe-fixes").exits(1).says("callback-argument");
    assert_eq!(project.read("lib.d.ts"), types);
}

#[test]
fn an_inherited_constructor_is_not_narrowed_for_an_heir() {
    let code = "exports.Bar = class {}; \
                exports.Tools = class extends exports.Bar { constructor(options) { super(); this.size = options.size; } };";
    let types = "export class Bar { constructor(options?: { size?: number }) }\nexport class Tools extends Bar {}\n";
    let project = pair(code, types);
    project.run("lib.js lib.d.ts --fix --unsafe-fixes");
    assert!(project.read("lib.d.ts").contains("class Bar { constructor(options?: "));
}

#[test]
fn a_null_that_no_call_gave_has_no_safe_fix() {
    let code = "exports.name = (n) => { if (n * n === 1522756) return null; return 'a'; };";
    let types = "export function name(n: number): string;\n";
    let project = pair(code, types);
    project.run("lib.js lib.d.ts --fix").says("warning[nullable-return]");
    assert_eq!(project.read("lib.d.ts"), types);
    project.run("lib.js lib.d.ts --fix --unsafe-fixes");
    assert!(project.read("lib.d.ts").contains("string | null"));
}
