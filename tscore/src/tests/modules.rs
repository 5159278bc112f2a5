//! What a file exports, and how names resolve and merge.

use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::Options;

#[test]
fn an_ambient_block_exports_everything_until_it_lists_its_exports() {
    let body = "export const a: 1; declare const b: 2;";
    assert_eq!(names(&MemoryHost::core(body), ""), "a b");
    assert_eq!(names(&MemoryHost::core(&format!("{body} export {{}};")), ""), "a");
    assert_eq!(names(&MemoryHost::core(&format!("{body} export default b;")), ""), "a default");
    assert_eq!(
        names(&MemoryHost::core("declare namespace n { const a: 1; export const b: 1; import c = n.a; }"), "n"),
        "a b"
    );
}

#[test]
fn types_claim_no_value() {
    let core = load(&[
        (
            "index.d.ts",
            r#"import type { A } from "./a"; import { type B } from "./a";
            export { A, B }; export type { C } from "./a"; export type * from "./a"; export { D } from "./a";
            export const enum Constant { X }
            export namespace Types { interface I {} namespace Inner { const enum E { X } } }
            interface Text {} export { Text };
            export const typed: typeof A;"#,
        ),
        ("a.d.ts", "export class A { a: 1 } export class B {} export class C {} export class D {} export class E {}"),
    ]);
    assert_eq!(names(&core, ""), "D typed");
    assert_eq!(names(&core, "typed.new"), "a");
}

