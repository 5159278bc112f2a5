//! In a DefinitelyTyped folder, a fix is a whole pull request.

use serde_json::json;

use crate::project::{CODE, Project, declaring};
use crate::registry;

const FIX: &str = "types/a --fix --unsafe-fixes";
const TESTS: &str = "types/a/test/deep/uses.ts";

fn folder(code: &str, declarations: &str, tests: &str) -> Project {
    let mut project = Project::new();
    registry::serve(&mut project, &[(json!({ "name": "a", "version": "1.0.0" }), code)]);
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.0.9999" }));
    let options = json!({ "strict": true, "lib": ["es6"], "module": "node16" });
    project.json(
        "types/a/tsconfig.json",
        json!({ "compilerOptions": options, "files": ["index.d.ts", "test/deep/uses.ts"] }),
    );
    project.write("types/a/index.d.ts", declarations).write(TESTS, format!("import a = require(\"a\");\n{tests}"));
    project
}

fn tests(project: &Project) -> String {
    project.read(TESTS).split_once('\n').unwrap().1.to_owned()
}

#[test]
fn a_rename_reaches_the_tests() {
    let uses = |name: &str| format!("/* 😀 */ a.{name}();\n(a as any).recieve();\n");
    let project = folder("exports.receive = () => 1;", "export function recieve(): number;\n", &uses("recieve"));
    project.run("types/a --fix").exits(0).says("Its uses at types/a/test/deep/uses.ts:3 may mean something else");
    assert_eq!(tests(&project), uses("receive") + "\n// $ExpectType () => number\na.receive;\n");
}

#[test]
fn expectations_stay_true_and_each_change_gets_a_line() {
    let project = folder(
        "exports.find = (key) => (key === 'a' ? 'found' : null); exports.size = 1;",
        "export function find(key: string): string;\nexport function gone(): void;\nexport const size: number;\n",
        "a.find(\"a\"); // $ExpectType string\n// $ExpectType number\na.size;\na.find(\"a\").length;\na.gone();\n",
    );
    project.run(FIX).exits(0);
    let text = tests(&project);
    let kept =
        "a.find(\"a\"); // $ExpectType string | null\n// $ExpectType number\na.size;\na.find(\"a\")!.length;\n\n";
    assert!(text.starts_with(kept), "{text}");
    assert!(text.contains("// @ts-expect-error\na.gone;\n") && text.contains("// $ExpectType string | null\na.find("));
}

#[test]
fn a_fix_that_breaks_a_use_that_may_work_is_dropped() {
    let declarations = "export const options: { depth: number };\n";
    let project = folder("exports.options = {};", declarations, "a.options.depth = 2;\n");
    project.run(FIX);
    assert_ne!(project.read("types/a/index.d.ts"), "export const options: {};\n");
    assert!(project.read("types/a/index.d.ts").contains("depth") && tests(&project).contains("a.options.depth = 2;"));
}

#[test]
fn copies_for_older_compilers_get_the_same_edit() {
    let (wrong, right) = ("export const real: string;\n", "export const real: number;\n");
    let project = folder(CODE, wrong, "");
    let older = json!({ "<=4.9": { "*": ["ts4.9/*"] }, "<=5.0": { "*": ["ts5.0/*"] } });
    project.json("types/a/package.json", json!({ "name": "@types/a", "version": "1.0.9999", "typesVersions": older }));
    project.write("types/a/ts5.0/index.d.ts", format!("// Older\n{wrong}"));
    project.write("types/a/ts4.9/index.d.ts", "export var real: string;\n");
    project.run(FIX).exits(0).says("types/a/ts4.9/index.d.ts differs where the fixes go");
    assert_eq!(project.read("types/a/ts5.0/index.d.ts"), format!("// Older\n{right}"));
}

#[test]
fn a_cured_package_leaves_the_failing_list() {
    let project = folder("module.exports = () => 1;", "export default function one(): number;\n", "");
    let list = |names: &str| format!("{{\n    \"failingPackages\": [\n{names}\n    ]\n}}\n");
    project.write("attw.json", list("        \"a\",\n        \"b\""));
    project.run(FIX).exits(0);
    assert_eq!(project.read("attw.json"), list("        \"b\""));
}

