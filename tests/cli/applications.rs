//! What the author of an application runs: its dependencies, and releases by their version.

use report::Status;
use serde_json::json;

use crate::project::{CODE, Project, declaring, pair};
use crate::registry;

#[test]
fn each_dependency_with_types_is_checked_and_the_rest_are_skipped() {
    let project = Project::new();
    let (needed, for_development) =
        (json!({ "own": "1", "apart": "1", "bare": "1" }), json!({ "@types/apart": "1", "@types/node": "1" }));
    project.json(
        "package.json",
        json!({ "main": "dist/app.js", "dependencies": needed, "devDependencies": for_development }),
    );
    project.package("node_modules/own", &["absent"]).package("node_modules/indirect", &["absent"]);
    project.write("node_modules/apart/index.js", CODE).write("node_modules/@types/apart/index.d.ts", declaring(&[]));
    project.write("node_modules/bare/index.js", CODE);
    project.run("").exits(2).says("tscheck --dependencies").never_says("build");

    let run = project.check("--dependencies");
    let statuses: Vec<_> = run.exits(1).report().targets.into_iter().map(|it| (it.name, it.status)).collect();
    let expected =
        [("apart", Status::Checked), ("bare", Status::Skipped), ("node", Status::Skipped), ("own", Status::Checked)];
    assert_eq!(statuses, expected.map(|(name, status)| (name.to_owned(), status)));

    std::fs::remove_dir_all(project.root.join("node_modules/own")).unwrap();
    project.run("--dependencies").exits(2).says("own is not installed");
    project.run_in("node_modules", "--dependencies").exits(2).says("this folder has none");
}

#[test]
fn a_release_is_installed_with_the_types_of_its_version() {
    let mut project = Project::new();
    let release = |name, version| json!({ "name": name, "version": version });
    let types = |version| json!({ "name": "@types/a", "version": version });
    let (old, new) = (declaring(&["absent"]), declaring(&[]));
    let releases = [
        (release("a", "1.2.3"), CODE),
        (release("a", "2.0.0"), CODE),
        (types("1.2.0"), &*old),
        (types("2.0.0"), &*new),
        (release("untyped", "1.0.0"), CODE),
    ];
    registry::serve(&mut project, &releases);
    assert_eq!(project.check("a@1.2.3").exits(1).findings(), ["absent @types/a@1.2.0/index.d.ts:2"]);
    assert_eq!(project.check("a@latest").exits(0).target().library.as_deref(), Some("a@2.0.0"));
    project.run("a@1.2.3 --fix --unsafe-fixes").exits(2).says("--diff");
    project.run("a@1.2.3 --diff --unsafe-fixes").exits(1).says("--- a/node_modules/@types/a/index.d.ts\n");
    project.run("untyped@1").exits(2).says("npm has no @types/untyped");
    project.run("a@3").exits(2).says("could not install a@3");
    project.run("a@file:b").exits(2).never_says("Installing");
    assert_eq!(project.root.read_dir().unwrap().count(), 0);
}

#[test]
fn a_mistyped_command_is_not_taken_for_a_package() {
    let project = Project::new();
    project.run("explian").exits(2).says("Did you mean `tscheck explain`?").never_says("npm install");
    project.run("cors").exits(2).says("npm install cors");
}

#[test]
fn the_paths_of_a_tsconfig_are_followed() {
    let project = pair("exports.size = 1;", "import { Size } from '@/units/size';\nexport const size: Size;");
    project.write(
        "config/base.json",
        r#"{ "compilerOptions": { "paths": { "@/*": ["../gone/*"], "@/units/*": ["../none/*", "../src/*"] } } }"#,
    );
    project.json("tsconfig.json", json!({ "extends": "./config/base.json" }));
    project.write("src/size.d.ts", "export type Size = string;");
    assert_eq!(project.check("lib").exits(1).ids(), ["member-type:size"]);
}

#[test]
fn a_native_shim_named_node_leads_to_the_real_one() {
    let project = pair(CODE, &declaring(&[]));
    let node =
        std::env::split_paths(&std::env::var_os("PATH").unwrap()).map(|it| it.join("node")).find(|it| it.is_file());
    let shim = format!(
        "fn main() {{ let status = std::process::Command::new({:?}).args(std::env::args().skip(1)).status(); \
         std::process::exit(status.map_or(127, |it| it.code().unwrap())) }}",
        node.unwrap()
    );
    assert!(project.write("node.rs", shim).command("rustc").arg("node.rs").status().unwrap().success());
    project.run("lib --node ./node").exits(0);
}