#[test]
fn stars_skip_default_yield_to_local_names_and_may_be_circular() {
    let core = load(&[
        ("index.d.ts", r#"export * from "./a.js"; export const x: 1; export * as all from "./a";"#),
        ("a.d.ts", r#"export * from "./index"; export const x: 2, y: 3; export default function f(): void;"#),
    ]);
    assert_eq!((names(&core, ""), shown(&core, "x")), ("x all y".into(), "1".into()));
    assert_eq!(names(&core, "all"), "x y default all");
}

#[test]
fn an_assignment_exports_a_function_with_its_namespace() {
    let core = MemoryHost::core(
        "export = f; export as namespace F;
        declare function f(a: f.Options): 1; declare namespace f { interface Options {} const version: string; }",
    );
    let exports = core.module().exports.clone().unwrap();
    assert_eq!(exports.assignment.unwrap().text(), "export = f");
    assert_eq!((names(&core, ""), shown(&core, "()")), ("version".into(), "1".into()));
    assert_eq!(core.module().global_name.as_deref(), Some("F"));
}

#[test]
fn imports_from_an_assignment_reach_its_properties_and_types() {
    let core = load(&[
        ("index.d.ts", r#"import whole, { size, Kind } from "dep"; export { size, whole }; export const kind: Kind;"#),
        (
            "node_modules/dep/index.d.ts",
            "declare const d: { size: 3 }; declare namespace d { type Kind = 'k' } export = d;",
        ),
    ]);
    assert_eq!([shown(&core, "size"), shown(&core, "whole.size"), shown(&core, "kind")], ["3", "3", "\"k\""]);
}

#[test]
fn typeof_goes_through_a_value_that_shares_its_name_with_a_namespace_of_types() {
    let core = MemoryHost::core(
        "export const md: { sha: { size: 1 } }; export namespace md { namespace sha { interface I {} } }
        export const size: typeof md.sha.size;",
    );
    assert_eq!(shown(&core, "size"), "1");
}

#[test]
fn augmentations_merge_into_an_assigned_namespace_and_through_re_exports() {
    let core = load(&[
        (
            "index.d.ts",
            "/// <reference path='more.d.ts' />\nexport = _; declare const _: _.Static; declare namespace _ { interface Static { a: 1 } }",
        ),
        (
            "more.d.ts",
            r#"import _ = require("./index"); declare module "./index" { type B = 2; interface Static { b: B } }"#,
        ),
    ]);
    assert_eq!((names(&core, ""), shown(&core, "b")), ("a b".into(), "2".into()));
    let core = load(&[
        ("index.d.ts", r#"export { A } from "./all"; declare module "./all" { interface A { added: 1 } }"#),
        ("all.d.ts", r#"export * from "./a";"#),
        ("a.d.ts", "export class A { own: 1 }"),
    ]);
    assert_eq!(names(&core, "A.new"), "own added");
}

#[test]
fn a_default_class_merges_with_its_namespace_and_is_exported_once() {
    let core = MemoryHost::core("export default class A { static b: 1 } declare namespace A { const c: 2 }");
    assert_eq!((names(&core, ""), names(&core, "default")), ("default".into(), "b c".into()));
    assert!(core.module().exports.as_ref().unwrap().default.is_some());
    assert!(MemoryHost::core("export default interface A {}").module().exports.as_ref().unwrap().default.is_none());
    assert_eq!(shown(&MemoryHost::core("export default function (): 1;"), "default.()"), "1");
}

#[test]
fn a_declared_module_is_picked_by_name_or_for_lack_of_globals() {
    let text =
        r#"declare module "x/util" { const u: 1 } declare module "x" { export * from "x/util"; export const x: 1 }"#;
    assert_eq!(names(&MemoryHost::core(text), ""), "x u");
    let options = Options { module_name: Some("x/util".into()), ..Options::default() };
    let core = Core::load(Path::new("a.d.ts"), Arc::new(MemoryHost::new(&[("a.d.ts", text)])), &options).unwrap();
    assert_eq!(names(&core, ""), "u");
    assert!(MemoryHost::core(r#"declare var $: 1; declare module "x" { export = $ }"#).module().exports.is_none());
}

#[test]
fn only_the_packages_own_globals_are_claims() {
    let core = load(&[
        (
            "node_modules/lib/index.d.ts",
            "/// <reference types='dep' />\n/// <reference path='own.d.ts' />\nexport {};
            declare global { var a: Dep; interface Array<T> { last(): T } interface Mine {} }",
        ),
        ("node_modules/lib/own.d.ts", "declare function b(): void;"),
        ("node_modules/dep/index.d.ts", "declare var dep: 1; type Dep = 2;"),
    ]);
    let module = core.module();
    assert_eq!(core.shape(module.globals).members.len(), 2);
    assert_eq!(core.display(core.resolve(member(&core, module.globals, "a").ty)), "2");
    let [(name, array)] = &module.augmented[..] else { panic!("only Array is standard") };
    assert_eq!(&**name, "Array");
    assert!(!member(&core, *array, "last").is_standard && member(&core, *array, "push").is_standard);
}

#[test]
fn a_scripts_class_replaces_the_doms_but_its_interface_adds_to_it() {
    let core = MemoryHost::core("declare class Range { own: 1 } interface Event { added: 1 } declare var e: Event;");
    assert_eq!(core.shape(at(&core, "Range.new")).members.len(), 1);
    assert_eq!(names(&core, "e"), "added");
    assert!(member(&core, at(&core, "e"), "preventDefault").is_standard);
}

#[test]
fn what_cannot_be_found_is_unresolved_and_claims_nothing() {
    let core = MemoryHost::core(
        r#"import { Base } from "absent"; export * from "absent"; export { gone } from "absent";
        export class A extends Base { a: Nowhere }"#,
    );
    assert!(core.shape(root(&core)).is_partial && core.shape(at(&core, "A.new")).is_partial);
    assert!(member(&core, root(&core), "gone").optional);
    assert_eq!([shown(&core, "gone"), shown(&core, "A.new.a")], ["? unresolved import", "? unresolved name"]);
}

#[test]
fn the_doms_and_nodes_types_are_read_only_when_looked_into() {
    let core = MemoryHost::core(
        "/// <reference types='node' />\nimport { Readable } from 'stream';
        export function f(a?: Buffer, b?: Readable, c?: HTMLElement): void;",
    );
    let read =
        || core.names.borrow().files.iter().filter(|file| file.syntax.source.path().ends_with("lib.dom.d.ts")).count();
    let parameters = core.shape(at(&core, "f")).calls[0].parameters.clone();
    assert_eq!((core.display(parameters[0].ty).as_str(), read()), ("Buffer", 0));
    let builtins: Vec<_> = parameters.iter().map(|parameter| core.builtin(parameter.ty).unwrap()).collect();
    let found: Vec<_> = builtins.iter().map(|builtin| (&*builtin.name, builtin.module.as_deref())).collect();
    assert_eq!((found, read()), (vec![("Buffer", None), ("Readable", Some("stream")), ("HTMLElement", None)], 1));
}

#[test]
fn the_lib_option_decides_whose_claim_a_polyfill_is() {
    let host = Arc::new(MemoryHost::new(&[("a.d.ts", "declare var Promise: { all: 1 }; declare var m: Map<1, 2>;")]));
    let core = Core::load(Path::new("a.d.ts"), host, &Options { libs: Some(vec!["ES5".into()]), ..Options::default() })
        .unwrap();
    assert_eq!(names(&core, "Promise"), "all");
    assert_eq!(&*core.builtin(at(&core, "m")).unwrap().name, "Map");
}

#[test]
fn standard_values_can_be_asked_for() {
    let core = MemoryHost::core("export const timer: ReturnType<typeof setTimeout>;");
    let result = |owner, name| core.shape(member(&core, owner, name).ty).calls[0].result;
    assert_eq!(result(core.global_value("Math").unwrap(), "abs"), TypeId::NUMBER);
    assert_eq!(core.display(result(TypeId::STRING, "split")), "string[]");
    assert!(core.global_value("noSuchGlobal").is_none());
    assert_eq!(shown(&core, "timer"), "? differs by environment");
}

#[test]
fn what_is_needed_and_not_found_is_listed() {
    let own = r#"/// <reference path="lost.d.ts" />
        import { Absent, Theirs } from "dep"; import "./style.css"; import { Unused } from "./unused";
        export * from "./gone"; export class A extends Base {}
        export const a: nubmer, b: Absent, c: Theirs, d: Buffer, e: HTMLElement;
        declare module "elsewhere" { interface Added {} }"#;
    let core = load(&[("index.d.ts", own), ("node_modules/dep/index.d.ts", "export type Theirs = NotOurs;")]);
    let fork = core.fork();
    for member in &fork.shape(root(&fork)).members {
        fork.shape(member.ty);
    }
    let modules = ["./gone", "lost.d.ts"].map(|text| crate::Missing::Module(text.into()));
    let names = ["Absent", "Base", "nubmer"].map(|text| crate::Missing::Name(text.into()));
    assert_eq!(core.missing(), [&modules[..], &names].concat());
}
