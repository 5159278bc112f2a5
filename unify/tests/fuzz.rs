//! Random programs and damaged text go through parsing, lowering and the machine without a panic or a hang.

use check::{Assignments, Claim, Receiver};
use model::{Path, Step};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use snapshot::{Code, MemoryHeap};
use source::{SourceFile, Span};
use tscheck_unify::{Analysed, Options, Program};
use tscore::{Core, MemberKey, MemoryHost};

const PHASES: check::Phases = check::Phases { analysis: true, calls: false };

const LEAVES: &str = "a b c f this arguments null undefined 0 1 'x' true [] ({}) /r/ new.target 1n";
/// `#` stands for an expression and `@` for a statement.
const EXPRESSIONS: &[&str] = &[
    "(# + #)",
    "(# - #)",
    "(# === #)",
    "(# && #)",
    "(# || #)",
    "(# ?? #)",
    "(# ? # : #)",
    "(#, #)",
    "(typeof #)",
    "(!#)",
    "(# instanceof #)",
    "(# in #)",
    "(#).x",
    "(#)[#]",
    "(#)?.x.y",
    "(#)?.x?.(#)",
    "(#)(#)",
    "(#)(...#)",
    "new (#)(#)",
    "(a = #)",
    "(b ||= #)",
    "(c++)",
    "((#).x = #)",
    "((#)[#] += #)",
    "((#).__proto__ = #)",
    "(delete (#).x)",
    "[#, ...#]",
    "({ x: #, [#]: #, ...#, get y() { @ } })",
    "([a, b = #, ...c] = #)",
    "({ x: a, ...b } = #)",
    "`${#}x`",
    "(b => #)",
    "(function g(a) { @ })",
    "(async (...a) => await #)",
    "(function* () { yield # })",
    "(#).call(#, #)",
    "(#).bind(#)",
    "(#).apply(#, #)",
    "(class extends (#) { x = #; constructor() { super(); @ } m() { @ } })",
];
const STATEMENTS: &[&str] = &[
    "#;",
    "return #;",
    "throw #;",
    "var a = #;",
    "{ let b = #; @ }",
    "@ @",
    "if (#) { @ } else { @ }",
    "while (#) { @ }",
    "do { @ if (#) continue; } while (#);",
    "for (let c = 0; c < 3; c++) { @ if (#) break; }",
    "for (a in #) { @ }",
    "for (const [b] of #) { @ }",
    "switch (#) { case #: @ default: @ break; case 1: @ }",
    "with (#) { @ }",
    "try { @ } catch (b) { @ } finally { @ }",
    "{ function h(b) { @ } h(h); }",
];

/// Expands `#` and `@` by a list of choices, and with leaves once those or the depth run out.
fn expand(template: &str, choices: &mut impl Iterator<Item = u8>, depth: u32) -> String {
    let leaves: Vec<_> = LEAVES.split(' ').collect();
    let fill = |symbol: char| {
        if !matches!(symbol, '#' | '@') {
            return symbol.to_string();
        }
        let choice = usize::from(choices.next().unwrap_or_default());
        match symbol {
            '#' if depth == 0 || choice < 100 => leaves[choice % leaves.len()].to_owned(),
            '#' => expand(EXPRESSIONS[choice % EXPRESSIONS.len()], choices, depth - 1),
            _ if depth == 0 => ";".to_owned(),
            _ => expand(STATEMENTS[choice % STATEMENTS.len()], choices, depth - 1),
        }
    };
    template.chars().map(fill).collect()
}

thread_local! {
    static CORE: Core = MemoryHost::core("export function f(a: string, b?: (n: number) => void): { x: number; y(): string };");
}

/// Runs everything that the crate offers on `function f(a, b) { body }`.
fn analyse(body: &str) -> Analysed {
    let file = SourceFile::new("lib.js", format!("function f(a, b) {{ var c; {body} }}"));
    let mut heap = MemoryHeap::new();
    let function = heap.add_function(Code::Source(Span::new(&file, 10, 11)));
    heap.capture(function, "f", snapshot::Value::Object(function));
    let program = Program::new(&heap);
    program.hints(function);
    program.on_instances(function, "x");
    CORE.with(|core| {
        let exports = core.module().exports.as_ref().unwrap().ty;
        let member = core.member(exports, &MemberKey::Name("f".into())).unwrap();
        let (path, receiver) = (Path(vec![Step::named("f")]), Receiver::None);
        let claim = Claim { path, function, receiver, ty: member.ty, is_getter: false, declaration: member.span };
        program.analyse(core.fork(), &[claim], &|_| false, &Options::default())
    })
}

fn outline(analysed: &Analysed) -> Vec<String> {
    analysed.observations.iter().map(|it| format!("{} {:?} {:?}", it.claim.path, it.breach, it.seen)).collect()
}

fn on_large_stack(test: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(source::STACK_BYTES).build().unwrap().install(test);
}

fn for_random_bodies(cases: u32, test: impl Fn(String, usize) + Sync) {
    on_large_stack(|| {
        let config = Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        proptest!(config, |(choices in prop::collection::vec(any::<u8>(), 20..300), place in any::<usize>())| {
            test(expand("@ @ return #;", &mut choices.into_iter(), 5), place);
        });
    });
}

#[test]
fn any_program_is_analysed_the_same_way_twice() {
    for_random_bodies(1500, |body, _| {
        let (first, second) = (analyse(&body), analyse(&body));
        assert!(!first.coverage.totals(PHASES).unchecked.contains_key("no source to analyse"), "{body}");
        assert_eq!(outline(&first), outline(&second), "{body}");
    });
}

#[test]
fn a_result_that_may_fit_is_never_blamed_as_a_whole() {
    for_random_bodies(500, |body, _| {
        let analysed = analyse(&format!("if (a.length > 1) return {{ x: 1, y: () => a }}; {body}"));
        // Only the `null` or `undefined` of another path can be held against the result.
        let of_result = analysed.observations.iter().filter(|it| it.claim.path.to_string() == "f()");
        assert!(of_result.into_iter().all(|it| it.is_unset()), "{body}");
    });
}

#[test]
fn damaged_text_is_analysed_or_counted() {
    for_random_bodies(500, |mut body, place| {
        body.remove(place % body.len());
        let coverage = analyse(&body).coverage.totals(PHASES);
        assert_eq!(coverage.analysed + coverage.unchecked.values().flatten().count(), 1, "{body}");
    });
}

#[test]
fn deep_nesting_and_endless_work_end_without_a_finding() {
    let nested_loops = "for (const c of a) {".repeat(40) + "f(a + c, b);" + &"}".repeat(40) + "return f(a);";
    let long_chain = format!("return a{};", ".x".repeat(5000));
    let too_deep = format!("return {}1{};", "[".repeat(100_000), "]".repeat(100_000));
    on_large_stack(|| {
        for body in [nested_loops, long_chain, too_deep] {
            assert_eq!(outline(&analyse(&body)), [""; 0]);
        }
    });
}

#[test]
fn hints_are_the_literals_that_inputs_are_compared_with() {
    let text =
        "function f(a) { if (typeof a !== 'string') throw 'bad'; return a === 'px' || /^\\d+$/.test(a) ? 16 : 0; }";
    let mut heap = MemoryHeap::new();
    let function = heap.add_function(Code::Source(Span::new(&SourceFile::new("lib.js", text), 10, 11)));
    let hints = Program::new(&heap).hints(function);
    assert_eq!(
        (hints.strings, hints.numbers, hints.patterns),
        (vec!["px".into()], vec![16.0, 0.0], vec!["^\\d+$".into()])
    );
}
