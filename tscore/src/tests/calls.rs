//! Inference and instantiation of signatures.

use super::*;
use crate::Answer;

/// The result of calling `signature` with arguments of the types in the tuple `arguments`.
fn call(signature: &str, arguments: &str) -> String {
    let core = MemoryHost::core(&format!("declare function f{signature}; declare var given: [{arguments}];"));
    let Type::Tuple(given) = core.get(at(&core, "given")) else { panic!("not a tuple") };
    let signature = core.shape(at(&core, "f")).calls[0].clone();
    let inferred = core.infer(&signature, &given.iter().map(|element| element.ty).collect::<Vec<_>>());
    core.display(core.resolve(core.instantiate(&signature, &core.with_fallbacks(&signature, &inferred)).result))
}

#[test]
fn type_arguments_are_the_compilers() {
    let cases = [
        ("<T>(a: T): T", "'a'", "\"a\""),
        ("<T>(a: T): T[]", "'a'", "string[]"),
        ("<T extends string>(a: T): T[]", "'a'", "\"a\"[]"),
        ("<const T>(a: T): T[]", "1", "1[]"),
        ("<T>(a: T, b: T): T[]", "1, null", "(number | null)[]"),
        ("<T>(...all: T[]): T", "1, 2", "1 | 2"),
        ("<A extends unknown[]>(...all: A): A", "string, number", "[string, number]"),
        ("<T>(a?: T): T", "", "unknown"),
        ("<T = 5>(a?: T): T", "", "5"),
        ("<T extends object>(a: T): T", "string", "object"),
        ("<T>(a: T | null): T", "string | null", "string"),
        ("<T>(a: T | PromiseLike<T>): T", "Promise<Date>", "Date"),
        ("<T>(a: ArrayLike<T>): T", "Date[]", "Date"),
        ("<T, U>(a: readonly T[], f: (item: T) => U): Map<T, U>", "[Date], () => string", "Map<Date, string>"),
        ("<T, K extends keyof T>(a: T, key: K): T[K]", "{ a: Date }, 'a'", "Date"),
        ("<T>(a: Record<string, T>): T", "{ a: Date }", "Date"),
        ("<T>(a: T, b: NoInfer<T>): T", "1, 2", "1"),
        ("<T>(a: T): T extends string ? 1 : 2", "'a'", "1"),
    ];
    for (signature, arguments, result) in cases {
        assert_eq!(call(signature, arguments), result, "{signature} with {arguments}");
    }
}

#[test]
fn a_rest_parameter_is_spread_once_its_tuple_is_known() {
    let core = MemoryHost::core("declare function f<A extends unknown[]>(first: 0, ...rest: [...A, 9]): void;");
    let signature = core.instantiate(&core.shape(at(&core, "f")).calls[0], &[core.tuple(&[TypeId::STRING])]);
    let parameters: Vec<_> = signature.parameters.iter().map(|it| (core.display(it.ty), it.rest)).collect();
    assert_eq!(parameters, [("0".into(), false), ("string".into(), false), ("9".into(), false)]);
}

#[test]
fn a_methods_own_parameter_is_not_captured_by_its_result() {
    let core = MemoryHost::core("interface Box<T> { pair<U>(u: U): Box<[T, U]> } declare var box: Box<1>;");
    let second = core.shape(at(&core, "box.pair.().pair")).calls[0].clone();
    assert_eq!(core.display(core.instantiate(&second, &[TypeId::STRING]).result), "Box<[[1, U], string]>");
}

#[test]
fn what_is_not_known_is_never_yes_or_no() {
    let core = MemoryHost::core(
        "interface Partly extends Nowhere { a: 1 } declare var p: Partly, q: { b: 1 }, n: Nowhere, r: { a: 1 };",
    );
    let [partly, other, nowhere, same] = ["p", "q", "n", "r"].map(|name| at(&core, name));
    for (source, target) in [(partly, other), (same, partly), (nowhere, TypeId::STRING), (nowhere, nowhere)] {
        assert_eq!(core.assignable(source, target), Answer::Maybe);
    }
    assert_eq!(core.assignable(partly, same), Answer::Yes);
    // Whether an extra property is refused depends on where the literal is written.
    let one = member(&core, same, "a").ty;
    assert_eq!(core.assignable(core.object(&[("a".into(), one), ("extra".into(), one)]), same), Answer::Maybe);
}
