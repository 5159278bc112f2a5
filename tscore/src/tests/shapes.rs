//! Members and signatures.

use super::*;
use crate::{Literal, MemberKind, Role};

fn results(core: &Core, path: &str) -> Vec<String> {
    core.shape(at(core, path)).calls.iter().map(|signature| core.display(signature.result)).collect()
}

#[test]
fn inherited_members_are_instantiated_and_this_is_the_subclass() {
    let core = MemoryHost::core(
        "export class Base<T> { static make(): 1; constructor(first: T); value: T; chain(): this; private hidden; }
        export class Sub extends Base<string> { own: 2 }",
    );
    assert_eq!(names(&core, "Sub.new"), "own value chain hidden");
    assert_eq!(
        [shown(&core, "Sub.new.value"), shown(&core, "Sub.new.chain.()"), names(&core, "Sub")],
        ["string", "Sub", "make"]
    );
    assert_eq!(core.shape(at(&core, "Sub")).constructs[0].parameters[0].ty, TypeId::STRING);
    assert!(matches!(core.shape(at(&core, "Sub.new")).role, Role::Instance { is_nominal: true, .. }));
}

#[test]
fn constructors_know_whether_they_can_be_used() {
    let core = MemoryHost::core(
        "export abstract class A { constructor(a: 1) } export class B extends A {}
        export class C { protected constructor() } export class D extends C {} export class E {}",
    );
    let facts = ["A", "B", "C", "D", "E"].map(|name| {
        let constructor = core.shape(at(&core, name)).constructs[0].clone();
        (constructor.is_accessible, constructor.is_implicit)
    });
    assert_eq!(facts, [(false, false), (true, false), (false, false), (false, false), (true, true)]);
}

#[test]
fn a_class_may_extend_any_constructor() {
    let core = MemoryHost::core(
        "declare const Mixed: { new (a: 1): { a: 1 }; kind: 1 } & (new (...args: any[]) => { b: 1 });
        export class A extends Mixed {} export class Failure extends Error { code: 1 } export {};",
    );
    assert_eq!((names(&core, "A.new"), names(&core, "A")), ("a b".into(), "kind".into()));
    let builtins = core.shape(at(&core, "Failure.new")).builtins.clone();
    assert_eq!((&*builtins[0].name, builtins[0].is_exact), ("Error", false));
}

#[test]
fn later_declarations_and_literal_parameters_are_tried_first() {
    let core = MemoryHost::core(
        "interface I { f(a: string): 1; f(a: number): 2 } interface I { f(a: unknown): 3; f(a: 'x'): 4 }
        declare var i: I; declare var last: ReturnType<I['f']>;",
    );
    assert_eq!(results(&core, "i.f"), ["4", "3", "1", "2"]);
    assert_eq!(shown(&core, "last"), "4");
}

#[test]
fn accessors_and_computed_keys() {
    let core = MemoryHost::core(
        "declare const key: 'named'; declare const token: unique symbol; declare const loose: symbol;
        declare class A { set a(v: 1 | 2); get a(): 1; set b(v: 1); [key]: 1; [token]: 1; [loose]: 1; [Symbol.iterator](): 1; 1e3: 1 }",
    );
    assert_eq!(names(&core, "A.new"), "a b named [token] [iterator] 1000");
    let kind = |name| member(&core, at(&core, "A.new"), name).kind;
    assert_eq!((kind("a"), kind("b"), shown(&core, "A.new.a")), (MemberKind::Getter, MemberKind::Setter, "1".into()));
}

#[test]
fn enums_have_the_values_that_are_written() {
    let core = MemoryHost::core(
        "declare enum E { A = 1 << 2, B = A | 1, C, D = 'd' } declare enum E { F = ~E.A } declare namespace E { function parse(): E }
        declare const enum K { X = 5, Y } declare var y: K.Y;",
    );
    let values = |path| match core.get(at(&core, path)) {
        Type::Enum(found) => found
            .members
            .iter()
            .map(|member| member.1.as_ref().map_or("?".into(), Literal::text))
            .collect::<Vec<_>>()
            .join(" "),
        other => panic!("{other:?}"),
    };
    assert_eq!([values("E.parse.()"), values("y"), names(&core, "E")], ["4 5 ? d -5", "6", "A B C D F parse"]);
}

#[test]
fn spans_point_at_what_is_to_be_edited() {
    let core = MemoryHost::core(
        "/** Adds, see a/*.ts */\nexport declare function add(a: 1, b?: 2): 3 | 4;\nexport const p: Partial<{ x: 1 }>;",
    );
    let signature = core.shape(at(&core, "add")).calls[0].clone();
    assert_eq!(signature.span.text(), "add(a: 1, b?: 2): 3 | 4");
    assert_eq!(
        (signature.parameters[1].span.text(), signature.result_span.as_ref().unwrap().text()),
        ("b?: 2", "3 | 4")
    );
    assert_eq!(signature.doc.as_ref().unwrap().text(), "/** Adds, see a/*.ts */");
    let mapped = member(&core, at(&core, "p"), "x");
    assert_eq!((mapped.span.position(), mapped.optional, mapped.is_standard), ((3, 27), true, false));
}

#[test]
fn a_fork_keeps_ids_and_instances_share_an_origin() {
    let core = MemoryHost::core("interface Box<T> { v: T } declare var a: Box<1>, b: Box<2>, c: { v: 1 };");
    let [a, b, c] = ["a", "b", "c"].map(|name| at(&core, name));
    assert!(core.origin(a) == core.origin(b) && core.origin(a) != core.origin(c));
    let fork = core.fork();
    assert_eq!(std::thread::spawn(move || fork.display(member(&fork, b, "v").ty)).join().unwrap(), "2");
}

#[test]
fn a_standard_base_lends_an_implicit_constructor() {
    let core = MemoryHost::core("import { EventEmitter } from 'events'; export class Zip extends EventEmitter {}");
    let constructor = &core.shape(at(&core, "Zip")).constructs[0];
    assert_eq!((constructor.is_standard, constructor.is_implicit, constructor.span.text()), (false, true, "Zip"));
    assert_eq!(constructor.parameters.len(), 1);
}
