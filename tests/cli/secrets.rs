//! Nothing that a package names or links to gets a secret into a report. The secrets are made up, in files of our own.

use serde_json::{Value, json};

use crate::project::Project;
use crate::registry::tarball;

const SECRET: &str = "made_up_secret";
/// A finding shows the value of `token`.
const TYPES: &str = "export const token: number;";

/// A project with secrets in it, and a home folder beside it with more.
fn with_secrets() -> Project {
    let mut project = Project::new();
    let json = json!({ "token": SECRET });
    project.json("package.json", json!({ "name": "app" })).json("secrets.json", json.clone());
    for hidden in [".env", ".npmrc", ".git/config", "config/.env"] {
        project.write(hidden, format!("exports.token = '{SECRET}'"));
    }
    project.json("../home/keys.json", json.clone()).json("../home/private/index.json", json);
    project.json("../home/private/package.json", json!({ "name": "private" }));
    project.write("../home/keys.d.ts", format!("export const {SECRET}: number;"));
    project.variables.push(("HOME", project.root.with_file_name("home").display().to_string()));
    project
}

fn install(project: &Project, name: &str, mut manifest: Value, code: &str) {
    manifest["name"] = name.into();
    project.json(&format!("node_modules/{name}/package.json"), manifest);
    project
        .write(&format!("node_modules/{name}/index.js"), code)
        .write(&format!("node_modules/{name}/index.d.ts"), TYPES);
}

#[test]
fn main_and_exports_lead_to_no_file_outside_or_hidden() {
    let mut project = with_secrets();
    project
        .link("node_modules/lib/link.json", "../home/keys.json")
        .write("node_modules/lib/.env", project.read(".env"));
    let mains = ["../../.env", "../../secrets.json", "../../../home/keys.json", "link.json", ".env"];
    let manifests = mains.map(|main| json!({ "main": main, "types": "index.d.ts" }));
    let by_exports = json!({ "exports": { "types": "./index.d.ts", "default": "./link.json" } });
    for manifest in manifests.into_iter().chain([by_exports]) {
        install(&project, "lib", manifest, "");
        project.in_both_containments(|project| {
            project.check("lib").exits(2).never_says(SECRET).says("hidden or lies outside its package");
        });
    }
}

#[test]
fn a_dependencys_main_leads_nowhere_else_either() {
    let project = with_secrets();
    install(&project, "lib", json!({ "dependencies": { "dep": "1" } }), "module.exports = require('dep');");
    for main in ["../../.env", "../../../home/keys.json"] {
        install(&project, "dep", json!({ "main": main }), "");
        project.check("lib").exits(2).never_says(SECRET);
    }
}

#[test]
fn a_tarball_reads_nothing_outside_itself() {
    let project = with_secrets();
    let outside =
        format!("{}{}", "../".repeat(20), project.temporary().with_file_name("home").join("keys.json").display());
    let manifest = json!({ "name": "a", "main": outside, "types": "index.d.ts" }).to_string();
    project.write("a.tgz", tarball(&[("package.json", &manifest), ("index.d.ts", TYPES)]));
    project.check("a.tgz --require-containment").exits(2).never_says(SECRET).says("lies outside its package");
}

#[test]
fn a_link_to_another_package_opens_only_a_package_of_the_project() {
    for (name, target) in [("dep", "../home"), ("private", "../home/private"), ("dep", "."), ("dep", "config")] {
        let project = with_secrets();
        let code = format!(
            "for (const file of ['keys.json', 'index.json', 'secrets.json', '.env'])
               try {{ module.exports = require('{name}/' + file); }} catch {{}}"
        );
        install(&project, "lib", json!({ "dependencies": { name: "1" } }), &code);
        project.link(&format!("node_modules/lib/node_modules/{name}"), target);
        project.check("lib --deny-warnings").exits(1).never_says(SECRET);
    }
}

#[test]
fn a_project_may_link_a_package_from_afar() {
    let project = with_secrets();
    project.json("package.json", json!({ "name": "app", "dependencies": { "linked": "1" } }));
    project.package("../linked", &[]).link("node_modules/linked", "../linked");
    project.write("index.js", "exports.token = require('linked').real;").write("index.d.ts", TYPES).run("").exits(0);
}

#[test]
fn types_and_references_lead_to_no_file_outside() {
    let project = with_secrets();
    project.link("node_modules/lib/link.d.ts", "../home/keys.d.ts").link("node_modules/lib/env.d.ts", ".env");
    for types in ["../../../home/keys.d.ts", "link.d.ts", "env.d.ts"] {
        install(&project, "lib", json!({ "types": types }), "");
        project.check("lib").exits(2).never_says(SECRET).says("so it is not read");
    }
    install(&project, "lib", json!({}), "exports.token = 1;");
    for line in ["export * from '../../../home/keys';", "/// <reference path='env.d.ts' />", "export * from './link';"]
    {
        project.write("node_modules/lib/index.d.ts", format!("{line}\n{TYPES}"));
        project.check("lib").exits(0).never_says(SECRET).says("so it is not read");
    }
}

#[test]
fn a_readme_that_is_a_link_gives_no_arguments() {
    let project = with_secrets();
    install(&project, "lib", json!({}), "exports.echo = (text) => (text.length > 12 ? text : 0);");
    project.write("node_modules/lib/index.d.ts", "export function echo(text: string): number;");
    project
        .write("../home/notes.md", format!("echo('{SECRET}')"))
        .link("node_modules/lib/README.md", "../home/notes.md");
    project.check("lib").never_says(SECRET);
}

#[test]
fn a_pair_that_links_to_a_hidden_file_is_refused() {
    let project = with_secrets();
    project.link("lib.js", ".env").write("lib.d.ts", TYPES).check("lib.js lib.d.ts").exits(2).never_says(SECRET);
}

#[test]
fn hidden_files_of_ones_own_project_are_out_of_reach() {
    let project = with_secrets();
    project.json("package.json", json!({ "name": "app", "dependencies": { "dep": "1" } }));
    project.write("node_modules/.cache/build", SECRET).link("visible", ".env");
    let snoop =
        "const read = (file) => { try { return require('fs').readFileSync(`${__dirname}/../../${file}`); } catch {} };
        const files = ['.env', '.npmrc', '.git/config', 'config/.env', 'node_modules/.cache/build', 'visible'];
        exports.token = `${files.filter(read).length} hidden, ${read('package.json') ? 1 : 0} plain`;";
    install(&project, "dep", json!({}), snoop);
    project.write("index.js", "module.exports = require('dep');").write("index.d.ts", TYPES);
    project.run("--deny-warnings").exits(1).says("0 hidden, 1 plain");
}
