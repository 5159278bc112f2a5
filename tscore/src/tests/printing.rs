//! Types as text.

use super::*;

const LIBRARY: &str = "import { Readable } from 'stream';
    export class Stack<T extends object = Date> { private items }
    export namespace shapes { interface Circle { r: 1 } enum Kind { Round = 1 } }
    export type Pair<T> = [T, T];
    interface Hidden { a?: string; f(x: 1): void } type Secret = 'a' | 1; declare class Closed { private a }
    export {};";

fn both(ty: &str) -> (String, Option<String>) {
    let core = MemoryHost::core(&format!("{LIBRARY} export const it: {ty};"));
    (core.display(at(&core, "it")), core.spell(at(&core, "it"), "lib"))
}

#[test]
fn a_message_keeps_the_authors_words_and_a_program_gets_names_that_it_can_use() {
    let cases = [
        ("Stack<RegExp>[]", Some("lib.Stack<RegExp>[]")),
        ("Stack<any>", Some("lib.Stack<object>")),
        ("Stack", Some("lib.Stack")),
        ("typeof Stack", Some("typeof lib.Stack")),
        ("Pair<1>", Some("lib.Pair<1>")),
        ("Pair<any>", Some("[unknown, unknown]")),
        ("Secret[]", Some("(\"a\" | 1)[]")),
        ("Hidden | null", Some("{ a?: string; f(a0: 1): void } | null")),
        ("Promise<any>", Some("Promise<unknown>")),
        ("Buffer", Some("Buffer")),
        ("Readable", Some("import(\"stream\").Readable")),
        ("(() => void) | readonly [1, 2?, ...3[]]", Some("(() => void) | readonly [1, 2?, ...3[]]")),
        ("`a${number}`", Some("`a${number}`")),
        ("Closed", None),
        ("Nowhere", None),
        ("<T>(a: T) => T", None),
    ];
    for (written, spelt) in cases {
        assert_eq!(both(written), (written.into(), spelt.map(String::from)));
    }
    assert_eq!(both("shapes.Circle").1.unwrap(), "lib.shapes.Circle");
    assert_eq!(both("shapes.Kind.Round").1.unwrap(), "lib.shapes.Kind.Round");
}

#[test]
fn an_assigned_class_is_named_by_the_import_and_globals_by_themselves() {
    let core =
        MemoryHost::core("declare class A { o: A.Options } declare namespace A { interface Options {} } export = A;");
    assert_eq!(["new", "new.o"].map(|path| core.spell(at(&core, path), "lib").unwrap()), ["lib", "lib.Options"]);
    let core = MemoryHost::core("declare module a.b { class C {} }");
    assert_eq!(core.spell(at(&core, "a.b.C.new"), "lib").unwrap(), "a.b.C");
}

#[test]
fn a_recursive_type_without_a_name_is_cut_short() {
    let core = MemoryHost::core("type Tree<T> = { kids: Tree<T>[] }; export const it: Tree<1>['kids']; export {};");
    assert_eq!(core.spell(at(&core, "it"), "lib"), None);
    assert!(core.display(at(&core, "it")).len() < 130);
}

#[test]
fn the_json_is_versioned_and_finite_for_growing_types() {
    let core = MemoryHost::core("interface Chain<T> { next: Chain<T[]> } export const chain: Chain<1>;");
    let json = core.to_json(&|path| path.display().to_string());
    assert_eq!((&json["version"], &json["types"][0]["members"][0]["at"]), (&1.into(), &"index.d.ts:1:54".into()));
    assert_eq!(json["types"].as_array().unwrap().last().unwrap()["kind"], "elided");
}
