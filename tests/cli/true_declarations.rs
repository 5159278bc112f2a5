//! For a generated library and a declaration that is true of it, `--fix` changes nothing.

use fastrand::Rng;

use crate::project::pair;

/// Each type with a value of it.
const VALUES: [(&str, &str); 7] = [
    ("number", "7"),
    ("string", "'a'"),
    ("boolean", "true"),
    ("null", "null"),
    ("string[]", "['a']"),
    ("{ id: number }", "({ id: 1 })"),
    ("Promise<number>", "Promise.resolve(1)"),
];

/// Tests of `text` that trials seldom or never pass.
const RARE: [&str; 4] =
    ["text.length > 4096", "/^\\d{4}-\\d\\d$/.test(text)", "process.env.MODE === text", "text in { hourly: 1 }"];

/// Names that are one or two keys apart, and mean different things.
const NEIGHBOURS: [[&str; 2]; 4] =
    [["sin", "min"], ["getWidth", "setWidth"], ["RuleKey", "RoleKey"], ["readLE", "readBE"]];

/// Code and its declaration. `NAME` is the member, `$A` and `$B` are two types with the values `$a` and `$b`, `$RARE` is
/// one of [`RARE`], and `$ONE` and `$OTHER` are [`NEIGHBOURS`].
const MEMBERS: [(&str, &str); 13] = [
    ("exports.NAME = (text) => ($RARE ? $a : $b);", "export function NAME(text: string): $A | $B;"),
    ("exports.NAME = process.env.NAME ? $a : $b;", "export const NAME: $A | $B;"),
    (
        "exports.NAME = class { constructor() { this.$ONE = $a; } open(text) { if ($RARE) this.$ONE = $b; } };",
        "export class NAME { $ONE: $A | $B; open(text: string): void }",
    ),
    (
        "exports.NAME = (text) => { if (typeof text !== 'number' && !($RARE)) throw new TypeError('not a number'); return $a; };",
        "export function NAME(text: number | string): $A;",
    ),
    (
        "exports.NAME = (options) => JSON.stringify({ ...options }); exports.NAMEToo = (options) => String(options.$OTHER);",
        "export function NAME(options: { $ONE?: $A }): string;\nexport function NAMEToo(options: { $OTHER?: $B }): string;",
    ),
    (
        "exports.NAME = (options) => ['$ONE'].map((key) => options[key]).length + Number(Boolean(options.$OTHER));",
        "export function NAME(options: { $ONE?: $A; $OTHER?: $B }): number;",
    ),
    (
        "exports.NAME = { $OTHER: () => $b }; exports.NAMEStart = () => { exports.NAME.$ONE = () => $a; };",
        "export const NAME: { $ONE?(): $A; $OTHER(): $B };\nexport function NAMEStart(): void;",
    ),
    (
        "exports.NAME = (visit) => { visit($a); }; exports.NAMEToo = (visit) => { visit($b); };",
        "export type NAMEVisit = (item: $A | $B) => void;\nexport function NAME(visit: NAMEVisit): void;\n\
         export function NAMEToo(visit: NAMEVisit): void;",
    ),
    ("exports.NAME = (list) => list.slice(1);", "export function NAME<T>(list: T[]): T[];"),
    (
        "exports.NAME = (done) => { if (done.length < 2) done($a); else done($b, 1); };",
        "export function NAME(done: (value: $A | $B) => void): void;\n\
         export function NAME(done: (value: $A | $B, count: number) => void): void;",
    ),
    (
        "exports.NAME = class { cast(to) { return $a; } };\n\
         exports.NAMEHeir = class extends exports.NAME { cast(to) { return to === 'map' ? $a : super.cast(to); } };",
        "export class NAME { cast(to: 'map' | 'set'): $A }\nexport class NAMEHeir extends NAME {}",
    ),
    (
        "exports.NAME = (text) => new Promise((resolve) => setTimeout(() => resolve($RARE ? 1 : 'a'), 50));",
        "export function NAME(text: string): Promise<number | string>;",
    ),
    (
        "exports.NAME = function (options) { if (!new.target) return new exports.NAME(options); this.$ONE = $a; };",
        "export const NAME: { (options?: object): { $ONE: $A }; new (options?: object): { $ONE: $A } };",
    ),
];

fn member(random: &mut Rng, position: usize) -> [String; 2] {
    let (code, types) = random.choice(MEMBERS).unwrap();
    let [(one_type, one), (other_type, other)] = [(); 2].map(|()| random.choice(VALUES).unwrap());
    let (names, rare, name) =
        (random.choice(NEIGHBOURS).unwrap(), random.choice(RARE).unwrap(), format!("M{position}"));
    let parts = [
        ("NAME", &*name),
        ("$A", one_type),
        ("$B", other_type),
        ("$a", one),
        ("$b", other),
        ("$RARE", rare),
        ("$ONE", names[0]),
        ("$OTHER", names[1]),
    ];
    [code, types].map(|text| parts.iter().fold(text.to_owned(), |text, (mark, part)| text.replace(mark, part)) + "\n")
}

#[test]
fn a_true_declaration_is_never_edited() {
    for seed in 0..8 {
        let mut random = Rng::with_seed(seed);
        let members: Vec<_> = (0..24).map(|position| member(&mut random, position)).collect();
        let [code, types] = [0, 1].map(|side| members.iter().map(|it| &*it[side]).collect::<String>());
        let project = pair(&code, &types);
        let run = project.check("lib --fix");
        assert_eq!(project.read("lib.d.ts"), types, "seed {seed}, with\n{code}");
        assert!(run.exits(0).target().coverage.called > 0);
    }
}
