//! Whitespace, unused strings and comments other than doc comments never change a finding.

use fastrand::Rng;

use crate::project::pair;

/// Anything may stand at a `¶` that can stand between statements, and comments at a `·`.
const CODE: &str = "¶const DEFAULTS = { gap: 2 };¶
const isText = (value) => {¶return typeof·value === 'string';¶};¶
exports.load = function (path) {¶exports.last·=·path;¶};¶
exports.draw = function (options) {¶return options·.·width || 1;¶};¶
exports.grid = (given) => {¶const all = Object.assign({}, DEFAULTS, given);¶return all.dense ? 0 : all.gap;¶};¶
exports.shout = (text) => {¶if (!isText(·text·)) throw new TypeError('no');¶return text;¶};¶
exports.quiet = (text) => {¶if (typeof text !== 'string') return 0;¶return text.length;¶};¶
exports.size = function () {¶return·3;¶};¶
exports.Job = class {·constructor() {¶this.id = 1;¶}·step() {¶this.id++;¶}·};¶
exports.make = () => {¶const made = { colour: 1 };¶exports.last = made;¶return made;¶};¶
exports.pick = (mode) => {¶if (mode !== 'fast' && mode !== 'slow') throw new Error('unknown: ' + mode);¶return 1;¶};¶
exports.open = function () {¶if (globalThis.never) exports.late = 1;¶};¶";

const TYPES: &str = "export function load(path: string, done: () => void): void;
export function draw(options: { width?: number; height?: number }): number;
export function grid(given?: { gap?: number }): number;
export function shout(text: number): string;
export function quiet(text: string): string;
export class Job { id: number; age: number }
export function make(): { color: number };
export function pick(mode: 'fast' | 'slow' | 'lazy'): number;
export function open(): void;
export const absent: number;
export const late: number;
";

/// What a search of the text would stumble on.
const WORDS: [&str; 14] = [
    "may throw",
    "its arguments",
    "return this",
    "See the design document.",
    "typeof window",
    "options.height",
    "height",
    "exports.absent = 1",
    "this.age = 1",
    "body.dense = 1",
    "job.step()",
    "color",
    "lazy",
    "a[b]",
];

fn with_noise(random: &mut Rng) -> String {
    let mut text = String::new();
    for (at, character) in CODE.chars().enumerate() {
        let words = random.choice(WORDS).unwrap();
        text += &match (character, random.usize(..5)) {
            ('¶', 0) => format!("\n// {words}\n"),
            ('¶', 1) => format!("'{words}';"),
            ('¶', 2) => format!("var unused{at} = '{words}';"),
            ('¶' | '·', 3) => " ".repeat(random.usize(1..300)),
            ('¶' | '·', _) => format!(" /* {words} */ "),
            (other, _) => other.to_string(),
        };
    }
    text
}

#[test]
fn words_that_never_run_change_no_finding() {
    let findings = |code: &str, flags: &str| {
        let target = pair(code, TYPES).check(&format!("lib --missing {flags}")).target();
        let said =
            target.findings.iter().map(|it| format!("{:?} {} {} {:?}", it.severity, it.id, it.message, it.suggestion));
        (said.collect::<Vec<_>>(), target.entries[0].environment.clone())
    };
    for flags in ["", "--no-calls"] {
        let plain = findings(&CODE.replace(['¶', '·'], " "), flags);
        assert!(plain.0.len() >= 10, "{plain:#?}");
        for seed in 0..6 {
            let code = with_noise(&mut Rng::with_seed(seed));
            assert_eq!(findings(&code, flags), plain, "seed {seed}, with\n{code}");
        }
    }
}

#[test]
fn a_comment_does_not_send_a_global_script_to_a_browser() {
    let project = pair("// See the design document.\nvar size = 1;", "declare var size: number;");
    assert_eq!(project.check("lib").exits(0).target().entries[0].environment.as_deref(), Some("node"));
}
