//! Input that is circular, endless, very deep or very wide.

use super::*;
use crate::Answer;

#[test]
fn circular_and_endless_types_are_unresolved() {
    on_large_stack(|| {
        let types = [
            "type A = A;",
            "type A = B['x']; interface B { x: A }",
            "type Grow<T> = T extends 0 ? 0 : Grow<[T]>; type A = Grow<1>;",
            "type Twice<S extends string> = S extends 0 ? 0 : Twice<`${S}${S}`>; type A = Twice<'a'>;",
            "type Long<T extends 0[]> = T extends [] ? 0 : Long<[...T, ...T]>; type A = Long<[0]>;",
            "type D = 0|1|2|3|4|5|6|7|8|9; type A = `${D}${D}${D}${D}${D}${D}`;",
            "import A = B; import B = A;",
            "declare const b: typeof b; type A = typeof b;",
        ];
        for text in types {
            assert!(shown(&MemoryHost::core(&format!("{text} declare var it: A;")), "it").starts_with('?'), "{text}");
        }
    });
}

#[test]
fn a_type_that_forks_without_end_runs_out_of_fuel() {
    on_large_stack(|| {
        let core = MemoryHost::core("type Fork<T> = Fork<[T]> | Fork<T[]>; declare var it: Fork<1>;");
        assert_eq!(core.assignable(TypeId::STRING, at(&core, "it")), Answer::Maybe);
    });
}

#[test]
fn circular_inheritance_leaves_the_own_members() {
    on_large_stack(|| {
        let core = MemoryHost::core("declare class A extends B { a: 1 } declare class B extends A { b: 1 }");
        assert_eq!(names(&core, "A.new"), "a b");
        assert!(core.shape(at(&core, "A.new")).is_partial);
    });
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_beyond() {
    on_large_stack(|| {
        let nested = |open: &str, close: &str, depth: usize| {
            format!("declare var it: {}1{};", open.repeat(depth), close.repeat(depth))
        };
        for (open, close, depth) in
            [("{ a: ", " }", 490), ("Array<", ">", 490), ("", "[]", 9000), ("() => ", "", 4000), ("keyof ", "", 9000)]
        {
            assert_eq!(names(&MemoryHost::core(&nested(open, close, depth)), ""), "it");
            let error = MemoryHost::load(&[("a.d.ts", &nested(open, close, 50_000))]).err().unwrap();
            assert!(error.to_string().contains("deeper than the limit"), "{error}");
        }
        let deep = nested("[", "]", 50_000);
        assert!(MemoryHost::load(&[("a.d.ts", "export * from './b';"), ("b.d.ts", &deep)]).is_err());
    });
}

#[test]
fn wide_types_are_not_cut_short() {
    let members: String = (0..30_000).map(|index| format!("m{index}(): {index};")).collect();
    let core = MemoryHost::core(&format!("interface Wide {{ {members} }} declare var it: Omit<Wide, 'm0'>;"));
    assert_eq!(core.shape(at(&core, "it")).members.len(), 29_999);
}

#[test]
fn wide_unions_are_not_cut_short() {
    let union = |step| (0..20_000).step_by(step).map(|index| format!("'k{index}'")).collect::<Vec<_>>().join("|");
    let core = MemoryHost::core(&format!("type Even = {}; declare var it: Exclude<{}, Even>;", union(2), union(1)));
    assert!(matches!(core.get(at(&core, "it")), Type::Union(odd) if odd.len() == 10_000));
}

#[test]
fn long_chains_of_files_and_bases_are_followed() {
    on_large_stack(|| {
        let file = |index: usize| {
            (format!("f{index}.d.ts"), format!("export * from './f{}'; export const c{index}: 1;", index + 1))
        };
        let files: Vec<_> = (0..2000).map(file).collect();
        let core = load(&files.iter().map(|(path, text)| (&**path, &**text)).collect::<Vec<_>>());
        assert_eq!(core.shape(root(&core)).members.len(), 2000);
        let classes: String =
            (1..100).map(|index| format!("declare class C{index} extends C{} {{ m{index}: 1 }}", index - 1)).collect();
        let core = MemoryHost::core(&format!("declare class C0 {{}} {classes}"));
        assert_eq!(core.shape(at(&core, "C99.new")).members.len(), 99);
    });
}

#[test]
fn diamonds_are_walked_once() {
    on_large_stack(|| {
        for join in ["type I# = A@ & B@;", "interface I# extends A@, B@ {}"] {
            let level = |index: usize| {
                let text = format!("interface A@ extends I@ {{}} interface B@ extends I@ {{}} {join}");
                text.replace('@', &index.to_string()).replace('#', &(index + 1).to_string())
            };
            let levels: String = (0..40).map(level).collect();
            let base = "type I0 = { a: 1; (): 1 } & { [key: number]: 1 };";
            let core = MemoryHost::core(&format!("{base} {levels} declare var it: I40;"));
            let shape = core.shape(at(&core, "it"));
            assert_eq!((shape.members.len(), shape.calls.len(), shape.indexers.len()), (1, 1, 1), "{join}");
        }
    });
}