/// Each dependency declares a `gone` and an `unused` that it does not have.
fn application() -> Project {
    let project = Project::new();
    let needed = json!({ "a": "1", "b": "1" });
    project.json("package.json", json!({ "dependencies": needed, "devDependencies": { "tool": "1" } }));
    for name in ["a", "b", "tool"] {
        project.package(&format!("node_modules/{name}"), &["gone", "unused"]);
    }
    project
}

#[test]
fn only_what_the_application_uses_is_kept_with_each_use() {
    let project = application();
    project.run("--dependencies --used").exits(2).says("found none");
    project.write("node_modules/b/index.js", "exports.make = () => ({ id: 1 });");
    project.write("node_modules/b/index.d.ts", "export function make(): {\n  id: string;\n  name: string;\n};");
    project.write(
        "src/kit.ts",
        "export { gone as renamed } from 'a';\nimport { make } from 'b';\nexport const made = make();",
    );
    project
        .write("src/main.ts", "import { renamed as again, made } from './kit';\n\nagain.toFixed();\nmade.id.trim();");
    let run = project.check("--dependencies --used");
    assert_eq!(run.exits(1).findings(), ["gone node_modules/a/index.d.ts:2", "make().id node_modules/b/index.d.ts:2"]);
    let run = project.run("--dependencies --used");
    run.says("src/main.ts:3").says("used at src/main.ts:4").never_says("unused is declared");
}

#[test]
fn development_dependencies_can_be_left_out_and_each_target_has_a_heading_and_a_row() {
    let project = application();
    assert_eq!(project.check("--dependencies --prod").names(), ["a", "b"]);
    let text = project.run("--dependencies").stdout;
    for name in ["a", "b", "tool"] {
        assert!(text.lines().filter(|it| it.split_whitespace().take(2).any(|it| it == name)).count() >= 2, "{text}");
    }
}

#[test]
fn plug_n_play_is_named_as_the_cause() {
    let project = Project::new();
    project.json("package.json", json!({ "dependencies": { "a": "1" } })).write(".pnp.cjs", "");
    for arguments in ["--dependencies", "a"] {
        project.run(arguments).exits(2).says("Yarn Plug'n'Play").never_says("npm install");
    }
}

#[test]
fn names_that_node_cannot_import_matter_only_to_an_es_module_that_imports_by_name() {
    let project = application();
    project.write("node_modules/b/index.js", "module.exports = Object.assign({}, { one: 1 });");
    project.write("node_modules/b/index.d.ts", "export const one: number;");
    project.json("tsconfig.json", json!({ "compilerOptions": { "module": "node16" } }));
    let findings = |code| project.write("main.mts", code).check("b --used").findings().len();
    assert_eq!([findings("import b from 'b';\nb.one;"), findings("import { one } from 'b';\none;")], [0, 1]);
}

#[test]
fn a_call_uses_only_the_arguments_and_the_result_that_it_has() {
    let project = application();
    project.write("node_modules/b/index.js", "exports.size = (text) => text.length;");
    project.write("node_modules/b/index.d.ts", "export function size(text?: string): number;");
    project.json("tsconfig.json", json!({ "compilerOptions": { "strict": true, "module": "node16" } }));
    let findings = |call| {
        let code = format!("import {{ size }} from 'b';\n{call};");
        project.write("main.ts", code).check("b --used").findings().len()
    };
    assert_eq!(["size('a')", "size()", "size(['a'].pop())"].map(findings), [0, 1, 1]);
    project.write("node_modules/b/index.js", "exports.size = () => 1;");
    project.write("node_modules/b/index.d.ts", "type Size = () => string;\nexport const size: Size;");
    assert_eq!(["size()", "size().length"].map(findings), [0, 1]);
}

#[test]
fn a_file_inside_a_package_is_checked_only_if_the_application_imports_it() {
    let project = application();
    for name in ["index", "wanted", "other"] {
        project.write(&format!("node_modules/b/{name}.js"), "exports.one = 1;");
        project.write(&format!("node_modules/b/{name}.d.ts"), "export const one: number;");
    }
    let run = project.write("main.ts", "import { one } from 'b/wanted';\none;").check("b --used");
    let subpaths: Vec<_> = run.report().targets[0].entries.iter().map(|it| it.subpath.clone()).collect();
    assert_eq!(subpaths, [".", "./wanted"]);
}
