//! `--fix` and `--diff`: which files are written, and what stays as it was.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::project::{Project, pair};
use crate::registry;

const CODE: &str = "exports.size = 1; exports.name = 'a';";
const WRONG: &str = "export const size: string;\nexport const name: string;\n";
const RIGHT: &str = "export const size: number;\nexport const name: string;\n";

#[test]
fn safe_fixes_are_applied_and_the_others_are_counted() {
    let project = pair(CODE, &format!("{WRONG}export const gone: 1;\n"));
    project.run("lib").exits(1).says("1 fixable with --fix, and 1 more with --unsafe-fixes");
    project.run("lib --fix").exits(1).says("gone is declared").never_says("size is declared");
    assert_eq!(project.read("lib.d.ts"), format!("{RIGHT}export const gone: 1;\n"));
    project.run("lib --fix --unsafe-fixes").exits(0);
    assert_eq!(project.read("lib.d.ts"), RIGHT);
    assert_eq!(project.run("lib --diff --unsafe-fixes").exits(0).stdout, "");
}

#[test]
fn the_encoding_the_line_endings_and_the_mode_stay() {
    let utf16 = |text: &str| [0xFF, 0xFE].into_iter().chain(text.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    type Encoding = fn(&str) -> Vec<u8>;
    let encodings: [Encoding; 3] = [
        |text| format!("\u{FEFF}/* 😀 */ {}", text.replace('\n', "\r\n")).into_bytes(),
        |text| [b"/* caf\xE9 */ ", text.as_bytes()].concat(),
        utf16,
    ];
    for encode in encodings {
        let project = pair(CODE, "");
        let file = project.write("lib.d.ts", encode(WRONG)).root.join("lib.d.ts");
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        project.run("lib --fix").exits(0);
        assert_eq!(fs::read(&file).unwrap(), encode(RIGHT));
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
}

#[test]
fn a_diff_changes_nothing_and_git_applies_it() {
    let project = Project::new();
    let [wrong, right] = [WRONG, RIGHT].map(|text| format!("\u{FEFF}{}", text.trim_end().replace('\n', "\r\n")));
    project.write("a b/lib.js", CODE).write("a b/lib.d.ts", &wrong).commit();
    project.write("fixes.patch", &project.run_in("a b", "lib --diff").exits(1).stdout);
    assert_eq!(project.read("a b/lib.d.ts"), wrong);
    project.git("apply fixes.patch");
    assert_eq!(project.read("a b/lib.d.ts"), right);
}

#[test]
fn installed_and_packed_types_are_not_written_and_get_a_patch() {
    let project = Project::new();
    let files = [("package.json", r#"{ "name": "a", "version": "1.0.0" }"#), ("index.js", CODE), ("index.d.ts", WRONG)];
    for (name, text) in files {
        project.write(&format!("node_modules/a/{name}"), text);
    }
    project.write("a.tgz", registry::tarball(&files));
    for (target, file) in [("a", "node_modules/a/index.d.ts"), ("a.tgz", "index.d.ts")] {
        project
            .run(&format!("{target} --fix"))
            .exits(2)
            .says("nothing was fixed")
            .says("--diff")
            .says("1 target could not be fixed.");
        project.run(&format!("{target} --diff")).exits(1).says(&format!("--- a/{file}\n+++ b/{file}\n"));
    }
    assert_eq!(project.read("node_modules/a/index.d.ts"), WRONG);
}

#[test]
fn a_report_gives_a_patch_only_if_its_run_made_one() {
    let project = pair(CODE, WRONG);
    project.write("plain.json", &project.check("lib").stdout).write("diff.json", &project.check("lib --diff").stdout);
    project.run("merge plain.json --format patch").exits(2).says("Add --diff");
    project.run("merge diff.json --format patch").says("+++ b/lib.d.ts");
}

#[test]
fn a_file_of_another_package_is_not_written_through_a_link() {
    let project = Project::new();
    project.package("a", &[]).write("a/index.js", CODE).write("a/index.d.ts", "export * from './shared';");
    project.write("b/shared.d.ts", WRONG).link("a/shared.d.ts", "b/shared.d.ts").commit();
    project.run("./a --fix --unsafe-fixes");
    assert_eq!(project.git("status --porcelain"), "");
}

#[test]
fn accepted_findings_are_left_alone() {
    let wrong = "export const size: string;\nexport const name: number;\n";
    let fixed = "export const size: string;\nexport const name: string;\n";
    for flags in ["--baseline known.json", "--changed-since main"] {
        let project = pair(CODE, WRONG);
        project.commit().run("lib --baseline known.json --update-baseline").exits(0);
        project.write("lib.d.ts", wrong).run(&format!("lib --fix {flags}")).exits(0);
        assert_eq!(project.read("lib.d.ts"), fixed, "{flags}");
    }
    let comment = "// tscheck-ignore member-type\n";
    let project = pair(CODE, &format!("{comment}{wrong}"));
    project.run("lib --fix").exits(0);
    assert_eq!(project.read("lib.d.ts"), format!("{comment}{fixed}"));
}

#[test]
fn a_fix_that_the_compiler_refuses_is_not_kept() {
    let types = "interface Sized { size(): string }\nexport class Box implements Sized { size(): string }\n";
    let project = pair("exports.Box = class { size() { return 1; } };", types);
    project.run("lib --fix").exits(1).says("was not kept, because the compiler would report TS2416");
    assert_eq!(project.read("lib.d.ts"), types);
}

#[test]
fn an_override_is_widened_with_the_member_that_it_overrides() {
    let types = |result: &str| {
        format!(
            "interface Reader {{ read: (id: number) => {result} }}\nexport class Files implements Reader {{ read(id: number): {result} }}\n"
        )
    };
    let project = pair("exports.Files = class { read(id) { return id > 1 ? null : 'text'; } };", &types("string"));
    project.run("lib --fix --unsafe-fixes").exits(0);
    assert_eq!(project.read("lib.d.ts"), types("string | null"));
}

#[test]
fn a_member_that_a_clause_demands_goes_with_the_clause() {
    let verbs = "type Verbs = Record<'get' | 'purge', () => void>;\n";
    let types = format!("{verbs}export class Agent implements Verbs {{\n  get(): void;\n  purge(): void;\n}}\n");
    let project = pair("exports.Agent = class { get() {} };", &types);
    project.run("lib --fix --unsafe-fixes").exits(0);
    assert_eq!(project.read("lib.d.ts"), format!("{verbs}export class Agent {{\n  get(): void;\n}}\n"));
}

#[test]
fn generated_declarations_get_a_notice() {
    let project = pair(CODE, &format!("{WRONG}//# sourceMappingURL=lib.d.ts.map\n"));
    project.run("lib --fix").exits(0).says("a build generates lib.d.ts, so the fix belongs in the source");
}

#[test]
fn advice_and_every_format_show_the_same_edit() {
    let project = pair(CODE, WRONG);
    project.run("lib").says("as number").says("+export const size: number;");
    project.run("lib --format markdown").says("```diff").says("+export const size: number;");
    let sarif: serde_json::Value = serde_json::from_str(&project.run("lib --format sarif").stdout).unwrap();
    let replacement = &sarif["runs"][0]["results"][0]["fixes"][0]["artifactChanges"][0]["replacements"][0];
    let region = json!({ "startLine": 1, "startColumn": 20, "endLine": 1, "endColumn": 26 });
    assert_eq!(*replacement, json!({ "deletedRegion": region, "insertedContent": { "text": "number" } }));
}

#[test]
fn a_name_in_a_pattern_is_checked_and_gets_no_fix() {
    let project = pair(CODE, "export const { size, name, gone }: { size: string; name: string; gone: 1 };");
    let findings = project.check("lib").exits(1).target().findings;
    let fixes: Vec<_> = findings.iter().map(|it| (&*it.path, it.fix.is_some())).collect();
    assert_eq!(fixes, [("size", false), ("gone", false)]);
}

#[test]
fn a_result_that_follows_an_argument_gets_overloads_unless_only_safe_fixes_are_made() {
    let code = "exports.Dial = class { level(value) { if (value === undefined) return 1; this.value = value; return this; } };";
    let dial = |members: &str| format!("export class Dial {{\n  {members}\n}}\n");
    for (flags, members) in [
        ("--fix", "level(value?: number): this | number;"),
        ("--fix --unsafe-fixes", "level(): number;\n  level(value: number): this;"),
    ] {
        let project = pair(code, &dial("level(value?: number): this;"));
        project.run(&format!("lib {flags}")).exits(0);
        assert_eq!(project.read("lib.d.ts"), dial(members));
    }
}

#[test]
fn a_result_that_follows_a_flag_gets_an_overload() {
    let project = pair(
        "exports.find = (name, options = {}) => (options.quiet ? null : name.trim());
         exports.compile = (text, flags, raw) => (raw ? text.trim() : /a/);",
        "export interface Options { quiet?: boolean }
export function find(name: string, options?: Options): string;
export function compile(text: string, flags?: string, raw?: boolean): RegExp;
",
    );
    project.run("lib.js lib.d.ts --fix --unsafe-fixes").exits(0);
    assert_eq!(
        project.read("lib.d.ts"),
        "export interface Options { quiet?: boolean }
export function find(name: string, options: Options & { quiet: true }): string | null;
export function find(name: string, options?: Options): string;
export function compile(text: string, flags: string | undefined, raw: true): RegExp | string;
export function compile(text: string, flags?: string, raw?: boolean): RegExp;
"
    );
}
