//! Old syntax, missing semicolons and syntax errors.

use super::*;

fn refusal(text: &str) -> String {
    MemoryHost::load(&[("a.d.ts", text)]).err().expect("a refusal").to_string()
}

#[test]
fn declarations_from_2013_read_as_they_were_meant() {
    let core = MemoryHost::core(
        "module Old.Inner {
            export class A { constructor (); public size: number; size: string; f(...rest): bool; list: Array; g(a?, b); }
            var untyped; function f();
        }",
    );
    assert_eq!(names(&core, "Old.Inner"), "A untyped f");
    let shown = |path: &str| shown(&core, &format!("Old.Inner.{path}"));
    assert_eq!(
        ["A.new.size", "A.new.f.()", "A.new.list", "untyped"].map(shown),
        ["number | string", "boolean", "any[]", "any"]
    );
    assert_eq!(core.syntax_errors(), [""; 0]);
    let core = load(&[("a.d.ts", "import b = module('./b'); export var x: b.T;"), ("b.d.ts", "export type T = 1;")]);
    assert_eq!(super::shown(&core, "x"), "1");
}

#[test]
fn statements_need_no_semicolons() {
    let core = MemoryHost::core(
        "type A =\n | 1\n | { type: 2 }\nexport declare function f(\n type: A,\n module: typeof\n import('./x')\n): Map<1, 2>
        export const a: Map<1, 2>, b: () => void\nexport class C<T extends { a: 1 }> {} export { f as g }\nexport default a",
    );
    assert_eq!((names(&core, ""), core.syntax_errors()), ("f a b C g default".into(), vec![]));
}

#[test]
fn a_fault_costs_only_its_statement_or_member() {
    let core = MemoryHost::core(
        "export function bad(a: ): void;\nexport const good: 1;\nwhat is this;
        export class A { before: 1; f(a: 1): 1; f(a: %): 2\n after(): 3 }",
    );
    assert_eq!(
        [shown(&core, "bad"), shown(&core, "good"), shown(&core, "A.new.after.()")],
        ["? syntax error", "1", "3"]
    );
    assert!(core.shape(root(&core)).is_partial);
    assert!(core.shape(at(&core, "A.new")).is_partial && core.shape(at(&core, "A.new.f")).calls.is_empty());
    assert_eq!(member(&core, at(&core, "A.new"), "after").span.position(), (5, 2));
    let places: Vec<_> =
        core.syntax_errors().iter().map(|error| error.split(": ").next().unwrap().to_owned()).collect();
    assert_eq!(places, ["index.d.ts:1:24", "index.d.ts:3:1", "index.d.ts:4:54"]);
}

#[test]
fn a_file_that_is_no_declaration_is_refused_with_its_place() {
    assert!(refusal("export function f(: number;").starts_with("a.d.ts:1:19: "));
    assert!(refusal("<html>\n</html>").starts_with("a.d.ts:"));
    assert!(
        refusal("export const a: 1;\ndeclare namespace n {\n const b: 1;")
            .starts_with("a.d.ts:2:21: this brace is never")
    );
    assert_eq!(MemoryHost::load(&[]).err().unwrap().to_string(), "cannot read index.d.ts: no such file");
    assert_eq!(names(&MemoryHost::core("// Nothing yet.\n"), ""), "");
}

#[test]
fn a_source_file_exports_only_what_it_says_and_its_inferred_types_are_unknown() {
    let core = load(&[(
        "a.ts",
        "const hidden = 1;\nexport const made = make(), n = 1;\nexport function f(a = 1): string { return `}` }\nexport enum E { A, B }",
    )]);
    assert_eq!((names(&core, ""), shown(&core, "made")), ("made n f E".into(), "? inferred type".into()));
    assert_eq!(shown(&core, "f.()"), "string");
}

#[test]
fn a_pattern_declares_its_plain_names_and_reports_the_others() {
    let core = MemoryHost::core(
        "interface T { a: 1; b: 2; c: { d: 3 } }
        export const { a, b: renamed, c: { d }, ...rest }: T, [x, y]: [1, 2], last: 4;",
    );
    assert_eq!(names(&core, ""), "a renamed last");
    assert_eq!(["a", "renamed", "last"].map(|name| shown(&core, name)), ["1", "2", "4"]);
    assert_eq!(core.syntax_errors().len(), 3);
}