#[test]
fn a_file_that_dprint_accepted_is_still_formatted_and_another_is_left_alone() {
    let name = "x".repeat(70);
    let code = "exports.find = (key) => (key === 'a' ? 'found' : null);";
    let project = folder(code, &format!("export function find(key: string, {name}?: 1): string;\n"), "");
    project.run(FIX).exits(0);
    let wrapped = format!("export function find(\n    key: string,\n    {name}?: 1,\n): string | null;\n");
    assert_eq!(project.read("types/a/index.d.ts"), wrapped);

    project.write("types/a/index.d.ts", "export   function find(key: string): string\n").run(FIX).exits(0);
    assert_eq!(project.read("types/a/index.d.ts"), "export   function find(key: string): string | null\n");
}

#[test]
fn types_of_a_later_release_get_its_version() {
    let mut project = folder(CODE, &declaring(&["added", "too"]), "");
    let release = |version| json!({ "name": "a", "version": version });
    let later = "exports.real = exports.added = exports.too = 1;";
    let releases = [("1.0.0", CODE), ("1.1.0", CODE), ("1.2.0", later), ("1.3.0", later)];
    registry::serve(&mut project, &releases.map(|(version, code)| (release(version), code)));
    project.run("types/a").exits(1).says("from 1 cause").says("set the version to 1.2.9999");
    project.run(FIX).exits(0);
    assert!(project.read("types/a/package.json").contains("\"1.2.9999\""));
    assert_eq!(project.read("types/a/index.d.ts"), declaring(&["added", "too"]));
}

#[test]
fn a_package_of_types_only_is_fixed_through_the_library_that_it_describes() {
    let declarations = "import { App } from \"a-core\";\ndeclare function a(): App;\nexport = a;\n";
    let project = folder("module.exports = () => ({ port: 80, listen() {} });", declarations, "");
    let manifest = json!({ "name": "@types/a", "version": "1.0.9999", "dependencies": { "@types/a-core": "*" } });
    project.json("types/a/package.json", manifest);
    project
        .json("types/a-core/package.json", json!({ "name": "@types/a-core", "version": "1.0.9999", "nonNpm": true }));
    let core = |port: &str| format!("export interface App {{\n    port: {port};\n    listen(): void;\n}}\n");
    project.write("types/a-core/index.d.ts", core("string"));
    assert_eq!(project.check("types/a").exits(1).target().findings[0].declaration.file, "types/a-core/index.d.ts");
    project.run(FIX).exits(0);
    assert_eq!(project.read("types/a-core/index.d.ts"), core("number"));
}

#[test]
fn a_blobless_clone_is_fetched_from_once() {
    let project = folder(CODE, &declaring(&[]), "");
    let each = |text: &str| {
        (0..9).for_each(|it| _ = project.write(&format!("types/a/part{it}.d.ts"), format!("// {text} {it}\n")))
    };
    each("old");
    project.commit().git("config uploadpack.allowFilter true");
    project.git("config uploadpack.allowAnySHA1InWant true");
    project.git("switch -q -c topic");
    each("new");
    project.commit().git("clone -q --no-local --filter=blob:none . clone");
    let packs = || project.root.join("clone/.git/objects/pack").read_dir().unwrap().flatten();
    let fetches = || packs().filter(|it| it.path().extension().is_some_and(|it| it == "pack")).count();
    let before = fetches();
    project.write("clone/types/a/index.d.ts", declaring(&["absent"]));
    project.run_in("clone", "--changed-since origin/main").exits(1);
    assert_eq!(fetches() - before, 1);
}

#[test]
fn an_empty_interface_that_merges_with_a_class_is_excused_from_the_linter() {
    let code = "function Base() {} Base.a = Base.b = Base.c = Base.d = () => {}; \
                function Dot() {} require('util').inherits(Dot, Base); module.exports = { Base, Dot };";
    let statics = ["a", "b", "c", "d"].map(|name| format!("    static {name}(): void;\n")).concat();
    let project = folder(code, &format!("export class Base {{\n{statics}}}\nexport class Dot extends Base {{}}\n"), "");
    project.run(FIX).exits(0);
    assert!(project.read("types/a/index.d.ts").contains("no-empty-interface\nexport interface Dot extends Base {}"));
}

#[test]
fn the_tests_give_arguments_that_no_trial_could_guess() {
    let code = "exports.size = (key) => (btoa(key) === 'c2VzYW1lLTc=' ? JSON.parse('\"big\"') : 1);";
    let types = "export function size(key: string): number;\n";
    folder(code, types, "").run("types/a").exits(0);
    folder(code, types, "let n: number;\na.size(\"sesame-7\");\n").run("types/a").exits(1).says("sesame-7");
}
